//! Finds out which agents are in range of their targets, once all have moved.

use alloc::vec::Vec;

use crate::api::{AgentState, Event};
use crate::base::geometry::Point;
use crate::map::Terrains;
use crate::state::{Agents, Approach, ApproachFlags, Located, Outline, set_in_range};

/// An agent takes its last steps from this many of its radii away, unless its frustration is above about 0.84.
const LAST_RADII: i32 = 6;
const GIVING_UP: u16 = 55_000;

/// This runs even while every agent is at rest, since a command may have put a wall between two.
pub(crate) fn track_ranges(terrains: &Terrains, agents: &mut Agents, events: &mut Vec<Event>) {
    for row in 0..agents.approach.values().len() {
        let Some(mut approach) = agents.approach.get(row) else { continue };
        // The next tick reports a target that has left the world in this one.
        let Some(target) = approach.target.locate(terrains, agents, row) else { continue };
        let is_able = !agents.is_down(row)
            && !agents.is_on_link(row)
            && !agents.is_diverted(row)
            && (approach.is(ApproachFlags::IN_RANGE)
                || !takes_last_steps(agents, row, &approach, &target));
        let is_in_range =
            is_able && approach.is_met(&target, agents.position[row], agents.radius[row]);
        set_in_range(&mut approach, agents.id[row], is_in_range, events);
        agents.approach.set(row, Some(approach));
        if is_in_range {
            agents.state.set(row, AgentState::Arrived);
        } else if agents.state[row] == AgentState::Arrived {
            agents.state[row] = AgentState::Moving;
        }
    }
}

/// Whether the agent is about to get to its place round a body or a point, and so does not stop yet. Agents that
/// stopped wherever they came into range would leave gaps in so small a ring, and fewer would fit.
fn takes_last_steps(
    agents: &Agents,
    row: usize,
    approach: &Approach,
    target: &Located<'_>,
) -> bool {
    let (rest, radius) = (agents.goal[row] - agents.position[row], agents.radius[row]);
    approach.is(ApproachFlags::PLACED)
        && approach.min_range == 0
        && matches!(target.outline, Outline::Centre(_))
        && target.velocity == Point::ZERO
        && agents.frustration[row] <= GIVING_UP
        && rest.within(LAST_RADII * radius)
        && !rest.within(radius / 16)
}
