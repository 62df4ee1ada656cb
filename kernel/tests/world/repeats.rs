use lockstride::{Action, Goal, ObstacleId, OnArrival, Place, PlayerId, Spawn};

use super::*;

#[test]
fn the_same_order_again_leaves_every_hash_as_it_was() {
    let mut scenario = rts(choke(1.0));
    scenario.at_tick(0, Spawn::at(xy(25.0, 20.0)).count(5));
    scenario.at_tick(0, Spawn::at(xy(42.0, 20.0)).count(3).goal(xy(5.0, 20.0)));
    let (agents, far) = (ids(0..5), xy(50.0, 20.0));
    let orders: [Command; 9] = [
        Command::move_to(agents.clone(), far),
        Command::approach(agents.clone(), AgentId(6), fx(0.3)),
        Action::Follow { agents: agents.clone(), leader: AgentId(6) }.into(),
        Action::Formation { agents: agents.clone(), to: far }.into(),
        Action::FormationFacing { agents: agents.clone(), to: far, facing: xy(0.0, 1.0) }.into(),
        Action::Patrol { agents: agents.clone(), goals: vec![xy(20.0, 20.0).into()] }.into(),
        Action::Patrol { agents: agents.clone(), goals: vec![xy(20.0, 20.0).into(), far.into()] }
            .into(),
        Action::Stop { agents: agents.clone() }.into(),
        Action::Hold { agents }.into(),
    ];
    for order in orders {
        let mut once = World::new(&scenario).unwrap();
        let order = [order];
        once.step(&order);
        let mut often = once.clone();
        for _ in 0..400 {
            assert_eq!(often.step(&order).hash, once.step(&[]).hash, "{order:?}");
        }
    }
}

#[test]
fn goals_that_jitter_do_not_lock_a_passage() {
    let mut scenario = rts(choke(1.2));
    scenario.at_tick(0, Spawn::at(xy(25.0, 20.0)).count(4));
    scenario.at_tick(0, Spawn::at(xy(41.0, 20.0)).count(4));
    let mut game = Game::new(&scenario);
    for round in 0..60 {
        let y = 20.0 + f64::from(round % 3) / 4.0;
        game.step(&[
            Command::move_to(ids(0..4), xy(60.0, y)),
            Command::move_to(ids(4..8), xy(6.0, y)),
        ]);
        game.run(0.5);
    }
    assert!(game.world.agents().all(|agent| (agent.position.x > 50) == (agent.id.0 < 4)));
}

#[test]
fn agents_walk_on_while_planning_is_starved() {
    let mut scenario = rts(field_with(&[[50.0, 5.0, 52.0, 35.0]]));
    scenario.search_budget = Some(40);
    scenario.at_tick(0, Spawn::at(xy(10.0, 20.0)).count(30).goal(xy(70.0, 20.0)));
    let mut game = Game::new(&scenario);
    game.run(2.0);
    assert_eq!(game.world.backlog(), Default::default());
    game.order(Command::move_to(ids(0..30), xy(56.0, 6.0)));
    game.order(Command::move_to(ids(0..30), xy(56.0, 34.0)));
    let backlog = game.world.backlog();
    assert!(backlog.standing == 0 && backlog.walking > 20, "{backlog:?}");
    game.watch(0.5, |world| assert!(world.agents().all(|agent| agent.velocity.length() > 2)));
    game.finish(30.0, |_| {});
    assert!((0..30).all(|id| game.distance(id, 56.0, 34.0) < 5.0));
}

#[test]
fn a_goal_that_moves_a_little_mends_the_route_with_no_budget() {
    let mut scenario = rts(field_with(&[[50.0, 5.0, 52.0, 35.0]]));
    scenario.search_budget = Some(1);
    scenario.at_tick(0, Spawn::at(xy(10.0, 20.0)).count(2).goal(xy(70.0, 20.0)));
    let mut game = Game::new(&scenario);
    game.run(1.0);
    game.order(Command::move_to(ids(0..2), xy(71.0, 21.0)));
    assert!(ids(0..2).into_iter().all(|id| game.world.route(id).last() == Some(xy(71.0, 21.0))));
}

#[test]
fn a_horde_sets_out_at_once_after_a_target_that_moves() {
    let pillars = (0..36).map(|n| (f64::from(n / 4) * 8.0 + 6.0, f64::from(n % 4) * 9.0 + 4.0));
    let mut scenario =
        rts(field_with(&pillars.map(|(x, y)| [x, y, x + 3.0, y + 5.0]).collect::<Vec<_>>()));
    scenario.search_budget = Some(1000);
    scenario.at_tick(0, Spawn::at(xy(78.0, 2.0)).goal(xy(78.0, 38.0)));
    scenario.at_tick(0, Spawn::new(Place::Anywhere).count(400));
    let mut world = World::new(&scenario).unwrap();
    world.step(&[Command::approach(ids(1..401), AgentId(0), fx(0.3))]);
    assert!(world.backlog().standing > 200);
    (0..12).for_each(|_| _ = world.step(&[]));
    assert_eq!(world.backlog().standing, 0);
}

#[test]
fn a_patrol_passes_a_goal_that_has_been_built_over() {
    let mut scenario = rts(Map::default());
    scenario.at_tick(0, Spawn::at(Vec2::ZERO).count(3));
    scenario.at_tick(
        0,
        Action::AddObstacle { id: ObstacleId(0), outline: rect(10.0, -3.0, 16.0, 3.0) },
    );
    let mut game = Game::new(&scenario);
    game.order(Action::Patrol {
        agents: ids(0..3),
        goals: vec![xy(13.0, 0.0).into(), Vec2::ZERO.into()],
    });
    game.run(20.0);
    assert!(ids(0..3).into_iter().all(|id| game.count(&Event::PassedWaypoint(id)) >= 6));
}

#[test]
fn those_sent_into_a_building_stop_at_the_side_that_they_come_from() {
    let mut scenario = rts(field_with(&[[35.0, 15.0, 45.0, 25.0]]));
    let zone = scenario.add_zone(lockstride::Zone::new("", rect(38.0, 18.0, 42.0, 22.0)));
    let sides = [(-1.0, 0.0), (1.0, 0.0), (0.0, -1.0), (0.0, 1.0)];
    for (x, y) in sides {
        scenario.at_tick(0, Spawn::at(xy(40.0 + 15.0 * x, 20.0 + 15.0 * y)));
    }
    for goal in [Goal::Point(xy(39.5, 20.0)), Goal::Zone(zone)] {
        let mut game = Game::new(&scenario);
        game.order(Action::Move { agents: ids(0..4), goal, on_arrival: OnArrival::Stay });
        game.run(4.0);
        for (id, (x, y)) in (0..).zip(sides) {
            assert!(
                game.distance(id, 40.0 + 5.4 * x, 20.0 + 5.4 * y) < 2.5,
                "{:?}",
                game.agent(id)
            );
        }
    }
}

#[test]
fn a_spawned_agent_is_traced_to_its_command() {
    let mut scenario = rts(field_with(&[]));
    scenario.at_tick(1, Spawn::at(xy(5.0, 5.0)));
    let mut world = World::new(&scenario).unwrap();
    let train =
        |x, player| Command::from(Spawn::at(xy(x, 9.0)).count(2)).by(PlayerId(player)).numbered(7);
    let report = world.step(&[train(9.0, 2), train(-50.0, 0), train(20.0, 1)]);
    let source = |id| {
        report.spawn_of(AgentId(id)).map(|it| (it.is_scheduled, it.index, it.player.0, it.sequence))
    };
    let (first, second) = (Some((false, 2, 1, 7)), Some((false, 0, 2, 7)));
    assert_eq!(
        [0, 1, 2, 3, 4, 5].map(source),
        [Some((true, 0, 0, 0)), first, first, second, second, None]
    );
    assert_eq!(world.step(&[]).spawn_of(AgentId(1)), None);
}
