//! The kernel's random numbers. Each is a pure function of the seed, a tick, an agent and a
//! purpose.

use super::math::Random;

/// What a random number is drawn for. Purposes are independent streams, so a draw for one never
/// changes the numbers of another. Reordering the variants changes the numbers drawn.
#[derive(Clone, Copy, Debug)]
#[repr(u32)]
pub(crate) enum Purpose {
    /// Where a spawned agent is put.
    Place = 1 << 31,
    /// An agent's speed, from its profile's range.
    Speed,
    /// Spots that spread agents over an area, when they spawn or arrive in a zone.
    Spot,
    /// Which agent steps back from an arch that jams a door.
    Arch = (1 << 31) + 4,
    /// How long an agent steered by forces waits or stops.
    Pause,
    /// The panic that an alarm causes.
    Alarm,
    /// How a panicked agent strays from its heading.
    Wobble,
    /// Whether a push fells an agent.
    Fall,
    /// Which rooms an agent knows at first.
    Knowledge,
    /// An agent's own bias for or against exploring a portal.
    Portal,
    /// Whether a panicked agent takes a random portal, and which.
    Bewilderment,
    /// The next motion of an agent steered by actions.
    Motion,
    /// The `Luck` value of a situation.
    Luck,
    /// The time that a situation's timer starts with.
    Timer,
    /// Where a wandering agent goes next, and how long it pauses.
    Stroll,
    /// Where the milestones of a roadmap lie.
    Milestone,
    /// A group member's first emotion.
    Emotion,
    /// Which of two dominant members loses emotion when they meet.
    Polarization,
    /// How long a group stays at each goal, drawn again for a new leader.
    Interest,
    /// The way that an agent walks out of another's body before it becomes solid again.
    Emergence,
    /// Whether an agent gives up a place that it cannot get to.
    GivingUp,
    /// The spots that a fleeing agent considers.
    Flight,
}

/// A scenario's seed, from which every random number of a world is drawn.
#[derive(Clone, Copy, Debug)]
pub(crate) struct RandomSource(pub u64);

impl RandomSource {
    /// The draws of one agent for one purpose in one tick.
    pub fn draws(self, tick: u32, agent: u32, purpose: Purpose) -> Random {
        self.keyed_draws(0, tick, agent, purpose)
    }

    /// Like [`draws`](Self::draws), for an agent that has several uses of one purpose in a tick.
    /// `key` tells the uses apart.
    pub fn keyed_draws(self, key: u64, tick: u32, agent: u32, purpose: Purpose) -> Random {
        Random::new(self.0 ^ mix(0, key), tick, agent, purpose as u32)
    }
}

/// A fixed number from 0 to 255 for each agent id, to vary behaviour between agents. Multiples of
/// the golden ratio fill the range evenly, whichever ids are alive.
#[inline]
pub(crate) fn id_byte(id: u32) -> i32 {
    (id.wrapping_mul(0x9E37_79B9) >> 24) as i32
}

/// Hashes one more `word` into `hash`. The result is one-to-one in each argument, so a change to a
/// single word always changes the hash.
#[inline]
pub(crate) fn mix(hash: u64, word: u64) -> u64 {
    (hash.rotate_left(27) ^ word).wrapping_mul(0x9E37_79B9_7F4A_7C15)
}
