//! Reading orders back, bundles, and going on under a changed scenario.

use lockstride::{
    Action, AgentId, AgentOrder, CarriedOver, CarryOverError, Change, Command, Door, DoorId, Event,
    Goal, LoadError, Map, OnArrival, Polygon, Profile, ProfileId, Scenario, ScenarioItem, Spawn,
    World, Zone, ZoneId,
};

use crate::{Game, fx, ids, rect, two_rooms, xy};

/// Ten agents with tags, two seconds into their way to a zone in the other room.
fn under_way() -> (Scenario, World) {
    let mut scenario = two_rooms(2.0, 2.0);
    let camp = scenario.add_zone(Zone::new("camp", rect(16.0, 2.0, 21.0, 8.0)));
    scenario.at_tick(0, Spawn::at(xy(3.0, 5.0)).count(10).goal(camp).tag(7));
    let mut game = Game::new(&scenario);
    game.run(2.0);
    (scenario, game.world)
}

fn patched(world: &World, scenario: &Scenario) -> (Game, Vec<String>) {
    let CarriedOver { world, changes, .. } =
        World::from_bundle(&world.bundle()).unwrap().carry_over(scenario).unwrap();
    let game = Game { events: world.report().events.to_vec(), world, checker: Default::default() };
    (game, changes.iter().map(Change::to_string).collect())
}

#[test]
fn every_kind_of_order_is_read_back() {
    let mut scenario = Scenario::default();
    let zone = scenario.add_zone(Zone::new("far", rect(50.0, 0.0, 60.0, 9.0)));
    (0..7).for_each(|index| scenario.at_tick(0, Spawn::at(xy(0.0, f64::from(2 * index)))));
    let mut world = World::new(&scenario).unwrap();
    let (agents, point) = (|id| vec![AgentId(id)], xy(30.0, 0.0));
    let actions = [
        Action::Hold { agents: agents(1) },
        Action::Follow { agents: agents(2), leader: AgentId(1) },
        Action::Drive { agent: AgentId(3), velocity: xy(1.5, 0.0) },
        Action::Formation { agents: agents(4), to: point },
        Command::move_to(agents(5), point).action,
        Action::Queue { agents: agents(5), goal: zone.into(), on_arrival: OnArrival::Leave },
        Action::Patrol { agents: agents(6), goals: vec![zone.into(), point.into()] },
    ];
    world.step(&actions.map(Command::from));
    let read = Vec::from_iter(ids(0..7).into_iter().map(|id| world.orders(id).unwrap()));
    assert!(matches!(read[0].current, AgentOrder::Stop { at, .. } if at == xy(0.0, 0.0)));
    assert_eq!(read[1].current, AgentOrder::Hold);
    assert!(matches!(read[2].current, AgentOrder::Follow { leader: AgentId(1), .. }));
    assert!(
        matches!(read[3].current, AgentOrder::Drive { velocity, .. } if velocity == xy(1.5, 0.0))
    );
    assert!(matches!(read[4].current, AgentOrder::Formation { slot, .. } if slot == point));
    let moves = |index: usize| -> Vec<(Goal, OnArrival)> {
        let orders = [&read[index].current].into_iter().chain(&read[index].queue);
        Vec::from_iter(orders.map(|order| match order {
            AgentOrder::Move { goal, on_arrival, .. } => (goal.clone(), *on_arrival),
            other => panic!("{other:?} is not a move"),
        }))
    };
    assert_eq!(moves(5), [(point.into(), OnArrival::Stay), (zone.into(), OnArrival::Leave)]);
    assert_eq!(moves(6), [(zone.into(), OnArrival::Stay), (point.into(), OnArrival::Stay)]);
    assert!(read[..5].iter().all(|it| it.queue.is_empty()));
    assert!(read[..6].iter().all(|it| !it.is_patrol) && read[6].is_patrol);
    assert_eq!(world.orders(AgentId(7)), None);
}

#[test]
fn under_the_same_scenario_a_bundle_goes_on_as_if_it_had_never_stopped() {
    let (scenario, mut world) = under_way();
    let (mut game, changes) = patched(&world, &scenario);
    assert!(changes.is_empty());
    (0..60).for_each(|_| assert_eq!(game.world.step(&[]).hash, world.step(&[]).hash));

    let bundle = world.bundle();
    assert!(matches!(World::from_bundle(&bundle[..bundle.len() - 1]), Err(LoadError::Damaged(_))));
    assert_eq!(World::from_bundle(&world.save()).err(), Some(LoadError::Foreign("bundle")));
}

#[test]
fn a_new_profile_speed_zone_and_door_are_taken_up_and_reported() {
    let (mut scenario, world) = under_way();
    scenario.profiles[0].speed = fx(3.0)..=fx(3.0);
    scenario.add_profile(Profile::new("ogre", fx(1.0), fx(1.0)));
    scenario.zones.insert(0, Zone::new("well", rect(1.0, 1.0, 2.0, 2.0)));
    scenario.add_door(Door::new("gate", xy(11.0, 4.0), xy(11.0, 6.0)));
    let (mut game, changes) = patched(&world, &scenario);
    let expected = [
        "profile `default` has changed: speed",
        "profile `ogre` was added",
        "zone `camp` had id 0, and has 1",
        "zone `well` was added",
        "door `gate` was added",
    ];
    assert_eq!(changes, expected);
    for (old, new) in world.agents().zip(game.world.agents()) {
        assert_eq!((new.id, new.position, new.tag, new.speed), (old.id, old.position, 7, fx(3.0)));
        assert_eq!(game.world.goal(new.id), Some(Goal::Zone(ZoneId(1))));
    }
    game.finish(9.0, |_| {});
    assert!(game.world.agents().all(|agent| agent.position.x >= 16));
}

#[test]
fn only_the_bodies_in_a_new_wall_are_moved() {
    let (mut scenario, world) = under_way();
    let at = world.agent(AgentId(0)).unwrap().position;
    let pillar = Polygon::rect(at - xy(0.2, 0.2), at + xy(0.2, 0.2));
    scenario.map.polygons[0].holes.push(pillar);
    let (mut game, changes) = patched(&world, &scenario);
    assert_eq!(changes[0], "the scenario's `map` has changed");
    assert!(changes[1].starts_with("agent 0 was moved from"), "{changes:?}");
    for (old, new) in world.agents().zip(game.world.agents()) {
        let has_jumped = game.events.contains(&Event::Relocated(old.id));
        assert_eq!(has_jumped, old.position != new.position);
        assert!(!has_jumped || old.position.distance(at) < 0.55);
    }
    game.finish(30.0, |_| {});
}

#[test]
fn bodies_that_grow_are_spread_out_and_those_at_a_zone_that_moves_follow_it() {
    let (mut scenario, world) = under_way();
    let mut game = Game { world, ..Game::new(&scenario) };
    game.finish(30.0, |_| {});
    scenario.profiles[0].radius = fx(0.5);
    scenario.zones[0].outline = rect(0.0, 0.0, 7.0, 10.0);
    let (mut game, changes) = patched(&game.world, &scenario);
    assert!(changes.iter().any(|change| change.contains("was moved")), "{changes:?}");
    game.finish(60.0, |_| {});
    assert!(game.world.agents().all(|agent| agent.radius == 0.5 && agent.position.x < 9));
}

#[test]
fn what_commands_changed_outlives_a_patch() {
    let (mut scenario, _) = under_way();
    let doors = [("used", 1.0), ("unused", 2.0)];
    scenario.doors = doors.map(|(name, y)| Door::new(name, xy(20.0, y), xy(21.0, y))).into();
    let mut world = World::new(&scenario).unwrap();
    let mut researched = scenario.profiles[0].clone();
    researched.speed = fx(5.0)..=fx(5.0);
    let actions = [
        Action::ChangeProfile { id: ProfileId(0), profile: researched.into() },
        Action::AddProfile { profile: Profile::new("hero", fx(0.25), fx(2.0)).into() },
        Action::SetProfile { agents: ids(0..1), profile: ProfileId(1) },
        Action::CloseDoor { door: DoorId(0) },
        Action::OpenDoor { door: DoorId(0) },
    ];
    world.step(&actions.map(Command::from));

    (scenario.profiles[0].speed, scenario.profiles[0].priority) = (fx(1.0)..=fx(1.0), 9);
    scenario.add_profile(Profile::new("ogre", fx(1.0), fx(1.0)));
    scenario.doors.iter_mut().for_each(|door| door.open = false);
    let (game, _) = patched(&world, &scenario);
    assert_eq!((game.agent(1).speed, game.world.profiles()[0].priority), (fx(5.0), 9));
    assert_eq!(
        [game.world.find_profile("hero"), Some(game.agent(0).profile)],
        [Some(ProfileId(2)); 2]
    );
    assert_eq!([0, 1].map(|id| game.world.is_open(DoorId(id))), [Some(true), Some(false)]);
}

#[test]
fn what_cannot_be_carried_over_is_named() {
    let (scenario, mut world) = under_way();
    let error = |world: &World, patch: fn(&mut Scenario)| {
        let mut scenario = scenario.clone();
        scenario.schedule.clear();
        patch(&mut scenario);
        world.carry_over(&scenario).err()
    };
    let text = |patch| error(&world, patch).unwrap().to_string();
    assert_eq!(text(|it| it.zones.clear()), "zone `camp` is gone, but agent 0 needs it");
    assert_eq!(
        text(|it| it.profiles[0].name.push('2')),
        "profile `default` is gone, but agent 0 needs it"
    );
    assert_eq!(text(|it| it.tick_rate = 60), "`tick_rate` cannot change during a game");
    let cell = |it: &mut Scenario| it.map = Map::new([Polygon::new(rect(0.0, 0.0, 1.0, 1.0))]);
    assert!(matches!(error(&world, cell), Some(CarryOverError::NoRoom(_))));

    // Once no order leads there, the zone can go.
    world.step(&[Action::Stop { agents: ids(0..10) }.into()]);
    let bare = Scenario::new(scenario.map.clone());
    let changes = world.carry_over(&bare).unwrap().changes;
    assert!(changes.contains(&Change::Removed(ScenarioItem::Zone("camp".into()))));
}
