//! Zones and doors, which a scenario or a command puts on the map.

use alloc::string::String;
use alloc::vec::Vec;

use super::error::{Refusal, check_points, check_range};
use super::ids::TerrainName;
use super::limits;
use super::map::check_outline;
use crate::base::math::{Fx, Vec2};

/// An area to spawn in, to go to, to watch, or that is harder or easier to cross.
///
/// Where zones overlap, the last one with a cost other than 1 decides the cost, and likewise for
/// the speed factor and the terrain.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Zone {
    /// A label for people and tools.
    pub name: String,
    /// The corners, in either direction.
    pub outline: Vec<Vec2>,
    /// The path cost of a metre in the zone, against 1 elsewhere.
    pub cost: Fx,
    /// The factor on the speed of agents whose centre is in the zone.
    pub speed_factor: Fx,
    /// Whether the zone is a way out. An agent that panics with no order flees to one that it knows, and
    /// leaves the world there. Off by default.
    pub exit: bool,
    /// The terrain in the zone. By default it has whatever lies beneath.
    pub terrain: Option<TerrainName>,
}

impl Zone {
    /// A zone that changes neither paths nor speeds.
    pub fn new(name: impl Into<String>, outline: impl Into<Vec<Vec2>>) -> Self {
        let (name, outline) = (name.into(), outline.into());
        Self { name, outline, cost: Fx::ONE, speed_factor: Fx::ONE, exit: false, terrain: None }
    }

    pub(crate) fn check(&self) -> Result<(), Refusal> {
        check_outline(&self.outline)?;
        self.terrain.iter().try_for_each(TerrainName::check)?;
        check_range("cost", self.cost, limits::ZONE_COST)?;
        check_range("speed_factor", self.speed_factor, limits::SPEED_FACTOR)
    }
}

/// A line that is a wall, from both sides, while it is shut.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Door {
    /// A label for people and tools.
    pub name: String,
    /// One end.
    pub from: Vec2,
    /// The other end.
    pub to: Vec2,
    /// Whether the door starts open.
    pub open: bool,
    /// The [layers](crate::Profile::layers) that pass even while the door is shut, a bit each; none by default.
    pub pass_layers: u32,
}

impl Door {
    /// A door that is open at first.
    pub fn new(name: impl Into<String>, from: Vec2, to: Vec2) -> Self {
        Self { name: name.into(), from, to, open: true, pass_layers: 0 }
    }

    pub(crate) fn check(&self) -> Result<(), Refusal> {
        check_points([&self.from, &self.to])?;
        if self.from == self.to { Err(Refusal::Degenerate) } else { Ok(()) }
    }
}
