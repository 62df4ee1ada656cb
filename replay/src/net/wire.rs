//! Each player has a stream of messages, which ggrs carries in pieces of one size.

use std::collections::VecDeque;

use lockstride::{Command, FORMAT_VERSION, Hash, RULES_VERSION, World, limits};
use serde::{Deserialize, Serialize};

use super::id_sets;

/// ggrs sends every unacknowledged input in one packet, and its own socket reads at most 4,096 bytes.
pub(super) const INPUT: usize = 128;
/// Of one message, packed or not.
pub(super) const MOST_BYTES: usize = 1 << 24;
/// A kind and a length.
const HEAD: usize = 4;

/// One frame of one player's stream: a length, and up to 127 bytes. The default is empty, and is
/// what ggrs predicts, so no command is ever repeated.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Input([[u8; 32]; INPUT / 32]);

impl Input {
    pub(super) fn take_from(stream: &mut VecDeque<u8>) -> Self {
        let (mut input, length) = (Self::default(), stream.len().min(INPUT - 1));
        let bytes = [length as u8].into_iter().chain(stream.drain(..length));
        input.0.as_flattened_mut().iter_mut().zip(bytes).for_each(|(slot, byte)| *slot = byte);
        input
    }

    pub(super) fn bytes(&self) -> &[u8] {
        let bytes = self.0.as_flattened();
        &bytes[1..INPUT.min(1 + usize::from(bytes[0]))]
    }
}

/// What a peer starts from. Every release sends it first, and lays it out alike.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Greeting {
    pub versions: [u32; 2],
    pub scenario: [u8; 32],
    pub tick: u32,
    pub hash: Hash,
}

impl Greeting {
    pub fn of(world: &World) -> Self {
        Self {
            versions: [RULES_VERSION, FORMAT_VERSION],
            scenario: blake3::hash(&world.scenario().to_bytes()).into(),
            tick: world.tick(),
            hash: world.hash(),
        }
    }
}

#[derive(Debug)]
pub(super) enum Message {
    Greeting(Greeting),
    Commands(Vec<Command>),
    /// A confirmed tick, and a digest of the hashes of all ticks up to it.
    Report(u32, Hash),
    Garbled,
}

/// Turns ids into their differences, which are small and alike, or back.
fn relate(commands: &mut [Command], back: bool) {
    for command in commands {
        let mut before = 0;
        for id in command.action.agents_mut() {
            let own = if back { id.0.wrapping_add(before) } else { id.0 };
            (id.0, before) = (if back { own } else { own.wrapping_sub(before) }, own);
        }
    }
}

impl Message {
    /// Returns whether it is small enough to send.
    pub fn write(self, stream: &mut VecDeque<u8>) -> bool {
        let (kind, body) = match self {
            Self::Greeting(Greeting { versions, scenario, tick, hash }) => (
                0,
                [
                    versions.map(u32::to_le_bytes).as_flattened(),
                    &scenario,
                    &tick.to_le_bytes(),
                    &hash.0,
                ]
                .concat(),
            ),
            Self::Report(tick, hash) => (1, [&tick.to_le_bytes()[..], &hash.0].concat()),
            Self::Commands(mut commands) => {
                let Some(encoded) = encode_commands(&mut commands) else { return false };
                encoded
            }
            Self::Garbled => return false,
        };
        stream.extend((((body.len() as u32) << 8) | kind).to_le_bytes().into_iter().chain(body));
        true
    }

    /// Decodes what [`take_message`] took.
    pub fn parse(message: &[u8]) -> Self {
        let parts = message.split_first_chunk::<HEAD>();
        parts.and_then(|(head, body)| Self::parse_body(head[0], body)).unwrap_or(Self::Garbled)
    }

    fn parse_body(kind: u8, mut body: &[u8]) -> Option<Self> {
        use crate::format::take;
        let commands = |plain: &[u8]| {
            let mut commands = Command::decode(plain).ok()?;
            relate(&mut commands, true);
            Some(Self::Commands(commands))
        };
        let body = &mut body;
        match kind {
            0 => Some(Self::Greeting(Greeting {
                versions: [take(body)?, take(body)?].map(u32::from_le_bytes),
                scenario: take(body)?,
                tick: u32::from_le_bytes(take(body)?),
                hash: Hash(take(body)?),
            })),
            1 => Some(Self::Report(u32::from_le_bytes(take(body)?), Hash(take(body)?))),
            2 => commands(body),
            3 => commands(&unpack(body, MOST_BYTES)?),
            4 => {
                let length = u32::from_le_bytes(take(body)?) as usize;
                let packed = body.split_off(..length)?;
                let mut commands = Command::decode(&unpack(packed, MOST_BYTES)?).ok()?;
                id_sets::put_back(&mut commands, body)?;
                Some(Self::Commands(commands))
            }
            _ => None,
        }
    }
}

/// Takes the bytes of the first message off `stream`, if all of them are there.
pub(super) fn take_message<'a>(stream: &mut &'a [u8]) -> Option<&'a [u8]> {
    let head = u32::from_le_bytes(*stream.first_chunk::<HEAD>()?);
    stream.split_off(..HEAD + (head >> 8) as usize)
}

/// Undoes `lz4_flex::compress_prepend_size`, unless the result would have `most` bytes or more.
pub(super) fn unpack(mut packed: &[u8], most: usize) -> Option<Vec<u8>> {
    let size = u32::from_le_bytes(crate::format::take(&mut packed)?) as usize;
    // LZ4 cannot expand by more than 255 times.
    (size < most.min(packed.len().saturating_mul(255)))
        .then(|| lz4_flex::decompress(packed, size).ok())?
}

/// The kind and the body of the shortest message for `commands`; `None` if they are too large.
fn encode_commands(commands: &mut [Command]) -> Option<(u32, Vec<u8>)> {
    let encode = |commands: &[Command]| {
        let mut plain = Vec::new();
        Command::encode(commands, &mut plain);
        plain
    };
    // The kernel takes a command's agents as a set, and a sorted one is much shorter to send.
    let lists = commands.iter_mut().map(|command| command.action.agents_mut());
    lists.filter(|ids| ids.len() >= id_sets::LEAST).for_each(<[_]>::sort_unstable);
    let mut without_sets = commands.to_vec();
    let sets = id_sets::take_out(&mut without_sets);
    relate(commands, false);
    let plain = encode(commands);
    if plain.len() >= MOST_BYTES || commands.len() > limits::COMMANDS as usize {
        return None;
    }
    let rest = lz4_flex::compress_prepend_size(&encode(&without_sets));
    let with_sets = [&(rest.len() as u32).to_le_bytes()[..], &rest, &sets].concat();
    let packed = lz4_flex::compress_prepend_size(&plain);
    [(2, plain), (3, packed), (4, with_sets)].into_iter().min_by_key(|(_, body)| body.len())
}
