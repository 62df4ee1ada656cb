//! Queries about the map as it is now: its ground, terrain, zones, doors and obstacles.

use alloc::vec::Vec;

use super::World;
use super::query::clamp_to_world;
use crate::api::{Door, DoorId, ObstacleId, Polygon, Zone, ZoneId};
use crate::base::geometry::Point;
use crate::base::math::Vec2;
use crate::map::MapState;

impl World {
    pub(crate) fn map(&self) -> MapState<'_> {
        self.state.globals.map(self.scenario())
    }

    /// The lowest and the highest corner of the box that ground, goals and flyers stay within, on every floor. They
    /// are in the map's own coordinates.
    pub fn bounds(&self) -> [Vec2; 2] {
        let bounds = self.floors().bounds().unwrap_or(self.terrains.plain().bounds());
        [bounds.min.into(), bounds.max.into()]
    }

    /// The scenario's map with the ground that commands have added and removed, for drawing. Each call works through
    /// the whole map.
    pub fn ground(&self) -> Vec<Polygon> {
        self.terrains.plain().ground_shapes().iter().map(Polygon::of).collect()
    }

    /// The name of the terrain at `point`, whether or not there is ground.
    pub fn terrain_at(&self, point: Vec2) -> &str {
        self.terrains.plain().terrain_at(clamp_to_world(point))
    }

    /// Every zone, by rising id: the scenario's, as commands have left them, and those that commands have added.
    pub fn zones(&self) -> impl Iterator<Item = (ZoneId, &Zone)> {
        self.map().zones()
    }

    /// One zone, if it exists.
    pub fn zone(&self, id: ZoneId) -> Option<&Zone> {
        self.map().zone(id)
    }

    /// An id for [`Action::AddZone`](crate::Action::AddZone), above that of every zone in the world. It may be
    /// that of a zone which was removed. Nothing is reserved, so count up from it to add several in one tick.
    pub fn next_zone_id(&self) -> ZoneId {
        ZoneId(self.map().zone_slots())
    }

    /// Every door, by rising id. A door's `open` is how it started: [`is_open`](Self::is_open) tells how it is now.
    pub fn doors(&self) -> impl Iterator<Item = (DoorId, &Door)> {
        self.map().doors()
    }

    /// One door, if it exists.
    pub fn door(&self, id: DoorId) -> Option<&Door> {
        self.map().door(id)
    }

    /// An id for [`Action::AddDoor`](crate::Action::AddDoor), above that of every door in the world. It may be
    /// that of a door which was removed. Nothing is reserved, so count up from it to add several in one tick.
    pub fn next_door_id(&self) -> DoorId {
        DoorId(self.map().fixtures.turns.len() as u32)
    }

    /// Whether a door is open, if it exists.
    pub fn is_open(&self, door: DoorId) -> Option<bool> {
        self.door(door).map(|_| self.map().fixtures.is_open(door.0 as usize))
    }

    /// Every obstacle with its rings, by rising id.
    pub fn obstacles(&self) -> impl ExactSizeIterator<Item = (ObstacleId, Vec<Vec<Vec2>>)> {
        let public = |ring: &Vec<Point>| ring.iter().map(|&corner| corner.into()).collect();
        let all = Vec::from_iter(self.map().obstacles()).into_iter();
        all.map(move |(id, obstacle)| (id, obstacle.rings.iter().map(public).collect()))
    }
}
