#![doc = include_str!(concat!("../", env!("CARGO_PKG_README")))]
#![no_std]
#![deny(clippy::float_arithmetic)]

extern crate alloc;
#[cfg(any(test, feature = "std"))]
extern crate std;

// The phases of a tick, in order.
mod behavior;
mod commands;
mod contact;
mod dense;
mod digest;
mod navigation;
mod neighbors;
mod steering;

mod agent;
mod codec;
pub mod diagnostics;
mod error;
mod event;
mod execution;
mod geometry;
mod ids;
mod lanes;
pub mod limits;
pub mod math;
mod scenario;
mod setup;
pub mod situation;
mod state;
mod terrain;
mod world;

pub use agent::{Agent, AgentState};
pub use commands::{Action, Area, Command, Goal, Group, OnArrival, Place, Spawn, Visit};
pub use digest::Hash;
pub use error::{LoadError, Part, Refusal, ScenarioError};
pub use event::Event;
pub use execution::Simd;
pub use ids::{
    AgentId, DoorId, GroupId, MotionId, ObserverId, ObstacleId, PlayerId, ProfileId, SignalId,
    SituationId, ZoneId,
};
pub use math::{Angle, Fx, Vec2};
pub use scenario::{
    Band, Crowding, Dense, Door, Effort, Forces, Map, Model, Motion, Navigation, Perception,
    Polygon, Profile, QueueShape, Scenario, Slopes, Temper, Zone,
};
pub use world::{
    Crowd, GridCell, GroupStatus, Mood, NavigationField, Path, Personality, Phase, Portal, Report,
    Room, WallHit, World,
};

/// How scenarios, saves and logs are laid out as bytes.
pub const FORMAT_VERSION: u32 = 1;
/// How a tick is computed. Peers can play together only if theirs are equal.
pub const RULES_VERSION: u32 = 1;
