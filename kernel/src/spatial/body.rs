//! What the neighbour grid holds of each body: a packed record for SIMD lanes, and a [`Body`].

use crate::api::Model;
use crate::base::lanes::{Arithmetic, Gather, WideVec2};
use crate::base::units::Length;

/// How an agent takes part in steering and contact in this tick.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum MoveMode {
    /// The agent is at rest and does not move, like a sleeping body in Box2D.
    #[default]
    Asleep,
    /// The agent avoids both neighbours and walls.
    Avoiding,
    /// The agent is under `Drive` or `Hold`, is giving way, or has long got nowhere, so its steering
    /// avoids only walls.
    Heedless,
    /// The agent lies on the ground, and has no contact with other bodies.
    Fallen,
}

/// A body packed into four words, for lanes to gather.
///
/// | Word | Bits | Holds |
/// |---|---|---|
/// | 0, 1 | | x and y, as raw lengths |
/// | 2 | | the velocity in 1/1024 m/s, [packed](WideVec2::packed) |
/// | 3 | 0 to 14 | the radius in 1/4096 m |
/// | 3 | 15 | [`FALLEN`] |
/// | 3 | 16 to 23 | the priority |
/// | 3 | 24, 25 | [`UNYIELDING`], [`ASLEEP`] |
/// | 3 | 26 to 31 | x and y of the [preferred heading](heading_in), three signed bits each |
pub(crate) type BodyRecord = [i32; 4];

/// In a record's last word: the radius, in 1/4096 m.
pub(crate) const RADIUS_MASK: i32 = 0x7FFF;

/// In a record's last word: the priority of the body's profile.
pub(crate) const PRIORITY_MASK: i32 = 0xFF << PRIORITY_SHIFT;
pub(crate) const PRIORITY_SHIFT: u32 = 16;
/// In a record's last word: the body lies on the ground.
pub(crate) const FALLEN: i32 = 1 << 15;

/// In a record's last word: the body will not take its share of the avoiding.
pub(crate) const UNYIELDING: i32 = 1 << 24;

/// In a record's last word: the body is at rest or has fallen.
pub(crate) const ASLEEP: i32 = 1 << 25;

/// Extracts the preferred heading from a record's last word. Each coordinate is in thirds, from −3
/// to 3.
#[inline(always)]
pub(crate) fn heading_in<L: Arithmetic>(flags: L) -> WideVec2<L> {
    WideVec2 { x: (flags << 3) >> 29, y: flags >> 29 }
}

/// What steering and contact need of a body, besides its [`BodyRecord`].
#[derive(Clone, Copy, Debug, Default)]
#[repr(C)]
pub(crate) struct Body {
    /// The agent's row in the state.
    pub agent: u32,
    pub radius: Length,
    /// The farthest that the body may move in this tick; zero if nothing can move it.
    pub max_step: Length,
    pub profile: u16,
    pub mode: MoveMode,
    pub model: Model,
}

impl Gather for Body {
    #[inline(always)]
    fn words(&self) -> [i32; 4] {
        [
            self.agent as i32,
            self.radius,
            self.max_step,
            i32::from(self.profile) | ((self.mode as i32) << 16) | ((self.model as i32) << 24),
        ]
    }
}

impl Body {
    /// How far from its centre the body can touch another in this tick.
    #[inline]
    pub fn reach(&self) -> Length {
        reach(self.radius, self.max_step)
    }
}

/// The radius plus the maximum step. The margin is at least a quarter of the radius, so that the
/// reaches of two bodies meet whenever the bodies count as touching.
#[inline(always)]
pub(crate) fn reach<L: Arithmetic>(radius: L, max_step: L) -> L {
    radius + max_step.max(radius >> 2)
}

/// The extremes of radius and of [`reach`] over a set of bodies.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Sizes {
    pub smallest: Length,
    pub largest: Length,
    pub least_reach: Length,
    pub most_reach: Length,
}

impl Sizes {
    /// The sizes of the empty set.
    pub const NONE: Self =
        Self { smallest: Length::MAX, largest: 0, least_reach: Length::MAX, most_reach: 0 };

    /// The sizes of the union of two sets.
    #[inline]
    pub fn with(self, other: Self) -> Self {
        Self {
            smallest: self.smallest.min(other.smallest),
            largest: self.largest.max(other.largest),
            least_reach: self.least_reach.min(other.least_reach),
            most_reach: self.most_reach.max(other.most_reach),
        }
    }
}
