//! The map: walls, zones and rooms, and the checks of input that need them.
//!
//! [`Terrain`] is derived from the scenario and from the [`MapEdits`] in the state, so it is
//! neither hashed nor saved.

mod buckets;
mod check;
mod clearance;
mod edits;
mod narrows;
mod rooms;
mod terrain;
mod wall_distance;
mod walls;
mod zones;

pub(crate) use buckets::Buckets;
pub(crate) use check::{check_action, check_group};
pub(crate) use clearance::{BodyClass, Clearance};
pub(crate) use edits::{MapEdits, Obstacle};
pub(crate) use rooms::{Passage, Rooms};
pub(crate) use terrain::{TOLERANCE, Terrain};
pub(crate) use walls::Wall;
pub(crate) use zones::{ZoneShape, Zones, report_zones};
