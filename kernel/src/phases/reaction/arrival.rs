//! Decides which agents have arrived, come to rest, leave the world, or go on to their next goal.

use alloc::vec::Vec;

use super::flags::{ContactFlags, rows_with};
use super::huddle::{LARGE, is_huddled, skirt};
use super::progress::{flag_changes, is_at_goal, next_state_if_plain, on_the_way};
use super::right_of_way::is_evicted;
use super::{ReactionInput, ReactionPhase};
use crate::api::{AgentId, AgentState, Event, Model, MotionId};
use crate::base::geometry::{Point, Segment, Unit};
use crate::base::randomness::Purpose;
use crate::base::units::mm;
use crate::map::{Clearance, TOLERANCE};
use crate::state::{
    Agents, Approach, ApproachFlags, GoalTally, HINDERED, Headway, Hindrance, MotionState,
    NavFlags, Order, PathGoal, RouteCorners, STALL_MS, Setup, State, SteeringMemory, TIGHT,
    begin_order, depart, end_press, forget_releases, packed_radius, wait_for_place,
};

impl ReactionPhase {
    /// Updates every agent's public state, makes the arrival decisions, and removes the agents that
    /// leave.
    pub(super) fn arrive(
        &mut self,
        input: &ReactionInput<'_>,
        state: &mut State,
        events: &mut Vec<Event>,
    ) {
        self.arrivals.clear();
        let has_queues = !state.globals.queues.is_empty();
        input.workers.split(&mut self.contacts, |first, contacts| {
            flag_changes(input, state, first, contacts)
        });
        // The vectorised pass must not miss an agent whose state changes.
        debug_assert!((0..state.agents.len()).all(|row| {
            self.contacts[row].contains(ContactFlags::MAY_CHANGE)
                || next_state_if_plain(input, state, row, self.contacts[row])
                    == Some(state.agents.state[row])
        }));
        for row in rows_with(&self.contacts, ContactFlags::MAY_CHANGE) {
            match next_state_if_plain(input, state, row, self.contacts[row]) {
                Some(now) => state.agents.state.set(row, now),
                None => self.arrivals.push(row),
            }
        }
        let agents = &state.agents;
        let needs_census = |&&row: &&usize| match agents.order[row] {
            Order::Zones { leave: false, .. } if !agents.is(row, NavFlags::REACHED) => {
                is_at_goal(state, input.terrain, row)
            }
            order => {
                order.has_goal()
                    && (self.contacts[row].contains(ContactFlags::SHARES_GOAL)
                        || (has_queues && agents.frustration[row] > HINDERED / 2))
            }
        };
        self.census.take(
            agents,
            self.arrivals.iter().filter(needs_census).map(|&row| agents.path_goal(row)),
            Agents::path_goal,
        );
        for &row in &self.arrivals {
            let tally = self.census.of(state.agents.path_goal(row));
            Arrival { input, row, contacts: self.contacts[row], tally }.decide(state, events);
        }
        self.arrivals.retain(|&row| state.agents.is(row, NavFlags::GONE));
        if !self.arrivals.is_empty() {
            state.agents.remove(&self.arrivals);
        }
    }
}

/// An agent that is at its goal, or may have got as near as it will.
struct Arrival<'a> {
    input: &'a ReactionInput<'a>,
    row: usize,
    contacts: ContactFlags,
    /// The agents with the same path goal. All zero if the census did not need that goal.
    tally: GoalTally,
}

impl Arrival<'_> {
    fn decide(&self, state: &mut State, events: &mut Vec<Event>) {
        let (row, agents) = (self.row, &mut state.agents);
        if agents.is(row, NavFlags::YIELDING) {
            return self.decide_in_refuge(agents);
        }
        // An evicted or cornered agent does not return to its old spot, where it would be in the way again.
        if (agents.order[row] == Order::Idle || agents.is(row, NavFlags::CUT_OFF))
            && (is_evicted(agents, row)
                || (agents.press_way[row] != Unit::NONE
                    && agents.hindrance.get(row).has_no_refuge()))
        {
            head_for(agents, row, agents.position[row]);
            if agents.order[row] == Order::Idle {
                agents.goal[row] = agents.position[row];
            }
        }
        let agents = &state.agents;
        let (id, order) = (AgentId(agents.id[row]), agents.order[row]);
        let is_hindered = agents.frustration[row] > HINDERED;
        // An agent that is giving way, or easing out of an overlap, cannot come to rest.
        let is_free = agents.press_way[row] == Unit::NONE && agents.grace[row] == 0;
        if !order.has_goal() {
            let is_done = order == Order::Hold
                || (order == Order::Idle
                    && !agents.is(row, NavFlags::UNPLANNED)
                    && (is_hindered || self.is_at_end(agents)));
            if is_done && is_free {
                settle(self.input.setup, &mut state.agents, row);
                state.agents.goal.set(row, state.agents.position[row]);
                state.agents.waypoint.set(row, state.agents.position[row]);
            }
            return;
        }

        // An agent that approaches never arrives. If it is cut off, it comes to rest as any other would.
        if let Some(approach) = agents.active_approach(row)
            && (approach.is(ApproachFlags::PLACED) || !agents.is(row, NavFlags::CUT_OFF))
        {
            return self.decide_approaching(state, approach, is_free);
        }

        let at_goal =
            is_at_goal(state, self.input.terrain, row) && agents.active_approach(row).is_none();
        let is_stalled = agents.stall[row] >= self.input.setup.clock.ticks_in_ms(STALL_MS);
        let huddled = is_free
            && is_huddled(
                state,
                self.input.terrain_of(agents, row),
                row,
                self.contacts,
                self.tally,
                is_stalled,
            );
        let cut_off = agents.is(row, NavFlags::CUT_OFF) && !at_goal;
        let is_own = !agents.is_diverted(row);
        let is_near_end = cut_off
            && agents.is_on_last_leg(row)
            && (agents.position[row] - agents.waypoint[row]).within(TOLERANCE);
        if state.globals.queues.contains_key(&id) && !agents.is(row, NavFlags::BLOCKED) && is_own {
            // A queued goal counts as passed anywhere within the huddle that its agents would form,
            // so that a crowd need not cross it in single file. One that walls shut off counts as passed
            // where its route ends.
            let end =
                if cut_off { PathGoal::Point(agents.waypoint[row]) } else { agents.path_goal(row) };
            let passes = matches!(end, PathGoal::Point(end) if agents.is_on_last_leg(row) && (self.input.setup.floors().beside(agents.position[row], end) - agents.position[row]).within(TOLERANCE + packed_radius(self.tally.area, TIGHT)));
            if at_goal || huddled || passes {
                events.push(Event::PassedWaypoint(id));
                return next_in_queue(state, row);
            }
        } else if at_goal && order.leaves() && state.tick != 0 {
            state.agents.state.set(row, AgentState::Arrived);
            events.push(Event::Arrived(id));
            return depart(state, self.input.terrain, row, Event::Left, events);
        }

        let arrived = (at_goal || (huddled && !cut_off)) && !order.leaves();
        if arrived && !agents.is(row, NavFlags::REACHED) {
            events.extend(is_own.then_some(Event::Arrived(id)));
            state.agents.course.set(
                row,
                (state.agents.course[row] - NavFlags::CUT_OFF - NavFlags::BLOCKED)
                    | NavFlags::REACHED,
            );
            if at_goal && matches!(order, Order::Zones { .. }) {
                self.make_room_in_zone(state);
            }
        }
        let agents = &mut state.agents;
        // Anywhere in a goal zone will do, so an agent that is displaced within it does not return.
        if at_goal && !is_free && matches!(order, Order::Zones { .. }) {
            head_for(agents, row, agents.position[row]);
        }
        let there = if is_own { AgentState::Arrived } else { AgentState::Waiting };
        agents.state.set(row, if arrived { there } else { on_the_way(agents, row, false) });
        let at_end = self.is_at_end(agents);
        let is_blocked = is_hindered
            || (self.contacts.contains(ContactFlags::RESTING_BODY)
                && is_own
                && !matches!(order, Order::Zones { .. }));
        if is_free && (huddled || ((arrived || is_near_end) && (at_end || is_blocked))) {
            settle(self.input.setup, agents, row);
            agents.state.set(row, if arrived { there } else { on_the_way(agents, row, false) });
            // `DEMOTED` on an agent at rest tells later arrivals that there is no room nearer in.
            if huddled && is_stalled && self.contacts.contains(ContactFlags::OVERFLOW) {
                agents.mark(row, NavFlags::DEMOTED);
            }
        } else if at_end && !at_goal && !cut_off {
            agents.mark(row, NavFlags::LOST);
        } else if is_free
            && !matches!(order, Order::Follow { .. })
            && (self.tally.members >= LARGE || !self.contacts.contains(ContactFlags::SHARES_GOAL))
        {
            let is_due =
                state.tick.wrapping_add(id.0).is_multiple_of(self.input.setup.scenario.tick_rate);
            skirt(
                self.input.setup.floors().sheets(),
                agents,
                row,
                self.contacts,
                is_stalled,
                is_due,
            );
        }
    }

    /// Has an agent with no place wait once it meets those who wait already.
    fn decide_approaching(&self, state: &mut State, approach: Approach, is_free: bool) {
        let (row, agents) = (self.row, &mut state.agents);
        agents.state.set(row, on_the_way(agents, row, false));
        if approach.is(ApproachFlags::PLACED) || !self.contacts.contains(ContactFlags::HUDDLE) {
            let rest =
                self.input.setup.floors().sheets().offset(agents.waypoint[row], agents.goal[row]);
            if self.is_at_end(agents) && (rest != Point::ZERO || !self.is_on_floor_of_goal(agents))
            {
                agents.mark(row, NavFlags::LOST);
            }
        } else if is_free
            && let Some(target) = approach.target.locate(self.input.terrains, agents, row)
        {
            let gap = target.gap(agents.position[row], agents.radius[row]);
            wait_for_place(state.tick, agents, row, gap);
        }
    }

    fn is_on_floor_of_goal(&self, agents: &Agents) -> bool {
        self.input
            .setup
            .floors()
            .leads_to(Segment::new(agents.position[self.row], agents.goal[self.row]))
    }

    /// Puts a yielding agent at rest once it is in its refuge.
    fn decide_in_refuge(&self, agents: &mut Agents) {
        let row = self.row;
        let is_near = agents.is_on_last_leg(row)
            && (agents.waypoint[row] - agents.position[row]).within(agents.radius[row] / 4);
        if (self.is_at_end(agents) || (is_near && agents.frustration[row] > HINDERED))
            && agents.press_way[row] == Unit::NONE
            && agents.grace[row] == 0
        {
            settle(self.input.setup, agents, row);
            // An idle agent does not return to a spot that has held another up for so long.
            if agents.order[row] == Order::Idle
                && agents.winners(row).any(|other| agents.is(other, NavFlags::DEMOTED))
            {
                agents.goal[row] = agents.position[row];
            }
        }
        if agents.order[row].has_goal() {
            agents.state.set(row, on_the_way(agents, row, false));
        }
    }

    /// Whether the agent has come to the end of its route: within 2 mm, or, if limits on
    /// acceleration or turning keep it from stopping exactly, nearly still within 30 mm. A follower
    /// only has to have stopped behind its leader.
    fn is_at_end(&self, agents: &Agents) -> bool {
        let (row, compiled) = (self.row, self.input.setup.profile(agents.profile[self.row]));
        let rest = agents.waypoint[row] - agents.position[row];
        let is_slow = agents.velocity[row]
            .within(compiled.acceleration.unwrap_or(agents.speed[row] / 8).max(mm(10)));
        let is_inexact = compiled.acceleration.is_some() || compiled.turn.is_some();
        let keeps_distance = matches!(agents.order[row], Order::Follow { .. })
            && self.input.preferences[row].pace < mm(50);
        agents.is_on_last_leg(row)
            && if is_inexact {
                is_slow && (keeps_distance || rest.within(mm(30)))
            } else {
                rest.within(mm(2)) || (is_slow && keeps_distance)
            }
    }

    /// Sends an agent that has just entered its goal zone on to a random spot inside, so that it
    /// does not block the entrance. The more agents share the goal, the farther the spot may be.
    fn make_room_in_zone(&self, state: &mut State) {
        let (row, terrain) = (self.row, self.input.terrain_of(&state.agents, self.row));
        let agents = &mut state.agents;
        let Order::Zones { set, .. } = agents.order[row] else { return };
        let (zones, position) = (&state.globals.zone_sets[set as usize], agents.position[row]);
        let reach = packed_radius(self.tally.area - i64::from(agents.radius[row]).pow(2), 40);
        let mut random = self.input.setup.random.draws(state.tick, agents.id[row], Purpose::Spot);
        let mut draw = || {
            // The larger of two draws is a radius that spreads the spots evenly over a disc.
            let distance = random.below(reach as u64 + 1).max(random.below(reach as u64 + 1));
            position + Unit::from(random.angle()).times(distance as i32)
        };
        let sight = Clearance::of(agents.radius[row]).sight();
        let is_good = |spot: &Point| {
            terrain.zones().any_contains(zones, *spot)
                && terrain.can_sweep_disc(Segment::new(position, *spot), sight)
        };
        let on_course =
            Some(agents.waypoint[row]).filter(|spot| agents.is_on_last_leg(row) && is_good(spot));
        let spot = (0..if reach == 0 { 0 } else { 16 }).map(|_| draw()).find(is_good).or(on_course);
        head_for(agents, row, spot.unwrap_or(position));
    }
}

/// Makes `point` the whole route.
fn head_for(agents: &mut Agents, row: usize, point: Point) {
    agents.waypoint.set(row, point);
    agents.route.set(row, RouteCorners::default());
    agents.transit.set(row, None);
    agents.unmark(row, NavFlags::PARTIAL | NavFlags::IN_FIELD | NavFlags::WANTS_ROUTE);
}

/// Puts an agent at rest, and clears its velocity, frustration, steering memory and press.
fn settle(setup: &Setup, agents: &mut Agents, row: usize) {
    let performs = agents.order[row] == Order::Hold && agents.is_diverted(row);
    if !performs && !setup.motion_table.is_busy(agents.act.get(row)) {
        let stands = setup.model_of(agents, row) == Model::Actions;
        agents.act.set(
            row,
            if stands { MotionState::shown(MotionId::STAND) } else { MotionState::default() },
        );
    }
    agents.course.set(row, (agents.course[row] | NavFlags::SETTLED) - NavFlags::SKIRTING);
    if !agents.is(row, NavFlags::CUT_OFF) {
        agents.unmark(row, NavFlags::STALE | NavFlags::LOST);
    }
    agents.velocity.set(row, Point::ZERO);
    agents.frustration.set(row, 0);
    agents.stall.set(row, 0);
    agents.headway.set(row, Headway::default());
    if matches!(agents.hindrance.get(row), Hindrance::Detour | Hindrance::Carried) {
        agents.hindrance.set(row, Hindrance::None);
    }
    agents.gait.set(row, SteeringMemory::default());
    end_press(agents, row);
}

/// Starts an agent's next queued order. On a patrol, the finished order goes to the back of the
/// queue.
fn next_in_queue(state: &mut State, row: usize) {
    let (id, agents) = (AgentId(state.agents.id[row]), &mut state.agents);
    let Some(queue) = state.globals.queues.get_mut(&id) else { return };
    if queue.patrol && matches!(agents.order[row], Order::Point { .. } | Order::Zones { .. }) {
        queue.next.push_back((agents.order[row], agents.goal[row]));
    }
    if let Some(next) = queue.next.pop_front() {
        begin_order(state.tick, agents, row, next);
        forget_releases(agents, row);
    }
    if queue.next.is_empty() {
        state.globals.queues.remove(&id);
    }
}
