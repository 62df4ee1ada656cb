//! The reaction phase: what agents make of who got where, and of who is in whose way.

use alloc::vec::Vec;

use bitflags::bitflags;

use super::frustration::frustrate;
use super::{Census, STUCK, falls, knowledge, panic, right_of_way};
use crate::contact::Pairs;
use crate::execution::{Workers, fit, in_lanes};
use crate::geometry::Point;
use crate::lanes::ones_in;
use crate::navigation::Wish;
use crate::neighbors::{Crowd, WallSides};
use crate::setup::{Clock, Setup};
use crate::state::{Agents, State};
use crate::terrain::{Terrain, Zones};
use crate::{AgentId, Event};

/// Up to so many zones, it is quickest to try each on everybody.
const FEW_ZONES: usize = 16;

bitflags! {
    /// What an agent has felt of others in this tick.
    #[derive(Clone, Copy, Debug, Default, PartialEq)]
    pub(super) struct Felt: u16 {
        /// Somebody in its way has the right of way.
        const OUTRANKED = 1;
        /// Somebody in its way is at rest.
        const SLEEPER = 1 << 1;
        /// Somebody in its way could give way.
        const MOVABLE = 1 << 2;
        /// It touches one who has been at the same goal.
        const MATE = 1 << 3;
        /// It touches such a one who is at rest, and nearer.
        const HUDDLE = 1 << 4;
        /// It touches a huddle that has spread over its own goal.
        const CROWDED_OUT = 1 << 5;
        /// It overlaps a body or a wall by more than contact would allow.
        const OVERLAP = 1 << 6;
        /// It touches a mate who has found no room nearer in.
        const OVERFLOW = 1 << 7;
        /// It is held up by one who goes round the huddle at the same goal.
        const SKIRTER = 1 << 8;
        /// Somebody is in its way at all.
        const BODY = 1 << 9;
        /// Its centre may have crossed the border of a zone.
        const BORDER = 1 << 10;
        /// Its state may change.
        const DOUBT = 1 << 11;
        /// It has grace, is stuck, or has stalled.
        const STRAIN = 1 << 12;
        /// It has been pressed on in this round.
        const PRESSED = 1 << 13;
        /// Its centre may be in a zone.
        const ZONED = 1 << 14;
    }
}

impl Felt {
    /// Itself or nothing, without a branch.
    #[inline(always)]
    pub(super) fn when(self, holds: bool) -> Self {
        Self::from_bits_retain(self.bits() * u16::from(holds))
    }
}

/// What the phases before have left for the reaction.
pub(crate) struct Outcome<'a> {
    pub setup: &'a Setup,
    pub terrain: &'a Terrain,
    pub wishes: &'a [Wish],
    pub crowd: &'a Crowd,
    /// With those who pass through others, if anybody is to see or hear them.
    pub everybody: &'a Crowd,
    pub walls: &'a WallSides,
    /// For each band.
    pub pairs: &'a [[Pairs; 2]],
    pub workers: &'a Workers,
}

#[derive(Debug, Default)]
pub(crate) struct Reaction {
    /// For each row.
    pub(super) felt: Vec<Felt>,
    /// For each row.
    pub(super) stances: Vec<right_of_way::Stance>,
    /// For each band.
    pub(super) feelings: Vec<right_of_way::Feelings>,
    /// For each thread.
    pub(super) sieves: Vec<right_of_way::Sieve>,
    pub(super) presses: Vec<right_of_way::Press>,
    /// The rows that are at their goal, or may have got as near as they will.
    pub(super) arrivals: Vec<usize>,
    pub(super) census: Census,
    pushes: falls::Pushes,
    contagion: panic::Contagion,
    scouting: knowledge::Scouting,
}

impl Reaction {
    pub fn run(&mut self, outcome: &Outcome<'_>, state: &mut State, events: &mut Vec<Event>) {
        fit(&mut self.felt, state.agents.len());
        take_stock(outcome, state, &mut self.felt);
        report_zones(outcome, &state.agents, &self.felt, events);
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

/// The rows that have felt any of `flags`. Mostly there are few.
pub(super) fn rows_with(felt: &[Felt], flags: Felt) -> impl Iterator<Item = usize> {
    let has_any = move |(_, felt): &(usize, &[Felt])| {
        felt.iter().fold(Felt::empty(), |all, &one| all | one).intersects(flags)
    };
    let blocks = (0..).step_by(32).zip(felt.chunks(32)).filter(has_any);
    blocks.flat_map(move |(first, felt)| {
        let bits =
            felt.iter().rev().fold(0, |bits, felt| (bits << 1) | u32::from(felt.intersects(flags)));
        ones_in(bits).map(move |index| first + index)
    })
}

/// Where an agent was before this tick's step, and where it is.
#[inline]
fn last_step(clock: Clock, position: Point, velocity: Point) -> (Point, Point) {
    (position - clock.step(velocity), position)
}

fn report_zones(outcome: &Outcome<'_>, agents: &Agents, felt: &[Felt], events: &mut Vec<Event>) {
    let zones = outcome.terrain.zones();
    for row in rows_with(if zones.len() == 0 { &[] } else { felt }, Felt::BORDER) {
        let (from, to) = last_step(outcome.setup.clock, agents.position[row], agents.velocity[row]);
        crate::event::report_zones(zones, AgentId(agents.id[row]), Some(from), Some(to), events);
    }
}

/// Notes who may be in a zone, and who has crossed the border of one.
#[inline(always)]
fn feel_zones(
    zones: &Zones,
    clock: Clock,
    felt: &mut [Felt],
    (positions, velocities): (&[Point], &[Point]),
) {
    if zones.len() > FEW_ZONES {
        felt.fill(Felt::ZONED | Felt::BORDER);
    } else {
        let shift = clock.rate.ilog2();
        for (outer, inner) in zones.boxes() {
            // This loop has no branch, so that it runs in vectors.
            for ((felt, &position), velocity) in felt.iter_mut().zip(positions).zip(velocities) {
                let stride = (velocity.x.abs().max(velocity.y.abs()) >> shift) + 2;
                let is_near = outer.grown(stride).contains(position);
                let is_deep = inner.grown(-stride).contains(position);
                *felt |= Felt::ZONED.when(is_near) | Felt::BORDER.when(is_near & !is_deep);
            }
        }
    }
    for (index, felt) in felt.iter_mut().enumerate().filter(|(_, felt)| felt.contains(Felt::BORDER))
    {
        let (from, to) = last_step(clock, positions[index], velocities[index]);
        felt.set(Felt::BORDER, zones.has_border_near(from, to));
    }
}

/// Begins what each agent has felt, and brings its frustration up to date.
fn take_stock(outcome: &Outcome<'_>, state: &mut State, felt: &mut [Felt]) {
    let (clock, zones, tick) = (outcome.setup.clock, outcome.terrain.zones(), state.tick);
    let is_round = tick.is_multiple_of(right_of_way::period(clock).into());
    let Agents { position, velocity, frustration, stall, grace, .. } = &mut state.agents;
    let (positions, velocities, grain) = (&position[..], &velocity[..], outcome.workers.grain());
    let parts = felt.chunks_mut(grain).zip(frustration.chunks_mut(grain)).enumerate();
    outcome.workers.each(parts, |(part, (felt, frustrations))| {
        let first = part * grain;
        felt.fill(Felt::empty());
        if zones.len() != 0 {
            let moves = (&positions[first..], &velocities[first..]);
            in_lanes!(outcome.workers, _lanes => feel_zones(zones, clock, felt, moves));
        }
        if tick != 0 {
            let rows = first..first + felt.len();
            let fared = (&outcome.wishes[rows.clone()], &velocities[rows]);
            in_lanes!(outcome.workers, lanes => frustrate(lanes, clock, frustrations, fared));
        }
        if is_round {
            let rest = stall[first..].iter().zip(&grace[first..]);
            for ((felt, &frustration), (&stall, &grace)) in
                felt.iter_mut().zip(&*frustrations).zip(rest)
            {
                felt.set(Felt::STRAIN, (frustration > STUCK) | (stall != 0) | (grace != 0));
            }
        }
    });
}
