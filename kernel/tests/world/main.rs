//! The kernel through its public interface.
#![allow(clippy::disallowed_types, reason = "tests measure in floats")]

mod approach;
mod bodies;
mod carry_over;
mod crowds;
mod detail;
mod determinism;
mod edits;
mod fields;
mod floors;
mod formations;
mod groups;
mod holders;
mod jams;
mod links;
mod orders;
mod panic;
mod passages;
mod paths;
mod profiles;
mod queries;
mod refusals;
mod repeats;
mod rooms;
mod shoves;
mod situations;
mod spatial;
mod terrain;
mod traffic;
mod vehicles;

use lockstride::diagnostics::Checker;
use lockstride::{
    Agent, AgentId, AgentState, Command, Event, Fx, Map, Polygon, Profile, Scenario, Vec2, World,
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

/// A game at 24 ticks a second, with units of 0.4 m at 4 m/s.
fn rts(map: Map) -> Scenario {
    let mut scenario = Scenario::new(map);
    (scenario.tick_rate, scenario.profiles[0]) = (24, Profile::new("unit", fx(0.4), fx(4.0)));
    scenario
}

/// A field of 80 by 40 m, with a hole for each of `walls`.
fn field_with(walls: &[[f64; 4]]) -> Map {
    let holes = walls.iter().map(|&[x0, y0, x1, y1]| rect(x0, y0, x1, y1));
    Map::new([holes.fold(Polygon::new(rect(0.0, 0.0, 80.0, 40.0)), Polygon::with_hole)])
}

/// A wall across that field from x = 30 to 36, with a gap of `width` along y = 20.
fn choke(width: f64) -> Map {
    field_with(&[[30.0, -1.0, 36.0, 20.0 - width / 2.0], [30.0, 20.0 + width / 2.0, 36.0, 41.0]])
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

    /// The distance between the edges of two bodies.
    fn gap(&self, one: u32, other: u32) -> f64 {
        let (one, other) = (self.agent(one), self.agent(other));
        (one.position.distance(other.position) - one.radius - other.radius).to_num()
    }

    fn count(&self, event: &Event) -> usize {
        self.events.iter().filter(|&other| other == event).count()
    }
}
