//! Tours: a group visits its goals in turn.

use crate::api::{AgentId, GroupId};
use crate::state::{
    Agents, GroupState, Membership, NavFlags, Setup, State, TourProgress, TourStep, send_to_visit,
};

/// Advances a group's tour. A flocking group advances as one. Otherwise each member advances by
/// itself, and the group records the leader's progress.
pub(super) fn lead(
    setup: &Setup,
    state: &mut State,
    group: GroupId,
    rows: impl Iterator<Item = usize> + Clone,
) {
    let (party, agents) = (&state.globals.groups[&group], &state.agents);
    let (flocks, leader, before) = (party.group.flocking, party.leader, party.progress);
    let touring = rows
        .clone()
        .filter(|&row| agents.member.get(row).is_some_and(|member| member.progress.is_some()));
    let mut common = if flocks { advance(setup, state, party, before, touring) } else { before };
    for row in rows {
        let Some(member @ Membership { progress: Some(own), .. }) = state.agents.member.get(row)
        else {
            continue;
        };
        let next = if flocks {
            common
        } else {
            advance(setup, state, &state.globals.groups[&group], own, [row].into_iter())
        };
        state.agents.member.set(row, Some(Membership { progress: Some(next), ..member }));
        if next.visit != own.visit {
            send_to_visit(state, row, group, next.visit);
        }
        if !flocks && Some(AgentId(state.agents.id[row])) == leader {
            common = next;
        }
    }
    if common != before
        && let Some(party) = state.globals.groups.get_mut(&group)
    {
        party.progress = common;
    }
}

/// Whether a member is able to reach the tour's goal, and so is worth waiting for.
pub(super) fn can_come(agents: &Agents, row: usize) -> bool {
    !agents.is_down(row)
        && agents.speed[row] != 0
        && (agents.is_diverted(row) || !agents.is(row, NavFlags::CUT_OFF))
}

/// The progress that follows `progress` in this round, for the members at `rows` as one party.
fn advance(
    setup: &Setup,
    state: &State,
    party: &GroupState,
    progress: TourProgress,
    rows: impl Iterator<Item = usize> + Clone,
) -> TourProgress {
    let (agents, tick, group) = (&state.agents, state.tick, &party.group);
    let has_passed =
        |since: u32, seconds| tick.wrapping_sub(since) >= setup.clock.ticks_in_seconds(seconds);
    let is_there = |row: usize| agents.is(row, NavFlags::REACHED) && !agents.is_diverted(row);
    let is_complete = || rows.clone().all(|row| is_there(row) || !can_come(agents, row));
    // A goal that no member can reach is skipped. At least one must be cut off from it, since
    // members that have merely fallen will get up.
    let is_hopeless =
        || rows.clone().any(|row| agents.course[row].is_unreachable()) && is_complete();
    let step = match progress.step {
        TourStep::Walking if rows.clone().any(is_there) || is_hopeless() => {
            if is_complete() {
                TourStep::Looking(tick)
            } else {
                TourStep::Gathering(tick)
            }
        }
        TourStep::Gathering(since) if is_complete() || has_passed(since, group.patience) => {
            TourStep::Looking(tick)
        }
        TourStep::Looking(since)
            if party
                .interests
                .get(usize::from(progress.visit))
                .is_none_or(|&interest| has_passed(since, interest)) =>
        {
            match usize::from(progress.visit) + 1 {
                next if next < group.visits.len() => {
                    return TourProgress { visit: next as u16, step: TourStep::Walking };
                }
                _ if group.repeat => return TourProgress::default(),
                _ => TourStep::Done,
            }
        }
        step => step,
    };
    TourProgress { step, ..progress }
}
