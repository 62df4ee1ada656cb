//! The tables of a scenario file, as they are written.

use std::collections::BTreeMap;

use lockstride::{Model, Navigation, OnArrival, QueueShape};
use serde::Deserialize;
use serde::de::IgnoredAny;

use crate::number::{Exactly, Number, Xy};
use crate::places::{Level, Spot};

/// The top-level keys. Tables are read separately, and are listed here only so that the error for a
/// misspelt key can suggest them.
#[derive(Debug, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Settings {
    pub seed: Option<u64>,
    pub tick_rate: Option<u32>,
    pub ticks: Option<u32>,
    pub search_budget: Option<u32>,
    #[serde(rename = "map")]
    _map: Option<IgnoredAny>,
    #[serde(rename = "floor")]
    _floor: Option<IgnoredAny>,
    #[serde(rename = "ramp")]
    _ramp: Option<IgnoredAny>,
    #[serde(rename = "link")]
    _link: Option<IgnoredAny>,
    #[serde(rename = "dense")]
    _dense: Option<IgnoredAny>,
    #[serde(rename = "perception")]
    _perception: Option<IgnoredAny>,
    #[serde(rename = "profile")]
    _profile: Option<IgnoredAny>,
    #[serde(rename = "zone")]
    _zone: Option<IgnoredAny>,
    #[serde(rename = "door")]
    _door: Option<IgnoredAny>,
    #[serde(rename = "action")]
    _action: Option<IgnoredAny>,
    #[serde(rename = "signal")]
    _signal: Option<IgnoredAny>,
    #[serde(rename = "situation")]
    _situation: Option<IgnoredAny>,
    #[serde(rename = "group")]
    _group: Option<IgnoredAny>,
    #[serde(rename = "spawn")]
    _spawn: Option<IgnoredAny>,
    #[serde(rename = "event")]
    _event: Option<IgnoredAny>,
}

#[derive(Debug, Default, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields, expecting = "a table like [dense]")]
pub(crate) struct Dense {
    pub enabled: Option<bool>,
    pub cell_size: Option<Number>,
    pub min_cover: Option<Number>,
    pub max_cover: Option<Number>,
    pub labels: Option<u32>,
    pub incompressibility: Option<Number>,
    pub avoid_distance: Option<Number>,
    pub layers: Option<Vec<u8>>,
}

#[derive(Debug, Default, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields, expecting = "a table like [perception]")]
pub(crate) struct Perception {
    pub sight: Option<Number>,
    pub earshot: Option<Number>,
    pub portal_width: Option<Number>,
    pub meeting_gap: Option<Number>,
}

#[derive(Debug, Default, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields, expecting = "a table like [map]")]
pub(crate) struct Map {
    pub file: Option<String>,
    pub wkt: Option<String>,
    pub cell_size: Option<Number>,
    pub invert: Option<bool>,
    pub layer: Option<Words>,
    pub property: Option<String>,
    pub shapes: Option<bool>,
    pub project: Option<String>,
    pub obstacles: Option<Words>,
    pub zones: Option<Words>,
    pub doors: Option<Words>,
    /// For each terrain, the colours, the letters or the tile layers that have it.
    pub terrain: Option<BTreeMap<String, Words>>,
    pub terrain_property: Option<String>,
    pub bounds: Option<Exactly<4>>,
    pub height: Option<Number>,
    pub up: Option<Axis>,
    pub weld: Option<Number>,
    pub step: Option<Number>,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(rename_all = "snake_case")]
pub(crate) enum Axis {
    #[serde(alias = "Y")]
    Y,
    #[serde(alias = "Z")]
    Z,
}

#[derive(Clone, Copy, Debug, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(
    untagged,
    deny_unknown_fields,
    expecting = "expected a number, or { up = 0.5, down = 0.8 }"
)]
pub(crate) enum RampSpeed {
    Both(Number),
    Each { up: Option<Number>, down: Option<Number> },
}

#[derive(Debug, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(untagged, expecting = "expected a name, or a list of names")]
pub(crate) enum Words {
    One(String),
    List(Vec<String>),
}

impl Words {
    pub fn all(&self) -> &[String] {
        match self {
            Self::One(word) => std::slice::from_ref(word),
            Self::List(words) => words,
        }
    }
}

#[derive(Debug, Default, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(crate) struct Profile {
    pub preset: Option<Preset>,
    #[cfg_attr(
        feature = "schema",
        schemars(with = "Option<crate::json_types::KernelEnum<Model>>")
    )]
    pub model: Option<Model>,
    pub detail: Option<Vec<Band>>,
    pub detail_margin: Option<Number>,
    #[cfg_attr(
        feature = "schema",
        schemars(with = "Option<crate::json_types::KernelEnum<Navigation>>")
    )]
    pub navigation: Option<Navigation>,
    pub radius: Option<Number>,
    pub speed: Option<Range>,
    pub neighbor_distance: Option<Number>,
    pub max_neighbors: Option<u32>,
    pub horizon: Option<Number>,
    pub layers: Option<Vec<u8>>,
    pub mask: Option<Vec<u8>>,
    pub yields_to: Option<Vec<u8>>,
    pub flying: Option<bool>,
    pub terrain: Option<BTreeMap<String, TerrainRule>>,
    pub priority: Option<u8>,
    pub acceleration: Option<Number>,
    pub turn_rate: Option<Number>,
    pub reverse_speed: Option<Number>,
    pub traffic: Option<bool>,
    pub mass: Option<Number>,
    pub friction: Option<Number>,
    pub extroversion: Option<Number>,
    pub carefulness: Option<Number>,

    #[cfg_attr(
        feature = "schema",
        schemars(with = "Option<crate::json_types::KernelEnum<QueueShape>>")
    )]
    pub queue: Option<QueueShape>,
    pub personal_space: Option<Number>,
    pub waiting_radius: Option<Number>,
    pub waiting_time: Option<Number>,
    pub stopping_time: Option<Number>,
    pub starting_time: Option<Number>,
    pub keep_right: Option<Number>,
    pub speed_effort: Option<Number>,
    pub turn_effort: Option<Number>,
    pub density_speed: Option<bool>,
    pub min_density: Option<Number>,
    pub max_density: Option<Number>,
    pub min_speed: Option<Number>,
    pub obstacle_slope: Option<Number>,
    pub target_slope: Option<Number>,
    pub overlap_slope: Option<Number>,
    pub turn_slope: Option<Number>,

    pub panic: Option<Number>,
    pub panic_susceptibility: Option<Number>,
    pub panic_speed: Option<Number>,
    pub panic_time: Option<Number>,
    pub balance: Option<Number>,
    pub fall_time: Option<Number>,
    pub knowledge: Option<Number>,
    pub impatience: Option<Number>,
    pub leader: Option<bool>,
    pub communicates: Option<bool>,
}

#[derive(Clone, Copy, Debug, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(
    untagged,
    expecting = "expected \"blocked\", or a table like { cost = 5, speed_factor = 0.2 }"
)]
pub(crate) enum TerrainRule {
    Word(Blocked),
    Factors(Factors),
}

#[derive(Clone, Copy, Debug, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(rename_all = "snake_case")]
pub(crate) enum Blocked {
    Blocked,
}

#[derive(Clone, Copy, Debug, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(crate) struct Factors {
    pub cost: Option<Number>,
    pub speed_factor: Option<Number>,
}

#[derive(Clone, Copy, Debug, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(rename_all = "snake_case")]
pub(crate) enum Preset {
    Pedestrian,
}

#[derive(Clone, Copy, Debug, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(untagged, expecting = "expected a number, or a range like [1.1, 1.5]")]
pub(crate) enum Range {
    One(Number),
    Between([Number; 2]),
}

impl Range {
    pub fn ends(self) -> [Number; 2] {
        match self {
            Self::One(number) => [number; 2],
            Self::Between(ends) => ends,
        }
    }
}

#[derive(Debug, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(crate) struct Zone {
    pub floor: Option<Level>,
    pub rect: Option<Exactly<4>>,
    pub polygon: Option<Vec<Exactly<2>>>,
    pub cost: Option<Number>,
    pub speed_factor: Option<Number>,
    pub exit: Option<bool>,
    pub terrain: Option<String>,
}

#[derive(Debug, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(crate) struct Door {
    pub floor: Option<Level>,
    pub from: Spot,
    pub to: Spot,
    pub open: Option<bool>,
    pub pass_layers: Option<Vec<u8>>,
}

#[derive(Clone, Debug, Default, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields, expecting = "a table")]
pub(crate) struct Spawn {
    pub tick: Option<u32>,
    pub profile: Option<String>,
    pub count: Option<u32>,
    pub zone: Option<String>,
    pub at: Option<Spot>,
    pub floor: Option<Level>,
    pub file: Option<String>,
    pub goal: Option<Goal>,
    #[cfg_attr(
        feature = "schema",
        schemars(with = "Option<crate::json_types::KernelEnum<OnArrival>>")
    )]
    pub on_arrival: Option<OnArrival>,
    pub radius: Option<Number>,
    pub speed: Option<Number>,
    pub tag: Option<u64>,
    pub group: Option<String>,
}

#[derive(Clone, Debug, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(
    untagged,
    expecting = "expected a zone's name, a list of names, [x, y], or { floor = NAME, at = [x, y] }"
)]
pub(crate) enum Goal {
    Zone(String),
    Point(Spot),
    Nearest(Vec<String>),
}

#[derive(Debug, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(
    untagged,
    deny_unknown_fields,
    expecting = "expected an id, a list of ids, or { first = ID, count = N }"
)]
pub(crate) enum Agents {
    One(u32),
    List(Vec<u32>),
    Run { first: u32, count: u32 },
}

#[derive(Debug, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(untagged, expecting = "expected seconds, or a list of them with one for each goal")]
pub(crate) enum Interest {
    Same(Number),
    Each(Vec<Number>),
}

macro_rules! actions {
    ($($name:ident { $($(#[$meta:meta])* $key:ident: $kind:ty),* })*) => {$(
        #[derive(Debug, Deserialize)]
        #[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
        #[serde(deny_unknown_fields, expecting = "a table")]
        pub(crate) struct $name {
            $($(#[$meta])* pub $key: $kind,)*
        }
    )*};
}

actions! {
    Teleport { agent: u32, to: Spot }
    SetSpeed { agents: Agents, speed: Number }
    SetRadius { agents: Agents, radius: Number }
    SetProfile { agents: Agents, profile: String }
    ChangeProfile { profile: String, to: String }
    SetTag { agent: u32, tag: u64 }
    Move {
        agents: Agents,
        goal: Goal,
        #[cfg_attr(feature = "schema", schemars(with = "Option<crate::json_types::KernelEnum<OnArrival>>"))]
        on_arrival: Option<OnArrival>
    }
    Patrol { agents: Agents, goals: Vec<Goal> }
    Follow { agents: Agents, leader: u32 }
    Approach {
        agents: Agents,
        agent: Option<u32>,
        obstacle: Option<u64>,
        zone: Option<String>,
        at: Option<Spot>,
        range: Number,
        min_range: Option<Number>
    }
    Face { agents: Agents, direction: Exactly<2> }
    Formation { agents: Agents, to: Spot, facing: Option<Exactly<2>> }
    Impulse { agents: Agents, velocity: Exactly<2> }
    Blast { at: Spot, radius: Number, speed: Number }
    Drive { agent: u32, velocity: Exactly<2> }
    AddObstacle { id: u64, floor: Option<Level>, rect: Option<Exactly<4>>, polygon: Option<Vec<Exactly<2>>> }
    AddGround { floor: Option<Level>, rect: Option<Exactly<4>>, polygon: Option<Vec<Exactly<2>>> }
    RemoveGround { floor: Option<Level>, rect: Option<Exactly<4>>, polygon: Option<Vec<Exactly<2>>>, removes_bodies: Option<bool> }
    AddZone {
        name: String,
        floor: Option<Level>,
        rect: Option<Exactly<4>>,
        polygon: Option<Vec<Exactly<2>>>,
        cost: Option<Number>,
        speed_factor: Option<Number>,
        exit: Option<bool>,
        terrain: Option<String>
    }
    SetTerrain { zone: String, terrain: Option<String> }
    AddDoor { name: String, floor: Option<Level>, from: Spot, to: Spot, open: Option<bool>, pass_layers: Option<Vec<u8>> }
    RampEnd { floor: Option<String>, edge: Vec<Exactly<2>> }
    Ramp { from: RampEnd, to: RampEnd, speed_factor: Option<RampSpeed> }
    Link {
        name: Option<String>,
        from: Spot,
        to: Spot,
        time: Number,
        cost: Option<Number>,
        capacity: Option<u32>,
        both_ways: Option<bool>,
        layers: Option<Vec<u8>>,
        open: Option<bool>,
        holds: Option<bool>
    }
    Alarm { at: Option<Spot>, radius: Option<Number>, zone: Option<String> }
    SetPanic { agents: Agents, panic: Number }
    Paint { situation: String, floor: Option<Level>, stroke: Vec<Spot>, radius: Number, erase: Option<bool> }
    Assign { agents: Agents, situation: String }
    SetSignal { signal: String, on: bool }
    Band {
        beyond: Number,
        #[cfg_attr(feature = "schema", schemars(with = "crate::json_types::KernelEnum<Model>"))]
        model: Model
    }
    Group {
        goals: Option<Vec<Goal>>,
        interest: Option<Interest>,
        dominance: Option<Number>,
        flocking: Option<bool>,
        patience: Option<Number>,
        repeat: Option<bool>,
        #[cfg_attr(feature = "schema", schemars(with = "Option<crate::json_types::KernelEnum<OnArrival>>"))]
        on_arrival: Option<OnArrival>,
        closed: Option<bool>,
        active: Option<bool>
    }
    FormGroup { group: String, agents: Option<Agents> }
    JoinGroup { group: String, agents: Agents }
    SetMood { agents: Agents, emotion: Option<Number>, domination: Option<Number> }
    SetObserver { id: Option<u32>, at: Spot }
    Event {
        tick: u32,
        every: Option<u32>,
        until: Option<u32>,
        player: Option<u16>,
        skip_dead: Option<bool>,
        spawn: Option<Spawn>,
        remove: Option<Agents>,
        teleport: Option<Teleport>,
        stop: Option<Agents>,
        hold: Option<Agents>,
        set_speed: Option<SetSpeed>,
        set_radius: Option<SetRadius>,
        set_profile: Option<SetProfile>,
        change_profile: Option<ChangeProfile>,
        set_tag: Option<SetTag>,
        r#move: Option<Move>,
        queue: Option<Move>,
        patrol: Option<Patrol>,
        follow: Option<Follow>,
        approach: Option<Approach>,
        face: Option<Face>,
        formation: Option<Formation>,
        impulse: Option<Impulse>,
        blast: Option<Blast>,
        drive: Option<Drive>,
        add_obstacle: Option<AddObstacle>,
        remove_obstacle: Option<u64>,
        open_door: Option<String>,
        close_door: Option<String>,
        add_ground: Option<AddGround>,
        remove_ground: Option<RemoveGround>,
        add_zone: Option<AddZone>,
        remove_zone: Option<String>,
        set_terrain: Option<SetTerrain>,
        add_door: Option<AddDoor>,
        remove_door: Option<String>,
        add_link: Option<Link>,
        remove_link: Option<String>,
        open_link: Option<String>,
        close_link: Option<String>,
        end_link: Option<Agents>,
        alarm: Option<Alarm>,
        set_panic: Option<SetPanic>,
        fell: Option<Agents>,
        raise: Option<Agents>,
        add_situation: Option<String>,
        remove_situation: Option<String>,
        paint: Option<Paint>,
        assign: Option<Assign>,
        unassign: Option<Assign>,
        set_signal: Option<SetSignal>,
        form_group: Option<FormGroup>,
        join_group: Option<JoinGroup>,
        leave_group: Option<Agents>,
        dissolve_group: Option<String>,
        set_mood: Option<SetMood>,
        set_observer: Option<SetObserver>,
        remove_observer: Option<u32>,
        mix: Option<String>
    }
}

/// The corners of a shape that is given as one of `rect` and `polygon`.
pub(crate) fn outline(
    rect: Option<Exactly<4>>,
    polygon: Option<&[Exactly<2>]>,
) -> Result<Vec<Xy>, &'static str> {
    match (rect, polygon) {
        (Some(Exactly([x0, y0, x1, y1])), None) => Ok(corners([x0, y0], [x1, y1])),
        (None, Some(corners)) => Ok(corners.iter().map(|corner| corner.0).collect()),
        _ => Err("give either `rect` or `polygon`"),
    }
}

/// The corners of the rectangle between two points.
pub(crate) fn corners([x0, y0]: Xy, [x1, y1]: Xy) -> Vec<Xy> {
    vec![[x0, y0], [x1, y0], [x1, y1], [x0, y1]]
}
