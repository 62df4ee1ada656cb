//! Contact for ghosts: the agents of [`Model::None`](crate::Model::None). Only walls and fences
//! hold them.

use super::SLIDING_ROUNDS;
use super::walls::{is_stopped_by_fence, slide_along, trim_at};
use crate::base::clock::Clock;
use crate::base::execution::auto_vectorized;
use crate::base::geometry::{Point, Rect};
use crate::phases::shared::{PreferredMotion, body_of};
use crate::spatial::{MAX_WALL_REACH, WallFinder};
use crate::state::{Agents, State, TickContext};

/// Slides and shortens the ghosts' `steps`, which are by row.
pub(super) fn confine_ghosts(
    context: TickContext<'_>,
    state: &State,
    preferences: &[PreferredMotion],
    finder: &mut WallFinder,
    steps: &mut [Option<Point>],
) {
    let (TickContext { setup, terrains, workers, .. }, agents) = (context, &state.agents);
    let bounds = auto_vectorized!(workers, Rect::around(agents.position.iter().copied()));
    let has_fences = agents.roles.is_used();
    if !has_fences && !terrains.may_have_walls_in(bounds.grown(MAX_WALL_REACH)) {
        return;
    }
    for (row, (step, preferred)) in steps.iter_mut().zip(preferences).enumerate() {
        let Some(step) = step else { continue };
        let body = body_of(setup, agents, preferred, row);
        let terrain = terrains.of(body.profile);
        let walls = finder.around(agents.position[row], body.radius + body.max_step, terrain);
        if !walls.is_empty() {
            let confined = |halvings: u32| {
                let mut step = Point::new(step.x >> halvings, step.y >> halvings);
                (0..SLIDING_ROUNDS).all(|_| slide_along(walls, &body, &mut step));
                step = step.capped(body.max_step);
                trim_at(walls, &body, &mut step);
                step
            };
            // A long step can be caught between a wall and the plane of a corner across from it. No
            // steering has kept it from that, so shorter ones are tried.
            let gets_on = |tried: &Point| !tried.within(step.length() / 32);
            *step = (0..4).map(confined).find(gets_on).unwrap_or_else(|| confined(0));
        }
        if has_fences && is_stopped_by_fence(terrain, state, row, *step) {
            *step = Point::ZERO;
        }
    }
}

/// Moves each ghost by its step.
pub(super) fn advance_ghosts(clock: Clock, steps: &[Option<Point>], agents: &mut Agents) {
    let (positions, velocities) = (agents.position.as_mut_slice(), agents.velocity.as_mut_slice());
    for ((step, position), velocity) in steps.iter().zip(positions).zip(velocities) {
        if let Some(step) = *step {
            (*position, *velocity) = (*position + step, clock.velocity(step));
        }
    }
}
