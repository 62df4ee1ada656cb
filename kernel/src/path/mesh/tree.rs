//! How a mesh is divided into tiles, and which of them a change of the terrain rebuilds.

use alloc::sync::Arc;
use alloc::vec::Vec;

use super::CellShape;
use super::border::Border;
use super::tile::{BORDERS_IN_A_TILE, Tile, TileInput, WALL_REACH};
use crate::base::geometry::Rect;
use crate::base::units::{Length, METRE};
use crate::map::{Terrain, Wall};

/// A box is halved while more walls than this affect it, so that a change rebuilds little.
const WALLS_IN_A_TILE: usize = 64;

/// A binary space partition with a tile in each leaf. It depends only on the terrain as it is, not
/// on the changes that led there.
#[derive(Debug)]
pub(super) enum TileTree {
    Leaf(Rect, Tile),
    Halves(Rect, [Arc<TileTree>; 2]),
}

/// The walls and cost borders that can affect a box.
struct Nearby {
    walls: Vec<Wall>,
    borders: Vec<Border>,
}

impl TileTree {
    /// The tree for `terrain`. `old` is an earlier tree with the box in which the terrain has
    /// changed since; its subtrees far from that box are reused.
    pub fn new(
        terrain: &Terrain,
        clearance: Length,
        cut: CellShape,
        old: Option<(&Arc<Self>, Rect)>,
    ) -> Arc<Self> {
        let borders = Border::all(terrain.zones());
        let all = Nearby { walls: terrain.walls().copied().collect(), borders: borders.collect() };
        Self::build(terrain.bounds(), &all, terrain, clearance, cut, old)
    }

    fn build(
        rect: Rect,
        around: &Nearby,
        terrain: &Terrain,
        clearance: Length,
        cut: CellShape,
        old: Option<(&Arc<Self>, Rect)>,
    ) -> Arc<Self> {
        let reach = rect.grown(WALL_REACH * clearance + clearance / 2);
        if let Some((tree, _)) = old.filter(|(_, changed)| !changed.touches(reach)) {
            return tree.clone();
        }
        let nearby = Nearby {
            walls: around.walls.iter().filter(|wall| wall.line.touches(reach)).copied().collect(),
            borders: around.borders.iter().filter(|border| border.is_near(rect)).copied().collect(),
        };
        let longer = rect.size().x.max(rect.size().y);
        let is_busy =
            nearby.walls.len() > WALLS_IN_A_TILE && longer > (8 * clearance).max(2 * METRE);
        let is_varied = nearby.borders.iter().any(|border| longer > border.tile)
            || (nearby.borders.len() > BORDERS_IN_A_TILE && longer > METRE);
        if !is_busy && !is_varied {
            let site =
                TileInput { clearance, walls: &nearby.walls, borders: &nearby.borders, terrain };
            return Arc::new(Self::Leaf(rect, Tile::new(rect, cut, &site)));
        }
        let (mut halves, middle) = ([rect; 2], rect.min.midpoint(rect.max));
        if longer == rect.size().x {
            (halves[0].max.x, halves[1].min.x) = (middle.x, middle.x);
        } else {
            (halves[0].max.y, halves[1].min.y) = (middle.y, middle.y);
        }
        let half = |side: usize| {
            let old = old.and_then(|(tree, changed)| match &**tree {
                Self::Halves(_, halves) => Some((&halves[side], changed)),
                Self::Leaf(..) => None,
            });
            Self::build(halves[side], &nearby, terrain, clearance, cut, old)
        };
        Arc::new(Self::Halves(rect, [half(0), half(1)]))
    }
}
