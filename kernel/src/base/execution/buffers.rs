//! Buffers that are reused from tick to tick, so that a steady tick allocates nothing.

use alloc::vec::Vec;
use core::ops::{Deref, DerefMut};

/// Resizes a per-agent buffer to `length`. Its capacity grows by an eighth, not by doubling.
pub(crate) fn resize_buffer<T: Clone + Default>(buffer: &mut Vec<T>, length: usize) {
    make_room(buffer, length);
    buffer.resize(length, T::default());
}

/// Reserves capacity for `length` items. A buffer that has to grow does so by at least an eighth.
pub(crate) fn make_room<T>(buffer: &mut Vec<T>, length: usize) {
    if buffer.capacity() < length {
        buffer.reserve_exact(length.max(buffer.len() + buffer.len() / 8 + 16) - buffer.len());
    }
}

/// A buffer for each job of a phase. When there are fewer jobs than before, the spare buffers keep their
/// memory for later.
#[derive(Debug, Default)]
pub(crate) struct PerJob<T> {
    buffers: Vec<T>,
    len: usize,
}

impl<T: Default> PerJob<T> {
    /// Sets the number of jobs. Each buffer still holds what an earlier tick left in it.
    pub fn set_len(&mut self, len: usize) {
        if self.buffers.len() < len {
            self.buffers.resize_with(len, T::default);
        }
        self.len = len;
    }
}

impl<T> Deref for PerJob<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        &self.buffers[..self.len]
    }
}

impl<T> DerefMut for PerJob<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.buffers[..self.len]
    }
}
