//! The walls round the ground that a body may use, where that is not the scenario's map.
//!
//! One rule gives them all. Every edge of the map, of an edit and of a terrain is cut where another meets
//! it, and a piece is a wall if the ground can be used on just one of its sides. So an edit has only the edges
//! near it cut again, and the result does not depend on the order of the work.

use alloc::collections::{BTreeMap, BTreeSet};
use alloc::vec::Vec;
use core::ops::ControlFlow;

use super::base::BaseMap;
use super::layer::Layer;
use super::live_grid::{Footprint, LiveGrid};
use super::mobility::Mobility;
use super::walls::Wall;
use crate::api::TerrainName;
use crate::base::geometry::{Point, Rect, Segment};
use crate::base::units::Length;

/// How far to each side of an edge the ground is tested, in raw units. A crack or a wall much thinner than
/// this, a tenth of a millimetre, is passed over.
const PROBE: Length = 6;
/// A corner this near to an edge cuts it, in raw units.
pub(super) const SNAP: Length = 16;

/// A terrain over a region.
#[derive(Debug)]
pub(super) struct Surface {
    pub terrain: TerrainName,
    /// See [`thickness`](crate::base::geometry::polygon::thickness).
    pub thickness: Length,
}

impl Layer<Surface> {
    #[inline]
    pub fn terrain_at(&self, point: Point) -> &str {
        self.top_at(point).map_or(TerrainName::GROUND, |region| &region.value.terrain)
    }
}

/// The ground that one [`Mobility`] may use. Obstacles and doors play no part.
#[derive(Clone, Copy)]
pub(super) struct Ground<'a> {
    pub base: &'a BaseMap,
    /// Each edit tells whether it adds ground.
    pub edits: &'a Layer<bool>,
    /// The terrain, if any can block the way.
    pub terrain: Option<(&'a Layer<Surface>, &'a Mobility)>,
}

impl<'a> Ground<'a> {
    #[inline]
    pub fn contains(self, point: Point) -> bool {
        self.edits.top_at(point).map_or_else(|| self.base.contains(point), |edit| edit.value)
            && !self.is_blocked(point)
    }

    fn is_blocked(self, point: Point) -> bool {
        self.terrain
            .is_some_and(|(layer, mobility)| mobility.is_blocked_by(layer.terrain_at(point)))
    }

    /// The edges that are not the base map's.
    fn other_edges(self) -> impl Iterator<Item = &'a LiveGrid<(Wall, u64)>> {
        [&self.edits.edges].into_iter().chain(self.terrain.map(|(layer, _)| &layer.edges))
    }

    /// The walls that lie along `edge`. `None` if it `is_base`, an edge of the base map, and nothing affects it.
    fn cut(self, edge: Segment, is_base: bool) -> Option<Vec<Segment>> {
        let (run, mut stops) = (edge.b - edge.a, Vec::new());
        let mut cut_at = |other: Segment| {
            let is_on = |line: Segment, end: Point| (line.nearest(end) - end).within(SNAP);
            if !other.bounds().grown(SNAP).touches(edge.bounds()) {
                return false;
            }
            let before = stops.len();
            stops.extend([other.a, other.b].into_iter().filter(|&end| is_on(edge, end)));
            let is_touched = stops.len() > before || is_on(other, edge.a) || is_on(other, edge.b);
            let crosses = !is_touched && edge.meets(other);
            if crosses {
                // Both edges must round their crossing alike, or their walls would not join.
                let (one, other) = (undirected(edge), undirected(other));
                stops.push(one.min(other).crossing(one.max(other)));
            }
            is_touched || crosses
        };
        let mut is_met = false;
        for edges in self.other_edges() {
            _ = edges.along(edge, SNAP, |(other, _)| {
                is_met |= cut_at(other.line);
                ControlFlow::Continue(())
            });
        }
        let left = run.direction().left().times(PROBE);
        let middle = |from: Point, to: Point| edge.nearest(from.midpoint(to));
        let inner = middle(edge.a, edge.b) + left;
        if is_base && !is_met && self.edits.top_at(inner).is_none() && !self.is_blocked(inner) {
            return None;
        }
        self.base.walls.any_along(edge, SNAP, |_, other| {
            cut_at(other);
            false
        });

        let is_between = |&stop: &Point| {
            (1..run.length_squared()).contains(&run.dot(stop - edge.a))
                && !(stop - edge.a).within(SNAP)
                && !(stop - edge.b).within(SNAP)
        };
        stops.retain(is_between);
        stops.sort_unstable_by_key(|&stop| (run.dot(stop - edge.a), stop));
        stops.dedup();
        let (mut walls, mut from, mut last_sides) = (Vec::<Segment>::new(), edge.a, (false, false));
        for to in stops.into_iter().chain([edge.b]) {
            let point = middle(from, to);
            let sides = (self.contains(point + left), self.contains(point - left));
            match (sides, walls.last_mut().filter(|_| sides == last_sides)) {
                ((true, false), Some(wall)) => wall.b = to,
                ((false, true), Some(wall)) => wall.a = to,
                ((true, false), None) => walls.push(Segment::new(from, to)),
                ((false, true), None) => walls.push(Segment::new(to, from)),
                _ => {}
            }
            (from, last_sides) = (to, sides);
        }
        walls.sort_unstable();
        Some(walls)
    }
}

/// The same for an edge and its reverse.
fn undirected(edge: Segment) -> Segment {
    edge.min(edge.reversed())
}

/// The shortest whole vector in the direction of `run`.
fn lowest_terms(run: Point) -> Point {
    let (mut divisor, mut rest) = (run.x.abs(), run.y.abs());
    while rest != 0 {
        (divisor, rest) = (rest, divisor % rest);
    }
    Point::new(run.x / divisor.max(1), run.y / divisor.max(1))
}

/// A wall, and the [`undirected`] edge that it is a part of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Piece {
    pub line: Segment,
    edge: Segment,
}

/// How the walls of a [`Ground`] differ from those of its base map.
#[derive(Clone, Debug, Default)]
pub(super) struct GroundWalls {
    /// For each wall of the base map, whether `pieces` replace it. Empty if none is replaced.
    is_replaced: Vec<bool>,
    pub pieces: LiveGrid<Piece>,
}

impl GroundWalls {
    /// Whether the base map's wall with this index stands as it is.
    #[inline]
    pub fn keeps(&self, wall: usize) -> bool {
        self.is_replaced.get(wall) != Some(&true)
    }

    /// Every piece, sorted. Edges that lie along each other give pieces that overlap, and those are joined.
    pub fn merged_pieces(&self) -> Vec<Segment> {
        // The same for all pieces that lie on one line and run the same way.
        let line_of = |piece: &Segment| {
            let step = lowest_terms(piece.b - piece.a);
            (step, step.cross(piece.a))
        };
        let mut pieces = Vec::new();
        self.pieces.near(self.pieces.bounds(), |piece| pieces.push(piece.line));
        pieces.sort_unstable_by_key(|piece| {
            let line @ (step, _) = line_of(piece);
            (line, step.dot(piece.a))
        });
        pieces.dedup_by(|next, wall| {
            let line @ (step, _) = line_of(wall);
            let overlaps = line_of(next) == line && step.dot(next.a) < step.dot(wall.b);
            if overlaps && step.dot(next.b) > step.dot(wall.b) {
                wall.b = next.b;
            }
            overlaps
        });
        pieces.sort_unstable();
        pieces
    }

    /// Follows `ground`, which has changed only within `edited`. A changed wall may reach beyond those boxes,
    /// so more are added to `changed`.
    pub fn update(&mut self, ground: Ground<'_>, edited: &[Rect], changed: &mut Vec<Rect>) {
        // For each edge near an edit, its index in the base map if it is of that.
        let (mut edges, mut gone) = (BTreeMap::<Segment, Option<usize>>::new(), BTreeSet::new());
        for rect in edited {
            self.pieces.near(rect.grown(2 * SNAP), |piece| {
                gone.extend(piece.line.touches(rect.grown(2 * SNAP)).then_some(piece.edge));
            });
            let rect = rect.grown(4 * SNAP);
            ground.base.walls.near(rect, |index, wall| {
                edges.extend(wall.line.touches(rect).then(|| (undirected(wall.line), Some(index))));
            });
            for others in ground.other_edges() {
                others.near(rect, |(wall, _)| {
                    if wall.line.touches(rect) {
                        edges.entry(undirected(wall.line)).or_default();
                    }
                });
            }
        }
        for &edge in gone.iter().filter(|edge| !edges.contains_key(edge)) {
            self.replace(edge, &[], changed);
        }
        for (edge, base) in edges {
            let base_wall = base.map(|index| (index, ground.base.walls.all[index].line));
            let walls = ground.cut(base_wall.map_or(edge, |(_, line)| line), base.is_some());
            if let Some((index, line)) = base_wall
                && self.keeps(index) != walls.is_none()
            {
                self.is_replaced.resize(ground.base.walls.all.len(), false);
                self.is_replaced[index] = walls.is_some();
                note_change(line, changed);
            }
            self.replace(edge, &walls.unwrap_or_default(), changed);
        }
    }

    /// Makes `walls`, which are sorted, the pieces of `edge`.
    fn replace(&mut self, edge: Segment, walls: &[Segment], changed: &mut Vec<Rect>) {
        let mut old = Vec::new();
        _ = self.pieces.along(edge, 2 * SNAP, |piece| {
            old.extend((piece.edge == edge).then_some(piece.line));
            ControlFlow::Continue(())
        });
        old.sort_unstable();
        old.dedup();
        for &line in old.iter().filter(|line| walls.binary_search(line).is_err()) {
            self.pieces.remove(Footprint::Line(line), &Piece { line, edge });
            note_change(line, changed);
        }
        for &line in walls.iter().filter(|line| old.binary_search(line).is_err()) {
            self.pieces.insert(Footprint::Line(line), &Piece { line, edge });
            note_change(line, changed);
        }
    }
}

/// Adds the boxes outside an edit in which it matters that `wall` has come or gone. Along an axis, another
/// wall covers exactly the same line there, so only the ends matter. A slanted one is rounded otherwise.
fn note_change(wall: Segment, changed: &mut Vec<Rect>) {
    if wall.a.x == wall.b.x || wall.a.y == wall.b.y {
        changed.extend([wall.a, wall.b].map(Rect::at));
    } else {
        changed.push(wall.bounds());
    }
}
