//! An agent's body for one tick, made from its state and its preferred motion.

use super::preferred::PreferredMotion;
use crate::spatial::{Body, MoveMode};
use crate::state::{Agents, Setup};

#[inline(always)]
pub(crate) fn stride(setup: &Setup, agents: &Agents, body: &Body, top_speed: i32) -> i32 {
    // A tenth more than its own speed is left for sliding past others.
    let (row, mut speed) = (body.agent as usize, top_speed + (top_speed as u32 / 10) as i32);
    if setup.has_limits
        && setup.traits(body.profile).acceleration.is_some()
        && body.manner != MoveMode::Asleep
    {
        speed = speed.max(agents.velocity[row].length() - 256);
    }
    if agents.grace[row] != 0 {
        speed = speed.max(2 * body.radius);
    }
    setup.clock.per_tick(speed)
}

#[inline(always)]
pub(crate) fn body_of(setup: &Setup, agents: &Agents, wish: &PreferredMotion, row: usize) -> Body {
    let (radius, profile, PreferredMotion { manner, model, .. }) =
        (agents.radius[row], agents.profile[row], *wish);
    let body = Body { agent: row as u32, radius, stride: 0, profile, manner, model };
    Body { stride: stride(setup, agents, &body, wish.top_speed), ..body }
}
