//! Finds the pairs of bodies in a chunk that could touch in this tick.
//!
//! A pair is found by the body with the greater [`rounded_reach`], or on a tie by the one with the
//! lower sorted index. So a few large bodies do not make all the small ones search far.

use alloc::vec::Vec;
use core::ops::Range;

use crate::base::execution::resize_buffer;
use crate::base::geometry::{Point, Rect};
use crate::base::lanes::{Arithmetic, BATCH, InverseRoot, LANE_INDICES, Lanes, WideVec2};
use crate::base::units::METRE;
use crate::phases::shared::{ContactPairs, spacing};
use crate::spatial::{
    ASLEEP, Candidates, Chunk, FALLEN, LATTICE, NeighborGrid, STRIP_SHIFT, reach,
};
use crate::state::Setup;

/// Rounds a reach up to 1/16 m, so that bodies of similar size search equally far.
#[inline(always)]
fn rounded_reach<L: Arithmetic>(reach: L) -> L {
    ((reach - 1) | (METRE / 16 - 1)) + 1
}

#[derive(Debug, Default)]
pub(super) struct PairFinder {
    candidates: Candidates,
    /// The first and the second sorted index of the pairs that passed the broad phase, and how many there are.
    near: [Vec<i32>; 2],
    count: usize,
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
        self.count = 0;
        for number in chunk.strips.clone() {
            let strip = grid.strip(number);
            for first in strip.clone().step_by(L::WIDTH) {
                self.scan(lanes, grid, first..strip.end.min(first + L::WIDTH), strip.end);
            }
        }
        if setup.has_masks || !grid.images.all.is_empty() {
            self.keep_those_that_collide(grid, setup);
        }
        self.make_room(0);
        let (count, [ones, others]) = (self.count, &mut self.near);
        ones[count..count + BATCH].fill(chunk.sorted_indices.start as i32);
        others[count..count + BATCH].fill(chunk.sorted_indices.start as i32);
        self.found.iter_mut().for_each(|found| found.reset(count));
        for start in (0..count).step_by(L::WIDTH) {
            measure(lanes, grid, [&ones[start..], &others[start..]], &mut self.found);
        }
        // Copying out of the scratch lists keeps each chunk's own lists no larger than needed.
        for (pairs, found) in pairs.iter_mut().zip(&self.found) {
            pairs.copy_from(found, chunk.sorted_indices.start as i32);
        }
    }

    /// Makes room in `near` for `more` pairs, and a batch of padding.
    #[inline]
    fn make_room(&mut self, more: usize) {
        let room = self.count + more + BATCH;
        if self.near[0].len() < room {
            self.near.iter_mut().for_each(|column| resize_buffer(column, room));
        }
    }

    /// Drops the pairs that are masked, and those with an image.
    #[inline(never)]
    fn keep_those_that_collide(&mut self, grid: &NeighborGrid, setup: &Setup) {
        let ([ones, others], mut kept) = (&mut self.near, 0);
        for index in 0..self.count {
            (ones[kept], others[kept]) = (ones[index], others[index]);
            let [one, other] = [ones[index] as usize, others[index] as usize];
            let collide = !setup.has_masks
                || setup.collide(grid.bodies[one].profile, grid.bodies[other].profile);
            kept += usize::from(collide & !grid.is_image(one) & !grid.is_image(other));
        }
        self.count = kept;
    }

    /// The broad phase for consecutive bodies of one strip, with one in each lane. The strip goes on to the sorted
    /// index `end`. Appends to `near`.
    #[inline(always)]
    fn scan<L: Lanes>(&mut self, lanes: L, grid: &NeighborGrid, batch: Range<usize>, end: usize) {
        let (own, last) =
            (lanes.load(&LANE_INDICES) + batch.start as i32, lanes.splat(batch.end as i32 - 1));
        let least = rounded_reach(grid.sizes.least_reach);
        let (mut reaches, mut widest) = (lanes.splat(least), least);
        if rounded_reach(grid.sizes.most_reach) != least {
            let mut sorted_indices = [0; BATCH];
            own.min(last).store(&mut sorted_indices);
            let [_, radius, max_step, _] = lanes.gather(&grid.bodies, &sorted_indices);
            reaches = rounded_reach(reach(radius, max_step));
            widest = reaches.max_lane();
        }
        let spot = lanes.load(&grid.spots[batch.start..]);
        let range = (reaches >> (LATTICE - 1)) + 2;
        // Spare lanes get a limit that no squared distance is below.
        let limit = last.lt(own).select(lanes.splat(i32::MIN), range * range);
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
            // The strip is sorted by x, so each body meets those after it until they are out of range.
            for step in 1..end - batch.start {
                let other = own + step as i32;
                let offset = lanes.load(&grid.spots[batch.start + step..]).halves_minus(spot);
                let is_abreast = other.lt(lanes.splat(end as i32)) & (offset & 0xFFFF).lt(range);
                if !is_abreast.any() {
                    break;
                }
                self.make_room(L::WIDTH);
                let is_near = is_abreast & offset.halves_dot(offset).lt(limit);
                let ones = own.pack_lanes(is_near);
                ones.store(&mut self.near[0][self.count..]);
                (ones + step as i32).store(&mut self.near[1][self.count..]);
                self.count += is_near.bits().count_ones() as usize;
            }
            rect.min.y = floor + (1 << STRIP_SHIFT);
        }
        self.candidates.collect(lanes, grid, rect, None);

        self.make_room(L::WIDTH * self.candidates.len);
        let Candidates { spots, sorted_indices, len } = &self.candidates;
        // A body of the least reach owns no pair with an earlier one.
        let earliest = lanes.splat(least).lt(reaches).select(lanes.splat(-1), own);
        let ([ones, others], mut count) = (&mut self.near, self.count);
        for (&position, &other) in spots[..*len].iter().zip(sorted_indices) {
            let (offset, other) = (spot.halves_minus(lanes.splat(position)), lanes.splat(other));
            let is_near =
                offset.halves_dot(offset).lt(limit) & earliest.lt(other) & !other.equals(own);
            own.pack_lanes(is_near).store(&mut ones[count..]);
            other.store(&mut others[count..]);
            count += is_near.bits().count_ones() as usize;
        }
        self.count = count;
    }
}

/// The narrow phase. Each lane takes a pair of sorted `indices`. If those bodies can touch in this
/// tick and the first owns the pair, appends it to the pairs within a strip or to those across.
#[inline(always)]
fn measure<L: Lanes>(
    lanes: L,
    grid: &NeighborGrid,
    indices: [&[i32]; 2],
    [within, across]: &mut [ContactPairs; 2],
) {
    let zero = lanes.splat(0);
    let sorted_indices = WideVec2 { x: lanes.load(indices[0]), y: lanes.load(indices[1]) };
    let ([x, y, _, flags], [other_x, other_y, _, other_flags]) =
        (zero.gather(&grid.records, indices[0]), zero.gather(&grid.records, indices[1]));
    let ([_, radius, max_step, _], [_, other_radius, other_max_step, _]) =
        (zero.gather(&grid.bodies, indices[0]), zero.gather(&grid.bodies, indices[1]));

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
