//! Random games, and the oracles that judge them.

use alloc::vec::Vec;

use arbitrary::{Arbitrary, Unstructured};
use thiserror::Error;

use super::generator::{Extras, Generator};
use super::invariants::{Checker, Violation};
use crate::api::{Action, Agent, AgentId, AgentState, Command, Profile, ProfileId, Scenario};
use crate::base::execution::Workers;
use crate::base::geometry::Point;
use crate::base::math::{Fx, Random, ratio};
use crate::state::{NavFlags, Order};
use crate::world::World;

/// A scenario, and commands for it. Some commands are invalid on purpose.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Trial {
    /// What the world is made from. The kernel may refuse it.
    pub scenario: Scenario,
    /// The commands of tick 1, of tick 2, and so on.
    pub ticks: Vec<Vec<Command>>,
    /// For a fuzzer, which gains more from many games than from every check at every tick. The twin is then restored at
    /// one tick in 32, and one game in 16 has a second thread. The scenario's seed picks which.
    #[doc(hidden)]
    pub is_sampled: bool,
}

/// What an oracle has found.
#[derive(Clone, Debug, PartialEq, Eq, Error)]
#[non_exhaustive]
pub enum Failure {
    /// An invariant broke at this tick.
    #[error("tick {0}: {1}")]
    Invariant(u32, Violation),
    /// At this tick, this agent had still not got to a goal that a path leads to.
    #[error("tick {0}: agent {1} has not reached its goal")]
    Jam(u32, AgentId),
    /// At this tick, this agent was said to be cut off from a goal that a path leads to.
    #[error("tick {0}: agent {1} has given up on a goal that it can reach")]
    GaveUp(u32, AgentId),
}

impl Trial {
    /// The trial of a seed. It is the same on every platform.
    pub fn from_seed(seed: u64) -> Self {
        Self::draw(seed, Extras::None)
    }

    /// The trial of a seed, and in half of them commands that came after the first release.
    #[doc(hidden)]
    pub fn with_upgrades(seed: u64) -> Self {
        Self::draw(seed, Extras::All)
    }

    /// The trial of a seed, with terrain, gates and flyers, and with commands that change the ground, the zones and the
    /// doors.
    #[doc(hidden)]
    pub fn with_terrain(seed: u64) -> Self {
        Self::draw(seed, Extras::Terrain)
    }

    /// A trial on several floors, with ramps and links.
    #[doc(hidden)]
    pub fn with_floors(seed: u64) -> Self {
        Self::draw(seed, Extras::Floors)
    }

    /// The same, with all other features too.
    #[doc(hidden)]
    pub fn with_everything(seed: u64) -> Self {
        Self::draw(seed, Extras::AllOnFloors)
    }

    /// A trial in which bodies are in each other's way: agents that hold, a maze, a passage with room
    /// for one, or growth in a packed room.
    #[doc(hidden)]
    pub fn tight(seed: u64) -> Self {
        let mut random = Random::new(seed, 1, 0, 0);
        let (scenario, ticks) =
            Generator::new(&mut |bound| random.below(bound.into()) as u32).tight_game();
        Self { scenario, ticks, is_sampled: false }
    }

    fn draw(seed: u64, extras: Extras) -> Self {
        let mut random = Random::new(seed, 0, 0, 0);
        let (scenario, ticks) =
            Generator::new(&mut |bound| random.below(bound.into()) as u32).game(extras);
        Self { scenario, ticks, is_sampled: false }
    }

    /// A trial on a game's own scenario, whose commands are drawn from `bytes`.
    pub fn on(scenario: Scenario, bytes: &mut Unstructured<'_>) -> Self {
        Self {
            ticks: Generator::new(&mut rolls(bytes)).commands_for(&scenario),
            scenario,
            is_sampled: false,
        }
    }

    /// Plays the commands under a [`Checker`], on two threads if the build has them. Returns the world
    /// after them, unless the scenario is refused.
    pub fn run(&self) -> Result<Option<World>, Failure> {
        self.run_observed(|_, _| {})
    }

    /// [`run`](Self::run), showing `after` the new world, and then each tick with its commands. That
    /// includes a tick that fails.
    pub fn run_observed(
        &self,
        mut after: impl FnMut(&World, &[Command]),
    ) -> Result<Option<World>, Failure> {
        let (Ok(mut world), mut checker) = (World::new(&self.scenario), Checker::default()) else {
            return Ok(None);
        };
        #[cfg(feature = "threads")]
        if !self.is_sampled || self.scenario.seed % 16 == 15 {
            world.set_threads(2);
        }
        world.workers.is_eager = true;
        after(&world, &[]);
        for commands in &self.ticks {
            let restores = !self.is_sampled
                || self.scenario.seed.wrapping_add(world.tick().into()).is_multiple_of(32);
            let outcome = checker.step_restoring(&mut world, commands, restores);
            after(&world, commands);
            outcome.map_err(|violation| Failure::Invariant(world.tick(), violation))?;
        }
        world.workers = Workers::new();
        Ok(Some(world))
    }

    /// This trial's scenario as a patch of `old`: with the tick rate of `old`, and with the items of `old`
    /// that it lacks. Its items have no names, so they replace those of `old` in their order.
    #[doc(hidden)]
    pub fn patch_of(&self, old: &Scenario) -> Scenario {
        fn pad<T: Clone>(new: &mut Vec<T>, old: &[T]) {
            new.extend_from_slice(old.get(new.len()..).unwrap_or_default());
        }
        let mut new = self.scenario.clone();
        (new.tick_rate, new.origin) = (old.tick_rate, old.origin);
        pad(&mut new.profiles, &old.profiles);
        pad(&mut new.zones, &old.zones);
        pad(&mut new.signals, &old.signals);
        pad(&mut new.motions, &old.motions);
        new
    }

    /// The commands that end whatever keeps a crowd from coming to rest: orders with no end or a remote one, agents
    /// that cannot be moved or do not yield, the slowest speeds, panic, falls, situations, groups, and links that hold.
    #[doc(hidden)]
    pub fn ceasefire(world: &World) -> Vec<Command> {
        let (agents, queues) = (&world.state.agents, &world.state.globals.queues);
        let is_endless = |&id: &AgentId| {
            let order = agents.find(id).map(|row| agents.order[row]);
            let goals =
                agents.find(id).map(|row| (agents.order[row], agents.goal[row])).into_iter().chain(
                    queues.get(&id).into_iter().flat_map(|queue| queue.next.iter().copied()),
                );
            let is_remote = |(order, goal): (Order, Point)| {
                let goal = match order {
                    Order::Zones { set, .. } => {
                        world
                            .terrains
                            .plain()
                            .zones()
                            .get(world.state.globals.zone_sets[set as usize][0])
                            .bounds
                            .min
                    }
                    _ => goal,
                };
                world.agent(id).is_some_and(|agent| {
                    agent.location.at.distance(world.floors().locate(goal.into()).at) > 500
                })
            };
            goals.clone().any(is_remote)
                || agents.find(id).and_then(|row| agents.errand.get(row)).is_some_and(|errand| {
                    is_remote((errand.order, errand.goal))
                        || matches!(errand.order, Order::Follow { .. })
                })
                || matches!(order, Some(Order::Hold | Order::Drive { .. } | Order::Follow { .. }))
                || agents.find(id).is_some_and(|row| agents.approach.get(row).is_some())
                || queues.get(&id).is_some_and(|queue| queue.patrol)
        };
        let endless = world.agents().map(|agent| agent.id).filter(is_endless).collect();
        let slow = world.agents().filter(|agent| agent.speed < 1).map(|agent| agent.id).collect();
        let all = || world.agents().map(|agent| agent.id).collect();
        let ends = [
            Action::SetPanic { agents: all(), panic: Fx::ZERO },
            Action::Raise { agents: all() },
            Action::Stop { agents: endless },
            Action::SetSpeed { agents: slow, speed: ratio(1, 1) },
        ];
        let groups = world.groups().map(|group| Action::DissolveGroup { id: group.id });
        let holding =
            world.links().filter(|(_, link)| link.holds).map(|(id, _)| Action::RemoveLink { id });
        let landings = agents.transit.is_used().then_some(Action::EndLink { agents: all() });
        let refusing =
            (0..).zip(world.profiles()).filter(|(_, profile)| profile.yields_to != u32::MAX);
        let truces = refusing.map(|(id, profile)| Action::ChangeProfile {
            id: ProfileId(id),
            profile: Profile { yields_to: u32::MAX, ..profile.clone() }.into(),
        });
        world
            .situations()
            .map(|(id, _)| Action::RemoveSituation { id })
            .chain(groups)
            .chain(holding)
            .chain(landings)
            .chain(truces)
            .chain(ends)
            .map(Command::from)
            .collect()
    }

    /// Tests liveness: after a [`ceasefire`](Self::ceasefire), everybody who can reach a goal does
    /// so within `seconds`.
    ///
    /// That a path leads there does not prove that other bodies can clear it. In a cramped map a
    /// failure may be a puzzle with no solution.
    pub fn settle(world: &mut World, seconds: u32) -> Result<(), Failure> {
        let end = world.tick().saturating_add(seconds.saturating_mul(world.scenario().tick_rate));
        world.step(&Self::ceasefire(world));
        let is_under_way = |world: &World, row: usize| {
            let agents = &world.state.agents;
            matches!(
                agents.state[row],
                AgentState::Moving | AgentState::Waiting | AgentState::OnLink
            ) && !agents.is(row, NavFlags::REACHED)
        };
        while let Some(row) = (0..world.state.agents.len()).find(|&row| is_under_way(world, row)) {
            if world.tick() >= end {
                return Err(Failure::Jam(world.tick(), AgentId(world.state.agents.id[row])));
            }
            world.step(&[]);
        }
        let can_reach = |&(row, _): &(usize, Agent)| {
            let agents = &world.state.agents;
            let (position, radius) =
                (agents.position[row].into(), Fx::from_bits(agents.radius[row]));
            let goal = world.goal(AgentId(agents.id[row]));
            let map =
                world.map_for(ProfileId(agents.profile[row])).map(|map| map.with_radius(radius));
            goal.zip(map)
                .and_then(|(goal, map)| map.find_path(position, &goal))
                .is_some_and(|path| path.reaches_goal)
        };
        // An agent that was just pushed somewhere else gets one more second to plan again.
        let mut cut_off: Vec<_> = world
            .agents()
            .enumerate()
            .filter(|(_, agent)| agent.state == AgentState::Unreachable)
            .filter(can_reach)
            .collect();
        (0..world.scenario().tick_rate).for_each(|_| _ = world.step(&[]));
        cut_off.retain(|(_, agent)| {
            world.agent(agent.id).is_some_and(|agent| agent.state == AgentState::Unreachable)
        });
        cut_off.first().map_or(Ok(()), |(_, agent)| Err(Failure::GaveUp(world.tick(), agent.id)))
    }
}

fn rolls(bytes: &mut Unstructured<'_>) -> impl FnMut(u32) -> u32 {
    |bound| bytes.int_in_range(0..=bound.saturating_sub(1)).unwrap_or(0)
}

impl<'a> Arbitrary<'a> for Trial {
    fn arbitrary(bytes: &mut Unstructured<'a>) -> arbitrary::Result<Self> {
        let mut rolls = rolls(bytes);
        let kind = rolls(4);
        let generator = Generator::new(&mut rolls);
        let (scenario, ticks) = match kind {
            3 => generator.tight_game(),
            2 => generator.game(Extras::AllOnFloors),
            _ => generator.game(Extras::All),
        };
        Ok(Self { scenario, ticks, is_sampled: false })
    }
}

/// That of a [`Trial`].
impl<'a> Arbitrary<'a> for Scenario {
    fn arbitrary(bytes: &mut Unstructured<'a>) -> arbitrary::Result<Self> {
        Trial::arbitrary(bytes).map(|trial| trial.scenario)
    }
}
