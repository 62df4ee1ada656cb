//! Single rings: a slice of corners whose last joins its first.

use alloc::vec::Vec;

use super::point::Point;
use super::segment::Segment;
use crate::base::units::Length;

pub(crate) fn edges(ring: &[Point]) -> impl Iterator<Item = Segment> + Clone + '_ {
    let next = ring.iter().skip(1).chain(ring.first());
    ring.iter().zip(next).map(|(&a, &b)| Segment::new(a, b))
}

/// Twice the area; positive if the ring runs anticlockwise.
pub(crate) fn double_area(ring: &[Point]) -> i128 {
    edges(ring).map(|edge| i128::from(edge.a.cross(edge.b))).sum()
}

/// Twice the area of `rings` over their perimeter. That is the width of a long thin rectangle, and
/// half the side of a square.
pub(crate) fn thickness(rings: &[&[Point]]) -> Length {
    let edges = rings.iter().flat_map(|ring| edges(ring));
    let perimeter: i128 = edges.map(|edge| i128::from((edge.b - edge.a).length())).sum();
    (rings.iter().map(|ring| double_area(ring)).sum::<i128>() / perimeter.max(1)) as i32
}

/// The point of a convex anticlockwise ring, or of its inside, that is nearest to `point`.
pub(crate) fn nearest_in_convex(ring: &[Point], point: Point) -> Point {
    if ring.len() > 2 && edges(ring).all(|edge| edge.side(point) > 0) {
        return point;
    }
    nearest_on(edges(ring), point)
}

/// A quicker [`nearest_in_convex`], for a ring that is exactly convex, with no dents from rounding.
/// It tries only the edges that face `point`, since no other can be nearest.
pub(crate) fn nearest_in_hull(ring: &[Point], point: Point) -> Point {
    nearest_on(edges(ring).filter(|edge| edge.side(point) <= 0), point)
}

/// The point on `edges` that is nearest to `point`, or `point` itself if there are no edges.
#[inline]
pub(crate) fn nearest_on(edges: impl Iterator<Item = Segment>, point: Point) -> Point {
    let nearest = edges.map(|edge| edge.nearest(point));
    nearest.min_by_key(|&near| (near - point).length_squared()).unwrap_or(point)
}

/// The mean of the corners: a point inside, if the ring is convex.
pub(crate) fn centre(ring: &[Point]) -> Point {
    let mean = |part: fn(&Point) -> i32| {
        (ring.iter().map(|point| i64::from(part(point))).sum::<i64>() / ring.len().max(1) as i64)
            as i32
    };
    Point::new(mean(|point| point.x), mean(|point| point.y))
}

/// The intersection of two convex anticlockwise rings.
pub(crate) fn intersect_convex(ring: &[Point], window: &[Point]) -> Vec<Point> {
    edges(window).fold(ring.to_vec(), |ring, line| left_of(&ring, line))
}

/// The part of a convex ring that is not to the right of `line`.
pub(crate) fn left_of(ring: &[Point], line: Segment) -> Vec<Point> {
    let mut kept = Vec::with_capacity(ring.len() + 1);
    for edge in edges(ring) {
        let (from, to) = (line.side(edge.a).signum(), line.side(edge.b).signum());
        if from >= 0 {
            kept.push(edge.a);
        }
        if from * to < 0 {
            // Order the ends first, so that two rings that share the edge round the crossing alike.
            kept.push(edge.min(edge.reversed()).crossing(line));
        }
    }
    kept.dedup();
    if kept.len() > 1 && kept.first() == kept.last() {
        kept.pop();
    }
    kept
}

/// The raw length of the open line from `start` through `corners`.
pub(crate) fn path_length(start: Point, corners: impl Iterator<Item = Point>) -> i64 {
    let add =
        |(from, length): (Point, i64), to: Point| (to, length + i64::from((to - from).length()));
    corners.fold((start, 0), add).1
}
