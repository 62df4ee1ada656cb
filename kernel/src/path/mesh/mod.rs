//! The navigation mesh: where the centre of a body of one clearance may be, in convex cells.
//!
//! The mesh is built in tiles, so a new obstacle rebuilds only the tiles near it. All tiles are
//! then laid out and joined anew, which makes every index a function of the terrain alone.

mod border;
mod rectangles;
mod tile;
mod tree;

use alloc::collections::BTreeMap;
use alloc::sync::Arc;
use alloc::vec::Vec;
use core::ops::Range;

use crate::base::geometry::{Point, Rect, Segment, polygon};
use crate::base::math::{Fx, Vec2};
use crate::base::units::Length;
use crate::map::{Clearance, Terrain};
use tree::TileTree;

/// How a mesh is cut into cells.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum CellShape {
    /// Convex polygons, as few as possible.
    #[default]
    Convex,
    /// Rectangles, and the free parts of those that a slanted wall or a corner reaches into.
    Rectangles,
}

#[derive(Debug)]
pub(crate) struct Mesh {
    /// How far the mesh keeps from walls.
    pub inset: Length,
    tree: Arc<TileTree>,
    /// `tree` flattened in pre-order, as a spatial index of the cells.
    nodes: Vec<Node>,
    pub cells: Vec<Cell>,
    pub portals: Vec<MeshPortal>,
    /// The corners of all cells. Each cell has a range of them.
    corners: Vec<Point>,
    /// Indices into `portals`. Each cell has a range of them.
    cell_portals: Vec<u32>,
}

#[derive(Debug)]
struct Node {
    rect: Rect,
    /// The index of the second child; the first child is the next node. Zero in a leaf.
    second: u32,
    cells: Range<u32>,
}

#[derive(Debug)]
pub(crate) struct Cell {
    pub bounds: Rect,
    /// The cost of a metre in this cell; 1 on plain ground.
    pub cost: Fx,
    /// The connected component, named by its lowest cell index.
    pub island: u32,
    corners: Range<u32>,
    portals: Range<u32>,
}

/// An edge that two cells share. The first cell is on the left of `line`.
#[derive(Debug)]
pub(crate) struct MeshPortal {
    pub line: Segment,
    pub cells: [u32; 2],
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
    pub fn new(terrain: &Terrain, clearance: Clearance, cut: CellShape) -> Self {
        Self::of(TileTree::new(terrain, clearance.mesh(), cut, None), clearance)
    }

    /// The mesh of `terrain`, which differs from this mesh's only within `changed`.
    pub fn rebuilt(
        &self,
        terrain: &Terrain,
        clearance: Clearance,
        cut: CellShape,
        changed: Rect,
    ) -> Self {
        Self::of(
            TileTree::new(terrain, clearance.mesh(), cut, Some((&self.tree, changed))),
            clearance,
        )
    }

    fn of(tree: Arc<TileTree>, clearance: Clearance) -> Self {
        let mut mesh = Self {
            inset: clearance.mesh(),
            tree: tree.clone(),
            nodes: Vec::new(),
            cells: Vec::new(),
            portals: Vec::new(),
            corners: Vec::new(),
            cell_portals: Vec::new(),
        };
        let mut rim = Vec::new();
        mesh.lay_out(&tree, &mut rim);
        mesh.join_tiles(rim);
        mesh.list_portals();
        mesh.find_islands();
        mesh
    }

    /// How this mesh differs from an `old` one: a box round all tiles that are not the same in both, and the
    /// new index of each old cell outside it.
    pub fn changes_from(&self, old: &Self) -> (Rect, Vec<u32>) {
        fn tiles(mesh: &Mesh) -> impl Iterator<Item = &Node> {
            mesh.nodes.iter().filter(|node| node.second == 0)
        }
        let corners = |tile: &Node| (tile.rect.min, tile.rect.max);
        let mut unmatched: BTreeMap<_, _> = tiles(self).map(|tile| (corners(tile), tile)).collect();
        let (mut changed, mut indices) = (Rect::EMPTY, alloc::vec![u32::MAX; old.cells.len()]);
        for before in tiles(old) {
            let pairs = |now: &Node| before.cells.clone().zip(now.cells.clone());
            let is_same = |now: &&Node| {
                now.cells.len() == before.cells.len()
                    && pairs(now).all(|(was, is)| {
                        old.ring(was) == self.ring(is) && old.cell(was).cost == self.cell(is).cost
                    })
            };
            match unmatched.remove(&corners(before)).filter(is_same) {
                Some(now) => pairs(now).for_each(|(was, is)| indices[was as usize] = is),
                None => changed = changed.union(before.rect),
            }
        }
        (unmatched.values().fold(changed, |changed, tile| changed.union(tile.rect)), indices)
    }

    /// Appends the nodes, cells and inner portals of `tree`, and collects its tiles' rim edges.
    fn lay_out(&mut self, tree: &TileTree, rim: &mut Vec<(Segment, u32)>) {
        let (node, first) = (self.nodes.len(), self.cells.len() as u32);
        let (TileTree::Leaf(rect, _) | TileTree::Halves(rect, _)) = *tree;
        self.nodes.push(Node { rect, second: 0, cells: first..first });
        match tree {
            TileTree::Halves(_, [one, other]) => {
                self.lay_out(one, rim);
                self.nodes[node].second = self.nodes.len() as u32;
                self.lay_out(other, rim);
            }
            TileTree::Leaf(_, tile) => {
                for (ring, cost) in &tile.cells {
                    let start = self.corners.len() as u32;
                    self.corners.extend_from_slice(ring);
                    self.cells.push(Cell {
                        bounds: Rect::around(ring.iter().copied()),
                        cost: *cost,
                        island: u32::MAX,
                        corners: start..self.corners.len() as u32,
                        portals: 0..0,
                    });
                }
                let portal = |&(line, cells): &(Segment, [u32; 2])| MeshPortal {
                    line,
                    cells: cells.map(|cell| first + cell),
                };
                self.portals.extend(tile.joints.iter().map(portal));
                rim.extend(tile.rim.iter().map(|&(edge, cell)| (edge, first + cell)));
            }
        }
        self.nodes[node].cells.end = self.cells.len() as u32;
    }

    /// Makes a portal wherever two rim edges overlap. All of them are horizontal or vertical.
    fn join_tiles(&mut self, mut rim: Vec<(Segment, u32)>) {
        let line = |edge: Segment| if edge.a.x == edge.b.x { (0, edge.a.x) } else { (1, edge.a.y) };
        rim.sort_unstable_by_key(|&(edge, cell)| (line(edge), edge.a.min(edge.b), cell));
        for (i, &(edge, cell)) in rim.iter().enumerate() {
            let end = edge.a.max(edge.b);
            let overlaps = |(other, _): &&(Segment, u32)| {
                line(*other) == line(edge) && other.a.min(other.b) < end
            };
            for &(other, beyond) in rim[i + 1..].iter().take_while(overlaps) {
                let shared = Segment::new(other.a.min(other.b), other.a.max(other.b).min(end));
                let cells = if edge.a < edge.b { [cell, beyond] } else { [beyond, cell] };
                self.portals.push(MeshPortal { line: shared, cells });
            }
        }
    }

    /// Fills `cell_portals` and each cell's range of it, by a counting sort.
    fn list_portals(&mut self) {
        for &cell in self.portals.iter().flat_map(|portal| &portal.cells) {
            self.cells[cell as usize].portals.end += 1;
        }
        let mut start = 0;
        for cell in &mut self.cells {
            let count = cell.portals.end;
            cell.portals = start..start;
            start += count;
        }
        self.cell_portals.resize(start as usize, 0);
        for (index, portal) in (0..).zip(&self.portals) {
            for cell in portal.cells {
                let end = &mut self.cells[cell as usize].portals.end;
                self.cell_portals[*end as usize] = index;
                *end += 1;
            }
        }
    }

    /// Names each island after its first cell.
    fn find_islands(&mut self) {
        let mut open = Vec::new();
        for first in 0..self.cells.len() as u32 {
            open.push(first);
            while let Some(cell) = open.pop() {
                if self.cells[cell as usize].island == u32::MAX {
                    self.cells[cell as usize].island = first;
                    let beyond = |&portal: &u32| self.portals[portal as usize].leaving(cell).1;
                    open.extend(self.portals_of(cell).iter().map(beyond));
                }
            }
        }
    }

    #[inline]
    pub fn cell(&self, cell: u32) -> &Cell {
        &self.cells[cell as usize]
    }

    /// The corners of a cell, anticlockwise.
    pub fn ring(&self, cell: u32) -> &[Point] {
        let corners = &self.cell(cell).corners;
        &self.corners[corners.start as usize..corners.end as usize]
    }

    #[inline]
    pub fn portals_of(&self, cell: u32) -> &[u32] {
        let portals = &self.cell(cell).portals;
        &self.cell_portals[portals.start as usize..portals.end as usize]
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
        if node.second != 0 {
            let mut halves = [index + 1, node.second as usize];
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
        (0..self.cells.len() as u32)
            .map(|cell| self.ring(cell).iter().map(|&corner| corner.into()).collect())
            .collect()
    }

    /// Visits the cells whose boxes touch `rect`, by rising index.
    pub fn cells_in(&self, rect: Rect, mut visit: impl FnMut(u32)) {
        self.cells_under(0, rect, &mut visit);
    }

    fn cells_under(&self, index: usize, rect: Rect, visit: &mut impl FnMut(u32)) {
        match &self.nodes[index] {
            node if !node.rect.touches(rect) => {}
            Node { second: 0, cells, .. } => {
                cells.clone().filter(|&cell| self.cell(cell).bounds.touches(rect)).for_each(visit);
            }
            node => {
                self.cells_under(index + 1, rect, visit);
                self.cells_under(node.second as usize, rect, visit);
            }
        }
    }
}
