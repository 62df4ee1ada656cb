//! What an agent brings to steering, packed so that lanes gather it at once.

use super::orca::MOST_URGENT;
use crate::geometry::{UNIT, Unit};
use crate::lanes::{Lanes, Pair};
use crate::navigation::{Manner, Wish};
use crate::neighbors::Record;
use crate::setup::Traits;
use crate::state::COARSE;

/// Velocities are in 1/1024 m/s.
pub(super) struct Intent<L> {
    pub wish: Pair<L>,
    pub top_speed: L,
    pub facing: Pair<L>,
    /// One over its horizon, in 1/256 Hz.
    pub urgency: L,
    /// The sine of the turn to the right that it takes when somebody comes straight the other way.
    pub swerve: L,
    /// The same when it is hindered in any other way.
    pub drift: L,
    /// How far it looks for neighbours, as a raw length.
    pub range: L,
    /// How many it steers by.
    pub count: L,
}

#[inline]
pub(crate) fn pack(
    wish: &Wish,
    traits: &Traits,
    radius: i32,
    facing: Unit,
    frustration: u16,
) -> Record {
    let halves = |low: i32, high: i32| (low & 0xFFFF) | (high << 16);
    let velocity = wish.heading.times(wish.pace >> COARSE);
    let count = if wish.manner == Manner::Avoiding { traits.max_neighbors } else { 0 };
    let urgency =
        (traits.urgency.max(wish.urgency.into()) + (i32::from(wish.haste) << 3)).min(MOST_URGENT);
    [
        halves(velocity.x, velocity.y),
        halves(
            wish.top_speed >> COARSE,
            i32::from(frustration >> 8) | (i32::from(wish.leeway.min(127)) << 8),
        ),
        halves(facing.x.into(), facing.y.into()),
        (traits.neighbor_distance(radius, wish.top_speed) >> 10) | (urgency << 12) | (count << 24),
    ]
}

impl<L: Lanes> Intent<L> {
    #[inline(always)]
    pub fn gather(lanes: L, intents: &[Record], places: &[i32]) -> Self {
        let [wish, pace, facing, lookout] = lanes.gather(intents, places);
        // The less headway an agent makes, the less far ahead it looks, and the more it bears right.
        let frustration = (pace >> 16) & 0xFF;
        let urgency = ((lookout >> 12) & 0xFFF) + ((frustration * frustration * MOST_URGENT) >> 16);
        // Within 8 m of a corner or a door, drifting would only take it off its way.
        let leeway = ((pace >> 24) - 32).most(lanes.splat(0)).least(lanes.splat(32));
        Self {
            wish: Pair::halves(wish),
            top_speed: pace & 0xFFFF,
            facing: Pair::halves(facing),
            urgency: urgency.least(lanes.splat(MOST_URGENT)),
            swerve: (frustration << 5) + UNIT / 4,
            drift: frustration * leeway + UNIT / 28,
            range: (lookout & 0xFFF) << 10,
            count: lookout >> 24,
        }
    }
}
