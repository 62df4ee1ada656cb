//! Bytes: how scenarios, commands and saves are encoded, and the two version numbers.

pub(crate) mod codec;
mod extensible;
mod extensions;
mod layouts;
mod wire;

#[cfg(test)]
mod tests;

pub(crate) use extensible::Extensible;
pub(crate) use extensions::Extensions;

/// The version of the byte layout of scenarios, saves and logs.
pub const FORMAT_VERSION: u32 = 2;

/// The version of how a tick is computed. Peers can play together only if their versions are equal.
pub const RULES_VERSION: u32 = 2;
