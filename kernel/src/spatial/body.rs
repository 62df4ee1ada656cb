//! What the grid holds of each body.

use crate::api::Model;
use crate::base::lanes::{Arithmetic, Gather, WideVec2};
use crate::base::units::Length;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum MoveMode {
    /// It does not move.
    #[default]
    Asleep,
    Avoiding,
    /// It is driven or gives way, and so heeds walls only.
    Heedless,
    /// It lies on the ground, and touches nobody.
    Fallen,
}

/// What lanes gather of a neighbour: x, y, its velocity as two halves in 1/1024 m/s, and its
/// radius in 1/4096 m below a flag, its priority, two more flags, and its heading in thirds, three
/// bits each.
pub(crate) type BodyRecord = [i32; 4];

/// In a record's last word: the radius.
pub(crate) const RADIUS_MASK: i32 = 0x7FFF;

/// In a record's last word: the priority of the body's profile.
pub(crate) const PRIORITY_MASK: i32 = 0xFF << PRIORITY_SHIFT;
pub(crate) const PRIORITY_SHIFT: u32 = 16;
/// In a record's last word: the body lies on the ground.
pub(crate) const FALLEN: i32 = 1 << 15;

/// In a record's last word: the body will not take its share of the avoiding.
pub(crate) const UNYIELDING: i32 = 1 << 24;

/// In a record's last word: the body is at rest.
pub(crate) const ASLEEP: i32 = 1 << 25;

/// In a record's last word: where the body wishes to go, in thirds.
#[inline(always)]
pub(crate) fn heading_in<L: Arithmetic>(flags: L) -> WideVec2<L> {
    WideVec2 { x: (flags << 3) >> 29, y: flags >> 29 }
}

/// What contact needs of a body.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C)]
pub(crate) struct Body {
    /// Its row in the state.
    pub agent: u32,
    pub radius: Length,
    /// The farthest it may move in this tick; zero if nothing can move it.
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
    /// From its centre, how far it can touch another in this tick.
    #[inline]
    pub fn reach(&self) -> Length {
        reach(self.radius, self.max_step)
    }
}

#[inline(always)]
pub(crate) fn reach<L: Arithmetic>(radius: L, max_step: L) -> L {
    radius + max_step.max(radius >> 2)
}

/// The least and the most of some bodies.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Sizes {
    pub smallest: Length,
    pub largest: Length,
    pub least_reach: Length,
    pub most_reach: Length,
}

impl Sizes {
    pub const NONE: Self =
        Self { smallest: Length::MAX, largest: 0, least_reach: Length::MAX, most_reach: 0 };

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
