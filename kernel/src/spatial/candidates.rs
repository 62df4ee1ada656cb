use alloc::vec::Vec;

use super::grid::NeighborGrid;
use crate::base::geometry::{Point, Rect};
use crate::base::lanes::{BATCH, LANE_INDICES, Lanes, WideVec2};

/// The bodies in a box, by rising place.
#[derive(Debug, Default)]
pub(crate) struct Candidates {
    /// Their coarse positions, [packed](WideVec2::packed). Only differences between near ones mean anything.
    pub spots: Vec<i32>,
    pub sorted_indices: Vec<i32>,
    /// There is room for a batch more.
    pub len: usize,
}

impl Candidates {
    /// Takes those in `rect` from the place `first` on, with their positions in units of 2^`scale`.
    #[inline(always)]
    pub fn collect<L: Lanes>(
        &mut self,
        lanes: L,
        grid: &NeighborGrid,
        rect: Rect,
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
            let (spots, kept, mut start) =
                (&mut self.spots[..], &mut self.sorted_indices[..], run.start.max(first));
            while start < run.end {
                let (point, sorted_indices) = (
                    lanes.points(&grid.records[start..start + BATCH], &LANE_INDICES),
                    lanes.load(&LANE_INDICES) + start as i32,
                );
                let margins = (point.x - left)
                    | (lanes.splat(right) - point.x)
                    | (point.y - bottom)
                    | (lanes.splat(top) - point.y);
                let is_in =
                    lanes.splat(-1).lt(margins) & sorted_indices.lt(lanes.splat(run.end as i32));
                WideVec2::packed(point.shifted(scale)).pack_lanes(is_in).store(&mut spots[len..]);
                sorted_indices.pack_lanes(is_in).store(&mut kept[len..]);
                (len, start) = (len + is_in.bits().count_ones() as usize, start + L::WIDTH);
            }
        }
        self.len = len;
    }

    #[cold]
    fn grow(&mut self, room: usize) {
        self.spots.resize(room, 0);
        self.sorted_indices.resize(room, 0);
    }
}
