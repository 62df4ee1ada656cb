//! The map as one [`Mobility`] meets it, and the queries that the phases make of its walls.

pub(super) mod links;
pub(super) mod seams;
mod view;

use alloc::sync::Arc;
use alloc::vec::Vec;

use super::base::BaseMap;
use super::ground::{Ground, GroundWalls, SNAP};
use super::mobility::Mobility;
use super::shared::{DoorLine, SharedMap};
use super::walls::{Wall, stop_if};
use super::zones::Zones;
use crate::api::{DoorId, Floors, ObstacleId};
use crate::base::geometry::shapes::Shape;
use crate::base::geometry::{Point, Rect, Segment};
use crate::base::units::{Length, METRE};
use links::{LinkLine, lines_for};
use seams::SeamWalls;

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
    /// The scenario's floors. A flyer crosses no seams, so for it the world is flat.
    floors: Floors,
    pub(super) seams: Arc<SeamWalls>,
    pub(super) links: Arc<[LinkLine]>,
}

impl Terrain {
    pub(super) fn new(shared: Arc<SharedMap>, mobility: Mobility) -> Self {
        let (base, floors) = match mobility.flies {
            true => (Arc::new(BaseMap::of_rects(shared.boxes())), Floors::default()),
            false => (shared.base.clone(), shared.floors.clone()),
        };
        let own_walls = (mobility.flies || mobility.is_ever_blocked()).then(Arc::default);
        let (everywhere, mobility) = ([shared.bounds], Arc::new(mobility));
        let (edited, seams, links) = Default::default();
        let mut terrain = Self { shared, mobility, base, own_walls, edited, floors, seams, links };
        terrain.follow(&everywhere, &mut Vec::new());
        terrain.find_links();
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
        let is_stale = |&rect: &Rect| self.seams.depend_on(self, rect);
        if !self.floors.is_flat() && edited.iter().chain(&*changed).any(is_stale) {
            self.seams = Arc::new(SeamWalls::of(self));
        }
    }

    /// Follows a change of the shared map's links.
    pub(super) fn find_links(&mut self) {
        if !self.mobility.flies {
            self.links = lines_for(&self.shared.links, self.mobility.gate_layers).into();
        }
    }

    #[inline]
    pub fn floors(&self) -> &Floors {
        &self.floors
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

    /// The box that all ground is in, on all sheets.
    pub fn bounds(&self) -> Rect {
        self.shared.bounds
    }

    /// The box that the ground is in on the sheet of `point`.
    #[inline]
    pub fn bounds_at(&self, point: Point) -> Rect {
        self.shared.floors.bounds_at(point, self.shared.bounds)
    }

    #[inline]
    pub fn is_in_bounds(&self, point: Point) -> bool {
        self.bounds_at(point).contains(point)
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
        (self
            .seams
            .opened(kept.map(|(_, wall)| wall.line).chain(ground.merged_pieces()))
            .into_iter())
        .chain(self.shut_doors().flat_map(|(_, line)| [line, line.reversed()]))
        .chain(rings.flat_map(|ring| Wall::of_ring(ring)).map(|wall| wall.line))
        .collect()
    }

    /// At least the walls of the ground that touch `rect`, as its floor has them by itself, each with the one that
    /// follows it.
    pub(super) fn linked_ground_walls_in(&self, rect: Rect) -> Vec<Wall> {
        let (ground, mut walls, mut pieces) = (self.ground_walls(), Vec::new(), Vec::new());
        self.base.walls.near(rect, |index, wall| walls.extend(ground.keeps(index).then_some(wall)));
        ground.pieces.near(rect, |piece| pieces.push(piece.line));
        pieces.retain(|line| line.touches(rect));
        pieces.sort_unstable();
        pieces.dedup();
        walls.extend(pieces.into_iter().map(|line| Wall { line, next: self.corner_after(line) }));
        walls
    }

    /// The same for the walls of obstacles and of shut doors. An edge that two obstacles share is inside the pair of
    /// them, and is left out.
    pub(super) fn linked_fixture_walls_in(&self, rect: Rect) -> Vec<Wall> {
        let mut walls = Vec::new();
        if !self.mobility.flies {
            let mut edges: Vec<Wall> = Vec::new();
            self.shared.obstacles.edges.near(rect, |(wall, _)| {
                edges.extend(wall.line.bounds().touches(rect).then_some(wall));
            });
            let either_way = |wall: &Wall| wall.line.min(wall.line.reversed());
            edges.sort_unstable_by_key(either_way);
            for same in edges.chunk_by(|one, next| either_way(one) == either_way(next)) {
                if same.iter().all(|wall| wall.line == same[0].line) {
                    walls.extend(same);
                }
            }
            self.shared.shut_doors.near(rect, |door| {
                let ring = [door.line.a, door.line.b];
                walls.extend(Wall::of_ring(&ring).filter(|_| self.is_stopped_by(door)));
            });
        }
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
        if self.mobility.flies {
            return self.base.contains(point);
        }
        // Rounding can leave a crack between two pieces of ground that is too thin to have walls.
        let is_in_crack = || {
            let mut nudges = Rect::at(point).grown(2 * SNAP).corners().into_iter();
            (self.own_walls.is_some() || !self.shared.ground_edits.is_empty())
                && nudges.any(|nudged| self.has_ground_at(nudged))
                && !self.has_wall_within(point, 4 * SNAP)
        };
        self.shared.obstacles.top_at(point).is_none()
            && (self.has_ground_at(point) || is_in_crack() || self.is_on_opening(point))
    }

    /// [`is_walkable`](Self::is_walkable) for a body that does not fly, with no allowance for rounding.
    pub(super) fn is_walkable_on_sheet(&self, point: Point) -> bool {
        self.shared.obstacles.top_at(point).is_none() && self.has_ground_at(point)
    }

    /// Whether `point` is on ground that these bodies may use, whatever stands on it.
    #[inline]
    pub(super) fn has_ground_at(&self, point: Point) -> bool {
        let terrain = self.own_walls.as_ref().map(|_| (&self.shared.surfaces, &*self.mobility));
        Ground { terrain, ..self.shared.ground() }.contains(point)
    }

    /// Whether `point` is on the ground, whatever its terrain and its obstacles, or no more than [`TOLERANCE`]
    /// off it. For a flyer the ground is all within the bounds.
    pub fn is_near_ground(&self, point: Point) -> bool {
        let is_near = |wall: Segment| (wall.nearest(point) - point).within(TOLERANCE);
        if self.mobility.flies {
            return (self.bounds_at(point).clamp(point) - point).within(TOLERANCE);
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

    /// Visits at least the walls that touch `rect`, in no set order and some twice. Those beyond a seam are given
    /// on the sheet of the middle of `rect`, and may include some that lie over or under the floor there.
    #[inline]
    pub fn walls_near(&self, rect: Rect, mut visit: impl FnMut(Segment)) {
        if self.is_at_seam(rect) {
            self.walls_near_seams(rect, &mut visit);
        } else {
            self.walls_near_on_sheet(rect, visit);
        }
    }

    /// Visits at least the walls that a body at `centre` could touch within `reach`, in no set order and some twice.
    /// None of them lies over or under the ground that it sees.
    #[inline]
    pub fn walls_around(&self, centre: Point, reach: Length, mut visit: impl FnMut(Segment)) {
        let rect = Rect::at(centre).grown(reach);
        if self.is_at_seam(rect) {
            self.any_wall_seen_from(centre, reach, &mut |wall| {
                visit(wall);
                false
            });
        } else {
            self.walls_near_on_sheet(rect, visit);
        }
    }

    #[inline]
    fn is_at_seam(&self, rect: Rect) -> bool {
        !self.floors.is_flat() && self.base.may_have_walls_in(rect) && self.has_seam_in(rect)
    }

    /// [`walls_near`](Self::walls_near), where no seam touches `rect`.
    #[inline]
    fn walls_near_on_sheet(&self, rect: Rect, mut visit: impl FnMut(Segment)) {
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

    /// Whether `test` holds for any wall. At least the walls within `margin` of `path` are tested. The path goes on
    /// over any seams, and its end and the walls are given on the sheet of its start.
    #[inline]
    pub fn any_wall_along(
        &self,
        path: Segment,
        margin: Length,
        mut test: impl FnMut(Segment) -> bool,
    ) -> bool {
        let (rect, ground) = (path.bounds().grown(margin), self.ground_walls());
        if !self.floors.is_flat()
            && let Some(found) = self.any_wall_over_seams(path, margin, &mut test)
        {
            return found;
        }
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
        let rect = path.bounds().grown(margin);
        let mut test = |line: Segment| line.bounds().touches(rect) && test(line);
        self.ground_walls().pieces.along(path, margin, |piece| stop_if(test(piece.line))).is_break()
            || self.any_fixture_wall_along(path, margin, &mut test)
    }

    /// [`any_wall_along`](Self::any_wall_along) for the walls of the ground, as the path's floor has them by itself.
    pub(super) fn any_ground_wall_along(
        &self,
        path: Segment,
        margin: Length,
        test: &mut dyn FnMut(Segment) -> bool,
    ) -> bool {
        let (rect, ground) = (path.bounds().grown(margin), self.ground_walls());
        let mut test = |line: Segment| line.bounds().touches(rect) && test(line);
        self.base.walls.any_along(path, margin, |index, wall| ground.keeps(index) && test(wall))
            || (self.edited.touches(rect)
                && ground.pieces.along(path, margin, |piece| stop_if(test(piece.line))).is_break())
    }

    /// The same for the walls of obstacles and of shut doors.
    pub(super) fn any_fixture_wall_along(
        &self,
        path: Segment,
        margin: Length,
        test: &mut dyn FnMut(Segment) -> bool,
    ) -> bool {
        let SharedMap { obstacles, shut_doors, .. } = &*self.shared;
        self.edited.touches(path.bounds().grown(margin))
            && (obstacles
                .edges
                .along(path, margin, |(wall, _)| stop_if(test(wall.line)))
                .is_break()
                || (shut_doors.along(path, margin, |door| {
                    stop_if(
                        self.is_stopped_by(door) && (test(door.line) || test(door.line.reversed())),
                    )
                }))
                .is_break())
    }

    /// Whether a wall is nearer to `point` than `distance`.
    pub fn has_wall_within(&self, point: Point, distance: Length) -> bool {
        let mut found = false;
        self.walls_near(Rect::at(point).grown(distance), |wall| {
            found |= (wall.nearest(point) - point).within(distance - 1);
        });
        found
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
}

/// Whether `path` crosses `wall` from the walkable side.
pub(super) fn enters(path: Segment, wall: Segment) -> bool {
    wall.side(path.a) >= 0 && wall.side(path.b) < 0 && path.meets(wall)
}
