//! A sorting network that keeps each lane's nearest candidates.
//!
//! A *key* is a candidate's rank, shifted left by [`INDEX_BITS`], plus its sorted index. The indices of one search span
//! fewer bits than that, so keys sort by rank and then by index. A *rank* is the squared distance on the lattice less
//! one, scaled to the agent's range.

use super::grid::{LATTICE, NeighborGrid};
use crate::base::lanes::{Arithmetic, BATCH, Batch, Lanes, WideVec2};
use crate::state::{CompiledProfile, Setup};

/// The bits of a key that are below the rank.
pub(super) const INDEX_BITS: u32 = 17;
/// The number of candidates that the network merges in at a time.
pub(super) const GROUP: usize = 4;

/// A value for each candidate.
type Groups<'a, T> = &'a [[T; GROUP]];

/// How one agent's squared distances become ranks.
#[derive(Clone, Copy)]
pub(super) struct Scale<L> {
    /// The square of the range. From its rank on, a body is out of range.
    pub limit: L,
    /// The squared distance from one rank to the next, and 2^[`INDEX_BITS`] over that.
    step: L,
    pub factor: L,
}

impl<L: Arithmetic> Scale<L> {
    /// For a raw `range` below 64 m.
    #[inline(always)]
    pub fn of(range: L) -> Self {
        let range = (range >> LATTICE).max(range.splat(1));
        let (limit, mut step, mut factor) =
            (range * range, range.splat(1 << 7), range.splat(1 << 10));
        // Ranks get coarser from a range of 4 m on, and again from 16 m, so that they fit a key.
        for bound in [1 << 20, 1 << 24] {
            let fits = limit.lt(range.splat(bound));
            (step, factor) = (fits.select(step, step << 4), fits.select(factor, factor >> 4));
        }
        Self { limit, step, factor }
    }

    /// The rank of a squared distance, shifted to its place in a key. A distance of zero comes after all others.
    #[inline(always)]
    fn rank(self, square: L) -> L {
        let scaled = square.min(self.limit) * self.factor - self.factor;
        scaled & ((1 << 30) - (1 << INDEX_BITS))
    }
}

/// What the agents in the lanes need to rank their candidates.
pub(super) struct Ranker<L> {
    /// Each lane's lattice position, [packed](WideVec2::packed).
    spot: L,
    scale: Scale<L>,
    /// The key of an empty slot: the first rank that is out of range.
    none: L,
    first: i32,
    /// Each lane's mask of the collision layers that it avoids: among those on the ground, and among flyers.
    masks: [L; 2],
}

/// The collision layers of a candidate.
#[derive(Clone, Copy, Debug)]
pub(super) struct Layers {
    bits: i32,
    flies: bool,
}

impl Layers {
    #[inline]
    pub fn of(profile: &CompiledProfile) -> Self {
        Self { bits: profile.layers as i32, flies: profile.flies }
    }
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

impl<L: Lanes> Ranker<L> {
    /// For the agents with these `sorted_indices`. No candidate's may be below `first`.
    #[inline(always)]
    pub fn new(
        position: WideVec2<L>,
        range: L,
        (sorted_indices, first): (&[i32], i32),
        grid: &NeighborGrid,
        setup: &Setup,
    ) -> Self {
        let (scale, mut masks) = (Scale::of(range), [range; 2]);
        if setup.has_masks {
            let mut words = [[0; BATCH]; 2];
            for (lane, &sorted_index) in sorted_indices[..L::WIDTH].iter().enumerate() {
                let profile = setup.profile(grid.bodies[sorted_index as usize].profile);
                words[usize::from(profile.flies)][lane] = profile.mask as i32;
            }
            masks = [range.load(&words[0]), range.load(&words[1])];
        }
        Self {
            spot: position.shifted(LATTICE).packed(),
            scale,
            none: scale.rank(scale.limit) + first,
            first,
            masks,
        }
    }

    /// A mask: whether `key` is that of a candidate in range.
    #[inline(always)]
    pub fn is_in_range(&self, key: L) -> L {
        key.lt(self.none)
    }

    #[inline(always)]
    pub fn sorted_index(&self, key: L) -> L {
        ((key - self.first) & ((1 << INDEX_BITS) - 1)) + self.first
    }

    /// A squared distance from which on every body ranks after `key`.
    #[inline(always)]
    pub fn square_beyond(&self, key: L) -> L {
        (((key - self.first) >> INDEX_BITS) + 1) * self.scale.step + 1
    }

    /// Fills `least` with each lane's `K` lowest keys, in ascending order. The candidates are given as their
    /// spots, their sorted indices and, if any profile filters by them, their layers. If the search `goes_on`, the
    /// keys that are in `least` take part.
    #[inline(always)]
    pub fn keep_nearest<const K: usize>(
        &self,
        (spots, sorted_indices, layers): (Groups<'_, i32>, Groups<'_, i32>, Groups<'_, Layers>),
        goes_on: bool,
        least: &mut [Batch],
    ) {
        let (lanes, mut keys) = (self.spot, [self.none; K]);
        if goes_on {
            for (key, least) in keys.iter_mut().zip(&*least) {
                *key = lanes.load(least);
            }
        }
        for (index, (spots, sorted_indices)) in spots.iter().zip(sorted_indices).enumerate() {
            let mut group = [lanes; GROUP];
            for member in 0..GROUP {
                let offset = self.spot.halves_minus(lanes.splat(spots[member]));
                group[member] = self.scale.rank(offset.halves_dot(offset))
                    + lanes.splat(sorted_indices[member]);
            }
            if let Some(layers) = layers.get(index) {
                for (key, layers) in group.iter_mut().zip(layers) {
                    let avoided = self.masks[usize::from(layers.flies)] & layers.bits;
                    *key = avoided.equals(lanes.splat(0)).select(self.none, *key);
                }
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
