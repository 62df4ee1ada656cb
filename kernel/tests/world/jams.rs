use lockstride::{Action, Angle, Door, Place, Spawn, Zone};

use super::*;

#[test]
fn exactly_symmetric_rings_of_any_size_get_through() {
    for count in [2, 3, 4, 8, 32] {
        let mut scenario = Scenario::default();
        for index in 0..count {
            let start = xy(6.0, 0.0).rotated(Angle::from_degrees(fx(360.0) * index / count));
            scenario.at_tick(0, Spawn::at(start).goal(-start));
        }
        Game::new(&scenario).finish(10.0 + f64::from(count) / 3.0, |_| {});
    }
}

#[test]
fn those_who_share_a_goal_settle_round_it_and_five_seconds_later_nobody_moves() {
    for seed in 1..4 {
        let mut scenario = Scenario::default();
        let camp = scenario.add_zone(Zone::new("", rect(-15.0, -15.0, 15.0, 15.0)));
        scenario.seed = seed;
        scenario.at_tick(0, Spawn::new(Place::Zone(camp)).count(300).goal(xy(20.0, 0.0)));
        let mut game = Game::new(&scenario);
        game.finish(45.0, |_| {});
        game.run(5.0);
        let settled: Vec<Agent> = game.world.agents().collect();
        game.watch(2.0, |world| assert!(world.agents().eq(settled.iter().copied())));
        assert!((0..300).all(|id| game.distance(id, 20.0, 0.0) < 0.5 + 0.5 * 299f64.sqrt()
            && game.count(&Event::Arrived(AgentId(id))) == 1));
    }
}

#[test]
fn a_huddle_closes_up_when_its_core_is_sent_away() {
    let mut scenario = Scenario::default();
    scenario.at_tick(0, Spawn::at(xy(1.0, 0.0)).count(40).goal(Vec2::ZERO));
    let mut game = Game::new(&scenario);
    game.run(10.0);
    let outermost = (0..40).max_by_key(|&id| game.agent(id).position.length()).unwrap();
    game.order(Action::Remove {
        agents: ids(0..40).into_iter().filter(|id| id.0 != outermost).collect(),
    });
    game.run(4.0);
    assert!(game.distance(outermost, 0.0, 0.0) < 0.5);
}

#[test]
fn opposing_parties_take_turns_in_a_corridor_one_body_wide() {
    for (width, length, rate) in [(0.5, 2.0, 30), (0.6, 8.0, 10), (0.95, 5.0, 60)] {
        let mut scenario = two_rooms(width, length);
        scenario.tick_rate = rate;
        let (west, east) = (xy(4.0, 5.0), xy(16.0 + length, 5.0));
        scenario.at_tick(0, Spawn::at(west).count(10).goal(east));
        scenario.at_tick(0, Spawn::at(east).count(10).goal(west));
        Game::new(&scenario).finish(120.0, |_| {});
    }
}

#[test]
fn one_who_has_arrived_in_a_corridor_lets_another_by_and_comes_back() {
    let mut scenario = two_rooms(0.7, 4.0);
    scenario.at_tick(0, Spawn::at(xy(11.0, 5.0)).goal(xy(11.0, 5.0)));
    scenario.at_tick(0, Spawn::at(xy(6.0, 5.0)).goal(xy(20.0, 5.0)));
    let mut game = Game::new(&scenario);
    game.finish(20.0, |_| {});
    assert!(game.distance(0, 11.0, 5.0) <= 0.5 && game.distance(1, 20.0, 5.0) <= 0.5);
}

#[test]
fn two_agents_swap_places_in_a_dead_end() {
    let mut scenario = Scenario::new(Map::new(
        [rect(0.0, 0.0, 5.0, 5.0), rect(4.0, 2.0, 8.0, 2.7)].map(Polygon::new),
    ));
    scenario.at_tick(0, Spawn::at(xy(6.0, 2.35)).goal(xy(6.0, 2.35)));
    scenario.at_tick(0, Spawn::at(xy(2.0, 2.35)).goal(xy(7.7, 2.35)));
    let mut game = Game::new(&scenario);
    game.finish(240.0, |_| {});
    assert!(game.agent(1).position.x > game.agent(0).position.x);
}

#[test]
fn a_crowd_that_is_cut_off_says_so_waits_at_the_door_and_resumes_when_it_opens() {
    let mut scenario = two_rooms(1.2, 0.4);
    let door = scenario.add_door(Door::new("", xy(10.2, 4.0), xy(10.2, 6.0)));
    scenario.doors[0].open = false;
    scenario.at_tick(0, Spawn::at(xy(3.0, 3.0)).count(12).goal(xy(16.0, 5.0)));
    let mut game = Game::new(&scenario);
    game.run(20.0);
    assert!(
        game.world
            .agents()
            .all(|agent| agent.state == AgentState::Unreachable && agent.velocity == Vec2::ZERO)
    );
    assert!((0..12).all(|id| game.count(&Event::Unreachable(AgentId(id))) == 1
        && game.distance(id, 10.0, 5.0) < 3.0));
    game.order(Action::OpenDoor { door });
    game.finish(20.0, |_| {});
}
