//! A spatial hash of segments, boxes or points: the broad phase of queries on the map.

use alloc::vec::Vec;
use core::ops::ControlFlow;

use super::point::Point;
use super::rect::Rect;
use super::segment::Segment;
use crate::base::units::Length;

/// A grid that finds items by position. Queries are conservative: they may visit an item twice, or
/// visit one that is not near.
///
/// The grid wraps round, so distant cells share a bucket, and memory grows with the number of items
/// and not with the extent of the map.
#[derive(Clone, Debug)]
pub(crate) struct Buckets {
    /// The box around all the items.
    bounds: Rect,
    /// The number of items.
    count: u32,
    /// A cell is 2^`shift` raw units wide.
    shift: u32,
    /// The grid is 2^`side_bits` cells wide.
    side_bits: u32,
    /// How many columns the grid moves on each time that it wraps round in y. Floors lie a power of two apart, so
    /// without this the same spot of each would fall in one bucket.
    skew: i32,
    /// Where each bucket starts in `items`, with one more entry for the end of the last.
    starts: Vec<u32>,
    /// The indices of the items, bucket by bucket, rising within each.
    items: Vec<u32>,
}

/// The smallest cell, of 2 m. It holds few walls, and a body with its step seldom spans more than
/// two cells.
const FINEST_SHIFT: u32 = 17;

impl Default for Buckets {
    fn default() -> Self {
        let (starts, items) = (Vec::new(), Vec::new());
        Self {
            bounds: Rect::EMPTY,
            count: 0,
            shift: FINEST_SHIFT,
            side_bits: 0,
            skew: 0,
            starts,
            items,
        }
    }
}

impl Buckets {
    /// Replaces the items with `points`, by a counting sort that reuses the memory.
    pub fn refill(&mut self, points: impl ExactSizeIterator<Item = Point> + Clone) {
        (self.bounds, self.count) = (Rect::around(points.clone()), points.len() as u32);
        (self.shift, self.side_bits) = (FINEST_SHIFT, (self.count.max(16).ilog2() / 2 + 1).min(11));
        self.starts.clear();
        self.starts.resize((1 << (2 * self.side_bits)) + 2, 0);
        self.items.resize(points.len(), 0);
        let bucket = |this: &Self, at: Point| this.bucket(at.x >> this.shift, at.y >> this.shift);
        // Each count goes two entries on, so that filling the buckets leaves each start in its place.
        for point in points.clone() {
            let bucket = bucket(self, point);
            self.starts[bucket + 2] += 1;
        }
        for bucket in 1..self.starts.len() {
            self.starts[bucket] += self.starts[bucket - 1];
        }
        for (item, point) in (0..).zip(points) {
            let bucket = bucket(self, point);
            self.items[self.starts[bucket + 1] as usize] = item;
            self.starts[bucket + 1] += 1;
        }
    }

    /// Whether any item may touch `rect`. Only `false` is certain.
    #[inline]
    pub fn may_touch(&self, rect: Rect) -> bool {
        rect.touches(self.bounds)
    }

    pub fn of_segments(segments: &[Segment]) -> Self {
        let boxes: Vec<Rect> = segments.iter().map(|segment| segment.bounds()).collect();
        Self::new(&boxes, |width, height| width + height, |item, rect| segments[item].touches(rect))
    }

    pub fn of_rects(rects: &[Rect]) -> Self {
        Self::new(rects, |width, height| width * height, |_, _| true)
    }

    /// Files each item by its box in `boxes`. `cells` estimates how many cells an item occupies
    /// from its width and height in cells, and `touches` tests an item against a block of cells.
    /// The cells grow until there are about eight entries an item at most.
    fn new(
        boxes: &[Rect],
        cells: fn(u64, u64) -> u64,
        touches: impl Fn(usize, Rect) -> bool,
    ) -> Self {
        let entries = |shift: u32| -> u64 {
            let span = |length: Length| (length >> shift) as u64 + 1;
            boxes.iter().map(|rect| cells(span(rect.size().x), span(rect.size().y))).sum()
        };
        let shift =
            (FINEST_SHIFT..30).find(|&shift| entries(shift) <= 8 * boxes.len() as u64 + 4096);
        let shift = shift.unwrap_or(30);
        let mut buckets = Self {
            bounds: boxes.iter().fold(Rect::EMPTY, |all, &rect| all.union(rect)),
            count: boxes.len() as u32,
            shift,
            side_bits: (entries(shift).max(16).ilog2() / 2 + 1).min(11),
            ..Self::default()
        };
        if !boxes.is_empty() && buckets.bounds.size().y >> shift >> buckets.side_bits > 1 {
            // The golden ratio spreads any number of turns evenly.
            buckets.skew = ((618 << buckets.side_bits) / 1000) | 1;
        }
        let mut pairs = Vec::new();
        for (item, &rect) in boxes.iter().enumerate() {
            let mut add = |bucket: usize| pairs.push((bucket as u32, item as u32));
            buckets.cover(rect.cells(shift), &|rect| touches(item, rect), &mut add);
        }
        pairs.sort_unstable();
        pairs.dedup();
        buckets.starts = alloc::vec![0; (1 << (2 * buckets.side_bits)) + 1];
        for &(bucket, item) in &pairs {
            buckets.starts[bucket as usize + 1] += 1;
            buckets.items.push(item);
        }
        for bucket in 1..buckets.starts.len() {
            buckets.starts[bucket] += buckets.starts[bucket - 1];
        }
        buckets
    }

    /// Calls `add` with the bucket of each cell in the block `cells` that passes `touches`. Halving
    /// the block recursively skips the parts that the item misses.
    fn cover(&self, cells: Rect, touches: &impl Fn(Rect) -> bool, add: &mut impl FnMut(usize)) {
        let corner = |x: i32, y: i32| Point::new(x << self.shift, y << self.shift);
        let (min, max) = (cells.min, cells.max);
        let block = Rect { min: corner(min.x, min.y), max: corner(max.x + 1, max.y + 1) };
        if !touches(block.intersection(self.bounds)) {
            return;
        }
        if min == max {
            return add(self.bucket(min.x, min.y));
        }
        let (mut low, mut high, middle) = (cells, cells, min.midpoint(max));
        if cells.size().x > cells.size().y {
            (low.max.x, high.min.x) = (middle.x, middle.x + 1);
        } else {
            (low.max.y, high.min.y) = (middle.y, middle.y + 1);
        }
        self.cover(low, touches, add);
        self.cover(high, touches, add);
    }

    #[inline]
    fn bucket(&self, column: i32, row: i32) -> usize {
        let mask = (1 << self.side_bits) - 1;
        let column = column + (row >> self.side_bits) * self.skew;
        (((row & mask) << self.side_bits) | (column & mask)) as usize
    }

    /// The items in the columns from `first` to `last` of one row of cells. They come as two
    /// slices, since the grid wraps.
    #[inline]
    fn run(&self, row: i32, first: i32, last: i32) -> [&[u32]; 2] {
        let last = last.min(first + (1 << self.side_bits) - 1);
        let items = |from: usize, to: usize| {
            &self.items[self.starts[from] as usize..self.starts[to + 1] as usize]
        };
        let (from, to) = (self.bucket(first, row), self.bucket(last, row));
        if from <= to {
            [items(from, to), &[]]
        } else {
            let mask = (1 << self.side_bits) - 1;
            [items(from, from | mask), items(to & !mask, to)]
        }
    }

    /// Visits at least the items that touch `rect`.
    #[inline]
    pub fn near(&self, rect: Rect, mut visit: impl FnMut(usize)) {
        if !rect.touches(self.bounds) {
            return;
        }
        let cells = rect.intersection(self.bounds).cells(self.shift);
        // Fast path for a body in the open: at most four cells, all empty. Testing them directly
        // avoids loops whose length the processor would mispredict.
        let count = |column: i32, row: i32| {
            let bucket = self.bucket(column, row);
            self.starts[bucket + 1] - self.starts[bucket]
        };
        let Rect { min, max } = cells;
        let corners =
            count(min.x, min.y) | count(max.x, min.y) | count(min.x, max.y) | count(max.x, max.y);
        if (corners == 0) & (max.x - min.x <= 1) & (max.y - min.y <= 1) {
            return;
        }
        if self.skew != 0 && cells.size().y as u32 > self.count {
            return (0..self.count as usize).for_each(visit);
        }
        let rows = if self.skew == 0 { (1 << self.side_bits) - 1 } else { cells.size().y };
        for row in cells.min.y..=cells.max.y.min(cells.min.y + rows) {
            for run in self.run(row, cells.min.x, cells.max.x) {
                run.iter().for_each(|&item| visit(item as usize));
            }
        }
    }

    /// Visits at least the items within `margin` of `path`, until `visit` breaks.
    #[inline]
    pub fn along(
        &self,
        path: Segment,
        margin: Length,
        mut visit: impl FnMut(usize) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let rect = path.bounds().grown(margin);
        if !rect.touches(self.bounds) {
            return ControlFlow::Continue(());
        }
        let cells = rect.intersection(self.bounds).cells(self.shift);
        if (cells.size().x + cells.size().y) as u32 > self.count {
            return (0..self.count as usize).try_for_each(visit);
        }
        let columns = columns_along(path, margin, self.shift);
        for row in cells.min.y..=cells.max.y {
            let (first, last) = columns(row);
            for run in self.run(row, first, last) {
                run.iter().try_for_each(|&item| visit(item as usize))?;
            }
        }
        ControlFlow::Continue(())
    }
}

/// For each row of cells 2^`shift` raw units wide, the first and the last column that may be within `margin`
/// of `path`.
#[inline]
pub(crate) fn columns_along(
    path: Segment,
    margin: Length,
    shift: u32,
) -> impl Fn(i32) -> (i32, i32) {
    let (low, high) = if path.a.y <= path.b.y { (path.a, path.b) } else { (path.b, path.a) };
    let slope = (i64::from(high.x - low.x) << 30) / i64::from(high.y - low.y).max(1);
    let x_at = move |y: i32| match y {
        _ if y < low.y => low.x,
        _ if y >= high.y => high.x,
        _ => low.x + ((i64::from(y - low.y) * slope) >> 30) as i32,
    };
    // Two more raw units cover the rounding of the slope.
    let margin = margin + 2;
    move |row| {
        let (one, other) = (x_at((row << shift) - margin), x_at(((row + 1) << shift) + margin));
        ((one.min(other) - margin) >> shift, (one.max(other) + margin) >> shift)
    }
}
