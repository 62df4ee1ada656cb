//! The plain structs and numbers of the interface. None has padding, so all compilers lay them out alike.

use lockstride::{Agent, AgentState, Event, Goal, OnArrival, Vec2, ZoneId};

use crate::border::{LsStatus, Result, point, slice};

/// In place of an id: nothing.
pub const LS_NONE: u32 = 0xFFFF_FFFF;

/// A position, a velocity or a direction.
#[repr(C)]
pub struct LsPoint {
    pub x: f64,
    pub y: f64,
}

/// Somewhere to go. Where a command takes a list of them as one goal, that is the nearest of some zones.
#[repr(C)]
pub struct LsGoal {
    pub x: f64,
    pub y: f64,
    /// For a group: the seconds that it stays.
    pub interest: f64,
    /// Whether it is `zone`, and not the point.
    pub is_zone: u32,
    pub zone: u32,
}

/// Where something happens.
#[repr(C)]
#[allow(dead_code, reason = "it names numbers for C")]
pub enum LsPlace {
    LsAtPoint,
    LsInZone,
    LsAnywhere,
    /// On the floor or the ramp whose id is given as `zone`.
    LsOnFloor,
}

/// Agents to add. Zero is the default of every field but `count`.
#[repr(C)]
pub struct LsSpawn {
    pub x: f64,
    pub y: f64,
    /// Zero for the profile's, as for `speed`.
    pub radius: f64,
    pub speed: f64,
    pub tag: u64,
    pub count: u32,
    /// An `LsPlace`.
    pub place: u32,
    pub zone: u32,
    pub profile: u32,
    /// Whether they leave the world at their goal.
    pub leave: u32,
    /// Whether they join `group`.
    pub in_group: u32,
    pub group: u32,
    pub reserved: u32,
}

/// How a group behaves. The last four are yes or no.
#[repr(C)]
pub struct LsGroup {
    pub dominance: f64,
    pub patience: f64,
    pub flocking: u32,
    pub repeat: u32,
    pub leave: u32,
    pub closed: u32,
}

/// How an agent stands with its order.
#[repr(C)]
pub enum LsState {
    LsIdle,
    LsMoving,
    LsWaiting,
    LsArrived,
    LsUnreachable,
    LsFallen,
    LsOnLink,
}

/// An agent. The doubles are exact: times 65,536 they are the kernel's integers.
#[repr(C)]
pub struct LsAgent {
    pub position: LsPoint,
    pub velocity: LsPoint,
    pub facing: LsPoint,
    pub radius: f64,
    pub speed: f64,
    pub panic: f64,
    pub tag: u64,
    pub id: u32,
    pub profile: u32,
    /// An `LsState`.
    pub state: u32,
    /// Or `LS_NONE`, as for `group`.
    pub action: u32,
    pub group: u32,
    pub band: u32,
}

/// What has happened.
#[repr(C)]
pub enum LsEventKind {
    LsEventSpawned,
    LsEventArrived,
    LsEventPassedWaypoint,
    LsEventLeft,
    LsEventRemoved,
    LsEventUnreachable,
    LsEventRelocated,
    LsEventEnteredZone,
    LsEventLeftZone,
    LsEventFell,
    LsEventRose,
    LsEventPanicked,
    LsEventCalmed,
    LsEventEnteredSituation,
    LsEventLeftSituation,
    LsEventChangedGroup,
    LsEventNewLeader,
    LsEventRefused,
    LsEventOther,
    LsEventBlocked,
    LsEventInRange,
    LsEventOutOfRange,
    LsEventTargetGone,
    LsEventEnteredLink,
    LsEventLeftLink,
}

/// Something that happened in a tick.
#[repr(C)]
pub struct LsEvent {
    /// The agent's, if it was spawned, has left or was removed.
    pub tag: u64,
    /// An `LsEventKind`.
    pub kind: u32,
    /// Or `LS_NONE`.
    pub agent: u32,
    /// The zone, the situation, the group, the link or the blocker, or `LS_NONE`. Of a refused command, its player.
    pub subject: u32,
    /// Of a refused command, its sequence number.
    pub sequence: u32,
}

/// Where a world stands.
#[repr(C)]
pub struct LsReport {
    /// Peers are in step if theirs are equal.
    pub hash: [u8; 32],
    pub tick: u32,
    pub agents: u32,
    /// The id that the next agent gets.
    pub spawned: u32,
    /// How many the last tick had.
    pub events: u32,
}

/// Where a ray meets a wall.
#[repr(C)]
pub struct LsHit {
    pub point: LsPoint,
    pub normal: LsPoint,
    pub distance: f64,
}

/// What has names in a scenario.
#[repr(C)]
#[allow(dead_code, reason = "it names numbers for C")]
pub enum LsKind {
    LsKindProfile,
    LsKindZone,
    LsKindDoor,
    LsKindSignal,
    LsKindAction,
    LsKindSituation,
    LsKindGroup,
}

impl From<Vec2> for LsPoint {
    fn from(point: Vec2) -> Self {
        Self { x: point.x.to_num(), y: point.y.to_num() }
    }
}

impl LsGoal {
    pub(crate) fn goal(&self) -> Result<Goal> {
        Ok(if self.is_zone == 0 { point(self.x, self.y)?.into() } else { ZoneId(self.zone).into() })
    }
}

/// A list as one goal.
pub(crate) unsafe fn one_goal(goals: *const LsGoal, count: u32) -> Result<Goal> {
    match slice("the list of goals", goals, count)? {
        [only] => only.goal(),
        all @ [_, ..] if all.iter().all(|goal| goal.is_zone != 0) => {
            Ok(Goal::Nearest(all.iter().map(|goal| ZoneId(goal.zone)).collect()))
        }
        _ => Err(LsStatus::LsBadArgument.because("a goal is one point, or some zones")),
    }
}

pub(crate) fn on_arrival(leave: bool) -> OnArrival {
    if leave { OnArrival::Leave } else { OnArrival::Stay }
}

impl From<Agent> for LsAgent {
    fn from(agent: Agent) -> Self {
        let state = match agent.state {
            AgentState::Idle => LsState::LsIdle,
            AgentState::Moving => LsState::LsMoving,
            AgentState::Arrived => LsState::LsArrived,
            AgentState::Unreachable => LsState::LsUnreachable,
            AgentState::Fallen => LsState::LsFallen,
            AgentState::OnLink => LsState::LsOnLink,
            _ => LsState::LsWaiting,
        };
        Self {
            position: agent.position.into(),
            velocity: agent.velocity.into(),
            facing: agent.facing.into(),
            radius: agent.radius.to_num(),
            speed: agent.speed.to_num(),
            panic: agent.panic.to_num(),
            tag: agent.tag,
            id: agent.id.0,
            profile: agent.profile.0.into(),
            state: state as u32,
            action: agent.motion.map_or(LS_NONE, |motion| motion.0.into()),
            group: agent.group.map_or(LS_NONE, |group| group.0),
            band: agent.band.into(),
        }
    }
}

impl From<&Event> for LsEvent {
    fn from(event: &Event) -> Self {
        let of = |kind: LsEventKind, agent: u32, subject: u32| Self {
            tag: 0,
            kind: kind as u32,
            agent,
            subject,
            sequence: 0,
        };
        match event {
            Event::Spawned(agent) => {
                Self { tag: agent.tag, ..of(LsEventKind::LsEventSpawned, agent.id.0, LS_NONE) }
            }
            Event::Left(agent) => {
                Self { tag: agent.tag, ..of(LsEventKind::LsEventLeft, agent.id.0, LS_NONE) }
            }
            Event::Removed(agent) => {
                Self { tag: agent.tag, ..of(LsEventKind::LsEventRemoved, agent.id.0, LS_NONE) }
            }
            Event::Arrived(id) => of(LsEventKind::LsEventArrived, id.0, LS_NONE),
            Event::PassedWaypoint(id) => of(LsEventKind::LsEventPassedWaypoint, id.0, LS_NONE),
            Event::Unreachable(id) => of(LsEventKind::LsEventUnreachable, id.0, LS_NONE),
            Event::Blocked(id, blocker) => of(LsEventKind::LsEventBlocked, id.0, blocker.0),
            Event::InRange(id) => of(LsEventKind::LsEventInRange, id.0, LS_NONE),
            Event::OutOfRange(id) => of(LsEventKind::LsEventOutOfRange, id.0, LS_NONE),
            Event::TargetGone(id) => of(LsEventKind::LsEventTargetGone, id.0, LS_NONE),
            Event::EnteredLink(id, link) => of(LsEventKind::LsEventEnteredLink, id.0, link.0),
            Event::LeftLink(id, link) => of(LsEventKind::LsEventLeftLink, id.0, link.0),
            Event::Relocated(id) => of(LsEventKind::LsEventRelocated, id.0, LS_NONE),
            Event::Fell(id) => of(LsEventKind::LsEventFell, id.0, LS_NONE),
            Event::Rose(id) => of(LsEventKind::LsEventRose, id.0, LS_NONE),
            Event::Panicked(id) => of(LsEventKind::LsEventPanicked, id.0, LS_NONE),
            Event::Calmed(id) => of(LsEventKind::LsEventCalmed, id.0, LS_NONE),
            Event::EnteredZone(id, subject) => of(LsEventKind::LsEventEnteredZone, id.0, subject.0),
            Event::LeftZone(id, subject) => of(LsEventKind::LsEventLeftZone, id.0, subject.0),
            Event::EnteredSituation(id, subject) => {
                of(LsEventKind::LsEventEnteredSituation, id.0, subject.0)
            }
            Event::LeftSituation(id, subject) => {
                of(LsEventKind::LsEventLeftSituation, id.0, subject.0)
            }
            Event::NewLeader(id, subject) => of(LsEventKind::LsEventNewLeader, id.0, subject.0),
            Event::ChangedGroup(id, group) => {
                of(LsEventKind::LsEventChangedGroup, id.0, group.map_or(LS_NONE, |group| group.0))
            }
            Event::Refused(command, _) => Self {
                sequence: command.sequence,
                ..of(LsEventKind::LsEventRefused, LS_NONE, command.player.0.into())
            },
            _ => of(LsEventKind::LsEventOther, LS_NONE, LS_NONE),
        }
    }
}

impl From<lockstride::WallHit> for LsHit {
    fn from(hit: lockstride::WallHit) -> Self {
        Self { point: hit.point.into(), normal: hit.normal.into(), distance: hit.distance.to_num() }
    }
}
