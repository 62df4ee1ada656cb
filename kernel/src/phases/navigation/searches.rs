//! Searches of the mesh, and how agents share them.

use super::budget;
use super::request::{Planner, Request};
use crate::base::geometry::{Point, Segment};
use crate::base::randomness::id_byte;
use crate::path::{Destination, Lane, MeshPoint, MeshRoute, RouteOptions};
use crate::state::{
    Agents, Approach, GoalKey, GoalTally, NavFlags, Order, PathGoal, SearchCharge, Target,
    anchor_at, packed_radius,
};

/// At least this many agents with one path goal share a search.
const MIN_SHARING: u32 = 4;
/// With at least this many agents for one path goal, each keeps to its own lane around corners.
const MIN_FOR_LANES: u32 = 16;
/// With at least this many agents for one path goal, each gets its route [`WINDOW`] corners at a
/// time.
const MIN_FOR_WINDOW: u32 = 64;
const WINDOW: usize = 8;
/// While more agents need a route than the budget can serve, each that shares a search first gets one through
/// only this many portals.
const FIRST_PORTALS: usize = 12;
/// How wide the lanes spread together, in tenths of the radius of the agents packed into one disc.
const STREAM_WIDTH_TENTHS: i32 = 5;

impl Request<'_> {
    /// Searches the mesh for a route to `path_goal`.
    pub fn search(&mut self, path_goal: PathGoal) -> NavFlags {
        self.planner.corners.clear();
        self.link = None;
        self.try_search(path_goal).unwrap_or_else(|| {
            self.charge(16);
            NavFlags::CUT_OFF
        })
    }

    /// Returns `None` if the agent is too far from the mesh, or its island has no point to head
    /// for.
    fn try_search(&mut self, path_goal: PathGoal) -> Option<NavFlags> {
        let (position, radius) = (self.position, self.radius);
        let start = self.view().start_near(position, radius)?;
        let options = self.options_for(path_goal);
        let key = GoalKey { path_goal, class: self.class };
        let borrowed = self.search_to_borrow(key).filter(|_| options.is_shared);
        let route = match (path_goal, borrowed.and_then(|key| self.trace(start, key, options))) {
            (PathGoal::Point(goal), Some(route)) if !route.is_cut_off => {
                if !route.is_partial {
                    self.lead_on_to(goal);
                }
                route
            }
            _ => self.trace(start, key, options)?,
        };
        self.lead_to(start);
        self.link = route.link;
        let mut flags = NavFlags::empty();
        flags.set(NavFlags::CUT_OFF, route.is_cut_off && route.link.is_none());
        flags.set(NavFlags::PARTIAL, route.is_partial);
        flags.set(
            NavFlags::STALE,
            route.is_partial && route.link.is_none() && options.portals == FIRST_PORTALS,
        );
        Some(flags)
    }

    /// How to search, given how many agents share `path_goal`.
    fn options_for(&mut self, path_goal: PathGoal) -> RouteOptions {
        let (agents, Planner { census, requests, is_rushed, .. }) =
            (&self.state.agents, &mut *self.planner);
        if census.is_empty() {
            census.take(agents, requests.iter().map(|&row| route_goal(agents, row)), route_goal);
        }
        let GoalTally { members, area, .. } = census.of(path_goal);
        let takes_parts = members >= MIN_FOR_WINDOW && !self.is_whole;
        let is_brief =
            takes_parts && *is_rushed && agents.is(self.row, NavFlags::UNPLANNED | NavFlags::LOST);
        RouteOptions {
            is_shared: members >= MIN_SHARING,
            window: if takes_parts { WINDOW } else { usize::MAX },
            portals: if is_brief { FIRST_PORTALS } else { usize::MAX },
            lane: (members >= MIN_FOR_LANES && !is_brief).then(|| Lane {
                width: packed_radius(area, STREAM_WIDTH_TENTHS).min(32 * self.radius),
                share: id_byte(agents.id[self.row]),
            }),
        }
    }

    /// A shared search that has been paid for, and whose goal is in sight of that of `key` and nearer to it
    /// than a quarter of the way there. So a horde needs no new search for each step of its quarry. Of
    /// several, the one that has spread farthest is tried.
    fn search_to_borrow(&self, key: GoalKey) -> Option<GoalKey> {
        let PathGoal::Point(goal) = key.path_goal else { return None };
        let leeway = self.terrain.floors().sheets().offset(self.position, goal).length() / 4;
        let offers = self.state.globals.searches.iter().filter_map(|charge| {
            let PathGoal::Point(end) = charge.key.path_goal else { return None };
            let is_like = charge.key.class == key.class;
            (is_like && (end - goal).within(leeway)).then_some((charge.work, end))
        });
        let is_open =
            |end| self.terrain.can_sweep_disc(Segment::new(end, goal), self.class.clearance.hard());
        let mut best = None;
        for offer in offers.rev() {
            if best.is_none_or(|best| offer > best) && (offer.1 == goal || is_open(offer.1)) {
                best = Some(offer);
            }
        }
        let (_, end) = best.filter(|&(_, end)| end != goal)?;
        Some(GoalKey { path_goal: PathGoal::Point(end), ..key })
    }

    /// Carries a route on from its end to `goal`, which is in sight of that.
    fn lead_on_to(&mut self, goal: Point) {
        let corners = &mut self.planner.corners;
        let Some(end) = corners.pop() else { return };
        let floors = self.terrain.floors();
        let (from, goal) = (
            floors.end_of_route(self.position, corners.iter().copied()),
            floors.sheets().onto(end, goal),
        );
        let is_bypassed =
            self.terrain.has_shortcut([from, end, goal], self.class.clearance.sight());
        corners.extend((!is_bypassed).then_some(end).into_iter().chain([goal]));
        self.charge(4);
    }

    /// Fills [`Planner::corners`] from the search of `key`, and charges for it.
    fn trace(
        &mut self,
        start: MeshPoint,
        key: GoalKey,
        options: RouteOptions,
    ) -> Option<MeshRoute> {
        let (terrain, globals) = (self.terrain, &mut self.state.globals);
        let mut view = self.paths.view(self.context.terrains, self.class);
        let destination =
            Destination { path_goal: key.path_goal, zone_sets: &globals.zone_sets, terrain };
        let route = view.mesh_route(start, destination, options, &mut self.planner.corners)?;
        let mut search_work = route.search_work;
        if options.is_shared {
            let (charge, capacity) =
                (SearchCharge::new(key, search_work), budget::searches_on(&view.mesh()));
            search_work = budget::list_search(globals, charge, route.reach, capacity);
            self.paths.trim(globals, capacity);
        }
        self.charge(search_work + route.trace_work);
        Some(route)
    }
}

/// Where the agent's own route is to end.
pub(super) fn own_goal(agents: &Agents, row: usize) -> PathGoal {
    match agents.active_approach(row) {
        Some(Approach { target: Target::Obstacle(id), .. })
            if agents.order[row].has_goal() && !agents.has_place(row) =>
        {
            PathGoal::Obstacle(id)
        }
        _ => agents.path_goal(row),
    }
}

/// The path goal that the agent's route leads to. Members of a formation share its anchor as their
/// path goal, until each leaves for its own slot.
pub(super) fn route_goal(agents: &Agents, row: usize) -> PathGoal {
    match agents.order[row] {
        Order::Formation { anchor, .. } if !agents.is(row, NavFlags::APART) => {
            PathGoal::Point(anchor_at(anchor))
        }
        _ => own_goal(agents, row),
    }
}
