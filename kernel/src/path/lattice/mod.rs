//! The navigation mesh, cut along the lines of a coarse grid. Traffic is routed over it.
//!
//! A *node* is a connected part of the mesh within one cell, so a wall or a door counts however thin or
//! narrow it is. Nodes are made when a search first comes to them. Their numbers therefore depend on
//! earlier searches, and nothing may be ordered by them.

mod march;

pub(super) use march::MarchBuffers;
pub(crate) use march::{BARRED, CELL, March, MarchGoal, Start};

use alloc::sync::Arc;
use alloc::vec::Vec;
use core::ops::Range;

use super::mesh::Mesh;
use crate::base::cell_index::{CellIndex, NEIGHBOR_KEYS};
use crate::base::geometry::{Point, Rect, Segment, Sheets, polygon};
use crate::base::math::Fx;
use crate::base::units::Length;
use crate::state::DenseGrid;

/// A lattice with more cells or nodes than this is begun afresh, which bounds its memory on open ground.
const MOST_CELLS: usize = 1 << 17;
/// How far a cell reaches into its neighbours, so that a portal along its edge lies in both.
const OVERLAP: Length = 16;

#[derive(Debug)]
pub(super) struct Lattice {
    mesh: Arc<Mesh>,
    grid: DenseGrid,
    /// Whether some node is linked to one on another sheet.
    pub has_seams: bool,
    /// From a cell's key to its index in `cells`.
    index: CellIndex,
    /// The key and the nodes of each cell that has been visited. The nodes may be [`UNKNOWN`].
    cells: Vec<(u32, Range<u32>)>,
    nodes: Vec<Node>,
    /// The mesh cells that nodes are made of. Each node has a range of them.
    parts: Vec<u32>,
    /// Each node has a range of them.
    links: Vec<Link>,
}

#[derive(Debug)]
struct Node {
    /// The key of its cell.
    key: u32,
    /// A point of the mesh in the node.
    centre: Point,
    /// The mean cost of its ground.
    cost: Fx,
    parts: Range<u32>,
    /// [`UNKNOWN`] until the links have been looked for.
    links: Range<u32>,
}

/// Stands for a range that has yet to be found.
const UNKNOWN: Range<u32> = u32::MAX..u32::MAX;

/// The way to a node of a neighbouring cell: the node's number, above two bits for the side as an index
/// into [`NEIGHBOR_KEYS`].
#[derive(Clone, Copy, Debug)]
struct Link(u32);

impl Link {
    #[inline]
    fn node(self) -> u32 {
        self.0 >> 2
    }

    #[inline]
    fn side(self) -> usize {
        self.0 as usize & 3
    }
}

/// What one cell of the mesh has in one cell of the grid.
struct Piece {
    part: u32,
    /// The lowest index of a piece that this one is connected to.
    component: usize,
    double_area: i128,
    centre: Point,
}

impl Lattice {
    pub fn new(grid: DenseGrid) -> Self {
        let (mesh, index, cells, nodes, parts, links) = Default::default();
        Self { mesh, grid, has_seams: false, index, cells, nodes, parts, links }
    }

    pub fn is_of_use(&self, grid: DenseGrid) -> bool {
        self.grid.size == grid.size && self.cells.len().max(self.nodes.len()) <= MOST_CELLS
    }

    /// Takes the mesh that the next search runs on, or an empty one so that the last is free to be edited.
    pub fn set_mesh(&mut self, mesh: Arc<Mesh>) {
        self.mesh = mesh;
    }

    /// Forgets the cells in which the mesh has rebuilt `tiles`.
    pub fn forget(&mut self, tiles: &[Rect]) {
        let is_touched = |rect: Rect| tiles.iter().any(|tile| tile.touches(rect));
        for (key, nodes) in self.cells.iter_mut().filter(|(_, nodes)| *nodes != UNKNOWN) {
            let rect = self.grid.rect(*key).grown(OVERLAP);
            if is_touched(rect) {
                *nodes = UNKNOWN;
            } else if is_touched(rect.grown(2 * self.grid.size)) {
                nodes.clone().for_each(|node| self.nodes[node as usize].links = UNKNOWN);
            }
        }
    }

    #[inline]
    fn node(&self, node: u32) -> &Node {
        &self.nodes[node as usize]
    }

    fn parts_of(&self, node: u32) -> &[u32] {
        let parts = &self.node(node).parts;
        &self.parts[parts.start as usize..parts.end as usize]
    }

    /// The nodes of the cell with this key.
    #[inline]
    fn nodes_in(&mut self, key: u32) -> Range<u32> {
        let index = self.index.get_or(key, self.cells.len());
        if index == self.cells.len() {
            self.cells.push((key, UNKNOWN));
        }
        if self.cells[index].1 == UNKNOWN {
            self.cells[index].1 = self.add_nodes(key);
        }
        self.cells[index].1.clone()
    }

    /// The node that a body at `point` is in, or is pressed against.
    #[inline]
    fn node_at(&mut self, point: Point) -> Option<u32> {
        let mut nodes = self.nodes_in(self.grid.key_at(point));
        if nodes.len() <= 1 {
            return nodes.next();
        }
        let part = self.mesh.nearest(point, self.mesh.inset, |_| true)?.cell;
        nodes.find(|&node| self.parts_of(node).contains(&part))
    }

    /// The indices of a node's links.
    #[inline]
    fn links_of(&mut self, node: u32) -> Range<usize> {
        if self.node(node).links == UNKNOWN {
            self.link(node);
        }
        let links = &self.node(node).links;
        links.start as usize..links.end as usize
    }

    /// Cells of the mesh are convex, so two neighbours that have a part in common are connected.
    #[inline(never)]
    fn link(&mut self, node: u32) {
        let first = self.links.len() as u32;
        for (side, step) in (0..).zip(NEIGHBOR_KEYS) {
            for other in self.nodes_in(self.node(node).key.wrapping_add(step)) {
                if self.parts_of(other).iter().any(|part| self.parts_of(node).contains(part)) {
                    self.links.push(Link((other << 2) | side));
                }
            }
        }
        if self.mesh.sheets != Sheets::default() {
            self.link_over_seams(node, first as usize);
        }
        self.nodes[node as usize].links = first..self.links.len() as u32;
    }

    /// Adds the links to the nodes beyond the seams of `node`, whose other links are those from `first` on. The
    /// grids of two sheets are not in step, so each counts as leading along the axis nearest to the seam's normal.
    fn link_over_seams(&mut self, node: u32, first: usize) {
        let (mesh, rect) = (self.mesh.clone(), self.grid.rect(self.node(node).key));
        for index in 0..self.parts_of(node).len() {
            let part = self.parts_of(node)[index];
            for (line, beyond) in
                mesh.portals_of(part).iter().map(|&it| mesh.portal(it).leaving(part))
            {
                let shift = mesh.shift_of(beyond) - mesh.shift_of(part);
                let own = Some(line.shifted(mesh.shift_of(part))).filter(|_| shift != Point::ZERO);
                let within = own.and_then(|own| {
                    polygon::edges(&rect.grown(OVERLAP).corners()).try_fold(own, Segment::left_of)
                });
                let (Some(within), normal) = (within, (line.a - line.b).direction().left()) else {
                    continue;
                };
                let side = u32::from(normal.y.abs() > normal.x.abs());
                self.has_seams = true;
                for end in [within.a, within.b] {
                    for other in
                        self.nodes_in(self.grid.key_at(end + shift + normal.times(2 * OVERLAP)))
                    {
                        let is_new = self.links[first..].iter().all(|link| link.node() != other);
                        if is_new && self.parts_of(other).contains(&beyond) {
                            self.links.push(Link((other << 2) | side));
                        }
                    }
                }
            }
        }
    }

    #[inline(never)]
    fn add_nodes(&mut self, key: u32) -> Range<u32> {
        let (first, pieces) = (self.nodes.len() as u32, self.pieces_in(self.grid.rect(key)));
        for component in 0..pieces.len() {
            let members = || pieces.iter().filter(|piece| piece.component == component);
            let largest = members().max_by_key(|piece| piece.double_area);
            let Some(largest) = largest.filter(|piece| piece.double_area > 0) else { continue };
            let area = |piece: &Piece| piece.double_area.max(0);
            let price = |piece| area(piece) * i128::from(self.mesh.cell(piece.part).cost.to_bits());
            let cost = members().map(price).sum::<i128>() / members().map(area).sum::<i128>();
            let start = self.parts.len() as u32;
            self.parts.extend(members().map(|piece| piece.part));
            self.nodes.push(Node {
                key,
                centre: largest.centre,
                cost: Fx::from_bits(cost as i32),
                parts: start..self.parts.len() as u32,
                links: UNKNOWN,
            });
        }
        first..self.nodes.len() as u32
    }

    /// Cuts the mesh to `rect`, and finds which pieces are connected.
    fn pieces_in(&self, rect: Rect) -> Vec<Piece> {
        let (mesh, rect, mut pieces) = (&*self.mesh, rect.grown(OVERLAP), Vec::<Piece>::new());
        mesh.cells_in(rect, |part| {
            let (ring, corners) = (mesh.ring(part), rect.corners());
            let covers = polygon::edges(ring)
                .all(|edge| corners.iter().all(|&corner| edge.side(corner) >= 0));
            let clipped =
                if covers { Vec::new() } else { polygon::intersect_convex(ring, &corners) };
            let ring = if covers { &corners[..] } else { &clipped };
            if !ring.is_empty() {
                let (double_area, centre) = (polygon::double_area(ring), polygon::centre(ring));
                pieces.push(Piece { part, component: pieces.len(), double_area, centre });
            }
        });
        for one in 1..pieces.len() {
            for &portal in mesh.portals_of(pieces[one].part) {
                let (line, beyond) = mesh.portal(portal).leaving(pieces[one].part);
                let rank = |cell: u32| mesh.cell(cell).rank;
                if let Ok(other) =
                    pieces[..one].binary_search_by_key(&rank(beyond), |it| rank(it.part))
                    && line.shifted(mesh.shift_of(beyond)).touches(rect)
                {
                    let (ours, theirs) = (pieces[one].component, pieces[other].component);
                    let merged = pieces.iter_mut().filter(|it| it.component == ours.max(theirs));
                    merged.for_each(|piece| piece.component = ours.min(theirs));
                }
            }
        }
        pieces
    }
}
