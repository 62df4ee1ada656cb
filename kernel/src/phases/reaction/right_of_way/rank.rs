//! An agent's claim to the right of way, as one number. The higher rank goes first.
//!
//! From the top, its 64 bits are: class (9), panic (1), age of the order (27), shuffled id (17) and
//! hops left (10).

use crate::base::geometry::CoarseVelocity;
use crate::state::{Agents, Hindrance, NavFlags, Order, Setup};

/// The mask and the initial value of a rank's hop count. Each press passes on the rank less one, so
/// a pressed agent can never press its presser back.
pub(super) const HOPS: u64 = 1023;
/// The class above every profile's priority: for agents under `Drive`, and for getting out of a
/// trap or an overlap.
pub(super) const URGENT: u64 = 511;

/// An agent's rank within `class`: the older order wins, then the id. Ids are shuffled, or the army
/// that was spawned first would always win. Bit 54 is left clear for panic.
pub(super) fn rank_in(class: u64, agents: &Agents, row: usize) -> u64 {
    let (age, id) = (
        u64::from(!agents.since[row] & 0x7FF_FFFF),
        u64::from(!agents.id[row].wrapping_mul(0x1_3C6F) & 0x1_FFFF),
    );
    (class << 55) | (age << 27) | (id << 10) | HOPS
}

/// The class of an agent that has no goal, or is as near to it as it will get.
const AT_REST: u64 = 0;
/// The class of an agent on its way to a goal that it cannot reach.
const CUT_OFF: u64 = 1;
/// The class of an agent that has lost its turn.
const DEMOTED: u64 = 2;
/// The class of any other agent with a priority of zero.
const UNDER_WAY: u64 = 3;

/// An agent's rank: its own, or the one inherited from a press if that is higher.
#[inline(always)]
pub(super) fn rank(setup: &Setup, agents: &Agents, row: usize) -> u64 {
    let is_near_end =
        || (agents.route_end(row) - agents.position[row]).within(2 * agents.radius[row]);
    let class = match agents.order[row] {
        Order::Drive { velocity } if velocity != CoarseVelocity::ZERO => URGENT,
        order if !order.has_goal() || agents.is(row, NavFlags::REACHED) => AT_REST,
        _ if agents.is(row, NavFlags::CUT_OFF) => {
            if agents.is(row, NavFlags::DEMOTED) || is_near_end() { AT_REST } else { CUT_OFF }
        }
        _ if agents.is(row, NavFlags::DEMOTED) => DEMOTED,
        _ => {
            UNDER_WAY
                + u64::from(setup.profile(agents.profile[row]).priority)
                + u64::from(agents.hindrance.get(row) == Hindrance::Carried)
        }
    };
    let panic =
        u64::from((UNDER_WAY..URGENT).contains(&class) && agents.panic.get(row).grips) << 54;
    (rank_in(class, agents, row) | panic).max(agents.press_rank[row])
}

/// Whether an agent is getting out of a wall or an arch, and so should not return to its spot.
/// The sign is a press that carries the agent's own [`URGENT`] rank.
pub(crate) fn is_evicted(agents: &Agents, row: usize) -> bool {
    agents.press_rank[row] == rank_in(URGENT, agents, row)
}
