//! The kernel through its public interface.
#![allow(clippy::disallowed_types, reason = "tests measure in floats")]

mod bodies;
mod carry_over;
mod crowds;
mod detail;
mod determinism;
mod fields;
mod groups;
mod holders;
mod jams;
mod orders;
mod panic;
mod passages;
mod paths;
mod profiles;
mod queries;
mod refusals;
mod rooms;
mod situations;

use lockstride::diagnostics::Checker;
use lockstride::{
    Agent, AgentId, AgentState, Command, Event, Fx, Map, Polygon, Scenario, Vec2, World,
};

fn xy(x: f64, y: f64) -> Vec2 {
    Vec2::new(x, y)
}

fn fx(value: f64) -> Fx {
    Fx::from_num(value)
}

fn rect(x0: f64, y0: f64, x1: f64, y1: f64) -> Vec<Vec2> {
    Polygon::rect(xy(x0, y0), xy(x1, y1))
}

fn ids(range: std::ops::Range<u32>) -> Vec<AgentId> {
    range.map(AgentId).collect()
}

/// Two rooms of 10 m, joined along y = 5 by a passage from x = 10.
fn two_rooms(width: f64, length: f64) -> Scenario {
    let passage = rect(9.0, 5.0 - width / 2.0, 11.0 + length, 5.0 + width / 2.0);
    Scenario::new(Map::new(
        [rect(0.0, 0.0, 10.0, 10.0), passage, rect(10.0 + length, 0.0, 20.0 + length, 10.0)]
            .map(Polygon::new),
    ))
}

/// A world whose every step is checked, and that remembers its events.
struct Game {
    world: World,
    checker: Checker,
    events: Vec<Event>,
}

impl Game {
    fn new(scenario: &Scenario) -> Self {
        let world = World::new(scenario).unwrap();
        Self { events: world.report().events.to_vec(), world, checker: Checker::default() }
    }

    fn step(&mut self, commands: &[Command]) {
        self.checker
            .step(&mut self.world, commands)
            .unwrap_or_else(|violation| panic!("tick {}: {violation}", self.world.tick()));
        self.events.extend_from_slice(self.world.report().events);
    }

    /// Gives a command that must be accepted.
    fn order(&mut self, command: impl Into<Command>) {
        self.step(&[command.into()]);
        assert_eq!(
            self.world.report().events.iter().find(|event| matches!(event, Event::Refused(..))),
            None
        );
    }

    fn watch(&mut self, seconds: f64, mut look: impl FnMut(&World)) {
        for _ in 0..(seconds * f64::from(self.world.scenario().tick_rate)) as u32 {
            self.step(&[]);
            look(&self.world);
        }
    }

    fn run(&mut self, seconds: f64) {
        self.watch(seconds, |_| {});
    }

    /// Runs until everybody is there, which must be within `seconds`. Returns how long it took.
    #[track_caller]
    fn finish(&mut self, seconds: f64, mut look: impl FnMut(&World)) -> f64 {
        let (start, rate) = (self.world.tick(), f64::from(self.world.scenario().tick_rate));
        while !self.world.is_finished() {
            let late: Vec<_> = self
                .world
                .agents()
                .filter(|agent| agent.state != AgentState::Arrived)
                .take(3)
                .collect();
            assert!(
                f64::from(self.world.tick() - start) < seconds * rate,
                "still under way: {late:#?}"
            );
            self.step(&[]);
            look(&self.world);
        }
        f64::from(self.world.tick() - start) / rate
    }

    fn agent(&self, id: u32) -> Agent {
        self.world.agent(AgentId(id)).unwrap()
    }

    fn distance(&self, id: u32, x: f64, y: f64) -> f64 {
        self.agent(id).position.distance(xy(x, y)).to_num()
    }

    fn count(&self, event: &Event) -> usize {
        self.events.iter().filter(|&other| other == event).count()
    }
}
