//! Finds the windows of a [`Guide`]: the sources light the mesh in turn, the cheapest first. A
//! *face* is a portal of the mesh. Points are flat, as seen from above.

use alloc::collections::{BTreeMap, BTreeSet, BinaryHeap};
use alloc::vec::Vec;
use core::cmp::Reverse;

use super::guide::{Guide, Source, Window, price};
use crate::base::geometry::{Point, Segment, polygon};
use crate::base::units::{Length, METRE, mm};
use crate::map::Terrain;
use crate::path::mesh::Mesh;

/// A ray of zero length, which leaves its side of a window unbounded.
const OPEN: Segment = Segment { a: Point::ZERO, b: Point::ZERO };
/// The most parts that a face is cut into where the ground cost changes. Paths bend only at the
/// ends of the parts.
const BENDS: i32 = 8;

/// What the search that builds a [`Guide`] keeps while it pauses.
#[derive(Clone, Debug, Default)]
pub(super) struct Frontier {
    /// The open list: sources not yet expanded, each with the rank and the index of a cell that it is in.
    open: BinaryHeap<Reverse<(Source, u64, u32)>>,
    /// The lowest cost at which each point, on its own sheet, has been queued as a source, by `wall_side + 1`.
    offers: BTreeMap<Point, [i64; 3]>,
    /// For each face, the lowest known cost at each of its two ends.
    ends: Vec<[i64; 2]>,
}

/// That search, while it runs.
pub(super) struct Flood<'a> {
    guide: &'a mut Guide,
    frontier: &'a mut Frontier,
    mesh: &'a Mesh,
    terrain: &'a Terrain,
    /// A point within this distance of a wall may be a corner of the mesh's boundary.
    near_wall: Length,
    /// Windows still to be passed through their cell's faces, as `(cell, window, faces passed)`.
    stack: Vec<(u32, Window, usize)>,
}

/// Whether one cost is below another by more than rounding.
fn beats(one: i64, other: i64) -> bool {
    one < other - other / 4096 - i64::from(mm(2))
}

/// The points of `face` at which a path may bend, if the ground cost changes there.
fn bends(face: Segment) -> impl Iterator<Item = Point> {
    let parts = ((face.b - face.a).length() / METRE).clamp(2, BENDS);
    (0..=parts).map(move |part| face.a + (face.b - face.a).scaled(part, parts))
}

impl Frontier {
    /// The start of the search for a guide that has its patches.
    pub fn new(guide: &Guide, mesh: &Mesh) -> Self {
        let goals = (0..).zip(&guide.patches).map(|(index, patch)| {
            let point = patch.ring[0];
            let source = Source { cost: 0, point, wall_side: 0, onward: point, patch: Some(index) };
            Reverse((source, mesh.cell(patch.cell).rank, patch.cell))
        });
        let ends = alloc::vec![[i64::MAX / 2; 2]; mesh.portal_slots()];
        Self { open: goals.collect(), offers: BTreeMap::new(), ends }
    }

    pub fn is_exhausted(&self) -> bool {
        self.open.is_empty()
    }

    /// Goes on until `guide` is whole, or has taken more work than `most`.
    pub fn advance(&mut self, guide: &mut Guide, mesh: &Mesh, terrain: &Terrain, most: u32) {
        let near_wall = mesh.inset / 8 * 9;
        let mut flood =
            Flood { guide, frontier: self, mesh, terrain, near_wall, stack: Vec::new() };
        while flood.guide.work <= most {
            let Some(Reverse((source, _, cell))) = flood.frontier.open.pop() else {
                *self = Self::default();
                return;
            };
            let is_current = |costs: &[i64; 3]| {
                costs[(source.wall_side + 1) as usize] == source.cost
                    && !costs.iter().any(|&cost| beats(cost, source.cost))
            };
            if source.patch.is_some()
                || flood
                    .frontier
                    .offers
                    .get(&(source.point + mesh.shift_of(cell)))
                    .is_some_and(is_current)
            {
                flood.expand(source, cell);
            }
        }
    }
}

impl Flood<'_> {
    /// Adds `source` to the guide, and spreads its light from `cell` as far as it is of use.
    fn expand(&mut self, source: Source, cell: u32) {
        // A corner lights the quadrant in its shadow.
        let ray = Segment::new(source.onward, source.point);
        let across = Segment::new(
            source.point,
            source.point + (ray.b - ray.a).direction().left().times(source.wall_side * METRE),
        );
        let (right, left) = match source.wall_side {
            0 => (OPEN, OPEN),
            1 => (ray, across),
            _ => (across, ray),
        };
        let window = Window { source: self.guide.sources.len() as u32, right, left };
        self.guide.sources.push(source);

        let is_point =
            source.patch.is_none_or(|patch| self.guide.patches[patch as usize].ring.len() == 1);
        self.stack.push((cell, window, 0));
        let mut next = 0;
        while let Some(&(cell, ..)) = self.stack.get(next).filter(|_| is_point) {
            next += 1;
            for &face in self.mesh.portals_of(cell) {
                let exit @ (_, beyond) = self.mesh.portal(face).leaving(cell);
                let touches = self.mesh.is_on_portal(source.point, cell, exit);
                if touches && self.stack.iter().all(|entry| entry.0 != beyond) {
                    self.stack.push((beyond, window, 0));
                }
            }
        }
        let shows = |cell: u32| {
            (polygon::edges(self.mesh.ring(cell)))
                .map(|edge| edge.shifted(Point::ZERO - self.mesh.shift_of(cell)))
                .any(|edge| edge.side(source.point) > 0 && spans(&window, edge))
        };
        self.stack.retain(|&(cell, ..)| source.wall_side == 0 || shows(cell));

        // The faces of a slanted seam are rounded one by one, so light that grazes them could go round in circles.
        let mut over_seams = BTreeSet::new();
        while let Some((cell, window, depth)) = self.stack.pop() {
            self.guide.add(cell, window);
            for &face in self.mesh.portals_of(cell).iter().filter(|_| depth < self.mesh.cell_count)
            {
                if let Some((beyond, window)) = self.pass(&source, is_point, cell, window, face)
                    && (self.mesh.shift_of(cell) == self.mesh.shift_of(beyond)
                        || over_seams.insert((beyond, window.right, window.left)))
                {
                    self.stack.push((beyond, window, depth + 1));
                }
            }
        }
    }

    /// Clips `window` to a face of its cell, and queues the sources that arise on the face. Returns
    /// the cell beyond and the window there, unless the window misses the face, a known path is
    /// cheaper, or the ground cost changes.
    fn pass(
        &mut self,
        source: &Source,
        is_point: bool,
        cell: u32,
        window: Window,
        face: u32,
    ) -> Option<(u32, Window)> {
        let portal = self.mesh.portal(face);
        let (line, beyond) = portal.leaving(cell);
        self.graze(source, cell, window, line, beyond);
        if (is_point && line.side(source.point) <= 0) || !spans(&window, line) {
            return None;
        }
        self.guide.work = self.guide.work.saturating_add(1);
        let ends = [line.a, line.b];
        let rays = ends.map(|end| Segment::new(self.guide.origin(source, end), end));
        // An end that lies on the goal has no ray of its own.
        let on_goal = rays.map(|ray| !is_point && (ray.b - ray.a).within(64));
        if on_goal == [true; 2] && self.is_goal_beyond(line, beyond) {
            return None;
        }
        let outward =
            |end: Point| Segment::new(end, end - (line.b - line.a).direction().left().times(METRE));
        let [from_a, from_b] =
            [0, 1].map(|end| if on_goal[end] { outward(ends[end]) } else { rays[end] });
        let seen = [window.right.side(line.a) >= 0, window.left.side(line.b) <= 0];
        let (right, left) = (
            if seen[0] { from_a } else { window.right },
            if seen[1] { from_b } else { window.left },
        );
        let inward = [right, left].map(|ray| (line.b - line.a).cross(ray.b - ray.a).signum());
        // A part of the goal that lies along the face lights all that is beyond it.
        let abuts = || {
            window.right == OPEN
                && (right.b - right.a).dot(left.b - left.a) < 0
                && rays.iter().all(|ray| (line.nearest(ray.a) - ray.a).within(64))
        };
        if !is_point && inward[0] + inward[1] >= 0 && !abuts() {
            return None;
        }

        // If a known path to one end of the face, continued along the face, beats this window at
        // the window's far edge, then it beats the window everywhere.
        let rate = self.mesh.cell(cell).cost;
        let cost = |guide: &Guide, point: Point| {
            source.cost + price(guide.origin(source, point), point, rate)
        };
        let edge =
            |end: usize, ray: Segment| if seen[end] { ends[end] } else { line.crossing(ray) };
        let (edges, flip) = ([edge(0, right), edge(1, left)], usize::from(line != portal.line));
        let (costs, known) =
            (edges.map(|edge| cost(self.guide, edge)), &mut self.frontier.ends[face as usize]);
        if (0..2).any(|end| {
            beats(known[end ^ flip] + price(ends[end], edges[1 - end], rate), costs[1 - end])
        }) {
            return None;
        }
        for end in (0..2).filter(|&end| seen[end]) {
            known[end ^ flip] = known[end ^ flip].min(costs[end]);
        }

        let passed = Window { right, left, ..window };
        if self.mesh.cell(beyond).cost != rate {
            for point in bends(line).filter(|&point| window.holds(point)) {
                self.offer(source, point, cost(self.guide, point), 0, beyond);
            }
            return None;
        }
        for (end, wall_side) in [(0, -1), (1, 1)].into_iter().filter(|&(end, _)| seen[end]) {
            if on_goal[end] || self.is_near_wall(ends[end], cell) {
                self.offer(
                    source,
                    ends[end],
                    costs[end],
                    if on_goal[end] { 0 } else { wall_side },
                    beyond,
                );
            }
        }
        Some((beyond, passed))
    }

    /// Queues the sources that a ray meets by running along a face: a wall's corner, or the bends on the
    /// border of costlier ground. Such a ray does not cross the face, so [`pass`](Self::pass) alone would miss them.
    fn graze(&mut self, source: &Source, cell: u32, window: Window, line: Segment, beyond: u32) {
        let rate = self.mesh.cell(cell).cost;
        if rate < self.mesh.cell(beyond).cost
            && source.patch.is_none()
            && (line.nearest(source.point) - source.point).within(64)
        {
            for point in bends(line) {
                self.offer(
                    source,
                    point,
                    source.cost + price(source.point, point, rate),
                    0,
                    beyond,
                );
            }
        }
        for (face, wall_side) in [(line, -1), (line.reversed(), 1)] {
            if window.holds(face.a) {
                let origin = self.guide.origin(source, face.a);
                let (ray, run) = (face.a - origin, face.b - face.a);
                if ray.cross(run).abs() < ray.dot(run) / 256 && self.is_near_wall(face.a, cell) {
                    let cost = source.cost + price(origin, face.a, rate);
                    self.offer(source, face.a, cost, wall_side, beyond);
                }
            }
        }
    }

    fn is_near_wall(&self, point: Point, cell: u32) -> bool {
        self.terrain.has_wall_within(point + self.mesh.shift_of(cell), self.near_wall)
    }

    /// Whether a goal patch in the cell `beyond` covers the whole face `line`.
    fn is_goal_beyond(&self, line: Segment, beyond: u32) -> bool {
        let rank = |cell: u32| self.mesh.cell(cell).rank;
        let first = self.guide.patches.partition_point(|patch| rank(patch.cell) < rank(beyond));
        let mut there = self.guide.patches[first..].iter().take_while(|patch| patch.cell == beyond);
        there.any(|patch| {
            [line.a, line.b]
                .iter()
                .all(|&end| (polygon::nearest_in_convex(&patch.ring, end) - end).within(64))
        })
    }

    /// Queues `point` as a source whose path goes on to `from`, if `cost` is the lowest yet for
    /// this `wall_side`.
    fn offer(&mut self, from: &Source, point: Point, cost: i64, wall_side: i32, cell: u32) {
        let least = &mut self
            .frontier
            .offers
            .entry(point + self.mesh.shift_of(cell))
            .or_insert([i64::MAX / 2; 3])[(wall_side + 1) as usize];
        if cost < *least {
            *least = cost;
            let onward = self.guide.origin(from, point);
            let source = Source { cost, point, wall_side, onward, patch: None };
            self.frontier.open.push(Reverse((source, self.mesh.cell(cell).rank, cell)));
        }
    }
}

/// Whether a window covers more than a single point of a face that it reaches from inside the cell.
#[inline]
fn spans(window: &Window, face: Segment) -> bool {
    if window.right.side(face.a) < 0 {
        window.right.side(face.b) > 0
    } else {
        window.left == OPEN || window.left.side(face.a) < 0
    }
}
