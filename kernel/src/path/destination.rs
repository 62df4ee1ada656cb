//! Where on a mesh a path goal lies.

use alloc::vec::Vec;

use super::mesh::{Mesh, MeshPoint};
use crate::api::{ObstacleId, ZoneId};
use crate::base::geometry::{Point, Rect, Segment, polygon};
use crate::base::units::{Length, METRE, mm};
use crate::map::{TOLERANCE, Terrain};
use crate::state::PathGoal;

/// An agent that cannot reach its goal walks this many metres to get one metre nearer to it.
const WALK_FOR_A_METRE: i64 = 4;
/// For a shorter walk it may stop twice as far from the goal as it could get, plus 1 m, but at most this
/// much farther.
const MOST_CONCEDED: Length = 16 * METRE;

/// A part of a cell at which a path may end: a point, or a convex anticlockwise ring.
#[derive(Clone, Debug)]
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
    pub fn at(spot: MeshPoint) -> Self {
        Self { cell: spot.cell, ring: alloc::vec![spot.point] }
    }

    /// The patch as seen from above.
    pub fn flat(mut self, mesh: &Mesh) -> Self {
        self.ring.iter_mut().for_each(|corner| *corner = mesh.sheets.flat(*corner));
        self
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
            PathGoal::Obstacle(id) => {
                // A strip along each side, which reaches 5 cm into the mesh.
                let strips = self.edges_of(id).map(|Segment { a, b }| {
                    let outward = (b - a).direction().left().times(mesh.inset + mm(50));
                    alloc::vec![a, b, b + outward, a + outward]
                });
                patches_in(mesh, &strips.collect::<Vec<_>>())
            }
        }
    }

    /// The box around the goal. It is empty if that no longer exists.
    pub fn bounds(self) -> Rect {
        self.union_of_boxes(|rect| rect)
    }

    /// The same as seen from above, on the sheet of `viewer`.
    pub fn bounds_seen_from(self, viewer: Point) -> Rect {
        self.union_of_boxes(|rect| self.terrain.floors().sheets().box_onto(viewer, rect))
    }

    /// The union of the boxes around the goal's parts, each after `change`.
    fn union_of_boxes(self, change: impl Fn(Rect) -> Rect) -> Rect {
        match self.path_goal {
            PathGoal::Point(goal) => change(Rect::at(goal)),
            PathGoal::Zones(set) => {
                let zones = self.zone_sets[set as usize].iter();
                zones
                    .map(|&id| change(self.terrain.zones().get(id).bounds))
                    .fold(Rect::EMPTY, Rect::union)
            }
            PathGoal::Obstacle(id) => change(Rect::around(self.edges_of(id).map(|edge| edge.a))),
        }
    }

    fn edges_of(self, obstacle: ObstacleId) -> impl Iterator<Item = Segment> {
        self.terrain.obstacle(obstacle).into_iter().flatten().flat_map(|ring| polygon::edges(ring))
    }

    /// Where on `island` a path may end if the goal is not on it. Each patch comes with a raw length that
    /// counts as added to the walk, for the distance that is left.
    pub fn nearest_on(self, mesh: &Mesh, island: u32) -> Vec<(GoalPatch, i64)> {
        let (mut offers, floors) = (Vec::new(), self.terrain.floors());
        let mut offer = |bounds: Rect, nearest: &dyn Fn(Point) -> Point| {
            // The goal counts as lying on whichever floor is over or under it.
            for shift in floors.shifts().map(|shift| shift - mesh.sheets.shift_of(bounds.min)) {
                let nearest = |point: Point| nearest(point - shift) + shift;
                let rise = |spot: &MeshPoint| floors.rise(spot.point, nearest(spot.point) - shift);
                let found = offers_near(mesh, island, bounds.shifted(shift), &nearest).into_iter();
                offers.extend(
                    found.map(|(spot, left)| (spot, Point::new(left, rise(&spot)).length())),
                );
            }
        };
        match self.path_goal {
            PathGoal::Point(goal) => offer(Rect::at(goal), &|_| goal),
            PathGoal::Zones(set) => {
                for zone in self.zone_sets[set as usize]
                    .iter()
                    .filter_map(|&id| self.terrain.zones().find(id))
                {
                    offer(zone.bounds, &|point| zone.nearest(point));
                }
            }
            PathGoal::Obstacle(id) if self.terrain.obstacle(id).is_some() => {
                offer(self.bounds(), &|point| polygon::nearest_on(self.edges_of(id), point));
            }
            PathGoal::Obstacle(_) => {}
        }
        let least = offers.iter().map(|&(_, left)| left).min().unwrap_or(0);
        offers.retain(|&(_, left)| left <= farthest_end(least));
        let priced =
            |(spot, left)| (GoalPatch::at(spot), i64::from(left - least) * WALK_FOR_A_METRE);
        offers.into_iter().map(priced).collect()
    }
}

/// How far from its goal a path may end, if it could end as near as `least`.
fn farthest_end(least: Length) -> Length {
    least + (least + METRE).min(MOST_CONCEDED)
}

/// For each cell of `island` that is about as near as any on its sheet to a shape within `bounds`, its nearest point with
/// the distance. `nearest` gives the point of the shape that is nearest to another. For a shape that is not
/// convex the result is approximate.
fn offers_near(
    mesh: &Mesh,
    island: u32,
    bounds: Rect,
    nearest: &dyn Fn(Point) -> Point,
) -> Vec<(MeshPoint, Length)> {
    let sheet = mesh.sheets.shift_of(bounds.min);
    let is_on_island = |cell: u32| mesh.cell(cell).island == island && mesh.shift_of(cell) == sheet;
    let middle = bounds.min.midpoint(bounds.max);
    let Some(first) = mesh.nearest(middle, mesh.sheets.span(), |spot| is_on_island(spot.cell))
    else {
        return Vec::new();
    };
    let reach = farthest_end((nearest(first.point) - first.point).length()).min(1 << 30);
    let mut offers = Vec::new();
    mesh.cells_in(bounds.grown(reach), |cell| {
        if is_on_island(cell) {
            let nearer = |point| polygon::nearest_in_convex(mesh.ring(cell), nearest(point));
            let point = nearer(nearer(middle));
            offers.push((MeshPoint { point, cell }, (nearest(point) - point).length()));
        }
    });
    if offers.is_empty() {
        offers.push((first, reach));
    }
    offers
}

/// The parts of the mesh that lie in a zone.
pub(crate) fn zone_patches(mesh: &Mesh, terrain: &Terrain, zone: ZoneId) -> Vec<GoalPatch> {
    patches_in(mesh, &terrain.zones().get(zone).pieces)
}

/// The parts of the mesh that lie in convex anticlockwise `pieces`.
fn patches_in(mesh: &Mesh, pieces: &[Vec<Point>]) -> Vec<GoalPatch> {
    let mut patches = Vec::new();
    for piece in pieces {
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
