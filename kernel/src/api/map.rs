//! The walkable area as a host describes it, and the checks of polygons.

use alloc::collections::BTreeMap;
use alloc::vec::Vec;

use serde::{Deserialize, Serialize};

use crate::api::error::{Refusal, check_count, check_points, check_range};
use crate::api::ids::TerrainName;
use crate::api::limits;
use crate::base::geometry::shapes::Shape;
use crate::base::geometry::{Point, Rect, Segment, are_tangled, polygon, shapes};
use crate::base::math::{Fx, Vec2, saturate};

/// The walkable area: the union of some polygons. With none, it is open ground.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Map {
    /// The walkable polygons, which may touch and overlap.
    pub polygons: Vec<Polygon>,
}

/// A part of the map that has a terrain from the start. Unlike a [`Zone`](crate::Zone) it may have holes,
/// and no event tells who enters it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TerrainArea {
    /// The terrain there.
    pub terrain: TerrainName,
    /// Where that is.
    pub polygon: Polygon,
}

impl TerrainArea {
    /// `polygon`, with this terrain.
    pub fn new(terrain: impl Into<TerrainName>, polygon: Polygon) -> Self {
        Self { terrain: terrain.into(), polygon }
    }
}

/// A walkable outline and the holes in it. Rings run in either direction, closed or not.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Polygon {
    /// The corners of the outside.
    pub outline: Vec<Vec2>,
    /// The corners of each hole.
    pub holes: Vec<Vec<Vec2>>,
}

impl Polygon {
    /// A polygon with no holes.
    pub fn new(outline: impl Into<Vec<Vec2>>) -> Self {
        Self { outline: outline.into(), holes: Vec::new() }
    }

    /// This polygon with one more hole.
    #[must_use]
    pub fn with_hole(mut self, hole: impl Into<Vec<Vec2>>) -> Self {
        self.holes.push(hole.into());
        self
    }

    /// The corners of the box between two opposite corners: an outline, a hole, a zone or an
    /// obstacle.
    pub fn rect(a: Vec2, b: Vec2) -> Vec<Vec2> {
        alloc::vec![a, Vec2 { x: b.x, y: a.y }, b, Vec2 { x: a.x, y: b.y }]
    }

    pub(crate) fn of(shape: &Shape) -> Self {
        let public = |ring: &Vec<Point>| ring.iter().map(|&point| point.into()).collect();
        Self { outline: public(&shape[0]), holes: shape[1..].iter().map(public).collect() }
    }

    pub(crate) fn shifted(&self, by: Point) -> Self {
        let shifted = |ring: &Vec<Vec2>| ring.iter().map(|&corner| corner + by.into()).collect();
        Self { outline: shifted(&self.outline), holes: self.holes.iter().map(shifted).collect() }
    }

    /// The squared raw distance from `point` to the polygon; zero inside it.
    pub(crate) fn distance_squared(&self, point: Point) -> i64 {
        let ends = self.rings().flat_map(|ring| ring.iter().zip(ring.iter().cycle().skip(1)));
        let edges: Vec<Segment> = ends.map(|(&a, &b)| Segment::new(a.into(), b.into())).collect();
        let is_inside = edges.iter().filter(|edge| edge.is_right_of(point)).count() % 2 == 1;
        let apart = edges.iter().map(|edge| (edge.nearest(point) - point).length_squared());
        if is_inside { 0 } else { apart.min().unwrap_or(i64::MAX) }
    }

    /// What the polygon covers, with no crossings.
    pub(crate) fn shapes(&self) -> Vec<Shape> {
        let rings: Vec<Vec<Point>> = self.rings().map(|ring| anticlockwise(ring)).collect();
        shapes::difference([&rings[0][..]], rings[1..].iter().map(Vec::as_slice))
    }

    fn rings(&self) -> impl Iterator<Item = &Vec<Vec2>> {
        core::iter::once(&self.outline).chain(&self.holes)
    }
}

impl Map {
    /// The union of `polygons`.
    pub fn new(polygons: impl IntoIterator<Item = Polygon>) -> Self {
        Self { polygons: polygons.into_iter().collect() }
    }

    /// The map of a grid. Cell (column, row) starts at `corner + (column, row) * cell_size`.
    ///
    /// ```
    /// use lockstride::{Fx, Map, Scenario, Vec2, World};
    ///
    /// let rows = [b"....", b".##.", b"...."];
    /// let map = Map::from_grid(Vec2::ZERO, Fx::ONE, (4, 3), |x, y| rows[y as usize][x as usize] == b'.')?;
    /// assert!(!World::new(&Scenario::new(map))?.is_walkable(Vec2::new(2, 1.5)));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn from_grid(
        corner: Vec2,
        cell_size: Fx,
        (columns, rows): (u32, u32),
        mut walkable: impl FnMut(u32, u32) -> bool,
    ) -> Result<Self, Refusal> {
        check_range("cell_size", cell_size, limits::GRID_CELL)?;
        let at = |column: u32, row: u32| {
            let line = |from: Fx, cells: u32| {
                saturate(
                    i64::from(from.to_bits()) + i64::from(cells) * i64::from(cell_size.to_bits()),
                )
            };
            Vec2 { x: line(corner.x, column), y: line(corner.y, row) }
        };
        check_points([&corner, &at(columns, rows)])?;
        // Each row is split into runs of walkable cells. Identical runs in consecutive rows merge
        // into one rectangle, so there are no more rectangles than the map has corners.
        let (mut runs, mut open, mut corners) = (Vec::new(), BTreeMap::new(), 0);
        let mut above = Vec::new();
        for row in 0..=rows {
            let mut is_inside = false;
            let mut changes = |&column: &u32| {
                let is_free = row < rows && column < columns && walkable(column, row);
                core::mem::replace(&mut is_inside, is_free) != is_free
            };
            let ends: Vec<u32> = (0..=columns).filter(&mut changes).collect();
            let kept = ends.iter().zip(0usize..).filter(|&(end, index)| {
                above.binary_search(end).is_ok_and(|other: usize| other % 2 == index % 2)
            });
            corners += ends.len() + above.len() - 2 * kept.count();
            check_count("the number of corners", corners, 0..=limits::MAP_VERTICES)?;
            let mut before = core::mem::take(&mut open);
            for &run in ends.as_chunks::<2>().0 {
                open.insert(run, before.remove(&run).unwrap_or(row));
            }
            runs.extend(before.into_iter().map(|([start, end], top)| {
                Rect { min: at(start, top).into(), max: at(end, row).into() }.corners()
            }));
            above = ends;
        }
        if runs.is_empty() {
            return Err(Refusal::Degenerate);
        }
        Ok(Self::new(shapes::union(runs.iter().map(|run| &run[..])).iter().map(Polygon::of)))
    }

    /// The walkable area with no overlaps or crossings.
    pub(crate) fn shapes(&self) -> Vec<Shape> {
        if self.polygons.is_empty() {
            let all = Rect::at(Point::ZERO).grown(limits::COORDINATE.to_bits());
            return alloc::vec![alloc::vec![all.corners().to_vec()]];
        }
        let mut parts = Vec::new();
        for part in &self.polygons {
            parts.extend(part.shapes());
        }
        if self.polygons.len() == 1 { parts } else { shapes::union(shapes::rings(&parts)) }
    }
}

/// Checks the polygons of a map, or those of its terrain.
pub(super) fn check_polygons<'a>(
    polygons: impl Iterator<Item = &'a Polygon> + Clone,
) -> Result<(), Refusal> {
    let rings = || polygons.clone().flat_map(Polygon::rings);
    check_count("the number of corners", rings().map(Vec::len).sum(), 0..=limits::MAP_VERTICES)?;
    check_points(rings().flatten())?;
    check_crossings(rings().map(Vec::as_slice), limits::MAP_CROSSINGS)
}

/// Converts `ring`, and makes it run anticlockwise. Overlapping holes that ran opposite ways would
/// cancel under the non-zero rule.
fn anticlockwise(ring: &[Vec2]) -> Vec<Point> {
    let mut ring: Vec<Point> = ring.iter().map(|&corner| corner.into()).collect();
    if polygon::double_area(&ring) < 0 {
        ring.reverse();
    }
    ring
}

/// What a zone's or an obstacle's outline covers, with no crossings.
pub(crate) fn outline_shapes(outline: &[Vec2]) -> Vec<Shape> {
    shapes::union([&anticlockwise(outline)[..]])
}

fn check_crossings<'a>(
    rings: impl IntoIterator<Item = &'a [Vec2]>,
    most: u32,
) -> Result<(), Refusal> {
    let edges = rings.into_iter().flat_map(|ring| ring.iter().zip(ring.iter().cycle().skip(1)));
    let edges = edges.map(|(&a, &b)| Segment::new(a.into(), b.into()));
    if are_tangled(edges, most) { Err(Refusal::Tangled(most)) } else { Ok(()) }
}

/// Checks the outline of a zone or an obstacle.
pub(crate) fn check_outline(outline: &[Vec2]) -> Result<(), Refusal> {
    check_count("the number of corners", outline.len(), 3..=limits::POLYGON_VERTICES)?;
    check_points(outline)?;
    check_crossings([outline], limits::POLYGON_CROSSINGS)?;
    if outline_shapes(outline).is_empty() { Err(Refusal::Degenerate) } else { Ok(()) }
}
