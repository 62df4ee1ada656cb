//! The map: ground, walls, terrain, zones, doors and rooms, and the checks of input that need them.
//!
//! [`Terrains`] has a [`Terrain`] for each way of getting about: the map as those who go that way meet it.
//! All of it is derived from the scenario and from the [`MapState`], so it is neither hashed nor saved. An
//! edit updates it only where the edit is, and leaves it as if it had been built that way.

mod base;
mod check;
mod clearance;
mod costs;
mod digest_map;
mod edits;
mod ground;
mod layer;
mod live_grid;
mod mobility;
mod narrows;
mod room_finder;
mod rooms;
mod shared;
mod sight;
mod terrain;
mod terrains;
mod wall_distance;
mod walls;
mod zones;

pub(crate) use check::{CommandChecker, Promised};
pub(crate) use clearance::{BodyClass, Clearance};
pub(crate) use digest_map::DigestMap;
pub(crate) use edits::{Fixtures, GroundEdit, Layout, MapState, Obstacle};
pub(crate) use rooms::{Passage, Rooms};
pub(crate) use terrain::links::{LinkLine, LinkWay};
pub(crate) use terrain::seams::Opening;
pub(crate) use terrain::{TOLERANCE, Terrain};
pub(crate) use terrains::{MapChanges, Terrains};
pub(crate) use walls::Wall;
pub(crate) use zones::{ZoneShape, Zones, report_zones};
