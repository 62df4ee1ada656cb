//! Finds out which agents are in range of their targets, once all have moved.

use alloc::vec::Vec;

use crate::api::{AgentState, Event};
use crate::map::Terrain;
use crate::state::{Agents, set_in_range};

/// This runs even while every agent is at rest, since a command may have put a wall between two.
pub(crate) fn track_ranges(terrain: &Terrain, agents: &mut Agents, events: &mut Vec<Event>) {
    for row in 0..agents.approach.values().len() {
        let Some(mut approach) = agents.approach.get(row) else { continue };
        // The next tick reports a target that has left the world in this one.
        let Some(target) = approach.target.locate(terrain, agents) else { continue };
        let is_able = !agents.is_down(row) && !agents.is_diverted(row);
        let is_in_range =
            is_able && approach.is_met(terrain, &target, agents.position[row], agents.radius[row]);
        set_in_range(&mut approach, agents.id[row], is_in_range, events);
        agents.approach.set(row, Some(approach));
        if is_in_range {
            agents.state.set(row, AgentState::Arrived);
        } else if agents.state[row] == AgentState::Arrived {
            agents.state[row] = AgentState::Moving;
        }
    }
}
