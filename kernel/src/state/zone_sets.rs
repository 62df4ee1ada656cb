//! Numbers for the sets of zones that are goals, so that an order fits in one word.

use alloc::collections::BTreeMap;
use alloc::vec::Vec;
use core::fmt;
use core::ops::Deref;

use serde::{Deserialize, Deserializer, Serialize};

use crate::api::ZoneId;

/// Sets of zones, numbered in the order of their first use.
#[derive(Clone, Default, PartialEq, Serialize)]
#[serde(transparent)]
pub(crate) struct ZoneSets {
    sets: Vec<Vec<ZoneId>>,
    /// The inverse of `sets`, rebuilt on loading.
    #[serde(skip)]
    numbers: BTreeMap<Vec<ZoneId>, u32>,
}

impl ZoneSets {
    pub fn number_of(&self, zones: &[ZoneId]) -> Option<u32> {
        self.numbers.get(zones).copied()
    }

    /// Adds a set that has no number yet, and returns its number.
    pub fn add(&mut self, zones: Vec<ZoneId>) -> u32 {
        let number = self.sets.len() as u32;
        self.numbers.insert(zones.clone(), number);
        self.sets.push(zones);
        number
    }
}

impl Deref for ZoneSets {
    type Target = [Vec<ZoneId>];

    #[inline]
    fn deref(&self) -> &Self::Target {
        &self.sets
    }
}

impl<'de> Deserialize<'de> for ZoneSets {
    fn deserialize<D: Deserializer<'de>>(source: D) -> Result<Self, D::Error> {
        let mut all = Self::default();
        Vec::deserialize(source)?.into_iter().for_each(|zones| _ = all.add(zones));
        Ok(all)
    }
}

impl fmt::Debug for ZoneSets {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.sets.fmt(f)
    }
}
