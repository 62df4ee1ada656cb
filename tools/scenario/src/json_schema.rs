//! The tables of a scenario file as a JSON Schema, derived from the types that read them.

use std::borrow::Cow;
use std::fmt;
use std::marker::PhantomData;

use schemars::generate::SchemaSettings;
use schemars::transform::RecursiveTransform;
use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::de::value::StrDeserializer;
use serde::de::{self, DeserializeOwned};

use crate::number::Number;
use crate::schema::{self, Exactly};
use crate::situations::schema as staging;

/// A JSON Schema of scenario files, with which an editor completes keys and marks wrong ones.
pub fn json_schema() -> String {
    // The types' comments are about the code.
    let plain = RecursiveTransform(|schema: &mut Schema| {
        schema.remove("description");
        schema.remove("default");
        schema.remove("format");
    });
    let mut all = SchemaSettings::draft07().with_transform(plain).into_generator();
    let named = |table: Schema| json_schema!({ "type": "object", "additionalProperties": table });
    // A template has blanks such as "$zone" in place of any value.
    let situation = json_schema!({ "anyOf": [
        all.subschema_for::<staging::Situation>(),
        { "type": "object", "required": ["template"] },
        { "type": "object", "required": ["with"] },
    ]});
    let mut root = json_schema!({
        "$schema": all.settings().meta_schema,
        "title": "Lockstride scenario",
        "type": "object",
        "additionalProperties": false,
        "properties": {
            "seed": all.subschema_for::<u64>(),
            "tick_rate": all.subschema_for::<u32>(),
            "ticks": all.subschema_for::<u32>(),
            "search_budget": all.subschema_for::<u32>(),
            "map": all.subschema_for::<schema::Map>(),
            "dense": all.subschema_for::<schema::Dense>(),
            "perception": all.subschema_for::<schema::Perception>(),
            "profile": named(all.subschema_for::<schema::Profile>()),
            "zone": named(all.subschema_for::<schema::Zone>()),
            "door": named(all.subschema_for::<schema::Door>()),
            "action": named(all.subschema_for::<staging::Action>()),
            "signal": named(all.subschema_for::<staging::Signal>()),
            "situation": named(situation),
            "group": named(all.subschema_for::<schema::Group>()),
            "spawn": all.subschema_for::<Vec<schema::Spawn>>(),
            "event": all.subschema_for::<Vec<schema::Event>>(),
        },
    });
    root.insert("definitions".into(), all.take_definitions(true).into());
    format!("{:#}", root.as_value())
}

/// A value of any kind.
pub(crate) struct Anything;

/// One of the kernel's enums, which do not know of schemas.
pub(crate) struct Word<T>(PhantomData<T>);

/// The variants that serde lists when it is given none of them.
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
    [] Anything => json_schema!(true);
    [] Number => json_schema!({ "type": "number" });
    [const N: usize] Exactly<N> => json_schema!({
        "type": "array", "items": { "type": "number" }, "minItems": N, "maxItems": N,
    });
    [T: DeserializeOwned] Word<T> => json_schema!({
        "type": "string",
        "enum": T::deserialize(StrDeserializer::<Expected>::new("")).err().map(|words| words.0),
    });
}
