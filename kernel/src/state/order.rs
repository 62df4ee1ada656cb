//! What an agent has been told, and how far it has got with it.

use alloc::collections::VecDeque;

use bitflags::bitflags;
use serde::{Deserialize, Serialize};

use super::value::Packed;
use crate::api::{AgentId, AgentState};
use crate::base::geometry::{CoarseVelocity, Point};
use crate::base::units::{CoarseLength, CoarseSpeed, Speed};

/// An agent's present order. Where it names no place, the `goal` column does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Order {
    /// Stands, but steps aside and comes back.
    Idle,
    Hold,
    Drive {
        velocity: CoarseVelocity,
    },
    Point {
        leave: bool,
    },
    /// `set` indexes the state's zone sets.
    Zones {
        set: u32,
        leave: bool,
    },
    /// The goal is a slot near `anchor`, which is in quarter metres.
    Formation {
        anchor: [i16; 2],
        pace: CoarseSpeed,
    },
    /// The goal is where the leader is. `touching` is their summed radii.
    Follow {
        leader: AgentId,
        touching: CoarseLength,
    },
}

/// Where a path leads. Agents with the same aim share a search, and huddle.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) enum PathGoal {
    Point(Point),
    Zones(u32),
}

/// From a formation's anchor to raw units.
pub(crate) const ANCHOR: u32 = 14;

/// Where a formation's anchor is.
pub(crate) fn anchor_at([x, y]: [i16; 2]) -> Point {
    Point::new(i32::from(x) << ANCHOR, i32::from(y) << ANCHOR)
}

impl Order {
    pub fn leaves(self) -> bool {
        matches!(self, Self::Point { leave: true } | Self::Zones { leave: true, .. })
    }

    /// Whether others cannot make one give way who has this order and this speed.
    #[inline]
    pub fn is_firm(self, speed: Speed) -> bool {
        matches!(self, Self::Hold) | (speed == 0)
    }

    /// Whether it is an order to get somewhere.
    #[inline]
    pub fn has_goal(self) -> bool {
        !matches!(self, Self::Idle | Self::Hold | Self::Drive { .. })
    }
}

impl Packed for Order {
    const BYTES: usize = 7;

    #[inline]
    fn pack(self) -> u64 {
        let pair = |[x, y]: [i16; 2]| u32::from(x as u16) | (u32::from(y as u16) << 16);
        let (kind, short, long) = match self {
            Self::Idle => (0, 0, 0),
            Self::Hold => (1, 0, 0),
            Self::Drive { velocity } => (2, 0, pair(velocity.0)),
            Self::Point { leave } => (3, leave.into(), 0),
            Self::Zones { set, leave } => (4, leave.into(), set),
            Self::Formation { anchor, pace } => (5, pace.0, pair(anchor)),
            Self::Follow { leader, touching } => (6, touching.0, leader.0),
        };
        kind | (u64::from(short) << 8) | (u64::from(long) << 24)
    }

    fn unpack(word: u64) -> Option<Self> {
        let (short, long) = ((word >> 8) as u16, (word >> 24) as u32);
        let pair = [long as i16, (long >> 16) as i16];
        Some(match word as u8 {
            0 => Self::Idle,
            1 => Self::Hold,
            2 => Self::Drive { velocity: CoarseVelocity(pair) },
            3 => Self::Point { leave: short != 0 },
            4 => Self::Zones { set: long, leave: short != 0 },
            5 => Self::Formation { anchor: pair, pace: CoarseSpeed(short) },
            6 => Self::Follow { leader: AgentId(long), touching: CoarseLength(short) },
            _ => return None,
        })
    }
}

bitflags! {
    /// How an agent stands with its order.
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub(crate) struct NavFlags: u16 {
        /// It has no route yet, and waits for one.
        const UNPLANNED = 1;
        /// Its route is blocked or used up.
        const LOST = 1 << 1;
        /// The terrain or the goal has changed since its route was planned.
        const STALE = 1 << 2;
        /// Its route ends short of the goal, and will be continued.
        const PARTIAL = 1 << 3;
        /// No path leads to the goal; its route ends as near as one does.
        const CUT_OFF = 1 << 4;
        /// It has left its formation's route for its own slot.
        const APART = 1 << 5;
        /// It is at rest, and costs almost nothing until something disturbs it.
        const SETTLED = 1 << 6;
        /// It has been at the goal under this order.
        const REACHED = 1 << 7;
        /// It had the right of way for long and got nowhere, so others have their turn.
        const DEMOTED = 1 << 8;
        /// It has left or was removed, and its row is about to go.
        const GONE = 1 << 9;
        /// It has met the huddle at its goal, and goes round to the left for a place nearer in.
        const SKIRTING_LEFT = 1 << 10;
        const SKIRTING_RIGHT = 1 << 11;
        /// It follows the field of its goal. Its route is then partial, and has no corners.
        const IN_FIELD = 1 << 12;
        /// Its field has sent it to and fro, so it goes by the mesh under this order.
        const OFF_FIELD = 1 << 13;

        const SKIRTING = Self::SKIRTING_LEFT.bits() | Self::SKIRTING_RIGHT.bits();
        const WANTS_ROUTE = Self::UNPLANNED.bits() | Self::LOST.bits() | Self::STALE.bits();
    }
}

impl Packed for NavFlags {
    #[inline]
    fn pack(self) -> u64 {
        self.bits().into()
    }
    fn unpack(word: u64) -> Option<Self> {
        Self::from_bits(word as u16).filter(|course| !course.contains(Self::GONE))
    }
}

impl Packed for AgentState {
    #[inline]
    fn pack(self) -> u64 {
        self as u64
    }
    fn unpack(word: u64) -> Option<Self> {
        [Self::Idle, Self::Moving, Self::Waiting, Self::Arrived, Self::Unreachable, Self::Fallen]
            .get(word as usize)
            .copied()
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct OrderQueue {
    /// Orders, each with its goal.
    pub next: VecDeque<(Order, Point)>,
    /// Whether a goal that is reached goes to the back.
    pub patrol: bool,
}
