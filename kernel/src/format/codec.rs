//! The bytes of saves, scenarios and commands.
//!
//! A sealed blob is eight bytes that name its kind, the format version, the body, and the
//! BLAKE3 hash of all that.

use alloc::vec::Vec;

use bincode::config::standard;
use bincode::de::read::Reader;
use bincode::enc::write::Writer;
use bincode::error::{DecodeError, EncodeError};
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::FORMAT_VERSION;
use crate::api::LoadError;
use crate::base::randomness::mix;

/// A kind of sealed blob: the eight bytes that start it, and its name in error messages.
pub(crate) struct Kind {
    magic: &'static [u8; 8],
    name: &'static str,
}

pub(crate) const SCENARIO: Kind = Kind { magic: b"LKSTSCEN", name: "scenario" };
pub(crate) const SAVE: Kind = Kind { magic: b"LKSTSAVE", name: "save" };
pub(crate) const BUNDLE: Kind = Kind { magic: b"LKSTGAME", name: "bundle" };

/// Makes a sealed blob, whose body `body` appends. Unless it `is_extended`, it is marked as format 1: a
/// save names its scenario by the hash of these bytes, so they must not change from release to release.
pub(crate) fn seal(kind: Kind, is_extended: bool, body: impl FnOnce(&mut Vec<u8>)) -> Vec<u8> {
    let mut bytes = kind.magic.to_vec();
    bytes.extend(if is_extended { FORMAT_VERSION } else { 1 }.to_le_bytes());
    body(&mut bytes);
    let checksum = blake3::hash(&bytes);
    bytes.extend(checksum.as_bytes());
    bytes
}

/// Checks the kind, the checksum and the version of a sealed blob, and returns its body.
pub(crate) fn unseal(kind: Kind, bytes: &[u8]) -> Result<&[u8], LoadError> {
    const SHORT: LoadError = LoadError::Damaged("it is cut short");
    if !bytes.starts_with(kind.magic) {
        return Err(LoadError::Foreign(kind.name));
    }
    let (sealed, checksum) = bytes.split_last_chunk::<32>().ok_or(SHORT)?;
    let (version, body) = sealed.get(8..).and_then(<[u8]>::split_first_chunk).ok_or(SHORT)?;
    if blake3::hash(sealed) != *checksum {
        return Err(LoadError::Damaged("its checksum does not match"));
    }
    match u32::from_le_bytes(*version) {
        0 => Err(LoadError::Damaged("there is no format version 0")),
        known if known <= FORMAT_VERSION => Ok(body),
        newer => Err(LoadError::NewerFormat(newer)),
    }
}

/// Appends to a buffer. Every value is encoded through this one type, so each `Serialize` is
/// compiled once.
struct Appender<'a>(&'a mut Vec<u8>);

impl Writer for Appender<'_> {
    // Inlined into every field of every type, this would cost seconds of build time.
    #[inline(never)]
    fn write(&mut self, bytes: &[u8]) -> Result<(), EncodeError> {
        self.0.extend_from_slice(bytes);
        Ok(())
    }
}

/// Folds the bytes into a running hash.
struct Folder<'a>(&'a mut u64);

impl Writer for Folder<'_> {
    fn write(&mut self, bytes: &[u8]) -> Result<(), EncodeError> {
        *self.0 = bytes.iter().fold(*self.0, |word, &byte| mix(word, byte.into()));
        Ok(())
    }
}

fn encode_into<T: Serialize + ?Sized>(value: &T, writer: impl Writer) {
    bincode::serde::encode_into_writer(value, writer, standard())
        .expect("the kernel's types all encode, and its writers take any bytes");
}

pub(crate) fn encode<T: Serialize + ?Sized>(value: &T, bytes: &mut Vec<u8>) {
    encode_into(value, Appender(bytes));
}

/// A quick, non-cryptographic hash of the bytes that [`encode`] would write.
pub(crate) fn fold<T: Serialize>(value: &T) -> u64 {
    let mut word = 1;
    encode_into(value, Folder(&mut word));
    word
}

/// Takes bytes off the front of a slice. Unlike bincode's own reader it cannot peek, which keeps the
/// decoding of integers from being inlined into every field, at a cost of seconds of build time.
struct Cursor<'a, 'b>(&'a mut &'b [u8]);

impl Reader for Cursor<'_, '_> {
    #[inline]
    fn read(&mut self, bytes: &mut [u8]) -> Result<(), DecodeError> {
        let missing = || DecodeError::UnexpectedEnd { additional: bytes.len() };
        let next = self.0.split_off(..bytes.len()).ok_or_else(missing)?;
        bytes.copy_from_slice(next);
        Ok(())
    }
}

/// Reads one value off the front of `bytes`.
///
/// Input that claims a length longer than itself allocates little: serde caps what a sequence
/// reserves, and text is read by `api::bounded::name`.
pub(crate) fn decode<T: DeserializeOwned>(bytes: &mut &[u8]) -> Result<T, LoadError> {
    bincode::serde::decode_from_reader(Cursor(bytes), standard()).map_err(|error| match error {
        DecodeError::OtherString(text) if text.starts_with(UNKNOWN_FIELD) => {
            LoadError::UnknownField(text[UNKNOWN_FIELD.len()..].into())
        }
        _ => LoadError::Damaged("it does not decode"),
    })
}

/// A serde error is only text. One that starts with this is a [`LoadError::UnknownField`].
const UNKNOWN_FIELD: &str = "unknown field ";

/// Makes a serde error, from which [`decode`] gets an unknown field's name back.
pub(crate) fn to_serde<E: serde::de::Error>(error: LoadError) -> E {
    match error {
        LoadError::UnknownField(name) => E::custom(format_args!("{UNKNOWN_FIELD}{name}")),
        other => E::custom(other),
    }
}

/// Reads one value, which must take up all of `bytes`.
pub(crate) fn decode_all<T: DeserializeOwned>(mut bytes: &[u8]) -> Result<T, LoadError> {
    let value = decode(&mut bytes)?;
    if bytes.is_empty() { Ok(value) } else { Err(LoadError::Damaged("bytes follow its end")) }
}
