//! The parameters of the forces model.

use serde::{Deserialize, Serialize};

use crate::api::error::{Refusal, check_optional, check_range};
use crate::api::limits;
use crate::base::math::{Fx, ratio};

/// The parameters of [`Model::Forces`](crate::Model::Forces).
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Forces {
    /// How strongly the agent goes round the agents ahead of it, which shapes a queue.
    pub queue: QueueShape,
    /// The agent waits while another is in a disc ahead of it. This is the disc's radius, in
    /// metres; by default 1.25 times the body's. It varies between agents by up to a quarter either
    /// way. With zero the agent never waits.
    pub waiting_radius: Option<Fx>,
    /// The longest that the agent waits, in seconds; 5 by default. Each wait varies by up to a half
    /// either way.
    pub waiting_time: Fx,
    /// How long the agent stands when it is pushed back, in seconds; 0.4 by default. Each stop
    /// varies by up to a half either way. With zero the agent never stops.
    pub stopping_time: Fx,
    /// The time to get from rest to the preferred speed, in seconds; 0.5 by default.
    pub starting_time: Fx,
    /// The agent keeps right of oncoming agents that are within this many degrees of straight
    /// ahead; 12 by default. In a crowd the angle is a quarter of that.
    pub keep_right: Fx,
}

/// The strength of the tangential forces between agents that go the same way.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum QueueShape {
    /// Agents line up.
    Thin,
    /// Agents stand a few abreast.
    #[default]
    Medium,
    /// Agents fan out.
    Wide,
}

impl Default for Forces {
    fn default() -> Self {
        Self {
            queue: QueueShape::default(),
            waiting_radius: None,
            waiting_time: ratio(5, 1),
            stopping_time: ratio(4, 10),
            starting_time: ratio(1, 2),
            keep_right: ratio(12, 1),
        }
    }
}

impl Forces {
    pub(super) fn check(&self) -> Result<(), Refusal> {
        check_optional("waiting_radius", self.waiting_radius, limits::SPACE)?;
        check_range("waiting_time", self.waiting_time, limits::PAUSE)?;
        check_range("stopping_time", self.stopping_time, limits::PAUSE)?;
        check_range("starting_time", self.starting_time, limits::PAUSE)?;
        check_range("keep_right", self.keep_right, limits::KEEP_RIGHT)
    }
}
