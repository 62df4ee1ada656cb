//! Deserializers that do not trust a length which the input claims.

use alloc::string::String;
use alloc::vec::Vec;
use core::fmt;
use core::marker::PhantomData;

use serde::de::value::SeqAccessDeserializer;
use serde::de::{SeqAccess, Visitor};
use serde::{Deserialize, Deserializer};

/// Reads text as a sequence of bytes. bincode would allocate whatever length a string claims.
pub(crate) fn name<'de, D: Deserializer<'de>>(source: D) -> Result<String, D::Error> {
    if source.is_human_readable() {
        return String::deserialize(source);
    }
    String::from_utf8(Vec::deserialize(source)?).map_err(serde::de::Error::custom)
}

/// Reads a list, and refuses one that claims more than `MOST` items before reading any. This is for
/// items that take far more memory than encoded bytes.
pub(crate) fn at_most<'de, const MOST: u32, T: Deserialize<'de>, D: Deserializer<'de>>(
    source: D,
) -> Result<Vec<T>, D::Error> {
    struct List<T>(u32, PhantomData<T>);

    impl<'de, T: Deserialize<'de>> Visitor<'de> for List<T> {
        type Value = Vec<T>;

        fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
            write!(f, "a list of at most {}", self.0)
        }

        fn visit_seq<A: SeqAccess<'de>>(self, items: A) -> Result<Vec<T>, A::Error> {
            match items.size_hint().filter(|&length| length > self.0 as usize) {
                Some(length) => Err(serde::de::Error::invalid_length(length, &self)),
                None => Vec::deserialize(SeqAccessDeserializer::new(items)),
            }
        }
    }

    source.deserialize_seq(List(MOST, PhantomData))
}
