//! Falling under aligned pushes, and getting up (section 4.1.6 of Pelechano, Allbeck and Badler).

use alloc::vec::Vec;

use super::ReactionInput;
use crate::api::{Event, Model};
use crate::base::geometry::{Point, UNIT, Unit};
use crate::base::math::ratio;
use crate::base::randomness::Purpose;
use crate::phases::shared::ContactPairs;
use crate::state::{Agents, FOR_GOOD, HINDERED, State, fell, linger, raise};

/// How many rows of a crowd a push is passed on through.
const ROWS: usize = 4;

/// Runs the timers down, and raises those whose time is up if nobody stands on them.
pub(super) fn recover(outcome: &ReactionInput<'_>, agents: &mut Agents, events: &mut Vec<Event>) {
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
    pub fn topple(
        &mut self,
        outcome: &ReactionInput<'_>,
        state: &mut State,
        events: &mut Vec<Event>,
    ) {
        let (setup, agents) = (outcome.setup, &mut state.agents);
        if !agents.panic.is_used() {
            return;
        }
        self.leanings.clear();
        for pair in outcome
            .pairs
            .iter()
            .flatten()
            .flat_map(ContactPairs::iter)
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
                setup
                    .random
                    .draws(state.tick, agents.id[row], Purpose::Fall)
                    .below(10 * balance as u64)
            };
            if load > balance && draw() < (load - balance) as u64 {
                fell(setup, agents, row, events);
            }
        }
    }
}
