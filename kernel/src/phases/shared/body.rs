//! An agent's body for one tick, made from its state and its preferred motion.

use super::preferred::PreferredMotion;
use crate::base::units::{Length, Speed};
use crate::spatial::{Body, MoveMode};
use crate::state::{Agents, Setup};

/// A tenth more than the top speed, which leaves room for sliding past other bodies.
#[inline(always)]
pub(crate) fn sliding_speed(top_speed: Speed) -> Speed {
    top_speed + (top_speed as u32 / 10) as i32
}

/// The farthest that `body` may move in this tick. An agent with limited acceleration may keep its
/// current speed, and one that is easing out of an overlap may move two radii a second.
#[inline(always)]
pub(crate) fn max_step(setup: &Setup, agents: &Agents, body: &Body, top_speed: Speed) -> Length {
    let (row, mut speed) = (body.agent as usize, sliding_speed(top_speed));
    if setup.has_limits
        && setup.profile(body.profile).acceleration.is_some()
        && body.mode != MoveMode::Asleep
    {
        // It may still be braking from a higher speed. Taking off 4 mm/s keeps rounding from raising
        // that speed tick by tick.
        speed = speed.max(agents.velocity[row].length() - 256);
    }
    if agents.grace[row] != 0 {
        speed = speed.max(2 * body.radius);
    }
    setup.clock.per_tick(speed)
}

/// The body of the agent at `row`, for agents that are not in the neighbour grid.
#[inline(always)]
pub(crate) fn body_of(
    setup: &Setup,
    agents: &Agents,
    preferred: &PreferredMotion,
    row: usize,
) -> Body {
    let (radius, profile, PreferredMotion { mode, model, .. }) =
        (agents.radius[row], agents.profile[row], *preferred);
    let body = Body { agent: row as u32, radius, max_step: 0, profile, mode, model };
    Body { max_step: max_step(setup, agents, &body, preferred.top_speed), ..body }
}
