//! The tables for actions, signals and situations, as they are written.

use std::collections::BTreeMap;

use lockstride::situation::BehaviorKind;
use serde::Deserialize;
use serde::de::IgnoredAny;

use crate::number::{Exactly, Number};
use crate::places::Spot;
use crate::schema::Range;

#[derive(Debug, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(crate) struct Action {
    pub clip: Option<String>,
    pub r#move: Option<Exactly<2>>,
    pub turn: Option<Number>,
    pub duration: Option<Number>,
    pub after: Option<Vec<String>>,
    pub next: Option<Vec<String>>,
    pub everywhere: Option<bool>,
}

#[derive(Debug, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(crate) struct Signal {
    pub on: Option<bool>,
    pub cycle: Option<Exactly<2>>,
}

/// A `[situation.NAME]` table. The underscored keys are read earlier, and are listed here only so
/// that the error for a misspelt key can suggest them.
#[derive(Debug, Default, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields, default)]
pub(crate) struct Situation {
    pub zone: Option<String>,
    pub layer: Option<Layer>,
    pub places: Vec<Spot>,
    pub spacing: Option<Number>,
    pub in_panic: bool,
    pub once: bool,
    pub patience: Option<Number>,
    pub active: Option<bool>,
    pub actions: Vec<String>,
    pub memory: Vec<String>,
    pub timers: Vec<String>,
    #[serde(rename = "template")]
    _template: Option<bool>,
    #[serde(rename = "like")]
    #[cfg_attr(feature = "schema", schemars(with = "Option<String>"))]
    _like: Option<IgnoredAny>,
    #[serde(rename = "with")]
    #[cfg_attr(
        feature = "schema",
        schemars(with = "Option<BTreeMap<String, crate::json_types::AnyValue>>")
    )]
    _with: Option<IgnoredAny>,
    #[serde(rename = "sensor")]
    #[cfg_attr(feature = "schema", schemars(with = "Option<BTreeMap<String, Sensor>>"))]
    _sensor: Option<IgnoredAny>,
    #[serde(rename = "rule")]
    #[cfg_attr(feature = "schema", schemars(with = "Option<Vec<Rule>>"))]
    _rule: Option<IgnoredAny>,
}

#[derive(Debug, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields, expecting = "a table like { file = \"layer.png\" }")]
pub(crate) struct Layer {
    pub file: Option<String>,
    pub corner: Option<Spot>,
    pub cell_size: Option<Number>,
    pub invert: Option<bool>,
}

#[derive(Debug, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(crate) struct Sensor {
    pub empty: Option<Target>,
    pub radius: Option<Number>,
    pub proximity: Option<Target>,
    pub signal: Option<String>,
    pub agent: Option<Target>,
    pub reads: Option<Reading>,
    pub doing: Option<String>,
}

#[derive(Clone, Copy, Debug, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(rename_all = "snake_case")]
pub(crate) enum Reading {
    Distance,
    Speed,
    Facing,
    Panic,
}

#[derive(Debug, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(
    untagged,
    expecting = "expected a zone's name, [x, y], an agent's id, or a word like \"@place\""
)]
pub(crate) enum Target {
    Name(String),
    Point(Spot),
    Agent(u32),
}

#[derive(Debug, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(untagged, expecting = "expected true, or a zone's name")]
pub(crate) enum Ground {
    Own(bool),
    Zone(String),
}

#[derive(Clone, Copy, Debug, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(rename_all = "snake_case")]
pub(crate) enum Weighed {
    Obstacle,
    Target,
    Overlap,
    DontTurn,
}

#[derive(Debug, Default, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields, default, expecting = "a table")]
pub(crate) struct Rule {
    pub when: Vec<String>,
    pub set: BTreeMap<String, Number>,
    pub add: BTreeMap<String, Number>,
    pub start: BTreeMap<String, Range>,
    pub release: bool,
    pub claim: bool,
    pub queue: bool,
    pub wander: bool,
    pub wait: bool,
    pub go: Option<Target>,
    pub face: Option<Target>,
    pub speed: Option<Number>,
    pub stay_in: Option<Ground>,
    pub keep_out: Option<String>,
    pub perform: Option<Vec<String>>,
    pub forbid: Option<Vec<String>>,
    pub prefer: Option<Vec<String>>,
    pub weigh: Option<Weighed>,
    pub slope: Option<Number>,
    #[cfg_attr(
        feature = "schema",
        schemars(with = "Vec<crate::json_types::KernelEnum<BehaviorKind>>")
    )]
    pub suppress: Vec<BehaviorKind>,
}
