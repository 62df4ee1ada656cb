//! Up to eight agents that are steered together, one in each lane.

use alloc::vec::Vec;
use core::ops::Range;

use super::intent::Intents;
use super::orca::MAX_WALLS;
use crate::api::Model;
use crate::base::geometry::Point;
use crate::base::lanes::{BATCH, Batch};
use crate::spatial::{MAX_BATCH_SPAN, MoveMode, NeighborGrid};
use crate::state::{COARSE, SteeringMemory};

/// Up to eight agents of one model and one manner. Spare lanes repeat the last.
#[derive(Debug, Default)]
pub(super) struct AgentBatch {
    pub model: Model,
    pub places: Batch,
    pub len: usize,
    pub intents: Intents,
    pub walls: [[Batch; 3]; MAX_WALLS],
    /// The x and the y, in 1/1024 m/s.
    pub velocities: [Batch; 2],
    pub facings: [Batch; 2],
    pub gaits: [SteeringMemory; BATCH],
}

impl AgentBatch {
    #[inline(always)]
    pub fn choose(&mut self, lane: usize, velocity: Point, gait: SteeringMemory) {
        self.velocities[0][lane] = velocity.x / (1 << COARSE);
        self.velocities[1][lane] = velocity.y / (1 << COARSE);
        self.gaits[lane] = gait;
    }

    /// Takes the first of `places`, which are in one row unless they heed nobody. Returns whether there were any.
    #[inline(always)]
    pub fn muster(&mut self, crowd: &NeighborGrid, places: &mut &[i32], manner: MoveMode) -> bool {
        let Some(&first) = places.first() else { return false };
        // A squad looks at everybody between its ends, so it must not stretch too far.
        let x = |place: i32| crowd.records[place as usize][0];
        let is_near = |place: i32| place - first < 64 && x(place) - x(first) < MAX_BATCH_SPAN;
        self.len = places.len().min(BATCH);
        while manner == MoveMode::Avoiding && !is_near(places[self.len - 1]) {
            self.len -= 1;
        }
        self.places = match places.first_chunk() {
            Some(&eight) if self.len == BATCH => eight,
            _ => core::array::from_fn(|lane| places[lane.min(self.len - 1)]),
        };
        *places = &places[self.len..];
        true
    }
}

/// Those of `places` that have this model and manner. The `list` is only for its memory.
#[inline]
pub(super) fn enlist<'a>(
    crowd: &NeighborGrid,
    places: Range<usize>,
    kind: (Model, MoveMode),
    list: &'a mut Vec<i32>,
) -> &'a [i32] {
    if list.len() < places.len() {
        list.resize(places.len(), 0);
    }
    let (list, mut count) = (&mut list[..], 0);
    for (place, body) in places.clone().zip(&crowd.bodies[places]) {
        list[count] = place as i32;
        count += usize::from((body.model == kind.0) & (body.manner == kind.1));
    }
    &list[..count]
}

/// The places of the neighbours of one lane, whose own is `own`.
#[inline]
pub(super) fn of_lane(
    neighbors: &[Batch],
    lane: usize,
    own: i32,
) -> impl Iterator<Item = usize> + Clone {
    neighbors
        .iter()
        .map(move |places| places[lane])
        .filter(move |&place| place != own)
        .map(|place| place as usize)
}
