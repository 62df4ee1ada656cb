//! Behaviour that belongs to a place or to a set of agents: Sung, Gleicher and Chenney, *Scalable
//! Behaviors for Crowd Simulation*.
//!
//! A situation is plain data, so it is hashed, saved and replayed with everything else.
//!
//! ```
//! use lockstride::situation::{Behavior, Condition, Rule, Sensor, Signal, Situation};
//! use lockstride::{AgentId, Polygon, Scenario, Spawn, Vec2, World, Zone};
//!
//! let mut scenario = Scenario::default();
//! let green = scenario.add_signal(Signal::new("green", false));
//! let mut light = Situation::new("light");
//! let kerb = Polygon::rect(Vec2::new(4, -2), Vec2::new(6, 2));
//! light.zone = Some(scenario.add_zone(Zone::new("kerb", kerb)));
//! let is_green = light.add_sensor(Sensor::Signal(green));
//! light.rules.push(Rule::when([Condition::is_off(is_green)]).with(Behavior::Wait));
//! scenario.add_situation(light);
//! scenario.at_tick(0, Spawn::at(Vec2::ZERO).goal(Vec2::new(20, 0)));
//!
//! let mut world = World::new(&scenario).unwrap();
//! (0..300).for_each(|_| _ = world.step(&[]));
//! assert!(world.agent(AgentId(0)).unwrap().position.x < 5);
//! ```

mod layer;
mod rule;

pub use layer::Layer;
pub use rule::{
    Behavior, BehaviorKind, Condition, Effect, Reading, Rule, Sensor, Target, Value, Whom,
};

use alloc::string::String;
use alloc::vec::Vec;

use serde::{Deserialize, Serialize};

use super::error::{Refusal, check_range};
use super::ids::{MotionId, ZoneId};
use super::limits;
use crate::base::math::{Fx, Vec2, ratio};

/// What agents can do, sense and remember while they are in the situation: in its zone, on its
/// painted layer, or assigned to it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Situation {
    /// A label for people and tools.
    pub name: String,
    /// A zone that the situation covers.
    pub zone: Option<ZoneId>,
    /// Painted ground that the situation covers, besides its zone.
    pub layer: Layer,
    /// Seats to claim, or the corners of a waiting line or of a path, starting at the front.
    pub places: Vec<Vec2>,
    /// The distance between two agents who stand in line, in metres; 0.8 by default.
    pub spacing: Fx,
    /// Whether the situation goes on in a panic. By default panic ends it: no rule applies to an agent that
    /// panics, and one that sees another panic is no longer held.
    pub in_panic: bool,
    /// Extra motions that agents can choose while they are in the situation.
    pub motions: Vec<MotionId>,
    /// The sensors that the rules' conditions can read.
    pub sensors: Vec<Sensor>,
    /// The rules, tried in order at every tick for each agent in the situation. They do not apply
    /// to an agent that is ordered to hold, or is driven.
    pub rules: Vec<Rule>,
    /// Whether an agent on its way to a goal is held only the first time that it enters. That keeps two
    /// situations from passing it to and fro. It is always so if the rules give out places.
    pub once: bool,
    /// After this many seconds in the situation, an agent that has a goal of its own is let go as soon
    /// as it stands. By default it is held for as long as the rules say.
    pub patience: Option<Fx>,
}

impl Situation {
    /// A situation that covers no ground and does nothing.
    pub fn new(name: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            zone: None,
            layer: Layer::default(),
            places: Vec::new(),
            spacing: ratio(8, 10),
            in_panic: false,
            motions: Vec::new(),
            sensors: Vec::new(),
            rules: Vec::new(),
            once: false,
            patience: None,
        }
    }

    /// Appends a sensor, and returns how a condition reads it.
    pub fn add_sensor(&mut self, sensor: Sensor) -> Value {
        self.sensors.push(sensor);
        Value::Sensor((self.sensors.len() - 1) as u8)
    }

    /// Whether the situation lets go of an agent that sees another panic. One that senses panic has its
    /// own rules for that.
    pub(crate) fn ends_at_the_sight_of_panic(&self) -> bool {
        let is_panic = |sensor: &Sensor| matches!(sensor, Sensor::Agent(_, Reading::Panic));
        !self.in_panic && !self.sensors.iter().any(is_panic)
    }

    pub(crate) fn holds_once(&self) -> bool {
        self.once || self.rules.iter().any(Rule::gives_a_place)
    }
}

/// Something that is on or off for everybody, such as a green light.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Signal {
    /// A label for people and tools.
    #[serde(deserialize_with = "crate::api::bounded::name")]
    pub name: String,
    /// Whether the signal starts on.
    pub on: bool,
    /// For how many seconds the signal has its starting value, and for how many the opposite. The
    /// cycle repeats until a command sets the signal.
    pub cycle: Option<[Fx; 2]>,
}

impl Signal {
    /// A signal that only commands change.
    pub fn new(name: impl Into<String>, on: bool) -> Self {
        Self { name: name.into(), on, cycle: None }
    }

    pub(crate) fn check(&self) -> Result<(), Refusal> {
        self.cycle
            .iter()
            .flatten()
            .try_for_each(|&seconds| check_range("cycle", seconds, limits::TIMER))
    }
}
