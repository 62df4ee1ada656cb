use serde::{Deserialize, Serialize};

use crate::api::error::{Refusal, check_optional, check_range};
use crate::api::limits;
use crate::base::math::{Fx, ratio};

/// How an agent of any steering model panics, falls and finds its way through a building.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Temper {
    /// Its panic when it is spawned, from 0 to 1; 0 by default.
    pub panic: Fx,
    /// How readily an alarm or others' panic takes hold of it, from 0 to 1; 0.5 by default.
    pub panic_susceptibility: Fx,
    /// The factor on its speed in full panic; 1.5 by default.
    pub panic_speed: Fx,
    /// From full panic to none, in seconds; 60 by default. With zero it never fades.
    pub panic_time: Fx,
    /// It may fall when the pushes on it come to more than this many agents in full panic. By
    /// default 2.5 if it is steered by forces, and otherwise it is never pushed over.
    pub balance: Option<Fx>,
    /// How long it lies after a fall, in seconds; 10 by default. With zero, until it is raised.
    pub fall_time: Fx,
    /// The share of the rooms that it knows at first. With one it has to see a door, or hear of
    /// it, to know that it is shut. By default it knows every room and every door.
    pub knowledge: Option<Fx>,
    /// It knows every room, and those who know no way follow it. Off by default.
    pub leader: bool,
    /// Whether it shares what it knows with those it meets. On by default.
    pub communicates: bool,
    /// How far it goes to be spared a queue, from 0 to 1; 0 by default. With 0.5 it takes a
    /// detour that lasts as long as the wait would.
    pub impatience: Fx,
}

impl Default for Temper {
    fn default() -> Self {
        Self {
            panic: Fx::ZERO,
            panic_susceptibility: ratio(1, 2),
            panic_speed: ratio(3, 2),
            panic_time: ratio(60, 1),
            balance: None,
            fall_time: ratio(10, 1),
            knowledge: None,
            leader: false,
            communicates: true,
            impatience: Fx::ZERO,
        }
    }
}

impl Temper {
    pub(super) fn check(&self) -> Result<(), Refusal> {
        check_range("panic", self.panic, limits::SHARE)?;
        check_range("panic_susceptibility", self.panic_susceptibility, limits::SHARE)?;
        check_range("panic_speed", self.panic_speed, limits::SPEED_FACTOR)?;
        check_range("panic_time", self.panic_time, limits::SPELL)?;
        check_optional("balance", self.balance, limits::BALANCE)?;
        check_range("fall_time", self.fall_time, limits::SPELL)?;
        check_optional("knowledge", self.knowledge, limits::SHARE)?;
        check_range("impatience", self.impatience, limits::SHARE)
    }

    /// Whether it goes room by room, and not straight by the mesh.
    #[inline]
    pub(crate) fn finds_way(&self) -> bool {
        self.knowledge.is_some() || self.leader || self.impatience != 0
    }
}

/// How far agents see and hear, and what they take for a portal between two rooms.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Perception {
    /// From how far they make out a door, a queue or a leader, in metres; 15 by default.
    pub sight: Fx,
    /// From how far they pass on knowledge and panic, in metres; 3 by default.
    pub earshot: Fx,
    /// The widest narrowing that parts two rooms, in metres; 4 by default. A door always does.
    pub portal_width: Fx,
    /// The gap between two members of groups at which they meet, in metres; 0.5 by default. They part
    /// at twice that.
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
