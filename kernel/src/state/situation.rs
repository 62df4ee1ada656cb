//! An agent's state in each of its situations, and the motion that it is performing.

use alloc::vec::Vec;

use serde::{Deserialize, Serialize};

use super::order::Order;
use super::value::{Packed, serde_columns};
use crate::api::situation::BehaviorKind;
use crate::api::{MotionId, SituationId, limits};
use crate::base::geometry::{CoarseVelocity, Point};
use crate::base::math::Fx;

/// An agent's state in one situation. It is discarded when the agent leaves the situation.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct SituationState {
    pub situation: SituationId,
    /// Whether a command assigned the agent, which then belongs wherever it stands.
    pub is_assigned: bool,
    /// The tick at which the agent entered.
    pub since: u32,
    /// A bit for each of the situation's rules whose condition holds.
    pub rules: u32,
    /// The kinds of behaviour that those rules turn on.
    pub kinds: BehaviorSet,
    /// The kinds that those rules turn off, in all of the agent's situations.
    pub suppressed: BehaviorSet,
    /// The seat or the spot in line that the agent holds.
    pub place: Option<Claim>,
    /// Variables that the rules read and write.
    pub memory: [Fx; limits::MEMORY as usize],
    /// The tick at which each timer runs out.
    pub timers: [u32; limits::TIMERS as usize],
}

/// A place that an agent holds in a situation. Seats sort first, then tickets in line order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) enum Claim {
    /// An index into the situation's places.
    Seat(u16),
    /// A spot in line: the tick at which the agent joined, and its id to break ties.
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
    /// If the situation makes the agent wander, the tick at which it picks another spot.
    /// [`FLEEING`](Self::FLEEING) if it is panic that has suspended the order.
    pub until: u32,
}

impl SuspendedOrder {
    pub const FLEEING: u32 = u32::MAX;
}

serde_columns! {
    Vec<SituationState> => |roles| roles.capacity() * size_of::<SituationState>(),
    Option<SuspendedOrder> => |_| 0,
}

/// The motion (animation step) that an agent is performing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct MotionState {
    pub motion: Option<MotionId>,
    /// Ticks until the agent chooses its next motion.
    pub ticks: u16,
    pub velocity: CoarseVelocity,
}

impl MotionState {
    /// A motion that is only reported, for animation: it has no duration and moves nothing.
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
