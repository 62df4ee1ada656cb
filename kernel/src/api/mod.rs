//! The plain data that a host sees: scenarios, commands, events and errors.
//!
//! Nothing here depends on the state of a world. Field order and variant order are part of the
//! stored format.

mod agent;
pub(crate) mod bounded;
mod carry_over;
mod command;
mod error;
mod event;
mod fixtures;
mod floors;
mod goal;
mod group;
mod hash;
mod ids;
pub mod limits;
mod link;
mod map;
mod order;
mod profile;
mod scenario;
pub mod situation;
mod spawn;
mod target;
mod terrain;

pub use agent::{Agent, AgentState, WaitReason};
pub use carry_over::{CarryOverError, Change, ScenarioItem};
pub use command::{Action, Area, Command};
pub use error::{LoadError, MeshFault, Part, Refusal, ScenarioError};
pub use event::Event;
pub use fixtures::{Door, Zone};
pub use floors::{Floor, Floors, Location, NavMesh, Ramp, RampEdge, UpAxis};
pub use goal::{Goal, OnArrival};
pub use group::{Group, Visit};
pub use hash::Hash;
pub use ids::{
    AgentId, DoorId, FloorId, GroupId, LinkId, MotionId, ObserverId, ObstacleId, PlayerId,
    ProfileId, SignalId, SituationId, TerrainName, ZoneId,
};
pub use link::{Link, LinkProgress};
pub use map::{Map, Polygon, TerrainArea};
pub use order::{AgentOrder, OrderStatus};
pub use profile::{
    Band, Crowding, Effort, Forces, Model, Navigation, Profile, QueueShape, Slopes, Temper,
};
pub use scenario::{Dense, Motion, Perception, Scenario};
pub use spawn::{Place, Spawn, SpawnReceipt};
pub use target::ApproachTarget;
pub use terrain::TerrainRule;

pub(crate) use error::{check_count, check_optional, check_points, check_range};
pub(crate) use floors::{Image, SEAM_SLACK, Seam};
pub(crate) use map::{check_outline, outline_shapes};
pub(crate) use scenario::Defined;
