//! The part of the state that changes the map.

use alloc::collections::BTreeMap;
use alloc::sync::Arc;
use alloc::vec::Vec;

use serde::{Deserialize, Serialize};

use super::digest_map::DigestMap;
use crate::api::{Door, DoorId, Link, LinkId, ObstacleId, Scenario, Zone, ZoneId};
use crate::base::geometry::Point;

/// The part of the map's state that format 1 has.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Fixtures {
    /// The obstacles of a save in format 1, whose hash depends on their being here. The first tick moves
    /// them to the [`Layout`].
    pub obstacles: BTreeMap<ObstacleId, Arc<Obstacle>>,
    /// For each id that a door has had, how often the door has been shut or opened. Even is open, so a door
    /// that starts shut starts at 1. A door that is gone counts as open.
    pub turns: Vec<u32>,
}

impl Fixtures {
    /// Every door as the scenario has it at first.
    pub fn of(scenario: &Scenario) -> Self {
        let turns = scenario.doors.iter().map(|door| (!door.open).into()).collect();
        Self { obstacles: BTreeMap::new(), turns }
    }

    pub fn is_open(&self, door: usize) -> bool {
        self.turns.get(door).is_none_or(|turns| turns.is_multiple_of(2))
    }
}

/// What commands have added to the scenario's map, or taken from it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Layout {
    pub obstacles: DigestMap<Obstacle>,
    /// Where two overlap, the one with the higher key counts.
    pub ground: DigestMap<GroundEdit>,
    /// The zones that are not as in the scenario, by id. `None` is one that has been removed.
    pub zones: DigestMap<Option<Zone>>,
    /// The doors, likewise.
    pub doors: DigestMap<Option<Door>>,
    /// The links, likewise. One that has been opened or shut is here too.
    pub links: DigestMap<Option<Link>>,
}

impl Layout {
    /// Appends the bytes that stand for the layout in the state's hash, in place of its whole encoding.
    pub fn write_hashed(&self, bytes: &mut Vec<u8>) {
        let digests = [
            self.obstacles.digest(),
            self.ground.digest(),
            self.zones.digest(),
            self.doors.digest(),
            self.links.digest(),
        ];
        bytes.extend(digests.as_flattened().iter().flat_map(|half| half.to_le_bytes()));
    }
}

/// An obstacle that a command has placed.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Obstacle {
    /// The outlines and holes, each with the walkable side on its left.
    pub rings: Arc<[Vec<Point>]>,
}

/// A piece of ground that a command has added or removed.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct GroundEdit {
    /// The outlines and holes, each with the piece on its left.
    pub rings: Arc<[Vec<Point>]>,
    pub is_added: bool,
}

/// All that the map is made of at one moment.
#[derive(Clone, Copy)]
pub(crate) struct MapState<'a> {
    pub scenario: &'a Scenario,
    pub fixtures: &'a Fixtures,
    pub layout: &'a Layout,
}

/// The item with this id: as commands have left it, or else as the scenario `lists` it.
fn in_force<'a, T: Serialize + PartialEq>(
    edits: &'a DigestMap<Option<T>>,
    listed: &'a [T],
    id: u32,
) -> Option<&'a T> {
    edits.get(id.into()).map_or_else(|| listed.get(id as usize), |edit| Option::as_ref(edit))
}

impl<'a> MapState<'a> {
    pub fn zone(self, id: ZoneId) -> Option<&'a Zone> {
        in_force(&self.layout.zones, &self.scenario.zones, id.0)
    }

    pub fn door(self, id: DoorId) -> Option<&'a Door> {
        in_force(&self.layout.doors, &self.scenario.doors, id.0)
    }

    pub fn link(self, id: LinkId) -> Option<&'a Link> {
        in_force(&self.layout.links, &self.scenario.links, id.0)
    }

    /// One more than the highest id that a link has had.
    pub fn link_slots(self) -> u32 {
        let last = self.layout.links.iter().next_back();
        last.map_or(0, |(id, _)| id as u32 + 1).max(self.scenario.links.len() as u32)
    }

    /// The links, by rising id.
    pub fn links(self) -> impl Iterator<Item = (LinkId, &'a Link)> {
        (0..self.link_slots()).map(LinkId).filter_map(move |id| Some((id, self.link(id)?)))
    }

    /// One more than the highest id that a zone has had. The state refers to no other zones.
    pub fn zone_slots(self) -> u32 {
        let last = self.layout.zones.iter().next_back();
        last.map_or(0, |(id, _)| id as u32 + 1).max(self.scenario.zones.len() as u32)
    }

    /// The zones, by rising id.
    pub fn zones(self) -> impl Iterator<Item = (ZoneId, &'a Zone)> {
        (0..self.zone_slots()).map(ZoneId).filter_map(move |id| Some((id, self.zone(id)?)))
    }

    /// The doors, by rising id.
    pub fn doors(self) -> impl Iterator<Item = (DoorId, &'a Door)> {
        let ids = (0..self.fixtures.turns.len() as u32).map(DoorId);
        ids.filter_map(move |id| Some((id, self.door(id)?)))
    }

    pub fn obstacle(self, id: ObstacleId) -> Option<&'a Obstacle> {
        self.layout
            .obstacles
            .get(id.0)
            .or_else(|| self.fixtures.obstacles.get(&id))
            .map(Arc::as_ref)
    }

    /// The obstacles, by rising id.
    pub fn obstacles(self) -> impl Iterator<Item = (ObstacleId, &'a Obstacle)> + Clone {
        let old = self.fixtures.obstacles.iter().map(|(&id, obstacle)| (id, &**obstacle));
        old.chain(self.layout.obstacles.iter().map(|(id, obstacle)| (ObstacleId(id), &**obstacle)))
    }
}
