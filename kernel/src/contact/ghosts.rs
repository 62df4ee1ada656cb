//! Those of [`Model::None`](crate::Model::None) have no neighbours and no pairs. They walk as they wish,
//! and only walls and fences hold them.

use alloc::vec::Vec;

use super::{SLIDING_ROUNDS, is_stopped_by_fence, slide_along, trim_at};
use crate::geometry::{METRE, Point, Rect};
use crate::navigation::{Manner, Wish};
use crate::neighbors::{Crowd, WallFinder, body};
use crate::setup::Setup;
use crate::state::State;
use crate::steering::{Choice, limit, turn_toward};
use crate::terrain::Terrain;

#[derive(Debug, Default)]
pub(crate) struct Ghosts {
    walls: WallFinder,
    /// For each row. Nobody moves until all have chosen.
    steps: Vec<Option<Point>>,
}

impl Ghosts {
    /// Finds their steps. `crowd` is everybody else.
    pub fn steer(
        &mut self,
        (setup, terrain, crowd): (&Setup, &Terrain, &Crowd),
        choice: &mut Choice,
        wishes: &mut [Wish],
        state: &mut State,
    ) {
        let agents = &mut state.agents;
        self.steps.clear();
        self.steps.extend((0..wishes.len()).map(|row| {
            (wishes[row].manner != Manner::Asleep && setup.is_ghost(agents, row))
                .then_some(Point::ZERO)
        }));
        let moving = self
            .steps
            .iter_mut()
            .zip(&mut *wishes)
            .zip(agents.facing.iter_mut().zip(agents.velocity.iter().zip(&*agents.profile)));
        for ((step, wish), (facing, (&velocity, &profile))) in moving {
            let Some(step) = step else { continue };
            let (before, mut velocity) = ((velocity, *facing), wish.velocity());
            if wish.pace != 0 && *facing != wish.heading {
                *facing = turn_toward(*facing, wish.heading, setup.repertoire.swing);
            }
            limit(setup.traits(profile), before, (&mut velocity, facing), wish);
            *step = setup.clock.step(velocity);
        }

        let has_walls = terrain
            .may_have_walls_in(Rect::around(agents.position.iter().copied()).grown(8 * METRE));
        let (has_motions, has_roles) =
            (Choice::is_needed(setup, state), state.agents.roles.is_used());
        if !(has_walls || has_motions || has_roles) {
            return;
        }
        for (row, (step, wish)) in self.steps.iter_mut().zip(wishes).enumerate() {
            let Some(step) = step else { continue };
            if has_motions {
                choice.act((setup, terrain, crowd), (row, wish), step, state);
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
