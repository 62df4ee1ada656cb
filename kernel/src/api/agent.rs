use super::ids::{AgentId, GroupId, MotionId, ProfileId};
use crate::base::math::{Fx, Vec2};

/// What a host sees of an agent: a copy, valid for one tick.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Agent {
    /// Its name in commands and events.
    pub id: AgentId,
    /// The host's own number for it.
    pub tag: u64,
    /// Its kind.
    pub profile: ProfileId,
    /// Its centre.
    pub position: Vec2,
    /// How it moved in the last tick, in metres a second.
    pub velocity: Vec2,
    /// Where it looks: a vector of length one that turns smoothly, for animation.
    pub facing: Vec2,
    /// Of its body, in metres.
    pub radius: Fx,
    /// The speed it prefers, in metres a second.
    pub speed: Fx,
    /// How it stands with its order.
    pub state: AgentState,
    /// From 0 to 1.
    pub panic: Fx,
    /// What to animate, if it is steered by actions or performs one.
    pub motion: Option<MotionId>,
    /// The group that it is in.
    pub group: Option<GroupId>,
    /// How many of its profile's [bands of detail](crate::Profile::detail) it is beyond.
    pub band: u8,
}

/// How an agent stands with its order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum AgentState {
    /// It has no goal: it was never given one, was stopped, or holds its position.
    Idle,
    /// It is on its way, or is being driven.
    Moving,
    /// It waits for its path or for others, or a situation holds it.
    Waiting,
    /// It is in its goal zone, within 0.5 m of its goal point, or in the huddle round it.
    Arrived,
    /// No path leads to its goal. It goes as near as it can, and resumes when a way opens.
    Unreachable,
    /// It lies on the ground, and others can step over it. It keeps its order.
    Fallen,
}
