use lockstride::{Action, Door, ObstacleId, Place, Profile, Spawn, Zone};

use super::*;

#[test]
fn a_spawn_on_a_taken_place_gets_the_nearest_free_one() {
    let mut scenario = two_rooms(1.0, 0.2);
    scenario.at_tick(0, Spawn::at(xy(5.0, 5.0)).count(100));
    scenario.at_tick(0, Spawn::at(xy(-0.3, 1.0)));
    let mut game = Game::new(&scenario);
    game.step(&[]);
    assert!(game.distance(0, 5.0, 5.0) == 0.0 && (game.distance(1, 5.0, 5.0) - 0.5).abs() < 0.01);
    assert!(
        (0..100).all(|id| game.distance(id, 5.0, 5.0) < 3.0)
            && game.distance(100, 0.25, 1.0) < 0.01
    );
}

#[test]
fn drawn_places_can_reach_the_goal_and_fill_a_zone_beyond_what_chance_would() {
    let mut scenario = two_rooms(0.3, 1.0);
    let pen = scenario.add_zone(Zone::new("", rect(0.0, 0.0, 10.0, 10.0)));
    scenario.at_tick(0, Spawn::new(Place::Anywhere).count(40).goal(xy(15.0, 5.0)));
    scenario.at_tick(0, Spawn::new(Place::Zone(pen)).count(400));
    let mut game = Game::new(&scenario);
    game.step(&[]);
    assert!(game.world.agents().all(|agent| (agent.position.x > 11) == (agent.id.0 < 40)));
}

#[test]
fn nobody_tunnels_through_a_thin_wall_or_a_body_at_two_metres_a_tick() {
    let mut scenario = Scenario::new(Map::new([
        Polygon::new(rect(0.0, 0.0, 40.0, 10.0)).with_hole(rect(20.0, -1.0, 20.01, 11.0))
    ]));
    (scenario.tick_rate, scenario.profiles[0]) = (10, Profile::new("", fx(0.1), fx(20.0)));
    [xy(1.0, 2.0), xy(1.0, 7.0), xy(18.0, 7.0)]
        .into_iter()
        .for_each(|at| scenario.at_tick(0, Spawn::at(at)));
    let mut game = Game::new(&scenario);
    game.step(
        &[(0, 24.0), (1, 24.0), (2, -24.0)].map(|(id, speed)| {
            Action::Drive { agent: AgentId(id), velocity: xy(speed, 0.0) }.into()
        }),
    );
    let mut nearest = Fx::MAX;
    game.watch(0.4, |world| {
        nearest = nearest.min(
            world.agent(AgentId(2)).unwrap().position.x
                - world.agent(AgentId(1)).unwrap().position.x,
        )
    });
    assert!(nearest > -0.2 && nearest < 0.25, "{nearest}");
    game.run(2.0);
    assert!(game.distance(0, 19.9, 2.0) < 0.01);
}

#[test]
fn the_smallest_and_the_largest_the_slow_and_the_fast_cross_one_field() {
    for rate in [10, 120] {
        let mut scenario = Scenario::default();
        scenario.tick_rate = rate;
        for (index, (radius, speed, count)) in
            [(0.1, 3.0, 12), (4.0, 3.0, 2), (0.5, 20.0, 6), (1.5, 8.0, 3)].into_iter().enumerate()
        {
            let profile = scenario.add_profile(Profile::new("", fx(radius), fx(speed)));
            let start = xy(7.0 * speed, 0.0)
                .rotated(lockstride::Angle::from_degrees(fx(90.0 * index as f64)));
            scenario.at_tick(0, Spawn::at(start).goal(-start).profile(profile).count(count));
        }
        Game::new(&scenario).finish(35.0, |_| {});
    }
}

#[test]
fn a_body_that_grows_in_a_crowd_makes_room_without_a_jump() {
    let mut scenario = Scenario::default();
    scenario.at_tick(0, Spawn::at(Vec2::ZERO).count(40));
    let mut game = Game::new(&scenario);
    game.order(Action::SetRadius { agents: ids(0..1), radius: fx(0.8) });
    game.run(2.0);
    assert!((1..40).all(|id| game.agent(id).position.distance(game.agent(0).position) > 0.95));
    assert_eq!(game.count(&Event::Relocated(AgentId(0))), 0);
    game.finish(10.0, |_| {});
}

#[test]
fn a_building_moves_those_under_it_and_walkers_go_round_until_it_is_gone() {
    let mut scenario = Scenario::default();
    [xy(5.0, 0.5), xy(3.9, -1.0)].into_iter().for_each(|at| scenario.at_tick(0, Spawn::at(at)));
    scenario.at_tick(0, Spawn::at(Vec2::ZERO).goal(xy(10.0, 0.0)));
    let mut game = Game::new(&scenario);
    game.order(Action::AddObstacle { id: ObstacleId(7), outline: rect(4.0, -3.0, 7.0, 4.0) });
    assert_eq!([0, 1].map(|id| game.count(&Event::Relocated(AgentId(id)))), [1, 0]);
    assert!(game.distance(0, 3.75, 0.5) < 0.02);
    let detour = game.finish(12.0, |_| {});
    game.step(&[
        Action::RemoveObstacle { id: ObstacleId(7) }.into(),
        Command::move_to(ids(2..3), xy(0.5, 2.0)),
    ]);
    assert!(detour > 8.5 && game.finish(12.0, |_| {}) < 7.2);
}

#[test]
fn a_door_that_shuts_on_a_body_puts_it_on_one_side() {
    let mut scenario = two_rooms(1.0, 1.0);
    let door = scenario.add_door(Door::new("", xy(10.5, 4.0), xy(10.5, 6.0)));
    scenario.at_tick(0, Spawn::at(xy(10.5, 5.0)));
    let mut game = Game::new(&scenario);
    game.order(Action::CloseDoor { door });
    game.run(2.5);
    assert!(
        (0.24..1.0).contains(&game.distance(0, 10.5, 5.0))
            && game.world.is_open(door) == Some(false)
    );
}

#[test]
fn a_teleported_agent_keeps_its_order_and_a_new_profile_brings_its_radius_and_speed() {
    let mut scenario = two_rooms(1.5, 1.0);
    let giant = scenario.add_profile(Profile::new("", fx(0.5), fx(5.0)));
    scenario.at_tick(0, Spawn::at(xy(2.0, 2.0)).goal(xy(8.0, 2.0)));
    let mut game = Game::new(&scenario);
    game.step(&[
        Action::Teleport { agent: AgentId(0), to: xy(18.0, 8.0) }.into(),
        Action::SetProfile { agents: ids(0..1), profile: giant }.into(),
    ]);
    assert!(game.distance(0, 18.0, 8.0) < 0.2 && game.agent(0).radius == 0.5);
    game.finish(3.0, |_| {});
}

#[test]
fn a_crowd_on_another_layer_changes_no_step_of_those_who_ignore_it() {
    for seed in 0..4 {
        let tracks = |with_others: bool| {
            let mut scenario = two_rooms(1.2, 4.0);
            // Traffic counts the bodies of every layer.
            (scenario.seed, scenario.profiles[0].traffic) = (seed, Some(false));
            let mut other = scenario.profiles[0].clone();
            (scenario.profiles[0].mask, other.layers, other.mask) = (1, 2, 2);
            other.name = "other".into();
            let other = scenario.add_profile(other);
            for (from, to) in [(5.0, 19.0), (19.0, 5.0)] {
                scenario.at_tick(0, Spawn::at(xy(from, 5.0)).count(15).goal(xy(to, 5.0)));
            }
            for (from, to) in [(5.0, 19.0), (19.0, 5.0)].into_iter().filter(|_| with_others) {
                let crowd = Spawn::at(xy(from, 5.0)).count(60).profile(other);
                scenario.at_tick(0, crowd.goal(xy(to, 2.0)));
            }
            scenario.search_budget = Some(1_000_000);
            let mut world = World::new(&scenario).unwrap();
            Vec::from_iter((0..900).map(|_| {
                world.step(&[]);
                Vec::from_iter(world.agents().take(30).map(|agent| agent.position))
            }))
        };
        let first = tracks(false).iter().zip(tracks(true)).position(|(alone, not)| *alone != not);
        assert_eq!(first, None, "seed {seed}");
    }
}
