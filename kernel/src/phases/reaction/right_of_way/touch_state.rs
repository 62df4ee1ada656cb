//! What right of way needs to know about an agent, packed into 16 bytes. It is computed once a
//! round, since an agent in a jam has many touches.

use bitflags::bitflags;

use super::rank::rank;
use crate::base::geometry::Unit;
use crate::base::lanes::Gather;
use crate::phases::reaction::ReactionInput;
use crate::spatial::MoveMode;
use crate::state::{Agents, NavFlags, Order};

/// An agent presses when its frustration exceeds this: about 0.55, between `HINDERED` and `STUCK`.
pub(super) const PRESS_FRUSTRATION: u16 = 0x8C00;

bitflags! {
    #[derive(Clone, Copy, Debug, Default)]
    pub(super) struct TouchFlags: u16 {
        /// The agent has cause to press any other: it is frustrated, is pressed itself, or is in
        /// the `Heedless` move mode.
        const PRESSES = 1;
        /// The agent is at rest, or has reached its goal under this order.
        const HAS_SPOT = 1 << 1;
        /// The agent is pressed, and has a direction to give way in.
        const GIVING_WAY = 1 << 2;
        /// The agent is easing out of an overlap.
        const GRACE = 1 << 3;
        /// The agent was at rest during this tick's step.
        const ASLEEP = 1 << 4;
        /// The agent's rank is inherited from a press.
        const INHERITS_RANK = 1 << 5;
        /// The agent's preferred speed is zero.
        const STILL = 1 << 6;
        /// The agent is at most returning to its spot: it has no goal, has reached it, or is cut
        /// off.
        const RETURNING = 1 << 7;
        /// The agent never gives way.
        const FIRM = 1 << 8;
        /// The agent is under a `Follow` order.
        const FOLLOWING = 1 << 9;
        /// The agent is walking round the edge of a huddle.
        const SKIRTING = 1 << 10;
        /// The agent is near a wall.
        const WALLED = 1 << 11;
        /// The agent is in a refuge, or on its way to one.
        const YIELDING = 1 << 12;
    }
}

#[derive(Clone, Copy, Debug, Default)]
#[repr(C)]
pub(crate) struct TouchState {
    /// The preferred heading, or [`Unit::NONE`] if the preferred speed is zero.
    pub(super) heading: Unit,
    /// The agent's [`TouchFlags`], widened to a lane.
    pub(super) touch_flags: i32,
    /// The low and the high half of the agent's rank, less 2³¹ each, so that signed lanes can
    /// compare them.
    pub(super) rank: [i32; 2],
}

impl TouchState {
    #[inline]
    pub(super) fn of(input: &ReactionInput<'_>, agents: &Agents, row: usize) -> Self {
        let mut one = [Self::default()];
        Self::fill::<1>(input, agents, row, &mut one);
        one[0]
    }

    /// Fills in the touch states of at most `MOST` rows from `first` on.
    #[inline(always)]
    pub(super) fn fill<const MOST: usize>(
        input: &ReactionInput<'_>,
        agents: &Agents,
        first: usize,
        touch_states: &mut [Self],
    ) {
        let rows = first..first + touch_states.len();
        let (orders, courses) = (&agents.order[rows.clone()], &agents.course[rows.clone()]);
        let (frustrations, graces) =
            (&agents.frustration[rows.clone()], &agents.grace[rows.clone()]);
        let (pressers, ways) = (&agents.press_rank[rows.clone()], &agents.press_way[rows.clone()]);
        let (speeds, preferences) = (&agents.speed[rows.clone()], &input.preferences[rows]);
        // This loop has no branch, so that it is vectorised.
        let mut all_flags = [TouchFlags::empty(); MOST];
        let all_flags = &mut all_flags[..touch_states.len()];
        for (index, touch_flags) in all_flags.iter_mut().enumerate() {
            let (order, course) = (&orders[index], courses[index]);
            let is_yielding = course.contains(NavFlags::YIELDING);
            *touch_flags = TouchFlags::YIELDING.when(is_yielding)
                | TouchFlags::PRESSES
                    .when((frustrations[index] > PRESS_FRUSTRATION) | (pressers[index] != 0))
                | TouchFlags::HAS_SPOT.when(
                    course.contains(NavFlags::SETTLED)
                        | (course.contains(NavFlags::REACHED) & !is_yielding),
                )
                | TouchFlags::GIVING_WAY.when(ways[index].to_word() != 0)
                | TouchFlags::GRACE.when(graces[index] != 0)
                | TouchFlags::RETURNING.when(
                    (!order.has_goal() | course.intersects(NavFlags::REACHED | NavFlags::CUT_OFF))
                        & !is_yielding,
                )
                | TouchFlags::FIRM.when(order.is_firm(speeds[index]))
                | TouchFlags::FOLLOWING.when(matches!(order, Order::Follow { .. }))
                | TouchFlags::SKIRTING.when(course.intersects(NavFlags::SKIRTING));
        }
        for (index, touch_state) in touch_states.iter_mut().enumerate() {
            let (preferred, rank) = (&preferences[index], rank(input.setup, agents, first + index));
            let touch_flags = all_flags[index]
                | TouchFlags::PRESSES.when(preferred.mode == MoveMode::Heedless)
                | TouchFlags::ASLEEP.when(preferred.mode == MoveMode::Asleep)
                | TouchFlags::INHERITS_RANK.when(rank == pressers[index]);
            let heading = if preferred.pace == 0 { Unit::NONE } else { preferred.heading };
            *touch_state = Self {
                heading,
                touch_flags: (touch_flags | TouchFlags::STILL.when(preferred.pace == 0)).word(),
                rank: [rank as i32 ^ i32::MIN, (rank >> 32) as i32 ^ i32::MIN],
            };
        }
    }

    #[inline]
    pub(super) fn rank(&self) -> u64 {
        let [low, high] = self.rank.map(|half| u64::from((half ^ i32::MIN) as u32));
        (high << 32) | low
    }

    /// Whether the agent has any of `flags`.
    #[inline]
    pub(super) fn is(&self, flags: TouchFlags) -> bool {
        self.touch_flags & flags.word() != 0
    }

    pub(super) fn mark(&mut self, flags: TouchFlags) {
        self.touch_flags |= flags.word();
    }
}

impl TouchFlags {
    #[inline(always)]
    fn when(self, holds: bool) -> Self {
        Self::from_bits_retain(self.bits() * u16::from(holds))
    }

    #[inline(always)]
    pub fn word(self) -> i32 {
        self.bits().into()
    }
}

impl Gather for TouchState {
    #[inline(always)]
    fn words(&self) -> [i32; 4] {
        [self.heading.to_word(), self.touch_flags, self.rank[0], self.rank[1]]
    }
}
