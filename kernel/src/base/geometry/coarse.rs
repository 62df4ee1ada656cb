//! A velocity in half the bytes of a [`Point`].

use core::fmt;

use serde::{Deserialize, Serialize};

use super::point::Point;
use crate::base::units::COARSE;

/// A velocity in 1/1024 m/s, below 32 m/s on each axis.
#[derive(Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub(crate) struct CoarseVelocity(pub [i16; 2]);

impl CoarseVelocity {
    pub const ZERO: Self = Self([0, 0]);

    /// Converts a raw velocity, rounding toward zero.
    #[inline]
    pub fn of(velocity: Point) -> Self {
        Self([velocity.x, velocity.y].map(|part| (part / (1 << COARSE)) as i16))
    }

    #[inline]
    pub fn raw(self) -> Point {
        Point::new(i32::from(self.0[0]) << COARSE, i32::from(self.0[1]) << COARSE)
    }
}

impl fmt::Debug for CoarseVelocity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
