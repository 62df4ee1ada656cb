//! What [`World::carry_over`](crate::World::carry_over) reports, and why it can fail.

use alloc::string::String;
use alloc::vec::Vec;
use core::fmt;

use thiserror::Error;

use super::error::{Refusal, ScenarioError};
use super::ids::{AgentId, GroupId};
use crate::base::math::Vec2;

/// A part of a scenario that is matched by its name.
#[derive(Clone, Debug, PartialEq, Eq, Error)]
#[non_exhaustive]
pub enum ScenarioItem {
    /// A profile.
    #[error("profile `{0}`")]
    Profile(String),
    /// A zone.
    #[error("zone `{0}`")]
    Zone(String),
    /// A door.
    #[error("door `{0}`")]
    Door(String),
    /// A signal.
    #[error("signal `{0}`")]
    Signal(String),
    /// A motion.
    #[error("action `{0}`")]
    Motion(String),
    /// A link.
    #[error("link `{0}`")]
    Link(String),
}

/// One difference between a game and the same game under another scenario.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's text names its fields")]
pub enum Change {
    /// The field of the [`Scenario`](crate::Scenario) with this name differs, such as `map`.
    Setting(&'static str),
    /// Only the new scenario has this item.
    Added(ScenarioItem),
    /// Only the old scenario has this item, and nothing needed it.
    Removed(ScenarioItem),
    /// These `fields` of `item` differ.
    #[non_exhaustive]
    Changed { item: ScenarioItem, fields: Vec<&'static str> },
    /// The id of `item` has changed `from` one number `to` another.
    #[non_exhaustive]
    Renumbered { item: ScenarioItem, from: u32, to: u32 },
    /// The body of `agent` no longer fitted, and has jumped `from` one point `to` another.
    #[non_exhaustive]
    Moved { agent: AgentId, from: Vec2, to: Vec2 },
    /// The rooms are others, so each agent knows only what it would know if it were spawned now.
    KnowledgeReset,
}

impl fmt::Display for Change {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Setting(name) => write!(f, "the scenario's `{name}` has changed"),
            Self::Added(item) => write!(f, "{item} was added"),
            Self::Removed(item) => write!(f, "{item} was removed"),
            Self::Changed { item, fields } => {
                write!(f, "{item} has changed: {}", fields.join(", "))
            }
            Self::Renumbered { item, from, to } => write!(f, "{item} had id {from}, and has {to}"),
            Self::Moved { agent, from, to } => {
                write!(f, "agent {agent} was moved from {from} to {to}")
            }
            Self::KnowledgeReset => f.write_str("what agents knew of the rooms was reset"),
        }
    }
}

/// Why a game cannot go on under another scenario.
#[derive(Clone, Debug, PartialEq, Eq, Error)]
#[non_exhaustive]
pub enum CarryOverError {
    /// The new scenario is refused.
    #[error(transparent)]
    Scenario(#[from] ScenarioError),
    /// The field of the scenario with this name differs. Times and positions are counted in it.
    #[error("`{0}` cannot change during a game")]
    Fixed(&'static str),
    /// The new scenario lacks something that is in use.
    #[error("{item} is gone, but {user} needs it")]
    #[non_exhaustive]
    Missing {
        /// What the new scenario lacks.
        item: ScenarioItem,
        /// The first thing found that needs it, such as "agent 7".
        user: String,
    },
    /// The group with this id is no longer valid: for instance, a goal of its tour is off the map.
    #[error("group {0}: {1}")]
    Group(GroupId, Refusal),
    /// The new map has no free place for this agent.
    #[error("there is no room for agent {0}")]
    NoRoom(AgentId),
}
