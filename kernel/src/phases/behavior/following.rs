//! Agents that have been ordered to follow another.

use crate::api::AgentId;
use crate::base::geometry::Sheets;
use crate::base::units::CoarseLength;
use crate::state::{Agents, Order, State, begin_order, track_goal};

/// Moves the goal of every follower to where its leader is.
pub(super) fn update_followers(sheets: Sheets, state: &mut State) {
    let agents = &mut state.agents;
    // Unlike `any`, this fold has no early exit, so it can be vectorised.
    if agents.order.iter().fold(false, |any, order| any | matches!(order, Order::Follow { .. })) {
        for row in 0..agents.len() {
            if let Order::Follow { leader, .. } = agents.order[row] {
                follow(sheets, state.tick, agents, row, leader);
            }
        }
    }
}

/// Updates one follower's goal. The follower goes idle if its leader no longer exists.
fn follow(sheets: Sheets, tick: u32, agents: &mut Agents, row: usize, leader: AgentId) {
    let Some(ahead) = agents.find(leader) else {
        return begin_order(tick, agents, row, (Order::Idle, agents.position[row]));
    };
    let touching = CoarseLength::of(agents.radius[row] + agents.radius[ahead]);
    agents.order.set(row, Order::Follow { leader, touching });
    track_goal(sheets, tick, agents, row, agents.position[ahead]);
}
