//! Up to eight agents that are steered together, one in each lane.

use alloc::vec::Vec;
use core::ops::Range;

use super::intent::Intents;
use super::orca::MAX_WALLS;
use crate::api::Model;
use crate::base::geometry::Point;
use crate::base::lanes::{BATCH, Batch};
use crate::base::units::COARSE;
use crate::spatial::{MAX_BATCH_SPAN, MoveMode, NeighborGrid};
use crate::state::SteeringMemory;

/// Up to eight agents with the same model and move mode. Spare lanes repeat the last agent.
#[derive(Debug, Default)]
pub(super) struct AgentBatch {
    pub model: Model,
    pub sorted_indices: Batch,
    pub len: usize,
    pub intents: Intents,
    /// For each wall, its normal's x and y, and its half-plane's offset in 1/1024 m/s.
    pub walls: [[Batch; 3]; MAX_WALLS],
    /// The chosen velocities: x and y, in 1/1024 m/s.
    pub velocities: [Batch; 2],
    /// The new facings: x and y, with 14 fractional bits.
    pub facings: [Batch; 2],
    /// Each agent's steering memory for the next tick.
    pub memories: [SteeringMemory; BATCH],
}

impl AgentBatch {
    /// Records one lane's result. `velocity` is in raw units.
    #[inline(always)]
    pub fn choose(&mut self, lane: usize, velocity: Point) {
        self.velocities[0][lane] = velocity.x / (1 << COARSE);
        self.velocities[1][lane] = velocity.y / (1 << COARSE);
    }

    /// Fills the batch from the front of `sorted_indices`, and advances the slice. Returns false if
    /// it was empty. For [`MoveMode::Avoiding`] the indices must all be in one strip.
    #[inline(always)]
    pub fn take_from(
        &mut self,
        grid: &NeighborGrid,
        sorted_indices: &mut &[i32],
        mode: MoveMode,
    ) -> bool {
        let Some(&first) = sorted_indices.first() else { return false };
        // The neighbour search scans every body between a batch's ends, so those must stay close.
        let x = |sorted_index: i32| grid.records[sorted_index as usize][0];
        let is_near = |sorted_index: i32| {
            sorted_index - first < 64 && x(sorted_index) - x(first) < MAX_BATCH_SPAN
        };
        self.len = sorted_indices.len().min(BATCH);
        while mode == MoveMode::Avoiding && !is_near(sorted_indices[self.len - 1]) {
            self.len -= 1;
        }
        self.sorted_indices = match sorted_indices.first_chunk() {
            Some(&eight) if self.len == BATCH => eight,
            _ => core::array::from_fn(|lane| sorted_indices[lane.min(self.len - 1)]),
        };
        *sorted_indices = &sorted_indices[self.len..];
        true
    }
}

/// Those of `sorted_indices` whose bodies have this model and move mode. `list` is a scratch
/// buffer.
#[inline]
pub(super) fn select_bodies<'a>(
    grid: &NeighborGrid,
    sorted_indices: Range<usize>,
    kind: (Model, MoveMode),
    list: &'a mut Vec<i32>,
) -> &'a [i32] {
    if list.len() < sorted_indices.len() {
        list.resize(sorted_indices.len(), 0);
    }
    let (list, mut count) = (&mut list[..], 0);
    for (sorted_index, body) in sorted_indices.clone().zip(&grid.bodies[sorted_indices]) {
        list[count] = sorted_index as i32;
        count += usize::from((body.model == kind.0) & (body.mode == kind.1));
    }
    &list[..count]
}

/// The sorted indices of one lane's neighbours. `own` is the lane's own, which marks an empty slot.
#[inline]
pub(super) fn of_lane(
    neighbors: &[Batch],
    lane: usize,
    own: i32,
) -> impl Iterator<Item = usize> + Clone {
    neighbors
        .iter()
        .map(move |sorted_indices| sorted_indices[lane])
        .filter(move |&sorted_index| sorted_index != own)
        .map(|sorted_index| sorted_index as usize)
}
