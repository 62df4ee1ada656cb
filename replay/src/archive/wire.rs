//! What an archived kernel answers with. This file is compiled into both sides: `tools/archive` writes an
//! answer, and `lockstride-replay` reads it. A change here means building every archived kernel again.

use lockstride::{
    AgentId, DoorId, Event, Fx, GroupId, MotionId, ObserverId, ObstacleId, ProfileId, Refusal,
    SignalId, SituationId, Vec2, ZoneId,
};
use serde::{Deserialize, Serialize};

/// The bytes of an answer are the save's length in four bytes, the save, and then this list.
pub type Events = Vec<WireEvent>;

#[derive(Serialize, Deserialize)]
pub enum WireEvent {
    Plain(PlainEvent),
    Spawned(WireAgent),
    Left(WireAgent),
    Removed(WireAgent),
    /// The command is as `Command::encode` writes a list of one.
    Refused(Vec<u8>, WireRefusal),
}

#[derive(Serialize, Deserialize)]
pub struct WireAgent {
    pub id: AgentId,
    pub tag: u64,
    pub profile: ProfileId,
    pub position: Vec2,
    pub velocity: Vec2,
    pub facing: Vec2,
    pub radius: Fx,
    pub speed: Fx,
    /// The number of its [`AgentState`](lockstride::AgentState).
    pub state: u8,
    pub panic: Fx,
    pub motion: Option<MotionId>,
    pub group: Option<GroupId>,
    pub band: u8,
}

#[derive(Serialize, Deserialize)]
pub enum WireRefusal {
    Plain(PlainRefusal),
    /// The key, the value, the least and the most.
    OutOfRange([String; 4]),
    /// How many fit, and how many were wanted.
    CrowdTooLarge(u32, u32),
}

/// Declares a copy of those variants of `$real` whose fields serde can encode as they are.
macro_rules! mirror {
    ($plain:ident of $real:ident { $($variant:ident $(($($field:ident: $kind:ty),*))?,)* }) => {
        #[derive(Serialize, Deserialize)]
        pub enum $plain {
            $($variant $(($($kind),*))?,)*
        }

        #[allow(dead_code, reason = "each side uses one direction")]
        impl $plain {
            pub fn of(real: &$real) -> Option<Self> {
                match *real {
                    $($real::$variant $(($($field),*))? => Some(Self::$variant $(($($field),*))?),)*
                    _ => None,
                }
            }

            pub fn into_real(self) -> $real {
                match self {
                    $(Self::$variant $(($($field),*))? => $real::$variant $(($($field),*))?,)*
                }
            }
        }
    };
}

mirror! {
    PlainEvent of Event {
        Arrived(agent: AgentId),
        PassedWaypoint(agent: AgentId),
        Unreachable(agent: AgentId),
        Relocated(agent: AgentId),
        EnteredZone(agent: AgentId, zone: ZoneId),
        LeftZone(agent: AgentId, zone: ZoneId),
        Fell(agent: AgentId),
        Rose(agent: AgentId),
        Panicked(agent: AgentId),
        Calmed(agent: AgentId),
        EnteredSituation(agent: AgentId, situation: SituationId),
        LeftSituation(agent: AgentId, situation: SituationId),
        ChangedGroup(agent: AgentId, group: Option<GroupId>),
        NewLeader(agent: AgentId, group: GroupId),
    }
}

mirror! {
    PlainRefusal of Refusal {
        NoAgent(id: AgentId),
        NoProfile(id: ProfileId),
        NoZone(id: ZoneId),
        NoDoor(id: DoorId),
        NoObstacle(id: ObstacleId),
        ObstacleExists(id: ObstacleId),
        NoMotion(id: MotionId),
        NoSignal(id: SignalId),
        NoSensor(index: u8),
        NoSituation(id: SituationId),
        SituationExists(id: SituationId),
        NoGroup(id: GroupId),
        GroupExists(id: GroupId),
        NoObserver(id: ObserverId),
        FollowsItself(id: AgentId),
        GoalOffMap(goal: Vec2),
        InsideWall(place: Vec2),
        NoRoom,
        NoPlace,
        Degenerate,
        Tangled(most: u32),
    }
}
