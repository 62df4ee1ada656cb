use alloc::vec::Vec;

use super::{COLUMN, ROW};
use crate::geometry::{Point, Rect};

/// Sorts positions by row, then column, then index.
#[derive(Debug, Default)]
pub(super) struct Sorter {
    /// Keys above indices.
    entries: Vec<u64>,
    spare: Vec<u64>,
    counts: Vec<u32>,
}

impl Sorter {
    /// The indices in order, each in the low half of an entry.
    pub fn sort(&mut self, positions: &[Point], bounds: Rect) -> &[u64] {
        let (left, bottom) = (bounds.min.x >> COLUMN, bounds.min.y >> ROW);
        let bits = |span: i32| 32 - span.max(0).leading_zeros();
        let column_bits = bits((bounds.max.x >> COLUMN) - left);
        let key = |point: &Point| {
            ((((point.y >> ROW) - bottom) << column_bits) | ((point.x >> COLUMN) - left)) as u64
        };
        self.entries.clear();
        self.entries.extend((0..).zip(positions).map(|(index, point)| (key(point) << 32) | index));
        if positions.len() < 256 {
            self.entries.sort_unstable();
            return &self.entries;
        }
        let key_bits = (column_bits + bits((bounds.max.y >> ROW) - bottom)).max(1);
        let digit_bits = key_bits.div_ceil(key_bits.div_ceil(11));
        self.spare.resize(positions.len(), 0);
        for shift in (32..32 + key_bits).step_by(digit_bits as usize) {
            let digit = |entry: u64| (entry >> shift) as usize & ((1 << digit_bits) - 1);
            self.counts.clear();
            self.counts.resize(1 << digit_bits, 0);
            self.entries.iter().for_each(|&entry| self.counts[digit(entry)] += 1);
            self.counts.iter_mut().fold(0, |start, count| start + core::mem::replace(count, start));
            for &entry in &self.entries {
                let next = &mut self.counts[digit(entry)];
                self.spare[*next as usize] = entry;
                *next += 1;
            }
            core::mem::swap(&mut self.entries, &mut self.spare);
        }
        &self.entries
    }
}
