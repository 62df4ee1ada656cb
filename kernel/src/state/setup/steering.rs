//! The steering models' parameters, in the units that the tick computes in.

use crate::api::{Effort, Forces, Model, Profile, QueueShape};
use crate::base::clock::Clock;
use crate::base::math::{Angle, Fx};
use crate::base::units::{Length, Speed};

/// The weight of the tangential force against the attractor for each [`QueueShape`], in 1/256 for
/// each square metre of HiDAC's equation 8.
const THIN_QUEUE: i32 = 8;

pub(crate) const MEDIUM_QUEUE: i32 = 64;

const WIDE_QUEUE: i32 = 256;

/// A profile's [`Forces`] in the units of the tick.
#[derive(Debug)]
pub(crate) struct ForceParams {
    /// The weight of the tangential force round agents that go the same way: a `_QUEUE` constant.
    pub sidestep: i32,
    /// How much an agent's offset from a door's axis counts against its distance along it, in 1/16. `None` if
    /// the two count alike.
    pub lining_up: Option<i32>,
    pub waiting_radius: Option<Length>,
    pub waiting_ticks: u32,
    pub stopping_ticks: u32,
    /// Ticks from rest to full speed, at least one.
    pub starting_ticks: i32,
    /// The tangent of [`Forces::keep_right`], in 1/256.
    pub keep_right: i32,
}

impl ForceParams {
    pub fn new(forces: &Forces, clock: Clock) -> Self {
        let (sin, cos) = Angle::from_degrees(forces.keep_right).sin_cos();
        Self {
            sidestep: match forces.queue {
                QueueShape::Thin => THIN_QUEUE,
                QueueShape::Medium => MEDIUM_QUEUE,
                QueueShape::Wide => WIDE_QUEUE,
            },
            lining_up: match forces.queue {
                QueueShape::Thin => Some(64),
                QueueShape::Medium => None,
                QueueShape::Wide => Some(4),
            },
            waiting_radius: forces.waiting_radius.map(Fx::to_bits),
            waiting_ticks: clock.ticks_in_seconds(forces.waiting_time),
            stopping_ticks: clock.ticks_in_seconds(forces.stopping_time),
            starting_ticks: clock.ticks_in_seconds(forces.starting_time).max(1) as i32,
            keep_right: (sin.to_bits() << 8) / cos.to_bits(),
        }
    }
}

/// What the least-effort model charges for one sampled step of speed, and for one of direction.
/// Both are costs, in 1/153,600 of a unit of [`Effort`].
#[derive(Clone, Copy, Debug)]
pub(crate) struct EffortWeights {
    pub speed: Speed,
    pub turn: i32,
}

impl EffortWeights {
    /// A step of speed is a thirtieth of 1.5 m/s, and a step of direction a fiftieth of a quarter
    /// turn: the changes that [`Effort`] prices.
    pub fn new(effort: &Effort) -> Self {
        Self {
            speed: 5 * (effort.speed_effort.to_bits() >> 6),
            turn: 3 * (effort.turn_effort.to_bits() >> 6),
        }
    }
}

/// A profile's [`Crowding`](crate::Crowding). Densities are in 1/65,536 agents per square metre.
#[derive(Debug)]
pub(crate) struct CrowdingParams {
    pub min_density: Option<i32>,
    pub max_density: Option<i32>,
    pub min_speed: Speed,
}

impl CrowdingParams {
    /// `None` if the profile does not slow down in a crowd.
    pub fn of(profile: &Profile) -> Option<Self> {
        let crowding = &profile.crowding;
        crowding.density_speed.unwrap_or(profile.model == Model::LeastEffort).then(|| Self {
            min_density: crowding.min_density.map(Fx::to_bits),
            max_density: crowding.max_density.map(Fx::to_bits),
            min_speed: crowding.min_speed.to_bits(),
        })
    }
}
