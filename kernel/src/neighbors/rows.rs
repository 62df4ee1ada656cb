use alloc::vec::Vec;
use core::ops::Range;

use super::{COLUMN, ROW, Record};

/// Finds the places near a point without searching. Each row is cut into about as many cells as it
/// has bodies, so the memory follows the crowd and not its extent.
#[derive(Debug, Default)]
pub(super) struct Rows {
    first: i32,
    rows: Vec<Row>,
    /// The first place of each cell, row after row, and one more entry for each row.
    cells: Vec<u32>,
}

#[derive(Clone, Copy, Debug)]
struct Row {
    /// The column of its first body.
    left: i32,
    /// A cell is 2^`shift` columns wide.
    shift: u32,
    first_cell: u32,
    cells: i32,
}

/// A cell with more bodies than this is searched.
const CROWDED: usize = 8;

impl Rows {
    pub fn index(&mut self, records: &[Record]) {
        self.rows.clear();
        self.cells.clear();
        self.first = records.first().map_or(0, |record| record[1] >> ROW);
        let mut start = 0;
        while start < records.len() {
            let number = self.first + self.rows.len() as i32;
            let members = &records[start..];
            let members = &members[..members.partition_point(|record| record[1] >> ROW == number)];
            let [left, right] = [members.first(), members.last()]
                .map(|end| end.map_or(0, |record| record[0] >> COLUMN));
            let shift = ((right - left) as u32 / (members.len() as u32).max(1) + 1).ilog2();
            let row = Row {
                left,
                shift,
                first_cell: self.cells.len() as u32,
                cells: ((right - left) >> shift) + 1,
            };
            self.cells.resize(self.cells.len() + row.cells as usize + 1, 0);
            let cells = &mut self.cells[row.first_cell as usize..];
            members.iter().for_each(|record| {
                cells[(((record[0] >> COLUMN) - left) >> shift) as usize + 1] += 1
            });
            for cell in cells {
                start += *cell as usize;
                *cell = start as u32;
            }
            self.rows.push(row);
        }
    }

    pub fn numbers(&self) -> Range<i32> {
        self.first..self.first + self.rows.len() as i32
    }

    /// The places of a row, which may be any, with at least all from `left` to `right`.
    #[inline(always)]
    pub fn between(&self, records: &[Record], number: i32, left: i32, right: i32) -> Range<usize> {
        let Some(row) = self.rows.get((number - self.first) as usize) else { return 0..0 };
        let cell = |x: i32| {
            let index = row.first_cell as usize
                + (((x >> COLUMN) - row.left) >> row.shift).clamp(0, row.cells - 1) as usize;
            self.cells[index] as usize..self.cells[index + 1] as usize
        };
        let (mut first, mut last) = (cell(left), cell(right));
        if first.len() > CROWDED {
            first.start += records[first.clone()]
                .partition_point(|record| record[0] >> COLUMN < left >> COLUMN);
        }
        if last.len() > CROWDED {
            last.end = last.start
                + records[last.clone()]
                    .partition_point(|record| record[0] >> COLUMN <= right >> COLUMN);
        }
        first.start..last.end.max(first.start)
    }
}
