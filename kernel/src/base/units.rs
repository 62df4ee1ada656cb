//! The fixed-point units of the kernel's scalar code.
//!
//! | Type | One is | Used for |
//! |---|---|---|
//! | [`Length`], [`Speed`] | 65,536 | nearly everything: these are the bits of an [`Fx`] |
//! | [`CoarseLength`], [`CoarseSpeed`] | 1,024 | values that have to fit 16 bits |
//! | [`Fraction`] | 16,384 | cosines, levels of panic and other ratios |
//! | [`InverseTime`] | 256 | one over a time horizon |
//!
//! The first two are plain `i32`, so that geometry reads as arithmetic. The others are distinct
//! types, so the compiler refuses to mix them with those or with each other. SIMD lanes hold bare
//! integers, and each function over lanes states its units.

use core::fmt;
use core::ops::{Add, Div, Mul, Neg, Sub};

use serde::{Deserialize, Serialize};

use super::math::Fx;

/// A length in 1/65,536 m. Comments call this a *raw* length.
pub(crate) type Length = i32;
/// A speed in 1/65,536 m/s.
pub(crate) type Speed = i32;

pub(crate) const METRE: Length = 1 << 16;

pub(crate) const fn mm(millimetres: i32) -> Length {
    (millimetres as i64 * METRE as i64 / 1000) as i32
}

/// The bits of [`Fraction::ONE`], and the length of a direction.
pub(crate) const UNIT: i32 = 1 << 14;

/// The shift from a coarse length or speed to a raw one.
pub(crate) const COARSE: u32 = 6;

macro_rules! coarse {
    ($(#[$doc:meta])* $name:ident, $raw:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
        #[serde(transparent)]
        pub(crate) struct $name(pub u16);

        impl $name {
            /// Rounded down. The value is from 0 up to 64.
            #[inline]
            pub fn of(raw: $raw) -> Self {
                Self((raw >> COARSE) as u16)
            }

            #[inline]
            pub fn raw(self) -> $raw {
                i32::from(self.0) << COARSE
            }
        }

        impl fmt::Debug for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                self.0.fmt(f)
            }
        }
    };
}

coarse! {
    /// A length in 1/1024 m.
    CoarseLength, Length
}
coarse! {
    /// A speed in 1/1024 m/s.
    CoarseSpeed, Speed
}

impl CoarseSpeed {
    /// Faster than any agent, so as a limit it limits nothing.
    pub const MAX: Self = Self(u16::MAX);

    /// The least that is above `speed`, which is below 63 m/s.
    pub fn above(speed: Speed) -> Self {
        Self(Self::of(speed).0 + 1)
    }
}

/// A ratio with 14 fractional bits. Products and quotients round toward zero.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Fraction(pub i32);

impl Fraction {
    pub const ZERO: Self = Self(0);
    pub const ONE: Self = Self(UNIT);

    /// `part / whole`, for two numbers in one unit. The result must be below 2¹⁷.
    #[inline]
    pub const fn ratio(part: i32, whole: i32) -> Self {
        Self((part as i64 * UNIT as i64 / whole as i64) as i32)
    }

    /// Rounded down.
    #[inline]
    pub fn from_fx(value: Fx) -> Self {
        Self(value.to_bits() >> 2)
    }

    #[inline]
    pub fn to_fx(self) -> Fx {
        Fx::from_bits(self.0 << 2)
    }

    #[inline]
    pub fn abs(self) -> Self {
        Self(self.0.abs())
    }
}

macro_rules! operators {
    ($($operator:ident<$other:ty> $name:ident: |$a:ident, $b:ident| $bits:expr;)*) => {$(
        impl $operator<$other> for Fraction {
            type Output = Self;

            #[inline]
            fn $name(self, $b: $other) -> Self {
                let $a = self.0;
                Self($bits)
            }
        }
    )*};
}

operators! {
    Add<Fraction> add: |a, b| a + b.0;
    Sub<Fraction> sub: |a, b| a - b.0;
    Mul<Fraction> mul: |a, b| a * b.0 / UNIT;
    Div<Fraction> div: |a, b| a * UNIT / b.0;
    Mul<i32> mul: |a, b| a * b;
    Div<i32> div: |a, b| a / b;
}

impl Neg for Fraction {
    type Output = Self;

    #[inline]
    fn neg(self) -> Self {
        Self(-self.0)
    }
}

/// One over a time, in 1/256 Hz. Steering keeps its horizons this way, since it only divides by
/// them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct InverseTime(pub i32);

impl InverseTime {
    pub const fn hertz(hertz: i32) -> Self {
        Self(hertz << 8)
    }

    /// One over `seconds`, rounded to nearest.
    pub fn of(seconds: Fx) -> Self {
        Self(((256 << 16) + seconds.to_bits() / 2) / seconds.to_bits())
    }

    /// The speed that covers `distance` in this time. It may not fit a [`Speed`].
    #[inline]
    pub fn speed_to_cover(self, distance: Length) -> i64 {
        (i64::from(distance) * i64::from(self.0)) >> 8
    }

    /// The distance that `speed` covers in this time.
    #[inline]
    pub fn distance_at(self, speed: Speed) -> Length {
        (speed << 8) / self.0
    }
}
