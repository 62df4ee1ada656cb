//! Lowers an agent's preferred speed with the density of the crowd ahead: equation 5 of Ji and Han,
//! *Novel Integrated Framework for Crowd Simulation*.

use super::SteeringInput;
use super::batch::AgentBatch;
use crate::base::lanes::{Batch, InverseRoot, Lanes, WideVec2};
use crate::base::units::{COARSE, Length, METRE, Speed};
use crate::spatial::{BodyRecord, FALLEN, NeighborQuery};
use crate::state::CrowdingParams;

impl CrowdingParams {
    /// The speed that the crowd ahead of `lane` leaves of `desired`.
    #[inline]
    fn pace(&self, desired: Speed, radius: Length, ahead: &Ahead, lane: usize) -> Speed {
        if desired <= self.min_speed || ahead.weight[lane] == 0 {
            return desired;
        }
        // Agents per square metre, in 1/65,536. Over the half disc ahead, a neighbour's weight has
        // a mean of 2²⁴/24. 113/355 is 1/π.
        let density = i64::from(ahead.weight[lane]) * (256 * 48 * 113 / 355)
            / i64::from(ahead.sight[lane].max(1));
        // The density at which bodies of the agent's size would cover all the ground.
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

/// Sums over the neighbours that are ahead of each lane's agent.
#[derive(Default)]
struct Ahead {
    /// The square of the distance within which the neighbour list is complete, in 2⁻¹⁶ m².
    sight: Batch,
    weight: Batch,
    /// The sum of the neighbours' speeds, in 1/1024 m/s.
    speed: Batch,
    count: Batch,
}

/// Lowers the preferred speeds of the agents in `batch` whose profiles slow down with density.
#[inline(always)]
pub(super) fn slow_down<L: Lanes>(
    lanes: L,
    input: &SteeringInput<'_>,
    batch: &mut AgentBatch,
    query: &NeighborQuery,
    neighbors: &[Batch],
) {
    let mut ahead = Ahead::default();
    for lane in (0..batch.len).step_by(L::WIDTH) {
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
        batch.sorted_indices[..batch.len].iter().zip(&mut batch.intents.pace).enumerate()
    {
        let body = &input.grid.bodies[sorted_index as usize];
        if let Some(crowding) = &input.setup.profile(body.profile).crowding {
            *pace = crowding.pace(*pace, body.radius, ahead, lane);
        }
    }
}

impl Ahead {
    /// Computes the sums for the lanes from `lane` on. `heading` is their packed preferred heading.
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
        // A full neighbour list is complete up to its farthest entry, and any other up to the
        // range.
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
            (InverseRoot::of_square(sight), zero, zero, zero);
        for sorted_indices in neighbors {
            let [x, y, velocity, flags] = zero.gather(records, &sorted_indices[lane..]);
            let offset = WideVec2 { x, y }.minus(position).shifted(8).packed();
            let is_seen = offset.halves_dot(offset).lt(sight) & (flags & FALLEN).equals(zero);
            let share = inverse.direction(WideVec2::halves(offset & is_seen)).packed();
            // A neighbour's weight grows with how far ahead it is, and fades toward the edge of
            // sight, so that the sum is continuous.
            let inside = (zero.splat(256) - (share.halves_dot(share) >> 20)).max(zero);
            let root = ((heading.halves_dot(share) >> 20).max(zero) * inside) >> 4;
            // The neighbour's speed to within 4%, by alpha max plus beta min.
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
