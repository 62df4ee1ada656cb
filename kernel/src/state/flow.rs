//! What the dense phase last found. It is renewed ten times a second, and used at every tick.

use alloc::vec::Vec;
use core::ops::Range;

use serde::{Deserialize, Serialize};

use crate::base::geometry::{CoarseVelocity, Point};

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct DenseFlow {
    /// By key.
    pub cells: Vec<DenseCell>,
    pub clusters: Vec<DenseCluster>,
    /// The corners of every contour and hull.
    pub corners: Vec<Point>,
    /// For each corner, whether a wall is too near it to go round.
    pub shut: Vec<bool>,
    /// Everybody was at rest, and no command has come since.
    pub is_final: bool,
}

/// A dense cell, or one of the pieces that walls cut it into.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct DenseCell {
    /// Its row above its column.
    pub key: u32,
    /// Which of the cell's eight by eight samples it has.
    pub samples: u64,
    /// What lies east, north, west and south of it: a dense cell's index, or one of the constants.
    pub sides: [u32; 4],
    /// The flow's share in the velocity of those in its middle, in 1/256.
    pub weight: u8,
    pub velocity: CoarseVelocity,
    pub cluster: u32,
}

impl DenseCell {
    pub const SPARSE: u32 = u32::MAX;
    pub const WALL: u32 = u32::MAX - 1;
}

/// Dense cells that are connected: what the paper calls a crowd.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct DenseCluster {
    pub members: u32,
    /// In 1/65,536, as are the traits.
    pub cover: i32,
    pub personality: [i32; 2],
    /// The mean of its members'.
    pub velocity: Point,
    /// Among the corners, anticlockwise.
    pub contour: Range<u32>,
    /// The convex hull of the contour.
    pub hull: Range<u32>,
}

impl DenseFlow {
    #[inline]
    pub fn ring(&self, corners: &Range<u32>) -> &[Point] {
        &self.corners[corners.start as usize..corners.end as usize]
    }

    /// Whether every index leads somewhere.
    pub(super) fn is_connected(&self) -> bool {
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
