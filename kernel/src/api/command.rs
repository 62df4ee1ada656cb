//! What a host can tell a world.

use alloc::boxed::Box;
use alloc::vec::Vec;

use serde::{Deserialize, Serialize};

use super::fixtures::{Door, Zone};
use super::goal::{Goal, OnArrival};
use super::group::Group;
use super::ids::{
    AgentId, DoorId, GroupId, LinkId, ObserverId, ObstacleId, PlayerId, ProfileId, SignalId,
    SituationId, TerrainName, ZoneId,
};
use super::link::Link;
use super::profile::Profile;
use super::situation::Situation;
use super::spawn::Spawn;
use super::target::ApproachTarget;
use crate::base::math::{Fx, Vec2};

/// An [`Action`], and who asks for it.
///
/// A tick applies its commands by player, then by sequence number, then in the order given. So
/// it does not matter in which order the players' packets arrive; and if a player's own commands
/// can overtake each other, number them.
///
/// ```
/// use lockstride::{Action, AgentId, Command, PlayerId, Vec2};
///
/// let squad = vec![AgentId(0), AgentId(1)];
/// let order = Command::move_to(squad.clone(), Vec2::new(20, 5)).by(PlayerId(2));
/// let halt = Command::from(Action::Stop { agents: squad }).by(PlayerId(2)).numbered(1);
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Command {
    /// The player who gave the command; 0 by default. The kernel does not check who owns the
    /// agents.
    pub player: PlayerId,
    /// The command's position among that player's commands of the tick; 0 by default.
    pub sequence: u32,
    /// Whether agents that no longer exist are dropped from the action's list. By default one such
    /// agent has the whole command refused. With this set, a target or a leader that is gone refuses
    /// nothing either: the agents stop, as if it had gone just after the command.
    pub skip_dead: bool,
    /// What is to be done.
    pub action: Action,
}

/// What a [`Command`] does. A new order replaces an agent's current order and its queued goals. The
/// order that an agent has already, given again, does not disturb it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's text names its fields")]
pub enum Action {
    /// Adds agents.
    Spawn(Spawn),
    /// Takes `agents` out of the world.
    Remove { agents: Vec<AgentId> },
    /// Puts `agent` at the free place nearest `to`. It keeps its order.
    Teleport { agent: AgentId, to: Vec2 },
    /// Orders `agents` to stand. They step aside for others, and come back.
    Stop { agents: Vec<AgentId> },
    /// Orders `agents` to stand firm. Nobody can move them, so they can block a door.
    Hold { agents: Vec<AgentId> },
    /// Sets the preferred `speed` of `agents`, in metres a second.
    SetSpeed { agents: Vec<AgentId>, speed: Fx },
    /// Sets the `radius` of `agents`, in metres. Bodies that then overlap ease apart.
    SetRadius { agents: Vec<AgentId>, radius: Fx },
    /// Gives `agents` a `profile`, with its radius and a speed from its range. A flyer that stops flying
    /// lands on a free place within [`limits::LANDING_RANGE`](crate::limits::LANDING_RANGE).
    SetProfile { agents: Vec<AgentId>, profile: ProfileId },
    /// Sets the host's own number for `agent` to `tag`.
    SetTag { agent: AgentId, tag: u64 },
    /// Orders `agents` to `goal`.
    Move { agents: Vec<AgentId>, goal: Goal, on_arrival: OnArrival },
    /// Appends `goal` to the goals that `agents` visit in turn. For an agent that is not on its way
    /// to a point or a zone, this is a move.
    Queue { agents: Vec<AgentId>, goal: Goal, on_arrival: OnArrival },
    /// Orders `agents` round `goals` for ever. With one goal they go back and forth between that
    /// goal and where they are now.
    Patrol { agents: Vec<AgentId>, goals: Vec<Goal> },
    /// Orders `agents` to stay close to `leader`. They stop when the leader is gone.
    Follow { agents: Vec<AgentId>, leader: AgentId },
    /// Orders `agents` to keep their arrangement and bring its centre `to` a point, at the pace
    /// of the slowest. Those who get ahead wait for the rest.
    Formation { agents: Vec<AgentId>, to: Vec2 },
    /// Moves `agent` at `velocity` until its next order. It avoids nobody; walls and bodies still
    /// stop it, and others make way.
    Drive { agent: AgentId, velocity: Vec2 },
    /// Places an obstacle with the corners `outline`, under a new `id` of the host's choice.
    AddObstacle { id: ObstacleId, outline: Vec<Vec2> },
    /// Takes the obstacle `id` away.
    RemoveObstacle { id: ObstacleId },
    /// Opens `door`.
    OpenDoor { door: DoorId },
    /// Shuts `door`.
    CloseDoor { door: DoorId },
    /// Mixes `bytes` of the game's own state into this tick's hash. Each peer passes its own, and
    /// does not send this command.
    Mix { bytes: Vec<u8> },
    /// Frightens the agents in `area`: the panic of each rises to between its susceptibility and
    /// twice that.
    Alarm { area: Area },
    /// Sets the `panic` of `agents`, from 0 to 1.
    SetPanic { agents: Vec<AgentId>, panic: Fx },
    /// Knocks `agents` down, for their profile's [`fall_time`](crate::Temper::fall_time).
    Fell { agents: Vec<AgentId> },
    /// Makes any fallen `agents` get up. Bodies that then overlap ease apart.
    Raise { agents: Vec<AgentId> },
    /// Adds a `situation`, under a new `id` of the host's choice.
    AddSituation { id: SituationId, situation: Box<Situation> },
    /// Takes the situation `id` away, and all that it gave its agents.
    RemoveSituation { id: SituationId },
    /// Paints the ground within `radius` of the line through `stroke` on to the layer of
    /// `situation`, or with `erase` takes the paint off.
    Paint { situation: SituationId, stroke: Vec<Vec2>, radius: Fx, erase: bool },
    /// Keeps `agents` in `situation` wherever they are.
    Assign { agents: Vec<AgentId>, situation: SituationId },
    /// Undoes [`Assign`](Self::Assign): `agents` are then in `situation` only while on its ground.
    Unassign { agents: Vec<AgentId>, situation: SituationId },
    /// Turns `signal` `on` or off, and ends its cycle.
    SetSignal { signal: SignalId, on: bool },
    /// Makes a `group` under a new `id` of the host's choice, and has `agents` join it.
    FormGroup { id: GroupId, group: Box<Group>, agents: Vec<AgentId> },
    /// Has `agents` join `group` and its tour. Any other order takes an agent off the tour until it
    /// joins again.
    JoinGroup { agents: Vec<AgentId>, group: GroupId },
    /// Takes `agents` out of their groups. They keep their present order.
    LeaveGroup { agents: Vec<AgentId> },
    /// Ends the group `id`. Its members keep their present order.
    DissolveGroup { id: GroupId },
    /// Sets the `emotion` or the `domination` of `agents`, from 0 to 1. Agents in no group are
    /// skipped.
    SetMood { agents: Vec<AgentId>, emotion: Option<Fx>, domination: Option<Fx> },
    /// Puts the observer `id` `at` a point, adding it if it is new. Agents near an observer get
    /// more [detail](crate::Profile::detail).
    SetObserver { id: ObserverId, at: Vec2 },
    /// Takes the observer `id` away.
    RemoveObserver { id: ObserverId },
    /// Appends a `profile` to [`World::profiles`](crate::World::profiles). Its name must be new.
    AddProfile { profile: Box<Profile> },
    /// Gives the profile `id` the values of `profile`, for every agent that has it or gets it later.
    /// The profile keeps its name, and an agent keeps a radius or a speed of its own. Bodies that
    /// then overlap ease apart.
    ChangeProfile { id: ProfileId, profile: Box<Profile> },
    /// Orders `agents` to get within `range` of `target`, and no nearer than `min_range`, with no
    /// wall between. Both are in metres, from the edge of the body to that of the target. In range an
    /// agent stands firm and faces the target, until that moves off. Those who find no free place
    /// wait for one. [`Action::approach`] makes it.
    #[non_exhaustive]
    Approach { agents: Vec<AgentId>, target: ApproachTarget, range: Fx, min_range: Fx },
    /// Has `agents` turn to face `direction` as soon as they stand. They keep their order, and a new
    /// one cancels the turn. At tick 0 they face that way at once.
    Face { agents: Vec<AgentId>, direction: Vec2 },
    /// A [`Formation`](Self::Formation) that also turns, from its members' mean facing to `facing`.
    FormationFacing { agents: Vec<AgentId>, to: Vec2, facing: Vec2 },
    /// Throws `agents` at `velocity` over their [mass](Profile::mass), in metres a second, on top of
    /// their own walking. The throw fades by their [friction](Profile::friction), and passes on to
    /// the bodies that they hit.
    Impulse { agents: Vec<AgentId>, velocity: Vec2 },
    /// An [`Impulse`](Self::Impulse) of `speed` away from the point `at`, on every agent whose centre
    /// is within `radius` of it. [`Action::blast`] makes it.
    #[non_exhaustive]
    Blast { at: Vec2, radius: Fx, speed: Fx },
    /// Makes all within the corners `outline` part of the map, as digging or a bridge does. It must lie
    /// within the map's [bounds](crate::Scenario::bounds). Obstacles and terrain there stay.
    AddGround { outline: Vec<Vec2> },
    /// Takes all within the corners `outline` out of the map. Agents whose centres are there are moved to
    /// the nearest ground, or with `removes_bodies` taken out of the world.
    RemoveGround { outline: Vec<Vec2>, removes_bodies: bool },
    /// Adds a `zone` under an `id` that no zone has now, below [`limits::ZONES`](crate::limits::ZONES).
    /// Memory grows with the highest id, so take a [low one](crate::World::next_zone_id).
    AddZone { id: ZoneId, zone: Box<Zone> },
    /// Takes the zone `id` away. Orders and situations that name it then find it empty.
    RemoveZone { id: ZoneId },
    /// Gives `zone` another `terrain`, or none. Agents that it blocks are moved off it.
    SetTerrain { zone: ZoneId, terrain: Option<TerrainName> },
    /// Adds a `door` under an `id` that no door has now, below [`limits::DOORS`](crate::limits::DOORS).
    /// Memory grows with the highest id, so take a [low one](crate::World::next_door_id).
    AddDoor { id: DoorId, door: Box<Door> },
    /// Takes the door `id` away.
    RemoveDoor { id: DoorId },
    /// Adds a `link` under an `id` that no link has now, below [`limits::LINKS`](crate::limits::LINKS).
    AddLink { id: LinkId, link: Box<Link> },
    /// Takes the link `id` away. Those who are on it finish.
    RemoveLink { id: LinkId },
    /// Opens `link`.
    OpenLink { link: LinkId },
    /// Shuts `link`. Those who are on it finish.
    CloseLink { link: LinkId },
    /// Has those of `agents` who are on a link land now, or as soon as there is a free place.
    EndLink { agents: Vec<AgentId> },
}

/// Where a command takes effect.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Area {
    /// Within a radius of a point, in metres, and with no wall between.
    Around(Vec2, Fx),
    /// In a zone.
    Zone(ZoneId),
    /// In the whole world.
    Everywhere,
}

/// Finds the agents that an action names: applies `$many` to a list or `$one` to a single id, and
/// gives `$none` if the action names no agent.
macro_rules! subjects {
    ($action:expr, $many:expr, $one:expr, $none:expr) => {
        match $action {
            Action::Remove { agents }
            | Action::Stop { agents }
            | Action::Hold { agents }
            | Action::SetSpeed { agents, .. }
            | Action::SetRadius { agents, .. }
            | Action::SetProfile { agents, .. }
            | Action::Move { agents, .. }
            | Action::Queue { agents, .. }
            | Action::Patrol { agents, .. }
            | Action::Follow { agents, .. }
            | Action::SetPanic { agents, .. }
            | Action::Fell { agents }
            | Action::Raise { agents }
            | Action::FormGroup { agents, .. }
            | Action::JoinGroup { agents, .. }
            | Action::LeaveGroup { agents, .. }
            | Action::SetMood { agents, .. }
            | Action::Assign { agents, .. }
            | Action::Unassign { agents, .. }
            | Action::Approach { agents, .. }
            | Action::EndLink { agents }
            | Action::Face { agents, .. }
            | Action::Impulse { agents, .. }
            | Action::FormationFacing { agents, .. }
            | Action::Formation { agents, .. } => $many(agents),
            Action::Teleport { agent, .. }
            | Action::SetTag { agent, .. }
            | Action::Drive { agent, .. } => $one(agent),
            Action::Spawn(_)
            | Action::AddObstacle { .. }
            | Action::RemoveObstacle { .. }
            | Action::OpenDoor { .. }
            | Action::CloseDoor { .. }
            | Action::Alarm { .. }
            | Action::Blast { .. }
            | Action::AddGround { .. }
            | Action::RemoveGround { .. }
            | Action::AddZone { .. }
            | Action::RemoveZone { .. }
            | Action::SetTerrain { .. }
            | Action::AddDoor { .. }
            | Action::RemoveDoor { .. }
            | Action::AddLink { .. }
            | Action::RemoveLink { .. }
            | Action::OpenLink { .. }
            | Action::CloseLink { .. }
            | Action::DissolveGroup { .. }
            | Action::SetObserver { .. }
            | Action::RemoveObserver { .. }
            | Action::AddProfile { .. }
            | Action::ChangeProfile { .. }
            | Action::AddSituation { .. }
            | Action::RemoveSituation { .. }
            | Action::Paint { .. }
            | Action::SetSignal { .. }
            | Action::Mix { .. } => $none,
        }
    };
}

impl Action {
    /// An [`Approach`](Self::Approach). [`Command::approach`] is shorter where `min_range` is zero.
    pub fn approach(
        agents: impl Into<Vec<AgentId>>,
        target: impl Into<ApproachTarget>,
        range: Fx,
        min_range: Fx,
    ) -> Self {
        Self::Approach { agents: agents.into(), target: target.into(), range, min_range }
    }

    /// A [`Blast`](Self::Blast).
    pub fn blast(at: Vec2, radius: Fx, speed: Fx) -> Self {
        Self::Blast { at, radius, speed }
    }

    /// The agents that the action acts on, for instance to check that they are the player's own.
    /// Many actions name none, such as a spawn, so a game first decides which variants a player may
    /// send.
    pub fn agents(&self) -> &[AgentId] {
        subjects!(self, Vec::as_slice, core::slice::from_ref, &[])
    }

    /// The ids of [`agents`](Self::agents), mutable so that a tool can renumber them.
    #[doc(hidden)]
    pub fn agents_mut(&mut self) -> &mut [AgentId] {
        subjects!(self, Vec::as_mut_slice, core::slice::from_mut, &mut [])
    }
}

impl Command {
    /// The commonest order: `agents` go to `goal` and stay there.
    pub fn move_to(agents: impl Into<Vec<AgentId>>, goal: impl Into<Goal>) -> Self {
        Action::Move { agents: agents.into(), goal: goal.into(), on_arrival: OnArrival::Stay }
            .into()
    }

    /// The order to attack or to work: `agents` get within `range` of `target`, with no least range.
    pub fn approach(
        agents: impl Into<Vec<AgentId>>,
        target: impl Into<ApproachTarget>,
        range: Fx,
    ) -> Self {
        Action::approach(agents, target, range, Fx::ZERO).into()
    }

    /// This command, from `player`.
    #[must_use]
    pub fn by(self, player: PlayerId) -> Self {
        Self { player, ..self }
    }

    /// This command, with a sequence number.
    #[must_use]
    pub fn numbered(self, sequence: u32) -> Self {
        Self { sequence, ..self }
    }

    /// This command, for those of its agents that are still alive when it is applied.
    #[must_use]
    pub fn skipping_dead(self) -> Self {
        Self { skip_dead: true, ..self }
    }
}

impl From<Action> for Command {
    fn from(action: Action) -> Self {
        Self { player: PlayerId(0), sequence: 0, skip_dead: false, action }
    }
}

impl From<Spawn> for Command {
    fn from(spawn: Spawn) -> Self {
        Action::Spawn(spawn).into()
    }
}
