//! Lanes of width eight, over whichever instruction set `fearless_simd` dispatches to.

use fearless_simd::{Bytes, Select, Simd, SimdBase, SimdMask, i16x16, i32x4, i32x8, mask32x8};

use super::{Arithmetic, BATCH, Compare, Gather, Lanes};

#[inline(always)]
pub(crate) fn zeros<S: Simd>(simd: S) -> i32x8<S> {
    <i32x8<S> as SimdBase<S>>::splat(simd, 0)
}

/// Interleaves two vectors within each 128-bit half: the first result from the low two lanes of
/// each half, the second from the high two. Each result takes one instruction.
#[inline(always)]
fn interleaved<S: Simd>(one: i32x8<S>, other: i32x8<S>) -> (i32x8<S>, i32x8<S>) {
    let (simd, (low, high)) = (one.simd, one.interleave(other));
    let (low, high) = (simd.split_i32x8(low), simd.split_i32x8(high));
    (simd.combine_i32x4(low.0, high.0), simd.combine_i32x4(low.1, high.1))
}

impl<S: Simd> Compare for i32x8<S> {
    #[inline(always)]
    fn min(self, other: Self) -> Self {
        self.simd.min_i32x8(self, other)
    }

    #[inline(always)]
    fn max(self, other: Self) -> Self {
        self.simd.max_i32x8(self, other)
    }

    #[inline(always)]
    fn abs(self) -> Self {
        self.simd.abs_i32x8(self)
    }

    #[inline(always)]
    fn lt(self, other: Self) -> Self {
        self.simd_lt(other).to_vector()
    }

    #[inline(always)]
    fn equals(self, other: Self) -> Self {
        self.simd_eq(other).to_vector()
    }

    #[inline(always)]
    fn select(self, yes: Self, no: Self) -> Self {
        Select::select(mask32x8::from_vector(self), yes, no)
    }
}

impl<S: Simd> Arithmetic for i32x8<S> {
    #[inline(always)]
    fn splat(self, value: i32) -> Self {
        <Self as SimdBase<S>>::splat(self.simd, value)
    }
    #[inline(always)]
    fn halves_minus(self, other: Self) -> Self {
        (self.bitcast::<i16x16<S>>() - other.bitcast::<i16x16<S>>()).bitcast()
    }
    #[inline(always)]
    fn halves_dot(self, other: Self) -> Self {
        self.simd.pairwise_dot_product_i16x16(self.bitcast(), other.bitcast())
    }
}

impl<S: Simd> Lanes for i32x8<S> {
    const WIDTH: usize = BATCH;

    #[inline(always)]
    fn load(self, values: &[i32]) -> Self {
        Self::from_slice(self.simd, &values[..BATCH])
    }
    #[inline(always)]
    fn store(self, values: &mut [i32]) {
        self.store_slice(&mut values[..BATCH]);
    }
    #[inline(always)]
    fn gather<T: Gather>(self, records: &[T], indices: &[i32]) -> [Self; 4] {
        // Eight loads and a transposition beat 32 single loads, and the gather instructions too.
        let (simd, mut rows, indices) = (self.simd, [self; 4], &indices[..BATCH]);
        for (lane, row) in rows.iter_mut().enumerate() {
            let low = i32x4::from_slice(simd, &records[indices[lane] as u32 as usize].words());
            let high = i32x4::from_slice(simd, &records[indices[lane + 4] as u32 as usize].words());
            *row = simd.combine_i32x4(low, high);
        }
        let (even, odd) = (interleaved(rows[0], rows[2]), interleaved(rows[1], rows[3]));
        let (early, late) = (interleaved(even.0, odd.0), interleaved(even.1, odd.1));
        [early.0, early.1, late.0, late.1]
    }
    #[inline(always)]
    fn pack_lanes(self, mask: Self) -> Self {
        self.compress(mask32x8::from_vector(mask))
    }
    #[inline(always)]
    fn bits(self) -> u32 {
        mask32x8::from_vector(self).to_bitmask() as u32
    }
    #[inline(always)]
    fn max_lane(self) -> i32 {
        self.reduce_max()
    }
    #[inline(always)]
    fn outlined<T>(self, work: impl FnOnce() -> T) -> T {
        #[inline(never)]
        fn call<S: Simd, T>(simd: S, work: impl FnOnce() -> T) -> T {
            simd.vectorize(work)
        }
        // Where eight lanes fit one register, LLVM copes, and a call would only cost time.
        if size_of::<S::i32s>() >= size_of::<Self>() { work() } else { call(self.simd, work) }
    }
}
