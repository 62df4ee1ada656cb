//! What the steps of the reaction phase note about each agent.

use bitflags::bitflags;

use crate::base::lanes::ones_in;

bitflags! {
    /// What an agent has felt of others in this tick.
    #[derive(Clone, Copy, Debug, Default, PartialEq)]
    pub(super) struct ContactFlags: u16 {
        /// Somebody in its way has the right of way.
        const OUTRANKED = 1;
        /// Somebody in its way is at rest.
        const RESTING_BODY = 1 << 1;
        /// Somebody in its way could give way.
        const MOVABLE = 1 << 2;
        /// It touches one who has been at the same goal.
        const SHARES_GOAL = 1 << 3;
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
        /// Its centre may have crossed the border of a zone.
        const CROSSED_BORDER = 1 << 10;
        /// Its state may change.
        const MAY_CHANGE = 1 << 11;
        /// It has grace, is stuck, or has stalled.
        const STRUGGLING = 1 << 12;
        /// It has been pressed on in this round.
        const PRESSED = 1 << 13;
        /// Its centre may be in a zone.
        const IN_ZONE = 1 << 14;
    }
}

impl ContactFlags {
    /// Itself or nothing, without a branch.
    #[inline(always)]
    pub(super) fn when(self, holds: bool) -> Self {
        Self::from_bits_retain(self.bits() * u16::from(holds))
    }
}

/// The rows that have felt any of `flags`. Mostly there are few.
pub(super) fn rows_with(
    contacts: &[ContactFlags],
    flags: ContactFlags,
) -> impl Iterator<Item = usize> {
    let has_any = move |(_, contacts): &(usize, &[ContactFlags])| {
        contacts.iter().fold(ContactFlags::empty(), |all, &one| all | one).intersects(flags)
    };
    let blocks = (0..).step_by(32).zip(contacts.chunks(32)).filter(has_any);
    blocks.flat_map(move |(first, contacts)| {
        let bits = contacts
            .iter()
            .rev()
            .fold(0, |bits, contacts| (bits << 1) | u32::from(contacts.intersects(flags)));
        ones_in(bits).map(move |index| first + index)
    })
}
