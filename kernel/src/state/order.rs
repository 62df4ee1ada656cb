//! An agent's order, and the navigation flags that track its progress.

use alloc::collections::VecDeque;

use bitflags::bitflags;
use serde::{Deserialize, Serialize};

use super::value::Packed;
use crate::api::{AgentId, AgentState, ObstacleId};
use crate::base::geometry::{CoarseVelocity, Point};
use crate::base::units::{CoarseLength, CoarseSpeed, Speed};

/// An agent's present order. Any point that the order needs is in the `goal` column.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Order {
    /// Stands, but steps aside for others and comes back. Under `Hold` the agent never gives way.
    Idle,
    Hold,
    /// Moves at a given velocity, with no path.
    Drive {
        velocity: CoarseVelocity,
    },
    /// Goes to the goal point. With `leave`, the agent leaves the world on arrival.
    Point {
        leave: bool,
    },
    /// Goes to the nearest zone of a set. `set` indexes the state's zone sets.
    Zones {
        set: u32,
        leave: bool,
    },
    /// Goes to a slot near `anchor`, which is in quarter metres, no faster than `pace`. The goal
    /// point is the slot.
    Formation {
        anchor: [i16; 2],
        pace: CoarseSpeed,
    },
    /// The goal point is the leader's position. `touching` is the sum of the two agents' radii.
    Follow {
        leader: AgentId,
        touching: CoarseLength,
    },
}

/// Where a path leads. Agents with the same path goal share a search, and huddle on arrival.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) enum PathGoal {
    Point(Point),
    /// An index into the state's zone sets.
    Zones(u32),
    /// Up against an obstacle, on any side.
    Obstacle(ObstacleId),
}

/// The shift from a formation anchor's quarter metres to raw lengths.
pub(crate) const ANCHOR: u32 = 14;

/// A formation's anchor, in raw lengths.
pub(crate) fn anchor_at([x, y]: [i16; 2]) -> Point {
    Point::new(i32::from(x) << ANCHOR, i32::from(y) << ANCHOR)
}

impl Order {
    /// Whether the agent leaves the world on arrival.
    pub fn leaves(self) -> bool {
        matches!(self, Self::Point { leave: true } | Self::Zones { leave: true, .. })
    }

    /// Whether an agent with this order and `speed` never gives way.
    #[inline]
    pub fn is_firm(self, speed: Speed) -> bool {
        matches!(self, Self::Hold) | (speed == 0)
    }

    /// Whether the order has a destination, and so needs a route.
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
    /// The status of an agent's route and of its arrival, held in the `course` column.
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub(crate) struct NavFlags: u16 {
        /// The agent has no route yet, and waits for one.
        const UNPLANNED = 1;
        /// The route is blocked or used up.
        const LOST = 1 << 1;
        /// The route is still followed, but is due to be planned again: for instance, the terrain
        /// or the goal has changed.
        const STALE = 1 << 2;
        /// The route ends short of the goal, and will be continued.
        const PARTIAL = 1 << 3;
        /// No path leads to the goal, or none that is not `BLOCKED`. The route ends as near to it as
        /// possible.
        const CUT_OFF = 1 << 4;
        /// The agent has left its formation's shared route for its own slot.
        const APART = 1 << 5;
        /// The agent is at rest, and costs almost nothing until something disturbs it.
        const SETTLED = 1 << 6;
        /// The agent has been at the goal under this order.
        const REACHED = 1 << 7;
        /// The agent had the right of way for long and made no progress, so it lost its turn.
        const DEMOTED = 1 << 8;
        /// The agent has left or was removed, and its row is about to be dropped. Never saved.
        const GONE = 1 << 9;
        /// The agent has met the huddle at its goal, and goes round to the left for a place nearer
        /// in.
        const SKIRTING_LEFT = 1 << 10;
        /// As `SKIRTING_LEFT`, but to the right.
        const SKIRTING_RIGHT = 1 << 11;
        /// The agent follows the flow field of its goal. Its route is then partial, and has no
        /// corners.
        const IN_FIELD = 1 << 12;
        /// Under this order the agent gets its whole route from the mesh: its own way of navigating has
        /// got it nowhere, or others need to know where it is going.
        const MESH_ONLY = 1 << 13;
        /// The agent is `CUT_OFF` only by firm bodies, and waits for them to go.
        const BLOCKED = 1 << 14;
        /// The agent's route leads to a refuge, so that another can pass.
        const YIELDING = 1 << 15;

        const SKIRTING = Self::SKIRTING_LEFT.bits() | Self::SKIRTING_RIGHT.bits();
        /// Any of these flags asks the planner for a route.
        const WANTS_ROUTE = Self::UNPLANNED.bits() | Self::LOST.bits() | Self::STALE.bits();
    }
}

impl NavFlags {
    /// Whether walls shut every way to the goal, and not just bodies.
    #[inline]
    pub fn is_unreachable(self) -> bool {
        self & (Self::CUT_OFF | Self::BLOCKED) == Self::CUT_OFF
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
        [
            Self::Idle,
            Self::Moving,
            Self::Waiting,
            Self::Arrived,
            Self::Unreachable,
            Self::Fallen,
            Self::OnLink,
        ]
        .get(word as usize)
        .copied()
    }
}

/// The orders that an agent carries out after its present one.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct OrderQueue {
    /// Each order with its value for the `goal` column.
    pub next: VecDeque<(Order, Point)>,
    /// Whether a goal that is reached goes to the back of the queue.
    pub patrol: bool,
}
