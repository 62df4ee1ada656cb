//! The shared searches that have been charged to the search budget.
//!
//! The state lists only their keys and costs. The searches themselves are caches, so a restored
//! world rebuilds them without being charged again.

use serde::{Deserialize, Serialize};

use super::Agents;
use super::order::PathGoal;
use crate::map::BodyClass;

/// Names a flow field, or a tree of shortest paths on a roadmap.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct GoalKey {
    pub path_goal: PathGoal,
    pub class: BodyClass,
}

impl GoalKey {
    /// The key for an agent's goal and class.
    #[inline]
    pub fn of(agents: &Agents, row: usize) -> Self {
        Self { path_goal: agents.path_goal(row), class: agents.class(row) }
    }
}

/// Names a search over a mesh that several agents share.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct SearchKey {
    pub path_goal: PathGoal,
    pub class: BodyClass,
    /// The connected part of the mesh that the agents are on.
    pub island: u32,
}

/// How much of a shared search has been charged to a budget.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct SearchCharge {
    pub key: SearchKey,
    pub work: u32,
}
