//! Groups, and what their members have of them.

use alloc::sync::Arc;
use alloc::vec::Vec;

use serde::{Deserialize, Serialize};

use super::value::encoded_fields;
use crate::api::{AgentId, Group, GroupId};
use crate::base::math::Fx;
use crate::base::units::CoarseSpeed;

/// A group as it stands.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct GroupState {
    pub group: Arc<Group>,
    /// The leader's, for each visit.
    pub interests: Vec<Fx>,
    /// It may have gone since the last round.
    pub leader: Option<AgentId>,
    /// Without flocking, the leader's.
    pub progress: TourProgress,
}

/// How far a tour has got.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct TourProgress {
    pub visit: u16,
    pub step: TourStep,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum TourStep {
    #[default]
    Walking,
    /// The first arrived at this tick.
    Gathering(u32),
    /// All were there at this tick.
    Looking(u32),
    Done,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Membership {
    pub group: GroupId,
    /// From zero to one, as is the next.
    pub emotion: Fx,
    pub domination: Fx,
    /// None while it has an order from a command instead.
    pub progress: Option<TourProgress>,
    /// The speed that keeps it with its flock.
    pub pace: Option<CoarseSpeed>,
}

encoded_fields! {
    Option<Membership> => |_| 0,
    Vec<u32> => |ids| 4 * ids.capacity(),
}
