//! How a mesh is divided into tiles, and which of them an edit of the map rebuilds.

use alloc::vec::Vec;

use super::border::Border;
use super::tile::{BORDERS_IN_A_TILE, Tile, TileInput, reach_of};
use super::{Cell, CellShape, Mesh, MeshPortal, Node, UNUSED};
use crate::base::geometry::Rect;
use crate::base::units::METRE;
use crate::map::{Terrain, Wall};

/// A box is halved while more walls than this affect it, so that an edit rebuilds little.
const WALLS_IN_A_TILE: usize = 64;
/// It also has to hold more of their corners than this. Long walls that only pass through would be in both halves.
const CORNERS_IN_A_TILE: usize = 32;
/// A tile that took more halvings than this is cut into convex cells, whatever the mesh's shape. Among many corners,
/// rectangles take six times the time and three times the memory.
const DEEPEST_RECTANGLES: u32 = 3;

/// The walls and cost borders that can affect a box.
struct Nearby {
    walls: Vec<Wall>,
    borders: Vec<Border>,
}

/// A node, with the ranks that are set aside for the cells under it.
#[derive(Clone, Copy)]
struct Branch {
    node: usize,
    first_rank: u64,
    /// What the second half's first rank adds to the first's.
    step: u64,
}

impl Branch {
    const ROOT: Self = Self { node: 0, first_rank: 0, step: 1 << 63 };

    fn halves(self, [one, other]: [usize; 2]) -> [Self; 2] {
        [(one, 0), (other, self.step)].map(|(node, offset)| Self {
            node,
            first_rank: self.first_rank + offset,
            step: self.step / 2,
        })
    }
}

/// The rebuilding of some tiles. It leaves their cells without portals.
pub(super) struct Rebuild<'a> {
    mesh: &'a mut Mesh,
    terrain: &'a Terrain,
    /// The nodes whose tiles are new.
    pub leaves: Vec<usize>,
    /// The portals inside those tiles.
    pub joints: Vec<MeshPortal>,
    /// The cells that have lost a portal. Some may have gone out of use since.
    pub neighbors: Vec<u32>,
}

impl<'a> Rebuild<'a> {
    /// Rebuilds the tiles that a change within `edited` can affect.
    pub fn run(mesh: &'a mut Mesh, terrain: &'a Terrain, edited: &[Rect]) -> Self {
        let (leaves, joints, neighbors) = Default::default();
        let mut rebuild = Self { mesh, terrain, leaves, joints, neighbors };
        rebuild.refresh(Branch::ROOT, edited);
        let Self { mesh, joints, .. } = &mut rebuild;
        joints.retain(|joint| mesh.cell(joint.cells[0]).island != UNUSED);
        rebuild
    }

    fn refresh(&mut self, branch: Branch, edited: &[Rect]) {
        let Node { rect, .. } = self.mesh.nodes[branch.node];
        let reach = rect.grown(reach_of(self.mesh.inset).max(Border::REACH));
        let edited: Vec<Rect> = edited.iter().copied().filter(|it| it.touches(reach)).collect();
        if edited.is_empty() {
            return;
        }
        let Some(halves) = self.mesh.nodes[branch.node].halves() else {
            self.retire(branch.node);
            return self.build(branch, self.gather(rect));
        };
        branch.halves(halves).into_iter().for_each(|half| self.refresh(half, &edited));
        // Whatever makes a half too busy makes the whole so too.
        if halves.iter().all(|&half| self.mesh.nodes[half].halves == 0) {
            let nearby = self.gather(rect);
            if !self.is_too_busy(rect, &nearby) {
                halves.into_iter().for_each(|half| self.retire(half));
                self.leaves.retain(|leaf| !halves.contains(leaf));
                self.mesh.unused_nodes += 2;
                self.build(branch, nearby);
            }
        }
    }

    fn gather(&self, rect: Rect) -> Nearby {
        Nearby {
            walls: self
                .terrain
                .linked_walls_in(rect.grown(reach_of(self.mesh.inset)), self.mesh.inset / 4 * 5),
            borders: Border::near(self.terrain, rect),
        }
    }

    fn is_too_busy(&self, rect: Rect, Nearby { walls, borders }: &Nearby) -> bool {
        let (longer, inset) = (rect.size().x.max(rect.size().y), self.mesh.inset);
        let corners = || walls.iter().filter(|it| rect.grown(reach_of(inset)).contains(it.line.b));
        (walls.len() > WALLS_IN_A_TILE
            && longer > (8 * inset).max(2 * METRE)
            && corners().count() > CORNERS_IN_A_TILE)
            || borders.iter().any(|border| longer > border.tile)
            || (borders.len() > BORDERS_IN_A_TILE && longer > METRE)
    }

    /// Takes the cells of a leaf out of use.
    fn retire(&mut self, leaf: usize) {
        let mesh = &mut *self.mesh;
        for cell in mesh.nodes[leaf].cells.clone() {
            for index in 0..mesh.portals_of(cell).len() {
                let beyond = mesh.portal(mesh.portals_of(cell)[index]).leaving(cell).1;
                if mesh.cell(beyond).island != UNUSED {
                    mesh.portal_count -= 1;
                    self.neighbors.push(beyond);
                }
            }
            mesh.cells[cell as usize].island = UNUSED;
            mesh.cell_count -= 1;
        }
    }

    /// Builds the subtree of a node that has no cells in use.
    fn build(&mut self, branch: Branch, nearby: Nearby) {
        let rect = self.mesh.nodes[branch.node].rect;
        if !self.is_too_busy(rect, &nearby) {
            let Nearby { walls, borders } = &nearby;
            let input =
                TileInput { clearance: self.mesh.inset, walls, borders, terrain: self.terrain };
            let is_deep = branch.step < Branch::ROOT.step >> DEEPEST_RECTANGLES;
            let shape = if is_deep { CellShape::Convex } else { self.mesh.shape };
            return self.lay_out(branch, Tile::new(rect, shape, &input));
        }
        let (mut rects, middle) = ([rect; 2], rect.min.midpoint(rect.max));
        if rect.size().x >= rect.size().y {
            (rects[0].max.x, rects[1].min.x) = (middle.x, middle.x);
        } else {
            (rects[0].max.y, rects[1].min.y) = (middle.y, middle.y);
        }
        let first = self.mesh.nodes.len();
        self.mesh.nodes[branch.node] = Node { halves: first as u32, ..Node::leaf(rect) };
        self.mesh.nodes.extend(rects.map(Node::leaf));
        for (half, rect) in branch.halves([first, first + 1]).into_iter().zip(rects) {
            let reach = rect.grown(reach_of(self.mesh.inset));
            let walls =
                nearby.walls.iter().filter(|wall| wall.line.touches(reach)).copied().collect();
            let borders = nearby.borders.iter().filter(|it| it.is_near(rect)).copied().collect();
            self.build(half, Nearby { walls, borders });
        }
    }

    /// Appends the cells and the rim of `tile`, and makes the node its leaf.
    fn lay_out(&mut self, branch: Branch, tile: Tile) {
        let mesh = &mut *self.mesh;
        let (first, first_edge) = (mesh.cells.len() as u32, mesh.rim.len() as u32);
        for ((ring, cost), rank) in tile.cells.iter().zip(branch.first_rank..) {
            let start = mesh.corners.len() as u32;
            mesh.corners.extend_from_slice(ring);
            mesh.cells.push(Cell {
                bounds: Rect::around(ring.iter().copied()),
                cost: *cost,
                island: 0,
                rank,
                corners: start..mesh.corners.len() as u32,
                portals: 0..0,
            });
        }
        mesh.cell_count += tile.cells.len();
        mesh.rim.extend(tile.rim.iter().map(|&(edge, cell)| (edge, first + cell)));
        self.joints.extend(tile.joints.iter().map(|&(line, cells)| MeshPortal {
            line,
            cells: cells.map(|cell| first + cell),
            is_on_rim: false,
        }));
        let (cells, rim) = (first..mesh.cells.len() as u32, first_edge..mesh.rim.len() as u32);
        mesh.nodes[branch.node] = Node { cells, rim, ..Node::leaf(mesh.nodes[branch.node].rect) };
        self.leaves.push(branch.node);
    }
}
