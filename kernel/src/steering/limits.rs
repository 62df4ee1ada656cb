//! Turn limits, and the facing.

use super::intent::Intent;
use crate::geometry::{Point, UNIT, Unit};
use crate::lanes::{Inverse, Lanes, Pair};
use crate::navigation::Wish;
use crate::setup::{Clock, Traits};

/// Holds a new velocity and facing to an agent's limits, given those `before`. What that costs comes off
/// its wish, so that it does not feel hindered by it.
#[inline(always)]
pub(crate) fn limit(
    traits: &Traits,
    before: (Point, Unit),
    (velocity, facing): (&mut Point, &mut Unit),
    wish: &mut Wish,
) {
    let wanted = *velocity;
    match (traits.turn, traits.acceleration) {
        (None, None) => return,
        (None, Some(limit)) => *velocity = before.0 + (wanted - before.0).capped(limit),
        (Some(limit), acceleration) => {
            (*velocity, *facing) = turn(limit, acceleration, before, wanted)
        }
    }
    wish.pace = (wish.pace - wish.heading.along(wanted - *velocity).max(0)).max(0);
}

/// The velocity and the facing of an agent that turns by at most `turn` toward the velocity
/// `wanted`, and only moves the way it faces.
fn turn(
    turn: Unit,
    acceleration: Option<i32>,
    (velocity, facing): (Point, Unit),
    wanted: Point,
) -> (Point, Unit) {
    let (heading, speed) = wanted.polar();
    let facing = if speed == 0 { facing } else { turn_toward(facing, heading, turn) };
    // It stands at 60° off and beyond, so it cannot circle its goal.
    let share = (2 * facing.cos(heading) - UNIT).clamp(0, UNIT);
    let (wanted, before) = (
        ((i64::from(speed) * i64::from(share)) >> 14) as i32,
        if facing.along(velocity) > 0 { velocity.length() } else { 0 },
    );
    let speed = acceleration.map_or(wanted, |limit| wanted.clamp(before - limit, before + limit));
    (facing.times(speed), facing)
}

/// `facing`, turned by at most `turn` toward `heading`.
#[inline]
pub(crate) fn turn_toward(facing: Unit, heading: Unit, turn: Unit) -> Unit {
    // Mostly it faces well within a turn of its heading already.
    let cos = facing.cos(heading);
    if cos > i32::from(turn.x) + 8 {
        return heading;
    }
    match facing.left().cos(heading) {
        side if is_within(cos, side, turn) => heading,
        1.. => facing.turned(turn),
        _ => facing.turned(Unit { x: turn.x, y: -turn.y }),
    }
}

/// Whether the angle with this cosine and sine is at most `limit`, either way.
fn is_within(cos: i32, sin: i32, limit: Unit) -> bool {
    cos * i32::from(limit.y) >= sin.abs() * i32::from(limit.x) && cos >= i32::from(limit.x) - 2
}

/// Draws the facing after the velocity: within a quarter of a second at full speed, and hardly at
/// all when the agent only shuffles.
#[inline(always)]
pub(super) fn trail<L: Lanes>(intent: &Intent<L>, velocity: Pair<L>, clock: Clock) -> Pair<L> {
    let (zero, facing) = (velocity.x.splat(0), intent.facing);
    let rate = 2048 / clock.rate;
    let pull = Pair {
        x: (intent.slowness.divide(facing.along(velocity)) * rate) >> 8,
        y: (intent.slowness.divide(facing.left().along(velocity)) * rate) >> 8,
    };
    // A pull from straight behind would never turn it.
    let aside = pull.y.magnitude().below(-pull.x >> 2).pick(pull.x, pull.y);
    let turned = facing.frame(Pair { x: pull.x + UNIT, y: aside });
    let turned = Inverse::of_root(turned.x * turned.x + turned.y * turned.y).direction(turned);
    facing.or_else(aside.magnitude().below(zero.splat(4)), turned)
}
