#![doc = include_str!(concat!("../", env!("CARGO_PKG_README")))]
#![no_std]
#![deny(clippy::float_arithmetic)]

extern crate alloc;
#[cfg(any(test, feature = "std"))]
extern crate std;

// The layers, from the lowest. Each uses only those before it, and a test in `xtask` holds them to that.
// The blank lines keep rustfmt from sorting them.
mod base;

mod api;

mod format;

mod map;

mod state;

mod path;

mod spatial;

mod phases;

mod world;

pub mod diagnostics;

pub use api::{
    Action, Agent, AgentId, AgentOrder, AgentState, ApproachTarget, Area, Band, CarryOverError,
    Change, Command, Crowding, Dense, Door, DoorId, Effort, Event, Floor, FloorId, Floors, Forces,
    Goal, Group, GroupId, Hash, Link, LinkId, LinkProgress, LoadError, Location, Map, MeshFault,
    Model, Motion, MotionId, NavMesh, Navigation, ObserverId, ObstacleId, OnArrival, OrderStatus,
    Part, Perception, Place, PlayerId, Polygon, Profile, ProfileId, QueueShape, Ramp, RampEdge,
    Refusal, Scenario, ScenarioError, ScenarioItem, SignalId, SituationId, Slopes, Spawn,
    SpawnReceipt, Temper, TerrainArea, TerrainName, TerrainRule, UpAxis, Visit, WaitReason, Zone,
    ZoneId, limits, situation,
};
pub use base::execution::Simd;
pub use base::math::{self, Angle, Fx, Vec2};
pub use format::{FORMAT_VERSION, RULES_VERSION};
pub use world::{
    Backlog, Bodies, BodyHit, CarriedOver, Crowd, GridCell, GroupStatus, MapView, Mood,
    NavigationField, NearestPair, Path, PathLink, Personality, Phase, Portal, Report, Room,
    WallHit, World,
};
