//! An agent's claim to the right of way, as one number. The higher goes first.

use crate::base::geometry::CoarseVelocity;
use crate::state::{Agents, NavFlags, Order, Setup};

/// The lowest bits of a rank count down as it is passed on, so that it never presses back.
pub(super) const HOPS: u64 = 1023;
/// Above every profile's priority: for the driven, and for getting out of a trap.
pub(super) const URGENT: u64 = 511;

/// The class decides first, then the older order, then the id. Ids are shuffled, or the army that
/// was spawned first would always win. Bit 54 is left for panic.
pub(super) fn rank_in(class: u64, agents: &Agents, row: usize) -> u64 {
    let (age, id) = (
        u64::from(!agents.since[row] & 0x7FF_FFFF),
        u64::from(!agents.id[row].wrapping_mul(0x1_3C6F) & 0x1_FFFF),
    );
    (class << 55) | (age << 27) | (id << 10) | HOPS
}

#[inline(always)]
pub(super) fn rank(setup: &Setup, agents: &Agents, row: usize) -> u64 {
    let class = match agents.order[row] {
        Order::Drive { velocity } if velocity != CoarseVelocity::ZERO => URGENT,
        order if !order.has_goal() || agents.is(row, NavFlags::REACHED | NavFlags::DEMOTED) => 0,
        // One who is about as near as it can get has no more claim than one who has arrived.
        _ if agents.is(row, NavFlags::CUT_OFF)
            && (agents.route_end(row) - agents.position[row]).within(2 * agents.radius[row]) =>
        {
            0
        }
        _ => 1 + u64::from(setup.profile(agents.profile[row]).priority),
    };
    let panic = u64::from(class != 0 && class != URGENT && agents.panic.get(row).grips) << 54;
    (rank_in(class, agents, row) | panic).max(agents.press_rank[row])
}

/// Whether an agent is being got out of the way for good, and so should not come back.
pub(crate) fn is_evicted(agents: &Agents, row: usize) -> bool {
    agents.press_rank[row] == rank_in(URGENT, agents, row)
}
