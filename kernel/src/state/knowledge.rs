//! What an agent knows of the rooms and doors, and which portal it has chosen.

use alloc::vec::Vec;

use serde::{Deserialize, Serialize};

use super::value::{Packed, serde_columns};
use crate::map::Passage;

/// An agent's map of the building. Knowledge of rooms and doors only grows, so two agents' can be
/// merged in any order.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Knowledge {
    /// A bit for each room whose portals the agent knows.
    pub rooms: Vec<u64>,
    /// Door indices, rising, each with its [count of turns](crate::map::Fixtures::turns) when the
    /// agent last heard of it. A door that is not listed is assumed open.
    pub doors: Vec<(u32, u32)>,
    /// The portals that the agent has lost patience with under this order. They are not shared with
    /// other agents.
    pub shunned: Vec<u32>,
}

impl Knowledge {
    #[inline]
    pub fn knows(&self, room: u32) -> bool {
        self.rooms.get(room as usize / 64).is_some_and(|word| (word >> (room % 64)) & 1 == 1)
    }

    pub fn learn(&mut self, room: u32) {
        self.rooms.resize(self.rooms.len().max(room as usize / 64 + 1), 0);
        self.rooms[room as usize / 64] |= 1 << (room % 64);
    }

    /// How often the agent believes `door` to have been shut or opened. An even count means open.
    pub fn turns(&self, door: u32) -> u32 {
        self.find(door).map_or(0, |index| self.doors[index].1)
    }

    /// Records the count of turns of `door`.
    pub fn note(&mut self, door: u32, turns: u32) {
        match self.find(door) {
            Ok(index) => self.doors[index].1 = turns,
            Err(index) => self.doors.insert(index, (door, turns)),
        }
    }

    fn find(&self, door: u32) -> Result<usize, usize> {
        self.doors.binary_search_by_key(&door, |&(door, _)| door)
    }

    /// Whether `other` would learn a room, or a later state of a door, from this knowledge.
    #[inline]
    pub fn has_news_for(&self, other: &Self) -> bool {
        let theirs = other.rooms.iter().chain(core::iter::repeat(&0));
        self.rooms.iter().zip(theirs).any(|(ours, theirs)| ours & !theirs != 0)
            || self.doors.iter().any(|&(door, turns)| turns > other.turns(door))
    }

    /// Merges in the rooms and doors that `other` knows.
    pub fn merge(&mut self, other: &Self) {
        self.rooms.resize(self.rooms.len().max(other.rooms.len()), 0);
        self.rooms.iter_mut().zip(&other.rooms).for_each(|(ours, theirs)| *ours |= theirs);
        for &(door, turns) in &other.doors {
            self.note(door, turns.max(self.turns(door)));
        }
    }
}

serde_columns! {
    Knowledge => |mind| 8 * (mind.rooms.capacity() + mind.doors.capacity()) + 4 * mind.shunned.capacity(),
}

/// The wayfinding state of an agent that navigates room by room.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum PortalChoice {
    #[default]
    Undecided,
    /// The agent has reached this passage, and has to choose the next.
    Past(Passage),
    /// Heading for this passage, the next on a path to the goal.
    Toward(Passage),
    /// Heading for this passage, the next on the way to an unknown room.
    Exploring(Passage),
    /// The agent sees a queue at this passage, and would accept a detour of this many quarter
    /// metres to avoid it.
    Doubting(Passage, u16),
    /// The goal is in this room, or the rooms are of no help.
    Direct,
}

impl PortalChoice {
    /// The passage that the agent heads for.
    #[inline]
    pub fn ahead(self) -> Option<Passage> {
        match self {
            Self::Toward(next) | Self::Exploring(next) | Self::Doubting(next, _) => Some(next),
            Self::Undecided | Self::Past(_) | Self::Direct => None,
        }
    }
}

impl Packed for PortalChoice {
    const BYTES: usize = 7;

    #[inline]
    fn pack(self) -> u64 {
        let (kind, Passage(passage), detour) = match self {
            Self::Undecided => (0, Passage(0), 0),
            Self::Past(passage) => (1, passage, 0),
            Self::Toward(passage) => (2, passage, 0),
            Self::Exploring(passage) => (3, passage, 0),
            Self::Doubting(passage, detour) => (4, passage, detour),
            Self::Direct => (5, Passage(0), 0),
        };
        kind | (u64::from(passage) << 8) | (u64::from(detour) << 40)
    }

    fn unpack(word: u64) -> Option<Self> {
        let passage = Passage((word >> 8) as u32);
        Some(match word as u8 {
            0 => Self::Undecided,
            1 => Self::Past(passage),
            2 => Self::Toward(passage),
            3 => Self::Exploring(passage),
            4 => Self::Doubting(passage, (word >> 40) as u16),
            5 => Self::Direct,
            _ => return None,
        })
    }
}
