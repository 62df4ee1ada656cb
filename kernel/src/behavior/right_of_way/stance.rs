//! What the many touches of a jam need to know of an agent, in one place.

use bitflags::bitflags;

use super::rank::rank;
use crate::behavior::Outcome;
use crate::execution::GRAIN;
use crate::geometry::Unit;
use crate::lanes::Words;
use crate::navigation::Manner;
use crate::state::{Agents, Course, Order};

/// The frustration from which an agent presses.
pub(super) const KEEN: u16 = 0x8C00;

bitflags! {
    #[derive(Clone, Copy, Debug, Default)]
    pub(super) struct Bearing: u16 {
        /// It has reason enough to press on anybody.
        const KEEN = 1;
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
pub(in crate::behavior) struct Stance {
    /// None if it does not want to move.
    pub(super) heading: Unit,
    /// A [`Bearing`].
    bearing: i32,
    /// The low and the high half, less 2³¹ each, so that lanes can compare them.
    rank: [i32; 2],
}

impl Stance {
    /// Fills in those of the rows from `first` on.
    #[inline(always)]
    pub(super) fn take(outcome: &Outcome<'_>, agents: &Agents, first: usize, stances: &mut [Self]) {
        let rows = first..first + stances.len();
        let (orders, courses) = (&agents.order[rows.clone()], &agents.course[rows.clone()]);
        let (frustrations, graces) =
            (&agents.frustration[rows.clone()], &agents.grace[rows.clone()]);
        let (pressers, ways) = (&agents.press_rank[rows.clone()], &agents.press_way[rows.clone()]);
        let (speeds, wishes) = (&agents.speed[rows.clone()], &outcome.wishes[rows]);
        // This loop has no branch, so that it runs in vectors.
        let mut bearings = [Bearing::empty(); GRAIN];
        let bearings = &mut bearings[..stances.len()];
        for (index, bearing) in bearings.iter_mut().enumerate() {
            let (order, course) = (&orders[index], courses[index]);
            *bearing = Bearing::KEEN.when((frustrations[index] > KEEN) | (pressers[index] != 0))
                | Bearing::PLACED.when(course.intersects(Course::SETTLED | Course::REACHED))
                | Bearing::YIELDING.when(ways[index].to_word() != 0)
                | Bearing::GRACE.when(graces[index] != 0)
                | Bearing::RETURNING
                    .when(!order.has_goal() | course.intersects(Course::REACHED | Course::CUT_OFF))
                | Bearing::FIRM.when(order.is_firm(speeds[index]))
                | Bearing::FOLLOWING.when(matches!(order, Order::Follow { .. }))
                | Bearing::SKIRTING.when(course.intersects(Course::SKIRTING));
        }
        for (index, stance) in stances.iter_mut().enumerate() {
            let (wish, rank) = (&wishes[index], rank(outcome.setup, agents, first + index));
            let bearing = bearings[index]
                | Bearing::KEEN.when(wish.manner == Manner::Heedless)
                | Bearing::ASLEEP.when(wish.manner == Manner::Asleep)
                | Bearing::BORROWED.when(rank == pressers[index]);
            let heading = if wish.pace == 0 { Unit::NONE } else { wish.heading };
            *stance = Self {
                heading,
                bearing: (bearing | Bearing::STILL.when(wish.pace == 0)).word(),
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
    pub(super) fn is(&self, flags: Bearing) -> bool {
        self.bearing & flags.word() != 0
    }

    pub(super) fn mark(&mut self, flags: Bearing) {
        self.bearing |= flags.word();
    }
}

impl Bearing {
    #[inline(always)]
    fn when(self, holds: bool) -> Self {
        Self::from_bits_retain(self.bits() * u16::from(holds))
    }

    #[inline(always)]
    pub fn word(self) -> i32 {
        self.bits().into()
    }
}

impl Words for Stance {
    #[inline(always)]
    fn words(&self) -> [i32; 4] {
        [self.heading.to_word(), self.bearing, self.rank[0], self.rank[1]]
    }
}
