//! Commands that change the ground, the zones and the doors.

use lockstride::math::Random;
use lockstride::{
    Action, Door, DoorId, Navigation, ObstacleId, ProfileId, Spawn, TerrainArea, TerrainRule, Zone,
    ZoneId, limits,
};

use super::*;

/// Two caves of 10 m, with 10 m of rock between them.
fn caves() -> Scenario {
    rts(Map::new([rect(0.0, 0.0, 10.0, 10.0), rect(20.0, 0.0, 30.0, 10.0)].map(Polygon::new)))
}

fn dig(outline: Vec<Vec2>) -> Action {
    Action::AddGround { outline }
}

fn fill(outline: Vec<Vec2>) -> Action {
    Action::RemoveGround { outline, removes_bodies: false }
}

fn add_zone(id: u32, outline: Vec<Vec2>, terrain: &str) -> Action {
    let mut zone = Zone::new("", outline);
    zone.terrain = Some(terrain.into());
    Action::AddZone { id: ZoneId(id), zone: zone.into() }
}

fn shut_door(from: Vec2, to: Vec2) -> Door {
    let mut door = Door::new("", from, to);
    door.open = false;
    door
}

#[test]
fn every_navigation_takes_a_tunnel_once_it_is_dug_and_its_door_is_gone() {
    for navigation in [Navigation::Mesh, Navigation::Field, Navigation::Roadmap] {
        let mut scenario = caves();
        scenario.profiles[0].navigation = navigation;
        scenario.at_tick(0, Spawn::at(xy(2.0, 2.0)).goal(xy(28.0, 8.0)));
        let mut game = Game::new(&scenario);
        let door = shut_door(xy(15.5, 4.0), xy(15.5, 6.0)).into();
        game.order(Action::AddDoor { id: DoorId(0), door });
        for x in (10..20).map(f64::from) {
            game.order(dig(rect(x, 4.0, x + 1.0, 6.0)));
        }
        game.run(8.0);
        assert_eq!(game.agent(0).state, AgentState::Unreachable, "{navigation:?}");
        game.order(Action::RemoveDoor { id: DoorId(0) });
        game.finish(6.0, |_| {});
    }
}

#[test]
fn an_agent_that_is_cut_off_waits_until_the_tunnel_is_through() {
    let mut scenario = caves();
    scenario.at_tick(0, Spawn::at(xy(5.0, 5.0)).goal(xy(25.0, 5.0)));
    let mut game = Game::new(&scenario);
    for x in (10..20).map(f64::from) {
        game.run(2.0);
        assert!(game.distance(0, 9.6, 5.0) < 0.1);
        game.order(dig(rect(x, 4.5, x + 1.0, 5.5)));
    }
    game.finish(4.5, |_| {});
}

#[test]
fn bodies_on_ground_that_goes_are_moved_or_removed_with_an_event() {
    for removes_bodies in [false, true] {
        let mut scenario = caves();
        scenario.at_tick(0, Spawn::at(xy(5.0, 5.0)));
        scenario.at_tick(0, Spawn::at(xy(7.2, 5.0)));
        let mut game = Game::new(&scenario);
        game.order(Action::RemoveGround { outline: rect(4.0, 2.0, 7.0, 8.0), removes_bodies });
        let removed = game.events.iter().filter(|it| matches!(it, Event::Removed(_))).count();
        assert_eq!(removed, usize::from(removes_bodies));
        assert_eq!(game.count(&Event::Relocated(AgentId(0))), usize::from(!removes_bodies));
        game.run(2.0);
        // The second only reached over the edge, so it stays in either case.
        assert!(game.agent(1).position.x > 7.35);
        assert!(removes_bodies || game.distance(0, 3.6, 5.0) < 0.1);
    }
}

#[test]
fn a_zone_that_floods_moves_those_whom_water_blocks() {
    let mut scenario = caves();
    let hover = scenario.add_profile(Profile::new("hover", fx(0.4), fx(4.0)));
    scenario.profiles[0].terrain = vec![TerrainRule::blocked("water")];
    scenario.at_tick(0, Spawn::at(xy(3.0, 3.0)));
    scenario.at_tick(0, Spawn::at(xy(3.0, 7.0)).profile(hover));
    let mut game = Game::new(&scenario);
    game.order(add_zone(0, rect(0.0, 0.0, 4.0, 10.0), "meadow"));
    assert_eq!(game.count(&Event::EnteredZone(AgentId(1), ZoneId(0))), 1);
    game.order(Action::SetTerrain { zone: ZoneId(0), terrain: Some("water".into()) });
    assert!(game.distance(0, 4.4, 3.0) < 0.1 && game.distance(1, 3.0, 7.0) == 0.0);

    game.order(Command::move_to(ids(0..1), xy(1.0, 1.0)));
    game.run(3.0);
    assert_eq!(game.agent(0).state, AgentState::Unreachable);
    game.order(Action::RemoveZone { id: ZoneId(0) });
    assert_eq!(game.count(&Event::LeftZone(AgentId(1), ZoneId(0))), 1);
    game.finish(3.0, |_| {});
}

#[test]
fn rooms_follow_the_ground_and_the_doors() {
    let mut game = Game::new(&caves());
    let portals = |game: &Game| game.world.rooms().iter().map(|it| it.portals.len()).sum::<usize>();
    assert_eq!((game.world.rooms().len(), portals(&game)), (2, 0));
    game.order(dig(rect(10.0, 0.0, 20.0, 10.0)));
    assert_eq!((game.world.rooms().len(), portals(&game)), (1, 0));
    let door = shut_door(xy(15.0, 0.0), xy(15.0, 10.0)).into();
    game.order(Action::AddDoor { id: DoorId(3), door });
    assert_eq!((game.world.rooms().len(), portals(&game)), (2, 2));
    assert_eq!(game.world.rooms()[0].portals[0].door, Some(DoorId(3)));
}

#[test]
fn an_edit_that_is_refused_changes_nothing() {
    let mut scenario = rts(Map::new([Polygon::new(rect(0.0, 0.0, 10.0, 10.0))]));
    scenario.profiles[0].terrain = vec![TerrainRule::blocked("water")];
    let hall = scenario.add_zone(Zone::new("hall", rect(0.0, 0.0, 10.0, 10.0)));
    scenario.add_door(Door::new("", xy(0.0, 1.0), xy(1.0, 1.0)));
    scenario.at_tick(0, Spawn::at(xy(2.0, 5.0)).goal(xy(9.0, 5.0)));
    let (all, door) = (rect(-1.0, -1.0, 11.0, 11.0), || shut_door(Vec2::ZERO, xy(1.0, 0.0)).into());
    let cases = [
        (dig(rect(9.0, 4.0, 11.0, 5.0)), "outside the map's bounds"),
        (fill(rect(20.0, 0.0, 21.0, 1.0)), "outside the map's bounds"),
        (fill(all.clone()), "no room"),
        (add_zone(1, all.clone(), "water"), "no room"),
        (Action::SetTerrain { zone: hall, terrain: Some("water".into()) }, "no room"),
        (add_zone(0, all.clone(), "road"), "zone 0 already"),
        (add_zone(limits::ZONES, all.clone(), "road"), "must be from 0"),
        (add_zone(1, all, ""), "a terrain's name"),
        (Action::RemoveZone { id: ZoneId(1) }, "no zone 1"),
        (Action::AddDoor { id: DoorId(0), door: door() }, "door 0 already"),
        (Action::AddDoor { id: DoorId(limits::DOORS), door: door() }, "must be from 0"),
        (Action::RemoveDoor { id: DoorId(1) }, "no door 1"),
    ];
    let (mut game, mut control) = (Game::new(&scenario), World::new(&scenario).unwrap());
    for (action, words) in cases {
        game.step(&[action.into()]);
        let Some(Event::Refused(_, cause)) = game.events.last() else { panic!("{words}") };
        assert!(cause.to_string().contains(words), "{cause}");
        assert_eq!(game.world.hash(), control.step(&[]).hash, "{words}");
    }
}

#[test]
fn a_far_edit_leaves_a_route_alone_and_one_across_it_does_not() {
    let mut scenario = rts(choke(4.0));
    scenario.at_tick(0, Spawn::at(xy(20.0, 10.0)).goal(xy(45.0, 10.0)));
    let is_planned_again = |action: Action| {
        let mut world = World::new(&scenario).unwrap();
        (0..5).for_each(|_| _ = world.step(&[]));
        let before = Vec::from_iter(world.route(AgentId(0)));
        world.step(&[action.into()]);
        (0..2).for_each(|_| _ = world.step(&[]));
        before != Vec::from_iter(world.route(AgentId(0)))
    };
    assert!(!is_planned_again(fill(rect(70.0, 30.0, 72.0, 32.0))));
    assert!(!is_planned_again(dig(rect(30.0, 36.0, 36.0, 39.0))));
    assert!(is_planned_again(fill(rect(32.0, 17.0, 34.0, 19.0))));
    assert!(is_planned_again(dig(rect(30.0, 8.0, 36.0, 12.0))));
}

#[test]
fn edits_carry_over_to_a_patched_scenario() {
    let mut scenario = caves();
    scenario.at_tick(0, Spawn::at(xy(5.0, 5.0)).goal(xy(25.0, 5.0)));
    let mut game = Game::new(&scenario);
    game.order(dig(rect(10.0, 4.0, 20.0, 6.0)));
    game.order(add_zone(0, rect(12.0, 4.0, 14.0, 6.0), "road"));
    scenario.add_zone(Zone::new("new", rect(0.0, 0.0, 1.0, 1.0)));
    game.world = game.world.carry_over(&scenario).unwrap().world;
    game.checker = Checker::default();
    assert_eq!((game.world.terrain_at(xy(13.0, 5.0)), game.world.zones().count()), ("road", 2));
    game.finish(8.0, |_| {});
}

const SIDE: u32 = 28;

/// A world of tiles that is edited at random, beside a plain record of what it has become.
struct Workshop {
    random: Random,
    world: World,
    is_ground: Vec<bool>,
    /// The zones, doors and obstacles that stand, by id.
    items: std::collections::BTreeMap<(u8, u32), Action>,
}

impl Workshop {
    /// A scenario with these tiles of ground, and profiles that differ in size, in terrain and at gates.
    fn scenario(is_ground: &[bool]) -> Scenario {
        let test = |column, row| is_ground[(row * SIDE + column) as usize];
        let mut scenario = rts(Map::from_grid(Vec2::ZERO, Fx::ONE, (SIDE, SIDE), test).unwrap());
        scenario.bounds = Some([Vec2::ZERO, Vec2::new(SIDE, SIDE)]);
        scenario.terrain =
            vec![TerrainArea::new("water", Polygon::new(rect(9.0, 3.0, 12.0, 20.0)))];
        let mut soldier = Profile::new("soldier", fx(0.3), fx(4.0));
        (soldier.terrain, soldier.layers) = (vec![TerrainRule::blocked("water")], 2);
        scenario.profiles.extend([soldier, Profile::new("cart", fx(0.7), fx(4.0))]);
        scenario
    }

    fn new(seed: u64) -> Self {
        let mut random = Random::new(seed, 0, 0, 0);
        let is_ground = Vec::from_iter((0..SIDE * SIDE).map(|_| random.below(12) != 0));
        let world = World::new(&Self::scenario(&is_ground)).unwrap();
        Self { random, world, is_ground, items: Default::default() }
    }

    fn point(&mut self) -> Vec2 {
        let mut part = || self.random.below(u64::from(SIDE) * 64) as f64 / 64.0 + 0.003;
        xy(part(), part())
    }

    fn edit(&mut self) {
        let mut below = |bound: u32| self.random.below(bound.into()) as u32;
        let (x, y, size) =
            (below(SIDE - 3), below(SIDE - 3), Vec2::new(1 + below(3), 1 + below(3)));
        let (corner, kind, id, is_so) = (Vec2::new(x, y), below(6) as u8, below(6), below(2) == 0);
        let tiles = Polygon::rect(corner, corner + size);
        let slanted = vec![corner, corner + xy(2.7, 0.4), corner + size * fx(0.9)];
        let outline = if below(2) == 0 { slanted } else { tiles.clone() };
        let action = match (kind, self.items.remove(&(kind, id))) {
            (0, Some(_)) => Action::RemoveZone { id: ZoneId(id) },
            (1, Some(_)) => Action::RemoveDoor { id: DoorId(id) },
            (2, Some(_)) => Action::RemoveObstacle { id: ObstacleId(id.into()) },
            (0..=2, None) => {
                let mut door = shut_door(corner, corner + size);
                door.pass_layers = if is_so { 2 } else { 0 };
                let action = match kind {
                    0 => add_zone(id, outline, if is_so { "water" } else { "road" }),
                    1 => Action::AddDoor { id: DoorId(id), door: door.into() },
                    _ => Action::AddObstacle { id: ObstacleId(id.into()), outline },
                };
                self.items.entry((kind, id)).or_insert(action).clone()
            }
            _ => {
                for row in y..y + size.y.to_num::<u32>() {
                    self.is_ground[(row * SIDE + x) as usize..][..size.x.to_num()].fill(is_so);
                }
                if is_so { dig(tiles) } else { fill(tiles) }
            }
        };
        assert_eq!(self.world.step(&[action.into()]).events, []);
    }

    /// A world that starts with the ground as it is now. Its zones are areas of terrain, with the highest id on top.
    fn built_that_way(&self) -> World {
        let mut scenario = Self::scenario(&self.is_ground);
        for action in self.items.values().cloned() {
            match action {
                Action::AddZone { zone, .. } => scenario
                    .terrain
                    .push(TerrainArea::new(zone.terrain.unwrap(), Polygon::new(zone.outline))),
                Action::AddDoor { door, .. } => scenario.doors.push(*door),
                obstacle => scenario.at_tick(0, obstacle),
            }
        }
        World::new(&scenario).unwrap()
    }
}

#[test]
fn a_world_edited_step_by_step_answers_paths_as_one_built_that_way() {
    let (mut reached, mut cut_off) = (0, 0);
    for seed in 0..12 {
        let mut shop = Workshop::new(seed);
        for step in 1..=120 {
            shop.edit();
            let profile = ProfileId(step % 3);
            // A query after each edit keeps the meshes being mended, and not built anew.
            shop.world.map_for(profile).unwrap().nearest_walkable(Vec2::ZERO);
            if step % 20 != 0 {
                continue;
            }
            let loaded = World::from_bundle(&shop.world.bundle()).unwrap();
            let built = shop.built_that_way();
            for _ in 0..25 {
                let (from, to) = (shop.point(), shop.point());
                let place = format!("seed {seed}, step {step}, from {from:?} to {to:?}");
                let maps = [&shop.world, &loaded, &built].map(|it| it.map_for(profile).unwrap());
                let [edited, loaded, built] = maps.map(|map| map.find_path(from, &to.into()));
                assert_eq!(edited, loaded, "{place}");
                assert_eq!(maps[0].is_walkable(to), maps[2].is_walkable(to), "{place}");
                // Which of two equally near places stands in for one that has no room is not settled.
                if [from, to].iter().any(|&it| maps[2].nearest_walkable(it) != Some(it)) {
                    continue;
                }
                let (edited, built) = (edited.unwrap(), built.unwrap());
                assert_eq!(edited.reaches_goal, built.reaches_goal, "{place}");
                *(if built.reaches_goal { &mut reached } else { &mut cut_off }) += 1;
                // The two meshes may round a corner by other points.
                let slack = built.length / 100 + fx(0.05);
                assert!(
                    !built.reaches_goal || edited.length.abs_diff(built.length) < slack,
                    "{place}: {edited:?} against {built:?}"
                );
            }
        }
    }
    assert!(reached > 200 && cut_off > 10, "{reached} and {cut_off}");
}

#[test]
fn walls_of_single_tiles_give_the_paths_of_a_grid_with_those_cells() {
    let mut compared = 0;
    for seed in 0..6 {
        let mut random = Random::new(seed, 0, 0, 0);
        let mut tiles = std::collections::BTreeSet::new();
        for _ in 0..14 {
            let [x, y, length, is_row] = [32, 32, 9, 2].map(|bound| random.below(bound) as u32);
            tiles.extend((0..=length).map(|it| (x + it * is_row, y + it * (1 - is_row))));
        }
        let grid = Map::from_grid(Vec2::ZERO, Fx::ONE, (42, 42), |x, y| !tiles.contains(&(x, y)));
        let whole = World::new(&Scenario::new(grid.unwrap())).unwrap();
        let open = Map::new([Polygon::new(rect(0.0, 0.0, 42.0, 42.0))]);
        let mut tiled = World::new(&Scenario::new(open)).unwrap();
        for (id, &(x, y)) in (0..).map(ObstacleId).zip(&tiles) {
            let outline = Polygon::rect(Vec2::new(x, y), Vec2::new(x + 1, y + 1));
            tiled.step(&[Action::AddObstacle { id, outline }.into()]);
        }
        for radius in [0.2, 0.45, 0.9].repeat(20) {
            let maps = [&tiled, &whole]
                .map(|it| it.map_for(ProfileId(0)).unwrap().with_radius(fx(radius)));
            let ends =
                [(); 2].map(|()| Vec2::new(random.below(42), random.below(42)) + xy(0.5, 0.5));
            if ends.iter().all(|&end| maps[1].nearest_walkable(end) == Some(end)) {
                let [tiled, whole] = maps.map(|it| it.find_path(ends[0], &ends[1].into()).unwrap());
                assert_eq!(tiled.reaches_goal, whole.reaches_goal, "seed {seed}: {ends:?}");
                let error = tiled.length.abs_diff(whole.length);
                assert!(!whole.reaches_goal || error < fx(0.02), "{tiled:?} against {whole:?}");
                compared += 1;
            }
        }
    }
    assert!(compared > 200, "{compared}");
}

#[test]
fn while_a_wall_is_built_the_sizes_of_body_take_turns_to_plan_again() {
    let mut scenario = rts(field_with(&[]));
    scenario.profiles = [0.3, 0.4, 0.6, 0.9].map(|it| Profile::new("", fx(it), fx(1.0))).into();
    for id in 0..4 {
        let y = 14.0 + 4.0 * f64::from(id);
        scenario.at_tick(0, Spawn::at(xy(5.0, y)).profile(ProfileId(id)).goal(xy(75.0, y)));
    }
    let mut game = Game::new(&scenario);
    let mut ticks_of_turning = [None; 4];
    for id in 0..12 {
        // The third edit crosses every route, and the others keep the series going.
        let left = 2.0 * id as f64;
        let outline =
            if id == 2 { rect(40.0, 8.0, 41.0, 32.0) } else { rect(left, 0.0, left + 1.0, 1.0) };
        game.order(Action::AddObstacle { id: ObstacleId(id), outline });
        for (agent, tick) in (0..).map(AgentId).zip(&mut ticks_of_turning) {
            *tick = tick.or((game.world.route(agent).count() > 2).then_some(id));
        }
    }
    let mut ticks = ticks_of_turning.map(Option::unwrap);
    ticks.sort_unstable();
    assert!(ticks.is_sorted_by(|one, next| one < next) && ticks[3] < 2 + 8, "{ticks:?}");
}
