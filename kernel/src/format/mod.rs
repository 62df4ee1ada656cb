//! Bytes: how scenarios, commands and saves are encoded, and the two version numbers.

pub(crate) mod codec;
mod wire;

/// The version of the byte layout of scenarios, saves and logs.
pub const FORMAT_VERSION: u32 = 1;

/// The version of how a tick is computed. Peers can play together only if their versions are equal.
pub const RULES_VERSION: u32 = 1;
