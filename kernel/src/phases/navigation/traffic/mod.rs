//! Routes that take notice of crowds.
//!
//! A [`survey`] notes on a coarse grid where crowds lose time, and where they head. Two things follow
//! from it. The [`streams`] of agents that share a goal are shown the quickest way over that grid, and
//! each agent walks it in short [`legs`]. And an agent [veers](veer) to pass a crowd that comes its way.

mod legs;
mod map;
mod streams;
mod survey;
mod veer;

use alloc::vec::Vec;

use super::request::{Planner, Request};
use crate::base::clock::is_due;
use crate::base::execution::PerJob;
use crate::base::geometry::Unit;
use crate::path::{FirmBodies, PathCache};
use crate::phases::shared::PreferredMotion;
use crate::state::{
    Advice, AdviceFlags, Agents, Headway, Hindrance, NavFlags, Order, State, TickContext, Traffic,
};
use map::{TrafficIndex, TrafficMap};
use streams::StreamRouter;
use survey::Survey;

/// The unit of time in which the work is spread, in milliseconds.
const ROUND_MS: i32 = 100;
const ROUNDS_TO_A_SURVEY: u32 = 8;
/// Each agent has its turn in one round of this many.
const ROUNDS_TO_A_TURN: u32 = 4;

/// Scratch buffers, and the index of the current [`Traffic`].
#[derive(Debug, Default)]
pub(super) struct TrafficRouter {
    survey: Survey,
    streams: StreamRouter,
    index: TrafficIndex,
    /// The digest of the traffic that `index` was made from.
    source: Option<[u8; 32]>,
    /// A scratch buffer for hashing the traffic.
    bytes: Vec<u8>,
    /// For each job, the agents whose turn it is.
    turns: PerJob<Vec<Turn>>,
}

/// An agent whose turn it is, and what it makes of the traffic.
#[derive(Clone, Copy, Debug)]
struct Turn {
    row: u32,
    heeds: bool,
    /// How far it veers, if it has chosen anew.
    veer: Option<u8>,
}

/// The index into [`counterflow`](crate::state::TrafficCell::counterflow) of the direction nearest to `heading`.
#[inline]
fn octant(heading: Unit) -> usize {
    const BY_SIGNS: [u8; 9] = [5, 6, 7, 4, 0, 0, 3, 2, 1];
    /// The sine of 22.5°.
    const EDGE: i16 = 6270;
    let sign = |part: i16| usize::from(part > -EDGE) + usize::from(part > EDGE);
    BY_SIGNS[3 * sign(heading.y) + sign(heading.x)].into()
}

/// Whether the agent is on its way to a goal, and nothing more pressing decides its route.
#[inline]
fn heeds_traffic(context: TickContext<'_>, agents: &Agents, row: usize) -> bool {
    let busy = NavFlags::UNPLANNED
        | NavFlags::SETTLED
        | NavFlags::REACHED
        | NavFlags::CUT_OFF
        | NavFlags::YIELDING
        | NavFlags::SKIRTING
        | NavFlags::DEMOTED;
    !agents.is(row, busy)
        && matches!(
            agents.order[row],
            Order::Point { .. } | Order::Zones { .. } | Order::Formation { .. }
        )
        && context.setup.profile(agents.profile[row]).heeds_traffic
        && agents.hindrance.get(row) == Hindrance::None
        && agents.headway.get(row).strikes() < Headway::INSISTING
        && agents.approach.get(row).is_none()
        && agents.transit.get(row).is_none()
        && agents.situation_states(row).is_empty()
        && agents.speed[row] != 0
        && agents.is_solid(context.setup, row)
}

impl TrafficRouter {
    pub fn run(
        &mut self,
        context: TickContext<'_>,
        state: &mut State,
        paths: &mut PathCache,
        planner: &mut Planner,
        preferences: &mut [PreferredMotion],
    ) {
        if !(context.setup.has_traffic || state.agents.advice.is_used()) {
            return;
        }
        // The right of way takes the first tick of each round, so the work here is put in the others.
        let ticks = u32::from(context.setup.clock.ticks_in_ms(ROUND_MS));
        let (round, phase) = (state.tick / ticks, state.tick % ticks);
        self.index_traffic(state);
        if phase == 1 % ticks && round.is_multiple_of(ROUNDS_TO_A_SURVEY) {
            self.renew_traffic(context, state, &planner.firm, preferences);
        } else if phase == 1 % ticks {
            self.streams.serve(context, state, paths, &self.index);
        }
        let has_work = !state.globals.traffic.cells.is_empty() || state.agents.advice.is_used();
        if phase == ticks - 1 && has_work {
            self.advise_due_agents(context, state, paths, planner, preferences, round);
        }
        if let advice @ [_, ..] = state.agents.advice.values() {
            context.workers.split(preferences, |first, part| veer::apply(&advice[first..], part));
        }
    }

    fn renew_traffic(
        &mut self,
        context: TickContext<'_>,
        state: &mut State,
        firm: &FirmBodies,
        preferences: &[PreferredMotion],
    ) {
        let before = TrafficMap::new(&state.globals.traffic, &self.index);
        let now = self.survey.take(context, &state.agents, preferences, firm, before);
        if *now != *state.globals.traffic {
            Traffic::clone_from(&mut state.globals.traffic, now);
        }
        self.index_traffic(state);
        self.streams.renew_queue(context, state);
        state.agents.advice.prune();
    }

    fn index_traffic(&mut self, state: &mut State) {
        let traffic = &mut state.globals.traffic;
        traffic.refresh_encoded(&mut self.bytes);
        let digest = traffic.known_digest().copied();
        if core::mem::replace(&mut self.source, digest) != digest {
            self.index.fill(&traffic.cells);
        }
    }

    /// Has the agents whose turn it is choose how to veer, and act on their advice.
    fn advise_due_agents(
        &mut self,
        context: TickContext<'_>,
        state: &mut State,
        paths: &mut PathCache,
        planner: &mut Planner,
        preferences: &[PreferredMotion],
        round: u32,
    ) {
        let (agents, job_size) = (&state.agents, context.workers.job_size());
        let traffic = TrafficMap::new(&state.globals.traffic, &self.index);
        self.turns.set_len(preferences.len().div_ceil(job_size));
        let jobs = preferences.chunks(job_size).zip(&mut *self.turns).enumerate();
        context.workers.each(jobs, |(job, (preferences, turns))| {
            turns.clear();
            for (row, preferred) in (job * job_size..).zip(preferences) {
                if is_due(round, agents.id[row], ROUNDS_TO_A_TURN) {
                    turns.extend(take_turn(context, traffic, agents, (row, preferred), round));
                }
            }
        });
        let mut budget = planner.spare_budget;
        for &Turn { row, heeds, veer } in self.turns.iter().flatten() {
            let (row, agents) = (row as usize, &mut state.agents);
            let advice = agents.advice.get(row);
            if !heeds {
                agents
                    .advice
                    .set(row, Advice { veer: 0, ..advice.with(AdviceFlags::DELAYED, false) });
            } else if let Some(veer) = veer {
                agents.advice.set(row, Advice { veer, ..advice });
                // By now the other side of its next corner may be the nearer.
                if advice.veer != 0 && !agents.route_of(row).is_empty() {
                    agents.mark(row, NavFlags::STALE);
                }
            }
            if advice.is(AdviceFlags::FRESH | AdviceFlags::FOLLOWED) {
                let mut request = Request::new(context, state, paths, planner, row);
                request.follow_advice(heeds, budget > 0);
                budget = budget.saturating_sub(request.work);
            }
        }
    }
}

/// The turn of the agent at `row`, unless it would change nothing.
#[inline]
fn take_turn(
    context: TickContext<'_>,
    traffic: TrafficMap<'_>,
    agents: &Agents,
    (row, preferred): (usize, &PreferredMotion),
    round: u32,
) -> Option<Turn> {
    let advice = agents.advice.get(row);
    // An agent chooses about once in each cell that it crosses.
    let turns_to_a_veer = if 3 * agents.speed[row] < 2 * traffic.grid.size { 4 } else { 2 };
    let chooses = advice.is(AdviceFlags::FRESH)
        || is_due(round, agents.id[row], turns_to_a_veer * ROUNDS_TO_A_TURN);
    let has_advice = advice.veer != 0 || advice.is(AdviceFlags::all());
    if !(chooses || has_advice) {
        return None;
    }
    let heeds = !traffic.cells.is_empty() && heeds_traffic(context, agents, row);
    let veer = (heeds && chooses)
        .then(|| veer::choose(context.terrain_of(agents, row), traffic, agents, row, preferred));
    (has_advice || veer.is_some_and(|veer| veer != 0)).then_some(Turn {
        row: row as u32,
        heeds,
        veer,
    })
}
