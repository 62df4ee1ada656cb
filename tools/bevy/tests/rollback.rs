//! The sync test of `bevy_ggrs`, which goes back and steps again at every frame.

use std::time::Duration;

use bevy::prelude::*;
use bevy::time::TimeUpdateStrategy;
use bevy_ggrs::prelude::*;
use bevy_ggrs::{LocalInputs, LocalPlayers};
use bevy_lockstride::lockstride::{
    self as kernel, Action, AgentId, Command, PlayerId, Scenario, Spawn, Vec2 as Place,
};
use bevy_lockstride::*;

type Config = GgrsConfig<u8>;

#[derive(Resource, Default)]
struct Seen {
    mismatches: u32,
    /// The messages of spawns, for the first time and again.
    spawns: [u32; 2],
}

fn input(frame: u32, player: usize) -> u8 {
    ((frame * 7 + player as u32 * 13) % 40) as u8
}

fn command(world: &kernel::World, player: usize, input: u8) -> Option<Command> {
    let own = Vec::from_iter(world.agents().filter(|it| it.tag == player as u64).map(|it| it.id));
    let (place, first) = (Place::new(world.tick() % 17, 10 * player), own.first().copied());
    let command: Command = match input {
        0 => Spawn::at(place).count(6).tag(player as u64).into(),
        1 => Command::move_to(own, place),
        2 => Action::Remove { agents: Vec::<AgentId>::from_iter(first) }.into(),
        _ => return None,
    };
    Some(command.by(PlayerId(player as u16)))
}

fn read_inputs(mut commands: Commands, players: Res<LocalPlayers>, mut frame: Local<u32>) {
    commands.insert_resource(LocalInputs::<Config>(
        players.0.iter().map(|&it| (it, input(*frame, it))).collect(),
    ));
    *frame += 1;
}

fn obey(
    inputs: Res<PlayerInputs<Config>>,
    mut global: ResMut<GlobalCrowd>,
    mut other: Single<&mut Crowd>,
) {
    for crowd in [&mut global.0, &mut **other] {
        for (player, &(input, _)) in inputs.iter().enumerate() {
            command(crowd.world(), player, input).into_iter().for_each(|it| crowd.push(it));
        }
    }
}

fn count_spawns(mut messages: MessageReader<CrowdMessage>, mut seen: ResMut<Seen>) {
    for message in messages.read().filter(|it| matches!(it.event, kernel::Event::Spawned(_))) {
        seen.spawns[usize::from(message.is_repeat)] += 1;
    }
}

fn start() -> kernel::World {
    kernel::World::new(&Scenario::default()).unwrap()
}

fn app() -> App {
    let session = SessionBuilder::<Config>::new().with_check_distance(5).start_synctest_session();
    let mut app = App::new();
    app.add_plugins((
        MinimalPlugins,
        GgrsPlugin::<Config>::default(),
        LockstrideGgrsPlugin::default(),
    ))
    .insert_resource(RollbackFrameRate(30))
    .insert_resource(TimeUpdateStrategy::ManualDuration(Duration::from_micros(33_334)))
    .insert_resource(Session::SyncTest(session.unwrap()))
    .insert_resource(GlobalCrowd(Crowd::new(start())))
    .init_resource::<Seen>()
    .add_systems(ReadInputs, read_inputs)
    .add_systems(GgrsSchedule, obey.before(LockstrideSystems::Input))
    .add_systems(Update, count_spawns)
    .add_observer(|_: On<SyncTestMismatch>, mut seen: ResMut<Seen>| seen.mismatches += 1);
    app.world_mut().spawn(Crowd::new(start()));
    app
}

#[test]
fn crowds_that_roll_back_at_every_frame_end_like_one_that_never_does() {
    let (mut app, mut plain) = (app(), start());
    (0..=200).for_each(|_| app.update());
    for frame in 0..200 {
        plain.step(&Vec::from_iter((0..2).filter_map(|it| command(&plain, it, input(frame, it)))));
    }
    let world = app.world_mut();
    assert_eq!(world.resource::<GlobalCrowd>().world().hash(), plain.hash());
    assert_eq!(world.query::<&Crowd>().single(world).unwrap().world().hash(), plain.hash());
    assert_eq!(world.query::<&Agent>().iter(world).count(), 2 * plain.agents().len());
    let Seen { mismatches, spawns: [first, again] } = *world.resource();
    assert_eq!((mismatches, first), (0, 2 * plain.spawned()));
    assert!(again > first && plain.agents().len() > 30);
}

#[test]
fn an_entity_outlives_the_rollbacks_of_the_tick_that_spawned_its_agent() {
    let mut app = app();
    let mut entities = std::collections::BTreeMap::new();
    for _ in 0..100 {
        app.update();
        for (entity, agent) in app.world_mut().query::<(Entity, &Agent)>().iter(app.world()) {
            assert_eq!(*entities.entry((agent.crowd(), agent.id)).or_insert(entity), entity);
        }
    }
    assert!(entities.len() > 40);
}

#[test]
fn a_command_that_is_not_rolled_back_fails_the_sync_test() {
    let mut app = app();
    let stray = |mut crowd: ResMut<GlobalCrowd>, mut calls: Local<u8>| {
        *calls = calls.wrapping_add(1);
        crowd.push(Action::Mix { bytes: vec![*calls] });
    };
    app.add_systems(GgrsSchedule, stray.before(obey));
    (0..20).for_each(|_| app.update());
    assert_ne!(app.world().resource::<Seen>().mismatches, 0);
}
