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
    /// From the first to the second.
    pub normal: Unit,
    /// Between their edges along the normal; negative where they overlap.
    pub gap: Length,
    /// Their radii together, to 2 mm.
    pub radii: Length,
}

impl ContactPair {
    #[inline]
    pub fn tolerance(&self) -> Length {
        tolerance(self.radii)
    }

    /// How far each step closes the gap, and how far both may: in raw units times a [`Unit`].
    #[inline]
    pub fn strain(&self, steps: &[Point]) -> ([i64; 2], i64) {
        let [one, other] = self
            .sorted_indices
            .map(|sorted_index| self.normal.point().dot(steps[sorted_index as usize]));
        ([one, -other], i64::from((self.gap + self.tolerance()).max(0)) << 14)
    }
}

/// A mask: whether two bodies are near enough to feel each other.
#[inline(always)]
pub(crate) fn touches<L: Arithmetic>(gap: L, radii: L) -> L {
    gap.lt(radii >> 2)
}

/// The deepest overlap that contact lets arise.
#[inline(always)]
pub(crate) fn tolerance<L: Arithmetic>(radii: L) -> L {
    ((radii * 5) >> 6).min(radii.splat(METRE / 25))
}

/// A gap and the radii as one word.
#[inline(always)]
pub(crate) fn spacing<L: Arithmetic>(gap: L, radii: L) -> L {
    (gap << 12) | (radii >> 7).min(gap.splat(0xFFF))
}

#[inline(always)]
pub(crate) fn gap_and_radii<L: Arithmetic>(spacing: L) -> (L, L) {
    (spacing >> 12, (spacing & 0xFFF) << 7)
}

/// Pairs as columns, for lanes: two places, a packed normal, and a word that is mostly their [`spacing`].
#[derive(Debug, Default)]
pub(crate) struct ContactPairs {
    /// Each has a batch to spare, in which the places are valid and the rest is not.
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

    /// From `index` on: the two places, the packed normal, and the mask of the pairs that touch.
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

    /// Empties it, with room for `max`.
    pub fn begin(&mut self, most: usize) {
        self.len = 0;
        self.reserve(most);
    }

    pub fn reserve(&mut self, more: usize) {
        let room = self.len + more + BATCH;
        for column in self.columns.iter_mut().filter(|column| column.len() < room) {
            resize_buffer(column, room);
        }
    }

    /// Becomes `other`, and [ends](Self::end).
    pub fn copy_from(&mut self, other: &Self, sorted_index: i32) {
        self.begin(other.len);
        for (column, values) in self.columns.iter_mut().zip(&other.columns) {
            column[..other.len].copy_from_slice(&values[..other.len]);
        }
        self.len = other.len;
        self.end(sorted_index);
    }

    /// Appends the lanes of `mask`.
    #[inline(always)]
    pub fn push<L: Lanes>(&mut self, words: [L; 4], mask: L) {
        for (column, word) in self.columns.iter_mut().zip(words) {
            word.pack_lanes(mask).store(&mut column[self.len..]);
        }
        self.len += mask.bits().count_ones() as usize;
    }

    /// Fills the batch to spare with a body and itself.
    pub fn end(&mut self, sorted_index: i32) {
        for (column, value) in self.columns.iter_mut().zip([sorted_index, sorted_index, 0, 0]) {
            column[self.len..self.len + BATCH].fill(value);
        }
    }

    /// The words from `index` on, and the mask of those that are a pair's.
    #[inline(always)]
    pub fn load<L: Lanes>(&self, lanes: L, index: usize) -> ([L; 4], L) {
        let mut words = [lanes; 4];
        for (word, column) in words.iter_mut().zip(&self.columns) {
            *word = lanes.load(&column[index..]);
        }
        (words, (lanes.load(&LANE_INDICES) + index as i32).lt(lanes.splat(self.len as i32)))
    }
}
