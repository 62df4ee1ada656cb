//! What the steps of the reaction phase note about each agent.

use bitflags::bitflags;

use crate::base::lanes::indices_where;

bitflags! {
    /// What this tick's reaction phase has found out about an agent. The flags about other bodies
    /// are set only in a round of right of way, ten times a second.
    #[derive(Clone, Copy, Debug, Default, PartialEq)]
    pub(super) struct ContactFlags: u16 {
        /// A body in the agent's way has the right of way.
        const OUTRANKED = 1;
        /// A body in the agent's way is at rest.
        const RESTING_BODY = 1 << 1;
        /// The agent touches another that rests at, or has reached, the same goal.
        const SHARES_GOAL = 1 << 3;
        /// As `SHARES_GOAL`, and the other agent is at rest and nearer to the goal.
        const HUDDLE = 1 << 4;
        /// The agent touches a body, or a huddle for another goal, that covers the agent's goal.
        const CROWDED_OUT = 1 << 5;
        /// The agent overlaps a body or a wall by more than contact would allow. Tested only where
        /// one of the bodies has grace.
        const OVERLAP = 1 << 6;
        /// The agent touches another with the same goal that found no room nearer in, and came to
        /// rest.
        const OVERFLOW = 1 << 7;
        /// A body in the agent's way is skirting the huddle at the same goal.
        const SKIRTER = 1 << 8;
        /// Some body is in the agent's way. Tested only if the agent presses, or the body is at
        /// rest or has reached its goal.
        const BODY = 1 << 9;
        /// The agent's centre has entered or left a zone in this tick.
        const CROSSED_BORDER = 1 << 10;
        /// The agent's public state may change, or the agent may need an arrival decision.
        const MAY_CHANGE = 1 << 11;
        /// The agent has grace, is stuck, or has a stall count above zero.
        const STRUGGLING = 1 << 12;
        /// A press on the agent has taken effect in this round.
        const PRESSED = 1 << 13;
        /// The agent's centre may be in a zone.
        const IN_ZONE = 1 << 14;
    }
}

impl ContactFlags {
    /// These flags if `holds`, and otherwise none, without a branch.
    #[inline(always)]
    pub(super) fn when(self, holds: bool) -> Self {
        Self::from_bits_retain(self.bits() * u16::from(holds))
    }
}

/// The rows that have any of `flags`, in ascending order.
pub(super) fn rows_with(
    contacts: &[ContactFlags],
    flags: ContactFlags,
) -> impl Iterator<Item = usize> {
    indices_where(contacts, move |it| it.intersects(flags))
}
