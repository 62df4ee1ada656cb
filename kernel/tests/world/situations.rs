use std::collections::BTreeMap;

use lockstride::diagnostics::state_bytes;
use lockstride::situation::{
    Behavior, BehaviorKind, Condition, Effect, Reading, Rule, Sensor, Signal, Situation, Target,
    Value, Whom,
};
use lockstride::{Action, Model, Motion, MotionId, Navigation, Refusal, SituationId, Spawn, Zone};

use crate::*;

const MODELS: [Model; 4] = [Model::Orca, Model::Forces, Model::LeastEffort, Model::Actions];

fn with_rules(rules: impl Into<Vec<Rule>>) -> Situation {
    let mut situation = Situation::new("");
    situation.rules = rules.into();
    situation
}

fn always(behavior: Behavior) -> Rule {
    Rule::default().with(behavior)
}

fn assign(
    scenario: &mut Scenario,
    agents: std::ops::Range<u32>,
    situation: Situation,
) -> SituationId {
    let situation = scenario.add_situation(situation);
    scenario.at_tick(0, Action::Assign { agents: ids(agents), situation });
    situation
}

/// How often each motion is taken by agents who choose at every tick among four, under `rules`.
fn tally(rules: impl Fn([MotionId; 4]) -> Vec<Rule>) -> (BTreeMap<MotionId, f64>, World) {
    let mut scenario = Scenario::default();
    scenario.tick_rate = 10;
    let motions = [(); 4].map(|()| scenario.add_motion(Motion::new("", fx(0.1))));
    scenario.at_tick(0, Spawn::at(xy(0.0, 0.0)).count(100));
    let mut own = with_rules([always(Behavior::Perform(motions.into()))]);
    own.motions = motions.into();
    assign(&mut scenario, 0..100, own);
    rules(motions)
        .into_iter()
        .for_each(|rule| _ = assign(&mut scenario, 0..100, with_rules([rule])));
    let (mut world, mut counts) = (World::new(&scenario).unwrap(), BTreeMap::new());
    for _ in 0..200 {
        world.step(&[]);
        world.agents().for_each(|agent| *counts.entry(agent.motion.unwrap()).or_default() += 1.0);
    }
    (counts, world)
}

#[test]
fn sampled_frequencies_match_the_composed_distribution_and_a_vetoed_action_is_never_taken() {
    // The last 60 factors come to 10⁻²⁶⁰ for every action.
    let (counts, world) = tally(|[a, b, c, d]| {
        let rules = [
            Behavior::Prefer(vec![a, d], fx(1.0)),
            Behavior::Prefer(vec![a, b], fx(0.5)),
            Behavior::Prefer(vec![c], fx(0.25)),
            Behavior::Forbid(vec![d]),
        ];
        rules.into_iter().chain(vec![Behavior::Prefer(vec![], fx(10.0)); 60]).map(always).collect()
    });
    let sigmoid = |x: f64| 1.0 / (1.0 + (-x).exp());
    let products = [[1.0, 0.5, -0.25], [-1.0, 0.5, -0.25], [-1.0, -0.5, 0.25]]
        .map(|xs| xs.map(sigmoid).iter().product::<f64>());
    let expected = products.map(|product| product / products.iter().sum::<f64>());
    assert!(counts.keys().map(|motion| motion.0).eq(12..15), "{counts:?}");
    let chi_square: f64 = counts
        .values()
        .zip(expected)
        .map(|(count, share)| (count - 20_000.0 * share).powi(2) / (20_000.0 * share))
        .sum();
    // With two degrees of freedom, chance exceeds this once in a thousand.
    assert!(chi_square < 13.8, "{chi_square}: {counts:?} against {expected:?}");

    let told: Vec<f64> = world
        .choices(AgentId(0))
        .into_iter()
        .filter(|&(_, share)| share != 0)
        .map(|(_, share)| share.to_num())
        .collect();
    assert!(
        told.len() == 3
            && told.iter().zip(expected).all(|(told, share)| (told - share).abs() < 0.002),
        "{told:?}"
    );
}

#[test]
fn with_everything_vetoed_it_stands_and_a_rule_can_suppress_the_veto() {
    let taken = |counts: BTreeMap<MotionId, f64>| {
        counts.into_keys().map(|motion| motion.0).collect::<Vec<_>>()
    };
    assert_eq!(taken(tally(|all| vec![always(Behavior::Forbid(all.into()))]).0), [0]);
    let mut pardon = Rule::default();
    pardon.suppresses.push(BehaviorKind::Forbid);
    assert_eq!(
        taken(tally(|all| vec![always(Behavior::Forbid(all.into())), pardon.clone()]).0),
        [12, 13, 14, 15]
    );
}

#[test]
fn an_action_moves_and_turns_by_what_it_says_and_only_along_the_graph() {
    let mut scenario = Scenario::default();
    let mut hop = Motion::new("hop", fx(0.5));
    (hop.displacement, hop.turn, hop.next) = (xy(1.0, 0.5), fx(90.0), vec![MotionId(13)]);
    let mut rest = Motion::new("rest", fx(1.0));
    (rest.after, rest.next) = (vec![MotionId(12)], vec![MotionId(12)]);
    let motions = vec![scenario.add_motion(hop), scenario.add_motion(rest)];
    scenario.at_tick(0, Spawn::at(xy(0.0, 0.0)));
    let mut dance = with_rules([always(Behavior::Perform(motions.clone()))]);
    dance.motions = motions;
    let id = assign(&mut scenario, 0..1, dance);
    let mut game = Game::new(&scenario);
    for (x, y) in [(1.0, 0.5), (0.5, 1.5), (-0.5, 1.0), (0.0, 0.0)] {
        for (motion, seconds) in [(12, 0.5), (13, 1.0)] {
            game.watch(seconds, |world| {
                assert_eq!(world.agent(AgentId(0)).unwrap().motion, Some(MotionId(motion)))
            });
        }
        assert!(game.distance(0, x, y) < 0.01, "{}", game.agent(0).position);
    }
    game.order(Action::RemoveSituation { id });
    game.finish(2.0, |_| {});
    assert_eq!((game.agent(0).motion, game.agent(0).state), (None, AgentState::Idle));
}

#[test]
fn the_default_behaviours_veto_walls_and_bodies_and_favour_the_goal() {
    let chances = |wall: bool, other: bool| {
        let mut scenario = Scenario::new(Map::new([Polygon::new(rect(
            -9.0,
            -9.0,
            if wall { 0.4 } else { 9.0 },
            9.0,
        ))]));
        scenario.profiles[0].model = Model::Actions;
        scenario.at_tick(0, Spawn::at(xy(0.0, 0.0)));
        scenario.at_tick(0, Spawn::at(xy(if other { 0.7 } else { -5.0 }, 0.0)));
        scenario.at_tick(
            0,
            Command::move_to(ids(0..1), if wall { xy(0.0, 8.0) } else { xy(8.0, 0.0) }),
        );
        let choices = World::new(&scenario).unwrap().choices(AgentId(0));
        let best = choices.iter().max_by_key(|(_, share)| *share).unwrap().0;
        (scenario.motions[usize::from(best.0)].name.clone(), choices.len(), choices[1].1 == 0)
    };
    assert_eq!(chances(false, false), ("walk".into(), 12, false));
    assert_eq!(chances(true, false), ("turn_left_75".into(), 12, true));
    assert!(chances(false, true).2);
}

#[test]
fn an_agent_of_any_model_waits_at_a_red_light_and_then_goes_on_with_its_orders() {
    for (model, holds) in MODELS.into_iter().flat_map(|model| [(model, false), (model, true)]) {
        let mut scenario = Scenario::default();
        scenario.profiles[0].model = model;
        let green = scenario.add_signal(Signal::new("", false));
        let road = scenario.add_zone(Zone::new("", rect(8.0, -50.0, 12.0, 50.0)));
        let mut light = Situation::new("");
        light.zone = Some(scenario.add_zone(Zone::new("", rect(4.0, -50.0, 12.0, 50.0))));
        let is_green = light.add_sensor(Sensor::Signal(green));
        light.rules.push(Rule::when([Condition::is_off(is_green)]).with(if holds {
            Behavior::Wait
        } else {
            Behavior::KeepOut(road)
        }));
        scenario.add_situation(light);
        scenario.at_tick(0, Spawn::at(xy(0.0, 0.0)).count(5).goal(xy(20.0, 0.0)));
        let mut game = Game::new(&scenario);
        game.watch(15.0, |world| {
            assert!(world.agents().all(|agent| agent.position.x < 8), "{model:?}")
        });
        assert!(game.world.agents().all(|agent| agent.position.x > 4) && !game.world.is_finished());
        assert!(game.world.agents().any(|agent| agent.state == AgentState::Waiting));
        game.order(Action::Queue {
            agents: ids(0..1),
            goal: xy(20.0, 5.0).into(),
            on_arrival: Default::default(),
        });
        game.order(Action::SetSignal { signal: green, on: true });
        game.finish(30.0, |_| {});
        assert!(
            game.distance(0, 20.0, 5.0) < 0.5 && game.distance(1, 20.0, 0.0) < 1.5,
            "{model:?}"
        );
        assert_eq!(
            [Event::PassedWaypoint(AgentId(0)), Event::Arrived(AgentId(1))]
                .map(|event| game.count(&event)),
            [1, 1]
        );
    }
}

#[test]
fn of_two_who_want_one_seat_in_one_tick_the_lower_id_gets_it_and_the_other_the_next() {
    let mut scenario = Scenario::default();
    for x in [-3.0, 2.0, 0.0] {
        scenario.at_tick(0, Spawn::at(xy(x, -3.0)));
    }
    let mut seats = with_rules([always(Behavior::Go(Target::Place)).then(Effect::Claim)]);
    seats.places = vec![xy(0.0, 5.0), xy(0.0, 0.0)];
    let situation = assign(&mut scenario, 0..3, seats);
    let mut game = Game::new(&scenario);
    game.run(9.0);
    assert!(
        game.distance(0, 0.0, 0.0) < 0.05
            && game.distance(1, 0.0, 5.0) < 0.05
            && game.distance(2, 0.0, -3.0) < 0.5
    );
    game.order(Action::Remove { agents: ids(0..1) });
    game.run(5.0);
    assert!(game.distance(2, 0.0, 0.0) < 0.05);
    assert_eq!(
        (
            game.count(&Event::LeftSituation(AgentId(0), situation)),
            game.count(&Event::Arrived(AgentId(2)))
        ),
        (1, 0)
    );
}

#[test]
fn paint_makes_and_unmakes_ground_and_leaving_wipes_the_memory() {
    // It hurries for its first second on the paint.
    let begin = Rule::when([Condition::is_off(Value::Memory(0))])
        .then(Effect::Set(0, Fx::ONE))
        .then(Effect::Start(0, [Fx::ONE; 2]));
    let hurry = Rule::when([Condition::is_on(Value::Timer(0))]).with(Behavior::Speed(fx(2.0)));
    let mut scenario = Scenario::default();
    scenario.at_tick(0, Spawn::at(xy(0.0, 0.0)).goal(xy(30.0, 0.0)));
    let situation = scenario.add_situation(with_rules([begin, hurry]));
    let mut game = Game::new(&scenario);
    let mut control = game.world.clone();
    (0..30).for_each(|_| _ = control.step(&[]));
    let bytes = state_bytes(&control);
    game.order(Action::Paint {
        situation,
        stroke: vec![xy(5.0, 0.0), xy(25.0, 0.0)],
        radius: fx(1.0),
        erase: false,
    });
    game.order(Action::Paint {
        situation,
        stroke: vec![xy(15.0, 0.0)],
        radius: fx(2.0),
        erase: true,
    });
    let mut fast = Vec::new();
    game.finish(30.0, |world| {
        let agent = world.agent(AgentId(0)).unwrap();
        let x = agent.position.x.to_num::<f64>();
        fast.extend((agent.velocity.x > 2.7).then_some(x));
        if [4.0, 13.0, 17.0, 26.0].iter().all(|edge| (x - edge).abs() > 0.2) {
            assert_eq!(
                world.situations_of(agent.id).count(),
                usize::from((4.0..13.0).contains(&x) || (17.0..26.0).contains(&x)),
                "{x}"
            );
        }
    });
    assert!(
        fast.len() == 60 && (fast[0] - 4.1).abs() < 0.1 && (fast[30] - 17.1).abs() < 0.1,
        "{fast:?}"
    );
    assert_eq!(
        (game.count(&Event::EnteredSituation(AgentId(0), situation)), state_bytes(&game.world)),
        (2, bytes)
    );
}

#[test]
fn each_sensor_reads_what_is_there() {
    // Agent 1 is 2 m away, and faces agent 0. Agent 0 waits if the reading is right.
    let other = Whom::Id(AgentId(1));
    for (sensor, expected) in [
        (Sensor::Empty(Target::Point(xy(2.0, 0.9)), Fx::ONE), 0.0),
        (Sensor::Empty(Target::Point(xy(0.0, 0.0)), Fx::ONE), 1.0),
        (Sensor::Empty(Target::Zone(lockstride::ZoneId(0)), Fx::ZERO), 0.0),
        (Sensor::Proximity(Target::Point(xy(3.0, 4.0))), 5.0),
        (Sensor::Proximity(Target::Zone(lockstride::ZoneId(0))), 1.5),
        (Sensor::Proximity(Target::Centre), 1.0),
        (Sensor::Agent(Whom::Nearest, Reading::Distance), 2.0),
        (Sensor::Agent(other, Reading::Facing), 1.0),
        (Sensor::Agent(other, Reading::Speed), 0.0),
        (Sensor::Agent(other, Reading::Panic), 0.25),
        (Sensor::Agent(other, Reading::Doing(MotionId::WALK)), 0.0),
    ] {
        let waits = |value: f64| {
            let mut scenario = Scenario::default();
            scenario.add_zone(Zone::new("", rect(1.5, -1.0, 3.0, 1.0)));
            scenario.at_tick(0, Spawn::at(xy(0.0, 0.0)));
            scenario.at_tick(0, Spawn::at(xy(2.0, 0.0)).goal(xy(-9.0, 0.0)));
            scenario.at_tick(0, Action::SetPanic { agents: ids(1..2), panic: fx(0.25) });
            let mut situation = Situation::new("");
            let read = situation.add_sensor(sensor);
            situation.rules.push(
                Rule::when([
                    Condition::Above(read, fx(value - 0.01)),
                    Condition::Below(read, fx(value + 0.01)),
                ])
                .with(Behavior::Wait),
            );
            assign(&mut scenario, 0..2, situation);
            World::new(&scenario).unwrap().agent(AgentId(0)).unwrap().state == AgentState::Waiting
        };
        assert!(waits(expected) && !waits(expected + 1.0), "{sensor:?}");
    }
}

#[test]
fn an_invalid_situation_is_refused_and_changes_nothing() {
    let id = SituationId(7);
    let add = |rule: Rule| Action::AddSituation { id, situation: with_rules([rule]).into() };
    let mut world = World::new(&Scenario::default()).unwrap();
    for (action, expected) in [
        (add(always(Behavior::Forbid(vec![MotionId(12)]))), Refusal::NoMotion(MotionId(12))),
        (add(Rule::when([Condition::is_on(Value::Sensor(0))])), Refusal::NoSensor(0)),
        (Action::RemoveSituation { id }, Refusal::NoSituation(id)),
        (
            Action::SetSignal { signal: Default::default(), on: true },
            Refusal::NoSignal(Default::default()),
        ),
    ] {
        let hash = world.clone().step(&[]).hash;
        let report = world.step(&[action.into()]);
        assert!(
            matches!(report.events, [Event::Refused(_, cause)] if *cause == expected)
                && report.hash == hash,
            "{expected}"
        );
    }
}

#[test]
fn the_roadmap_finds_a_door_hardly_wider_than_the_body_and_another_way_when_it_shuts() {
    for (seed, model) in (0..12).zip(MODELS.into_iter().cycle()) {
        let door = 20.0 + seed as f64 * 0.37;
        let hall = Polygon::new(rect(0.0, 0.0, 60.0, 60.0))
            .with_hole(rect(30.0, -1.0, 31.0, door))
            .with_hole(rect(30.0, door + 0.52, 31.0, 55.0));
        let mut scenario = Scenario::new(Map::new([hall]));
        (scenario.seed, scenario.profiles[0].model, scenario.profiles[0].navigation) =
            (seed, model, Navigation::Roadmap);
        let narrow =
            scenario.add_door(lockstride::Door::new("", xy(30.5, door), xy(30.5, door + 0.52)));
        scenario.at_tick(0, Spawn::at(xy(20.0, 15.0)).goal(xy(40.0, 15.0)));
        let mut game = Game::new(&scenario);
        let links = game.world.roadmap(fx(0.25));
        let corners: Vec<Vec2> = game.world.route(AgentId(0)).collect();
        assert!(
            corners.len() > 1
                && corners[..corners.len() - 1]
                    .iter()
                    .all(|corner| links.iter().flatten().any(|end| end == corner))
        );
        assert!(links.iter().all(|&[from, to]| game.world.cast_ray(from, to).is_none()));
        game.finish(35.0, |_| {});
        game.order(Command::move_to(ids(0..1), xy(20.0, 15.0)));
        game.order(Action::CloseDoor { door: narrow });
        assert!(game.world.route(AgentId(0)).any(|corner| corner.y > 55));
    }
}
