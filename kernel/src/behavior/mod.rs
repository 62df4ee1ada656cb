//! Behaviour: what agents make of their orders and of each other.
//!
//! It has two halves. [`prepare`] runs before navigation. [`Reaction`] runs after contact, when it
//! is known who got where and who is in whose way.

mod arrival;
mod census;
mod detail;
mod falls;
mod frustration;
mod groups;
mod huddle;
mod knowledge;
mod panic;
mod reaction;
mod right_of_way;
mod situations;

pub(crate) use arrival::{begin_order, depart, loosen_huddles};
pub(crate) use census::{Census, spread};
pub(crate) use detail::choose_detail;
pub(crate) use falls::{fell, linger, raise};
pub(crate) use frustration::{HINDERED, STUCK};
pub(crate) use groups::{Roster, Society, admit, crown, leave_tour};
pub(crate) use knowledge::brief;
pub(crate) use panic::{agitate, alarm, hurried, set_panic};
pub(crate) use reaction::{Outcome, Reaction};
pub(crate) use right_of_way::PATIENCE;
pub(crate) use situations::{Conduct, Stage, enter, is_on, leave, resume};

use crate::geometry::{METRE, Unit};
use crate::setup::Setup;
use crate::state::{Agents, COARSE, Course, Order, State};
use crate::terrain::{TOLERANCE, Terrain};
use crate::{AgentId, Fx, limits};
use reaction::{Felt, rows_with};

/// Runs timers down, and moves followers' goals after their leaders.
pub(crate) fn prepare(state: &mut State) {
    let agents = &mut state.agents;
    if agents.press_ticks.iter().fold(0, |all, &ticks| all | ticks) != 0 {
        // In a jam many are pressed at random, so the count goes down without a branch.
        for (first, ticks) in (0..).step_by(64).zip(agents.press_ticks.chunks_mut(64)) {
            let mut ending = 0u64;
            if ticks.contains(&1) {
                ending = ticks
                    .iter()
                    .rev()
                    .fold(0, |ending, &ticks| (ending << 1) | u64::from(ticks == 1));
            }
            ticks.iter_mut().for_each(|ticks| *ticks = ticks.saturating_sub(1));
            while ending != 0 {
                let row = first + ending.trailing_zeros() as usize;
                (agents.press_rank[row], agents.press_way[row], ending) =
                    (0, Unit::NONE, ending & (ending - 1));
            }
        }
    }
    if agents.order.iter().fold(false, |any, order| any | matches!(order, Order::Follow { .. })) {
        for row in 0..agents.len() {
            if let Order::Follow { leader, .. } = agents.order[row] {
                follow(state.tick, agents, row, leader);
            }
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
