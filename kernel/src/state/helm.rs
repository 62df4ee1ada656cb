//! What keeps a hull from swinging to and fro: the value of the `helm` column.

use super::value::Packed;

/// The way that an agent with a turn rate last turned, and for how long it keeps to that.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Helm {
    pub is_left: bool,
    /// Ticks until the agent is free to turn the other way.
    pub ticks: u8,
}

impl Packed for Helm {
    const BYTES: usize = 2;

    #[inline]
    fn pack(self) -> u64 {
        u64::from(self.is_left) | (u64::from(self.ticks) << 8)
    }

    fn unpack(word: u64) -> Option<Self> {
        Some(Self { is_left: word & 1 == 1, ticks: (word >> 8) as u8 })
    }
}
