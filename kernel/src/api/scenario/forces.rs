use serde::{Deserialize, Serialize};

use crate::api::error::{Refusal, check_optional, check_range};
use crate::api::limits;
use crate::base::math::{Fx, ratio};

/// The parameters of [`Model::Forces`](crate::Model::Forces).
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Forces {
    /// How strongly it goes round those who are before it.
    pub queue: QueueShape,
    /// Of the disc before it in which it waits for others, in metres; by default 1.25 times its own
    /// radius. Each agent's is up to a quarter more or less. With zero it never waits.
    pub waiting_radius: Option<Fx>,
    /// How long it waits at most, in seconds, give or take a half; 5 by default.
    pub waiting_time: Fx,
    /// How long it stands when it is pushed back, in seconds, give or take a half; 0.4 by default.
    /// With zero it never does.
    pub stopping_time: Fx,
    /// From rest to its speed, in seconds; 0.5 by default.
    pub starting_time: Fx,
    /// It passes on the right those who come toward it within this many degrees of straight
    /// ahead; 12 by default. In a crowd the angle is a quarter of that.
    pub keep_right: Fx,
}

/// The strength of the tangential forces among those who go the same way.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum QueueShape {
    /// They line up.
    Thin,
    /// They stand a few abreast.
    #[default]
    Medium,
    /// They fan out.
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
