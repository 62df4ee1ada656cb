//! Agents that have been ordered to follow another.

use crate::api::AgentId;
use crate::base::units::{CoarseLength, METRE};
use crate::map::TOLERANCE;
use crate::state::{Agents, NavFlags, Order, State, begin_order};

/// Moves the goal of every follower to where its leader is.
pub(super) fn update_followers(state: &mut State) {
    let agents = &mut state.agents;
    // Unlike `any`, this fold has no early exit, so it can be vectorised.
    if agents.order.iter().fold(false, |any, order| any | matches!(order, Order::Follow { .. })) {
        for row in 0..agents.len() {
            if let Order::Follow { leader, .. } = agents.order[row] {
                follow(state.tick, agents, row, leader);
            }
        }
    }
}

/// Updates one follower's goal. The follower goes idle if its leader no longer exists.
fn follow(tick: u32, agents: &mut Agents, row: usize, leader: AgentId) {
    let Some(ahead) = agents.find(leader) else {
        return begin_order(tick, agents, row, (Order::Idle, agents.position[row]));
    };
    let touching = CoarseLength::of(agents.radius[row] + agents.radius[ahead]);
    agents.order.set(row, Order::Follow { leader, touching });
    let (before, goal) = (agents.goal[row], agents.position[ahead]);
    if (goal - before).within(if agents.is(row, NavFlags::SETTLED) { TOLERANCE / 2 } else { 0 }) {
        return;
    }
    agents.goal[row] = goal;
    if agents.is(row, NavFlags::YIELDING) {
        return;
    }
    agents.unmark(row, NavFlags::SETTLED);
    let end = agents.route_end(row);
    // How far the leader may be from the end of the route before the follower plans again. The end
    // of a partial route says nothing about the goal.
    let drift = if agents.is(row, NavFlags::PARTIAL) {
        i32::MAX
    } else {
        (goal - agents.position[row]).length() / 4 + METRE
    };
    if agents.is_on_last_leg(row) && !agents.is(row, NavFlags::CUT_OFF) {
        agents.waypoint[row] = goal;
    } else if !(end - goal).within(drift) && tick.wrapping_add(agents.id[row]).is_multiple_of(16) {
        agents.mark(row, NavFlags::STALE);
    }
}
