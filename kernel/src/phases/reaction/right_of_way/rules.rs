//! The tests on a touch that the vector [filter](super::filter) and the scalar
//! [resolver](super::touch) share. Each takes lanes, and gives a mask or a word of flags.
//!
//! The filter settles a touch by itself only if [`SpecialCases`] is empty, and the resolver reads
//! the flags of its special rules only through that type. So a new rule cannot be missed by the
//! filter.

use super::touch_state::TouchFlags;
use crate::base::lanes::Arithmetic;
use crate::base::units::UNIT;

/// Another body is in an agent's way if the cosine between the agent's heading and the direction to
/// that body is at least this: 1/8, or about 83°.
const AHEAD: i32 = UNIT / 8;

/// The flags of the agent that touches for which the resolver has a special rule.
const OURS: TouchFlags = TouchFlags::GRACE
    .union(TouchFlags::ASLEEP)
    .union(TouchFlags::WALLED)
    .union(TouchFlags::FOLLOWING);
/// The flags of the agent that is touched for which the resolver has a special rule.
const THEIRS: TouchFlags = TouchFlags::GRACE
    .union(TouchFlags::ASLEEP)
    .union(TouchFlags::HAS_SPOT)
    .union(TouchFlags::FIRM)
    .union(TouchFlags::SKIRTING);

/// The flags of two touching agents that call for more than comparing their ranks. Those of the
/// agent that touches are the low half of the word, and those of the other the high half.
#[derive(Clone, Copy)]
pub(super) struct SpecialCases<L>(L);

impl<L: Arithmetic> SpecialCases<L> {
    /// Selects the special cases from the two agents' words of [`TouchFlags`].
    #[inline(always)]
    pub fn of(ours: L, theirs: L) -> Self {
        Self((ours & OURS.word()) | ((theirs & THEIRS.word()) << 16))
    }

    #[inline(always)]
    pub fn is_empty(self) -> L {
        self.0.equals(self.0.splat(0))
    }
}

impl SpecialCases<i32> {
    /// Whether the agent that touches has `flag`.
    #[inline(always)]
    pub fn ours(self, flag: TouchFlags) -> bool {
        debug_assert!(OURS.contains(flag));
        self.0 & flag.word() != 0
    }

    /// Whether the agent that is touched has `flag`.
    #[inline(always)]
    pub fn theirs(self, flag: TouchFlags) -> bool {
        debug_assert!(THEIRS.contains(flag));
        (self.0 >> 16) & flag.word() != 0
    }
}

/// Whether the other body is in the agent's way, given the dot product of the agent's heading and
/// the direction to that body, with 28 fractional bits.
#[inline(always)]
pub(super) fn is_ahead<L: Arithmetic>(dot: L) -> L {
    dot.splat((AHEAD << 14) - UNIT / 2 - 1).lt(dot)
}

/// Whether `ours` is the higher rank. Each is its low and its high half, as in
/// [`TouchState`](super::touch_state::TouchState).
#[inline(always)]
pub(super) fn outranks<L: Arithmetic>(ours: [L; 2], theirs: [L; 2]) -> L {
    theirs[1].lt(ours[1]) | (theirs[1].equals(ours[1]) & theirs[0].lt(ours[0]))
}
