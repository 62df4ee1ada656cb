//! The digest phase: from the state to the tick's hash.

use alloc::vec::Vec;

use crate::api::Hash;
use crate::base::execution::Workers;
use crate::state::{ColumnHasher, Setup, State};

/// The hash of the rules version, the scenario's hash, the tick, and each field's hash in turn.
pub(crate) fn digest(
    rules_version: u32,
    setup: &Setup,
    state: &mut State,
    workers: &Workers,
    scratch: &mut Vec<ColumnHasher>,
) -> Hash {
    state.refresh_digests(workers, scratch);
    let mut hasher = blake3::Hasher::new();
    hasher
        .update(&rules_version.to_le_bytes())
        .update(&setup.digest)
        .update(&state.tick.to_le_bytes());
    state.hash_into(&mut hasher);
    Hash(hasher.finalize().into())
}
