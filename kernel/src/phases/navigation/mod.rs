//! The navigation phase: from each agent's goal to its preferred motion.
//!
//! First [`plan`] gives routes to the agents that need one, within the tick's budget. Then [`follow`] turns
//! each route into a heading and a speed, and notes the corners passed and the routes that are blocked.

mod budget;
mod follow;
mod path_events;
mod plan;
mod wayfinding;

use alloc::vec::Vec;

use super::shared::PreferredMotion;
use crate::api::Event;
use crate::base::execution::{JOB_SIZE, fit};
use crate::path::PathCache;
use crate::state::{State, TickContext};
use follow::Follower;
use path_events::apply_path_event;
use plan::Planner;

/// The phase's scratch buffers, reused between ticks.
#[derive(Debug, Default)]
pub(crate) struct NavigationPhase {
    planner: Planner,
    /// For each job, the rows whose preferred motion carries a [`PathEvent`].
    eventful: Vec<Vec<u32>>,
}

impl NavigationPhase {
    /// Plans routes, with the search budget of `budget_ticks` ticks.
    pub fn plan(
        &mut self,
        context: TickContext<'_>,
        state: &mut State,
        paths: &mut PathCache,
        budget_ticks: u64,
        events: &mut Vec<Event>,
    ) {
        let by_default = (state.agents.len() as u32).max(8192);
        let budget = context.setup.scenario.search_budget.unwrap_or(by_default);
        self.planner.plan(context, state, paths, budget_ticks * u64::from(budget), events);
    }

    /// Fills `wishes`, one for each row, and moves agents on along their routes.
    pub fn follow(
        &mut self,
        context: TickContext<'_>,
        state: &mut State,
        paths: &PathCache,
        wishes: &mut Vec<PreferredMotion>,
    ) {
        let (follower, grain) = (Follower::new(context, state, paths), context.workers.grain());
        fit(wishes, state.agents.len());
        self.eventful.resize_with(wishes.len().div_ceil(grain), Vec::new);
        let jobs = wishes.chunks_mut(grain).zip(&mut self.eventful).enumerate();
        context.workers.each(jobs, |(job, (wishes, eventful))| {
            follower.fill(job * grain, wishes, eventful);
        });
        for row in self.eventful.iter().flatten().map(|&row| row as usize) {
            apply_path_event(context.terrain, state, paths, row, wishes[row].news);
        }
    }
}

/// The preferred motion of every agent in this state, for a query. Nothing is changed.
pub(crate) fn preferred_motions(
    context: TickContext<'_>,
    state: &State,
    paths: &PathCache,
) -> Vec<PreferredMotion> {
    let follower = Follower::new(context, state, paths);
    let mut wishes = alloc::vec![PreferredMotion::default(); state.agents.len()];
    for (first, wishes) in (0..).step_by(JOB_SIZE).zip(wishes.chunks_mut(JOB_SIZE)) {
        follower.fill(first, wishes, &mut Vec::new());
    }
    wishes
}
