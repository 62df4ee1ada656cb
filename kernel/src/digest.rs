//! The digest phase: from the state to the tick's hash.

use alloc::vec::Vec;
use core::fmt;

use crate::RULES_VERSION;
use crate::execution::Workers;
use crate::setup::Setup;
use crate::state::State;

/// The BLAKE3 hash of a world's whole state and its scenario. It prints as 64 hexadecimal digits.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Hash(pub [u8; 32]);

impl Hash {
    /// The first eight bytes, for netcode that sends a number.
    pub fn short(self) -> u64 {
        self.0[..8].iter().fold(0, |short, &byte| (short << 8) | u64::from(byte))
    }
}

impl fmt::Display for Hash {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&blake3::Hash::from(self.0).to_hex())
    }
}

impl fmt::Debug for Hash {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// The hash of the rules version, the scenario's hash, the tick, and each field's hash in turn.
pub(crate) fn digest(
    setup: &Setup,
    state: &mut State,
    workers: &Workers,
    scratch: &mut Vec<Vec<u8>>,
) -> Hash {
    state.refresh_digests(workers, scratch);
    let mut hasher = blake3::Hasher::new();
    hasher
        .update(&RULES_VERSION.to_le_bytes())
        .update(&setup.digest)
        .update(&state.tick.to_le_bytes());
    for digest in state.known_digests().flatten() {
        hasher.update(digest);
    }
    Hash(hasher.finalize().into())
}
