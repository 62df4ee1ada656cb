//! Steering for ghosts: the agents of [`Model::None`](crate::Model::None), which pass through
//! others.

use alloc::vec::Vec;

use super::kinematics::{Kinematics, limit};
use crate::base::execution::resize_buffer;
use crate::base::geometry::{Point, turn_toward};
use crate::phases::shared::PreferredMotion;
use crate::spatial::MoveMode;
use crate::state::{Agents, Setup};

/// Fills `steps`, by row. A ghost has no neighbours, so it takes its preferred velocity, within its
/// limits.
pub(super) fn steer_ghosts(
    setup: &Setup,
    agents: &mut Agents,
    preferences: &mut [PreferredMotion],
    steps: &mut Vec<Option<Point>>,
) {
    resize_buffer(steps, preferences.len());
    let (clock, ghost_turn, detail_bands) =
        (setup.clock, setup.motion_table.ghost_turn, agents.band.values());
    let bodies = agents.facing.iter_mut().zip(agents.velocity.iter().zip(&*agents.profile));
    let each = steps.iter_mut().zip(preferences).zip(bodies).enumerate();
    for (row, ((step, preferred), (facing, (&velocity, &profile)))) in each {
        let detail_band = detail_bands.get(row).copied().unwrap_or(0);
        if preferred.mode == MoveMode::Asleep || !setup.is_ghost_in(profile, detail_band) {
            *step = None;
            continue;
        }
        let before = Kinematics { velocity, facing: *facing, helm: None };
        let mut chosen = Kinematics { velocity: preferred.velocity(), ..before };
        if preferred.pace != 0 {
            chosen.facing = turn_toward(before.facing, preferred.heading, ghost_turn);
        }
        if setup.has_limits {
            chosen = limit(clock, setup.profile(profile), before, chosen, preferred);
        }
        (*step, *facing) = (Some(clock.step(chosen.velocity)), chosen.facing);
    }
}
