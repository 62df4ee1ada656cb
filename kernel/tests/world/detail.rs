use lockstride::{Action, Band, Model, ObserverId, Spawn};

use crate::*;

/// From a point, to another, at a speed.
type Way = ((f64, f64), (f64, f64), f64);

/// What two agents do on their ways.
#[derive(Debug, Default)]
struct Encounter {
    slowest: [f64; 2],
    fastest: [f64; 2],
    /// From the straight line.
    widest: [f64; 2],
    least_gap: f64,
}

fn encounter(model: Model, seed: u64, ways: [Way; 2]) -> Encounter {
    let mut scenario = Scenario::default();
    (scenario.seed, scenario.profiles[0].model) = (seed, model);
    let ways = ways.map(|(from, to, speed)| (xy(from.0, from.1), xy(to.0, to.1), fx(speed)));
    ways.iter()
        .for_each(|&(from, to, speed)| scenario.at_tick(0, Spawn::at(from).goal(to).speed(speed)));
    let mut seen = Encounter { slowest: [9.0; 2], least_gap: 9.0, ..Encounter::default() };
    Game::new(&scenario).finish(40.0, |world| {
        let agents: Vec<Agent> = world.agents().collect();
        if agents.iter().all(|agent| agent.state != AgentState::Arrived) {
            seen.least_gap = seen
                .least_gap
                .min(agents[0].position.distance(agents[1].position).to_num::<f64>() - 0.5);
        }
        for (index, (agent, (from, to, speed))) in agents
            .iter()
            .zip(ways)
            .enumerate()
            .filter(|(_, (agent, _))| agent.state != AgentState::Arrived)
        {
            let share = (agent.velocity.length() / speed).to_num::<f64>();
            (seen.slowest[index], seen.fastest[index]) =
                (seen.slowest[index].min(share), seen.fastest[index].max(share));
            seen.widest[index] = seen.widest[index]
                .max((to - from).normalized().cross(agent.position - from).abs().to_num());
        }
    });
    seen
}

const CROSSING: [Way; 2] = [((-6.0, 0.0), (6.0, 0.0), 1.5), ((0.0, -4.0), (0.0, 6.0), 1.0)];
const HEAD_ON: [Way; 2] = [((-6.0, 0.0), (6.0, 0.0), 1.4), ((6.0, 0.0), (-6.0, 0.0), 1.4)];

#[test]
fn by_priority_the_slower_stops_and_between_equals_chance_decides() {
    let seen = encounter(Model::Priority, 0, CROSSING);
    assert!(
        seen.slowest[0] > 0.99
            && seen.slowest[1] == 0.0
            && seen.widest.iter().all(|&off| off < 0.05)
            && seen.least_gap > 0.02,
        "{seen:?}"
    );
    let equals = [CROSSING[0], ((0.0, -6.0), (0.0, 6.0), 1.5)];
    let stops: Vec<_> = (0..12)
        .map(|seed| encounter(Model::Priority, seed, equals).slowest.map(|share| share == 0.0))
        .collect();
    assert!(
        stops.iter().all(|stops| stops[0] != stops[1])
            && stops.contains(&[true, false])
            && stops.contains(&[false, true]),
        "{stops:?}"
    );
}

#[test]
fn by_priority_one_of_two_who_meet_head_on_turns_and_one_who_is_caught_up_hurries() {
    let seen = encounter(Model::Priority, 0, HEAD_ON);
    assert!(
        (seen.widest[0] > 0.4) != (seen.widest[1] > 0.4)
            && seen.slowest.iter().all(|&share| share > 0.9)
            && seen.least_gap > 0.02,
        "{seen:?}"
    );
    let seen = encounter(
        Model::Priority,
        0,
        [((0.0, 0.0), (15.0, 0.0), 1.5), ((2.0, 0.0), (25.0, 0.0), 1.0)],
    );
    assert!(seen.fastest[1] > 1.08 && seen.slowest[0] < 0.8 && seen.least_gap > 0.02, "{seen:?}");
}

#[test]
fn by_turning_they_go_aside_and_return_and_stop_only_when_it_is_too_late() {
    for ways in [CROSSING, HEAD_ON] {
        let seen = encounter(Model::Turning, 0, ways);
        assert!(
            seen.slowest.iter().all(|&share| share > 0.9)
                && seen.widest[0] + seen.widest[1] > 0.4
                && seen.least_gap > 0.02,
            "{seen:?}"
        );
    }
    let seen = encounter(
        Model::Turning,
        0,
        [((-0.55, 0.0), (6.0, 0.0), 1.5), ((0.0, -0.55), (0.0, 6.0), 1.4)],
    );
    assert!(seen.slowest[1] == 0.0 && seen.least_gap > 0.0, "{seen:?}");
}

#[test]
fn with_no_model_they_pass_through_each_other_but_not_through_walls() {
    let seen = encounter(Model::None, 0, HEAD_ON);
    assert!(
        seen.least_gap < -0.45 && seen.widest == [0.0; 2] && seen.slowest[0] > 0.99,
        "{seen:?}"
    );
    let mut scenario = two_rooms(1.0, 2.0);
    scenario.profiles[0].model = Model::None;
    scenario.at_tick(0, Spawn::at(xy(3.0, 8.0)).count(40).goal(xy(20.0, 1.0)));
    let mut game = Game::new(&scenario);
    assert!(game.finish(30.0, |_| {}) < 18.0);
    game.order(Action::Drive { agent: AgentId(0), velocity: xy(20.0, 0.0) });
    game.run(1.0);
    assert!(game.distance(0, 21.75, 1.0) < 0.55);
}

fn with_bands() -> Scenario {
    let mut scenario = Scenario::default();
    scenario.profiles[0].detail =
        vec![Band::new(fx(10.0), Model::Priority), Band::new(fx(20.0), Model::None)];
    scenario
}

#[test]
fn the_nearest_observer_sets_the_band_and_the_margin_keeps_it_from_flickering() {
    let mut scenario = with_bands();
    scenario.at_tick(0, Spawn::at(Vec2::ZERO));
    let mut game = Game::new(&scenario);
    assert_eq!(game.agent(0).band, 2);
    for (id, x, band) in [
        (0, 20.5, 2),
        (0, 19.5, 1),
        (0, 21.5, 1),
        (1, -9.5, 0),
        (1, -11.5, 0),
        (1, -12.5, 1),
        (0, 90.0, 1),
        (1, -22.5, 2),
    ] {
        game.order(Action::SetObserver { id: ObserverId(id), at: xy(x, 0.0) });
        game.run(0.2);
        assert_eq!(game.agent(0).band, band, "{id} at {x}");
    }
}

#[test]
fn a_pile_that_comes_into_view_separates_at_a_walk() {
    let mut scenario = with_bands();
    scenario.at_tick(0, Spawn::at(xy(-8.0, 0.0)).count(60).goal(Vec2::ZERO));
    let mut game = Game::new(&scenario);
    game.finish(20.0, |_| {});
    assert!(game.world.agents().all(|agent| agent.position.length() < 0.5));
    game.order(Action::SetObserver { id: ObserverId(0), at: Vec2::ZERO });
    game.watch(10.0, |world| assert!(world.agents().all(|agent| agent.velocity.length() < 1.6)));
    assert!(game.world.agents().all(|agent| agent.band == 0));
    assert!(!game.events.iter().any(|event| matches!(event, Event::Relocated(_))));
    game.finish(40.0, |_| {});
}
