//! JSON Schemas of the value types that cannot derive one.

use std::borrow::Cow;
use std::fmt;
use std::marker::PhantomData;

use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::de::value::StrDeserializer;
use serde::de::{self, DeserializeOwned};

use crate::number::{Exactly, Number};
use crate::places::{OnFloor, Spot};

/// A value of any kind.
pub(crate) struct AnyValue;

/// The schema of one of the kernel's enums, which do not implement `JsonSchema` themselves.
pub(crate) struct KernelEnum<T>(PhantomData<T>);

/// A serde error that captures an enum's variant names, which serde lists for an unknown variant.
#[derive(Debug)]
struct Expected(&'static [&'static str]);

impl fmt::Display for Expected {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.join(", ").fmt(f)
    }
}

impl std::error::Error for Expected {}

impl de::Error for Expected {
    fn custom<M: fmt::Display>(_: M) -> Self {
        Self(&[])
    }

    fn unknown_variant(_: &str, expected: &'static [&'static str]) -> Self {
        Self(expected)
    }
}

macro_rules! inline {
    ($([$($generics:tt)*] $kind:ty => $schema:expr;)*) => {$(
        impl<$($generics)*> JsonSchema for $kind {
            fn inline_schema() -> bool {
                true
            }

            fn schema_name() -> Cow<'static, str> {
                std::any::type_name::<Self>().into()
            }

            fn json_schema(_: &mut SchemaGenerator) -> Schema {
                $schema
            }
        }
    )*};
}

inline! {
    [] AnyValue => json_schema!(true);
    [] Number => json_schema!({ "type": "number" });
    [const N: usize] Exactly<N> => json_schema!({
        "type": "array", "items": { "type": "number" }, "minItems": N, "maxItems": N,
    });
    [T: DeserializeOwned] KernelEnum<T> => json_schema!({
        "type": "string",
        "enum": T::deserialize(StrDeserializer::<Expected>::new("")).err().map(|words| words.0),
    });
}

impl JsonSchema for Spot {
    fn schema_name() -> Cow<'static, str> {
        "Place".into()
    }

    fn json_schema(all: &mut SchemaGenerator) -> Schema {
        json_schema!({ "anyOf": [all.subschema_for::<Exactly<2>>(), all.subschema_for::<OnFloor>()] })
    }
}
