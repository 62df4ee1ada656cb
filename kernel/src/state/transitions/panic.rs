//! Changing the level of panic.

use alloc::vec::Vec;

use crate::api::{AgentId, Event};
use crate::base::geometry::Point;
use crate::base::randomness::Purpose;
use crate::base::units::Fraction;
use crate::state::setup::Setup;
use crate::state::{Agents, State};

/// Sets an agent's level of panic, and reports if it has panicked or calmed down.
pub(crate) fn set_panic(agents: &mut Agents, row: usize, level: Fraction, events: &mut Vec<Event>) {
    let (id, before) = (AgentId(agents.id[row]), agents.panic.get(row));
    let after = before.changed_to(level);
    agents.panic.set(row, after);
    if after.level() == Fraction::ZERO {
        agents.threat.set(row, None);
    }
    if after.grips != before.grips {
        events.push(if after.grips { Event::Panicked(id) } else { Event::Calmed(id) });
    }
}

/// Raises an agent's panic to at least a random level between its susceptibility and twice that. `threat`
/// is where the alarm comes from.
pub(crate) fn alarm(
    setup: &Setup,
    state: &mut State,
    row: usize,
    threat: Option<Point>,
    events: &mut Vec<Event>,
) {
    let (agents, tick) = (&mut state.agents, state.tick);
    agents.threat.set(row, threat);
    let least = setup.temper(agents.profile[row]).panic_susceptibility;
    let drawn = setup.random.draws(tick, agents.id[row], Purpose::Alarm).between(least, 2 * least);
    let level = Fraction::from_fx(drawn);
    set_panic(agents, row, level.max(agents.panic.get(row).level()), events);
}
