//! Where on a mesh a path goal lies.

use alloc::vec::Vec;

use super::mesh::{Mesh, MeshPoint};
use crate::api::ZoneId;
use crate::base::geometry::{Point, Rect, Segment, polygon};
use crate::base::units::mm;
use crate::map::{TOLERANCE, Terrain};
use crate::state::PathGoal;

/// A part of a cell at which a path may end: a point, or a convex anticlockwise ring.
#[derive(Debug)]
pub(crate) struct GoalPatch {
    pub cell: u32,
    pub ring: Vec<Point>,
}

/// A path goal, with the zone sets and the terrain that are needed to locate it.
#[derive(Clone, Copy)]
pub(crate) struct Destination<'a> {
    pub path_goal: PathGoal,
    pub zone_sets: &'a [Vec<ZoneId>],
    pub terrain: &'a Terrain,
}

impl GoalPatch {
    fn at(spot: MeshPoint) -> Self {
        Self { cell: spot.cell, ring: alloc::vec![spot.point] }
    }

    /// The point to head for from `from`: the patch's nearest, moved up to 0.2 m toward its centre.
    pub fn target(&self, from: Point) -> Point {
        let nearest = polygon::nearest_in_convex(&self.ring, from);
        nearest + (polygon::centre(&self.ring) - nearest).capped(mm(200))
    }
}

impl Destination<'_> {
    /// The patches that count as reaching the goal, on all islands.
    pub fn patches(self, mesh: &Mesh) -> Vec<GoalPatch> {
        match self.path_goal {
            PathGoal::Point(goal) => {
                // A goal inside a wall may be reached from any side. Any other goal must be in
                // sight of the mesh point.
                let in_wall = !self.terrain.is_walkable(goal);
                let accept = |spot: MeshPoint| {
                    in_wall || !self.terrain.blocks(Segment::new(goal, spot.point))
                };
                mesh.nearest(goal, TOLERANCE - mm(20), accept)
                    .map(GoalPatch::at)
                    .into_iter()
                    .collect()
            }
            PathGoal::Zones(set) => {
                let zones = self.zone_sets[set as usize].iter();
                zones.flat_map(|&zone| zone_patches(mesh, self.terrain, zone)).collect()
            }
        }
    }

    /// The point of `island` nearest to a goal that is not on it. For zones this is approximate.
    pub fn nearest_on(self, mesh: &Mesh, island: u32) -> Option<GoalPatch> {
        let nearest =
            |point| mesh.nearest(point, i32::MAX, |spot| mesh.cell(spot.cell).island == island);
        let spot = match self.path_goal {
            PathGoal::Point(goal) => nearest(goal),
            PathGoal::Zones(set) => {
                let approach = |&zone: &ZoneId| {
                    let region = self.terrain.zones().get(zone);
                    let first = nearest(region.bounds.min.midpoint(region.bounds.max))?;
                    let spot = nearest(region.nearest(first.point))?;
                    Some(((region.nearest(spot.point) - spot.point).length_squared(), spot))
                };
                let offers = self.zone_sets[set as usize].iter().filter_map(approach);
                offers.min_by_key(|&(distance, _)| distance).map(|(_, spot)| spot)
            }
        };
        spot.map(GoalPatch::at)
    }
}

/// The parts of the mesh that lie in a zone.
pub(crate) fn zone_patches(mesh: &Mesh, terrain: &Terrain, zone: ZoneId) -> Vec<GoalPatch> {
    let mut patches = Vec::new();
    for piece in &terrain.zones().get(zone).pieces {
        mesh.cells_in(Rect::around(piece.iter().copied()), |cell| {
            let ring = polygon::intersect_convex(mesh.ring(cell), piece);
            // Slivers are dropped: rounding could put their centres outside the zone.
            if polygon::thickness(&[&ring]) > mm(1) {
                patches.push(GoalPatch { cell, ring });
            }
        });
    }
    patches
}
