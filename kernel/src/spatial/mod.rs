//! Bodies by position: the grid that a tick finds neighbours in, and the walls near each body.
//!
//! The plane is cut into horizontal *strips* 2 m high. Bodies are sorted by strip and then by x, so
//! the bodies near a point are a few runs of one array. An index into that array is a *sorted
//! index*. It is valid for one tick, and is not the agent's row in the state.
//!
//! The host's queries reach far and filter by layers, so they have a [`tree`] of their own.

mod active_area;
mod body;
mod candidates;
mod grid;
mod images;
mod nearest;
mod occupancy;
mod ranking;
mod strip_list;
mod strips;
mod tree;
mod walls;

pub(crate) use active_area::{ActiveArea, CROWD_RADII, FLOW_RADII};
pub(crate) use body::{
    ASLEEP, Body, BodyRecord, FALLEN, MoveMode, PRIORITY_MASK, PRIORITY_SHIFT, RADIUS_MASK, Sizes,
    UNYIELDING, heading_in, reach,
};
pub(crate) use candidates::Candidates;
pub(crate) use grid::{LARGE_MARGIN, LATTICE, NeighborGrid};
pub(crate) use images::BodyImage;
pub(crate) use nearest::{MAX_NEIGHBORS, NearestNeighbors, NeighborQuery};
pub(crate) use occupancy::{Disc, Occupancy};
pub(crate) use strip_list::StripList;
pub(crate) use strips::{Chunk, STRIP_SHIFT};
pub(crate) use tree::{BodyTree, LayerFilter, distance_squared};
pub(crate) use walls::{MAX_WALL_REACH, NearWalls, WallFinder, WallPlane};
