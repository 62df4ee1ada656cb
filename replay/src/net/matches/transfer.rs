//! Fetching something that may be longer than a datagram. The receiver asks for the parts that it lacks, so the
//! sender keeps no record of who wants what.

use std::collections::BTreeMap;

use lockstride::PlayerId;

use super::packet::{Item, PART, Packet};

/// The most parts that are asked for in one tick.
pub(super) const PARTS_AT_ONCE: usize = 16;
/// The most bytes of one item.
pub(super) const MOST_BYTES: usize = 1 << 28;

/// The answer to a request for some parts of `item`, which is `whole`.
pub(super) fn parts_of<'a>(
    item: Item,
    whole: &'a [u8],
    indices: &'a [u32],
) -> impl Iterator<Item = Packet> + 'a {
    indices.iter().take(PARTS_AT_ONCE).filter_map(move |&index| {
        let bytes = whole.chunks(PART).nth(index as usize)?.to_vec();
        Some(Packet::Part { item, length: whole.len() as u32, index, bytes })
    })
}

#[derive(Debug)]
pub(super) struct Download {
    pub source: PlayerId,
    pub item: Item,
    /// For each part that is missing, when it was last asked for.
    missing: BTreeMap<u32, Option<u32>>,
    parts: BTreeMap<u32, Vec<u8>>,
}

impl Download {
    /// `None` if the item is too long.
    pub fn new(source: PlayerId, item: Item, length: u32) -> Option<Self> {
        let missing = (0..length.div_ceil(PART as u32)).map(|index| (index, None));
        (length as usize <= MOST_BYTES).then(|| Self {
            source,
            item,
            missing: missing.collect(),
            parts: BTreeMap::new(),
        })
    }

    /// Keeps a part. Returns the whole item, once it is there.
    pub fn add(&mut self, index: u32, bytes: Vec<u8>) -> Option<Vec<u8>> {
        self.missing.remove(&index)?;
        self.parts.insert(index, bytes);
        self.missing
            .is_empty()
            .then(|| std::mem::take(&mut self.parts).into_values().flatten().collect())
    }

    /// Asks for parts that have not been asked for within the last `patience` ticks.
    pub fn request(&mut self, now: u32, patience: u32) -> Packet {
        let due = self
            .missing
            .iter_mut()
            .filter(|(_, asked)| asked.is_none_or(|then| now - then > patience));
        let indices = due.take(PARTS_AT_ONCE).map(|(&index, asked)| {
            *asked = Some(now);
            index
        });
        Packet::Request(self.item, indices.collect())
    }
}
