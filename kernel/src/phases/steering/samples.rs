//! The search for the velocity of least effort: equations 11 and 12 of Ji and Han.
//!
//! Velocities are in 1/1024 m/s, in the frame whose x axis is the preferred heading.

use crate::base::geometry::{Point, Unit};
use crate::base::lanes::{BATCH, Lanes};
use crate::state::EffortWeights;

/// From one sampled speed to the next: 0.05 m/s.
pub(super) const STEP: i32 = 51;
/// The number of sampled directions: straight on, then fifty steps of 0.01π to each side,
/// alternating, with the right first.
pub(super) const DIRECTIONS: usize = 101;
const PADDED: usize = DIRECTIONS.next_multiple_of(BATCH);

/// For each direction its number, its cosine and its sine. Spare entries repeat the last.
static FAN: [[i32; PADDED]; 3] = {
    // The cosine and the sine of 0.01π, in 2⁻³⁰.
    const TURN: [i64; 2] = [1_073_211_997, 33_727_046];
    let (mut fan, mut cos, mut sin, mut index) = ([[0; PADDED]; 3], 1 << 30, 0, 0);
    while index < PADDED {
        let number = if index < DIRECTIONS { index } else { DIRECTIONS - 1 };
        if number % 2 == 1 {
            (cos, sin) =
                ((cos * TURN[0] - sin * TURN[1]) >> 30, (sin * TURN[0] + cos * TURN[1]) >> 30);
        }
        let aside = ((sin + (1 << 15)) >> 16) as i32;
        fan[0][index] = number as i32;
        fan[1][index] = ((cos + (1 << 15)) >> 16) as i32;
        fan[2][index] = if number % 2 == 1 { -aside } else { aside };
        index += 1;
    }
    fan
};

/// One side of a cone: the velocities whose component along `normal` exceeds `bound`. The bound is
/// in 1/1024 m/s, with 14 more fractional bits.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Side {
    pub normal: Unit,
    pub bound: i32,
}

/// The velocities that lead to a collision: those beyond all three sides. The default cone is
/// empty.
pub(super) type CollisionCone = [Side; 3];

/// A sampled velocity. Samples are ordered by cost first, so the least is the best.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Sample {
    cost: i32,
    direction: i32,
    speed: i32,
}

impl EffortWeights {
    /// The sample in direction number `direction`, at `steps` times [`STEP`] above the speed
    /// `pace`.
    #[inline]
    pub(super) fn sample(self, direction: i32, pace: i32, steps: i32) -> Sample {
        Sample {
            cost: self.speed * steps.abs() + self.turn * ((direction + 1) / 2),
            direction,
            speed: pace + steps * STEP,
        }
    }
}

impl Sample {
    #[inline]
    pub fn heading(self) -> Unit {
        Unit {
            x: FAN[1][self.direction as usize] as i16,
            y: FAN[2][self.direction as usize] as i16,
        }
    }

    #[inline]
    pub fn velocity(self) -> Point {
        self.heading().times(self.speed)
    }
}

/// The cheapest sample that is in none of the `cones`, with a speed from zero to `top_speed`.
///
/// Directions are tried in order of cost, one in each lane. In each, the search goes down and up
/// from `pace` until the speeds cost more than the best free sample so far.
#[inline(always)]
pub(super) fn cheapest<L: Lanes, const N: usize>(
    lanes: L,
    cones: &[CollisionCone; N],
    weights: EffortWeights,
    pace: i32,
    top_speed: i32,
) -> Option<Sample> {
    let (zero, mut best) = (lanes.splat(0), Sample { cost: i32::MAX, direction: 0, speed: 0 });
    for first in (0..DIRECTIONS).step_by(L::WIDTH) {
        let turning = weights.sample(first as i32, pace, 0).cost;
        if turning >= best.cost {
            break;
        }
        let (numbers, cos, sin) = (
            lanes.load(&FAN[0][first..]),
            lanes.load(&FAN[1][first..]),
            lanes.load(&FAN[2][first..]),
        );
        // `slack` is how far each side is from being crossed at `pace`, and `rate` is what one step
        // of speed takes off it.
        let (mut slack, mut rate) = ([[zero; 3]; N], [[zero; 3]; N]);
        for zone in 0..N {
            for (index, side) in cones[zone].iter().enumerate() {
                let along = (cos * i32::from(side.normal.x) + sin * i32::from(side.normal.y)) >> 14;
                (slack[zone][index], rate[zone][index]) =
                    (lanes.splat(side.bound) - along * pace, along * STEP);
            }
        }
        for (sign, last) in [(-1, pace / STEP), (1, (top_speed - pace) / STEP)] {
            let mut slack = slack;
            for steps in 0..=last {
                if turning + weights.speed * steps > best.cost || last == 0 && sign == 1 {
                    break;
                }
                let mut inside = zero;
                for zone in 0..N {
                    inside = inside | (slack[zone][0] & slack[zone][1] & slack[zone][2]);
                    for side in 0..3 {
                        slack[zone][side] = if sign < 0 {
                            slack[zone][side] + rate[zone][side]
                        } else {
                            slack[zone][side] - rate[zone][side]
                        };
                    }
                }
                let free = !(inside >> 31);
                if free.any() {
                    let direction = free.select(numbers, lanes.splat(PADDED as i32)).min_lane();
                    best = best.min(weights.sample(direction, pace, sign * steps));
                }
            }
        }
    }
    (best.cost != i32::MAX).then_some(best)
}

#[cfg(test)]
mod tests {
    #![allow(clippy::disallowed_types, clippy::float_arithmetic)]

    use fearless_simd::{Level, Simd, dispatch};

    use super::*;
    use crate::base::lanes::vector::Vector;
    use crate::math::Random;
    use crate::{Effort, Fx, limits};

    fn in_vectors<S: Simd>(
        simd: S,
        cones: &[CollisionCone; 5],
        weights: EffortWeights,
        pace: i32,
        top: i32,
    ) -> Option<Sample> {
        cheapest(Vector::zeros(simd), cones, weights, pace, top)
    }

    #[test]
    fn the_directions_are_a_hundredth_of_pi_apart() {
        for number in 0..DIRECTIONS {
            let angle =
                number.div_ceil(2) as f64 * [0.01, -0.01][number % 2] * core::f64::consts::PI;
            assert!((f64::from(FAN[1][number]) - angle.cos() * 16384.0).abs() < 0.51);
            assert!((f64::from(FAN[2][number]) - angle.sin() * 16384.0).abs() < 0.51);
        }
    }

    #[test]
    fn the_pruned_search_finds_what_trying_every_sample_does() {
        let (mut random, mut kinds) = (Random::new(1, 0, 0, 0), [0; 5]);
        for round in 0..4000 {
            let top = random.below(if round % 16 == 0 { 24 << 10 } else { 2 << 10 }) as i32;
            let pace = top - random.below(top as u64 + 1) as i32 * (round % 2);
            let mut weight = || match round % 3 {
                0 => Fx::ONE,
                _ => random
                    .between(*limits::EFFORT.start(), Fx::from_num([3, 100][round as usize % 2])),
            };
            let weights =
                EffortWeights::new(&Effort { speed_effort: weight(), turn_effort: weight() });
            let cones: [CollisionCone; 5] = core::array::from_fn(|_| {
                let axis = Unit::from(random.angle());
                [
                    axis,
                    (axis.point() + axis.left().times(30_000)).direction(),
                    (axis.point() - axis.left().times(30_000)).direction(),
                ]
                .map(|normal| Side {
                    normal,
                    bound: (random.below(top as u64 + 1) as i32 - top / 4 * 3) << 14,
                })
            });

            let is_free = |sample: &Sample| {
                let is_beyond = |side: &Side| {
                    (side.normal.point().dot(sample.heading().point()) >> 14)
                        * i64::from(sample.speed)
                        > i64::from(side.bound)
                };
                !cones.iter().any(|zone| zone.iter().all(is_beyond))
            };
            let all = (0..DIRECTIONS as i32).flat_map(|direction| {
                (-pace / STEP..=(top - pace) / STEP)
                    .map(move |steps| weights.sample(direction, pace, steps))
            });
            let expected = all.filter(is_free).min();

            assert_eq!(cheapest(0, &cones, weights, pace, top), expected, "round {round}");
            let level = Level::baseline();
            assert_eq!(
                dispatch!(level, simd => in_vectors(simd, &cones, weights, pace, top)),
                expected,
                "round {round}"
            );
            kinds[expected.map_or(4, |best| {
                usize::from(best.direction != 0) + 2 * usize::from(best.speed != pace)
            })] += 1;
        }
        // Each outcome occurs: unchanged, turned, at another speed, both, and no free sample.
        assert!(kinds.iter().all(|&count| count > 100), "{kinds:?}");
    }
}
