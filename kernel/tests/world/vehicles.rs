use lockstride::{Action, Spawn};

use super::*;

fn tanks(map: Map, change: impl FnOnce(&mut Profile)) -> Scenario {
    let mut scenario = rts(map);
    let tank = &mut scenario.profiles[0];
    (tank.radius, tank.turn_rate) = (fx(1.0), Some(fx(90.0)));
    change(tank);
    scenario
}

#[test]
fn a_vehicle_brakes_for_a_hairpin() {
    let mut scenario = tanks(field_with(&[[-1.0, 19.0, 50.0, 20.0]]), |car| {
        (car.speed, car.acceleration, car.turn_rate) = (fx(9.0)..=fx(9.0), Some(fx(2.0)), None);
    });
    scenario.at_tick(0, Spawn::at(xy(5.0, 16.0)).goal(xy(5.0, 23.0)));
    let mut farthest = Fx::ZERO;
    Game::new(&scenario)
        .finish(26.0, |world| farthest = farthest.max(world.agents().next().unwrap().position.x));
    // The taut way turns at 51 m, and stopping from full speed takes 20 m.
    assert!(farthest < 54, "it ran on to {farthest}");
}

#[test]
fn a_tank_backs_up_a_short_way_and_turns_round_for_a_long_one() {
    for (reverse_speed, distance, backs_up) in
        [(2.0, 4.0, true), (2.0, 30.0, false), (0.0, 4.0, false)]
    {
        let mut scenario = tanks(Map::default(), |tank| tank.reverse_speed = fx(reverse_speed));
        scenario.at_tick(0, Spawn::at(Vec2::ZERO));
        let mut game = Game::new(&scenario);
        game.order(Command::move_to(ids(0..1), xy(-distance, 0.0)));
        game.finish(12.0, |world| {
            let tank = world.agents().next().unwrap();
            assert!(tank.velocity.dot(tank.facing) >= -reverse_speed - 0.01);
        });
        assert_eq!(game.agent(0).facing.x > 0, backs_up);
    }
}

#[test]
fn face_turns_at_the_turn_rate_once_the_agent_stands() {
    let mut scenario = tanks(Map::default(), |_| {});
    scenario.at_tick(0, Spawn::at(Vec2::ZERO));
    scenario.at_tick(0, Action::Face { agents: ids(0..1), direction: xy(0.0, 5.0) });
    let mut game = Game::new(&scenario);
    assert_eq!(game.agent(0).facing, xy(0.0, 1.0));
    game.order(Command::move_to(ids(0..1), xy(0.0, 8.0)));
    game.order(Action::Face { agents: ids(0..1), direction: xy(1.0, 0.0) });
    let seconds = game.finish(4.0, |_| {});
    assert!((2.8..3.3).contains(&seconds), "2 s of driving and 1 s of turning took {seconds}");
    assert_eq!(game.agent(0).facing, xy(1.0, 0.0));
    assert!(game.distance(0, 0.0, 8.0) < 0.05);
}

#[test]
fn hulls_change_their_way_of_turning_at_most_once_in_two_seconds_through_a_choke() {
    for (width, turn_rate) in [(5.0, 90.0), (3.0, 180.0), (6.5, 60.0)] {
        let mut scenario = tanks(choke(width), |tank| tank.turn_rate = Some(fx(turn_rate)));
        scenario.at_tick(0, Spawn::at(xy(12.0, 17.0)).count(14).goal(xy(70.0, 20.0)));
        let mut world = World::new(&scenario).unwrap();
        let mut hulls: Vec<_> = world.agents().map(|tank| (tank.facing, 0.0, 0)).collect();
        while world.agents().any(|tank| tank.position.x < 42) {
            assert!(world.step(&[]).tick < 24 * 40);
            for (tank, (facing, last, changes)) in world.agents().zip(&mut hulls) {
                let turn =
                    std::mem::replace(facing, tank.facing).cross(tank.facing).to_num::<f64>();
                if turn.abs() > 0.002 && tank.position.x < 42 {
                    *changes += u32::from(turn.signum() == -std::mem::replace(last, turn.signum()));
                }
            }
        }
        let most = hulls.iter().map(|&(.., changes)| changes).max().unwrap();
        assert!(most <= world.tick() / 48, "{most} changes in {} ticks", world.tick());
    }
}
