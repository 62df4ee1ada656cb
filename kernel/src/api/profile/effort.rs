//! The parameters of the least-effort model, and of slowing down in a crowd.

use serde::{Deserialize, Serialize};

use crate::api::error::{Refusal, check_optional, check_range};
use crate::api::limits;
use crate::base::math::{Fx, ratio};

/// What a change of velocity costs an agent of [`Model::LeastEffort`](crate::Model::LeastEffort).
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Effort {
    /// The cost of changing speed by 1.5 m/s; 1 by default.
    pub speed_effort: Fx,
    /// The cost of a quarter turn; 1 by default.
    pub turn_effort: Fx,
}

impl Default for Effort {
    fn default() -> Self {
        Self { speed_effort: Fx::ONE, turn_effort: Fx::ONE }
    }
}

impl Effort {
    pub(super) fn check(&self) -> Result<(), Refusal> {
        check_range("speed_effort", self.speed_effort, limits::EFFORT)?;
        check_range("turn_effort", self.turn_effort, limits::EFFORT)
    }
}

/// How an agent of any steering model slows down for the crowd ahead of it. Densities are in agents
/// to the square metre.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Crowding {
    /// Whether the agent slows down. By default only agents of
    /// [`Model::LeastEffort`](crate::Model::LeastEffort) do.
    pub density_speed: Option<bool>,
    /// The density up to which the agent keeps its speed. By default the density at which bodies of
    /// its size cover 0.15 of the ground.
    pub min_density: Option<Fx>,
    /// The density from which the agent matches the mean speed of the neighbours ahead. By default
    /// the density at which bodies of its size cover 0.7 of the ground.
    pub max_density: Option<Fx>,
    /// The speed below which a crowd does not lower the preferred speed, in metres a second; 0.3 by
    /// default.
    pub min_speed: Fx,
}

impl Default for Crowding {
    fn default() -> Self {
        Self { density_speed: None, min_density: None, max_density: None, min_speed: ratio(3, 10) }
    }
}

impl Crowding {
    pub(super) fn check(&self) -> Result<(), Refusal> {
        check_optional("min_density", self.min_density, limits::DENSITY)?;
        let least = self.min_density.unwrap_or(*limits::DENSITY.start());
        check_optional("max_density", self.max_density, least..=*limits::DENSITY.end())?;
        check_range("min_speed", self.min_speed, limits::MIN_SPEED)
    }
}
