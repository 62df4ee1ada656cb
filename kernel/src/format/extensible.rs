//! The macro that gives a struct its serde implementations, with room for extensions.

use alloc::vec::Vec;

use serde::Deserialize;
use serde::de::value::UnitDeserializer;
use serde::de::{Error, SeqAccess};

use super::extensions::Extensions;

/// A struct that can have [extensions](super::extensions).
pub(crate) trait Extensible {
    /// The extensions that are not at their defaults.
    fn extensions(&self) -> Extensions;

    /// The names of the fields in which `other` differs.
    fn differences(&self, other: &Self) -> Vec<&'static str>;

    /// A three-way merge: `new`, but with this struct's value in each field that differs from `old`.
    fn rebased(&self, old: &Self, new: &Self) -> Self;
}

/// The next field of a struct that is stored as a sequence.
pub(super) fn next_field<'de, T: Deserialize<'de>, A: SeqAccess<'de>>(
    fields: &mut A,
    name: &'static str,
) -> Result<T, A::Error> {
    fields.next_element()?.ok_or_else(|| A::Error::missing_field(name))
}

/// A field of a struct that is stored as a map. As with serde's derive, only an `Option` may be left out.
pub(super) fn found_field<'de, T: Deserialize<'de>, E: Error>(
    found: Option<T>,
    name: &'static str,
) -> Result<T, E> {
    let nothing =
        || T::deserialize(UnitDeserializer::<E>::new()).map_err(|_| E::missing_field(name));
    found.map_or_else(nothing, Ok)
}

/// Implements `Serialize`, `Deserialize` and [`Extensible`] for a struct.
///
/// The first list has the fields of format 1, in their order. The one in brackets is the
/// [`Carrier`](super::extensions::Carrier), and one with `via` is read through that wrapper. The second
/// list has the extensions, each with the value that leaving it out means. A format for people, such as
/// JSON, gets the extensions as ordinary fields.
///
/// A field that is in neither list is a compile error.
macro_rules! extensible {
    (
        $name:ident as $owner:literal {
            $($before:ident $(via $wrapper:ident)?,)* [$carrier:ident] $(, $after:ident)*
        }
        extensions { $($extension:ident = $default:expr,)* }
    ) => {
        #[allow(unused_mut, reason = "a struct may have no extensions")]
        const _: () = {
            use serde::de::{IgnoredAny, MapAccess, SeqAccess, Visitor};
            use serde::ser::SerializeStruct;
            use serde::{Deserialize, Deserializer, Serialize, Serializer};
            use $crate::format::codec::to_serde;
            use $crate::format::extensible::{Extensible, found_field, next_field};
            use $crate::format::extensions::{Carrier, Extensions};

            const FIELDS: &[&str] = &[$(stringify!($before),)* stringify!($carrier), $(stringify!($after),)*];
            const EXTENSIONS: &[&str] = &[$(stringify!($extension),)*];

            impl Extensible for $name {
                fn extensions(&self) -> Extensions {
                    let mut extensions = Extensions::default();
                    $(if self.$extension != $default {
                        extensions.insert(stringify!($extension), |bytes| {
                            $crate::format::codec::encode(&self.$extension, bytes)
                        });
                    })*
                    extensions
                }

                $crate::format::extensible::by_field!($($before)* $carrier $($after)* $($extension)*);
            }

            impl Serialize for $name {
                fn serialize<S: Serializer>(&self, sink: S) -> Result<S::Ok, S::Error> {
                    let (carried, plain) = match sink.is_human_readable() {
                        true => (Extensions::default(), EXTENSIONS.len()),
                        false => (self.extensions(), 0),
                    };
                    let mut fields = sink.serialize_struct(stringify!($name), FIELDS.len() + plain)?;
                    $(fields.serialize_field(stringify!($before), &self.$before)?;)*
                    fields.serialize_field(stringify!($carrier), &Carrier(&self.$carrier, carried))?;
                    $(fields.serialize_field(stringify!($after), &self.$after)?;)*
                    $(if plain != 0 {
                        fields.serialize_field(stringify!($extension), &self.$extension)?;
                    })*
                    fields.end()
                }
            }

            struct Fields;

            impl<'de> Visitor<'de> for Fields {
                type Value = $name;

                fn expecting(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
                    f.write_str(concat!("struct ", stringify!($name)))
                }

                fn visit_seq<A: SeqAccess<'de>>(self, mut fields: A) -> Result<$name, A::Error> {
                    $(let $before = next_field(&mut fields, stringify!($before))?; $(let $wrapper($before) = $before;)?)*
                    let Carrier($carrier, mut carried) = next_field(&mut fields, stringify!($carrier))?;
                    $(let $after = next_field(&mut fields, stringify!($after))?;)*
                    $(let $extension = carried.take(stringify!($extension)).map_err(to_serde)?.unwrap_or($default);)*
                    carried.finish($owner).map_err(to_serde)?;
                    Ok($name { $($before,)* $carrier, $($after,)* $($extension,)* })
                }

                fn visit_map<A: MapAccess<'de>>(self, mut fields: A) -> Result<$name, A::Error> {
                    $(let mut $before = None;)*
                    let mut $carrier = None;
                    $(let mut $after = None;)*
                    $(let mut $extension = None;)*
                    while let Some(key) = fields.next_key::<alloc::string::String>()? {
                        match &*key {
                            $(stringify!($before) => $before = Some(fields.next_value()?),)*
                            stringify!($carrier) => $carrier = Some(fields.next_value()?),
                            $(stringify!($after) => $after = Some(fields.next_value()?),)*
                            $(stringify!($extension) => $extension = Some(fields.next_value()?),)*
                            _ => _ = fields.next_value::<IgnoredAny>()?,
                        }
                    }
                    $(let $before = found_field($before, stringify!($before))?; $(let $wrapper($before) = $before;)?)*
                    let Carrier($carrier, mut carried) = found_field($carrier, stringify!($carrier))?;
                    $(let $after = found_field($after, stringify!($after))?;)*
                    $(let $extension = (carried.take(stringify!($extension)).map_err(to_serde)?)
                        .or($extension)
                        .unwrap_or($default);)*
                    carried.finish($owner).map_err(to_serde)?;
                    Ok($name { $($before,)* $carrier, $($after,)* $($extension,)* })
                }
            }

            impl<'de> Deserialize<'de> for $name {
                fn deserialize<D: Deserializer<'de>>(source: D) -> Result<Self, D::Error> {
                    source.deserialize_struct(stringify!($name), FIELDS, Fields)
                }
            }
        };
    };
}

/// The methods of [`Extensible`] that treat all fields alike.
macro_rules! by_field {
    ($($field:ident)*) => {
        fn differences(&self, other: &Self) -> alloc::vec::Vec<&'static str> {
            let fields = [$((stringify!($field), self.$field != other.$field),)*];
            fields.into_iter().filter_map(|(name, differs)| differs.then_some(name)).collect()
        }

        fn rebased(&self, old: &Self, new: &Self) -> Self {
            Self { $($field: Clone::clone(if self.$field == old.$field { &new.$field } else { &self.$field }),)* }
        }
    };
}

pub(super) use {by_field, extensible};
