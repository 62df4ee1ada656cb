//! The names by which commands, events and queries refer to things.

use alloc::string::String;
use core::fmt;
use core::ops::Deref;

use serde::{Deserialize, Serialize};

macro_rules! ids {
    ($($(#[$doc:meta])* $name:ident($int:ty);)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[derive(Serialize, Deserialize)]
        pub struct $name(pub $int);

        impl core::fmt::Display for $name {
            fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
                self.0.fmt(f)
            }
        }
    )*};
}

ids! {
    /// An agent. Ids count from 0 in the order of spawning and are never used again.
    AgentId(u32);
    /// An index into [`World::profiles`](crate::World::profiles): the scenario's, and then those that
    /// commands have added.
    ProfileId(u16);
    /// An index into [`Scenario::zones`](crate::Scenario::zones), or the number that a command added a
    /// zone under.
    ZoneId(u32);
    /// An index into [`Scenario::doors`](crate::Scenario::doors), or the number that a command added a
    /// door under.
    DoorId(u32);
    /// A floor or a ramp: see [`Floors`](crate::Floors). The ground is 0.
    FloorId(u32);
    /// An index into [`Scenario::links`](crate::Scenario::links), or the number that a command added a
    /// link under.
    LinkId(u32);
    /// An obstacle. The host picks the number, so it can be the building's own.
    ObstacleId(u64);
    /// Who gave a command.
    PlayerId(u16);
    /// An index into [`Scenario::motions`](crate::Scenario::motions).
    MotionId(u16);
    /// An index into [`Scenario::signals`](crate::Scenario::signals).
    SignalId(u32);
    /// A situation. The host picks the number: any but `u32::MAX`.
    SituationId(u32);
    /// A group. The host picks the number: any but `u32::MAX`.
    GroupId(u32);
    /// An observer. The host picks the number.
    ObserverId(u32);
}

/// The name of a terrain, such as `water` or `road`. A terrain is only a name: each profile says what it
/// means for its agents.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(transparent)]
pub struct TerrainName(#[serde(deserialize_with = "super::bounded::name")] String);

impl TerrainName {
    /// The terrain of all ground that has no other.
    pub const GROUND: &str = "ground";

    /// The name as text.
    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl From<&str> for TerrainName {
    fn from(name: &str) -> Self {
        Self(name.into())
    }
}

impl From<String> for TerrainName {
    fn from(name: String) -> Self {
        Self(name)
    }
}

impl From<&String> for TerrainName {
    fn from(name: &String) -> Self {
        Self(name.clone())
    }
}

impl Deref for TerrainName {
    type Target = str;

    fn deref(&self) -> &str {
        &self.0
    }
}

impl fmt::Display for TerrainName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
