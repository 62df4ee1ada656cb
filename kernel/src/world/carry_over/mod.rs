//! Going on with a game under a changed scenario.

mod layout;
mod matching;
mod renumber;

use alloc::sync::Arc;
use alloc::vec::Vec;

use super::World;
use crate::api::{CarryOverError, Change, Scenario};
use crate::format::Extensible;
use crate::map::{CommandChecker, Promised};
use crate::phases::commands::CommandApplier;
use renumber::Renumbering;

/// The fields of a scenario whose items are matched, and reported, one by one.
const LISTS: [&str; 6] = ["profiles", "zones", "doors", "links", "signals", "motions"];

/// What [`World::carry_over`] gives.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CarriedOver {
    /// The game under the new scenario.
    pub world: World,
    /// All that differs from the game under the old scenario.
    pub changes: Vec<Change>,
}

impl World {
    /// This game under another scenario, such as that of a patch, and a list of all that changed. Every
    /// peer gets the same result.
    ///
    /// Profiles, zones, doors, links, signals and motions are matched by name. Agents keep their ids, orders,
    /// groups and tags. `docs/library.md` has the rules.
    ///
    /// ```
    /// use lockstride::math::ratio;
    /// use lockstride::{AgentId, CarriedOver, Scenario, Spawn, Vec2, World};
    ///
    /// let mut scenario = Scenario::default();
    /// scenario.at_tick(0, Spawn::at(Vec2::ZERO).goal(Vec2::new(30, 0)));
    /// let on_disk = World::new(&scenario)?.bundle();
    ///
    /// scenario.profiles[0].speed = ratio(2, 1)..=ratio(2, 1);
    /// let CarriedOver { world, changes, .. } = World::from_bundle(&on_disk)?.carry_over(&scenario)?;
    /// assert_eq!(changes[0].to_string(), "profile `default` has changed: speed");
    /// assert_eq!(world.agent(AgentId(0)).unwrap().speed, 2);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn carry_over(&self, scenario: &Scenario) -> Result<CarriedOver, CarryOverError> {
        let settings = self.scenario().differences(scenario);
        if let Some(fixed) = settings.iter().find(|name| ["tick_rate", "origin"].contains(name)) {
            return Err(CarryOverError::Fixed(fixed));
        }
        if !scenario.floors.keep_places_of(self.floors()) {
            return Err(CarryOverError::Fixed("floors"));
        }
        let mut world = Self { workers: self.workers.clone(), ..Self::empty(scenario)? };
        let mut changes: Vec<Change> = settings
            .iter()
            .filter(|name| !LISTS.contains(name))
            .map(|&name| Change::Setting(name))
            .collect();
        let mut state = self.state.clone();
        if !settings.is_empty() {
            let renumbering = Renumbering::new(&self.setup, self.map(), scenario, &mut changes)?;
            renumbering.apply(&mut state, world.terrains.plain().bounds())?;
        }
        let setup = Arc::new(world.setup.with_profiles(&state.globals.profiles));
        let map = world.map_after(&state, &setup);
        world.replace_state(setup, state, map);
        let promised = &Promised::zones_below(world.map().zone_slots());
        for (&id, group) in world.state.globals.groups.iter() {
            let checker = CommandChecker { scenario, terrains: &world.terrains, promised };
            checker.group(&group.group).map_err(|cause| CarryOverError::Group(id, cause))?;
        }
        if !settings.is_empty() {
            let Self { setup, state, terrains, paths, events, .. } = &mut world;
            let mut applier = CommandApplier::new(setup, state, terrains, paths, events);
            applier.refit(&self.setup, &self.state.agents.profile, &mut changes)?;
            applier.close();
        }
        world.paths.sync_fields(&world.terrains, &world.state.globals);
        world.update_hash();
        Ok(CarriedOver { world, changes })
    }
}
