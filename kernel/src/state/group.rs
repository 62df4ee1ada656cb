//! The state of groups, and of each member.

use alloc::sync::Arc;
use alloc::vec::Vec;

use serde::{Deserialize, Serialize};

use super::value::serde_columns;
use crate::api::{AgentId, Group, GroupId};
use crate::base::math::Fx;
use crate::base::units::CoarseSpeed;

/// A group's definition, and what has changed since the group was formed.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct GroupState {
    pub group: Arc<Group>,
    /// For each visit of the tour, the leader's interest: how many seconds the group stays.
    pub interests: Vec<Fx>,
    /// May name an agent that has left since groups were last updated, up to 0.2 s ago.
    pub leader: Option<AgentId>,
    /// The whole flock's progress or, without flocking, the leader's.
    pub progress: TourProgress,
}

/// How far a tour has got.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct TourProgress {
    /// An index into the group's visits.
    pub visit: u16,
    pub step: TourStep,
}

/// The stage of the current visit.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum TourStep {
    #[default]
    Walking,
    /// Waiting for the other members. Holds the tick at which the first arrived.
    Gathering(u32),
    /// Staying at the goal. Holds the tick at which all had arrived, or patience ran out.
    Looking(u32),
    /// The last visit is over, and the tour does not repeat.
    Done,
}

/// An agent's state as a member of a group.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Membership {
    pub group: GroupId,
    /// The emotional status, from 0 to 1.
    pub emotion: Fx,
    /// From 0 to 1. The member with the highest is elected leader.
    pub domination: Fx,
    /// `None` while a command's order has taken the agent off the tour.
    pub progress: Option<TourProgress>,
    /// The speed that keeps the agent with its flock; `None` if it is not flocking.
    pub pace: Option<CoarseSpeed>,
}

serde_columns! {
    Option<Membership> => |_| 0,
    Vec<u32> => |ids| 4 * ids.capacity(),
}
