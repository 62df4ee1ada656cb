//! Those of [`Model::None`](crate::Model::None) have no neighbours and no pairs. They walk as they wish,
//! and only walls and fences hold them.

use alloc::vec::Vec;

use super::{SLIDING_ROUNDS, is_stopped_by_fence, slide_along, trim_at};
use crate::execution::{fit, in_lanes};
use crate::geometry::{METRE, Point, Rect};
use crate::navigation::{Manner, Wish};
use crate::neighbors::{WallFinder, body};
use crate::setup::Setup;
use crate::state::State;
use crate::steering::{Around, Choice, limit, turn_toward};

#[derive(Debug, Default)]
pub(crate) struct Ghosts {
    walls: WallFinder,
    /// For each row. Nobody moves until all have chosen.
    steps: Vec<Option<Point>>,
}

impl Ghosts {
    /// Finds their steps. The crowd is everybody else.
    pub fn steer(
        &mut self,
        around @ (setup, terrain, _, workers): Around<'_>,
        choice: &mut Choice,
        wishes: &mut [Wish],
        state: &mut State,
    ) {
        let agents = &mut state.agents;
        fit(&mut self.steps, wishes.len());
        let (clock, swing, bands) = (setup.clock, setup.repertoire.swing, agents.band.values());
        let bodies = agents.facing.iter_mut().zip(agents.velocity.iter().zip(&*agents.profile));
        let each = self.steps.iter_mut().zip(&mut *wishes).zip(bodies).enumerate();
        for (row, ((step, wish), (facing, (&before, &profile)))) in each {
            let band = bands.get(row).copied().unwrap_or(0);
            if wish.manner == Manner::Asleep || !setup.is_ghost_in(profile, band) {
                *step = None;
                continue;
            }
            let before = (before, *facing);
            if wish.pace != 0 {
                *facing = turn_toward(*facing, wish.heading, swing);
            }
            let mut velocity = wish.velocity();
            if setup.has_limits {
                limit(setup.traits(profile), before, (&mut velocity, facing), wish);
            }
            *step = Some(clock.step(velocity));
        }

        let all = in_lanes!(workers, _lanes => Rect::around(agents.position.iter().copied()));
        let has_walls = terrain.may_have_walls_in(all.grown(8 * METRE));
        let (has_motions, has_roles) =
            (Choice::is_needed(setup, state), state.agents.roles.is_used());
        if !(has_walls || has_motions || has_roles) {
            return;
        }
        for (row, (step, wish)) in self.steps.iter_mut().zip(wishes).enumerate() {
            let Some(step) = step else { continue };
            if has_motions {
                choice.act(around, (row, wish.model, wish), step, state);
            }
            let body = body(setup, &state.agents, wish, row);
            let walls =
                self.walls.around(state.agents.position[row], body.radius + body.stride, terrain);
            if !walls.is_empty() {
                (0..SLIDING_ROUNDS).all(|_| slide_along(walls, &body, step));
                *step = step.capped(body.stride);
                trim_at(walls, &body, step);
            }
            if has_roles && is_stopped_by_fence(terrain, state, row, *step) {
                *step = Point::ZERO;
            }
        }
    }

    pub fn advance(&self, setup: &Setup, state: &mut State) {
        let (positions, velocities) =
            (&mut state.agents.position[..], &mut state.agents.velocity[..]);
        for ((step, position), velocity) in self.steps.iter().zip(positions).zip(velocities) {
            if let Some(step) = *step {
                (*position, *velocity) = (*position + step, setup.clock.velocity(step));
            }
        }
    }
}
