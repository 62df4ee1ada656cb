//! Queries about where a body of some size can go.

use alloc::sync::Arc;
use alloc::vec::Vec;

use super::World;
use super::query::clamp_to_world;
use crate::api::{Goal, ZoneId, limits};
use crate::base::math::{Fx, Vec2, saturate};
use crate::base::units::{Fraction, Length};
use crate::map::{BodyClass, Terrain};
use crate::path::{Destination, GoalField, PathView};
use crate::state::PathGoal;

/// A taut path.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Path {
    /// From the start to the end, with every corner.
    pub points: Vec<Vec2>,
    /// The length in metres, saturating at the largest [`Fx`].
    pub length: Fx,
    /// Whether the path reaches the goal. If not, it ends as near as the body can get.
    pub reaches_goal: bool,
}

/// The direction to one goal from everywhere, as [`Navigation::Field`](crate::Navigation::Field)
/// follows it. The field keeps the doors and obstacles as they stood when it was made.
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
    /// slanted walls and round corners.
    pub fn cells(&self) -> Vec<Vec<Vec2>> {
        self.field.mesh.outlines()
    }
}

fn clamped_radius(radius: Fx) -> Length {
    radius.clamp(*limits::RADIUS.start(), *limits::RADIUS.end()).to_bits()
}

impl World {
    /// The point nearest to `point` at which a body of `radius` is clear of walls.
    ///
    /// Here and in [`find_path`](Self::find_path), `radius` is clamped to [`limits::RADIUS`], and a
    /// radius that no profile or agent has builds a mesh at each call.
    pub fn nearest_walkable(&self, point: Vec2, radius: Fx) -> Option<Vec2> {
        let mesh = self.ask_paths(radius, |mut view| view.mesh());
        mesh.nearest(clamp_to_world(point), i32::MAX, |_| true).map(|spot| spot.point.into())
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
        let (path_goal, zones) = self.path_goal_of(goal).filter(|_| self.is_walkable(from))?;
        let destination = Destination { path_goal, zone_sets: &[zones], terrain: &self.terrain };
        let (points, reaches_goal) = self.ask_paths(radius, |mut view| {
            view.whole_path(from.into(), clamped_radius(radius), destination)
        })?;
        let length =
            saturate(points.windows(2).map(|leg| i64::from((leg[1] - leg[0]).length())).sum());
        Some(Path { points: points.into_iter().map(Into::into).collect(), length, reaches_goal })
    }

    /// `goal` as a path goal, with the zones that it refers to as set 0. `None` if one of the zones
    /// does not exist.
    fn path_goal_of(&self, goal: &Goal) -> Option<(PathGoal, Vec<ZoneId>)> {
        let (path_goal, zones) = match goal {
            Goal::Point(point) => (PathGoal::Point(clamp_to_world(*point)), Vec::new()),
            Goal::Zone(zone) => (PathGoal::Zones(0), alloc::vec![*zone]),
            Goal::Nearest(zones) => (PathGoal::Zones(0), zones.clone()),
        };
        zones
            .iter()
            .all(|zone| (zone.0 as usize) < self.terrain.zones().len())
            .then_some((path_goal, zones))
    }

    /// The ends of each link of the roadmap for a body of `radius`, for drawing.
    pub fn roadmap(&self, radius: Fx) -> Vec<[Vec2; 2]> {
        self.ask_paths(radius, |mut view| view.roadmap(self.setup.random))
            .lines()
            .map(|line| line.map(Into::into))
            .collect()
    }

    /// The convex cells in which the centre of a body of `radius` may be, for drawing.
    pub fn mesh_cells(&self, radius: Fx) -> Vec<Vec<Vec2>> {
        self.ask_paths(radius, |mut view| view.mesh()).outlines()
    }

    /// The flow field to `goal` for a body of `radius`. Each call searches the whole map. `None` if
    /// the goal names a zone that does not exist.
    pub fn field(&self, goal: &Goal, radius: Fx) -> Option<NavigationField> {
        let (path_goal, zones) = self.path_goal_of(goal)?;
        let destination = Destination { path_goal, zone_sets: &[zones], terrain: &self.terrain };
        let field = self.ask_paths(radius, |mut view| view.field(destination));
        Some(NavigationField { field, terrain: self.terrain.clone() })
    }

    /// Runs `ask` on the path view for a body of `radius`, and caches nothing.
    fn ask_paths<T>(&self, radius: Fx, ask: impl FnOnce(PathView<'_>) -> T) -> T {
        self.paths.query(&self.terrain, BodyClass::of(clamped_radius(radius)), ask)
    }
}
