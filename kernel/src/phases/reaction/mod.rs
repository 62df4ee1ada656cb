//! The reaction phase: what follows from who touched whom, and from who got where.
//!
//! In order, it updates each agent's frustration, reports the zones entered and left, settles who gives way
//! ([`right_of_way`]), lets agents fall and get up, spreads panic and knowledge, and decides who has arrived
//! ([`arrival`]). The steps hand their findings on as one [`ContactFlags`] for each agent.

mod arrival;
mod falls;
mod flags;
mod frustration;
mod huddle;
mod knowledge;
mod panic;
mod progress;
mod right_of_way;
mod zones;

use alloc::vec::Vec;

use super::shared::{ContactPairs, PreferredMotion};
use crate::api::Event;
use crate::base::execution::{fit, in_lanes};
use crate::spatial::{NearWalls, NeighborGrid};
use crate::state::{Agents, GoalCensus, STUCK, State, TickContext, extends_context};
use falls::Pushes;
use flags::ContactFlags;
use frustration::frustrate;
use knowledge::KnowledgeUpdate;
use panic::Contagion;
use right_of_way::{Press, TouchFilter, TouchResults, TouchState};
use zones::{feel_zones, report_crossings};

/// What the phases before have left for the reaction.
pub(crate) struct ReactionInput<'a> {
    pub context: TickContext<'a>,
    pub wishes: &'a [PreferredMotion],
    pub crowd: &'a NeighborGrid,
    /// With those who pass through others, if anybody is to see or hear them.
    pub everybody: &'a NeighborGrid,
    pub walls: &'a NearWalls,
    /// For each band.
    pub pairs: &'a [[ContactPairs; 2]],
}

extends_context!(ReactionInput);

#[derive(Debug, Default)]
pub(crate) struct ReactionPhase {
    /// For each row.
    felt: Vec<ContactFlags>,
    /// For each row.
    stances: Vec<TouchState>,
    /// For each band.
    feelings: Vec<TouchResults>,
    /// For each thread.
    sieves: Vec<TouchFilter>,
    presses: Vec<Press>,
    /// The rows that are at their goal, or may have got as near as they will.
    arrivals: Vec<usize>,
    census: GoalCensus,
    pushes: Pushes,
    contagion: Contagion,
    scouting: KnowledgeUpdate,
}

impl ReactionPhase {
    pub fn run(&mut self, outcome: &ReactionInput<'_>, state: &mut State, events: &mut Vec<Event>) {
        fit(&mut self.felt, state.agents.len());
        take_stock(outcome, state, &mut self.felt);
        report_crossings(outcome, &state.agents, &self.felt, events);
        if state.tick.is_multiple_of(right_of_way::period(outcome.setup.clock).into()) {
            self.feel(outcome, state);
            self.give_way(outcome, state);
            self.pushes.topple(outcome, state, events);
        }
        if state.tick != 0 {
            falls::recover(outcome, &mut state.agents, events);
            self.contagion.spread(outcome, state, events);
            self.scouting.look_around(outcome, state);
        }
        self.arrive(outcome, state, events);
    }
}

/// Begins what each agent has felt, and brings its frustration up to date.
fn take_stock(outcome: &ReactionInput<'_>, state: &mut State, felt: &mut [ContactFlags]) {
    let (clock, zones, tick) = (outcome.setup.clock, outcome.terrain.zones(), state.tick);
    let is_round = tick.is_multiple_of(right_of_way::period(clock).into());
    let Agents { position, velocity, frustration, stall, grace, .. } = &mut state.agents;
    let (positions, velocities, grain) = (&position[..], &velocity[..], outcome.workers.grain());
    let parts = felt.chunks_mut(grain).zip(frustration.chunks_mut(grain)).enumerate();
    outcome.workers.each(parts, |(part, (felt, frustrations))| {
        let first = part * grain;
        felt.fill(ContactFlags::empty());
        if zones.len() != 0 {
            let (positions, velocities) = (&positions[first..], &velocities[first..]);
            in_lanes!(outcome.workers, _lanes => feel_zones(zones, clock, felt, positions, velocities));
        }
        if tick != 0 {
            let rows = first..first + felt.len();
            let (wishes, velocities) = (&outcome.wishes[rows.clone()], &velocities[rows]);
            in_lanes!(outcome.workers, lanes => frustrate(lanes, clock, frustrations, wishes, velocities));
        }
        if is_round {
            let rest = stall[first..].iter().zip(&grace[first..]);
            for ((felt, &frustration), (&stall, &grace)) in
                felt.iter_mut().zip(&*frustrations).zip(rest)
            {
                felt.set(ContactFlags::STRAIN, (frustration > STUCK) | (stall != 0) | (grace != 0));
            }
        }
    });
}
