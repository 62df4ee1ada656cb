//! A counter-based random number generator.

use super::Fx;
use super::angle::Angle;

/// Random numbers as a function of (seed; tick, agent, purpose, draw).
///
/// This is Philox4x32-10 (Salmon, Moraes, Dror and Shaw, *Parallel Random Numbers: As Easy as
/// 1, 2, 3*). There is no stream to keep in step or to save: the same arguments give the same
/// numbers, whoever else has drawn.
///
/// ```
/// use lockstride::math::Random;
///
/// let roll = |tick| Random::new(42, tick, 7, 0).below(6);
/// assert_eq!(roll(100), roll(100));
/// ```
#[derive(Clone, Debug)]
pub struct Random {
    key: [u32; 2],
    counter: [u32; 4],
}

impl Random {
    /// The draws for one agent and purpose in one tick. Purposes from 2³¹ are the kernel's own.
    pub fn new(seed: u64, tick: u32, agent: u32, purpose: u32) -> Self {
        Self { key: [seed as u32, (seed >> 32) as u32], counter: [tick, agent, purpose, 0] }
    }

    /// The next draw: 64 uniform bits.
    pub fn bits(&mut self) -> u64 {
        let [low, high, ..] = philox(self.counter, self.key);
        self.counter[3] = self.counter[3].wrapping_add(1);
        (u64::from(high) << 32) | u64::from(low)
    }

    /// A number from 0 to `bound - 1`, each exactly as likely. Zero if `bound` is.
    pub fn below(&mut self, bound: u64) -> u64 {
        // Lemire's method: the few products that would favour some results are drawn again.
        loop {
            let product = u128::from(self.bits()) * u128::from(bound);
            let low = product as u64;
            if low >= bound || low >= bound.wrapping_neg() % bound {
                return (product >> 64) as u64;
            }
        }
    }

    /// A number from `a` to `b`, both included and in either order, each exactly as likely.
    pub fn between(&mut self, a: Fx, b: Fx) -> Fx {
        let offset = self.below(u64::from(a.to_bits().abs_diff(b.to_bits())) + 1);
        Fx::from_bits(a.min(b).to_bits().wrapping_add(offset as i32))
    }

    /// A uniform direction.
    pub fn angle(&mut self) -> Angle {
        Angle::from_bits(self.bits() as u32)
    }

    /// An index into `weights`, as likely as its share of their sum. `None` if all are zero.
    pub fn weighted(&mut self, weights: &[u32]) -> Option<usize> {
        let mut rest = self.below(weights.iter().map(|&weight| u64::from(weight)).sum());
        weights.iter().position(|&weight| {
            let chosen = rest < u64::from(weight);
            rest = rest.saturating_sub(weight.into());
            chosen
        })
    }
}

/// The Philox4x32-10 block function. The constants are the paper's.
pub(super) fn philox(mut counter: [u32; 4], mut key: [u32; 2]) -> [u32; 4] {
    for _ in 0..10 {
        let first = u64::from(counter[0]) * 0xD251_1F53;
        let second = u64::from(counter[2]) * 0xCD9E_8D57;
        counter = [
            (second >> 32) as u32 ^ counter[1] ^ key[0],
            second as u32,
            (first >> 32) as u32 ^ counter[3] ^ key[1],
            first as u32,
        ];
        key = [key[0].wrapping_add(0x9E37_79B9), key[1].wrapping_add(0xBB67_AE85)];
    }
    counter
}
