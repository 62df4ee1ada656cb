//! Blends the flow into preferred velocities (equation 6).
//!
//! Within a cluster the flow is interpolated bilinearly between the centres of cells. Its weight
//! falls to zero wherever a dense cell meets a sparse one, so agents outside are unaffected, and an
//! agent's velocity does not jump as it enters. The flow does not reach through walls.

use alloc::vec::Vec;

use crate::base::cell_index::CellIndex;
use crate::base::geometry::{Point, Unit};
use crate::base::lanes::{BATCH, LANE_INDICES, Lanes, WideVec2};
use crate::base::units::{COARSE, METRE};
use crate::phases::shared::PreferredMotion;
use crate::state::{DenseCell, DenseGrid};

/// The flow at one point: its weight in 1/65,536, then x and y of its velocity in 1/1024 m/s times
/// the weight in 1/256. The fourth word is padding, for lanes to gather.
type PatchNode = [i32; 4];

/// The flow, laid out for interpolation, with one patch for each dense cell.
#[derive(Debug, Default)]
pub(super) struct FlowPatches {
    /// For each dense cell, its key and its samples.
    cells: Vec<(u32, u64)>,
    /// For each dense cell, the flow at its corners, the midpoints of its sides and its centre: 3 ×
    /// 3 nodes, west to east and then south to north.
    patches: Vec<[PatchNode; 9]>,
    /// The first dense cell with each key. A cell that walls cut can have several pieces.
    index: CellIndex,
    /// A direct-mapped cache before `index`: for each square of a wrapping grid, the last cell that
    /// maps to it, or `u32::MAX` if none does. Most squares have at most one cell.
    hints: Vec<u32>,
    /// The grid of `hints` is 2^this cells wide.
    side_bits: u32,
}

impl FlowPatches {
    pub fn lay_out(&mut self, cells: &[DenseCell]) {
        self.index.clear();
        self.patches.clear();
        self.cells.clear();
        self.side_bits = cells.len().max(1).ilog2() / 2 + 2;
        self.hints.clear();
        self.hints.resize(1 << (2 * self.side_bits), u32::MAX);
        for (own, cell) in cells.iter().enumerate() {
            let value = |node: usize| {
                meet(
                    cells,
                    own as u32,
                    [Some(2), None, Some(0)][node % 3],
                    [Some(3), None, Some(1)][node / 3],
                )
            };
            self.index.get_or(cell.key, own);
            self.cells.push((cell.key, cell.samples));
            self.patches.push(core::array::from_fn(value));
            let square = self.square(cell.key);
            self.hints[square] = own as u32;
        }
    }

    /// The index in `hints` for a cell's key.
    #[inline]
    fn square(&self, key: u32) -> usize {
        let mask = (1 << self.side_bits) - 1;
        ((((key >> 16) & mask) << self.side_bits) | (key & mask)) as usize
    }

    /// The patch at a point in grid space, or `None` if the point is in no dense cell.
    #[inline]
    pub fn patch_at(&self, grid_point: Point) -> Option<usize> {
        let (key, sample) = (DenseGrid::key(grid_point), DenseGrid::sample(grid_point));
        let holds = |cell: usize| (self.cells[cell].0 == key) & (self.cells[cell].1 & sample != 0);
        match self.hints[self.square(key)] {
            u32::MAX => None,
            hint if holds(hint as usize) => Some(hint as usize),
            _ => (self.index.get(key)?..self.cells.len())
                .take_while(|&cell| self.cells[cell].0 == key)
                .find(|&cell| holds(cell)),
        }
    }

    /// Interpolates the three words of a [`PatchNode`] at each lane's point, which must lie in its
    /// `patch`.
    #[inline(always)]
    pub fn value<L: Lanes>(&self, patch: L, grid_point: WideVec2<L>) -> [L; 3] {
        let first = patch * 9 + ((grid_point.y >> 15) & 1) * 3 + ((grid_point.x >> 15) & 1);
        let (mut corners, mut nodes) = ([[patch; 4]; 4], [0; BATCH]);
        for (corner, offset) in corners.iter_mut().zip([0, 1, 3, 4]) {
            (first + offset).store(&mut nodes);
            *corner = patch.gather(self.patches.as_flattened(), &nodes);
        }
        let mut value = [patch; 3];
        for (k, part) in value.iter_mut().enumerate() {
            let south = between(corners[0][k], corners[1][k], grid_point.x);
            *part =
                between(south, between(corners[2][k], corners[3][k], grid_point.x), grid_point.y);
        }
        value
    }

    /// Blends the flow into the `preferences` of the `members`. Velocities are in 1/1024 m/s here.
    #[inline(always)]
    pub fn blend<L: Lanes>(
        &self,
        lanes: L,
        grid: DenseGrid,
        members: &[BlendTarget],
        preferences: &mut [PreferredMotion],
    ) {
        let (zero, last) = (lanes.splat(0), lanes.splat(members.len() as i32 - 1));
        for start in (0..members.len()).step_by(L::WIDTH) {
            let (mut indices, mut results) = ([0; BATCH], [[0; BATCH]; 2]);
            (lanes.load(&LANE_INDICES) + start as i32).min(last).store(&mut indices);
            let [index, patch, x, y] = lanes.gather(members, &indices);
            index.store(&mut indices);
            let [old_heading, pace, _, packed] = lanes.gather(preferences, &indices);
            let (heading, waypoint_range) = (WideVec2::halves(old_heading), (packed >> 24) & 0xFF);
            let [weight, x, y] = self.value(patch, WideVec2 { x, y });
            let own = heading.times(pace >> COARSE);

            // A cell's mean velocity ignores the door or goal that an agent is about to reach, so
            // the flow fades out from one and a half cells to half a cell before the waypoint.
            let share = (waypoint_range * grid.length(METRE / 4) - METRE / 2) >> 9;
            let (share, weight) = (share.max(zero).min(zero.splat(128)), weight >> 8);
            let change = WideVec2 {
                x: ((x - own.x * weight) * share + (1 << 14)) >> 15,
                y: ((y - own.y * weight) * share + (1 << 14)) >> 15,
            };
            // Forward speed that an agent loses to the flow is added back toward its right, so that
            // opposing crowds wheel round each other. Within 4 m of the waypoint, such as a corner
            // or a door, that would lead nowhere.
            let lost = (-heading.along(change)).max(zero).min(pace >> COARSE);
            let room = (waypoint_range - 16).max(zero).min(zero.splat(24));
            let ahead = heading.frame(WideVec2 { x: pace >> COARSE, y: -((lost * room) >> 4) });
            let (way, speed) = ahead.plus(change).polar();
            let blended = WideVec2 { x: way.packed(), y: (speed << COARSE).min(pace) };
            let is_kept = (change.x | change.y).equals(zero);
            WideVec2 { x: old_heading, y: pace }.if_else(is_kept, blended).store(&mut results, 0);
            for lane in 0..L::WIDTH {
                let preferred = &mut preferences[indices[lane] as usize];
                (preferred.heading, preferred.pace) =
                    (Unit::from_word(results[0][lane]), results[1][lane]);
            }
        }
    }
}

/// An agent in a dense cell: its index in the job's preferred motions, its patch, and its x and y
/// in grid space.
pub(super) type BlendTarget = [i32; 4];

/// Interpolates linearly at the grid-space coordinate `at`, between two nodes half a cell apart.
#[inline(always)]
fn between<L: Lanes>(before: L, after: L, at: L) -> L {
    before + (((after - before) * ((at >> 8) & 127)) >> 7)
}

/// The mean flow of the cells that meet at one node of the patch of `own`, or zero if any is
/// sparse. `across` is the node's side in x and `up` its side in y, each `None` for the middle.
fn meet(cells: &[DenseCell], own: u32, across: Option<usize>, up: Option<usize>) -> PatchNode {
    let step = |from: u32, side: Option<usize>| {
        side.and_then(|side| Some(cells.get(from as usize)?.sides[side])).unwrap_or(DenseCell::WALL)
    };
    let (beside, above) = (step(own, across), step(own, up));
    let diagonal = Some(step(beside, up))
        .filter(|&cell| cell != DenseCell::WALL)
        .unwrap_or(step(above, across));
    let meeting = [own, beside, above, diagonal];
    if meeting.contains(&DenseCell::SPARSE) {
        return [0; 4];
    }
    let (mut sum, mut count) = ([0; 4], 0);
    for cell in meeting.into_iter().filter_map(|cell| cells.get(cell as usize)) {
        let (weight, [x, y]) = (i32::from(cell.weight), cell.velocity.0.map(i32::from));
        (sum, count) =
            ([sum[0] + (weight << 8), sum[1] + weight * x, sum[2] + weight * y, 0], count + 1);
    }
    sum.map(|sum| if count == 3 { sum / 3 } else { sum >> (count / 2) })
}
