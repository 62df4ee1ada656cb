//! Parts of the state that cache their digests.

use alloc::vec::Vec;
use core::ops::{Deref, DerefMut};

use serde::Serialize;

use super::value::ColumnValue;
use crate::format::codec;

/// A part of the state that keeps its digest until it is borrowed mutably, so that a tick hashes
/// only what it may have changed.
#[derive(Debug, Default)]
pub(crate) struct Tracked<T> {
    value: T,
    digest: Option<[u8; 32]>,
}

/// One value for each agent, by rising id.
pub(crate) type Column<T> = Tracked<Vec<T>>;

impl<T> Tracked<T> {
    pub fn new(value: T) -> Self {
        Self { value, digest: None }
    }

    /// The digest, if it is up to date.
    pub fn known_digest(&self) -> Option<&[u8; 32]> {
        self.digest.as_ref()
    }
}

/// A part of the state whose digest, the BLAKE3 hash of its bytes, can be brought up to date.
pub(super) trait Digestible: Send {
    fn is_stale(&self) -> bool;
    fn refresh(&mut self, scratch: &mut Vec<u8>);
}

/// Rows hashed in one go: enough for BLAKE3's full speed, and few enough to stay in the CPU cache.
const ROWS_AT_ONCE: usize = 16_384;

impl<T: ColumnValue + Send> Digestible for Column<T> {
    fn is_stale(&self) -> bool {
        self.digest.is_none()
    }

    fn refresh(&mut self, scratch: &mut Vec<u8>) {
        // In one call, BLAKE3 takes more of a short input side by side.
        if self.value.len() <= ROWS_AT_ONCE {
            return self.digest = Some(blake3::hash(T::hashed(&self.value, scratch)).into());
        }
        let mut hasher = blake3::Hasher::new();
        for values in self.value.chunks(ROWS_AT_ONCE) {
            hasher.update(T::hashed(values, scratch));
        }
        self.digest = Some(hasher.finalize().into());
    }
}

impl<T: Default + PartialEq> Tracked<T> {
    pub fn is_default(&self) -> bool {
        self.value == T::default()
    }
}

/// How a global is hashed, unless its type has a method of this name of its own.
pub(super) trait Hashed: Serialize {
    fn write_hashed(&self, bytes: &mut Vec<u8>) {
        codec::encode(self, bytes);
    }
}

impl<T: Serialize> Hashed for T {}

impl<T: Serialize> Tracked<T> {
    /// Brings the digest of a global up to date, by hashing its serde encoding.
    pub fn refresh_encoded(&mut self, scratch: &mut Vec<u8>) {
        self.refresh_with(scratch, T::write_hashed);
    }

    /// Brings the digest of a global up to date, by hashing what `write` appends.
    pub(super) fn refresh_with(&mut self, scratch: &mut Vec<u8>, write: fn(&T, &mut Vec<u8>)) {
        self.digest.get_or_insert_with(|| {
            scratch.clear();
            write(&self.value, scratch);
            blake3::hash(scratch).into()
        });
    }
}

impl<T: PartialEq> Column<T> {
    /// Writes one value. If it is the one already there, the digest is kept.
    #[inline]
    pub fn set(&mut self, row: usize, value: T) {
        if self.value[row] != value {
            self[row] = value;
        }
    }
}

impl<T: Clone> Clone for Tracked<T> {
    fn clone(&self) -> Self {
        Self { value: self.value.clone(), digest: self.digest }
    }

    fn clone_from(&mut self, source: &Self) {
        if self.digest.is_none() || self.digest != source.digest {
            self.value.clone_from(&source.value);
            self.digest = source.digest;
        }
    }
}

impl<T> Deref for Tracked<T> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        &self.value
    }
}

impl<T> DerefMut for Tracked<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut T {
        self.digest = None;
        &mut self.value
    }
}
