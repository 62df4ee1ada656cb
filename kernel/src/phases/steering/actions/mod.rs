//! Steering by actions: Sung, Gleicher and Chenney, *Scalable Behaviors for Crowd Simulation*,
//! section 4.

mod choice;
mod odds;
mod room;

pub(crate) use choice::MotionChoice;

use crate::api::{Model, MotionId};
use crate::base::geometry::{CoarseVelocity, Point};
use crate::base::lanes::ones_in;
use crate::base::randomness::{Purpose, id_byte};
use crate::base::units::{Fraction, mm};
use crate::phases::shared::PreferredMotion;
use crate::spatial::{MoveMode, NeighborGrid};
use crate::state::{Agents, MotionState, Setup, State, TickContext};

impl MotionChoice {
    /// Whether any agent may be performing a motion, so that [`act`](Self::act) has to run.
    pub fn is_needed(setup: &Setup, state: &State) -> bool {
        setup.has_actions || state.agents.act.is_used() || state.agents.errand.is_used()
    }

    /// Sets the `step` of an agent that is steered by actions, and chooses its next motion if the
    /// last has ended. For an agent that another model has steered, only updates the motion that it
    /// shows. Runs after the other models.
    #[inline(always)]
    pub fn act(
        &mut self,
        context: TickContext<'_>,
        state: &mut State,
        grid: &NeighborGrid,
        row: usize,
        preferred: &PreferredMotion,
        step: &mut Point,
    ) {
        let setup = context.setup;
        if preferred.model != Model::Actions {
            let shown = if step.within(setup.clock.per_tick(mm(100))) {
                MotionId::STAND
            } else {
                MotionId::WALK
            };
            let shows = setup.model_of(&state.agents, row) == Model::Actions
                && preferred.mode != MoveMode::Fallen;
            return state
                .agents
                .act
                .set(row, if shows { MotionState::shown(shown) } else { MotionState::default() });
        }
        let velocity = match state.agents.act.values().get(row) {
            Some(act) if act.ticks != 0 => act.velocity,
            _ => {
                let next = self.next(context, state, grid, row, preferred);
                *state.agents.act.edit(row) = next;
                next.velocity
            }
        };
        *step = setup.clock.step(velocity.raw());
    }

    /// Advances every acting agent's motion by a tick, and turns its facing, once all have
    /// [acted](Self::act).
    pub fn carry_on(setup: &Setup, preferences: &mut [PreferredMotion], agents: &mut Agents) {
        let is_acting = |preferred: &PreferredMotion| {
            (preferred.model == Model::Actions) & (preferred.mode != MoveMode::Asleep)
        };
        if preferences.iter().any(is_acting) {
            let (acts, facings) =
                (agents.act.edit_all().chunks_mut(32), agents.facing.chunks_mut(32));
            let data_of =
                |act: &MotionState| setup.motion_table.get(act.motion.unwrap_or(MotionId::STAND));
            for ((preferences, acts), facings) in preferences.chunks_mut(32).zip(acts).zip(facings)
            {
                // Many agents walk straight on. A bit mask filters them out without a branch on
                // each.
                let mut others = 0;
                for (preferred, act) in preferences.iter().zip(&mut *acts).rev() {
                    act.ticks -= u16::from(is_acting(preferred));
                    others =
                        (others << 1) | u32::from(is_acting(preferred) & !data_of(act).is_straight);
                }
                for index in ones_in(others) {
                    let (preferred, act, facing) =
                        (&mut preferences[index], &acts[index], &mut facings[index]);
                    let motion_data = data_of(act);
                    *facing = facing.turned(motion_data.turn_in_a_tick);
                    // An agent that stands to turn toward its heading, or to perform for a
                    // situation, prefers a speed of zero, so that it does not count as hindered.
                    let turns = (motion_data.quarters != 0)
                        & (facing.cos(preferred.heading) < Fraction::ONE / 2);
                    let is_meant = turns | motion_data.is_busy(act.ticks + 1);
                    preferred.pace *= i32::from((motion_data.velocity != Point::ZERO) | !is_meant);
                }
            }
        }
        agents.act.prune();
    }

    /// Draws the agent's next motion at random, by weight. If all are vetoed, the agent stands.
    #[inline(never)]
    fn next(
        &mut self,
        context: TickContext<'_>,
        state: &State,
        grid: &NeighborGrid,
        row: usize,
        preferred: &PreferredMotion,
    ) -> MotionState {
        let (setup, agents, id) = (context.setup, &state.agents, state.agents.id[row]);
        let standing = setup.motion_table.get(MotionId::STAND).ticks;
        if agents.act.get(row).motion.is_none() && preferred.mode == MoveMode::Avoiding {
            // The first pause varies by agent, so that agents spawned together do not march in
            // step.
            return MotionState {
                ticks: 1 + ((i32::from(standing) * id_byte(id)) >> 8) as u16,
                ..MotionState::shown(MotionId::STAND)
            };
        }
        self.weigh(context, state, grid, row, preferred);
        let Some(index) =
            setup.random.draws(state.tick, id, Purpose::Motion).weighted(&self.weights)
        else {
            return MotionState { ticks: standing, ..MotionState::shown(MotionId::STAND) };
        };
        let chosen = self.candidates[index];
        let velocity = CoarseVelocity::of(chosen.velocity);
        MotionState {
            motion: Some(chosen.motion),
            ticks: setup.motion_table.get(chosen.motion).ticks,
            velocity,
        }
    }
}
