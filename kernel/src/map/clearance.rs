//! How far bodies keep from walls, and the classes of body that share a navigation mesh.

use serde::{Deserialize, Serialize};

use crate::api::limits;
use crate::base::units::{Length, METRE, mm};

/// How far a body's centre keeps from walls: the next multiple of a step below its radius. The step
/// is about 4, 8 or 16 mm, larger for larger bodies.
///
/// Bodies of nearly the same radius then share a mesh, and a body fits a gap of exactly its own
/// width. The distances `mesh`, `sight`, `soft` and `hard` are each a little smaller than the one
/// before, so a path on the mesh passes the line-of-sight test, and a line that passes can be
/// walked.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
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

    /// Whether this lies between the clearances of the smallest and the largest body allowed.
    pub fn is_possible(self) -> bool {
        let [least, most] =
            [limits::RADIUS.start(), limits::RADIUS.end()].map(|radius| Self::of(radius.to_bits()));
        (least..=most).contains(&self)
    }

    /// How far the navigation mesh is inset from the walls.
    pub fn mesh(self) -> Length {
        self.0
    }

    /// The radius that a line of sight needs.
    pub fn sight(self) -> Length {
        self.0 - mm(1) / 2
    }

    /// The distance from walls at which steering and contact hold the centre.
    #[inline]
    pub fn soft(self) -> Length {
        self.0 - mm(1)
    }

    /// The distance from walls at which the centre is stopped, whatever pushes it.
    pub fn hard(self) -> Length {
        self.0 - mm(2)
    }
}

/// All that a path depends on, besides the map. Bodies of one class share meshes and searches.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(from = "i64", into = "i64")]
pub(crate) struct BodyClass {
    pub clearance: Clearance,
    /// The index of its terrain among the [`Terrains`](super::Terrains).
    pub mobility: u16,
}

/// Format 1 stores only the clearance. With the first mobility, this number has the same bytes.
impl From<BodyClass> for i64 {
    fn from(class: BodyClass) -> Self {
        (Self::from(class.mobility) << 32) | Self::from(class.clearance.0 as u32)
    }
}

impl From<i64> for BodyClass {
    fn from(word: i64) -> Self {
        Self {
            clearance: Clearance(word as i32),
            mobility: (word >> 32).try_into().unwrap_or(u16::MAX),
        }
    }
}
