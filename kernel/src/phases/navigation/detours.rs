//! Keeps routes clear of firm bodies, and has agents wait where no way leads past them.

use alloc::vec::Vec;

use super::request::{Planner, Request, Route};
use crate::api::situation::BehaviorKind;
use crate::api::{AgentId, Event};
use crate::base::clock::is_due;
use crate::base::geometry::{Point, polygon};
use crate::base::randomness::mix;
use crate::base::units::{Length, METRE};
use crate::path::{Destination, Mended, Obstacles, PathCache, RouteEnd, RouteOptions};
use crate::state::{
    ActiveBehaviors, Agents, HINDERED, Hindrance, NavFlags, Order, PathGoal, PortalChoice, State,
    TickContext,
};

/// How often an agent looks along its route for firm bodies, in milliseconds.
const LOOK_MS: i32 = 200;
/// Each look reaches this far, plus two seconds of walking.
const NEAR: Length = 4 * METRE;
/// One look in this many reaches as far as [`FAR`]. So does the look along a new route.
const LOOKS_TO_A_FAR_ONE: u32 = 4;
const FAR: Length = 512 * METRE;
/// At one look in this many, an agent on a detour tries for a shorter route.
const LOOKS_TO_A_RETRY: u32 = 8;
/// How often blocked agents try again if some firm body has changed, in milliseconds.
const RETRY_MS: i32 = 500;
/// At one such try in this many, wedged bodies cease to count as firm. They may have found room, or may
/// be pushed to where there is some.
const WEDGED_RETRIES: u32 = 64;
/// The most work that one mending is charged. A contour that closes is followed once for all who are
/// behind it, so they should get their turn in the same tick.
const MOST_CHARGED: u32 = 512;
/// Of a goal's zones, the most that are tried when the way to the nearest is held.
const ZONES_TRIED: usize = 8;

impl Planner {
    /// Asks for new routes for the blocked agents whose way may have opened.
    pub(super) fn retry_blocked(&self, context: TickContext<'_>, state: &mut State) {
        let (clock, agents) = (context.setup.clock, &mut state.agents);
        if !agents.hindrance.is_used() || !state.tick.is_multiple_of(clock.ticks_in_ms(100).into())
        {
            return;
        }
        // All try in one tick, so that they can share the contour that shuts them in.
        let period = u32::from(clock.ticks_in_ms(100)) * (RETRY_MS / 100) as u32;
        let is_retry = state.tick.is_multiple_of(period);
        let mut digest = None;
        for row in 0..agents.len() {
            if agents.hindrance.get(row).has_no_refuge()
                && state.tick.is_multiple_of(WEDGED_RETRIES * period)
            {
                agents.hindrance.set(row, Hindrance::None);
            }
            let Hindrance::Blocked { by } = agents.hindrance.get(row) else { continue };
            let mut has_changed =
                || *digest.get_or_insert_with(|| self.firm.digest()) != *state.globals.firm_digest;
            if (is_retry && has_changed()) || !self.firm.contains(by) {
                agents.mark(row, NavFlags::STALE);
            }
        }
        if let Some(digest) = digest.filter(|&digest| digest != *state.globals.firm_digest) {
            *state.globals.firm_digest = digest;
        }
        if is_retry {
            agents.hindrance.prune();
        }
    }

    /// Has the agents whose turn it is look along their routes, until `budget` is spent.
    pub(super) fn look_ahead(
        &mut self,
        context: TickContext<'_>,
        state: &mut State,
        paths: &mut PathCache,
        budget: u64,
        events: &mut Vec<Event>,
    ) {
        let agents = &state.agents;
        if self.firm.is_empty() && !agents.any_has(Hindrance::Detour) && !agents.roles.is_used() {
            return;
        }
        let (tick, count) = (state.tick, state.agents.len());
        let period = context.setup.clock.period_of_ms(LOOK_MS);
        // The first row is drawn afresh, so that a budget that runs out does not always miss the same.
        let first = (((mix(0, tick.into()) >> 32) * count as u64) >> 32) as usize;
        let mut spent = 0;
        for row in (first..count).chain(0..first) {
            let (agents, id) = (&state.agents, state.agents.id[row]);
            if !is_due(tick, id, period) || !follows_a_route(agents, row) {
                continue;
            }
            let mut request = Request::new(context, state, paths, self, row);
            let is_far = is_due(tick, id, period * LOOKS_TO_A_FAR_ONE);
            let route = request.look(is_far).or_else(|| {
                is_due(tick, id, period * LOOKS_TO_A_RETRY).then(|| request.shorter_route())?
            });
            let work = request.work;
            if let Some(route) = route {
                request.assign(route, events);
            }
            (spent, self.spare_budget) = (spent + work, self.spare_budget.saturating_sub(work));
            if spent >= budget {
                break;
            }
        }
    }
}

fn follows_a_route(agents: &Agents, row: usize) -> bool {
    !agents.is(row, NavFlags::SETTLED | NavFlags::WANTS_ROUTE | NavFlags::SKIRTING)
        && agents.order[row].has_goal()
        && !agents.is_firm(row)
        && !agents.is_down(row)
        && !agents.is_on_link(row)
}

impl Request<'_> {
    /// The mended route, if the agent's present one runs into a firm body or a forbidden zone.
    fn look(&mut self, is_far: bool) -> Option<Route> {
        let (agents, row) = (&self.state.agents, self.row);
        let has_fence = is_far && ActiveBehaviors::of(self.state, row).has(BehaviorKind::KeepOut);
        if self.planner.firm.is_empty() && !has_fence {
            return None;
        }
        self.planner.corners.clear();
        self.planner.corners.extend(agents.corners_ahead(row));
        let range = if is_far { FAR } else { NEAR + 2 * agents.speed[row] };
        let kept = NavFlags::PARTIAL | NavFlags::IN_FIELD | NavFlags::CUT_OFF | NavFlags::BLOCKED;
        let route =
            Route { flags: agents.course[row] & kept, hindrance: agents.hindrance.get(row) };
        if route.hindrance.winner().is_some() {
            // The search for a refuge goes round firm bodies by itself.
            if self.mend(route, range) != Mended::Unchanged {
                self.state.agents.mark(row, NavFlags::STALE);
            }
            return None;
        }
        let fenced = has_fence.then(|| self.round_fences(route)).flatten();
        self.round_firm_bodies(fenced.unwrap_or(route), range).or(fenced)
    }

    /// A route that is clear all the way and shorter than the agent's detour, if there is one now.
    fn shorter_route(&mut self) -> Option<Route> {
        let (agents, row) = (&self.state.agents, self.row);
        if agents.hindrance.get(row) != Hindrance::Detour || agents.is(row, NavFlags::PARTIAL) {
            return None;
        }
        let left = agents.route_length(row);
        let mut route = self.whole_route().into();
        route = self.round_fences(route).unwrap_or(route);
        route = self.round_firm_bodies(route, FAR).unwrap_or(route);
        let length = polygon::path_length(self.position, self.planner.corners.iter().copied());
        let is_done = route.hindrance == Hindrance::None && length <= left + i64::from(self.radius);
        let is_better = length + i64::from(2 * self.radius) < left
            && route.hindrance == Hindrance::Detour
            && self.mend(route, FAR) == Mended::Unchanged;
        (is_done || is_better).then_some(route)
    }

    /// Makes the route that was just planned keep clear of forbidden zones and of firm bodies.
    pub(super) fn mended(&mut self, route: Route) -> Route {
        let route = self.round_fences(route).unwrap_or(route);
        if self.planner.firm.is_empty() || self.state.agents.is_firm(self.row) {
            return route;
        }
        // A blocked agent has to know at once whether it still is, and one with a place by its target how far
        // it really has to go. Any other can find out when it looks.
        let (agents, row) = (&self.state.agents, self.row);
        let is_urgent =
            matches!(agents.hindrance.get(row), Hindrance::Blocked { .. }) || agents.has_place(row);
        let range = if is_urgent || self.planner.mending_budget > 0 { FAR } else { self.radius };
        let before = self.work;
        let route = self.round_firm_bodies(route, range).unwrap_or(route);
        self.planner.mending_budget =
            self.planner.mending_budget.saturating_sub(self.work - before);
        route
    }

    /// Mends [`Planner::corners`], which `route` describes, as far as `range`. `None` if they run into
    /// nothing.
    fn round_firm_bodies(&mut self, mut route: Route, range: Length) -> Option<Route> {
        let mut mended = self.mend(route, range);
        if mended == Mended::Unchanged {
            return None;
        }
        // That a part of a route cannot be mended says nothing about the goal.
        if route.flags.contains(NavFlags::PARTIAL) && mended != Mended::Detoured {
            if self.state.agents.way.get(self.row).ahead().is_some() {
                self.state.agents.way.set(self.row, PortalChoice::Direct);
            }
            route = self.whole_route().into();
            mended = self.mend(route, FAR);
        }
        route.flags -= NavFlags::IN_FIELD;
        Some(match mended {
            Mended::Blocked(by) if route.flags.contains(NavFlags::CUT_OFF) => {
                Route { hindrance: Hindrance::Blocked { by }, ..route }
            }
            Mended::Blocked(by) if !self.route_to_another_zone() => Route {
                flags: (route.flags - NavFlags::PARTIAL) | NavFlags::CUT_OFF | NavFlags::BLOCKED,
                hindrance: Hindrance::Blocked { by },
            },
            // The route of a blocked agent still leads only as far as its blocker.
            _ if matches!(
                route.hindrance,
                Hindrance::Blocked { .. } | Hindrance::Cornered | Hindrance::Wedged
            ) =>
            {
                route
            }
            _ => Route { hindrance: Hindrance::Detour, ..route },
        })
    }

    /// Runs the [`DetourFinder`](crate::path::DetourFinder) on [`Planner::corners`].
    fn mend(&mut self, route: Route, range: Length) -> Mended {
        let Planner { firm, detours, corners, .. } = self.planner;
        let (agents, row) = (&self.state.agents, self.row);
        let is_whole = !route.flags.intersects(NavFlags::PARTIAL | NavFlags::CUT_OFF)
            && !agents.is(row, NavFlags::YIELDING);
        let end = match agents.path_goal(row) {
            PathGoal::Point(goal) if is_whole => RouteEnd::Near(goal),
            PathGoal::Zones(set) if is_whole => {
                RouteEnd::Zones(&self.state.globals.zone_sets[set as usize])
            }
            _ => RouteEnd::Exact,
        };
        let last = self.terrain.floors().end_of_route(self.position, corners.iter().copied());
        let last = (!corners.is_empty()).then_some(last);
        let obstacles = wary(firm.seen_by(self.context, agents, row), agents, row, route, last);
        corners.insert(0, self.position);
        let mended = detours.mend(obstacles, corners, end, range);
        corners.remove(0);
        self.work += u64::from(detours.work.min(MOST_CHARGED));
        mended
    }

    /// Tries for a clear route to each of the goal's zones by itself, and keeps the shortest. Returns
    /// whether there is one. If not, [`Planner::corners`] stay as they are.
    fn route_to_another_zone(&mut self) -> bool {
        let Order::Zones { set, .. } = self.state.agents.order[self.row] else { return false };
        let (terrain, position, radius) = (self.terrain, self.position, self.radius);
        let mut zones = self.state.globals.zone_sets[set as usize].clone();
        let Some(start) = self.view().start_near(position, radius).filter(|_| zones.len() > 1)
        else {
            return false;
        };
        zones
            .sort_by_key(|&zone| (terrain.zones().get(zone).nearest(position) - position).length());
        let mut best = (i64::MAX, self.planner.corners.clone());
        for &zone in zones.iter().take(ZONES_TRIED) {
            let zone_sets = &[alloc::vec![zone]];
            let destination = Destination { path_goal: PathGoal::Zones(0), zone_sets, terrain };
            let corners = &mut self.planner.corners;
            let mut view = self.paths.view(self.context.terrains, self.class);
            let Some(found) = view.mesh_route(start, destination, RouteOptions::SINGLE, corners)
            else {
                continue;
            };
            self.work += u64::from(found.search_work + found.trace_work);
            let is_whole = !(found.is_cut_off || found.is_partial);
            if is_whole && !matches!(self.mend(NavFlags::empty().into(), FAR), Mended::Blocked(_)) {
                let corners = &self.planner.corners;
                let length = polygon::path_length(position, corners.iter().copied());
                if length < best.0 {
                    best = (length, corners.clone());
                }
            }
        }
        self.planner.corners = best.1;
        self.link = self.link.filter(|_| best.0 == i64::MAX);
        best.0 != i64::MAX
    }

    /// Whether an agent that rests behind a blocker may stay there, though `route` was planned afresh.
    pub(super) fn is_still_blocked(&self, route: Route) -> bool {
        let (agents, row) = (&self.state.agents, self.row);
        let is_near = |&end: &Point| (end - agents.route_end(row)).within(8 * self.radius);
        matches!((agents.hindrance.get(row), route.hindrance),
            (Hindrance::Blocked { by }, Hindrance::Blocked { .. }) if self.planner.firm.contains(by))
            && agents.is(row, NavFlags::SETTLED)
            && agents.is(row, NavFlags::BLOCKED) == route.flags.contains(NavFlags::BLOCKED)
            && self.planner.corners.last().is_some_and(is_near)
    }

    /// The blocker to report, if `route` has one that the host has not heard of. While the one that
    /// was reported stands, a change to its neighbour is no news.
    pub(super) fn new_blocker(&self, route: Route) -> Option<AgentId> {
        let (agents, row) = (&self.state.agents, self.row);
        let Hindrance::Blocked { by } = route.hindrance else { return None };
        let is_known = agents.is(row, NavFlags::BLOCKED)
            && !matches!(agents.hindrance.get(row), Hindrance::Blocked { by } if !self.planner.firm.contains(by));
        (route.flags.contains(NavFlags::BLOCKED) && !is_known).then_some(AgentId(by))
    }
}

/// Sets how wary the agent at `row` is of firm bodies along its `route`, whose `last` corner is given on its own sheet.
///
/// An agent that stays at a point walks up to the bodies that cover it, and huddles against them.
/// Small bodies that stand alone are left to steering, unless that has not worked.
fn wary<'a>(
    mut obstacles: Obstacles<'a>,
    agents: &Agents,
    row: usize,
    route: Route,
    last: Option<Point>,
) -> Obstacles<'a> {
    let has_failed = agents.is(row, NavFlags::DEMOTED);
    obstacles.counts_lone_bodies = has_failed
        || (agents.frustration[row] > HINDERED && agents.headway.get(row).strikes() != 0);
    let stays = match agents.order[row] {
        _ if route.flags.contains(NavFlags::CUT_OFF) => true,
        Order::Zones { .. } => agents.is(row, NavFlags::REACHED),
        Order::Follow { .. } => true,
        order => !order.leaves(),
    };
    let end = last.filter(|_| !route.flags.contains(NavFlags::PARTIAL));
    obstacles.spared = match agents.active_approach(row) {
        Some(_) if agents.has_place(row) => None,
        // An agent with no place stops short of those who are in range, or gets a place first.
        Some(approach) if !route.flags.contains(NavFlags::CUT_OFF) => {
            end.map(|end| (end, approach.range + 3 * agents.radius[row]))
        }
        _ => end.filter(|_| stays).map(|end| (end, 0)),
    };
    obstacles
}
