//! The speed that an agent wishes for in a crowd: equation 5 of Ji and Han.

use super::SteeringInput;
use super::batch::AgentBatch;
use crate::base::lanes::{BATCH, Batch, InverseRoot, Lanes, WideVec2};
use crate::base::units::{COARSE, Length, METRE, Speed};
use crate::spatial::{BodyRecord, FALLEN, NeighborQuery};
use crate::state::CrowdingParams;

impl CrowdingParams {
    #[inline]
    fn pace(&self, desired: Speed, radius: Length, ahead: &Ahead, lane: usize) -> Speed {
        if desired <= self.min_speed || ahead.weight[lane] == 0 {
            return desired;
        }
        // Over the half disc, a neighbour's weight has a mean of 2²⁴/24.
        let density = i64::from(ahead.weight[lane]) * (256 * 48 * 113 / 355)
            / i64::from(ahead.sight[lane].max(1));
        // At this density bodies like its own would cover all the ground.
        let solid = || (i64::from(METRE) << 24) * 113 / 355 / i64::from(radius >> 4).pow(2);
        let least = self.min_density.map_or_else(|| solid() * 15 / 100, i64::from);
        let most = self.max_density.map_or_else(|| solid() * 70 / 100, i64::from);
        if density <= least {
            desired
        } else if density < most {
            desired
                - (i64::from(desired - self.min_speed) * (density - least) / (most - least)) as i32
        } else {
            ((ahead.speed[lane] / ahead.count[lane]) << COARSE).clamp(self.min_speed, desired)
        }
    }
}

/// Sums over the neighbours who are ahead of each lane.
#[derive(Default)]
struct Ahead {
    /// The square of the distance within which it sees everybody, in 2⁻¹⁶ m².
    sight: Batch,
    weight: Batch,
    /// In 1/1024 m/s.
    speed: Batch,
    count: Batch,
}

/// Lowers the paces of those in a squad who slow down for a crowd.
#[inline(always)]
pub(super) fn slow_down<L: Lanes>(
    lanes: L,
    input: &SteeringInput<'_>,
    batch: &mut AgentBatch,
    query: &NeighborQuery,
    neighbors: &[Batch],
) {
    let mut ahead = Ahead::default();
    for lane in (0..BATCH).step_by(L::WIDTH) {
        ahead.take(
            lanes.load(&batch.intents.heading[lane..]),
            lane,
            query,
            &input.grid.records,
            neighbors,
        );
    }
    apply(input, batch, &ahead);
}

#[inline(never)]
fn apply(input: &SteeringInput<'_>, batch: &mut AgentBatch, ahead: &Ahead) {
    for (lane, (&sorted_index, pace)) in
        batch.sorted_indices.iter().zip(&mut batch.intents.pace).enumerate()
    {
        let body = &input.grid.bodies[sorted_index as usize];
        if let Some(crowding) = &input.setup.profile(body.profile).crowding {
            *pace = crowding.pace(*pace, body.radius, ahead, lane);
        }
    }
}

impl Ahead {
    #[inline(always)]
    fn take<L: Lanes>(
        &mut self,
        heading: L,
        lane: usize,
        query: &NeighborQuery,
        records: &[BodyRecord],
        neighbors: &[Batch],
    ) {
        let (zero, position) =
            (heading.splat(0), heading.points(records, &query.sorted_index[lane..]));
        let (own, range) =
            (zero.load(&query.sorted_index[lane..]), zero.load(&query.range[lane..]) >> 8);
        // Its neighbours are all who are in range, or else the nearest so many.
        let (mut missing, mut farthest) = (zero.load(&query.count[lane..]), zero);
        for sorted_indices in neighbors {
            let offset =
                zero.points(records, &sorted_indices[lane..]).minus(position).shifted(8).packed();
            let counts = !zero.load(&sorted_indices[lane..]).equals(own) & zero.lt(missing);
            (missing, farthest) =
                (missing + counts, farthest.max(offset.halves_dot(offset) & counts));
        }
        let sight = missing.equals(zero).select(farthest, range * range);
        let (inverse, mut weight, mut speed, mut count) =
            (InverseRoot::of_root(sight), zero, zero, zero);
        for sorted_indices in neighbors {
            let [x, y, velocity, flags] = zero.gather(records, &sorted_indices[lane..]);
            let offset = WideVec2 { x, y }.minus(position).shifted(8).packed();
            let is_seen = offset.halves_dot(offset).lt(sight) & (flags & FALLEN).equals(zero);
            let share = inverse.direction(WideVec2::halves(offset & is_seen)).packed();
            // Each counts by how far ahead it is, and less toward the edge of sight, so nobody comes into
            // the sum with a jump.
            let inside = (zero.splat(256) - (share.halves_dot(share) >> 20)).max(zero);
            let root = ((heading.halves_dot(share) >> 20).max(zero) * inside) >> 4;
            // Within 4% of the length.
            let WideVec2 { x, y } = WideVec2::halves(velocity);
            let length = (x.abs().max(y.abs()) * 123 + x.abs().min(y.abs()) * 51) >> 7;
            (weight, speed, count) =
                (weight + root * root, speed + (length & zero.lt(root)), count - zero.lt(root));
        }
        sight.store(&mut self.sight[lane..]);
        weight.store(&mut self.weight[lane..]);
        speed.store(&mut self.speed[lane..]);
        count.store(&mut self.count[lane..]);
    }
}
