use serde::{Deserialize, Serialize};

use crate::api::limits;
use crate::base::units::{Length, METRE, mm};

/// How far a body's centre keeps from walls: its radius, rounded down by 4 to 16 mm.
///
/// Bodies of nearly the same radius then share a mesh, and a body fits a gap of exactly its own
/// width. Each use is a little less strict than the one before, so whatever the mesh offers can
/// be seen, and whatever can be seen can be walked.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Clearance(Length);

impl Clearance {
    #[inline]
    pub fn of(radius: Length) -> Self {
        let step = match radius {
            ..=0x2000 => METRE / 256,
            0x2001..=0x8000 => METRE / 128,
            _ => METRE / 64,
        };
        Self((radius - 1) & -step)
    }

    /// Whether it is within those of the smallest and the largest body.
    pub fn is_possible(self) -> bool {
        let [least, most] =
            [limits::RADIUS.start(), limits::RADIUS.end()].map(|radius| Self::of(radius.to_bits()));
        (least..=most).contains(&self)
    }

    /// By how much the mesh is narrower than the map.
    pub fn mesh(self) -> Length {
        self.0
    }

    /// The radius that a line of sight needs.
    pub fn sight(self) -> Length {
        self.0 - mm(1) / 2
    }

    /// Where steering and contact hold the centre.
    #[inline]
    pub fn soft(self) -> Length {
        self.0 - mm(1)
    }

    /// Where the centre is stopped, whatever pushes it.
    pub fn hard(self) -> Length {
        self.0 - mm(2)
    }
}

/// All that a path depends on, besides the terrain. Bodies of one class share meshes and searches.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct BodyClass {
    pub clearance: Clearance,
}

impl BodyClass {
    /// The class of a body with this radius.
    #[inline]
    pub fn of(radius: Length) -> Self {
        Self { clearance: Clearance::of(radius) }
    }
}
