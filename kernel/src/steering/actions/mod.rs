//! Steering by actions: Sung, Gleicher and Chenney, *Scalable Behaviors for Crowd Simulation*, section 4.

mod choice;
mod odds;
mod repertoire;
mod room;

pub(crate) use choice::Choice;
pub(crate) use repertoire::Repertoire;

use crate::execution::Workers;
use crate::geometry::{Point, UNIT, mm};
use crate::lanes::ones_in;
use crate::math::Purpose;
use crate::navigation::{Manner, Wish};
use crate::neighbors::Crowd;
use crate::setup::{Setup, share_of};
use crate::state::{Act, Agents, COARSE, State, coarse};
use crate::terrain::Terrain;
use crate::{Model, MotionId};

/// What a choice reads besides the state.
pub(crate) type Around<'a> = (&'a Setup, &'a Terrain, &'a Crowd, &'a Workers);

impl Choice {
    /// Whether anybody may be in a motion.
    pub fn is_needed(setup: &Setup, state: &State) -> bool {
        setup.has_actions || state.agents.act.is_used() || state.agents.errand.is_used()
    }

    /// Fills in the step of one who goes by a motion, after the other models have had their turn. The
    /// `model` is its wish's.
    #[inline(always)]
    pub fn act(
        &mut self,
        (setup, terrain, crowd, workers): Around<'_>,
        (row, model, wish): (usize, Model, &Wish),
        step: &mut Point,
        state: &mut State,
    ) {
        if model != Model::Actions {
            let shown = if step.within(setup.clock.per_tick(mm(100))) {
                MotionId::STAND
            } else {
                MotionId::WALK
            };
            let shows = setup.model_of(&state.agents, row) == Model::Actions
                && wish.manner != Manner::Fallen;
            return state
                .agents
                .act
                .set(row, if shows { Act::shown(shown) } else { Act::default() });
        }
        let velocity = match state.agents.act.values().get(row) {
            Some(act) if act.ticks != 0 => act.velocity,
            _ => {
                let next = self.next((setup, terrain, state), (crowd, workers), row, wish);
                *state.agents.act.edit(row) = next;
                next.velocity
            }
        };
        *step = setup.clock.step(coarse(velocity));
    }

    /// Takes everybody a tick further into its motion, once all have [acted](Self::act).
    pub fn carry_on(setup: &Setup, wishes: &mut [Wish], agents: &mut Agents) {
        let is_acting =
            |wish: &Wish| (wish.model == Model::Actions) & (wish.manner != Manner::Asleep);
        if wishes.iter().any(is_acting) {
            let (acts, facings) =
                (agents.act.edit_all().chunks_mut(32), agents.facing.chunks_mut(32));
            let figure_of = |act: &Act| setup.repertoire.get(act.motion.unwrap_or(MotionId::STAND));
            for ((wishes, acts), facings) in wishes.chunks_mut(32).zip(acts).zip(facings) {
                // Many walk straight on. They are sifted out without a branch on each.
                let mut others = 0;
                for (wish, act) in wishes.iter().zip(&mut *acts).rev() {
                    act.ticks -= u16::from(is_acting(wish));
                    others =
                        (others << 1) | u32::from(is_acting(wish) & !figure_of(act).is_straight);
                }
                for index in ones_in(others) {
                    let (wish, act, facing) =
                        (&mut wishes[index], &acts[index], &mut facings[index]);
                    let figure = figure_of(act);
                    *facing = facing.turned(figure.turn_in_a_tick);
                    // Turning toward its way is no hindrance, nor is what a situation has it do.
                    let turns = (figure.quarters != 0) & (facing.cos(wish.heading) < UNIT / 2);
                    let is_meant = turns | figure.is_busy(act.ticks + 1);
                    wish.pace *= i32::from((figure.velocity != Point::ZERO) | !is_meant);
                }
            }
        }
        agents.act.prune();
    }

    #[inline(never)]
    fn next(
        &mut self,
        world @ (setup, _, state): (&Setup, &Terrain, &State),
        crowd: (&Crowd, &Workers),
        row: usize,
        wish: &Wish,
    ) -> Act {
        let (agents, id) = (&state.agents, state.agents.id[row]);
        let standing = setup.repertoire.get(MotionId::STAND).ticks;
        if agents.act.get(row).motion.is_none() && wish.manner == Manner::Avoiding {
            // Those who are spawned together are not to march in step.
            return Act {
                ticks: 1 + ((i32::from(standing) * share_of(id)) >> 8) as u16,
                ..Act::shown(MotionId::STAND)
            };
        }
        self.weigh(world, (row, wish), crowd);
        let Some(index) = setup.random(state.tick, id, Purpose::Motion).weighted(&self.weights)
        else {
            return Act { ticks: standing, ..Act::shown(MotionId::STAND) };
        };
        let chosen = self.candidates[index];
        let velocity =
            [chosen.velocity.x, chosen.velocity.y].map(|part| (part / (1 << COARSE)) as i16);
        Act {
            motion: Some(chosen.motion),
            ticks: setup.repertoire.get(chosen.motion).ticks,
            velocity,
        }
    }
}
