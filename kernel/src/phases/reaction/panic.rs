//! How panic spreads between agents and fades (section 4.1.7 of Pelechano, Allbeck and Badler).

use alloc::vec::Vec;

use super::ReactionInput;
use crate::api::Event;
use crate::base::clock::is_due;
use crate::base::geometry::Point;
use crate::base::units::Fraction;
use crate::state::{Agents, HINDERED, PANIC_PERIOD_MS, State, set_panic};

#[derive(Debug, Default)]
pub(super) struct Contagion {
    /// Rows with their next levels of panic and their threats. All are computed before any is applied, so
    /// that the order of the rows does not matter.
    changes: Vec<(usize, (Fraction, Option<Point>))>,
}

impl Contagion {
    /// Updates the panic of the agents whose turn it is in this tick.
    pub fn spread(
        &mut self,
        input: &ReactionInput<'_>,
        state: &mut State,
        events: &mut Vec<Event>,
    ) {
        let (agents, period) = (&state.agents, input.setup.clock.period_of_ms(PANIC_PERIOD_MS));
        let due = (0..agents.panic.values().len())
            .filter(|&row| is_due(state.tick, agents.id[row], period));
        self.changes.clear();
        self.changes.extend(due.map(|row| (row, next_level(input, agents, row, period as i32))));
        for &(row, (level, threat)) in &self.changes {
            state.agents.threat.set(row, threat);
            set_panic(&mut state.agents, row, level, events);
        }
        state.agents.panic.prune();
        state.agents.threat.prune();
    }
}

/// An agent's level of panic `ticks` later. It fades with time, and rises with the strongest panic
/// within earshot and with being crushed. The caller clamps it to the range from 0 to 1.
///
/// With it comes the agent's threat: its own, or else that of the one whose panic it catches.
fn next_level(
    input: &ReactionInput<'_>,
    agents: &Agents,
    row: usize,
    ticks: i32,
) -> (Fraction, Option<Point>) {
    let (setup, position) = (input.setup, agents.position[row]);
    let (temper, level) = (setup.temper(agents.profile[row]), agents.panic.get(row).level());
    let fading = match setup.clock.ticks_in_seconds(temper.panic_time) {
        0 => Fraction::ZERO,
        whole => Fraction::ratio(ticks, whole as i32),
    };
    if temper.panic_susceptibility == 0 {
        return (level - fading, agents.threat.get(row));
    }

    let (earshot, is_hindered) =
        (setup.scenario.perception.earshot.to_bits(), agents.frustration[row] > HINDERED);
    let (mut strongest, mut crowding, mut pushers) = (Fraction::ZERO, 0, 0);
    let mut heard_of = None;
    for other in input.full_grid.rows_near(position, earshot).filter(|&other| other != row) {
        let (theirs, offset) = (
            agents.panic.get(other),
            setup.floors().sheets().offset(agents.position[other], position),
        );
        let radii = agents.radius[row] + agents.radius[other];
        let is_close = is_hindered && offset.within(radii / 2 * 3);
        let is_stronger = theirs.grips && theirs.level() > strongest;
        if (is_close || is_stronger)
            && input.terrain.sees(position, agents.position[other], i32::MAX)
        {
            if is_stronger {
                strongest = theirs.level();
                heard_of = agents.threat.get(other).or(Some(agents.position[other]));
            }
            crowding += i32::from(is_close);
            let pushes = theirs.grips
                && offset.within(radii / 8 * 9)
                && input.preferences[other].heading.along(offset) > 0;
            pushers += i32::from(is_close && pushes);
        }
    }
    // Panic is passed on at 95% of its level, so an alarm dies away with distance. A crush
    // frightens an agent only if a neighbour panics already.
    let heard = (strongest - strongest / 20 - level).max(Fraction::ZERO);
    let crush_percent =
        if strongest == Fraction::ZERO { 0 } else { crowding.min(8) + 4 * pushers.min(4) };
    let crush = Fraction::ONE / 100 * crush_percent;
    // The susceptibility times the elapsed seconds, in 1/256.
    let share = (temper.panic_susceptibility.to_bits() >> 8) * ticks / setup.clock.rate;
    let next = level - fading + (heard * (2 * share).min(256) + crush * share) / 256;
    (next, agents.threat.get(row).or(heard_of).filter(|_| next > Fraction::ZERO))
}
