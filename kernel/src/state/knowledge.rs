//! What an agent knows of the rooms and doors, and which portal it has chosen.

use alloc::vec::Vec;

use serde::{Deserialize, Serialize};

use super::value::{Packed, encoded_fields};
use crate::map::Passage;

/// An agent's map of the building. What it knows only grows, so two can be merged in any order.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Knowledge {
    /// A bit for each room whose portals it knows.
    pub rooms: Vec<u64>,
    /// Doors, rising, each with its [turns](MapEdits::turns) when last heard of. It takes
    /// any other for open.
    pub doors: Vec<(u32, u32)>,
    /// The portals that it has lost patience with under this order. It tells nobody.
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

    pub fn turns(&self, door: u32) -> u32 {
        self.find(door).map_or(0, |index| self.doors[index].1)
    }

    pub fn note(&mut self, door: u32, turns: u32) {
        match self.find(door) {
            Ok(index) => self.doors[index].1 = turns,
            Err(index) => self.doors.insert(index, (door, turns)),
        }
    }

    fn find(&self, door: u32) -> Result<usize, usize> {
        self.doors.binary_search_by_key(&door, |&(door, _)| door)
    }

    #[inline]
    pub fn has_news_for(&self, other: &Self) -> bool {
        let theirs = other.rooms.iter().chain(core::iter::repeat(&0));
        self.rooms.iter().zip(theirs).any(|(ours, theirs)| ours & !theirs != 0)
            || self.doors.iter().any(|&(door, turns)| turns > other.turns(door))
    }

    pub fn hear(&mut self, other: &Self) {
        self.rooms.resize(self.rooms.len().max(other.rooms.len()), 0);
        self.rooms.iter_mut().zip(&other.rooms).for_each(|(ours, theirs)| *ours |= theirs);
        for &(door, turns) in &other.doors {
            self.note(door, turns.max(self.turns(door)));
        }
    }
}

encoded_fields! {
    Knowledge => |mind| 8 * (mind.rooms.capacity() + mind.doors.capacity()) + 4 * mind.shunned.capacity(),
}

/// Where an agent that finds its way room by room has got to.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum PortalChoice {
    #[default]
    Undecided,
    /// It has come to this passage, and is to choose the next.
    Past(Passage),
    /// The next on a way to the goal.
    Toward(Passage),
    /// The next on the way to a room that it does not know.
    Exploring(Passage),
    /// It sees a queue there, and would walk this many quarter metres to be spared it.
    Doubting(Passage, u16),
    /// The goal is in this room, or the rooms are of no help.
    Direct,
}

impl PortalChoice {
    /// The passage that it heads for.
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
