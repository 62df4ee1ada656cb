//! A probabilistic roadmap: random milestones, linked where a body can go straight between them.
//!
//! Random points alone miss narrow doors. So there are also milestones on every portal of the mesh,
//! linked to all others of the same convex cell. The roadmap then connects whatever the mesh does.

use alloc::sync::Arc;
use alloc::vec::Vec;

use crate::base::geometry::{Point, Rect, Segment, root};
use crate::base::randomness::{Purpose, RandomSource};
use crate::base::units::Length;
use crate::map::{Clearance, Terrain};
use crate::path::mesh::Mesh;

/// Roughly the maximum number of random milestones. Each square of a grid gets at most one.
const SQUARES: i64 = 4096;
/// The minimum side of a square, in clearances.
const SPACING: i32 = 12;
/// How far a wide portal's two milestones are from its ends, in clearances.
const INSET: i32 = 4;

#[derive(Debug)]
pub(crate) struct Roadmap {
    pub mesh: Arc<Mesh>,
    /// The random milestones, and then those on portals.
    pub milestones: Vec<Point>,
    /// `(from, to, cost)` for both directions of each link, sorted.
    links: Vec<(u32, u32, u32)>,
    /// For each milestone the index of its first link, and then the number of links.
    starts: Vec<u32>,
    /// `(cell, milestone)` for each milestone in a cell or on its edge, sorted.
    by_cell: Vec<(u32, u32)>,
    /// The grid square of each random milestone, as `[y, x]`, sorted.
    squares: Vec<[i32; 2]>,
    /// The side of a grid square.
    side: Length,
}

/// The cost of a straight line, in 1/256 m of ground of cost 1. It is never zero.
pub(super) fn cost(terrain: &Terrain, from: Point, to: Point) -> u32 {
    let zones = terrain.zones();
    let cost = if zones.weighted.is_empty() {
        (to - from).length().into()
    } else {
        zones.travel_cost(Segment::new(from, to))
    };
    (cost >> 8) as u32 + 1
}

impl Roadmap {
    pub fn new(
        random: RandomSource,
        terrain: &Terrain,
        mesh: Arc<Mesh>,
        clearance: Clearance,
    ) -> Self {
        let size = terrain.bounds().size();
        let side =
            root(i64::from(size.x) * i64::from(size.y) / SQUARES).max(SPACING * clearance.mesh());
        let mut roadmap = Self {
            mesh,
            milestones: Vec::new(),
            links: Vec::new(),
            starts: Vec::new(),
            by_cell: Vec::new(),
            squares: Vec::new(),
            side,
        };
        roadmap.scatter(random, terrain.bounds());
        roadmap.mark_portals(INSET * clearance.mesh());
        roadmap.link(terrain, clearance);
        roadmap
    }

    fn square_at(&self, point: Point) -> [i32; 2] {
        [point.y, point.x].map(|part| part.div_euclid(self.side))
    }

    /// Puts a milestone in each square, at the first of four random points that is on the mesh.
    fn scatter(&mut self, source: RandomSource, bounds: Rect) {
        let (min, max) = (self.square_at(bounds.min), self.square_at(bounds.max));
        for square @ [row, column] in
            (min[0]..=max[0]).flat_map(|row| (min[1]..=max[1]).map(move |column| [row, column]))
        {
            let mut random = source.draws(row as u32, column as u32, Purpose::Milestone);
            let mut part = |index: i32| index * self.side + random.below(self.side as u64) as i32;
            if let Some(spot) = (0..4)
                .find_map(|_| self.mesh.nearest(Point::new(part(column), part(row)), 0, |_| true))
            {
                self.by_cell.push((spot.cell, self.milestones.len() as u32));
                self.milestones.push(spot.point);
                self.squares.push(square);
            }
        }
    }

    /// Puts a milestone near each end of a wide portal, and one in the middle of a narrow portal.
    fn mark_portals(&mut self, inset: Length) {
        for portal in &self.mesh.portals {
            let Segment { a, b } = portal.line;
            let (along, length) = (b - a).polar();
            let points: &[Point] = if length > 4 * inset {
                &[a + along.times(inset), b - along.times(inset)]
            } else {
                &[a.midpoint(b)]
            };
            for &point in points {
                self.by_cell.extend(portal.cells.map(|cell| (cell, self.milestones.len() as u32)));
                self.milestones.push(point);
            }
        }
        self.by_cell.sort_unstable();
    }

    /// Links each portal milestone to all others of its cells, and every milestone to the nearby
    /// random ones that it can see.
    fn link(&mut self, terrain: &Terrain, clearance: Clearance) {
        let (random, mut pairs) = (self.squares.len() as u32, Vec::new());
        for cell in self.by_cell.chunk_by(|a, b| a.0 == b.0) {
            for (index, &(_, one)) in cell.iter().enumerate().filter(|(_, entry)| entry.1 >= random)
            {
                pairs.extend(cell[..index].iter().map(|&(_, other)| (one, other)));
            }
        }
        for (one, &point) in (0..).zip(&self.milestones) {
            let sees = |other: u32| {
                terrain.can_sweep_disc(
                    Segment::new(point, self.milestones[other as usize]),
                    clearance.sight(),
                )
            };
            pairs.extend(
                self.random_near(point)
                    .filter(|&other| other < one && sees(other))
                    .map(|other| (one, other)),
            );
        }
        pairs.sort_unstable();
        pairs.dedup();
        for (one, other) in pairs {
            let cost =
                cost(terrain, self.milestones[one as usize], self.milestones[other as usize]);
            self.links.extend([(one, other, cost), (other, one, cost)]);
        }
        self.links.sort_unstable();
        self.starts = (0..=self.milestones.len() as u32)
            .map(|milestone| self.links.partition_point(|link| link.0 < milestone) as u32)
            .collect();
    }

    /// The random milestones of the nine squares round `point`.
    pub(super) fn random_near(&self, point: Point) -> impl Iterator<Item = u32> {
        let [row, column] = self.square_at(point);
        let first_from =
            |square: [i32; 2]| self.squares.partition_point(|&other| other < square) as u32;
        (row - 1..=row + 1)
            .flat_map(move |row| first_from([row, column - 1])..first_from([row, column + 2]))
    }

    /// The milestones in a mesh cell or on its portals.
    pub(super) fn in_cell(&self, cell: u32) -> impl Iterator<Item = u32> {
        let from = self.by_cell[self.by_cell.partition_point(|entry| entry.0 < cell)..].iter();
        from.take_while(move |entry| entry.0 == cell).map(|entry| entry.1)
    }

    /// The milestones linked to `milestone`, each with the cost of the link.
    pub(super) fn links_of(&self, milestone: u32) -> impl Iterator<Item = (u32, u32)> {
        let [start, end] = [0, 1].map(|next| self.starts[milestone as usize + next] as usize);
        self.links[start..end].iter().map(|&(_, other, cost)| (other, cost))
    }

    /// The work of building one [`PathTree`](super::PathTree), for the search budget.
    pub fn work(&self) -> u32 {
        (self.links.len() / 8 + self.milestones.len()) as u32
    }

    /// The ends of each link, once, for drawing.
    pub fn lines(&self) -> impl Iterator<Item = [Point; 2]> {
        self.links
            .iter()
            .filter(|link| link.0 < link.1)
            .map(|link| [link.0, link.1].map(|end| self.milestones[end as usize]))
    }
}
