//! Limits on acceleration and turning, and how the facing follows the velocity.

use super::hull::steer_hull;
use super::intent::Intent;
use crate::base::clock::Clock;
use crate::base::geometry::{Point, Unit};
use crate::base::lanes::{InverseRoot, Lanes, WideVec2};
use crate::base::units::UNIT;
use crate::phases::shared::PreferredMotion;
use crate::state::{CompiledProfile, Helm};

/// Holds the `wanted` velocity and facing to a profile's limits, given those of the tick `before`.
/// The speed that this costs comes off `preferred`, so that the agent does not count as hindered by
/// it.
#[inline(always)]
pub(super) fn limit(
    clock: Clock,
    compiled: &CompiledProfile,
    before: Kinematics,
    wanted: Kinematics,
    preferred: &mut PreferredMotion,
) -> Kinematics {
    let limited = match (compiled.turn, compiled.acceleration) {
        (None, None) => return wanted,
        (None, Some(limit)) => {
            let change = (wanted.velocity - before.velocity).capped(limit);
            Kinematics { velocity: before.velocity + change, ..wanted }
        }
        (Some(limit), _) => steer_hull(clock, compiled, limit, before, wanted.velocity, preferred),
    };
    preferred.pace = (preferred.pace
        - preferred.heading.along(wanted.velocity - limited.velocity).max(0))
    .max(0);
    limited
}

/// Turns the facing toward the velocity: within a quarter of a second at full speed, and hardly at
/// all when the agent only shuffles.
#[inline(always)]
pub(super) fn turn_facing<L: Lanes>(
    intent: &Intent<L>,
    velocity: WideVec2<L>,
    clock: Clock,
) -> WideVec2<L> {
    let (zero, facing) = (velocity.x.splat(0), intent.facing);
    let rate = 2048 / clock.rate;
    let pull = WideVec2 {
        x: (intent.slowness.divide(facing.along(velocity)) * rate) >> 8,
        y: (intent.slowness.divide(facing.left().along(velocity)) * rate) >> 8,
    };
    // A pull from straight behind would never turn the facing, so it is applied sideways.
    let aside = pull.y.abs().lt(-pull.x >> 2).select(pull.x, pull.y);
    let turned = facing.frame(WideVec2 { x: pull.x + UNIT, y: aside });
    let turned =
        InverseRoot::of_square(turned.x * turned.x + turned.y * turned.y).direction(turned);
    facing.if_else(aside.abs().lt(zero.splat(4)), turned)
}

/// An agent's velocity, the direction that it faces, and how it has been turning.
#[derive(Clone, Copy)]
pub(super) struct Kinematics {
    pub velocity: Point,
    pub facing: Unit,
    /// `None` if the agent turns freely.
    pub helm: Option<Helm>,
}
