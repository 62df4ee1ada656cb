//! Line segments: sides, nearest points and intersections.

use super::point::Point;
use super::rect::Rect;
use crate::base::units::Length;

/// The straight line from `a` to `b`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Segment {
    pub a: Point,
    pub b: Point,
}

impl Segment {
    #[inline]
    pub fn new(a: Point, b: Point) -> Self {
        Self { a, b }
    }

    pub fn reversed(self) -> Self {
        Self::new(self.b, self.a)
    }

    #[inline]
    pub fn shifted(self, by: Point) -> Self {
        Self::new(self.a + by, self.b + by)
    }

    /// The part of the segment that is not to the right of the line through `line`, if there is one.
    pub fn left_of(self, line: Self) -> Option<Self> {
        match (line.side(self.a) >= 0, line.side(self.b) >= 0) {
            (true, true) => Some(self),
            (true, false) => Some(Self::new(self.a, self.crossing(line))),
            (false, true) => Some(Self::new(self.reversed().crossing(line), self.b)),
            (false, false) => None,
        }
    }

    /// Whether some point of the segment is within `distance` of `other`.
    pub fn is_within(self, distance: Length, other: Self) -> bool {
        let is_near = |line: Self, end: Point| (line.nearest(end) - end).within(distance);
        self.bounds().grown(distance).touches(other.bounds())
            && ([other.a, other.b].into_iter().any(|end| is_near(self, end))
                || [self.a, self.b].into_iter().any(|end| is_near(other, end))
                || self.meets(other))
    }

    #[inline]
    pub fn bounds(self) -> Rect {
        Rect::at(self.a).union(Rect::at(self.b))
    }

    /// Positive to the left of the line, negative to its right, zero on it.
    #[inline]
    pub fn side(self, point: Point) -> i64 {
        (self.b - self.a).cross(point - self.a)
    }

    /// The point `numerator / denominator` of the way from `a` to `b`, within two raw units. The
    /// fraction must be from 0 to 1.
    #[inline]
    pub fn at(self, numerator: i64, denominator: i64) -> Point {
        // Dropping low bits of both keeps the products within 64 bits.
        let excess = 32u32.saturating_sub(denominator.leading_zeros());
        let (numerator, denominator) = (numerator >> excess, denominator >> excess);
        let part = |length: Length| (i64::from(length) * numerator / denominator) as i32;
        self.a + Point::new(part(self.b.x - self.a.x), part(self.b.y - self.a.y))
    }

    /// The point of the segment nearest to `point`.
    #[inline]
    pub fn nearest(self, point: Point) -> Point {
        if self.a.x == self.b.x || self.a.y == self.b.y {
            return self.bounds().clamp(point);
        }
        let run = self.b - self.a;
        let (along, whole) = (run.dot(point - self.a), run.length_squared());
        match along {
            ..=0 => self.a,
            _ if along >= whole => self.b,
            _ => self.at(along, whole),
        }
    }

    /// Whether the two segments share a point.
    pub fn meets(self, other: Self) -> bool {
        let straddles =
            |line: Self, ends: Self| line.side(ends.a).signum() * line.side(ends.b).signum() <= 0;
        self.bounds().touches(other.bounds()) && straddles(self, other) && straddles(other, self)
    }

    /// Where this segment meets the infinite line through `other`. The ends of this segment must
    /// not both be on one side of that line.
    pub fn crossing(self, other: Self) -> Point {
        let (before, after) = (other.side(self.a).abs(), other.side(self.b).abs());
        if before == 0 { self.a } else { self.at(before, before + after) }
    }

    /// Whether the segment has a point in `rect`.
    pub fn touches(self, rect: Rect) -> bool {
        self.bounds().touches(rect) && {
            let sides = rect.corners().map(|corner| self.side(corner).signum());
            sides != [1; 4] && sides != [-1; 4]
        }
    }

    /// Whether a ray from `point` toward +x crosses this segment. A shared end counts for one
    /// segment only, so an odd count over a ring means inside.
    #[inline]
    pub fn is_right_of(self, point: Point) -> bool {
        let rises = self.b.y > point.y;
        (self.a.y > point.y) != rises && self.side(point).signum() == if rises { 1 } else { -1 }
    }
}
