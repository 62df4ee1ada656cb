//! What an agent can be ordered to get in range of.

use serde::{Deserialize, Serialize};

use super::ids::{AgentId, ObstacleId, ZoneId};
use crate::base::math::Vec2;

/// The target of [`Action::Approach`](crate::Action::Approach).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub enum ApproachTarget {
    /// Another agent's body.
    Agent(AgentId),
    /// An obstacle's outline.
    Obstacle(ObstacleId),
    /// A zone, with its inside.
    Zone(ZoneId),
    /// A point.
    Point(Vec2),
}

impl From<AgentId> for ApproachTarget {
    fn from(agent: AgentId) -> Self {
        Self::Agent(agent)
    }
}

impl From<ObstacleId> for ApproachTarget {
    fn from(obstacle: ObstacleId) -> Self {
        Self::Obstacle(obstacle)
    }
}

impl From<ZoneId> for ApproachTarget {
    fn from(zone: ZoneId) -> Self {
        Self::Zone(zone)
    }
}

impl From<Vec2> for ApproachTarget {
    fn from(point: Vec2) -> Self {
        Self::Point(point)
    }
}
