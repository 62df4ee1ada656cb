//! The behaviour phase: keeps each agent's goal up to date before routes are planned.
//!
//! It picks bands of detail, moves groups along their tours, runs the rules of situations, counts
//! down presses, moves the goals of followers after their leaders, guides the agents that approach a
//! target, keeps formations together, and turns those who stand.

mod approach;
mod detail;
mod facing;
mod following;
mod formations;
mod groups;
mod situations;

pub(crate) use groups::MemberIndex;
pub(crate) use situations::is_on;

use alloc::vec::Vec;

use crate::api::Event;
use crate::base::geometry::Unit;
use crate::state::{Agents, State, TickContext};
use approach::Approaches;
use detail::choose_detail;
use following::update_followers;
use formations::Formations;
use groups::Groups;
use situations::Situations;

/// The phase's indices and scratch buffers, reused between ticks.
#[derive(Debug, Default)]
pub(crate) struct BehaviorPhase {
    groups: Groups,
    situations: Situations,
    approaches: Approaches,
    formations: Formations,
}

impl BehaviorPhase {
    pub fn run(&mut self, context: TickContext<'_>, state: &mut State, events: &mut Vec<Event>) {
        choose_detail(context.setup, state);
        self.groups.run(context, state, events);
        self.situations.run(context, state, events);
        count_down_presses(&mut state.agents);
        update_followers(context.setup.floors().sheets(), state);
        self.approaches.run(context, state, events);
        self.formations.keep_together(context.setup, state);
        facing::turn_to_gazes(context.setup, &mut state.agents);
    }
}

/// Takes a tick off every press, and ends those that run out.
fn count_down_presses(agents: &mut Agents) {
    if agents.press_ticks.iter().fold(0, |all, &ticks| all | ticks) != 0 {
        // In a jam the pressed agents are scattered over the rows, so a branch for each would be
        // mispredicted. Instead a bit mask collects the presses that end, 64 rows at a time.
        for (first, ticks) in (0..).step_by(64).zip(agents.press_ticks.chunks_mut(64)) {
            let mut ending = 0u64;
            if ticks.contains(&1) {
                ending = ticks
                    .iter()
                    .rev()
                    .fold(0, |ending, &ticks| (ending << 1) | u64::from(ticks == 1));
            }
            ticks.iter_mut().for_each(|ticks| *ticks = ticks.saturating_sub(1));
            while ending != 0 {
                let row = first + ending.trailing_zeros() as usize;
                (agents.press_rank[row], agents.press_way[row], ending) =
                    (0, Unit::NONE, ending & (ending - 1));
            }
        }
    }
}
