//! The command that adds agents.

use serde::{Deserialize, Serialize};

use super::goal::{Goal, OnArrival};
use super::ids::{AgentId, FloorId, GroupId, PlayerId, ProfileId, ZoneId};
use crate::base::math::{Fx, Vec2};

/// Where new agents are put.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Place {
    /// At a point, or the nearest free place to it.
    At(Vec2),
    /// At random places in a zone from which the goal can be reached.
    Zone(ZoneId),
    /// At random places on the map from which the goal can be reached.
    Anywhere,
    /// At random on one floor or ramp, where a path leads to the goal.
    Floor(FloorId),
}

/// Agents to add. They get consecutive ids, which [`Event::Spawned`](crate::Event::Spawned) tells.
///
/// ```
/// use lockstride::{Command, Spawn, Vec2};
///
/// let squad: Command = Spawn::at(Vec2::new(0, 0)).count(12).goal(Vec2::new(30, 0)).into();
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Spawn {
    /// Where the agents are put.
    pub place: Place,
    /// How many agents to add; 1 by default.
    pub count: u32,
    /// The kind of agent; the first profile by default.
    pub profile: ProfileId,
    /// The agents' first goal. By default they are idle.
    pub goal: Option<Goal>,
    /// What the agents do at that goal.
    pub on_arrival: OnArrival,
    /// A radius in metres, in place of the profile's.
    pub radius: Option<Fx>,
    /// A preferred speed in metres a second, in place of the profile's.
    pub speed: Option<Fx>,
    /// The host's own number for the agents; 0 by default.
    pub tag: u64,
    /// A group that the agents join. If the group has goals, they replace `goal`.
    pub group: Option<GroupId>,
}

/// Which command of a tick spawned which agents: see [`Report::spawns`](crate::Report::spawns).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SpawnReceipt {
    /// The first of the new agents. The others have the ids that follow.
    pub first: AgentId,
    /// How many agents the command added.
    pub count: u32,
    /// The command's player.
    pub player: PlayerId,
    /// The command's sequence number.
    pub sequence: u32,
    /// The command's index in the slice that was passed to the step, or else in the scenario's
    /// schedule.
    pub index: u32,
    /// Whether the command is from the scenario's schedule.
    pub is_scheduled: bool,
}

macro_rules! setters {
    ($($name:ident: $kind:ty => $value:expr;)*) => {$(
        #[doc = concat!("Sets [`", stringify!($name), "`](field@Self::", stringify!($name), ").")]
        #[must_use]
        pub fn $name(mut self, $name: $kind) -> Self {
            self.$name = $value;
            self
        }
    )*};
}

impl Spawn {
    /// One idle agent of the first profile.
    pub fn new(place: Place) -> Self {
        let (profile, on_arrival) = Default::default();
        Self {
            place,
            count: 1,
            profile,
            goal: None,
            on_arrival,
            radius: None,
            speed: None,
            tag: 0,
            group: None,
        }
    }

    /// One idle agent of the first profile, at a point.
    pub fn at(point: Vec2) -> Self {
        Self::new(Place::At(point))
    }

    setters! {
        count: u32 => count;
        profile: ProfileId => profile;
        goal: impl Into<Goal> => Some(goal.into());
        on_arrival: OnArrival => on_arrival;
        radius: Fx => Some(radius);
        speed: Fx => Some(speed);
        tag: u64 => tag;
        group: GroupId => Some(group);
    }
}
