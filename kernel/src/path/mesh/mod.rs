//! The navigation mesh: where the centre of a body of one clearance may be, in convex cells.
//!
//! The mesh is built in tiles, and an edit of the map rebuilds only the tiles near it. Their new cells and
//! portals are appended, and the old ones stay behind unused until there are as many as are in use. So an index
//! depends on the edits that came before, and no result may be ordered by one: [`Cell::rank`] is for that.
//!
//! Cells and points lie on the [sheets](Sheets) of their floors. Portals alone are flat, as seen from above, so that a
//! search can look through one after another without regard to seams.

mod border;
mod compact;
mod islands;
mod join;
mod links;
mod rectangles;
mod seams;
mod tile;
mod tree;

use alloc::vec::Vec;
use core::ops::Range;

use crate::base::geometry::{Point, Rect, Segment, Sheets, polygon};
use crate::base::math::{Fx, Vec2};
use crate::base::units::Length;
use crate::map::{Clearance, Terrain};
use links::MeshLinks;
use tree::Rebuild;

/// How a mesh is cut into cells.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum CellShape {
    /// Convex polygons, as few as possible.
    #[default]
    Convex,
    /// Rectangles, and the free parts of those that a slanted wall or a corner reaches into.
    Rectangles,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Mesh {
    /// How far the mesh keeps from walls.
    pub inset: Length,
    pub sheets: Sheets,
    shape: CellShape,
    links: MeshLinks,
    /// A binary space partition with a tile in each leaf. The first node is the root. Its shape depends only on
    /// the map as it is, not on the edits that led there.
    nodes: Vec<Node>,
    cells: Vec<Cell>,
    portals: Vec<MeshPortal>,
    /// The corners of all cells. Each cell has a range of them.
    corners: Vec<Point>,
    /// Indices into `portals`. Each cell has a range of them.
    cell_portals: Vec<u32>,
    /// The edges by which cells may be joined to those of other tiles. Each leaf has a range of them.
    rim: Vec<(Segment, u32)>,
    /// The cells and the portals that are in use.
    pub cell_count: usize,
    pub portal_count: usize,
    unused_nodes: usize,
    /// The number that the next island gets.
    next_island: u32,
}

#[derive(Clone, Debug)]
struct Node {
    rect: Rect,
    /// The index of the first of the two halves; the second follows it. Zero in a leaf.
    halves: u32,
    cells: Range<u32>,
    rim: Range<u32>,
}

#[derive(Clone, Debug)]
pub(crate) struct Cell {
    pub bounds: Rect,
    /// The cost of a metre in this cell; 1 on plain ground.
    pub cost: Fx,
    /// The number of the connected component. Only its being equal to another's means anything.
    pub island: u32,
    /// The cell's place in an order that depends on the map alone.
    pub rank: u64,
    corners: Range<u32>,
    portals: Range<u32>,
}

/// The island of a cell that is no longer in use.
const UNUSED: u32 = u32::MAX;

/// An edge that two cells share. The first cell is on the left of `line`.
#[derive(Clone, Debug)]
pub(crate) struct MeshPortal {
    /// Flat.
    pub line: Segment,
    pub cells: [u32; 2],
    /// Whether it joins two [rim](Mesh::rim) edges, or lies on a seam.
    is_on_rim: bool,
}

/// What an update has done to a mesh.
#[derive(Clone, Debug, Default)]
pub(super) struct MeshChanges {
    /// The tiles that were rebuilt. A cell that touches none of them has kept its index and its portals.
    pub tiles: Vec<Rect>,
    /// Whether a cell outside them may have been given another island.
    pub are_islands_changed: bool,
    /// Whether every index has changed after all.
    pub is_renumbered: bool,
    /// Whether it had links or has some, which are all numbered anew.
    pub has_links: bool,
}

/// A point on the mesh, with the cell that holds it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct MeshPoint {
    pub point: Point,
    pub cell: u32,
}

impl MeshPortal {
    /// The portal as an edge of `cell`, which is then on its left, and the cell beyond it.
    #[inline]
    pub fn leaving(&self, cell: u32) -> (Segment, u32) {
        if self.cells[0] == cell {
            (self.line, self.cells[1])
        } else {
            (self.line.reversed(), self.cells[0])
        }
    }
}

impl Mesh {
    pub fn new(terrain: &Terrain, clearance: Clearance, shape: CellShape) -> Self {
        let root = Node::leaf(terrain.bounds());
        let (inset, sheets) = (clearance.mesh(), terrain.floors().sheets());
        let mut mesh = Self { inset, sheets, shape, nodes: alloc::vec![root], ..Self::default() };
        mesh.update(terrain, &[terrain.bounds()], &mut MeshChanges::default());
        mesh
    }

    /// Makes this the mesh of `terrain`, which has changed only within `edited`, and adds to `changes`.
    pub(super) fn update(&mut self, terrain: &Terrain, edited: &[Rect], changes: &mut MeshChanges) {
        let first_new = self.cells.len() as u32;
        let Rebuild { leaves, joints, mut neighbors, .. } = Rebuild::run(self, terrain, edited);
        changes.tiles.extend(leaves.iter().map(|&leaf| self.nodes[leaf].rect));
        self.join(terrain, &leaves, first_new, joints, &mut neighbors);
        changes.are_islands_changed |= self.update_islands(first_new, &neighbors);
        let unused = self.cells.len() - self.cell_count + self.unused_nodes;
        if unused > self.cell_count + 1024 {
            self.compact();
            changes.is_renumbered = true;
        }
        changes.has_links |= !self.links().is_empty();
        self.locate_links(terrain);
        changes.has_links |= !self.links().is_empty();
    }

    /// One more than the highest index of a cell.
    pub fn cell_slots(&self) -> usize {
        self.cells.len()
    }

    /// One more than the highest index of a portal.
    pub fn portal_slots(&self) -> usize {
        self.portals.len()
    }

    #[inline]
    pub fn portal(&self, portal: u32) -> &MeshPortal {
        &self.portals[portal as usize]
    }

    #[inline]
    pub fn cell(&self, cell: u32) -> &Cell {
        &self.cells[cell as usize]
    }

    /// The shift of the sheet that a cell is on.
    #[inline]
    pub fn shift_of(&self, cell: u32) -> Point {
        self.sheets.shift_of(self.cell(cell).bounds.min)
    }

    /// `spot` as seen from above.
    #[inline]
    pub fn flat(&self, spot: MeshPoint) -> MeshPoint {
        MeshPoint { point: self.sheets.flat(spot.point), ..spot }
    }

    /// Whether a flat `point` of `cell` is on one of its portals. On a seam, rounding may leave it a little beside.
    #[inline]
    pub fn is_on_portal(&self, point: Point, cell: u32, (line, beyond): (Segment, u32)) -> bool {
        (line.side(point) == 0 && line.bounds().contains(point))
            || (self.shift_of(cell) != self.shift_of(beyond)
                && (line.nearest(point) - point).within(8))
    }

    /// The corners of a cell, anticlockwise.
    pub fn ring(&self, cell: u32) -> &[Point] {
        &self.corners[indices(&self.cell(cell).corners)]
    }

    #[inline]
    pub fn portals_of(&self, cell: u32) -> &[u32] {
        &self.cell_portals[indices(&self.cell(cell).portals)]
    }

    /// The mesh point nearest to `point`, no farther than `limit`. Each cell's own nearest point is
    /// a candidate, which `accept` may reject.
    pub fn nearest(
        &self,
        point: Point,
        limit: Length,
        mut accept: impl FnMut(MeshPoint) -> bool,
    ) -> Option<MeshPoint> {
        let mut best = (i64::from(limit).pow(2) + 1, None);
        self.nearest_under(0, point, &mut best, &mut accept);
        best.1
    }

    /// Searches the subtree at `index`. `best` holds the squared distance to beat, and the result.
    fn nearest_under(
        &self,
        index: usize,
        point: Point,
        best: &mut (i64, Option<MeshPoint>),
        accept: &mut impl FnMut(MeshPoint) -> bool,
    ) {
        let apart = |rect: Rect| (rect.clamp(point) - point).length_squared();
        let node = &self.nodes[index];
        if apart(node.rect) >= best.0 {
            return;
        }
        if let Some(mut halves) = node.halves() {
            if apart(self.nodes[halves[1]].rect) < apart(self.nodes[halves[0]].rect) {
                halves.reverse();
            }
            return halves
                .into_iter()
                .for_each(|half| self.nearest_under(half, point, best, accept));
        }
        // Most points are inside a cell, and finding that one first spares measuring the others.
        let holds = |&cell: &u32| {
            self.cell(cell).bounds.contains(point)
                && polygon::edges(self.ring(cell)).all(|edge| edge.side(point) >= 0)
        };
        if let Some(cell) =
            node.cells.clone().find(holds).filter(|&cell| accept(MeshPoint { point, cell }))
        {
            *best = (0, Some(MeshPoint { point, cell }));
            return;
        }
        for cell in node.cells.clone() {
            if apart(self.cell(cell).bounds) < best.0 {
                let spot =
                    MeshPoint { point: polygon::nearest_in_convex(self.ring(cell), point), cell };
                let distance = (spot.point - point).length_squared();
                if distance < best.0 && accept(spot) {
                    *best = (distance, Some(spot));
                }
            }
        }
    }

    /// The nearest point of the mesh within `limit` that no wall hides from `point`.
    pub fn nearest_in_sight(
        &self,
        terrain: &Terrain,
        point: Point,
        limit: Length,
    ) -> Option<MeshPoint> {
        self.nearest(point, limit, |spot| {
            spot.point == point || !terrain.blocks(Segment::new(point, spot.point))
        })
    }

    /// The corners of every cell, for drawing.
    pub fn outlines(&self) -> Vec<Vec<Vec2>> {
        let outline = |cell| self.ring(cell).iter().map(|&corner| corner.into()).collect();
        self.all_cells().into_iter().map(outline).collect()
    }

    /// The cells, by rising rank.
    pub fn all_cells(&self) -> Vec<u32> {
        let mut cells = Vec::with_capacity(self.cell_count);
        self.leaves_under(0, self.nodes[0].rect, &mut |leaf| cells.extend(leaf.cells.clone()));
        cells
    }

    /// The cells of an island, in no set order.
    pub fn cells_on(&self, island: u32) -> impl Iterator<Item = u32> {
        (0..self.cells.len() as u32).filter(move |&cell| self.cell(cell).island == island)
    }

    /// Visits the cells whose boxes touch `rect`, by rising rank.
    pub fn cells_in(&self, rect: Rect, mut visit: impl FnMut(u32)) {
        self.leaves_under(0, rect, &mut |leaf| {
            leaf.cells
                .clone()
                .filter(|&cell| self.cell(cell).bounds.touches(rect))
                .for_each(&mut visit);
        });
    }

    /// Visits the leaves of the subtree at `index` that touch `rect`.
    fn leaves_under(&self, index: usize, rect: Rect, visit: &mut dyn FnMut(&Node)) {
        let node = &self.nodes[index];
        match node.halves() {
            _ if !node.rect.touches(rect) => {}
            Some(halves) => {
                halves.into_iter().for_each(|half| self.leaves_under(half, rect, visit))
            }
            None => visit(node),
        }
    }
}

impl Node {
    fn leaf(rect: Rect) -> Self {
        Self { rect, halves: 0, cells: 0..0, rim: 0..0 }
    }

    #[inline]
    fn halves(&self) -> Option<[usize; 2]> {
        (self.halves != 0).then_some([self.halves as usize, self.halves as usize + 1])
    }
}

fn indices(range: &Range<u32>) -> Range<usize> {
    range.start as usize..range.end as usize
}
