//! Frustration: a moving average of the share of its preferred speed that an agent fails to make
//! along its preferred heading, in 1/65,536.

use crate::base::clock::Clock;
use crate::base::geometry::Point;
use crate::base::lanes::{BATCH, InverseRoot, LANE_INDICES, Lanes, WideVec2};
use crate::base::units::COARSE;
use crate::phases::shared::PreferredMotion;
use crate::spatial::MoveMode;

/// Moves each agent's frustration toward the shortfall of this tick's velocity.
#[inline(always)]
pub(super) fn update_frustrations<L: Lanes>(
    lanes: L,
    clock: Clock,
    frustrations: &mut [u16],
    preferences: &[PreferredMotion],
    velocities: &[Point],
) {
    let (batches, rest) = frustrations.as_chunks_mut::<BATCH>();
    let (batched_preferences, batched_velocities) =
        (preferences.as_chunks::<BATCH>(), velocities.as_chunks::<BATCH>());
    let share = (1 << 14) / clock.rate;
    for ((frustrations, preferences), velocities) in
        batches.iter_mut().zip(batched_preferences.0).zip(batched_velocities.0)
    {
        let (mut values, avoiding_mask) =
            (frustrations.map(i32::from), preferences.each_ref().map(avoiding_mask));
        if avoiding_mask.iter().fold(0, |any, mask| any | mask) == 0 {
            continue;
        }
        for lane in (0..BATCH).step_by(L::WIDTH) {
            let ([heading, pace, ..], velocity) = (
                lanes.gather(preferences, &LANE_INDICES[lane..]),
                lanes.load_points(&velocities[lane..]),
            );
            let before = lanes.load(&values[lane..]);
            lanes
                .load(&avoiding_mask[lane..])
                .select(next(before, heading, pace, velocity, share), before)
                .store(&mut values[lane..]);
        }
        *frustrations = values.map(|value| value as u16);
    }
    for ((frustration, preferred), &Point { x, y }) in
        rest.iter_mut().zip(batched_preferences.1).zip(batched_velocities.1)
    {
        if avoiding_mask(preferred) != 0 {
            *frustration = next(
                (*frustration).into(),
                preferred.heading.to_word(),
                preferred.pace,
                WideVec2 { x, y },
                share,
            ) as u16;
        }
    }
}

/// A lane mask: all ones if the agent is avoiding others. In any other move mode its frustration
/// stays as it is.
#[inline(always)]
fn avoiding_mask(preferred: &PreferredMotion) -> i32 {
    -i32::from(preferred.mode == MoveMode::Avoiding)
}

/// The frustration after one more tick. `heading` is a packed direction, `pace` and `velocity` are
/// raw speeds, and `share` is the length of a tick in 2⁻¹⁴ s.
#[inline(always)]
fn next<L: Lanes>(frustration: L, heading: L, pace: L, velocity: WideVec2<L>, share: i32) -> L {
    let (zero, pace) = (pace.splat(0), pace >> COARSE);
    let headway = heading.halves_dot(velocity.shifted(COARSE).packed()) >> 14;
    // A shortfall of up to 4/1024 m/s counts as none.
    let missing = (pace - headway.max(zero)) & (headway + 4).lt(pace);
    if !zero.lt(missing | frustration).any() {
        return zero;
    }
    let gap = (InverseRoot::of_square(pace * pace).divide(missing) << 2) - frustration;
    // Frustration rises with a time constant of 0.5 s and fades with one of 1.3 s, or a jam would
    // pulse. It fades by at least one unit a tick, so that it reaches zero.
    let change = zero.lt(gap).select(
        (gap * share + (1 << 12)) >> 13,
        ((gap * (3 * share) + (1 << 15)) >> 16).min(!zero),
    );
    (frustration + change).max(zero).min(zero.splat(0xFFFF))
}
