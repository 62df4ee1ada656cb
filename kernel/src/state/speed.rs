//! An agent's speed, with the factors that panic and the ground put on it.

use super::Agents;
use super::context::TickContext;
use super::setup::{Setup, scale_speed};
use crate::base::math::Fx;

/// An agent's speed, with its panic and on the ground that it is on.
#[inline]
pub(crate) fn speed_here(context: TickContext<'_>, agents: &Agents, row: usize) -> i32 {
    let factor = context.terrain.zones().speed_factor(agents.position[row]);
    scale_speed(hurried(context.setup, agents, row), factor)
}

/// An agent's speed, with what panic adds to it.
#[inline]
pub(crate) fn hurried(setup: &Setup, agents: &Agents, row: usize) -> i32 {
    match agents.panic.get(row).level() {
        0 => agents.speed[row],
        level => {
            let gain = (setup.temper(agents.profile[row]).panic_speed - Fx::ONE).to_bits();
            agents.speed[row]
                + ((i64::from(agents.speed[row]) * i64::from(gain) * i64::from(level)) >> 30) as i32
        }
    }
}
