//! Which agents simply go on toward their goals, and which need an arrival decision.
//!
//! [`Progress`] is the one predicate that decides this. A vectorised pass evaluates it for all
//! agents on conservative inputs, and so rules out most of them. It is then evaluated exactly for
//! the rest, one by one.

use super::ReactionInput;
use super::flags::ContactFlags;
use crate::api::AgentState;
use crate::base::execution::{JOB_SIZE, auto_vectorized};
use crate::base::geometry::{Point, Segment, Sheets};
use crate::map::{TOLERANCE, Terrain};
use crate::state::{Agents, HINDERED, Halt, NavFlags, Order, STUCK, State};

/// Whether the agent is where its order wants it.
#[inline(always)]
pub(super) fn is_at_goal(state: &State, terrain: &Terrain, row: usize) -> bool {
    let agents = &state.agents;
    let distance = match agents.order[row] {
        Order::Idle | Order::Hold | Order::Drive { .. } => return false,
        Order::Zones { set, .. } => {
            return terrain
                .zones()
                .any_contains(&state.globals.zone_sets[set as usize], agents.position[row]);
        }
        Order::Follow { touching, .. } => touching.raw() + TOLERANCE,
        Order::Point { .. } | Order::Formation { .. } => TOLERANCE,
    };
    let (floors, way) = (terrain.floors(), Segment::new(agents.position[row], agents.goal[row]));
    // No line leads to a goal that is off its floor. As for paths, any side of it will do.
    floors.sheets().offset(way.a, way.b).within(distance)
        && (floors.sheets().are_one(way.a, way.b)
            || floors.leads_to(way)
            || !terrain.is_walkable(way.b))
        && agents.is_on_last_leg(row)
        && !agents.is(row, NavFlags::CUT_OFF | NavFlags::YIELDING)
}

/// The inputs that decide whether an agent needs an arrival decision.
struct Progress<'a> {
    order: &'a Order,
    flags: NavFlags,
    contacts: ContactFlags,
    frustration: u16,
    is_near_waypoint: bool,
    is_at_goal: bool,
    /// Whether any agent has queued goals. A hindered agent may then pass a queued goal from afar.
    has_queues: bool,
}

impl Progress<'_> {
    /// Whether the agent is at its goal, or may have got as near as it can. Evaluated without a
    /// branch.
    #[inline(always)]
    fn needs_decision(&self) -> bool {
        self.contacts.intersects(
            ContactFlags::SHARES_GOAL | ContactFlags::CROWDED_OUT | ContactFlags::SKIRTER,
        ) | !self.order.has_goal()
            | self.flags.intersects(NavFlags::CUT_OFF | NavFlags::SKIRTING | NavFlags::YIELDING)
            | self.is_near_waypoint
            | self.is_at_goal
            | (self.has_queues & (self.frustration > HINDERED / 2))
    }
}

/// The state of an agent that is short of its goal. `is_halted` if a queue or a fence makes it
/// stand.
#[inline(always)]
fn state_under_way(flags: NavFlags, frustration: u16, is_halted: bool) -> AgentState {
    let waits = flags.intersects(NavFlags::UNPLANNED | NavFlags::SETTLED)
        | (frustration > STUCK)
        | is_halted;
    let going = if waits { AgentState::Waiting } else { AgentState::Moving };
    if flags.is_unreachable() { AgentState::Unreachable } else { going }
}

/// [`state_under_way`] for the agent at `row`. `is_held` if a fence or a full link makes it stand.
#[inline(always)]
pub(super) fn on_the_way(agents: &Agents, row: usize, is_held: bool) -> AgentState {
    let is_in_line = agents.gait.get(row).rule == Halt::Waiting;
    state_under_way(agents.course[row], agents.frustration[row], is_in_line | is_held)
}

/// An agent's next state, or `None` if it needs an arrival decision.
#[inline(always)]
pub(super) fn next_state_if_plain(
    input: &ReactionInput<'_>,
    state: &State,
    row: usize,
    contacts: ContactFlags,
) -> Option<AgentState> {
    let agents = &state.agents;
    if agents.is(row, NavFlags::SETTLED) || agents.is_down(row) || agents.is_on_link(row) {
        return Some(agents.state[row]);
    }
    let progress = Progress {
        order: &agents.order[row],
        flags: agents.course[row],
        contacts,
        frustration: agents.frustration[row],
        is_near_waypoint: (agents.position[row] - agents.waypoint[row]).within(TOLERANCE),
        is_at_goal: is_at_goal(state, input.terrain, row),
        has_queues: !state.globals.queues.is_empty(),
    };
    (!progress.needs_decision()).then(|| on_the_way(agents, row, input.preferences[row].is_held))
}

/// Sets `MAY_CHANGE` for every row, from `first` on, for which [`next_state_if_plain`] would not
/// return the agent's present state. Other rows may be flagged too.
pub(super) fn flag_changes(
    input: &ReactionInput<'_>,
    state: &State,
    first: usize,
    contacts: &mut [ContactFlags],
) {
    let agents = &state.agents;
    // A world that starts with every agent at rest has no preferred motions yet.
    if input.preferences.len() != agents.len() {
        return contacts.iter_mut().for_each(|contacts| *contacts |= ContactFlags::MAY_CHANGE);
    }
    if let Some(awake) = agents.few_awake(first..first + contacts.len()) {
        return awake.for_each(|row| contacts[row - first] |= ContactFlags::MAY_CHANGE);
    }
    let mut halted = [false; JOB_SIZE];
    let halted = &mut halted[..contacts.len()];
    for (is_halted, gait) in halted.iter_mut().zip(agents.gait.values().iter().skip(first)) {
        *is_halted = gait.rule == Halt::Waiting;
    }
    if agents.roles.is_used() || agents.transit.is_used() {
        for (is_halted, preferred) in halted.iter_mut().zip(&input.preferences[first..]) {
            *is_halted |= preferred.is_held;
        }
    }
    let sheets = input.setup.floors().sheets();
    auto_vectorized!(input.workers, flag_by_bounds(sheets, state, first, halted, contacts));
    // Whether an agent is in its goal zone has no cheap bound, except that it is in some zone.
    if input.terrain.zones().len() != 0 {
        for ((row, contacts), order) in (first..).zip(contacts).zip(&agents.order[first..]) {
            let may_be_in =
                contacts.contains(ContactFlags::IN_ZONE) & matches!(order, Order::Zones { .. });
            if may_be_in && is_at_goal(state, input.terrain, row) {
                *contacts |= ContactFlags::MAY_CHANGE;
            }
        }
    }
}

/// The vectorised part of [`flag_changes`]. It tests distances with boxes in place of circles, and
/// leaves goal zones to the caller.
#[inline(always)]
fn flag_by_bounds(
    sheets: Sheets,
    state: &State,
    first: usize,
    halted: &[bool],
    contacts: &mut [ContactFlags],
) {
    let (agents, rows) = (&state.agents, first..first + contacts.len());
    let (courses, orders) = (&agents.course[rows.clone()], &agents.order[rows.clone()]);
    let (states, frustrations) = (&agents.state[rows.clone()], &agents.frustration[rows.clone()]);
    let (positions, waypoints) = (&agents.position[rows.clone()], &agents.waypoint[rows.clone()]);
    let (goals, halted) = (&agents.goal[rows], &halted[..contacts.len()]);
    let has_queues = !state.globals.queues.is_empty();
    // These loops have no branch and are short, so that they are vectorised.
    let mut nearness = [[false; JOB_SIZE]; 2];
    for (are_near, points) in nearness.iter_mut().zip([waypoints, goals]) {
        for ((is_near, &point), &position) in are_near.iter_mut().zip(points).zip(positions) {
            let Point { x, y } = sheets.offset(position, point);
            *is_near = x.abs().max(y.abs()) <= TOLERANCE;
        }
    }
    let [near_waypoint, near_goal] = nearness.each_ref().map(|flags| &flags[..contacts.len()]);
    for (index, contacts) in contacts.iter_mut().enumerate() {
        let (order, flags, frustration) = (&orders[index], courses[index], frustrations[index]);
        let progress = Progress {
            order,
            flags,
            contacts: *contacts,
            frustration,
            is_near_waypoint: near_waypoint[index],
            is_at_goal: matches!(order, Order::Follow { .. })
                | (!matches!(order, Order::Zones { .. }) & near_goal[index]),
            has_queues,
        };
        let changes = progress.needs_decision()
            | (states[index] != state_under_way(flags, frustration, halted[index]));
        *contacts |= ContactFlags::MAY_CHANGE.when(changes & !flags.contains(NavFlags::SETTLED));
    }
}
