//! An agent's speed, with the factors that panic and the ground put on it.

use super::Agents;
use super::context::TickContext;
use super::setup::{Setup, scale_speed};
use crate::base::math::Fx;
use crate::base::units::{Fraction, Speed};

/// An agent's speed, scaled by its panic and by the ground that it stands on. Motions are scaled
/// by this. Route following works out its own, which situations and groups also scale.
#[inline]
pub(crate) fn speed_here(context: TickContext<'_>, agents: &Agents, row: usize) -> Speed {
    let factor = context.speed_factor(agents.profile[row], agents.position[row])
        * context.ramp_factor(agents, row);
    scale_speed(speed_in_panic(context.setup, agents, row), factor)
}

/// An agent's speed, with what panic adds to it.
#[inline]
pub(crate) fn speed_in_panic(setup: &Setup, agents: &Agents, row: usize) -> Speed {
    match agents.panic.get(row).level() {
        Fraction::ZERO => agents.speed[row],
        Fraction(level) => {
            let gain = (setup.temper(agents.profile[row]).panic_speed - Fx::ONE).to_bits();
            agents.speed[row]
                + ((i64::from(agents.speed[row]) * i64::from(gain) * i64::from(level)) >> 30) as i32
        }
    }
}
