//! Saving and restoring, as bytes and in memory.

use alloc::sync::Arc;
use alloc::vec::Vec;

use once_cell::race::OnceBox;

use super::World;
use super::tick::TickBuffers;
use crate::api::{LoadError, Scenario};
use crate::base::geometry::{Point, Rect};
use crate::format::codec;
use crate::map::{MapChanges, Terrains};
use crate::state::{Setup, State};

/// The map of a state that a world is about to take.
pub(super) struct OtherMap {
    terrains: Terrains,
    /// The boxes in which it differs from the world's own.
    changed: Vec<Rect>,
}

impl World {
    /// The state as bytes that every later release can read. They do not include the scenario, as a
    /// [`bundle`](Self::bundle) does.
    ///
    /// ```
    /// use lockstride::{Scenario, Spawn, Vec2, World};
    ///
    /// let mut scenario = Scenario::default();
    /// scenario.at_tick(0, Spawn::at(Vec2::ZERO).count(20).goal(Vec2::new(30, 0)));
    /// let mut world = World::new(&scenario)?;
    /// world.step(&[]);
    ///
    /// let mut loaded = World::load(&scenario, &world.save())?;
    /// assert_eq!(loaded.step(&[]).hash, world.step(&[]).hash);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn save(&self) -> Vec<u8> {
        codec::seal(codec::SAVE, self.state.has_extensions(), |bytes| {
            bytes.extend(self.setup.digest);
            self.state.write(bytes);
        })
    }

    /// The world that [`save`](Self::save) was called on, given its scenario.
    pub fn load(scenario: &Scenario, save: &[u8]) -> Result<Self, LoadError> {
        let mut world = Self::empty(scenario)?;
        world.restore(save)?;
        Ok(world)
    }

    /// The scenario and a save in one piece, which every later release can read. This is what a game
    /// writes to disk. See [`carry_over`](Self::carry_over) for loading it after a patch.
    pub fn bundle(&self) -> Vec<u8> {
        let scenario = self.scenario().to_bytes();
        codec::seal(codec::BUNDLE, true, |bytes| {
            bytes.extend((scenario.len() as u64).to_le_bytes());
            bytes.extend(scenario);
            bytes.extend(self.save());
        })
    }

    /// The world that [`bundle`](Self::bundle) was called on, under the scenario that it had then.
    pub fn from_bundle(bundle: &[u8]) -> Result<Self, LoadError> {
        let parts =
            codec::unseal(codec::BUNDLE, bundle)?.split_first_chunk().and_then(|(length, rest)| {
                rest.split_at_checked(u64::from_le_bytes(*length).try_into().ok()?)
            });
        let (scenario, save) = parts.ok_or(LoadError::Damaged("it is cut short"))?;
        Self::load(&Scenario::from_bytes(scenario)?, save)
    }

    /// Goes back, or forward, to a save of the same scenario. On an error nothing changes.
    pub fn restore(&mut self, save: &[u8]) -> Result<(), LoadError> {
        let body = codec::unseal(codec::SAVE, save)?;
        let former_digest = || blake3::hash(&self.scenario().with_plain_situations().to_bytes());
        let body = (body.strip_prefix(&self.setup.digest))
            .or_else(|| body.strip_prefix(former_digest().as_bytes()));
        let state = State::read(body.ok_or(LoadError::OtherScenario)?)?;
        state.validate_profiles(self.scenario())?;
        let setup = if *state.globals.profiles == *self.state.globals.profiles {
            self.setup.clone()
        } else {
            Arc::new(self.setup.with_profiles(&state.globals.profiles))
        };
        state.validate_map(self.scenario(), self.terrains.plain().bounds())?;
        let map = self.map_after(&state, &setup);
        state.validate(&setup, &map.terrains)?;
        // A centre that is right on a wall has no side that contact could keep it on.
        let is_clear = |(&position, &profile): (&Point, &u16)| {
            let terrain = map.terrains.of(profile);
            terrain.is_walkable(position) && !terrain.has_wall_within(position, 8)
        };
        if !state.agents.position.iter().zip(&*state.agents.profile).all(is_clear) {
            return Err(LoadError::Damaged("an agent is inside a wall"));
        }
        self.replace_state(setup, state, map);
        self.paths.sync_fields(&self.terrains, &self.state.globals);
        self.update_hash();
        Ok(())
    }

    /// The map of another state of this scenario, which has passed [`State::validate_map`].
    pub(super) fn map_after(&self, state: &State, setup: &Setup) -> OtherMap {
        let (mut terrains, map) = (self.terrains.clone(), state.globals.map(self.scenario()));
        let changes = MapChanges::between(self.map(), map);
        let changed = if changes.is_empty() { Vec::new() } else { terrains.follow(map, &changes) };
        terrains.set_profiles(&setup.profiles);
        OtherMap { terrains, changed }
    }

    /// Takes another state with the setup and the map that go with it, and drops the cached paths
    /// that do not.
    pub(super) fn replace_state(&mut self, setup: Arc<Setup>, state: State, map: OtherMap) {
        self.paths.renumber(&self.terrains, &map.terrains);
        self.paths.invalidate(&map.changed);
        let (ours, theirs) = (&self.state.globals, &state.globals);
        if *ours.zone_sets != *theirs.zone_sets || ours.layout.zones != theirs.layout.zones {
            self.paths.forget_goals();
        }
        self.forget_buffers_unless_of(&setup);
        (self.setup, self.state, self.terrains) = (setup, state, map.terrains);
        self.events.clear();
        self.spawns.clear();
        self.drop_index();
    }
}

impl Clone for World {
    fn clone(&self) -> Self {
        Self {
            setup: self.setup.clone(),
            state: self.state.clone(),
            hash: self.hash,
            events: self.events.clone(),
            spawns: self.spawns.clone(),
            index: OnceBox::new(),
            terrains: self.terrains.clone(),
            paths: self.paths.fork(),
            workers: self.workers.clone(),
            buffers: TickBuffers::default(),
            fault: self.fault,
            foreign: self.foreign.clone(),
        }
    }

    /// The fast way to save and restore for rollback: between clones of one world it reuses the
    /// memory, and copies only the columns that differ. This world keeps its own threads and
    /// instruction set.
    ///
    /// ```
    /// # let mut world = lockstride::World::new(&Default::default())?;
    /// let confirmed = world.clone();
    /// world.step(&[]); // a prediction, which turns out wrong
    /// world.clone_from(&confirmed);
    /// assert_eq!(world.hash(), confirmed.hash());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    fn clone_from(&mut self, source: &Self) {
        if !Arc::ptr_eq(&self.setup.scenario, &source.setup.scenario) {
            *self = Self { workers: self.workers.clone(), ..source.clone() };
            return;
        }
        let (ours, theirs) = (&self.state.globals, &source.state.globals);
        if *ours.fixtures != *theirs.fixtures
            || *ours.layout != *theirs.layout
            || !self.terrains.agree(&source.terrains)
        {
            self.terrains.clone_from(&source.terrains);
            self.paths = source.paths.fork();
        }
        if *self.state.globals.zone_sets != *source.state.globals.zone_sets {
            self.paths.forget_goals();
        }
        self.forget_buffers_unless_of(&source.setup);
        self.setup.clone_from(&source.setup);
        self.paths.copy_fields(&source.paths);
        self.state.clone_from(&source.state);
        self.events.clone_from(&source.events);
        self.spawns.clone_from(&source.spawns);
        self.drop_index();
        (self.hash, self.fault) = (source.hash, source.fault);
    }
}
