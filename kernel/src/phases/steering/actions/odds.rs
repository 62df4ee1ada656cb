//! Products of sigmoids, kept as logarithms so that many small factors never round to zero.

use crate::base::math::Fx;

/// 2^(−i/256), in 2⁻³⁰.
const HALVINGS: [u32; 256] = {
    // 2^(−1/256), in 2⁻³².
    const STEP: u64 = 4_283_353_945;
    let (mut table, mut i, mut power) = ([0; 256], 0, 1u64 << 31);
    while i < 256 {
        table[i] = (power >> 1) as u32;
        (power, i) = ((power * STEP + (1 << 31)) >> 32, i + 1);
    }
    table
};
/// log₂(1 + 2^(−i/128)), in 1/4096. The last entry is zero, and stands for every greater i.
static SOFT_STEPS: [u16; 1536] = {
    let (mut table, mut i) = ([0; _], 0);
    while i < table.len() - 1 {
        // Each squaring shifts one bit out of the logarithm.
        let (mut power, mut log, mut bits) = ((1 << 30) + halved(2 * i as u64) as u64, 0, 0);
        while bits < 13 {
            power = (power * power) >> 30;
            let bit = (power >> 31 != 0) as u32;
            (power, log, bits) = (power >> bit, 2 * log + bit, bits + 1);
        }
        (table[i], i) = (log.div_ceil(2) as u16, i + 1);
    }
    table
};
/// 4096 / ln 2, in 1/16.
const LOG_OF_E: i64 = 94_548;

/// 2^(−`steps`/256), in 2⁻³⁰.
#[inline]
const fn halved(steps: u64) -> u32 {
    if steps < 31 * 256 { HALVINGS[steps as usize % 256] >> (steps / 256) } else { 0 }
}

/// A product of scores, as its base-2 logarithm in 1/4096. Only a veto makes the product zero.
#[derive(Clone, Copy, Debug)]
pub(super) struct Odds(i64);

impl Odds {
    pub const EVEN: Self = Self(0);
    /// So far below all other odds that it stays a veto, whatever it is multiplied by.
    const VETO: Self = Self(i64::MIN / 2);

    #[inline]
    pub fn is_vetoed(self) -> bool {
        self.0 <= Self::VETO.0
    }

    #[inline]
    pub fn veto_if(&mut self, veto: bool) {
        if veto {
            *self = Self::VETO;
        }
    }

    /// Multiplies by 1 / (1 + e^(−`slope`·`x`)), within 0.2%. `x` is in
    /// 1/[`UNIT`](crate::base::units::UNIT).
    #[inline]
    pub fn weigh(&mut self, slope: Fx, x: i32) {
        // For negative z, sigmoid(z) = eᶻ · sigmoid(−z), so one table serves both signs.
        let z = (((i64::from(slope.to_bits()) * LOG_OF_E) >> 8) * i64::from(x)) >> 26;
        let step = ((z.unsigned_abs() + 16) >> 5).min(SOFT_STEPS.len() as u64 - 1);
        self.0 += z.min(0) - i64::from(SOFT_STEPS[step as usize]);
    }

    /// Integer weights in the proportions of `all`, up to 2³⁰. Only a veto gets zero.
    pub fn weights(all: &[Self]) -> impl Iterator<Item = u32> {
        let most = all.iter().map(|odds| odds.0).max().unwrap_or(0);
        all.iter().map(move |odds| {
            halved((most.abs_diff(odds.0) + 8) >> 4).max(1) * u32::from(!odds.is_vetoed())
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
