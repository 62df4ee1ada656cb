//! Gives routes to the agents that need one, within a budget of work for the tick.
//!
//! The budget is charged from the state alone. So a world that was just restored, and has no search
//! cached, serves the same agents in the same tick as the one that was saved.

use alloc::vec::Vec;

use super::refuges::NoRefuge;
use super::request::{Planner, Request, Route};
use crate::api::{AgentId, Event};
use crate::map::TOLERANCE;
use crate::path::PathCache;
use crate::state::{
    AdviceFlags, Headway, Hindrance, NavFlags, RouteCorners, State, TickContext, Transit, end_yield,
};

/// Mending new routes from end to end takes one part in this many of the budget, and so does looking
/// along the old ones.
const MENDING_SHARE: u64 = 12;
/// Building flow fields and roadmaps may take one part in this many of the budget, on top of it.
const BUILDING_SHARE: u64 = 2;
/// About the work of tracing one route from a shared search.
const USUAL_WORK: u64 = 128;

impl Planner {
    /// Plans routes until `budget` is spent. The next tick resumes at the first agent left
    /// unserved. Part of what remains goes on looking along the other agents' routes.
    pub fn plan(
        &mut self,
        context: TickContext<'_>,
        state: &mut State,
        paths: &mut PathCache,
        budget: u64,
        events: &mut Vec<Event>,
    ) {
        paths.sync_fields(context.terrains, &state.globals);
        self.firm.update(context.setup, &state.agents);
        self.detours.forget();
        self.wayfinder.begin_tick();
        self.mending_budget = budget / MENDING_SHARE;
        self.building_budget = budget.div_ceil(BUILDING_SHARE).min(u32::MAX.into()) as u32;
        self.are_fields_pruned = false;
        self.continue_builds(context, state, paths);
        self.retry_blocked(context, state);
        self.list_requests(state, budget);
        let mut spent = 0;
        for index in 0..self.requests.len() {
            let row = self.requests[index];
            if spent >= budget {
                *state.globals.planning_cursor = state.agents.id[row];
                break;
            }
            let mut request = Request::new(context, state, paths, self, row);
            if !(request.awaits_winner() || request.state.agents.is_on_link(row)) {
                let route = request.find_route();
                request.assign(route, events);
                spent += request.work;
            }
        }
        self.spare_budget = budget.saturating_sub(spent);
        let share = (budget / MENDING_SHARE).min(self.spare_budget);
        self.look_ahead(context, state, paths, share, events);
    }

    /// Fills `requests`: first the agents that stand for want of a route, then those that have lost
    /// theirs, and then those with a stale one. Each part is in id order, starting from the planning cursor
    /// and wrapping round.
    fn list_requests(&mut self, state: &State, budget: u64) {
        let agents = &state.agents;
        self.requests.clear();
        self.census.clear();
        self.is_rushed = false;
        let all_flags = agents.course.iter().fold(NavFlags::empty(), |all, &one| all | one);
        if !all_flags.intersects(NavFlags::WANTS_ROUTE) {
            // Only loading asks for a route for everybody.
            return self.requests.shrink_to(1024.max(agents.len() / 8));
        }
        let first = agents.id.partition_point(|&id| id < *state.globals.planning_cursor);
        let mut listed = NavFlags::empty();
        for need in [NavFlags::UNPLANNED, NavFlags::LOST, NavFlags::STALE] {
            self.is_rushed = self.requests.len() as u64 * USUAL_WORK > budget;
            let is_deferred =
                need == NavFlags::STALE && state.globals.builds.defers_stale_routes(state.tick);
            if all_flags.contains(need) && !is_deferred {
                let has_need = |&row: &usize| agents.course[row] & (listed | need) == need;
                self.requests.extend((first..agents.len()).chain(0..first).filter(has_need));
            }
            listed |= need;
        }
    }
}

impl Request<'_> {
    fn find_route(&mut self) -> Route {
        self.link = None;
        let advice = &mut self.state.agents.advice;
        advice.set(self.row, advice.get(self.row).with(AdviceFlags::FOLLOWED, false));
        let (agents, row) = (&self.state.agents, self.row);
        let mut cornered = Some(agents.hindrance.get(row)).filter(|known| known.has_no_refuge());
        if agents.is(row, NavFlags::YIELDING) {
            let has_pressed_in_vain = (agents.winners(row))
                .any(|winner| agents.headway.get(winner).strikes() >= Headway::INSISTING);
            match self.route_to_refuge() {
                Ok(route) => return route,
                Err(NoRefuge::ForNow) => {}
                Err(NoRefuge::AtAll) if has_pressed_in_vain => cornered = Some(Hindrance::Wedged),
                Err(NoRefuge::AtAll) => cornered = Some(Hindrance::Cornered),
            }
            end_yield(&mut self.state.agents, row);
        }
        let flags = (self.route_to_portal())
            .or_else(|| self.route_by_profile())
            .unwrap_or_else(|| self.route_on_mesh());
        let route = self.mended(flags.into());
        let hindrance = cornered.filter(|_| route.hindrance == Hindrance::None);
        Route { hindrance: hindrance.unwrap_or(route.hindrance), ..route }
    }

    /// Makes [`Planner::corners`] the agent's route, and reports if that does not lead to the goal.
    pub fn assign(&mut self, route: Route, events: &mut Vec<Event>) {
        let (row, Route { flags, hindrance }) = (self.row, route);
        if self.is_still_blocked(route) {
            return self.state.agents.unmark(row, NavFlags::WANTS_ROUTE);
        }
        let (blocker, agents) = (self.new_blocker(route), &mut self.state.agents);
        // An agent that cannot get to its place by a target tries another, so that is no news.
        if agents.order[row].has_goal() && !agents.is_diverted(row) && !agents.has_place(row) {
            let id = AgentId(agents.id[row]);
            let is_news = flags.is_unreachable() && !agents.course[row].is_unreachable();
            events.extend(blocker.map(|blocker| Event::Blocked(id, blocker)));
            events.extend(is_news.then_some(Event::Unreachable(id)));
        }
        let was_blocked = matches!(agents.hindrance.get(row), Hindrance::Blocked { .. });
        if matches!(hindrance, Hindrance::Blocked { .. }) && !was_blocked {
            // The firm bodies may return to how they stood at the last try.
            *self.state.globals.firm_digest = 0;
        }

        let corners = &self.planner.corners;
        let outdated = NavFlags::WANTS_ROUTE
            | NavFlags::PARTIAL
            | NavFlags::IN_FIELD
            | NavFlags::CUT_OFF
            | NavFlags::BLOCKED;
        let (before, end) = (agents.course[row], agents.route_end(row));
        let mut course = (before - outdated) | flags;
        let is_same_end = corners.last().is_none_or(|&last| (last - end).within(TOLERANCE));
        // An agent that rests as near to an unreachable goal as it can get stays at rest, if the
        // new route ends where the old one did.
        if !(is_same_end
            && (flags & before).contains(NavFlags::CUT_OFF)
            && !(flags ^ before).contains(NavFlags::BLOCKED))
        {
            course -= NavFlags::SETTLED;
        }
        // An agent that has only strayed from its route is still measured against its best on that.
        let has_strayed = before & NavFlags::WANTS_ROUTE == NavFlags::LOST
            && (flags ^ before) & NavFlags::IN_FIELD == NavFlags::empty()
            && (is_same_end || flags.contains(NavFlags::IN_FIELD));
        if !has_strayed {
            agents.headway.set(row, agents.headway.get(row).unmeasured());
        }
        let (waypoint, rest) =
            corners.split_first().map_or((self.position, &[][..]), |(&a, b)| (a, b));
        // An agent that plans the way to the same link again keeps its place in the queue.
        let kept = agents.transit.get(row).filter(|transit| Some(transit.way) == self.link);
        let transit = kept.or(self.link.map(Transit::heading_for));
        agents.transit.set(row, transit.filter(|_| flags.contains(NavFlags::PARTIAL)));
        agents.course.set(row, course);
        agents.hindrance.set(row, hindrance);
        agents.waypoint.set(row, waypoint);
        agents.route.set(row, RouteCorners::new(rest.iter().rev().copied().collect()));
    }
}
