//! The stages of an approach: in or out of range, waiting, and the end.

use alloc::vec::Vec;

use super::orders::{begin_order, replace_own_order};
use crate::api::{AgentId, Event};
use crate::base::units::Length;
use crate::state::Agents;
use crate::state::approach::{Approach, ApproachFlags};
use crate::state::order::Order;

/// Notes whether the agent is in range, and reports a change.
pub(crate) fn set_in_range(
    approach: &mut Approach,
    id: u32,
    is_in_range: bool,
    events: &mut Vec<Event>,
) {
    if approach.is(ApproachFlags::IN_RANGE) != is_in_range {
        approach.flags.toggle(ApproachFlags::IN_RANGE);
        events.push(if is_in_range { Event::InRange } else { Event::OutOfRange }(AgentId(id)));
    }
}

/// Has an agent that is `gap` from its target stand where it is, until it gets a place.
pub(crate) fn wait_for_place(tick: u32, agents: &mut Agents, row: usize, gap: Length) {
    if let Some(approach) = agents.approach.edit(row) {
        approach.flags -= ApproachFlags::PLACED;
        approach.waiting_gap = gap;
    }
    begin_order(tick, agents, row, (Order::Idle, agents.position[row]));
}

/// Stops an agent whose target is gone, and reports that.
pub(crate) fn lose_target(tick: u32, agents: &mut Agents, row: usize, events: &mut Vec<Event>) {
    replace_own_order(tick, agents, row, (Order::Idle, agents.position[row]));
    events.push(Event::TargetGone(AgentId(agents.id[row])));
}
