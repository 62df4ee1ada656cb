//! Groups: section 3 of Musse and Thalmann, *A Model of Human Crowd Behavior*.
//!
//! They are looked at five times a second. Nothing is done for a pair of an agent and a group unless a
//! meeting asks for it.

mod meetings;
mod members;
mod tours;

pub(crate) use members::MemberIndex;

use alloc::vec::Vec;

use crate::api::{AgentId, Event};
use crate::state::{State, TickContext, elect_leader};
use meetings::Meetings;

/// From one round to the next, in milliseconds.
const ROUND: i32 = 200;

#[derive(Debug, Default)]
pub(crate) struct Groups {
    members: MemberIndex,
    meetings: Meetings,
}

impl Groups {
    pub fn run(&mut self, context: TickContext<'_>, state: &mut State, events: &mut Vec<Event>) {
        let setup = context.setup;
        if !state.agents.member.is_used()
            || !state.tick.is_multiple_of(setup.clock.ticks(ROUND).into())
        {
            return;
        }
        self.members.take(&state.agents);
        if state.tick != 0 && self.meetings.hold(context, state, &self.members, events) {
            self.members.take(&state.agents);
        }
        for (group, rows) in self.members.groups() {
            let leader = state.globals.groups[&group].leader;
            if !rows.clone().any(|row| Some(AgentId(state.agents.id[row])) == leader) {
                elect_leader(state, group, rows.clone(), events);
            }
            tours::lead(setup, state, group, rows);
        }
        state.agents.member.prune();
        state.agents.met.prune();
    }
}
