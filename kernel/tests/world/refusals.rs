use lockstride::{
    Action, DoorId, Goal, LoadError, ObstacleId, Part, Place, ProfileId, Refusal, Spawn, Zone,
    ZoneId, limits,
};

use super::*;

/// A room with a closet that no path leads out of, and an agent in each.
fn scenario() -> Scenario {
    let mut scenario = Scenario::new(Map::new(
        [rect(0.0, 0.0, 10.0, 10.0), rect(14.0, 0.0, 15.0, 1.0)].map(Polygon::new),
    ));
    scenario.add_zone(Zone::new("", rect(0.0, 0.0, 2.0, 2.0)));
    scenario.at_tick(0, Spawn::at(xy(5.0, 5.0)).goal(xy(9.0, 9.0)));
    scenario.at_tick(0, Spawn::at(xy(14.5, 0.5)));
    scenario
        .at_tick(0, Action::AddObstacle { id: ObstacleId(1), outline: rect(7.0, 1.0, 8.0, 2.0) });
    scenario
}

#[test]
fn an_invalid_command_changes_nothing_and_says_why() {
    let (both, inside) = (ids(0..2), xy(3.0, 3.0));
    let obstacle = |id, outline| Action::AddObstacle { id: ObstacleId(id), outline }.into();
    let cases: Vec<(Command, &str)> = vec![
        (Command::move_to(ids(0..3), inside), "there is no agent 2"),
        (Command::move_to(both.clone(), xy(3.0, 11.0)), "the goal is off the map"),
        (Command::move_to(both.clone(), ZoneId(1)), "there is no zone 1"),
        (
            Command::move_to(both.clone(), Goal::Nearest(vec![])),
            "the number of zones is 0, but must be from 1 to 1024",
        ),
        (
            Action::SetSpeed { agents: both.clone(), speed: fx(-1.0) }.into(),
            "speed is -1, but must be from 0 to 24",
        ),
        (
            Action::SetRadius { agents: both.clone(), radius: fx(5.0) }.into(),
            "radius is 5, but must be from 0.1 to 4",
        ),
        (
            Action::SetRadius { agents: both.clone(), radius: fx(0.6) }.into(),
            "there is no room for a body",
        ),
        (
            Action::SetProfile { agents: both.clone(), profile: ProfileId(1) }.into(),
            "there is no profile 1",
        ),
        (
            Action::Follow { agents: both, leader: AgentId(1) }.into(),
            "agent 1 cannot follow itself",
        ),
        (
            Action::Teleport { agent: AgentId(0), to: xy(12.0, 5.0) }.into(),
            "the place is inside a wall or off the map",
        ),
        (
            Action::Teleport { agent: AgentId(0), to: xy(14.5, 0.5) }.into(),
            "there is no room for a body",
        ),
        (
            Action::Drive { agent: AgentId(0), velocity: xy(18.0, 24.0) }.into(),
            "speed is 30, but must be from 0 to 24",
        ),
        (Action::CloseDoor { door: DoorId(0) }.into(), "there is no door 0"),
        (Action::RemoveObstacle { id: ObstacleId(2) }.into(), "there is no obstacle 2"),
        (obstacle(1, rect(1.0, 1.0, 2.0, 2.0)), "there is an obstacle 1 already"),
        (obstacle(2, rect(1.0, 1.0, 1.0, 2.0)), "the shape has no extent"),
        (obstacle(2, rect(4.0, 0.0, 16.0, 6.0)), "there is no room for a body"),
        (
            Spawn::new(Place::Zone(ZoneId(0))).count(100).into(),
            "there is room for only 20 of 100 agents",
        ),
    ];
    let start = World::new(&scenario()).unwrap();
    // What follows a refusal in the same tick must not feel it either.
    let next = Command::from(Spawn::at(xy(1.0, 1.0)).count(3));
    let expected = start.clone().step(std::slice::from_ref(&next)).hash;
    for (command, cause) in cases {
        let mut world = start.clone();
        let report = world.step(&[command.clone(), next.clone()]);
        let Some(Event::Refused(refused, refusal)) = report.events.first() else {
            panic!("{command:?} was accepted")
        };
        assert_eq!((&**refused, &*refusal.to_string(), report.hash), (&command, cause, expected));
    }
}

#[test]
fn a_command_can_ask_to_skip_the_dead() {
    let mut game = Game::new(&scenario());
    game.order(Command::from(Action::Remove { agents: ids(1..9) }).skipping_dead());
    assert_eq!(game.world.agents().len(), 1);
}

#[test]
fn a_bad_scenario_names_its_part() {
    let error = |change: fn(&mut Scenario)| {
        let mut scenario = scenario();
        change(&mut scenario);
        World::new(&scenario)
            .map(drop)
            .map_err(|error| (error.part, matches!(error.cause, Refusal::OutOfRange { .. })))
    };
    assert_eq!(error(|scenario| scenario.tick_rate = 0), Err((Part::Settings, true)));
    assert_eq!(
        error(|scenario| scenario.profiles[0].horizon = Fx::ZERO),
        Err((Part::Profile(ProfileId(0)), true))
    );
    assert_eq!(
        error(|scenario| scenario.map.polygons[0].outline[0].x = Fx::MAX),
        Err((Part::Map, true))
    );
    assert_eq!(
        error(|scenario| scenario.at_tick(500, Spawn::at(xy(12.0, 5.0)))),
        Err((Part::Schedule(3), false))
    );
}

#[test]
fn commands_beyond_the_limit_of_a_tick_are_refused_and_do_not_decode() {
    let tag = |tag| Command::from(Action::SetTag { agent: AgentId(0), tag });
    let commands: Vec<Command> = (1..=u64::from(limits::COMMANDS) + 1).map(tag).collect();
    let mut world = World::new(&scenario()).unwrap();
    assert!(matches!(
        world.step(&commands).events,
        [Event::Refused(_, Refusal::OutOfRange { .. })]
    ));
    assert_eq!(world.agent(AgentId(0)).unwrap().tag, u64::from(limits::COMMANDS));
    let mut bytes = Vec::new();
    Command::encode(&commands, &mut bytes);
    assert_eq!(Command::decode(&bytes), Err(LoadError::TooManyCommands(limits::COMMANDS)));
}

#[test]
fn a_shape_may_cross_itself_but_not_without_bound() {
    let star = |corners: i32| -> Vec<Vec2> {
        let corner = |index| (f64::from(index) * 3.0).sin_cos();
        (0..corners).map(corner).map(|(y, x)| xy(50.0 * x, 50.0 * y)).collect()
    };
    let obstacle = |corners| {
        let command = Action::AddObstacle { id: ObstacleId(0), outline: star(corners) }.into();
        World::new(&Scenario::default()).unwrap().step(&[command]).events.to_vec()
    };
    assert_eq!(obstacle(9), []);
    assert!(matches!(obstacle(4000)[..], [Event::Refused(_, Refusal::Tangled(_))]));
    let map = |corners| World::new(&Scenario::new(Map::new([Polygon::new(star(corners))])));
    assert!(map(60).is_ok());
    assert_eq!(map(4000).unwrap_err().cause, Refusal::Tangled(limits::MAP_CROSSINGS));
}

#[test]
fn a_grid_is_refused_by_its_corners_and_not_by_its_cells() {
    let grid = |side, walkable: fn(u32, u32) -> bool| {
        Map::from_grid(Vec2::ZERO, fx(0.5), (side, side), walkable)
    };
    assert_eq!(grid(3000, |x, _| x % 2 == 0).unwrap().polygons.len(), 1500);
    assert!(matches!(grid(3000, |x, y| (x + y) % 2 == 0), Err(Refusal::OutOfRange { .. })));
}
