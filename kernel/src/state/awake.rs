//! Finding the few agents that are awake among many at rest, so that a loop can leave the rest out.

use core::ops::Range;

use super::{Agents, NavFlags};
use crate::base::lanes::indices_where;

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
        let first = rows.start;
        indices_where(&self.course[rows], |it| !it.contains(NavFlags::SETTLED))
            .map(move |index| first + index)
    }

    /// The same, if they are few.
    #[inline(always)]
    pub fn few_awake(&self, rows: Range<usize>) -> Option<impl Iterator<Item = usize>> {
        (FEW * self.count_awake(rows.clone()) < rows.len()).then(|| self.awake(rows))
    }
}
