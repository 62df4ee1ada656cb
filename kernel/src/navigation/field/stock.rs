//! The fields that agents follow. The state lists them, so every peer has the same ones.

use alloc::collections::BTreeMap;
use alloc::sync::Arc;

use serde::{Deserialize, Serialize};

use super::Field;
use crate::geometry::Rect;
use crate::limits;
use crate::navigation::Destination;
use crate::navigation::mesh::Cut;
use crate::navigation::meshes::Meshes;
use crate::state::{Agents, Aim, Course, State};
use crate::terrain::{Clearance, Terrain};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct FieldKey {
    pub aim: Aim,
    pub clearance: Clearance,
}

impl FieldKey {
    #[inline]
    pub fn of(agents: &Agents, row: usize) -> Self {
        Self { aim: agents.aim(row), clearance: Clearance::of(agents.radius[row]) }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Fields {
    pub meshes: Meshes,
    built: BTreeMap<FieldKey, Arc<Field>>,
    /// Whether those that nobody follows have been let go in this tick.
    is_pruned: bool,
}

impl Default for Fields {
    fn default() -> Self {
        Self { meshes: Meshes::new(Cut::Rectangles), built: BTreeMap::new(), is_pruned: false }
    }
}

impl Fields {
    pub fn invalidate(&mut self, changed: Rect) {
        self.meshes.invalidate(changed);
        self.forget();
    }

    pub fn forget(&mut self) {
        self.built.clear();
    }

    /// Has just the fields that the state lists.
    pub fn align(&mut self, state: &State, terrain: &Terrain) {
        self.is_pruned = false;
        self.built.retain(|key, _| state.globals.fields.contains(key));
        for &key in &*state.globals.fields {
            if !self.built.contains_key(&key) {
                self.build(state, terrain, key);
            }
        }
    }

    /// Returns the work that it took.
    fn build(&mut self, state: &State, terrain: &Terrain, key: FieldKey) -> u32 {
        let destination =
            Destination { aim: key.aim, zone_sets: &state.globals.zone_sets, terrain };
        let field = Field::new(self.meshes.get(terrain, key.clearance), destination, key.clearance);
        let work = field.work();
        self.built.insert(key, Arc::new(field));
        work
    }

    /// The field for an agent's goal and size, if there is one.
    #[inline]
    pub fn of(&self, agents: &Agents, row: usize) -> Option<&Field> {
        self.built.get(&FieldKey::of(agents, row)).map(Arc::as_ref)
    }

    /// Builds an agent's field unless it is there, or too many are. Returns the work that it took.
    pub fn provide(&mut self, state: &mut State, terrain: &Terrain, row: usize) -> u32 {
        let key = FieldKey::of(&state.agents, row);
        if self.built.contains_key(&key) {
            return 0;
        }
        // Together they hold a few million labels at most.
        let faces = self.meshes.get(terrain, key.clearance).portals.len();
        let most = (2_000_000 / faces.max(1)).clamp(4, limits::FIELDS as usize);
        if self.built.len() >= most && !self.is_pruned {
            self.prune(state);
        }
        if self.built.len() >= most {
            return 0;
        }
        state.globals.fields.insert(key);
        self.build(state, terrain, key)
    }

    fn prune(&mut self, state: &mut State) {
        let agents = &state.agents;
        let following = (0..agents.len())
            .filter(|&row| agents.is(row, Course::IN_FIELD) && !agents.is(row, Course::SETTLED));
        let keys = following.map(|row| FieldKey::of(agents, row));
        *state.globals.fields = keys.filter(|key| self.built.contains_key(key)).collect();
        self.built.retain(|key, _| state.globals.fields.contains(key));
        self.is_pruned = true;
    }
}
