//! The bytes of a log. `docs/formats.md` describes them.

mod block;
mod header;
mod ticks;

pub(crate) use block::{Block, Kind};
pub(crate) use header::Header;
pub(crate) use ticks::{Checksum, Record, TickWriter};

use lockstride::World;

pub(crate) const MAGIC: &[u8; 8] = b"LKSTRLOG";

/// A keyframe is a save, compressed by LZ4, behind its length.
pub(crate) fn pack_keyframe(world: &World) -> std::io::Result<Vec<u8>> {
    let save = world.save();
    block::fitting(&save).map(|_| lz4_flex::compress_prepend_size(&save))
}

pub(crate) fn unpack_keyframe(payload: &[u8]) -> Option<Vec<u8>> {
    let (length, packed) = payload.split_first_chunk()?;
    let length = u32::from_le_bytes(*length) as usize;
    // LZ4 cannot shrink by more, so a greater claim gets no memory.
    (length / 256 <= packed.len() && length <= Block::MOST as usize)
        .then(|| lz4_flex::decompress(packed, length).ok())?
}

pub(crate) fn take<const N: usize>(bytes: &mut &[u8]) -> Option<[u8; N]> {
    bytes.split_off(..N)?.try_into().ok()
}

/// Appends `part` behind its length, seven bits to a byte.
fn put_sized(bytes: &mut Vec<u8>, part: &[u8]) {
    let mut length = part.len();
    while length >= 0x80 {
        bytes.push(length as u8 | 0x80);
        length >>= 7;
    }
    bytes.push(length as u8);
    bytes.extend(part);
}

fn take_sized<'a>(bytes: &mut &'a [u8]) -> Option<&'a [u8]> {
    let mut length = 0u64;
    for shift in (0..35).step_by(7) {
        let [byte] = take(bytes)?;
        length |= u64::from(byte & 0x7F) << shift;
        if byte < 0x80 {
            return bytes.split_off(..usize::try_from(length).ok()?);
        }
    }
    None
}
