//! When a situation lets an agent go, whatever its rules say. This is what keeps every agent live.

use alloc::vec::Vec;

use super::index::SituationIndex;
use crate::api::SituationId;
use crate::api::situation::{BehaviorKind, Situation};
use crate::base::clock::is_due;
use crate::base::geometry::Rect;
use crate::base::randomness::Purpose;
use crate::map::TOLERANCE;
use crate::state::{
    ActiveBehaviors, Claim, NavFlags, Order, SituationState, State, TickContext, begin_order,
    forget_releases, release_from,
};

/// How often each agent is reviewed, in milliseconds.
const REVIEW_MS: i32 = 800;
/// An agent that stands short of its place gives up at one review in this many, and tries again at the rest.
const TRIES: u64 = 12;

/// If it is the agent's turn, releases it from the situations that are over for it.
pub(super) fn review(
    context: TickContext<'_>,
    state: &mut State,
    index: &mut SituationIndex,
    row: usize,
) {
    let (setup, tick, id) = (context.setup, state.tick, state.agents.id[row]);
    if !is_due(tick, id, setup.clock.period_of_ms(REVIEW_MS)) {
        return;
    }
    let has_goal = state.agents.own_order(row).0.has_goal();
    if !has_goal {
        forget_releases(&mut state.agents, row);
    }
    for number in 0..state.agents.situation_states(row).len() {
        let (agents, role) = (&state.agents, state.agents.situation_states(row)[number]);
        if agents.is_released(row, role.situation) {
            continue;
        }
        let situation = &state.globals.situations[&role.situation];
        let is_out_of_patience =
            |seconds| tick - role.since >= setup.clock.ticks_in_seconds(seconds);
        let is_stuck = is_short_of_place(context, state, index, row, role);
        if is_frightened(context, state, index, row, situation) {
            scatter(context, state, index, row, role.situation);
            continue;
        }
        let is_over = (is_stuck
            && setup.random.draws(tick, id, Purpose::GivingUp).below(TRIES) == 0)
            || (has_goal
                && stands(context, state, row)
                && situation.patience.is_some_and(is_out_of_patience));
        let agents = &mut state.agents;
        if is_over {
            release_from(agents, row, role.situation);
        } else if is_stuck && agents.is(row, NavFlags::SETTLED) {
            begin_order(tick, agents, row, (agents.order[row], agents.goal[row]));
        }
    }
}

/// Whether the agent is at rest, waits at a fence, or has long got nowhere.
fn stands(context: TickContext<'_>, state: &State, row: usize) -> bool {
    let (agents, position) = (&state.agents, state.agents.position[row]);
    let is_fenced = |widths: i32| {
        let ahead = (agents.waypoint[row] - position).capped(2 * widths * agents.radius[row]);
        ActiveBehaviors::of(state, row).is_fenced(
            context.terrain.zones(),
            position,
            position + ahead,
        )
    };
    agents.is(row, NavFlags::SETTLED | NavFlags::DEMOTED)
        || (agents.velocity[row].within(agents.speed[row] / 8) && (1..=6).any(is_fenced))
}

/// Whether the agent is sent to its seat or to the front of its line, and stands elsewhere.
fn is_short_of_place(
    context: TickContext<'_>,
    state: &State,
    index: &SituationIndex,
    row: usize,
    role: SituationState,
) -> bool {
    let agents = &state.agents;
    let is_due = |claim| matches!(claim, Claim::Seat(_)) || index.rank(role.situation, claim) == 0;
    role.place.is_some_and(is_due)
        && role.kinds.has(BehaviorKind::Go)
        && matches!(agents.order[row], Order::Point { .. })
        && !(agents.goal[row] - agents.position[row]).within(TOLERANCE)
        && stands(context, state, row)
}

/// Whether panic ends `situation` for the agent: its own, or that of one in sight.
fn is_frightened(
    context: TickContext<'_>,
    state: &State,
    index: &mut SituationIndex,
    row: usize,
    situation: &Situation,
) -> bool {
    let (agents, sight) = (&state.agents, context.setup.scenario.perception.sight.to_bits());
    let position = agents.position[row];
    let is_seen_to_panic = |other: usize| {
        agents.panic.get(other).grips
            && (other == row || context.terrain.sees(position, agents.position[other], sight))
    };
    agents.panic.is_used()
        && situation.ends_at_the_sight_of_panic()
        && index.rows_in(agents, Rect::at(position).grown(sight)).any(is_seen_to_panic)
}

/// Releases a frightened agent from `situation`, and with it those in the situation who see it go.
fn scatter(
    context: TickContext<'_>,
    state: &mut State,
    index: &mut SituationIndex,
    row: usize,
    situation: SituationId,
) {
    let (agents, sight) = (&mut state.agents, context.setup.scenario.perception.sight.to_bits());
    let position = agents.position[row];
    let is_witness = |&other: &usize| {
        agents.situation_states(other).iter().any(|role| role.situation == situation)
            && !agents.is_released(other, situation)
            && (other == row || context.terrain.sees(position, agents.position[other], sight))
    };
    let witnesses: Vec<usize> =
        index.rows_in(agents, Rect::at(position).grown(sight)).filter(is_witness).collect();
    witnesses.into_iter().for_each(|other| release_from(agents, other, situation));
}
