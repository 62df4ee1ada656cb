//! Why input was not accepted.

use alloc::string::{String, ToString};
use core::fmt::Display;
use core::ops::RangeInclusive;

use thiserror::Error;

use super::ids::{
    AgentId, DoorId, FloorId, GroupId, LinkId, MotionId, ObserverId, ObstacleId, ProfileId,
    SignalId, SituationId, TerrainName, ZoneId,
};
use super::limits;
use crate::base::math::Vec2;

/// Why a command, or a part of a scenario, was refused.
#[derive(Clone, Debug, PartialEq, Eq, Error)]
#[non_exhaustive]
pub enum Refusal {
    /// A number is outside its [limit](crate::limits).
    #[error("{key} is {value}, but must be from {min} to {max}")]
    #[non_exhaustive]
    OutOfRange {
        /// The name of the number.
        key: &'static str,
        /// The value that was given.
        value: String,
        /// The least value allowed.
        min: String,
        /// The greatest value allowed.
        max: String,
    },
    /// The agent has left, was removed, or has not been spawned.
    #[error("there is no agent {0}")]
    NoAgent(AgentId),
    /// The scenario has no such profile.
    #[error("there is no profile {0}")]
    NoProfile(ProfileId),
    /// No zone has this id.
    #[error("there is no zone {0}")]
    NoZone(ZoneId),
    /// No door has this id.
    #[error("there is no door {0}")]
    NoDoor(DoorId),
    /// No obstacle has this id.
    #[error("there is no obstacle {0}")]
    NoObstacle(ObstacleId),
    /// An obstacle has this id already.
    #[error("there is an obstacle {0} already")]
    ObstacleExists(ObstacleId),
    /// The scenario has no such motion.
    #[error("there is no action {0}")]
    NoMotion(MotionId),
    /// The scenario has no such signal.
    #[error("there is no signal {0}")]
    NoSignal(SignalId),
    /// A rule reads a sensor that its situation does not have.
    #[error("there is no sensor {0}")]
    NoSensor(u8),
    /// No situation has this id.
    #[error("there is no situation {0}")]
    NoSituation(SituationId),
    /// A situation has this id already.
    #[error("there is a situation {0} already")]
    SituationExists(SituationId),
    /// No group has this id.
    #[error("there is no group {0}")]
    NoGroup(GroupId),
    /// A group has this id already.
    #[error("there is a group {0} already")]
    GroupExists(GroupId),
    /// No observer has this id.
    #[error("there is no observer {0}")]
    NoObserver(ObserverId),
    /// An agent was told to follow itself.
    #[error("agent {0} cannot follow itself")]
    FollowsItself(AgentId),
    /// A goal lies outside the box around the map.
    #[error("the goal is off the map")]
    GoalOffMap(Vec2),
    /// A point for an agent, or a situation's place, is more than half a metre inside a wall or off
    /// the map.
    #[error("the place is inside a wall or off the map")]
    InsideWall(Vec2),
    /// A body would have no free place.
    #[error("there is no room for a body")]
    NoRoom,
    /// Fewer agents fit than were to be spawned.
    #[error("there is room for only {fit} of {wanted} agents")]
    #[non_exhaustive]
    CrowdTooLarge {
        /// How many found a place.
        fit: u32,
        /// How many were to be spawned.
        wanted: u32,
    },
    /// [`Place::Anywhere`](crate::Place::Anywhere) was used on open ground, where there is no map
    /// to fill.
    #[error("on open ground a spawn needs a place or a zone")]
    NoPlace,
    /// A polygon covers nothing, or a door has no length.
    #[error("the shape has no extent")]
    Degenerate,
    /// The edges of a shape cross more often than this limit, or many thousands of them lie in one
    /// place.
    #[error("the edges cross more than {0} times, or lie too thickly to tell")]
    Tangled(u32),
    /// This profile has the name already.
    #[error("profile {0} has that name already")]
    ProfileExists(ProfileId),
    /// An agent was told to approach itself.
    #[error("agent {0} cannot approach itself")]
    ApproachesItself(AgentId),
    /// A direction to face is the zero vector.
    #[error("the direction has no length")]
    NoDirection,
    /// A zone has this id already.
    #[error("there is a zone {0} already")]
    ZoneExists(ZoneId),
    /// A door has this id already.
    #[error("there is a door {0} already")]
    DoorExists(DoorId),
    /// New ground has this corner outside the map's [bounds](crate::Scenario::bounds), or ground to be
    /// removed lies wholly outside them.
    #[error("the ground is outside the map's bounds")]
    OutOfBounds(Vec2),
    /// A profile has two rules for this terrain.
    #[error("the terrain `{0}` has two rules")]
    TerrainTwice(TerrainName),
    /// The scenario has no such floor.
    #[error("there is no floor {0}")]
    NoFloor(FloorId),
    /// A ramp's edge does not lie along one straight piece of its floor's border. This is a point that is off it.
    #[error("the edge is not on a straight piece of its floor's border, at {0}")]
    OffBorder(Vec2),
    /// An earlier ramp has a part of this ramp's edge, about here.
    #[error("another ramp has the edge at {0} already")]
    EdgeTaken(Vec2),
    /// The four ends of a ramp's edges make no convex shape that lies between the two floors.
    #[error("the two edges do not face each other")]
    EdgesFaceAway,
    /// The floors, laid side by side, do not fit within [`limits::COORDINATE`].
    #[error("the map is too large for so many floors over one another")]
    TooManyFloors,
    /// A shape has this corner on another floor than its first, or so far off the map that it counts as that.
    #[error("the shape lies on more than one floor, or reaches over 40 m beyond the map")]
    SpansFloors(Vec2),
    /// A polygon of a [`NavMesh`](crate::NavMesh) cannot be used.
    #[error(transparent)]
    Mesh(MeshFault),
    /// No link has this id.
    #[error("there is no link {0}")]
    NoLink(LinkId),
    /// A link has this id already.
    #[error("there is a link {0} already")]
    LinkExists(LinkId),
}

/// The part of a [`Scenario`](crate::Scenario) that an error is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Error)]
#[non_exhaustive]
pub enum Part {
    /// A number of the scenario itself, such as the tick rate.
    #[error("scenario")]
    Settings,
    /// The map.
    #[error("map")]
    Map,
    /// The settings for dense crowds.
    #[error("dense")]
    Dense,
    /// The settings for sight, hearing and rooms.
    #[error("perception")]
    Perception,
    /// A profile.
    #[error("profile {0}")]
    Profile(ProfileId),
    /// A zone.
    #[error("zone {0}")]
    Zone(ZoneId),
    /// A door.
    #[error("door {0}")]
    Door(DoorId),
    /// A motion.
    #[error("action {0}")]
    Motion(MotionId),
    /// A signal.
    #[error("signal {0}")]
    Signal(SignalId),
    /// An entry of the schedule, by its index.
    #[error("scheduled command {0}")]
    Schedule(usize),
    /// The areas of terrain.
    #[error("terrain")]
    Terrain,
    /// A floor or a ramp.
    #[error("floor {0}")]
    Floor(FloorId),
    /// A polygon of a [`NavMesh`](crate::NavMesh), by its index.
    #[error("polygon {0} of the mesh")]
    MeshPolygon(usize),
    /// A link.
    #[error("link {0}")]
    Link(LinkId),
}

/// Why no world could be made from a scenario.
#[derive(Clone, Debug, PartialEq, Eq, Error)]
#[error("{part}: {cause}")]
#[non_exhaustive]
pub struct ScenarioError {
    /// The part of the scenario that was refused.
    pub part: Part,
    /// Why that part was refused.
    pub cause: Refusal,
}

/// Why stored bytes could not be read.
#[derive(Clone, Debug, PartialEq, Eq, Error)]
#[non_exhaustive]
pub enum LoadError {
    /// The bytes are not the kind of data named here, such as a save.
    #[error("this is not a Lockstride {0}")]
    Foreign(&'static str),
    /// A later release wrote the bytes, in this format version.
    #[error("format version {0} is newer than this build reads")]
    NewerFormat(u32),
    /// The bytes are cut short, altered, or describe an impossible world.
    #[error("damaged: {0}")]
    Damaged(&'static str),
    /// The bytes claim more commands than the [limit](crate::limits).
    #[error("there are more than {0} commands")]
    TooManyCommands(u32),
    /// The save belongs to another scenario.
    #[error("the save was made from a different scenario")]
    OtherScenario,
    /// The scenario itself is refused.
    #[error(transparent)]
    Scenario(#[from] ScenarioError),
    /// The bytes use a field that a later release added, such as `profile.mass`.
    #[error("it uses `{0}`, which only a later release knows")]
    UnknownField(String),
}

/// Refuses a `value` outside `range`. `key` names the value in the error message.
pub(crate) fn check_range<T: PartialOrd + Display>(
    key: &'static str,
    value: T,
    range: RangeInclusive<T>,
) -> Result<(), Refusal> {
    if range.contains(&value) {
        return Ok(());
    }
    let (min, max) = (range.start().to_string(), range.end().to_string());
    Err(Refusal::OutOfRange { key, value: value.to_string(), min, max })
}

pub(crate) fn check_optional<T: PartialOrd + Display>(
    key: &'static str,
    value: Option<T>,
    range: RangeInclusive<T>,
) -> Result<(), Refusal> {
    value.map_or(Ok(()), |value| check_range(key, value, range))
}

pub(crate) fn check_count(
    key: &'static str,
    count: usize,
    range: RangeInclusive<u32>,
) -> Result<(), Refusal> {
    check_range(key, count as u64, u64::from(*range.start())..=u64::from(*range.end()))
}

/// Refuses a point beyond [`limits::COORDINATE`] on either axis.
pub(crate) fn check_points<'a>(points: impl IntoIterator<Item = &'a Vec2>) -> Result<(), Refusal> {
    let check =
        |value| check_range("a coordinate", value, -limits::COORDINATE..=limits::COORDINATE);
    points.into_iter().try_for_each(|point| check(point.x).and_then(|()| check(point.y)))
}

/// Why a polygon of a [`NavMesh`](crate::NavMesh) cannot be used.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Error)]
#[non_exhaustive]
pub enum MeshFault {
    /// The polygon has fewer than three corners, or more than [`limits::MESH_CORNERS`].
    #[error("it has {0} corners, but must have from 3 to {most}", most = limits::MESH_CORNERS)]
    Corners(usize),
    /// The mesh has no vertex with this index.
    #[error("it names a vertex that does not exist")]
    NoVertex(u32),
    /// The polygon is a wall, or the wrong axis is up.
    #[error("it stands upright: bake only the walkable surface, and check which axis is up")]
    Upright,
    /// The polygon's edges cross each other.
    #[error("its edges cross, as seen from above")]
    Crossed,
    /// The polygon has an edge in common with another, and both lie on the same side of it. The number is
    /// the index of that other polygon in the mesh.
    #[error("it shares an edge with another polygon that lies over or under it")]
    Folded(usize),
}
