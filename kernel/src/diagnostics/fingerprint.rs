//! A few bytes a tick from which two peers' logs can tell what differs, with no state at hand.
//!
//! Each agent's row is hashed to a number h, and with x = id + 1 the sums of h, h·x and h·x² are
//! taken modulo a prime. These are Reed–Solomon syndromes. If one row differs by e, the sums differ
//! by e, e·x and e·x²: the second gives x, and the third confirms it. Several rows pass that test
//! once in 2³².

use alloc::vec::Vec;

use crate::state::{Agents, Words, mix};
use crate::{AgentId, World};

const PRIME: u64 = (1 << 32) - 5;

/// What a log keeps of a state besides its hash.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Fingerprint {
    /// For [`locate`].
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
    rows: [Vec<u64>; 3],
    /// The hashes of the columns that they were made from.
    digests: Vec<Option<[u8; 32]>>,
    fingerprint: Fingerprint,
}

fn tier_of(column: &str) -> usize {
    SLOW.iter().position(|tier| tier.contains(&column)).unwrap_or(SLOW.len())
}

/// Hashes the columns of one tier into the rows.
struct Tier<'a>(usize, &'a mut [u64]);

impl Words for Tier<'_> {
    #[inline]
    fn column(&mut self, name: &str, words: impl Iterator<Item = u64>) {
        if tier_of(name) == self.0 {
            self.1.iter_mut().zip(words).for_each(|(row, word)| *row = mix(*row, word));
        }
    }

    fn sparse_column(&mut self, name: &str, words: impl Iterator<Item = u64>) {
        if tier_of(name) == self.0 {
            let rows = self.1.iter_mut().zip(words).filter(|&(_, word)| word != 0);
            rows.for_each(|(row, word)| *row = mix(*row, word));
        }
    }
}

impl Fingerprinter {
    /// The fingerprint of a world between two ticks.
    pub fn take(&mut self, world: &World) -> &Fingerprint {
        let (agents, globals) = (&world.state.agents, &world.state.globals);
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
            agents.words(&mut Tier(tier, &mut rest[0]));
        }
        let mut sums = [0u128; 3];
        for (&row, &id) in self.rows[SLOW.len()].iter().zip(&*agents.id) {
            let (hash, x) =
                ((row ^ (row >> 32)).wrapping_mul(0xD6E8_FEB8_6659_FD93) >> 32, u64::from(id) + 1);
            sums[0] += u128::from(hash);
            sums[1] += u128::from(hash * x);
            sums[2] += u128::from(hash * x) * u128::from(x);
        }
        self.fingerprint.sums = sums.map(|sum| (sum % u128::from(PRIME)) as u32);
        let checksum = |digest: Option<&[u8; 32]>| {
            digest.and_then(|digest| digest.first_chunk().copied()).unwrap_or_default()
        };
        self.fingerprint.fields.clear();
        self.fingerprint
            .fields
            .extend(agents.known_digests().chain(globals.known_digests()).map(checksum));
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
