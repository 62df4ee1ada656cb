//! The navigation phase: from each agent's goal to its preferred motion.
//!
//! First [`plan`] gives routes to the agents that need one, within the tick's budget, and
//! [`detours`] mends those that run into firm bodies. Then
//! [`follow`] turns each route into a heading and a speed, and notes the corners passed and the
//! routes that are blocked. Last, [`traffic`] leads agents round the crowds that are in their way.

mod budget;
mod builds;
mod detours;
mod fences;
mod floors;
mod follow;
mod path_events;
mod plan;
mod refuges;
mod request;
mod routes;
mod searches;
mod traffic;
mod wayfinding;

use alloc::vec::Vec;

use super::shared::PreferredMotion;
use crate::api::Event;
use crate::base::execution::{JOB_SIZE, PerJob, resize_buffer};
use crate::path::{FirmBodies, PathCache};
use crate::state::{State, TickContext};
use follow::Follower;
use path_events::apply_path_event;
use request::Planner;
use traffic::TrafficRouter;

/// The phase's scratch buffers, reused between ticks.
#[derive(Debug, Default)]
pub(crate) struct NavigationPhase {
    planner: Planner,
    traffic: TrafficRouter,
    /// For each job, the rows whose preferred motion carries a
    /// [`PathEvent`](super::shared::PathEvent).
    eventful: PerJob<Vec<u32>>,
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
        if !context.setup.floors().is_flat() {
            floors::align_floors(context, state, events);
        }
        let by_default = (state.agents.len() as u32).max(8192);
        let budget = context.setup.scenario.search_budget.unwrap_or(by_default);
        self.planner.plan(context, state, paths, budget_ticks * u64::from(budget), events);
    }

    /// Fills `preferences`, one for each row, and moves agents on along their routes.
    pub fn follow(
        &mut self,
        context: TickContext<'_>,
        state: &mut State,
        paths: &PathCache,
        preferences: &mut Vec<PreferredMotion>,
    ) {
        let (follower, job_size) =
            (Follower::new(context, state, paths, &self.planner.firm), context.workers.job_size());
        resize_buffer(preferences, state.agents.len());
        self.eventful.set_len(preferences.len().div_ceil(job_size));
        let jobs = preferences.chunks_mut(job_size).zip(&mut *self.eventful).enumerate();
        context.workers.each(jobs, |(job, (preferences, eventful))| {
            follower.fill(job * job_size, preferences, eventful);
        });
        for row in self.eventful.iter().flatten().map(|&row| row as usize) {
            apply_path_event(context.terrains, state, paths, row, preferences[row].path_event);
        }
    }

    /// Changes routes and `preferences` for the crowds that are in the way.
    pub fn avoid_traffic(
        &mut self,
        context: TickContext<'_>,
        state: &mut State,
        paths: &mut PathCache,
        preferences: &mut [PreferredMotion],
    ) {
        self.traffic.run(context, state, paths, &mut self.planner, preferences);
    }
}

/// The preferred motion of every agent in this state, for a query. Nothing is changed.
pub(crate) fn preferred_motions(
    context: TickContext<'_>,
    state: &State,
    paths: &PathCache,
) -> Vec<PreferredMotion> {
    let mut firm = FirmBodies::default();
    firm.update(context.setup, &state.agents);
    let follower = Follower::new(context, state, paths, &firm);
    let mut preferences = alloc::vec![PreferredMotion::default(); state.agents.len()];
    for (first, preferences) in (0..).step_by(JOB_SIZE).zip(preferences.chunks_mut(JOB_SIZE)) {
        follower.fill(first, preferences, &mut Vec::new());
    }
    preferences
}
