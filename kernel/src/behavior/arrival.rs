//! The life of an order: how it begins, when it is fulfilled, and what comes after.

use alloc::vec::Vec;

use super::census::{Census, Tally, spread};
use super::huddle::{LARGE, LOOSE, TIGHT, is_huddled, skirt};
use super::right_of_way::{PATIENCE, is_evicted};
use super::{Felt, HINDERED, Outcome, Reaction, STUCK, release, rows_with};
use crate::execution::{GRAIN, in_lanes};
use crate::geometry::{Point, Segment, Unit, mm};
use crate::math::Purpose;
use crate::setup::Setup;
use crate::state::{Act, Agents, Aim, COARSE, Corners, Course, Gait, Order, Rule, State, Way};
use crate::terrain::{Clearance, TOLERANCE, Terrain};
use crate::{Agent, AgentId, AgentState, Event, Model, MotionId, event};

/// Gives an agent an order, with its goal.
pub(crate) fn begin_order(
    tick: u32,
    agents: &mut Agents,
    row: usize,
    (order, goal): (Order, Point),
) {
    agents.order.set(row, order);
    agents.goal.set(row, goal);
    agents.since.set(row, tick);
    agents.stall.set(row, 0);
    agents.course.set(row, if order.has_goal() { Course::UNPLANNED } else { Course::empty() });
    agents.waypoint.set(row, if order.has_goal() { agents.position[row] } else { goal });
    agents.route.set(row, Corners::default());
    agents.state.set(row, at_outset(agents, row));
    agents.way.set(row, Way::Undecided);
    agents.guide.set(row, 0);
    if agents.mind.values().get(row).is_some_and(|mind| !mind.shunned.is_empty()) {
        agents.mind.edit(row).shunned.clear();
    }
}

/// An agent's state before the reaction has looked at it.
pub(super) fn at_outset(agents: &Agents, row: usize) -> AgentState {
    match agents.order[row] {
        _ if agents.is_down(row) => AgentState::Fallen,
        Order::Idle | Order::Hold if agents.is_diverted(row) => AgentState::Waiting,
        Order::Idle | Order::Hold => AgentState::Idle,
        _ => AgentState::Moving,
    }
}

/// Marks an agent's row to be dropped, and tells of it with `how`.
pub(crate) fn depart(
    state: &mut State,
    terrain: &Terrain,
    row: usize,
    how: fn(Agent) -> Event,
    events: &mut Vec<Event>,
) {
    let agent = Agent::at(&state.agents, row);
    event::report_zones(terrain.zones(), agent.id, Some(state.agents.position[row]), None, events);
    events.extend(
        state
            .agents
            .roles_of(row)
            .iter()
            .map(|role| Event::LeftSituation(agent.id, role.situation)),
    );
    events.push(how(agent));
    state.agents.mark(row, Course::GONE);
    if state.globals.queues.contains_key(&agent.id) {
        state.globals.queues.remove(&agent.id);
    }
}

/// Wakes the outer members of the huddles at `aims`, which others have left, so that they close up.
pub(crate) fn loosen_huddles(agents: &mut Agents, aims: impl Iterator<Item = Aim>) {
    let mut census = Census::default();
    census.take(agents, aims, Agents::aim);
    for row in 0..if census.is_empty() { 0 } else { agents.len() } {
        let tally = census.of(agents.aim(row));
        let is_close = matches!(agents.aim(row), Aim::Point(goal) if (agents.position[row] - goal).within(TOLERANCE + spread(tally.area, LOOSE)));
        if tally.members != 0 && agents.is(row, Course::SETTLED) && !is_close {
            agents.course.set(row, (agents.course[row] - Course::SETTLED) | Course::STALE);
        }
    }
}

/// Whether the agent is where its order wants it.
#[inline(always)]
fn is_at_goal(state: &State, terrain: &Terrain, row: usize) -> bool {
    let agents = &state.agents;
    let distance = match agents.order[row] {
        Order::Idle | Order::Hold | Order::Drive { .. } => return false,
        Order::Zones { set, .. } => {
            return terrain
                .zones()
                .hold(&state.globals.zone_sets[set as usize], agents.position[row]);
        }
        Order::Follow { touching, .. } => (i32::from(touching) << COARSE) + TOLERANCE,
        Order::Point { .. } | Order::Formation { .. } => TOLERANCE,
    };
    (agents.position[row] - agents.goal[row]).within(distance)
        && agents.is_on_last_leg(row)
        && !agents.is(row, Course::CUT_OFF)
}

/// Marks the rows from `first` on whose state may change. Most simply go on as they were, far from their point.
#[inline(always)]
fn sift(outcome: &Outcome<'_>, state: &State, first: usize, felt: &mut [Felt]) {
    let (agents, rows) = (&state.agents, first..first + felt.len());
    if outcome.wishes.len() != agents.len() {
        return felt.iter_mut().for_each(|felt| *felt |= Felt::DOUBT);
    }
    let (courses, orders, states) =
        (&agents.course[rows.clone()], &agents.order[rows.clone()], &agents.state[rows.clone()]);
    let (positions, waypoints, goals) = (
        &agents.position[rows.clone()],
        &agents.waypoint[rows.clone()],
        &agents.goal[rows.clone()],
    );
    let (frustrations, wishes) = (&agents.frustration[rows.clone()], &outcome.wishes[rows]);
    let calm = if state.globals.queues.is_empty() { u16::MAX } else { HINDERED / 2 };
    let mut in_line = [false; GRAIN];
    let in_line = &mut in_line[..felt.len()];
    for (waits, gait) in in_line.iter_mut().zip(agents.gait.values().iter().skip(first)) {
        *waits = gait.rule == Rule::Waiting;
    }
    // This loop has no branch, so that it runs in vectors.
    for (index, felt) in felt.iter_mut().enumerate() {
        let is_far = |point: Point| {
            let Point { x, y } = point - positions[index];
            x.abs().max(y.abs()) > TOLERANCE
        };
        let is_elsewhere = (matches!(orders[index], Order::Point { .. }) & is_far(goals[index]))
            | matches!(orders[index], Order::Zones { .. });
        let waits = (frustrations[index] > STUCK) | in_line[index];
        let now = if waits { AgentState::Waiting } else { AgentState::Moving };
        let goes_on = (courses[index] - Course::DEMOTED - Course::PARTIAL).is_empty()
            & !felt.intersects(Felt::MATE | Felt::CROWDED_OUT | Felt::SKIRTER)
            & (states[index] == now)
            & (frustrations[index] <= calm)
            & is_far(waypoints[index])
            & is_elsewhere;
        *felt |= Felt::DOUBT.when(!goes_on);
    }
    if outcome.terrain.zones().len() != 0 || agents.roles.is_used() {
        for (index, felt) in felt.iter_mut().enumerate() {
            let has_zones =
                felt.contains(Felt::ZONED) & matches!(orders[index], Order::Zones { .. });
            if wishes[index].is_held
                || (has_zones && is_at_goal(state, outcome.terrain, first + index))
            {
                *felt |= Felt::DOUBT;
            }
        }
    }
}

impl Reaction {
    pub(super) fn arrive(
        &mut self,
        outcome: &Outcome<'_>,
        state: &mut State,
        events: &mut Vec<Event>,
    ) {
        self.arrivals.clear();
        let has_queues = !state.globals.queues.is_empty();
        outcome.workers.split(&mut self.felt, |first, felt| {
            in_lanes!(outcome.workers, _lanes => sift(outcome, state, first, felt));
        });
        debug_assert!((0..state.agents.len()).all(|row| self.felt[row].contains(Felt::DOUBT)
            || going_on(outcome, state, row, self.felt[row]) == Some(state.agents.state[row])));
        for row in rows_with(&self.felt, Felt::DOUBT) {
            match going_on(outcome, state, row, self.felt[row]) {
                Some(now) => state.agents.state.set(row, now),
                None => self.arrivals.push(row),
            }
        }
        let agents = &state.agents;
        let needs_census = |&&row: &&usize| match agents.order[row] {
            Order::Zones { leave: false, .. } if !agents.is(row, Course::REACHED) => {
                is_at_goal(state, outcome.terrain, row)
            }
            order => {
                order.has_goal()
                    && (self.felt[row].contains(Felt::MATE)
                        || (has_queues && agents.frustration[row] > HINDERED / 2))
            }
        };
        self.census.take(
            agents,
            self.arrivals.iter().filter(needs_census).map(|&row| agents.aim(row)),
            Agents::aim,
        );
        for &row in &self.arrivals {
            let tally = self.census.of(state.agents.aim(row));
            Arrival { outcome, row, felt: self.felt[row], tally }.decide(state, events);
        }
        self.arrivals.retain(|&row| state.agents.is(row, Course::GONE));
        if !self.arrivals.is_empty() {
            state.agents.remove(&self.arrivals);
        }
    }
}

/// An agent's next state, unless it is at its goal or may have got as near as it will.
#[inline(always)]
fn going_on(outcome: &Outcome<'_>, state: &State, row: usize, felt: Felt) -> Option<AgentState> {
    let agents = &state.agents;
    if agents.is(row, Course::SETTLED) || agents.is_down(row) {
        Some(agents.state[row])
    } else if felt.intersects(Felt::MATE | Felt::CROWDED_OUT | Felt::SKIRTER)
        || !agents.order[row].has_goal()
        || agents.is(row, Course::CUT_OFF | Course::SKIRTING)
        || (agents.position[row] - agents.waypoint[row]).within(TOLERANCE)
        || (!state.globals.queues.is_empty() && agents.frustration[row] > HINDERED / 2)
        || is_at_goal(state, outcome.terrain, row)
    {
        None
    } else if outcome.wishes[row].is_held {
        Some(AgentState::Waiting)
    } else {
        Some(on_the_way(agents, row))
    }
}

#[inline(always)]
fn on_the_way(agents: &Agents, row: usize) -> AgentState {
    match agents.course[row] {
        course if course.contains(Course::CUT_OFF) => AgentState::Unreachable,
        course
            if course.contains(Course::UNPLANNED)
                || agents.frustration[row] > STUCK
                || agents.gait.get(row).rule == Rule::Waiting =>
        {
            AgentState::Waiting
        }
        _ => AgentState::Moving,
    }
}

/// An agent that is at its goal, or may have got as near as it will.
struct Arrival<'a> {
    outcome: &'a Outcome<'a>,
    row: usize,
    felt: Felt,
    tally: Tally,
}

impl Arrival<'_> {
    fn decide(&self, state: &mut State, events: &mut Vec<Event>) {
        let (row, agents) = (self.row, &mut state.agents);
        if (agents.order[row] == Order::Idle || agents.is(row, Course::CUT_OFF))
            && is_evicted(agents, row)
        {
            head_for(agents, row, agents.position[row]);
            if agents.order[row] == Order::Idle {
                agents.goal[row] = agents.position[row];
            }
        }
        let agents = &state.agents;
        let (id, order) = (AgentId(agents.id[row]), agents.order[row]);
        let is_hindered = agents.frustration[row] > HINDERED;
        let is_free = agents.press_way[row] == Unit::NONE && agents.grace[row] == 0;
        if !order.has_goal() {
            let is_done = order == Order::Hold
                || (order == Order::Idle && (is_hindered || self.is_at_end(agents)));
            if is_done && is_free {
                settle(self.outcome.setup, &mut state.agents, row);
                state.agents.goal.set(row, state.agents.position[row]);
                state.agents.waypoint.set(row, state.agents.position[row]);
            }
            return;
        }

        let at_goal = is_at_goal(state, self.outcome.terrain, row);
        let is_stalled = agents.stall[row] >= self.outcome.setup.clock.ticks(PATIENCE);
        let huddled = is_free
            && is_huddled(state, self.outcome.terrain, row, self.felt, self.tally, is_stalled);
        let cut_off = agents.is(row, Course::CUT_OFF) && !at_goal;
        let is_own = !agents.is_diverted(row);
        if state.globals.queues.contains_key(&id) && !cut_off && is_own {
            // A crowd need not file over a waypoint one by one.
            let passes = matches!(agents.aim(row), Aim::Point(goal) if agents.is_on_last_leg(row) && (agents.position[row] - goal).within(TOLERANCE + spread(self.tally.area, TIGHT)));
            if at_goal || huddled || passes {
                events.push(Event::PassedWaypoint(id));
                return next_in_queue(state, row);
            }
        } else if at_goal && order.leaves() && state.tick != 0 {
            state.agents.state.set(row, AgentState::Arrived);
            events.push(Event::Arrived(id));
            return depart(state, self.outcome.terrain, row, Event::Left, events);
        }

        let arrived = (at_goal || (huddled && !cut_off)) && !order.leaves();
        if arrived && !agents.is(row, Course::REACHED) {
            events.extend(is_own.then_some(Event::Arrived(id)));
            state
                .agents
                .course
                .set(row, (state.agents.course[row] - Course::CUT_OFF) | Course::REACHED);
            if at_goal && matches!(order, Order::Zones { .. }) {
                self.make_room_in_zone(state);
            }
        }
        let agents = &mut state.agents;
        if at_goal && !is_free && matches!(order, Order::Zones { .. }) {
            head_for(agents, row, agents.position[row]);
        }
        let there = if is_own { AgentState::Arrived } else { AgentState::Waiting };
        agents.state.set(row, if arrived { there } else { on_the_way(agents, row) });
        let at_end = self.is_at_end(agents);
        let is_near_end = cut_off
            && agents.is_on_last_leg(row)
            && (agents.position[row] - agents.waypoint[row]).within(TOLERANCE);
        let is_blocked = is_hindered
            || (self.felt.contains(Felt::SLEEPER)
                && is_own
                && !matches!(order, Order::Zones { .. }));
        if is_free && (huddled || ((arrived || is_near_end) && (at_end || is_blocked))) {
            settle(self.outcome.setup, agents, row);
            if huddled && is_stalled && self.felt.contains(Felt::OVERFLOW) {
                agents.mark(row, Course::DEMOTED);
            }
        } else if at_end && !at_goal && !cut_off {
            agents.mark(row, Course::LOST);
        } else if is_free
            && !matches!(order, Order::Follow { .. })
            && (self.tally.members >= LARGE || !self.felt.contains(Felt::MATE))
        {
            let is_due =
                state.tick.wrapping_add(id.0).is_multiple_of(self.outcome.setup.scenario.tick_rate);
            skirt(agents, row, self.felt, is_stalled, is_due);
        }
    }

    /// Whether it has come to the end of its route.
    fn is_at_end(&self, agents: &Agents) -> bool {
        let (row, traits) = (self.row, self.outcome.setup.traits(agents.profile[self.row]));
        let rest = agents.waypoint[row] - agents.position[row];
        let is_slow = agents.velocity[row]
            .within(traits.acceleration.unwrap_or(agents.speed[row] / 8).max(mm(10)));
        let is_inexact = traits.acceleration.is_some() || traits.turn.is_some();
        let keeps_distance = matches!(agents.order[row], Order::Follow { .. })
            && self.outcome.wishes[row].pace < mm(50);
        agents.is_on_last_leg(row)
            && if is_inexact {
                is_slow && (keeps_distance || rest.within(mm(30)))
            } else {
                rest.within(mm(2)) || (is_slow && keeps_distance)
            }
    }

    /// Goes on into the zone, the farther the more are to come, so as not to stop on its doorstep.
    fn make_room_in_zone(&self, state: &mut State) {
        let (row, agents, terrain) = (self.row, &mut state.agents, self.outcome.terrain);
        let Order::Zones { set, .. } = agents.order[row] else { return };
        let (zones, position) = (&state.globals.zone_sets[set as usize], agents.position[row]);
        let reach = spread(self.tally.area - i64::from(agents.radius[row]).pow(2), 40);
        let mut random = self.outcome.setup.random(state.tick, agents.id[row], Purpose::Spot);
        let mut draw = || {
            let distance = random.below(reach as u64 + 1).max(random.below(reach as u64 + 1));
            position + Unit::from(random.angle()).times(distance as i32)
        };
        let sight = Clearance::of(agents.radius[row]).sight();
        let is_good = |spot: &Point| {
            terrain.zones().hold(zones, *spot)
                && terrain.admits(Segment::new(position, *spot), sight)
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
    agents.route.set(row, Corners::default());
    agents.unmark(row, Course::PARTIAL | Course::IN_FIELD | Course::WANTS_ROUTE);
}

fn settle(setup: &Setup, agents: &mut Agents, row: usize) {
    let performs = agents.order[row] == Order::Hold && agents.is_diverted(row);
    if !performs && !setup.repertoire.is_busy(agents.act.get(row)) {
        let stands = setup.model_of(agents, row) == Model::Actions;
        agents.act.set(row, if stands { Act::shown(MotionId::STAND) } else { Act::default() });
    }
    agents.course.set(row, (agents.course[row] | Course::SETTLED) - Course::SKIRTING);
    if !agents.is(row, Course::CUT_OFF) {
        agents.unmark(row, Course::STALE | Course::LOST);
    }
    agents.velocity.set(row, Point::ZERO);
    agents.frustration.set(row, 0);
    agents.stall.set(row, 0);
    agents.gait.set(row, Gait::default());
    release(agents, row);
}

fn next_in_queue(state: &mut State, row: usize) {
    let (id, agents) = (AgentId(state.agents.id[row]), &mut state.agents);
    let Some(queue) = state.globals.queues.get_mut(&id) else { return };
    if queue.patrol && matches!(agents.order[row], Order::Point { .. } | Order::Zones { .. }) {
        queue.next.push_back((agents.order[row], agents.goal[row]));
    }
    if let Some(next) = queue.next.pop_front() {
        begin_order(state.tick, agents, row, next);
    }
    if queue.next.is_empty() {
        state.globals.queues.remove(&id);
    }
}
