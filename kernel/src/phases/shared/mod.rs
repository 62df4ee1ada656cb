//! The data that one phase hands to a later one within a tick.

mod body;
mod pairs;
mod preferred;

pub(crate) use body::{body_of, max_step, sliding_speed};
pub(crate) use pairs::{ContactPair, ContactPairs, gap_and_radii, spacing, tolerance, touches};
pub(crate) use preferred::{PathEvent, PreferredMotion};

use alloc::vec::Vec;

use crate::base::geometry::Point;
use crate::spatial::{ActiveArea, NearWalls, NeighborGrid};
use crate::state::{Agents, Setup};

/// What the neighbors phase produces.
#[derive(Debug, Default)]
pub(crate) struct Neighbors {
    /// Every agent but the ghosts, which pass through others. Sleepers outside `active` may be left out.
    pub solid: NeighborGrid,
    /// The walls near each body of `solid`.
    pub walls: NearWalls,
    /// Every agent, ghosts included. Only built while [ghosts are
    /// perceived](Self::are_ghosts_perceived).
    pub with_ghosts: NeighborGrid,
    pub active: ActiveArea,
}

impl Neighbors {
    /// Whether there may be ghosts that pass on panic or knowledge, and so have to be found by
    /// position.
    pub fn are_ghosts_perceived(setup: &Setup, agents: &Agents) -> bool {
        setup.has_ghosts && (agents.panic.is_used() || agents.mind.is_used())
    }
}

/// The moves of one tick. Steering proposes them, and contact shortens them and carries them out.
#[derive(Debug, Default)]
pub(crate) struct Steps {
    /// By sorted index in [`Neighbors::solid`].
    pub solid: Vec<Point>,
    /// By row, for each ghost that is awake. Empty if the scenario has no ghosts.
    pub ghosts: Vec<Option<Point>>,
}
