//! What steering carries over from one tick to the next: the value of the `gait` column.

use super::value::Packed;
use crate::base::geometry::Unit;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct SteeringMemory {
    /// In the force model, the direction of the last tick's forces.
    pub heading: Unit,
    /// The force model's walking speed, in 1/1024 m/s, below 2¹⁵.
    pub speed: u16,
    pub rule: Halt,
    /// Ticks until `rule` lapses, below 2¹³.
    pub ticks: u16,
    /// The agent has run out of patience and has not got going since, so the waiting rule no longer
    /// holds it.
    pub is_overdue: bool,
}

/// The rule of the force model that keeps an agent from walking.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Halt {
    #[default]
    None,
    /// The agent was pushed back, and stands for a moment.
    Stopping,
    /// The agent queues behind another.
    Waiting,
}

/// One comparison, where a derived one would branch on each field.
impl PartialEq for SteeringMemory {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.pack() == other.pack()
    }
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
