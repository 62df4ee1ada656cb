//! Keeps formations together: members that get ahead slow down.

use alloc::vec::Vec;

use crate::base::units::{CoarseSpeed, Length, METRE, Speed};
use crate::state::{Agents, Headway, NavFlags, Order, Setup, State};

/// How often the paces are set, in milliseconds.
const PACE_MS: i32 = 200;
/// A member slows down once it has this much less to walk than the last, plus its own width.
const SLACK: Length = METRE / 2;
/// With this much more lead than that, it is down to a quarter of the formation's pace.
const FULL_LEAD: i64 = 4 * METRE as i64;

#[derive(Debug, Default)]
pub(super) struct Formations {
    /// Scratch: the formation and the row of each member under way, with the raw length left to its slot.
    members: Vec<(u32, usize, i64)>,
}

impl Formations {
    pub fn keep_together(&mut self, setup: &Setup, state: &mut State) {
        let agents = &mut state.agents;
        if !agents.formation.is_used()
            || !state.tick.is_multiple_of(setup.clock.ticks_in_ms(PACE_MS).into())
        {
            return;
        }
        self.members.clear();
        for row in 0..agents.len() {
            let number = agents.formation.get(row);
            if !matches!(agents.own_order(row).0, Order::Formation { .. }) {
                agents.formation.set(row, 0);
            } else if number != 0 && is_under_way(agents, row) {
                let beyond = setup
                    .floors()
                    .sheets()
                    .offset(agents.route_end(row), agents.goal[row])
                    .length();
                self.members.push((number, row, agents.route_length(row) + i64::from(beyond)));
            }
        }
        agents.formation.prune();
        self.members.sort_unstable();
        for members in self.members.chunk_by(|one, other| one.0 == other.0) {
            set_paces(agents, members);
        }
    }
}

fn is_under_way(agents: &Agents, row: usize) -> bool {
    !agents.is(row, NavFlags::REACHED | NavFlags::UNPLANNED | NavFlags::YIELDING)
        && !agents.is_diverted(row)
        && agents.speed[row] != 0
}

fn set_paces(agents: &mut Agents, members: &[(u32, usize, i64)]) {
    let slowest = members.iter().map(|&(_, row, _)| agents.speed[row]).min().unwrap_or(0);
    // The others do not wait for a member that may never come.
    let is_coming = |&&(_, row, _): &&(u32, usize, i64)| {
        !agents.is(row, NavFlags::CUT_OFF)
            && !agents.is_down(row)
            && agents.headway.get(row).strikes() < Headway::INSISTING
    };
    let last = members.iter().filter(is_coming).map(|&(.., left)| left).max().unwrap_or(0);
    for &(_, row, left) in members {
        // A member that has corners ahead may be in a choke, where slowing down would hold up the last.
        let lead = if agents.is_on_last_leg(row) { last - left } else { 0 };
        let excess = (lead - i64::from(SLACK + 2 * agents.radius[row])).clamp(0, FULL_LEAD);
        let pace = slowest - (i64::from(slowest) * 3 * excess / (4 * FULL_LEAD)) as Speed;
        if let Order::Formation { anchor, .. } = agents.order[row] {
            agents.order.set(row, Order::Formation { anchor, pace: CoarseSpeed::above(pace) });
        }
    }
}
