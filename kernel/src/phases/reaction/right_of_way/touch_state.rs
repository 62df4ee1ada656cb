//! What the many touches of a jam need to know of an agent, in one place.

use bitflags::bitflags;

use super::rank::rank;
use crate::base::execution::JOB_SIZE;
use crate::base::geometry::Unit;
use crate::base::lanes::Gather;
use crate::phases::reaction::ReactionInput;
use crate::spatial::MoveMode;
use crate::state::{Agents, NavFlags, Order};

/// The frustration from which an agent presses.
pub(super) const PRESS_FRUSTRATION: u16 = 0x8C00;

bitflags! {
    #[derive(Clone, Copy, Debug, Default)]
    pub(super) struct TouchFlags: u16 {
        /// It has reason enough to press on anybody.
        const PRESSES = 1;
        /// It is at rest, or has been at its goal.
        const PLACED = 1 << 1;
        const YIELDING = 1 << 2;
        const GRACE = 1 << 3;
        const ASLEEP = 1 << 4;
        /// Its rank is that of whoever presses on it.
        const BORROWED = 1 << 5;
        /// It does not want to move.
        const STILL = 1 << 6;
        /// It only goes back to its place.
        const RETURNING = 1 << 7;
        const FIRM = 1 << 8;
        const FOLLOWING = 1 << 9;
        const SKIRTING = 1 << 10;
        /// It is near a wall.
        const WALLED = 1 << 11;
    }
}

#[derive(Clone, Copy, Debug, Default)]
#[repr(C)]
pub(crate) struct TouchState {
    /// None if it does not want to move.
    pub(super) heading: Unit,
    /// A [`TouchFlags`].
    pub(super) bearing: i32,
    /// The low and the high half, less 2³¹ each, so that lanes can compare them.
    pub(super) rank: [i32; 2],
}

impl TouchState {
    /// Fills in those of the rows from `first` on.
    #[inline(always)]
    pub(super) fn take(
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
        // This loop has no branch, so that it runs in vectors.
        let mut bearings = [TouchFlags::empty(); JOB_SIZE];
        let bearings = &mut bearings[..touch_states.len()];
        for (index, bearing) in bearings.iter_mut().enumerate() {
            let (order, course) = (&orders[index], courses[index]);
            *bearing = TouchFlags::PRESSES
                .when((frustrations[index] > PRESS_FRUSTRATION) | (pressers[index] != 0))
                | TouchFlags::PLACED.when(course.intersects(NavFlags::SETTLED | NavFlags::REACHED))
                | TouchFlags::YIELDING.when(ways[index].to_word() != 0)
                | TouchFlags::GRACE.when(graces[index] != 0)
                | TouchFlags::RETURNING.when(
                    !order.has_goal() | course.intersects(NavFlags::REACHED | NavFlags::CUT_OFF),
                )
                | TouchFlags::FIRM.when(order.is_firm(speeds[index]))
                | TouchFlags::FOLLOWING.when(matches!(order, Order::Follow { .. }))
                | TouchFlags::SKIRTING.when(course.intersects(NavFlags::SKIRTING));
        }
        for (index, touch_state) in touch_states.iter_mut().enumerate() {
            let (preferred, rank) = (&preferences[index], rank(input.setup, agents, first + index));
            let bearing = bearings[index]
                | TouchFlags::PRESSES.when(preferred.mode == MoveMode::Heedless)
                | TouchFlags::ASLEEP.when(preferred.mode == MoveMode::Asleep)
                | TouchFlags::BORROWED.when(rank == pressers[index]);
            let heading = if preferred.pace == 0 { Unit::NONE } else { preferred.heading };
            *touch_state = Self {
                heading,
                bearing: (bearing | TouchFlags::STILL.when(preferred.pace == 0)).word(),
                rank: [rank as i32 ^ i32::MIN, (rank >> 32) as i32 ^ i32::MIN],
            };
        }
    }

    #[inline]
    pub(super) fn rank(&self) -> u64 {
        let [low, high] = self.rank.map(|half| u64::from((half ^ i32::MIN) as u32));
        (high << 32) | low
    }

    /// Whether it has any of `flags`.
    #[inline]
    pub(super) fn is(&self, flags: TouchFlags) -> bool {
        self.bearing & flags.word() != 0
    }

    pub(super) fn mark(&mut self, flags: TouchFlags) {
        self.bearing |= flags.word();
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
        [self.heading.to_word(), self.bearing, self.rank[0], self.rank[1]]
    }
}
