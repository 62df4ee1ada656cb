//! From the forces on the agents of a batch to their headings and velocities.
//!
//! Velocities are in 1/1024 m/s.

use super::perception::{ForceSums, ViewParams};
use crate::base::lanes::{Batch, Lanes, WideVec2};
use crate::base::units::UNIT;

/// How each lane's agent walks. The flags are masks.
#[derive(Default)]
pub(super) struct WalkState {
    /// The direction of walking, from the steering memory, [packed](WideVec2::packed).
    pub heading: Batch,
    pub speed: Batch,
    /// The share of the total force that is added to the heading in a tick, in 1/512.
    pub agility: Batch,
    /// The cap on the length of [`ForceSums::avoidance`], in which the attractor, the pull toward
    /// the waypoint, is a quarter of [`UNIT`] long.
    pub max_avoidance: Batch,
    /// The sum of the tangents to walls, each [`UNIT`] long.
    pub along_walls: [Batch; 2],
    /// The repulsion from walls, as a velocity.
    pub from_walls: [Batch; 2],
    /// Whether the neighbours' repulsion opposes the heading.
    pub is_pushed_back: Batch,
    /// Whether the stopping or the waiting rule makes the agent stand.
    pub stands: Batch,
    /// Whether the agent takes its own step. One that is pushed back does not, unless it has
    /// stalled, but its `speed` still builds up.
    pub takes_step: Batch,
}

/// Turns the headings of the lanes from `lane` on by the forces (equations 1 and 2), and sets
/// `is_pushed_back`.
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
    let avoidance = WideVec2::load(lanes, &sums.avoidance, lane)
        .capped(lanes.load(&walk.max_avoidance[lane..]));
    let force = WideVec2::halves(desired).plus(WideVec2::load(lanes, &walk.along_walls, lane));
    let force = WideVec2 {
        x: (force.x + (avoidance.x << 2)).clamp_abs(8 * UNIT),
        y: (force.y + (avoidance.y << 2)).clamp_abs(8 * UNIT),
    };
    let change = WideVec2 { x: force.x * agility + 256, y: force.y * agility + 256 }.shifted(9);
    // An agent that stands, or has to go back, turns on the spot.
    let is_under_way =
        zero.lt(lanes.load(&walk.speed[lane..])) & zero.lt(before.halves_dot(desired));
    let heading = WideVec2::halves(before).plus(change).if_else(is_under_way, force).polar().0;
    heading.packed().store(&mut walk.heading[lane..]);

    // In counterflow only a more direct push counts, since a standing agent blocks its stream.
    let is_opposed = lanes.load(&sums.is_opposed[lane..]);
    let push = WideVec2::load(lanes, &sums.repulsion, lane).polar().0;
    (heading.along(push).lt(is_opposed.select(zero.splat(-UNIT / 4 * 3), zero.splat(-UNIT / 4))))
        .store(&mut walk.is_pushed_back[lane..]);
}

/// The velocities of the lanes from `lane` on: the agent's own step plus repulsion (equation 3).
#[inline(always)]
pub(super) fn velocity<L: Lanes>(
    lanes: L,
    lane: usize,
    view: &ViewParams,
    sums: &ForceSums,
    walk: &WalkState,
) -> WideVec2<L> {
    let zero = lanes.splat(0);
    let speed = lanes.load(&walk.speed[lane..]) & lanes.load(&walk.takes_step[lane..]);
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
    // Beside a repelling wall, repulsion from bodies is scaled by the λ of equation 10, 0.3.
    let lessened = WideVec2 { x: bodies.x * 77 + 128, y: bodies.y * 77 + 128 }.shifted(8);
    let repulsion = WideVec2::load(lanes, &sums.shove, lane).if_else(
        lanes.load(&walk.stands[lane..]),
        bodies.if_else((walls.x | walls.y).equals(zero), walls.plus(lessened)),
    );
    own.plus(repulsion).capped(lanes.load(&view.top_speed[lane..]))
}
