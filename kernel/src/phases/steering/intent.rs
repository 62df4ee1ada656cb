//! Each agent's inputs to steering, converted to the units of the lanes.

use super::orca::MAX_INVERSE_HORIZON;
use crate::base::geometry::Unit;
use crate::base::lanes::{BATCH, Batch, Gather, InverseRoot, LANE_INDICES, Lanes, WideVec2};
use crate::base::units::{COARSE, METRE, UNIT};
use crate::phases::shared::PreferredMotion;
use crate::spatial::{Body, MoveMode, NeighborQuery};
use crate::state::CompiledProfile;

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
    /// What [`note`](Self::note) recorded for each lane. First the words of the preferred motion.
    /// Then the facing, the frustration with the neighbour count in the high half, the profile's
    /// inverse horizon, and the neighbour range.
    inputs: [[[i32; 4]; BATCH]; 2],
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
    /// Records the inputs of one lane.
    #[inline(always)]
    pub fn note(
        &mut self,
        lane: usize,
        body: &Body,
        compiled: &CompiledProfile,
        preferred: &PreferredMotion,
        facing: Unit,
        frustration: u16,
    ) {
        let count = compiled.max_neighbors * i32::from(body.mode == MoveMode::Avoiding);
        let range =
            compiled.neighbor_distance(body.radius, preferred.top_speed).min(64 * METRE - 1);
        self.inputs[0][lane] = preferred.words();
        self.inputs[1][lane] = [
            facing.to_word(),
            i32::from(frustration) | (count << 16),
            compiled.inverse_horizon.0,
            range,
        ];
    }

    /// Computes the intents and the ranges and counts of `query`, once every lane is
    /// [noted](Self::note).
    #[inline(always)]
    pub fn complete<L: Lanes>(&mut self, lanes: L, query: &mut NeighborQuery) {
        for lane in (0..BATCH).step_by(L::WIDTH) {
            let [heading, pace, top_speed, packed] =
                lanes.gather(&self.inputs[0], &LANE_INDICES[lane..]);
            let [facing, frustration_and_count, inverse_horizon, range] =
                lanes.gather(&self.inputs[1], &LANE_INDICES[lane..]);
            // The less headway an agent makes, the less far ahead it looks, and the more it bears
            // right.
            let (frustration, panic_boost) =
                ((frustration_and_count >> 8) & 0xFF, (packed >> 13) & (0xFF << 3));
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
            facing.store(&mut self.facing[lane..]);
            ((frustration << 5) + UNIT / 4).store(&mut self.swerve[lane..]);
            (frustration * waypoint_range + UNIT / 28).store(&mut self.drift[lane..]);
            range.store(&mut query.range[lane..]);
            (frustration_and_count >> 16).store(&mut query.count[lane..]);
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
