use lockstride::*;

use crate::{fx, xy};

/// Three rooms in a row, above a corridor that joins the outer two. The door parts the middle room
/// from the eastern one.
fn building(temper: impl FnOnce(&mut Temper)) -> Scenario {
    let floors = [
        [0.0, 0.0, 10.0, 10.0],
        [10.3, 0.0, 30.0, 10.0],
        [30.3, 0.0, 40.0, 10.0],
        [0.0, -9.0, 40.0, -6.0],
        [10.0, 4.5, 10.3, 5.7],
        [30.0, 4.5, 30.3, 5.7],
        [1.0, -6.0, 2.2, 0.0],
        [38.0, -6.0, 39.2, 0.0],
    ];
    let floor = |[left, bottom, right, top]: [f64; 4]| {
        Polygon::new(Polygon::rect(xy(left, bottom), xy(right, top)))
    };
    let mut scenario = Scenario::new(Map::new(floors.map(floor)));
    scenario.add_door(Door::new("", xy(30.15, 4.5), xy(30.15, 5.7)));
    temper(&mut scenario.profiles[0].temper);
    scenario
}

fn room_at(world: &World, x: i32, y: i32) -> u32 {
    let holds = |room: &Room| {
        World::new(&Scenario::new(Map::new([room.floor.clone()])))
            .unwrap()
            .is_walkable(Vec2::new(x, y))
    };
    world.rooms().iter().position(holds).unwrap() as u32
}

/// How far east agent 0 got into the middle room, once it has arrived.
fn venture(scenario: &Scenario) -> Fx {
    let (mut world, mut farthest) = (World::new(scenario).unwrap(), Fx::ZERO);
    while world.agent(AgentId(0)).unwrap().state != AgentState::Arrived {
        assert!(world.step(&[]).tick < 6000);
        let Vec2 { x, y } = world.agent(AgentId(0)).unwrap().position;
        farthest = if y > 0 && x < 30 { farthest.max(x) } else { farthest };
    }
    farthest
}

#[test]
fn doors_and_narrowings_part_the_rooms() {
    let world = World::new(&building(|_| {})).unwrap();
    let (rooms, [west, middle, east]) = (world.rooms(), [5, 20, 35].map(|x| room_at(&world, x, 5)));
    let mut exits: Vec<_> =
        rooms[middle as usize].portals.iter().map(|portal| (portal.door, portal.beyond)).collect();
    exits.sort();
    assert_eq!(exits, [(None, west), (Some(DoorId(0)), east)]);
    assert!(
        rooms.len() >= 6 && rooms.iter().all(|room| room.portals.len() == 2),
        "they form a ring"
    );
}

#[test]
fn a_shut_door_is_found_by_sight_unless_the_agent_knows_everything_or_is_told() {
    let with = |knowledge: Option<Fx>, witness: Option<bool>| {
        let mut scenario = building(|temper| {
            (temper.knowledge, temper.communicates) = (knowledge, witness == Some(true))
        });
        (scenario.perception.sight, scenario.doors[0].open) = (fx(6.0), false);
        scenario.at_tick(0, Spawn::at(xy(5.0, 5.0)).goal(xy(35.0, 5.0)));
        if witness.is_some() {
            scenario.at_tick(0, Spawn::at(xy(27.0, 5.0)).goal(xy(35.0, 8.0)));
        }
        venture(&scenario)
    };
    assert!(with(None, None) < 6);
    for witness in [None, Some(false)] {
        assert!((fx(24.0)..fx(26.0)).contains(&with(Some(Fx::ONE), witness)));
    }
    assert!((fx(12.0)..fx(18.0)).contains(&with(Some(Fx::ONE), Some(true))));
}

#[test]
fn a_stranger_explores_where_a_follower_goes_the_leaders_way() {
    let with = |has_leader: bool, seed| {
        let mut scenario =
            building(|temper| (temper.knowledge, temper.communicates) = (Some(Fx::ZERO), false));
        let mut leader = Profile::default();
        leader.temper.leader = has_leader;
        let leader = scenario.add_profile(leader);
        (scenario.seed, scenario.doors[0].open) = (seed, false);
        scenario.at_tick(0, Spawn::at(xy(7.0, 5.0)).goal(xy(35.0, 5.0)));
        scenario.at_tick(0, Spawn::at(xy(5.0, 4.0)).goal(xy(35.0, 5.0)).profile(leader));
        venture(&scenario)
    };
    assert!((0..10).all(|seed| with(true, seed) < 9));
    assert!((0..10).filter(|&seed| with(false, seed) > 10).count() >= 5);
}

#[test]
fn agents_start_with_their_share_of_the_rooms_and_learn_the_one_they_are_in() {
    let mut scenario =
        building(|temper| (temper.knowledge, temper.communicates) = (Some(fx(0.25)), false));
    let hall = scenario.add_zone(Zone::new("", Polygon::rect(xy(12.0, 0.0), xy(28.0, 10.0))));
    scenario.at_tick(0, Spawn::new(Place::Zone(hall)).count(300).goal(xy(20.0, -7.0)));
    let mut world = World::new(&scenario).unwrap();
    (0..20).for_each(|_| _ = world.step(&[]));
    let knowing =
        |room| world.agents().filter(|agent| world.knows_room(agent.id, room).unwrap()).count();
    assert_eq!(knowing(room_at(&world, 20, 5)), 300);
    assert!((50..100).contains(&knowing(room_at(&world, 20, -7))));
}

#[test]
fn one_who_is_shut_in_is_unreachable_until_the_door_opens() {
    let mut scenario = building(|temper| temper.knowledge = Some(Fx::ZERO));
    let other = scenario.add_door(Door::new("", xy(38.0, -3.0), xy(39.2, -3.0)));
    scenario.doors.iter_mut().for_each(|door| door.open = false);
    scenario.at_tick(0, Spawn::at(xy(35.0, 5.0)).goal(xy(5.0, 5.0)));
    let mut world = World::new(&scenario).unwrap();
    (0..900).for_each(|_| _ = world.step(&[]));
    assert_eq!(world.agent(AgentId(0)).unwrap().state, AgentState::Unreachable);
    world.step(&[Action::OpenDoor { door: other }.into()]);
    (0..2400).for_each(|_| _ = world.step(&[]));
    assert_eq!(world.agent(AgentId(0)).unwrap().state, AgentState::Arrived);
}
