//! Arithmetic that is written once, and runs on one agent or on eight at a time.
//!
//! A lane is an `i32`. The scalar implementation is the reference: in tests and fuzzing it runs
//! with overflow checks, which vector instructions lack.
//!
//! Functions over [`Lanes`] are `#[inline(always)]` and keep vector operations out of closures,
//! so that they are compiled for the instruction set of their caller.

mod roots;

use core::ops::{Add, BitAnd, BitOr, Mul, Neg, Not, Shl, Shr, Sub};

use fearless_simd::{Select, Simd, SimdBase, SimdMask, i32x4, i32x8, mask32x8};

pub(crate) use roots::{Inverse, sqrt};

/// Agents in a batch: the widest [`Lanes`].
pub(crate) const BATCH: usize = 8;

/// A number for each agent of a batch.
pub(crate) type Batch = [i32; BATCH];

/// Signed 32-bit integers side by side. A comparison gives a mask: all ones where it holds.
pub(crate) trait Lanes:
    Copy
    + Add<Output = Self>
    + Add<i32, Output = Self>
    + Sub<Output = Self>
    + Sub<i32, Output = Self>
    + Mul<Output = Self>
    + Mul<i32, Output = Self>
    + BitAnd<Output = Self>
    + BitAnd<i32, Output = Self>
    + BitOr<Output = Self>
    + BitOr<i32, Output = Self>
    + Shl<u32, Output = Self>
    + Shr<u32, Output = Self>
    + Neg<Output = Self>
    + Not<Output = Self>
{
    const WIDTH: usize;

    /// `value` in every lane. `self` only proves that the instruction set is there.
    fn splat(self, value: i32) -> Self;
    /// The first [`WIDTH`](Self::WIDTH) of `values`.
    fn load(self, values: &[i32]) -> Self;
    fn store(self, values: &mut [i32]);
    /// The four words of the record that each lane's entry of `indices` names.
    fn gather(self, records: &[[i32; 4]], indices: &[i32]) -> [Self; 4];
    fn least(self, other: Self) -> Self;
    fn most(self, other: Self) -> Self;
    fn magnitude(self) -> Self;
    /// Each lane shifted right by its own count.
    fn shifted(self, counts: Self) -> Self;
    fn below(self, other: Self) -> Self;
    fn equals(self, other: Self) -> Self;
    /// For a mask: `yes` where it is set, and `no` elsewhere.
    fn pick(self, yes: Self, no: Self) -> Self;
    /// For a mask: whether it is set in any lane.
    fn any(self) -> bool;
    /// The greatest lane.
    fn greatest(self) -> i32;
}

impl Lanes for i32 {
    const WIDTH: usize = 1;

    #[inline(always)]
    fn splat(self, value: i32) -> Self {
        value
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
    fn gather(self, records: &[[i32; 4]], indices: &[i32]) -> [Self; 4] {
        records[indices[0] as usize]
    }
    #[inline(always)]
    fn least(self, other: Self) -> Self {
        self.min(other)
    }
    #[inline(always)]
    fn most(self, other: Self) -> Self {
        self.max(other)
    }
    #[inline(always)]
    fn magnitude(self) -> Self {
        self.abs()
    }
    #[inline(always)]
    fn shifted(self, counts: Self) -> Self {
        self >> counts
    }
    #[inline(always)]
    fn below(self, other: Self) -> Self {
        -i32::from(self < other)
    }
    #[inline(always)]
    fn equals(self, other: Self) -> Self {
        -i32::from(self == other)
    }
    #[inline(always)]
    fn pick(self, yes: Self, no: Self) -> Self {
        if self != 0 { yes } else { no }
    }
    #[inline(always)]
    fn any(self) -> bool {
        self != 0
    }
    #[inline(always)]
    fn greatest(self) -> i32 {
        self
    }
}

impl<S: Simd> Lanes for i32x8<S> {
    const WIDTH: usize = BATCH;

    #[inline(always)]
    fn splat(self, value: i32) -> Self {
        <Self as SimdBase<S>>::splat(self.simd, value)
    }
    #[inline(always)]
    fn load(self, values: &[i32]) -> Self {
        Self::from_slice(self.simd, &values[..BATCH])
    }
    #[inline(always)]
    fn store(self, values: &mut [i32]) {
        self.store_slice(&mut values[..BATCH]);
    }
    #[inline(always)]
    fn gather(self, records: &[[i32; 4]], indices: &[i32]) -> [Self; 4] {
        // Eight loads and a transposition beat 32 single loads, and the gather instructions too.
        let simd = self.simd;
        let mut pairs = [self; 4];
        for (pair, lanes) in pairs.iter_mut().zip(indices[..BATCH].chunks_exact(2)) {
            let one = i32x4::from_slice(simd, &records[lanes[0] as usize]);
            let other = i32x4::from_slice(simd, &records[lanes[1] as usize]);
            *pair = simd.combine_i32x4(one, other);
        }
        let (low, high) = (pairs[0].deinterleave(pairs[1]), pairs[2].deinterleave(pairs[3]));
        let (even, odd) = (low.0.deinterleave(high.0), low.1.deinterleave(high.1));
        [even.0, odd.0, even.1, odd.1]
    }
    #[inline(always)]
    fn least(self, other: Self) -> Self {
        self.min(other)
    }
    #[inline(always)]
    fn most(self, other: Self) -> Self {
        self.max(other)
    }
    #[inline(always)]
    fn magnitude(self) -> Self {
        self.abs()
    }
    #[inline(always)]
    fn shifted(self, counts: Self) -> Self {
        self >> counts
    }
    #[inline(always)]
    fn below(self, other: Self) -> Self {
        self.simd_lt(other).to_vector()
    }
    #[inline(always)]
    fn equals(self, other: Self) -> Self {
        self.simd_eq(other).to_vector()
    }
    #[inline(always)]
    fn pick(self, yes: Self, no: Self) -> Self {
        mask32x8::from_vector(self).select(yes, no)
    }
    #[inline(always)]
    fn any(self) -> bool {
        mask32x8::from_vector(self).any_true()
    }
    #[inline(always)]
    fn greatest(self) -> i32 {
        self.reduce_max()
    }
}

/// A vector in each lane.
#[derive(Clone, Copy)]
pub(crate) struct Pair<L> {
    pub x: L,
    pub y: L,
}

impl<L: Lanes> Pair<L> {
    /// From the low and the high half of a word.
    #[inline(always)]
    pub fn halves(word: L) -> Self {
        Self { x: (word << 16) >> 16, y: word >> 16 }
    }

    #[inline(always)]
    pub fn store(self, parts: &mut [Batch; 2], lane: usize) {
        self.x.store(&mut parts[0][lane..]);
        self.y.store(&mut parts[1][lane..]);
    }

    /// How far `other` goes along this direction, which has 14 fractional bits.
    #[inline(always)]
    pub fn along(self, other: Self) -> L {
        (self.x * other.x + self.y * other.y + (1 << 13)) >> 14
    }

    /// A quarter turn anticlockwise.
    #[inline(always)]
    pub fn left(self) -> Self {
        Self { x: -self.y, y: self.x }
    }

    /// The vector that is `local.x` along this direction and `local.y` to its left.
    #[inline(always)]
    pub fn frame(self, local: Self) -> Self {
        Self {
            x: Self { x: self.x, y: -self.y }.along(local),
            y: Self { x: self.y, y: self.x }.along(local),
        }
    }

    #[inline(always)]
    pub fn minus(self, other: Self) -> Self {
        Self { x: self.x - other.x, y: self.y - other.y }
    }

    /// This vector where `mask` is set, and `other` elsewhere.
    #[inline(always)]
    pub fn or_else(self, mask: L, other: Self) -> Self {
        Self { x: mask.pick(self.x, other.x), y: mask.pick(self.y, other.y) }
    }
}
