//! Axis-aligned bounding boxes.

use super::point::Point;
use crate::base::units::Length;

/// An axis-aligned box that includes its edges.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Rect {
    pub min: Point,
    pub max: Point,
}

impl Default for Rect {
    fn default() -> Self {
        Self::EMPTY
    }
}

impl Rect {
    /// Contains nothing, and is the identity of [`union`](Self::union).
    pub const EMPTY: Self =
        Self { min: Point::new(1 << 30, 1 << 30), max: Point::new(-(1 << 30), -(1 << 30)) };

    #[inline]
    pub fn at(point: Point) -> Self {
        Self { min: point, max: point }
    }

    #[inline]
    pub fn around(points: impl IntoIterator<Item = Point>) -> Self {
        points.into_iter().fold(Self::EMPTY, |rect, point| rect.union(Self::at(point)))
    }

    #[inline]
    pub fn grown(self, margin: Length) -> Self {
        let margin = Point::new(margin, margin);
        Self { min: self.min - margin, max: self.max + margin }
    }

    #[inline]
    pub fn shifted(self, by: Point) -> Self {
        Self { min: self.min + by, max: self.max + by }
    }

    #[inline]
    pub fn union(self, other: Self) -> Self {
        Self {
            min: Point::new(self.min.x.min(other.min.x), self.min.y.min(other.min.y)),
            max: Point::new(self.max.x.max(other.max.x), self.max.y.max(other.max.y)),
        }
    }

    /// What both boxes cover. Meaningful only if they [`touch`](Self::touches).
    pub fn intersection(self, other: Self) -> Self {
        Self { min: other.clamp(self.min), max: other.clamp(self.max) }
    }

    #[inline]
    pub fn touches(self, other: Self) -> bool {
        (self.min.x <= other.max.x)
            & (other.min.x <= self.max.x)
            & (self.min.y <= other.max.y)
            & (other.min.y <= self.max.y)
    }

    #[inline]
    pub fn contains(self, point: Point) -> bool {
        self.touches(Self::at(point))
    }

    /// The point of the box nearest to `point`.
    #[inline]
    pub fn clamp(self, point: Point) -> Point {
        Point::new(point.x.max(self.min.x).min(self.max.x), point.y.max(self.min.y).min(self.max.y))
    }

    /// The columns and rows that the box spans, in a grid whose cells are 2^`shift` raw units wide.
    #[inline]
    pub fn cells(self, shift: u32) -> Self {
        let cell = |point: Point| Point::new(point.x >> shift, point.y >> shift);
        Self { min: cell(self.min), max: cell(self.max) }
    }

    /// The distance between the nearest points of two boxes.
    pub fn distance_to(self, other: Self) -> Length {
        let ours = self.clamp(other.min);
        (other.clamp(ours) - ours).length()
    }

    pub fn size(self) -> Point {
        self.max - self.min
    }

    /// The corners, anticlockwise.
    pub fn corners(self) -> [Point; 4] {
        [self.min, Point::new(self.max.x, self.min.y), self.max, Point::new(self.min.x, self.max.y)]
    }
}
