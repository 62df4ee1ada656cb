//! Bytes: how scenarios, commands and saves are encoded, and the two version numbers.

pub(crate) mod codec;
mod wire;

/// How scenarios, saves and logs are laid out as bytes.
pub const FORMAT_VERSION: u32 = 1;

/// How a tick is computed. Peers can play together only if theirs are equal.
pub const RULES_VERSION: u32 = 1;
