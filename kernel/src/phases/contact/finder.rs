//! Finds the pairs of bodies in a chunk that could touch in this tick.
//!
//! A pair is found by the body with the greater [`rounded_reach`], or on a tie by the one with the
//! lower sorted index. So a few large bodies do not make all the small ones search far.

use alloc::vec::Vec;
use core::ops::Range;

use crate::base::geometry::{Point, Rect};
use crate::base::lanes::{Arithmetic, BATCH, InverseRoot, LANE_INDICES, Lanes, WideVec2};
use crate::base::units::METRE;
use crate::phases::shared::{ContactPairs, spacing};
use crate::spatial::{ASLEEP, Candidates, Chunk, FALLEN, NeighborGrid, STRIP_SHIFT, reach};
use crate::state::Setup;

/// Rounds a reach up to 1/16 m, so that bodies of similar size search equally far.
#[inline(always)]
fn rounded_reach<L: Arithmetic>(reach: L) -> L {
    ((reach - 1) | (METRE / 16 - 1)) + 1
}

/// The broad phase measures in units of 2^this raw units, which is 1/64 m.
const SCALE: u32 = 10;

/// How many bodies share one search for candidates.
const fn span<L: Lanes>() -> usize {
    if L::WIDTH > 8 { L::WIDTH } else { 8 }
}

#[derive(Debug, Default)]
pub(super) struct PairFinder {
    candidates: Candidates,
    /// The pairs of sorted indices that passed the broad phase.
    near: Vec<[i32; 2]>,
    found: [ContactPairs; 2],
}

impl PairFinder {
    /// Fills `pairs` with the chunk's pairs: first those within one strip, then those across
    /// strips.
    #[inline(always)]
    pub fn find<L: Lanes>(
        &mut self,
        lanes: L,
        grid: &NeighborGrid,
        setup: &Setup,
        chunk: &Chunk,
        pairs: &mut [ContactPairs; 2],
    ) {
        self.near.clear();
        for number in chunk.strips.clone() {
            let strip = grid.strip(number);
            for first in strip.clone().step_by(span::<L>()) {
                self.scan(lanes, grid, first..strip.end.min(first + span::<L>()));
            }
        }
        if setup.has_masks {
            let profile = |sorted_index: i32| grid.bodies[sorted_index as usize].profile;
            self.near.retain(|&[one, other]| setup.collide(profile(one), profile(other)));
        }
        if !grid.images.all.is_empty() {
            self.near.retain(|pair| !pair.iter().any(|&it| grid.is_image(it as usize)));
        }
        let count = self.near.len();
        self.near.resize(count + BATCH, [chunk.sorted_indices.start as i32; 2]);
        self.found.iter_mut().for_each(|found| found.reset(count));
        for start in (0..count).step_by(L::WIDTH) {
            measure(
                grid,
                lanes.points(&self.near[start..start + BATCH], &LANE_INDICES),
                &mut self.found,
            );
        }
        // Copying out of the scratch lists keeps each chunk's own lists no larger than needed.
        for (pairs, found) in pairs.iter_mut().zip(&self.found) {
            pairs.copy_from(found, chunk.sorted_indices.start as i32);
        }
    }

    /// The broad phase for up to a [`span`] of consecutive bodies of one strip. Appends to `near`.
    #[inline(always)]
    fn scan<L: Lanes>(&mut self, lanes: L, grid: &NeighborGrid, batch: Range<usize>) {
        let (mut sorted_indices, mut packed_positions, mut limits) =
            ([0; BATCH], [0; BATCH], [0; BATCH]);
        let least = rounded_reach(grid.sizes.least_reach);
        let mut widest = least;
        let is_even = rounded_reach(grid.sizes.most_reach) == least;
        for lane in (0..span::<L>()).step_by(L::WIDTH) {
            let (sorted_index, last) = (
                lanes.load(&LANE_INDICES[lane..]) + batch.start as i32,
                lanes.splat(batch.end as i32 - 1),
            );
            sorted_index.min(last).store(&mut sorted_indices[lane..]);
            let (point, mut own) = (
                lanes
                    .points(&grid.records[batch.start..batch.start + BATCH], &LANE_INDICES[lane..]),
                lanes.splat(least),
            );

            if !is_even {
                let [_, radius, max_step, _] = lanes.gather(&grid.bodies, &sorted_indices[lane..]);
                own = rounded_reach(reach(radius, max_step));
                widest = widest.max(own.max_lane());
            }
            let limit = (own >> (SCALE - 1)) + 2;
            point.shifted(SCALE).packed().store(&mut packed_positions[lane..]);
            // Spare lanes get a limit that no squared distance is below.
            last.lt(sorted_index)
                .select(lanes.splat(i32::MIN), limit * limit)
                .store(&mut limits[lane..]);
        }
        // Bodies of the least reach own only their pairs with later bodies. A batch with a greater
        // reach has to search earlier sorted indices too.
        let (first, last, looks_back) =
            (grid.position(batch.start), grid.position(batch.end - 1), widest > least);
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
            grid,
            rect,
            if looks_back { 0 } else { batch.start + 1 },
            SCALE,
        );

        let Candidates { packed_positions: others, sorted_indices: theirs, len } = &self.candidates;
        // Several candidates make one word, with a bit for each pairing with a body of the batch, so
        // that there are few branches to mispredict.
        let (span, each) = (span::<L>(), 64 / span::<L>());
        let words = others.chunks_exact(each).zip(theirs.chunks_exact(each));
        for (first, (others, theirs)) in (0..*len).step_by(each).zip(words) {
            let mut word = 0u64;
            for (index, (&other, &sorted_index)) in others.iter().zip(theirs).enumerate() {
                for lane in (0..span).step_by(L::WIDTH) {
                    let offset =
                        lanes.load(&packed_positions[lane..]).halves_minus(lanes.splat(other));
                    let is_near = offset.halves_dot(offset).lt(lanes.load(&limits[lane..]));
                    let is_earlier =
                        lanes.load(&sorted_indices[lane..]).lt(lanes.splat(sorted_index));
                    word |= u64::from((is_near & (is_earlier | -i32::from(looks_back))).bits())
                        << (span * index + lane);
                }
            }
            word &= u64::MAX >> (span * (first + each).saturating_sub(*len));
            while word != 0 {
                let bit = word.trailing_zeros() as usize;
                self.near.push([sorted_indices[bit % span], theirs[bit / span]]);
                word &= word - 1;
            }
        }
    }
}

/// The narrow phase. Each lane's x and y are two sorted indices. If those bodies can touch in this
/// tick and the first owns the pair, appends it to the pairs within a strip or to those across.
#[inline(always)]
fn measure<L: Lanes>(
    grid: &NeighborGrid,
    sorted_indices: WideVec2<L>,
    pairs: &mut [ContactPairs; 2],
) {
    let [within, across] = pairs;
    let (zero, mut indices) = (sorted_indices.x.splat(0), [[0; BATCH]; 2]);
    sorted_indices.store(&mut indices, 0);
    let ([x, y, _, flags], [other_x, other_y, _, other_flags]) =
        (zero.gather(&grid.records, &indices[0]), zero.gather(&grid.records, &indices[1]));
    let ([_, radius, max_step, _], [_, other_radius, other_max_step, _]) =
        (zero.gather(&grid.bodies, &indices[0]), zero.gather(&grid.bodies, &indices[1]));

    // The broad phase's coordinates wrap at 16 bits, so a few of its pairs are far apart.
    let offset =
        WideVec2 { x: (other_x - x).clamp_abs(1 << 20), y: (other_y - y).clamp_abs(1 << 20) };
    let is_long = zero.splat(90_000).lt(offset.x.abs().max(offset.y.abs()));
    let offset = offset.shifted(6).if_else(is_long, offset.shifted(2)).packed();
    let offset = offset.equals(zero).select(zero.splat(1), offset);
    let normal = InverseRoot::of_square(offset.halves_dot(offset))
        .direction(WideVec2::halves(offset))
        .packed();
    let distance = is_long.select(normal.halves_dot(offset) >> 8, normal.halves_dot(offset) >> 12);

    let (ours, theirs) = (reach(radius, max_step), reach(other_radius, other_max_step));
    let is_ours = rounded_reach(theirs).lt(rounded_reach(ours))
        | (rounded_reach(theirs).equals(rounded_reach(ours))
            & sorted_indices.x.lt(sorted_indices.y));
    let is_astir = ((flags & other_flags & ASLEEP) | ((flags | other_flags) & FALLEN)).equals(zero);
    // The distance is good to one part in 4,000.
    let is_near = distance.lt(ours + theirs + (distance >> 11) + 8);
    let radii = radius + other_radius;
    let (words, is_pair) = (
        [sorted_indices.x, sorted_indices.y, normal, spacing(distance - radii, radii)],
        is_ours & is_astir & is_near,
    );
    let is_level = (y >> STRIP_SHIFT).equals(other_y >> STRIP_SHIFT);
    within.push(words, is_pair & is_level);
    across.push(words, is_pair & !is_level);
}
