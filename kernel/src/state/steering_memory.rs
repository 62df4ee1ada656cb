//! What steering remembers of an agent.

use super::value::Packed;
use crate::base::geometry::Unit;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct SteeringMemory {
    /// The direction of the last tick's forces, or how far one steered by turning is off its way.
    pub heading: Unit,
    /// In 1/1024 m/s, below 2¹⁵.
    pub speed: u16,
    pub rule: Halt,
    /// Until the rule lapses, below 2¹³.
    pub ticks: u16,
    /// It has waited long enough, and has not got going since.
    pub is_overdue: bool,
}

/// What keeps an agent from walking.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Halt {
    #[default]
    None,
    Stopping,
    Waiting,
}

impl Packed for SteeringMemory {
    const BYTES: usize = 8;

    #[inline]
    fn pack(self) -> u64 {
        self.heading.pack()
            | (u64::from(self.speed) << 32)
            | (u64::from(self.is_overdue) << 47)
            | (u64::from(self.ticks) << 48)
            | ((self.rule as u64) << 61)
    }

    fn unpack(word: u64) -> Option<Self> {
        Some(Self {
            heading: Unit::unpack(word)?,
            speed: (word >> 32) as u16 & 0x7FFF,
            is_overdue: (word >> 47) & 1 == 1,
            ticks: (word >> 48) as u16 & 0x1FFF,
            rule: *[Halt::None, Halt::Stopping, Halt::Waiting].get((word >> 61) as usize)?,
        })
    }
}
