use alloc::boxed::Box;

use super::agent::Agent;
use super::command::Command;
use super::error::Refusal;
use super::ids::{AgentId, GroupId, SituationId, ZoneId};

/// Something that happened in a tick. Every peer gets the same events in the same order.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Event {
    /// A new agent, as it was placed.
    Spawned(Agent),
    /// It reached its last goal. This is told once for each order.
    Arrived(AgentId),
    /// It reached a goal, and goes on to the next that is queued or patrolled.
    PassedWaypoint(AgentId),
    /// It reached its goal and left the world. This is how it was last seen.
    Left(Agent),
    /// A command removed it. This is how it was last seen.
    Removed(Agent),
    /// No path leads to its goal.
    Unreachable(AgentId),
    /// It jumped: it was teleported, or a new obstacle or body took its place.
    Relocated(AgentId),
    /// Its centre came into a zone, by any means.
    EnteredZone(AgentId, ZoneId),
    /// Its centre is no longer in a zone, for any reason.
    LeftZone(AgentId, ZoneId),
    /// It was pushed over, or a command felled it.
    Fell(AgentId),
    /// It got up.
    Rose(AgentId),
    /// Its panic reached a half.
    Panicked(AgentId),
    /// Its panic, having reached a half, is below a quarter.
    Calmed(AgentId),
    /// It came into a situation, by any means.
    EnteredSituation(AgentId, SituationId),
    /// It is no longer in a situation, for any reason.
    LeftSituation(AgentId, SituationId),
    /// It is now in this group, or in none: by a command, or by a meeting.
    ChangedGroup(AgentId, Option<GroupId>),
    /// It has become the leader of this group.
    NewLeader(AgentId, GroupId),
    /// A command was invalid, and changed nothing.
    Refused(Box<Command>, Refusal),
}
