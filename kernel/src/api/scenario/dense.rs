//! The settings for dense crowds.

use serde::{Deserialize, Serialize};

use crate::api::error::{Refusal, check_optional, check_range};
use crate::api::limits;
use crate::base::math::{Fx, ratio};

/// How dense crowds move as one, and how agents outside a crowd avoid it.
///
/// Density is given as *cover*: the share of the walkable ground that bodies stand on, which means
/// the same for bodies of any size. People of radius 0.25 m cover 0.196 at one to the square metre.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Dense {
    /// Whether dense crowds are simulated. Off by default, which costs nothing.
    pub enabled: bool,
    /// The side of a cell of the grid, in metres. By default ten radii of the first profile.
    pub cell_size: Option<Fx>,
    /// The cover from which a cell is dense; 0.3 by default.
    pub min_cover: Fx,
    /// The cover from which a cell is full, and resists compression; 0.55 by default.
    pub max_cover: Fx,
    /// How many velocities on each axis the graph cut chooses a cell's flow from; 81 by default. An
    /// even number counts as the next odd one, so that zero is among the velocities.
    pub labels: u32,
    /// What compressing a full cell costs in the graph cut, against 1 for any other difference
    /// between neighbouring cells; 32 by default.
    pub incompressibility: Fx,
    /// The distance at which the least extroverted agents turn away from a crowd, in metres; 12 by
    /// default.
    pub avoid_distance: Fx,
    /// The collision layers whose agents take part, a bit each; all by default.
    pub layers: u32,
}

impl Default for Dense {
    fn default() -> Self {
        Self {
            enabled: false,
            cell_size: None,
            min_cover: ratio(30, 100),
            max_cover: ratio(55, 100),
            labels: 81,
            incompressibility: ratio(32, 1),
            avoid_distance: ratio(12, 1),
            layers: u32::MAX,
        }
    }
}

impl Dense {
    pub(super) fn check(&self) -> Result<(), Refusal> {
        check_optional("cell_size", self.cell_size, limits::CELL_SIZE)?;
        check_range("max_cover", self.max_cover, limits::COVER)?;
        check_range("min_cover", self.min_cover, *limits::COVER.start()..=self.max_cover)?;
        check_range("labels", self.labels, limits::LABELS)?;
        check_range("incompressibility", self.incompressibility, limits::INCOMPRESSIBILITY)?;
        check_range("avoid_distance", self.avoid_distance, limits::NEIGHBOR_DISTANCE)
    }
}
