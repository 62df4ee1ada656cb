//! A map whose digest follows each change, so that hashing it costs only what has changed.

use alloc::collections::BTreeMap;
use alloc::sync::Arc;
use alloc::vec::Vec;
use core::fmt;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::format::codec;

/// Values by key. Copies share the entries until one of them is changed.
pub(crate) struct DigestMap<V> {
    /// `None` if there are none, so that the default allocates nothing.
    entries: Option<Arc<BTreeMap<u64, Arc<V>>>>,
    /// The sum of the entries' BLAKE3 hashes, each read as two little-endian numbers.
    sum: [u128; 2],
}

impl<V: Serialize + PartialEq> DigestMap<V> {
    pub fn len(&self) -> usize {
        self.entries.as_ref().map_or(0, |entries| entries.len())
    }

    pub fn get(&self, key: u64) -> Option<&Arc<V>> {
        self.entries.as_ref()?.get(&key)
    }

    /// The entries, by rising key.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = (u64, &Arc<V>)> + Clone {
        self.entries.iter().flat_map(|entries| entries.iter()).map(|(&key, value)| (key, value))
    }

    /// Puts `value` under `key`, or with `None` removes what is there. Returns what was there.
    pub fn set(&mut self, key: u64, value: Option<Arc<V>>) -> Option<Arc<V>> {
        let entries = Arc::make_mut(self.entries.get_or_insert_default());
        let mut add = |value: &V, sign: fn(u128, u128) -> u128| {
            let mut bytes = Vec::new();
            codec::encode(&(key, value), &mut bytes);
            let hash = blake3::hash(&bytes);
            for (sum, half) in self.sum.iter_mut().zip(hash.as_bytes().as_chunks().0) {
                *sum = sign(*sum, u128::from_le_bytes(*half));
            }
        };
        let old = entries.remove(&key).inspect(|old| add(old, u128::wrapping_sub));
        if let Some(new) = value {
            add(&new, u128::wrapping_add);
            entries.insert(key, new);
        }
        old
    }

    /// What stands for the entries in the state's hash.
    pub fn digest(&self) -> [u128; 2] {
        self.sum
    }

    /// The keys under which the two maps differ, some of them twice.
    pub fn differing_keys<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = u64> {
        let pairs = [(self, other), (other, self)].into_iter().filter(|(one, other)| one != other);
        pairs.flat_map(|(these, those)| {
            these.iter().filter(|&(key, value)| those.get(key) != Some(value)).map(|(key, _)| key)
        })
    }
}

impl<V> Default for DigestMap<V> {
    fn default() -> Self {
        Self { entries: None, sum: [0; 2] }
    }
}

impl<V> Clone for DigestMap<V> {
    fn clone(&self) -> Self {
        Self { entries: self.entries.clone(), sum: self.sum }
    }
}

impl<V> PartialEq for DigestMap<V> {
    fn eq(&self, other: &Self) -> bool {
        self.sum == other.sum
    }
}

impl<V: fmt::Debug + Serialize + PartialEq> fmt::Debug for DigestMap<V> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map().entries(self.iter()).finish()
    }
}

impl<V: Serialize> Serialize for DigestMap<V> {
    fn serialize<S: Serializer>(&self, sink: S) -> Result<S::Ok, S::Error> {
        self.entries.as_deref().unwrap_or(&BTreeMap::new()).serialize(sink)
    }
}

impl<'de, V: Serialize + PartialEq + Deserialize<'de>> Deserialize<'de> for DigestMap<V> {
    fn deserialize<D: Deserializer<'de>>(source: D) -> Result<Self, D::Error> {
        let mut map = Self::default();
        for (key, value) in Vec::<(u64, V)>::deserialize(source)? {
            map.set(key, Some(Arc::new(value)));
        }
        Ok(map)
    }
}
