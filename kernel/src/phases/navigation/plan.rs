//! Gives routes to the agents that need one, within a budget of work for the tick.
//!
//! The budget is charged from the state alone. So a world that was just restored, and has no search
//! cached, serves the same agents in the same tick as the one that was saved.

use alloc::vec::Vec;

use super::budget;
use super::wayfinding::{Wayfinder, portal_target};
use crate::api::{AgentId, Event, Navigation};
use crate::base::geometry::{Point, Segment};
use crate::base::randomness::id_byte;
use crate::base::units::{Fraction, Length};
use crate::map::{BodyClass, Rooms, TOLERANCE};
use crate::path::{Destination, Lane, MeshPoint, PathCache, PathView, RouteOptions};
use crate::state::{
    Agents, GoalCensus, GoalKey, GoalTally, NavFlags, Order, PathGoal, PortalChoice, RouteCorners,
    SearchCharge, SearchKey, State, TickContext, anchor_at, packed_radius,
};

/// At least this many agents with one path goal share a search.
const MIN_SHARING: u32 = 4;
/// With at least this many agents for one path goal, each keeps to its own lane around corners.
const MIN_FOR_LANES: u32 = 16;
/// With at least this many agents for one path goal, each gets its route [`WINDOW`] corners at a
/// time.
const MIN_FOR_WINDOW: u32 = 64;
const WINDOW: usize = 8;
/// How wide the lanes spread together, in tenths of the radius of the agents packed into one disc.
const STREAM_WIDTH_TENTHS: i32 = 5;

/// Scratch buffers for planning, reused between ticks.
#[derive(Debug, Default)]
pub(super) struct Planner {
    wayfinder: Wayfinder,
    /// How many agents share each path goal of `requests`. Counted when the first search needs it.
    census: GoalCensus,
    /// The rows that need a route, in the order in which they are served.
    requests: Vec<usize>,
    /// The route that was just found.
    corners: Vec<Point>,
    /// Whether the flow fields that nobody follows have been dropped in this tick.
    are_fields_pruned: bool,
}

/// The planning of one agent's route.
struct Request<'a> {
    context: TickContext<'a>,
    state: &'a mut State,
    paths: &'a mut PathCache,
    planner: &'a mut Planner,
    row: usize,
    position: Point,
    radius: Length,
    class: BodyClass,
    /// The work charged to the budget for this request so far, failed attempts included.
    work: u64,
}

impl Planner {
    /// Plans routes until `budget` is spent. The next tick resumes at the first agent left
    /// unserved.
    pub fn plan(
        &mut self,
        context: TickContext<'_>,
        state: &mut State,
        paths: &mut PathCache,
        budget: u64,
        events: &mut Vec<Event>,
    ) {
        paths.sync_fields(context.terrain, &state.globals);
        self.list_requests(state);
        let mut spent = 0;
        for index in 0..self.requests.len() {
            let (row, agents) = (self.requests[index], &state.agents);
            if spent >= budget {
                *state.globals.planning_cursor = agents.id[row];
                break;
            }
            let (position, radius, class) =
                (agents.position[row], agents.radius[row], agents.class(row));
            let planner = &mut *self;
            let mut request =
                Request { context, state, paths, planner, row, position, radius, class, work: 0 };
            let flags = (request.route_to_portal())
                .or_else(|| request.route_by_profile())
                .unwrap_or_else(|| request.route_on_mesh());
            spent += request.work;

            let agents = &mut state.agents;
            if flags.contains(NavFlags::CUT_OFF)
                && !agents.is(row, NavFlags::CUT_OFF)
                && agents.order[row].has_goal()
                && !agents.is_diverted(row)
            {
                events.push(Event::Unreachable(AgentId(agents.id[row])));
            }
            self.assign(agents, row, flags);
        }
    }

    /// Fills `requests`: first the agents with no usable route, then those with a stale one. Each
    /// part is in id order, starting from the planning cursor and wrapping round.
    fn list_requests(&mut self, state: &State) {
        let agents = &state.agents;
        self.requests.clear();
        self.census.clear();
        self.are_fields_pruned = false;
        let all_flags = agents.course.iter().fold(NavFlags::empty(), |all, &one| all | one);
        if !all_flags.intersects(NavFlags::WANTS_ROUTE) {
            return;
        }
        let first = agents.id.partition_point(|&id| id < *state.globals.planning_cursor);
        let wanting = (first..agents.len())
            .chain(0..first)
            .filter(|&row| agents.is(row, NavFlags::WANTS_ROUTE));
        let is_urgent = |row: &usize| agents.is(*row, NavFlags::UNPLANNED | NavFlags::LOST);
        self.requests
            .extend(wanting.clone().filter(is_urgent).chain(wanting.filter(|row| !is_urgent(row))));
    }

    /// Makes `corners` the agent's route.
    fn assign(&self, agents: &mut Agents, row: usize, flags: NavFlags) {
        let outdated =
            NavFlags::WANTS_ROUTE | NavFlags::PARTIAL | NavFlags::IN_FIELD | NavFlags::CUT_OFF;
        let mut course = (agents.course[row] - outdated) | flags;
        let (waypoint, rest) =
            self.corners.split_first().map_or((agents.position[row], &[][..]), |(&a, b)| (a, b));
        // An agent that rests as near to an unreachable goal as it can get stays at rest, if the
        // new route ends where the old one did.
        let end = agents.route_end(row);
        let is_same_end = self.corners.last().is_none_or(|&last| (last - end).within(TOLERANCE));
        if !(flags.contains(NavFlags::CUT_OFF) && agents.is(row, NavFlags::CUT_OFF) && is_same_end)
        {
            course -= NavFlags::SETTLED;
        }
        agents.course.set(row, course);
        agents.waypoint.set(row, waypoint);
        agents.route.set(row, RouteCorners::new(rest.iter().rev().copied().collect()));
    }
}

/// Each `route_*` method fills [`Planner::corners`], and returns the flags that describe the route.
impl Request<'_> {
    fn view(&mut self) -> PathView<'_> {
        self.paths.view(self.context.terrain, self.class)
    }

    fn charge(&mut self, work: u32) {
        self.work += u64::from(work);
    }

    fn is_straight_to(&mut self, end: Point) -> bool {
        let path = Segment::new(self.position, end);
        self.view().is_straight(path)
    }

    fn go_straight_to(&mut self, end: Point) {
        self.planner.corners.clear();
        self.planner.corners.push(end);
    }

    /// Makes `start` the first corner if the agent is more than a quarter of its radius off the
    /// mesh.
    fn lead_to(&mut self, start: MeshPoint) {
        if !(start.point - self.position).within(self.radius / 4) {
            self.planner.corners.insert(0, start.point);
        }
    }

    /// The route to the next portal between two rooms, which is a doorway and not an edge of the mesh.
    /// `None` unless the agent goes room by room and has such a portal to go to.
    fn route_to_portal(&mut self) -> Option<NavFlags> {
        let (setup, agents, row) = (self.context.setup, &self.state.agents, self.row);
        let goes_by_rooms = |_: &&Rooms| {
            setup.temper(agents.profile[row]).finds_way()
                && matches!(agents.order[row], Order::Point { .. } | Order::Zones { .. })
                && !agents.is(row, NavFlags::REACHED)
        };
        let rooms = setup.rooms.as_deref().filter(goes_by_rooms)?;
        self.planner.wayfinder.decide(setup, rooms, self.state, row);
        self.charge(self.planner.wayfinder.work + 2);
        let end = portal_target(rooms, self.state, row, self.state.agents.way.get(row).ahead()?);
        if self.is_straight_to(end) {
            self.go_straight_to(end);
        } else if self.search(PathGoal::Point(end)).contains(NavFlags::CUT_OFF) {
            self.state.agents.way.set(row, PortalChoice::Direct);
            return None;
        }
        Some(NavFlags::PARTIAL)
    }

    /// The route by flow field or roadmap, if the agent's profile asks for one and the path bends.
    fn route_by_profile(&mut self) -> Option<NavFlags> {
        let (agents, row) = (&self.state.agents, self.row);
        let navigation = self.context.setup.profile(agents.profile[row]).navigation;
        let applies = navigation != Navigation::Mesh
            && !agents.is(row, NavFlags::REACHED | NavFlags::DEMOTED | NavFlags::OFF_FIELD)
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

    /// `None` if the list of trees is full, or the roadmap offers no route.
    fn route_on_roadmap(&mut self) -> Option<NavFlags> {
        let TickContext { setup, terrain, .. } = self.context;
        let key = GoalKey::of(&self.state.agents, self.row);
        let Some(is_new) = budget::list_tree(self.state, setup.clock, key) else {
            self.charge(2);
            return None;
        };
        let growing = if is_new { self.view().roadmap(setup.random).work() } else { 0 };
        self.charge(16 + growing);
        let mut view = self.paths.view(terrain, self.class);
        let start = view.start_near(self.position, self.radius)?;
        let destination = Destination {
            path_goal: key.path_goal,
            zone_sets: &self.state.globals.zone_sets,
            terrain,
        };
        let sight_tests =
            view.roadmap_route(setup.random, start, destination, &mut self.planner.corners);
        self.paths.trim(&self.state.globals);
        self.charge(4 * sight_tests?);
        self.lead_to(start);
        Some(NavFlags::empty())
    }

    /// `None` if the list of fields is full, the field has no direction here, or its next corner is
    /// the last.
    fn route_in_field(&mut self) -> Option<NavFlags> {
        let (terrain, key) = (self.context.terrain, GoalKey::of(&self.state.agents, self.row));
        let is_pruned = &mut self.planner.are_fields_pruned;
        let building = budget::list_field(self.state, self.paths, terrain, key, is_pruned);
        self.charge(2 + building);
        let sample = self.paths.field(key)?.at(terrain, self.position, Fraction::ZERO, 0)?;
        (!sample.is_last).then(|| {
            self.go_straight_to(sample.corner);
            NavFlags::PARTIAL | NavFlags::IN_FIELD
        })
    }

    /// The route on the navigation mesh, which is also the fallback for the other kinds.
    fn route_on_mesh(&mut self) -> NavFlags {
        let (agents, row) = (&self.state.agents, self.row);
        let (own, shared) = (agents.path_goal(row), route_goal(agents, row));
        let apart = if own == shared { NavFlags::empty() } else { NavFlags::APART };
        let is_in = |set: u32| {
            let zones = &self.state.globals.zone_sets[set as usize];
            self.context.terrain.zones().any_contains(zones, self.position)
        };
        if matches!(own, PathGoal::Zones(set) if is_in(set)) {
            self.planner.corners.clear();
            self.charge(1);
            return apart;
        } else if let PathGoal::Point(goal) = own
            && self.is_straight_to(goal)
        {
            self.go_straight_to(goal);
            self.charge(2);
            return apart;
        }
        // A member of a formation takes the shared route to the anchor while that has corners. Then
        // it leaves for its own slot.
        if own != shared
            && !self.search(shared).contains(NavFlags::CUT_OFF)
            && self.planner.corners.len() > 1
        {
            return NavFlags::PARTIAL;
        }
        let mut flags = self.search(own);
        // A follower is not cut off if its route ends near enough to touch its leader.
        if let Order::Follow { touching, .. } = self.state.agents.order[row]
            && let Some(&end) = self.planner.corners.last()
            && (end - self.state.agents.goal[row]).within(touching.raw() + TOLERANCE / 2)
        {
            flags -= NavFlags::CUT_OFF;
        }
        flags | apart
    }

    /// Searches the mesh for a route to `path_goal`.
    fn search(&mut self, path_goal: PathGoal) -> NavFlags {
        self.planner.corners.clear();
        self.try_search(path_goal).unwrap_or_else(|| {
            self.charge(16);
            NavFlags::CUT_OFF
        })
    }

    /// Returns `None` if the agent is too far from the mesh, or its island has no point to head
    /// for.
    fn try_search(&mut self, path_goal: PathGoal) -> Option<NavFlags> {
        let (terrain, agents, class) = (self.context.terrain, &self.state.agents, self.class);
        let Planner { census, requests, corners, .. } = self.planner;
        let mut view = self.paths.view(terrain, class);
        let start = view.start_near(self.position, self.radius)?;
        if census.is_empty() {
            census.take(agents, requests.iter().map(|&row| route_goal(agents, row)), route_goal);
        }
        let GoalTally { members, area, .. } = census.of(path_goal);
        let options = RouteOptions {
            is_shared: members >= MIN_SHARING,
            window: if members >= MIN_FOR_WINDOW { WINDOW } else { usize::MAX },
            lane: (members >= MIN_FOR_LANES).then(|| Lane {
                width: packed_radius(area, STREAM_WIDTH_TENTHS).min(32 * self.radius),
                share: id_byte(agents.id[self.row]),
            }),
        };
        let globals = &mut self.state.globals;
        let destination = Destination { path_goal, zone_sets: &globals.zone_sets, terrain };
        let route = view.mesh_route(start, destination, options, corners)?;
        let mut search_work = route.search_work;
        if options.is_shared {
            let mesh = view.mesh();
            let key = SearchKey { path_goal, class, island: mesh.cell(start.cell).island };
            search_work =
                budget::list_search(globals, &mesh, SearchCharge { key, work: search_work });
            self.paths.trim(globals);
        }
        self.charge(search_work + route.trace_work);
        self.lead_to(start);
        let mut flags = NavFlags::empty();
        flags.set(NavFlags::CUT_OFF, route.is_cut_off);
        flags.set(NavFlags::PARTIAL, route.is_partial);
        Some(flags)
    }
}

/// The path goal that the agent's route leads to. Members of a formation share its anchor as their
/// path goal, until each leaves for its own slot.
fn route_goal(agents: &Agents, row: usize) -> PathGoal {
    match agents.order[row] {
        Order::Formation { anchor, .. } if !agents.is(row, NavFlags::APART) => {
            PathGoal::Point(anchor_at(anchor))
        }
        _ => agents.path_goal(row),
    }
}
