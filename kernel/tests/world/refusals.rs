use lockstride::{
    Action, DoorId, Goal, ObstacleId, Part, Place, ProfileId, Refusal, Spawn, Zone, ZoneId,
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
