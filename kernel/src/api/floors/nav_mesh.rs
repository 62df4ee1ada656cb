//! A level as an engine bakes it: polygons in space.

use alloc::vec::Vec;

use crate::base::math::{Fx, ratio};

/// Which axis of a [`NavMesh`] is the height.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum UpAxis {
    /// As in Godot, Unity, Bevy and Recast. The mesh's x and z become the map's x and y.
    #[default]
    Y,
    /// As in Unreal and Blender. The mesh's x and y are the map's.
    Z,
}

/// The walkable surface of a 3D level, baked for an agent of radius zero.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct NavMesh {
    /// The x, y and z of each vertex, in metres.
    pub vertices: Vec<[Fx; 3]>,
    /// The corners of each polygon, as indices into `vertices`, in either direction.
    pub polygons: Vec<Vec<u32>>,
    /// Which axis is up.
    pub up: UpAxis,
    /// A vertex that is this near to another or to an edge, as seen from above, is joined to it. 0.02 m by default.
    pub weld: Fx,
    /// That is so only if their heights differ by no more than this. 0.25 m by default.
    pub step: Fx,
}

impl NavMesh {
    /// A mesh with the default tolerances.
    pub fn new(vertices: Vec<[Fx; 3]>, polygons: Vec<Vec<u32>>, up: UpAxis) -> Self {
        Self { vertices, polygons, up, weld: ratio(2, 100), step: ratio(1, 4) }
    }
}
