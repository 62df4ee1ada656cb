//! The parameters of panic, falls and wayfinding.

use serde::{Deserialize, Serialize};

use crate::api::error::{Refusal, check_optional, check_range};
use crate::api::limits;
use crate::base::math::{Fx, ratio};

/// How an agent of any steering model panics, falls and finds its way through a building.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Temper {
    /// The agent's panic when it is spawned, from 0 to 1; 0 by default.
    pub panic: Fx,
    /// How readily the agent catches panic from an alarm or from others, from 0 to 1; 0.5 by
    /// default.
    pub panic_susceptibility: Fx,
    /// The factor on the agent's speed in full panic; 1.5 by default.
    pub panic_speed: Fx,
    /// The time for full panic to fade to none, in seconds; 60 by default. With zero, panic never
    /// fades.
    pub panic_time: Fx,
    /// The agent may fall when the pushes on it exceed those of this many agents in full panic. By
    /// default 2.5 for an agent steered by forces, and any other agent is never pushed over.
    pub balance: Option<Fx>,
    /// How long the agent lies after a fall, in seconds; 10 by default. With zero, it lies until a
    /// command raises it.
    pub fall_time: Fx,
    /// The share of the rooms that the agent knows at first, from 0 to 1. If this is set, the agent
    /// has to see a door, or hear of it, to know that the door is shut. By default the agent knows
    /// every room and every door.
    pub knowledge: Option<Fx>,
    /// Whether the agent knows every room, and is followed by agents that know no way. Off by
    /// default.
    pub leader: bool,
    /// Whether the agent shares what it knows with the agents that it meets. On by default.
    pub communicates: bool,
    /// How far the agent goes to avoid a queue, from 0 to 1; 0 by default. With 0.5 it takes a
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
        check_range("panic_time", self.panic_time, limits::PANIC_OR_FALL_TIME)?;
        check_optional("balance", self.balance, limits::BALANCE)?;
        check_range("fall_time", self.fall_time, limits::PANIC_OR_FALL_TIME)?;
        check_optional("knowledge", self.knowledge, limits::SHARE)?;
        check_range("impatience", self.impatience, limits::SHARE)
    }

    /// Whether the agent navigates room by room, instead of taking a mesh path straight to its
    /// goal.
    #[inline]
    pub(crate) fn finds_way(&self) -> bool {
        self.knowledge.is_some() || self.leader || self.impatience != 0
    }
}
