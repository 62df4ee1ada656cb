//! Groups: section 3 of Musse and Thalmann, *A Model of Human Crowd Behavior*.
//!
//! They are looked at five times a second. Nothing is done for a pair of an agent and a group unless a
//! meeting asks for it.

mod meetings;
mod roster;
mod tours;

use alloc::vec::Vec;
use core::cmp::Reverse;

pub(crate) use roster::Roster;
pub(crate) use tours::leave_tour;

use crate::setup::Setup;
use crate::state::{Member, Progress, State, Step};
use crate::terrain::Terrain;
use crate::{AgentId, Event, GroupId};

/// From one round to the next, in milliseconds.
const ROUND: i32 = 200;

#[derive(Debug, Default)]
pub(crate) struct Society {
    roster: Roster,
    meetings: meetings::Meetings,
}

impl Society {
    pub fn run(
        &mut self,
        setup: &Setup,
        terrain: &Terrain,
        state: &mut State,
        events: &mut Vec<Event>,
    ) {
        if !state.agents.member.is_used()
            || !state.tick.is_multiple_of(setup.clock.ticks(ROUND).into())
        {
            return;
        }
        self.roster.take(&state.agents);
        if state.tick != 0 && self.meetings.hold((setup, terrain), state, &self.roster, events) {
            self.roster.take(&state.agents);
        }
        for (group, rows) in self.roster.groups() {
            let leader = state.globals.groups[&group].leader;
            if !rows.clone().any(|row| Some(AgentId(state.agents.id[row])) == leader) {
                crown(state, group, rows.clone(), events);
            }
            tours::lead(setup, state, group, rows);
        }
        state.agents.member.prune();
        state.agents.met.prune();
    }
}

/// Makes an agent this member, and sends it where its group is going.
pub(crate) fn admit(state: &mut State, row: usize, member: Member, events: &mut Vec<Event>) {
    if state.agents.member.get(row).is_none_or(|before| before.group != member.group) {
        events.push(Event::ChangedGroup(AgentId(state.agents.id[row]), Some(member.group)));
    }
    let party = &state.globals.groups[&member.group];
    let progress = if party.group.flocking || party.group.visits.is_empty() {
        party.progress
    } else {
        Progress { step: Step::Walking, ..party.progress }
    };
    state.agents.member.set(row, Some(Member { progress: Some(progress), pace: None, ..member }));
    tours::send(state, row, member.group, progress.visit);
}

/// Makes the most dominant of `rows` the leader; of equals, the lowest id.
pub(crate) fn crown(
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
