//! One tile of a mesh: the part of a box where a body's centre may be, in convex cells.

use alloc::vec::Vec;

use super::CellShape;
use super::border::Border;
use super::rectangles::Rectangles;
use super::seams::strip_beyond;
use crate::base::geometry::shapes::Shape;
use crate::base::geometry::{Point, Rect, Segment, Unit, polygon, shapes};
use crate::base::math::Fx;
use crate::base::units::{Fraction, Length, UNIT, mm};
use crate::map::{Terrain, Wall};

/// A tile is a pure function of its box, the clearance, and the walls and cost borders nearby.
#[derive(Debug, Default)]
pub(super) struct Tile {
    /// Convex, anticlockwise rings, each with the cost of a metre in it.
    pub cells: Vec<(Vec<Point>, Fx)>,
    /// The portals inside the tile: an edge of the first cell that it shares with the second.
    pub joints: Vec<(Segment, [u32; 2])>,
    /// The edges that lie on the box, or on a rectangle in it, each with its cell. The mesh joins
    /// them into portals.
    pub rim: Vec<(Segment, u32)>,
}

/// The distance up to which a wall can affect a mesh with this clearance.
pub(super) fn reach_of(clearance: Length) -> Length {
    3 * clearance + clearance / 2
}

/// The most borders that cut one tile. Each can double the number of cells.
pub(super) const BORDERS_IN_A_TILE: usize = 4;

/// What a tile is made from.
pub(super) struct TileInput<'a> {
    pub clearance: Length,
    pub walls: &'a [Wall],
    pub borders: &'a [Border],
    pub terrain: &'a Terrain,
}

impl TileInput<'_> {
    /// The walkable parts of `rect` that remain when the walls' `margins` are taken away, each with
    /// its convex pieces.
    fn free_shapes(
        &self,
        rect: Rect,
        margins: &[Vec<Point>],
    ) -> impl Iterator<Item = (Shape, Vec<Vec<Point>>)> {
        let near = margins.iter().filter(|ring| Rect::around(ring.iter().copied()).touches(rect));
        let shapes = shapes::difference([&rect.corners()[..]], near.map(Vec::as_slice));
        shapes.into_iter().filter_map(|shape| {
            // No wall crosses a shape, so any one of its points tells whether all of it is free.
            let pieces = shapes::convex_pieces(&shape);
            let point =
                polygon::centre(pieces.iter().max_by_key(|piece| polygon::double_area(piece))?);
            let is_free = self.terrain.is_walkable(point)
                && !self.terrain.has_wall_within(point, self.clearance - mm(1));
            is_free.then_some((shape, pieces))
        })
    }
}

impl Tile {
    pub fn new(rect: Rect, cut: CellShape, site: &TileInput<'_>) -> Self {
        let site = &TileInput { walls: &straightened(site.walls), ..*site };
        let mut margins: Vec<Vec<Point>> =
            site.walls.iter().map(|wall| margin(wall, rect, site)).collect();
        margins.extend(site.terrain.openings_in(rect.grown(mm(4))).iter().map(strip_beyond));
        let (mut tile, free) = (Self::default(), site.free_shapes(rect, &margins));
        if cut == CellShape::Convex {
            tile.add(rect, free.flat_map(|(_, pieces)| pieces).collect(), site);
            return tile;
        }
        let shapes: Vec<Shape> = free.map(|(shape, _)| shape).collect();
        let outline: Vec<Segment> = shapes::rings(&shapes).flat_map(polygon::edges).collect();
        let Rectangles { empty, mixed } = Rectangles::of(rect, &outline);
        for rect in empty {
            tile.add(rect, alloc::vec![rect.corners().to_vec()], site);
        }
        for rect in mixed {
            tile.add(
                rect,
                site.free_shapes(rect, &margins).flat_map(|(_, pieces)| pieces).collect(),
                site,
            );
        }
        tile
    }

    /// Adds the convex `pieces` that lie in `rect` as cells, cut along the cost borders.
    fn add(&mut self, rect: Rect, pieces: Vec<Vec<Point>>, site: &TileInput<'_>) {
        let (first, borders) =
            (self.cells.len(), site.borders.iter().filter(|border| border.is_near(rect)));
        for piece in
            borders.take(BORDERS_IN_A_TILE).fold(pieces, |pieces, border| border.cut(pieces))
        {
            let cost = Border::cost(site.borders, site.terrain, polygon::centre(&piece));
            self.cells.push((piece, cost));
        }

        let (edges, owners): (Vec<Segment>, Vec<u32>) = ((first as u32..)
            .zip(&self.cells[first..]))
        .flat_map(|(cell, (ring, _))| polygon::edges(ring).map(move |edge| (edge, cell)))
        .unzip();
        let joint = |(one, other): (usize, usize)| (edges[one], [owners[one], owners[other]]);
        self.joints.extend(shapes::twins(&edges).into_iter().map(joint));
        let on_rim = |&(Segment { a, b }, _): &(Segment, u32)| {
            (a.x == b.x && (a.x == rect.min.x || a.x == rect.max.x))
                || (a.y == b.y && (a.y == rect.min.y || a.y == rect.max.y))
        };
        self.rim.extend(edges.into_iter().zip(owners).filter(on_rim));
    }
}

/// `walls`, which are sorted, with each straight run as one wall. A wall that is built tile by tile then costs no more
/// than one that is built whole.
fn straightened(walls: &[Wall]) -> Vec<Wall> {
    let (mut is_taken, mut runs) = (alloc::vec![false; walls.len()], Vec::new());
    // Along a run the walls come in rising order or in falling order, so these are the first of each run first.
    let rises = |&index: &usize| walls[index].line.a < walls[index].line.b;
    let indices = 0..walls.len();
    for first in indices.clone().filter(rises).chain(indices.rev().filter(|it| !rises(it))) {
        let mut run = None::<Wall>;
        let mut next = Some(first).filter(|&it| !is_taken[it]);
        while let Some(index) = next {
            let Wall { line, next: corner } = walls[index];
            is_taken[index] = true;
            run = Some(Wall { line: Segment::new(walls[first].line.a, line.b), next: corner });
            let goes_on =
                |end: Point| line.side(end) == 0 && (end - line.b).dot(line.b - line.a) > 0;
            next = (walls.partition_point(|wall| wall.line.a < line.b)..walls.len())
                .take_while(|&it| walls[it].line.a == line.b)
                .find(|&it| !is_taken[it] && goes_on(walls[it].line.b));
        }
        runs.extend(run);
    }
    runs
}

/// The strip along a wall that a centre may not enter, with the fan round the corner at its end.
///
/// The fan's sides touch the circle, so the strip never gives less than the clearance. A fan that cannot reach
/// `rect` is left out, since the tile must not depend on what lies that far away.
fn margin(
    wall: &Wall,
    rect: Rect,
    &TileInput { clearance, walls, .. }: &TileInput<'_>,
) -> Vec<Point> {
    let Segment { a, b } = wall.line;
    let (normal, next_normal) = ((b - a).direction().left(), (wall.next - b).direction().left());
    let mut ring = alloc::vec![a, b];
    let turn = wall.line.side(wall.next);
    let juts = turn < 0 || (turn == 0 && normal.cos(next_normal) < Fraction::ZERO);
    if juts && rect.grown(clearance / 4 * 5).contains(b) {
        ring.push(b + next_normal.times(clearance));
        // A fan with sides 45° apart overshoots the circle by 8%. Where that would close a gap, the
        // sides are 6° apart.
        let is_tight = walls.iter().any(|other| {
            let offset = other.line.nearest(b) - b;
            !offset.within(2 * clearance) && offset.within(clearance / 5 * 11)
        });
        let widest = if is_tight { Fraction::ratio(994, 1000) } else { Fraction::ratio(7, 10) };
        fan(next_normal, normal, widest, &mut |offset| {
            ring.push(b + offset.scaled(clearance, 1 << 20))
        });
    } else {
        ring.push(b + normal.times(clearance));
    }
    ring.push(a + normal.times(clearance));
    ring
}

/// Emits the corners of a polygon round the circle of radius 2²⁰, anticlockwise between two of
/// its normals. The cosine of the angle between neighbouring sides is at least `widest`.
fn fan(from: Unit, to: Unit, widest: Fraction, emit: &mut impl FnMut(Point)) {
    let cos = from.cos(to);
    if cos >= widest {
        return emit((from.point() + to.point()).scaled(1 << 20, UNIT + cos.0));
    }
    // The chord's normal bisects a half turn too, where the sum of the two would vanish.
    let middle = -(to.point() - from.point()).direction().left();
    fan(from, middle, widest, emit);
    fan(middle, to, widest, emit);
}
