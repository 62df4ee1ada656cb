//! A cluster's contour (section 5.1): up the right ends of its rows of cells, and down the left
//! ends.

use alloc::vec::Vec;
use core::ops::Range;

use super::survey::CellGroup;
use crate::base::geometry::{Point, Rect, Segment};

/// Appends the contour of `groups`, which are in order of key, and then its convex hull. Returns
/// the range of each in `corners`.
pub(super) fn trace<'a>(
    groups: impl DoubleEndedIterator<Item = &'a CellGroup> + Clone,
    corners: &mut Vec<Point>,
) -> (Range<u32>, Range<u32>) {
    let start = corners.len();
    corners
        .extend(rows(groups.clone()).flat_map(|row| [Point::new(row.max.x, row.min.y), row.max]));
    let middle = corners.len();
    corners.extend(rows(groups.rev()).flat_map(|row| [Point::new(row.min.x, row.max.y), row.min]));
    let end = corners.len();
    for side in [start..middle, middle..end] {
        let base = corners.len();
        for index in side {
            let corner = corners[index];
            while let [.., before, last] = corners[base..]
                && Segment::new(before, last).side(corner) <= 0
            {
                corners.pop();
            }
            if corners[end..].last() != Some(&corner) {
                corners.push(corner);
            }
        }
    }
    if corners.len() > end + 1 && corners.last() == Some(&corners[end]) {
        corners.pop();
    }
    (start as u32..end as u32, end as u32..corners.len() as u32)
}

/// The box around the centres in each row of cells.
fn rows<'a>(groups: impl Iterator<Item = &'a CellGroup>) -> impl Iterator<Item = Rect> {
    let mut groups = groups.peekable();
    core::iter::from_fn(move || {
        let first = groups.next()?;
        let rest =
            core::iter::from_fn(|| groups.next_if(|group| group.key >> 16 == first.key >> 16));
        Some(rest.fold(first.bounds, |bounds, group| bounds.union(group.bounds)))
    })
}
