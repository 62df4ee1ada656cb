//! The world: making one, stepping it, and asking it questions.

mod bodies;
mod building;
mod carry_over;
mod crowds;
mod foreign;
mod groups;
mod links;
mod map;
mod orders;
mod paths;
mod phase;
mod query;
mod save;
mod situations;
mod tick;
mod waiting;

#[cfg(test)]
mod sleeper_tests;
#[cfg(test)]
mod tests;

pub use bodies::{Bodies, BodyHit, NearestPair};
pub use building::{Portal, Room};
pub use carry_over::CarriedOver;
pub use crowds::{Crowd, GridCell, Personality};
pub use foreign::{ForeignRules, ForeignTick};
pub use groups::{GroupStatus, Mood};
pub use orders::Backlog;
pub use paths::{MapView, NavigationField, Path, PathLink};
pub use phase::Phase;
pub use query::WallHit;

use alloc::collections::BTreeSet;
use alloc::sync::Arc;
use alloc::vec::Vec;

use once_cell::race::OnceBox;

use crate::api::{
    Action, AgentId, Command, Event, Hash, LinkId, Navigation, Part, Profile, ProfileId, Scenario,
    ScenarioError, SpawnReceipt,
};
use crate::base::execution::{Simd, Workers};
use crate::map::{CommandChecker, Fixtures, Promised, Terrains};
use crate::path::PathCache;
use crate::spatial::BodyTree;
use crate::state::{Setup, State};
use tick::TickBuffers;

/// A crowd on a map. It changes only by a [`step`](Self::step), or by restoring another state.
///
/// A clone shares the scenario and the meshes, and goes on exactly as the original would.
#[derive(Debug)]
pub struct World {
    pub(crate) setup: Arc<Setup>,
    pub(crate) state: State,
    hash: Hash,
    events: Vec<Event>,
    spawns: Vec<SpawnReceipt>,
    /// The index for the host's queries. The first query builds it, and any change of the state drops it.
    index: OnceBox<BodyTree>,
    pub(crate) terrains: Terrains,
    pub(crate) paths: PathCache,
    pub(crate) workers: Workers,
    pub(crate) buffers: TickBuffers,
    /// The tick and the agent of a deliberate desync: see
    /// [`inject_fault`](crate::diagnostics::inject_fault).
    pub(crate) fault: Option<(u32, AgentId)>,
    /// What computes the ticks, if this kernel does not.
    foreign: Option<Arc<dyn ForeignRules>>,
}

/// The result of one tick.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Report<'a> {
    /// The tick's number; the first step makes tick 1.
    pub tick: u32,
    /// The hash of the state after the tick. Peers are in sync if their hashes are equal.
    pub hash: Hash,
    /// What happened during the tick.
    pub events: &'a [Event],
    /// The spawn commands that took effect, by rising agent id.
    pub spawns: &'a [SpawnReceipt],
}

impl Report<'_> {
    /// The command that spawned `agent`, if that was in this tick.
    ///
    /// ```
    /// use lockstride::{AgentId, Command, PlayerId, Scenario, Spawn, Vec2, World};
    ///
    /// let mut world = World::new(&Scenario::default())?;
    /// let train = |player| Command::from(Spawn::at(Vec2::ZERO).count(2)).by(PlayerId(player));
    /// let report = world.step(&[train(1), train(0)]);
    /// let receipt = report.spawn_of(AgentId(3)).unwrap();
    /// assert_eq!((receipt.player, receipt.index), (PlayerId(1), 0));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn spawn_of(&self, agent: AgentId) -> Option<SpawnReceipt> {
        let before = &self.spawns[..self.spawns.partition_point(|receipt| receipt.first <= agent)];
        before.last().copied().filter(|receipt| agent.0 - receipt.first.0 < receipt.count)
    }
}

impl World {
    /// Builds the meshes, and applies the commands scheduled for tick 0.
    pub fn new(scenario: &Scenario) -> Result<Self, ScenarioError> {
        let mut world = Self::empty(scenario)?;
        world.run_first_tick()?;
        Ok(world)
    }

    /// Checks the scenario, and builds a world with its terrain and meshes but no agents.
    fn empty(scenario: &Scenario) -> Result<Self, ScenarioError> {
        scenario.check()?;
        let terrains =
            Terrains::new(scenario).map_err(|cause| ScenarioError { part: Part::Map, cause })?;
        let checker =
            CommandChecker { scenario, terrains: &terrains, promised: &Promised::by(scenario) };
        for (id, link) in (0..).zip(&scenario.links) {
            checker
                .link(link)
                .map_err(|cause| ScenarioError { part: Part::Link(LinkId(id)), cause })?;
        }
        for (entry, (_, command)) in scenario.schedule.iter().enumerate() {
            let refuse = |cause| ScenarioError { part: Part::Schedule(entry), cause };
            checker.action(&command.action).map_err(refuse)?;
        }
        let (mut state, mut paths) = (State::default(), PathCache::default());
        let setup = Arc::new(Setup::new(scenario));
        *state.globals.fixtures = Fixtures::of(scenario);
        if setup.needs_rooms {
            terrains.plain().rooms();
        }
        // Any other profile's meshes are built when an agent or a query first needs them.
        let mut spawned = BTreeSet::new();
        for (_, command) in &scenario.schedule {
            if let Action::Spawn(spawn) = &command.action {
                spawned.insert(spawn.profile.0);
            }
        }
        let is_used = |(id, _): &(u16, _)| spawned.contains(id) || (spawned.is_empty() && *id == 0);
        for (id, profile) in (0..).zip(&scenario.profiles).filter(is_used) {
            let mut view = paths.view(&terrains, terrains.class(id, profile.radius.to_bits()));
            view.mesh();
            match profile.navigation {
                Navigation::Mesh => {}
                Navigation::Field => _ = view.field_mesh(),
                Navigation::Roadmap if scenario.floors.is_flat() => _ = view.roadmap(setup.random),
                Navigation::Roadmap => {}
            }
        }

        Ok(Self {
            setup,
            state,
            hash: Hash([0; 32]),
            events: Vec::new(),
            spawns: Vec::new(),
            index: OnceBox::new(),
            terrains,
            paths,
            workers: Workers::new(),
            buffers: TickBuffers::default(),
            fault: None,
            foreign: None,
        })
    }

    /// Advances one tick. A command that is invalid changes nothing, and becomes an
    /// [`Event::Refused`].
    ///
    /// ```
    /// use lockstride::{AgentId, Command, Event, Refusal, Scenario, Spawn, Vec2, World};
    ///
    /// let mut world = World::new(&Scenario::default())?;
    /// let commands = [Spawn::at(Vec2::ZERO).into(), Command::move_to([AgentId(7)], Vec2::new(3, 0))];
    /// let report = world.step(&commands);
    /// assert!(matches!(
    ///     report.events,
    ///     [Event::Spawned(_), Event::Refused(_, Refusal::NoAgent(AgentId(7)))]
    /// ));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn step(&mut self, commands: &[Command]) -> Report<'_> {
        self.step_observed(commands, |_, _| {})
    }

    /// [`step`](Self::step), calling `after` when each phase ends: to time it, or to look at the
    /// state. The hash is the last tick's until [`Phase::Digest`] has ended.
    ///
    /// ```
    /// # let mut world = lockstride::World::new(&Default::default())?;
    /// let start = std::time::Instant::now();
    /// world.step_observed(&[], |phase, _| println!("{} ended at {:?}", phase.name(), start.elapsed()));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn step_observed(
        &mut self,
        commands: &[Command],
        mut after: impl FnMut(Phase, &Self),
    ) -> Report<'_> {
        match self.foreign.clone() {
            None => self.run_phases(commands, &mut after),
            Some(rules) => {
                self.step_foreign(&*rules, commands);
                after(Phase::Digest, self);
            }
        }
        self.report()
    }

    /// The report of the last tick; at first, that of tick 0. After a restore it has no events.
    pub fn report(&self) -> Report<'_> {
        Report {
            tick: self.state.tick,
            hash: self.hash,
            events: &self.events,
            spawns: &self.spawns,
        }
    }

    /// The steps taken so far.
    pub fn tick(&self) -> u32 {
        self.state.tick
    }

    /// The hash of the current state.
    pub fn hash(&self) -> Hash {
        self.hash
    }

    /// The scenario that the world was made from.
    pub fn scenario(&self) -> &Scenario {
        &self.setup.scenario
    }

    /// The profiles in force, by id: the scenario's, as commands have changed them, and then those that
    /// commands have added.
    pub fn profiles(&self) -> &[Profile] {
        &self.setup.profiles
    }

    /// The id of the first profile with this name.
    pub fn find_profile(&self, name: &str) -> Option<ProfileId> {
        let index = self.profiles().iter().position(|profile| profile.name == name)?;
        Some(ProfileId(index as u16))
    }

    /// Selects the instruction set to step with, and returns the one then in use: the best
    /// available, if `simd` is not [available](Simd::available). No hash depends on the choice.
    pub fn set_simd(&mut self, simd: Simd) -> Simd {
        self.workers.set_simd(simd)
    }

    /// Sets the number of threads to step on, at most 256, and returns the number obtained. The
    /// default is one: the caller's thread. No hash depends on the number.
    #[cfg(feature = "threads")]
    pub fn set_threads(&mut self, threads: usize) -> usize {
        self.workers.set_threads(threads)
    }
}
