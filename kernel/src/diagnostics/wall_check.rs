//! The invariants about walls, tested by brute force.
//!
//! The walls are taken from the scenario and the state, and each agent is tried against every one. So a
//! fault in the [`Terrain`]'s indices, which the tick relies on, cannot hide from the check.

use alloc::vec::Vec;

use crate::api::Scenario;
use crate::base::geometry::{Point, Segment, polygon, shapes};
use crate::base::units::Length;
use crate::map::Terrain;
use crate::world::World;

/// A map with more walls than this is checked through the terrain's indices, since trying them all for
/// each agent would take too long.
const MAX_WALLS: usize = 2048;

/// The walls that one tick is checked against.
pub(super) enum WallCheck<'a> {
    BruteForce {
        /// Closed rings round the walkable area.
        map: &'a [Segment],
        /// Closed rings round each obstacle.
        obstacles: Vec<Vec<Segment>>,
        shut_doors: Vec<Segment>,
    },
    Indexed(&'a Terrain),
}

/// The edges of a scenario's map, without doors and obstacles.
pub(super) fn map_edges(scenario: &Scenario) -> Vec<Segment> {
    shapes::rings(&scenario.map.shapes()).flat_map(polygon::edges).collect()
}

/// Whether closed rings enclose `point`, by counting the edges that a ray from it crosses.
fn encloses(edges: &[Segment], point: Point) -> bool {
    edges.iter().filter(|edge| edge.is_right_of(point)).count() % 2 == 1
}

impl<'a> WallCheck<'a> {
    /// `map` is the [`map_edges`] of the world's scenario.
    pub fn new(world: &'a World, map: &'a [Segment]) -> Self {
        let (edits, doors) = (&world.state.globals.fixtures, &world.scenario().doors);
        let rings = edits.obstacles.values().flat_map(|obstacle| obstacle.rings.iter());
        if map.len() + doors.len() + rings.map(Vec::len).sum::<usize>() > MAX_WALLS {
            return Self::Indexed(&world.terrain);
        }
        let obstacles = (edits.obstacles.values())
            .map(|obstacle| obstacle.rings.iter().flat_map(|ring| polygon::edges(ring)).collect());
        let shut_doors = (doors.iter().zip(0..).filter(|&(_, index)| !edits.is_open(index)))
            .map(|(door, _)| Segment::new(door.from.into(), door.to.into()));
        Self::BruteForce { map, obstacles: obstacles.collect(), shut_doors: shut_doors.collect() }
    }

    pub fn is_walkable(&self, point: Point) -> bool {
        match self {
            Self::BruteForce { map, obstacles, .. } => {
                encloses(map, point) && !obstacles.iter().any(|edges| encloses(edges, point))
            }
            Self::Indexed(terrain) => terrain.is_walkable(point),
        }
    }

    /// Whether `path` shares a point with a wall.
    pub fn is_crossed_by(&self, path: Segment) -> bool {
        self.any_wall(path, 0, |wall| path.meets(wall))
    }

    /// Whether a wall is nearer to `point` than `distance`.
    pub fn has_wall_within(&self, point: Point, distance: Length) -> bool {
        self.any_wall(Segment::new(point, point), distance, |wall| {
            (wall.nearest(point) - point).within(distance - 1)
        })
    }

    /// Whether `test` holds for a wall. It never does for one farther than `margin` from `path`.
    fn any_wall(&self, path: Segment, margin: Length, test: impl Fn(Segment) -> bool) -> bool {
        match self {
            Self::BruteForce { map, obstacles, shut_doors } => {
                let near = path.bounds().grown(margin);
                let mut walls = map.iter().chain(obstacles.iter().flatten()).chain(shut_doors);
                walls.any(|&wall| wall.bounds().touches(near) && test(wall))
            }
            Self::Indexed(terrain) => terrain.any_wall_along(path, margin, test),
        }
    }
}
