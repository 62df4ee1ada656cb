//! A column of the state, which notes the rows that are written, so that a tick hashes little else.

use alloc::vec::Vec;
use core::ops::{Deref, DerefMut, Index, IndexMut, Range};
use core::slice::SliceIndex;

use super::value::ColumnValue;
use crate::base::hashing::{CHUNK, Node};

/// Writes are noted for blocks of this many rows.
const BLOCK: usize = 32;

/// One value for each agent, by rising id. Its digest is the BLAKE3 hash of its bytes.
///
/// A write by index spoils only the chunks that hold that row. Any other mutable borrow spoils them all.
#[derive(Debug)]
pub(crate) struct Column<T> {
    values: Vec<T>,
    digest: Option<[u8; 32]>,
    /// The node of each chunk, as it was last hashed.
    leaves: Vec<Node>,
    /// For each block, whether it has been written since. Empty if no leaf is known.
    written: Vec<bool>,
}

impl<T> Column<T> {
    pub fn new(values: Vec<T>) -> Self {
        Self { values, digest: None, leaves: Vec::new(), written: Vec::new() }
    }

    /// The digest, if it is up to date.
    pub fn known_digest(&self) -> Option<&[u8; 32]> {
        self.digest.as_ref()
    }
}

impl<T: PartialEq> Column<T> {
    /// Writes one value. If it is the one already there, the digest is kept.
    #[inline]
    pub fn set(&mut self, row: usize, value: T) {
        if self.values[row] != value {
            self[row] = value;
        }
    }
}

/// What [`ColumnHasher`](super::digests::ColumnHasher) needs of a column of any type.
pub(super) trait Digestible: Send {
    fn is_stale(&self) -> bool;
    /// The length of the hashed bytes, if it does not depend on the values.
    fn fixed_length(&self) -> Option<usize>;
    /// The hashed bytes in `range`, which needs a fixed length, or all of them.
    fn bytes<'a>(&'a self, range: Option<Range<usize>>, scratch: &'a mut Vec<u8>) -> &'a [u8];
    /// Whether the leaf of the chunk with this `index` is out of date.
    fn is_spoilt(&self, index: usize) -> bool;
    fn leaves(&mut self) -> &mut Vec<Node>;
    /// Sets the digest. If the column `has_leaves`, they are up to date too.
    fn set_digest(&mut self, digest: [u8; 32], has_leaves: bool);
}

impl<T: ColumnValue + Send> Digestible for Column<T> {
    fn is_stale(&self) -> bool {
        self.digest.is_none()
    }

    fn fixed_length(&self) -> Option<usize> {
        T::HASHED_BYTES.map(|width| width * self.values.len())
    }

    fn bytes<'a>(&'a self, range: Option<Range<usize>>, scratch: &'a mut Vec<u8>) -> &'a [u8] {
        let Some((range, width)) = range.zip(T::HASHED_BYTES) else {
            return T::hashed(&self.values, scratch);
        };
        let rows = range.start / width..range.end.div_ceil(width);
        &T::hashed(&self.values[rows], scratch)[range.start % width..][..range.len()]
    }

    fn is_spoilt(&self, index: usize) -> bool {
        let Some(width) = T::HASHED_BYTES.filter(|_| !self.written.is_empty()) else { return true };
        let [first, last] =
            [index * CHUNK, (index + 1) * CHUNK - 1].map(|byte| byte / (width * BLOCK));
        self.written[first..=last.min(self.written.len() - 1)].iter().any(|&is_written| is_written)
    }

    fn leaves(&mut self) -> &mut Vec<Node> {
        &mut self.leaves
    }

    fn set_digest(&mut self, digest: [u8; 32], has_leaves: bool) {
        self.digest = Some(digest);
        self.written.clear();
        self.written.resize(if has_leaves { self.values.len().div_ceil(BLOCK) } else { 0 }, false);
    }
}

impl<T> Default for Column<T> {
    fn default() -> Self {
        Self::new(Vec::new())
    }
}

/// A copy has no leaves. Most copies are saves, which are never stepped.
impl<T: Clone> Clone for Column<T> {
    fn clone(&self) -> Self {
        Self { digest: self.digest, ..Self::new(self.values.clone()) }
    }

    fn clone_from(&mut self, source: &Self) {
        if self.digest.is_none() || self.digest != source.digest {
            self.deref_mut().clone_from(&source.values);
            self.digest = source.digest;
        }
    }
}

impl<T> Deref for Column<T> {
    type Target = Vec<T>;

    #[inline]
    fn deref(&self) -> &Vec<T> {
        &self.values
    }
}

impl<T> DerefMut for Column<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut Vec<T> {
        self.digest = None;
        self.written.clear();
        &mut self.values
    }
}

impl<T, I: SliceIndex<[T]>> Index<I> for Column<T> {
    type Output = I::Output;

    #[inline]
    fn index(&self, index: I) -> &I::Output {
        &self.values[index]
    }
}

impl<T> IndexMut<usize> for Column<T> {
    #[inline]
    fn index_mut(&mut self, row: usize) -> &mut T {
        self.digest = None;
        if let Some(is_written) = self.written.get_mut(row / BLOCK) {
            *is_written = true;
        }
        &mut self.values[row]
    }
}
