//! What an agent has from its situations, and the motion that it is in.

use alloc::vec::Vec;

use serde::{Deserialize, Serialize};

use super::order::Order;
use super::value::{Packed, encoded_fields};
use crate::api::situation::BehaviorKind;
use crate::api::{MotionId, SituationId, limits};
use crate::base::geometry::{CoarseVelocity, Point};
use crate::base::math::Fx;

/// An agent's part in one situation. It is wiped when the agent leaves.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct SituationState {
    pub situation: SituationId,
    pub is_assigned: bool,
    /// The tick at which it entered.
    pub since: u32,
    /// A bit for each rule that holds.
    pub rules: u32,
    /// The behaviours that those turn on.
    pub kinds: BehaviorSet,
    pub suppressed: BehaviorSet,
    pub place: Option<Claim>,
    pub memory: [Fx; limits::MEMORY as usize],
    /// The tick at which each runs out.
    pub timers: [u32; limits::TIMERS as usize],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) enum Claim {
    /// An index into the situation's places.
    Seat(u16),
    /// The tick at which it joined the line, and its id.
    Ticket(u32, u32),
}

/// A set of kinds of behaviour.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct BehaviorSet(pub u32);

impl BehaviorSet {
    #[inline]
    pub fn has(self, kind: BehaviorKind) -> bool {
        (self.0 >> kind as u32) & 1 == 1
    }

    #[inline]
    pub fn with(self, kind: BehaviorKind) -> Self {
        Self(self.0 | (1 << kind as u32))
    }
}

/// An agent's own order, set aside while a situation gives it another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct SuspendedOrder {
    pub order: Order,
    pub goal: Point,
    /// If it wanders, the tick at which it picks another spot.
    pub until: u32,
}

encoded_fields! {
    Vec<SituationState> => |roles| roles.capacity() * size_of::<SituationState>(),
    Option<SuspendedOrder> => |_| 0,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct MotionState {
    pub motion: Option<MotionId>,
    /// Until it chooses the next.
    pub ticks: u16,
    pub velocity: CoarseVelocity,
}

impl MotionState {
    /// A motion that is shown, and was not chosen.
    pub fn shown(motion: MotionId) -> Self {
        Self { motion: Some(motion), ..Self::default() }
    }
}

impl Packed for MotionState {
    const BYTES: usize = 8;

    #[inline]
    fn pack(self) -> u64 {
        let parts = [
            self.motion.map_or(0, |motion| motion.0 + 1),
            self.ticks,
            self.velocity.0[0] as u16,
            self.velocity.0[1] as u16,
        ];
        parts.into_iter().rfold(0, |word, part| (word << 16) | u64::from(part))
    }

    fn unpack(word: u64) -> Option<Self> {
        Some(Self {
            motion: (word as u16).checked_sub(1).map(MotionId),
            ticks: (word >> 16) as u16,
            velocity: CoarseVelocity([(word >> 32) as i16, (word >> 48) as i16]),
        })
    }
}
