use lockstride::{Action, Goal, OnArrival, Profile, Spawn, Zone};

use super::*;

fn open_ground(spawns: impl IntoIterator<Item = Spawn>) -> Game {
    let mut scenario = Scenario::default();
    spawns.into_iter().for_each(|spawn| scenario.at_tick(0, spawn));
    Game::new(&scenario)
}

#[test]
fn a_lone_agent_walks_at_its_speed_and_stops_on_its_goal_at_any_tick_rate() {
    for rate in [10, 30, 47, 120] {
        let mut scenario = Scenario::default();
        scenario.tick_rate = rate;
        scenario.at_tick(0, Spawn::at(Vec2::ZERO).goal(xy(-6.0, 8.0)).speed(fx(2.0)).tag(99));
        let mut game = Game::new(&scenario);
        let seconds = game.finish(6.0, |_| {});
        assert!((seconds - 9.5 / 2.0).abs() < 0.11, "{seconds} s at {rate} Hz");
        game.run(1.0);
        assert!(
            game.distance(0, -6.0, 8.0) < 0.003
                && game.agent(0).facing.distance(xy(-0.6, 0.8)) < 0.01
        );
        assert_eq!(
            (game.agent(0).velocity, game.agent(0).tag, game.count(&Event::Arrived(AgentId(0)))),
            (Vec2::ZERO, 99, 1)
        );
    }
}

#[test]
fn zones_tell_of_entering_and_leaving_and_ids_are_not_used_again() {
    let mut scenario = Scenario::default();
    let [hall, exit] = [rect(2.0, -1.0, 4.0, 1.0), rect(6.0, -1.0, 7.0, 1.0)]
        .map(|outline| scenario.add_zone(Zone::new("", outline)));
    scenario.at_tick(0, Spawn::at(Vec2::ZERO).goal(exit).on_arrival(OnArrival::Leave));
    let mut game = Game::new(&scenario);
    game.finish(6.0, |_| {});
    let id = AgentId(0);
    let [Event::Spawned(_), ref middle @ .., Event::Left(last)] = game.events[..] else {
        panic!("{:?}", game.events)
    };
    assert_eq!(
        middle,
        [
            Event::EnteredZone(id, hall),
            Event::LeftZone(id, hall),
            Event::EnteredZone(id, exit),
            Event::Arrived(id),
            Event::LeftZone(id, exit)
        ]
    );
    assert!(last.position.x >= 6 && last.position.x < 6.05);
    game.order(Spawn::at(Vec2::ZERO));
    assert_eq!(game.world.agents().map(|agent| agent.id).collect::<Vec<_>>(), ids(1..2));
}

#[test]
fn queued_goals_are_visited_in_turn_and_a_move_clears_them() {
    let mut game = open_ground([Spawn::at(Vec2::ZERO)]);
    let queue = |x, y| {
        Action::Queue { agents: ids(0..1), goal: xy(x, y).into(), on_arrival: OnArrival::Stay }
            .into()
    };
    game.step(&[queue(4.0, 0.0), queue(4.0, 4.0), queue(0.0, 4.0)]);
    let mut passed = Vec::new();
    game.finish(12.0, |world| {
        passed.extend(world.report().events.iter().map(|_| world.agents().next().unwrap().position))
    });
    assert_eq!(passed.len(), 3);
    assert!(
        passed
            .iter()
            .zip([xy(4.0, 0.0), xy(4.0, 4.0), xy(0.0, 4.0)])
            .all(|(at, goal)| at.distance(goal) <= 0.5)
    );
    game.step(&[queue(9.0, 9.0), queue(9.0, -9.0), Command::move_to(ids(0..1), Vec2::ZERO)]);
    game.finish(4.0, |_| {});
    assert_eq!(
        (game.count(&Event::PassedWaypoint(AgentId(0))), game.count(&Event::Arrived(AgentId(0)))),
        (2, 2)
    );
}

#[test]
fn a_crowd_on_patrol_keeps_going_round() {
    let mut game = open_ground([Spawn::at(Vec2::ZERO).count(30)]);
    game.order(Action::Patrol {
        agents: ids(0..30),
        goals: vec![xy(10.0, 0.0).into(), xy(10.0, 10.0).into(), Goal::Point(Vec2::ZERO)],
    });
    game.run(60.0);
    // Alone, a round of three takes 23 s.
    assert!((0..30).all(|id| (6..=9).contains(&game.count(&Event::PassedWaypoint(AgentId(id))))));
}

#[test]
fn followers_keep_up_through_a_door_and_stop_when_the_leader_is_gone() {
    let mut scenario = two_rooms(1.0, 0.5);
    scenario.at_tick(0, Spawn::at(xy(3.0, 1.0)).goal(xy(14.0, 1.0)).speed(fx(1.0)));
    scenario.at_tick(0, Spawn::at(xy(1.0, 2.0)).count(3));
    scenario.at_tick(1, Action::Follow { agents: ids(1..4), leader: AgentId(0) });
    let mut game = Game::new(&scenario);
    let lag = |world: &World| {
        world
            .agents()
            .map(|agent| agent.position.distance(world.agents().next().unwrap().position))
            .max()
            .unwrap()
    };
    game.watch(20.0, |world| assert!(lag(world) < 3.5));
    assert!(game.distance(0, 14.0, 1.0) < 0.5 && lag(&game.world) < 1.6);
    assert!(
        game.world
            .agents()
            .all(|agent| agent.velocity == Vec2::ZERO && agent.state == AgentState::Arrived)
    );
    game.order(Action::Remove { agents: ids(0..1) });
    assert!(game.world.agents().all(|agent| agent.state == AgentState::Idle));
}

#[test]
fn a_formation_keeps_its_shape_at_the_pace_of_its_slowest_and_forms_again_behind_a_door() {
    let mut scenario = two_rooms(1.2, 0.5);
    let slots: Vec<Vec2> = (0..9).map(|index| Vec2::new(index % 3 - 1, index / 3 - 1)).collect();
    for (index, &slot) in slots.iter().enumerate() {
        scenario.at_tick(0, Spawn::at(slot + xy(2.0, 2.0)).speed(fx(1.0 + index as f64 / 4.0)));
    }
    let mut game = Game::new(&scenario);
    let distortion = |world: &World| {
        let middle = world.agent(AgentId(4)).unwrap().position;
        world
            .agents()
            .zip(&slots)
            .map(|(agent, &slot)| agent.position.distance(middle + slot))
            .max()
            .unwrap()
    };
    game.order(Action::Formation { agents: ids(0..9), to: xy(2.0, 8.0) });
    assert!(game.finish(8.0, |world| assert!(distortion(world) < 0.3)) > 5.0);
    game.order(Action::Formation { agents: ids(0..9), to: xy(15.0, 2.0) });
    game.run(35.0);
    assert!(
        (0..9)
            .all(|id| game.agent(id).position.distance(xy(15.0, 2.0) + slots[id as usize]) <= 0.5)
    );
}

#[test]
fn a_driven_agent_goes_as_told_parts_the_idle_and_slides_along_a_wall() {
    let mut scenario = two_rooms(1.0, 1.0);
    [xy(1.0, 1.0), xy(3.0, 1.0)].into_iter().for_each(|at| scenario.at_tick(0, Spawn::at(at)));
    let mut game = Game::new(&scenario);
    game.order(Action::Drive { agent: AgentId(0), velocity: xy(2.0, 0.0) });
    assert!(game.agent(0).velocity.distance(xy(2.0, 0.0)) < 0.002);
    game.run(3.0);
    assert!(game.agent(0).position.x > 6 && game.distance(1, 3.0, 1.0) < 0.05);
    game.order(Action::Drive { agent: AgentId(0), velocity: xy(0.5, -2.0) });
    game.run(1.5);
    assert!(game.agent(0).velocity.distance(xy(0.5, 0.0)) < 0.01);
}

#[test]
fn who_holds_a_door_blocks_it_and_who_is_stopped_there_does_not() {
    let mut scenario = two_rooms(0.8, 0.4);
    scenario.at_tick(0, Spawn::at(xy(10.2, 5.0)));
    scenario.at_tick(0, Action::Hold { agents: ids(0..1) });
    scenario.at_tick(0, Spawn::at(xy(7.0, 5.0)).count(4).goal(xy(15.0, 5.0)));
    let mut game = Game::new(&scenario);
    game.run(20.0);
    assert!(game.distance(0, 10.2, 5.0) == 0.0 && (1..5).all(|id| game.agent(id).position.x < 10));
    game.order(Action::Stop { agents: ids(0..1) });
    game.finish(30.0, |_| {});
}

#[test]
fn limits_on_acceleration_and_turning_hold_and_the_agent_still_arrives() {
    let mut scenario = Scenario::default();
    scenario.profiles[0] = Profile::new("tank", fx(1.0), fx(6.0));
    (scenario.profiles[0].acceleration, scenario.profiles[0].turn_rate) =
        (Some(fx(3.0)), Some(fx(60.0)));
    scenario.at_tick(0, Spawn::at(Vec2::ZERO).goal(xy(60.0, 0.0)));
    scenario.at_tick(120, Command::move_to(ids(0..1), xy(15.0, 3.0)));
    let mut game = Game::new(&scenario);
    let (mut before, mut top) = (game.agent(0), Fx::ZERO);
    game.finish(20.0, |world| {
        let now = world.agents().next().unwrap();
        assert!((now.velocity.length() - before.velocity.length()).abs() * 30 < 3.05);
        assert!((now.facing.angle() - before.facing.angle()).degrees().abs() * 30 < 60.5);
        assert!(now.velocity.cross(now.facing).abs() < 0.01);
        (before, top) = (now, top.max(now.velocity.length()));
    });
    game.run(3.0);
    assert!(
        top > 5.99 && game.distance(0, 15.0, 3.0) < 0.2 && game.agent(0).velocity == Vec2::ZERO
    );
}

#[test]
fn the_lower_priority_gives_way_and_masked_layers_pass_through() {
    let swerves = |change: fn(&mut Profile, &mut Profile)| {
        let mut scenario = Scenario::default();
        let mut second = Profile::default();
        change(&mut scenario.profiles[0], &mut second);
        let second = scenario.add_profile(second);
        scenario.at_tick(0, Spawn::at(xy(-5.0, 0.0)).goal(xy(5.0, 0.0)));
        scenario.at_tick(0, Spawn::at(xy(5.0, 0.0)).goal(xy(-5.0, 0.0)).profile(second));
        let mut most = [Fx::ZERO; 2];
        Game::new(&scenario).finish(9.0, |world| {
            world
                .agents()
                .zip(&mut most)
                .for_each(|(agent, most)| *most = agent.position.y.abs().max(*most))
        });
        most.map(|most| (most.to_num::<f64>() * 4.0).round() / 4.0)
    };
    assert_eq!(swerves(|_, _| {}), [0.25, 0.25]);
    assert_eq!(swerves(|first, _| first.priority = 1), [0.0, 0.5]);
    assert_eq!(
        swerves(|first, second| (first.mask, second.layers, second.mask) = (1, 2, 2)),
        [0.0, 0.0]
    );
}
