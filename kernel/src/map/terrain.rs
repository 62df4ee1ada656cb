//! The map as one [`Mobility`] meets it, and the queries that the phases make of its walls.

use alloc::sync::Arc;
use alloc::vec::Vec;

use super::base::BaseMap;
use super::ground::{Ground, GroundWalls, SNAP};
use super::mobility::Mobility;
use super::shared::{DoorLine, SharedMap};
use super::walls::{Wall, stop_if};
use super::zones::Zones;
use crate::api::{DoorId, ObstacleId};
use crate::base::geometry::shapes::Shape;
use crate::base::geometry::{Point, Rect, Segment};
use crate::base::units::{Length, METRE};

/// The distance within which an agent has reached a goal point. Also how far outside the walkable
/// area a spawn point may lie.
pub(crate) const TOLERANCE: Length = METRE / 2;

/// The map for those who get about in one way. Its *walls* are all that they cannot cross: the edge of the
/// ground, the borders of terrain that blocks them, obstacles, and the doors that are shut to them.
#[derive(Clone, Debug)]
pub(crate) struct Terrain {
    pub(super) shared: Arc<SharedMap>,
    pub(super) mobility: Arc<Mobility>,
    /// The scenario's ground, or for a flyer all within the bounds.
    base: Arc<BaseMap>,
    /// `None` if the walls of the ground are the [shared ones](SharedMap::ground_walls).
    pub(super) own_walls: Option<Arc<GroundWalls>>,
    /// A box around all the walls that are not those of `base`.
    edited: Rect,
}

impl Terrain {
    pub(super) fn new(shared: Arc<SharedMap>, mobility: Mobility) -> Self {
        let base = match mobility.flies {
            true => Arc::new(BaseMap::of_rect(shared.bounds)),
            false => shared.base.clone(),
        };
        let own_walls = (mobility.flies || mobility.is_ever_blocked()).then(Arc::default);
        let (everywhere, mobility) = ([shared.bounds], Arc::new(mobility));
        let mut terrain = Self { shared, mobility, base, own_walls, edited: Rect::EMPTY };
        terrain.follow(&everywhere, &mut Vec::new());
        terrain
    }

    /// `base`, with nothing on it.
    pub(super) fn bare(base: Arc<BaseMap>) -> Self {
        Self::new(Arc::new(SharedMap::bare(base)), Mobility::default())
    }

    /// Follows the shared map, whose ground or terrain has changed only within `edited`. See
    /// [`GroundWalls::update`] for `changed`.
    pub(super) fn follow(&mut self, edited: &[Rect], changed: &mut Vec<Rect>) {
        let shared = &*self.shared;
        if self.mobility.flies {
            return;
        }
        if let Some(walls) = self.own_walls.as_mut().filter(|_| !edited.is_empty()) {
            let terrain = Some((&shared.surfaces, &*self.mobility));
            Arc::make_mut(walls).update(Ground { terrain, ..shared.ground() }, edited, changed);
        }
        let others = shared.obstacles.edges.bounds().union(shared.shut_doors.bounds());
        self.edited = others.union(self.ground_walls().pieces.bounds());
    }

    #[inline]
    fn ground_walls(&self) -> &GroundWalls {
        self.own_walls.as_deref().unwrap_or(&self.shared.ground_walls)
    }

    /// Whether there may be walls where the plain terrain has none.
    #[inline]
    pub fn has_own_walls(&self) -> bool {
        self.own_walls.is_some()
    }

    #[inline]
    pub fn mobility(&self) -> &Mobility {
        &self.mobility
    }

    /// The box that all ground is in.
    pub fn bounds(&self) -> Rect {
        self.shared.bounds
    }

    #[inline]
    pub fn zones(&self) -> &Zones {
        &self.shared.zones
    }

    /// All the ground, whatever its terrain. This takes time in proportion to the whole map.
    pub fn ground_shapes(&self) -> Vec<Shape> {
        self.shared.ground_shapes()
    }

    /// The name of the terrain at `point`.
    #[inline]
    pub fn terrain_at(&self, point: Point) -> &str {
        self.shared.surfaces.terrain_at(point)
    }

    /// The outlines and holes of an obstacle, each with the walkable side on its left.
    pub fn obstacle(&self, id: ObstacleId) -> Option<&[Vec<Point>]> {
        self.shared.obstacles.get(id.0).map(|obstacle| &*obstacle.rings)
    }

    /// The keys of the edits of the ground that lie wholly within `rect`, some perhaps twice.
    pub fn ground_edits_in(&self, rect: Rect) -> Vec<u64> {
        let mut keys = Vec::new();
        self.shared.ground_edits.near(rect, |edit| {
            keys.extend((rect.union(edit.bounds) == rect).then_some(edit.key));
        });
        keys
    }

    fn is_stopped_by(&self, door: &DoorLine) -> bool {
        !self.mobility.flies && door.pass_layers & self.mobility.gate_layers == 0
    }

    /// Whether a door stops these bodies while it is shut.
    pub fn heeds_door(&self, door: u32) -> bool {
        self.shared.doors.get(&DoorId(door)).is_some_and(|door| self.is_stopped_by(door))
    }

    /// Whether a door stops these bodies now.
    pub fn is_shut(&self, door: u32) -> bool {
        self.shared.doors.get(&DoorId(door)).is_some_and(|it| it.is_shut && self.is_stopped_by(it))
    }

    /// The doors that stop these bodies now, by rising id.
    pub fn shut_doors(&self) -> impl Iterator<Item = (DoorId, Segment)> {
        let shut = self.shared.doors.iter().filter(|(_, it)| it.is_shut && self.is_stopped_by(it));
        shut.map(|(&id, door)| (id, door.line))
    }

    /// Every wall: those of the ground, and then those of the doors and of the obstacles, by rising id.
    pub fn walls(&self) -> Vec<Segment> {
        let ground = self.ground_walls();
        let kept = self.base.walls.all.iter().enumerate().filter(|&(index, _)| ground.keeps(index));
        let obstacles = self.shared.obstacles.iter().filter(|_| !self.mobility.flies);
        let rings = obstacles.flat_map(|obstacle| obstacle.rings.iter());
        (kept.map(|(_, wall)| wall.line).chain(ground.merged_pieces()))
            .chain(self.shut_doors().flat_map(|(_, line)| [line, line.reversed()]))
            .chain(rings.flat_map(|ring| Wall::of_ring(ring)).map(|wall| wall.line))
            .collect()
    }

    /// The walls that touch `rect`, sorted, each with the one that follows it.
    pub fn linked_walls_in(&self, rect: Rect) -> Vec<Wall> {
        let (ground, mut walls, mut pieces) = (self.ground_walls(), Vec::new(), Vec::new());
        self.base.walls.near(rect, |index, wall| walls.extend(ground.keeps(index).then_some(wall)));
        if !self.mobility.flies {
            ground.pieces.near(rect, |piece| pieces.push(piece.line));
            self.shared.obstacles.edges.near(rect, |(wall, _)| walls.push(*wall));
            self.shared.shut_doors.near(rect, |door| {
                let ring = [door.line.a, door.line.b];
                walls.extend(Wall::of_ring(&ring).filter(|_| self.is_stopped_by(door)));
            });
        }
        pieces.retain(|line| line.touches(rect));
        pieces.sort_unstable();
        pieces.dedup();
        walls.retain(|wall| wall.line.touches(rect));
        walls.extend(pieces.into_iter().map(|line| Wall { line, next: self.corner_after(line) }));
        walls.sort_unstable();
        walls.dedup();
        walls
    }

    /// The far end of the wall of the ground that starts where `line` ends. If none does, the start of `line`, as
    /// for a wall that stands free.
    fn corner_after(&self, line: Segment) -> Point {
        let (ground, end, mut best) = (self.ground_walls(), Rect::at(line.b), None);
        let mut offer = |other: Segment| {
            best = best.max((other.a == line.b).then(|| (line.side(other.b).signum(), other.b)));
        };
        ground.pieces.near(end, |piece| offer(piece.line));
        self.base.walls.near(end, |index, wall| {
            if ground.keeps(index) {
                offer(wall.line);
            }
        });
        best.map_or(line.a, |(_, corner)| corner)
    }

    /// Whether `point` is on ground that these bodies may use, and in no obstacle.
    pub fn is_walkable(&self, point: Point) -> bool {
        let shared = &*self.shared;
        if self.mobility.flies {
            return self.base.contains(point);
        }
        let terrain = self.own_walls.as_ref().map(|_| (&shared.surfaces, &*self.mobility));
        let ground = Ground { terrain, ..shared.ground() };
        // Rounding can leave a crack between two pieces of ground that is too thin to have walls.
        let is_in_crack = || {
            let mut nudges = Rect::at(point).grown(2 * SNAP).corners().into_iter();
            (terrain.is_some() || !shared.ground_edits.is_empty())
                && nudges.any(|nudged| ground.contains(nudged))
                && !self.has_wall_within(point, 4 * SNAP)
        };
        shared.obstacles.top_at(point).is_none() && (ground.contains(point) || is_in_crack())
    }

    /// Whether `point` is on the ground, whatever its terrain and its obstacles, or no more than [`TOLERANCE`]
    /// off it. For a flyer the ground is all within the bounds.
    pub fn is_near_ground(&self, point: Point) -> bool {
        let is_near = |wall: Segment| (wall.nearest(point) - point).within(TOLERANCE);
        if self.mobility.flies {
            return (self.bounds().clamp(point) - point).within(TOLERANCE);
        }
        self.shared.ground().contains(point)
            || self.any_edge_of_ground(Segment::new(point, point), TOLERANCE, is_near)
    }

    /// Whether `test` holds for a wall of the ground, whatever its terrain.
    fn any_edge_of_ground(
        &self,
        path: Segment,
        margin: Length,
        test: impl Fn(Segment) -> bool,
    ) -> bool {
        let SharedMap { base, ground_walls, .. } = &*self.shared;
        base.walls.any_along(path, margin, |index, wall| ground_walls.keeps(index) && test(wall))
            || ground_walls.pieces.along(path, margin, |piece| stop_if(test(piece.line))).is_break()
    }

    /// Whether any wall may touch `rect`. Only `false` is certain.
    #[inline]
    pub fn may_have_walls_in(&self, rect: Rect) -> bool {
        self.base.may_have_walls_in(rect) | self.edited.touches(rect)
    }

    /// [`may_have_walls_in`](Self::may_have_walls_in) for up to 32 `rects`, as one bit each, the
    /// first in the lowest bit.
    #[inline(always)]
    pub fn may_have_walls_in_each(&self, rects: impl Iterator<Item = Rect>) -> u32 {
        self.base.may_have_walls_in_each(rects, self.edited)
    }

    /// Visits at least the walls that touch `rect`, in no set order and some twice.
    #[inline]
    pub fn walls_near(&self, rect: Rect, mut visit: impl FnMut(Segment)) {
        if self.base.may_have_walls_in(rect) {
            let ground = self.ground_walls();
            self.base.walls.near(rect, |index, wall| {
                if ground.keeps(index) {
                    visit(wall.line);
                }
            });
        }
        if self.edited.touches(rect) {
            self.edited_walls_near(rect, &mut visit);
        }
    }

    /// The part of [`walls_near`](Self::walls_near) that a map with no edits does not need.
    #[inline(never)]
    fn edited_walls_near(&self, rect: Rect, visit: &mut dyn FnMut(Segment)) {
        let mut offer = |line: Segment| {
            if line.bounds().touches(rect) {
                visit(line);
            }
        };
        self.ground_walls().pieces.near(rect, |piece| offer(piece.line));
        self.shared.obstacles.edges.near(rect, |(wall, _)| offer(wall.line));
        self.shared.shut_doors.near(rect, |door| {
            if self.is_stopped_by(door) {
                offer(door.line);
                offer(door.line.reversed());
            }
        });
    }

    /// Whether `test` holds for any wall. At least the walls within `margin` of `path` are tested.
    #[inline]
    pub fn any_wall_along(
        &self,
        path: Segment,
        margin: Length,
        mut test: impl FnMut(Segment) -> bool,
    ) -> bool {
        let (rect, ground) = (path.bounds().grown(margin), self.ground_walls());
        (self.edited.touches(rect) && self.any_edited_wall_along(path, margin, &mut test))
            || (self.base.may_have_walls_in(rect)
                && (self.base.walls)
                    .any_along(path, margin, |index, wall| ground.keeps(index) && test(wall)))
    }

    /// The part of [`any_wall_along`](Self::any_wall_along) that a map with no edits does not need.
    #[inline(never)]
    fn any_edited_wall_along(
        &self,
        path: Segment,
        margin: Length,
        test: &mut dyn FnMut(Segment) -> bool,
    ) -> bool {
        let (rect, SharedMap { obstacles, shut_doors, .. }) =
            (path.bounds().grown(margin), &*self.shared);
        let mut test = |line: Segment| line.bounds().touches(rect) && test(line);
        let pieces = &self.ground_walls().pieces;
        pieces.along(path, margin, |piece| stop_if(test(piece.line))).is_break()
            || obstacles.edges.along(path, margin, |(wall, _)| stop_if(test(wall.line))).is_break()
            || (shut_doors.along(path, margin, |door| {
                stop_if(self.is_stopped_by(door) && (test(door.line) || test(door.line.reversed())))
            }))
            .is_break()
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

    /// Whether `path` runs off the ground or into a door that is shut to these bodies. Obstacles and terrain do
    /// not count, nor does a door that the path starts on.
    pub fn separates(&self, path: Segment) -> bool {
        let is_met = |door: &DoorLine| {
            let is_entered = |wall: Segment| wall.side(path.a) > 0 && enters(path, wall);
            self.is_stopped_by(door) && (is_entered(door.line) || is_entered(door.line.reversed()))
        };
        !self.mobility.flies
            && (self.any_edge_of_ground(path, 0, |wall| enters(path, wall))
                || self.shared.shut_doors.along(path, 0, |door| stop_if(is_met(door))).is_break())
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
        let cost = |a, b| self.travel_cost(Segment::new(a, b));
        self.can_sweep_disc(Segment::new(from, to), radius)
            && (!self.is_weighted() || cost(from, to) <= cost(from, by) + cost(by, to))
    }
}

/// Whether `path` crosses `wall` from the walkable side.
fn enters(path: Segment, wall: Segment) -> bool {
    wall.side(path.a) >= 0 && wall.side(path.b) < 0 && path.meets(wall)
}
