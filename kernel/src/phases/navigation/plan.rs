//! Gives routes to the agents that need one, within a budget of work for the tick.
//!
//! The budget is charged from the state alone. So a world that was just restored, and has no search
//! cached, serves the same agents in the same tick as the one that was saved.

use alloc::vec::Vec;

use super::refuges::NoRefuge;
use super::request::{Planner, Request, Route};
use crate::api::{AgentId, Event};
use crate::map::{BodyClass, TOLERANCE, Terrains};
use crate::path::PathCache;
use crate::state::{
    AdviceFlags, Agents, EDIT_BATCH, Headway, Hindrance, NavFlags, RouteCorners, State,
    TickContext, Transit, end_yield,
};

/// Mending new routes from end to end takes one part in this many of the budget, and so does looking
/// along the old ones.
const MENDING_SHARE: u64 = 12;
/// Building flow fields and roadmaps may take one part in this many of the budget, on top of it.
const BUILDING_SHARE: u64 = 2;
/// About the work of tracing one route from a shared search.
const USUAL_WORK: u64 = 128;
/// During a series of edits, a tick's stale routes get a unit of the default budget for each agent, and at least
/// this. They still lead somewhere, so a small crowd need not pay for them with a slow tick.
const LEAST_FOR_STALE: u64 = 512;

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
        let first_stale = self.list_requests(context.terrains, state, budget);
        let is_rationed = state.globals.builds.is_editing(state.tick)
            && context.setup.scenario.search_budget.is_none();
        let for_stale =
            if is_rationed { LEAST_FOR_STALE.max(state.agents.len() as u64) } else { budget };
        let (mut spent, mut limit) = (0, budget);
        for index in 0..self.requests.len() {
            let row = self.requests[index];
            if index == first_stale {
                limit = limit.min(spent + for_stale);
            }
            if spent >= limit {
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
    /// and wrapping round. Returns where the last part begins.
    fn list_requests(&mut self, terrains: &Terrains, state: &State, budget: u64) -> usize {
        let agents = &state.agents;
        self.requests.clear();
        self.census.clear();
        self.is_rushed = false;
        let all_flags = agents.course.iter().fold(NavFlags::empty(), |all, &one| all | one);
        if !all_flags.intersects(NavFlags::WANTS_ROUTE) {
            // Only loading asks for a route for everybody.
            self.requests.shrink_to(1024.max(agents.len() / 8));
            return 0;
        }
        let first = agents.id.partition_point(|&id| id < *state.globals.planning_cursor);
        let (mut listed, mut before) = (NavFlags::empty(), 0);
        for need in [NavFlags::UNPLANNED, NavFlags::LOST, NavFlags::STALE] {
            before = self.requests.len();
            self.is_rushed = before as u64 * USUAL_WORK > budget;
            if all_flags.contains(need) {
                let takes_turns =
                    need == NavFlags::STALE && state.globals.builds.is_editing(state.tick);
                if takes_turns {
                    list_due_classes(terrains, agents, state.tick, &mut self.classes);
                }
                let is_due = |row| self.classes.binary_search(&agents.class(terrains, row)).is_ok();
                let has_need = |&row: &usize| {
                    agents.course[row] & (listed | need) == need && (!takes_turns || is_due(row))
                };
                self.requests.extend((first..agents.len()).chain(0..first).filter(has_need));
            }
            listed |= need;
        }
        before
    }
}

/// Fills `classes` with those whose turn it is during a series of edits, sorted. Each has a mesh of its own to
/// update, so their turns are spread evenly.
fn list_due_classes(terrains: &Terrains, agents: &Agents, tick: u32, classes: &mut Vec<BodyClass>) {
    classes.clear();
    for class in (0..agents.len()).map(|row| agents.class(terrains, row)) {
        if let Err(index) = classes.binary_search(&class) {
            classes.insert(index, class);
        }
    }
    let (count, mut ranks) = (classes.len() as u32, 0..);
    classes.retain(|_| ranks.next().is_some_and(|it| it * EDIT_BATCH / count == tick % EDIT_BATCH));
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
