//! A map that differs by unit: terrain, gates, flyers, and who steps aside for whom.

use lockstride::{
    Action, Door, Goal, Navigation, Place, ProfileId, Refusal, Spawn, TerrainArea, TerrainRule,
    Zone,
};

use super::*;

const NAVIGATIONS: [Navigation; 3] = [Navigation::Mesh, Navigation::Field, Navigation::Roadmap];

/// The field, with a strip of `terrain` from x = 30 to 40 that leaves 10 m free at the top.
fn strip(terrain: &str) -> Scenario {
    let mut scenario = rts(field_with(&[]));
    scenario.terrain.push(TerrainArea::new(terrain, Polygon::new(rect(30.0, 0.0, 40.0, 30.0))));
    scenario
}

/// Adds a profile like the first, but for `change`.
fn variant(scenario: &mut Scenario, change: impl FnOnce(&mut Profile)) -> ProfileId {
    let mut profile = scenario.profiles[0].clone();
    profile.name = format!("variant {}", scenario.profiles.len());
    change(&mut profile);
    scenario.add_profile(profile)
}

fn is_in_strip(agent: Agent) -> bool {
    agent.position.x > 30 && agent.position.x < 40 && agent.position.y < 30
}

/// Whether the whole body of an agent with this rule enters the strip on its way across the field, and the seconds
/// that it takes. One that goes round may cut a corner by less than its radius.
fn crossing(navigation: Navigation, rule: Option<TerrainRule>) -> (bool, f64) {
    let mut scenario = strip("marsh");
    (scenario.profiles[0].navigation, scenario.profiles[0].terrain) =
        (navigation, Vec::from_iter(rule));
    scenario.at_tick(0, Spawn::at(xy(15.0, 15.0)).goal(xy(55.0, 15.0)));
    let mut has_entered = false;
    let is_inside = |agent: Agent| is_in_strip(agent) && agent.position.y + agent.radius < 30;
    let seconds =
        Game::new(&scenario).finish(40.0, |world| has_entered |= world.agents().any(is_inside));
    (has_entered, seconds)
}

#[test]
fn every_navigation_goes_round_terrain_that_blocks_or_costs_and_through_other_terrain() {
    for navigation in NAVIGATIONS {
        assert!(crossing(navigation, None).0, "{navigation:?}");
        assert!(!crossing(navigation, Some(TerrainRule::blocked("marsh"))).0, "{navigation:?}");
        let costly = TerrainRule::new("marsh", fx(8.0), Fx::ONE);
        assert!(!crossing(navigation, Some(costly)).0, "{navigation:?}");
    }
}

#[test]
fn no_navigation_is_slowed_by_the_border_of_terrain_that_it_goes_round() {
    for navigation in NAVIGATIONS {
        let seconds =
            |speed| crossing(navigation, Some(TerrainRule::new("marsh", fx(8.0), speed))).1;
        let lost = seconds(fx(0.2)) - seconds(Fx::ONE);
        assert!(lost < 0.5, "{navigation:?} loses {lost} s");
    }
}

#[test]
fn ten_metres_at_half_speed_take_as_long_as_twenty() {
    let slow = TerrainRule::new("marsh", Fx::ONE, fx(0.5));
    let lost = crossing(Navigation::Mesh, Some(slow)).1 - crossing(Navigation::Mesh, None).1;
    assert!((lost - 2.5).abs() < 0.15, "{lost}");
}

#[test]
fn spawns_and_teleports_pick_ground_that_the_body_may_use() {
    let mut scenario = strip("water");
    let boat = variant(&mut scenario, |it| it.terrain = vec![TerrainRule::blocked("ground")]);
    scenario.profiles[0].terrain = vec![TerrainRule::blocked("water")];
    scenario.at_tick(0, Spawn::new(Place::Anywhere).count(60));
    scenario.at_tick(0, Spawn::new(Place::Anywhere).count(20).profile(boat));
    scenario.at_tick(0, Spawn::at(xy(31.0, 15.0)));
    let mut game = Game::new(&scenario);
    game.order(Action::Teleport { agent: AgentId(0), to: xy(39.0, 5.0) });
    game.order(Action::Teleport { agent: AgentId(60), to: xy(42.0, 9.0) });
    for agent in game.world.agents() {
        assert_eq!(is_in_strip(agent), agent.profile == boat, "{agent:?}");
    }
    assert!(game.distance(0, 39.0, 5.0) < 3.0 && game.distance(60, 42.0, 9.0) < 4.0);
}

#[test]
fn queries_answer_for_the_profile_that_is_named() {
    let mut scenario = strip("water");
    let soldier = variant(&mut scenario, |it| it.terrain = vec![TerrainRule::blocked("water")]);
    let world = World::new(&scenario).unwrap();
    let [hover, soldier] = [ProfileId(0), soldier].map(|id| world.map_for(id).unwrap());
    let (from, lake, to) = (xy(15.0, 15.0), xy(32.0, 15.0), xy(55.0, 15.0));
    assert_eq!([lake, from].map(|it| world.terrain_at(it)), ["water", "ground"]);
    assert!(hover.is_walkable(lake) && !soldier.is_walkable(lake));
    assert!(soldier.nearest_walkable(lake).unwrap().distance(xy(29.6, 15.0)) < 0.02);
    assert_eq!(hover.cast_ray(from, to), None);
    assert_eq!(soldier.cast_ray(from, to).unwrap().point, xy(30.0, 15.0));
    assert_eq!(hover.find_path(from, &to.into()).unwrap().length, 40);
    // Two diagonals of 15 by 15 m and the top of the strip, plus a little for the radius.
    let length: f64 = soldier.find_path(from, &to.into()).unwrap().length.to_num();
    assert!((52.4..53.4).contains(&length), "{length}");
    assert!(soldier.field(&to.into()).unwrap().direction(from).unwrap().y > 0.5);
    assert!(world.map_for(ProfileId(2)).is_none());
}

#[test]
fn a_wall_is_listed_once_where_the_edges_of_terrain_lie_along_it() {
    let mut scenario = strip("water");
    scenario.profiles[0].terrain = vec![TerrainRule::blocked("water")];
    let walls = |scenario: &Scenario| {
        Vec::from_iter(World::new(scenario).unwrap().map_for(ProfileId(0)).unwrap().walls())
    };
    let unpainted = walls(&scenario);
    // Along the map's edge, from inside and from outside, and along the shore.
    for (terrain, outline) in [
        ("sand", rect(5.0, 0.0, 15.0, 5.0)),
        ("grass", rect(10.0, -5.0, 20.0, 0.0)),
        ("sand", rect(25.0, 10.0, 30.0, 20.0)),
    ] {
        scenario.terrain.push(TerrainArea::new(terrain, Polygon::new(outline)));
    }
    assert_eq!((unpainted.len(), &walls(&scenario)), (8, &unpainted));

    // The same water in two parts, so that neither's shore holds all of the other's.
    scenario.terrain[0].polygon = Polygon::new(rect(30.0, 0.0, 40.0, 20.0));
    scenario.terrain.push(TerrainArea::new("water", Polygon::new(rect(30.0, 10.0, 40.0, 30.0))));
    assert_eq!(walls(&scenario), unpainted);
}

#[test]
fn a_shut_gate_lets_its_layers_through_and_others_go_round() {
    for navigation in NAVIGATIONS {
        let mut scenario = rts(field_with(&[[30.0, -1.0, 32.0, 8.0], [30.0, 12.0, 32.0, 32.0]]));
        scenario.profiles[0].navigation = navigation;
        let ours = variant(&mut scenario, |it| it.layers = 2);
        let mut gate = Door::new("gate", xy(31.0, 8.0), xy(31.0, 12.0));
        (gate.open, gate.pass_layers) = (false, 2);
        scenario.add_door(gate);
        scenario.at_tick(0, Spawn::at(xy(20.0, 10.0)).goal(xy(45.0, 10.0)).profile(ours));
        scenario.at_tick(0, Spawn::at(xy(15.0, 10.0)).goal(xy(45.0, 14.0)));
        let mut highest = [Fx::ZERO; 2];
        Game::new(&scenario).finish(30.0, |world| {
            world.agents().zip(&mut highest).for_each(|(it, y)| *y = it.position.y.max(*y));
        });
        assert!(highest[0] < 14 && highest[1] > 32, "{navigation:?}: {highest:?}");
    }
}

/// The field with a block of 40 by 40 m cut out of its middle, and a profile that flies.
fn with_flyers() -> (Scenario, ProfileId) {
    let mut scenario = rts(field_with(&[[20.0, -1.0, 60.0, 41.0]]));
    let bird = variant(&mut scenario, |it| it.flying = true);
    (scenario, bird)
}

#[test]
fn flyers_cross_everything_and_avoid_only_each_other() {
    let (mut scenario, bird) = with_flyers();
    scenario.at_tick(0, Spawn::at(xy(5.0, 20.0)).goal(xy(75.0, 20.0)).profile(bird));
    scenario.at_tick(0, Spawn::at(xy(75.0, 20.0)).goal(xy(5.0, 20.0)).profile(bird));
    scenario.at_tick(0, Spawn::at(xy(10.0, 20.0)));
    let (mut game, mut gaps) = (Game::new(&scenario), [f64::MAX; 2]);
    while !game.world.is_finished() {
        assert!(game.world.tick() < 19 * 24);
        game.step(&[]);
        gaps = [gaps[0].min(game.gap(0, 1)), gaps[1].min(game.gap(0, 2))];
    }
    assert!(gaps[0] > -0.08 && gaps[1] < -0.5, "{gaps:?}");
    assert_eq!(game.agent(2).position, xy(10.0, 20.0));

    game.order(Action::Drive { agent: AgentId(0), velocity: xy(4.0, 4.0) });
    game.run(15.0);
    assert!(game.distance(0, 79.6, 39.6) < 0.1, "it stays within the bounds");
}

#[test]
fn a_flyer_lands_on_a_free_place_or_not_at_all() {
    let (mut scenario, bird) = with_flyers();
    scenario.at_tick(0, Spawn::at(xy(40.0, 20.0)).profile(bird));
    scenario.at_tick(0, Spawn::at(xy(22.0, 20.0)).profile(bird));
    scenario.at_tick(0, Spawn::at(xy(19.5, 20.0)));
    let land = |id| Action::SetProfile { agents: vec![AgentId(id)], profile: ProfileId(0) };
    let mut game = Game::new(&scenario);
    game.step(&[land(0).into()]);
    assert!(matches!(game.events.last(), Some(Event::Refused(_, Refusal::NoRoom))));
    assert_eq!(game.agent(0).profile, bird);

    game.order(land(1));
    assert_eq!(game.count(&Event::Relocated(AgentId(1))), 1);
    assert!(game.agent(1).position.x < 19.65 && game.gap(1, 2) > -0.01, "{:?}", game.agent(1));
}

#[test]
fn an_agent_steps_aside_only_for_the_layers_that_it_yields_to() {
    // An agent stands in a gap with room for one. Returns how far it is moved, and whether the other gets through.
    let meeting = |yields_to| {
        let mut scenario = rts(choke(1.2));
        let guard = variant(&mut scenario, |it| it.yields_to = yields_to);
        let exit = scenario.add_zone(Zone::new("", rect(50.0, 10.0, 60.0, 30.0)));
        scenario.at_tick(0, Spawn::at(xy(35.5, 20.0)).profile(guard));
        scenario.at_tick(0, Spawn::at(xy(20.0, 20.0)).goal(Goal::Zone(exit)));
        let mut game = Game::new(&scenario);
        game.run(20.0);
        let is_told = game.count(&Event::Blocked(AgentId(1), AgentId(0))) > 0;
        (game.distance(0, 35.5, 20.0) > 0.01, game.agent(1).state == AgentState::Arrived, is_told)
    };
    assert!(meeting(1).1);
    assert_eq!(meeting(2), (false, false, true));
}
