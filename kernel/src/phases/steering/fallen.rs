//! Fallen bodies as obstacles that cost time (section 4.1.6 of Pelechano, Allbeck and Badler). They stop nobody,
//! but an agent that has to step over one does so slowly.

use super::batch::{AgentBatch, of_lane};
use crate::base::lanes::Batch;
use crate::spatial::{FALLEN, NeighborGrid};

/// An agent steps over a body at its speed divided by this.
const SLOWING: i32 = 3;

/// Lowers the preferred speeds of the agents in `batch` that stand on a fallen body. One that only brushes it keeps its speed.
#[inline(never)]
pub(super) fn slow_down(grid: &NeighborGrid, batch: &mut AgentBatch, neighbors: &[Batch]) {
    for (lane, &own) in batch.sorted_indices[..batch.len].iter().enumerate() {
        let (position, radius) = (grid.position(own as usize), grid.bodies[own as usize].radius);
        let is_underfoot = |other: usize| {
            grid.records[other][3] & FALLEN != 0
                && (grid.position(other) - position)
                    .within((radius + grid.bodies[other].radius) / 8 * 7)
        };
        if of_lane(neighbors, lane, own).any(is_underfoot) {
            batch.intents.pace[lane] /= SLOWING;
        }
    }
}
