//! The record of one tick: its commands, its hash and its fingerprint.
//!
//! Only the fields that changed in the tick get a checksum. They share a fixed room, so each is as
//! wide as their number allows.

use lockstride::diagnostics::Fingerprint;
use lockstride::{Command, Hash, limits};

use super::{put_sized, take, take_sized};

/// For the map of changed fields and their checksums. With the hash, the sums, the commands' length
/// and a share of the block's frame, any tick but the first then takes at most 96 bytes.
const ROOM: usize = 48;

/// The first bytes of a field's hash.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Checksum {
    bytes: [u8; 4],
    width: usize,
}

impl Checksum {
    pub fn whole(bytes: [u8; 4]) -> Self {
        Self { bytes, width: 4 }
    }

    pub fn differs_from(self, other: Self) -> bool {
        let width = self.width.min(other.width);
        self.bytes[..width] != other.bytes[..width]
    }
}

fn width(fields: usize, changed: usize) -> usize {
    (ROOM.saturating_sub(fields.div_ceil(8)) / changed.max(1)).clamp(1, 4)
}

#[derive(Debug, Default)]
pub(crate) struct TickWriter {
    pub bytes: Vec<u8>,
    previous: Vec<[u8; 4]>,
    encoded: Vec<u8>,
}

impl TickWriter {
    pub fn push(&mut self, commands: &[Command], hash: Hash, fingerprint: &Fingerprint) {
        self.encoded.clear();
        if !commands.is_empty() {
            // In the order of applying, so that peers' logs are equal whatever the network did.
            let mut commands = commands.to_vec();
            commands.sort_by_key(|command| (command.player, command.sequence));
            // Those beyond the limit were refused.
            commands.truncate(limits::COMMANDS as usize);
            Command::encode(&commands, &mut self.encoded);
        }
        put_sized(&mut self.bytes, &self.encoded);
        self.bytes.extend(hash.0);
        self.bytes.extend(fingerprint.sums.map(u32::to_le_bytes).as_flattened());

        let (fields, map) = (&fingerprint.fields, self.bytes.len());
        let changed =
            || (0..fields.len()).filter(|&field| self.previous.get(field) != Some(&fields[field]));
        let width = width(fields.len(), changed().count());
        self.bytes.resize(map + fields.len().div_ceil(8), 0);
        for field in changed() {
            self.bytes[map + field / 8] |= 1 << (field % 8);
            self.bytes.extend(&fields[field][..width]);
        }
        self.previous.clone_from(fields);
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Record {
    pub tick: u32,
    pub commands: Vec<Command>,
    pub hash: Hash,
    pub sums: [u32; 3],
    /// As of this tick. One that has not been seen since reading began differs from none.
    pub fields: Vec<Checksum>,
}

impl Record {
    pub fn new(fields: usize) -> Self {
        Self {
            tick: 0,
            commands: Vec::new(),
            hash: Hash([0; 32]),
            sums: [0; 3],
            fields: vec![Checksum::default(); fields],
        }
    }

    /// Becomes the record at the front of `bytes`.
    pub fn read(&mut self, bytes: &mut &[u8]) -> Option<()> {
        let commands = take_sized(bytes)?;
        self.commands =
            if commands.is_empty() { Vec::new() } else { Command::decode(commands).ok()? };
        self.hash = Hash(take(bytes)?);
        self.sums = [take(bytes)?, take(bytes)?, take(bytes)?].map(u32::from_le_bytes);
        let map = bytes.split_off(..self.fields.len().div_ceil(8))?;
        let width =
            width(self.fields.len(), map.iter().map(|byte| byte.count_ones() as usize).sum());
        for (_, checksum) in self
            .fields
            .iter_mut()
            .enumerate()
            .filter(|(field, _)| map[field / 8] & (1 << (field % 8)) != 0)
        {
            checksum.bytes[..width].copy_from_slice(bytes.split_off(..width)?);
            checksum.width = width;
        }
        Some(())
    }
}
