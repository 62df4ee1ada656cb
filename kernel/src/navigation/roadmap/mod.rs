//! Navigation by roadmap: Sung, Gleicher and Chenney, *Scalable Behaviors for Crowd Simulation*, section 4.2.

mod graph;
mod tree;

use alloc::collections::BTreeMap;
use alloc::sync::Arc;
use alloc::vec::Vec;

pub(crate) use graph::Roadmap;

use super::{Destination, FieldKey, Meshes};
use crate::geometry::{METRE, Point};
use crate::limits;
use crate::setup::Setup;
use crate::state::State;
use crate::terrain::{Clearance, Terrain};
use tree::Tree;

/// For how many seconds a tree that nobody asks for is kept from making room for another.
const TENURE: u32 = 2;

/// The roadmaps, and the trees that the state lists. All of it can be rebuilt.
#[derive(Clone, Debug, Default)]
pub(crate) struct Roadmaps {
    built: BTreeMap<Clearance, Arc<Roadmap>>,
    trees: BTreeMap<FieldKey, Arc<Tree>>,
}

impl Roadmaps {
    pub fn forget_trees(&mut self) {
        self.trees.clear();
    }

    pub fn get(
        &mut self,
        setup: &Setup,
        terrain: &Terrain,
        meshes: &mut Meshes,
        clearance: Clearance,
    ) -> Arc<Roadmap> {
        let build =
            || Arc::new(Roadmap::new(setup, terrain, meshes.get(terrain, clearance), clearance));
        self.built.entry(clearance).or_insert_with(build).clone()
    }

    /// Fills `corners` with an agent's route. Returns the work that it took, as an error if there is
    /// no way, or no room for another tree.
    pub fn route(
        &mut self,
        (setup, terrain, meshes): (&Setup, &Terrain, &mut Meshes),
        state: &mut State,
        row: usize,
        corners: &mut Vec<Point>,
    ) -> Result<u32, u32> {
        let (key, paid) = (FieldKey::of(&state.agents, row), &mut state.globals.trees);
        let is_full = |paid: &BTreeMap<FieldKey, u32>| {
            paid.len() >= limits::TREES as usize && !paid.contains_key(&key)
        };
        if is_full(paid) {
            paid.retain(|_, used| {
                state.tick.wrapping_sub(*used) < TENURE * setup.scenario.tick_rate
            });
        }
        if is_full(paid) {
            return Err(2);
        }
        let roadmap = self.get(setup, terrain, meshes, key.clearance);
        let work = 16 + if paid.insert(key, state.tick).is_none() { roadmap.work() } else { 0 };
        if !self.trees.contains_key(&key) {
            self.trees.retain(|key, _| paid.contains_key(key));
            let destination =
                Destination { aim: key.aim, zone_sets: &state.globals.zone_sets, terrain };
            self.trees.insert(key, Arc::new(Tree::new(&roadmap, destination)));
        }
        let (position, radius) = (state.agents.position[row], state.agents.radius[row]);
        let start =
            roadmap.mesh.nearest_in_sight(terrain, position, 4 * radius + METRE).ok_or(work)?;
        let tried = self.trees[&key]
            .route(&roadmap, (terrain, key.clearance.sight()), start, corners)
            .ok_or(work)?;
        if !(start.point - position).within(radius / 4) {
            corners.insert(0, start.point);
        }
        Ok(work + 4 * tried)
    }
}
