//! Profiles, converted once into the units that the tick computes in.

use super::personality::PersonalityModel;
use super::steering::{CrowdingParams, EffortWeights, ForceParams};
use crate::api::{Model, Navigation, Profile, Scenario, limits};
use crate::base::clock::Clock;
use crate::base::geometry::{METRE, Unit};
use crate::base::math::{Angle, Fx};

/// A profile in the units of the tick.
#[derive(Debug)]
pub(crate) struct CompiledProfile {
    neighbor_distance: Option<i32>,
    pub max_neighbors: i32,
    /// One over the horizon, in 1/256 of a hertz.
    pub urgency: i32,
    pub layers: u32,
    pub mask: u32,
    pub priority: u8,
    /// The most that the velocity changes in a tick.
    pub acceleration: Option<i32>,
    /// The most that the facing turns in a tick.
    pub turn: Option<Unit>,
    pub disposition: PersonalityModel,
    /// Those who pass through their own kind make no crowd.
    pub(super) joins_throngs: bool,
    /// For each band of detail.
    models: [Model; 1 + limits::BANDS as usize],
    pub navigation: Navigation,
    pub manners: ForceParams,
    pub weights: EffortWeights,
    /// If it slows down in a crowd.
    pub pacing: Option<CrowdingParams>,
    personal_space: Option<i32>,
}

pub(crate) fn models_of(profile: &Profile) -> impl Iterator<Item = Model> {
    core::iter::once(profile.model).chain(profile.detail.iter().map(|band| band.model))
}

impl CompiledProfile {
    pub(super) fn new(scenario: &Scenario, profile: &Profile, clock: Clock) -> Self {
        let turn =
            |rate: Fx| Angle::from_degrees((rate / clock.rate).min(Fx::from_num(179))).into();
        Self {
            neighbor_distance: profile.neighbor_distance.map(Fx::to_bits),
            max_neighbors: profile.max_neighbors as i32,
            urgency: (256 * METRE + profile.horizon.to_bits() / 2) / profile.horizon.to_bits(),
            layers: profile.layers,
            mask: profile.mask,
            priority: profile.priority,
            acceleration: profile.acceleration.map(|limit| clock.per_tick(limit.to_bits())),
            turn: profile.turn_rate.map(turn),
            disposition: PersonalityModel::of(profile),
            joins_throngs: profile.layers & profile.mask & scenario.dense.layers != 0,
            models: core::array::from_fn(|band| models_of(profile).nth(band).unwrap_or_default()),
            navigation: profile.navigation,
            manners: ForceParams::new(&profile.forces, clock),
            weights: EffortWeights::new(&profile.effort),
            pacing: CrowdingParams::of(profile),
            personal_space: profile.personal_space.map(Fx::to_bits),
        }
    }

    /// In a band of detail.
    #[inline]
    pub fn model(&self, band: u8) -> Model {
        self.models[usize::from(band)]
    }

    #[inline]
    pub fn personal_space(&self, radius: i32) -> i32 {
        self.personal_space.unwrap_or(radius / 5 * 2)
    }

    #[inline]
    pub fn neighbor_distance(&self, radius: i32, speed: i32) -> i32 {
        self.neighbor_distance.unwrap_or_else(|| (2 * radius + speed / 5 * 9).max(3 * METRE))
    }
}

/// `speed` times `factor`, within the limit.
#[inline]
pub(crate) fn scale_speed(speed: i32, factor: Fx) -> i32 {
    ((i64::from(speed) * i64::from(factor.to_bits())) >> 16)
        .min(limits::SPEED.end().to_bits().into()) as i32
}
