//! The pairs of bodies that touch, or could in this tick.

use alloc::vec::Vec;

use crate::base::execution::resize_buffer;
use crate::base::geometry::{Point, Unit};
use crate::base::lanes::{Arithmetic, BATCH, LANE_INDICES, Lanes};
use crate::base::units::{Length, METRE};

/// Two bodies, of which at least one is awake, as they were before the step.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ContactPair {
    pub sorted_indices: [u32; 2],
    /// From the first body to the second.
    pub normal: Unit,
    /// The distance between the bodies' edges along the normal; negative if they overlap.
    pub gap: Length,
    /// The sum of the radii, rounded down to 1/512 m.
    pub radii: Length,
}

impl ContactPair {
    #[inline]
    pub fn tolerance(&self) -> Length {
        tolerance(self.radii)
    }

    /// How far each body's step closes the gap, and how far the two may close it together. All
    /// three are raw lengths with 14 more fractional bits.
    #[inline]
    pub fn closing_and_limit(&self, steps: &[Point]) -> ([i64; 2], i64) {
        let [one, other] = self
            .sorted_indices
            .map(|sorted_index| self.normal.point().dot(steps[sorted_index as usize]));
        ([one, -other], i64::from((self.gap + self.tolerance()).max(0)) << 14)
    }
}

/// A mask: whether two bodies count as touching. They do within a quarter of their summed radii.
#[inline(always)]
pub(crate) fn touches<L: Arithmetic>(gap: L, radii: L) -> L {
    gap.lt(radii >> 2)
}

/// The deepest overlap that contact lets arise: 5/64 of the summed radii, and at most 4 cm.
#[inline(always)]
pub(crate) fn tolerance<L: Arithmetic>(radii: L) -> L {
    ((radii * 5) >> 6).min(radii.splat(METRE / 25))
}

/// Packs a raw gap into the high 20 bits of a word, and the summed radii, in 1/512 m, into the low
/// 12.
#[inline(always)]
pub(crate) fn spacing<L: Arithmetic>(gap: L, radii: L) -> L {
    (gap << 12) | (radii >> 7).min(gap.splat(0xFFF))
}

/// Unpacks a [`spacing`] into two raw lengths.
#[inline(always)]
pub(crate) fn gap_and_radii<L: Arithmetic>(spacing: L) -> (L, L) {
    (spacing >> 12, (spacing & 0xFFF) << 7)
}

/// Pairs as four columns, for lanes: the two sorted indices, the packed normal, and the
/// [`spacing`]. Contact's slides reuse the type with a different last word.
#[derive(Debug, Default)]
pub(crate) struct ContactPairs {
    /// Each column is padded by a batch. In the padding the indices are safe to gather with, and
    /// the other words are meaningless.
    pub columns: [Vec<i32>; 4],
    len: usize,
}

impl ContactPairs {
    #[inline]
    pub fn len(&self) -> usize {
        self.len
    }

    #[inline]
    pub fn get(&self, index: usize) -> ContactPair {
        let [one, other, normal, spacing] = self.columns.each_ref().map(|column| column[index]);
        let (gap, radii) = gap_and_radii(spacing);
        ContactPair {
            sorted_indices: [one as u32, other as u32],
            normal: Unit::from_word(normal),
            gap,
            radii,
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = ContactPair> {
        (0..self.len).map(|index| self.get(index))
    }

    /// For the pairs from `index` on: the two columns of sorted indices, the packed normals, and
    /// the mask of the pairs that touch.
    #[inline(always)]
    pub fn touches<L: Lanes>(&self, lanes: L, index: usize) -> ([&[i32]; 2], L, L) {
        let ([.., normal, spacing], is_pair) = self.load(lanes, index);
        let (gap, radii) = gap_and_radii(spacing);
        (
            [&self.columns[0][index..], &self.columns[1][index..]],
            normal,
            is_pair & touches(gap, radii),
        )
    }

    /// Empties the list, and reserves room for `most` pairs.
    pub fn reset(&mut self, most: usize) {
        self.len = 0;
        self.reserve(most);
    }

    pub fn reserve(&mut self, more: usize) {
        let room = self.len + more + BATCH;
        for column in self.columns.iter_mut().filter(|column| column.len() < room) {
            resize_buffer(column, room);
        }
    }

    /// Replaces the list with a copy of `other`, [padded](Self::pad) with `sorted_index`.
    pub fn copy_from(&mut self, other: &Self, sorted_index: i32) {
        self.reset(other.len);
        for (column, values) in self.columns.iter_mut().zip(&other.columns) {
            column[..other.len].copy_from_slice(&values[..other.len]);
        }
        self.len = other.len;
        self.pad(sorted_index);
    }

    /// Appends a pair for each lane that is set in `mask`. The room must have been reserved.
    #[inline(always)]
    pub fn push<L: Lanes>(&mut self, words: [L; 4], mask: L) {
        for (column, word) in self.columns.iter_mut().zip(words) {
            word.pack_lanes(mask).store(&mut column[self.len..]);
        }
        self.len += mask.bits().count_ones() as usize;
    }

    /// Fills the padding with dummy pairs of the body at `sorted_index` and itself.
    pub fn pad(&mut self, sorted_index: i32) {
        for (column, value) in self.columns.iter_mut().zip([sorted_index, sorted_index, 0, 0]) {
            column[self.len..self.len + BATCH].fill(value);
        }
    }

    /// The four columns from `index` on, and the mask of the lanes that hold a pair and not
    /// padding.
    #[inline(always)]
    pub fn load<L: Lanes>(&self, lanes: L, index: usize) -> ([L; 4], L) {
        let mut words = [lanes; 4];
        for (word, column) in words.iter_mut().zip(&self.columns) {
            *word = lanes.load(&column[index..]);
        }
        (words, (lanes.load(&LANE_INDICES) + index as i32).lt(lanes.splat(self.len as i32)))
    }
}
