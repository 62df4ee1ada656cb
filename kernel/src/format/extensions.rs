//! Fields that came after format 1. Each is stored under its name, and only while it is not at its
//! default. `docs/formats.md` specifies the bytes.

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;

use serde::de::{DeserializeOwned, Error};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::codec;
use crate::api::{LoadError, TerrainName};

/// The extensions of one struct, or of the state: each name with its encoded value, sorted by name.
#[derive(Debug, Default, Serialize)]
#[serde(transparent)]
pub(crate) struct Extensions(Vec<(String, Vec<u8>)>);

impl Extensions {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Adds the bytes that `write` appends, under `name`.
    pub fn insert(&mut self, name: &str, write: impl FnOnce(&mut Vec<u8>)) {
        let (index, mut bytes) = (self.0.partition_point(|entry| *entry.0 < *name), Vec::new());
        write(&mut bytes);
        self.0.insert(index, (name.into(), bytes));
    }

    /// Removes the bytes that are stored under `name`, if there are any.
    pub fn take_bytes(&mut self, name: &str) -> Option<Vec<u8>> {
        let index = self.0.iter().position(|entry| entry.0 == name)?;
        Some(self.0.remove(index).1)
    }

    /// Removes and decodes the value that is stored under `name`, if there is one.
    pub fn take<T: DeserializeOwned>(&mut self, name: &str) -> Result<Option<T>, LoadError> {
        self.take_bytes(name).map(|bytes| codec::decode_all(&bytes)).transpose()
    }

    /// Refuses what is left once every known extension has been taken. `owner` is what it belongs to.
    pub fn finish(self, owner: &str) -> Result<(), LoadError> {
        match self.0.first() {
            Some((name, _)) => Err(LoadError::UnknownField(format!("{owner}.{name}"))),
            None => Ok(()),
        }
    }
}

impl<'de> Deserialize<'de> for Extensions {
    fn deserialize<D: Deserializer<'de>>(source: D) -> Result<Self, D::Error> {
        let entries = Vec::<(Vec<u8>, Vec<u8>)>::deserialize(source)?;
        // A name ends up in an error message, so it must be fit to print.
        let is_name = |name: &[u8]| {
            (1..=64).contains(&name.len())
                && name.iter().all(|byte| matches!(byte, b'a'..=b'z' | b'0'..=b'9' | b'_'))
        };
        if entries.is_empty()
            || !entries.iter().all(|(name, _)| is_name(name))
            || !entries.is_sorted_by(|one, next| one.0 < next.0)
        {
            return Err(D::Error::custom("invalid extensions"));
        }
        let named =
            |(name, value): (Vec<u8>, _)| (name.into_iter().map(char::from).collect(), value);
        Ok(Self(entries.into_iter().map(named).collect()))
    }
}

/// A format 1 field, together with the extensions of the struct that it is in.
///
/// Format 1 has no room for more fields, so a struct's extensions ride in one of its fields, in bytes that
/// format 1 never had there. With no extensions, that field is encoded as it always was.
pub(super) struct Carrier<T>(pub T, pub Extensions);

/// In a name, this byte starts the extensions. UTF-8 never contains it.
const AFTER_NAME: u8 = 0xFF;

fn serialize_name<S: Serializer>(
    name: &str,
    extensions: &Extensions,
    sink: S,
) -> Result<S::Ok, S::Error> {
    if extensions.is_empty() {
        return sink.serialize_str(name);
    }
    let mut bytes = [name.as_bytes(), &[AFTER_NAME]].concat();
    codec::encode(extensions, &mut bytes);
    bytes.serialize(sink)
}

impl Serialize for Carrier<&String> {
    fn serialize<S: Serializer>(&self, sink: S) -> Result<S::Ok, S::Error> {
        serialize_name(self.0, &self.1, sink)
    }
}

impl<'de> Deserialize<'de> for Carrier<String> {
    fn deserialize<D: Deserializer<'de>>(source: D) -> Result<Self, D::Error> {
        if source.is_human_readable() {
            return Ok(Self(String::deserialize(source)?, Extensions::default()));
        }
        let (mut bytes, mut extensions) = (Vec::<u8>::deserialize(source)?, Extensions::default());
        if let Some(end) = bytes.iter().position(|&byte| byte == AFTER_NAME) {
            extensions = codec::decode_all(&bytes[end + 1..]).map_err(codec::to_serde)?;
            bytes.truncate(end);
        }
        Ok(Self(String::from_utf8(bytes).map_err(D::Error::custom)?, extensions))
    }
}

impl Serialize for Carrier<&TerrainName> {
    fn serialize<S: Serializer>(&self, sink: S) -> Result<S::Ok, S::Error> {
        serialize_name(self.0, &self.1, sink)
    }
}

impl<'de> Deserialize<'de> for Carrier<TerrainName> {
    fn deserialize<D: Deserializer<'de>>(source: D) -> Result<Self, D::Error> {
        Carrier::<String>::deserialize(source).map(|Carrier(name, rest)| Self(name.into(), rest))
    }
}

/// An `Option` with a third tag, which format 1 does not have.
#[derive(Serialize, Deserialize)]
enum Tagged<T, E> {
    None,
    Some(T),
    Extended(Option<T>, E),
}

impl<T: Serialize> Serialize for Carrier<&Option<T>> {
    fn serialize<S: Serializer>(&self, sink: S) -> Result<S::Ok, S::Error> {
        match self.0 {
            plain if sink.is_human_readable() => return plain.serialize(sink),
            value if !self.1.is_empty() => Tagged::Extended(value.as_ref(), &self.1),
            Some(value) => Tagged::Some(value),
            None => Tagged::None,
        }
        .serialize(sink)
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Carrier<Option<T>> {
    fn deserialize<D: Deserializer<'de>>(source: D) -> Result<Self, D::Error> {
        if source.is_human_readable() {
            return Ok(Self(Option::deserialize(source)?, Extensions::default()));
        }
        Ok(match Tagged::deserialize(source)? {
            Tagged::None => Self(None, Extensions::default()),
            Tagged::Some(value) => Self(Some(value), Extensions::default()),
            Tagged::Extended(value, extensions) => Self(value, extensions),
        })
    }
}
