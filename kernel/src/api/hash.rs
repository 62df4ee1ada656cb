//! The hash by which peers compare their states.

use core::fmt;

/// The BLAKE3 hash of a world's whole state and its scenario. It prints as 64 hexadecimal digits.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Hash(pub [u8; 32]);

impl Hash {
    /// The first eight bytes, read as big-endian, for netcode that sends a number.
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
