//! Falling under aligned pushes, and getting up (section 4.1.6 of Pelechano, Allbeck and Badler).

use alloc::vec::Vec;

use super::ReactionInput;
use crate::api::{Event, Model};
use crate::base::geometry::{Point, Unit};
use crate::base::math::ratio;
use crate::base::randomness::Purpose;
use crate::base::units::{Fraction, UNIT};
use crate::phases::shared::ContactPairs;
use crate::state::{Agents, HINDERED, State, UNTIL_RAISED, knock_down, raise, rise_timeout};

/// The longest chain of agents, one behind another, whose pushes add up.
const PUSH_DEPTH: usize = 4;

/// Counts down the timers of fallen agents, and raises each whose fall time is over if no body
/// stands on it. A timer stops at 1, and the commands phase then makes room for the agent.
pub(super) fn recover(input: &ReactionInput<'_>, agents: &mut Agents, events: &mut Vec<Event>) {
    let range = 2 * input.grid.sizes.most_reach;
    for row in 0..agents.down.values().len() {
        let ticks = agents.down.get(row);
        if ticks == 0 || ticks == UNTIL_RAISED {
            continue;
        }
        agents.down.set(row, (ticks - 1).max(1));
        if ticks - 1 <= rise_timeout(input.setup.clock) {
            let is_on_it = |other: usize| {
                (input.grid.sheets.offset(agents.position[row], agents.position[other]))
                    .within(agents.radius[row] + agents.radius[other] - 8)
                    && !agents.is_down(other)
                    && input.setup.collide(agents.profile[row], agents.profile[other])
            };
            if !input.grid.rows_near(agents.position[row], range).any(is_on_it) {
                raise(agents, row, events);
            }
        }
    }
    agents.down.prune();
}

/// Scratch buffers for summing pushes. A panicked agent that is hindered leans on the agents ahead
/// of it, and those that lean too pass on three quarters of the push. [`UNIT`] is the push of one
/// agent in full panic.
#[derive(Debug, Default)]
pub(super) struct Pushes {
    /// The row of an agent that leans, the row that it leans on, and the direction of the push.
    leanings: Vec<(usize, usize, Unit)>,
    /// For each row, the sum of the pushes on it: in this iteration, and in the one before.
    loads: [Vec<Point>; 2],
}

impl Pushes {
    /// Sums the pushes, and fells at random the agents whose load exceeds their balance. The chance
    /// of a fall assumes ten calls a second.
    pub fn apply_falls(
        &mut self,
        input: &ReactionInput<'_>,
        state: &mut State,
        events: &mut Vec<Event>,
    ) {
        let (setup, agents) = (input.setup, &mut state.agents);
        if !agents.panic.is_used() {
            return;
        }
        self.leanings.clear();
        for pair in input
            .pairs
            .iter()
            .flatten()
            .flat_map(ContactPairs::iter)
            .filter(|pair| pair.gap < pair.radii / 16)
        {
            let [one, other] = pair
                .sorted_indices
                .map(|sorted_index| input.grid.bodies[sorted_index as usize].agent as usize);
            let leans = |&(row, _, normal): &(usize, usize, Unit)| {
                agents.panic.get(row).grips
                    && agents.frustration[row] > HINDERED
                    && input.preferences[row].heading.cos(normal) > Fraction::ONE / 4
            };
            self.leanings.extend(
                [(one, other, pair.normal), (other, one, -pair.normal)].into_iter().filter(leans),
            );
        }
        if self.leanings.is_empty() {
            return;
        }

        for round in 0..PUSH_DEPTH {
            self.loads.swap(0, 1);
            let [loads, before] = &mut self.loads;
            loads.clear();
            loads.resize(agents.len(), Point::ZERO);
            for &(row, other, normal) in &self.leanings {
                let own = normal
                    .along(input.preferences[row].heading.times(agents.panic.get(row).level().0));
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
            // Under a load of twice its balance, an agent stays up for a second on average.
            let (balance, load) = (Fraction::from_fx(balance).0, load.length());
            let draw = || {
                setup
                    .random
                    .draws(state.tick, agents.id[row], Purpose::Fall)
                    .below(10 * balance as u64)
            };
            if load > balance && draw() < (load - balance) as u64 {
                knock_down(setup, agents, row, events);
            }
        }
    }
}
