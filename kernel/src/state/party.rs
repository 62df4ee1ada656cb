//! Groups, and what their members have of them.

use alloc::sync::Arc;
use alloc::vec::Vec;

use serde::{Deserialize, Serialize};

use super::field::encoded_fields;
use crate::{AgentId, Fx, Group, GroupId};

/// A group as it stands.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Party {
    pub group: Arc<Group>,
    /// The leader's, for each visit.
    pub interests: Vec<Fx>,
    /// It may have gone since the last round.
    pub leader: Option<AgentId>,
    /// Without flocking, the leader's.
    pub progress: Progress,
}

/// How far a tour has got.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Progress {
    pub visit: u16,
    pub step: Step,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Step {
    #[default]
    Walking,
    /// The first arrived at this tick.
    Gathering(u32),
    /// All were there at this tick.
    Looking(u32),
    Done,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Member {
    pub group: GroupId,
    /// From zero to one, as is the next.
    pub emotion: Fx,
    pub domination: Fx,
    /// None while it has an order from a command instead.
    pub progress: Option<Progress>,
    /// The speed that keeps it with its flock, in 1/1024 m/s.
    pub pace: Option<u16>,
}

encoded_fields! {
    Option<Member> => |_| 0,
    Vec<u32> => |ids| 4 * ids.capacity(),
}
