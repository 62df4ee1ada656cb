//! Points of a scenario file, and the floors that they are on.

use std::fmt;

use serde::Deserialize;
use serde::de::value::{MapAccessDeserializer, SeqAccessDeserializer};
use serde::de::{Deserializer, MapAccess, SeqAccess, Visitor};

use crate::number::{Exactly, Number, Xy};

/// A floor or a ramp: by its name, or as the one that is nearest to a height.
#[derive(Clone, Debug, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(untagged, expecting = "expected a floor's name, or a height")]
pub(crate) enum Level {
    Name(String),
    Height(Number),
}

/// `[x, y]`, or `{ floor = NAME, at = [x, y] }`.
#[derive(Clone, Debug)]
pub(crate) struct Spot {
    pub at: Xy,
    pub floor: Option<Level>,
}

#[derive(Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(crate) struct OnFloor {
    floor: Level,
    at: Exactly<2>,
}

impl From<Xy> for Spot {
    fn from(at: Xy) -> Self {
        Self { at, floor: None }
    }
}

impl<'de> Deserialize<'de> for Spot {
    fn deserialize<D: Deserializer<'de>>(source: D) -> Result<Self, D::Error> {
        struct Either;

        impl<'de> Visitor<'de> for Either {
            type Value = Spot;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("[x, y], or { floor = NAME, at = [x, y] }")
            }

            fn visit_seq<A: SeqAccess<'de>>(self, numbers: A) -> Result<Spot, A::Error> {
                Exactly::deserialize(SeqAccessDeserializer::new(numbers)).map(|it| it.0.into())
            }

            fn visit_map<A: MapAccess<'de>>(self, keys: A) -> Result<Spot, A::Error> {
                let OnFloor { floor, at } = OnFloor::deserialize(MapAccessDeserializer::new(keys))?;
                Ok(Spot { at: at.0, floor: Some(floor) })
            }
        }

        source.deserialize_any(Either)
    }
}
