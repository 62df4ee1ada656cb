//! The dense phase's result. It is recomputed ten times a second, and used at every tick.

use alloc::vec::Vec;
use core::ops::Range;

use serde::{Deserialize, Serialize};

use crate::base::geometry::{CoarseVelocity, Point};

#[derive(Debug, Default, Serialize, Deserialize)]
pub(crate) struct DenseFlow {
    /// Sorted by key.
    pub cells: Vec<DenseCell>,
    pub clusters: Vec<DenseCluster>,
    /// The corners of every contour and hull.
    pub corners: Vec<Point>,
    /// For each of `corners`, whether it is a hull corner within a cell's width of a wall, so that
    /// agents cannot go round the cluster there.
    pub shut: Vec<bool>,
    /// Every agent was at rest when this flow was computed, and no command has come since, so it
    /// need not be recomputed.
    pub is_final: bool,
}

/// A dense cell, or one of the pieces that walls cut it into.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct DenseCell {
    /// The cell's [`DenseGrid::key`](super::DenseGrid::key): y in the high 16 bits, x in the low.
    pub key: u32,
    /// A bit for each of the cell's 8 × 8 sample points that belongs to this piece.
    pub samples: u64,
    /// What lies to the east, north, west and south: a dense cell's index, [`Self::SPARSE`] or
    /// [`Self::WALL`].
    pub sides: [u32; 4],
    /// The flow's share in the velocity of an agent at the cell's centre, in 1/256.
    pub weight: u8,
    /// The flow velocity that the graph cut gave the cell.
    pub velocity: CoarseVelocity,
    /// An index into [`DenseFlow::clusters`].
    pub cluster: u32,
}

impl DenseCell {
    /// A side that is open, with no dense cell linked to it.
    pub const SPARSE: u32 = u32::MAX;
    /// A side that walls close off.
    pub const WALL: u32 = u32::MAX - 1;
}

/// Connected dense cells. The paper and the public API call this a crowd.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct DenseCluster {
    /// The number of agents in the cluster.
    pub members: u32,
    /// The share of the walkable ground that bodies stand on, in 1/65,536.
    pub cover: i32,
    /// The members' mean extroversion and carefulness, in 1/65,536.
    pub personality: [i32; 2],
    /// The members' mean velocity, in 1/65,536 m/s.
    pub velocity: Point,
    /// The outline, anticlockwise, as a range of [`DenseFlow::corners`].
    pub contour: Range<u32>,
    /// The convex hull of the contour, as another such range.
    pub hull: Range<u32>,
}

impl DenseFlow {
    /// The points of a cluster's contour or hull.
    #[inline]
    pub fn ring(&self, corners: &Range<u32>) -> &[Point] {
        &self.corners[corners.start as usize..corners.end as usize]
    }

    /// Whether every index is in range and the cells are sorted, as a loaded save must have them.
    pub(super) fn has_valid_indices(&self) -> bool {
        let is_side = |&side: &u32| side >= DenseCell::WALL || (side as usize) < self.cells.len();
        let is_cell = |cell: &DenseCell| {
            cell.sides.iter().all(is_side) && (cell.cluster as usize) < self.clusters.len()
        };
        let is_ring = |ring: &Range<u32>| !ring.is_empty() && ring.end as usize <= self.shut.len();
        self.cells.iter().all(is_cell)
            && self.cells.is_sorted_by_key(|cell| cell.key)
            && self.shut.len() == self.corners.len()
            && self
                .clusters
                .iter()
                .all(|cluster| is_ring(&cluster.contour) && is_ring(&cluster.hull))
    }
}

impl Clone for DenseFlow {
    fn clone(&self) -> Self {
        let mut copy = Self::default();
        copy.clone_from(self);
        copy
    }

    /// Keeps the memory, since a rollback does this every frame.
    fn clone_from(&mut self, source: &Self) {
        let Self { cells, clusters, corners, shut, is_final } = source;
        self.cells.clone_from(cells);
        self.clusters.clone_from(clusters);
        self.corners.clone_from(corners);
        self.shut.clone_from(shut);
        self.is_final = *is_final;
    }
}
