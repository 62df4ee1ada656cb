//! An agent's orders, as a host reads them back.

use alloc::vec::Vec;

use super::goal::{Goal, OnArrival};
use super::ids::AgentId;
use super::target::ApproachTarget;
use crate::base::math::{Fx, Vec2};

/// One order. Each variant is named for the [`Action`](crate::Action) that gives it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's text names its fields")]
pub enum AgentOrder {
    /// Stands `at` a point, steps aside for others, and comes back. An agent that was never given an
    /// order has this one.
    #[non_exhaustive]
    Stop { at: Vec2 },
    /// Stands firm.
    Hold,
    /// Moves at `velocity`, which is stored to 1/1024 m/s.
    #[non_exhaustive]
    Drive { velocity: Vec2 },
    /// Goes to `goal`. An agent that has arrived keeps this order.
    #[non_exhaustive]
    Move { goal: Goal, on_arrival: OnArrival },
    /// Goes to its own `slot` in a formation.
    #[non_exhaustive]
    Formation { slot: Vec2 },
    /// Stays close to `leader`.
    #[non_exhaustive]
    Follow { leader: AgentId },
    /// Gets to between `min_range` and `range` of `target`, and stays there.
    #[non_exhaustive]
    Approach { target: ApproachTarget, range: Fx, min_range: Fx },
}

/// All that an agent has been told to do.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct OrderStatus {
    /// The agent's own present order, even while it is suspended.
    pub current: AgentOrder,
    /// The orders that follow, the next one first.
    pub queue: Vec<AgentOrder>,
    /// Whether a goal that is reached goes to the back of the queue.
    pub is_patrol: bool,
    /// Whether a situation has the agent do something else for now.
    /// [`World::goal`](crate::World::goal) tells where that leads.
    pub is_suspended: bool,
    /// Whether the orders come from the tour of the agent's group.
    pub is_on_tour: bool,
}
