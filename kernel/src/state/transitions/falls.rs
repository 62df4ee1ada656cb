//! Falling down and getting up.

use alloc::vec::Vec;

use super::orders::{end_press, initial_state};
use crate::api::{AgentId, AgentState, Event};
use crate::base::clock::Clock;
use crate::state::Agents;
use crate::state::order::NavFlags;
use crate::state::setup::Setup;
use crate::state::steering_memory::SteeringMemory;

/// The `down` timer of an agent that lies until a command raises it.
pub(crate) const UNTIL_RAISED: u16 = u16::MAX;

/// The ticks (10 s) that a fallen agent waits for others to step off it, once its fall time is up.
pub(crate) fn rise_timeout(clock: Clock) -> u16 {
    clock.ticks_in_ms(10_000)
}

/// Knocks an agent down. If it is down already, its timer restarts.
pub(crate) fn knock_down(setup: &Setup, agents: &mut Agents, row: usize, events: &mut Vec<Event>) {
    if !agents.is_down(row) {
        events.push(Event::Fell(AgentId(agents.id[row])));
    }
    let ticks = setup.clock.ticks_in_seconds(setup.temper(agents.profile[row]).fall_time) as u16;
    agents.down.set(row, if ticks == 0 { UNTIL_RAISED } else { ticks + rise_timeout(setup.clock) });
    agents.state.set(row, AgentState::Fallen);
    agents.unmark(row, NavFlags::SETTLED);
    agents.gait.set(row, SteeringMemory::default());
    agents.frustration.set(row, 0);
    end_press(agents, row);
}

/// Stands a fallen agent up. The caller has to make sure that there is room for its body.
pub(crate) fn raise(agents: &mut Agents, row: usize, events: &mut Vec<Event>) {
    agents.down.set(row, 0);
    agents.state.set(row, initial_state(agents, row));
    events.push(Event::Rose(AgentId(agents.id[row])));
}
