//! What an agent brings to steering.

use super::orca::MOST_URGENT;
use crate::geometry::{METRE, UNIT, Unit};
use crate::lanes::{BATCH, Batch, Inverse, Lanes, Pair, RAMP, Words};
use crate::navigation::{Manner, Wish};
use crate::neighbors::{Body, Lookout};
use crate::setup::Traits;
use crate::state::COARSE;

/// Velocities are in 1/1024 m/s.
pub(super) struct Intent<L> {
    pub wish: Pair<L>,
    pub top_speed: L,
    /// One over that, or over a crawl.
    pub slowness: Inverse<L>,
    pub facing: Pair<L>,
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
    /// [Packed](Pair::packed).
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
        (body, traits): (&Body, &Traits),
        wish: &Wish,
        facing: Unit,
        frustration: u16,
    ) {
        let count = traits.max_neighbors * i32::from(body.manner == Manner::Avoiding);
        let range = traits.neighbor_distance(body.radius, wish.top_speed).min(64 * METRE - 1);
        self.briefs[0][lane] = wish.words();
        self.briefs[1][lane] =
            [facing.to_word(), i32::from(frustration) | (count << 16), traits.urgency, range];
    }

    /// Works out the rest, once every lane is [noted](Self::note).
    #[inline(always)]
    pub fn complete<L: Lanes>(&mut self, lanes: L, lookout: &mut Lookout) {
        for lane in (0..BATCH).step_by(L::WIDTH) {
            let [heading, pace, top_speed, outlook] = lanes.gather(&self.briefs[0], &RAMP[lane..]);
            let [facing, temper, urgency, range] = lanes.gather(&self.briefs[1], &RAMP[lane..]);
            // The less headway an agent makes, the less far ahead it looks, and the more it bears right.
            let (frustration, haste) = ((temper >> 8) & 0xFF, (outlook >> 13) & (0xFF << 3));
            let urgency = urgency.most(outlook & 0xFFFF)
                + haste
                + ((frustration * frustration * MOST_URGENT) >> 16);
            // Within 8 m of a corner or a door, drifting would only take it off its way.
            let leeway =
                (((outlook >> 24) & 0xFF) - 32).most(lanes.splat(0)).least(lanes.splat(32));
            heading.store(&mut self.heading[lane..]);
            pace.store(&mut self.pace[lane..]);
            urgency.least(lanes.splat(MOST_URGENT)).store(&mut self.urgency[lane..]);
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
            Pair::halves(lanes.load(&self.heading[lane..])),
            lanes.load(&self.pace[lane..]) >> COARSE,
        );
        let top_speed = lanes.load(&self.top_speed[lane..]);
        let brisk = top_speed.most(lanes.splat(64));
        Intent {
            wish: heading.times(pace),
            top_speed,
            slowness: Inverse::of_root(brisk * brisk),
            facing: Pair::halves(lanes.load(&self.facing[lane..])),
            swerve: lanes.load(&self.swerve[lane..]),
            drift: lanes.load(&self.drift[lane..]),
            urgency: lanes.load(&self.urgency[lane..]),
        }
    }
}
