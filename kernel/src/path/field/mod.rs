//! Navigation fields: Ji and Han, *Novel Integrated Framework for Crowd Simulation*, section 3.
//!
//! The guide vector points along a shortest path, through the exit face of the rectangle. The repel
//! vector acts only at right angles to the guide vector. So every step along the field shortens the
//! remaining path, and the field has no local minimum.

mod flood;
mod guide;

use alloc::sync::Arc;

use super::destination::Destination;
use super::mesh::{Mesh, MeshPoint};
use crate::base::geometry::{Point, Rect, Unit};
use crate::base::units::{Fraction, Length};
use crate::map::{Clearance, Terrain};
use guide::{Guide, Leg};

/// The gap at which a face begins to repel, in clearances.
const REACH: i32 = 4;

/// A flow field: the direction to one goal from everywhere, for bodies of one clearance.
#[derive(Debug)]
pub(crate) struct GoalField {
    pub mesh: Arc<Mesh>,
    guide: Guide,
    clearance: Clearance,
}

/// The field at a point.
#[derive(Clone, Copy)]
pub(crate) struct FieldSample {
    pub heading: Unit,
    /// The next corner of the shortest path, or its end.
    pub corner: Point,
    /// The cost of the whole path, as a raw length of ground of cost 1.
    pub cost: i64,
    /// Whether `corner` is the goal.
    pub is_last: bool,
    /// Whether repulsion is negligible, so that `heading` is all but the guide vector.
    pub is_straight: bool,
}

impl GoalField {
    /// `mesh` is cut into rectangles.
    pub fn new(mesh: Arc<Mesh>, destination: Destination<'_>, clearance: Clearance) -> Self {
        Self { guide: Guide::new(&mesh, destination, clearance), mesh, clearance }
    }

    /// The work of building the field, for the search budget.
    pub fn work(&self) -> u32 {
        self.guide.work.min(1 << 30) + 16
    }

    /// Samples the field. `None` where a body does not fit, or no path leads to the goal.
    ///
    /// `spill`, from 0 to 1, makes an agent that is held up give the next corner a wider berth.
    /// `max_step` is the agent's maximum step in a tick.
    pub fn at(
        &self,
        terrain: &Terrain,
        point: Point,
        spill: Fraction,
        max_step: Length,
    ) -> Option<FieldSample> {
        let spot = self.mesh.nearest(point, self.clearance.mesh() / 2, |_| true)?;
        let mut leg = self.guide.leg(&self.mesh, spot)?;
        if !terrain.zones().weighted.is_empty() {
            leg = self.guide.crossings(&self.mesh, spot).fold(leg, Leg::or_cheaper);
        }
        // At a bend where the ground cost changes, aim a little beyond: an agent that overshot the
        // bend would otherwise turn back to it.
        let beyond =
            if leg.wall_side == 0 { (2 * max_step).max(self.clearance.mesh() / 4) } else { 0 };
        let target = leg.corner + leg.onward.capped(beyond);
        let (guide, reach) = ((target - spot.point).direction(), REACH * self.clearance.mesh());
        // Repulsion fades out near the goal, which may itself lie by a wall.
        let weight = Fraction::ratio(leg.cost.min(2 * i64::from(reach)) as i32, 2 * reach);
        let repel = self.repel(terrain, spot.point, guide.left(), reach) + spill * leg.wall_side;
        let mut repel = repel.clamp(-Fraction::ONE, Fraction::ONE) * weight;
        // A long step would be pushed past the middle of a narrow way, and back again in the next tick.
        let most =
            Fraction::ratio(self.clearance.mesh() / 2, max_step.max(self.clearance.mesh() / 2));
        repel = repel * most;
        if repel != Fraction::ZERO {
            repel = repel * self.freedom(spot, guide, repel.0.signum(), reach);
        }
        Some(FieldSample {
            // Equation 3.
            heading: (guide.point() + guide.left().times(repel.0)).direction(),
            corner: leg.end.unwrap_or(leg.corner),
            cost: leg.cost,
            is_last: leg.end.is_some(),
            is_straight: repel.abs() < Fraction::ONE / 64,
        })
    }

    /// Equation 1 for walls, as a push along `left`. The strongest push from each side counts, and
    /// falls off linearly. Walls of the neighbouring rectangles are included, so the push does not
    /// jump at an exit face.
    fn repel(&self, terrain: &Terrain, point: Point, left: Unit, reach: Length) -> Fraction {
        let (range, mut least, mut most) =
            (self.clearance.mesh() + reach, Fraction::ZERO, Fraction::ZERO);
        terrain.walls_near(Rect::at(point).grown(range), |wall| {
            let offset = point - wall.nearest(point);
            if offset.within(range) && wall.side(point) >= 0 {
                let (normal, distance) = offset.polar();
                let push = left.cos(normal) * nearness(distance - self.clearance.mesh(), reach);
                (least, most) = (least.min(push), most.max(push));
            }
        });
        // In a corridor the far wall would all but cancel the near one.
        (least + most) / (Fraction::ONE - most.min(-least) * 3 / 2).max(Fraction::ONE / 4)
    }

    /// Equations 1 and 2 for the open faces: an exit face attracts, and a virtual face repels. Here
    /// they only weaken a push from the walls that would cross them the wrong way, or on to
    /// costlier ground. `push` is 1 for the guide's left and −1 for its right. Returns the share of
    /// the push that remains.
    fn freedom(&self, spot: MeshPoint, guide: Unit, push: i32, reach: Length) -> Fraction {
        let against = |&face: &u32| {
            let (line, beyond) = self.mesh.portals[face as usize].leaving(spot.cell);
            let offset = line.nearest(spot.point) - spot.point;
            if !offset.within(reach) {
                return Fraction::ZERO;
            }
            let inward = (line.b - line.a).direction().left();
            let is_dearer = self.mesh.cell(beyond).cost > self.mesh.cell(spot.cell).cost;
            let strength = if is_dearer { Fraction::ONE * 2 } else { inward.cos(guide) / 4 };
            inward.cos(guide.left()) * -push * strength * nearness(offset.length(), reach)
        };
        let faces = self.mesh.portals_of(spot.cell).iter();
        Fraction::ONE - faces.map(against).fold(Fraction::ZERO, Fraction::max).min(Fraction::ONE)
    }
}

/// Falls linearly from one at no gap to zero at `reach`.
fn nearness(gap: Length, reach: Length) -> Fraction {
    Fraction::ratio((reach - gap).clamp(0, reach), reach)
}
