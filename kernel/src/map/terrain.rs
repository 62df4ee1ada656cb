//! The current walls and zones, and the queries that the phases make of them.

use alloc::sync::Arc;
use alloc::vec::Vec;

use super::buckets::Buckets;
use super::edits::MapEdits;
use super::wall_distance::{BoxQuery, WallDistanceGrid};
use super::walls::{InsideTest, Wall, Walls};
use super::zones::Zones;
use crate::api::{ObstacleId, Refusal, Scenario};
use crate::base::geometry::{Point, Rect, Segment, polygon, shapes};
use crate::base::units::{Length, METRE};

/// The distance within which an agent has reached a goal point. Also how far outside the walkable
/// area a spawn point may lie.
pub(crate) const TOLERANCE: Length = METRE / 2;

/// The part of the terrain that never changes, shared between the clones of a world.
#[derive(Debug)]
struct StaticMap {
    walls: Walls,
    /// Tells whether a point is on the map.
    area: InsideTest,
    bounds: Rect,
    /// A box that no wall of the map enters, or an empty one. On open ground it answers nearly
    /// every query.
    clear: Rect,
    wall_distance: WallDistanceGrid,
    zones: Zones,
    doors: Vec<[Point; 2]>,
}

/// The static map, plus the shut doors and the obstacles of the current [`MapEdits`].
#[derive(Clone, Debug)]
pub(crate) struct Terrain {
    map: Arc<StaticMap>,
    /// The walls that map edits add: first two for each shut door, one facing each way, and then
    /// those of the obstacles.
    edit_walls: Walls,
    /// The number of shut doors.
    shut_doors: usize,
    /// The rings of each obstacle, in the order of `obstacle_ids`, which rise.
    obstacles: Vec<Arc<[Vec<Point>]>>,
    obstacle_ids: Vec<ObstacleId>,
    obstacle_buckets: Buckets,
}

impl Terrain {
    /// The bare map, with every door open.
    pub fn new(scenario: &Scenario) -> Result<Self, Refusal> {
        let shapes = scenario.map.shapes();
        if shapes.is_empty() {
            return Err(Refusal::Degenerate);
        }
        let walls = Walls::new(shapes::rings(&shapes));
        let bounds = Rect::around(walls.all.iter().map(|wall| wall.line.a));
        let inside = bounds.grown(-1);
        let map = StaticMap {
            area: InsideTest::new(walls.all.iter().map(|wall| wall.line)),
            bounds,
            wall_distance: WallDistanceGrid::new(walls.all.iter().map(|wall| wall.line), bounds),
            clear: if walls.all.iter().any(|wall| wall.line.touches(inside)) {
                Rect::EMPTY
            } else {
                inside
            },
            walls,
            zones: Zones::new(&scenario.zones),
            doors: scenario.doors.iter().map(|door| [door.from.into(), door.to.into()]).collect(),
        };
        Ok(Self {
            map: Arc::new(map),
            edit_walls: Walls::new([]),
            shut_doors: 0,
            obstacles: Vec::new(),
            obstacle_ids: Vec::new(),
            obstacle_buckets: Buckets::of_rects(&[]),
        })
    }

    /// Replaces the current shut doors and obstacles with those of `edits`.
    pub fn apply_edits(&mut self, edits: &MapEdits) {
        self.obstacles = edits.obstacles.values().map(|obstacle| obstacle.rings.clone()).collect();
        self.obstacle_ids = edits.obstacles.keys().copied().collect();
        let bounds = |rings: &Arc<[Vec<Point>]>| Rect::around(rings.iter().flatten().copied());
        self.obstacle_buckets =
            Buckets::of_rects(&self.obstacles.iter().map(bounds).collect::<Vec<_>>());
        let doors = self.map.doors.iter().zip(0..).filter(|&(_, door)| !edits.is_open(door));
        self.shut_doors = doors.clone().count();
        let rings = self.obstacles.iter().flat_map(|rings| rings.iter().map(Vec::as_slice));
        self.edit_walls = Walls::new(doors.map(|(door, _)| &door[..]).chain(rings));
    }

    /// The box around the map.
    pub fn bounds(&self) -> Rect {
        self.map.bounds
    }

    #[inline]
    pub fn zones(&self) -> &Zones {
        &self.map.zones
    }

    /// The outlines and holes of an obstacle, each with the walkable side on its left.
    pub fn obstacle(&self, id: ObstacleId) -> Option<&[Vec<Point>]> {
        self.obstacle_ids.binary_search(&id).ok().map(|index| &*self.obstacles[index])
    }

    pub fn walls(&self) -> impl Iterator<Item = &Wall> {
        self.map.walls.all.iter().chain(&self.edit_walls.all)
    }

    /// Whether `point` is on the map and in no obstacle.
    pub fn is_walkable(&self, point: Point) -> bool {
        let mut covered = false;
        self.obstacle_buckets.near(Rect::at(point), |obstacle| {
            let edges = self.obstacles[obstacle].iter().flat_map(|ring| polygon::edges(ring));
            covered |= edges.filter(|edge| edge.is_right_of(point)).count() % 2 == 1;
        });
        !covered && self.map.area.contains(point)
    }

    /// Whether `point` is on the bare map, or no more than [`TOLERANCE`] inside one of its walls.
    pub fn is_near_map(&self, point: Point) -> bool {
        let mut near = self.map.area.contains(point);
        let mut measure = |wall: Segment| near |= (wall.nearest(point) - point).within(TOLERANCE);
        self.map.walls.near(Rect::at(point).grown(TOLERANCE), &mut measure);
        near
    }

    /// Whether a wall of the static map may touch `rect`. Only `false` is certain.
    #[inline]
    fn map_has_walls_in(&self, rect: Rect) -> bool {
        let StaticMap { clear, wall_distance, .. } = &*self.map;
        !((clear.contains(rect.min) && clear.contains(rect.max)) || wall_distance.is_clear(rect))
    }

    /// Whether any wall may touch `rect`. Only `false` is certain, and the answer is always `true`
    /// while there is a shut door or an obstacle.
    #[inline]
    pub fn may_have_walls_in(&self, rect: Rect) -> bool {
        self.map_has_walls_in(rect) | !self.edit_walls.all.is_empty()
    }

    /// [`may_have_walls_in`](Self::may_have_walls_in) for up to 32 `rects`, as one bit each, the
    /// first in the lowest bit.
    #[inline(always)]
    pub fn may_have_walls_in_each(&self, rects: impl Iterator<Item = Rect>) -> u32 {
        let StaticMap { clear, wall_distance, .. } = &*self.map;
        let (mut queries, mut are_clear, mut count) = ([BoxQuery::default(); 32], [false; 32], 0);
        for ((query, is_clear), rect) in queries.iter_mut().zip(&mut are_clear).zip(rects) {
            *query = wall_distance.query(rect);
            *is_clear = clear.contains(rect.min) & clear.contains(rect.max);
            count += 1;
        }
        let has_edit_walls = !self.edit_walls.all.is_empty();
        queries[..count].iter().zip(&are_clear).rev().fold(0, |bits, (&query, &is_clear)| {
            (bits << 1) | u32::from(!(is_clear | wall_distance.answer(query)) | has_edit_walls)
        })
    }

    /// Visits at least the walls that touch `rect`, in no set order and some twice.
    #[inline]
    pub fn walls_near(&self, rect: Rect, mut visit: impl FnMut(Segment)) {
        if self.map_has_walls_in(rect) {
            self.map.walls.near(rect, &mut visit);
        }
        self.edit_walls.near(rect, &mut visit);
    }

    /// Whether `test` holds for any wall. At least the walls within `margin` of `path` are tested.
    #[inline]
    pub fn any_wall_along(
        &self,
        path: Segment,
        margin: Length,
        mut test: impl FnMut(Segment) -> bool,
    ) -> bool {
        self.edit_walls.any_along(path, margin, &mut test)
            || (self.map_has_walls_in(path.bounds().grown(margin))
                && self.map.walls.any_along(path, margin, &mut test))
    }

    /// Whether a wall is nearer to `point` than `distance`.
    pub fn has_wall_within(&self, point: Point, distance: Length) -> bool {
        let mut found = false;
        self.walls_near(Rect::at(point).grown(distance), |wall| {
            found |= (wall.nearest(point) - point).within(distance - 1);
        });
        found
    }

    /// Whether `path` enters a wall from the walkable side. Coming out of a wall does not count.
    pub fn blocks(&self, path: Segment) -> bool {
        self.any_wall_along(path, 0, |wall| enters(path, wall))
    }

    /// Whether `to` is within `range` of `from`, and no wall is between them.
    #[inline]
    pub fn sees(&self, from: Point, to: Point, range: Length) -> bool {
        (to - from).within(range) && !self.blocks(Segment::new(from, to))
    }

    /// Whether `path` runs into a wall of the map or a shut door. Obstacles do not count, nor does
    /// a door that the path starts on.
    pub fn separates(&self, path: Segment) -> bool {
        self.map.walls.any_along(path, 0, &mut |wall| enters(path, wall))
            || self.edit_walls.all[..2 * self.shut_doors]
                .iter()
                .any(|wall| wall.line.side(path.a) > 0 && enters(path, wall.line))
    }

    /// Where `path` first enters a wall from the walkable side, and that wall.
    pub fn first_hit(&self, path: Segment) -> Option<(Point, Segment)> {
        let mut first = None;
        self.any_wall_along(path, 0, |wall| {
            if enters(path, wall) {
                let point = path.crossing(wall);
                let hit = ((point - path.a).length_squared(), point, wall);
                first = Some(first.map_or(hit, |first| hit.min(first)));
            }
            false
        });
        first.map(|(_, point, wall)| (point, wall))
    }

    /// Whether a disc of `radius` can slide along `path` without hitting a wall. A disc that starts
    /// too near a wall passes, as long as it gets no nearer.
    pub fn can_sweep_disc(&self, path: Segment, radius: Length) -> bool {
        let (run, swept) = (path.b - path.a, path.bounds().grown(radius));
        if !self.may_have_walls_in(swept) {
            return true;
        }
        let beside = i64::from(radius) * i64::from(run.length() + 1);
        !self.any_wall_along(path, radius, |wall| {
            let (one, other) = (run.cross(wall.a - path.a), run.cross(wall.b - path.a));
            if one.min(other) > beside || one.max(other) < -beside || !wall.bounds().touches(swept)
            {
                return false;
            }
            let apart =
                |line: Segment, point: Point| (line.nearest(point) - point).length_squared();
            let least = apart(path, wall.a).min(apart(path, wall.b)).min(apart(wall, path.b));
            // The slack, about a tenth of a millimetre, is for sliding along a slanted wall.
            let start = apart(wall, path.a) - 16 * i64::from(radius);
            least < start.min(i64::from(radius).pow(2)) || path.meets(wall)
        })
    }

    /// Whether a disc of `radius` can go straight from `from` to `to`, at no more path cost than by
    /// way of `by`.
    pub fn has_shortcut(&self, [from, by, to]: [Point; 3], radius: Length) -> bool {
        let cost = |a, b| self.zones().travel_cost(Segment::new(a, b));
        self.can_sweep_disc(Segment::new(from, to), radius)
            && (self.zones().weighted.is_empty() || cost(from, to) <= cost(from, by) + cost(by, to))
    }
}

/// Whether `path` crosses `wall` from the walkable side.
fn enters(path: Segment, wall: Segment) -> bool {
    wall.side(path.a) >= 0 && wall.side(path.b) < 0 && path.meets(wall)
}
