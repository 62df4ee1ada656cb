//! The definition of a group and its tour.

use alloc::string::String;
use alloc::vec::Vec;

use serde::{Deserialize, Serialize};

use super::goal::{Goal, OnArrival};
use crate::base::math::{Fx, ratio};

/// Agents who tour some goals, and who may change sides when they meet others: Musse and Thalmann,
/// *A Model of Human Crowd Behavior*.
///
/// ```
/// use lockstride::math::ratio;
/// use lockstride::{Action, Group, GroupId, Scenario, Spawn, Vec2, World};
///
/// let id = GroupId(1);
/// let tour = Group::new("class").visit(Vec2::new(10, 0), ratio(5, 1));
/// let mut world = World::new(&Scenario::default())?;
/// world.step(&[
///     Action::FormGroup { id, group: tour.into(), agents: vec![] }.into(),
///     Spawn::at(Vec2::ZERO).count(12).group(id).into(),
/// ]);
/// assert!(world.agents().all(|agent| agent.group == Some(id)));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Group {
    /// A label for people and tools.
    #[serde(deserialize_with = "crate::api::bounded::name")]
    pub name: String,
    /// The goals of the tour, in order. With none, the members keep their own orders.
    pub visits: Vec<Visit>,
    /// The domination that members start with, from 0 to 1; 0.5 by default.
    pub dominance: Fx,
    /// Whether the members walk together, and move on only when all have arrived. On by default.
    pub flocking: bool,
    /// For how many seconds a flocking group waits for the rest once one member has arrived; 60 by
    /// default.
    pub patience: Fx,
    /// Whether the tour begins again after its last goal. Off by default.
    pub repeat: bool,
    /// What the members do at the last goal, unless the tour repeats.
    pub on_arrival: OnArrival,
    /// Whether the group neither loses nor gains members through meetings. Off by default.
    pub closed: bool,
}

/// One of a group's goals.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Visit {
    /// Where the members go.
    pub goal: Goal,
    /// For how many seconds the members stay there.
    pub interest: Fx,
}

impl Group {
    /// A group with no goals.
    pub fn new(name: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            visits: Vec::new(),
            dominance: ratio(1, 2),
            flocking: true,
            patience: ratio(60, 1),
            repeat: false,
            on_arrival: OnArrival::Stay,
            closed: false,
        }
    }

    /// This group with one more goal, at which it stays for `interest` seconds.
    #[must_use]
    pub fn visit(mut self, goal: impl Into<Goal>, interest: Fx) -> Self {
        self.visits.push(Visit { goal: goal.into(), interest });
        self
    }
}
