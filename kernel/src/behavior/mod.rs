//! Behaviour: what agents make of their orders and of each other.
//!
//! It has two halves. [`prepare`] runs before navigation. [`Reaction`] runs after contact, when it
//! is known who got where and who is in whose way.

mod arrival;
mod census;
mod detail;
mod falls;
mod groups;
mod huddle;
mod knowledge;
mod panic;
mod right_of_way;
mod situations;

use alloc::vec::Vec;

use bitflags::bitflags;

pub(crate) use arrival::{begin_order, depart, loosen_huddles};
pub(crate) use census::{Census, spread};
pub(crate) use detail::choose_detail;
pub(crate) use falls::{fell, linger, raise};
pub(crate) use groups::{Roster, Society, admit, crown, leave_tour};
pub(crate) use knowledge::brief;
pub(crate) use panic::{agitate, alarm, hurried, set_panic};
pub(crate) use right_of_way::PATIENCE;
pub(crate) use situations::{Conduct, Stage, enter, is_on, leave, resume};

use crate::contact::Pair;
use crate::geometry::{METRE, Unit};
use crate::navigation::{Manner, Wish};
use crate::neighbors::{Crowd, WallSides};
use crate::setup::Setup;
use crate::state::{Agents, COARSE, Course, Order, State};
use crate::terrain::{TOLERANCE, Terrain};
use crate::{AgentId, Event, Fx, limits};

/// The frustration of an agent that makes well under its pace.
pub(crate) const HINDERED: u16 = 0x7000;
/// The frustration of an agent that has hardly moved for most of a second.
pub(crate) const STUCK: u16 = 0xC800;

/// Runs timers down, and moves followers' goals after their leaders.
pub(crate) fn prepare(state: &mut State) {
    let agents = &mut state.agents;
    for row in 0..agents.len() {
        if agents.press_ticks[row] != 0 {
            agents.press_ticks[row] -= 1;
            if agents.press_ticks[row] == 0 {
                release(agents, row);
            }
        }
        if let Order::Follow { leader, .. } = agents.order[row] {
            follow(state.tick, agents, row, leader);
        }
    }
}

/// `speed` times `factor`, within the limit.
#[inline]
pub(crate) fn quickened(speed: i32, factor: Fx) -> i32 {
    ((i64::from(speed) * i64::from(factor.to_bits())) >> 16)
        .min(limits::SPEED.end().to_bits().into()) as i32
}

/// An agent's speed, with its panic and on the ground that it is on.
#[inline]
pub(crate) fn speed_here(setup: &Setup, terrain: &Terrain, agents: &Agents, row: usize) -> i32 {
    quickened(hurried(setup, agents, row), terrain.zones().speed_factor(agents.position[row]))
}

/// Gives an agent most of two seconds to ease out of an overlap.
pub(crate) fn begin_grace(setup: &Setup, agents: &mut Agents, row: usize) {
    // A later command must not put off the end of an earlier one's grace.
    if agents.grace[row] <= 1 {
        agents.grace[row] = setup.clock.ticks(1800) as u8;
    }
    agents.unmark(row, Course::SETTLED);
}

/// Ends the press on an agent.
pub(crate) fn release(agents: &mut Agents, row: usize) {
    agents.press_rank.set(row, 0);
    agents.press_way.set(row, Unit::NONE);
    agents.press_ticks.set(row, 0);
}

fn follow(tick: u32, agents: &mut Agents, row: usize, leader: AgentId) {
    let Some(ahead) = agents.find(leader) else {
        return begin_order(tick, agents, row, (Order::Idle, agents.position[row]));
    };
    let touching = ((agents.radius[row] + agents.radius[ahead]) >> COARSE) as u16;
    agents.order.set(row, Order::Follow { leader, touching });
    let (before, goal) = (agents.goal[row], agents.position[ahead]);
    if (goal - before).within(if agents.is(row, Course::SETTLED) { TOLERANCE / 2 } else { 0 }) {
        return;
    }
    agents.goal[row] = goal;
    agents.unmark(row, Course::SETTLED);
    let end = agents.route_end(row);
    let drift = if agents.is(row, Course::PARTIAL) {
        i32::MAX
    } else {
        (goal - agents.position[row]).length() / 4 + METRE
    };
    if agents.is_on_last_leg(row) && !agents.is(row, Course::CUT_OFF) {
        agents.waypoint[row] = goal;
    } else if !(end - goal).within(drift) && tick.wrapping_add(agents.id[row]).is_multiple_of(16) {
        agents.mark(row, Course::STALE);
    }
}

bitflags! {
    /// What an agent has felt of others in this tick.
    #[derive(Clone, Copy, Debug, Default)]
    struct Felt: u16 {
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
    pub pairs: &'a [Pair],
}

#[derive(Debug, Default)]
pub(crate) struct Reaction {
    /// For each row.
    felt: Vec<Felt>,
    stances: Vec<right_of_way::Stance>,
    /// Twice the index of a pair, plus the side that feels the other.
    touches: Vec<u32>,
    presses: Vec<right_of_way::Press>,
    /// The rows whose state may change.
    doubtful: Vec<usize>,
    /// The rows that are at their goal, or may have got as near as they will.
    arrivals: Vec<usize>,
    census: Census,
    pushes: falls::Pushes,
    contagion: panic::Contagion,
    scouting: knowledge::Scouting,
}

impl Reaction {
    pub fn run(&mut self, outcome: &Outcome<'_>, state: &mut State, events: &mut Vec<Event>) {
        self.felt.clear();
        self.felt.resize(state.agents.len(), Felt::empty());
        report_zones(outcome, &state.agents, events);
        if state.tick != 0 {
            frustrate(outcome, &mut state.agents);
        }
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

fn report_zones(outcome: &Outcome<'_>, agents: &Agents, events: &mut Vec<Event>) {
    let zones = outcome.terrain.zones();
    if zones.len() == 0 {
        return;
    }
    for row in 0..agents.len() {
        let to = agents.position[row];
        let from = to - outcome.setup.clock.step(agents.velocity[row]);
        if from != to && zones.has_border_near(from, to) {
            crate::event::report_zones(
                zones,
                AgentId(agents.id[row]),
                Some(from),
                Some(to),
                events,
            );
        }
    }
}

/// Draws each agent's frustration toward the share of its wish that it has just failed to get.
fn frustrate(outcome: &Outcome<'_>, agents: &mut Agents) {
    let clock = outcome.setup.clock;
    let frustrations = &mut agents.frustration[..];
    for (row, wish) in
        outcome.wishes.iter().enumerate().filter(|(_, wish)| wish.manner == Manner::Avoiding)
    {
        let (headway, pace) =
            (wish.heading.along(agents.velocity[row]) >> COARSE, wish.pace >> COARSE);
        let deficit = if headway + 2 >= pace || pace == 0 {
            0
        } else {
            0xFFFF * (pace - headway.max(0)) / pace
        };
        let gap = deficit - i32::from(frustrations[row]);
        // It rises in half a second and fades more slowly, or a jam would pulse.
        let change =
            if gap > 0 { clock.per_tick(2 * gap) } else { clock.per_tick(3 * gap / 4).min(-1) };
        frustrations[row] = (i32::from(frustrations[row]) + change).clamp(0, 0xFFFF) as u16;
    }
}
