//! Navigation fields: Ji and Han, *Novel Integrated Framework for Crowd Simulation*, section 3.
//!
//! The guide vector points along a shortest path, through the exit face of the rectangle. The repel
//! vector only turns the guide vector, by less than a right angle. So every step along the field shortens the
//! remaining path, and the field has no local minimum.

mod flood;
mod guide;

use alloc::sync::Arc;

use super::destination::Destination;
use super::gradual::Gradual;
use super::mesh::{Mesh, MeshPoint};
use crate::base::geometry::{Point, Rect, Unit};
use crate::base::units::{Fraction, Length};
use crate::map::{Clearance, Terrain};
use flood::Frontier;
use guide::{Guide, Leg};

/// The gap at which costlier ground begins to repel, in clearances.
const REACH: i32 = 4;
/// The gap that the field keeps between a body and a corner where there is room, in clearances.
const BERTH: i32 = 2;
/// The sine of the most that the field turns from the guide vector: 65°.
const SHARPEST_TURN: Fraction = Fraction(14_849);

/// A flow field: the direction to one goal from everywhere, for bodies of one clearance.
#[derive(Clone, Debug)]
pub(crate) struct GoalField {
    pub mesh: Arc<Mesh>,
    guide: Guide,
    frontier: Frontier,
    clearance: Clearance,
}

/// The field at a point.
#[derive(Clone, Copy)]
pub(crate) struct FieldSample {
    pub heading: Unit,
    /// The next corner of the shortest path, or its end, on the sheet of the point that was asked about.
    pub corner: Point,
    /// The cost of the whole path, as a raw length of ground of cost 1.
    pub cost: i64,
    /// Whether `corner` is the goal.
    pub is_last: bool,
    /// Whether repulsion is negligible, so that `heading` is all but the guide vector.
    pub is_straight: bool,
}

impl Gradual for GoalField {
    fn work(&self) -> u32 {
        self.guide.work
    }

    fn is_whole(&self) -> bool {
        self.frontier.is_exhausted()
    }

    fn build(&mut self, terrain: &Terrain, most: u32) {
        self.frontier.advance(&mut self.guide, &self.mesh, terrain, most);
    }
}

impl GoalField {
    /// A field that has yet to be [built](Gradual::build). `mesh` is cut into rectangles.
    pub fn new(mesh: Arc<Mesh>, destination: Destination<'_>, clearance: Clearance) -> Self {
        let guide = Guide::new(&mesh, destination);
        Self { frontier: Frontier::new(&guide, &mesh), guide, mesh, clearance }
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
        let on_sheet = self.mesh.nearest(point, self.clearance.mesh() / 2, |_| true)?;
        let (spot, shift) = (self.mesh.flat(on_sheet), self.mesh.shift_of(on_sheet.cell));
        let mut leg = self.guide.leg(&self.mesh, spot)?;
        if terrain.is_weighted() {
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
        let mut repel = self.repel(terrain, on_sheet.point, guide, &leg, spill) * weight;
        // A long step would be pushed past the middle of a narrow way, and back again in the next tick.
        let most =
            Fraction::ratio(self.clearance.mesh() / 2, max_step.max(self.clearance.mesh() / 2));
        repel = repel * most;
        if repel != Fraction::ZERO && terrain.is_weighted() {
            repel = repel * self.freedom(spot, guide, repel.0.signum(), reach);
        }
        Some(FieldSample {
            heading: guide.turned(Unit::with_sine(repel)),
            corner: leg.end.unwrap_or(leg.corner) + shift,
            cost: leg.cost,
            is_last: leg.end.is_some(),
            is_straight: repel.abs() < Fraction::ONE / 64,
        })
    }

    /// The repel vector of the walls, as the sine of a turn to the left of `guide`. It is the least turn that
    /// passes the leg's corner, and each nearby wall, at the berth. So a path bends only round corners, and
    /// only toward them. `spill` is as in [`at`](Self::at).
    fn repel(
        &self,
        terrain: &Terrain,
        point: Point,
        guide: Unit,
        leg: &Leg,
        spill: Fraction,
    ) -> Fraction {
        let clearance = self.clearance.mesh();
        let (berth, length) =
            (BERTH * clearance, self.mesh.sheets.offset(point, leg.corner).length());
        let range = 3 * (clearance + berth);
        // For the walls on the left and for those on the right: the turn away from them, and the gap to them.
        let (mut turns, mut gaps) = ([Fraction::ZERO; 2], [range; 2]);
        if leg.wall_side != 0 {
            turns[usize::from(leg.wall_side > 0)] = Fraction::ratio(berth, length.max(berth));
        }
        terrain.walls_near(Rect::at(point).grown(range), |wall| {
            for offset in [wall.nearest(point), wall.a].map(|part| part - point) {
                // The walls beyond the corner are not in the way of this leg.
                if offset.within(range) && guide.along(offset) <= length + clearance {
                    let (toward, distance) = offset.polar();
                    let (side, away) =
                        if guide.sin(toward) > Fraction::ZERO { (0, -1) } else { (1, 1) };
                    gaps[side] = gaps[side].min(distance - clearance);
                    if guide.cos(toward) > Fraction::ZERO {
                        let half_angle =
                            Fraction::ratio(clearance + berth, distance.max(clearance + berth));
                        let edge = toward.turned(Unit::with_sine(half_angle * away));
                        turns[side] = turns[side].max(guide.sin(edge) * away);
                    }
                }
            }
        });
        let turn = turns[1] - turns[0] + spill * leg.wall_side * 3 / 4;
        // Where there is no room for the berth, the path keeps to the middle.
        let [ahead, behind] = if turn > Fraction::ZERO { gaps } else { [gaps[1], gaps[0]] };
        let room = Fraction::ratio((ahead - behind.clamp(0, berth)).clamp(0, clearance), clearance);
        turn.clamp(-SHARPEST_TURN, SHARPEST_TURN) * room
    }

    /// Weakens a turn that would lead on to costlier ground. `push` is 1 for the guide's left and −1 for its
    /// right. Returns the share of the turn that remains.
    fn freedom(&self, spot: MeshPoint, guide: Unit, push: i32, reach: Length) -> Fraction {
        let against = |&face: &u32| {
            let (line, beyond) = self.mesh.portal(face).leaving(spot.cell);
            let offset = line.nearest(spot.point) - spot.point;
            if !offset.within(reach)
                || self.mesh.cell(beyond).cost <= self.mesh.cell(spot.cell).cost
            {
                return Fraction::ZERO;
            }
            let inward = (line.b - line.a).direction().left();
            inward.cos(guide.left()) * -push * 2 * nearness(offset.length(), reach)
        };
        let faces = self.mesh.portals_of(spot.cell).iter();
        Fraction::ONE - faces.map(against).fold(Fraction::ZERO, Fraction::max).min(Fraction::ONE)
    }
}

/// Falls linearly from one at no gap to zero at `reach`.
fn nearness(gap: Length, reach: Length) -> Fraction {
    Fraction::ratio((reach - gap).clamp(0, reach), reach)
}
