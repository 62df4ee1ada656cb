//! The tick, as the list of its phases.

use alloc::boxed::Box;
use alloc::sync::Arc;
use alloc::vec::Vec;

use super::World;
use super::phase::Phase;
use crate::api::{
    AgentId, Command, Event, Part, Refusal, ScenarioError, SpawnReceipt, check_count, limits,
};
use crate::path::PathCache;
use crate::phases::behavior::BehaviorPhase;
use crate::phases::commands::CommandApplier;
use crate::phases::contact::ContactPhase;
use crate::phases::dense::DenseCrowds;
use crate::phases::digest::digest;
use crate::phases::navigation::NavigationPhase;
use crate::phases::neighbors::find_neighbors;
use crate::phases::reaction::{ReactionInput, ReactionPhase, track_ranges};
use crate::phases::shared::{Neighbors, PreferredMotion, Steps};
use crate::phases::steering::SteeringPhase;
use crate::state::{ColumnHasher, Setup, State, TickContext};

/// What the phases hand each other within a tick, and their scratch buffers and indices.
///
/// No result depends on what an earlier tick left here, so a clone of a world starts with empty
/// buffers.
#[derive(Debug, Default)]
pub(crate) struct TickBuffers {
    /// Each agent's preferred motion, by row.
    pub preferences: Vec<PreferredMotion>,
    pub neighbors: Neighbors,
    pub steps: Steps,
    behavior: BehaviorPhase,
    navigation: NavigationPhase,
    dense: DenseCrowds,
    steering: SteeringPhase,
    contact: ContactPhase,
    reaction: ReactionPhase,
    /// One for each thread.
    hashers: Vec<ColumnHasher>,
}

/// A world split into disjoint borrows, for the phases between commands and digest.
struct Tick<'a> {
    context: TickContext<'a>,
    state: &'a mut State,
    paths: &'a mut PathCache,
    buffers: &'a mut TickBuffers,
    events: &'a mut Vec<Event>,
}

/// The search budget of tick 0, in ordinary ticks' budgets. Making a world may take its time, so
/// that every agent sets out in the first step.
const LOADING_BUDGETS: u64 = 256;

impl World {
    /// Advances one tick, and calls `after` at the end of each phase.
    pub(super) fn run_phases(&mut self, commands: &[Command], after: &mut dyn FnMut(Phase, &Self)) {
        self.state.tick = self.state.tick.saturating_add(1);
        // Shrink the buffer: after a very large spawn it would hold more memory than the agents'
        // state.
        self.events.clear();
        self.spawns.clear();
        self.spawns.shrink_to(256);
        self.events.shrink_to(256.max(self.state.agents.len() / 32));
        #[cfg(feature = "threads")]
        let _threads = self.workers.begin_tick(self.state.agents.len());

        let mut after = |phase: Phase, world: &mut Self| {
            world.drop_index();
            after(phase, world);
        };
        self.apply_commands(commands);
        after(Phase::Commands, self);
        self.parts().run_behavior();
        after(Phase::Behavior, self);
        let is_anybody_awake = self.parts().run_navigation(1);
        after(Phase::Navigation, self);
        self.parts().run_dense(is_anybody_awake);
        after(Phase::Dense, self);
        let mut unless_at_rest = |phase: Phase, run: fn(Tick<'_>)| {
            if is_anybody_awake {
                run(self.parts());
            }
            after(phase, self);
        };
        unless_at_rest(Phase::Neighbors, |tick| tick.run_neighbors());
        unless_at_rest(Phase::Steering, |tick| tick.run_steering());
        unless_at_rest(Phase::Contact, |tick| tick.run_contact());
        if is_anybody_awake {
            self.parts().run_reaction();
        }
        track_ranges(&self.terrains, &mut self.state.agents, &mut self.events);
        after(Phase::Reaction, self);
        self.apply_injected_fault();
        self.update_hash();
        after(Phase::Digest, self);
    }

    /// Runs tick 0, which sets a new world up: its scheduled commands, and every phase but
    /// neighbours, steering and contact, so that no agent takes a step.
    pub(super) fn run_first_tick(&mut self) -> Result<(), ScenarioError> {
        let Self { setup, state, terrains, paths, events, spawns, .. } = self;
        let first = setup.clone();
        let mut applier = CommandApplier::new(setup, state, terrains, paths, events);
        applier.open();
        for (entry, command) in first.scheduled(0) {
            apply(&mut applier, command, (entry, true), spawns)
                .map_err(|cause| ScenarioError { part: Part::Schedule(entry), cause })?;
        }
        applier.close();
        self.parts().run_behavior();
        let is_anybody_awake = self.parts().run_navigation(LOADING_BUDGETS);
        self.parts().run_dense(is_anybody_awake);
        self.parts().run_reaction();
        track_ranges(&self.terrains, &mut self.state.agents, &mut self.events);
        self.update_hash();
        Ok(())
    }

    /// The context for a query between two ticks.
    pub(super) fn context(&self) -> TickContext<'_> {
        TickContext::new(&self.setup, &self.terrains, &self.workers)
    }

    fn parts(&mut self) -> Tick<'_> {
        let Self { setup, terrains, workers, state, paths, buffers, events, .. } = self;
        Tick { context: TickContext::new(setup, terrains, workers), state, paths, buffers, events }
    }

    /// Applies the scheduled commands, and then the players' by player and sequence number.
    fn apply_commands(&mut self, commands: &[Command]) {
        let mut ordered: Vec<(usize, &Command)> = commands.iter().enumerate().collect();
        ordered.sort_by_key(|(_, command)| (command.player, command.sequence));
        let Self { setup, state, terrains, paths, events, spawns, .. } = self;
        let before = setup.clone();
        let scheduled = before.scheduled(state.tick).map(|entry| (entry, 0));
        let mut applier = CommandApplier::new(setup, state, terrains, paths, events);
        applier.open();
        for ((index, command), count) in scheduled.chain(ordered.into_iter().zip(1..)) {
            let outcome = check_count("the number of commands", count, 0..=limits::COMMANDS)
                .and_then(|()| apply(&mut applier, command, (index, count == 0), spawns));
            if let Err(refusal) = outcome {
                applier.events.push(Event::Refused(Box::new(command.clone()), refusal));
            }
        }
        applier.close();
        self.forget_buffers_unless_of(&before);
    }

    /// Empties the buffers if the setup is no longer `setup`. A phase skips the buffers of a feature
    /// that no profile has, so they could hold what an earlier profile left there.
    pub(super) fn forget_buffers_unless_of(&mut self, setup: &Arc<Setup>) {
        if !Arc::ptr_eq(&self.setup, setup) {
            self.buffers = TickBuffers::default();
        }
    }

    /// Carries out the desync that [`inject_fault`](crate::diagnostics::inject_fault) asked for, if
    /// it is due.
    fn apply_injected_fault(&mut self) {
        let due = self.fault.filter(|&(tick, _)| tick == self.state.tick);
        if let Some(row) = due.and_then(|(_, agent)| self.state.agents.find(agent)) {
            self.state.agents.position[row].x += 1;
        }
    }

    pub(super) fn update_hash(&mut self) {
        self.drop_index();
        self.hash = digest(
            self.rules_version(),
            &self.setup,
            &mut self.state,
            &self.workers,
            &mut self.buffers.hashers,
        );
    }
}

/// Applies a command that is at `index` of the schedule if it `is_scheduled`, and otherwise of the step's
/// commands. If it spawns agents, `spawns` gets a receipt.
fn apply(
    applier: &mut CommandApplier<'_>,
    command: &Command,
    (index, is_scheduled): (usize, bool),
    spawns: &mut Vec<SpawnReceipt>,
) -> Result<(), Refusal> {
    let (first, &Command { player, sequence, .. }) = (AgentId(applier.next_id()), command);
    applier.apply(command)?;
    let count = applier.next_id() - first.0;
    if count != 0 {
        spawns.push(SpawnReceipt {
            first,
            count,
            player,
            sequence,
            index: index as u32,
            is_scheduled,
        });
    }
    Ok(())
}

impl Tick<'_> {
    fn run_behavior(self) {
        self.buffers.behavior.run(self.context, self.state, self.events);
    }

    /// Plans routes with `budget_ticks` ticks' worth of search budget, and follows them. Returns
    /// whether any agent is awake. If none is, the phases that move bodies have nothing to do.
    fn run_navigation(self, budget_ticks: u64) -> bool {
        let TickBuffers { navigation, preferences, .. } = self.buffers;
        navigation.plan(self.context, self.state, self.paths, budget_ticks, self.events);
        let is_anybody_awake = self.state.agents.is_anybody_awake();
        if is_anybody_awake {
            navigation.follow(self.context, self.state, self.paths, preferences);
            navigation.avoid_traffic(self.context, self.state, self.paths, preferences);
        }
        is_anybody_awake
    }

    fn run_dense(self, is_anybody_awake: bool) {
        let TickBuffers { dense, preferences, .. } = self.buffers;
        dense.run(self.context, self.state, is_anybody_awake.then_some(preferences));
    }

    fn run_neighbors(self) {
        let TickBuffers { preferences, neighbors, .. } = self.buffers;
        find_neighbors(self.context, &self.state.agents, preferences, neighbors);
    }

    fn run_steering(self) {
        let TickBuffers { steering, neighbors, preferences, steps, .. } = self.buffers;
        steering.run(self.context, self.state, neighbors, preferences, steps);
    }

    fn run_contact(self) {
        let TickBuffers { contact, neighbors, preferences, steps, .. } = self.buffers;
        contact.run(self.context, self.state, neighbors, preferences, steps);
    }

    fn run_reaction(self) {
        let TickBuffers { reaction, neighbors, preferences, contact, .. } = self.buffers;
        let with_ghosts = Neighbors::are_ghosts_perceived(self.context.setup, &self.state.agents);
        let input = ReactionInput {
            context: self.context,
            paths: self.paths,
            preferences,
            grid: &neighbors.solid,
            full_grid: if with_ghosts { &neighbors.with_ghosts } else { &neighbors.solid },
            walls: &neighbors.walls,
            pairs: &contact.pairs,
        };
        reaction.run(&input, self.state, self.events);
    }
}
