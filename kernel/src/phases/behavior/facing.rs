//! Turning agents that stand.

use crate::base::geometry::{Point, Unit, turn_toward};
use crate::state::{Agents, NavFlags, Setup};

/// Turns an agent toward `direction` for one tick: at its turn rate, or else at 540° a second.
pub(super) fn turn_on_the_spot(setup: &Setup, agents: &mut Agents, row: usize, direction: Unit) {
    let turn = setup.profile(agents.profile[row]).turn.unwrap_or(setup.motion_table.ghost_turn);
    if direction != Unit::NONE {
        agents.facing.set(row, turn_toward(agents.facing[row], direction, turn));
    }
}

/// Turns the agents that were told to face some way, and have come to stand.
pub(super) fn turn_to_gazes(setup: &Setup, agents: &mut Agents) {
    for row in 0..agents.gaze.values().len() {
        let gaze = agents.gaze.get(row);
        let stands = || {
            (agents.is(row, NavFlags::SETTLED)
                || !agents.order[row].has_goal()
                || agents.is_firm(row))
                && agents.velocity[row] == Point::ZERO
                && !agents.is(row, NavFlags::YIELDING | NavFlags::BLOCKED)
                && !agents.is_down(row)
        };
        if gaze != Unit::NONE && stands() {
            turn_on_the_spot(setup, agents, row, gaze);
            // An agent in range of a target faces that instead.
            if agents.facing[row] == gaze || agents.approach.get(row).is_some() {
                agents.gaze.set(row, Unit::NONE);
            }
        }
    }
    agents.gaze.prune();
}
