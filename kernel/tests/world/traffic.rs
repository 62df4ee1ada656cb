use lockstride::diagnostics::state_bytes;
use lockstride::{Action, Model, Navigation, ObstacleId, OnArrival, Place, Spawn, Zone};

use super::*;

/// Sends `count` agents from one box to leave in another.
fn send(scenario: &mut Scenario, count: u32, from: [f64; 4], to: [f64; 4]) {
    let [from, to] =
        [from, to].map(|[x0, y0, x1, y1]| scenario.add_zone(Zone::new("", rect(x0, y0, x1, y1))));
    let spawn = Spawn::new(Place::Zone(from)).count(count);
    scenario.at_tick(0, spawn.goal(to).on_arrival(OnArrival::Leave));
}

fn without_traffic(scenario: &Scenario) -> Scenario {
    let mut scenario = scenario.clone();
    scenario.profiles[0].traffic = Some(false);
    scenario
}

/// The ticks until all are there. The invariants are not checked, which would take too long.
fn ticks_to_finish(scenario: &Scenario, mut look: impl FnMut(&World)) -> f64 {
    let mut world = World::new(scenario).unwrap();
    while !world.is_finished() && world.tick() < 4000 {
        world.step(&[]);
        look(&world);
    }
    world.tick().into()
}

/// A wall with a gap of 2 m on the short way, at y = 10, and one of 4 m at y = 24.
fn wall_with_two_gaps() -> Scenario {
    let walls = [[40.0, -1.0, 40.2, 9.0], [40.0, 11.0, 40.2, 22.0], [40.0, 26.0, 40.2, 41.0]];
    rts(field_with(&walls))
}

fn two_gaps(count: u32) -> Scenario {
    let mut scenario = wall_with_two_gaps();
    send(&mut scenario, count, [10.0, 2.0, 30.0, 18.0], [76.0, 5.0, 80.0, 15.0]);
    scenario
}

/// Adds to `counts` the agents that have just come through each of those gaps.
fn count_gaps(counts: &mut [u32; 2], world: &World) {
    for Agent { position, velocity, .. } in world.agents() {
        let has_passed = position.x >= 40.5 && position.x - velocity.x / 24 < 40.5;
        counts[usize::from(position.y > 16)] += u32::from(has_passed);
    }
}

#[test]
fn a_crowd_shares_itself_between_two_gaps_with_every_navigation_and_model() {
    for (seed, (navigation, model)) in (0..).zip([
        (Navigation::Mesh, Model::Orca),
        (Navigation::Field, Model::Orca),
        (Navigation::Roadmap, Model::Orca),
        (Navigation::Mesh, Model::Forces),
        (Navigation::Mesh, Model::LeastEffort),
    ]) {
        let (mut scenario, mut counts) = (two_gaps(200), [0; 2]);
        (scenario.seed, scenario.profiles[0].navigation) = (seed, navigation);
        scenario.profiles[0].model = model;
        let with = ticks_to_finish(&scenario, |world| count_gaps(&mut counts, world));
        let without = ticks_to_finish(&without_traffic(&scenario), |_| {});
        assert!(counts.iter().all(|&count| count >= 50), "{navigation:?}, {model:?}: {counts:?}");
        assert!(with < 0.8 * without, "{navigation:?}, {model:?}: {with} against {without}");
    }
}

#[test]
fn agents_with_a_goal_each_take_the_other_gap_too() {
    let mut scenario = wall_with_two_gaps();
    for (x, y) in (0..196).map(|index| (f64::from(index / 14), f64::from(index % 14))) {
        scenario
            .at_tick(0, Spawn::at(xy(15.0 + x, 3.0 + y)).goal(xy(58.0 + 1.5 * x, 1.0 + 1.5 * y)));
    }
    let mut counts = [0; 2];
    ticks_to_finish(&scenario, |world| count_gaps(&mut counts, world));
    assert!(counts.iter().all(|&count| count >= 40), "{counts:?}");
}

#[test]
fn nobody_takes_a_detour_that_is_longer_than_the_wait() {
    let mut scenario = rts(field_with(&[[40.0, -1.0, 41.0, 2.0], [40.0, 5.0, 41.0, 37.0]]));
    send(&mut scenario, 40, [25.0, 0.0, 35.0, 8.0], [50.0, 0.0, 52.0, 8.0]);
    ticks_to_finish(&scenario, |world| assert!(world.agents().all(|agent| agent.position.y < 20)));
}

#[test]
fn a_crowd_is_not_led_to_a_gap_that_is_held() {
    let mut scenario = two_gaps(120);
    for y in [22.6, 23.55, 24.45, 25.4] {
        scenario.at_tick(0, Spawn::at(xy(40.1, y)));
    }
    scenario.at_tick(0, Action::Hold { agents: ids(120..124) });
    let [with, without] =
        [&scenario, &without_traffic(&scenario)].map(|scenario| ticks_to_finish(scenario, |_| {}));
    assert!(with < 1.15 * without, "{with} against {without}");
}

#[test]
fn a_guard_beside_a_gap_does_not_keep_the_crowd_from_it() {
    let (mut scenario, mut counts) = (two_gaps(200), [0; 2]);
    scenario.at_tick(0, Spawn::at(xy(40.1, 25.5)));
    scenario.at_tick(0, Action::Hold { agents: ids(200..201) });
    ticks_to_finish(&scenario, |world| count_gaps(&mut counts, world));
    assert!(counts[1] >= 50, "{counts:?}");
}

#[test]
fn a_world_that_is_built_on_routes_its_traffic_as_a_restored_one_does() {
    // Enough walls for a mesh of many tiles, most of which each building leaves alone.
    let pillar = |index: u32| {
        let (x, y) = (f64::from(index % 12) * 6.0 + 6.3, f64::from(index / 12) * 7.0 + 4.4);
        [x, y, x + 1.0, y + 1.5]
    };
    let walls: Vec<_> = (0..60).map(pillar).chain([[40.0, 3.0, 41.0, 36.0]]).collect();
    let mut scenario = rts(field_with(&walls));
    send(&mut scenario, 150, [14.0, 2.0, 34.0, 16.0], [77.0, 5.0, 80.0, 15.0]);
    let mut world = World::new(&scenario).unwrap();
    for index in 0..8_u32 {
        let (x, y) = (44.0 + 3.0 * f64::from(index), 2.0 + 4.0 * f64::from(index));
        let (id, outline) = (ObstacleId(index.into()), rect(x, y, x + 2.0, y + 5.0));
        world.step(&[Action::AddObstacle { id, outline }.into()]);
        let mut restored = World::load(&scenario, &world.save()).unwrap();
        for _ in 0..40 {
            assert_eq!(world.step(&[]).hash, restored.step(&[]).hash, "building {index}");
        }
    }
}

#[test]
fn a_squad_of_twenty_walks_as_if_there_were_no_traffic_though_a_crowd_jams_elsewhere() {
    let mut scenario = two_gaps(150);
    send(&mut scenario, 20, [44.0, 32.0, 50.0, 38.0], [78.0, 32.0, 80.0, 40.0]);
    let mut worlds = [&scenario, &without_traffic(&scenario)].map(|it| World::new(it).unwrap());
    for _ in 0..200 {
        let [with, without] = worlds.each_mut().map(|world| {
            world.step(&[]);
            world.agents().skip(150).collect::<Vec<_>>()
        });
        assert_eq!(with, without);
    }
    assert!(worlds[0].agents().ne(worlds[1].agents()), "the crowd took no notice either");
}

#[test]
fn crowds_that_meet_pass_each_other_on_the_right() {
    for (seed, width) in [(0, 10.0), (1, 14.0), (2, 40.0)] {
        let mut scenario = rts(Map::new([Polygon::new(rect(0.0, 0.0, 100.0, width))]));
        let (low, high) = (width / 2.0 - 5.0, width / 2.0 + 5.0);
        scenario.seed = seed;
        send(&mut scenario, 150, [5.0, low, 30.0, high], [98.0, 0.0, 100.0, width]);
        send(&mut scenario, 150, [70.0, low, 95.0, high], [0.0, 0.0, 2.0, width]);
        let mut sides = [0; 2];
        let with = ticks_to_finish(&scenario, |world| {
            for agent in world.agents().filter(|agent| (agent.position.x - fx(50.0)).abs() < 1) {
                sides[usize::from((agent.id.0 < 150) == (agent.position.y < width / 2.0))] += 1;
            }
        });
        let without = ticks_to_finish(&without_traffic(&scenario), |_| {});
        assert!(sides[1] > 9 * sides[0], "{width} m: {sides:?}");
        assert!(with < 0.9 * without, "{width} m: {with} against {without}");
    }
}

#[test]
fn a_restored_world_remembers_the_traffic_and_a_world_at_rest_does_not_change() {
    let mut scenario = wall_with_two_gaps();
    scenario.at_tick(0, Spawn::at(xy(25.0, 10.0)).count(80).goal(xy(68.0, 10.0)));
    scenario.at_tick(0, Spawn::at(xy(60.0, 14.0)).count(30).goal(xy(8.0, 10.0)));
    let (mut game, plain) =
        (Game::new(&scenario), World::new(&without_traffic(&scenario)).unwrap());
    game.run(5.0);
    assert!(state_bytes(&game.world) > state_bytes(&plain), "nobody has had advice");
    // The checker steps a restored copy beside the world.
    game.order(Action::AddObstacle { id: ObstacleId(1), outline: rect(44.0, 20.0, 46.0, 24.0) });
    game.finish(60.0, |_| {});
    game.run(10.0);
    let before: Vec<_> = game.world.agents().collect();
    game.run(2.0);
    assert_eq!(game.world.agents().collect::<Vec<_>>(), before);
}

#[test]
fn pedestrians_take_no_notice_of_traffic_unless_told_to() {
    let walk = |traffic| {
        let mut scenario = wall_with_two_gaps();
        scenario.profiles[0] = Profile::pedestrian();
        scenario.profiles[0].traffic = traffic;
        send(&mut scenario, 150, [32.0, 5.0, 39.0, 15.0], [76.0, 5.0, 80.0, 15.0]);
        let mut world = World::new(&scenario).unwrap();
        (0..200).for_each(|_| _ = world.step(&[]));
        world.agents().collect::<Vec<_>>()
    };
    assert!(walk(None) == walk(Some(false)) && walk(None) != walk(Some(true)));
}
