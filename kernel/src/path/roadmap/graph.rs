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
use crate::path::gradual::Gradual;
use crate::path::mesh::Mesh;

/// Roughly the maximum number of random milestones. Each square of a grid gets at most one.
const SQUARES: i64 = 4096;
/// The minimum side of a square, in clearances.
const SPACING: i32 = 12;
/// How far a wide portal's two milestones are from its ends, in clearances.
const INSET: i32 = 4;

#[derive(Clone, Debug)]
pub(crate) struct Roadmap {
    pub mesh: Arc<Mesh>,
    random: RandomSource,
    clearance: Clearance,
    next: Step,
    /// The work of building it so far.
    work: u32,
    /// The random milestones, and then those on portals.
    pub milestones: Vec<Point>,
    /// For each milestone that has been linked, the others that it is linked to, each with the cost.
    links: Vec<Vec<(u32, u32)>>,
    /// The number of links.
    link_count: u32,
    /// For each milestone on a portal, the cells on its two sides.
    sides: Vec<[u32; 2]>,
    /// `(cell, milestone)` for each milestone in a cell or on its edge, sorted.
    by_cell: Vec<(u32, u32)>,
    /// The grid square of each random milestone, as `[y, x]`, sorted.
    squares: Vec<[i32; 2]>,
    /// The side of a grid square.
    side: Length,
}

/// What building a roadmap does next.
#[derive(Clone, Copy, Debug)]
enum Step {
    /// Scatter milestones over this row of squares.
    Scatter(i32),
    MarkPortals,
    /// Link the next milestone, if there is one.
    Link,
}

/// The cost of a straight line, in 1/256 m of ground of cost 1. It is never zero.
pub(super) fn cost(terrain: &Terrain, from: Point, to: Point) -> u32 {
    (terrain.travel_cost(Segment::new(from, to)) >> 8) as u32 + 1
}

impl Gradual for Roadmap {
    fn work(&self) -> u32 {
        self.work
    }

    fn is_whole(&self) -> bool {
        matches!(self.next, Step::Link) && self.links.len() == self.milestones.len()
    }

    fn build(&mut self, terrain: &Terrain, most: u32) {
        while !self.is_whole() && self.work <= most {
            let work = match self.next {
                Step::Scatter(row) => self.scatter(row, terrain.bounds()),
                Step::MarkPortals => self.mark_portals(),
                Step::Link => self.link_next(terrain),
            };
            self.work = self.work.saturating_add(work as u32);
        }
    }
}

impl Roadmap {
    /// A roadmap that has yet to be [built](Gradual::build).
    pub fn new(random: RandomSource, bounds: Rect, mesh: Arc<Mesh>, clearance: Clearance) -> Self {
        let size = bounds.size();
        let side =
            root(i64::from(size.x) * i64::from(size.y) / SQUARES).max(SPACING * clearance.mesh());
        Self {
            mesh,
            random,
            clearance,
            next: Step::Scatter(bounds.min.y.div_euclid(side)),
            work: 0,
            milestones: Vec::new(),
            links: Vec::new(),
            link_count: 0,
            sides: Vec::new(),
            by_cell: Vec::new(),
            squares: Vec::new(),
            side,
        }
    }

    fn square_at(&self, point: Point) -> [i32; 2] {
        [point.y, point.x].map(|part| part.div_euclid(self.side))
    }

    /// Puts a milestone in each square of a row, at the first of four random points that is on the mesh. Like the
    /// other steps, it returns its work.
    fn scatter(&mut self, row: i32, bounds: Rect) -> usize {
        let (min, max) = (self.square_at(bounds.min), self.square_at(bounds.max));
        for column in min[1]..=max[1] {
            let mut random = self.random.draws(row as u32, column as u32, Purpose::Milestone);
            let mut part = |index: i32| index * self.side + random.below(self.side as u64) as i32;
            if let Some(spot) = (0..4)
                .find_map(|_| self.mesh.nearest(Point::new(part(column), part(row)), 0, |_| true))
            {
                self.by_cell.push((spot.cell, self.milestones.len() as u32));
                self.milestones.push(spot.point);
                self.squares.push([row, column]);
            }
        }
        self.next = if row < max[0] { Step::Scatter(row + 1) } else { Step::MarkPortals };
        4 * (min[1]..=max[1]).count()
    }

    /// Puts a milestone near each end of a wide portal, and one in the middle of a narrow portal.
    fn mark_portals(&mut self) -> usize {
        let (mesh, inset) = (&*self.mesh, INSET * self.clearance.mesh());
        for cell in mesh.all_cells() {
            let portals = mesh.portals_of(cell).iter().map(|&portal| mesh.portal(portal));
            for portal in portals.filter(|portal| portal.cells[0] == cell) {
                let Segment { a, b } = portal.line;
                let (along, length) = (b - a).polar();
                let points: &[Point] = if length > 4 * inset {
                    &[a + along.times(inset), b - along.times(inset)]
                } else {
                    &[a.midpoint(b)]
                };
                for &point in points {
                    self.by_cell
                        .extend(portal.cells.map(|cell| (cell, self.milestones.len() as u32)));
                    self.milestones.push(point);
                    self.sides.push(portal.cells);
                }
            }
        }
        self.by_cell.sort_unstable();
        self.next = Step::Link;
        self.sides.len()
    }

    /// Links the next milestone to earlier ones: to the nearby random ones that it can see, and if it is on a portal,
    /// to all those of its two cells.
    fn link_next(&mut self, terrain: &Terrain) -> usize {
        let (one, point) = (self.links.len() as u32, self.milestones[self.links.len()]);
        let sides = self.links.len().checked_sub(self.squares.len()).map(|index| self.sides[index]);
        let mates = sides.into_iter().flatten().flat_map(|cell| self.in_cell(cell));
        let near = || self.random_near(point).filter(|&other| other < one);
        let sees = |&other: &u32| {
            let line = Segment::new(point, self.milestones[other as usize]);
            terrain.can_sweep_disc(line, self.clearance.sight())
        };
        let mut others: Vec<u32> =
            mates.filter(|&other| other < one).chain(near().filter(sees)).collect();
        others.sort_unstable();
        others.dedup();
        let work = 2 + 2 * near().count() + others.len() / 2;
        self.link_count += others.len() as u32;
        let link = |other: u32| {
            let cost = cost(terrain, point, self.milestones[other as usize]);
            self.links[other as usize].push((one, cost));
            (other, cost)
        };
        let own = others.into_iter().map(link).collect();
        self.links.push(own);
        work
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
        self.links[milestone as usize].iter().copied()
    }

    /// The work of building one [`PathTree`](super::PathTree), for the search budget.
    pub fn tree_work(&self) -> u32 {
        self.link_count / 4 + self.milestones.len() as u32
    }

    /// The ends of each link, once, for drawing.
    pub fn lines(&self) -> impl Iterator<Item = [Point; 2]> {
        (0..self.milestones.len() as u32).flat_map(move |one| {
            let later = self.links_of(one).filter(move |&(other, _)| one < other);
            later.map(move |(other, _)| [one, other].map(|end| self.milestones[end as usize]))
        })
    }
}
