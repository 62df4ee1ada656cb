//! What an agent knows when it is spawned or given another profile, and when the rooms change.

use crate::base::randomness::Purpose;
use crate::map::{Rooms, Terrains};
use crate::state::{Knowledge, NavFlags, PortalChoice, Setup, State};

/// Teaches an agent that goes room by room a random share of the rooms, as set by its profile's
/// `knowledge`. A leader, or a profile with no such share, learns every room and the present state
/// of every door.
pub(crate) fn init_knowledge(setup: &Setup, terrains: &Terrains, state: &mut State, row: usize) {
    let (temper, agents) = (setup.temper(state.agents.profile[row]), &mut state.agents);
    agents.way.set(row, PortalChoice::Undecided);
    let Some(rooms) = temper.finds_way().then(|| terrains.plain().rooms()) else { return };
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

/// Carries what agents know of the `old` rooms over to the present ones, and has them choose their portals anew.
/// An agent knows each room that has ground in common with one that it knew.
pub(super) fn follow_rooms(setup: &Setup, terrains: &Terrains, state: &mut State, old: &Rooms) {
    let (rooms, agents) = (terrains.plain().rooms(), &mut state.agents);
    let overlaps = rooms.overlaps(old);
    for row in 0..agents.mind.values().len() {
        let (temper, mind) = (setup.temper(agents.profile[row]), agents.mind.edit(row));
        let before = Knowledge { rooms: core::mem::take(&mut mind.rooms), ..Knowledge::default() };
        mind.shunned.clear();
        if temper.finds_way() && (temper.leader || temper.knowledge.is_none()) {
            (0..rooms.shapes.len() as u32).for_each(|room| mind.learn(room));
        }
        overlaps
            .iter()
            .filter(|&&(_, old)| before.knows(old))
            .for_each(|&(room, _)| mind.learn(room));
        if agents.way.get(row).ahead().is_some() {
            agents.mark(row, NavFlags::STALE);
        }
        agents.way.set(row, PortalChoice::Undecided);
    }
}
