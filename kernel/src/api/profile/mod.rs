//! Kinds of agent, with their steering and navigation models.

mod effort;
mod forces;
mod slopes;
mod temper;

pub use effort::{Crowding, Effort};
pub use forces::{Forces, QueueShape};
pub use slopes::Slopes;
pub use temper::Temper;

use alloc::string::String;
use alloc::vec::Vec;
use core::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

use crate::api::error::{Refusal, check_count, check_optional, check_range};
use crate::api::limits;
use crate::api::terrain::TerrainRule;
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
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Profile {
    /// A label for people and tools.
    pub name: String,
    /// The steering model, by which the agent avoids others.
    pub model: Model,
    /// Levels of detail: the models that replace `model` far from every observer, nearest band
    /// first. With no observer, the last band applies.
    pub detail: Vec<Band>,
    /// How far past the start of a farther band an agent must be before it changes to that band, in
    /// metres; 2 by default.
    pub detail_margin: Fx,
    /// How the agent finds its way to a goal.
    pub navigation: Navigation,
    /// Whether the agent's route takes notice of crowds: it goes round a jam, takes another door, and
    /// bears aside from a crowd that comes its way. By default it does, unless it has the measured
    /// `crowding` of a [`pedestrian`](Self::pedestrian), or forms thin or wide queues.
    pub traffic: Option<bool>,
    /// The radius of the body, in metres.
    pub radius: Fx,
    /// The preferred speed, in metres a second. Each agent draws its own from this range.
    pub speed: RangeInclusive<Fx>,
    /// How far the agent looks for neighbours, centre to centre, in metres. By default its diameter
    /// plus 1.8 seconds of travel, and at least 3 m.
    pub neighbor_distance: Option<Fx>,
    /// How many of the nearest neighbours the agent steers by; 10 by default. Contact still applies
    /// to every body.
    pub max_neighbors: u32,
    /// How far ahead the agent avoids others, in seconds; 2 by default.
    pub horizon: Fx,
    /// The collision layers that the agent is on, a bit each; the first by default.
    pub layers: u32,
    /// The collision layers that the agent avoids; all by default. Two agents that do not avoid
    /// each other pass through each other.
    pub mask: u32,
    /// An agent gives way to agents of a higher priority; 0 by default.
    pub priority: u8,
    /// The limit on how fast the agent changes its own velocity, in metres a second squared. No
    /// limit by default.
    pub acceleration: Option<Fx>,
    /// The limit on how fast the agent turns, in degrees a second. With a limit, the agent moves
    /// only the way it faces. No limit by default.
    pub turn_rate: Option<Fx>,
    /// How fast an agent with a `turn_rate` backs up, in metres a second. It does so where that is
    /// quicker than turning round. At 0, the default, it never does.
    pub reverse_speed: Fx,
    /// What an impulse is divided by, and the body's share in a collision while it is thrown; 1 by
    /// default.
    pub mass: Fx,
    /// How fast a throw fades, in metres a second squared; 20 by default.
    pub friction: Fx,
    /// A trait from −1 to 1: see [`Personality`](crate::Personality). By default it is derived from
    /// the agent's radius, speed, `neighbor_distance`, `max_neighbors` and `horizon`.
    pub extroversion: Option<Fx>,
    /// A trait from −1 to 1. By default it is derived from the same parameters as `extroversion`.
    pub carefulness: Option<Fx>,
    /// The gap that the agent keeps to others, in metres; by default 0.4 of its radius, or a
    /// sixth with [`Model::LeastEffort`]. [`Model::Orca`] keeps none. With [`Model::Forces`], an agent with less personal space pushes
    /// one with more.
    pub personal_space: Option<Fx>,
    /// How the agent slows down in a crowd.
    pub crowding: Crowding,
    /// The parameters of [`Model::LeastEffort`].
    pub effort: Effort,
    /// The parameters of [`Model::Forces`].
    pub forces: Forces,
    /// The parameters for choosing a [`Motion`](crate::Motion).
    pub slopes: Slopes,
    /// How the agent panics and falls, and what it knows of the building.
    pub temper: Temper,
    /// What each terrain means for the agent. One with no rule costs 1, and is crossed at full speed.
    pub terrain: Vec<TerrainRule>,
    /// Whether the agent passes over walls, obstacles, doors and terrain, and meets only other flyers. It
    /// stays within the map's [bounds](crate::Scenario::bounds).
    pub flying: bool,
    /// The layers that the agent steps aside for while it is at rest; all by default. To an agent on none of
    /// them it stands firm, as if it held.
    pub yields_to: u32,
}

/// A level of detail: the steering model for agents that are far from every observer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Band {
    /// The distance from the nearest observer at which the band starts, in metres.
    pub beyond: Fx,
    /// The steering model in the band.
    pub model: Model,
}

impl Band {
    /// A band that uses `model` from `beyond` metres on.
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
    /// Of two agents whose ways cross, the slower stops: type 1 of Musse and Thalmann, *A Model of
    /// Human Crowd Behavior*.
    Priority,
    /// The agent turns aside and back, and stops only if it is too late to turn: type 2 of Musse
    /// and Thalmann.
    Turning,
    /// The agent passes through other agents, and they through it. Walls still stop it.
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
    /// A smooth flow field, shared by the agents that have the same goal: Ji and Han, *Novel
    /// Integrated Framework for Crowd Simulation*.
    Field,
    /// A graph of random points, linked where a body can go straight, with a tree of shortest paths
    /// for each goal.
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
            traffic: None,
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
            reverse_speed: Fx::ZERO,
            mass: Fx::ONE,
            friction: ratio(20, 1),
            extroversion: None,
            carefulness: None,
            personal_space: None,
            crowding: Crowding::default(),
            effort: Effort::default(),
            forces: Forces::default(),
            slopes: Slopes::default(),
            temper: Temper::default(),
            terrain: Vec::new(),
            flying: false,
            yields_to: u32::MAX,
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

    /// [`traffic`](Self::traffic), or its default. The preset cannot set it instead: that would change the
    /// digest of every scenario that uses the preset, and their saves would be refused.
    pub(crate) fn heeds_traffic(&self) -> bool {
        let shapes_queues = self.model == Model::Forces && self.forces.queue != QueueShape::Medium;
        self.traffic
            .unwrap_or_else(|| !shapes_queues && self.crowding != Self::pedestrian().crowding)
    }

    pub(crate) fn check(&self) -> Result<(), Refusal> {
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
        TerrainRule::check_all(&self.terrain)?;
        check_range("radius", self.radius, limits::RADIUS)?;
        check_range("speed", *self.speed.start(), limits::SPEED)?;
        check_range("speed", *self.speed.end(), *self.speed.start()..=*limits::SPEED.end())?;
        check_optional("neighbor_distance", self.neighbor_distance, limits::NEIGHBOR_DISTANCE)?;
        check_range("max_neighbors", self.max_neighbors, limits::MAX_NEIGHBORS)?;
        check_range("horizon", self.horizon, limits::HORIZON)?;
        check_optional("acceleration", self.acceleration, limits::ACCELERATION)?;
        check_range("reverse_speed", self.reverse_speed, limits::SPEED)?;
        check_range("mass", self.mass, limits::MASS)?;
        check_range("friction", self.friction, limits::ACCELERATION)?;
        check_optional("extroversion", self.extroversion, limits::TRAIT)?;
        check_optional("carefulness", self.carefulness, limits::TRAIT)?;
        check_optional("turn_rate", self.turn_rate, limits::TURN_RATE)
    }
}
