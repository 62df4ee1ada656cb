use lockstride::math::Random;
use lockstride::{Goal, Profile, Spawn, Zone};

use super::*;

/// The metres that agent 0 walks to its goal.
fn walked(scenario: &Scenario) -> f64 {
    let mut world = World::new(scenario).unwrap();
    let mut metres = 0.0;
    while !world.is_finished() {
        world.step(&[]);
        metres += world.agents().next().unwrap().velocity.length().to_num::<f64>() / 30.0;
        assert!(world.tick() < 9000);
    }
    metres
}

/// Dijkstra over a grid's cells, to eight neighbours and never across a corner.
fn octile_distances(free: &[Vec<bool>], from: (usize, usize)) -> Vec<Vec<f64>> {
    let mut best = vec![vec![f64::INFINITY; free.len()]; free.len()];
    let mut open = std::collections::BinaryHeap::from([(0i64, from)]);
    while let Some((cost, (x, y))) = open.pop() {
        if best[y][x].is_infinite() {
            best[y][x] = -cost as f64 / 1e6;
            for (u, v) in (0..9)
                .map(|index| ((x + index % 3).wrapping_sub(1), (y + index / 3).wrapping_sub(1)))
            {
                if u < free.len() && v < free.len() && free[v][u] && free[y][u] && free[v][x] {
                    open.push((
                        cost - if u != x && v != y { 1_414_214 } else { 1_000_000 },
                        (u, v),
                    ));
                }
            }
        }
    }
    best
}

#[test]
fn on_random_grids_walks_are_as_short_as_the_grids_best_alone_and_with_a_shared_search() {
    let mut random = Random::new(5, 0, 0, 0);
    for _ in 0..4 {
        let free: Vec<Vec<bool>> = (0..40)
            .map(|y| (0..40).map(|x| (x, y) == (3, 3) || random.below(5) != 0).collect())
            .collect();
        let mut scenario = Scenario::new(
            Map::from_grid(Vec2::ZERO, Fx::ONE, (40, 40), |x, y| free[y as usize][x as usize])
                .unwrap(),
        );
        scenario.profiles[0].mask = 0;
        let (distances, bare) = (octile_distances(&free, (3, 3)), World::new(&scenario).unwrap());
        for (x, y) in (0..25)
            .map(|_| (random.below(40) as usize, random.below(40) as usize))
            .filter(|&(x, y)| free[y][x])
        {
            let (start, goal) = (xy(x as f64 + 0.5, y as f64 + 0.5), xy(3.5, 3.5));
            let path = bare.find_path(start, &Goal::Point(goal), fx(0.25)).unwrap();
            assert_eq!(path.reaches_goal, distances[y][x].is_finite());
            for count in [1, 4].into_iter().filter(|_| path.reaches_goal) {
                scenario.schedule = vec![(0, Spawn::at(start).goal(goal).count(count).into())];
                let (metres, best) = (walked(&scenario), distances[y][x]);
                assert!(
                    metres <= best * 1.05 && path.length <= best * 1.05,
                    "{metres} and {} against {best}",
                    path.length
                );
            }
        }
    }
}

#[test]
fn a_body_takes_a_gap_of_its_own_width_and_a_wider_one_goes_round() {
    let hall = Polygon::new(rect(0.0, 0.0, 20.0, 20.0))
        .with_hole(rect(9.0, -1.0, 11.0, 2.0))
        .with_hole(rect(9.0, 3.0, 11.0, 15.0));
    let length = |radius: f64| {
        let mut scenario = Scenario::new(Map::new([hall.clone()]));
        scenario.at_tick(0, Spawn::at(xy(2.0, 4.0)).goal(xy(18.0, 4.0)).radius(fx(radius)));
        walked(&scenario)
    };
    assert!(length(0.5) < 16.5 && length(0.53) > 28.0);
}

#[test]
fn a_path_skirts_a_marsh_takes_a_road_and_a_slow_zone_slows() {
    let course = |outline: Vec<Vec2>, cost: f64, factor: f64| {
        let mut scenario = Scenario::default();
        let mut zone = Zone::new("", outline);
        (zone.cost, zone.speed_factor) = (fx(cost), fx(factor));
        scenario.add_zone(zone);
        scenario.at_tick(0, Spawn::at(Vec2::ZERO).goal(xy(30.0, 0.0)));
        let mut widest = Fx::ZERO;
        let seconds = Game::new(&scenario).finish(60.0, |world| {
            widest = widest.max(world.agents().next().unwrap().position.y.abs())
        });
        (widest.to_num::<f64>().round(), seconds.round())
    };
    assert_eq!(course(rect(10.0, -4.0, 20.0, 4.0), 1.0, 1.0), (0.0, 21.0));
    assert_eq!(course(rect(10.0, -4.0, 20.0, 4.0), 1.0, 0.5), (0.0, 28.0));
    let (marsh, road) = (
        course(rect(10.0, -4.0, 20.0, 4.0), 5.0, 1.0),
        course(rect(0.0, 3.0, 30.0, 5.0), 0.2, 1.0),
    );
    assert!((4.0..=6.0).contains(&marsh.0) && (3.0..=5.0).contains(&road.0), "{marsh:?} {road:?}");
}

#[test]
fn of_several_zones_the_nearest_by_path_is_taken() {
    let mut scenario = two_rooms(1.0, 0.2);
    let zones = [rect(10.2, 0.0, 11.0, 1.0), rect(3.0, 0.0, 4.0, 1.0)]
        .map(|outline| scenario.add_zone(Zone::new("", outline)));
    scenario.at_tick(0, Spawn::at(xy(9.5, 0.5)).goal(Goal::Nearest(zones.to_vec())));
    assert!((walked(&scenario) - 5.5).abs() < 0.1);
}

#[test]
fn an_agent_crosses_a_map_of_fifteen_kilometres() {
    let mut scenario =
        Scenario::new(Map::new([Polygon::new(rect(-7900.0, -7900.0, 7900.0, 7900.0))
            .with_hole(vec![xy(-3000.0, -5000.0), xy(5000.0, 3000.0), xy(-4000.0, 4000.0)])]));
    (scenario.tick_rate, scenario.profiles[0]) = (10, Profile::new("", fx(0.3), fx(24.0)));
    scenario.at_tick(0, Spawn::at(xy(-7800.0, -7800.0)).goal(xy(7800.0, 7800.0)));
    let expected = 2.0 * 4800f64.hypot(2800.0) + 8000.0 * 2f64.sqrt();
    assert!((Game::new(&scenario).finish(1000.0, |_| {}) * 24.0 - expected).abs() < 40.0);
}

#[test]
fn a_small_search_budget_delays_orders_and_loses_none() {
    let mut scenario = two_rooms(2.0, 1.0);
    scenario.search_budget = Some(50);
    scenario.at_tick(0, Spawn::at(xy(3.0, 2.0)).count(20));
    let mut game = Game::new(&scenario);
    game.order(Command::move_to(ids(0..20), xy(14.0, 1.0)));
    assert!(game.world.agents().filter(|agent| agent.state == AgentState::Waiting).count() > 15);
    game.finish(40.0, |_| {});
}
