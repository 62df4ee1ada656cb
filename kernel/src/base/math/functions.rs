//! The square root, the exponential and the sigmoid.

use super::{Fx, saturate};

/// The square root, rounded down to one ulp. That of a negative number is zero.
pub fn sqrt(x: Fx) -> Fx {
    saturate(((x.to_bits().max(0) as u64) << 16).isqrt() as i64)
}

/// eˣ, within 1 ulp. Saturates from x = 10.4.
pub fn exp(x: Fx) -> Fx {
    saturate(((exp_q44(x) + (1 << 27)) >> 28) as i64)
}

/// 1 / (1 + e⁻ˣ), within 1 ulp. `sigmoid(x) + sigmoid(-x)` is exactly one.
pub fn sigmoid(x: Fx) -> Fx {
    let denominator = ONE_Q44 + exp_q44(-x.saturating_abs());
    let upper = saturate((((ONE_Q44 << 16) + denominator / 2) / denominator) as i64);
    if x < 0 { Fx::ONE - upper } else { upper }
}

const ONE_Q44: i128 = 1 << 44;
const LN_2_Q44: i128 = 12_193_974_156_573;

/// eˣ in units of 2⁻⁴⁴, as 2ᵏ · eʳ with r below ln 2, where a short series converges.
fn exp_q44(x: Fx) -> i128 {
    let x = i128::from(x.to_bits().clamp(-24 << 16, 11 << 16)) << 28;
    let (doublings, rest) = (x.div_euclid(LN_2_Q44), x.rem_euclid(LN_2_Q44));
    let series = (1..=13).rev().fold(ONE_Q44, |sum, n| ONE_Q44 + ((sum * rest) >> 44) / n);
    if doublings < 0 { series >> -doublings } else { series << doublings }
}
