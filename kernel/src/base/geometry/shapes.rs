//! Boolean operations and convex decomposition, over the integer API of `i_overlay` and
//! `i_triangle`.

use alloc::vec::Vec;
use core::cmp::Reverse;

use i_float::int::point::IntPoint;
use i_overlay::core::fill_rule::FillRule;
use i_overlay::core::overlay::{IntOverlayOptions, Overlay, ShapeType};
use i_overlay::core::overlay_rule::OverlayRule;
use i_triangle::int::triangulatable::IntTriangulatable;

use super::point::Point;
use super::polygon;
use super::segment::Segment;

/// An anticlockwise outline and then its clockwise holes: the inside is left of every edge.
pub(crate) type Shape = Vec<Vec<Point>>;

/// What `subject` covers and `clip` does not, each by the non-zero rule.
pub(crate) fn difference<'a>(
    subject: impl IntoIterator<Item = &'a [Point]>,
    clip: impl IntoIterator<Item = &'a [Point]>,
) -> Vec<Shape> {
    let mut overlay = Overlay::new_custom(64, IntOverlayOptions::default(), Default::default());
    for ring in subject {
        overlay.add_path_iter(ring.iter().map(foreign), ShapeType::Subject);
    }
    for ring in clip {
        overlay.add_path_iter(ring.iter().map(foreign), ShapeType::Clip);
    }
    // The order of the result is made canonical, so it cannot depend on the library's sorting.
    let canonical_ring = |ring: Vec<IntPoint<i32>>| {
        let mut ring: Vec<Point> = ring.iter().map(native).collect();
        let first = (0..ring.len()).min_by_key(|&i| (ring[i], ring[(i + 1) % ring.len()]));
        ring.rotate_left(first.unwrap_or(0));
        ring
    };
    let mut shapes: Vec<Shape> = (overlay.overlay(OverlayRule::Difference, FillRule::NonZero))
        .into_iter()
        .map(|shape| {
            let mut shape: Shape = shape.into_iter().map(canonical_ring).collect();
            shape[1..].sort();
            shape
        })
        .collect();
    shapes.sort();
    shapes
}

/// What the rings cover together, by the non-zero rule.
pub(crate) fn union<'a>(rings: impl IntoIterator<Item = &'a [Point]>) -> Vec<Shape> {
    difference(rings, [])
}

/// Every ring of every shape.
pub(crate) fn rings(shapes: &[Shape]) -> impl Iterator<Item = &[Point]> + Clone {
    shapes.iter().flatten().map(Vec::as_slice)
}

/// Cuts a shape into convex anticlockwise rings that share whole edges.
///
/// The method is Hertel and Mehlhorn's: make a Delaunay triangulation, then remove each diagonal
/// that convexity does not need, the longest first.
pub(crate) fn convex_pieces(shape: &Shape) -> Vec<Vec<Point>> {
    let shape: Vec<Vec<_>> = shape.iter().map(|ring| ring.iter().map(foreign).collect()).collect();
    let mut triangles: Vec<[Point; 3]> = (shape.triangulate().into_delaunay().triangles.iter())
        .map(|triangle| {
            let mut corners = triangle.vertices.map(|vertex| native(&vertex.point));
            let first = (0..3).min_by_key(|&i| corners[i]);
            corners.rotate_left(first.unwrap_or(0));
            corners
        })
        .collect();
    triangles.sort();

    let edges: Vec<Segment> =
        triangles.iter().flat_map(|corners| polygon::edges(corners)).collect();
    let mut next: Vec<usize> = (0..edges.len()).map(|i| i - i % 3 + (i + 1) % 3).collect();
    let mut previous: Vec<usize> = (0..edges.len()).map(|i| i - i % 3 + (i + 2) % 3).collect();
    let mut used = alloc::vec![false; edges.len()];
    let mut diagonals = twins(&edges);
    diagonals.sort_by_key(|&(i, _)| Reverse((edges[i].b - edges[i].a).length_squared()));
    for (one, other) in diagonals {
        let joints = [(previous[one], next[other]), (previous[other], next[one])];
        if joints.iter().all(|&(before, after)| edges[before].side(edges[after].b) >= 0) {
            for (before, after) in joints {
                (next[before], previous[after]) = (after, before);
            }
            (used[one], used[other]) = (true, true);
        }
    }

    let mut pieces = Vec::new();
    for first in 0..edges.len() {
        let (mut piece, mut edge) = (Vec::new(), first);
        while !core::mem::replace(&mut used[edge], true) {
            piece.push(edges[edge].a);
            edge = next[edge];
        }
        if !piece.is_empty() {
            pieces.push(piece);
        }
    }
    pieces
}

/// The pairs of edges that are each other's reverse, as indices.
pub(crate) fn twins(edges: &[Segment]) -> Vec<(usize, usize)> {
    let mut order: Vec<usize> = (0..edges.len()).collect();
    order.sort_by_key(|&i| edges[i].min(edges[i].reversed()));
    let pairs = order.windows(2).map(|pair| (pair[0], pair[1]));
    pairs.filter(|&(one, other)| edges[one] == edges[other].reversed()).collect()
}

/// Converts to the point type of `i_overlay` and `i_triangle`.
fn foreign(point: &Point) -> IntPoint<i32> {
    IntPoint::new(point.x, point.y)
}

fn native(point: &IntPoint<i32>) -> Point {
    Point::new(point.x, point.y)
}
