//! Groups: section 3 of Musse and Thalmann, *A Model of Human Crowd Behavior*.
//!
//! Groups are updated in rounds, five times a second. The relation of an agent to a group is
//! computed only when a meeting needs it.

mod flocks;
mod meetings;
mod members;
mod tours;

pub(crate) use members::MemberIndex;

use alloc::vec::Vec;

use crate::api::{AgentId, Event};
use crate::state::{State, TickContext, elect_leader};
use flocks::Flock;
use meetings::Meetings;

/// The time between two rounds, in milliseconds.
const ROUND: i32 = 200;

/// Scratch buffers for updating groups, reused between rounds.
#[derive(Debug, Default)]
pub(crate) struct Groups {
    members: MemberIndex,
    meetings: Meetings,
    flock: Flock,
}

impl Groups {
    /// If a round is due, holds the meetings, replaces leaders that have gone, and advances tours.
    pub fn run(&mut self, context: TickContext<'_>, state: &mut State, events: &mut Vec<Event>) {
        let setup = context.setup;
        if !state.agents.member.is_used()
            || !state.tick.is_multiple_of(setup.clock.ticks_in_ms(ROUND).into())
        {
            return;
        }
        self.members.rebuild(&state.agents);
        if state.tick != 0 && self.meetings.hold(context, state, &self.members, events) {
            self.members.rebuild(&state.agents);
        }
        for (group, rows) in self.members.groups() {
            let leader = state.globals.groups[&group].leader;
            if !rows.clone().any(|row| Some(AgentId(state.agents.id[row])) == leader) {
                elect_leader(state, group, rows.clone(), events);
            }
            tours::lead(setup, state, group, rows.clone());
            self.flock.keep_together(context, state, group, rows);
        }
        state.agents.flock_turn.prune();
        state.agents.member.prune();
        state.agents.met.prune();
    }
}
