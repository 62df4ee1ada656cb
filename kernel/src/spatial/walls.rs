//! The walls near each body, as half-planes for steering and contact.

use alloc::vec::Vec;

use super::body::Body;
use super::grid::NeighborGrid;
use super::strips::Chunk;
use crate::base::execution::{PerJob, auto_vectorized, resize_buffer};
use crate::base::geometry::{Point, Rect, Segment, Unit};
use crate::base::lanes::ones_in;
use crate::base::units::{Length, METRE};
use crate::map::Terrain;
use crate::state::TickContext;

/// No body looks farther for walls than this, from its centre.
pub(crate) const MAX_WALL_REACH: Length = 8 * METRE;

/// A wall as one body sees it. The whole wall lies beyond the line through its nearest point, so
/// a step that stays on this side of the line cannot cross it, however long.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct WallPlane {
    /// From the body's centre to the wall's nearest point.
    pub distance: Length,
    /// From the wall to the body.
    pub normal: Unit,
}

/// The walls that each body could reach soon, the nearest first.
#[derive(Debug, Default)]
pub(crate) struct NearWalls {
    /// The sorted indices of the bodies that have a wall nearby, in ascending order.
    pub sorted_indices: Vec<u32>,
    /// A leading zero, and then where the `planes` of each body in `sorted_indices` end.
    ends: Vec<u32>,
    planes: Vec<WallPlane>,
    /// For each sorted index, the body's entry in `ends`, or zero if it has no walls. Empty if no
    /// wall is near the crowd.
    entries: Vec<u32>,
    /// For each chunk: the walls found, and the sorted index of each body that has any, with where
    /// its walls end.
    chunks: PerJob<(WallFinder, Vec<(u32, u32)>)>,
}

/// Scratch buffers for turning the walls near a point into [`WallPlane`]s.
#[derive(Debug, Default)]
pub(crate) struct WallFinder {
    planes: Vec<WallPlane>,
    found: Vec<(WallPlane, Segment)>,
}

impl NearWalls {
    /// The inverse of steering's time horizon for walls, in hertz. The horizon is short because
    /// routes already go round walls.
    pub const INVERSE_HORIZON_HZ: i32 = 8;

    /// Finds, for each body that can move, the walls that it could touch within the wall horizon.
    pub fn find(&mut self, grid: &NeighborGrid, context: TickContext<'_>) {
        let (TickContext { terrains, terrain, workers, .. }, clock) =
            (context, context.setup.clock);
        self.sorted_indices.clear();
        self.entries.clear();
        if !grid
            .bounds()
            .is_some_and(|bounds| terrains.may_have_walls_in(bounds.grown(MAX_WALL_REACH)))
        {
            return;
        }
        self.chunks.set_len(grid.chunks.len());
        workers.each(grid.chunks.iter().zip(&mut *self.chunks), |(chunk, (finder, walled))| {
            finder.planes.clear();
            walled.clear();
            let reach =
                |body: &Body| body.radius + body.max_step * clock.rate / Self::INVERSE_HORIZON_HZ;
            for first in chunk.sorted_indices.clone().step_by(32) {
                // Most bodies are far from any wall. A branch-free test of 32 at a time skips them.
                let sorted_indices = first..chunk.sorted_indices.end.min(first + 32);
                let bodies = &grid.bodies[sorted_indices.clone()];
                let each = grid.records[sorted_indices].iter().zip(bodies);
                let boxes =
                    each.map(|(&[x, y, ..], body)| Rect::at(Point::new(x, y)).grown(reach(body)));
                let mut doubtful = auto_vectorized!(workers, terrain.may_have_walls_in_each(boxes));
                if terrains.are_varied() {
                    let has_own =
                        |body: &Body| u32::from(terrains.of(body.profile).has_own_walls());
                    doubtful |=
                        bodies.iter().rev().fold(0, |bits, body| (bits << 1) | has_own(body));
                }
                for sorted_index in ones_in(doubtful).map(|index| first + index) {
                    let body = &grid.bodies[sorted_index];
                    let terrain = terrains.of(body.profile);
                    if body.max_step != 0
                        && !grid.is_image(sorted_index)
                        && finder.find_near(grid.position(sorted_index), reach(body), terrain)
                    {
                        walled.push((sorted_index as u32, finder.planes.len() as u32));
                    }
                }
            }
        });
        resize_buffer(&mut self.entries, grid.bodies.len());
        self.planes.clear();
        self.ends.clear();
        self.ends.push(0);
        for (finder, walled) in &*self.chunks {
            for &(sorted_index, end) in walled {
                self.entries[sorted_index as usize] = self.ends.len() as u32;
                self.sorted_indices.push(sorted_index);
                self.ends.push(self.planes.len() as u32 + end);
            }
            self.planes.extend(&finder.planes);
        }
    }

    /// The walls near a body, nearest first.
    #[inline]
    pub fn of(&self, sorted_index: usize) -> &[WallPlane] {
        match self.entries.get(sorted_index).map(|&entry| entry as usize) {
            None | Some(0) => &[],
            Some(entry) => &self.planes[self.ends[entry - 1] as usize..self.ends[entry] as usize],
        }
    }

    /// The sorted indices of the bodies in `chunk` that have a wall nearby.
    pub fn sorted_indices_in(&self, chunk: &Chunk) -> impl Iterator<Item = usize> + Clone {
        let index = |sorted_index: usize| {
            self.sorted_indices.partition_point(|&other| (other as usize) < sorted_index)
        };
        self.sorted_indices[index(chunk.sorted_indices.start)..index(chunk.sorted_indices.end)]
            .iter()
            .map(|&sorted_index| sorted_index as usize)
    }
}

impl WallFinder {
    /// The walls within `reach` of `centre`, nearest first.
    #[inline]
    pub fn around(&mut self, centre: Point, reach: Length, terrain: &Terrain) -> &[WallPlane] {
        self.planes.clear();
        self.find_near(centre, reach, terrain);
        &self.planes
    }

    /// Appends the walls within `reach` of `centre` to `planes`, nearest first, except those that
    /// lie wholly behind the plane of a nearer one. Returns whether there were any.
    #[inline]
    fn find_near(&mut self, centre: Point, reach: Length, terrain: &Terrain) -> bool {
        terrain.walls_around(centre, reach, |wall| {
            let offset = centre - wall.nearest(centre);
            if offset.within(reach) {
                let (normal, distance) = offset.polar();
                self.found.push((WallPlane { distance, normal }, wall));
            }
        });
        if self.found.is_empty() {
            return false;
        }
        self.found.sort_unstable();
        let first = self.planes.len();
        for (plane, wall) in self.found.drain(..) {
            let hides = |nearer: &WallPlane| {
                let is_beyond =
                    |end: Point| nearer.normal.along(centre - end) >= nearer.distance - 4;
                *nearer == plane || (is_beyond(wall.a) && is_beyond(wall.b))
            };
            if !self.planes[first..].iter().any(hides) {
                self.planes.push(plane);
            }
        }
        true
    }
}
