//! Each agent's inputs to steering, converted to the units of the lanes.

use super::SteeringInput;
use super::orca::MAX_INVERSE_HORIZON;
use crate::base::lanes::{BATCH, Batch, InverseRoot, LANE_INDICES, Lanes, WideVec2};
use crate::base::units::{COARSE, METRE, UNIT};
use crate::spatial::{MoveMode, NeighborQuery};
use crate::state::default_neighbor_distance;

/// The steering inputs of one agent in each lane. Velocities are in 1/1024 m/s, and directions and
/// sines have 14 fractional bits.
pub(super) struct Intent<L> {
    pub preferred: WideVec2<L>,
    pub top_speed: L,
    /// One over the top speed, which counts as at least 1/16 m/s.
    pub slowness: InverseRoot<L>,
    pub facing: WideVec2<L>,
    /// The sine of the agent's turn to the right when a neighbour that hinders it comes head-on.
    pub swerve: L,
    /// The sine of the least turn to the right that the agent makes when it is hindered.
    pub drift: L,
    /// One over the time horizon, in 1/256 Hz.
    pub inverse_horizon: L,
}

/// The intents of a batch.
#[derive(Debug, Default)]
pub(super) struct Intents {
    /// [Packed](WideVec2::packed).
    pub heading: Batch,
    /// The preferred speed, in raw units.
    pub pace: Batch,
    pub inverse_horizon: Batch,
    top_speed: Batch,
    facing: Batch,
    swerve: Batch,
    drift: Batch,
}

impl Intents {
    /// Computes the intents, and the ranges and counts of `query`, for the first `len` of its agents.
    #[inline(always)]
    pub fn fill<L: Lanes>(
        &mut self,
        lanes: L,
        input: &SteeringInput<'_>,
        len: usize,
        query: &mut NeighborQuery,
    ) {
        let (agents, mut rows, mut frustrations) = (&input.state.agents, [0; BATCH], [0; BATCH]);
        let (all_facings, all_frustrations) =
            (&agents.facing[..], &agents.frustration[..agents.facing.len()]);
        for lane in (0..len).step_by(L::WIDTH) {
            let [row, radius, _, kind] =
                lanes.gather(&input.grid.bodies, &query.sorted_index[lane..]);
            row.store(&mut rows);
            let [heading, pace, top_speed, packed] = lanes.gather(input.preferences, &rows);
            for index in 0..L::WIDTH {
                let row = rows[index] as u32 as usize;
                (self.facing[lane + index], frustrations[index]) =
                    (all_facings[row].to_word(), all_frustrations[row].into());
            }
            (kind & 0xFFFF).store(&mut rows);
            let [count, inverse_horizon, range, _] = lanes.gather(&input.setup.senses, &rows);
            let range = range
                .lt(lanes.splat(0))
                .select(default_neighbor_distance(radius, top_speed), range);
            let looks = ((kind >> 16) & 0xFF).equals(lanes.splat(MoveMode::Avoiding as i32))
                & lanes.load(&LANE_INDICES[lane..]).lt(lanes.splat(len as i32));
            // The less headway an agent makes, the less far ahead it looks, and the more it bears
            // right.
            let (frustration, panic_boost) =
                (lanes.load(&frustrations) >> 8, (packed >> 13) & (0xFF << 3));
            let inverse_horizon = inverse_horizon.max(packed & 0xFFFF)
                + panic_boost
                + ((frustration * frustration * MAX_INVERSE_HORIZON.0) >> 16);
            // Within 8 m of its waypoint, such as a corner or a door, frustration adds no drift:
            // that would only take the agent off its route.
            let waypoint_range =
                (((packed >> 24) & 0xFF) - 32).max(lanes.splat(0)).min(lanes.splat(32));
            heading.store(&mut self.heading[lane..]);
            pace.store(&mut self.pace[lane..]);
            inverse_horizon
                .min(lanes.splat(MAX_INVERSE_HORIZON.0))
                .store(&mut self.inverse_horizon[lane..]);
            (top_speed >> COARSE).store(&mut self.top_speed[lane..]);
            ((frustration << 5) + UNIT / 4).store(&mut self.swerve[lane..]);
            (frustration * waypoint_range + UNIT / 28).store(&mut self.drift[lane..]);
            range.min(lanes.splat(64 * METRE - 1)).store(&mut query.range[lane..]);
            (count & looks).store(&mut query.count[lane..]);
        }
    }

    #[inline(always)]
    pub fn load<L: Lanes>(&self, lanes: L, lane: usize) -> Intent<L> {
        let (heading, pace) = (
            WideVec2::halves(lanes.load(&self.heading[lane..])),
            lanes.load(&self.pace[lane..]) >> COARSE,
        );
        let top_speed = lanes.load(&self.top_speed[lane..]);
        let brisk = top_speed.max(lanes.splat(64));
        Intent {
            preferred: heading.times(pace),
            top_speed,
            slowness: InverseRoot::of_square(brisk * brisk),
            facing: WideVec2::halves(lanes.load(&self.facing[lane..])),
            swerve: lanes.load(&self.swerve[lane..]),
            drift: lanes.load(&self.drift[lane..]),
            inverse_horizon: lanes.load(&self.inverse_horizon[lane..]),
        }
    }
}
