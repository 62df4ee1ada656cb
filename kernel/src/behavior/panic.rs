//! How panic starts, spreads and fades, and what it does (section 4.1.7 of Pelechano, Allbeck and
//! Badler).

use alloc::vec::Vec;

use super::{HINDERED, Outcome};
use crate::geometry::{UNIT, Unit};
use crate::math::Purpose;

use crate::setup::{Setup, is_due};
use crate::state::{Agents, State};
use crate::{AgentId, Event, Fx};

/// How often an agent takes in the mood around it, and changes its swerve, in milliseconds at least.
const MOMENT: i32 = 400;

pub(crate) fn set_panic(agents: &mut Agents, row: usize, level: i32, events: &mut Vec<Event>) {
    let (id, before) = (AgentId(agents.id[row]), agents.panic.get(row));
    let after = before.changed_to(level);
    agents.panic.set(row, after);
    if after.grips != before.grips {
        events.push(if after.grips { Event::Panicked(id) } else { Event::Calmed(id) });
    }
}

/// Raises an agent's panic to between its susceptibility and twice that.
pub(crate) fn alarm(setup: &Setup, state: &mut State, row: usize, events: &mut Vec<Event>) {
    let (agents, tick) = (&mut state.agents, state.tick);
    let least = setup.temper(agents.profile[row]).panic_susceptibility;
    let level =
        setup.random(tick, agents.id[row], Purpose::Alarm).between(least, 2 * least).to_bits() >> 2;
    set_panic(agents, row, level.max(agents.panic.get(row).level()), events);
}

/// An agent's speed, with what panic adds to it.
#[inline]
pub(crate) fn hurried(setup: &Setup, agents: &Agents, row: usize) -> i32 {
    match agents.panic.get(row).level() {
        0 => agents.speed[row],
        level => {
            let gain = (setup.temper(agents.profile[row]).panic_speed - Fx::ONE).to_bits();
            agents.speed[row]
                + ((i64::from(agents.speed[row]) * i64::from(gain) * i64::from(level)) >> 30) as i32
        }
    }
}

/// A panicked agent looks less far ahead, and in the open it strays by up to 20°. Returns its heading
/// and its haste.
pub(crate) fn agitate(
    setup: &Setup,
    tick: u32,
    agents: &Agents,
    row: usize,
    (heading, leeway): (Unit, u8),
) -> (Unit, u8) {
    let (id, level) = (agents.id[row], agents.panic.get(row).level());

    let most = level / 3 * (i32::from(leeway) - 8).clamp(0, 16) / 16;
    let moment = tick.wrapping_add(id) / setup.clock.period(MOMENT);
    let sin = setup.random(moment, id, Purpose::Wobble).below(2 * most as u64 + 1) as i32 - most;
    (heading.turned(Unit { x: UNIT as i16, y: sin as i16 }), (level >> 7) as u8)
}

#[derive(Debug, Default)]
pub(super) struct Contagion {
    /// Rows, and their next levels.
    changes: Vec<(usize, i32)>,
}

impl Contagion {
    pub fn spread(&mut self, outcome: &Outcome<'_>, state: &mut State, events: &mut Vec<Event>) {
        let (agents, period) = (&state.agents, outcome.setup.clock.period(MOMENT));
        let due = (0..agents.panic.values().len())
            .filter(|&row| is_due(state.tick, agents.id[row], period));
        self.changes.clear();
        self.changes.extend(due.map(|row| (row, next_level(outcome, agents, row, period as i32))));
        for &(row, level) in &self.changes {
            set_panic(&mut state.agents, row, level, events);
        }
        state.agents.panic.prune();
    }
}

/// An agent's panic after `ticks` among those around it.
fn next_level(outcome: &Outcome<'_>, agents: &Agents, row: usize, ticks: i32) -> i32 {
    let (setup, position) = (outcome.setup, agents.position[row]);
    let (temper, level) = (setup.temper(agents.profile[row]), agents.panic.get(row).level());
    let fading =
        (UNIT * ticks).checked_div(setup.clock.span(temper.panic_time) as i32).unwrap_or(0);
    if temper.panic_susceptibility == 0 {
        return level - fading;
    }

    let (earshot, is_hindered) =
        (setup.scenario.perception.earshot.to_bits(), agents.frustration[row] > HINDERED);
    let (mut strongest, mut crowding, mut pushers) = (0, 0, 0);
    for other in outcome.everybody.rows_near(position, earshot).filter(|&other| other != row) {
        let (theirs, offset) = (agents.panic.get(other), position - agents.position[other]);
        let radii = agents.radius[row] + agents.radius[other];
        let is_close = is_hindered && offset.within(radii / 2 * 3);
        let is_stronger = theirs.grips && theirs.level() > strongest;
        if (is_close || is_stronger)
            && outcome.terrain.sees(position, agents.position[other], i32::MAX)
        {
            strongest = if is_stronger { theirs.level() } else { strongest };
            crowding += i32::from(is_close);
            let pushes = theirs.grips
                && offset.within(radii / 8 * 9)
                && outcome.wishes[other].heading.along(offset) > 0;
            pushers += i32::from(is_close && pushes);
        }
    }
    // What it hears is a little weaker than what was felt, so an alarm dies away with distance.
    // A crush frightens only where somebody panics already.
    let heard = (strongest - strongest / 20 - level).max(0);
    let felt =
        if strongest == 0 { 0 } else { (crowding.min(8) + 4 * pushers.min(4)) * (UNIT / 100) };
    let share = (temper.panic_susceptibility.to_bits() >> 8) * ticks / setup.clock.rate;
    level - fading + ((heard * (2 * share).min(256) + felt * share) >> 8)
}
