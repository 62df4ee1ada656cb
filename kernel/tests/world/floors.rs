//! Floors, ramps and the seams between them.

use lockstride::diagnostics::Checker;
use lockstride::math::{Angle, Random, ratio};
use lockstride::{
    Action, AgentId, AgentState, Area, Command, Door, Event, Floor, FloorId, Fx, Goal, Map,
    MeshFault, NavMesh, Navigation, ObstacleId, OnArrival, Part, Place, Polygon, Ramp, Refusal,
    Scenario, Spawn, UpAxis, Vec2, WaitReason, World, Zone,
};

const GROUND: FloorId = FloorId::GROUND;
const DECK: FloorId = FloorId(1);

fn rect(x0: i32, y0: i32, x1: i32, y1: i32) -> Vec<Vec2> {
    Polygon::rect(Vec2::new(x0, y0), Vec2::new(x1, y1))
}

fn hall(x0: i32, y0: i32, x1: i32, y1: i32) -> Map {
    Map::new([Polygon::new(rect(x0, y0, x1, y1))])
}

fn edge(floor: FloorId, x: i32, y0: i32, y1: i32) -> (FloorId, [Vec2; 2]) {
    (floor, [Vec2::new(x, y0), Vec2::new(x, y1)])
}

fn on(scenario: &Scenario, floor: FloorId, x: f64, y: f64) -> Vec2 {
    scenario.floors.place(floor, Vec2::new(x, y)).unwrap()
}

fn zone_on(scenario: &mut Scenario, floor: FloorId, outline: Vec<Vec2>) -> lockstride::ZoneId {
    let outline: Vec<Vec2> =
        outline.iter().map(|&it| scenario.floors.place(floor, it).unwrap()).collect();
    scenario.add_zone(Zone::new("", outline))
}

/// Steps under every invariant until `is_done`, and returns the tick.
fn run_until(world: &mut World, most: u32, mut is_done: impl FnMut(&World) -> bool) -> u32 {
    let mut checker = Checker::default();
    while !is_done(world) {
        assert!(world.tick() < most, "not done by tick {most}");
        checker.step(world, &[]).unwrap();
    }
    world.tick()
}

/// A ground of 40 by 20 m, and a deck 3 m over its east half. Ramps of `width` lead up to it from x = 10 at each of
/// `ys`, and the ground goes on under the deck.
fn terrace(ys: &[i32], width: i32) -> (Scenario, Vec<Ramp>) {
    let holes = ys.iter().map(|&y| rect(10, y, 16, y + width));
    let scenario =
        Scenario::new(Map::new([holes.fold(Polygon::new(rect(0, 0, 40, 20)), Polygon::with_hole)]));
    let ramp =
        |&y: &i32| Ramp::new("ramp", edge(GROUND, 10, y, y + width), edge(DECK, 20, y, y + width));
    (scenario, ys.iter().map(ramp).collect())
}

fn with_deck((mut scenario, ramps): (Scenario, Vec<Ramp>)) -> Scenario {
    scenario.set_floors(&[Floor::new("deck", ratio(3, 1), hall(20, 0, 40, 20))], &ramps).unwrap();
    scenario
}

#[test]
fn a_goal_overhead_is_reached_by_the_ramp_and_the_height_follows_the_slope() {
    for navigation in [Navigation::Mesh, Navigation::Field, Navigation::Roadmap] {
        let mut scenario = with_deck(terrace(&[8], 3));
        scenario.profiles[0].navigation = navigation;
        scenario.at_tick(0, Spawn::at(Vec2::new(30, 3)).goal(on(&scenario, DECK, 30.0, 3.0)));
        let (mut world, mut floors) = (World::new(&scenario).unwrap(), Vec::new());
        run_until(&mut world, 1300, |world| {
            let location = world.agent(AgentId(0)).unwrap().location;
            let slope = (location.at.x - Fx::from_num(10)) * 3 / 10;
            let expected = [Fx::ZERO, Fx::from_num(3), slope][location.floor.0 as usize];
            assert!((location.height - expected).abs() < 0.001, "{location:?}");
            floors.push(location.floor.0);
            world.is_finished()
        });
        floors.dedup();
        assert_eq!(floors, [0, 2, 1], "{navigation:?}");
    }
}

#[test]
fn a_ramp_has_one_speed_up_and_another_down() {
    let (scenario, mut ramps) = terrace(&[8], 3);
    (ramps[0].speed_up, ramps[0].speed_down) = (ratio(1, 2), ratio(2, 1));
    let scenario = with_deck((scenario, ramps));
    let ends = [Vec2::new(5, 9.5), on(&scenario, DECK, 25.0, 9.5)];
    for (from, to, seconds) in [(ends[0], ends[1], 20), (ends[1], ends[0], 5)] {
        let (mut world, mut ticks) = (World::new(&scenario).unwrap(), 0);
        let mut spawn = Spawn::at(from).goal(to);
        spawn.speed = Some(Fx::ONE);
        world.step(&[spawn.into()]);
        run_until(&mut world, 1200, |world| {
            ticks += i32::from(world.agent(AgentId(0)).unwrap().location.floor == FloorId(2));
            world.is_finished()
        });
        assert!((ticks - 30 * seconds).abs() <= 3, "{ticks} ticks on the ramp");
    }
}

/// Three squares in a row with pillars: whole, and cut into floors where the squares meet. With a `lean` the cuts
/// are slanted.
fn whole_and_cut(seed: u64, lean: i32) -> [Scenario; 2] {
    let mut random = Random::new(seed, 0, 0, 0);
    let corner =
        |cut: i32, y: i32| Vec2::new(20 * cut + if cut % 3 == 0 { 0 } else { lean * y / 20 }, y);
    let part = |cut: i32| {
        let outline = Polygon::new([
            corner(cut, 0),
            corner(cut + 1, 0),
            corner(cut + 1, 20),
            corner(cut, 20),
        ]);
        let pillars = (0..6).map(|_| {
            let at = Vec2::new(20 * cut + 4 + random.below(14) as i32, random.below(18) as i32 + 1);
            Polygon::rect(at, at + Vec2::new(1.9, 0.9 + random.below(2) as f64 * 0.05))
        });
        pillars.fold(outline, Polygon::with_hole)
    };
    let parts: Vec<Polygon> = (0..3).map(part).collect();
    let floor = |index: usize| Floor::new("", Fx::ZERO, Map::new([parts[index].clone()]));
    let seam = |cut: u32| {
        let ends = [corner(cut as i32, 0), corner(cut as i32, 20)];
        Ramp::new("", (FloorId(cut - 1), ends), (FloorId(cut), ends))
    };
    let mut cut = Scenario::new(floor(0).map);
    cut.set_floors(&[floor(1), floor(2)], &[seam(1), seam(2)]).unwrap();
    [Scenario::new(Map::new(parts)), cut]
}

#[test]
fn a_flat_map_cut_by_seams_has_the_paths_and_the_walls_of_the_whole() {
    for seed in 0..12 {
        let [whole, cut] =
            whole_and_cut(seed, [0, 3][seed as usize % 2]).map(|it| World::new(&it).unwrap());
        let mut random = Random::new(seed, 1, 0, 0);
        let mut draw = || Vec2 {
            x: ratio(random.below(60_000) as i32, 1000),
            y: ratio(random.below(20_000) as i32, 1000),
        };
        let place = |at| {
            (0..3)
                .filter_map(|it| cut.floors().place(FloorId(it), at))
                .find(|&it| cut.is_walkable(it))
        };
        for (from, to) in (0..60).map(|_| (draw(), draw())) {
            let Some((start, end)) = place(from).zip(place(to)) else { continue };
            let radius = ratio(1 + seed as i32 % 3, 4);
            let ours = cut.find_path(start, &end.into(), radius).filter(|it| it.reaches_goal);
            let theirs = whole.find_path(from, &to.into(), radius).filter(|it| it.reaches_goal);
            let lengths = [ours, theirs].map(|path| path.map_or(Fx::ZERO, |it| it.length));
            assert!(
                lengths[0].dist(lengths[1]) < 0.002,
                "seed {seed}, {from} to {to}: {lengths:?}"
            );
            let hits = [cut.cast_ray(start, end), whole.cast_ray(from, to)];
            let distances = hits.map(|hit| hit.map_or(Fx::ZERO, |it| it.distance));
            assert!(
                distances[0].dist(distances[1]) < 0.002,
                "seed {seed}, {from} to {to}: {hits:?}"
            );
        }
    }
}

/// The bodies are held to the walls of the whole map, and to each other, without the kernel's knowledge of seams.
#[test]
fn crowds_meet_on_a_cut_map_as_on_the_whole_and_arrive_as_soon() {
    let mut totals = [0, 0];
    for seed in 0..4 {
        let scenarios = whole_and_cut(seed, [0, 3][seed as usize % 2]);
        let walls: Vec<[Vec2; 2]> = World::new(&scenarios[0]).unwrap().walls().collect();
        for (mut scenario, total) in scenarios.into_iter().zip(&mut totals) {
            scenario.profiles[0].navigation =
                [Navigation::Mesh, Navigation::Field][seed as usize / 2];
            let last = FloorId(scenario.floors.ids().len().min(3) as u32 - 1);
            let ends = [(GROUND, rect(0, 0, 3, 20)), (last, rect(57, 0, 60, 20))];
            let [west, east] = ends.map(|(floor, outline)| zone_on(&mut scenario, floor, outline));
            for (from, to) in [(west, east), (east, west)] {
                scenario.at_tick(
                    0,
                    Spawn::new(Place::Zone(from)).count(70).goal(to).on_arrival(OnArrival::Leave),
                );
            }
            let mut world = World::new(&scenario).unwrap();
            while !world.is_finished() {
                assert!(world.step(&[]).tick < 3000);
                let spots: Vec<Vec2> = world.agents().map(|agent| agent.location.at).collect();
                *total += spots.len();
                for (index, &spot) in
                    spots.iter().enumerate().filter(|_| world.tick().is_multiple_of(3))
                {
                    assert!(
                        spots[..index].iter().all(|other| other.distance(spot) > 0.45),
                        "{spot}"
                    );
                    let on_wall = |&[a, b]: &[Vec2; 2]| {
                        spot.x
                            .clamp(a.x.min(b.x), a.x.max(b.x))
                            .dist(spot.x)
                            .max(spot.y.clamp(a.y.min(b.y), a.y.max(b.y)).dist(spot.y))
                            < 0.15
                    };
                    assert!(!walls.iter().any(on_wall), "{spot}");
                }
            }
        }
    }
    assert!(totals[0].abs_diff(totals[1]) * 20 <= totals[0], "agent ticks: {totals:?}");
}

#[test]
fn a_door_an_obstacle_or_a_pit_at_a_seam_shuts_it_from_both_sides() {
    let base = with_deck(terrace(&[8], 3));
    let door = Door::new("", Vec2::new(10, 8), Vec2::new(10, 11));
    let edits = [
        vec![
            Action::AddDoor { id: lockstride::DoorId(0), door: door.into() },
            Action::CloseDoor { door: lockstride::DoorId(0) },
        ],
        vec![Action::AddObstacle { id: ObstacleId(0), outline: rect(8, 7, 12, 12) }],
        vec![Action::RemoveGround { outline: rect(8, 7, 12, 12), removes_bodies: false }],
        vec![Action::AddGround { outline: rect(10, 8, 16, 11) }],
    ];
    for edit in edits {
        let (mut world, top) = (World::new(&base).unwrap(), on(&base, DECK, 22.0, 9.5));
        world.step(&[
            Spawn::at(top).goal(Vec2::new(2, 9)).into(),
            Spawn::at(Vec2::new(2, 9)).goal(top).into(),
        ]);
        world.step(&Vec::from_iter(edit.iter().cloned().map(Command::from)));
        world.step(&[
            Spawn::at(top).into(),
            Action::Drive { agent: AgentId(2), velocity: Vec2::new(-5, 0) }.into(),
        ]);
        run_until(&mut world, 400, |world| world.tick() == 400);
        let agents: Vec<_> = world.agents().collect();
        assert!(agents[..2].iter().all(|it| it.state == AgentState::Unreachable), "{edit:?}");
        assert_eq!(
            agents.iter().map(|it| it.location.floor == GROUND).collect::<Vec<_>>(),
            [false, true, false]
        );
    }
}

#[test]
fn guards_on_both_sides_of_a_seam_hold_a_ramp_and_one_alone_is_passed() {
    for (guards, passes) in [(4, false), (1, true)] {
        let mut scenario = with_deck(terrace(&[8], 3));
        for guard in 0..guards {
            let (floor, x) = if guard % 2 == 0 { (FloorId(2), 10.1) } else { (GROUND, 9.9) };
            scenario.at_tick(0, Spawn::at(on(&scenario, floor, x, 8.45 + 0.7 * f64::from(guard))));
        }
        scenario.at_tick(0, Action::Hold { agents: (0..guards).map(AgentId).collect() });
        scenario.at_tick(0, Spawn::at(Vec2::new(4, 8.4)).goal(on(&scenario, DECK, 22.0, 8.4)));
        let mut world = World::new(&scenario).unwrap();
        run_until(&mut world, 600, |world| world.tick() == 600);
        assert_eq!(world.agent(AgentId(guards)).unwrap().state == AgentState::Arrived, passes);
        assert_eq!(
            matches!(world.wait_reason(AgentId(guards)), Some(WaitReason::Body(_))),
            !passes
        );
    }
}

#[test]
fn traffic_sends_a_part_of_a_crowd_up_the_farther_ramp() {
    let on_far_ramp = |traffic| {
        let mut scenario = with_deck(terrace(&[4, 13], 1));
        scenario.profiles[0].traffic = Some(traffic);
        let (start, end) = (
            zone_on(&mut scenario, GROUND, rect(0, 0, 9, 7)),
            zone_on(&mut scenario, DECK, rect(36, 0, 40, 6)),
        );
        scenario.at_tick(
            0,
            Spawn::new(Place::Zone(start)).count(160).goal(end).on_arrival(OnArrival::Leave),
        );
        let (mut world, mut seen) =
            (World::new(&scenario).unwrap(), std::collections::BTreeSet::new());
        while !world.is_finished() {
            assert!(world.step(&[]).tick < 6000);
            seen.extend(
                world.agents().filter(|it| it.location.floor == FloorId(3)).map(|it| it.id),
            );
        }
        seen.len()
    };
    assert!(on_far_ramp(false) < 5 && on_far_ramp(true) > 30);
}

#[test]
fn those_who_go_room_by_room_and_those_who_flee_find_the_way_down() {
    for flees in [false, true] {
        let mut scenario = with_deck(terrace(&[8], 2));
        let exit = zone_on(&mut scenario, GROUND, rect(0, 0, 2, 20));
        let mut spawn = Spawn::at(on(&scenario, DECK, 35.0, 4.0)).count(12);
        if flees {
            scenario.zones[0].exit = true;
            (
                scenario.profiles[0].temper.panic_susceptibility,
                scenario.profiles[0].temper.panic_time,
            ) = (Fx::ONE, Fx::ZERO);
            scenario.at_tick(1, Action::Alarm { area: Area::Everywhere });
        } else {
            scenario.profiles[0].temper.knowledge = Some(Fx::ZERO);
            spawn = spawn.goal(exit).on_arrival(OnArrival::Leave);
        }
        scenario.at_tick(0, spawn);
        let mut world = World::new(&scenario).unwrap();
        assert!(world.rooms().iter().all(|room| !room.portals.is_empty()));
        run_until(&mut world, 3000, |world| world.agents().len() == 0);
    }
}

#[test]
fn queries_measure_through_floors_and_casts_and_blasts_follow_the_ground() {
    let mut scenario = with_deck(terrace(&[8], 3));
    let (under, over) = (Vec2::new(30, 9.5), on(&scenario, DECK, 30.0, 9.5));
    for place in [over, under + Vec2::new(4, 0)] {
        scenario.at_tick(0, Spawn::at(place));
    }
    let mut world = World::new(&scenario).unwrap();
    let near =
        |radius| Vec::from_iter(world.agents_in_circle(under, ratio(radius, 10)).map(|it| it.id.0));
    assert_eq!([near(29), near(31), near(41)], [vec![], vec![0], vec![0, 1]]);
    assert_eq!(world.bodies().on_floor(GROUND).nearest(under, Fx::MAX).unwrap().id, AgentId(1));
    assert_eq!(
        world.bodies().cast_ray(Vec2::new(5, 9.5), Vec2::new(39, 9.5)).unwrap().agent.id,
        AgentId(0)
    );
    assert_eq!(
        world.bodies().cast_ray(Vec2::new(25, 9.5), Vec2::new(39, 9.5)).unwrap().agent.id,
        AgentId(1)
    );
    assert_eq!(scenario.floors.place_near(under, ratio(2, 1)), over);
    assert_eq!(scenario.floors.place_near(under, ratio(1, 1)), under);
    world.step(&[Action::blast(under, ratio(9, 1), ratio(5, 1)).into()]);
    assert_eq!(Vec::from_iter(world.agents().map(|it| it.velocity != Vec2::ZERO)), [false, true]);
}

#[test]
fn an_attacker_and_a_flyer_get_to_a_target_on_another_floor() {
    let mut scenario = with_deck(terrace(&[8], 3));
    let mut bird = lockstride::Profile::new("bird", ratio(1, 4), ratio(5, 1));
    bird.flying = true;
    let bird = scenario.add_profile(bird);
    scenario.at_tick(0, Spawn::at(on(&scenario, DECK, 30.0, 3.0)));
    scenario.at_tick(0, Spawn::at(Vec2::new(29, 3)));
    scenario.at_tick(0, Spawn::at(Vec2::new(2, 3)).profile(bird));
    scenario.at_tick(1, Command::approach([AgentId(1), AgentId(2)], AgentId(0), Fx::ONE));
    let (mut world, mut in_range) = (World::new(&scenario).unwrap(), Vec::new());
    run_until(&mut world, 1300, |world| {
        in_range.extend(
            world.report().events.iter().filter(|it| matches!(it, Event::InRange(_))).cloned(),
        );
        in_range.len() == 2
    });
    assert_eq!(in_range, [Event::InRange(AgentId(2)), Event::InRange(AgentId(1))]);
    assert!(world.agents().all(|agent| agent.location.floor == DECK));
}

#[test]
fn a_bad_ramp_is_refused_with_its_id_and_the_cause() {
    let refusal = |from, to| {
        let (mut scenario, mut ramps) = terrace(&[8], 3);
        ramps.push(Ramp::new("", from, to));
        let error = scenario
            .set_floors(&[Floor::new("", Fx::ONE, hall(20, 0, 40, 20))], &ramps)
            .unwrap_err();
        assert_eq!((error.part, scenario.floors.is_flat()), (Part::Floor(FloorId(3)), true));
        error.cause
    };
    assert_eq!(
        refusal(edge(GROUND, 5, 1, 2), edge(DECK, 20, 1, 2)),
        Refusal::OffBorder(Vec2::new(5, 1))
    );
    assert_eq!(refusal(edge(GROUND, 40, 1, 2), edge(DECK, 20, 1, 2)), Refusal::EdgesFaceAway);
    assert!(matches!(
        refusal(edge(GROUND, 10, 9, 10), edge(DECK, 20, 1, 2)),
        Refusal::EdgeTaken(_)
    ));
    assert_eq!(
        refusal(edge(GROUND, 0, 1, 2), edge(FloorId(7), 20, 1, 2)),
        Refusal::NoFloor(FloorId(7))
    );

    let mut scenario = with_deck(terrace(&[8], 3));
    scenario.add_zone(Zone::new("", rect(-900, -900, 900, 900)));
    assert!(matches!(World::new(&scenario).unwrap_err().cause, Refusal::SpansFloors(_)));
}

#[test]
fn a_large_map_has_room_for_many_bridges() {
    let holes = (0..60).map(|it| {
        rect(100 * (it % 10) + 10, 150 * (it / 10) + 10, 100 * (it % 10) + 12, 150 * (it / 10) + 14)
    });
    let mut scenario = Scenario::new(Map::new([
        holes.fold(Polygon::new(rect(0, 0, 1900, 1900)), Polygon::with_hole)
    ]));
    let corners = || (0..60).map(|it| (100 * (it % 10) + 10, 150 * (it / 10) + 10));
    let decks = corners().map(|(x, y)| Floor::new("", Fx::ONE, hall(x + 4, y, x + 9, y + 4)));
    let ramps = corners().zip(1..).map(|((x, y), id)| {
        Ramp::new("", edge(GROUND, x, y, y + 4), edge(FloorId(id), x + 4, y, y + 4))
    });
    scenario.set_floors(&Vec::from_iter(decks), &Vec::from_iter(ramps)).unwrap();
    let world = World::new(&scenario).unwrap();
    for ((x, y), id) in corners().zip(1..) {
        let goal = on(&scenario, FloorId(id), f64::from(x + 6), f64::from(y + 2));
        assert_eq!(world.floors().locate(goal).floor, FloorId(id));
        assert_eq!(
            world.find_path(Vec2::new(x - 4, y + 2), &goal.into(), ratio(1, 4)).unwrap().length,
            10
        );
    }
}

/// Three turns of a stair between radii of 1 and 3 m, with 3 m to a turn. No two polygons share a vertex, and each
/// vertex is up to 4 mm off.
fn spiral_stair(up: UpAxis) -> NavMesh {
    let (mut random, mut vertices) = (Random::new(0, 0, 0, 0), Vec::new());
    for step in 0..48 {
        for (step, radius) in [(step, 1), (step, 3), (step + 1, 3), (step + 1, 1)] {
            let spot = Angle::from_degrees(ratio(45 * step, 2)).direction() * Fx::from_num(radius);
            let [x, y, z] = [spot.x, spot.y, ratio(3 * step, 16)]
                .map(|it| it + ratio(random.below(4) as i32, 1000));
            vertices.push(if up == UpAxis::Y { [x, z, y] } else { [x, y, z] });
        }
    }
    NavMesh::new(vertices, (0..48).map(|it| Vec::from_iter(4 * it..4 * it + 4)).collect(), up)
}

#[test]
fn a_spiral_stair_is_split_and_welded_and_two_crowds_pass_on_it() {
    for up in [UpAxis::Y, UpAxis::Z] {
        let mut scenario = Scenario::default();
        scenario.set_nav_mesh(&spiral_stair(up)).unwrap();
        assert!((4..=5).contains(&scenario.floors.ids().len()));
        let foot = scenario.floors.place_near(Vec2::new(1.5, 1.2), Fx::ZERO);
        let top = scenario.floors.place_near(Vec2::new(1.5, -1.2), ratio(9, 1));
        scenario.at_tick(0, Spawn::at(foot).count(8).goal(top).on_arrival(OnArrival::Leave));
        scenario.at_tick(0, Spawn::at(top).count(8).goal(foot).on_arrival(OnArrival::Leave));
        let (mut world, mut before) = (World::new(&scenario).unwrap(), None::<Fx>);
        let path = world.find_path(foot, &Goal::Point(top), ratio(1, 4)).unwrap();
        assert!(path.reaches_goal && path.length > 21 && path.length < 24, "{}", path.length);
        run_until(&mut world, 1500, |world| {
            let height = world.agent(AgentId(0)).map(|agent| agent.location.height);
            assert!(before.zip(height).is_none_or(|(before, now)| before.dist(now) < 0.05));
            before = height;
            world.agents().len() == 0
        });
        assert!(Scenario::from_bytes(&scenario.to_bytes()).unwrap() == scenario);
    }
}

#[test]
fn tiles_that_share_no_vertex_are_joined_and_a_bad_mesh_is_refused() {
    let import = |vertices: &[[i32; 3]], polygons: &[&[u32]]| {
        let vertices = vertices.iter().map(|it| it.map(Fx::from_num)).collect();
        let (mut scenario, polygons) =
            (Scenario::default(), polygons.iter().map(|it| it.to_vec()).collect());
        scenario.set_nav_mesh(&NavMesh::new(vertices, polygons, UpAxis::Z)).map(|()| scenario)
    };
    let square = [[0, 0, 0], [9, 0, 0], [9, 9, 0], [0, 9, 0]];
    let with = |more: &[[i32; 3]], polygon: &[u32]| {
        import(&[&square, more].concat(), &[&[0, 1, 2, 3], polygon])
    };
    let reaches = |height| {
        let scenario =
            with(&[[9, 3, height], [9, 5, height], [14, 5, 3], [14, 3, 3]], &[4, 5, 6, 7]).unwrap();
        let goal = scenario.floors.place_near(Vec2::new(13, 4), ratio(3, 1)).into();
        World::new(&scenario)
            .unwrap()
            .find_path(Vec2::new(1, 1), &goal, ratio(1, 4))
            .unwrap()
            .reaches_goal
    };
    assert!(reaches(0) && !reaches(1));
    for (more, polygon, fault) in [
        (&[][..], &[0, 1][..], MeshFault::Corners(2)),
        (&[], &[0, 1, 9], MeshFault::NoVertex(9)),
        (&[[9, 0, 3], [0, 0, 3]], &[0, 1, 4, 5], MeshFault::Upright),
        (&[[0, -4, 0], [7, -3, 0]], &[0, 1, 4, 5], MeshFault::Crossed),
        (&[[4, 4, 3]], &[0, 1, 4], MeshFault::Folded(0)),
    ] {
        let error = with(more, polygon).unwrap_err();
        assert_eq!((error.part, error.cause), (Part::MeshPolygon(1), Refusal::Mesh(fault)));
    }
}
