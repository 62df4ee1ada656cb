//! What other bodies have done to an agent's route: the value of the `hindrance` column.

use super::value::Packed;

/// Why an agent's route is not simply the shortest to its goal.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Hindrance {
    #[default]
    None,
    /// The route goes round firm bodies, or round zones that the agent has to keep out of.
    Detour,
    /// Firm bodies shut every way, and the route ends just short of the one with this id.
    Blocked { by: u32 },
    /// The route leads to a refuge, where the agent waits for the agent with the id `to` to pass.
    /// If `goes_past`, the only refuge is behind that agent, which has to let this one out first.
    Yielding { to: u32, goes_past: bool },
    /// The agent was asked to make way, and has no refuge. It is pressed along as far as it will go.
    Cornered,
    /// That has not got it out of the way either, so others' paths treat it as firm.
    Wedged,
    /// A stream that goes another way has the agent in its midst. The agent walks straight on, and outranks
    /// the others, until it is out.
    Carried,
}

impl Hindrance {
    /// Whether the agent is known to have no refuge.
    #[inline]
    pub fn has_no_refuge(self) -> bool {
        matches!(self, Self::Cornered | Self::Wedged)
    }

    /// The id of the agent that this one yields to.
    #[inline]
    pub fn winner(self) -> Option<u32> {
        if let Self::Yielding { to, .. } = self { Some(to) } else { None }
    }
}

impl Packed for Hindrance {
    const BYTES: usize = 5;

    #[inline]
    fn pack(self) -> u64 {
        let (kind, id) = match self {
            Self::None => (0, 0),
            Self::Detour => (1, 0),
            Self::Blocked { by } => (2, by),
            Self::Yielding { to, goes_past } => (3 + u64::from(goes_past), to),
            Self::Cornered => (5, 0),
            Self::Wedged => (6, 0),
            Self::Carried => (7, 0),
        };
        kind | (u64::from(id) << 8)
    }

    fn unpack(word: u64) -> Option<Self> {
        let id = (word >> 8) as u32;
        Some(match word as u8 {
            0 => Self::None,
            1 => Self::Detour,
            2 => Self::Blocked { by: id },
            kind @ (3 | 4) => Self::Yielding { to: id, goes_past: kind == 4 },
            5 => Self::Cornered,
            6 => Self::Wedged,
            7 => Self::Carried,
            _ => return None,
        })
    }
}
