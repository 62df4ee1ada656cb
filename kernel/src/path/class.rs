//! What is cached for one class of body.

use alloc::collections::BTreeMap;
use alloc::sync::Arc;

use super::field::GoalField;
use super::lattice::Lattice;
use super::mesh::{CellShape, Mesh};
use super::roadmap::{PathTree, Roadmap};
use super::search::Search;
use crate::base::geometry::Rect;
use crate::map::{BodyClass, Terrain};
use crate::state::PathGoal;

/// The meshes and searches of one class of body. Each is built when it is first asked for.
#[derive(Debug, Default)]
pub(super) struct ClassCache {
    /// Cut into as few convex cells as possible, for searches and roadmaps.
    pub mesh: CachedMesh,
    /// Cut into rectangles, for flow fields.
    pub field_mesh: CachedMesh,
    pub roadmap: Option<Arc<Roadmap>>,
    pub fields: BTreeMap<PathGoal, Arc<GoalField>>,
    pub trees: BTreeMap<PathGoal, Arc<PathTree>>,
    /// The shared searches, by goal and island. Unlike the rest, a search grows as it is used, so
    /// forks do not share it.
    pub searches: BTreeMap<(PathGoal, u32), Search>,
    /// It too grows as it is used. It follows a change of the mesh when it is next asked for.
    pub lattice: Option<Lattice>,
}

impl ClassCache {
    /// A copy that shares the meshes and the roadmap, and has nothing that depends on a goal.
    pub fn without_goals(&self) -> Self {
        Self {
            mesh: self.mesh.clone(),
            field_mesh: self.field_mesh.clone(),
            roadmap: self.roadmap.clone(),
            ..Self::default()
        }
    }

    /// A copy that shares everything but the searches and the lattice.
    pub fn fork(&self) -> Self {
        Self { fields: self.fields.clone(), trees: self.trees.clone(), ..self.without_goals() }
    }

    /// Marks the meshes for a rebuild within `changed`, and drops the roadmap and the searches.
    pub fn invalidate(&mut self, changed: Rect) {
        self.mesh.invalidate(changed);
        self.field_mesh.invalidate(changed);
        self.roadmap = None;
        self.forget_goals();
    }

    pub fn forget_goals(&mut self) {
        self.fields.clear();
        self.trees.clear();
        self.searches.clear();
    }
}

/// A mesh that is brought up to date only when it is needed.
#[derive(Clone, Debug, Default)]
pub(super) struct CachedMesh {
    mesh: Option<Arc<Mesh>>,
    /// The box in which the terrain has changed since `mesh` was built.
    changed: Option<Rect>,
}

impl CachedMesh {
    /// The current mesh. Only the tiles near a change are rebuilt.
    pub fn get(&mut self, terrain: &Terrain, class: BodyClass, shape: CellShape) -> Arc<Mesh> {
        let mesh = match (self.mesh.take(), self.changed.take()) {
            (Some(mesh), None) => mesh,
            (Some(old), Some(changed)) => {
                Arc::new(old.rebuilt(terrain, class.clearance, shape, changed))
            }
            (None, _) => Arc::new(Mesh::new(terrain, class.clearance, shape)),
        };
        self.mesh.insert(mesh).clone()
    }

    fn invalidate(&mut self, rect: Rect) {
        self.changed = Some(self.changed.map_or(rect, |changed| changed.union(rect)));
    }
}
