use lockstride::{Goal, Place, Spawn, Zone, ZoneId};

use super::*;

fn world() -> World {
    let mut scenario = two_rooms(1.0, 2.0);
    scenario.add_zone(Zone::new("", rect(1.0, 2.0, 6.0, 4.0)));
    scenario.at_tick(0, Spawn::new(Place::Anywhere).count(120).goal(xy(20.0, 9.0)));
    World::new(&scenario).unwrap()
}

#[test]
fn area_queries_agree_with_a_filter_over_all_agents() {
    let (world, centre) = (world(), xy(4.0, 3.0));
    let those = |test: &dyn Fn(Vec2) -> bool| {
        world.agents().filter(|agent| test(agent.position)).collect::<Vec<_>>()
    };
    let boxed = those(&|at| {
        (1..6).contains(&at.x.to_num::<i32>()) && (2..4).contains(&at.y.to_num::<i32>())
    });
    assert!(boxed.len() > 2);
    assert_eq!(world.agents_in_box(xy(6.0, 2.0), xy(1.0, 4.0)).collect::<Vec<_>>(), boxed);
    assert_eq!(world.agents_in_zone(ZoneId(0)).collect::<Vec<_>>(), boxed);
    assert_eq!(
        world.agents_in_circle(centre, fx(2.5)).collect::<Vec<_>>(),
        those(&|at| at.distance(centre) < 2.5)
    );
    let is_odd = |agent: &Agent| agent.id.0 % 2 == 1;
    assert_eq!(
        world.nearest_agent(centre, is_odd),
        world.agents().filter(is_odd).min_by_key(|agent| agent.position.distance(centre))
    );
}

#[test]
fn rays_paths_and_nearest_points_match_the_geometry() {
    let world = world();
    let hit = world.cast_ray(xy(4.0, 1.0), xy(30000.0, 1.0)).unwrap();
    assert_eq!((hit.point, hit.normal, hit.distance), (xy(10.0, 1.0), xy(-1.0, 0.0), fx(6.0)));
    assert_eq!(world.cast_ray(xy(4.0, 5.0), xy(21.0, 5.0)), None);
    assert!(world.nearest_walkable(xy(10.6, 1.0), fx(0.5)).unwrap().distance(xy(9.5, 1.0)) < 0.02);
    let path =
        |radius| world.find_path(xy(6.0, 1.75), &Goal::Point(xy(16.0, 1.75)), fx(radius)).unwrap();
    assert!(path(0.25).reaches_goal && (path(0.25).length - fx(12.0)).abs() < 0.1);
    assert!(
        !path(0.6).reaches_goal && path(0.6).points.last().unwrap().distance(xy(9.4, 1.75)) < 0.02
    );
    assert_eq!(world.find_path(xy(11.0, 1.0), &Goal::Zone(ZoneId(0)), fx(0.25)), None);
}

#[test]
fn queries_take_any_numbers_and_change_no_hash() {
    let (mut asked, mut left_alone) = (world(), world());
    let extremes = [Fx::MIN, Fx::ZERO, fx(5.0), Fx::MAX];
    let points: Vec<Vec2> =
        extremes.iter().flat_map(|&x| extremes.map(|y| Vec2 { x, y })).collect();
    for (&from, &radius) in points.iter().zip(extremes.iter().cycle()) {
        for &to in &points {
            let _ = (
                asked.cast_ray(from, to),
                asked.find_path(from, &Goal::Point(to), radius),
                asked.agents_in_box(from, to).count(),
            );
        }
        let _ = (
            asked.nearest_walkable(from, radius),
            asked.agents_in_circle(from, radius).count(),
            asked.nearest_agent(from, |_| true),
        );
        assert_eq!(asked.step(&[]).hash, left_alone.step(&[]).hash);
    }
}
