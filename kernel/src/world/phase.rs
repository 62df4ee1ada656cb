//! The names of the phases.

/// A part of a tick.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Phase {
    /// Applies the schedule and the players' commands.
    Commands,
    /// Runs timers and the rules of situations, and keeps goals up to date.
    Behavior,
    /// Plans routes, and turns them into preferred velocities.
    Navigation,
    /// Blends the flow of dense crowds into their members' preferred velocities, and steers other
    /// agents round the crowds.
    Dense,
    /// Sorts bodies by position, and finds the walls near each.
    Neighbors,
    /// Picks each agent's nearest neighbours, and its velocity.
    Steering,
    /// Moves the bodies, and keeps them apart and off the walls.
    Contact,
    /// Settles who gives way, and who has arrived.
    Reaction,
    /// Hashes the state.
    Digest,
}

impl Phase {
    /// The phase's name in lower case.
    pub fn name(self) -> &'static str {
        match self {
            Self::Commands => "commands",
            Self::Behavior => "behavior",
            Self::Navigation => "navigation",
            Self::Dense => "dense",
            Self::Neighbors => "neighbors",
            Self::Steering => "steering",
            Self::Contact => "contact",
            Self::Reaction => "reaction",
            Self::Digest => "digest",
        }
    }
}
