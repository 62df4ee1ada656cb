//! Each agent's nearest neighbours.
//!
//! They are the first by (squared distance, place), with the distance in about a thousandth of the
//! agent's range. [`Nearest::by_reference`] says so plainly. [`Nearest::by_lanes`] gets the same
//! for a batch at once, by passing every candidate down a chain of minima and maxima.

use core::ops::Range;

use super::{Crowd, ROW};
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
    pub mask: Batch,
}

pub(crate) struct Nearest {
    /// The places of each lane's neighbours, nearest first; its own where there are no more.
    pub places: [Batch; MOST_NEIGHBORS],
    /// The entries that hold a neighbour in some lane.
    pub len: usize,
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
            places: [[0; BATCH]; MOST_NEIGHBORS],
            len: 0,
            place_of_ordinal: [0; _],
            windows: [const { (0..0, 0) }; _],
        }
    }

    pub fn by_reference(&mut self, crowd: &Crowd, setup: &Setup, lookout: &Lookout) {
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
                let avoided = setup.traits(crowd.bodies[place].profile).layers
                    & lookout.mask[lane] as u32
                    != 0;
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

    /// For lanes as wide as a batch.
    #[inline(always)]
    pub fn by_lanes<L: Lanes>(
        &mut self,
        lanes: L,
        crowd: &Crowd,
        setup: &Setup,
        lookout: &Lookout,
    ) {
        // A chain of fixed length stays in registers.
        let done = match lanes.load(&lookout.count).greatest() {
            0..=6 => self.sift::<L, 6>(lanes, crowd, setup, lookout),
            7..=10 => self.sift::<L, 10>(lanes, crowd, setup, lookout),
            11..=16 => self.sift::<L, 16>(lanes, crowd, setup, lookout),
            _ => self.sift::<L, MOST_NEIGHBORS>(lanes, crowd, setup, lookout),
        };
        if !done {
            self.by_reference(crowd, setup, lookout);
        }
    }

    /// Fails if there are more candidates than ordinals.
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
        let mut chain =
            Chain { own, x, y, scale, mask: lanes.load(&lookout.mask), keys: [none; K] };
        let (left, right, bottom, top) =
            (-(-x).greatest(), x.greatest(), -(-y).greatest(), y.greatest());
        let coarsest = scale.greatest();
        let widest = range.greatest() + (1 << coarsest);

        let (lowest, highest) = (Crowd::row_at(bottom - widest), Crowd::row_at(top + widest));
        let mut ordinal = 0;
        for (window, number) in self.windows.iter_mut().zip(lowest..=highest) {
            *window = (crowd.clip(crowd.row(number), left - widest, right + widest), ordinal);
            ordinal += window.0.len();
        }
        if ordinal > 1 << ORDINAL {
            return false;
        }

        // The batch and those beside it come first. They bound how far the rest can matter.
        let middle = Crowd::row_at(top);
        let (row, first_ordinal) = self.windows[(middle - lowest) as usize].clone();
        let (first, last) = (lookout.place[0] as usize, own.greatest() as usize);
        let core = first.saturating_sub(K / 2).max(row.start)..(last + 1 + K / 2).min(row.end);
        self.feed::<L, K, true>(
            &mut chain,
            crowd,
            setup,
            core.clone(),
            first_ordinal + core.start - row.start,
        );
        for turn in 1..2 * (highest - middle).max(middle - lowest) + 3 {
            // The rows above and below, then the two ends of the batch's own, then the farther rows.
            let number = middle
                + [1, -1, 0, 0].get(turn as usize - 1).copied().unwrap_or(if turn % 2 == 1 {
                    turn / 2
                } else {
                    1 - turn / 2
                });
            let Some((window, ordinal)) = self.windows[..=(highest - lowest) as usize]
                .get((number - lowest) as usize)
                .cloned()
            else {
                continue;
            };
            let bound = ((chain.keys[K - 1].greatest() >> ORDINAL).isqrt() + 3) << coarsest;
            let rise = ((number << ROW) - top).max(bottom - ((number + 1) << ROW)).max(0);
            if rise > bound {
                continue;
            }
            let run = crate::geometry::root(i64::from(bound).pow(2) - i64::from(rise).pow(2))
                + (1 << coarsest);
            let part = match (number == middle, turn == 3) {
                (false, _) => window.clone(),
                (true, true) => window.start..core.start,
                (true, false) => core.end..window.end,
            };
            let part = crowd.clip(part, left - run, right + run);
            self.feed::<L, K, false>(
                &mut chain,
                crowd,
                setup,
                part.clone(),
                ordinal + part.start - window.start,
            );
        }

        self.len = 0;
        let count = lanes.load(&lookout.count);
        for (slot, key) in chain.keys.into_iter().enumerate() {
            let found = key.below(none) & lanes.splat(slot as i32).below(count);
            if !found.any() {
                break;
            }
            let places = &mut self.places[slot];
            key.store(places);
            *places = places.map(|key| self.place_of_ordinal[key as usize % (1 << ORDINAL)] as i32);
            found.pick(lanes.load(places), own).store(places);
            self.len = slot + 1;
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
        let lanes = chain.own;
        let (far, never) = (lanes.splat(FARTHEST + 1), lanes.splat((1 << (31 - ORDINAL)) - 1));
        for ((record, place), ordinal) in
            crowd.records[places.clone()].iter().zip(places).zip(first_ordinal..)
        {
            self.place_of_ordinal[ordinal % (1 << ORDINAL)] = place as u32;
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
            let mut key = (square << ORDINAL) | ordinal as i32;
            for held in &mut chain.keys {
                (*held, key) = (held.least(key), held.most(key));
            }
        }
    }
}
