//! Each agent's nearest neighbours.
//!
//! Positions are rounded to a lattice whose step is about a thousandth of the batch's longest
//! range. Neighbours are ranked by squared lattice distance, in steps of 32, and then by sorted
//! index. A body on the agent's own lattice point is not a neighbour.
//!
//! [`NearestNeighbors::by_reference`] is the plain definition. [`NearestNeighbors::by_lanes`] gets
//! the same result for a whole batch with a sorting network.

use super::candidates::Candidates;
use super::grid::NeighborGrid;
use crate::base::geometry::{Point, Rect, root};
use crate::base::lanes::{BATCH, Batch, Lanes, WideVec2, outlined};
use crate::base::units::{Length, METRE};
use crate::state::Setup;

pub(crate) const MAX_NEIGHBORS: usize = 32;
/// How far apart the agents of a batch may be in x. Offsets on the finest lattice then fit 16 bits.
pub(crate) const MAX_BATCH_SPAN: Length = 64 * METRE;

/// A sort key has a rank in its high bits. This many low bits hold the candidate's sorted index,
/// relative to that of the first candidate.
const INDEX_BITS: u32 = 17;
/// A rank is the squared lattice distance minus one, shifted right by this many bits.
const DROPPED: u32 = 5;
/// A squared distance beyond every range.
const NEVER: i32 = (1 << 20) - 1;
/// The number of candidates that the sorting network merges in at a time.
const GROUP: usize = 4;

/// The neighbour search of one batch. Its agents are in one strip, by ascending sorted index,
/// unless every `count` is zero.
#[derive(Clone, Copy, Default)]
pub(crate) struct NeighborQuery {
    pub sorted_index: Batch,
    /// How far each agent looks, as a raw length below 64 m.
    pub range: Batch,
    /// The most neighbours that each agent wants, up to [`MAX_NEIGHBORS`].
    pub count: Batch,
}

/// The result of a [`NeighborQuery`], and scratch buffers for the next.
#[derive(Debug)]
pub(crate) struct NearestNeighbors {
    /// Entry `k` holds the sorted index of each lane's `k`th nearest neighbour, or the lane's own
    /// index if it has no more neighbours.
    sorted_indices: [Batch; MAX_NEIGHBORS + 1],
    /// The number of entries that hold a neighbour in some lane.
    len: usize,
    candidates: Candidates,
    /// The search radius that the next batch starts with. A wrong guess only costs time.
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

/// The lattice's scale: the right shift that leaves ten bits of `range`, taken as at least 2 m.
#[inline]
fn scale(range: Length) -> u32 {
    22 - range.max(2 * METRE).leading_zeros()
}

impl NearestNeighbors {
    /// The neighbours from the last [`find`](Self::find), nearest first, with a lane's own index in
    /// its empty slots. If any lane has a large neighbour, those make one more entry at the end.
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

    /// The SIMD search, for lanes as wide as a batch. Returns false if the candidates' sorted
    /// indices span more than [`INDEX_BITS`] can hold.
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
        let masks = |flies: bool| {
            query.sorted_index.map(|sorted_index| {
                let profile = setup.profile(grid.bodies[sorted_index as usize].profile);
                if profile.flies == flies { profile.mask as i32 } else { 0 }
            })
        };
        let seeker = Ranker {
            spot: WideVec2 { x, y }.shifted(scale).packed(),
            none: ((limit >> DROPPED) << INDEX_BITS) + i32::MIN,
            masks: if setup.has_masks {
                Some(([lanes.load(&masks(false)), lanes.load(&masks(true))], grid, setup))
            } else {
                None
            },
        };

        // The lattice offset to every candidate must fit 16 bits.
        self.guess = self.guess.min(1200 << scale);

        let first = loop {
            self.candidates.collect(lanes, grid, extent.grown(self.guess), 0, scale);
            let Candidates { packed_positions, sorted_indices, len } = &mut self.candidates;
            let first = sorted_indices[0];
            if sorted_indices[*len - 1] - first >= 1 << INDEX_BITS {
                self.guess = METRE;
                return false;
            }
            // Pad the last group with a dummy that is out of every lane's range.
            let far =
                WideVec2 { x: (extent.min.x >> scale) - 2048, y: extent.min.y >> scale }.packed();
            lanes.splat(far).store(&mut packed_positions[*len..]);
            lanes.splat(first).store(&mut sorted_indices[*len..]);
            let (packed_positions, sorted_indices) =
                (packed_positions[..*len + GROUP - 1].as_chunks().0, sorted_indices.as_chunks().0);
            // A network of fixed length stays in registers.
            match most {
                ..=4 => outlined!(
                    lanes,
                    seeker.keep_nearest::<4>(
                        packed_positions,
                        sorted_indices,
                        &mut self.sorted_indices
                    )
                ),
                5..=10 => seeker.keep_nearest::<10>(
                    packed_positions,
                    sorted_indices,
                    &mut self.sorted_indices,
                ),
                _ => outlined!(
                    lanes,
                    seeker.keep_nearest::<MAX_NEIGHBORS>(
                        packed_positions,
                        sorted_indices,
                        &mut self.sorted_indices,
                    )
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

/// What a batch needs to rank its candidates.
struct Ranker<'a, L> {
    /// Each lane's lattice position, [packed](WideVec2::packed).
    spot: L,
    /// The key of an empty slot: the first rank that is out of range.
    none: L,
    /// Each lane's mask of the collision layers that it avoids. `None` if no profile filters by
    /// layer.
    /// The first mask is for those on the ground, and the second for flyers.
    masks: Option<([L; 2], &'a NeighborGrid, &'a Setup)>,
}

/// A comparator of a sorting network: leaves the lesser key at `one`.
#[inline(always)]
fn order<L: Lanes>(keys: &mut [L], one: usize, other: usize) {
    (keys[one], keys[other]) = (keys[one].min(keys[other]), keys[one].max(keys[other]));
}

/// One stage of Batcher's bitonic merge. `K` need not be a power of two: the keys are treated as if
/// padded at the front with the lowest possible ones.
#[inline(always)]
fn merge<L: Lanes, const K: usize, const STEP: usize>(keys: &mut [L; K]) {
    for slot in 0..K.saturating_sub(STEP) {
        if (slot + K.next_power_of_two() - K) & STEP == 0 {
            order(keys, slot, slot + STEP);
        }
    }
}

impl<L: Lanes> Ranker<'_, L> {
    /// Fills `least` with each lane's `K` lowest keys, in ascending order.
    #[inline(always)]
    fn keep_nearest<const K: usize>(
        &self,
        packed_positions: &[[i32; GROUP]],
        sorted_indices: &[[i32; GROUP]],
        least: &mut [Batch],
    ) {
        let (lanes, mut keys) = (self.spot, [self.none; K]);
        let (never, first) = (lanes.splat(NEVER), lanes.splat(sorted_indices[0][0]));
        for (packed_positions, sorted_indices) in packed_positions.iter().zip(sorted_indices) {
            let mut group = [never; GROUP];
            for member in 0..GROUP {
                let offset = self.spot.halves_minus(lanes.splat(packed_positions[member]));
                group[member] = offset.halves_dot(offset).min(never);
            }
            if let Some((masks, grid, setup)) = self.masks {
                for (square, &sorted_index) in group.iter_mut().zip(sorted_indices) {
                    let other = setup.profile(grid.bodies[sorted_index as usize].profile);
                    let avoided = masks[usize::from(other.flies)] & other.layers as i32;
                    *square = avoided.equals(lanes.splat(0)).select(never, *square);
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
            // This keeps the `K` lowest of the old keys and the group, as a bitonic sequence.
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
