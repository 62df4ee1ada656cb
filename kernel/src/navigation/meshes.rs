use alloc::collections::BTreeMap;
use alloc::sync::Arc;

use super::mesh::{Cut, Mesh};
use crate::geometry::Rect;
use crate::terrain::{Clearance, Terrain};

/// A mesh for each clearance in use, each with the box in which the terrain has since changed.
#[derive(Clone, Debug, Default)]
pub(crate) struct Meshes {
    cut: Cut,
    built: BTreeMap<Clearance, (Arc<Mesh>, Option<Rect>)>,
}

impl Meshes {
    pub fn new(cut: Cut) -> Self {
        Self { cut, built: BTreeMap::new() }
    }

    pub fn get(&mut self, terrain: &Terrain, clearance: Clearance) -> Arc<Mesh> {
        let mesh = self.peek(terrain, clearance);
        self.built.insert(clearance, (mesh.clone(), None));
        mesh
    }

    /// The same mesh as [`get`](Self::get), but one that has to be built is not kept.
    pub fn peek(&self, terrain: &Terrain, clearance: Clearance) -> Arc<Mesh> {
        match self.built.get(&clearance) {
            Some((mesh, None)) => mesh.clone(),
            Some((mesh, Some(changed))) => {
                Arc::new(mesh.renewed(terrain, clearance, self.cut, *changed))
            }
            None => Arc::new(Mesh::new(terrain, clearance, self.cut)),
        }
    }

    pub fn invalidate(&mut self, rect: Rect) {
        for (_, changed) in self.built.values_mut() {
            *changed = Some(changed.map_or(rect, |changed| changed.union(rect)));
        }
    }
}
