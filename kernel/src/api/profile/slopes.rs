//! The parameters for choosing a motion.

use serde::{Deserialize, Serialize};

use crate::api::error::{Refusal, check_range};
use crate::api::limits;
use crate::base::math::{Fx, ratio};

/// The slopes of the sigmoids with which the four default behaviours score a [`Motion`](crate::Motion).
/// The steeper a slope, the less is left to chance.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Slopes {
    /// The slope for keeping clear of walls; 2 by default.
    pub obstacle_slope: Fx,
    /// The slope for making toward the goal; 10 by default.
    pub target_slope: Fx,
    /// The slope for keeping clear of other agents; 3 by default.
    pub overlap_slope: Fx,
    /// The slope for going straight on; 1 by default.
    pub turn_slope: Fx,
}

impl Default for Slopes {
    fn default() -> Self {
        Self {
            obstacle_slope: ratio(2, 1),
            target_slope: ratio(10, 1),
            overlap_slope: ratio(3, 1),
            turn_slope: Fx::ONE,
        }
    }
}

impl Slopes {
    pub(super) fn check(&self) -> Result<(), Refusal> {
        check_range("obstacle_slope", self.obstacle_slope, limits::SLOPE)?;
        check_range("target_slope", self.target_slope, limits::SLOPE)?;
        check_range("overlap_slope", self.overlap_slope, limits::SLOPE)?;
        check_range("turn_slope", self.turn_slope, limits::SLOPE)
    }
}
