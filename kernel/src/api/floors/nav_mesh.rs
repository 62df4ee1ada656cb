//! A level as an engine bakes it: polygons in space.

use alloc::vec::Vec;

use thiserror::Error;

use super::faces::Faces;
use super::split::split;
use crate::api::error::{Part, Refusal, ScenarioError, check_count, check_range};
use crate::api::limits;
use crate::api::scenario::Scenario;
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

/// Why a polygon of a [`NavMesh`] cannot be used.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Error)]
#[non_exhaustive]
pub enum MeshFault {
    /// The polygon has fewer than three corners, or more than [`limits::MESH_CORNERS`].
    #[error("it has {0} corners, but must have from 3 to {most}", most = limits::MESH_CORNERS)]
    Corners(usize),
    /// The mesh has no vertex with this index.
    #[error("it names a vertex that does not exist")]
    NoVertex(u32),
    /// The polygon is a wall, or the wrong axis is up.
    #[error("it stands upright: bake only the walkable surface, and check which axis is up")]
    Upright,
    /// The polygon's edges cross each other.
    #[error("its edges cross, as seen from above")]
    Crossed,
    /// The polygon has an edge in common with another, and both lie on the same side of it.
    #[error("it shares an edge with another polygon that lies over or under it")]
    Folded(usize),
}

impl NavMesh {
    /// A mesh with the default tolerances.
    pub fn new(vertices: Vec<[Fx; 3]>, polygons: Vec<Vec<u32>>, up: UpAxis) -> Self {
        Self { vertices, polygons, up, weld: ratio(2, 100), step: ratio(1, 4) }
    }
}

impl Scenario {
    /// Replaces the [`map`](Self::map) and the [`floors`](Self::floors) with those of `mesh`. The lowest floor is the
    /// ground, and the others are named `floor1`, `floor2` and so on.
    ///
    /// Set the [`bounds`](Self::bounds) first, and make [places](super::Floors::place_near) only afterwards. On an
    /// error nothing changes.
    ///
    /// ```
    /// use lockstride::{Fx, NavMesh, Scenario, UpAxis, Vec2};
    ///
    /// let vertices = [[0, 0, 0], [8, 2, 0], [8, 2, 4], [0, 0, 4]].map(|it| it.map(Fx::from_num));
    /// let mut scenario = Scenario::default();
    /// scenario.set_nav_mesh(&NavMesh::new(vertices.into(), vec![vec![0, 1, 2, 3]], UpAxis::Y))?;
    /// assert_eq!(scenario.floors.locate(Vec2::new(4, 1)).height, 1);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn set_nav_mesh(&mut self, mesh: &NavMesh) -> Result<(), ScenarioError> {
        let corners = mesh.polygons.iter().map(Vec::len).sum();
        check_range("weld", mesh.weld, limits::WELD)
            .and(check_range("step", mesh.step, limits::STEP))
            .and(check_count("the number of corners", corners, 3..=limits::MAP_VERTICES))
            .map_err(|cause| ScenarioError { part: Part::Map, cause })?;
        let faces = Faces::of(mesh)?;
        if faces.rings.is_empty() {
            return Err(ScenarioError { part: Part::Map, cause: Refusal::Degenerate });
        }
        let (ground, layout) = split(&faces, mesh.step.to_bits());
        (self.floors, self.map) = (layout.finish(&ground, self.bounds)?, ground);
        Ok(())
    }
}
