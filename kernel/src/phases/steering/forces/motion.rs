//! From the forces on the walkers of a batch to their headings and velocities.
//!
//! Velocities are in 1/1024 m/s.

use super::perception::{ForceSums, ViewParams};
use crate::base::geometry::UNIT;
use crate::base::lanes::{Batch, Lanes, WideVec2};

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
    outlook: &ViewParams,
    percepts: &ForceSums,
    strides: &mut WalkState,
) {
    let (zero, wished) = (lanes.splat(0), lanes.load(&outlook.heading[lane..]));
    let (before, agility) =
        (lanes.load(&strides.heading[lane..]), lanes.load(&strides.agility[lane..]));
    let avoidance = WideVec2::load(lanes, &percepts.avoidance, lane)
        .capped(lanes.load(&strides.caution[lane..]));
    let force = WideVec2::halves(wished).plus(WideVec2::load(lanes, &strides.along_walls, lane));
    let force = WideVec2 {
        x: (force.x + (avoidance.x << 2)).bounded(8 * UNIT),
        y: (force.y + (avoidance.y << 2)).bounded(8 * UNIT),
    };
    let change = WideVec2 { x: force.x * agility + 256, y: force.y * agility + 256 }.shifted(9);
    // One who stands, or has to go back, turns on the spot.
    let is_under_way =
        zero.below(lanes.load(&strides.speed[lane..])) & zero.below(before.halves_dot(wished));
    let heading = WideVec2::halves(before).plus(change).or_else(is_under_way, force).polar().0;
    heading.packed().store(&mut strides.heading[lane..]);

    // In counterflow it brushes past where it can, since one who stands blocks a lane.
    let is_opposed = lanes.load(&percepts.is_opposed[lane..]);
    let push = WideVec2::load(lanes, &percepts.repulsion, lane).polar().0;
    (heading.along(push).below(is_opposed.pick(zero.splat(-UNIT / 4 * 3), zero.splat(-UNIT / 4))))
        .store(&mut strides.is_pushed_back[lane..]);
}

/// Equation 3, and the λ of equation 10.
#[inline(always)]
pub(super) fn velocity<L: Lanes>(
    lanes: L,
    lane: usize,
    outlook: &ViewParams,
    percepts: &ForceSums,
    strides: &WalkState,
) -> WideVec2<L> {
    let zero = lanes.splat(0);
    let speed = lanes.load(&strides.speed[lane..]) & lanes.load(&strides.is_free[lane..]);
    let mut own = WideVec2::halves(lanes.load(&strides.heading[lane..])).times(speed);
    let detour = WideVec2::load(lanes, &percepts.detour, lane);
    let has_detour = !(detour.x | detour.y).equals(zero);
    if has_detour.any() {
        own = own.plus(detour.polar().0.times(speed)).shifted(1).or_else(has_detour, own);
    }
    let (bodies, walls) = (
        WideVec2::load(lanes, &percepts.repulsion, lane),
        WideVec2::load(lanes, &strides.from_walls, lane),
    );
    let lessened = WideVec2 { x: bodies.x * 77 + 128, y: bodies.y * 77 + 128 }.shifted(8);
    let repulsion = WideVec2::load(lanes, &percepts.shove, lane).or_else(
        lanes.load(&strides.stands[lane..]),
        bodies.or_else((walls.x | walls.y).equals(zero), walls.plus(lessened)),
    );
    own.plus(repulsion).capped(lanes.load(&outlook.top_speed[lane..]))
}
