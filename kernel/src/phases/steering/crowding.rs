//! The speed that an agent wishes for in a crowd: equation 5 of Ji and Han.

use super::SteeringInput;
use super::batch::AgentBatch;
use crate::base::geometry::METRE;
use crate::base::lanes::{BATCH, Batch, InverseRoot, Lanes, WideVec2};
use crate::spatial::{BodyRecord, FALLEN, NeighborQuery};
use crate::state::{COARSE, CrowdingParams};

impl CrowdingParams {
    #[inline]
    fn pace(&self, wished: i32, radius: i32, ahead: &Ahead, lane: usize) -> i32 {
        if wished <= self.min_speed || ahead.weight[lane] == 0 {
            return wished;
        }
        // Over the half disc, a neighbour's weight has a mean of 2²⁴/24.
        let density = i64::from(ahead.weight[lane]) * (256 * 48 * 113 / 355)
            / i64::from(ahead.sight[lane].max(1));
        // At this density bodies like its own would cover all the ground.
        let solid = || (i64::from(METRE) << 24) * 113 / 355 / i64::from(radius >> 4).pow(2);
        let least = self.min_density.map_or_else(|| solid() * 15 / 100, i64::from);
        let most = self.max_density.map_or_else(|| solid() * 70 / 100, i64::from);
        if density <= least {
            wished
        } else if density < most {
            wished
                - (i64::from(wished - self.min_speed) * (density - least) / (most - least)) as i32
        } else {
            ((ahead.speed[lane] / ahead.count[lane]) << COARSE).clamp(self.min_speed, wished)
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
    scene: &SteeringInput<'_>,
    squad: &mut AgentBatch,
    lookout: &NeighborQuery,
    neighbors: &[Batch],
) {
    let mut ahead = Ahead::default();
    for lane in (0..BATCH).step_by(L::WIDTH) {
        ahead.take(
            lanes.load(&squad.intents.heading[lane..]),
            lane,
            lookout,
            &scene.crowd.records,
            neighbors,
        );
    }
    apply(scene, squad, &ahead);
}

#[inline(never)]
fn apply(scene: &SteeringInput<'_>, squad: &mut AgentBatch, ahead: &Ahead) {
    for (lane, (&place, pace)) in squad.places.iter().zip(&mut squad.intents.pace).enumerate() {
        let body = &scene.crowd.bodies[place as usize];
        if let Some(pacing) = &scene.setup.traits(body.profile).pacing {
            *pace = pacing.pace(*pace, body.radius, ahead, lane);
        }
    }
}

impl Ahead {
    #[inline(always)]
    fn take<L: Lanes>(
        &mut self,
        heading: L,
        lane: usize,
        lookout: &NeighborQuery,
        records: &[BodyRecord],
        neighbors: &[Batch],
    ) {
        let (zero, position) = (heading.splat(0), heading.points(records, &lookout.place[lane..]));
        let (own, range) =
            (zero.load(&lookout.place[lane..]), zero.load(&lookout.range[lane..]) >> 8);
        // Its neighbours are all who are in range, or else the nearest so many.
        let (mut missing, mut farthest) = (zero.load(&lookout.count[lane..]), zero);
        for places in neighbors {
            let offset = zero.points(records, &places[lane..]).minus(position).shifted(8).packed();
            let counts = !zero.load(&places[lane..]).equals(own) & zero.below(missing);
            (missing, farthest) =
                (missing + counts, farthest.most(offset.halves_dot(offset) & counts));
        }
        let sight = missing.equals(zero).pick(farthest, range * range);
        let (inverse, mut weight, mut speed, mut count) =
            (InverseRoot::of_root(sight), zero, zero, zero);
        for places in neighbors {
            let [x, y, velocity, flags] = zero.gather(records, &places[lane..]);
            let offset = WideVec2 { x, y }.minus(position).shifted(8).packed();
            let is_seen = offset.halves_dot(offset).below(sight) & (flags & FALLEN).equals(zero);
            let share = inverse.direction(WideVec2::halves(offset & is_seen)).packed();
            // Each counts by how far ahead it is, and less toward the edge of sight, so nobody comes into
            // the sum with a jump.
            let inside = (zero.splat(256) - (share.halves_dot(share) >> 20)).most(zero);
            let root = ((heading.halves_dot(share) >> 20).most(zero) * inside) >> 4;
            // Within 4% of the length.
            let WideVec2 { x, y } = WideVec2::halves(velocity);
            let length = (x.magnitude().most(y.magnitude()) * 123
                + x.magnitude().least(y.magnitude()) * 51)
                >> 7;
            (weight, speed, count) = (
                weight + root * root,
                speed + (length & zero.below(root)),
                count - zero.below(root),
            );
        }
        sight.store(&mut self.sight[lane..]);
        weight.store(&mut self.weight[lane..]);
        speed.store(&mut self.speed[lane..]);
        count.store(&mut self.count[lane..]);
    }
}
