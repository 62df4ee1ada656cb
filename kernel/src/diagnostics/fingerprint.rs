//! A few bytes a tick from which two peers' logs can tell what differs, with no state at hand.
//!
//! Each agent's row is hashed to a number h, and with x = id + 1 the sums of h, h·x and h·x² are
//! taken modulo a prime. These are Reed–Solomon syndromes. If one row differs by e, the sums differ
//! by e, e·x and e·x²: the second gives x, and the third confirms it. Several rows pass that test
//! once in 2³².

use alloc::vec::Vec;

use crate::api::AgentId;
use crate::base::execution::auto_vectorized;
use crate::base::randomness::mix;
use crate::state::{Agents, ColumnVisitor};
use crate::world::World;

const PRIME: u64 = (1 << 32) - 5;

/// What a log keeps of a state besides its hash.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Fingerprint {
    /// The three sums over all agents, from which [`locate`] finds the one that differs.
    pub sums: [u32; 3],
    /// A checksum for each of the [`field_names`](super::field_names).
    pub fields: Vec<[u8; 4]>,
}

/// The columns that seldom change, in two tiers. They are hashed into the rows first, so that the
/// result can be kept until one of them does change. The rest are the third tier.
const SLOW: [&[&str]; 2] = [
    &["id", "tag", "profile", "radius", "speed", "grace"],
    &["order", "goal", "waypoint", "route", "mind", "roles", "errand", "member", "met", "band"],
];

/// Takes fingerprints, reusing its memory and what has not changed.
#[derive(Debug, Default)]
pub struct Fingerprinter {
    /// Each agent's row, hashed up to the end of each tier.
    rows: [Vec<u32>; 3],
    /// The hash of each column when `rows` was last brought up to date.
    digests: Vec<Option<[u8; 32]>>,
    fingerprint: Fingerprint,
}

#[inline(always)]
fn tier_of(column: &str) -> usize {
    SLOW.iter().position(|tier| tier.contains(&column)).unwrap_or(SLOW.len())
}

/// Adds the columns of one tier to the rows, each half of a word times an odd number of its own. So a change
/// in one half always shows, and the loops run in vectors.
struct Tier<'a> {
    number: usize,
    rows: &'a mut [u32],
    factors: u64,
}

impl ColumnVisitor for Tier<'_> {
    #[inline(always)]
    fn column(&mut self, name: &str, words: impl Iterator<Item = u64>) {
        self.factors = mix(self.factors, 1);
        let (low, high) = (self.factors as u32 | 1, (self.factors >> 32) as u32 | 1);
        if tier_of(name) == self.number {
            for (row, word) in self.rows.iter_mut().zip(words) {
                *row = row
                    .wrapping_add((word as u32).wrapping_mul(low))
                    .wrapping_add(((word >> 32) as u32).wrapping_mul(high));
            }
        }
    }
}

impl Fingerprinter {
    /// The fingerprint of a world between two ticks.
    pub fn take(&mut self, world: &World) -> &Fingerprint {
        let agents = &world.state.agents;
        self.digests.resize(Agents::NAMES.len(), None);
        let mut first_changed = self.rows.len();
        for ((name, now), before) in
            Agents::NAMES.iter().zip(agents.known_digests()).zip(&mut self.digests)
        {
            if now.is_none() || now != before.as_ref() {
                (first_changed, *before) = (first_changed.min(tier_of(name)), now.copied());
            }
        }
        for tier in first_changed..self.rows.len() {
            let (earlier, rest) = self.rows.split_at_mut(tier);
            rest[0].clear();
            rest[0].extend_from_slice(earlier.last().map_or(&[], Vec::as_slice));
            rest[0].resize(agents.len(), 0);
            let tier = &mut Tier { number: tier, rows: &mut rest[0], factors: 0 };
            auto_vectorized!(world.workers, agents.words(tier));
        }
        let mut sums = [0u128; 3];
        for (&row, &id) in self.rows[SLOW.len()].iter().zip(&*agents.id) {
            let (hash, x) =
                (u64::from((row ^ (row >> 16)).wrapping_mul(0x6659_FD93)), u64::from(id) + 1);
            sums[0] += u128::from(hash);
            sums[1] += u128::from(hash * x);
            sums[2] += u128::from(hash * x) * u128::from(x);
        }
        self.fingerprint.sums = sums.map(|sum| (sum % u128::from(PRIME)) as u32);
        let checksum = |digest: Option<&[u8; 32]>| {
            digest.and_then(|digest| digest.first_chunk().copied()).unwrap_or_default()
        };
        self.fingerprint.fields.clear();
        self.fingerprint.fields.extend(world.state.known_digests().map(checksum));
        &self.fingerprint
    }
}

/// The agent in which two states differ, given their [sums](Fingerprint::sums), if it is exactly one.
pub fn locate(one: [u32; 3], other: [u32; 3]) -> Option<AgentId> {
    let [error, first, second] =
        [0, 1, 2].map(|k| (u64::from(one[k]) + 2 * PRIME - u64::from(other[k])) % PRIME);
    // By Fermat, the inverse is the power PRIME − 2.
    let square_and_multiply = |power: u64, bit: u32| {
        power * power % PRIME * if ((PRIME - 2) >> bit) & 1 == 1 { error } else { 1 } % PRIME
    };
    let x = first * (0..32).rev().fold(1, square_and_multiply) % PRIME;
    (x != 0 && first * x % PRIME == second).then(|| AgentId(x as u32 - 1))
}
