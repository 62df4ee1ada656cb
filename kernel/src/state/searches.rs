//! The shared searches that have been charged to the search budget.
//!
//! The state lists only their keys and costs. The searches themselves are caches, so a restored
//! world rebuilds them without being charged again.

use alloc::collections::BTreeSet;
use alloc::vec::Vec;

use serde::{Deserialize, Serialize};

use super::Agents;
use super::order::PathGoal;
use crate::map::{BodyClass, Terrains};

/// Names a shared search, a flow field, or a tree of shortest paths on a roadmap.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct GoalKey {
    pub path_goal: PathGoal,
    pub class: BodyClass,
}

impl GoalKey {
    /// The key for an agent's goal and class.
    #[inline]
    pub fn of(terrains: &Terrains, agents: &Agents, row: usize) -> Self {
        Self { path_goal: agents.path_goal(row), class: agents.class(terrains, row) }
    }
}

/// How much of a shared search has been charged to a budget.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct SearchCharge {
    pub key: GoalKey,
    /// Format 1 has a number here that nothing reads.
    unused: u32,
    pub work: u32,
}

impl SearchCharge {
    pub fn new(key: GoalKey, work: u32) -> Self {
        Self { key, unused: 0, work }
    }
}

/// Something that spans the whole map, and so is built over several ticks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Build {
    Field(GoalKey),
    Roadmap(BodyClass),
}

/// During a series of edits, each class of body has its stale routes planned again only once in this many ticks. A
/// wall that is built tile by tile then costs one search and one update of the mesh for several tiles.
pub(crate) const EDIT_BATCH: u32 = 8;

/// The flow fields and roadmaps that are being built. Meanwhile their agents take routes on the mesh.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Builds {
    /// The tick of the last edit of the map. While it is zero, the roadmaps are those that the world was made with.
    pub edited_at: u32,
    /// Whether that edit came less than [`EDIT_BATCH`] ticks after the one before.
    is_in_series: bool,
    /// The classes whose roadmaps have been built since that edit.
    pub roadmaps: BTreeSet<BodyClass>,
    /// In the order of their turns, each with the work that has been paid for it.
    pub pending: Vec<(Build, u32)>,
}

impl Builds {
    /// Starts all building afresh, since the map has been edited in this `tick`.
    pub fn note_edit(&mut self, tick: u32) {
        if tick != self.edited_at {
            self.is_in_series =
                self.edited_at != 0 && tick.wrapping_sub(self.edited_at) < EDIT_BATCH;
            self.edited_at = tick;
        }
        self.roadmaps.clear();
        self.pending.iter_mut().for_each(|(_, paid)| *paid = 0);
    }

    /// Whether this `tick` is within a series of edits.
    pub fn is_editing(&self, tick: u32) -> bool {
        self.is_in_series && tick.wrapping_sub(self.edited_at) < EDIT_BATCH
    }

    pub fn has(&self, build: Build) -> bool {
        self.pending.iter().any(|&(other, _)| other == build)
    }

    pub fn has_roadmap(&self, class: BodyClass) -> bool {
        self.edited_at == 0 || self.roadmaps.contains(&class)
    }
}
