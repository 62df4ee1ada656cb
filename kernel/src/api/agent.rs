//! The host's view of one agent.

use super::floors::Location;
use super::ids::{AgentId, DoorId, GroupId, LinkId, MotionId, ProfileId, SignalId, SituationId};
use crate::base::math::{Fx, Vec2};

/// What a host sees of an agent: a copy, valid for one tick.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Agent {
    /// The id that names the agent in commands and events.
    pub id: AgentId,
    /// The host's own number for the agent.
    pub tag: u64,
    /// The kind of agent.
    pub profile: ProfileId,
    /// The centre of the body, in metres. In a world with floors this is a [place](crate::Floors), for commands
    /// and queries.
    pub position: Vec2,
    /// Where to draw the agent: its floor, its spot and its height. On a link, the last two go from one end to the
    /// other in a straight line, while `position` stays where the agent got on.
    pub location: Location,
    /// How the agent moved in the last tick, in metres a second, with what is left of a
    /// [shove](crate::World::impulse_velocity).
    pub velocity: Vec2,
    /// Where the agent looks: a vector of length one that turns smoothly, for animation.
    pub facing: Vec2,
    /// The radius of the body, in metres.
    pub radius: Fx,
    /// The preferred speed, in metres a second.
    pub speed: Fx,
    /// The agent's progress with its order.
    pub state: AgentState,
    /// The level of panic, from 0 to 1.
    pub panic: Fx,
    /// The motion to animate, if the agent is steered by actions or performs one for a situation.
    pub motion: Option<MotionId>,
    /// The group that the agent is in, if any.
    pub group: Option<GroupId>,
    /// How many of its profile's [bands of detail](crate::Profile::detail) the agent is beyond. At
    /// 0 the profile's own model steers it.
    pub band: u8,
}

/// An agent's progress with its order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum AgentState {
    /// The agent has no goal: it was never given one, was stopped, or holds its position.
    Idle,
    /// The agent is on its way, or is being driven.
    Moving,
    /// The agent waits for its path or for other agents, or a situation holds it.
    /// [`World::wait_reason`](crate::World::wait_reason) tells which.
    Waiting,
    /// The agent is in its goal zone, within 0.5 m of its goal point, or in the huddle of agents
    /// packed round that point. Under an order to approach, it is in range.
    Arrived,
    /// No path leads to the goal. The agent goes as near as it can, and resumes when a way opens.
    Unreachable,
    /// The agent lies on the ground, and others can step over it. It keeps its order.
    Fallen,
    /// The agent is on a [link](crate::Link), and meets nobody. A new order takes effect when it has landed.
    OnLink,
}

/// What holds an agent up.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum WaitReason {
    /// The agent's route has yet to be planned.
    Path,
    /// This other agent goes first: it is ahead in a queue, or has the right of way.
    Turn(AgentId),
    /// This other agent is in the way, and will not or cannot give way.
    Body(AgentId),
    /// This door is shut. If several are, it is the first on the way through the fewest.
    Door(DoorId),
    /// A situation has the agent stand because of this signal.
    Signal(SignalId),
    /// This situation has the agent stand.
    Situation(SituationId),
    /// Walls or obstacles shut every way to the agent's goal.
    NoWay,
    /// This link is full, and the agent is in its queue.
    Link(LinkId),
}
