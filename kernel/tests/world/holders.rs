use lockstride::math::Random;
use lockstride::{Action, Angle, Door, Goal, Navigation, Profile, Spawn, WaitReason, Zone};

use super::*;

/// Adds agents that hold at `points`. They must be the first agents.
fn add_holders(scenario: &mut Scenario, points: &[Vec2]) {
    points.iter().for_each(|&point| scenario.at_tick(0, Spawn::at(point)));
    scenario.at_tick(0, Action::Hold { agents: ids(0..points.len() as u32) });
}

/// The metres that an agent walks until everybody is there.
fn walk(game: &mut Game, id: u32, seconds: f64) -> f64 {
    let (mut metres, mut before) = (0.0, game.agent(id).position);
    game.finish(seconds, |world| {
        let now = world.agent(AgentId(id)).unwrap().position;
        (metres, before) = (metres + now.distance(before).to_num::<f64>(), now);
    });
    metres
}

#[test]
fn a_cup_of_holders_is_gone_round_as_a_wall_would_be_with_every_navigation() {
    for navigation in [Navigation::Mesh, Navigation::Field, Navigation::Roadmap] {
        let mut scenario = Scenario::default();
        scenario.profiles[0].navigation = navigation;
        // Half a circle of 5 m, open toward the walker.
        let cup: Vec<Vec2> = (-12..=12)
            .map(|step| xy(5.0, 0.0).rotated(Angle::from_degrees(fx(7.5) * step)))
            .collect();
        add_holders(&mut scenario, &cup);
        scenario.at_tick(0, Spawn::at(xy(-15.0, 0.0)).goal(xy(20.0, 0.0)));
        // To the rim's end, round 16° of the cup, and on a tangent to the goal.
        let taut = 15f64.hypot(5.5) + 5.5 * 16f64.to_radians() + (400.0 - 5.5f64.powi(2)).sqrt();
        let metres = walk(&mut Game::new(&scenario), 25, 30.0);
        assert!((taut - 1.0..taut * 1.02).contains(&metres), "{metres} against {taut}");
    }
}

#[test]
fn those_behind_a_held_door_wait_still_name_its_holder_and_go_when_it_leaves() {
    let mut scenario = two_rooms(0.9, 1.0);
    add_holders(&mut scenario, &[xy(10.5, 5.0)]);
    scenario.at_tick(0, Spawn::at(xy(3.0, 3.0)).count(12).goal(xy(16.0, 5.0)));
    let mut game = Game::new(&scenario);
    game.run(15.0);
    let waiting: Vec<Agent> = game.world.agents().collect();
    game.watch(20.0, |world| assert!(world.agents().eq(waiting.iter().copied())));
    assert_eq!(game.distance(0, 10.5, 5.0), 0.0);
    for id in (1..13).map(AgentId) {
        assert_eq!(game.count(&Event::Blocked(id, AgentId(0))), 1);
        assert_eq!(game.count(&Event::Unreachable(id)), 0);
        assert_eq!(game.world.wait_reason(id), Some(WaitReason::Body(AgentId(0))));
        assert!(
            game.agent(id.0).state == AgentState::Waiting && game.distance(id.0, 10.0, 5.0) < 3.0
        );
    }
    game.order(Command::move_to([AgentId(0)], xy(19.0, 9.0)));
    game.finish(20.0, |_| {});
}

/// A hall of 30 by 20 m, cut in two at x = 15 by a wall with gaps of a metre at y = 10 and y = 18.
fn hall_with_two_gaps() -> Scenario {
    let wall =
        [(-1.0, 9.5), (10.5, 17.5), (18.5, 21.0)].map(|(from, to)| rect(14.5, from, 15.5, to));
    let hall = wall.into_iter().fold(Polygon::new(rect(0.0, 0.0, 30.0, 20.0)), Polygon::with_hole);
    let mut scenario = Scenario::new(Map::new([hall]));
    add_holders(&mut scenario, &[xy(15.0, 10.0)]);
    scenario
}

#[test]
fn a_free_gap_is_taken_and_a_detour_is_given_up_once_the_near_one_clears() {
    let mut scenario = hall_with_two_gaps();
    scenario.at_tick(0, Spawn::at(xy(1.0, 10.0)).goal(xy(29.0, 10.0)));
    let round = walk(&mut Game::new(&scenario), 1, 30.0);
    scenario.at_tick(30, Action::Remove { agents: ids(0..1) });
    let through = walk(&mut Game::new(&scenario), 1, 30.0);
    assert!((31.0..32.0).contains(&round) && through < 29.0, "{round} and {through}");
}

#[test]
fn a_blocked_agent_takes_another_gap_that_opens_while_its_own_blocker_stays() {
    let mut scenario = hall_with_two_gaps();
    scenario.at_tick(0, Spawn::at(xy(15.0, 18.0)).speed(Fx::ZERO));
    scenario.at_tick(0, Spawn::at(xy(9.0, 10.0)).goal(xy(20.0, 10.0)));
    let mut game = Game::new(&scenario);
    game.run(10.0);
    assert_eq!(game.world.wait_reason(AgentId(2)), Some(WaitReason::Body(AgentId(0))));
    game.order(Action::Remove { agents: ids(1..2) });
    game.finish(20.0, |_| {});
}

#[test]
fn when_the_way_to_the_nearest_exit_is_held_another_is_taken() {
    let mut scenario = two_rooms(0.9, 1.0);
    let exits = [rect(12.0, 4.0, 13.0, 6.0), rect(1.0, 1.0, 2.0, 2.0)]
        .map(|outline| scenario.add_zone(Zone::new("", outline)));
    add_holders(&mut scenario, &[xy(10.5, 5.0)]);
    scenario.at_tick(0, Spawn::at(xy(9.0, 5.0)).goal(Goal::Nearest(exits.to_vec())));
    let mut game = Game::new(&scenario);
    game.finish(8.0, |_| {});
    assert!(game.distance(1, 1.5, 1.5) < 1.0);
}

#[test]
fn holders_that_an_agent_passes_through_are_not_in_its_way() {
    let mut scenario = two_rooms(0.9, 1.0);
    scenario.profiles[0].mask = 1;
    let mut spirit = Profile::new("spirit", fx(0.25), fx(1.4));
    (spirit.layers, spirit.mask) = (2, 2);
    let spirit = scenario.add_profile(spirit);
    add_holders(&mut scenario, &[xy(10.5, 5.0)]);
    scenario.at_tick(0, Spawn::at(xy(5.0, 5.0)).profile(spirit).goal(xy(16.0, 5.0)));
    Game::new(&scenario).finish(8.0, |_| {});
}

/// Whether a disc of `radius` can get from `from` to `to` in a square of 20 m, by a flood over a lattice.
fn is_connected(
    boxes: &[[f64; 4]],
    holders: &[[f64; 2]],
    radius: f64,
    [from, to]: [[f64; 2]; 2],
) -> bool {
    const PITCH: f64 = 0.04;
    let is_free = |[x, y]: [f64; 2]| {
        let is_off = |&[x0, y0, x1, y1]: &[f64; 4]| {
            (x - x.clamp(x0, x1)).hypot(y - y.clamp(y0, y1)) >= radius
        };
        x.min(y) >= radius
            && x.max(y) <= 20.0 - radius
            && boxes.iter().all(is_off)
            && holders
                .iter()
                .all(|[u, v]| (x - u).powi(2) + (y - v).powi(2) >= (radius + 0.25).powi(2))
    };
    let cell = |point: [f64; 2]| point.map(|part| (part / PITCH).round() as usize);
    let (mut seen, mut open) = (vec![[false; 502]; 502], vec![cell(from)]);
    while let Some([x, y]) = open.pop() {
        if !std::mem::replace(&mut seen[y][x], true)
            && is_free([x, y].map(|part| part as f64 * PITCH))
        {
            open.extend([[x + 1, y], [x - 1, y], [x, y + 1], [x, y - 1]]);
        }
    }
    seen[cell(to)[1]][cell(to)[0]]
}

#[test]
fn among_random_walls_and_holders_a_walker_arrives_just_when_a_flood_fill_does() {
    let (mut arrivals, mut waits) = (0, 0);
    for seed in 0..120 {
        let mut random = Random::new(seed, 0, 0, 0);
        let mut between =
            |least: f64, most: f64| random.between(fx(least), fx(most)).to_num::<f64>();
        let boxes: Vec<[f64; 4]> = (0..6)
            .map(|_| (between(4.0, 13.0), between(-2.0, 19.0)))
            .collect::<Vec<_>>()
            .into_iter()
            .map(|(x, y)| [x, y, x + between(0.1, 3.0), y + between(0.1, 5.0)])
            .collect();
        let hall = Polygon::new(rect(0.0, 0.0, 20.0, 20.0));
        let mut scenario = Scenario::new(Map::new([(boxes.iter())
            .fold(hall, |hall, &[x0, y0, x1, y1]| hall.with_hole(rect(x0, y0, x1, y1)))]));
        // Chains that wander northward, with a link now and then that is too long to bar the way.
        let mut points = Vec::new();
        for _ in 0..2 {
            let (mut x, mut y, mut angle) = (between(5.0, 15.0), between(-3.0, 1.5), 1.6f64);
            while y < 20.0 {
                let link = between(0.51, 0.8) + 0.6 * f64::from(between(0.0, 1.0) < 0.02);
                angle = (angle + between(-0.8, 0.8)).clamp(-0.3, 3.4);
                (x, y) = ((x + link * angle.cos()).clamp(3.0, 17.0), y + link * angle.sin());
                points.push(xy(x, y));
            }
        }
        let bare = World::new(&scenario).unwrap();
        let mut kept = Vec::new();
        points.retain(|&point| {
            let is_free = bare.nearest_walkable(point, fx(0.25)) == Some(point)
                && kept.iter().all(|&other| point.distance(other) >= 0.5);
            kept.extend(is_free.then_some(point));
            is_free
        });
        add_holders(&mut scenario, &points);
        let ends = [[1.0, between(1.0, 19.0)], [19.0, between(1.0, 19.0)]];
        scenario.at_tick(0, Spawn::at(xy(1.0, ends[0][1])).goal(xy(19.0, ends[1][1])));
        let (mut world, walker) = (World::new(&scenario).unwrap(), AgentId(points.len() as u32));
        let holders: Vec<[f64; 2]> = (world.agents().take(points.len()))
            .map(|agent| [agent.position.x.to_num(), agent.position.y.to_num()])
            .collect();
        (0..2000).for_each(|_| _ = world.step(&[]));
        let agent = world.agent(walker).unwrap();
        // A gap within a few centimetres of the body's width may count as either.
        if is_connected(&boxes, &holders, 0.27, ends) {
            assert_eq!(agent.state, AgentState::Arrived, "seed {seed}");
            arrivals += 1;
        } else if !is_connected(&boxes, &holders, 0.21, ends) {
            assert!(matches!(world.wait_reason(walker), Some(WaitReason::Body(_))), "seed {seed}");
            assert_eq!(agent.velocity, Vec2::ZERO, "seed {seed}");
            waits += 1;
        }
    }
    assert!(arrivals > 30 && waits > 15, "{arrivals} arrived and {waits} waited");
}

#[test]
fn an_agent_says_whether_it_waits_for_a_path_a_door_or_in_vain() {
    let mut scenario = two_rooms(1.2, 4.0);
    scenario.search_budget = Some(1);
    let doors = [13.0, 11.0].map(|x| scenario.add_door(Door::new("", xy(x, 4.0), xy(x, 6.0))));
    scenario.doors.iter_mut().for_each(|door| door.open = false);
    scenario.at_tick(0, Spawn::at(xy(3.0, 3.0)).count(2));
    scenario.at_tick(0, Spawn::at(xy(3.0, 8.0)).radius(fx(0.8)));
    let mut game = Game::new(&scenario);
    let reasons = |game: &Game| [0, 1, 2].map(|id| game.world.wait_reason(AgentId(id)));
    assert_eq!(reasons(&game), [None; 3]);
    game.order(Command::move_to(ids(0..3), xy(20.0, 5.0)));
    assert_eq!(reasons(&game)[1..], [Some(WaitReason::Path); 2]);
    game.run(1.0);
    assert_eq!(reasons(&game)[1..], [Some(WaitReason::Door(doors[1])), Some(WaitReason::NoWay)]);
    game.order(Action::OpenDoor { door: doors[1] });
    game.run(1.0);
    assert_eq!(reasons(&game)[0], Some(WaitReason::Door(doors[0])));
}
