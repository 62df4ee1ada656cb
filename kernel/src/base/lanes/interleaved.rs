//! A pair of lane values that acts as one, to hide the latency of long computations.

use core::ops::{Add, BitAnd, BitOr, Mul, Neg, Not, Shl, Shr, Sub};

use super::{Arithmetic, BATCH, Compare, Gather, Lanes, Shorts, WideVec2};
use crate::base::geometry::Point;

/// Two independent computations, whose instructions alternate. A square root is a dependency chain
/// of some sixty cycles, and a processor does not look far enough ahead to overlap two by itself.
#[derive(Clone, Copy)]
pub(crate) struct Interleaved<L>(pub L, pub L);

macro_rules! each {
    ($($name:ident($($argument:ident),*);)*) => {$(
        #[inline(always)]
        fn $name(self $(, $argument: Self)*) -> Self {
            Self(self.0.$name($($argument.0),*), self.1.$name($($argument.1),*))
        }
    )*};
}

macro_rules! operators {
    ($($operator:ident $name:ident($($argument:ident)?);)*) => {$(
        impl<L: $operator<Output = L>> $operator for Interleaved<L> {
            type Output = Self;
            each!($name($($argument)?););
        }
    )*};
    ($($operator:ident<$number:ty> $name:ident;)*) => {$(
        impl<L: $operator<$number, Output = L>> $operator<$number> for Interleaved<L> {
            type Output = Self;

            #[inline(always)]
            fn $name(self, number: $number) -> Self {
                Self(self.0.$name(number), self.1.$name(number))
            }
        }
    )*};
}

operators! {
    Add add(other); Sub sub(other); Mul mul(other); BitAnd bitand(other); BitOr bitor(other);
    Neg neg(); Not not();
}

operators! {
    Add<i32> add; Sub<i32> sub; Mul<i32> mul; BitAnd<i32> bitand; BitOr<i32> bitor;
    Shl<u32> shl; Shr<u32> shr;
}

impl<L: Arithmetic> Arithmetic for Interleaved<L> {
    #[inline(always)]
    fn splat(self, value: i32) -> Self {
        Self(self.0.splat(value), self.0.splat(value))
    }

    each! {
        halves_minus(other);
        halves_dot(other);
    }
}

impl<L: Compare> Compare for Interleaved<L> {
    each! {
        min(other);
        max(other);
        abs();
        lt(other);
        equals(other);
        select(yes, no);
    }
}

impl<H: Shorts> Shorts for Interleaved<H> {
    #[inline(always)]
    fn splat(self, value: i16) -> Self {
        Self(self.0.splat(value), self.0.splat(value))
    }

    each! {
        saturating_add(other);
        saturating_sub(other);
        times(fraction);
    }
}

/// The lanes of the first value, and then those of the second.
impl<L: Lanes> Lanes for Interleaved<L> {
    const WIDTH: usize = 2 * L::WIDTH;
    type Shorts = Interleaved<L::Shorts>;

    #[inline(always)]
    fn shorts(self) -> Self::Shorts {
        Interleaved(self.0.shorts(), self.1.shorts())
    }
    #[inline(always)]
    fn of_shorts(shorts: Self::Shorts) -> Self {
        Self(L::of_shorts(shorts.0), L::of_shorts(shorts.1))
    }
    #[inline(always)]
    fn load(self, values: &[i32]) -> Self {
        Self(self.0.load(values), self.0.load(&values[L::WIDTH..]))
    }
    #[inline(always)]
    fn store(self, values: &mut [i32]) {
        self.0.store(values);
        self.1.store(&mut values[L::WIDTH..]);
    }
    #[inline(always)]
    fn gather<T: Gather>(self, records: &[T], indices: &[i32]) -> [Self; 4] {
        let (low, high) =
            (self.0.gather(records, indices), self.0.gather(records, &indices[L::WIDTH..]));
        [Self(low[0], high[0]), Self(low[1], high[1]), Self(low[2], high[2]), Self(low[3], high[3])]
    }
    #[inline(always)]
    fn load_points(self, points: &[Point]) -> WideVec2<Self> {
        let (low, high) = (self.0.load_points(points), self.0.load_points(&points[L::WIDTH..]));
        WideVec2 { x: Self(low.x, high.x), y: Self(low.y, high.y) }
    }
    #[inline(always)]
    fn pack_lanes(self, mask: Self) -> Self {
        let mut packed = [0; BATCH];
        self.0.pack_lanes(mask.0).store(&mut packed);
        self.1.pack_lanes(mask.1).store(&mut packed[mask.0.bits().count_ones() as usize..]);
        self.load(&packed)
    }
    #[inline(always)]
    fn bits(self) -> u32 {
        self.0.bits() | (self.1.bits() << L::WIDTH)
    }
    #[inline(always)]
    fn max_lane(self) -> i32 {
        self.0.max(self.1).max_lane()
    }
    #[inline(always)]
    fn outlined<T>(self, work: impl FnOnce() -> T) -> T {
        self.0.outlined(work)
    }
}
