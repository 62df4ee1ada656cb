//! Profiles, converted once into the units that the tick computes in.

use alloc::vec::Vec;

use super::personality::PersonalityModel;
use super::steering::{CrowdingParams, EffortWeights, ForceParams};
use crate::api::{Model, Navigation, Profile, Scenario, TerrainName, limits};
use crate::base::clock::Clock;
use crate::base::geometry::Unit;
use crate::base::lanes::Arithmetic;
use crate::base::math::{Angle, Fx};
use crate::base::units::{InverseTime, Length, METRE, Speed};

/// A profile in the units of the tick.
#[derive(Debug)]
pub(crate) struct CompiledProfile {
    neighbor_distance: Option<Length>,
    pub max_neighbors: i32,
    /// One over the time horizon of collision avoidance.
    pub inverse_horizon: InverseTime,
    pub layers: u32,
    pub mask: u32,
    pub yields_to: u32,
    pub flies: bool,
    /// The terrains whose speed factor is not one.
    pub terrain_speeds: Vec<(TerrainName, Fx)>,
    pub priority: u8,
    /// The most that the velocity changes in a tick.
    pub acceleration: Option<Speed>,
    /// The most that the facing turns in a tick.
    pub turn: Option<Unit>,
    pub reverse_speed: Speed,
    /// The time that the turn limit allows for turning round, in 1/65,536 s.
    pub half_turn_time: i32,
    /// In 1/65,536.
    pub mass: i32,
    /// The speed that a shove loses in a tick.
    pub friction: Speed,
    pub personality: PersonalityModel,
    /// Whether the profile collides with itself on a layer that dense crowds use. Agents that pass
    /// through their own kind form no cluster, nor do flyers.
    pub(super) joins_clusters: bool,
    /// The steering model for each band of detail; index 0 is full detail.
    models: [Model; 1 + limits::BANDS as usize],
    pub navigation: Navigation,
    pub heeds_traffic: bool,
    pub force_params: ForceParams,
    pub weights: EffortWeights,
    /// `None` unless the profile slows down in a crowd.
    pub crowding: Option<CrowdingParams>,
    /// `None` if the profile leaves that to its model.
    pub chosen_personal_space: Option<Length>,
}

/// A profile's steering model at full detail, and then in each of its bands.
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
            inverse_horizon: InverseTime::of(profile.horizon),
            layers: profile.layers,
            mask: profile.mask,
            yields_to: profile.yields_to,
            flies: profile.flying,
            terrain_speeds: (profile.terrain.iter())
                .filter(|rule| rule.speed_factor != 1 && !profile.flying)
                .map(|rule| (rule.terrain.clone(), rule.speed_factor))
                .collect(),
            priority: profile.priority,
            acceleration: profile.acceleration.map(|limit| clock.per_tick(limit.to_bits())),
            turn: profile.turn_rate.map(turn),
            reverse_speed: profile.reverse_speed.to_bits(),
            half_turn_time: profile
                .turn_rate
                .map_or(0, |rate| (Fx::from_num(180) / rate).to_bits()),
            mass: profile.mass.to_bits(),
            friction: clock.per_tick(profile.friction.to_bits()),
            personality: PersonalityModel::of(profile),
            joins_clusters: profile.layers & profile.mask & scenario.dense.layers != 0
                && !profile.flying,
            models: core::array::from_fn(|band| models_of(profile).nth(band).unwrap_or_default()),
            navigation: profile.navigation,
            heeds_traffic: profile.heeds_traffic() && !profile.flying,
            force_params: ForceParams::new(&profile.forces, clock),
            weights: EffortWeights::new(&profile.effort),
            crowding: CrowdingParams::of(profile),
            chosen_personal_space: profile.personal_space.map(Fx::to_bits),
        }
    }

    /// The steering model in a band of detail.
    #[inline]
    pub fn model(&self, band: u8) -> Model {
        self.models[usize::from(band)]
    }

    /// The profile's personal space, by default 0.4 of the radius.
    #[inline]
    pub fn personal_space(&self, radius: Length) -> Length {
        self.chosen_personal_space.unwrap_or(radius / 5 * 2)
    }

    /// How far an agent looks for neighbours.
    #[inline]
    pub fn neighbor_distance(&self, radius: Length, speed: Speed) -> Length {
        self.neighbor_distance.unwrap_or_else(|| default_neighbor_distance(radius, speed))
    }

    /// The profile's entry in [`Setup::senses`](super::Setup::senses).
    pub fn senses(&self) -> [i32; 4] {
        [self.max_neighbors, self.inverse_horizon.0, self.neighbor_distance.unwrap_or(-1), 0]
    }
}

/// An agent's diameter plus 1.8 s of walking, and at least 3 m.
#[inline(always)]
pub(crate) fn default_neighbor_distance<L: Arithmetic>(radius: L, speed: L) -> L {
    (radius + radius + (((speed >> 4) * 1843) >> 6)).max(radius.splat(3 * METRE))
}

/// `speed` times `factor`, capped at the top of [`limits::SPEED`].
#[inline]
pub(crate) fn scale_speed(speed: Speed, factor: Fx) -> Speed {
    ((i64::from(speed) * i64::from(factor.to_bits())) >> 16)
        .min(limits::SPEED.end().to_bits().into()) as i32
}
