//! The plane, cut into equal boxes so that floors which lie over one another can lie side by side.

use super::point::Point;
use super::rect::Rect;
use crate::base::units::{Length, METRE};

/// The room round the map in each box. Twice this is more than any agent sees or hears.
const MARGIN: Length = 40 * METRE;

/// A grid of *sheets*. Each is a copy of the map's box, shifted by a whole number of pitches.
///
/// So a point of the plane names both a sheet and a spot on the map. That spot is the point's *flat* position.
/// A flat world has one sheet, with no end. Stored positions depend on this layout, so it never changes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Sheets {
    /// The lower corner of the sheet that is not shifted.
    origin: Point,
    /// For each axis, minus the pitch, which is a power of two. Zero if the axis has room for one sheet only.
    mask: Point,
}

impl Sheets {
    /// The sheets for a map within `bounds`.
    pub fn new(bounds: Rect) -> Self {
        let Rect { min, max } = bounds.grown(MARGIN);
        let mask = |size: Length| {
            if size < 1 << 29 { -((size as u32 + 1).next_power_of_two() as i32) } else { 0 }
        };
        Self { origin: min, mask: Point::new(mask(max.x - min.x), mask(max.y - min.y)) }
    }

    /// The shifts of the sheets that lie within `limit` of zero, after the one that is not shifted. They fill one
    /// column before the next, since the neighbour grid sorts bodies by y first.
    pub fn shifts(self, limit: Length) -> impl Iterator<Item = Point> {
        let steps = move |origin: Length, pitch: Length| {
            let fits = move |shift: &i32| {
                pitch != 0 && origin + shift >= -limit && origin + shift + pitch <= limit
            };
            let run = move |sign: i32| (1..).map(move |n| sign * n * pitch).take_while(fits);
            [0].into_iter().chain(run(1)).chain(run(-1))
        };
        let column = move |x| steps(self.origin.y, -self.mask.y).map(move |y| Point::new(x, y));
        steps(self.origin.x, -self.mask.x).flat_map(column).skip(1)
    }

    /// No two points of a sheet are farther apart than this.
    pub fn span(self) -> Length {
        if self.mask.x == 0 || self.mask.y == 0 { Length::MAX } else { -self.mask.x - self.mask.y }
    }

    /// The shift of the sheet that `point` is on.
    #[inline(always)]
    pub fn shift_of(self, point: Point) -> Point {
        Point::new(
            point.x.wrapping_sub(self.origin.x) & self.mask.x,
            point.y.wrapping_sub(self.origin.y) & self.mask.y,
        )
    }

    /// How many pitches make up a sheet's `shift`, on each axis.
    #[inline(always)]
    pub fn column_and_row(self, shift: Point) -> Point {
        let count = |shift: Length, mask: Length| shift.wrapping_shr(mask.trailing_zeros());
        Point::new(count(shift.x, self.mask.x), count(shift.y, self.mask.y))
    }

    #[inline(always)]
    pub fn flat(self, point: Point) -> Point {
        let shift = self.shift_of(point);
        Point::new(point.x.wrapping_sub(shift.x), point.y.wrapping_sub(shift.y))
    }

    /// The point over or under `point` on the sheet of `other`.
    #[inline(always)]
    pub fn onto(self, other: Point, point: Point) -> Point {
        self.flat(point) + self.shift_of(other)
    }

    /// The same for a box. One that spans several sheets stays as it is.
    pub fn box_onto(self, other: Point, rect: Rect) -> Rect {
        match self.are_one(rect.min, rect.max) && rect != Rect::EMPTY {
            true => rect.shifted(self.shift_of(other) - self.shift_of(rect.min)),
            false => rect,
        }
    }

    /// The offset between two points as seen from above, whatever their sheets.
    #[inline(always)]
    pub fn offset(self, from: Point, to: Point) -> Point {
        self.flat(to) - self.flat(from)
    }

    #[inline(always)]
    pub fn are_one(self, one: Point, other: Point) -> bool {
        self.shift_of(one) == self.shift_of(other)
    }
}
