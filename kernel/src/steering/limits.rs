//! Acceleration and turn limits, and the facing.

use crate::geometry::{Point, UNIT, Unit};
use crate::setup::{Clock, Traits};

/// What is left of the velocity `wanted` under the profile's limits, and the facing after it.
#[inline]
pub(super) fn limit(
    traits: &Traits,
    clock: Clock,
    (velocity, facing): (Point, Unit),
    wanted: Point,
    top_speed: i32,
) -> (Point, Unit) {
    let accelerate = |wanted: Point| {
        traits.acceleration.map_or(wanted, |limit| velocity + (wanted - velocity).capped(limit))
    };
    let Some(turn) = traits.turn else {
        let velocity = accelerate(wanted);
        return (velocity, trail(facing, velocity, top_speed, clock));
    };
    let (heading, speed) = wanted.polar();
    let facing = match facing.left().cos(heading) {
        _ if speed == 0 => facing,
        side if is_within(facing.cos(heading), side, turn) => heading,
        1.. => facing.turned(turn),
        _ => facing.turned(Unit { x: turn.x, y: -turn.y }),
    };
    // It stands at 60° off and beyond, so it cannot circle its goal.
    let share = (2 * facing.cos(heading) - UNIT).clamp(0, UNIT);
    let (wanted, before) =
        (((i64::from(speed) * i64::from(share)) >> 14) as i32, facing.along(velocity).max(0));
    let speed =
        traits.acceleration.map_or(wanted, |limit| wanted.clamp(before - limit, before + limit));
    (facing.times(speed), facing)
}

/// Whether the angle with this cosine and sine is at most `limit`, either way.
fn is_within(cos: i32, sin: i32, limit: Unit) -> bool {
    cos * i32::from(limit.y) >= sin.abs() * i32::from(limit.x) && cos >= i32::from(limit.x) - 2
}

/// Draws the facing after the velocity: within a quarter of a second at full speed, and hardly at
/// all when the agent only shuffles.
#[inline]
fn trail(facing: Unit, velocity: Point, top_speed: i32, clock: Clock) -> Unit {
    let pull = clock.step(Point::new(velocity.x * 8, velocity.y * 8));
    if pull == Point::ZERO {
        return facing;
    }
    // A pull from straight behind would never turn it.
    let ahead = facing.along(pull);
    let nudge = if ahead < 0 && facing.left().along(pull).abs() < -ahead / 4 {
        facing.left().times(ahead)
    } else {
        Point::ZERO
    };
    (facing.times(top_speed.max(1 << 12)) + pull + nudge).direction()
}
