//! The ranges of sight and hearing.

use serde::{Deserialize, Serialize};

use crate::api::error::{Refusal, check_range};
use crate::api::limits;
use crate::base::math::{Fx, ratio};

/// How far agents see and hear, and what they take for a portal between two rooms.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Perception {
    /// The distance at which agents make out a door, a queue or a leader, in metres; 15 by default.
    pub sight: Fx,
    /// The distance over which agents pass on knowledge and panic, in metres; 3 by default.
    pub earshot: Fx,
    /// The widest narrowing that counts as a portal between two rooms, in metres; 4 by default. A
    /// door of any width counts.
    pub portal_width: Fx,
    /// The gap between two members of groups at which they meet, in metres; 0.5 by default. The
    /// meeting ends at twice that gap.
    pub meeting_gap: Fx,
}

impl Default for Perception {
    fn default() -> Self {
        Self {
            sight: ratio(15, 1),
            earshot: ratio(3, 1),
            portal_width: ratio(4, 1),
            meeting_gap: ratio(1, 2),
        }
    }
}

impl Perception {
    pub(super) fn check(&self) -> Result<(), Refusal> {
        check_range("sight", self.sight, limits::NEIGHBOR_DISTANCE)?;
        check_range("earshot", self.earshot, limits::NEIGHBOR_DISTANCE)?;
        check_range("meeting_gap", self.meeting_gap, limits::SPACE)?;
        check_range("portal_width", self.portal_width, limits::NEIGHBOR_DISTANCE)
    }
}
