//! Entities, transforms, messages and assets follow the world.

use std::time::Duration;

use bevy::asset::LoadState;
use bevy::prelude::*;
use bevy::time::TimeUpdateStrategy;
use bevy_lockstride::lockstride::{
    self as kernel, Action, AgentId, Scenario, Spawn, Vec2 as Place,
};
use bevy_lockstride::*;

/// An app in which a tick takes two updates.
fn app() -> App {
    let mut app = App::new();
    app.add_plugins((
        TaskPoolPlugin::default(),
        bevy::time::TimePlugin,
        AssetPlugin::default(),
        LockstridePlugin::default(),
    ))
    .insert_resource(Time::<Fixed>::from_duration(Duration::from_micros(33_334)))
    .insert_resource(TimeUpdateStrategy::ManualDuration(Duration::from_micros(16_667)));
    app
}

fn open_ground() -> Crowd {
    Crowd::new(kernel::World::new(&Scenario::default()).unwrap())
}

fn ticks(app: &mut App, count: u32) {
    (0..2 * count).for_each(|_| app.update());
}

fn crowd(app: &mut App) -> Mut<'_, GlobalCrowd> {
    app.world_mut().resource_mut()
}

fn count(app: &mut App) -> usize {
    app.world_mut().query::<&Agent>().iter(app.world()).count()
}

#[test]
fn an_entity_becomes_an_agent_walks_smoothly_and_takes_its_agent_along_when_it_goes() {
    let mut app = app();
    app.insert_resource(GlobalCrowd(open_ground()));
    let goal = AgentGoal::new(Place::new(0, 50));
    let walker = app.world_mut().spawn((SpawnAgent::new(Spawn::at(Place::ZERO)), goal)).id();
    ticks(&mut app, 40);
    let pose = |app: &App| *app.world().get::<Transform>(walker).unwrap();
    for _ in 0..4 {
        let before = pose(&app).translation;
        app.update();
        assert!((pose(&app).translation - before).abs_diff_eq(Vec3::Z * 1.4 / 60.0, 1e-3));
    }
    assert!(pose(&app).forward().abs_diff_eq(Vec3::Z, 1e-2));

    app.world_mut().entity_mut(walker).insert(AgentGoal::new(Place::new(3, 0)));
    ticks(&mut app, 150);
    assert!(pose(&app).translation.distance(Vec3::X * 3.0) < 0.6);
    app.world_mut().despawn(walker);
    ticks(&mut app, 1);
    assert_eq!(crowd(&mut app).world().agents().len(), 0);
    assert_eq!(count(&mut app), 0);
}

#[test]
fn a_jump_is_not_interpolated_and_a_removed_agent_loses_its_entity_unless_that_is_kept() {
    let mut app = app();
    app.insert_resource(GlobalCrowd(open_ground().with_space(CrowdSpace::xy(10.0))));
    let [kept, plain] =
        [0, 5].map(|x| app.world_mut().spawn(SpawnAgent::new(Spawn::at(Place::new(x, 0)))).id());
    app.world_mut().entity_mut(kept).insert(KeepEntity);
    ticks(&mut app, 2);
    crowd(&mut app).push(Action::Teleport { agent: AgentId(0), to: Place::new(0, 8) });
    for _ in 0..4 {
        app.update();
        assert!([0.0, 80.0].contains(&app.world().get::<Transform>(kept).unwrap().translation.y));
    }
    assert_eq!(crowd(&mut app).place(Vec3::new(0.0, 80.0, 0.0)), Some(Place::new(0, 8)));
    crowd(&mut app).push(Action::Remove { agents: vec![AgentId(0), AgentId(1)] });
    ticks(&mut app, 1);
    assert_eq!([kept, plain].map(|it| app.world().get_entity(it).is_ok()), [true, false]);
    assert_eq!(count(&mut app), 0);
}

#[test]
fn each_crowd_has_its_own_entities_which_follow_a_load_and_go_with_it() {
    let mut app = app();
    let [first, second] = [3, 4].map(|count| {
        let mut crowd = open_ground();
        crowd.push(Spawn::at(Place::ZERO).count(count));
        app.world_mut().spawn(crowd).id()
    });
    let asker =
        app.world_mut().spawn(SpawnAgent::new(Spawn::at(Place::ZERO)).in_crowd(second)).id();
    ticks(&mut app, 2);
    assert_eq!(app.world().resource::<AgentEntities>().get(second, AgentId(4)), Some(asker));
    assert_eq!(count(&mut app), 8);
    let larger = app.world().get::<Crowd>(second).unwrap().world().clone();
    app.world_mut().get_mut::<Crowd>(first).unwrap().replace(larger);
    ticks(&mut app, 1);
    assert_eq!(count(&mut app), 10);
    app.world_mut().despawn(second);
    ticks(&mut app, 1);
    assert_eq!(count(&mut app), 5);
}

fn load(app: &mut App, path: &'static str) -> (Handle<ScenarioAsset>, LoadState) {
    let handle = app.world().resource::<AssetServer>().load(path);
    loop {
        app.update();
        let state = app.world().resource::<AssetServer>().load_state(&handle);
        if !matches!(state, LoadState::Loading | LoadState::NotLoaded) {
            return (handle, state);
        }
    }
}

#[test]
fn a_scenario_loads_with_its_map_as_it_does_from_the_disk() {
    let mut app = app();
    let (handle, _) = load(&mut app, "plaza.crowd.toml");
    let entity = app.world_mut().spawn(CrowdScenario::new(handle, CrowdSpace::xz())).id();
    ticks(&mut app, 1);
    let expected = lockstride_scenario::Loader::new().file("assets/plaza.crowd.toml").unwrap();
    assert_eq!(app.world().get::<Crowd>(entity).unwrap().world().scenario(), &expected.scenario);
    assert_eq!(count(&mut app), 180);
}

#[test]
fn a_file_that_is_no_scenario_fails_with_its_line() {
    let (_, LoadState::Failed(error)) = load(&mut app(), "plaza.wkt") else {
        panic!("it has loaded")
    };
    assert!(error.to_string().contains("plaza.wkt:1:"), "{error}");
}
