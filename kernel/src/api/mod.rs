//! The plain data that a host sees: scenarios, commands, events and errors.
//!
//! Nothing here depends on the state of a world. Field order and variant order are part of the
//! stored format.

mod agent;
pub(crate) mod bounded;
mod command;
mod error;
mod event;
mod goal;
mod group;
mod hash;
mod ids;
pub mod limits;
mod scenario;
pub mod situation;
mod spawn;

pub use agent::{Agent, AgentState};
pub use command::{Action, Area, Command};
pub use error::{LoadError, Part, Refusal, ScenarioError};
pub use event::Event;
pub use goal::{Goal, OnArrival};
pub use group::{Group, Visit};
pub use hash::Hash;
pub use ids::{
    AgentId, DoorId, GroupId, MotionId, ObserverId, ObstacleId, PlayerId, ProfileId, SignalId,
    SituationId, ZoneId,
};
pub use scenario::{
    Band, Crowding, Dense, Door, Effort, Forces, Map, Model, Motion, Navigation, Perception,
    Polygon, Profile, QueueShape, Scenario, Slopes, Temper, Zone,
};
pub use spawn::{Place, Spawn};

pub(crate) use error::{check_count, check_optional, check_points, check_range};
pub(crate) use scenario::{check_outline, outline_shapes};
