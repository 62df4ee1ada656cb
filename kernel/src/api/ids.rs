//! The names by which commands, events and queries refer to things.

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
    /// An index into [`Scenario::profiles`](crate::Scenario::profiles).
    ProfileId(u16);
    /// An index into [`Scenario::zones`](crate::Scenario::zones), or the number that a command added a
    /// zone under.
    ZoneId(u32);
    /// An index into [`Scenario::doors`](crate::Scenario::doors), or the number that a command added a
    /// door under.
    DoorId(u32);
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
