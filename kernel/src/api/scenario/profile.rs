use alloc::string::String;
use alloc::vec::Vec;
use core::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

use super::effort::{Crowding, Effort};
use super::forces::Forces;
use super::motion::Slopes;
use super::temper::Temper;
use crate::api::error::{Refusal, check_count, check_optional, check_range};
use crate::api::limits;
use crate::base::math::{Fx, ratio};

/// A kind of agent. The default is a person of radius 0.25 m who walks at 1.4 m/s.
///
/// ```
/// use lockstride::math::ratio;
/// use lockstride::{Band, Model, Profile};
///
/// let mut tank = Profile::new("tank", ratio(3, 2), ratio(6, 1));
/// tank.turn_rate = Some(ratio(90, 1));
/// tank.priority = 10;
/// tank.detail.push(Band::new(ratio(80, 1), Model::None));
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Profile {
    /// For people and tools.
    #[serde(deserialize_with = "crate::api::bounded::name")]
    pub name: String,
    /// How it avoids others.
    pub model: Model,
    /// Other models for when it is far from every observer, nearest first. With no observer, the last.
    pub detail: Vec<Band>,
    /// By how many metres it must be past the start of a band before it changes to it; 2 by default.
    pub detail_margin: Fx,
    /// How it finds its way.
    pub navigation: Navigation,
    /// Of its body, in metres.
    pub radius: Fx,
    /// In metres a second. Each agent draws its own from this range.
    pub speed: RangeInclusive<Fx>,
    /// How far it looks for neighbours, centre to centre, in metres. By default its diameter
    /// plus 1.8 seconds of travel, and at least 3.
    pub neighbor_distance: Option<Fx>,
    /// How many of the nearest it steers by; 10 by default. Contact holds for all.
    pub max_neighbors: u32,
    /// How far ahead it avoids others, in seconds; 2 by default.
    pub horizon: Fx,
    /// The layers it is on, a bit each; the first by default.
    pub layers: u32,
    /// The layers it avoids; all by default. Two agents that do not avoid each other pass through.
    pub mask: u32,
    /// Agents of a lower priority give way to it; 0 by default.
    pub priority: u8,
    /// The most it changes its own velocity, in metres a second squared. No limit by default.
    pub acceleration: Option<Fx>,
    /// With a limit, in degrees a second, it turns no faster and only moves the way it faces.
    pub turn_rate: Option<Fx>,
    /// From −1 to 1: see [`Personality`](crate::Personality). By default it follows from the
    /// agent's radius and speed, and from how it looks out for others.
    pub extroversion: Option<Fx>,
    /// From −1 to 1, and by default derived likewise.
    pub carefulness: Option<Fx>,
    /// The gap that it keeps to others, in metres; by default 0.4 of its radius. [`Model::Orca`] keeps
    /// none. With [`Model::Forces`], one with less pushes one with more.
    pub personal_space: Option<Fx>,
    /// How it slows down in a crowd.
    pub crowding: Crowding,
    /// What counts if its model is [`Model::LeastEffort`].
    pub effort: Effort,
    /// What counts if its model is [`Model::Forces`].
    pub forces: Forces,
    /// What counts when it chooses a [`Motion`](crate::Motion).
    pub slopes: Slopes,
    /// Its panic, and what it knows.
    pub temper: Temper,
}

/// A steering model for those who are far from every observer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Band {
    /// The distance to the nearest observer from which it holds, in metres.
    pub beyond: Fx,
    /// What steers there.
    pub model: Model,
}

impl Band {
    /// `model`, from so many metres on.
    pub fn new(beyond: Fx, model: Model) -> Self {
        Self { beyond, model }
    }
}

/// A steering model: how a preferred velocity and the neighbours become a velocity.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Model {
    /// Van den Berg, Guy, Lin and Manocha, *Reciprocal n-body Collision Avoidance*.
    #[default]
    Orca,
    /// Pelechano, Allbeck and Badler, *Controlling Individual Agents in High-Density Crowd
    /// Simulation*.
    Forces,
    /// Ji and Han, *Novel Integrated Framework for Crowd Simulation*.
    LeastEffort,
    /// One [`Motion`](crate::Motion) after another, each drawn from the composed behaviours: Sung,
    /// Gleicher and Chenney, *Scalable Behaviors for Crowd Simulation*.
    Actions,
    /// Of two whose ways cross, the slower stops: type 1 of Musse and Thalmann, *A Model of Human Crowd
    /// Behavior*.
    Priority,
    /// It turns aside and back, and stops only if it is too late for that: their type 2.
    Turning,
    /// It passes through other agents, and they through it. Walls still hold.
    None,
}

/// How a goal becomes a preferred velocity.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Navigation {
    /// Taut paths over a navigation mesh for the agent's radius.
    #[default]
    Mesh,
    /// A smooth field that all who have one goal share: Ji and Han, *Novel Integrated Framework for
    /// Crowd Simulation*.
    Field,
    /// Random points that see each other, with a tree of shortest paths for each goal.
    Roadmap,
}

impl Default for Profile {
    fn default() -> Self {
        Self::new("default", ratio(1, 4), ratio(14, 10))
    }
}

impl Profile {
    /// A profile with this radius and speed, and the defaults otherwise.
    pub fn new(name: impl Into<String>, radius: Fx, speed: Fx) -> Self {
        Self {
            name: name.into(),
            model: Model::default(),
            detail: Vec::new(),
            detail_margin: ratio(2, 1),
            navigation: Navigation::default(),
            radius,
            speed: speed..=speed,
            neighbor_distance: None,
            max_neighbors: 10,
            horizon: ratio(2, 1),
            layers: 1,
            mask: u32::MAX,
            priority: 0,
            acceleration: None,
            turn_rate: None,
            extroversion: None,
            carefulness: None,
            personal_space: None,
            crowding: Crowding::default(),
            effort: Effort::default(),
            forces: Forces::default(),
            slopes: Slopes::default(),
            temper: Temper::default(),
        }
    }

    /// A person as measured in corridors and at a gate: slower in a crowd, and patient in a queue.
    /// `docs/validation.md` compares it with the measurements.
    ///
    /// ```
    /// let mut scenario = lockstride::Scenario::default();
    /// let visitor = scenario.add_profile(lockstride::Profile::pedestrian());
    /// ```
    pub fn pedestrian() -> Self {
        Self {
            model: Model::Forces,
            speed: ratio(128, 100)..=ratio(144, 100),
            neighbor_distance: Some(ratio(2, 1)),
            personal_space: Some(ratio(15, 1000)),
            crowding: Crowding {
                density_speed: Some(true),
                min_density: Some(ratio(65, 100)),
                max_density: Some(ratio(235, 100)),
                ..Crowding::default()
            },
            forces: Forces { keep_right: ratio(4, 1), ..Forces::default() },
            ..Self::new("pedestrian", ratio(15, 100), Fx::ZERO)
        }
    }

    pub(super) fn check(&self) -> Result<(), Refusal> {
        check_optional("personal_space", self.personal_space, limits::SPACE)?;
        self.crowding.check()?;
        self.effort.check()?;
        self.forces.check()?;
        self.slopes.check()?;
        check_count("detail", self.detail.len(), 0..=limits::BANDS)?;
        self.detail.iter().try_fold(Fx::ZERO, |least, band| {
            check_range("beyond", band.beyond, least..=limits::COORDINATE).map(|()| band.beyond)
        })?;
        check_range("detail_margin", self.detail_margin, limits::NEIGHBOR_DISTANCE)?;
        self.temper.check()?;
        check_range("radius", self.radius, limits::RADIUS)?;
        check_range("speed", *self.speed.start(), limits::SPEED)?;
        check_range("speed", *self.speed.end(), *self.speed.start()..=*limits::SPEED.end())?;
        check_optional("neighbor_distance", self.neighbor_distance, limits::NEIGHBOR_DISTANCE)?;
        check_range("max_neighbors", self.max_neighbors, limits::MAX_NEIGHBORS)?;
        check_range("horizon", self.horizon, limits::HORIZON)?;
        check_optional("acceleration", self.acceleration, limits::ACCELERATION)?;
        check_optional("extroversion", self.extroversion, limits::TRAIT)?;
        check_optional("carefulness", self.carefulness, limits::TRAIT)?;
        check_optional("turn_rate", self.turn_rate, limits::TURN_RATE)
    }
}
