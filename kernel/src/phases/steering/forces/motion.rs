//! From the forces on the walkers of a batch to their headings and velocities.
//!
//! Velocities are in 1/1024 m/s.

use super::perception::{ForceSums, ViewParams};
use crate::base::lanes::{Batch, Lanes, WideVec2};
use crate::base::units::UNIT;

/// How each lane walks.
#[derive(Default)]
pub(super) struct WalkState {
    /// Its gait's, [packed](WideVec2::packed).
    pub heading: Batch,
    pub speed: Batch,
    /// How far the forces turn it in a tick, in 1/512.
    pub agility: Batch,
    /// The most that avoiding may outweigh the attractor, in quarters of [`UNIT`].
    pub caution: Batch,
    /// The tangents to walls, each [`UNIT`] long.
    pub along_walls: [Batch; 2],
    /// Their repulsion.
    pub from_walls: [Batch; 2],
    /// Whether its neighbours push against its heading.
    pub is_pushed_back: Batch,
    /// Whether a rule has it stand.
    pub stands: Batch,
    /// Whether it walks, and does not only gather speed.
    pub is_free: Batch,
}

/// Equations 1 and 2, for the lanes from `lane` on.
#[inline(always)]
pub(super) fn turn<L: Lanes>(
    lanes: L,
    lane: usize,
    view: &ViewParams,
    sums: &ForceSums,
    walk: &mut WalkState,
) {
    let (zero, desired) = (lanes.splat(0), lanes.load(&view.heading[lane..]));
    let (before, agility) = (lanes.load(&walk.heading[lane..]), lanes.load(&walk.agility[lane..]));
    let avoidance =
        WideVec2::load(lanes, &sums.avoidance, lane).capped(lanes.load(&walk.caution[lane..]));
    let force = WideVec2::halves(desired).plus(WideVec2::load(lanes, &walk.along_walls, lane));
    let force = WideVec2 {
        x: (force.x + (avoidance.x << 2)).clamp_abs(8 * UNIT),
        y: (force.y + (avoidance.y << 2)).clamp_abs(8 * UNIT),
    };
    let change = WideVec2 { x: force.x * agility + 256, y: force.y * agility + 256 }.shifted(9);
    // One who stands, or has to go back, turns on the spot.
    let is_under_way =
        zero.lt(lanes.load(&walk.speed[lane..])) & zero.lt(before.halves_dot(desired));
    let heading = WideVec2::halves(before).plus(change).if_else(is_under_way, force).polar().0;
    heading.packed().store(&mut walk.heading[lane..]);

    // In counterflow it brushes past where it can, since one who stands blocks a lane.
    let is_opposed = lanes.load(&sums.is_opposed[lane..]);
    let push = WideVec2::load(lanes, &sums.repulsion, lane).polar().0;
    (heading.along(push).lt(is_opposed.select(zero.splat(-UNIT / 4 * 3), zero.splat(-UNIT / 4))))
        .store(&mut walk.is_pushed_back[lane..]);
}

/// Equation 3, and the λ of equation 10.
#[inline(always)]
pub(super) fn velocity<L: Lanes>(
    lanes: L,
    lane: usize,
    view: &ViewParams,
    sums: &ForceSums,
    walk: &WalkState,
) -> WideVec2<L> {
    let zero = lanes.splat(0);
    let speed = lanes.load(&walk.speed[lane..]) & lanes.load(&walk.is_free[lane..]);
    let mut own = WideVec2::halves(lanes.load(&walk.heading[lane..])).times(speed);
    let detour = WideVec2::load(lanes, &sums.detour, lane);
    let has_detour = !(detour.x | detour.y).equals(zero);
    if has_detour.any() {
        own = own.plus(detour.polar().0.times(speed)).shifted(1).if_else(has_detour, own);
    }
    let (bodies, walls) = (
        WideVec2::load(lanes, &sums.repulsion, lane),
        WideVec2::load(lanes, &walk.from_walls, lane),
    );
    let lessened = WideVec2 { x: bodies.x * 77 + 128, y: bodies.y * 77 + 128 }.shifted(8);
    let repulsion = WideVec2::load(lanes, &sums.shove, lane).if_else(
        lanes.load(&walk.stands[lane..]),
        bodies.if_else((walls.x | walls.y).equals(zero), walls.plus(lessened)),
    );
    own.plus(repulsion).capped(lanes.load(&view.top_speed[lane..]))
}
