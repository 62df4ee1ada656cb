//! The adaptive decomposition of a box into rectangles (section 3.1 of Ji and Han).

use alloc::vec::Vec;

use crate::base::geometry::{Point, Rect, Segment};
use crate::base::units::{Length, METRE};

/// A rectangle that a slanted edge crosses is halved down to this length, or to 1/128 of the box if
/// that is longer.
const FINEST: Length = 2 * METRE;

#[derive(Default)]
pub(super) struct Rectangles {
    /// Rectangles that are wholly free. No two of them could be merged into one.
    pub empty: Vec<Rect>,
    /// Small rectangles that are only partly free.
    pub mixed: Vec<Rect>,
}

impl Rectangles {
    /// Covers the part of `rect` that the closed rings of `outline` enclose.
    pub fn of(rect: Rect, outline: &[Segment]) -> Self {
        let mut all = Self::default();
        let finest = FINEST.max(rect.size().x.max(rect.size().y) / 128);
        all.divide(rect, outline, outline, finest);
        loop {
            let before = all.empty.len();
            all.merge(|point| (point.x, point.y));
            all.merge(|point| (point.y, point.x));
            if all.empty.len() == before {
                return all;
            }
        }
    }

    /// Splits `rect` recursively, along an axis-aligned edge where there is one, so that
    /// axis-aligned walls leave no mixed rectangles. `near` holds the edges of `outline` that may
    /// cross `rect`.
    fn divide(&mut self, rect: Rect, near: &[Segment], outline: &[Segment], finest: i32) {
        let (middle, size) = (rect.min.midpoint(rect.max), rect.size());
        let near: Vec<Segment> = near
            .iter()
            .copied()
            .filter(|edge| size.x.min(size.y) > 1 && edge.touches(rect.grown(-1)))
            .collect();
        if near.is_empty() {
            let crossings = outline.iter().filter(|edge| edge.is_right_of(middle)).count();
            return self.empty.extend((crossings % 2 == 1).then_some(rect));
        }
        let upright = near.iter().filter(|edge| edge.a.x == edge.b.x || edge.a.y == edge.b.y);
        let longest =
            upright.max_by_key(|edge| edge.bounds().intersection(rect).size().length_squared());
        let (splits_x, at) = match longest {
            Some(edge) => (edge.a.x == edge.b.x, edge.a),
            None if size.x.max(size.y) > finest => (size.x >= size.y, middle),
            None => return self.mixed.push(rect),
        };
        let (mut low, mut high) = (rect, rect);
        if splits_x {
            (low.max.x, high.min.x) = (at.x, at.x);
        } else {
            (low.max.y, high.min.y) = (at.y, at.y);
        }
        self.divide(low, &near, outline, finest);
        self.divide(high, &near, outline, finest);
    }

    /// Joins the empty rectangles that share a whole side. `axes` maps a point to its coordinates
    /// along the direction of merging and across it.
    fn merge(&mut self, axes: fn(Point) -> (i32, i32)) {
        let across = |rect: &Rect| (axes(rect.min).1, axes(rect.max).1);
        self.empty.sort_unstable_by_key(|rect| (across(rect), axes(rect.min).0));
        self.empty.dedup_by(|next, kept| {
            let abuts = across(next) == across(kept) && axes(next.min).0 == axes(kept.max).0;
            if abuts {
                kept.max = next.max;
            }
            abuts
        });
    }
}
