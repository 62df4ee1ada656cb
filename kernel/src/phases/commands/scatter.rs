//! Candidate spawn positions in an area: uniform random points, or a shuffled lattice.

use alloc::collections::BTreeSet;
use alloc::vec::Vec;

use crate::base::geometry::{Point, Rect, Segment, polygon};
use crate::base::math::Random;
use crate::base::units::Length;
use crate::path::GoalPatch;

/// An area as triangles. Each comes with a running total of doubled areas, its own included, so
/// that a binary search picks a triangle in proportion to its area.
pub(super) struct SpawnArea(Vec<([Point; 3], u64)>);

impl SpawnArea {
    pub fn new<'a>(patches: impl IntoIterator<Item = &'a GoalPatch>) -> Self {
        let (mut triangles, mut total) = (Vec::new(), 0);
        for GoalPatch { ring, .. } in patches {
            for pair in ring[1..].windows(2) {
                total += Segment::new(ring[0], pair[0]).side(pair[1]).max(0) as u64;
                triangles.push(([ring[0], pair[0], pair[1]], total));
            }
        }
        Self(triangles)
    }

    /// A uniformly random point, or `None` if the area is empty.
    pub fn draw(&self, random: &mut Random) -> Option<Point> {
        const ONE: i32 = 1 << 30;
        let drawn = random.below(self.0.last()?.1);
        let ([a, b, c], _) = *self.0.get(self.0.partition_point(|&(_, total)| total <= drawn))?;
        let bits = random.bits();
        let (u, v) = (bits as i32 & (ONE - 1), (bits >> 32) as i32 & (ONE - 1));
        let (u, v) = if u + v > ONE { (ONE - u, ONE - v) } else { (u, v) };
        Some(a + (b - a).scaled(u, ONE) + (c - a).scaled(v, ONE))
    }

    /// The points in the area of a hexagonal lattice of touching discs of `radius`, shuffled.
    pub fn lattice(&self, radius: Length, random: &mut Random) -> Vec<Point> {
        let corner = Rect::around(self.0.iter().flat_map(|&(corners, _)| corners)).min;
        // The lines of the lattice are √3 radii apart, rounded up.
        let rise = (i64::from(radius) * 113_512 / 65_536 + 1) as i32;
        let mut points = BTreeSet::new();
        for (corners, _) in &self.0 {
            let bounds = Rect::around(*corners);
            for row in
                (bounds.min.y - corner.y + rise - 1) / rise..=(bounds.max.y - corner.y) / rise
            {
                let y = corner.y + row * rise;
                let level =
                    Segment::new(Point::new(bounds.min.x - 1, y), Point::new(bounds.max.x + 1, y));
                let span = Rect::around(
                    polygon::edges(corners)
                        .filter(|edge| edge.meets(level))
                        .map(|edge| edge.crossing(level)),
                );
                let first = corner.x + row % 2 * radius;
                let column = |x: i32| (x - first).div_euclid(2 * radius);
                points.extend(
                    (column(span.min.x - 1) + 1..=column(span.max.x))
                        .map(|column| Point::new(first + column * 2 * radius, y)),
                );
            }
        }
        let mut points: Vec<Point> = points.into_iter().collect();
        for last in (1..points.len()).rev() {
            points.swap(last, random.below(last as u64 + 1) as usize);
        }
        points
    }
}
