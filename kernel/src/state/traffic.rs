//! What the routes remember of crowds: a coarse grid of delays and flows, the streams that wait to be
//! routed over it, and the advice that each agent has had.

use alloc::vec::Vec;

use bitflags::bitflags;
use bytemuck::NoUninit;
use serde::{Deserialize, Serialize};

use super::order::anchor_at;
use super::value::Packed;
use crate::base::geometry::{Point, Unit};
use crate::base::units::Length;
use crate::map::BodyClass;

/// The cells of a coarse grid that crowds are in, or have just left. With no crowd it is the default.
#[derive(Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Traffic {
    /// The side of a cell.
    pub cell_size: Length,
    pub cells: Vec<TrafficCell>,
}

impl Clone for Traffic {
    fn clone(&self) -> Self {
        Self { cell_size: self.cell_size, cells: self.cells.clone() }
    }

    /// Keeps the buffer, so that neither a survey nor a rollback allocates.
    fn clone_from(&mut self, source: &Self) {
        self.cell_size = source.cell_size;
        self.cells.clone_from(&source.cells);
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct TrafficCell {
    /// The cell's [`DenseGrid::key`](super::DenseGrid::key).
    pub key: u32,
    /// The time that is lost in crossing the cell, in 1/16 of the time of crossing it freely. It is 255 if firm
    /// bodies bar the way.
    pub delay: u8,
    /// The flow against a body that heads in each of eight directions, anticlockwise from east: the share
    /// of the cell that is covered by bodies that come its way, in 1/256. Those that cross count less.
    pub counterflow: [u8; 8],
}

/// Agents of one class that go to about the same place, and so share a search of the grid.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Stream {
    pub goal: StreamGoal,
    pub class: BodyClass,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) enum StreamGoal {
    /// An index into the state's zone sets.
    Zones(u32),
    /// Any points within one square block of cells, which has this key.
    Block(u32),
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct StreamQueue {
    /// The next is last.
    pub waiting: Vec<Stream>,
    /// Whether the next stream's members have been told if their shortest ways are held up.
    pub is_assessed: bool,
    /// The tick by which the searches so far have been paid for.
    pub paid_at: u32,
}

/// The value of the `advice` column.
#[derive(Clone, Copy, Debug, Default, PartialEq, NoUninit)]
#[repr(C)]
pub(crate) struct Advice {
    /// A point a few cells on along the quickest way, in quarter metres.
    pub target: [i16; 2],
    /// The direction of that way where the agent was, in 1/127.
    pub heading: [i8; 2],
    /// How many steps the agent bears to the right of its route.
    pub veer: u8,
    pub flags: AdviceFlags,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, NoUninit)]
#[repr(transparent)]
pub(crate) struct AdviceFlags(u8);

bitflags! {
    impl AdviceFlags: u8 {
        /// A crowd holds up the agent's shortest way.
        const DELAYED = 1;
        /// `target` and `heading` are new, and the agent has yet to act on them.
        const FRESH = 1 << 1;
        /// The agent's route is a short leg along the quickest way.
        const FOLLOWED = 1 << 2;
    }
}

impl Advice {
    /// The most steps that an agent veers.
    pub const MOST_VEER: u8 = 5;

    #[inline]
    pub fn is(self, flags: AdviceFlags) -> bool {
        self.flags.intersects(flags)
    }

    #[inline]
    pub fn with(mut self, flags: AdviceFlags, are_set: bool) -> Self {
        self.flags.set(flags, are_set);
        self
    }

    pub fn target(self) -> Point {
        anchor_at(self.target)
    }

    pub fn heading(self) -> Unit {
        Point::new(self.heading[0].into(), self.heading[1].into()).direction()
    }
}

impl Packed for Advice {
    #[inline]
    fn pack(self) -> u64 {
        let [x, y] = self.target.map(i16::to_le_bytes);
        let [east, north] = self.heading.map(|part| part as u8);
        u64::from_le_bytes([x[0], x[1], y[0], y[1], east, north, self.veer, self.flags.bits()])
    }

    fn unpack(word: u64) -> Option<Self> {
        let [.., east, north, veer, flags] = word.to_le_bytes();
        Some(Self {
            target: [word as i16, (word >> 16) as i16],
            heading: [east as i8, north as i8],
            veer: (veer <= Self::MOST_VEER).then_some(veer)?,
            flags: AdviceFlags::from_bits(flags)?,
        })
    }

    fn memory(values: &[Self]) -> Option<&[u8]> {
        Some(bytemuck::cast_slice(values))
    }
}
