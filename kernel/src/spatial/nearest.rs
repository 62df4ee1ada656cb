//! Each agent's nearest neighbours.
//!
//! They are the first by (squared distance in steps of 32, place), on a lattice of about a thousandth of the batch's
//! longest range. Those on an agent's own point of it do not count. [`NearestNeighbors::by_reference`] says so
//! plainly. [`NearestNeighbors::by_lanes`] gets the same for a batch at once, by a network of minima and maxima.

use super::candidates::Candidates;
use super::grid::NeighborGrid;
use crate::base::geometry::{Point, Rect, root};
use crate::base::lanes::{BATCH, Batch, Lanes, WideVec2};
use crate::base::units::{Length, METRE};
use crate::state::Setup;

pub(crate) const MAX_NEIGHBORS: usize = 32;
/// How far apart the agents of a batch may be in x. Offsets on the finest lattice then fit 16 bits.
pub(crate) const MAX_BATCH_SPAN: Length = 64 * METRE;

/// A key is a rank above the candidate's place, counted from the first candidate's, in this many bits.
const INDEX_BITS: u32 = 17;
/// A rank is a squared distance less one, without this many bits.
const DROPPED: u32 = 5;
/// A squared distance beyond every range.
const NEVER: i32 = (1 << 20) - 1;
/// Candidates that are merged in at a time.
const GROUP: usize = 4;

/// Whom the agents of a batch look for. They are in one row, in order.
#[derive(Clone, Copy, Default)]
pub(crate) struct NeighborQuery {
    pub sorted_index: Batch,
    pub range: Batch,
    pub count: Batch,
}

#[derive(Debug)]
pub(crate) struct NearestNeighbors {
    /// The places of each lane's neighbours, nearest first; its own where there are no more.
    sorted_indices: [Batch; MAX_NEIGHBORS + 1],
    /// The entries that hold a neighbour in some lane.
    len: usize,
    candidates: Candidates,
    /// How far the next batch will probably have to look. A wrong guess only costs time.
    guess: Length,
}

impl Default for NearestNeighbors {
    fn default() -> Self {
        Self {
            sorted_indices: [[0; BATCH]; _],
            len: 0,
            candidates: Candidates::default(),
            guess: 2 * METRE,
        }
    }
}

/// The shift that brings a range, or 2 m, to ten bits.
#[inline]
fn scale(range: Length) -> u32 {
    22 - range.max(2 * METRE).leading_zeros()
}

impl NearestNeighbors {
    /// What was last found. A large body that looms comes after the nearest.
    pub fn sorted_indices(&self) -> &[Batch] {
        &self.sorted_indices[..self.len]
    }

    #[inline(always)]
    pub fn find<L: Lanes>(
        &mut self,
        lanes: L,
        grid: &NeighborGrid,
        setup: &Setup,
        query: &NeighborQuery,
    ) {
        if L::WIDTH != BATCH || !self.by_lanes(lanes, grid, setup, query) {
            self.by_reference(grid, setup, query);
        }
        if !grid.large_neighbors.is_empty() {
            let over = |lane: usize| match query.sorted_index[lane] {
                own if query.count[lane] == 0 => own,
                own => grid.large_neighbors[own as usize] as i32,
            };
            self.sorted_indices[self.len] = core::array::from_fn(over);
            self.len += usize::from(self.sorted_indices[self.len] != query.sorted_index);
        }
    }

    fn by_reference(&mut self, grid: &NeighborGrid, setup: &Setup, query: &NeighborQuery) {
        self.len = 0;
        self.sorted_indices.fill(query.sorted_index);
        let scale = scale(query.range.into_iter().max().unwrap_or(0));
        let coarse = |sorted_index: usize| {
            Point::new(
                grid.position(sorted_index).x >> scale,
                grid.position(sorted_index).y >> scale,
            )
        };
        for lane in 0..BATCH {
            let (own, range, count) =
                (query.sorted_index[lane] as usize, query.range[lane], query.count[lane] as usize);
            let mut best = [(i64::from(range >> scale).pow(2) >> DROPPED, own); MAX_NEIGHBORS + 1];
            for sorted_index in grid.windows(grid.position(own), range + (1 << scale)).flatten() {
                let square = (coarse(sorted_index) - coarse(own)).length_squared();
                if square != 0
                    && setup.avoids(grid.bodies[own].profile, grid.bodies[sorted_index].profile)
                {
                    let mut slot = count;
                    best[slot] = ((square - 1) >> DROPPED, sorted_index);
                    while slot > 0 && best[slot].0 < best[slot - 1].0 {
                        best.swap(slot, slot - 1);
                        slot -= 1;
                    }
                }
            }
            for (slot, &(_, sorted_index)) in best[..count]
                .iter()
                .enumerate()
                .filter(|(_, (_, sorted_index))| *sorted_index != own)
            {
                self.sorted_indices[slot][lane] = sorted_index as i32;
                self.len = self.len.max(slot + 1);
            }
        }
    }

    /// For lanes as wide as a batch. Fails if there are more places between the candidates than a key can tell.
    #[inline(always)]
    fn by_lanes<L: Lanes>(
        &mut self,
        lanes: L,
        grid: &NeighborGrid,
        setup: &Setup,
        query: &NeighborQuery,
    ) -> bool {
        let (count, range) = (lanes.load(&query.count), lanes.load(&query.range));
        let (most, looks) = (count.max_lane() as usize, lanes.splat(0).lt(count));
        self.len = 0;
        if most == 0 {
            return true;
        }
        let [x, y, ..] = lanes.gather(&grid.records, &query.sorted_index);
        let scale = scale(range.max_lane());
        let limit = (range >> scale) * (range >> scale);
        let x_of = |lane: usize| grid.records[query.sorted_index[lane] as usize][0];
        let extent = Rect {
            min: Point::new(x_of(0), -(-y).max_lane()),
            max: Point::new(x_of(BATCH - 1), y.max_lane()),
        };
        let mask_of = |sorted_index: i32| {
            setup.profile(grid.bodies[sorted_index as usize].profile).mask as i32
        };
        let seeker = Ranker {
            spot: WideVec2 { x, y }.shifted(scale).packed(),
            none: ((limit >> DROPPED) << INDEX_BITS) + i32::MIN,
            masks: if setup.has_masks {
                Some((lanes.load(&query.sorted_index.map(mask_of)), grid, setup))
            } else {
                None
            },
        };

        // Offsets to all that are collected must fit 16 bits.
        self.guess = self.guess.min(1200 << scale);

        let first = loop {
            self.candidates.collect(lanes, grid, extent.grown(self.guess), 0, scale);
            let Candidates { spots, sorted_indices, len } = &mut self.candidates;
            let first = sorted_indices[0];
            if sorted_indices[*len - 1] - first >= 1 << INDEX_BITS {
                self.guess = METRE;
                return false;
            }
            // The last group is filled up with one who is out of range.
            let far =
                WideVec2 { x: (extent.min.x >> scale) - 2048, y: extent.min.y >> scale }.packed();
            lanes.splat(far).store(&mut spots[*len..]);
            lanes.splat(first).store(&mut sorted_indices[*len..]);
            let (spots, sorted_indices) =
                (spots[..*len + GROUP - 1].as_chunks().0, sorted_indices.as_chunks().0);
            // A network of fixed length stays in registers.
            match most {
                ..=10 => seeker.keep_nearest::<10>(spots, sorted_indices, &mut self.sorted_indices),
                _ => seeker.keep_nearest::<MAX_NEIGHBORS>(
                    spots,
                    sorted_indices,
                    &mut self.sorted_indices,
                ),
            }
            let farthest = (((lanes.load(&self.sorted_indices[most - 1]) >> INDEX_BITS)
                + (1 << (31 - INDEX_BITS))
                + 1)
                & looks)
                .max_lane()
                << DROPPED;
            let (needed, guess) = ((root(farthest.into()) + 2) << scale, self.guess);
            self.guess = (needed + needed / 12).min(2 * guess);
            if needed <= guess {
                break first;
            }
        };

        let own = lanes.load(&query.sorted_index);
        for (slot, sorted_indices) in self.sorted_indices[..most].iter_mut().enumerate() {
            let key = lanes.load(sorted_indices);
            let found = key.lt(seeker.none) & lanes.splat(slot as i32).lt(count);
            found.select((key & ((1 << INDEX_BITS) - 1)) + first, own).store(sorted_indices);
            self.len += usize::from(found.any());
        }
        true
    }
}

/// A batch, as it ranks candidates.
struct Ranker<'a, L> {
    spot: L,
    /// The key of nobody: just out of range.
    none: L,
    /// Whom each lane avoids, unless everybody avoids everybody.
    masks: Option<(L, &'a NeighborGrid, &'a Setup)>,
}

#[inline(always)]
fn order<L: Lanes>(keys: &mut [L], one: usize, other: usize) {
    (keys[one], keys[other]) = (keys[one].min(keys[other]), keys[one].max(keys[other]));
}

/// One stage of Batcher's bitonic merge, as if the lowest keys of all came first to make up a power of two.
#[inline(always)]
fn merge<L: Lanes, const K: usize, const STEP: usize>(keys: &mut [L; K]) {
    for slot in 0..K.saturating_sub(STEP) {
        if (slot + K.next_power_of_two() - K) & STEP == 0 {
            order(keys, slot, slot + STEP);
        }
    }
}

impl<L: Lanes> Ranker<'_, L> {
    /// Fills `min` with the `K` least keys, rising.
    #[inline(always)]
    fn keep_nearest<const K: usize>(
        &self,
        spots: &[[i32; GROUP]],
        sorted_indices: &[[i32; GROUP]],
        least: &mut [Batch],
    ) {
        let (lanes, mut keys) = (self.spot, [self.none; K]);
        let (never, first) = (lanes.splat(NEVER), lanes.splat(sorted_indices[0][0]));
        for (spots, sorted_indices) in spots.iter().zip(sorted_indices) {
            let mut group = [never; GROUP];
            for member in 0..GROUP {
                let offset = self.spot.halves_minus(lanes.splat(spots[member]));
                group[member] = offset.halves_dot(offset).min(never);
            }
            if let Some((mask, grid, setup)) = self.masks {
                for (square, &sorted_index) in group.iter_mut().zip(sorted_indices) {
                    let layers =
                        setup.profile(grid.bodies[sorted_index as usize].profile).layers as i32;
                    *square = (mask & layers).equals(lanes.splat(0)).select(never, *square);
                }
            }
            for (key, &sorted_index) in group.iter_mut().zip(sorted_indices) {
                // The sum wraps, and so puts a distance of zero after all others.
                let rank = (*key << (INDEX_BITS - DROPPED))
                    + i32::MIN.wrapping_sub(1 << (INDEX_BITS - DROPPED));
                *key = (rank & (-1 << INDEX_BITS)) | (lanes.splat(sorted_index) - first);
            }
            order(&mut group, 0, 1);
            order(&mut group, 2, 3);
            order(&mut group, 0, 2);
            order(&mut group, 1, 3);
            order(&mut group, 1, 2);
            // This keeps the least of both, rising and then falling.
            for member in 0..GROUP {
                keys[K - 1 - member] = keys[K - 1 - member].min(group[member]);
            }
            merge::<L, K, 16>(&mut keys);
            merge::<L, K, 8>(&mut keys);
            merge::<L, K, 4>(&mut keys);
            merge::<L, K, 2>(&mut keys);
            merge::<L, K, 1>(&mut keys);
        }
        for (key, least) in keys.iter().zip(least) {
            key.store(least);
        }
    }
}
