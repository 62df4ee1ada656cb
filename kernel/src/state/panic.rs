//! An agent's panic.

use super::value::{Packed, serde_columns};
use crate::base::geometry::Point;
use crate::base::units::{Fraction, UNIT};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Panic {
    /// The bits of a [`Fraction`].
    level: u16,
    /// Whether the agent counts as panicked: from when the level reaches a half, until it falls
    /// below a quarter.
    pub grips: bool,
}

impl Panic {
    /// From zero to one.
    #[inline]
    pub fn level(self) -> Fraction {
        Fraction(self.level.into())
    }

    /// The panic with a new `level`, clamped to 0..=1, and with `grips` updated.
    pub fn changed_to(self, level: Fraction) -> Self {
        let grips = level >= Fraction::ONE / if self.grips { 4 } else { 2 };
        Self { level: level.0.clamp(0, UNIT) as u16, grips }
    }
}

impl Packed for Panic {
    const BYTES: usize = 2;

    #[inline]
    fn pack(self) -> u64 {
        u64::from(self.level) | (u64::from(self.grips) << 15)
    }

    fn unpack(word: u64) -> Option<Self> {
        Some(Self { level: (word as u16 & 0x7FFF).min(UNIT as u16), grips: word >> 15 == 1 })
    }
}

serde_columns! {
    Option<Point> => |_| 0,
}

/// How often an agent's panic responds to the agents around it, and its swerve changes. The period
/// is rounded up to a power of two of ticks.
pub(crate) const PANIC_PERIOD_MS: i32 = 400;
