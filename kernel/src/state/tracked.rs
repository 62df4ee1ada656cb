//! Globals that cache their digests.

use alloc::vec::Vec;
use core::ops::{Deref, DerefMut};

use serde::Serialize;

use crate::format::codec;

/// A global that keeps its digest until it is borrowed mutably, so that a tick hashes
/// only what it may have changed.
#[derive(Debug, Default)]
pub(crate) struct Tracked<T> {
    value: T,
    digest: Option<[u8; 32]>,
}

impl<T> Tracked<T> {
    pub fn new(value: T) -> Self {
        Self { value, digest: None }
    }

    /// The digest, if it is up to date.
    pub fn known_digest(&self) -> Option<&[u8; 32]> {
        self.digest.as_ref()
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
