//! What a tick reports to the host.

use alloc::boxed::Box;

use super::agent::Agent;
use super::command::Command;
use super::error::Refusal;
use super::ids::{AgentId, GroupId, LinkId, SituationId, ZoneId};

/// Something that happened in a tick. Every peer gets the same events in the same order.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Event {
    /// A new agent, as it was placed. [`Report::spawn_of`](crate::Report::spawn_of) tells by which
    /// command.
    Spawned(Agent),
    /// The agent reached its last goal. This is reported once for each order.
    Arrived(AgentId),
    /// The agent reached a goal, or got as near as walls allow, and goes on to the next of its queue or patrol.
    PassedWaypoint(AgentId),
    /// The agent reached its goal and left the world. The event holds its last state.
    Left(Agent),
    /// A command removed the agent. The event holds its last state.
    Removed(Agent),
    /// No path leads to the agent's goal.
    Unreachable(AgentId),
    /// The agent's position jumped: it was teleported, it has landed, its ground has gone, or a new obstacle
    /// or body took its place.
    Relocated(AgentId),
    /// The agent's centre came into a zone, by any means.
    EnteredZone(AgentId, ZoneId),
    /// The agent's centre is no longer in a zone, for any reason.
    LeftZone(AgentId, ZoneId),
    /// The agent was pushed over, or a command felled it.
    Fell(AgentId),
    /// The agent got up after a fall.
    Rose(AgentId),
    /// The agent's panic reached 0.5.
    Panicked(AgentId),
    /// The agent's panic, having reached 0.5, is below 0.25.
    Calmed(AgentId),
    /// The agent came into a situation, by any means.
    EnteredSituation(AgentId, SituationId),
    /// The agent is no longer in a situation, for any reason.
    LeftSituation(AgentId, SituationId),
    /// A command or a meeting put the agent in this group, or in none.
    ChangedGroup(AgentId, Option<GroupId>),
    /// The agent became the leader of this group.
    NewLeader(AgentId, GroupId),
    /// A command was invalid, and changed nothing.
    Refused(Box<Command>, Refusal),
    /// Bodies that will not give way shut every way to the first agent's goal, and the second agent is
    /// the one that it comes up against. The first waits near it, and goes on when a way opens.
    Blocked(AgentId, AgentId),
    /// The agent has come into range of the target that it approaches, or got the order in range.
    InRange(AgentId),
    /// The agent is no longer in range of its target, and goes after it.
    OutOfRange(AgentId),
    /// The agent, obstacle or zone that this agent approached no longer exists. The agent has stopped.
    TargetGone(AgentId),
    /// The agent has got on to a link. [`World::link_progress`](crate::World::link_progress) tells how far it is.
    EnteredLink(AgentId, LinkId),
    /// The agent is no longer on a link: it has landed, a command has moved it, or it has left the world.
    LeftLink(AgentId, LinkId),
}
