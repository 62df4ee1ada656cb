use lockstride::math::Random;
use lockstride::{Action, AgentOrder, ApproachTarget, Door, ObstacleId, Refusal, Spawn, Zone};

use super::*;

const TARGET: AgentId = AgentId(0);

/// Agent 0 holds at `target`, and `count` others stand round `from`.
fn siege(map: Map, target: Vec2, from: Vec2, count: u32) -> Game {
    let mut scenario = rts(map);
    scenario.at_tick(0, Spawn::at(target));
    scenario.at_tick(0, Action::Hold { agents: vec![TARGET] });
    scenario.at_tick(0, Spawn::at(from).count(count));
    Game::new(&scenario)
}

fn in_range(game: &Game) -> Vec<u32> {
    let arrived = game.world.agents().filter(|agent| agent.state == AgentState::Arrived);
    arrived.map(|agent| agent.id.0).collect()
}

#[test]
fn attackers_fill_the_ring_and_the_rest_wait_still_for_a_place() {
    for seed in 0..6 {
        let from = Random::new(seed, 0, 0, 0).angle().direction() * fx(12.0);
        let mut game = siege(Map::default(), Vec2::ZERO, from, 12);
        game.order(Command::approach(ids(1..13), TARGET, fx(0.3)));
        game.run(10.0);
        let (ring, before) = (in_range(&game), game.world.agents().collect::<Vec<_>>());
        assert!(ring.len() >= 7, "seed {seed}: {ring:?}");
        for &id in &ring {
            let Agent { position, facing, .. } = game.agent(id);
            assert!(game.gap(id, 0) <= 0.306);
            assert!((position + facing * position.length()).length() < 0.01, "it faces away");
        }
        game.run(3.0);
        assert_eq!(game.world.agents().collect::<Vec<_>>(), before, "seed {seed}");
        game.order(Action::Remove { agents: vec![AgentId(ring[0])] });
        game.run(5.0);
        assert_eq!(in_range(&game).len(), ring.len(), "seed {seed}");
    }
}

#[test]
fn events_tell_of_the_range_and_of_the_end_of_the_target() {
    let (mut game, unit) = (siege(Map::default(), Vec2::ZERO, xy(8.0, 0.0), 1), AgentId(1));
    game.order(Command::approach([unit], TARGET, fx(2.0)));
    assert!(matches!(game.world.orders(unit).unwrap().current,
        AgentOrder::Approach { target, range, min_range, .. } if target == TARGET.into() && range == 2 && min_range == 0));
    game.finish(3.0, |_| {});
    game.order(Action::Teleport { agent: TARGET, to: xy(0.0, 9.0) });
    game.finish(3.0, |_| {});
    assert!((1.9..2.006).contains(&game.gap(1, 0)));
    game.order(Action::Remove { agents: vec![TARGET] });
    let (inside, outside) = (Event::InRange(unit), Event::OutOfRange(unit));
    game.events.retain(|event| {
        !matches!(event, Event::Spawned(_) | Event::Relocated(_) | Event::Removed(_))
    });
    assert_eq!(game.events, [inside.clone(), outside, inside, Event::TargetGone(unit)]);
    assert!(matches!(game.world.orders(unit).unwrap().current, AgentOrder::Stop { .. }));
}

#[test]
fn a_dead_target_refuses_the_order_unless_the_dead_are_skipped() {
    let (mut game, unit) = (siege(Map::default(), Vec2::ZERO, xy(8.0, 0.0), 1), AgentId(1));
    let refusals = [
        (ApproachTarget::Agent(AgentId(9)), Refusal::NoAgent(AgentId(9))),
        (ApproachTarget::Obstacle(ObstacleId(4)), Refusal::NoObstacle(ObstacleId(4))),
    ];
    for (target, refusal) in refusals {
        let order = Command::approach([unit], target, fx(1.0));
        game.step(std::slice::from_ref(&order));
        assert_eq!(game.world.report().events, [Event::Refused(order.clone().into(), refusal)]);
        game.step(&[order.skipping_dead()]);
        assert_eq!(game.world.report().events, [Event::TargetGone(unit)]);
    }
}

#[test]
fn a_wall_between_is_not_in_range() {
    let fence = field_with(&[[20.0, 10.0, 20.2, 30.0]]);
    let mut game = siege(fence, xy(21.0, 20.0), xy(19.0, 20.0), 1);
    game.order(Command::approach(ids(1..2), TARGET, fx(4.0)));
    assert!(in_range(&game).is_empty());
    game.finish(10.0, |_| {});
    assert!(game.agent(1).position.x > 20.2 && game.gap(1, 0) <= 4.006);
}

#[test]
fn a_door_that_shuts_between_two_who_stand_ends_the_range() {
    let mut scenario = rts(choke(2.0));
    let door = scenario.add_door(Door::new("", xy(33.0, 19.0), xy(33.0, 21.0)));
    scenario.at_tick(0, Spawn::at(xy(35.0, 20.0)));
    scenario.at_tick(0, Spawn::at(xy(31.0, 20.0)));
    scenario.at_tick(0, Command::approach(ids(1..2), TARGET, fx(5.0)));
    let mut game = Game::new(&scenario);
    game.run(1.0);
    game.order(Action::CloseDoor { door });
    assert_eq!(game.world.report().events, [Event::OutOfRange(AgentId(1))]);
    game.run(5.0);
    assert_eq!(game.agent(1).state, AgentState::Unreachable);
    assert_eq!(game.count(&Event::Unreachable(AgentId(1))), 1);
    game.order(Action::OpenDoor { door });
    assert_eq!(in_range(&game), [1]);
}

#[test]
fn a_chaser_heads_a_runner_off_and_keeps_up() {
    for (acceleration, seconds) in [(None, 5.0), (Some(fx(8.0)), 7.0)] {
        let mut scenario = rts(Map::default());
        scenario.profiles[0].acceleration = acceleration;
        scenario.at_tick(0, Spawn::at(Vec2::ZERO).speed(fx(3.0)).goal(xy(200.0, 0.0)));
        scenario.at_tick(0, Spawn::at(xy(12.0, 16.0)));
        let mut game = Game::new(&scenario);
        game.order(Command::approach(ids(1..2), TARGET, fx(0.5)));
        // They can meet at (12, 0) after 4 s. Running straight at the runner takes 6.3 s. With limited
        // acceleration, the chaser also has to brake and turn there.
        game.run(seconds);
        for _ in 0..100 {
            game.step(&[]);
            assert!(game.gap(1, 0) <= 0.506, "{acceleration:?}: {}", game.gap(1, 0));
        }
    }
}

#[test]
fn chasers_do_not_drive_a_runner_past_its_goal() {
    let mut scenario = rts(Map::default());
    scenario.at_tick(0, Spawn::at(Vec2::ZERO).speed(fx(3.0)).goal(xy(30.0, 5.0)));
    scenario.at_tick(0, Spawn::at(xy(-3.0, 0.0)).count(4));
    let mut game = Game::new(&scenario);
    game.order(Command::approach(ids(1..5), TARGET, fx(0.3)));
    game.finish(40.0, |_| {});
}

#[test]
fn an_archer_backs_away_along_a_wall_to_its_least_range() {
    let mut game = siege(field_with(&[]), xy(40.0, 4.0), xy(40.0, 2.0), 1);
    let (range, min_range) = (fx(8.0), fx(6.0));
    game.order(Action::approach(ids(1..2), TARGET, range, min_range));
    game.finish(5.0, |_| {});
    assert!((5.99..8.01).contains(&game.gap(1, 0)));
}

#[test]
fn a_worker_takes_the_side_of_a_building_that_it_can_get_to() {
    let mut scenario = rts(field_with(&[[28.0, 14.0, 30.0, 26.0]]));
    scenario.at_tick(
        0,
        Action::AddObstacle { id: ObstacleId(1), outline: rect(30.0, 17.0, 36.0, 23.0) },
    );
    scenario.at_tick(0, Spawn::at(xy(10.0, 22.0)).count(6));
    let mut game = Game::new(&scenario);
    game.order(Command::approach(ids(0..6), ObstacleId(1), fx(0.2)));
    game.finish(14.0, |_| {});
    for Agent { position, .. } in game.world.agents() {
        let nearest = Vec2 {
            x: position.x.clamp(fx(30.0), fx(36.0)),
            y: position.y.clamp(fx(17.0), fx(23.0)),
        };
        assert!(position.distance(nearest) <= 0.606);
    }
    assert!(!game.events.iter().any(|event| matches!(event, Event::Unreachable(_))));
}

#[test]
fn zones_and_points_are_targets_too_and_a_range_of_zero_is_met() {
    let mut scenario = rts(Map::default());
    let zone = scenario.add_zone(Zone::new("", rect(10.0, -2.0, 14.0, 2.0)));
    scenario.at_tick(0, Spawn::at(Vec2::ZERO));
    let mut game = Game::new(&scenario);
    game.order(Command::approach([TARGET], zone, fx(3.0)));
    game.finish(3.0, |_| {});
    assert!(game.distance(0, 6.6, 0.0) < 0.1);
    game.order(Command::approach([TARGET], xy(0.0, 5.0), Fx::ZERO));
    game.finish(3.0, |_| {});
    assert!((game.distance(0, 0.0, 5.0) - 0.4).abs() < 0.01);
}

#[test]
fn an_agent_in_range_is_walked_round_and_not_pushed() {
    let mut game = siege(Map::default(), Vec2::ZERO, xy(3.0, 0.0), 1);
    game.order(Command::approach(ids(1..2), TARGET, fx(4.0)));
    game.order(Spawn::at(xy(3.0, -8.0)).count(20).goal(xy(3.0, 12.0)));
    game.finish(15.0, |world| assert_eq!(world.agent(AgentId(1)).unwrap().position, xy(3.0, 0.0)));
}
