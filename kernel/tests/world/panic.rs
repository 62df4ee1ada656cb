use lockstride::diagnostics::{Checker, state_bytes};
use lockstride::*;

use crate::{fx, xy};

const FIRST: AgentId = AgentId(0);

/// The tick of the next `event`, within a minute.
fn until(world: &mut World, event: Event) -> Option<u32> {
    let mut checker = Checker::default();
    (0..1800).find_map(|_| {
        checker.step(world, &[]).unwrap();
        world.report().events.contains(&event).then_some(world.tick())
    })
}

#[test]
fn panic_adds_speed_fades_in_its_time_and_leaves_nothing_behind() {
    let mut scenario = Scenario::default();
    scenario.profiles[0].temper.panic_time = fx(20.0);
    scenario.at_tick(0, Spawn::at(Vec2::ZERO).goal(xy(200.0, 0.0)));
    let mut world = World::new(&scenario).unwrap();
    let mut calm = world.clone();
    (0..30).for_each(|_| _ = calm.step(&[]));
    let bytes = state_bytes(&calm);
    let report = world.step(&[Action::SetPanic { agents: vec![FIRST], panic: Fx::ONE }.into()]);
    assert_eq!(report.events, [Event::Panicked(FIRST)]);
    assert!(world.agent(FIRST).unwrap().velocity.length().dist(fx(2.1)) < 0.01);
    assert!(until(&mut world, Event::Calmed(FIRST)).unwrap().abs_diff(450) <= 16);
    assert!(world.agent(FIRST).unwrap().position.y != 0, "it strays");
    (0..170).for_each(|_| _ = world.step(&[]));
    assert_eq!((world.agent(FIRST).unwrap().panic, state_bytes(&world)), (Fx::ZERO, bytes));
}

#[test]
fn an_alarm_reaches_its_area_and_spares_the_immune() {
    let mut scenario = Scenario::default();
    let mut stoic = Profile::default();
    stoic.temper.panic_susceptibility = Fx::ZERO;
    let stoic = scenario.add_profile(stoic);
    let zone = scenario.add_zone(Zone::new("", Polygon::rect(xy(15.0, -1.0), xy(25.0, 1.0))));
    [0.0, 20.0].into_iter().for_each(|x| scenario.at_tick(0, Spawn::at(xy(x, 0.0))));
    scenario.at_tick(0, Spawn::at(xy(1.0, 0.0)).profile(stoic));
    for (area, frightened) in [
        (Area::Around(Vec2::ZERO, fx(5.0)), [true, false, false]),
        (Area::Zone(zone), [false, true, false]),
        (Area::Everywhere, [true, true, false]),
    ] {
        let mut world = World::new(&scenario).unwrap();
        world.step(&[Action::Alarm { area }.into()]);
        (0..30).for_each(|_| _ = world.step(&[]));
        assert!(world.agents().map(|agent| agent.panic > 0).eq(frightened), "{area:?}");
    }
}

/// Agent 0 lies in a passage one body wide, and agent 1 has to get past.
fn passage(model: Model, fall_time: f64, goal: f64) -> World {
    let mut scenario =
        Scenario::new(Map::new([Polygon::new(Polygon::rect(xy(-6.0, -0.3), xy(6.0, 0.3)))]));
    (scenario.profiles[0].model, scenario.profiles[0].temper.fall_time) = (model, fx(fall_time));
    scenario.at_tick(0, Spawn::at(Vec2::ZERO));
    scenario.at_tick(0, Spawn::at(xy(-3.0, 0.0)).goal(xy(goal, 0.0)));
    scenario.at_tick(0, Action::Fell { agents: vec![FIRST] });
    World::new(&scenario).unwrap()
}

#[test]
fn the_fallen_are_stepped_over_and_rise_by_timer_or_by_command() {
    for model in [Model::Orca, Model::Forces] {
        let mut world = passage(model, 12.0, 4.0);
        assert!(until(&mut world, Event::Arrived(AgentId(1))).unwrap() < 300, "{model:?}");
        let fallen = world.agent(FIRST).unwrap();
        assert_eq!((fallen.state, fallen.position), (AgentState::Fallen, Vec2::ZERO));
        assert_eq!(until(&mut world, Event::Rose(FIRST)), Some(360));
        assert_eq!(world.agent(FIRST).unwrap().state, AgentState::Idle);

        let mut world = passage(model, 0.0, 4.0);
        assert_eq!(until(&mut world, Event::Rose(FIRST)), None);
        let report = world.step(&[Action::Raise { agents: vec![FIRST, AgentId(1)] }.into()]);
        assert_eq!(report.events, [Event::Rose(FIRST)]);
    }
}

#[test]
fn one_who_is_stood_on_rises_late_and_the_two_ease_apart() {
    let mut world = passage(Model::Orca, 6.0, 0.1);
    assert_eq!(until(&mut world, Event::Rose(FIRST)), Some(480));
    (0..60).for_each(|_| _ = world.step(&[]));
    let [one, other] = [0, 1].map(|id| world.agent(AgentId(id)).unwrap().position);
    assert!(one.distance(other) > 0.45);
}
