//! Bodies that would overlap slide along each other.
//!
//! Sliding need not be exact, since trimming removes what overlap remains. Normals have 12
//! fractional bits here, so that their products with steps fit a lane.
//!
//! The result must not depend on the order in which the pairs were found, or a distant crowd would
//! change it. So pairs are sorted by the direction of their normal into four classes of 45°, and
//! all pairs of a class read the steps as they were before that class. Among touching bodies of one
//! size, a body has at most one pair of a class on each side, so it never gives up the same part of
//! its step twice. All other pairs are solved one at a time, in order of sorted index.

use alloc::vec::Vec;

use crate::base::execution::{Workers, in_lanes, resize_buffer};
use crate::base::geometry::{Point, Segment};
use crate::base::lanes::{Arithmetic, BATCH, Lanes, WideVec2, lanes_in};
use crate::base::units::METRE;
use crate::phases::shared::{
    ContactPair, ContactPairs, gap_and_radii, spacing, tolerance, touches,
};
use crate::spatial::NeighborGrid;

/// The pairs whose gap the steps close, or nearly close.
///
/// A slide has the four words of a [`ContactPairs`] entry, but its indices are into the slice of
/// steps. In its last word, bits 0 and 1 say whether the first and the second body can move, and
/// the bits above hold the raw length by which the two may close in.
#[derive(Debug, Default)]
pub(super) struct Slides {
    /// The touching pairs of similar size and without deep overlap, by direction.
    classes: [ContactPairs; 4],
    /// The slides that fit no class.
    others: Vec<[i32; 4]>,
    /// Scratch columns for one class: the x and y of the change to the first step, and to the
    /// second.
    changes: [Vec<i32>; 4],
}

/// Unpacks a normal, and rounds it from 14 to 12 fractional bits.
#[inline(always)]
fn direction<L: Arithmetic>(normal: L) -> WideVec2<L> {
    let normal = WideVec2::halves(normal);
    WideVec2 { x: normal.x + 2, y: normal.y + 2 }.shifted(2)
}

/// How far the steps at `indices` go in a [`direction`].
#[inline(always)]
fn along<L: Lanes>(direction: WideVec2<L>, steps: &[Point], indices: &[i32]) -> L {
    let step = direction.x.points(steps, indices);
    (direction.x * step.x.clamp_abs(3 * METRE)
        + direction.y * step.y.clamp_abs(3 * METRE)
        + (1 << 11))
        >> 12
}

impl Slides {
    pub fn clear(&mut self) {
        self.classes.iter_mut().for_each(|class| class.reset(0));
        self.others.clear();
    }

    /// Adds those of `pairs` that have to slide. `steps[0]` belongs to the sorted index `first`.
    pub fn add(
        &mut self,
        workers: &Workers,
        grid: &NeighborGrid,
        pairs: &mut ContactPairs,
        first: usize,
        steps: &[Point],
    ) {
        let before = self.others.len();
        self.classes.iter_mut().for_each(|class| class.reserve(pairs.len()));
        in_lanes!(workers, lanes => self.classify(lanes, grid, pairs, first, steps));
        self.classes.iter_mut().for_each(|class| class.pad(0));
        self.others[before..].sort_unstable();
    }

    #[inline(always)]
    fn classify<L: Lanes>(
        &mut self,
        lanes: L,
        grid: &NeighborGrid,
        pairs: &mut ContactPairs,
        first: usize,
        steps: &[Point],
    ) {
        let (zero, first) = (lanes.splat(0), first as i32);
        for index in (0..pairs.len()).step_by(L::WIDTH) {
            let ([one, other, normal, spacing], is_pair) = pairs.load(lanes, index);
            let (own, mut indices) =
                (WideVec2 { x: one - first, y: other - first }, [[0; BATCH]; 2]);
            own.store(&mut indices, 0);
            let ((gap, radii), way) = (gap_and_radii(spacing), direction(normal));
            let left = gap + along(way, steps, &indices[1]) - along(way, steps, &indices[0]);
            let touches = touches(gap, radii);
            for lane in lanes_in(is_pair & left.lt(zero) & !touches) {
                use_closest_approach(
                    grid,
                    pairs,
                    index + lane,
                    steps[indices[1][lane] as usize] - steps[indices[0][lane] as usize],
                );
            }
            let ([.., normal, spacing], _) = pairs.load(lanes, index);
            let gap = gap_and_radii(spacing).0;
            let [_, radius, max_step, _] = lanes.gather(&grid.bodies, &pairs.columns[0][index..]);
            let [_, other_radius, other_max_step, _] =
                lanes.gather(&grid.bodies, &pairs.columns[1][index..]);
            // A slight overlap is left alone, so that bodies come to rest.
            let room =
                gap.max((gap + (tolerance(radii) >> 2)).min(zero) >> 1).max(zero.splat(-METRE));
            let movers = (zero.lt(max_step) & 1) | (zero.lt(other_max_step) & 2);
            let is_tight = is_pair & left.lt(max_step.max(other_max_step) >> 2) & zero.lt(movers);
            let words = [own.x, own.y, normal, (room << 2) | movers];

            let is_regular =
                touches & (-radii >> 3).lt(gap) & (radius - other_radius).abs().lt(radii >> 3);
            let (is_steep, slopes_down) = (way.x.abs().lt(way.y.abs()), (way.x * way.y).lt(zero));
            let regular = is_tight & is_regular;
            self.classes[0].push(words, regular & !is_steep & !slopes_down);
            self.classes[1].push(words, regular & is_steep & slopes_down);
            self.classes[2].push(words, regular & is_steep & !slopes_down);
            self.classes[3].push(words, regular & !is_steep & slopes_down);
            for lane in lanes_in(is_tight & !is_regular) {
                let mut last = [0; BATCH];
                words[3].store(&mut last);
                self.others.push([
                    indices[0][lane],
                    indices[1][lane],
                    pairs.columns[2][index + lane],
                    last[lane],
                ]);
            }
        }
    }

    /// The indices of the steps that may change.
    pub fn indices(&self) -> impl Iterator<Item = usize> {
        let regular = self
            .classes
            .iter()
            .flat_map(ContactPairs::iter)
            .flat_map(|slide| slide.sorted_indices.map(|index| index as usize));
        regular.chain(self.others.iter().flat_map(|slide| [slide[0] as usize, slide[1] as usize]))
    }

    /// Runs one round of projection. Returns whether it changed a step.
    pub fn apply(&mut self, workers: &Workers, steps: &mut [Point]) -> bool {
        in_lanes!(workers, lanes => self.apply_classes(lanes, steps)) | self.apply_others(steps)
    }

    #[inline(always)]
    fn apply_classes<L: Lanes>(&mut self, lanes: L, steps: &mut [Point]) -> bool {
        let mut moved = false;
        for class in self.classes.iter().filter(|class| class.len() != 0) {
            let (count, [ones, others, normals, words]) = (class.len(), &class.columns);
            self.changes
                .iter_mut()
                .filter(|part| part.len() < count + BATCH)
                .for_each(|part| resize_buffer(part, count + BATCH));
            for start in (0..count).step_by(L::WIDTH) {
                let (changes, is_changed) = share_out(
                    [&ones[start..], &others[start..]],
                    lanes.load(&normals[start..]),
                    lanes.load(&words[start..]),
                    steps,
                );
                for (part, change) in self.changes.iter_mut().zip([
                    changes[0].x,
                    changes[0].y,
                    changes[1].x,
                    changes[1].y,
                ]) {
                    change.store(&mut part[start..]);
                }
                moved |= is_changed.any();
            }
            for (indices, [xs, ys]) in [ones, others].into_iter().zip(self.changes.as_chunks().0) {
                for ((&index, &x), &y) in indices[..count].iter().zip(xs).zip(ys) {
                    steps[index as usize] += Point::new(x, y);
                }
            }
        }
        moved
    }

    fn apply_others(&self, steps: &mut [Point]) -> bool {
        self.others.iter().fold(false, |moved, &[one, other, normal, word]| {
            let (changes, is_changed) = share_out([&[one], &[other]], normal, word, steps);
            steps[one as usize] += Point::new(changes[0].x, changes[0].y);
            steps[other as usize] += Point::new(changes[1].x, changes[1].y);
            moved | is_changed.any()
        })
    }
}

/// The changes to the two steps of each lane's slide, and the mask of the lanes that change.
///
/// No body is pushed: a body that closes the gap gives up that part of its own step, so no pressure
/// builds up in a crowd. Only an existing overlap moves the bodies apart.
#[inline(always)]
fn share_out<L: Lanes>(
    indices: [&[i32]; 2],
    normal: L,
    word: L,
    steps: &[Point],
) -> ([WideVec2<L>; 2], L) {
    let (zero, way) = (word.splat(0), direction(normal));
    let closing = [along(way, steps, indices[0]), -along(way, steps, indices[1])];
    let excess = (closing[0] + closing[1] - (word >> 2)).min(zero.splat(4 * METRE));
    let is_changed = zero.splat(2).lt(excess);
    let (excess, first, second) = (excess & is_changed, closing[0].max(zero), closing[1].max(zero));
    let given = excess.min(first + second);
    let share = (given >> 1).max(given - second).min(first) + ((excess - given) >> 1);
    let share = (word & 2).equals(zero).select(excess, share) & zero.lt(word & 1);
    ([times(way, -share), times(way, excess - share)], is_changed)
}

/// The vector of `length` along a [`direction`].
#[inline(always)]
fn times<L: Arithmetic>(direction: WideVec2<L>, length: L) -> WideVec2<L> {
    WideVec2 { x: direction.x * length + (1 << 11), y: direction.y * length + (1 << 11) }
        .shifted(12)
}

/// If two fast bodies would pass each other without touching, turns their normal to the direction
/// of closest approach. A normal along the line between their centres would stop them. `change` is
/// the second body's step minus the first's.
#[cold]
fn use_closest_approach(
    grid: &NeighborGrid,
    pairs: &mut ContactPairs,
    index: usize,
    change: Point,
) {
    let [one, other] = pairs.get(index).sorted_indices.map(|sorted_index| sorted_index as usize);
    let (offset, radii) = (
        grid.sheets.offset(grid.position(one), grid.position(other)),
        grid.bodies[one].radius + grid.bodies[other].radius,
    );
    let (normal, nearest) = Segment::new(offset, offset + change).nearest(Point::ZERO).polar();
    if nearest >= radii {
        pairs.columns[2][index] = normal.to_word();
        pairs.columns[3][index] = spacing(normal.along(offset) - radii, radii);
    }
}

/// Appends to `risks` every pair that could overlap by more than its tolerance, with its steps as
/// they are or with either one shortened. May append a few safe pairs too.
#[inline(always)]
pub(super) fn find_risks<L: Lanes>(
    lanes: L,
    pairs: &ContactPairs,
    steps: &[Point],
    risks: &mut Vec<ContactPair>,
) {
    let zero = lanes.splat(0);
    for index in (0..pairs.len()).step_by(L::WIDTH) {
        let ([.., normal, spacing], is_pair) = pairs.load(lanes, index);
        let ((gap, radii), way) = (gap_and_radii(spacing), direction(normal));
        let closing = along(way, steps, &pairs.columns[0][index..]).max(zero)
            + (-along(way, steps, &pairs.columns[1][index..])).max(zero);
        // The margin of 2 mm covers the error of 12-bit normals at the longest steps.
        let is_risky = is_pair & (gap + tolerance(radii)).lt(closing + 128);
        risks.extend(lanes_in(is_risky).map(|lane| pairs.get(index + lane)));
    }
}
