//! Steering a hull: a body with a turn rate, which moves only along the way that it faces.

use super::kinematics::Kinematics;
use crate::base::clock::Clock;
use crate::base::geometry::{Point, Unit, turn_toward};
use crate::base::units::{Fraction, Speed};
use crate::phases::shared::PreferredMotion;
use crate::spatial::MoveMode;
use crate::state::{Agents, CompiledProfile, HINDERED, Helm, Order};

/// A hull that has begun to turn one way does not turn the other way for this long, in milliseconds.
const STEADY_MS: i32 = 2000;
/// The cosine of 4°. A hull does not change its way of turning for less.
const ON_COURSE: Fraction = Fraction(16_344);
/// The cosine of 20°. A hull that nobody hinders follows a bend of its route at once if it is sharper.
const BEND: Fraction = Fraction(15_396);

/// The helm with which the agent at `row` starts this tick. `None` if it is driven, and so turns as it is told.
#[inline]
pub(super) fn helm_of(agents: &Agents, row: usize, preferred: &PreferredMotion) -> Option<Helm> {
    let helm = agents.helm.get(row);
    let follows_bend = || {
        agents.frustration[row] <= HINDERED / 4
            && preferred.mode == MoveMode::Avoiding
            && agents.facing[row].cos(preferred.heading).abs() < BEND
    };
    let ticks = if helm.ticks == 0 || follows_bend() { 0 } else { helm.ticks - 1 };
    (!matches!(agents.order[row], Order::Drive { .. })).then_some(Helm { ticks, ..helm })
}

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
    let (way, aim, speed) = if backs_up(compiled, before.facing, heading, preferred) {
        (-heading, -heading, -speed.min(compiled.reverse_speed))
    } else {
        // In a crowd the wanted velocity swings from tick to tick, so the bow keeps nearer to the route.
        (heading, (wanted + preferred.velocity().scaled(2, 1)).direction(), speed)
    };
    let (facing, helm) = if speed == 0 || aim == Unit::NONE {
        (before.facing, before.helm)
    } else {
        turn_steadily(clock, before, aim, turn)
    };
    // The speed falls to zero at 60° off the wanted heading, so the agent cannot circle its goal.
    let share = (facing.cos(way) * 2 - Fraction::ONE).clamp(Fraction::ZERO, Fraction::ONE);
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

/// Turns toward `aim`, unless that would change the way of turning too soon, or for too little.
fn turn_steadily(clock: Clock, before: Kinematics, aim: Unit, turn: Unit) -> (Unit, Option<Helm>) {
    let (facing, is_left) = (before.facing, before.facing.sin(aim) > Fraction::ZERO);
    let helm = match before.helm {
        Some(helm) if helm.is_left != is_left => {
            if helm.ticks != 0 || facing.cos(aim) > ON_COURSE {
                return (facing, Some(helm));
            }
            Some(Helm { is_left, ticks: clock.ticks_in_ms(STEADY_MS) as u8 })
        }
        helm => helm,
    };
    (turn_toward(facing, aim, turn), helm)
}
