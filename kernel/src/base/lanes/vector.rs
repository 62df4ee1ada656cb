//! Lanes as wide as one register of whichever instruction set `fearless_simd` dispatches to: 4, 8 or 16.

use core::ops::{Add, BitAnd, BitOr, BitXor, Mul, Neg, Not, Shl, Shr, Sub};

use fearless_simd::prelude::{Bytes, ExtractToken, Select, SimdIntWiden, SimdMask};
use fearless_simd::{Simd, SimdBase, i32x4};

use super::vector_shorts::ShortVector;
use super::{Arithmetic, Compare, Gather, Lanes, WideVec2};
use crate::base::geometry::Point;

/// One register of 32-bit integers.
#[derive(Clone, Copy)]
pub(crate) struct Vector<S: Simd>(S::i32s);

impl<S: Simd> Vector<S> {
    #[inline(always)]
    pub fn zeros(simd: S) -> Self {
        Self(S::i32s::splat(simd, 0))
    }

    #[inline(always)]
    pub fn rotate_right(self, bits: u32) -> Self {
        let unsigned: S::u32s = self.0.bitcast();
        Self(((unsigned >> bits) | (unsigned << (32 - bits))).bitcast())
    }

    #[inline(always)]
    fn simd(self) -> S {
        self.0.token()
    }

    #[inline(always)]
    fn mask(self) -> S::mask32s {
        S::mask32s::from_vector(self.0)
    }

    #[inline(always)]
    fn halves(self) -> S::i16s {
        self.0.bitcast()
    }

    /// Joins as many of `blocks` as a register holds.
    #[inline(always)]
    fn join(self, blocks: [i32x4<S>; 4]) -> Self {
        let simd = self.simd();
        let pairs =
            [simd.combine_i32x4(blocks[0], blocks[1]), simd.combine_i32x4(blocks[2], blocks[3])];
        match Self::WIDTH {
            4 => self.load(blocks[0].as_slice()),
            8 => self.load(pairs[0].as_slice()),
            _ => self.load(simd.combine_i32x8(pairs[0], pairs[1]).as_slice()),
        }
    }

    /// Interleaves two vectors within each block of four lanes: the first result from the low two lanes of each
    /// block, the second from the high two. Each result takes one instruction.
    #[inline(always)]
    fn interleave_blocks(self, other: Self) -> (Self, Self) {
        let (simd, (low, high)) = (self.simd(), self.0.interleave(other.0));
        let (mut blocks, mut words) = ([i32x4::splat(simd, 0); 8], [0; 32]);
        low.store_slice(&mut words[..Self::WIDTH]);
        high.store_slice(&mut words[Self::WIDTH..2 * Self::WIDTH]);
        for (block, words) in blocks.iter_mut().zip(words.as_chunks::<4>().0) {
            *block = i32x4::from_slice(simd, words);
        }
        let [a, b, c, d, e, f, g, h] = blocks;
        (self.join([a, c, e, g]), self.join([b, d, f, h]))
    }

    #[inline(always)]
    fn deinterleave(self, other: Self) -> (Self, Self) {
        let (even, odd) = self.0.deinterleave(other.0);
        (Self(even), Self(odd))
    }
}

/// Implements operators for a type that wraps a register, by those of the register.
macro_rules! operators {
    ($wrapper:ident: $($operator:ident $name:ident),*) => {$(
        impl<S: Simd> $operator for $wrapper<S> {
            type Output = Self;

            #[inline(always)]
            fn $name(self, other: Self) -> Self {
                Self(self.0.$name(other.0))
            }
        }
    )*};
    ($wrapper:ident with $number:ty: $($operator:ident $name:ident),*) => {$(
        impl<S: Simd> $operator<$number> for $wrapper<S> {
            type Output = Self;

            #[inline(always)]
            fn $name(self, number: $number) -> Self {
                Self(self.0.$name(number))
            }
        }
    )*};
}

/// Implements what registers of every size of integer have. `$mask` is the register's type of mask.
macro_rules! register {
    ($wrapper:ident, $mask:ident) => {
        operators!($wrapper: Add add, Sub sub, Mul mul, BitAnd bitand, BitOr bitor);
        operators!($wrapper with u32: Shl shl, Shr shr);

        impl<S: Simd> Not for $wrapper<S> {
            type Output = Self;

            #[inline(always)]
            fn not(self) -> Self {
                Self(!self.0)
            }
        }

        impl<S: Simd> Compare for $wrapper<S> {
            #[inline(always)]
            fn min(self, other: Self) -> Self {
                Self(self.0.min(other.0))
            }

            #[inline(always)]
            fn max(self, other: Self) -> Self {
                Self(self.0.max(other.0))
            }

            #[inline(always)]
            fn abs(self) -> Self {
                Self(self.0.abs())
            }

            #[inline(always)]
            fn lt(self, other: Self) -> Self {
                Self(self.0.simd_lt(other.0).to_vector())
            }

            #[inline(always)]
            fn equals(self, other: Self) -> Self {
                Self(self.0.simd_eq(other.0).to_vector())
            }

            #[inline(always)]
            fn select(self, yes: Self, no: Self) -> Self {
                Self(Select::select(S::$mask::from_vector(self.0), yes.0, no.0))
            }
        }
    };
}

pub(super) use {operators, register};

register!(Vector, mask32s);
operators!(Vector: BitXor bitxor);
operators!(Vector with i32: Add add, Sub sub, Mul mul, BitAnd bitand, BitOr bitor);

impl<S: Simd> Neg for Vector<S> {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        Self(-self.0)
    }
}

impl<S: Simd> Arithmetic for Vector<S> {
    #[inline(always)]
    fn splat(self, value: i32) -> Self {
        Self(S::i32s::splat(self.simd(), value))
    }
    #[inline(always)]
    fn halves_minus(self, other: Self) -> Self {
        Self((self.halves() - other.halves()).bitcast())
    }
    #[inline(always)]
    fn halves_dot(self, other: Self) -> Self {
        Self(self.halves().pairwise_dot_product(other.halves()))
    }
}

impl<S: Simd> Lanes for Vector<S> {
    const WIDTH: usize = S::i32s::LEN;
    type Shorts = ShortVector<S>;

    #[inline(always)]
    fn shorts(self) -> ShortVector<S> {
        ShortVector(self.halves())
    }
    #[inline(always)]
    fn of_shorts(shorts: ShortVector<S>) -> Self {
        Self(shorts.0.bitcast())
    }
    #[inline(always)]
    fn load(self, values: &[i32]) -> Self {
        Self(S::i32s::from_slice(self.simd(), &values[..Self::WIDTH]))
    }
    #[inline(always)]
    fn store(self, values: &mut [i32]) {
        self.0.store_slice(&mut values[..Self::WIDTH]);
    }
    #[inline(always)]
    fn gather<T: Gather>(self, records: &[T], indices: &[i32]) -> [Self; 4] {
        // A load for each record and a transposition beat single loads, and the gather instructions too.
        let (simd, mut rows, indices) = (self.simd(), [self; 4], &indices[..Self::WIDTH]);
        for (lane, row) in rows.iter_mut().enumerate() {
            let mut blocks = [i32x4::splat(simd, 0); 4];
            for (index, block) in blocks[..Self::WIDTH / 4].iter_mut().enumerate() {
                let record = &records[indices[lane + 4 * index] as u32 as usize];
                *block = i32x4::from_slice(simd, &record.words());
            }
            *row = self.join(blocks);
        }
        let (even, odd) = (rows[0].interleave_blocks(rows[2]), rows[1].interleave_blocks(rows[3]));
        let (early, late) = (even.0.interleave_blocks(odd.0), even.1.interleave_blocks(odd.1));
        [early.0, early.1, late.0, late.1]
    }
    #[inline(always)]
    fn load_points(self, points: &[Point]) -> WideVec2<Self> {
        let words: &[i32] = bytemuck::cast_slice(&points[..Self::WIDTH]);
        let (x, y) = self.load(words).deinterleave(self.load(&words[Self::WIDTH..]));
        WideVec2 { x, y }
    }
    #[inline(always)]
    fn pack_lanes(self, mask: Self) -> Self {
        Self(self.0.compress(mask.mask()))
    }
    #[inline(always)]
    fn bits(self) -> u32 {
        self.mask().to_bitmask() as u32
    }
    #[inline(always)]
    fn max_lane(self) -> i32 {
        self.0.reduce_max()
    }
    #[inline(always)]
    fn outlined<T>(self, work: impl FnOnce() -> T) -> T {
        #[inline(never)]
        fn call<S: Simd, T>(simd: S, work: impl FnOnce() -> T) -> T {
            simd.vectorize(work)
        }
        call(self.simd(), work)
    }
}
