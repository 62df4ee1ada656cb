//! The world, and the tick as the list of its phases.

mod building;
mod crowds;
mod field;
mod groups;
mod query;
mod save;
mod situations;

use alloc::boxed::Box;
use alloc::sync::Arc;
use alloc::vec::Vec;

pub use building::{Portal, Room};
pub use crowds::{Crowd, GridCell, Personality};
pub use field::NavigationField;
pub use groups::{GroupStatus, Mood};
pub use query::{Path, WallHit};

use crate::behavior::{self, Outcome, Reaction, Society, Stage};
use crate::commands::{self, Desk};
use crate::contact::{Contact, Ghosts};
use crate::dense::Continuum;
use crate::digest::digest;
use crate::error::check_count;
use crate::execution::Workers;
use crate::navigation::{self, Manner, Planner, Wish};
use crate::neighbors::{self, WallSides};
use crate::setup::Setup;
use crate::state::{Course, State};
use crate::steering::{Choice, Scene, Steering};
use crate::terrain::{Clearance, Terrain};
use crate::{
    AgentId, Command, Event, Hash, Navigation, Part, Scenario, ScenarioError, Simd, limits,
};

/// A crowd on a map. [`step`](Self::step) is the only way that it changes.
///
/// A clone shares the scenario and the meshes, and goes on exactly as the original would.
#[derive(Debug)]
pub struct World {
    pub(crate) setup: Arc<Setup>,
    pub(crate) state: State,
    hash: Hash,
    events: Vec<Event>,
    pub(crate) terrain: Terrain,
    pub(crate) planner: Planner,
    pub(crate) workers: Workers,
    pub(crate) work: Work,
    /// A tick and an agent: see [`inject_fault`](crate::diagnostics::inject_fault).
    pub(crate) fault: Option<(u32, AgentId)>,
}

/// What the phases hand each other within a tick. It is kept only for its memory.
#[derive(Debug, Default)]
pub(crate) struct Work {
    pub wishes: Vec<Wish>,
    stage: Stage,
    society: Society,
    ghosts: Ghosts,
    everybody: neighbors::Crowd,
    choice: Choice,
    continuum: Continuum,
    pub crowd: neighbors::Crowd,
    walls: WallSides,
    steering: Steering,
    pub contact: Contact,
    reaction: Reaction,
    bytes: Vec<u8>,
}

/// What a tick came to.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Report<'a> {
    /// Its number; the first step makes tick 1.
    pub tick: u32,
    /// The hash of the state after it. Peers are in step if theirs are equal.
    pub hash: Hash,
    /// What happened in it.
    pub events: &'a [Event],
}

/// A part of a tick.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Phase {
    /// Applies the schedule and the players' commands.
    Commands,
    /// Runs timers and the rules of situations, and keeps goals up to date.
    Behavior,
    /// Plans routes, and turns them into preferred velocities.
    Navigation,
    /// Blends the flow of dense crowds into the preferred velocities, and turns others away.
    Dense,
    /// Sorts bodies by place, and finds the walls near each.
    Neighbors,
    /// Picks each agent's nearest neighbours, and its velocity.
    Steering,
    /// Moves the bodies, and keeps them apart and off the walls.
    Contact,
    /// Settles who gives way, and who has arrived.
    Reaction,
    /// Hashes the state.
    Digest,
}

impl Phase {
    /// Its name in lower case.
    pub fn name(self) -> &'static str {
        match self {
            Self::Commands => "commands",
            Self::Behavior => "behavior",
            Self::Navigation => "navigation",
            Self::Dense => "dense",
            Self::Neighbors => "neighbors",
            Self::Steering => "steering",
            Self::Contact => "contact",
            Self::Reaction => "reaction",
            Self::Digest => "digest",
        }
    }
}

impl World {
    /// Builds the meshes, and applies the commands scheduled for tick 0.
    pub fn new(scenario: &Scenario) -> Result<Self, ScenarioError> {
        let mut world = Self::empty(scenario)?;
        let Self { setup, state, terrain, planner, events, .. } = &mut world;
        let mut desk = Desk::open(setup, state, terrain, planner, events);
        for (entry, command) in setup.scheduled(0) {
            desk.apply(command)
                .map_err(|cause| ScenarioError { part: Part::Schedule(entry), cause })?;
        }
        desk.close();
        world.behave();
        // Loading may take its time, so that everybody sets out in the first tick.
        let is_anybody_awake = world.navigate(256);
        world.sway(is_anybody_awake);
        world.react();
        world.digest();
        Ok(world)
    }

    /// The terrain and its meshes, with nobody on it.
    fn empty(scenario: &Scenario) -> Result<Self, ScenarioError> {
        scenario.check()?;
        let mut terrain =
            Terrain::new(scenario).map_err(|cause| ScenarioError { part: Part::Map, cause })?;
        for (entry, (_, command)) in scenario.schedule.iter().enumerate() {
            let refuse = |cause| ScenarioError { part: Part::Schedule(entry), cause };
            commands::check(&command.action, scenario, &terrain).map_err(refuse)?;
        }
        let (mut state, mut planner) = (State::default(), Planner::default());
        let setup = Arc::new(Setup::new(scenario, &terrain));
        state.globals.fixtures.turns =
            scenario.doors.iter().map(|door| (!door.open).into()).collect();
        terrain.furnish(&state.globals.fixtures);
        for profile in &scenario.profiles {
            let clearance = Clearance::of(profile.radius.to_bits());
            planner.meshes.get(&terrain, clearance);
            if profile.navigation == Navigation::Field {
                planner.fields.meshes.get(&terrain, clearance);
            } else if profile.navigation == Navigation::Roadmap {
                planner.roadmaps.get(&setup, &terrain, &mut planner.meshes, clearance);
            }
        }

        Ok(Self {
            setup,
            state,
            hash: Hash([0; 32]),
            events: Vec::new(),
            terrain,
            planner,
            workers: Workers::new(),
            work: Work::default(),
            fault: None,
        })
    }

    /// Advances one tick. A command that is invalid changes nothing, and becomes an
    /// [`Event::Refused`].
    pub fn step(&mut self, commands: &[Command]) -> Report<'_> {
        self.step_observed(commands, |_, _| {})
    }

    /// [`step`](Self::step), calling `after` when each phase ends: to time it, or to look at the
    /// state. The hash is the last tick's until [`Phase::Digest`] has ended.
    pub fn step_observed(
        &mut self,
        commands: &[Command],
        mut after: impl FnMut(Phase, &Self),
    ) -> Report<'_> {
        self.run_phases(commands, &mut after);
        self.report()
    }

    fn run_phases(&mut self, commands: &[Command], after: &mut dyn FnMut(Phase, &Self)) {
        self.state.tick = self.state.tick.saturating_add(1);
        self.events.clear();
        self.obey(commands);
        after(Phase::Commands, self);
        self.behave();
        after(Phase::Behavior, self);
        let is_anybody_awake = self.navigate(1);
        after(Phase::Navigation, self);
        self.sway(is_anybody_awake);
        after(Phase::Dense, self);
        let mut unless_at_rest = |phase: Phase, run: fn(&mut Self)| {
            if is_anybody_awake {
                run(self);
            }
            after(phase, self);
        };
        unless_at_rest(Phase::Neighbors, Self::find_neighbors);
        unless_at_rest(Phase::Steering, Self::steer);
        unless_at_rest(Phase::Contact, Self::move_bodies);
        unless_at_rest(Phase::Reaction, Self::react);
        crate::diagnostics::strike(self);
        self.digest();
        after(Phase::Digest, self);
    }

    fn obey(&mut self, commands: &[Command]) {
        let mut ordered: Vec<&Command> = commands.iter().collect();
        ordered.sort_by_key(|command| (command.player, command.sequence));
        let scheduled = self.setup.scheduled(self.state.tick).map(|(_, command)| command);
        let mut desk = Desk::open(
            &self.setup,
            &mut self.state,
            &mut self.terrain,
            &mut self.planner,
            &mut self.events,
        );
        let given = ordered.into_iter().zip(1..);
        for (command, count) in scheduled.map(|command| (command, 0)).chain(given) {
            let admitted = check_count("the number of commands", count, 0..=limits::COMMANDS);
            if let Err(refusal) = admitted.and_then(|()| desk.apply(command)) {
                desk.events.push(Event::Refused(Box::new(command.clone()), refusal));
            }
        }
        desk.close();
    }

    fn behave(&mut self) {
        behavior::choose_detail(&self.setup, &mut self.state);
        self.work.society.run(&self.setup, &self.terrain, &mut self.state, &mut self.events);
        self.work.stage.run(&self.setup, &self.terrain, &mut self.state, &mut self.events);
        behavior::prepare(&mut self.state);
    }

    /// Plans with this many ticks' budgets. Returns whether anybody is awake.
    fn navigate(&mut self, budgets: u64) -> bool {
        let budget =
            self.setup.scenario.search_budget.unwrap_or((self.state.agents.len() as u32).max(8192));
        self.planner.plan(
            &self.setup,
            &mut self.state,
            &self.terrain,
            budgets * u64::from(budget),
            &mut self.events,
        );
        let is_anybody_awake = self.is_anybody_awake();
        if is_anybody_awake {
            navigation::follow_routes(
                &self.setup,
                &mut self.state,
                (&self.terrain, &self.planner.fields),
                &self.workers,
                &mut self.work.wishes,
            );
        }
        is_anybody_awake
    }

    fn sway(&mut self, is_anybody_awake: bool) {
        let Some(grid) = self.setup.grid else { return };
        let (Work { wishes, continuum, .. }, ground) =
            (&mut self.work, (&*self.setup, &self.terrain));
        continuum.renew(ground, grid, &mut self.state, is_anybody_awake.then_some(wishes));
        if is_anybody_awake {
            continuum.sway(ground, grid, &mut self.state, &self.workers, wishes);
        }
    }

    pub(crate) fn is_anybody_awake(&self) -> bool {
        let agents = &self.state.agents;
        agents.panic.is_used()
            || agents.course.iter().any(|course| !course.contains(Course::SETTLED))
    }

    fn find_neighbors(&mut self) {
        let Work { wishes, crowd, walls, .. } = &mut self.work;
        crowd.arrange(&self.setup, &self.state.agents, wishes, self.setup.has_ghosts);
        walls.find(crowd, &self.terrain, self.setup.clock);
        if self.are_ghosts_noticed() {
            self.work.everybody.arrange(&self.setup, &self.state.agents, &self.work.wishes, false);
        }
    }

    fn are_ghosts_noticed(&self) -> bool {
        self.setup.has_ghosts
            && (self.state.agents.panic.is_used() || self.state.agents.mind.is_used())
    }

    fn steer(&mut self) {
        let Work { wishes, crowd, walls, steering, choice, contact, ghosts, .. } = &mut self.work;
        let (setup, state) = (&*self.setup, &self.state);
        steering.steer(
            &Scene { setup, state, wishes, crowd, walls, terrain: &self.terrain },
            &self.workers,
        );
        steering.deliver((setup, crowd), &mut contact.steps, wishes, &mut self.state.agents);
        let around = (setup, &self.terrain, &*crowd);
        if Choice::is_needed(setup, &self.state) {
            for (body, step) in crowd
                .bodies
                .iter()
                .zip(&mut contact.steps)
                .filter(|(body, _)| body.manner != Manner::Asleep)
            {
                choice.act(
                    around,
                    (body.agent as usize, &mut wishes[body.agent as usize]),
                    step,
                    &mut self.state,
                );
            }
        }
        if setup.has_ghosts {
            ghosts.steer(around, choice, wishes, &mut self.state);
        }
        self.state.agents.act.prune();
    }

    fn move_bodies(&mut self) {
        let Work { crowd, walls, contact, .. } = &mut self.work;
        contact.resolve((&self.setup, &self.terrain, &self.state), crowd, walls);
        contact.advance(&self.setup, crowd, &mut self.state.agents);
        if self.setup.has_ghosts {
            self.work.ghosts.advance(&self.setup, &mut self.state);
        }
    }

    fn react(&mut self) {
        let with_ghosts = self.are_ghosts_noticed();
        let Work { wishes, crowd, everybody, walls, contact, reaction, .. } = &mut self.work;
        let outcome = Outcome {
            setup: &self.setup,
            terrain: &self.terrain,
            wishes,
            crowd,
            everybody: if with_ghosts { everybody } else { crowd },
            walls,
            pairs: &contact.pairs,
        };
        reaction.run(&outcome, &mut self.state, &mut self.events);
    }

    fn digest(&mut self) {
        self.hash = digest(&self.setup, &mut self.state, &mut self.work.bytes);
    }

    /// The report of the last tick; at first, that of tick 0. After a restore it has no events.
    pub fn report(&self) -> Report<'_> {
        Report { tick: self.state.tick, hash: self.hash, events: &self.events }
    }

    /// The steps taken so far.
    pub fn tick(&self) -> u32 {
        self.state.tick
    }

    /// The hash of the state as it is.
    pub fn hash(&self) -> Hash {
        self.hash
    }

    /// What the world was made from.
    pub fn scenario(&self) -> &Scenario {
        &self.setup.scenario
    }

    /// Picks the instructions to step with, and returns what is then in use: the best there is,
    /// if `simd` is not [available](Simd::available). No hash depends on it.
    pub fn set_simd(&mut self, simd: Simd) -> Simd {
        self.workers.set_simd(simd)
    }

    /// Steps on this many threads, at most 256, and returns how many could be had. The default is
    /// one: the caller's. No hash depends on it.
    #[cfg(feature = "threads")]
    pub fn set_threads(&mut self, threads: usize) -> usize {
        self.workers.set_threads(threads)
    }
}
