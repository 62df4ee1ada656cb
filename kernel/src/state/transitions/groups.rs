//! Joining a group, following its tour, and choosing its leader.

use alloc::vec::Vec;
use core::cmp::Reverse;

use super::orders::replace_own_order;
use crate::api::{AgentId, Event, GroupId, OnArrival};
use crate::state::group::{Membership, TourProgress, TourStep};
use crate::state::{Agents, State};

/// Gives an agent the membership `member`, and sends it to its group's current goal.
pub(crate) fn add_member(
    state: &mut State,
    row: usize,
    member: Membership,
    events: &mut Vec<Event>,
) {
    if state.agents.member.get(row).is_none_or(|before| before.group != member.group) {
        events.push(Event::ChangedGroup(AgentId(state.agents.id[row]), Some(member.group)));
    }
    let party = &state.globals.groups[&member.group];
    let progress = if party.group.flocking || party.group.visits.is_empty() {
        party.progress
    } else {
        TourProgress { step: TourStep::Walking, ..party.progress }
    };
    state
        .agents
        .member
        .set(row, Some(Membership { progress: Some(progress), pace: None, ..member }));
    send_to_visit(state, row, member.group, progress.visit);
}

/// Makes the most dominant of `rows` the leader. The lowest id wins a tie.
pub(crate) fn elect_leader(
    state: &mut State,
    group: GroupId,
    rows: impl Iterator<Item = usize>,
    events: &mut Vec<Event>,
) {
    let agents = &state.agents;
    let strongest = rows
        .max_by_key(|&row| (agents.member.get(row).map(|member| member.domination), Reverse(row)));
    if let (Some(row), Some(party)) = (strongest, state.globals.groups.get_mut(&group)) {
        party.leader = Some(AgentId(agents.id[row]));
        events.push(Event::NewLeader(AgentId(agents.id[row]), group));
    }
}

/// Takes an agent off its group's tour, when a command gives it an order. It stays a member.
pub(crate) fn leave_tour(agents: &mut Agents, row: usize) {
    agents.member.set(
        row,
        agents.member.get(row).map(|member| Membership { progress: None, pace: None, ..member }),
    );
}

/// Makes the goal of a visit an agent's own order, and drops its queued orders. If a situation has
/// diverted the agent, the suspended order is replaced instead.
pub(crate) fn send_to_visit(state: &mut State, row: usize, group: GroupId, visit: u16) {
    let (agents, globals) = (&mut state.agents, &mut state.globals);
    let group = globals.groups[&group].group.clone();
    let Some((next, later)) = group.visits.get(usize::from(visit)..).and_then(<[_]>::split_first)
    else {
        return;
    };
    let (order, goal) = globals.order_for(
        &next.goal,
        if later.is_empty() && !group.repeat { group.on_arrival } else { OnArrival::Stay },
    );
    if globals.queues.contains_key(&AgentId(agents.id[row])) {
        globals.queues.remove(&AgentId(agents.id[row]));
    }
    replace_own_order(state.tick, agents, row, (order, goal));
}
