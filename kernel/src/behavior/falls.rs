//! Falling under aligned pushes, and getting up (section 4.1.6 of Pelechano, Allbeck and Badler).

use alloc::vec::Vec;

use super::arrival::at_outset;
use super::{HINDERED, Outcome, release};
use crate::contact::Pairs;
use crate::geometry::{Point, UNIT, Unit};
use crate::math::{Purpose, ratio};
use crate::setup::{Clock, Setup};
use crate::state::{Agents, Course, Gait, State};
use crate::{AgentId, AgentState, Event, Model};

/// The timer of one who lies until it is raised.
const FOR_GOOD: u16 = u16::MAX;
/// How many rows of a crowd a push is passed on through.
const ROWS: usize = 4;

/// For how many ticks one whose time is up waits for others to step off it.
pub(crate) fn linger(clock: Clock) -> u16 {
    clock.ticks(10_000)
}

/// Lays an agent on the ground, or makes one who lies there begin again.
pub(crate) fn fell(setup: &Setup, agents: &mut Agents, row: usize, events: &mut Vec<Event>) {
    if !agents.is_down(row) {
        events.push(Event::Fell(AgentId(agents.id[row])));
    }
    let ticks = setup.clock.span(setup.temper(agents.profile[row]).fall_time) as u16;
    agents.down.set(row, if ticks == 0 { FOR_GOOD } else { ticks + linger(setup.clock) });
    agents.state.set(row, AgentState::Fallen);
    agents.unmark(row, Course::SETTLED);
    agents.gait.set(row, Gait::default());
    agents.frustration.set(row, 0);
    release(agents, row);
}

/// The caller sees to it that there is room.
pub(crate) fn raise(agents: &mut Agents, row: usize, events: &mut Vec<Event>) {
    agents.down.set(row, 0);
    agents.state.set(row, at_outset(agents, row));
    events.push(Event::Rose(AgentId(agents.id[row])));
}

/// Runs the timers down, and raises those whose time is up if nobody stands on them.
pub(super) fn recover(outcome: &Outcome<'_>, agents: &mut Agents, events: &mut Vec<Event>) {
    let range = 2 * outcome.crowd.sizes.most_reach;
    for row in 0..agents.down.values().len() {
        let ticks = agents.down.get(row);
        if ticks == 0 || ticks == FOR_GOOD {
            continue;
        }
        agents.down.set(row, (ticks - 1).max(1));
        if ticks - 1 <= linger(outcome.setup.clock) {
            let is_on_it = |other: usize| {
                (agents.position[other] - agents.position[row])
                    .within(agents.radius[row] + agents.radius[other] - 8)
                    && !agents.is_down(other)
                    && outcome.setup.collide(agents.profile[row], agents.profile[other])
            };
            if !outcome.crowd.rows_near(agents.position[row], range).any(is_on_it) {
                raise(agents, row, events);
            }
        }
    }
    agents.down.prune();
}

/// The panicked who are held up lean on those before them, who pass that on. [`UNIT`] is the push
/// of one agent in full panic.
#[derive(Debug, Default)]
pub(super) struct Pushes {
    /// A row, the row that it leans on, and the direction.
    leanings: Vec<(usize, usize, Unit)>,
    /// For each row, the sum of the pushes on it: in this round, and in the last.
    loads: [Vec<Point>; 2],
}

impl Pushes {
    /// It is called ten times a second.
    pub fn topple(&mut self, outcome: &Outcome<'_>, state: &mut State, events: &mut Vec<Event>) {
        let (setup, agents) = (outcome.setup, &mut state.agents);
        if !agents.panic.is_used() {
            return;
        }
        self.leanings.clear();
        for pair in outcome
            .pairs
            .iter()
            .flatten()
            .flat_map(Pairs::iter)
            .filter(|pair| pair.gap < pair.radii / 16)
        {
            let [one, other] =
                pair.places.map(|place| outcome.crowd.bodies[place as usize].agent as usize);
            let leans = |&(row, _, normal): &(usize, usize, Unit)| {
                agents.panic.get(row).grips
                    && agents.frustration[row] > HINDERED
                    && outcome.wishes[row].heading.cos(normal) > UNIT / 4
            };
            self.leanings.extend(
                [(one, other, pair.normal), (other, one, -pair.normal)].into_iter().filter(leans),
            );
        }
        if self.leanings.is_empty() {
            return;
        }

        for round in 0..ROWS {
            self.loads.swap(0, 1);
            let [loads, before] = &mut self.loads;
            loads.clear();
            loads.resize(agents.len(), Point::ZERO);
            for &(row, other, normal) in &self.leanings {
                let own =
                    normal.along(outcome.wishes[row].heading.times(agents.panic.get(row).level()));
                let passed = if round == 0 { 0 } else { normal.along(before[row]).max(0) / 4 * 3 };
                loads[other] = (loads[other] + normal.times(own + passed)).capped(2000 * UNIT);
            }
        }
        for (row, load) in
            self.loads[0].iter().enumerate().filter(|(_, load)| **load != Point::ZERO)
        {
            let by_model = (setup.model_of(agents, row) == Model::Forces).then_some(ratio(5, 2));
            let Some(balance) = setup.temper(agents.profile[row]).balance.or(by_model) else {
                continue;
            };
            // At twice what it can bear, it stays up for a second on average.
            let (balance, load) = (balance.to_bits() >> 2, load.length());
            let draw = || {
                setup.random(state.tick, agents.id[row], Purpose::Fall).below(10 * balance as u64)
            };
            if load > balance && draw() < (load - balance) as u64 {
                fell(setup, agents, row, events);
            }
        }
    }
}
