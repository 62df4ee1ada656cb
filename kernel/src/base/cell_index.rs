//! Finding the cells of a sparse grid by their keys.

use hashbrown::HashTable;

/// Added to a cell's key, wrapping, these give the keys of the cells east, north, west and south.
pub(crate) const NEIGHBOR_KEYS: [u32; 4] = [1, 1 << 16, u32::MAX, u32::MAX << 16];

/// A map from cell keys to indices. It is never iterated, so its order cannot affect the result.
#[derive(Debug, Default)]
pub(crate) struct CellIndex(HashTable<(u32, u32)>);

#[inline]
fn hash(key: u32) -> u64 {
    let product = u64::from(key).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    product ^ (product >> 32)
}

impl CellIndex {
    pub fn clear(&mut self) {
        self.0.clear();
    }

    #[inline]
    pub fn get(&self, key: u32) -> Option<usize> {
        self.0.find(hash(key), |entry| entry.0 == key).map(|entry| entry.1 as usize)
    }

    /// The index of `key`. An absent key is inserted with the index `next`.
    #[inline]
    pub fn get_or(&mut self, key: u32, next: usize) -> usize {
        self.get(key).unwrap_or_else(|| {
            self.0.insert_unique(hash(key), (key, next as u32), |entry| hash(entry.0));
            next
        })
    }
}
