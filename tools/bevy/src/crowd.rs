//! A world, as a component or as a resource.

use std::io::{self, Write};
use std::sync::atomic::{AtomicU64, Ordering};

use bevy::ecs::system::SystemParam;
use bevy::prelude::*;
use lockstride::{AgentId, Command, Event, Location};
use lockstride_replay::Recorder;

use crate::CrowdSpace;

/// A Lockstride world, with the commands of its next tick.
///
/// A clone has all but the log, so it serves as a snapshot for rollback.
#[derive(Component)]
pub struct Crowd {
    world: lockstride::World,
    space: CrowdSpace,
    pending: Vec<Command>,
    /// Where each agent was and faced before the last tick, by rising id. Those who jumped are left out.
    before: Vec<(AgentId, Location, lockstride::Vec2)>,
    is_paused: bool,
    /// The same for all clones, which tells a rollback from another game.
    game: u64,
    recorder: Option<Recorder<Box<dyn Write + Send + Sync>>>,
}

/// The [`Crowd`] of a game that has only one, as a resource.
#[derive(Resource, Deref, DerefMut)]
pub struct GlobalCrowd(pub Crowd);

impl Crowd {
    /// A crowd that goes on from `world`, in 3D.
    pub fn new(world: lockstride::World) -> Self {
        let (space, pending, before) = Default::default();
        static GAMES: AtomicU64 = AtomicU64::new(1);
        let game = GAMES.fetch_add(1, Ordering::Relaxed);
        Self { world, space, pending, before, is_paused: false, game, recorder: None }
    }

    /// This crowd, placed otherwise in the scene.
    #[must_use]
    pub fn with_space(mut self, space: CrowdSpace) -> Self {
        self.space = space;
        self
    }

    /// For queries, the hash and saves.
    pub fn world(&self) -> &lockstride::World {
        &self.world
    }

    /// Goes on from another world, such as a loaded save. That drops the pending commands, and cuts any log short.
    pub fn replace(&mut self, world: lockstride::World) {
        *self = Self { is_paused: self.is_paused, ..Self::new(world).with_space(self.space) };
    }

    /// Where its map lies in the scene.
    pub fn space(&self) -> CrowdSpace {
        self.space
    }

    /// Adds a command to the next tick. Every peer must push the same, in the same order.
    pub fn push(&mut self, command: impl Into<Command>) {
        self.pending.push(command.into());
    }

    /// Stops or resumes stepping. Commands wait meanwhile.
    pub fn set_paused(&mut self, is_paused: bool) {
        self.is_paused = is_paused;
    }

    /// The place of a point of the scene, such as a click, on the floor that is nearest to it. `None` if it is far
    /// out of range. Send the place to the peers, and not the point.
    pub fn place(&self, point: Vec3) -> Option<lockstride::Vec2> {
        self.space.place(self.world.floors(), point)
    }

    /// The point of the scene at a place.
    pub fn point(&self, place: lockstride::Vec2) -> Vec3 {
        self.space.translation(self.world.floors().locate(place))
    }

    /// Records every tick from now on, for the command `lockstride` to verify, view and compare.
    pub fn record(&mut self, writer: impl Write + Send + Sync + 'static) -> io::Result<()> {
        self.stop_recording()?;
        self.recorder = Some(Recorder::new(Box::new(writer) as _, &self.world)?);
        Ok(())
    }

    /// Ends the log, if there is one.
    pub fn stop_recording(&mut self) -> io::Result<()> {
        self.recorder.take().map_or(Ok(()), |recorder| recorder.finish(&self.world)?.flush())
    }

    /// The index that the next command gets in its tick.
    pub(crate) fn next_index(&self) -> u32 {
        self.pending.len() as u32
    }

    pub(crate) fn game(&self) -> u64 {
        self.game
    }

    pub(crate) fn is_paused(&self) -> bool {
        self.is_paused
    }

    /// Each agent's transform at `alpha`: from 0, before the last tick, to 1, after it.
    pub(crate) fn poses(
        &self,
        alpha: f32,
    ) -> impl Iterator<Item = (lockstride::Agent, Vec3, Quat)> {
        let (mut before, space) = (self.before.iter().peekable(), self.space);
        let float = |it: lockstride::Vec2| Vec2::new(it.x.to_num(), it.y.to_num());
        self.world.agents().map(move |agent| {
            while before.next_if(|it| it.0 < agent.id).is_some() {}
            let now = (agent.id, agent.location, agent.facing);
            let (_, location, facing) = *before.next_if(|it| it.0 == agent.id).unwrap_or(&now);
            let translation =
                space.translation(location).lerp(space.translation(agent.location), alpha);
            (agent, translation, space.rotation(float(facing).lerp(float(agent.facing), alpha)))
        })
    }

    fn step(&mut self) {
        self.before.clear();
        self.before.extend(self.world.agents().map(|it| (it.id, it.location, it.facing)));
        let events = self.world.step(&self.pending).events.iter();
        let mut jumped = Vec::from_iter(events.filter_map(|event| match event {
            Event::Relocated(id) => Some(*id),
            _ => None,
        }));
        if !jumped.is_empty() {
            jumped.sort_unstable();
            self.before.retain(|it| jumped.binary_search(&it.0).is_err());
        }
        if let Some(Err(error)) =
            self.recorder.as_mut().map(|it| it.record(&self.world, &self.pending))
        {
            error!("the crowd's log has ended: {error}");
            self.recorder = None;
        }
        self.pending.clear();
    }
}

impl Clone for Crowd {
    fn clone(&self) -> Self {
        let (world, pending, before) =
            (self.world.clone(), self.pending.clone(), self.before.clone());
        Self { world, pending, before, recorder: None, ..*self }
    }

    /// Uses the world's memory again, and keeps the log, which ends if the tick changes.
    fn clone_from(&mut self, source: &Self) {
        self.world.clone_from(&source.world);
        self.pending.clone_from(&source.pending);
        self.before.clone_from(&source.before);
        (self.space, self.is_paused, self.game) = (source.space, source.is_paused, source.game);
    }
}

impl Clone for GlobalCrowd {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }

    fn clone_from(&mut self, source: &Self) {
        self.0.clone_from(source);
    }
}

/// Every crowd with its entity. A resource is on an entity too.
#[derive(SystemParam)]
pub(crate) struct Crowds<'w, 's> {
    components: Query<'w, 's, (Entity, &'static Crowd)>,
    resource: Query<'w, 's, (Entity, &'static GlobalCrowd)>,
}

impl Crowds<'_, '_> {
    pub fn iter(&self) -> impl Iterator<Item = (Entity, &Crowd)> {
        self.resource.iter().map(|(entity, global)| (entity, &global.0)).chain(&self.components)
    }
}

/// The same, to change them.
#[derive(SystemParam)]
pub(crate) struct CrowdsMut<'w, 's> {
    components: Query<'w, 's, (Entity, &'static mut Crowd)>,
    resource: Query<'w, 's, (Entity, &'static mut GlobalCrowd)>,
}

impl CrowdsMut<'_, '_> {
    pub fn iter_mut(&mut self) -> impl Iterator<Item = (Entity, Mut<'_, Crowd>)> {
        let global =
            self.resource.iter_mut().map(|(entity, it)| (entity, it.map_unchanged(|it| &mut it.0)));
        global.chain(&mut self.components)
    }
}

pub(crate) fn step(mut crowds: CrowdsMut) {
    for (_, mut crowd) in crowds.iter_mut().filter(|(_, crowd)| !crowd.is_paused) {
        crowd.step();
    }
}
