//! Brings the digests of columns up to date, several columns at a time.

use alloc::vec::Vec;

use fearless_simd::Level;

use super::column::Digestible;
use crate::base::hashing::{CHUNK, Node, NodeHasher};

/// One thread's scratch buffers for hashing.
#[derive(Debug, Default)]
pub(crate) struct ColumnHasher {
    pub(super) bytes: Vec<u8>,
    nodes: NodeHasher,
    /// For each column, the level of its tree that has been reached, if that is above the leaves.
    levels: Vec<Vec<Node>>,
    /// The column and the index of each chunk that has been pushed.
    pushed: Vec<(u32, u32)>,
}

/// Without lanes, this many bytes of a column are hashed in one go. They stay in the CPU cache.
const PIECE: usize = 128 * CHUNK;

impl ColumnHasher {
    /// Sets the digests of `columns`. Without a SIMD `level`, the `blake3` crate hashes each whole. That is the
    /// reference.
    pub(super) fn refresh(&mut self, level: Option<Level>, columns: &mut [&mut dyn Digestible]) {
        match level.filter(|_| cfg!(target_endian = "little")) {
            Some(level) => {
                self.refresh_leaves(level, columns);
                self.find_roots(level, columns);
            }
            None => columns.iter_mut().for_each(|column| self.hash_whole(*column)),
        }
    }

    fn hash_whole(&mut self, column: &mut dyn Digestible) {
        let mut hasher = blake3::Hasher::new();
        match column.fixed_length() {
            Some(length) => (0..length).step_by(PIECE).for_each(|start| {
                hasher
                    .update(column.bytes(Some(start..length.min(start + PIECE)), &mut self.bytes));
            }),
            None => _ = hasher.update(column.bytes(None, &mut self.bytes)),
        }
        column.set_digest(hasher.finalize().into(), false);
    }

    fn refresh_leaves(&mut self, level: Level, columns: &mut [&mut dyn Digestible]) {
        let Self { bytes, nodes, pushed, .. } = self;
        for (slot, column) in (0..).zip(&mut *columns) {
            let (whole, length) = match column.fixed_length() {
                Some(length) => (None, length),
                None => {
                    let whole = column.bytes(None, bytes);
                    (Some(whole), whole.len())
                }
            };
            let count = length.div_ceil(CHUNK).max(1);
            let range = |index: usize| index * CHUNK..length.min((index + 1) * CHUNK);
            let spoilt = (0..count).filter(|&index| column.is_spoilt(index));
            let mut push = |index: usize, chunk: &[u8]| {
                nodes.push_chunk(level, chunk, index, count == 1);
                pushed.push((slot, index as u32));
            };
            match whole {
                Some(whole) => spoilt.for_each(|index| push(index, &whole[range(index)])),
                None => spoilt.for_each(|it| push(it, column.bytes(Some(range(it)), bytes))),
            }
            let leaves = column.leaves();
            leaves.reserve_exact(count.saturating_sub(leaves.len()));
            leaves.resize(count, Node::default());
        }
        for ((slot, index), node) in pushed.drain(..).zip(nodes.finish(level)) {
            columns[slot as usize].leaves()[index as usize] = node;
        }
    }

    /// Climbs all the columns' trees together, a level at a time.
    fn find_roots(&mut self, level: Level, columns: &mut [&mut dyn Digestible]) {
        let Self { nodes, levels, .. } = self;
        levels.resize_with(columns.len().max(levels.len()), Vec::new);
        let levels = &mut levels[..columns.len()];
        for (own, column) in levels.iter_mut().zip(&mut *columns) {
            own.clone_from(column.leaves());
        }
        while levels.iter().any(|own| own.len() > 1) {
            levels.iter().for_each(|own| nodes.push_parents(level, own));
            let mut parents = nodes.finish(level);
            for own in &mut *levels {
                let count = own.len();
                own.iter_mut().zip(parents.by_ref().take(count / 2)).for_each(|(to, it)| *to = it);
                // A last node with no sibling moves up as it is.
                own.copy_within(count / 2 * 2.., count / 2);
                own.truncate(count.div_ceil(2));
            }
        }
        for (own, column) in levels.iter().zip(columns) {
            column.set_digest(bytemuck::cast(own[0]), true);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::execution::{Simd, Workers};
    use crate::base::math::Random;
    use crate::state::column::Column;
    use crate::state::value::ColumnValue;
    use crate::state::{Approach, Target};

    fn assert_is_blake3<T: ColumnValue>(column: &Column<T>) {
        let expected = blake3::hash(T::hashed(column, &mut Vec::new()));
        assert_eq!(column.known_digest(), Some(expected.as_bytes()), "{} rows", column.len());
    }

    #[test]
    fn digests_are_those_of_the_blake3_crate_after_any_writes() {
        let approach = |id| Some(Approach::new(Target::Agent(id), 1, 0));
        let (mut random, mut workers) = (Random::new(1, 0, 0, 0), Workers::new());
        for simd in Simd::available() {
            workers.set_simd(simd);
            let mut hasher = ColumnHasher::default();
            for rows in [0, 1, 63, 64, 65, 1023, 1024, 1025, 2048, 3073, 7000, 33_000] {
                let mut bytes = Column::new((0..rows).map(|row| (row % 251) as u8).collect());
                // These rows straddle chunks, and those below have no fixed width.
                let mut odd = Column::new((0..rows).map(approach).collect());
                let mut lists = Column::new((0..rows).map(|row| alloc::vec![row]).collect());
                for round in 0..6 {
                    hasher.refresh(workers.level, &mut [&mut bytes, &mut odd, &mut lists]);
                    assert_is_blake3(&bytes);
                    assert_is_blake3(&odd);
                    assert_is_blake3(&lists);
                    let saved = odd.clone();
                    // Row 46 lies in the first two chunks.
                    let drawn = (0..round).map(|_| random.below(rows.max(1).into()) as usize);
                    for row in drawn.chain([46]).filter(|&row| row < rows as usize) {
                        bytes[row] ^= 1;
                        odd.set(row, Some(Approach::new(Target::Agent(round), 2, round as i32)));
                        lists[row].push(round);
                    }
                    match round {
                        2 => odd.clone_from(&saved),
                        3 => bytes.push(7),
                        _ => {}
                    }
                }
            }
        }
    }
}
