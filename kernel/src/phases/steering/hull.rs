//! Steering a hull: a body with a turn rate, which moves only along the way that it faces.

use super::kinematics::Kinematics;
use crate::base::clock::Clock;
use crate::base::geometry::{Point, Unit, turn_toward};
use crate::base::units::{Fraction, Speed};
use crate::phases::shared::PreferredMotion;
use crate::state::{CompiledProfile, Helm};

/// The motion of a hull that turns by at most `turn` toward the velocity `wanted`.
pub(super) fn steer_hull(
    clock: Clock,
    compiled: &CompiledProfile,
    turn: Unit,
    before: Kinematics,
    wanted: Point,
    preferred: &PreferredMotion,
) -> Kinematics {
    let (heading, speed) = wanted.polar();
    let backs_up = backs_up(compiled, before.facing, heading, preferred);
    let (aim, speed) =
        if backs_up { (-heading, -speed.min(compiled.reverse_speed)) } else { (heading, speed) };
    let (facing, helm) =
        if speed == 0 { (before.facing, before.helm) } else { steady(clock, before, aim, turn) };
    // The speed falls to zero at 60° off the wanted heading, so the agent cannot circle its goal.
    let share = (facing.cos(aim) * 2 - Fraction::ONE).clamp(Fraction::ZERO, Fraction::ONE);
    let wanted = ((i64::from(speed) * i64::from(share.0)) >> 14) as Speed;
    let before = match facing.along(before.velocity) {
        1.. => before.velocity.length(),
        _ => -before.velocity.length().min(compiled.reverse_speed),
    };
    let speed =
        compiled.acceleration.map_or(wanted, |limit| wanted.clamp(before - limit, before + limit));
    Kinematics { velocity: facing.times(speed), facing, helm }
}

/// Whether a hull goes toward `heading` backward. It does if that is behind it, and either its route leads
/// ahead, or backing up to its waypoint takes less time than turning round would.
fn backs_up(
    compiled: &CompiledProfile,
    facing: Unit,
    heading: Unit,
    preferred: &PreferredMotion,
) -> bool {
    let behind = -facing.cos(heading).0;
    if compiled.reverse_speed == 0 || behind <= 0 {
        return false;
    }
    // Both are in 1/65,536 s. The cosine stands for the share of a half turn that backing up saves.
    let saved = (i64::from(compiled.half_turn_time) * i64::from(behind)) >> 14;
    let time_at =
        |speed: Speed| (i64::from(preferred.waypoint_range) << 30) / i64::from(speed.max(1));
    let lost = time_at(compiled.reverse_speed) - time_at(preferred.top_speed);
    facing.cos(preferred.heading) > Fraction::ZERO
        || (lost < saved && preferred.waypoint_range != u8::MAX)
}

fn steady(_clock: Clock, before: Kinematics, aim: Unit, turn: Unit) -> (Unit, Helm) {
    (turn_toward(before.facing, aim, turn), before.helm)
}
