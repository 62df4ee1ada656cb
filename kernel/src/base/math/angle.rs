//! Angles and trigonometry.

use core::ops::{Add, Neg, Sub};

use fixed::types::I3F29;
use serde::{Deserialize, Serialize};

use super::vec2::Vec2;
use super::{Fx, saturate};

/// A direction or a turn, anticlockwise, in 2⁻³² of a full turn. Its operators wrap.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Angle(u32);

const QUARTER: u32 = 1 << 30;
/// 2π · 2⁵⁹.
const TAU_Q59: i128 = 3_622_009_729_038_561_421;

impl Angle {
    /// No turn; the direction of the x axis.
    pub const ZERO: Self = Self(0);

    /// The angle of `bits` / 2³² turns.
    pub const fn from_bits(bits: u32) -> Self {
        Self(bits)
    }

    /// The angle in 2⁻³² of a turn.
    pub const fn to_bits(self) -> u32 {
        self.0
    }

    /// From degrees, of any size, within 2⁻³² turn.
    pub const fn from_degrees(degrees: Fx) -> Self {
        Self((((degrees.to_bits() as i64) << 16) / 360) as u32)
    }

    /// From radians, of any size, within 2⁻³² turn.
    pub const fn from_radians(radians: Fx) -> Self {
        Self((((radians.to_bits() as i128) << 75) / TAU_Q59) as u32)
    }

    /// In degrees from −180 to 180, within 1 ulp.
    pub const fn degrees(self) -> Fx {
        saturate((self.0 as i32 as i64 * 360) >> 16)
    }

    /// In radians from −π to π, within 1 ulp.
    pub const fn radians(self) -> Fx {
        saturate(((self.0 as i32 as i128 * TAU_Q59) >> 75) as i64)
    }

    /// The sine and the cosine, each within 1 ulp.
    pub fn sin_cos(self) -> (Fx, Fx) {
        let direction = self.direction();
        (direction.y, direction.x)
    }

    /// The vector of length one that points this way, each coordinate within 1 ulp.
    pub fn direction(self) -> Vec2 {
        Vec2 { x: Fx::ONE, y: Fx::ZERO }.rotated(self)
    }

    /// The direction of (`x`, `y`), within 10⁻⁷ rad. That of (0, 0) is zero.
    pub fn atan2(y: Fx, x: Fx) -> Self {
        let (run, rise) = (x.to_bits().unsigned_abs(), y.to_bits().unsigned_abs());
        // `cordic` overflows on steep slopes, so it sees the first octant only.
        let octant = |small: u32, large: u32| {
            if small == 0 {
                return 0;
            }
            let slope = I3F29::from_bits(((u64::from(small) << 29) / u64::from(large)) as i32);
            ((i128::from(cordic::atan(slope).to_bits().max(0)) << 62) / TAU_Q59) as u32
        };
        let quadrant = if rise <= run { octant(rise, run) } else { QUARTER - octant(run, rise) };
        let half = Self(if x < 0 { 2 * QUARTER - quadrant } else { quadrant });
        if y < 0 { -half } else { half }
    }

    /// The sine and the cosine in units of 2⁻²⁹; exact at quarter turns.
    pub(super) fn sin_cos_q29(self) -> (i64, i64) {
        let (sin, cos) = match self.0 % QUARTER {
            0 => (0, 1 << 29),
            rest => {
                let radians = I3F29::from_bits(((i128::from(rest) * TAU_Q59) >> 62) as i32);
                let (sin, cos) = cordic::sin_cos(radians);
                (i64::from(sin.to_bits()), i64::from(cos.to_bits()))
            }
        };
        match self.0 / QUARTER {
            0 => (sin, cos),
            1 => (cos, -sin),
            2 => (-sin, -cos),
            _ => (-cos, sin),
        }
    }
}

impl Add for Angle {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self(self.0.wrapping_add(other.0))
    }
}

impl Sub for Angle {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self(self.0.wrapping_sub(other.0))
    }
}

impl Neg for Angle {
    type Output = Self;
    fn neg(self) -> Self {
        Self(self.0.wrapping_neg())
    }
}
