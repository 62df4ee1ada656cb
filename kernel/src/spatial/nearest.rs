//! Each agent's nearest neighbours.
//!
//! They are the first by (squared distance in steps of 32, place), on a lattice of about a thousandth of the batch's
//! longest range. Those on an agent's own point of it do not count. [`NearestNeighbors::by_reference`] says so
//! plainly. [`NearestNeighbors::by_lanes`] gets the same for a batch at once, by a network of minima and maxima.

use super::candidates::Candidates;
use super::grid::NeighborGrid;
use crate::base::geometry::{METRE, Point, Rect, root};
use crate::base::lanes::{BATCH, Batch, Lanes, WideVec2};
use crate::state::Setup;

pub(crate) const MAX_NEIGHBORS: usize = 32;
/// How far apart the agents of a batch may be in x. Offsets on the finest lattice then fit 16 bits.
pub(crate) const MAX_BATCH_SPAN: i32 = 64 * METRE;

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
    pub place: Batch,
    pub range: Batch,
    pub count: Batch,
}

#[derive(Debug)]
pub(crate) struct NearestNeighbors {
    /// The places of each lane's neighbours, nearest first; its own where there are no more.
    places: [Batch; MAX_NEIGHBORS + 1],
    /// The entries that hold a neighbour in some lane.
    len: usize,
    candidates: Candidates,
    /// How far the next batch will probably have to look. A wrong guess only costs time.
    guess: i32,
}

impl Default for NearestNeighbors {
    fn default() -> Self {
        Self {
            places: [[0; BATCH]; _],
            len: 0,
            candidates: Candidates::default(),
            guess: 2 * METRE,
        }
    }
}

/// The shift that brings a range, or 2 m, to ten bits.
#[inline]
fn scale(range: i32) -> u32 {
    22 - range.max(2 * METRE).leading_zeros()
}

impl NearestNeighbors {
    /// What was last found. A large body that looms comes after the nearest.
    pub fn places(&self) -> &[Batch] {
        &self.places[..self.len]
    }

    #[inline(always)]
    pub fn find<L: Lanes>(
        &mut self,
        lanes: L,
        crowd: &NeighborGrid,
        setup: &Setup,
        lookout: &NeighborQuery,
    ) {
        if L::WIDTH != BATCH || !self.by_lanes(lanes, crowd, setup, lookout) {
            self.by_reference(crowd, setup, lookout);
        }
        if !crowd.looming.is_empty() {
            let over = |lane: usize| match lookout.place[lane] {
                own if lookout.count[lane] == 0 => own,
                own => crowd.looming[own as usize] as i32,
            };
            self.places[self.len] = core::array::from_fn(over);
            self.len += usize::from(self.places[self.len] != lookout.place);
        }
    }

    fn by_reference(&mut self, crowd: &NeighborGrid, setup: &Setup, lookout: &NeighborQuery) {
        self.len = 0;
        self.places.fill(lookout.place);
        let scale = scale(lookout.range.into_iter().max().unwrap_or(0));
        let coarse = |place: usize| {
            Point::new(crowd.position(place).x >> scale, crowd.position(place).y >> scale)
        };
        for lane in 0..BATCH {
            let (own, range, count) =
                (lookout.place[lane] as usize, lookout.range[lane], lookout.count[lane] as usize);
            let mut best = [(i64::from(range >> scale).pow(2) >> DROPPED, own); MAX_NEIGHBORS + 1];
            for place in crowd.windows(crowd.position(own), range + (1 << scale)).flatten() {
                let square = (coarse(place) - coarse(own)).length_squared();
                if square != 0
                    && setup.avoids(crowd.bodies[own].profile, crowd.bodies[place].profile)
                {
                    let mut slot = count;
                    best[slot] = ((square - 1) >> DROPPED, place);
                    while slot > 0 && best[slot].0 < best[slot - 1].0 {
                        best.swap(slot, slot - 1);
                        slot -= 1;
                    }
                }
            }
            for (slot, &(_, place)) in
                best[..count].iter().enumerate().filter(|(_, (_, place))| *place != own)
            {
                self.places[slot][lane] = place as i32;
                self.len = self.len.max(slot + 1);
            }
        }
    }

    /// For lanes as wide as a batch. Fails if there are more places between the candidates than a key can tell.
    #[inline(always)]
    fn by_lanes<L: Lanes>(
        &mut self,
        lanes: L,
        crowd: &NeighborGrid,
        setup: &Setup,
        lookout: &NeighborQuery,
    ) -> bool {
        let (count, range) = (lanes.load(&lookout.count), lanes.load(&lookout.range));
        let (most, looks) = (count.greatest() as usize, lanes.splat(0).below(count));
        self.len = 0;
        if most == 0 {
            return true;
        }
        let [x, y, ..] = lanes.gather(&crowd.records, &lookout.place);
        let scale = scale(range.greatest());
        let limit = (range >> scale) * (range >> scale);
        let x_of = |lane: usize| crowd.records[lookout.place[lane] as usize][0];
        let extent = Rect {
            min: Point::new(x_of(0), -(-y).greatest()),
            max: Point::new(x_of(BATCH - 1), y.greatest()),
        };
        let mask_of = |place: i32| setup.traits(crowd.bodies[place as usize].profile).mask as i32;
        let seeker = Ranker {
            spot: WideVec2 { x, y }.shifted(scale).packed(),
            none: ((limit >> DROPPED) << INDEX_BITS) + i32::MIN,
            masks: if setup.has_masks {
                Some((lanes.load(&lookout.place.map(mask_of)), crowd, setup))
            } else {
                None
            },
        };

        // Offsets to all that are collected must fit 16 bits.
        self.guess = self.guess.min(1200 << scale);

        let first = loop {
            self.candidates.collect(lanes, crowd, extent.grown(self.guess), 0, scale);
            let Candidates { spots, places, len } = &mut self.candidates;
            let first = places[0];
            if places[*len - 1] - first >= 1 << INDEX_BITS {
                self.guess = METRE;
                return false;
            }
            // The last group is filled up with one who is out of range.
            let far =
                WideVec2 { x: (extent.min.x >> scale) - 2048, y: extent.min.y >> scale }.packed();
            lanes.splat(far).store(&mut spots[*len..]);
            lanes.splat(first).store(&mut places[*len..]);
            let (spots, places) = (spots[..*len + GROUP - 1].as_chunks().0, places.as_chunks().0);
            // A network of fixed length stays in registers.
            match most {
                ..=10 => seeker.select::<10>(spots, places, &mut self.places),
                _ => seeker.select::<MAX_NEIGHBORS>(spots, places, &mut self.places),
            }
            let farthest = (((lanes.load(&self.places[most - 1]) >> INDEX_BITS)
                + (1 << (31 - INDEX_BITS))
                + 1)
                & looks)
                .greatest()
                << DROPPED;
            let (needed, guess) = ((root(farthest.into()) + 2) << scale, self.guess);
            self.guess = (needed + needed / 12).min(2 * guess);
            if needed <= guess {
                break first;
            }
        };

        let own = lanes.load(&lookout.place);
        for (slot, places) in self.places[..most].iter_mut().enumerate() {
            let key = lanes.load(places);
            let found = key.below(seeker.none) & lanes.splat(slot as i32).below(count);
            found.pick((key & ((1 << INDEX_BITS) - 1)) + first, own).store(places);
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
    (keys[one], keys[other]) = (keys[one].least(keys[other]), keys[one].most(keys[other]));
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
    /// Fills `least` with the `K` least keys, rising.
    #[inline(always)]
    fn select<const K: usize>(
        &self,
        spots: &[[i32; GROUP]],
        places: &[[i32; GROUP]],
        least: &mut [Batch],
    ) {
        let (lanes, mut keys) = (self.spot, [self.none; K]);
        let (never, first) = (lanes.splat(NEVER), lanes.splat(places[0][0]));
        for (spots, places) in spots.iter().zip(places) {
            let mut group = [never; GROUP];
            for member in 0..GROUP {
                let offset = self.spot.halves_minus(lanes.splat(spots[member]));
                group[member] = offset.halves_dot(offset).least(never);
            }
            if let Some((mask, crowd, setup)) = self.masks {
                for (square, &place) in group.iter_mut().zip(places) {
                    let layers = setup.traits(crowd.bodies[place as usize].profile).layers as i32;
                    *square = (mask & layers).equals(lanes.splat(0)).pick(never, *square);
                }
            }
            for (key, &place) in group.iter_mut().zip(places) {
                // The sum wraps, and so puts a distance of zero after all others.
                let rank = (*key << (INDEX_BITS - DROPPED))
                    + i32::MIN.wrapping_sub(1 << (INDEX_BITS - DROPPED));
                *key = (rank & (-1 << INDEX_BITS)) | (lanes.splat(place) - first);
            }
            order(&mut group, 0, 1);
            order(&mut group, 2, 3);
            order(&mut group, 0, 2);
            order(&mut group, 1, 3);
            order(&mut group, 1, 2);
            // This keeps the least of both, rising and then falling.
            for member in 0..GROUP {
                keys[K - 1 - member] = keys[K - 1 - member].least(group[member]);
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
