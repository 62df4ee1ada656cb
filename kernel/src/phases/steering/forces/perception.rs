//! Sums the forces that neighbours exert on the agents of a batch.
//!
//! Lengths are in 1/4096 m and velocities in 1/1024 m/s, so that every product fits a lane.

use super::{MAX_DENSITY, ONCOMING, STIFFNESS};
use crate::base::lanes::{Batch, InverseRoot, Lanes, WideVec2};
use crate::base::units::UNIT;
use crate::spatial::{ASLEEP, BodyRecord, FALLEN, RADIUS_MASK, heading_in};
use crate::state::MEDIUM_QUEUE;

/// A neighbour comes the other way if the product of the two headings is below this: from about 130° on.
const OPPOSED: i32 = -2 * UNIT;

/// The parameters with which each lane's agent perceives its neighbours.
#[derive(Default)]
pub(super) struct ViewParams {
    /// The preferred heading, [packed](WideVec2::packed).
    pub heading: Batch,
    pub pace: Batch,
    pub top_speed: Batch,
    /// The personal space: the paper's ε.
    pub space: Batch,
    /// The radius of the waiting disc, which lies just ahead of the agent.
    pub disc: Batch,
    /// The length of the rectangle of influence in a sparse crowd.
    pub range: Batch,
    /// The distance to the goal if that is near, and otherwise `i32::MAX`.
    pub goal: Batch,
    /// The distance to the waypoint, in 1/4096 m.
    pub waypoint: Batch,
    /// The weight of the tangent to a neighbour that heads the same way, in 1/256 per square metre.
    pub sidestep: Batch,
    /// The tangent of the angle within which the agent keeps right of oncoming agents, in 1/256.
    pub keep_right: Batch,
}

/// The forces on each lane's agent, summed over its neighbours. The flags are masks.
#[derive(Default)]
pub(super) struct ForceSums {
    /// The weighted tangents to neighbours in the way. On this scale the attractor, the pull toward
    /// the waypoint, is a quarter of [`UNIT`] long.
    pub avoidance: [Batch; 2],
    /// The tangents to fallen bodies in the way, each [`UNIT`] long.
    pub detour: [Batch; 2],
    /// The repulsion from neighbours inside the personal space, as a velocity.
    pub repulsion: [Batch; 2],
    /// The repulsion from neighbours that are three quarters of the way into the personal space.
    /// Only this moves a standing agent.
    pub shove: [Batch; 2],
    /// Whether a neighbour that heads the same way, and hardly advances, is in the waiting disc.
    pub is_in_line: Batch,
    /// Whether a neighbour in the rectangle of influence comes the other way.
    pub is_opposed: Batch,
}

/// One neighbour of each lane.
#[derive(Clone, Copy)]
struct Other<L> {
    /// A mask: whether the lane has a neighbour in this slot.
    is_there: L,
    /// The offset to the neighbour, packed. Its unit is 16 times as large in the lanes of
    /// `is_long`.
    offset: L,
    is_long: L,
    velocity: L,
    flags: L,
}

impl<L: Lanes> Other<L> {
    #[inline(always)]
    fn gather(
        records: &[BodyRecord],
        sorted_indices: &[i32],
        own: L,
        position: WideVec2<L>,
    ) -> Self {
        let [x, y, velocity, flags] = own.gather(records, sorted_indices);
        let mut offset = WideVec2 { x, y }.minus(position).shifted(4);
        let is_long = offset.shorten::<4>();
        let offset = offset.packed();
        Self { is_there: !own.load(sorted_indices).equals(own), offset, is_long, velocity, flags }
    }

    /// Converts a length that was computed from `offset` to 1/4096 m.
    #[inline(always)]
    fn whole(&self, length: L) -> L {
        self.is_long.select(length << 4, length)
    }

    /// The offset's component along a packed direction, in 1/4096 m.
    #[inline(always)]
    fn along(&self, direction: L) -> L {
        self.whole(direction.halves_dot(self.offset) >> 14)
    }
}

/// Adds `length` along `direction` to a sum, in the lanes of `mask`.
#[inline(always)]
fn add<L: Lanes>(sum: &mut WideVec2<L>, direction: WideVec2<L>, length: L, mask: L) {
    *sum = sum.plus(direction.times(length & mask));
}

/// Whether (`x`, `y`) is within `radius`, which is at most 16 m.
#[inline(always)]
fn is_within<L: Lanes>(x: L, y: L, radius: L) -> L {
    let is_large = x.splat(20_000).lt(radius);
    let (point, radius) = (
        WideVec2 { x, y }.shifted(2).if_else(is_large, WideVec2 { x, y }),
        is_large.select(radius >> 2, radius),
    );
    let point = WideVec2 { x: point.x.clamp_abs(23_000), y: point.y.clamp_abs(23_000) }.packed();
    point.halves_dot(point).lt(radius * radius)
}

/// Fills `sums` for the lanes from `lane` on.
#[inline(always)]
pub(super) fn perceive<L: Lanes>(
    lanes: L,
    lane: usize,
    sorted_indices: &Batch,
    view: &ViewParams,
    records: &[BodyRecord],
    neighbors: &[Batch],
    sums: &mut ForceSums,
) {
    let (zero, own) = (lanes.splat(0), lanes.load(&sorted_indices[lane..]));
    let [x, y, _, flags] = lanes.gather(records, &sorted_indices[lane..]);
    let (position, radius, heading) =
        (WideVec2 { x, y }, flags & RADIUS_MASK, lanes.load(&view.heading[lane..]));
    let (way, pace, range) = (
        WideVec2::halves(heading),
        lanes.load(&view.pace[lane..]),
        lanes.load(&view.range[lane..]),
    );
    let (left, space, disc) =
        (way.left().packed(), lanes.load(&view.space[lane..]), lanes.load(&view.disc[lane..]));

    let (mut density, mut meets_counterflow) = (zero, zero);
    for sorted_indices in neighbors {
        let other = Other::gather(records, &sorted_indices[lane..], own, position);
        let near = other.is_long.select(range >> 5, (range >> 1).min(zero.splat(32_767)));
        let is_near = other.offset.halves_dot(other.offset).lt(near * near);
        density = density - (other.is_there & is_near & zero.lt(heading.halves_dot(other.offset)));
        let agreement = heading.halves_dot(heading_in(other.flags).packed());
        // One that comes from beyond the waypoint may only be making for the same door.
        let is_on_the_way =
            other.is_there & other.along(heading).lt(lanes.load(&view.waypoint[lane..]));
        meets_counterflow = meets_counterflow | (is_on_the_way & agreement.lt(zero.splat(OPPOSED)));
    }
    // In counterflow agents rub shoulders, and stay behind their own kind. That is what lets lanes form.
    let space = space & !meets_counterflow;
    let sidestep = lanes.load(&view.sidestep[lane..]) & !meets_counterflow;
    let density = density.min(zero.splat(MAX_DENSITY));
    // The rectangle of influence shrinks to half its length at the greatest density.
    let length = range - (((range * (4096 / (2 * MAX_DENSITY))) >> 12) * density);
    let slope = (lanes.load(&view.keep_right[lane..])
        * (zero.splat(4 * MAX_DENSITY) - density * 3)
        * (4096 / (4 * MAX_DENSITY)))
        >> 12;
    let range = range.max(zero.splat(4096));
    let per_range = InverseRoot::of_square((range >> 4) * (range >> 4));

    let nothing = WideVec2 { x: zero, y: zero };
    let (mut avoidance, mut detour, mut repulsion, mut shove) =
        (nothing, nothing, nothing, nothing);
    let (mut is_in_line, mut is_opposed) = (zero, zero);
    for sorted_indices in neighbors {
        let other = Other::gather(records, &sorted_indices[lane..], own, position);
        let (ahead, aside, radii) =
            (other.along(heading), other.along(left), radius + (other.flags & RADIUS_MASK));
        let is_ahead = other.is_there & zero.lt(ahead);
        let (theirs, headway) =
            (heading_in(other.flags).packed(), heading.halves_dot(other.velocity) >> 14);
        let agreement = heading.halves_dot(theirs);
        // Of two agents that converge, only the one behind waits.
        let is_before = zero
            .lt(((heading.halves_dot(other.offset) >> 14) * 3) + theirs.halves_dot(other.offset));
        is_in_line = is_in_line
            | (is_ahead
                & zero.lt(agreement)
                & headway.lt(pace >> 3)
                & is_before
                & is_within(ahead - radius - disc, aside, disc));

        // Agents at rest do not repel, and make room only when they are touched.
        let repels = other.is_there
            & (other.flags & ASLEEP).equals(zero)
            & zero.lt(space)
            & is_within(ahead, aside, radii + space);
        // A neighbour that stands on the agent's goal cannot be avoided, and one beyond it need not
        // be.
        let is_in_way = is_ahead
            & aside.abs().lt(radii + (radius >> 1))
            & headway.lt((pace >> 3) * 7)
            & (ahead + radii).lt(lanes.load(&view.goal[lane..]));
        if !(repels | is_in_way).any() {
            continue;
        }
        let inverse = InverseRoot::of_square(other.offset.halves_dot(other.offset));
        let (toward, distance) =
            (inverse.direction(WideVec2::halves(other.offset)), other.whole(inverse.root()));
        let depth = (radii + space - distance).max(zero).min(zero.splat(32_767));
        add(
            &mut repulsion,
            toward,
            -(((depth * STIFFNESS) >> 2) + (lanes.load(&view.top_speed[lane..]) >> 4)),
            repels,
        );
        add(&mut shove, toward, -(((depth - (space >> 2) * 3).max(zero) * STIFFNESS) >> 2), repels);

        // A larger body counts as near as its edge is.
        let (distance, is_fallen) =
            (distance - radii + radius + radius, zero.lt(other.flags & FALLEN));
        let comes_straight = agreement.lt(zero) & (-aside).lt((ahead * slope) >> 8);
        let side = (!aside.lt(zero) | comes_straight) | 1;
        let is_close = (distance * 3).lt(range * 2);
        add(&mut detour, toward.left(), side << 14, is_in_way & is_fallen & is_close);
        let avoids = is_in_way & !is_fallen & distance.lt(length);
        is_opposed = is_opposed | (avoids & agreement.lt(zero.splat(OPPOSED)));
        // Equations 7 to 9, with lengths scaled so that the range is the paper's 3 m.
        let nearness = (per_range.divide((length - distance).max(zero).min(range) >> 4) * 3) >> 6;
        let weight = zero.lt(agreement).select(
            sidestep,
            agreement.equals(zero).select(zero.splat(2 * MEDIUM_QUEUE), zero.splat(2 * ONCOMING)),
        );
        // The sum is kept at a quarter of the scale of `UNIT`, or the product would not fit.
        add(
            &mut avoidance,
            toward.left(),
            side * ((((nearness * nearness) >> 8) * weight * 77) >> 10),
            avoids,
        );
    }
    avoidance.store(&mut sums.avoidance, lane);
    detour.store(&mut sums.detour, lane);
    repulsion.store(&mut sums.repulsion, lane);
    shove.store(&mut sums.shove, lane);
    is_in_line.store(&mut sums.is_in_line[lane..]);
    is_opposed.store(&mut sums.is_opposed[lane..]);
}
