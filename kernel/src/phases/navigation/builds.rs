//! Builds flow fields and roadmaps within a budget of work for the tick. One that takes more is spread over several
//! ticks, and its agents take routes on the mesh meanwhile.

use super::budget;
use super::request::Planner;
use crate::api::{Navigation, limits};
use crate::path::{Destination, PathCache};
use crate::state::{Build, GoalKey, NavFlags, State, TickContext};

/// Building starts only once the map has been left alone for this long, in milliseconds, since any edit undoes it.
const QUIET_MS: i32 = 500;
/// Once in this many ticks, what nobody waits for any more is given up.
const REVIEW_PERIOD: u32 = 32;

/// Whether the agent at `row` is under way, and would use `build` if it were there.
fn waits_for(build: Build, context: TickContext<'_>, state: &State, row: usize) -> bool {
    let agents = &state.agents;
    let key = || GoalKey::of(context.terrains, agents, row);
    agents.order[row].has_goal()
        && !agents.is(row, NavFlags::SETTLED | NavFlags::REACHED | NavFlags::MESH_ONLY)
        && match (context.setup.profile(agents.profile[row]).navigation, build) {
            (Navigation::Field, Build::Field(wanted)) => key() == wanted,
            (Navigation::Roadmap, Build::Roadmap(class)) => key().class == class,
            _ => false,
        }
}

impl Planner {
    /// Goes on with what is being built. The agents that have waited for something are given new routes.
    pub(super) fn continue_builds(
        &mut self,
        context: TickContext<'_>,
        state: &mut State,
        paths: &mut PathCache,
    ) {
        while let Some(&(build, _)) = state.globals.builds.pending.first() {
            let waits = |state: &State, row: usize| waits_for(build, context, state, row);
            let rows = 0..state.agents.len();
            if state.tick.is_multiple_of(REVIEW_PERIOD)
                && !rows.clone().any(|row| waits(state, row))
            {
                state.globals.builds.pending.remove(0);
                continue;
            }
            match self.pay_for_first(context, state, paths) {
                Progress::Unfinished => break,
                Progress::GivenUp => {}
                Progress::Finished => rows.for_each(|row| {
                    if waits(state, row) {
                        state.agents.mark(row, NavFlags::STALE);
                    }
                }),
            }
        }
    }

    /// Asks for `build`, which is not there yet. Returns whether it could be finished at once.
    pub(super) fn ask_for(
        &mut self,
        build: Build,
        context: TickContext<'_>,
        state: &mut State,
        paths: &mut PathCache,
    ) -> bool {
        let builds = &state.globals.builds;
        if builds.has(build) || builds.pending.len() >= limits::FIELDS as usize {
            return false;
        }
        state.globals.builds.pending.push((build, 0));
        state.globals.builds.pending.len() == 1
            && self.pay_for_first(context, state, paths) == Progress::Finished
    }

    /// Spends the budget on the first of the pending builds, and takes it off the list unless it is unfinished.
    fn pay_for_first(
        &mut self,
        context: TickContext<'_>,
        state: &mut State,
        paths: &mut PathCache,
    ) -> Progress {
        let (TickContext { setup, terrains, .. }, builds) = (context, &state.globals.builds);
        let ((build, paid), quiet) = (builds.pending[0], setup.clock.ticks_in_ms(QUIET_MS));
        let is_quiet =
            builds.edited_at == 0 || state.tick.wrapping_sub(builds.edited_at) >= u32::from(quiet);
        if !is_quiet || self.building_budget == 0 {
            return Progress::Unfinished;
        }
        let most = paid.saturating_add(self.building_budget);
        let work = match build {
            Build::Roadmap(class) => paths.view(terrains, class).build_roadmap(setup.random, most),
            Build::Field(key @ GoalKey { path_goal, class }) => {
                let mesh = paths.view(terrains, class).field_mesh();
                let has_room = budget::make_room_for_field(
                    state,
                    terrains,
                    &mesh,
                    &mut self.are_fields_pruned,
                );
                paths.sync_fields(terrains, &state.globals);
                if !has_room {
                    state.globals.builds.pending.remove(0);
                    return Progress::GivenUp;
                }
                let (mut view, globals) = (paths.view(terrains, class), &mut state.globals);
                let destination =
                    Destination { path_goal, zone_sets: &globals.zone_sets, terrain: view.terrain };
                view.build_field(destination, most).inspect(|_| {
                    view.field(destination);
                    globals.fields.insert(key);
                })
            }
        };
        let builds = &mut *state.globals.builds;
        let Some(work) = work else {
            (builds.pending[0].1, self.building_budget) = (most, 0);
            return Progress::Unfinished;
        };
        self.building_budget -= work.saturating_sub(paid);
        builds.pending.remove(0);
        if let Build::Roadmap(class) = build {
            builds.roadmaps.insert(class);
        }
        Progress::Finished
    }
}

#[derive(PartialEq)]
enum Progress {
    Unfinished,
    Finished,
    /// There is no room for another field.
    GivenUp,
}
