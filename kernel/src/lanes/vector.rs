//! Eight lanes, in whichever instructions there are.

use fearless_simd::{Bytes, Select, Simd, SimdBase, SimdMask, i16x16, i32x4, i32x8, mask32x8};

use super::{Arithmetic, BATCH, Lanes, Words};

#[inline(always)]
pub(crate) fn vector<S: Simd>(simd: S) -> i32x8<S> {
    <i32x8<S> as SimdBase<S>>::splat(simd, 0)
}

/// The first, second, third and fourth words of four records.
#[inline(always)]
fn transposed<S: Simd, T: Words>(simd: S, records: &[T], indices: &[i32]) -> [i32x4<S>; 4] {
    let mut rows = [<i32x4<S> as SimdBase<S>>::splat(simd, 0); 4];
    for (row, &index) in rows.iter_mut().zip(&indices[..4]) {
        *row = i32x4::from_slice(simd, &records[index as u32 as usize].words());
    }
    let (even, odd) = (rows[0].interleave(rows[2]), rows[1].interleave(rows[3]));
    let (low, high) = (even.0.interleave(odd.0), even.1.interleave(odd.1));
    [low.0, low.1, high.0, high.1]
}

impl<S: Simd> Arithmetic for i32x8<S> {
    #[inline(always)]
    fn splat(self, value: i32) -> Self {
        <Self as SimdBase<S>>::splat(self.simd, value)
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
    fn gather<T: Words>(self, records: &[T], indices: &[i32]) -> [Self; 4] {
        // Eight loads and a transposition beat 32 single loads, and the gather instructions too.
        let (simd, mut words) = (self.simd, [self; 4]);
        let (low, high) =
            (transposed(simd, records, indices), transposed(simd, records, &indices[4..]));
        for (index, word) in words.iter_mut().enumerate() {
            *word = simd.combine_i32x4(low[index], high[index]);
        }
        words
    }
    #[inline(always)]
    fn kept(self, mask: Self) -> Self {
        self.compress(mask32x8::from_vector(mask))
    }
    #[inline(always)]
    fn bits(self) -> u32 {
        mask32x8::from_vector(self).to_bitmask() as u32
    }
    #[inline(always)]
    fn greatest(self) -> i32 {
        self.reduce_max()
    }
}
