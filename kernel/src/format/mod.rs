//! Bytes: how scenarios, commands and saves are encoded, and the two version numbers.

pub(crate) mod codec;
mod extensible;
mod extensions;
mod layouts;
mod wire;

#[cfg(test)]
mod tests;

pub(crate) use extensions::Extensions;

/// The version of the byte layout of scenarios, saves and logs.
pub const FORMAT_VERSION: u32 = 1;

/// The version of how a tick is computed. Peers can play together only if their versions are equal.
pub const RULES_VERSION: u32 = 1;

/// Fails the build if extensions are declared while the format is still 1, which has none.
pub(crate) const fn assert_extensible(extensions: usize) {
    assert!(
        cfg!(test) || extensions == 0 || FORMAT_VERSION > 1,
        "extensions need format version 2"
    );
}
