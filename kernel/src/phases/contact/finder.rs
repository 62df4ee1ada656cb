//! Finds a band's pairs.
//!
//! Each is found by the body of the greater class, or by the earlier one of the same class. So a few large
//! bodies do not make all the small ones look far.

use alloc::vec::Vec;
use core::ops::Range;

use crate::base::geometry::{METRE, Point, Rect};
use crate::base::lanes::{Arithmetic, BATCH, InverseRoot, LANE_INDICES, Lanes, WideVec2};
use crate::phases::shared::{ContactPairs, spacing};
use crate::spatial::{ASLEEP, Candidates, Chunk, FALLEN, NeighborGrid, STRIP_SHIFT, reach};
use crate::state::Setup;

/// A reach, rounded up so that bodies which differ little look equally far.
#[inline(always)]
fn rounded_reach<L: Arithmetic>(reach: L) -> L {
    ((reach - 1) | (METRE / 16 - 1)) + 1
}

/// The first, rough test is in units of 2^this.
const SCALE: u32 = 10;

#[derive(Debug, Default)]
pub(super) struct PairFinder {
    candidates: Candidates,
    /// Pairs of places that are near, before the exact test.
    near: Vec<[i32; 2]>,
    found: [ContactPairs; 2],
}

impl PairFinder {
    /// Finds those within a row, and those across rows.
    #[inline(always)]
    pub fn find<L: Lanes>(
        &mut self,
        lanes: L,
        crowd: &NeighborGrid,
        setup: &Setup,
        band: &Chunk,
        pairs: &mut [ContactPairs; 2],
    ) {
        self.near.clear();
        for number in band.rows.clone() {
            let row = crowd.row(number);
            for first in row.clone().step_by(BATCH) {
                self.scan(lanes, crowd, first..row.end.min(first + BATCH));
            }
        }
        if setup.has_masks {
            let profile = |place: i32| crowd.bodies[place as usize].profile;
            self.near.retain(|&[one, other]| setup.collide(profile(one), profile(other)));
        }
        let count = self.near.len();
        self.near.resize(count + BATCH, [band.places.start as i32; 2]);
        self.found.iter_mut().for_each(|found| found.begin(count));
        for start in (0..count).step_by(L::WIDTH) {
            measure(
                crowd,
                lanes.points(&self.near[start..start + BATCH], &LANE_INDICES),
                &mut self.found,
            );
        }
        // A band keeps no more room than it needs.
        for (pairs, found) in pairs.iter_mut().zip(&self.found) {
            pairs.copy_from(found, band.places.start as i32);
        }
    }

    #[inline(always)]
    fn scan<L: Lanes>(&mut self, lanes: L, crowd: &NeighborGrid, batch: Range<usize>) {
        let (mut places, mut spots, mut limits) = ([0; BATCH], [0; BATCH], [0; BATCH]);
        let least = rounded_reach(crowd.sizes.least_reach);
        let mut widest = least;
        let is_even = rounded_reach(crowd.sizes.most_reach) == least;
        for lane in (0..BATCH).step_by(L::WIDTH) {
            let (place, last) = (
                lanes.load(&LANE_INDICES[lane..]) + batch.start as i32,
                lanes.splat(batch.end as i32 - 1),
            );
            place.least(last).store(&mut places[lane..]);
            let (point, mut own) = (
                lanes.points(
                    &crowd.records[batch.start..batch.start + BATCH],
                    &LANE_INDICES[lane..],
                ),
                lanes.splat(least),
            );

            if !is_even {
                let [_, radius, stride, _] = lanes.gather(&crowd.bodies, &places[lane..]);
                own = rounded_reach(reach(radius, stride));
                widest = widest.max(own.greatest());
            }
            let limit = (own >> (SCALE - 1)) + 2;
            point.shifted(SCALE).packed().store(&mut spots[lane..]);
            // Spare lanes are near nobody.
            last.below(place).pick(lanes.splat(i32::MIN), limit * limit).store(&mut limits[lane..]);
        }
        let (first, last, looks_back) =
            (crowd.position(batch.start), crowd.position(batch.end - 1), widest > least);
        let floor = first.y >> STRIP_SHIFT << STRIP_SHIFT;
        let mut rect = Rect {
            min: Point::new(first.x, floor),
            max: Point::new(last.x, floor + (1 << STRIP_SHIFT)),
        }
        .grown(2 * widest);
        if !looks_back {
            rect.min.y = floor;
        }
        self.candidates.collect(
            lanes,
            crowd,
            rect,
            if looks_back { 0 } else { batch.start + 1 },
            SCALE,
        );

        let Candidates { spots: others, places: theirs, len } = &self.candidates;
        // Eight candidates make one word, with a bit for each body of the batch, so there are few branches to guess.
        let eights = others.as_chunks::<8>().0.iter().zip(theirs.as_chunks::<8>().0);
        for (first, (others, theirs)) in (0..*len).step_by(8).zip(eights) {
            let mut word = 0u64;
            for (index, (&other, &place)) in others.iter().zip(theirs).enumerate() {
                for lane in (0..BATCH).step_by(L::WIDTH) {
                    let offset = lanes.load(&spots[lane..]).halves_minus(lanes.splat(other));
                    let is_near = offset.halves_dot(offset).below(lanes.load(&limits[lane..]));
                    let is_earlier = lanes.load(&places[lane..]).below(lanes.splat(place));
                    word |= u64::from((is_near & (is_earlier | -i32::from(looks_back))).bits())
                        << (8 * index + lane);
                }
            }
            word &= u64::MAX >> (8 * (first + 8).saturating_sub(*len));
            while word != 0 {
                let bit = word.trailing_zeros() as usize;
                self.near.push([places[bit % 8], theirs[bit / 8]]);
                word &= word - 1;
            }
        }
    }
}

/// Appends the two `places`, where they are a pair, to those within a row or to those across rows.
#[inline(always)]
fn measure<L: Lanes>(crowd: &NeighborGrid, places: WideVec2<L>, pairs: &mut [ContactPairs; 2]) {
    let [within, across] = pairs;
    let (zero, mut indices) = (places.x.splat(0), [[0; BATCH]; 2]);
    places.store(&mut indices, 0);
    let ([x, y, _, flags], [other_x, other_y, _, other_flags]) =
        (zero.gather(&crowd.records, &indices[0]), zero.gather(&crowd.records, &indices[1]));
    let ([_, radius, stride, _], [_, other_radius, other_stride, _]) =
        (zero.gather(&crowd.bodies, &indices[0]), zero.gather(&crowd.bodies, &indices[1]));

    // The rough test wraps round, so a few are far apart.
    let offset = WideVec2 { x: (other_x - x).bounded(1 << 20), y: (other_y - y).bounded(1 << 20) };
    let is_long = zero.splat(90_000).below(offset.x.magnitude().most(offset.y.magnitude()));
    let offset = offset.shifted(6).or_else(is_long, offset.shifted(2)).packed();
    let offset = offset.equals(zero).pick(zero.splat(1), offset);
    let normal = InverseRoot::of_root(offset.halves_dot(offset))
        .direction(WideVec2::halves(offset))
        .packed();
    let distance = is_long.pick(normal.halves_dot(offset) >> 8, normal.halves_dot(offset) >> 12);

    let (ours, theirs) = (reach(radius, stride), reach(other_radius, other_stride));
    let is_ours = rounded_reach(theirs).below(rounded_reach(ours))
        | (rounded_reach(theirs).equals(rounded_reach(ours)) & places.x.below(places.y));
    let is_astir = ((flags & other_flags & ASLEEP) | ((flags | other_flags) & FALLEN)).equals(zero);
    // The distance is good to one part in 4,000.
    let is_near = distance.below(ours + theirs + (distance >> 11) + 8);
    let radii = radius + other_radius;
    let (words, is_pair) = (
        [places.x, places.y, normal, spacing(distance - radii, radii)],
        is_ours & is_astir & is_near,
    );
    let is_level = (y >> STRIP_SHIFT).equals(other_y >> STRIP_SHIFT);
    within.push(words, is_pair & is_level);
    across.push(words, is_pair & !is_level);
}
