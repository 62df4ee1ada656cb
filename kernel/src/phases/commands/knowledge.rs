//! What an agent knows when it is spawned, or given another profile.

use crate::base::randomness::Purpose;
use crate::state::{PortalChoice, Setup, State};

/// Teaches an agent that goes room by room a random share of the rooms, as set by its profile's
/// `knowledge`. A leader, or a profile with no such share, learns every room and the present state
/// of every door.
pub(crate) fn init_knowledge(setup: &Setup, state: &mut State, row: usize) {
    let (temper, agents) = (setup.temper(state.agents.profile[row]), &mut state.agents);
    agents.way.set(row, PortalChoice::Undecided);
    let Some(rooms) = setup.rooms.as_deref().filter(|_| temper.finds_way()) else { return };
    let share = temper.knowledge.filter(|_| !temper.leader);
    let mut random = setup.random.draws(0, agents.id[row], Purpose::Knowledge);
    let (mind, mut bits) = (agents.mind.edit(row), 0);
    for room in 0..rooms.shapes.len() as u32 {
        // One 64-bit draw serves four rooms.
        bits = if room % 4 == 0 { random.bits() } else { bits >> 16 };
        if share.is_none_or(|share| i32::from(bits as u16) < share.to_bits()) {
            mind.learn(room);
        }
    }
    for (door, &turns) in (0..).zip(&state.globals.fixtures.turns) {
        if share.is_none() && turns != 0 {
            mind.note(door, turns);
        }
    }
}
