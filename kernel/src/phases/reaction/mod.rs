//! The reaction phase: the consequences of this tick's contacts and new positions.
//!
//! In order, it updates each agent's frustration, reports the zones entered and left, moves bodies over seams, runs the
//! [`watchdog`], settles who gives way ([`right_of_way`]), lets agents fall and get up, spreads panic
//! and knowledge, moves the bodies that were thrown ([`shoves`]), and decides who has arrived
//! ([`arrival`]). The steps hand their findings on as one [`ContactFlags`] for each agent.

mod arrival;
mod falls;
mod flags;
mod floors;
mod frustration;
mod huddle;
mod knowledge;
mod panic;
mod progress;
mod range;
mod right_of_way;
mod shoves;
mod watchdog;
mod zones;

pub(crate) use range::track_ranges;

use alloc::vec::Vec;

use super::shared::{ContactPairs, PreferredMotion};
use crate::api::Event;
use crate::base::execution::{PerJob, auto_vectorized, in_lanes, resize_buffer};
use crate::base::geometry::Point;
use crate::base::units::Length;
use crate::path::PathCache;
use crate::spatial::{NearWalls, NeighborGrid};
use crate::state::{Agents, GoalCensus, STUCK, State, TickContext, extends_context};
use falls::Pushes;
use flags::ContactFlags;
use frustration::update_frustrations;
use knowledge::KnowledgeUpdate;
use panic::Contagion;
use right_of_way::{Press, TouchFilter, TouchResults, TouchState, Yield};
use shoves::Shoves;
use zones::{flag_zones, report_crossings};

/// The results of the earlier phases that the reaction phase reads.
pub(crate) struct ReactionInput<'a> {
    pub context: TickContext<'a>,
    pub paths: &'a PathCache,
    /// By row.
    pub preferences: &'a [PreferredMotion],
    /// The solid bodies. Sorted indices in `walls` and `pairs` refer to this grid.
    pub grid: &'a NeighborGrid,
    /// Includes the ghosts, which pass through others, if panic or knowledge can spread. Otherwise
    /// the same as `grid`.
    pub full_grid: &'a NeighborGrid,
    pub walls: &'a NearWalls,
    /// For each chunk of the grid, the pairs within one strip, and those across two.
    pub pairs: &'a [[ContactPairs; 2]],
}

extends_context!(ReactionInput);

impl ReactionInput<'_> {
    /// The rows of the bodies within `range` of `centre` that the agent at `row` collides with. It may be among them.
    #[inline]
    fn crowd_near(
        &self,
        agents: &Agents,
        row: usize,
        centre: Point,
        range: Length,
    ) -> impl Iterator<Item = usize> {
        (self.grid.rows_near(centre, range))
            .filter(move |&other| self.setup.collide(agents.profile[row], agents.profile[other]))
    }
}

/// The phase's scratch buffers, reused between ticks.
#[derive(Debug, Default)]
pub(crate) struct ReactionPhase {
    /// For each row.
    contacts: Vec<ContactFlags>,
    /// For each row.
    touch_states: Vec<TouchState>,
    /// For each chunk of the grid.
    results: PerJob<TouchResults>,
    /// For each thread.
    filters: Vec<TouchFilter>,
    /// This round's presses that come from walls and stalls, rather than from a touch between two
    /// bodies.
    presses: Vec<Press>,
    /// This round's requests to yield.
    yields: Vec<Yield>,
    /// The rows that are at their goal, or may have got as near as they will.
    arrivals: Vec<usize>,
    /// How many agents share each path goal of `arrivals`.
    census: GoalCensus,
    pushes: Pushes,
    contagion: Contagion,
    knowledge: KnowledgeUpdate,
    shoves: Shoves,
}

impl ReactionPhase {
    pub fn run(&mut self, input: &ReactionInput<'_>, state: &mut State, events: &mut Vec<Event>) {
        resize_buffer(&mut self.contacts, state.agents.len());
        update_frustration(input, state, &mut self.contacts);
        report_crossings(input, &state.agents, &self.contacts, events);
        floors::cross_seams(input, &mut state.agents, &mut self.contacts, events);
        let (tick, period) = (state.tick, right_of_way::period(input.setup.clock).into());
        if tick.is_multiple_of(period) {
            self.find_touches(input, state);
            if tick != 0 {
                watchdog::watch(input, &mut state.agents, &self.contacts, [tick, tick / period]);
            }
            self.give_way(input, state);
            self.pushes.apply_falls(input, state, events);
        }
        if state.tick != 0 {
            falls::recover(input, &mut state.agents, events);
            self.contagion.spread(input, state, events);
            self.knowledge.look_around(input, state);
            self.shoves.run(input, state, &mut self.contacts, events);
        }
        self.arrive(input, state, events);
    }
}

/// Updates each agent's frustration, and resets its contact flags to those that need no neighbours:
/// the zone flags and `STRUGGLING`.
fn update_frustration(input: &ReactionInput<'_>, state: &mut State, contacts: &mut [ContactFlags]) {
    let (clock, zones, tick) = (input.setup.clock, input.terrain.zones(), state.tick);
    let is_round = tick.is_multiple_of(right_of_way::period(clock).into());
    let Agents { position, velocity, frustration, stall, grace, .. } = &mut state.agents;
    let (positions, velocities, job_size) =
        (&position[..], &velocity[..], input.workers.job_size());
    let parts = contacts.chunks_mut(job_size).zip(frustration.chunks_mut(job_size)).enumerate();
    input.workers.each(parts, |(part, (contacts, frustrations))| {
        let first = part * job_size;
        contacts.fill(ContactFlags::empty());
        if zones.len() != 0 {
            let (positions, velocities) = (&positions[first..], &velocities[first..]);
            auto_vectorized!(input.workers, flag_zones(zones, clock, contacts, positions, velocities));
        }
        if tick != 0 {
            let rows = first..first + contacts.len();
            let (preferences, velocities) = (&input.preferences[rows.clone()], &velocities[rows]);
            in_lanes!(input.workers, lanes => update_frustrations(lanes, clock, frustrations, preferences, velocities));
        }
        if is_round {
            let rest = stall[first..].iter().zip(&grace[first..]);
            for ((contacts, &frustration), (&stall, &grace)) in
                contacts.iter_mut().zip(&*frustrations).zip(rest)
            {
                contacts.set(ContactFlags::STRUGGLING, (frustration > STUCK) | (stall != 0) | (grace != 0));
            }
        }
    });
}
