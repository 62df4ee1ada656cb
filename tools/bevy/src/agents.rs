//! Agents as entities, and events as messages.
//!
//! The world is the truth, and the entities follow it by id. So they need no snapshots of their own for rollback.

use std::collections::BTreeMap;

use bevy::prelude::*;
use lockstride::{Action, AgentId, Command, Event, Goal, Spawn};

use crate::crowd::{Crowd, Crowds, CrowdsMut};

/// An agent after the last tick. The plug-in adds and updates it. Despawning the entity removes the agent.
#[derive(Component, Clone, Copy, Debug, PartialEq, Deref)]
#[require(Transform)]
pub struct Agent {
    #[deref]
    state: lockstride::Agent,
    crowd: Entity,
}

impl Agent {
    /// The entity of its crowd.
    pub fn crowd(&self) -> Entity {
        self.crowd
    }
}

/// Makes this entity an agent in the next tick, when an [`Agent`] takes its place. If there is no room, the entity is
/// treated as that of an agent that has been removed.
///
/// Peers must add these in the same order. Under rollback, [push](Crowd::push) the `Spawn` instead.
#[derive(Component, Clone, Debug)]
#[component(on_add = note_request)]
pub struct SpawnAgent {
    spawn: Spawn,
    crowd: Option<Entity>,
}

impl SpawnAgent {
    /// For a game with one crowd. Of several agents, the entity gets the first.
    pub fn new(spawn: Spawn) -> Self {
        Self { spawn, crowd: None }
    }

    /// In the crowd on this entity.
    #[must_use]
    pub fn in_crowd(mut self, crowd: Entity) -> Self {
        self.crowd = Some(crowd);
        self
    }
}

/// Orders the agent to a goal whenever it is set or changed. Under rollback, [push](Crowd::push) the order instead.
#[derive(Component, Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct AgentGoal {
    /// Where the agent goes.
    pub goal: Goal,
}

impl AgentGoal {
    /// The order to go to `goal` and stay there.
    pub fn new(goal: impl Into<Goal>) -> Self {
        Self { goal: goal.into() }
    }
}

/// When the agent is gone, the entity only loses its [`Agent`], and is not despawned: to play an animation, say.
#[derive(Component, Clone, Copy, Debug, Default)]
pub struct KeepEntity;

/// Something that happened in a tick.
#[derive(Message, Clone, Debug)]
#[non_exhaustive]
pub struct CrowdMessage {
    /// The entity of the crowd.
    pub crowd: Entity,
    /// The tick.
    pub tick: u32,
    /// What happened. [`AgentEntities`] finds the entity of an agent that it names, also of one that has just gone.
    pub event: Event,
    /// Whether the crowd has been at this tick before, as after a rollback. A game then plays no sound, say.
    pub is_repeat: bool,
}

/// Finds the entity of an agent.
#[derive(Resource, Debug, Default)]
pub struct AgentEntities {
    crowds: BTreeMap<Entity, Roster>,
    /// Those that have been given a [`SpawnAgent`], in that order.
    requests: Vec<Entity>,
}

/// The entities of one crowd.
#[derive(Debug, Default)]
pub(crate) struct Roster {
    /// By rising id.
    pub living: Vec<(AgentId, Entity)>,
    /// Those that the last tick took away.
    gone: Vec<(AgentId, Entity)>,
    /// The agents whose entities the game has despawned.
    despawned: Vec<AgentId>,
    /// The entities whose spawns are in this tick, by the index of the command.
    spawning: BTreeMap<u32, Entity>,
    /// The last tick whose messages were written, and the highest.
    last_tick: Option<u32>,
    highest_tick: Option<u32>,
    /// The [game](Crowd::game) that those ticks are of.
    game: u64,
    /// Whether the crowd has gone back or been replaced since the entities last followed it.
    has_jumped: bool,
}

fn find(all: &[(AgentId, Entity)], agent: AgentId) -> Option<Entity> {
    all.binary_search_by_key(&agent, |it| it.0).ok().map(|index| all[index].1)
}

impl AgentEntities {
    /// The entity of an agent of the crowd on the entity `crowd`. That of one who went in the last tick has been
    /// despawned, unless it has [`KeepEntity`].
    pub fn get(&self, crowd: Entity, agent: AgentId) -> Option<Entity> {
        let roster = self.roster(crowd)?;
        find(&roster.living, agent).or_else(|| find(&roster.gone, agent))
    }

    pub(crate) fn roster(&self, crowd: Entity) -> Option<&Roster> {
        self.crowds.get(&crowd)
    }
}

fn note_request(
    mut world: bevy::ecs::world::DeferredWorld,
    context: bevy::ecs::lifecycle::HookContext,
) {
    if let Some(mut entities) = world.get_resource_mut::<AgentEntities>() {
        entities.requests.push(context.entity);
    }
}

pub(crate) fn note_despawned(
    event: On<Remove, Agent>,
    agents: Query<&Agent>,
    mut entities: ResMut<AgentEntities>,
) {
    if let Ok(agent) = agents.get(event.entity)
        && let Some(roster) = entities.crowds.get_mut(&agent.crowd)
        && find(&roster.living, agent.id) == Some(event.entity)
    {
        roster.despawned.push(agent.id);
    }
}

pub(crate) fn read_entities(
    mut crowds: CrowdsMut,
    mut entities: ResMut<AgentEntities>,
    requests: Query<(&SpawnAgent, Option<&AgentGoal>)>,
    goals: Query<(&Agent, &AgentGoal), Changed<AgentGoal>>,
) {
    let (AgentEntities { crowds: rosters, requests: waiting }, count) =
        (&mut *entities, crowds.iter_mut().count());
    for (entity, mut crowd) in crowds.iter_mut() {
        // A spawn that waited in a paused crowd would be taken for one that was refused.
        let takes_spawns = !crowd.is_paused();
        let roster = rosters.entry(entity).or_default();
        // Queries and despawning have no order that peers share, so these go by id.
        roster.despawned.sort_unstable();
        if !roster.despawned.is_empty() {
            crowd.push(
                Command::from(Action::Remove { agents: roster.despawned.split_off(0) })
                    .skipping_dead(),
            );
        }
        let mut orders = Vec::from_iter(goals.iter().filter(|(agent, _)| agent.crowd == entity));
        orders.sort_unstable_by_key(|(agent, _)| agent.id);
        for (agent, AgentGoal { goal }) in orders {
            crowd.push(Command::move_to([agent.id], goal.clone()).skipping_dead());
        }
        waiting.retain(|&request| {
            let Ok((SpawnAgent { spawn, crowd: wanted }, goal)) = requests.get(request) else {
                return false;
            };
            if wanted.is_none() && count > 1 {
                warn_once!("there are several crowds, so a SpawnAgent needs in_crowd()");
            }
            let is_here = takes_spawns && wanted.map_or(count == 1, |it| it == entity);
            if is_here {
                roster.spawning.insert(crowd.next_index(), request);
                crowd.push(goal.map_or(spawn.clone(), |it| spawn.clone().goal(it.goal.clone())));
            }
            !is_here
        });
    }
}

pub(crate) fn write_entities(
    mut commands: Commands,
    crowds: Crowds,
    mut entities: ResMut<AgentEntities>,
    mut agents: Query<&mut Agent>,
    mut messages: MessageWriter<CrowdMessage>,
) {
    entities.crowds.retain(|&entity, roster| {
        let remains = crowds.iter().any(|it| it.0 == entity);
        roster.living.iter().filter(|_| !remains).for_each(|it| release(&mut commands, it.1));
        remains
    });
    for (entity, crowd) in crowds.iter() {
        let (roster, report) = (entities.crowds.entry(entity).or_default(), crowd.world().report());
        if std::mem::replace(&mut roster.game, crowd.game()) != crowd.game() {
            (roster.last_tick, roster.highest_tick, roster.has_jumped) = (None, None, true);
        }
        if crowd.is_paused() && roster.last_tick == Some(report.tick) {
            continue;
        }
        let (tick, is_repeat) = (report.tick, roster.highest_tick >= Some(report.tick));
        roster.has_jumped |= is_repeat;
        // Ticks that are taken again leave the entities alone, or a recent agent would lose its own and get another.
        if !is_repeat || !roster.spawning.is_empty() {
            roster.follow((entity, crowd), &mut commands, &mut agents);
        }
        (roster.last_tick, roster.highest_tick) = (Some(tick), roster.highest_tick.max(Some(tick)));
        let message =
            |event: &Event| CrowdMessage { crowd: entity, tick, event: event.clone(), is_repeat };
        messages.write_batch(report.events.iter().map(message));
    }
}

/// Has the entities follow the crowds whose last tick before this frame was one that they took again.
pub(crate) fn catch_up(
    mut commands: Commands,
    crowds: Crowds,
    mut entities: ResMut<AgentEntities>,
    mut agents: Query<&mut Agent>,
) {
    for (entity, crowd) in crowds.iter() {
        if let Some(roster) = entities.crowds.get_mut(&entity).filter(|it| it.has_jumped) {
            roster.follow((entity, crowd), &mut commands, &mut agents);
        }
    }
}

impl Roster {
    /// Makes the entities match the crowd's agents.
    fn follow(
        &mut self,
        (owner, crowd): (Entity, &Crowd),
        commands: &mut Commands,
        agents: &mut Query<&mut Agent>,
    ) {
        let report = crowd.world().report();
        // After a rollback or a load, an id may be another agent's.
        let has_jumped = std::mem::take(&mut self.has_jumped);
        let mut old = std::mem::take(&mut self.living).into_iter().peekable();
        self.gone.clear();
        for (state, translation, rotation) in crowd.poses(1.0) {
            self.gone.extend(std::iter::from_fn(|| old.next_if(|it| it.0 < state.id)));
            let (agent, known) =
                (Agent { state, crowd: owner }, old.next_if(|it| it.0 == state.id));
            let entity = match known.map(|it| (it, agents.get_mut(it.1))) {
                Some((it, Ok(shown)))
                    if has_jumped && (shown.profile, shown.tag) != (state.profile, state.tag) =>
                {
                    self.gone.push(it);
                    None
                }
                Some(((_, entity), Ok(mut shown))) => {
                    shown.set_if_neq(agent);
                    Some(entity)
                }
                // It was despawned during this tick, and its agent goes in the next.
                Some(((id, entity), Err(_))) => self.despawned.contains(&id).then_some(entity),
                None => None,
            };
            let entity = entity.unwrap_or_else(|| {
                let receipt = report.spawn_of(state.id).filter(|it| !it.is_scheduled);
                match receipt.and_then(|it| self.spawning.remove(&it.index)) {
                    Some(asker) => {
                        commands.entity(asker).try_remove::<SpawnAgent>().try_insert(agent);
                        asker
                    }
                    None => commands
                        .spawn((agent, Transform { translation, rotation, ..default() }))
                        .id(),
                }
            });
            self.living.push((state.id, entity));
        }
        self.gone.extend(old);
        let refused = std::mem::take(&mut self.spawning).into_values();
        self.gone.iter().map(|it| it.1).chain(refused).for_each(|entity| release(commands, entity));
    }
}

/// Ends an entity's time as an agent.
fn release(commands: &mut Commands, entity: Entity) {
    commands.queue(move |world: &mut World| match world.get_entity_mut(entity) {
        Ok(mut entity) if entity.contains::<KeepEntity>() => {
            _ = entity.remove::<(Agent, SpawnAgent)>()
        }
        Ok(entity) => entity.despawn(),
        Err(_) => {}
    });
}
