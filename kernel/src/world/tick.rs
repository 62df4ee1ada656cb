//! The tick, as the list of its phases.

use alloc::boxed::Box;
use alloc::vec::Vec;

use super::World;
use crate::behavior::{self, Outcome, Reaction, Society, Stage};
use crate::commands::Desk;
use crate::contact::{self, Contact, Ghosts};
use crate::dense::Continuum;
use crate::digest::digest;
use crate::error::check_count;
use crate::navigation::{self, Manner, Wish};
use crate::neighbors::{self, WallSides};
use crate::state::Course;
use crate::steering::{Choice, Scene, Steering};
use crate::{Command, Event, limits};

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

/// What the phases hand each other within a tick. It is kept only for its memory.
#[derive(Debug, Default)]
pub(crate) struct Work {
    pub wishes: Vec<Wish>,
    news: Vec<Vec<u32>>,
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
    /// For each thread.
    bytes: Vec<Vec<u8>>,
}

impl World {
    pub(super) fn run_phases(&mut self, commands: &[Command], after: &mut dyn FnMut(Phase, &Self)) {
        self.state.tick = self.state.tick.saturating_add(1);
        // The events of a great spawn would hold on to more than the agents' state.
        self.events.clear();
        self.events.shrink_to(256.max(self.state.agents.len() / 32));
        #[cfg(feature = "threads")]
        let _threads = self.workers.begin_tick(self.state.agents.len());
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

    pub(super) fn behave(&mut self) {
        behavior::choose_detail(&self.setup, &mut self.state);
        self.work.society.run(&self.setup, &self.terrain, &mut self.state, &mut self.events);
        self.work.stage.run(&self.setup, &self.terrain, &mut self.state, &mut self.events);
        behavior::prepare(&mut self.state);
    }

    /// Plans with this many ticks' budgets. Returns whether anybody is awake.
    pub(super) fn navigate(&mut self, budgets: u64) -> bool {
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
                (&mut self.work.wishes, &mut self.work.news),
            );
        }
        is_anybody_awake
    }

    pub(super) fn sway(&mut self, is_anybody_awake: bool) {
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
        let means = (&*self.setup, &self.workers);
        crowd.arrange(means, &self.state.agents, wishes, self.setup.has_ghosts);
        walls.find(crowd, &self.terrain, self.setup.clock, &self.workers);
        if self.are_ghosts_noticed() {
            self.work.everybody.arrange(means, &self.state.agents, &self.work.wishes, false);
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
            &mut contact.steps,
        );
        steering.deliver(crowd, wishes, &mut self.state.agents);
        let around = (setup, &self.terrain, &*crowd, &self.workers);
        let has_motions = Choice::is_needed(setup, &self.state);
        if has_motions {
            let each = crowd.bodies.iter().zip(&mut contact.steps);
            for (body, step) in each.filter(|(body, _)| body.manner != Manner::Asleep) {
                let row = body.agent as usize;
                choice.act(around, (row, body.model, &wishes[row]), step, &mut self.state);
            }
        }
        if setup.has_ghosts {
            ghosts.steer(around, choice, wishes, &mut self.state);
        }
        if has_motions {
            Choice::carry_on(setup, wishes, &mut self.state.agents);
        }
    }

    fn move_bodies(&mut self) {
        let Work { crowd, walls, contact, .. } = &mut self.work;
        let (setup, terrain, state) = (&*self.setup, &self.terrain, &self.state);
        contact.resolve(&contact::Scene { setup, terrain, state, crowd, walls }, &self.workers);
        contact.advance((&self.setup, &self.workers), crowd, &mut self.state.agents);
        if self.setup.has_ghosts {
            self.work.ghosts.advance(&self.setup, &mut self.state);
        }
    }

    pub(super) fn react(&mut self) {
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
            workers: &self.workers,
        };
        reaction.run(&outcome, &mut self.state, &mut self.events);
    }

    pub(super) fn digest(&mut self) {
        self.hash = digest(&self.setup, &mut self.state, &self.workers, &mut self.work.bytes);
    }
}
