use lockstride::diagnostics::Trial;
use lockstride::math::Random;
use lockstride::{
    Action, Angle, Door, Goal, Navigation, NavigationField, ObstacleId, Spawn, ZoneId,
};

use crate::*;

/// The length of the line that the field draws from `start`, if it ends within `limit`.
fn trace(
    field: &NavigationField,
    start: Vec2,
    step: Fx,
    limit: f64,
    is_there: impl Fn(Vec2) -> bool,
) -> Result<f64, Vec2> {
    let (mut point, mut length) = (start, 0.0);
    while !is_there(point) {
        point = point + field.direction(point).filter(|_| length < limit).ok_or(point)? * step;
        length += step.to_num::<f64>();
    }
    Ok(length)
}

#[test]
fn on_random_maps_the_field_leads_from_every_reachable_point_to_the_goal() {
    let (mut ratios, mut cut_off) = (Vec::new(), 0);
    for seed in 0..300 {
        let mut scenario = Trial::from_seed(seed).scenario;
        scenario.doors.iter_mut().for_each(|door| door.open = false);
        let Some(world) = World::new(&scenario).ok().filter(|_| !scenario.map.polygons.is_empty())
        else {
            continue;
        };
        let (radius, corners) =
            (scenario.profiles[0].radius, world.walls().flatten().collect::<Vec<_>>());
        let mut random = Random::new(seed, 0, 0, 1);
        let mut place = || {
            let [a, b] = [(); 2].map(|()| corners[random.below(corners.len() as u64) as usize]);
            world.nearest_walkable(
                Vec2 { x: random.between(a.x, b.x), y: random.between(a.y, b.y) },
                radius,
            )
        };
        let Some(end) = place() else { continue };
        let goal = if seed % 3 == 0 && !scenario.zones.is_empty() {
            Goal::Zone(ZoneId(0))
        } else {
            Goal::Point(end)
        };
        let field = world.field(&goal, radius).unwrap();
        let is_there = |point: Vec2| match goal {
            Goal::Point(_) => point.distance(end) < radius / 2,
            _ => world
                .find_path(point, &goal, radius)
                .is_some_and(|path| path.length < radius / 2 + fx(0.2)),
        };
        let is_near = |point: Vec2| {
            matches!(goal, Goal::Point(_)) || {
                let outline = &scenario.zones[0].outline;
                outline.iter().any(|corner| {
                    corner.distance(point)
                        < outline[0].distance(outline[1])
                            + outline[0].distance(outline[2])
                            + radius
                            + Fx::ONE
                })
            }
        };
        for start in (0..30).filter_map(|_| place()) {
            let path = world.find_path(start, &goal, radius).unwrap();
            if !path.reaches_goal {
                assert_eq!(field.direction(start), None, "seed {seed}, from {start}");
                cut_off += 1;
                continue;
            }
            let (shortest, radius_m) = (path.length.to_num::<f64>(), radius.to_num::<f64>());
            match trace(&field, start, radius / 8, 3.0 * shortest + 100.0 * radius_m, |point| {
                is_near(point) && is_there(point)
            }) {
                Ok(length) => {
                    ratios.extend((shortest > 20.0 * radius_m).then_some(length / shortest))
                }
                Err(point) => panic!("seed {seed}: from {start}, it ends at {point}"),
            }
        }
    }
    ratios.sort_by(f64::total_cmp);
    assert!(ratios.len() > 2000 && cut_off > 100);
    assert!(ratios[ratios.len() * 9 / 10] < 1.1);
}

/// The sharpest turn of a lone agent in one tick, in degrees, and how far it walks.
fn round_a_corner(
    navigation: Navigation,
    (width, leg, degrees): (f64, f64, i32),
    to_zone: bool,
) -> (f64, f64) {
    let at = |x: f64, y: f64| xy(x, y).rotated(Angle::from_degrees(Fx::from_num(degrees)));
    let outline = [
        at(-leg, 0.0),
        at(-leg, -width),
        at(width, -width),
        at(width, leg),
        at(0.0, leg),
        at(0.0, 0.0),
    ];
    let mut scenario = Scenario::new(Map::new([Polygon::new(outline)]));
    let end = scenario.add_zone(lockstride::Zone::new(
        "",
        [at(0.0, leg - 1.0), at(width, leg - 1.0), at(width, leg), at(0.0, leg)],
    ));
    scenario.profiles[0].navigation = navigation;
    let goal = if to_zone { Goal::Zone(end) } else { Goal::Point(at(width / 2.0, leg - 1.0)) };
    scenario.at_tick(0, Spawn::at(at(1.0 - leg, -width / 2.0)).goal(goal));
    let (mut last, mut sharpest, mut length) = (None::<Angle>, 0.0_f64, 0.0);
    Game::new(&scenario).finish(60.0, |world| {
        let agent = world.agent(AgentId(0)).unwrap();
        if agent.state == AgentState::Moving {
            let heading = Angle::atan2(agent.velocity.y, agent.velocity.x);
            let turn = last.replace(heading).map_or(Fx::ZERO, |last| (heading - last).degrees());

            sharpest = sharpest.max(turn.abs().to_num());
            length += agent.velocity.length().to_num::<f64>() / 30.0;
        }
    });
    (sharpest, length)
}

#[test]
fn round_a_corner_the_field_turns_more_gently_than_the_mesh_on_a_path_hardly_longer() {
    for width in [1.2, 2.0, 4.0, 10.0] {
        for (leg, degrees, to_zone) in [
            (width + 3.0, 0, false),
            (10.0, 0, false),
            (10.0, 0, true),
            (10.0, 30, false),
            (20.0, 45, true),
        ] {
            let [mesh, field] = [Navigation::Mesh, Navigation::Field]
                .map(|navigation| round_a_corner(navigation, (width, leg, degrees), to_zone));
            assert!(
                field.0 < mesh.0 && field.1 < 1.15 * mesh.1,
                "{width}, {leg}, {degrees}: {field:?} against {mesh:?}"
            );
        }
    }
}

#[test]
fn open_ground_is_a_few_large_rectangles_and_walls_get_small_ones() {
    let pillar = [xy(50.0, 40.0), xy(60.0, 50.0), xy(50.0, 60.0), xy(40.0, 50.0)];
    let map = Map::new([Polygon::new(rect(0.0, 0.0, 100.0, 100.0)).with_hole(pillar)]);
    let cells = World::new(&Scenario::new(map))
        .unwrap()
        .field(&xy(5.0, 5.0).into(), fx(0.25))
        .unwrap()
        .cells();
    let is_rectangle = |cell: &&Vec<Vec2>| {
        cell.len() == 4
            && (0..4).all(|i| cell[i].x == cell[(i + 1) % 4].x || cell[i].y == cell[(i + 1) % 4].y)
    };
    let area = |cell: &Vec<Vec2>| {
        ((cell[2].x - cell[0].x) * (cell[2].y - cell[0].y)).abs().to_num::<f64>()
    };
    let mut areas: Vec<f64> = cells.iter().filter(is_rectangle).map(area).collect();
    areas.sort_by(|a, b| b.total_cmp(a));
    assert!(areas[..10].iter().sum::<f64>() > 8500.0, "{areas:?}");
    assert!(
        cells
            .iter()
            .filter(|cell| !is_rectangle(cell))
            .all(|cell| cell.iter().all(|corner| corner.distance(cell[0]) < 3))
    );
}

#[test]
fn the_field_respects_the_radius_and_follows_doors_and_obstacles() {
    // A wall with a gap of 0.8 m near its foot, and one of 3 m at its top.
    let hall = Polygon::new(rect(0.0, 0.0, 20.0, 20.0)).with_hole(rect(10.0, 0.8, 10.2, 17.0));
    let highest = |radius: f64, change: Option<Action>| {
        let mut scenario = Scenario::new(Map::new([hall.clone()]));
        scenario.add_door(Door::new("", xy(10.1, 0.0), xy(10.1, 0.8)));
        scenario.profiles[0].navigation = Navigation::Field;
        scenario.at_tick(0, Spawn::at(xy(2.0, 5.0)).radius(fx(radius)).goal(xy(18.0, 5.0)));
        scenario.schedule.extend(change.map(|change| (60, change.into())));
        let mut highest = Fx::ZERO;
        Game::new(&scenario).finish(40.0, |world| {
            highest = highest.max(world.agent(AgentId(0)).unwrap().position.y)
        });
        highest
    };
    assert!(highest(0.4, None) < 6);
    assert!(highest(0.45, None) > 17);
    assert!(highest(0.25, Some(Action::CloseDoor { door: lockstride::DoorId(0) })) > 17);
    assert!(
        highest(
            0.25,
            Some(Action::AddObstacle { id: ObstacleId(0), outline: rect(9.0, 0.0, 11.0, 2.0) })
        ) > 17
    );
}

#[test]
fn with_more_goals_than_fields_everybody_still_arrives() {
    let mut scenario = two_rooms(3.0, 2.0);
    scenario.profiles[0].navigation = Navigation::Field;
    for index in 0..lockstride::limits::FIELDS + 16 {
        let (x, y) = (f64::from(index % 9) + 0.5, f64::from(index / 9) + 0.5);
        scenario.at_tick(
            0,
            Spawn::at(xy(x, y)).goal(xy(22.0 - x, y)).on_arrival(lockstride::OnArrival::Leave),
        );
    }
    let mut game = Game::new(&scenario);
    game.finish(60.0, |_| {});
    assert_eq!(game.world.agents().len(), 0);
}
