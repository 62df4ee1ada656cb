//! What an agent brings to steering.

use super::orca::MAX_INVERSE_HORIZON;
use crate::base::geometry::{METRE, UNIT, Unit};
use crate::base::lanes::{BATCH, Batch, Gather, InverseRoot, LANE_INDICES, Lanes, WideVec2};
use crate::phases::shared::PreferredMotion;
use crate::spatial::{Body, MoveMode, NeighborQuery};
use crate::state::{COARSE, CompiledProfile};

/// Velocities are in 1/1024 m/s.
pub(super) struct Intent<L> {
    pub wish: WideVec2<L>,
    pub top_speed: L,
    /// One over that, or over a crawl.
    pub slowness: InverseRoot<L>,
    pub facing: WideVec2<L>,
    /// The sine of the turn to the right that it takes when somebody comes straight the other way.
    pub swerve: L,
    /// The same when it is hindered in any other way.
    pub drift: L,
    /// One over its horizon, in 1/256 Hz.
    pub urgency: L,
}

/// The intents of a batch.
#[derive(Debug, Default)]
pub(super) struct Intents {
    /// For each lane, as they were found: its wish, and the rest.
    briefs: [[[i32; 4]; BATCH]; 2],
    /// [Packed](WideVec2::packed).
    pub heading: Batch,
    /// A raw speed.
    pub pace: Batch,
    pub urgency: Batch,
    top_speed: Batch,
    facing: Batch,
    swerve: Batch,
    drift: Batch,
}

impl Intents {
    #[inline(always)]
    pub fn note(
        &mut self,
        lane: usize,
        body: &Body,
        traits: &CompiledProfile,
        wish: &PreferredMotion,
        facing: Unit,
        frustration: u16,
    ) {
        let count = traits.max_neighbors * i32::from(body.manner == MoveMode::Avoiding);
        let range = traits.neighbor_distance(body.radius, wish.top_speed).min(64 * METRE - 1);
        self.briefs[0][lane] = wish.words();
        self.briefs[1][lane] =
            [facing.to_word(), i32::from(frustration) | (count << 16), traits.urgency, range];
    }

    /// Works out the rest, once every lane is [noted](Self::note).
    #[inline(always)]
    pub fn complete<L: Lanes>(&mut self, lanes: L, lookout: &mut NeighborQuery) {
        for lane in (0..BATCH).step_by(L::WIDTH) {
            let [heading, pace, top_speed, outlook] =
                lanes.gather(&self.briefs[0], &LANE_INDICES[lane..]);
            let [facing, temper, urgency, range] =
                lanes.gather(&self.briefs[1], &LANE_INDICES[lane..]);
            // The less headway an agent makes, the less far ahead it looks, and the more it bears right.
            let (frustration, haste) = ((temper >> 8) & 0xFF, (outlook >> 13) & (0xFF << 3));
            let urgency = urgency.most(outlook & 0xFFFF)
                + haste
                + ((frustration * frustration * MAX_INVERSE_HORIZON) >> 16);
            // Within 8 m of a corner or a door, drifting would only take it off its way.
            let leeway =
                (((outlook >> 24) & 0xFF) - 32).most(lanes.splat(0)).least(lanes.splat(32));
            heading.store(&mut self.heading[lane..]);
            pace.store(&mut self.pace[lane..]);
            urgency.least(lanes.splat(MAX_INVERSE_HORIZON)).store(&mut self.urgency[lane..]);
            (top_speed >> COARSE).store(&mut self.top_speed[lane..]);
            facing.store(&mut self.facing[lane..]);
            ((frustration << 5) + UNIT / 4).store(&mut self.swerve[lane..]);
            (frustration * leeway + UNIT / 28).store(&mut self.drift[lane..]);
            range.store(&mut lookout.range[lane..]);
            (temper >> 16).store(&mut lookout.count[lane..]);
        }
    }

    #[inline(always)]
    pub fn load<L: Lanes>(&self, lanes: L, lane: usize) -> Intent<L> {
        let (heading, pace) = (
            WideVec2::halves(lanes.load(&self.heading[lane..])),
            lanes.load(&self.pace[lane..]) >> COARSE,
        );
        let top_speed = lanes.load(&self.top_speed[lane..]);
        let brisk = top_speed.most(lanes.splat(64));
        Intent {
            wish: heading.times(pace),
            top_speed,
            slowness: InverseRoot::of_root(brisk * brisk),
            facing: WideVec2::halves(lanes.load(&self.facing[lane..])),
            swerve: lanes.load(&self.swerve[lane..]),
            drift: lanes.load(&self.drift[lane..]),
            urgency: lanes.load(&self.urgency[lane..]),
        }
    }
}
