//! Looking up the cells of the [`Traffic`] by their keys.

use alloc::vec::Vec;

use crate::base::cell_index::CellIndex;
use crate::state::{DenseGrid, Traffic, TrafficCell};

/// A table of a box of cells is kept if the box has at most this many for each cell with traffic.
const SPARSEST: usize = 32;

const NO_TRAFFIC: TrafficCell = TrafficCell { key: 0, delay: 0, counterflow: [0; 8] };

/// The searches look up many cells, with and without traffic, so they read a plain table where they can.
#[derive(Debug, Default)]
pub(super) struct TrafficIndex {
    /// The x and y of the first cell in `table`, as in a key, and how many columns and rows it has.
    origin: [u16; 2],
    size: [u16; 2],
    /// A box round all cells with traffic, row by row. Empty if they are too far apart, and `sparse` has them.
    table: Vec<TrafficCell>,
    sparse: CellIndex,
}

#[inline(always)]
fn column_and_row(key: u32) -> [u16; 2] {
    [key as u16, (key >> 16) as u16]
}

impl TrafficIndex {
    pub fn fill(&mut self, cells: &[TrafficCell]) {
        self.table.clear();
        self.sparse.clear();
        let span = |axis: usize| {
            let each = cells.iter().map(move |cell| column_and_row(cell.key)[axis]);
            let (first, last) = (each.clone().min().unwrap_or(0), each.max().unwrap_or(0));
            (first, usize::from(last - first) + 2)
        };
        // The last column and row have no traffic, and stand for all that is outside the box.
        let ((left, columns), (bottom, rows)) = (span(0), span(1));
        if columns.max(rows) > usize::from(u16::MAX)
            || columns * rows > SPARSEST * (cells.len() + 8)
        {
            return cells.iter().enumerate().for_each(|it| _ = self.sparse.get_or(it.1.key, it.0));
        }
        (self.origin, self.size) = ([left, bottom], [columns as u16, rows as u16]);
        self.table.resize(columns * rows, NO_TRAFFIC);
        for cell in cells.iter().rev() {
            let slot = self.slot(cell.key);
            self.table[slot] = *cell;
        }
    }

    #[inline(always)]
    fn slot(&self, key: u32) -> usize {
        let along = |axis: usize| {
            let offset = column_and_row(key)[axis].wrapping_sub(self.origin[axis]);
            usize::from(offset.min(self.size[axis] - 1))
        };
        along(1) * usize::from(self.size[0]) + along(0)
    }
}

/// The traffic, with the means to look its cells up.
#[derive(Clone, Copy)]
pub(super) struct TrafficMap<'a> {
    pub grid: DenseGrid,
    pub cells: &'a [TrafficCell],
    index: &'a TrafficIndex,
}

impl<'a> TrafficMap<'a> {
    pub fn new(traffic: &'a Traffic, index: &'a TrafficIndex) -> Self {
        Self { grid: DenseGrid::new(traffic.cell_size), cells: &traffic.cells, index }
    }

    /// The traffic in the cell with this key, which is all zeros if there is none.
    #[inline(always)]
    pub fn cell(self, key: u32) -> &'a TrafficCell {
        if self.index.table.is_empty() {
            return self.index.sparse.get(key).map_or(&NO_TRAFFIC, |index| &self.cells[index]);
        }
        &self.index.table[self.index.slot(key)]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn cells_that_are_close_together_or_far_apart_are_found_and_no_others() {
        for (stride, has_table) in [(2, true), (900, false)] {
            let key = |column: u32, row: u32| ((0x7000 + row) << 16) | (0x7000 + column);
            let cell = |index: u32| TrafficCell {
                key: key(index % 5 * stride, index / 5 * stride),
                delay: 1 + index as u8,
                counterflow: [0; 8],
            };
            let (traffic, mut index) = (
                Traffic { cell_size: 1 << 17, cells: (0..20).map(cell).collect() },
                TrafficIndex::default(),
            );
            index.fill(&traffic.cells);
            assert_eq!(!index.table.is_empty(), has_table);
            for near in &traffic.cells {
                for step in [0, 1, u32::MAX, 1 << 16, u32::MAX << 16, 0x4000, 0x4000 << 16] {
                    let found = TrafficMap::new(&traffic, &index).cell(near.key.wrapping_add(step));
                    assert_eq!(found.delay, if step == 0 { near.delay } else { 0 });
                }
            }
        }
    }
}
