//! Turning a direction at a limited rate.

use super::point::Unit;
use crate::base::units::Fraction;

/// Rotates `facing` toward `heading`, by at most the angle of `turn`.
#[inline(always)]
pub(crate) fn turn_toward(facing: Unit, heading: Unit, turn: Unit) -> Unit {
    // Fast path: `facing` is usually well within one `turn` of `heading` already.
    let Fraction(cos) = facing.cos(heading);
    if cos > i32::from(turn.x) + 8 { heading } else { turn_slowly(facing, heading, turn) }
}

/// The rest of [`turn_toward`], for a heading that may be more than one `turn` off.
#[inline(never)]
fn turn_slowly(facing: Unit, heading: Unit, turn: Unit) -> Unit {
    let Fraction(cos) = facing.cos(heading);
    match facing.sin(heading).0 {
        side if is_within(cos, side, turn) => heading,
        1.. => facing.turned(turn),
        _ => facing.turned(Unit { x: turn.x, y: -turn.y }),
    }
}

/// Whether the angle with this cosine and sine is at most `limit`, either way.
fn is_within(cos: i32, sin: i32, limit: Unit) -> bool {
    cos * i32::from(limit.y) >= sin.abs() * i32::from(limit.x) && cos >= i32::from(limit.x) - 2
}
