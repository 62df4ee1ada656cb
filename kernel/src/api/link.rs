//! Links: the ways between two places that are not walked.

use alloc::string::String;

use super::error::{Refusal, check_points, check_range};
use super::ids::LinkId;
use super::limits;
use crate::base::math::{Fx, Vec2, ratio};

/// A jump, a ladder, a lift or a teleporter. An agent whose path takes it walks to one end, waits for its turn, is out
/// of everybody's way for the link's time, and lands on a free place at the other end.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Link {
    /// A label for people and tools.
    pub name: String,
    /// The place where it starts. A body has to fit within half a metre of each end, plus its radius.
    pub from: Vec2,
    /// The place where it ends.
    pub to: Vec2,
    /// How long it takes, in seconds.
    pub time: Fx,
    /// What it costs a path, in metres of plain ground. By default it is as far as one walks in its time, at 1.4 m/s.
    pub cost: Option<Fx>,
    /// How many agents can be on it at once, whichever way they go. By default there is no limit.
    pub capacity: Option<u32>,
    /// Whether it also leads from `to` to `from`. Off by default.
    pub both_ways: bool,
    /// The [layers](crate::Profile::layers) that may use it, a bit each. With all bits, the default, everybody may.
    pub layers: u32,
    /// Whether it is open, as it is by default. In a scenario or a command this is how the link starts. From
    /// [`World::link`](crate::World::link) and [`World::links`](crate::World::links) it is the present state.
    pub open: bool,
    /// Whether an agent stays on it, once its time is up, until an [`EndLink`](crate::Action::EndLink). Off by default.
    pub holds: bool,
}

/// An agent's progress on a link.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct LinkProgress {
    /// The link, which may have been removed since.
    pub link: LinkId,
    /// The place where the agent got on.
    pub from: Vec2,
    /// The end that it is going to.
    pub to: Vec2,
    /// From 0 to 1. It stays at 1 while the link holds the agent, or the agent waits for a place to land.
    pub progress: Fx,
}

impl Link {
    /// An open link that leads one way, for any number of agents at once.
    pub fn new(name: impl Into<String>, from: Vec2, to: Vec2, time: Fx) -> Self {
        Self {
            name: name.into(),
            from,
            to,
            time,
            cost: None,
            capacity: None,
            both_ways: false,
            layers: u32::MAX,
            open: true,
            holds: false,
        }
    }

    /// The cost that paths reckon with.
    pub(crate) fn path_cost(&self) -> Fx {
        self.cost.unwrap_or((self.time * ratio(14, 10)).max(*limits::LINK_COST.start()))
    }

    pub(crate) fn check(&self) -> Result<(), Refusal> {
        check_points([&self.from, &self.to])?;
        check_range("time", self.time, limits::LINK_TIME)?;
        check_range("cost", self.path_cost(), limits::LINK_COST)?;
        check_range("capacity", self.capacity.unwrap_or(1), 1..=limits::AGENTS)?;
        if self.from == self.to { Err(Refusal::Degenerate) } else { Ok(()) }
    }
}
