//! Collects the bodies in a box into flat arrays, for a narrow phase in SIMD lanes.

use alloc::vec::Vec;

use super::grid::NeighborGrid;
use crate::base::geometry::{Point, Rect};
use crate::base::lanes::{BATCH, LANE_INDICES, Lanes, WideVec2};

/// The bodies whose centres are in a box, by ascending sorted index.
#[derive(Debug, Default)]
pub(crate) struct Candidates {
    /// Each body's scaled position, [packed](WideVec2::packed). The coordinates wrap at 16 bits, so
    /// only differences between nearby bodies are meaningful.
    pub packed_positions: Vec<i32>,
    pub sorted_indices: Vec<i32>,
    /// The number of bodies. Both vectors have room for at least a batch more.
    pub len: usize,
}

impl Candidates {
    /// Collects the bodies in `rect` whose sorted index is at least `first`, but for those in `except`. Positions are
    /// stored in units of 2^`scale` raw units.
    #[inline(always)]
    pub fn collect<L: Lanes>(
        &mut self,
        lanes: L,
        grid: &NeighborGrid,
        (rect, except): (Rect, Option<Rect>),
        first: usize,
        scale: u32,
    ) {
        let Rect { min: Point { x: left, y: bottom }, max: Point { x: right, y: top } } = rect;
        let mut len = 0;
        for number in NeighborGrid::strip_at(bottom)..NeighborGrid::strip_at(top) + 1 {
            let run = grid.between(number, left, right);
            if self.sorted_indices.len() < len + run.len() + 2 * BATCH {
                self.grow(2 * (len + run.len() + BATCH));
            }
            let (packed_positions, kept, mut start) = (
                &mut self.packed_positions[..],
                &mut self.sorted_indices[..],
                run.start.max(first),
            );
            while start < run.end {
                let (point, sorted_indices) = (
                    lanes.load_positions(&grid.records[start..]),
                    lanes.load(&LANE_INDICES) + start as i32,
                );
                let mut is_in = contains(rect, point) & sorted_indices.lt(lanes.splat(run.end as i32));
                if let Some(except) = except {
                    is_in = is_in & !contains(except, point);
                }
                WideVec2::packed(point.shifted(scale))
                    .pack_lanes(is_in)
                    .store(&mut packed_positions[len..]);
                sorted_indices.pack_lanes(is_in).store(&mut kept[len..]);
                (len, start) = (len + is_in.bits().count_ones() as usize, start + L::WIDTH);
            }
        }
        self.len = len;
    }

    #[cold]
    fn grow(&mut self, room: usize) {
        self.packed_positions.resize(room, 0);
        self.sorted_indices.resize(room, 0);
    }
}

/// A mask: whether each lane's `point` is in `rect`.
#[inline(always)]
fn contains<L: Lanes>(Rect { min, max }: Rect, WideVec2 { x, y }: WideVec2<L>) -> L {
    x.splat(-1).lt((x - min.x) | (x.splat(max.x) - x) | (y - min.y) | (y.splat(max.y) - y))
}
