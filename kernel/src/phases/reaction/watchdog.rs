//! The watchdog: finds the agents that get no farther along their routes, whether they stand, dither
//! or circle, and whatever steers them.
//!
//! It looks at each agent about every 0.8 s. A look that finds no less of the route left than ever
//! before is a *strike*. [`Headway`] lists what the agent falls back on as its strikes mount.

use super::ReactionInput;
use super::flags::ContactFlags;
use super::right_of_way::is_evicted;
use crate::api::Navigation;
use crate::base::clock::is_due;
use crate::base::geometry::{Point, Unit};
use crate::base::units::Fraction;
use crate::spatial::FLOW_RADII;
use crate::state::{
    Agents, GoalKey, HINDERED, Halt, Headway, Hindrance, NavFlags, Order, STUCK, Setup, end_yield,
};

/// The rounds of right of way from one look at an agent to the next.
const ROUNDS_TO_A_LOOK: u32 = 8;

/// Looks at the agents whose turn it is in this round.
pub(super) fn watch(
    input: &ReactionInput<'_>,
    agents: &mut Agents,
    contacts: &[ContactFlags],
    [tick, round]: [u32; 2],
) {
    for (row, &contacts) in contacts.iter().enumerate() {
        if is_due(round, agents.id[row], ROUNDS_TO_A_LOOK) && !agents.is(row, NavFlags::SETTLED) {
            update_carried(input, agents, row);
            let headway = look(input, agents, row, contacts);
            agents.headway.set(row, headway);
            fall_back(input.setup, agents, row, contacts, tick);
        }
    }
}

/// Sets or clears [`Hindrance::Carried`]. A hindered agent in the open is carried if it moves, and nearly all
/// who are round it make headway in another direction. It stays so while several of them are there.
fn update_carried(input: &ReactionInput<'_>, agents: &mut Agents, row: usize) {
    let (position, range) = (agents.position[row], FLOW_RADII * agents.radius[row]);
    let (before, heading) = (agents.hindrance.get(row), input.preferences[row].heading);
    let may_begin = before == Hindrance::None
        && agents.frustration[row] > HINDERED
        && agents.order[row].has_goal()
        && !agents.is(row, NavFlags::REACHED | NavFlags::CUT_OFF)
        && heading.left().along(agents.velocity[row]).abs() > agents.speed[row] / 16;
    if !may_begin && before != Hindrance::Carried {
        return;
    }
    let (mut crossing, mut others) = (0, 0);
    for other in input.crowd_near(agents, row, position, range).filter(|&other| other != row) {
        let theirs = &input.preferences[other];
        let flows = theirs.pace != 0 && (agents.frustration[other] <= HINDERED || !may_begin);
        *if flows && theirs.heading.cos(heading) < Fraction::ONE / 2 {
            &mut crossing
        } else {
            &mut others
        } += 1;
        if may_begin && others > 3 {
            return;
        }
    }
    let is_carried = crossing >= if may_begin { 8 } else { 4 }
        && !input.terrain_of(agents, row).has_wall_within(position, range / 2);
    agents.hindrance.set(row, if is_carried { Hindrance::Carried } else { Hindrance::None });
    if is_carried && may_begin {
        agents.headway.set(row, Headway::default());
        agents.unmark(row, NavFlags::DEMOTED);
    }
}

/// The agent's record after one more look.
fn look(input: &ReactionInput<'_>, agents: &Agents, row: usize, contacts: ContactFlags) -> Headway {
    let before = agents.headway.get(row);
    let has_route = agents.order[row].has_goal() || agents.is(row, NavFlags::YIELDING);
    if !has_route
        || agents.is(row, NavFlags::UNPLANNED)
        || agents.is_firm(row)
        || agents.is_down(row)
        || agents.is_on_link(row)
    {
        return Headway::default();
    }
    let left = left_to_go(input, agents, row);
    let margin = (agents.radius[row] / 2).min(input.preferences[row].top_speed / 8);
    let is_hindered = agents.frustration[row] > HINDERED;
    // An agent that walks round a huddle, or after one that moves, is judged by its speed alone.
    let target =
        agents.active_approach(row).and_then(|it| it.target.locate(input.terrains, agents, row));
    let has_fixed_end = !agents.is(row, NavFlags::SKIRTING)
        && !matches!(agents.order[row], Order::Follow { .. })
        && target.is_none_or(|target| target.velocity == Point::ZERO);
    let gains = before.is_beaten_by(left, margin).filter(|_| has_fixed_end);
    if gains.unwrap_or(!is_hindered && (before.strikes() == 0 || !has_fixed_end)) {
        return Headway::new(left, 0);
    }
    let strikes = before.strikes().saturating_add(1);
    let is_pressed = agents.press_way[row] != Unit::NONE && !is_evicted(agents, row);
    if is_pressed || contacts.contains(ContactFlags::OUTRANKED) {
        // Ground lost to a higher rank is not held against the agent.
        Headway::new(left, if is_hindered { strikes.min(Headway::OUTRANKED) } else { 0 })
    } else if gains.is_none() {
        Headway::new(left, strikes)
    } else if has_excuse(input, agents, row) {
        before
    } else {
        before.with_strikes(strikes)
    }
}

/// The raw length of the rest of the agent's route. On a flow field it is weighted by the ground's cost.
fn left_to_go(input: &ReactionInput<'_>, agents: &Agents, row: usize) -> i64 {
    let in_field = agents.is(row, NavFlags::IN_FIELD).then(|| {
        let field = input.paths.field(GoalKey::of(input.terrains, agents, row))?;
        Some(field.at(input.terrain_of(agents, row), agents.position[row], Fraction::ZERO, 0)?.cost)
    });
    in_field.flatten().unwrap_or_else(|| agents.route_length(row))
}

/// Whether the agent stands by choice, or is turning round as fast as its limits allow.
fn has_excuse(input: &ReactionInput<'_>, agents: &Agents, row: usize) -> bool {
    let (preferred, gait) = (&input.preferences[row], agents.gait.get(row));
    let (limits, velocity) = (input.setup.profile(agents.profile[row]), agents.velocity[row]);
    let is_braking =
        limits.acceleration.is_some() && preferred.heading.along(velocity) < -velocity.length() / 2;
    let is_turning = limits.turn.is_some() && preferred.pace == 0;
    agents.frustration[row] <= STUCK
        && (preferred.is_held
            || (gait.rule != Halt::None && !gait.is_overdue)
            || input.setup.motion_table.is_busy(agents.act.get(row))
            || is_braking
            || is_turning)
}

/// Applies the fallbacks that change the state. Following a route and the right of way read the
/// strikes for the others.
fn fall_back(setup: &Setup, agents: &mut Agents, row: usize, contacts: ContactFlags, tick: u32) {
    let strikes = agents.headway.get(row).strikes();
    if strikes >= Headway::DEMOTION {
        // An agent that cannot get to its refuge is stuck on behalf of the one with the right of way.
        let first = agents.winners(row).last().unwrap_or(row);
        if agents.is(row, NavFlags::YIELDING) {
            end_yield(agents, row);
        }
        // The order now also counts as the newest, which ranks lowest.
        agents.since[first] = tick;
        agents.headway.set(first, Headway::default());
        agents.mark(first, NavFlags::DEMOTED | NavFlags::MESH_ONLY | NavFlags::STALE);
    } else if strikes >= Headway::ON_MESH
        && !contacts.contains(ContactFlags::BODY)
        && agents.press_rank[row] == 0
        && setup.profile(agents.profile[row]).navigation != Navigation::Mesh
        && !agents.is(row, NavFlags::MESH_ONLY)
    {
        // No body holds the agent up, so its way of navigating is at fault.
        agents.mark(row, NavFlags::MESH_ONLY | NavFlags::STALE);
    }
}
