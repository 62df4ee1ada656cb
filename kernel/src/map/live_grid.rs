//! A spatial hash that items can be put into and taken out of one by one.

use alloc::sync::Arc;
use alloc::vec::Vec;
use core::ops::ControlFlow;

use crate::base::geometry::{Point, Rect, Segment, columns_along};
use crate::base::units::Length;

/// A cell of each level is 2^shift raw units wide: 2 m, 64 m and 2,048 m.
const SHIFTS: [u32; 3] = [17, 22, 27];
/// An item is filed at the finest level at which it spans no more cells than this.
const MOST_CELLS: i64 = 128;
/// A level wraps round after this many cells on each axis.
const SIDE: i32 = 256;

/// What an item covers.
#[derive(Clone, Copy)]
pub(super) enum Footprint {
    Line(Segment),
    Box(Rect),
}

/// Items by position. A query may visit an item twice, or one that is not near. What it visits, and in which
/// order, depends on the items alone and not on when each came.
///
/// Copies share their blocks of cells, so a change copies only the block that it is in.
#[derive(Clone, Debug)]
pub(super) struct LiveGrid<T> {
    levels: [Level<T>; 3],
    /// A box around every item that there has ever been.
    bounds: Rect,
}

/// Eight by eight cells, each with its items in rising order.
type Block<T> = [Vec<T>; 64];

#[derive(Clone, Debug)]
struct Level<T> {
    /// For each block, a bit for each cell that has items. Empty until the level has had an item.
    used: Vec<u64>,
    blocks: Vec<Option<Arc<Block<T>>>>,
}

impl<T> Default for LiveGrid<T> {
    fn default() -> Self {
        let level = |_| Level { used: Vec::new(), blocks: Vec::new() };
        Self { levels: core::array::from_fn(level), bounds: Rect::EMPTY }
    }
}

/// The block of a cell, and the cell's index in it.
#[inline]
fn locate(column: i32, row: i32) -> (usize, usize) {
    let (x, y) = ((column & (SIDE - 1)) as usize, (row & (SIDE - 1)) as usize);
    (y / 8 * (SIDE as usize / 8) + x / 8, y % 8 * 8 + x % 8)
}

impl Footprint {
    fn bounds(self) -> Rect {
        match self {
            Self::Line(line) => line.bounds(),
            Self::Box(rect) => rect,
        }
    }

    /// The level to file the item at, and its cells there.
    fn cells(self) -> (usize, impl Iterator<Item = (usize, usize)>) {
        let bounds = self.bounds();
        let fits = |&level: &usize| {
            let Point { x, y } = bounds.cells(SHIFTS[level]).size();
            let [width, height] = [x, y].map(|span| i64::from(span) + 1);
            MOST_CELLS >= if let Self::Line(_) = self { width + height } else { width * height }
        };
        let level = (0..2).find(fits).unwrap_or(2);
        let Rect { min, max } = bounds.cells(SHIFTS[level]);
        let cells = (min.y..=max.y).flat_map(move |row| {
            let (first, last) = match self {
                Self::Line(line) => columns_along(line, 0, SHIFTS[level])(row),
                Self::Box(_) => (min.x, max.x),
            };
            (first.max(min.x)..=last.min(max.x)).map(move |column| locate(column, row))
        });
        (level, cells)
    }
}

impl<T: Ord + Clone> LiveGrid<T> {
    pub fn insert(&mut self, footprint: Footprint, item: &T) {
        self.bounds = self.bounds.union(footprint.bounds());
        let (level, cells) = footprint.cells();
        let Level { used, blocks } = &mut self.levels[level];
        used.resize((SIDE * SIDE / 64) as usize, 0);
        blocks.resize(used.len(), None);
        for (block, cell) in cells {
            let empty = || Arc::new(core::array::from_fn(|_| Vec::new()));
            let items = &mut Arc::make_mut(blocks[block].get_or_insert_with(empty))[cell];
            items.insert(items.partition_point(|other| other < item), item.clone());
            used[block] |= 1 << cell;
        }
    }

    /// Removes an item that was inserted with this footprint.
    pub fn remove(&mut self, footprint: Footprint, item: &T) {
        let (level, cells) = footprint.cells();
        let Level { used, blocks } = &mut self.levels[level];
        for (block, cell) in cells {
            let Some(Some(cells)) = blocks.get_mut(block) else { continue };
            let items = &mut Arc::make_mut(cells)[cell];
            if let Ok(index) = items.binary_search(item) {
                items.remove(index);
            }
            used[block] &= !(u64::from(items.is_empty()) << cell);
        }
    }

    /// No item lies outside this box. It never shrinks, so no result may depend on its size.
    #[inline]
    pub fn bounds(&self) -> Rect {
        self.bounds
    }

    /// The items that may hold `point`: a list in rising order for each level.
    #[inline]
    pub fn at(&self, point: Point) -> [&[T]; 3] {
        core::array::from_fn(|level| {
            let (block, cell) = locate(point.x >> SHIFTS[level], point.y >> SHIFTS[level]);
            match self.levels[level].blocks.get(block) {
                Some(Some(cells)) => &cells[cell][..],
                _ => &[],
            }
        })
    }

    /// Visits at least the items that touch `rect`.
    #[inline]
    pub fn near<'a>(&'a self, rect: Rect, mut visit: impl FnMut(&'a T)) {
        if !rect.touches(self.bounds) {
            return;
        }
        for (level, shift) in self.levels.iter().zip(SHIFTS).filter(|it| !it.0.used.is_empty()) {
            let Rect { min, max } = rect.cells(shift);
            for row in min.y..=max.y.min(min.y + SIDE - 1) {
                _ = level.run(row, (min.x, max.x), &mut |item| {
                    visit(item);
                    ControlFlow::Continue(())
                });
            }
        }
    }

    /// Visits at least the items within `margin` of `path`, until `visit` breaks.
    #[inline]
    pub fn along<'a>(
        &'a self,
        path: Segment,
        margin: Length,
        mut visit: impl FnMut(&'a T) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let rect = path.bounds().grown(margin);
        if rect.touches(self.bounds) {
            for (level, shift) in self.levels.iter().zip(SHIFTS).filter(|it| !it.0.used.is_empty())
            {
                let cells = rect.intersection(self.bounds).cells(shift);
                let columns = columns_along(path, margin, shift);
                for row in cells.min.y..=cells.max.y {
                    level.run(row, columns(row), &mut visit)?;
                }
            }
        }
        ControlFlow::Continue(())
    }
}

impl<T> Level<T> {
    /// Visits the items in the columns from `first` to `last` of one row of cells.
    #[inline]
    fn run<'a>(
        &'a self,
        row: i32,
        (mut first, last): (i32, i32),
        visit: &mut impl FnMut(&'a T) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let last = last.min(first + SIDE - 1);
        while first <= last {
            let ((block, cell), end) = (locate(first, row), last.min(first | 7));
            let mut bits = (self.used[block] >> cell) & ((2 << (end - first)) - 1);
            while bits != 0
                && let Some(cells) = &self.blocks[block]
            {
                cells[cell + bits.trailing_zeros() as usize].iter().try_for_each(&mut *visit)?;
                bits &= bits - 1;
            }
            first = end + 1;
        }
        ControlFlow::Continue(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::units::METRE;
    use crate::math::Random;

    #[test]
    fn queries_find_what_trying_every_line_finds() {
        let mut random = Random::new(1, 0, 0, 0);
        let mut line = |index: usize| {
            let reach = [2, 20, 300, 3000][index % 4] * METRE;
            let mut part = |most: i32| random.below(2 * most as u64) as i32 - most;
            let start = Point::new(part(600 * METRE), part(600 * METRE));
            Segment::new(start, start + Point::new(part(reach), part(reach)))
        };
        let (mut grid, mut lines) = (LiveGrid::default(), Vec::from_iter((0..3000).map(&mut line)));
        lines.iter().for_each(|line| grid.insert(Footprint::Line(*line), line));
        lines.drain(2000..).for_each(|line| grid.remove(Footprint::Line(line), &line));
        lines.sort();
        let mut hits = 0;
        for path in (0..200).map(line) {
            let (mut near, mut along) = (Vec::new(), Vec::new());
            grid.near(path.bounds(), |&it| near.extend(it.touches(path.bounds()).then_some(it)));
            _ = grid.along(path, 0, |&it| {
                along.extend(it.meets(path).then_some(it));
                ControlFlow::Continue(())
            });
            for found in [&mut near, &mut along] {
                found.sort();
                found.dedup();
            }
            assert!(near.iter().eq(lines.iter().filter(|it| it.touches(path.bounds()))));
            assert!(along.iter().eq(lines.iter().filter(|it| it.meets(path))));
            hits += along.len();
        }
        assert!(hits > 1000);
    }
}
