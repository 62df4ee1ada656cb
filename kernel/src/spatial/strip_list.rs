//! A light spatial index of a subset of the agents.

use alloc::vec::Vec;

use super::strips::STRIP_SHIFT;
use crate::base::geometry::{Point, Rect};

/// Agents sorted by strip and by x, for the phases that run before the neighbour grid is built.
#[derive(Debug, Default)]
pub(crate) struct StripList(
    /// Each agent's strip, x, row in the state and y, in ascending order.
    Vec<(i32, i32, u32, i32)>,
);

impl StripList {
    pub fn clear(&mut self) {
        self.0.clear();
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn fill(&mut self, positions: &[Point], rows: impl Iterator<Item = usize>) {
        self.0.clear();
        self.0.extend(rows.map(|row| {
            (positions[row].y >> STRIP_SHIFT, positions[row].x, row as u32, positions[row].y)
        }));
        self.0.sort_unstable();
    }

    /// The rows of the agents whose centres are in `rect`.
    pub fn rows_in(&self, rect: Rect) -> impl Iterator<Item = usize> {
        let run = move |strip: i32| {
            let from = self.0
                [self.0.partition_point(|entry| (entry.0, entry.1) < (strip, rect.min.x))..]
                .iter();
            from.take_while(move |entry| entry.0 == strip && entry.1 <= rect.max.x)
        };
        (rect.min.y >> STRIP_SHIFT..=rect.max.y >> STRIP_SHIFT)
            .flat_map(run)
            .filter(move |entry| (rect.min.y..=rect.max.y).contains(&entry.3))
            .map(|entry| entry.2 as usize)
    }
}
