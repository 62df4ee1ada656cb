//! A distance field of the static walls, which rejects most wall queries early.

use alloc::vec::Vec;

use crate::base::geometry::{Point, Rect, Segment};

/// How far each cell of a fine grid is from the nearest wall. Most wall queries are made in the
/// open, where one look-up in this grid answers them.
#[derive(Debug, Default)]
pub(super) struct WallDistanceGrid {
    /// The first cell's column and row.
    first: Point,
    columns: usize,
    rows: usize,
    /// A cell is 2^`shift` raw units wide.
    shift: u32,
    /// For each cell, row by row, the Chebyshev distance in cells to the nearest cell that a wall
    /// may touch. It saturates at 255.
    distances: Vec<u8>,
}

/// The smallest cell, of half a metre: a moving body looks for walls about that far.
const FINEST_SHIFT: u32 = 15;

impl WallDistanceGrid {
    /// Builds the grid for `walls`, which lie within `bounds`. The cells grow until the work and
    /// the memory are in proportion to the number of walls, and of the `sheets` that they are on.
    pub fn new(
        walls: impl ExactSizeIterator<Item = Segment> + Clone,
        bounds: Rect,
        sheets: usize,
    ) -> Self {
        let span = |wall: Segment| wall.bounds().size().x.max(wall.bounds().size().y);
        let length: i64 = walls.clone().map(|wall| i64::from(span(wall))).sum();
        let budget =
            (128 * walls.len() as i64 + 16_384 + 65_536 * (sheets as i64 - 1)).min(1 << 22);
        let fits = |&shift: &u32| {
            let Point { x, y } = cell(bounds.size(), shift);
            i64::from(x + 2) * i64::from(y + 2) + (length >> shift) <= budget
        };
        let shift = (FINEST_SHIFT..30).find(fits).unwrap_or(30);
        let first = cell(bounds.min, shift);
        let Point { x, y } = cell(bounds.max, shift) - first;
        let (columns, rows) = (x as usize + 1, y as usize + 1);
        let mut grid =
            Self { first, columns, rows, shift, distances: alloc::vec![u8::MAX; columns * rows] };
        for wall in walls {
            let pieces = i64::from(span(wall) >> shift) + 1;
            for piece in 0..pieces {
                let part = Segment::new(wall.at(piece, pieces), wall.at(piece + 1, pieces));
                // Grow the box to cover the rounding of `at`, but not beyond the wall's own box: a
                // wall along an axis has no rounding to cover.
                let Rect { min, max } = part.bounds().grown(2).intersection(wall.bounds());
                let (min, max) = (cell(min, shift) - first, cell(max, shift) - first);
                for row in min.y as usize..=max.y as usize {
                    grid.distances[row * columns..][min.x as usize..=max.x as usize].fill(0);
                }
            }
        }
        // Rosenfeld and Pfaltz's distance transform: one sweep, and one from the opposite corner.
        for _ in 0..2 {
            grid.sweep();
            grid.distances.reverse();
        }
        grid
    }

    /// One pass of the distance transform: each cell takes its distance from the cell to its left
    /// and the three in the row before.
    fn sweep(&mut self) {
        let mut above = alloc::vec![u8::MAX; self.columns + 2];
        for row in self.distances.chunks_mut(self.columns) {
            let mut left = u8::MAX;
            for (distances, above) in row.iter_mut().zip(above.windows(3)) {
                left = left
                    .min(above[0])
                    .min(above[1])
                    .min(above[2])
                    .saturating_add(1)
                    .min(*distances);
                *distances = left;
            }
            above[1..=self.columns].copy_from_slice(row);
        }
    }

    /// Whether it is certain that no wall touches `rect`.
    #[inline]
    pub fn is_clear(&self, rect: Rect) -> bool {
        self.answer(self.query(rect))
    }

    /// The first half of [`is_clear`](Self::is_clear): the arithmetic. It has no branch, so a loop
    /// over many boxes vectorises.
    #[inline(always)]
    pub fn query(&self, rect: Rect) -> BoxQuery {
        let (min, max) = (cell(rect.min, self.shift), cell(rect.max, self.shift));
        let middle = min.midpoint(max);
        let (Point { x, y }, radius_cells) = (middle - self.first, max - middle);
        let is_inside = ((x as u32) < self.columns as u32) & ((y as u32) < self.rows as u32);
        let cell = (y as u32).wrapping_mul(self.columns as u32).wrapping_add(x as u32);
        BoxQuery {
            cell: if is_inside { cell } else { u32::MAX },
            radius_cells: radius_cells.x.max(radius_cells.y),
        }
    }

    /// The second half of [`is_clear`](Self::is_clear): the look-up. It is short, so a loop over
    /// many queries keeps many loads in flight.
    #[inline(always)]
    pub fn answer(&self, BoxQuery { cell, radius_cells }: BoxQuery) -> bool {
        self.distances
            .get(cell as usize)
            .is_some_and(|&distances| i32::from(distances) > radius_cells)
    }
}

/// A box, prepared for [`WallDistanceGrid::answer`].
#[derive(Clone, Copy, Default)]
pub(super) struct BoxQuery {
    /// The index of the box's middle cell, or `u32::MAX` if that is off the grid.
    cell: u32,
    /// The Chebyshev distance from the middle cell to the box's farthest, in cells.
    radius_cells: i32,
}

#[inline]
fn cell(point: Point, shift: u32) -> Point {
    Point::new(point.x >> shift, point.y >> shift)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::units::METRE;
    use crate::math::Random;

    #[test]
    fn no_box_that_a_wall_touches_is_clear_and_most_others_are() {
        let (mut random, mut clear, mut free) = (Random::new(1, 0, 0, 0), 0, 0);
        for extent in [20, 60, 300, 7000].map(|metres| metres * METRE) {
            let mut point = |most: i32| {
                let mut part = || random.below(2 * most as u64) as i32 - most;
                Point::new(part(), part())
            };
            let walls: Vec<_> =
                (0..5).map(|_| Segment::new(point(extent), point(extent))).collect();
            let bounds = Rect::around(walls.iter().flat_map(|wall| [wall.a, wall.b]));
            let grid = WallDistanceGrid::new(walls.iter().copied(), bounds, 1);
            for _ in 0..20_000 {
                let corner = point(extent);
                let rect = Rect::around([corner, corner + point(extent / 20)]);
                let is_free = !walls.iter().any(|wall| wall.touches(rect));
                assert!(is_free || !grid.is_clear(rect), "{rect:?}");
                free += u32::from(is_free && bounds.contains(corner));
                clear += u32::from(grid.is_clear(rect));
            }
        }
        assert!(clear > free / 4 * 3, "{clear} of {free}");
    }
}
