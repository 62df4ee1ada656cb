//! Lanes of width one: the reference that the vector implementation has to match.

use core::ops::{Add, BitAnd, BitOr, Mul, Not, Shl, Shr, Sub};

use super::vec2::WideVec2;
use super::{Arithmetic, Compare, Gather, Lanes};

use crate::base::geometry::Point;

impl Compare for i32 {
    #[inline(always)]
    fn min(self, other: Self) -> Self {
        Ord::min(self, other)
    }

    #[inline(always)]
    fn max(self, other: Self) -> Self {
        Ord::max(self, other)
    }

    #[inline(always)]
    fn abs(self) -> Self {
        i32::abs(self)
    }

    #[inline(always)]
    fn lt(self, other: Self) -> Self {
        -i32::from(self < other)
    }

    #[inline(always)]
    fn equals(self, other: Self) -> Self {
        -i32::from(self == other)
    }

    #[inline(always)]
    fn select(self, yes: Self, no: Self) -> Self {
        if self != 0 { yes } else { no }
    }
}

impl Arithmetic for i32 {
    #[inline(always)]
    fn splat(self, value: i32) -> Self {
        value
    }
    #[inline(always)]
    fn halves_minus(self, other: Self) -> Self {
        (self.wrapping_sub(other) & 0xFFFF) | (((self >> 16) - (other >> 16)) << 16)
    }
    #[inline(always)]
    fn halves_dot(self, other: Self) -> Self {
        let (one, other) = (WideVec2::halves(self), WideVec2::halves(other));
        (one.x * other.x).wrapping_add(one.y * other.y)
    }
}

impl Lanes for i32 {
    const WIDTH: usize = 1;
    type Shorts = TwoShorts;

    #[inline(always)]
    fn shorts(self) -> TwoShorts {
        TwoShorts(self as i16, (self >> 16) as i16)
    }
    #[inline(always)]
    fn of_shorts(TwoShorts(low, high): TwoShorts) -> Self {
        WideVec2 { x: i32::from(low), y: high.into() }.packed()
    }
    #[inline(always)]
    fn load(self, values: &[i32]) -> Self {
        values[0]
    }
    #[inline(always)]
    fn store(self, values: &mut [i32]) {
        values[0] = self;
    }
    #[inline(always)]
    fn gather<T: Gather>(self, records: &[T], indices: &[i32]) -> [Self; 4] {
        records[indices[0] as usize].words()
    }
    #[inline(always)]
    fn load_points(self, points: &[Point]) -> WideVec2<Self> {
        WideVec2 { x: points[0].x, y: points[0].y }
    }
    #[inline(always)]
    fn pack_lanes(self, _: Self) -> Self {
        self
    }
    #[inline(always)]
    fn bits(self) -> u32 {
        self as u32 & 1
    }
    #[inline(always)]
    fn max_lane(self) -> i32 {
        self
    }
    #[inline(always)]
    fn outlined<T>(self, work: impl FnOnce() -> T) -> T {
        work()
    }
}

/// The low and the high half of one lane.
#[derive(Clone, Copy)]
pub(crate) struct TwoShorts(i16, i16);

/// Defines methods that apply an expression to each half.
macro_rules! halfwise {
    ($($name:ident($first:ident $(, $other:ident)*) = $result:expr;)*) => {$(
        #[inline(always)]
        fn $name(self $(, $other: Self)*) -> Self {
            let apply = |$first: i16 $(, $other: i16)*| $result;
            Self(apply(self.0 $(, $other.0)*), apply(self.1 $(, $other.1)*))
        }
    )*};
}

macro_rules! operators {
    ($($operator:ident $name:ident $operands:tt = $result:expr;)*) => {$(
        impl $operator for TwoShorts {
            type Output = Self;
            halfwise!($name $operands = $result;);
        }
    )*};
    ($($operator:ident<u32> $name:ident;)*) => {$(
        impl $operator<u32> for TwoShorts {
            type Output = Self;

            #[inline(always)]
            fn $name(self, count: u32) -> Self {
                Self(self.0.$name(count), self.1.$name(count))
            }
        }
    )*};
}

operators! {
    Add add(one, other) = one + other;
    Sub sub(one, other) = one - other;
    Mul mul(one, other) = one.wrapping_mul(other);
    BitAnd bitand(one, other) = one & other;
    BitOr bitor(one, other) = one | other;
    Not not(value) = !value;
}
operators! { Shl<u32> shl; Shr<u32> shr; }

impl Compare for TwoShorts {
    halfwise! {
        min(one, other) = Ord::min(one, other);
        max(one, other) = Ord::max(one, other);
        abs(value) = value.abs();
        lt(one, other) = -i16::from(one < other);
        equals(one, other) = -i16::from(one == other);
        select(mask, yes, no) = if mask != 0 { yes } else { no };
    }
}

impl super::Shorts for TwoShorts {
    #[inline(always)]
    fn splat(self, value: i16) -> Self {
        Self(value, value)
    }

    halfwise! {
        saturating_add(one, other) = one.saturating_add(other);
        saturating_sub(one, other) = one.saturating_sub(other);
        times(value, fraction) = {
            debug_assert!(value != i16::MIN || fraction != i16::MIN);
            ((i32::from(value) * i32::from(fraction) + (1 << 14)) >> 15) as i16
        };
    }
}
