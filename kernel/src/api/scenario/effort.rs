use serde::{Deserialize, Serialize};

use crate::api::error::{Refusal, check_optional, check_range};
use crate::api::limits;
use crate::base::math::{Fx, ratio};

/// What a change of course costs an agent of [`Model::LeastEffort`](crate::Model::LeastEffort).
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Effort {
    /// For a change of speed of 1.5 m/s; 1 by default.
    pub speed_effort: Fx,
    /// For a quarter turn; 1 by default.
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

/// How an agent of any steering model slows down for the crowd before it. Densities are in agents
/// to the square metre.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Crowding {
    /// Whether it does. By default only those of [`Model::LeastEffort`](crate::Model::LeastEffort) do.
    pub density_speed: Option<bool>,
    /// Up to this it keeps its speed. By default that at which bodies like its own cover 0.15 of
    /// the ground.
    pub min_density: Option<Fx>,
    /// From this it goes with its neighbours. By default that at which they cover 0.7.
    pub max_density: Option<Fx>,
    /// It wishes for no less, in metres a second; 0.3 by default.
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
