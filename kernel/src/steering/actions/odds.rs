//! Products of sigmoids, with an exponent of their own so that no number of small factors comes to zero.

use crate::Fx;

/// 2^(−i/256), in 2⁻³⁰.
const HALVINGS: [u32; 256] = {
    const STEP: u64 = 4_283_353_945;
    let (mut table, mut i, mut power) = ([0; 256], 0, 1u64 << 31);
    while i < 256 {
        table[i] = (power >> 1) as u32;
        (power, i) = ((power * STEP + (1 << 31)) >> 32, i + 1);
    }
    table
};
/// 256 / ln 2, in 1/256.
const LOG_OF_E: i64 = 94_548;

/// 2^(−`steps`/256), in 2⁻³⁰.
#[inline]
fn halved(steps: u64) -> u32 {
    HALVINGS[steps as usize % 256] >> (steps / 256).min(31)
}

/// The number 2^(`log`/256) / `divisor`; or zero, which only a veto gives.
#[derive(Clone, Copy, Debug)]
pub(super) struct Odds {
    log: i64,
    /// From one to two, in 2⁻³⁰. Zero for a veto.
    divisor: u32,
}

impl Odds {
    pub const EVEN: Self = Self { log: 0, divisor: 1 << 30 };

    #[inline]
    pub fn is_vetoed(self) -> bool {
        self.divisor == 0
    }

    #[inline]
    pub fn veto_if(&mut self, veto: bool) {
        if veto {
            self.divisor = 0;
        }
    }

    /// Multiplies by 1 / (1 + e^(−`slope`·`x`)), within 0.2%. `x` is in 1/[`UNIT`](crate::geometry::UNIT).
    #[inline]
    pub fn weigh(&mut self, slope: Fx, x: i32) {
        if x == 0 {
            self.log -= 256;
            return;
        }
        // Below zero the sigmoid is eᶻ times its mirror image.
        let z = (((i64::from(slope.to_bits()) * i64::from(x)) >> 14) * LOG_OF_E + (1 << 23)) >> 24;
        let divisor =
            (u64::from(self.divisor) * u64::from((1 << 30) + halved(z.unsigned_abs()))) >> 30;
        let carry = u32::from(divisor >= 1 << 31);
        (self.log, self.divisor) =
            (self.log + z.min(0) - 256 * i64::from(carry), (divisor >> carry) as u32);
    }

    /// Whole numbers in the same proportions. Only a veto is zero.
    pub fn weights(all: &[Self]) -> impl Iterator<Item = u32> {
        let most =
            all.iter().filter(|odds| !odds.is_vetoed()).map(|odds| odds.log).max().unwrap_or(0);
        all.iter().map(move |odds| {
            let weight =
                (u64::from(halved(most.abs_diff(odds.log))) << 30).checked_div(odds.divisor.into());
            weight.map_or(0, |weight| weight.max(1) as u32)
        })
    }
}

#[cfg(test)]
#[allow(clippy::float_arithmetic, clippy::disallowed_types, reason = "the reference is in floats")]
mod tests {
    use alloc::vec::Vec;

    use super::*;
    use crate::math::Random;

    #[test]
    fn hundreds_of_tiny_factors_keep_their_proportions_and_a_veto_stays_zero() {
        let mut random = Random::new(1, 0, 0, 0);
        for _ in 0..200 {
            let (mut odds, mut logs) = ([Odds::EVEN; 3], [0.0; 3]);
            odds.iter_mut()
                .for_each(|odds| (0..500).for_each(|_| odds.weigh(Fx::from_num(100), -1 << 14)));
            for (odds, log) in odds.iter_mut().zip(&mut logs) {
                for _ in 0..3 {
                    let (slope, x) = (
                        random.between(Fx::ZERO, Fx::from_num(3)),
                        random.below(1 << 15) as i32 - (1 << 14),
                    );
                    odds.weigh(slope, x);
                    *log -= (-slope.to_num::<f64>() * f64::from(x) / 16384.0).exp().ln_1p();
                }
            }
            odds[2].veto_if(true);
            odds[2].weigh(Fx::ONE, 1);
            let weights: Vec<f64> = Odds::weights(&odds).map(f64::from).collect();
            assert!(((weights[0] / weights[1]).ln() - (logs[0] - logs[1])).abs() < 0.01);
            assert_eq!(weights[2], 0.0);
        }
        let mut hopeless = Odds::EVEN;
        hopeless.weigh(Fx::from_num(1000), -4 << 14);
        assert_eq!(Odds::weights(&[Odds::EVEN, hopeless]).last(), Some(1));
    }
}
