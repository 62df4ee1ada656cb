//! The agents that are steered together, one in each lane.

use alloc::vec::Vec;
use core::ops::Range;

use super::intent::Intents;
use super::orca::MAX_WALLS;
use crate::api::Model;
use crate::base::geometry::Point;
use crate::base::lanes::{BATCH, Batch, Gather, LANE_INDICES, Lanes};
use crate::base::units::COARSE;
use crate::spatial::{Body, MoveMode, NeighborGrid};
use crate::state::SteeringMemory;

/// Up to [`BATCH`] agents with the same model and move mode. Spare lanes repeat the last agent.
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
    /// it was empty.
    #[inline(always)]
    pub fn take_from(&mut self, sorted_indices: &mut &[i32]) -> bool {
        self.len = sorted_indices.len().min(BATCH);
        if self.len == 0 {
            return false;
        }
        self.sorted_indices = match sorted_indices.first_chunk() {
            Some(&full) => full,
            None => core::array::from_fn(|lane| sorted_indices[lane.min(self.len - 1)]),
        };
        *sorted_indices = &sorted_indices[self.len..];
        true
    }
}

/// Those of `sorted_indices` whose bodies have this model and move mode. `list` is a scratch
/// buffer.
#[inline(always)]
pub(super) fn select_bodies<'a, L: Lanes>(
    lanes: L,
    grid: &NeighborGrid,
    sorted_indices: Range<usize>,
    (model, mode): (Model, MoveMode),
    list: &'a mut Vec<i32>,
) -> &'a [i32] {
    if list.len() < sorted_indices.len() {
        list.resize(sorted_indices.len(), 0);
    }
    let (mut first, mut count) = (sorted_indices.start as i32, 0);
    let (batches, kind) = (
        grid.bodies[sorted_indices].chunks_exact(L::WIDTH),
        Body { model, mode, ..Body::default() },
    );
    let rest = batches.remainder();
    for bodies in batches {
        let is_of_kind =
            (lanes.gather(bodies, &LANE_INDICES)[3] & !0xFFFF).equals(lanes.splat(kind.words()[3]));
        (lanes.load(&LANE_INDICES) + first).pack_lanes(is_of_kind).store(&mut list[count..]);
        (first, count) = (first + L::WIDTH as i32, count + is_of_kind.bits().count_ones() as usize);
    }
    for (sorted_index, body) in (first..).zip(rest) {
        list[count] = sorted_index;
        count += usize::from((body.model == model) & (body.mode == mode));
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

/// `neighbors`, less the entries at the end that are empty in all the lanes from `lane` on.
#[inline(always)]
pub(super) fn without_empty_slots<'a, L: Lanes>(
    lanes: L,
    mut neighbors: &'a [Batch],
    own: &Batch,
    lane: usize,
) -> &'a [Batch] {
    while let [rest @ .., last] = neighbors
        && L::WIDTH < BATCH
        && !(!lanes.load(&last[lane..]).equals(lanes.load(&own[lane..]))).any()
    {
        neighbors = rest;
    }
    neighbors
}
