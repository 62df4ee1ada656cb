use std::io::{self, Write};

use super::take;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Header = 1,
    Ticks,
    Keyframe,
    End,
}

/// The head of a block. It has a checksum of its own, so that a damaged length is never taken for
/// a log that was cut short.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Block {
    pub kind: Kind,
    /// The first tick that it is about.
    pub tick: u32,
    pub length: u32,
    /// Of its first byte in the log.
    pub offset: u64,
}

impl Block {
    pub const HEAD: usize = 13;
    pub const TAIL: usize = 8;
    /// The bytes of a payload, and of a keyframe unpacked.
    pub const MOST: u32 = 512 << 20;

    /// Writes a whole block at once, and flushes it.
    pub fn write(writer: &mut impl Write, kind: Kind, tick: u32, payload: &[u8]) -> io::Result<()> {
        let length = fitting(payload)?;
        let mut bytes = Vec::with_capacity(Self::HEAD + payload.len() + Self::TAIL);
        bytes.push(kind as u8);
        bytes.extend([tick, length].map(u32::to_le_bytes).as_flattened());
        bytes.extend(checksum::<4>(&bytes));
        bytes.extend(payload);
        bytes.extend(checksum::<{ Self::TAIL }>(&bytes));
        writer.write_all(&bytes)?;
        writer.flush()
    }

    pub fn from_head(head: &[u8; Self::HEAD], offset: u64) -> Option<Self> {
        let bytes = &mut &head[..];
        let ([kind], tick, length, check) =
            (take(bytes)?, take(bytes)?, take(bytes)?, take::<4>(bytes)?);
        let kind = [Kind::Header, Kind::Ticks, Kind::Keyframe, Kind::End]
            .into_iter()
            .find(|&known| known as u8 == kind)?;
        (check == checksum(&head[..9])).then_some(Self {
            kind,
            tick: u32::from_le_bytes(tick),
            length: u32::from_le_bytes(length),
            offset,
        })
    }

    /// The payload of a block's bytes, if they are as they were written.
    pub fn payload(bytes: &[u8]) -> Option<&[u8]> {
        let (body, check) = bytes.split_last_chunk::<{ Self::TAIL }>()?;
        (*check == checksum(body)).then(|| body.get(Self::HEAD..))?
    }

    /// The offset of the next block.
    pub fn end(self) -> u64 {
        self.offset + (Self::HEAD + Self::TAIL) as u64 + u64::from(self.length)
    }
}

/// The length of what a block is to hold, packed or not.
pub(super) fn fitting(bytes: &[u8]) -> io::Result<u32> {
    let length = u32::try_from(bytes.len()).ok().filter(|&length| length <= Block::MOST);
    length.ok_or_else(|| io::Error::other("a block of the log would be larger than 512 MB"))
}

fn checksum<const N: usize>(bytes: &[u8]) -> [u8; N] {
    let hash = blake3::hash(bytes);
    std::array::from_fn(|index| hash.as_bytes()[index])
}
