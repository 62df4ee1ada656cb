//! The history of a match: every frame's messages, and every change of who plays. It only grows, and all who play
//! together have the same. It takes about 20 bytes a tick, besides the commands.

use serde::{Deserialize, Serialize};

use super::packet::{View, decode, digest, encode};
use crate::net::streams::Messages;

#[derive(Debug, Serialize, Deserialize)]
pub(super) enum Entry {
    Frame(Messages),
    View(View),
}

#[derive(Debug)]
pub(super) struct History {
    /// The position of the first entry that is kept. It is zero unless this peer began from a save.
    first: u64,
    bytes: Vec<u8>,
    /// For each position from `first` up to the end, its offset in `bytes` and the digest of all before it.
    marks: Vec<(usize, u64)>,
    /// The last view in it.
    pub view: View,
}

impl History {
    pub fn new(first: u64, digest: u64, view: View) -> Self {
        Self { first, bytes: Vec::new(), marks: vec![(0, digest)], view }
    }

    /// The position of the next entry.
    pub fn end(&self) -> u64 {
        self.first + self.marks.len() as u64 - 1
    }

    fn mark(&self, position: u64) -> Option<(usize, u64)> {
        self.marks.get(usize::try_from(position.checked_sub(self.first)?).ok()?).copied()
    }

    pub fn digest_at(&self, position: u64) -> Option<u64> {
        Some(self.mark(position)?.1)
    }

    pub fn bytes(&self, from: u64, to: u64) -> Option<&[u8]> {
        self.bytes.get(self.mark(from)?.0..self.mark(to)?.0)
    }

    pub fn get(&self, position: u64) -> Option<Entry> {
        decode(&mut self.bytes(position, position + 1)?)
    }

    /// The end of a stretch that starts at `from`, and has about `most` bytes if it does not get `to` its end.
    pub fn end_of_stretch(&self, from: u64, to: u64, most: usize) -> u64 {
        let limit = self.mark(from).map_or(0, |(offset, _)| offset + most);
        (self.first + self.marks.partition_point(|&(offset, _)| offset < limit) as u64)
            .min(to)
            .min(self.end())
    }

    pub fn push(&mut self, entry: &Entry) {
        let (bytes, before) = (encode(entry), self.marks[self.marks.len() - 1].1);
        self.bytes.extend(&bytes);
        self.marks.push((self.bytes.len(), digest(before, &bytes)));
        if let Entry::View(view) = entry {
            self.view = *view;
        }
    }
}
