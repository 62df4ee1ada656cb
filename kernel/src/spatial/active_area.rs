//! The ground near the agents that are awake. A sleeper elsewhere can play no part in a tick, so the neighbour grid
//! leaves it out.

use alloc::vec::Vec;

use crate::base::geometry::{Point, Sheets};
use crate::base::lanes::ones_in;
use crate::base::units::Length;

/// The right of way counts the crowd within this many radii of a body that is touched.
pub(crate) const CROWD_RADII: i32 = 4;
/// The watchdog looks for a flow within this many of the agent's own radii.
pub(crate) const FLOW_RADII: i32 = 6;

/// A cell is 2^this raw units wide, which is 2 m.
const CELL_SHIFT: u32 = 17;
/// The cells along each axis. Those farther on wrap round, which only takes more ground to be active.
const SIDE: usize = 256;

/// A bit for each cell, as seen from above.
#[derive(Debug, Default)]
pub(crate) struct ActiveArea {
    sheets: Sheets,
    words: Vec<u32>,
}

/// The word and the bit of a cell.
#[inline(always)]
fn bit_of(column: i32, row: i32) -> (usize, u32) {
    let (column, row) = (column as usize % SIDE, row as usize % SIDE);
    (row * (SIDE / 32) + column / 32, column as u32 % 32)
}

impl ActiveArea {
    pub fn reset(&mut self, sheets: Sheets) {
        self.sheets = sheets;
        self.words.clear();
        self.words.resize(SIDE * SIDE / 32, 0);
    }

    /// Adds the square that reaches `distance` from `centre`.
    #[inline]
    pub fn add(&mut self, centre: Point, distance: Length) {
        let Point { x, y } = self.sheets.flat(centre);
        let last = (x + distance) >> CELL_SHIFT;
        for row in (y - distance) >> CELL_SHIFT..((y + distance) >> CELL_SHIFT) + 1 {
            let mut column = (x - distance) >> CELL_SHIFT;
            while column <= last {
                let (word, bit) = bit_of(column, row);
                let count = (32 - bit).min((last - column) as u32 + 1);
                self.words[word] |= u32::MAX >> (32 - count) << bit;
                column += count as i32;
            }
        }
    }

    /// Appends the index of each of `points` that may be in the area.
    #[inline(always)]
    pub fn select(&self, points: &[Point], indices: &mut Vec<u32>) {
        let Some(words) = self.words.first_chunk::<{ SIDE * SIDE / 32 }>() else { return };
        for (first, points) in (0..).step_by(32).zip(points.chunks(32)) {
            let mut bits = 0;
            for (index, &point) in points.iter().enumerate() {
                let Point { x, y } = self.sheets.flat(point);
                let (word, bit) = bit_of(x >> CELL_SHIFT, y >> CELL_SHIFT);
                bits |= ((words[word] >> bit) & 1) << index;
            }
            indices.extend(ones_in(bits).map(|index| first + index as u32));
        }
    }
}
