//! The part of the state that changes the map: doors and obstacles.

use alloc::collections::BTreeMap;
use alloc::sync::Arc;
use alloc::vec::Vec;

use serde::{Deserialize, Serialize};

use crate::api::{ObstacleId, Scenario};
use crate::base::geometry::{Point, Rect};

/// What commands have done to the map.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct MapEdits {
    pub obstacles: BTreeMap<ObstacleId, Obstacle>,
    /// For each door, how often it has been shut or opened. Even is open, so a door that starts
    /// shut starts at 1.
    pub turns: Vec<u32>,
}

impl MapEdits {
    pub fn is_open(&self, door: usize) -> bool {
        self.turns[door].is_multiple_of(2)
    }

    /// The box around the doors and obstacles that differ between two sets of edits, if any do.
    pub fn difference(&self, other: &Self, scenario: &Scenario) -> Option<Rect> {
        let doors = scenario
            .doors
            .iter()
            .zip(0..)
            .filter(|&(_, door)| self.is_open(door) != other.is_open(door));
        let only_in = [(self, other), (other, self)].into_iter().flat_map(|(these, those)| {
            these
                .obstacles
                .iter()
                .filter(|&(id, obstacle)| those.obstacles.get(id) != Some(obstacle))
        });
        let corners = only_in.flat_map(|(_, obstacle)| obstacle.rings.iter().flatten().copied());
        let changed = Rect::around(
            doors.flat_map(|(door, _)| [door.from.into(), door.to.into()]).chain(corners),
        );
        (changed != Rect::EMPTY).then_some(changed)
    }
}

/// An obstacle that a command has placed.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Obstacle {
    /// The outlines and holes, each with the walkable side on its left.
    pub rings: Arc<[Vec<Point>]>,
}
