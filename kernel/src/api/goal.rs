//! Where an order leads, and what an agent does there.

use alloc::vec::Vec;

use serde::{Deserialize, Serialize};

use super::ids::ZoneId;
use crate::base::math::Vec2;

/// Where an agent is to go.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Goal {
    /// Within half a metre of a point.
    Point(Vec2),
    /// Into a zone.
    Zone(ZoneId),
    /// Into whichever of these zones is nearest by path.
    Nearest(Vec<ZoneId>),
}

/// What an agent does at its goal.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum OnArrival {
    /// The agent stands there, steps aside for others, and comes back.
    #[default]
    Stay,
    /// The agent leaves the world.
    Leave,
}

impl From<Vec2> for Goal {
    fn from(point: Vec2) -> Self {
        Self::Point(point)
    }
}

impl From<ZoneId> for Goal {
    fn from(zone: ZoneId) -> Self {
        Self::Zone(zone)
    }
}
