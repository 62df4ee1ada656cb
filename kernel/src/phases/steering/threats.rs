//! Rules out, in lanes, the neighbours that least effort has no cause to look at one by one.

use super::SteeringInput;
use super::batch::AgentBatch;
use super::effort::widest_berth;
use crate::base::lanes::{BATCH, Batch, Lanes, WideVec2};
use crate::spatial::{LATTICE, RADIUS_MASK};

/// For each agent, a bit for each of its first 32 `neighbors` that it may be close to, or may run into within its
/// horizon. The scalar reference rules out none, and so checks the others.
#[inline(always)]
pub(super) fn find_threats<L: Lanes>(
    lanes: L,
    input: &SteeringInput<'_>,
    batch: &AgentBatch,
    neighbors: &[Batch],
) -> Batch {
    let (records, mut threats, mut berths) = (&input.grid.records, [-1; BATCH], [0; BATCH]);
    if L::WIDTH == 1 {
        return threats;
    }
    for (berth, &own) in berths.iter_mut().zip(&batch.sorted_indices[..batch.len]) {
        *berth = widest_berth(input, own as usize) >> LATTICE;
    }
    // Lengths are in 1/256 m and velocities in 1/512 m/s. The margins cover the rounding to those.
    for lane in (0..batch.len).step_by(L::WIDTH) {
        let (intent, berth) = (batch.intents.load(lanes, lane), lanes.load(&berths[lane..]) + 5);
        let (position, mut found) =
            (lanes.points(records, &batch.sorted_indices[lane..]), lanes.splat(0));
        for (bit, others) in neighbors.iter().take(32).enumerate() {
            let [x, y, velocity, flags] = lanes.gather(records, &others[lane..]);
            let offset = WideVec2 { x, y }.minus(position).shifted(LATTICE);
            let relative = intent.preferred.minus(WideVec2::halves(velocity)).shifted(1);
            let (keep, speed, far) = (
                berth + ((flags & RADIUS_MASK) >> 4),
                at_least_length(relative) + 4,
                at_least_length(offset),
            );
            let width = keep * speed + (far << 2);
            let along = relative.packed().halves_dot(offset.packed());
            let across = relative.left().packed().halves_dot(offset.packed());
            let gap = far - (far >> 3) - keep;
            let is_threat = across.abs().lt(width)
                & (-width).lt(along)
                & ((gap * intent.inverse_horizon) >> 7).lt(speed);
            found = found | (is_threat & (1 << bit));
        }
        found.store(&mut threats[lane..]);
    }
    threats
}

/// The length, or up to 12% more.
#[inline(always)]
fn at_least_length<L: Lanes>(WideVec2 { x, y }: WideVec2<L>) -> L {
    x.abs().max(y.abs()) + ((x.abs().min(y.abs()) + 1) >> 1)
}
