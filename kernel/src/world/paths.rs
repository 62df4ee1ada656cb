//! Queries about where a body can go.

use alloc::sync::Arc;
use alloc::vec::Vec;

use super::World;
use super::query::{WallHit, clamp_to_world};
use crate::api::{Goal, LinkId, ProfileId, ZoneId, limits};
use crate::base::geometry::Segment;
use crate::base::math::{Fx, Vec2, saturate};
use crate::base::units::{Fraction, Length};
use crate::map::{BodyClass, Clearance, Terrain};
use crate::path::{CellShape, Destination, GoalField, PathView};
use crate::state::PathGoal;

/// A taut path.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Path {
    /// From the start to the end, with every corner. Where the path goes from one floor to the next, it has a
    /// [place](crate::Floors) on each.
    pub points: Vec<Vec2>,
    /// Each link that the path takes, in order.
    pub links: Vec<PathLink>,
    /// The length in metres as seen from above, saturating at the largest [`Fx`]. A link counts as a straight line.
    pub length: Fx,
    /// Whether the path reaches the goal. If not, it ends as near as the body can get.
    pub reaches_goal: bool,
}

/// A link that a [`Path`] takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct PathLink {
    /// The index in [`Path::points`] at which the path gets on the link. It lands on the next point.
    pub point: usize,
    /// The link.
    pub link: LinkId,
}

/// The direction to one goal from everywhere, as [`Navigation::Field`](crate::Navigation::Field)
/// follows it. The field keeps the map as it was when the field was made.
#[derive(Debug)]
pub struct NavigationField {
    field: Arc<GoalField>,
    terrain: Terrain,
}

impl NavigationField {
    /// Which way to go from `point`: a vector of length one, or zero at the goal. `None` where the
    /// body does not fit, or no path leads to the goal.
    pub fn direction(&self, point: Vec2) -> Option<Vec2> {
        self.field
            .at(&self.terrain, clamp_to_world(point), Fraction::ZERO, 0)
            .map(|bearing| bearing.heading.into())
    }

    /// The corners of the field's cells, for drawing. The cells are rectangles, except along
    /// slanted walls, round corners, and where a large map is thick with walls.
    pub fn cells(&self) -> Vec<Vec<Vec2>> {
        self.field.mesh.outlines()
    }
}

/// The map as the bodies of one profile meet it: with their terrain, the doors that are shut to them, and their
/// radius. [`World::map_for`] gives one.
///
/// ```
/// use lockstride::{ProfileId, Polygon, Scenario, TerrainRule, Vec2, World, Zone};
///
/// let mut scenario = Scenario::default();
/// scenario.profiles[0].terrain.push(TerrainRule::blocked("water"));
/// let lake = scenario.add_zone(Zone::new("lake", Polygon::rect(Vec2::new(4, -9), Vec2::new(6, 9))));
/// scenario.zones[lake.0 as usize].terrain = Some("water".into());
///
/// let world = World::new(&scenario)?;
/// let on_foot = world.map_for(ProfileId(0)).unwrap();
/// assert!(!on_foot.is_walkable(Vec2::new(5, 0)));
/// assert!(on_foot.find_path(Vec2::ZERO, &Vec2::new(10, 0).into()).unwrap().length > 20);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct MapView<'a> {
    world: &'a World,
    radius: Length,
    class: BodyClass,
}

impl<'a> MapView<'a> {
    /// The same for bodies of another `radius`, which is clamped to [`limits::RADIUS`]. The first query that needs a
    /// mesh for it builds one, which the world keeps.
    #[must_use]
    pub fn with_radius(self, radius: Fx) -> Self {
        let radius = radius.clamp(*limits::RADIUS.start(), *limits::RADIUS.end()).to_bits();
        Self { radius, class: BodyClass { clearance: Clearance::of(radius), ..self.class }, ..self }
    }

    fn terrain(self) -> &'a Terrain {
        self.world.terrains.of_class(self.class)
    }

    fn ask<T>(self, shape: CellShape, ask: impl FnOnce(PathView<'_>) -> T) -> T {
        self.world.paths.query(&self.world.terrains, (self.class, shape), ask)
    }

    /// Whether `point` is on ground that the bodies may use, and in no obstacle.
    pub fn is_walkable(self, point: Vec2) -> bool {
        self.terrain().is_walkable(clamp_to_world(point))
    }

    /// The point nearest to `point` at which a body is clear of walls.
    pub fn nearest_walkable(self, point: Vec2) -> Option<Vec2> {
        let mesh = self.ask(CellShape::Convex, |mut view| view.mesh());
        mesh.nearest(clamp_to_world(point), i32::MAX, |_| true).map(|spot| spot.point.into())
    }

    /// The first wall that the segment between `from` and `to` runs into. Agents are ignored. The ray starts on the
    /// floor of `from`, and follows the ground up and down any ramps toward the spot of `to`.
    pub fn cast_ray(self, from: Vec2, to: Vec2) -> Option<WallHit> {
        let ray = self.world.ray(from, to);
        let (hit, wall) = self.terrain().first_hit(ray)?;
        let (point, normal) =
            (self.terrain().floors().end_of(ray.a, hit), (wall.b - wall.a).direction().left());
        Some(WallHit {
            point: point.into(),
            normal: normal.into(),
            distance: Vec2::from(hit).distance(from),
        })
    }

    /// The path that a body would take. There is none from where it cannot be, or to a zone that does not exist.
    pub fn find_path(self, from: Vec2, goal: &Goal) -> Option<Path> {
        let (path_goal, zones) = self.path_goal_of(goal).filter(|_| self.is_walkable(from))?;
        let destination = Destination { path_goal, zone_sets: &[zones], terrain: self.terrain() };
        let path = self.ask(CellShape::Convex, |mut view| {
            view.whole_path(from.into(), self.radius, destination)
        })?;
        Some(Path {
            length: saturate(path.length(self.terrain())),
            points: path.points.into_iter().map(Into::into).collect(),
            links: path
                .links
                .into_iter()
                .map(|(point, way)| PathLink { point, link: way.link })
                .collect(),
            reaches_goal: path.reaches_goal,
        })
    }

    /// `goal` as a path goal, with the zones that it refers to as set 0. `None` if one of the zones
    /// does not exist.
    fn path_goal_of(self, goal: &Goal) -> Option<(PathGoal, Vec<ZoneId>)> {
        let (path_goal, zones) = match goal {
            Goal::Point(point) => (PathGoal::Point(clamp_to_world(*point)), Vec::new()),
            Goal::Zone(zone) => (PathGoal::Zones(0), alloc::vec![*zone]),
            Goal::Nearest(zones) => (PathGoal::Zones(0), zones.clone()),
        };
        zones.iter().all(|&zone| self.world.zone(zone).is_some()).then_some((path_goal, zones))
    }

    /// The flow field to `goal`. Each call searches the whole map. `None` if the goal names a zone that does not exist.
    pub fn field(self, goal: &Goal) -> Option<NavigationField> {
        let (path_goal, zones) = self.path_goal_of(goal)?;
        let destination = Destination { path_goal, zone_sets: &[zones], terrain: self.terrain() };
        let field = self.ask(CellShape::Rectangles, |mut view| view.field(destination));
        Some(NavigationField { field, terrain: self.terrain().clone() })
    }

    /// The ends of every wall: of the ground, of terrain that blocks the bodies, of shut doors and of obstacles. The
    /// walkable side is on the left. The far edge of open ground is not among them.
    pub fn walls(self) -> impl Iterator<Item = [Vec2; 2]> + use<> {
        let (is_open, edge) =
            (self.world.scenario().map.polygons.is_empty(), limits::COORDINATE.to_bits());
        let is_far_edge = move |Segment { a, b }: Segment| {
            is_open && ((a.x == b.x && a.x.abs() == edge) || (a.y == b.y && a.y.abs() == edge))
        };
        let walls = self.terrain().walls().into_iter().filter(move |&wall| !is_far_edge(wall));
        walls.map(|wall| [wall.a.into(), wall.b.into()])
    }

    /// The convex cells in which the centre of a body may be, for drawing.
    pub fn mesh_cells(self) -> Vec<Vec<Vec2>> {
        self.ask(CellShape::Convex, |mut view| view.mesh()).outlines()
    }

    /// The ends of each edge of the roadmap, for drawing.
    pub fn roadmap(self) -> Vec<[Vec2; 2]> {
        let roadmap = self.ask(CellShape::Convex, |mut view| view.roadmap(self.world.setup.random));
        roadmap.lines().map(|line| line.map(Into::into)).collect()
    }
}

/// The queries that take no profile are for a body that no terrain blocks, and that passes no shut door.
impl World {
    /// The map as the agents of `profile` meet it, if there is such a profile.
    pub fn map_for(&self, profile: ProfileId) -> Option<MapView<'_>> {
        let radius = self.profiles().get(usize::from(profile.0))?.radius.to_bits();
        Some(MapView { world: self, radius, class: self.terrains.class(profile.0, radius) })
    }

    fn plain_map(&self) -> MapView<'_> {
        let radius = limits::RADIUS.start().to_bits();
        MapView {
            world: self,
            radius,
            class: BodyClass { clearance: Clearance::of(radius), mobility: 0 },
        }
    }

    /// Whether `point` is on the map and in no obstacle.
    pub fn is_walkable(&self, point: Vec2) -> bool {
        self.plain_map().is_walkable(point)
    }

    /// The point nearest to `point` at which a body of `radius` is clear of walls.
    pub fn nearest_walkable(&self, point: Vec2, radius: Fx) -> Option<Vec2> {
        self.plain_map().with_radius(radius).nearest_walkable(point)
    }

    /// The first wall that the segment between `from` and `to` runs into. Agents are ignored.
    pub fn cast_ray(&self, from: Vec2, to: Vec2) -> Option<WallHit> {
        self.plain_map().cast_ray(from, to)
    }

    /// The path that a body of `radius` would take. There is none from inside a wall, or to a zone
    /// that does not exist.
    ///
    /// ```
    /// use lockstride::math::ratio;
    /// use lockstride::{Map, Polygon, Scenario, Vec2, World};
    ///
    /// let hall = Polygon::new(Polygon::rect(Vec2::new(0, 0), Vec2::new(20, 10)))
    ///     .with_hole(Polygon::rect(Vec2::new(8, 1), Vec2::new(12, 9)));
    /// let world = World::new(&Scenario::new(Map::new([hall])))?;
    /// let (from, to) = (Vec2::new(2, 5), Vec2::new(18, 5));
    /// let reaches = |radius| world.find_path(from, &to.into(), radius).unwrap().reaches_goal;
    /// assert!(reaches(ratio(1, 4)));
    /// assert!(!reaches(ratio(1, 1)), "the gaps are a metre wide");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn find_path(&self, from: Vec2, goal: &Goal, radius: Fx) -> Option<Path> {
        self.plain_map().with_radius(radius).find_path(from, goal)
    }

    /// See [`MapView::field`].
    pub fn field(&self, goal: &Goal, radius: Fx) -> Option<NavigationField> {
        self.plain_map().with_radius(radius).field(goal)
    }

    /// See [`MapView::walls`].
    pub fn walls(&self) -> impl Iterator<Item = [Vec2; 2]> {
        self.plain_map().walls()
    }

    /// See [`MapView::mesh_cells`].
    pub fn mesh_cells(&self, radius: Fx) -> Vec<Vec<Vec2>> {
        self.plain_map().with_radius(radius).mesh_cells()
    }

    /// See [`MapView::roadmap`].
    pub fn roadmap(&self, radius: Fx) -> Vec<[Vec2; 2]> {
        self.plain_map().with_radius(radius).roadmap()
    }
}
