//! Finding the few agents that are awake among many at rest, so that a loop can leave the rest out.

use core::ops::Range;

use super::{Agents, NavFlags};
use crate::base::lanes::ones_in;

/// A loop over all rows is vectorised, so one over those awake pays only if fewer than one in this many are.
const FEW: usize = 8;

impl Agents {
    /// How many of `rows` are not at rest.
    #[inline(always)]
    pub fn count_awake(&self, rows: Range<usize>) -> usize {
        let count = |courses: &[NavFlags]| {
            courses.iter().map(|it| u16::from(!it.contains(NavFlags::SETTLED))).sum::<u16>()
        };
        self.course[rows].chunks(1 << 15).map(|courses| usize::from(count(courses))).sum()
    }

    /// Those of `rows` that are not at rest, rising.
    #[inline(always)]
    pub fn awake(&self, rows: Range<usize>) -> impl Iterator<Item = usize> {
        let blocks = rows.clone().step_by(16).zip(self.course[rows].chunks(16));
        let any_is_awake = |(_, courses): &(usize, &[NavFlags])| {
            courses.iter().fold(NavFlags::SETTLED, |all, &one| all & one).is_empty()
        };
        blocks.filter(any_is_awake).flat_map(|(first, courses)| {
            let is_awake = |it: &NavFlags| u32::from(!it.contains(NavFlags::SETTLED));
            ones_in(courses.iter().rev().fold(0, |bits, it| (bits << 1) | is_awake(it)))
                .map(move |index| first + index)
        })
    }

    /// The same, if they are few.
    #[inline(always)]
    pub fn few_awake(&self, rows: Range<usize>) -> Option<impl Iterator<Item = usize>> {
        (FEW * self.count_awake(rows.clone()) < rows.len()).then(|| self.awake(rows))
    }
}
