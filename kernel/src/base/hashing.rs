//! BLAKE3 for many inputs at once, after O'Connor, Aumasson, Neves and Wilcox-O'Hearn, *BLAKE3: One Function, Fast
//! Everywhere*.
//!
//! BLAKE3 cuts an input into *chunks* of 1 kB. Each gives a [`Node`], and pairs of nodes give the next level of a
//! binary tree, whose root is the hash. The `blake3` crate fills SIMD lanes with consecutive chunks of one input, so it
//! is slow on short inputs and on scattered chunks. Here each lane takes any chunk of any input.

use alloc::vec::Vec;

use fearless_simd::{Level, Simd};

use super::lanes::vector::Vector;
use super::lanes::{Arithmetic, Compare, LANE_INDICES, Lanes};

/// The bytes in a chunk.
pub(crate) const CHUNK: usize = 1024;
/// The bytes in a block, which one compression takes.
const BLOCK: usize = 64;
/// The messages that are queued before any is hashed: the lanes of the widest register.
const QUEUED: usize = 16;
/// The 16-byte records from one queued message to the next.
const STRIDE: usize = CHUNK / 16;

/// A chaining value, as little-endian words. Those of a root are the hash.
pub(crate) type Node = [i32; 8];

const IV: [u32; 8] = [
    0x6A09_E667,
    0xBB67_AE85,
    0x3C6E_F372,
    0xA54F_F53A,
    0x510E_527F,
    0x9B05_688C,
    0x1F83_D9AB,
    0x5BE0_CD19,
];
const CHUNK_START: i32 = 1;
const CHUNK_END: i32 = 2;
const PARENT: i32 = 4;
const ROOT: i32 = 8;

/// Turns chunks and pairs of nodes into nodes, in the order in which they are pushed. It needs SIMD lanes, and a
/// little-endian machine.
#[derive(Debug, Default)]
pub(crate) struct NodeHasher {
    /// Room for [`QUEUED`] chunks. Each message is padded with zeros to a whole block.
    messages: Vec<[i32; 4]>,
    headers: Headers,
    queued: usize,
    nodes: Vec<Node>,
}

/// For each queued message, what goes into its compressions besides its bytes.
#[derive(Debug, Default)]
struct Headers {
    length: [i32; QUEUED],
    counter: [i32; QUEUED],
    first_flags: [i32; QUEUED],
    last_flags: [i32; QUEUED],
}

impl NodeHasher {
    /// Queues the chunk with this `index` in its input. It `is_root` if the input has no other.
    #[inline]
    pub fn push_chunk(&mut self, level: Level, bytes: &[u8], index: usize, is_root: bool) {
        self.push(level, bytes, index, [CHUNK_START, CHUNK_END | (ROOT * i32::from(is_root))]);
    }

    /// Queues the parents of one level of a tree. A last node that has no sibling is left to the caller.
    pub fn push_parents(&mut self, level: Level, nodes: &[Node]) {
        let flags = PARENT | (ROOT * i32::from(nodes.len() == 2));
        for pair in nodes.chunks_exact(2) {
            self.push(level, bytemuck::cast_slice(pair), 0, [flags; 2]);
        }
    }

    /// The nodes of all that has been pushed since the last call.
    pub fn finish(&mut self, level: Level) -> alloc::vec::Drain<'_, Node> {
        self.flush(level);
        self.nodes.drain(..)
    }

    #[inline(always)]
    fn push(&mut self, level: Level, bytes: &[u8], counter: usize, [first, last]: [i32; 2]) {
        if self.messages.is_empty() {
            self.messages.resize(QUEUED * STRIDE, [0; 4]);
        }
        let (slot, headers) = (self.queued, &mut self.headers);
        let room: &mut [u8] = bytemuck::cast_slice_mut(&mut self.messages[slot * STRIDE..]);
        room[bytes.len().saturating_sub(1) / BLOCK * BLOCK..][..BLOCK].fill(0);
        room[..bytes.len()].copy_from_slice(bytes);
        (headers.length[slot], headers.counter[slot]) = (bytes.len() as i32, counter as i32);
        (headers.first_flags[slot], headers.last_flags[slot]) = (first, last);
        self.queued += 1;
        if self.queued == QUEUED {
            self.flush(level);
        }
    }

    #[inline(never)]
    fn flush(&mut self, level: Level) {
        fearless_simd::dispatch!(level, simd => self.hash_queued(Vector::zeros(simd)));
        self.queued = 0;
    }

    #[inline(always)]
    fn hash_queued<S: Simd>(&mut self, lanes: Vector<S>) {
        let (width, headers) = (Vector::<S>::WIDTH, &self.headers);
        let mut starts = [0; QUEUED];
        (lanes.load(&LANE_INDICES) * STRIDE as i32).store(&mut starts);
        for first in (0..self.queued).step_by(width) {
            let used = first..self.queued.min(first + width);
            let longest =
                headers.length[used.clone()].iter().fold(1, |most, &it| Ord::max(most, it));
            let (length, messages) = (
                lanes.load(&headers.length[first..]),
                &self.messages[first * STRIDE..][..width * STRIDE],
            );
            let (mut state, mut flags) = ([lanes; 8], lanes.load(&headers.first_flags[first..]));
            for (word, value) in state.iter_mut().zip(IV) {
                *word = lanes.splat(value as i32);
            }
            // Even an empty message has one block.
            let mut goes_on = !lanes;
            for block in 0..(longest as usize).div_ceil(BLOCK).min(CHUNK / BLOCK) {
                let mut words = [[lanes; 4]; 4];
                for (part, words) in words.iter_mut().enumerate() {
                    *words = lanes.gather(&messages[4 * block + part..], &starts);
                }
                let rest = length - (block * BLOCK) as i32;
                let has_more = lanes.splat(BLOCK as i32).lt(rest);
                let header = [
                    lanes.load(&headers.counter[first..]),
                    lanes,
                    rest.min(lanes.splat(BLOCK as i32)),
                    flags | (lanes.load(&headers.last_flags[first..]) & !has_more),
                ];
                let next = compress(&state, &words, header);
                for (word, next) in state.iter_mut().zip(next) {
                    *word = goes_on.select(next, *word);
                }
                (goes_on, flags) = (has_more, lanes);
            }
            let mut words = [[0; QUEUED]; 8];
            for (word, stored) in state.into_iter().zip(&mut words) {
                word.store(stored);
            }
            self.nodes.extend((0..used.len()).map(|lane| words.each_ref().map(|word| word[lane])));
        }
    }
}

/// For each round, the order in which it takes the words of a block.
const SCHEDULE: [[usize; 16]; 7] = {
    const PERMUTATION: [usize; 16] = [2, 6, 3, 10, 7, 0, 4, 13, 1, 11, 12, 5, 9, 14, 15, 8];
    let (mut rounds, mut entry) = ([[0; 16]; 7], 0);
    while entry < 7 * 16 {
        let (round, slot) = (entry / 16, entry % 16);
        rounds[round][slot] = if round == 0 { slot } else { rounds[round - 1][PERMUTATION[slot]] };
        entry += 1;
    }
    rounds
};

/// The compression function. `header` is the two words of the counter, the block's length and the flags.
#[inline(always)]
fn compress<S: Simd>(
    chain: &[Vector<S>; 8],
    block: &[[Vector<S>; 4]; 4],
    header: [Vector<S>; 4],
) -> [Vector<S>; 8] {
    let (mut rows, mut next) = ([header; 4], *chain);
    for column in 0..4 {
        (rows[0][column], rows[1][column]) = (chain[column], chain[4 + column]);
        rows[2][column] = header[0].splat(IV[column] as i32);
    }
    round::<S, 0>(&mut rows, block);
    round::<S, 1>(&mut rows, block);
    round::<S, 2>(&mut rows, block);
    round::<S, 3>(&mut rows, block);
    round::<S, 4>(&mut rows, block);
    round::<S, 5>(&mut rows, block);
    round::<S, 6>(&mut rows, block);
    for (index, word) in next.iter_mut().enumerate() {
        *word = rows[index / 4][index % 4] ^ rows[2 + index / 4][index % 4];
    }
    next
}

/// Mixes the four columns of the state, and then its four diagonals.
#[inline(always)]
fn round<S: Simd, const ROUND: usize>(rows: &mut [[Vector<S>; 4]; 4], block: &[[Vector<S>; 4]; 4]) {
    mix::<S, ROUND, 0, 0>(rows, block, [16, 12]);
    mix::<S, ROUND, 0, 1>(rows, block, [8, 7]);
    mix::<S, ROUND, 1, 0>(rows, block, [16, 12]);
    mix::<S, ROUND, 1, 1>(rows, block, [8, 7]);
}

/// One `HALF` of the quarter-round, on all four columns, or with a `SLANT` of 1 on all four diagonals.
#[inline(always)]
fn mix<S: Simd, const ROUND: usize, const SLANT: usize, const HALF: usize>(
    [a, b, c, d]: &mut [[Vector<S>; 4]; 4],
    block: &[[Vector<S>; 4]; 4],
    rotations: [u32; 2],
) {
    for i in 0..4 {
        let (j, k, l) = ((i + SLANT) % 4, (i + 2 * SLANT) % 4, (i + 3 * SLANT) % 4);
        let word = SCHEDULE[ROUND][8 * SLANT + 2 * i + HALF];
        a[i] = a[i] + block[word / 4][word % 4] + b[j];
        d[l] = (d[l] ^ a[i]).rotate_right(rotations[0]);
        c[k] = c[k] + d[l];
        b[j] = (b[j] ^ c[k]).rotate_right(rotations[1]);
    }
}
