//! Holding one step to the walls and fences near its body.

use crate::base::geometry::Point;
use crate::map::{Clearance, Terrain};
use crate::spatial::{Body, WallPlane};
use crate::state::{ActiveBehaviors, State};

/// Projects `step` so that the body's centre stays at its soft clearance from each wall. Returns
/// whether the step changed.
#[inline]
pub(super) fn slide_along(walls: &[WallPlane], body: &Body, step: &mut Point) -> bool {
    let mut moved = false;
    for plane in walls {
        let room = (plane.distance - Clearance::of(body.radius).soft()).max(-body.max_step);
        let excess = -plane.normal.along(*step) - room;
        if excess > 2 {
            *step += plane.normal.times(excess);
            moved = true;
        }
    }
    moved
}

/// Shortens `step`, keeping its direction, so that the body's centre does not close in on any wall
/// beyond its hard clearance.
#[inline]
pub(super) fn trim_at(walls: &[WallPlane], body: &Body, step: &mut Point) {
    let hard = Clearance::of(body.radius).hard();
    for plane in walls {
        let (closing, room) = (-plane.normal.along(*step), (plane.distance - hard).max(0));
        if closing > room {
            *step = step.scaled(room, closing);
        }
    }
}

/// Whether `step` would cross a fence that binds the agent. An agent that is easing out of an
/// overlap is exempt.
#[inline]
pub(super) fn is_stopped_by_fence(
    terrain: &Terrain,
    state: &State,
    row: usize,
    step: Point,
) -> bool {
    let from = state.agents.position[row];
    step != Point::ZERO
        && state.agents.grace[row] == 0
        && ActiveBehaviors::of(state, row).is_fenced(terrain.zones(), from, from + step)
}
