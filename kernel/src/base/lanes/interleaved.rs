//! A pair of lane values that acts as one, to hide the latency of long computations.

use core::ops::{Add, BitAnd, BitOr, Mul, Neg, Not, Shl, Shr, Sub};

use super::{Arithmetic, Compare};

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
        impl<L: Arithmetic> $operator for Interleaved<L> {
            type Output = Self;
            each!($name($($argument)?););
        }
    )*};
    ($($operator:ident<$number:ty> $name:ident;)*) => {$(
        impl<L: Arithmetic> $operator<$number> for Interleaved<L> {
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

impl<L: Arithmetic> Compare for Interleaved<L> {
    each! {
        min(other);
        max(other);
        abs();
        lt(other);
        equals(other);
        select(yes, no);
    }
}
