//! How walls cut a cell into pieces.
//!
//! A cell has 8 × 8 sample points. In a mask, the sample at (x, y) is bit 8y + x, counted from the
//! south-west. Two adjacent samples are in one piece unless a wall, however thin, runs between
//! them.

use crate::base::geometry::Point;
use crate::map::Terrain;
use crate::state::DenseGrid;

/// The distance between adjacent samples, in grid space.
const PITCH: i32 = 1 << 13;
const EAST_COLUMN: u64 = 0x8080_8080_8080_8080;

/// The steps between samples that walls block.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct WallCuts {
    /// The samples that cannot step east, and north, within the cell.
    inner: [u64; 2],
    /// For the east, north, west and south border, the samples that cannot step out of the cell.
    borders: [u8; 4],
}

/// A connected set of a cell's samples.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Piece {
    pub samples: u64,
    /// Where the piece is open to the east, north, west and south: a bit for each sample of that
    /// border.
    pub exits: [u8; 4],
}

impl WallCuts {
    pub fn of(terrain: &Terrain, grid: DenseGrid, key: u32) -> Self {
        let (mut cuts, first) =
            (Self::default(), DenseGrid::corner(key) + Point::new(PITCH / 2, PITCH / 2));
        terrain.walls_near(grid.rect(key).grown(grid.size / 8), |wall| {
            let [a, b] = [wall.a, wall.b].map(|end| grid.grid_point(end) - first);
            // A sample exactly on a wall counts as lying slightly east of its position, and far
            // more slightly north.
            let rises = (b.x - a.x).signum() * (b.y - a.y).signum() > 0;
            cuts.cross(0, a, b, 0);
            cuts.cross(1, Point::new(a.y, a.x), Point::new(b.y, b.x), rises.into());
        });
        cuts
    }

    /// Blocks the steps along `axis` that the wall from `a` to `b` crosses. The ends are relative
    /// to the first sample, with their x along `axis`. `nudge` breaks the tie for a sample on the
    /// wall.
    fn cross(&mut self, axis: usize, a: Point, b: Point, nudge: i64) {
        let (low, high) = if a.y < b.y { (a, b) } else { (b, a) };
        let line_from = |y: i32| (y + PITCH - 1).div_euclid(PITCH).clamp(0, 8);
        let (run, rise) = (i64::from(high.x - low.x), i64::from(high.y - low.y));
        for line in line_from(low.y)..line_from(high.y) {
            let crossing = i64::from(low.x) * rise + i64::from(line * PITCH - low.y) * run + nudge;
            match (crossing - 1).div_euclid(rise * i64::from(PITCH)) {
                -1 => self.borders[axis + 2] |= 1 << line,
                7 => self.borders[axis] |= 1 << line,
                before @ 0..7 => {
                    let (before, line) = (before as u32, line as u32);
                    self.inner[axis] |= 1 << [8 * line + before, 8 * before + line][axis];
                }
                _ => {}
            }
        }
    }

    /// The piece that contains `sample`, a mask of one bit. Found by flood fill.
    pub fn piece(&self, sample: u64) -> Piece {
        let (east, north) = (!self.inner[0] & !EAST_COLUMN, !self.inner[1]);
        let mut samples = if self.inner == [0, 0] { u64::MAX } else { sample };
        loop {
            let sideways = ((samples & east) << 1) | ((samples >> 1) & east);
            let grown = samples | sideways | ((samples & north) << 8) | ((samples >> 8) & north);
            if core::mem::replace(&mut samples, grown) == grown {
                break;
            }
        }
        // The multiplication gathers one bit of each byte into the highest byte.
        let column = |x: u32| {
            ((samples >> x) & (EAST_COLUMN >> 7)).wrapping_mul(0x0102_0408_1020_4080) >> 56
        };
        let borders = [column(7), samples >> 56, column(0), samples];
        Piece {
            samples,
            exits: core::array::from_fn(|side| borders[side] as u8 & !self.borders[side]),
        }
    }
}
