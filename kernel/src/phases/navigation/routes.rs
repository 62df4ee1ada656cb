//! The route to an agent's goal by each way of navigating, as if no body were in the way.

use super::budget;
use super::request::Request;
use super::searches::{own_goal, route_goal};
use super::wayfinding::portal_target;
use crate::api::{Navigation, limits};
use crate::base::geometry::{Point, Segment};
use crate::base::units::Fraction;
use crate::map::TOLERANCE;
use crate::path::{Destination, MeshPoint, PathView};
use crate::state::{Approach, Build, GoalKey, NavFlags, Order, PathGoal, PortalChoice, Target};

/// Each `route_*` method fills [`Planner::corners`](super::request::Planner::corners), and returns the flags that describe the route.
impl Request<'_> {
    pub fn view(&mut self) -> PathView<'_> {
        self.paths.view(self.context.terrains, self.class)
    }

    pub fn charge(&mut self, work: u32) {
        self.work += u64::from(work);
    }

    fn is_straight_to(&mut self, end: Point) -> bool {
        let path = Segment::new(self.position, end);
        self.view().is_straight(path)
    }

    fn go_straight_to(&mut self, end: Point) {
        self.planner.corners.clear();
        self.planner.corners.push(self.terrain.floors().sheets().onto(self.position, end));
        self.link = None;
    }

    /// Makes `start` the first corner if the agent is more than a quarter of its radius off the
    /// mesh.
    pub fn lead_to(&mut self, start: MeshPoint) {
        if !(start.point - self.position).within(self.radius / 4) {
            self.planner.corners.insert(0, start.point);
        }
    }

    /// The route to the next portal between two rooms, which is a doorway and not an edge of the mesh.
    /// `None` unless the agent goes room by room and has such a portal to go to.
    pub fn route_to_portal(&mut self) -> Option<NavFlags> {
        let (setup, agents, row) = (self.context.setup, &self.state.agents, self.row);
        let goes_by_rooms = setup.temper(agents.profile[row]).finds_way()
            && !self.terrain.mobility().flies
            && matches!(agents.order[row], Order::Point { .. } | Order::Zones { .. })
            && !agents.is(row, NavFlags::REACHED)
            && agents.active_approach(row).is_none();
        let terrain = goes_by_rooms.then_some(self.terrain)?;
        self.planner.wayfinder.decide(setup, terrain, self.state, row);
        self.charge(self.planner.wayfinder.work + 2);
        let end = portal_target(terrain, self.state, row, self.state.agents.way.get(row).ahead()?);
        if self.is_straight_to(end) {
            self.go_straight_to(end);
        } else if self.search(PathGoal::Point(end)).contains(NavFlags::CUT_OFF) {
            self.state.agents.way.set(row, PortalChoice::Direct);
            return None;
        }
        Some(NavFlags::PARTIAL)
    }

    /// The route by flow field or roadmap, if the agent's profile asks for one and the path bends.
    pub fn route_by_profile(&mut self) -> Option<NavFlags> {
        let (agents, row) = (&self.state.agents, self.row);
        let navigation = self.context.setup.profile(agents.profile[row]).navigation;
        // Neither knows of links, and a roadmap does not lead over seams.
        let applies = navigation != Navigation::Mesh
            && self.terrain.links().is_empty()
            && (navigation == Navigation::Field || self.terrain.floors().is_flat())
            && !agents.is(row, NavFlags::REACHED | NavFlags::MESH_ONLY)
            && agents.active_approach(row).is_none()
            && match agents.order[row] {
                Order::Point { .. } => !self.is_straight_to(agents.goal[row]),
                order => matches!(order, Order::Zones { .. }),
            };
        match navigation {
            Navigation::Roadmap if applies => self.route_on_roadmap(),
            Navigation::Field if applies => self.route_in_field(),
            _ => None,
        }
    }

    /// Asks for what has yet to be built. Returns whether it could be finished at once.
    fn ask_for(&mut self, build: Build) -> bool {
        self.planner.ask_for(build, self.context, self.state, self.paths)
    }

    /// `None` if the roadmap is being built or offers no route, or the list of trees is full.
    fn route_on_roadmap(&mut self) -> Option<NavFlags> {
        let (setup, terrain) = (self.context.setup, self.terrain);
        let key = GoalKey::of(self.context.terrains, &self.state.agents, self.row);
        if !self.state.globals.builds.has_roadmap(key.class)
            && !self.ask_for(Build::Roadmap(key.class))
        {
            return None;
        }
        let Some(is_new) = budget::list_tree(self.state, setup.clock, key) else {
            self.charge(2);
            return None;
        };
        let growing = if is_new { self.view().roadmap(setup.random).tree_work() } else { 0 };
        self.charge(16 + growing);
        let mut view = self.paths.view(self.context.terrains, self.class);
        let start = view.start_near(self.position, self.radius)?;
        let destination = Destination {
            path_goal: key.path_goal,
            zone_sets: &self.state.globals.zone_sets,
            terrain,
        };
        let sight_tests =
            view.roadmap_route(setup.random, start, destination, &mut self.planner.corners);
        self.paths.trim(&self.state.globals, limits::TREES as usize);
        self.charge(4 * sight_tests?);
        self.lead_to(start);
        Some(NavFlags::empty())
    }

    /// `None` if the field is being built or has no direction here, its next corner is the last, or the
    /// list of fields is full.
    fn route_in_field(&mut self) -> Option<NavFlags> {
        let (terrain, key) =
            (self.terrain, GoalKey::of(self.context.terrains, &self.state.agents, self.row));
        self.charge(2);
        if !self.state.globals.fields.contains(&key) && !self.ask_for(Build::Field(key)) {
            return None;
        }
        let sample = self.paths.field(key)?.at(terrain, self.position, Fraction::ZERO, 0)?;
        (!sample.is_last).then(|| {
            self.go_straight_to(sample.corner);
            NavFlags::PARTIAL | NavFlags::IN_FIELD
        })
    }

    /// The route on the mesh, all the way to the agent's own goal.
    pub fn whole_route(&mut self) -> NavFlags {
        self.is_whole = true;
        self.route_on_mesh()
    }

    /// The route on the navigation mesh, which is also the fallback for the other kinds.
    pub fn route_on_mesh(&mut self) -> NavFlags {
        let (agents, row) = (&self.state.agents, self.row);
        let (own, shared) = (own_goal(agents, row), route_goal(agents, row));
        let apart = if own == shared { NavFlags::empty() } else { NavFlags::APART };
        let is_in = |set: u32| {
            let zones = &self.state.globals.zone_sets[set as usize];
            self.terrain.zones().any_contains(zones, self.position)
        };
        if matches!(own, PathGoal::Zones(set) if is_in(set)) {
            self.planner.corners.clear();
            self.link = None;
            self.charge(1);
            return apart;
        } else if let Some(goal) = self.nearest_point_of(own)
            && self.is_straight_to(goal)
        {
            self.go_straight_to(goal);
            self.charge(2);
            return apart;
        }
        // A member of a formation takes the shared route to the anchor while that has corners. Then
        // it leaves for its own slot.
        if own != shared
            && !self.is_whole
            && !self.search(shared).contains(NavFlags::CUT_OFF)
            && (self.planner.corners.len() > 1 || self.link.is_some())
        {
            return NavFlags::PARTIAL;
        }
        let mut flags = self.search(own);
        if flags.contains(NavFlags::CUT_OFF) && self.ends_in_reach() {
            flags -= NavFlags::CUT_OFF;
        }
        flags | apart
    }

    /// Where a straight walk to `path_goal` would end. `None` for zones, which a crowd should enter abreast.
    fn nearest_point_of(&self, path_goal: PathGoal) -> Option<Point> {
        match path_goal {
            PathGoal::Point(goal) => Some(goal),
            PathGoal::Zones(_) => None,
            PathGoal::Obstacle(id) => {
                let obstacle = Target::Obstacle(id).locate(
                    self.context.terrains,
                    &self.state.agents,
                    self.row,
                )?;
                let wall = obstacle.nearest(self.position);
                let back = self.terrain.floors().sheets().offset(wall, self.position);
                Some(self.terrain.floors().end_of(wall, wall + back.capped(self.radius)))
            }
        }
    }

    /// Whether the route, though short of its goal, ends near enough to touch the agent's leader, or in range
    /// of its target.
    fn ends_in_reach(&self) -> bool {
        let (terrains, agents, row) = (self.context.terrains, &self.state.agents, self.row);
        if self.planner.corners.is_empty() {
            return false;
        }
        let end =
            self.terrain.floors().end_of_route(self.position, self.planner.corners.iter().copied());
        if let Order::Follow { touching, .. } = agents.order[row] {
            return (end - agents.goal[row]).within(touching.raw() + TOLERANCE / 2);
        }
        agents.active_approach(row).is_some_and(|approach| {
            let from_any_distance = Approach { min_range: 0, ..approach };
            let target = approach.target.locate(terrains, agents, row);
            !agents.has_place(row)
                && target.is_some_and(|it| from_any_distance.is_met(&it, end, self.radius))
        })
    }
}
