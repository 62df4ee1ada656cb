//! Each agent's nearest neighbours.
//!
//! They are the first by (squared distance, place), with the distance in about a thousandth of the
//! agent's range. [`Nearest::by_reference`] says so plainly. [`Nearest::by_lanes`] gets the same
//! for a batch at once, by passing every candidate down a chain of minima and maxima.

use core::ops::Range;

use super::{Crowd, ROW};
use crate::geometry::root;
use crate::lanes::{BATCH, Batch, Lanes};
use crate::setup::Setup;

pub(crate) const MOST_NEIGHBORS: usize = 32;

/// A key is a squared distance above the candidate's ordinal, which has this many bits.
const ORDINAL: u32 = 11;
const FARTHEST: i32 = (1 << 10) - 1;
/// The rows that the longest range covers.
const MOST_ROWS: usize = 64;

/// Whom the agents of a batch look for. They are in one row, in order.
#[derive(Clone, Copy, Default)]
pub(crate) struct Lookout {
    pub place: Batch,
    pub range: Batch,
    pub count: Batch,
}

pub(crate) struct Nearest {
    /// The places of each lane's neighbours, nearest first; its own where there are no more.
    places: [Batch; MOST_NEIGHBORS + 1],
    /// The entries that hold a neighbour in some lane.
    len: usize,
    place_of_ordinal: [u32; 1 << ORDINAL],
    /// For each row in range, its candidates and the ordinal of the first.
    windows: [(Range<usize>, usize); MOST_ROWS],
}

/// The shift that brings a range to ten bits.
#[inline]
fn scale(range: i32) -> i32 {
    22 - (range | FARTHEST).leading_zeros() as i32
}

/// The lanes' view of candidates, and the best so far.
struct Chain<L, const K: usize> {
    own: L,
    x: L,
    y: L,
    scale: L,
    mask: L,
    keys: [L; K],
}

impl Nearest {
    pub fn new() -> Self {
        Self {
            places: [[0; BATCH]; _],
            len: 0,
            place_of_ordinal: [0; _],
            windows: [const { (0..0, 0) }; _],
        }
    }

    /// What was last found. A large body that looms comes after the nearest.
    pub fn places(&self) -> &[Batch] {
        &self.places[..self.len]
    }

    #[inline(always)]
    pub fn find<L: Lanes>(&mut self, lanes: L, crowd: &Crowd, setup: &Setup, lookout: &Lookout) {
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

    fn by_reference(&mut self, crowd: &Crowd, setup: &Setup, lookout: &Lookout) {
        self.len = 0;
        self.places.fill(lookout.place);
        for lane in 0..BATCH {
            let (own, range) = (lookout.place[lane] as usize, lookout.range[lane]);
            let (centre, scale) = (crowd.position(own), scale(range));
            let mut best = [((range >> scale).pow(2) + 1, own); MOST_NEIGHBORS + 1];
            let count = lookout.count[lane] as usize;
            for place in crowd.windows(centre, range + (1 << scale)).flatten() {
                let offset = crowd.position(place) - centre;
                let part = |length: i32| (length.abs() >> scale).min(FARTHEST + 1).pow(2);
                let avoided = setup.avoids(crowd.bodies[own].profile, crowd.bodies[place].profile);
                if place != own && avoided {
                    let mut slot = count;
                    best[slot] = (part(offset.x) + part(offset.y), place);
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

    /// For lanes as wide as a batch. Fails if there are more candidates than ordinals.
    #[inline(always)]
    fn by_lanes<L: Lanes>(
        &mut self,
        lanes: L,
        crowd: &Crowd,
        setup: &Setup,
        lookout: &Lookout,
    ) -> bool {
        // A chain of fixed length stays in registers.
        match lanes.load(&lookout.count).greatest() {
            0..=10 => self.sift::<L, 10>(lanes, crowd, setup, lookout),
            11..=16 => self.sift::<L, 16>(lanes, crowd, setup, lookout),
            _ => self.sift::<L, MOST_NEIGHBORS>(lanes, crowd, setup, lookout),
        }
    }

    #[inline(always)]
    fn sift<L: Lanes, const K: usize>(
        &mut self,
        lanes: L,
        crowd: &Crowd,
        setup: &Setup,
        lookout: &Lookout,
    ) -> bool {
        let [x, y, ..] = lanes.gather(&crowd.records, &lookout.place);
        let (own, range, scale) = (
            lanes.load(&lookout.place),
            lanes.load(&lookout.range),
            lanes.load(&lookout.range.map(scale)),
        );
        let limit = range.shifted(scale);
        let none = (limit * limit + 1) << ORDINAL;
        let mask_of = |place: i32| setup.traits(crowd.bodies[place as usize].profile).mask as i32;
        let mask = if setup.has_masks { lanes.load(&lookout.place.map(mask_of)) } else { own };
        let mut chain = Chain { own, x, y, scale, mask, keys: [none; K] };
        let (left, right, bottom, top) =
            (-(-x).greatest(), x.greatest(), -(-y).greatest(), y.greatest());
        let coarsest = scale.greatest();
        let widest = range.greatest() + (1 << coarsest);

        let (lowest, highest) = (Crowd::row_at(bottom - widest), Crowd::row_at(top + widest));
        let mut ordinal = 0;
        for (window, number) in self.windows.iter_mut().zip(lowest..=highest) {
            *window = (crowd.between(number, left - widest, right + widest), ordinal);
            ordinal += window.0.len();
        }
        if ordinal > 1 << ORDINAL {
            return false;
        }

        // The batch and those beside it come first. They bound how far the rest can matter.
        let middle = Crowd::row_at(top);
        let (row, first_ordinal) = self.windows[(middle - lowest) as usize].clone();
        let (first, last) = (lookout.place[0] as usize, own.greatest() as usize);
        let own_ordinal = own + (first_ordinal as i32 - row.start as i32);
        let core = first.saturating_sub(K / 2).max(row.start)..(last + 1 + K / 2).min(row.end);
        self.feed::<L, K, true>(
            &mut chain,
            crowd,
            setup,
            core.clone(),
            first_ordinal + core.start - row.start,
        );
        // Then the rest of its own row, and the others by their distance.
        for distance in 0..=(highest - middle).max(middle - lowest) {
            let bound = (root((chain.keys[K - 1].greatest() >> ORDINAL).into()) + 3) << coarsest;
            let rises =
                [((middle + distance) << ROW) - top, bottom - ((middle - distance + 1) << ROW)]
                    .map(|rise| rise.max(0));
            if rises[0].min(rises[1]) > bound {
                break;
            }
            for (side, number) in [middle + distance, middle - distance].into_iter().enumerate() {
                if rises[side] > bound || number < lowest || number > highest {
                    continue;
                }
                let run =
                    root(i64::from(bound).pow(2) - i64::from(rises[side]).pow(2)) + (1 << coarsest);
                let (window, ordinal) = self.windows[(number - lowest) as usize].clone();
                let near = crowd.between(number, left - run, right + run);
                let start = near.start.max(if (distance, side) == (0, 0) {
                    core.end
                } else {
                    window.start
                });
                let end =
                    near.end.min(if (distance, side) == (0, 1) { core.start } else { window.end });
                if start < end {
                    self.feed::<L, K, false>(
                        &mut chain,
                        crowd,
                        setup,
                        start..end,
                        ordinal + start - window.start,
                    );
                }
            }
        }

        // The keys are stored first and looked up after, so that no load waits on a store.
        let count = lanes.load(&lookout.count);
        self.len = 0;
        for (slot, (key, places)) in chain.keys.into_iter().zip(&mut self.places).enumerate() {
            let found = key.below(none) & lanes.splat(slot as i32).below(count);
            found.pick(key & ((1 << ORDINAL) - 1), own_ordinal).store(places);
            self.len += usize::from(found.any());
        }
        for place in self.places[..self.len].as_flattened_mut() {
            *place = self.place_of_ordinal[*place as usize % (1 << ORDINAL)] as i32;
        }
        true
    }

    /// Passes `places` down the chain. They may include the batch itself only if `OWN`.
    #[inline(always)]
    fn feed<L: Lanes, const K: usize, const OWN: bool>(
        &mut self,
        chain: &mut Chain<L, K>,
        crowd: &Crowd,
        setup: &Setup,
        places: Range<usize>,
        first_ordinal: usize,
    ) {
        let (lanes, mut keys) = (chain.own, chain.keys);
        let (far, never) = (lanes.splat(FARTHEST + 1), lanes.splat((1 << (31 - ORDINAL)) - 1));
        let mut ordinal = lanes.splat(first_ordinal as i32);
        let noted = self.place_of_ordinal[first_ordinal..].iter_mut();
        for ((record, noted), place) in crowd.records[places.clone()].iter().zip(noted).zip(places)
        {
            *noted = place as u32;
            let dx = (chain.x - record[0]).magnitude().shifted(chain.scale).least(far);
            let dy = (chain.y - record[1]).magnitude().shifted(chain.scale).least(far);
            let mut square = (dx * dx + dy * dy).least(never);
            if OWN {
                square = square | (chain.own.equals(lanes.splat(place as i32)) & never);
            }
            if setup.has_masks {
                let layers = setup.traits(crowd.bodies[place].profile).layers as i32;
                square = square | ((chain.mask & layers).equals(lanes.splat(0)) & never);
            }
            // Each slot takes the middle one of the key, its own and the slot before it. In this
            // order none waits for another, and none needs a copy.
            let key = (square << ORDINAL) | ordinal;
            for slot in (1..K).rev() {
                keys[slot] = keys[slot].least(keys[slot - 1].most(key));
            }
            (keys[0], ordinal) = (keys[0].least(key), ordinal + 1);
        }
        chain.keys = keys;
    }
}
