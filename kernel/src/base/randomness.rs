//! The kernel's random numbers. Each is a pure function of the seed, a tick, an agent and a purpose.

use super::math::Random;

/// What the kernel draws numbers for. Each use has its own, so that none shifts another's.
#[derive(Clone, Copy, Debug)]
#[repr(u32)]
pub(crate) enum Purpose {
    Place = 1 << 31,
    Speed,
    Spot,
    Detour,
    Arch,
    Pause,
    Alarm,
    Wobble,
    Fall,
    Knowledge,
    Portal,
    Bewilderment,
    Motion,
    Luck,
    Timer,
    Stroll,
    Milestone,
    Emotion,
    Polarization,
    Interest,
    Precedence,
    Emergence,
}

/// A scenario's seed, from which every random number of a world is drawn.
#[derive(Clone, Copy, Debug)]
pub(crate) struct RandomSource(pub u64);

impl RandomSource {
    /// The draws of one agent for one purpose in one tick.
    pub fn draws(self, tick: u32, agent: u32, purpose: Purpose) -> Random {
        self.keyed_draws(0, tick, agent, purpose)
    }

    /// Like [`draws`](Self::draws), where an agent has several uses of one purpose in a tick. `key`
    /// tells them apart.
    pub fn keyed_draws(self, key: u64, tick: u32, agent: u32, purpose: Purpose) -> Random {
        Random::new(self.0 ^ mix(0, key), tick, agent, purpose as u32)
    }
}

/// An agent's own number below 256. Multiples of the golden ratio fill the range evenly, whichever
/// ids are there.
#[inline]
pub(crate) fn share_of(id: u32) -> i32 {
    (id.wrapping_mul(0x9E37_79B9) >> 24) as i32
}

/// Hashes one more word into `hash`. It is one-to-one in either, so a single change always shows.
#[inline]
pub(crate) fn mix(hash: u64, word: u64) -> u64 {
    (hash.rotate_left(27) ^ word).wrapping_mul(0x9E37_79B9_7F4A_7C15)
}
