use lockstride::{Action, AgentOrder, Place, Spawn, Zone};

use super::*;

fn throw(id: u32, x: f64, y: f64) -> Action {
    Action::Impulse { agents: vec![AgentId(id)], velocity: xy(x, y) }
}

#[test]
fn a_throw_covers_its_speed_squared_over_twice_the_friction_at_any_tick_rate() {
    for (tick_rate, mass) in [(10, 1.0), (24, 2.0), (120, 0.5)] {
        let mut scenario = rts(Map::default());
        let tank = &mut scenario.profiles[0];
        (tank.mass, tank.friction) = (fx(mass), fx(24.0));
        (tank.acceleration, tank.turn_rate) = (Some(fx(1.0)), Some(fx(20.0)));
        scenario.tick_rate = tick_rate;
        scenario.at_tick(0, Spawn::at(Vec2::ZERO));
        scenario.at_tick(0, Action::Hold { agents: ids(0..1) });
        let mut game = Game::new(&scenario);
        game.order(throw(0, 0.0, 12.0));
        assert!(game.world.impulse_velocity(AgentId(0)).unwrap().y > 1);
        game.finish(2.0, |_| {});
        assert!(game.distance(0, 0.0, 3.0 / (mass * mass)) < 0.02, "{:?}", game.agent(0));
        assert_eq!(game.agent(0).facing, xy(1.0, 0.0));
        assert_eq!(game.world.orders(AgentId(0)).unwrap().current, AgentOrder::Hold);
    }
}

#[test]
fn a_throw_passes_on_with_its_momentum() {
    for mass in [1.0, 3.0] {
        let mut scenario = rts(Map::default());
        let mut heavy = scenario.profiles[0].clone();
        (heavy.name, heavy.mass) = ("heavy".into(), fx(mass));
        let heavy = scenario.add_profile(heavy);
        scenario.at_tick(0, Spawn::at(Vec2::ZERO));
        scenario.at_tick(0, Spawn::at(xy(0.8, 0.0)).profile(heavy));
        let mut game = Game::new(&scenario);
        game.order(throw(0, 20.0, 0.0));
        game.finish(2.0, |_| {});
        let (expected, moved) = ((20.0 / (1.0 + mass)).powi(2) / 40.0, game.distance(1, 0.8, 0.0));
        assert!((moved - expected).abs() < 0.1 * expected, "{moved} m, not {expected}");
    }
}

#[test]
fn the_hardest_blast_puts_nobody_through_a_thin_wall() {
    let mut scenario = rts(field_with(&[[6.0, -1.0, 6.02, 41.0]]));
    (scenario.tick_rate, scenario.profiles[0].friction) = (10, fx(5.0));
    let zone = scenario.add_zone(Zone::new("", rect(0.0, 10.0, 6.0, 20.0)));
    scenario.at_tick(0, Spawn::new(Place::Zone(zone)).count(50));
    let mut game = Game::new(&scenario);
    game.order(Action::blast(xy(2.0, 15.0), fx(5.0), fx(10_000.0)));
    game.finish(20.0, |world| assert!(world.agents().all(|agent| agent.position.x < 6)));
    let outside = 50 - game.world.agents_in_zone(zone).count();
    let crossings = |is: fn(&Event) -> bool| game.events.iter().filter(|&event| is(event)).count();
    assert!(outside > 25);
    assert_eq!(
        crossings(|event| matches!(event, Event::EnteredZone(..))) + outside,
        crossings(|event| matches!(event, Event::LeftZone(..))) + 50
    );
}

#[test]
fn one_that_is_thrown_from_its_goal_goes_back() {
    let mut scenario = rts(Map::default());
    scenario.at_tick(0, Spawn::at(Vec2::ZERO).goal(xy(1.0, 0.0)));
    let (mut game, mut farthest) = (Game::new(&scenario), Fx::ZERO);
    game.run(1.0);
    game.order(throw(0, 0.0, 10.0));
    game.watch(3.0, |world| farthest = farthest.max(world.agent(AgentId(0)).unwrap().position.y));
    assert!(farthest > 2.4 && game.distance(0, 1.0, 0.0) < 0.01);
}
