//! The painted ground of a situation, stored as a sparse bitmap.

use alloc::collections::BTreeMap;
use alloc::vec::Vec;

use serde::{Deserialize, Serialize};

use crate::api::error::{Refusal, check_count, check_points, check_range};
use crate::api::limits;
use crate::base::geometry::{Point, Rect, Segment};
use crate::base::math::{Fx, Vec2, ratio};
use crate::base::units::Length;

/// Painted ground: some cells of an endless grid. By default none, on a grid of quarter metres.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Layer {
    corner: Vec2,
    cell_size: Fx,
    /// The painted cells, as one bitmap for each tile of eight by eight cells. No tile is empty.
    tiles: BTreeMap<[i32; 2], u64>,
}

impl Default for Layer {
    fn default() -> Self {
        Self::new(Vec2::ZERO, ratio(1, 4))
    }
}

/// The key of the tile that holds a cell, and the mask of the cell's bit in that tile.
fn tile_and_bit([column, row]: [i32; 2]) -> ([i32; 2], u64) {
    ([column >> 3, row >> 3], 1 << ((row & 7) * 8 + (column & 7)))
}

impl Layer {
    /// An empty layer whose cell (column, row) starts at `corner + (column, row) * cell_size`.
    pub fn new(corner: Vec2, cell_size: Fx) -> Self {
        Self { corner, cell_size, tiles: BTreeMap::new() }
    }

    /// Where cell (0, 0) starts.
    pub fn corner(&self) -> Vec2 {
        self.corner
    }

    /// The side of a cell, in metres.
    pub fn cell_size(&self) -> Fx {
        self.cell_size
    }

    /// Paints a cell, given by its column and its row, or erases it.
    pub fn set(&mut self, cell: [i32; 2], painted: bool) {
        let (key, bit) = tile_and_bit(cell);
        let tile = self.tiles.entry(key).or_default();
        *tile = if painted { *tile | bit } else { *tile & !bit };
        if *tile == 0 {
            self.tiles.remove(&key);
        }
    }

    /// The column and the row of each painted cell.
    pub fn cells(&self) -> impl Iterator<Item = [i32; 2]> {
        self.tiles.iter().flat_map(|(&[x, y], &tile)| {
            (0..64)
                .filter(move |bit| (tile >> bit) & 1 == 1)
                .map(move |bit| [(x << 3) | (bit & 7), (y << 3) | (bit >> 3)])
        })
    }

    pub(crate) fn check(&self) -> Result<(), Refusal> {
        check_points([&self.corner])?;
        check_range("cell_size", self.cell_size, limits::PAINT_CELL)?;
        check_count("the number of painted tiles", self.tiles.len(), 0..=limits::PAINT_TILES)
    }

    fn cell_at(&self, point: Point) -> [i32; 2] {
        let offset = point - self.corner.into();
        [offset.x, offset.y].map(|part| part.div_euclid(self.cell_size.to_bits()))
    }

    /// The minimum corner of a cell, clamped to [`limits::COORDINATE`].
    fn start_of(&self, [column, row]: [i64; 2]) -> Point {
        let edge = i64::from(limits::COORDINATE.to_bits());
        let part = |from: Fx, cells: i64| {
            (i64::from(from.to_bits()) + cells * i64::from(self.cell_size.to_bits()))
                .clamp(-edge, edge) as i32
        };
        Point::new(part(self.corner.x, column), part(self.corner.y, row))
    }

    #[inline]
    pub(crate) fn contains(&self, point: Point) -> bool {
        !self.tiles.is_empty() && {
            let (key, bit) = tile_and_bit(self.cell_at(point));
            self.tiles.get(&key).is_some_and(|tile| tile & bit != 0)
        }
    }

    /// The box around the tiles that have paint on them.
    pub(crate) fn bounds(&self) -> Rect {
        let ends = |key: &[i32; 2]| {
            [0, 8].map(|cells| self.start_of(key.map(|tile| 8 * i64::from(tile) + cells)))
        };
        Rect::around(self.tiles.keys().flat_map(ends))
    }

    /// Paints or erases the cells whose middles are within `radius` of the line through `points`.
    pub(crate) fn brush(
        &mut self,
        points: &[Vec2],
        radius: Length,
        painted: bool,
    ) -> Result<(), Refusal> {
        let block = |(&a, &b): (&Vec2, &Vec2)| {
            let line = Segment::new(a.into(), b.into());
            let swept = line.bounds().grown(radius);
            (line, self.cell_at(swept.min), self.cell_at(swept.max))
        };
        let blocks: Vec<_> =
            points.iter().zip(points.iter().skip(1).chain(points.last())).map(block).collect();
        let cells = blocks
            .iter()
            .map(|(_, min, max)| (max[0] - min[0] + 1) as u64 * (max[1] - min[1] + 1) as u64);
        check_range(
            "the number of cells round the stroke",
            cells.sum(),
            0..=limits::STROKE_CELLS.into(),
        )?;
        let half = Point::new(self.cell_size.to_bits() / 2, self.cell_size.to_bits() / 2);
        for (line, min, max) in blocks {
            for cell in
                (min[1]..=max[1]).flat_map(|row| (min[0]..=max[0]).map(move |column| [column, row]))
            {
                let middle = self.start_of(cell.map(i64::from)) + half;
                if (line.nearest(middle) - middle).within(radius) {
                    self.set(cell, painted);
                }
            }
        }
        self.check()
    }
}
