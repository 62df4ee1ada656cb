//! Following straight lines over seams.
//!
//! A line that starts on a floor stays on the ground beneath it, so its start and its course as seen from above
//! tell which floors it passes. Walls play no part here.

use alloc::vec::Vec;

use super::{Floors, Seam};
use crate::base::geometry::{Point, Rect, Segment};
use crate::base::units::Length;

/// Rounding may leave a point this far beyond a seam, in raw units, and yet on the sheet before it.
pub(crate) const SEAM_SLACK: Length = 32;
/// The most seams that one line is followed over.
const MOST_SEAMS: usize = 4096;
/// The most seams, one behind another, through which something is seen.
const DEEPEST: usize = 3;

/// A point, as those on a neighbouring sheet see it through a seam.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Image {
    pub point: Point,
    /// The seam on their sheet.
    pub seam: Segment,
    /// The squared distance between the two.
    pub square: i64,
}

impl Seam {
    /// Where `path` goes over the seam, if it does.
    fn crossing(&self, path: Segment) -> Option<Point> {
        let (start, end) = (self.line.side(path.a), self.line.side(path.b));
        if end >= 0 || end >= start {
            return None;
        }
        let point = if start <= 0 { path.a } else { path.crossing(self.line) };
        (self.line.nearest(point) - point).within(SEAM_SLACK).then_some(point)
    }
}

impl Floors {
    #[inline]
    pub(crate) fn all_seams(&self) -> &[Seam] {
        self.plan.as_ref().map_or(&[], |plan| &plan.seams)
    }

    /// Visits the seams that touch `rect`, with their indices, in no set order and some twice.
    #[inline]
    pub(crate) fn seams_near(&self, rect: Rect, mut visit: impl FnMut(usize, &Seam)) {
        let Some(plan) = &self.plan else { return };
        plan.index.seams_in(rect, None, |index| {
            if plan.seams[index].line.touches(rect) {
                visit(index, &plan.seams[index]);
            }
        });
    }

    /// Whether a seam may be within `range` of `point`. Only `false` is certain.
    #[inline]
    pub(crate) fn may_have_seam_within(&self, point: Point, range: Length) -> bool {
        let mut is_near = false;
        self.seams_near(Rect::at(point).grown(range), |_, _| is_near = true);
        is_near
    }

    /// Visits at least the seams within `margin` of `path`, as [`seams_near`](Self::seams_near) does.
    #[inline]
    pub(crate) fn seams_along(
        &self,
        path: Segment,
        margin: Length,
        mut visit: impl FnMut(usize, &Seam),
    ) {
        let (Some(plan), rect) = (&self.plan, path.bounds().grown(margin)) else { return };
        plan.index.seams_in(rect, Some((path, margin)), |index| visit(index, &plan.seams[index]));
    }

    /// Cuts `path`, whose end is given on the sheet of its start, at each seam that it goes over. Each stretch is on
    /// its own sheet, and comes with the shift that took it there.
    pub(crate) fn stretches(&self, path: Segment) -> impl Iterator<Item = (Segment, Point)> {
        let mut rest = Some((path, Point::ZERO));
        let next = move || {
            let (path, shift) = rest.take()?;
            let Some((point, seam)) = self.first_crossing(path) else { return Some((path, shift)) };
            rest = Some((Segment::new(point, path.b).shifted(seam.shift), shift + seam.shift));
            Some((Segment::new(path.a, point), shift))
        };
        core::iter::from_fn(next).take(MOST_SEAMS)
    }

    fn first_crossing(&self, path: Segment) -> Option<(Point, Seam)> {
        let mut first = None;
        self.seams_along(path, SEAM_SLACK, |index, seam| {
            if let Some(point) = seam.crossing(path).filter(|&at| !self.grazes(index, at, path.b)) {
                let offer = ((point - path.a).length_squared(), index, point);
                first = first.into_iter().chain([offer]).min();
            }
        });
        first.map(|(_, index, point)| (point, self.all_seams()[index]))
    }

    /// Whether a line from `point` to `end` only touches the end of a seam, at a corner where its floor reaches
    /// round to another seam by more than a half turn, and so stays on that floor.
    fn grazes(&self, index: usize, point: Point, end: Point) -> bool {
        let (line, mut grazes) = (self.all_seams()[index].line, false);
        for corner in [line.a, line.b].into_iter().filter(|&it| (it - point).within(2 * SEAM_SLACK))
        {
            self.seams_near(Rect::at(corner), |_, other| {
                let is_reflex = (other.line.a == line.b && line.side(other.line.b) < 0)
                    || (other.line.b == line.a && line.side(other.line.a) < 0);
                grazes |= is_reflex && other.line.side(end) >= 0;
            });
        }
        grazes
    }

    /// Where a line from `from` ends, if it is given as if it ended at `to` on the same sheet.
    #[inline]
    pub(crate) fn end_of(&self, from: Point, to: Point) -> Point {
        if self.is_flat() { to } else { self.trace(from, to) }
    }

    #[inline(never)]
    fn trace(&self, from: Point, to: Point) -> Point {
        to + self.stretches(Segment::new(from, to)).last().map_or(Point::ZERO, |(_, shift)| shift)
    }

    /// The line from `path.a` to the spot of `path.b`, on the sheet of the former.
    #[inline]
    pub(crate) fn unfolded(&self, path: Segment) -> Segment {
        Segment::new(path.a, self.sheets.onto(path.a, path.b))
    }

    /// Whether the line from `path.a` to the spot of `path.b` ends there, and not over or under it.
    #[inline]
    pub(crate) fn leads_to(&self, path: Segment) -> bool {
        self.is_flat() || self.is_led_to(path)
    }

    #[inline(never)]
    fn is_led_to(&self, path: Segment) -> bool {
        let (end, mut is_on_seam) = (self.end_of(path.a, self.unfolded(path).b), false);
        if end != path.b {
            self.seams_near(Rect::at(end).grown(SEAM_SLACK), |_, seam| {
                is_on_seam |= end + seam.shift == path.b;
            });
        }
        end == path.b || is_on_seam
    }

    /// `point` as a body at `viewer` sees it: on the viewer's sheet if a straight line leads there. Otherwise it
    /// stays on its own, which is far away.
    #[inline]
    pub(crate) fn beside(&self, viewer: Point, point: Point) -> Point {
        if self.sheets.are_one(viewer, point) || !self.leads_to(Segment::new(viewer, point)) {
            point
        } else {
            self.sheets.onto(viewer, point)
        }
    }

    /// Puts each of `corners` on the sheet that the line from `start` through them has there.
    #[inline]
    pub(crate) fn lift(&self, mut start: Point, corners: &mut [Point]) {
        for corner in corners.iter_mut().filter(|_| !self.is_flat()) {
            start = self.trace(start, self.sheets.onto(start, *corner));
            *corner = start;
        }
    }

    /// Where the line from `start` through `corners` ends, on the sheet that it has there.
    pub(crate) fn end_of_route(&self, start: Point, corners: impl Iterator<Item = Point>) -> Point {
        corners.fold(start, |from, to| self.end_of(from, self.sheets.onto(from, to)))
    }

    /// Puts all `corners` on the sheet of `start`, so that they show a route as seen from above.
    pub(crate) fn unfold(&self, start: Point, corners: &mut [Point]) {
        for corner in corners.iter_mut().filter(|_| !self.is_flat()) {
            *corner = self.sheets.onto(start, *corner);
        }
    }

    /// Fills `images` with those of `point` through the seams within `range` of it, and through the seams behind
    /// those within `close`. There is at most one on each sheet.
    pub(crate) fn images(
        &self,
        point: Point,
        [range, close]: [Length; 2],
        images: &mut Vec<Image>,
    ) {
        images.clear();
        let Some(plan) = &self.plan else { return };
        let (mut from, mut range, mut done) = (point, range, 0);
        loop {
            let first = images.len();
            plan.index.seams_in(Rect::at(from).grown(range), None, |index| {
                let Seam { line, shift } = plan.seams[index];
                let old = images.iter().position(|old| old.point == from + shift);
                if from + shift == point || old.is_some_and(|old| old < first) {
                    return;
                }
                let square = (line.nearest(from) - from).length_squared();
                let image =
                    Image { point: from + shift, seam: line.reversed().shifted(shift), square };
                if square <= i64::from(if line.side(from) < 0 { close } else { range }).pow(2) {
                    match old.map(|old| &mut images[old]) {
                        None => images.push(image),
                        Some(old) if (square, image.seam) < (old.square, old.seam) => *old = image,
                        Some(_) => {}
                    }
                }
            });
            if images.len() > first + 1 {
                images[first..].sort_unstable_by_key(|image| image.point);
            }
            let Some(next) = images.get(done).filter(|_| done < 2 * DEEPEST) else { return };
            (from, range, done) = (next.point, close, done + 1);
        }
    }
}
