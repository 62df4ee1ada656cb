//! Sets of walls with a spatial index, and the point-in-polygon test for the map.

use alloc::vec::Vec;
use core::ops::ControlFlow;

use crate::base::geometry::{Buckets, Point, Rect, Segment, polygon};
use crate::base::units::Length;

/// An edge of the walkable area, directed so that the walkable side is on its left.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Wall {
    pub line: Segment,
    /// The far end of the wall that starts where this one ends.
    pub next: Point,
}

impl Wall {
    /// The edges of a ring that has the walkable side on its left.
    pub(super) fn of_ring(ring: &[Point]) -> impl Iterator<Item = Self> {
        polygon::edges(ring)
            .zip(ring.iter().cycle().skip(2))
            .map(|(line, &next)| Self { line, next })
    }
}

/// A set of walls that never changes, with a spatial index. A query gives each wall with its index.
#[derive(Debug, Default)]
pub(super) struct Walls {
    pub all: Vec<Wall>,
    buckets: Buckets,
}

impl Walls {
    /// The edges of rings that have the walkable side on their left.
    pub fn new<'a>(rings: impl IntoIterator<Item = &'a [Point]>) -> Self {
        let all: Vec<Wall> = rings.into_iter().flat_map(Wall::of_ring).collect();
        let lines: Vec<Segment> = all.iter().map(|wall| wall.line).collect();
        Self { all, buckets: Buckets::of_segments(&lines) }
    }

    /// Visits the walls whose boxes touch `rect`, some perhaps twice.
    #[inline]
    pub fn near(&self, rect: Rect, mut visit: impl FnMut(usize, &Wall)) {
        self.buckets.near(rect, |item| {
            if self.all[item].line.bounds().touches(rect) {
                visit(item, &self.all[item]);
            }
        });
    }

    /// Whether `test` holds for any wall. At least the walls within `margin` of `path` are tested.
    #[inline]
    pub fn any_along(
        &self,
        path: Segment,
        margin: Length,
        mut test: impl FnMut(usize, Segment) -> bool,
    ) -> bool {
        self.buckets.along(path, margin, |item| stop_if(test(item, self.all[item].line))).is_break()
    }
}

#[inline]
pub(super) fn stop_if(holds: bool) -> ControlFlow<()> {
    if holds { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
}

/// A point-in-polygon test that counts ray crossings. The edges are filed in horizontal bands, so a
/// test reads only the band of its point.
#[derive(Debug, Default)]
pub(super) struct InsideTest {
    /// The y at which the first band starts.
    bottom: i32,
    /// A band is 2^`shift` raw units high.
    shift: u32,
    bands: Vec<Vec<Segment>>,
}

impl InsideTest {
    pub fn new(edges: impl Iterator<Item = Segment> + Clone) -> Self {
        let edges = edges.filter(|edge| edge.a.y != edge.b.y);
        let bounds = Rect::around(edges.clone().flat_map(|edge| [edge.a, edge.b]));
        let count = edges.clone().count() as i64;
        let rise: i64 = edges.clone().map(|edge| i64::from(edge.bounds().size().y)).sum();
        let height = (i64::from(bounds.max.y) - i64::from(bounds.min.y)).max(0);
        // Make the bands as thin as possible while an edge is in only a few of them on average.
        let shift = (rise.max(height) / (2 * count).max(1)).max(1).ilog2();
        let mut bands = alloc::vec![Vec::new(); (height >> shift) as usize + 1];
        let bottom = bounds.min.y;
        for edge in edges {
            let band = |y: i32| ((y - bottom) >> shift) as usize;
            let (first, last) = (band(edge.bounds().min.y), band(edge.bounds().max.y));
            bands[first..=last].iter_mut().for_each(|band| band.push(edge));
        }
        Self { bottom, shift, bands }
    }

    pub fn contains(&self, point: Point) -> bool {
        let band = usize::try_from((point.y - self.bottom) >> self.shift).ok();
        let edges = band.and_then(|band| self.bands.get(band)).map_or(&[][..], Vec::as_slice);
        edges.iter().filter(|edge| edge.is_right_of(point)).count() % 2 == 1
    }
}
