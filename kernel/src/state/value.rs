//! How each kind of value in the state becomes bytes and text.

use alloc::format;
use alloc::string::{String, ToString};
use alloc::vec::Vec;
use core::fmt::Debug;

use crate::base::geometry::{Point, Unit};
use crate::base::math::Fx;

/// What a column can hold.
pub(crate) trait ColumnValue: Clone + Debug + PartialEq {
    /// How many bytes each value has among the [`hashed`](Self::hashed) ones, if all have as many.
    const HASHED_BYTES: Option<usize> = None;
    fn write(values: &[Self], bytes: &mut Vec<u8>);
    /// The bytes to hash: by default, those that [`write`](Self::write) produces.
    fn hashed<'a>(values: &'a [Self], scratch: &'a mut Vec<u8>) -> &'a [u8] {
        written(values, scratch)
    }
    /// Takes one value off the front of `bytes`.
    fn read(bytes: &mut &[u8]) -> Option<Self>;
    /// A 64-bit summary: equal for equal values, and almost certainly different otherwise.
    fn word(&self) -> u64;
    fn show(&self) -> String {
        format!("{self:?}")
    }
    fn heap_bytes(&self) -> usize {
        0
    }
}

fn written<'a, T: ColumnValue>(values: &[T], scratch: &'a mut Vec<u8>) -> &'a [u8] {
    scratch.clear();
    T::write(values, scratch);
    scratch
}

/// A column value that packs into at most eight bytes, stored little-endian.
pub(crate) trait Packed: Copy + Debug + PartialEq {
    /// How many of the packed word's low bytes are stored.
    const BYTES: usize = size_of::<Self>();
    fn pack(self) -> u64;
    /// `None` if `word` encodes no value.
    fn unpack(word: u64) -> Option<Self>;
    /// The values' own memory, if on a little-endian machine it equals their stored form. Hashing
    /// then needs no copy.
    fn memory(_: &[Self]) -> Option<&[u8]> {
        None
    }
    fn text(self) -> String {
        format!("{self:?}")
    }
}

impl<T: Packed> ColumnValue for T {
    const HASHED_BYTES: Option<usize> = Some(T::BYTES);

    #[inline]
    fn write(values: &[Self], bytes: &mut Vec<u8>) {
        let start = bytes.len();
        bytes.resize(start + values.len() * T::BYTES, 0);
        for (slot, value) in bytes[start..].chunks_exact_mut(T::BYTES).zip(values) {
            slot.copy_from_slice(&value.pack().to_le_bytes()[..T::BYTES]);
        }
    }

    fn hashed<'a>(values: &'a [Self], scratch: &'a mut Vec<u8>) -> &'a [u8] {
        match T::memory(values) {
            Some(bytes) if cfg!(target_endian = "little") => bytes,
            _ => written(values, scratch),
        }
    }

    fn read(bytes: &mut &[u8]) -> Option<Self> {
        let mut word = [0; 8];
        word[..T::BYTES].copy_from_slice(bytes.split_off(..T::BYTES)?);
        let word = u64::from_le_bytes(word);
        T::unpack(word).filter(|value| value.pack() == word)
    }

    #[inline]
    fn word(&self) -> u64 {
        self.pack()
    }

    fn show(&self) -> String {
        self.text()
    }
}

macro_rules! unsigned {
    ($($int:ty),*) => {$(
        impl Packed for $int {
            #[inline]
            fn pack(self) -> u64 {
                self.into()
            }
            fn unpack(word: u64) -> Option<Self> {
                word.try_into().ok()
            }
            fn memory(values: &[Self]) -> Option<&[u8]> {
                Some(bytemuck::cast_slice(values))
            }
        }
    )*};
}

unsigned!(u8, u16, u32, u64);

/// Every `i32` column holds a raw length or speed, so it is shown as an [`Fx`].
impl Packed for i32 {
    #[inline]
    fn pack(self) -> u64 {
        (self as u32).into()
    }
    fn unpack(word: u64) -> Option<Self> {
        Some(word as i32)
    }
    fn memory(values: &[Self]) -> Option<&[u8]> {
        Some(bytemuck::cast_slice(values))
    }
    fn text(self) -> String {
        Fx::from_bits(self).to_string()
    }
}

impl Packed for Point {
    #[inline]
    fn pack(self) -> u64 {
        self.x.pack() | (self.y.pack() << 32)
    }
    fn unpack(word: u64) -> Option<Self> {
        Some(Self::new(word as i32, (word >> 32) as i32))
    }
    fn memory(values: &[Self]) -> Option<&[u8]> {
        Some(bytemuck::cast_slice(values))
    }
}

impl Packed for Unit {
    #[inline]
    fn pack(self) -> u64 {
        u64::from(self.to_word() as u32)
    }
    fn unpack(word: u64) -> Option<Self> {
        Some(Self::from_word(word as i32))
    }
    fn memory(values: &[Self]) -> Option<&[u8]> {
        Some(bytemuck::cast_slice(values))
    }
}

/// Implements [`ColumnValue`] for types that serde encodes, each given with a closure for its heap
/// bytes.
macro_rules! serde_columns {
    ($($kind:ty => |$value:pat_param| $heap_bytes:expr,)*) => {$(
        impl $crate::state::value::ColumnValue for $kind {
            fn write(values: &[Self], bytes: &mut alloc::vec::Vec<u8>) {
                values.iter().for_each(|value| $crate::format::codec::encode(value, bytes));
            }

            fn read(bytes: &mut &[u8]) -> Option<Self> {
                $crate::format::codec::decode(bytes).ok()
            }

            fn word(&self) -> u64 {
                if *self == Self::default() { 0 } else { $crate::format::codec::fold(self) }
            }

            fn heap_bytes(&self) -> usize {
                let $value = self;
                $heap_bytes
            }
        }
    )*};
}

pub(super) use serde_columns;
