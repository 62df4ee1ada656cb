//! The uniform grids of the dense phase and of traffic. Only occupied cells are ever stored.

use crate::api::{Scenario, limits};
use crate::base::geometry::{Point, Rect};
use crate::base::units::{Length, METRE};

/// Converts between the world and *grid space*, in which a cell is [`METRE`] wide.
#[derive(Clone, Copy, Debug)]
pub(crate) struct DenseGrid {
    /// The side of a cell.
    pub size: Length,
    /// 2⁴⁶ / `size`, rounded up, so that conversions need no division.
    inverse: i64,
}

/// Added to a cell's x and y to make them unsigned, so that keys sort by y and then by x.
const BIAS: i32 = 1 << 15;

impl DenseGrid {
    /// Cells are ten of the first profile's radii wide, unless the scenario sets a size.
    pub fn of(scenario: &Scenario) -> Self {
        let size = scenario.dense.cell_size.unwrap_or(scenario.profiles[0].radius * 10);
        Self::new(size.to_bits())
    }

    /// A grid of cells that are `size` wide, or as small as they may be.
    pub fn new(size: Length) -> Self {
        let size = size.max(limits::CELL_SIZE.start().to_bits());
        Self { size, inverse: ((1 << 46) + i64::from(size) - 1) / i64::from(size) }
    }

    /// Converts a raw length to grid space.
    #[inline]
    pub fn length(self, length: Length) -> Length {
        ((i64::from(length) * self.inverse) >> 30) as i32
    }

    #[inline]
    pub fn grid_point(self, point: Point) -> Point {
        Point::new(self.length(point.x), self.length(point.y))
    }

    /// The key of the cell that holds `grid_point`: y in the high 16 bits, x in the low.
    #[inline]
    pub fn key(grid_point: Point) -> u32 {
        ((((grid_point.y >> 16) + BIAS) as u32) << 16) | ((grid_point.x >> 16) + BIAS) as u32
    }

    /// The key of the cell that holds a point of the world.
    #[inline]
    pub fn key_at(self, point: Point) -> u32 {
        Self::key(self.grid_point(point))
    }

    /// The south-west corner of a cell, in grid space.
    pub fn corner(key: u32) -> Point {
        Point::new(((key & 0xFFFF) as i32 - BIAS) << 16, ((key >> 16) as i32 - BIAS) << 16)
    }

    /// A cell's bounds in the world.
    pub fn rect(self, key: u32) -> Rect {
        let min = Self::corner(key).scaled(self.size, METRE);
        Rect { min, max: min + Point::new(self.size, self.size) }
    }

    /// The bit of the sample nearest to `grid_point`, in its cell's mask of 8 × 8 samples.
    #[inline]
    pub fn sample(grid_point: Point) -> u64 {
        1 << ((((grid_point.y >> 13) & 7) << 3) | ((grid_point.x >> 13) & 7))
    }
}
