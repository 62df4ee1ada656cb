//! What is cached for one class of body.

use alloc::collections::BTreeMap;
use alloc::sync::Arc;
use alloc::vec::Vec;

use super::field::GoalField;
use super::gradual::Gradual;
use super::lattice::Lattice;
use super::mesh::{CellShape, Mesh, MeshChanges};
use super::roadmap::{PathTree, Roadmap};
use super::search::Search;
use crate::base::geometry::Rect;
use crate::map::{BodyClass, Terrain};
use crate::state::PathGoal;

/// A list of more boxes than this is merged into one, so that a mesh which nobody uses takes no more memory.
const MOST_BOXES: usize = 1024;

/// The meshes of one class of body. Each is built when it is first asked for, by a tick or by a query.
#[derive(Clone, Debug, Default)]
pub(super) struct Meshes {
    /// Cut into as few convex cells as possible, for searches and roadmaps.
    pub convex: CachedMesh,
    /// Cut into rectangles, for flow fields.
    pub rectangles: CachedMesh,
}

impl Meshes {
    /// The current mesh of this shape.
    pub fn get(&mut self, terrain: &Terrain, class: BodyClass, shape: CellShape) -> Arc<Mesh> {
        let is_convex = shape == CellShape::Convex;
        let CachedMesh { mesh, edited, changes } =
            if is_convex { &mut self.convex } else { &mut self.rectangles };
        let mesh = mesh.get_or_insert_with(|| Arc::new(Mesh::new(terrain, class.clearance, shape)));
        if !edited.is_empty() {
            let changes = changes.get_or_insert_default();
            Arc::make_mut(mesh).update(terrain, edited, changes);
            keep_short(&mut changes.tiles);
            edited.clear();
        }
        mesh.clone()
    }

    /// A copy with just the mesh of this shape, which is up to date.
    pub fn only(&self, shape: CellShape) -> Self {
        let of = |cached: &CachedMesh, its_shape| CachedMesh {
            mesh: cached.mesh.clone().filter(|_| its_shape == shape),
            ..CachedMesh::default()
        };
        Self {
            convex: of(&self.convex, CellShape::Convex),
            rectangles: of(&self.rectangles, CellShape::Rectangles),
        }
    }

    pub fn invalidate(&mut self, changed: &[Rect]) {
        for cached in
            [&mut self.convex, &mut self.rectangles].into_iter().filter(|it| it.mesh.is_some())
        {
            cached.edited.extend_from_slice(changed);
            keep_short(&mut cached.edited);
        }
    }
}

fn keep_short(boxes: &mut Vec<Rect>) {
    if boxes.len() > MOST_BOXES {
        *boxes = alloc::vec![boxes.iter().copied().fold(Rect::EMPTY, Rect::union)];
    }
}

/// A mesh that is brought up to date only when it is needed.
#[derive(Clone, Debug, Default)]
pub(super) struct CachedMesh {
    mesh: Option<Arc<Mesh>>,
    /// The boxes in which the map has changed since.
    edited: Vec<Rect>,
    /// What updates have done to the mesh, until the [`ClassCache`] has followed them.
    pub changes: Option<MeshChanges>,
}

/// What is built on the meshes of one class of body, when it is first asked for.
#[derive(Debug, Default)]
pub(super) struct ClassCache {
    /// It may be only partly built.
    pub roadmap: Option<Arc<Roadmap>>,
    /// The fields that the state lists as built.
    pub fields: BTreeMap<PathGoal, Arc<GoalField>>,
    /// Those that it lists as being built.
    pub unlisted_fields: BTreeMap<PathGoal, Arc<GoalField>>,
    pub trees: BTreeMap<PathGoal, Arc<PathTree>>,
    /// The shared searches, by goal and island. Unlike the rest, a search grows as it is used, so
    /// forks do not share it.
    pub searches: BTreeMap<(PathGoal, u32), Search>,
    /// It too grows as it is used.
    pub lattice: Option<Lattice>,
}

impl ClassCache {
    /// A copy that shares the roadmap if that is whole, and has nothing that depends on a goal.
    pub fn without_goals(&self) -> Self {
        Self { roadmap: self.roadmap.clone().filter(|it| it.is_whole()), ..Self::default() }
    }

    /// A copy that shares all that no longer grows.
    pub fn fork(&self) -> Self {
        Self { fields: self.fields.clone(), trees: self.trees.clone(), ..self.without_goals() }
    }

    /// Drops what any edit of the map spoils, since it spans the whole map. Nothing holds a mesh afterwards.
    pub fn invalidate(&mut self) {
        let (searches, mut lattice) = (core::mem::take(&mut self.searches), self.lattice.take());
        lattice.iter_mut().for_each(|lattice| lattice.set_mesh(Arc::default()));
        *self = Self { searches, lattice, ..Self::default() };
    }

    /// Drops what `changes` of the convex mesh have spoilt.
    pub fn follow(&mut self, changes: &MeshChanges) {
        self.searches.retain(|_, search| search.survives(changes));
        self.lattice.take_if(|lattice| changes.is_renumbered || lattice.has_seams);
        self.lattice.iter_mut().for_each(|lattice| lattice.forget(&changes.tiles));
    }

    pub fn forget_goals(&mut self) {
        self.fields.clear();
        self.unlisted_fields.clear();
        self.trees.clear();
        self.searches.clear();
    }
}
