//! The part of the map that is the same however a body gets about.

use alloc::collections::BTreeMap;
use alloc::sync::Arc;
use alloc::vec::Vec;

use once_cell::race::OnceBox;

use super::base::BaseMap;
use super::ground::{Ground, GroundWalls, Surface};
use super::layer::{Layer, Region};
use super::live_grid::{Footprint, LiveGrid};
use super::rooms::Rooms;
use super::zones::Zones;
use crate::api::{Door, DoorId, Floors, Link, LinkId, TerrainName};
use crate::base::geometry::shapes::{self, Shape};
use crate::base::geometry::{Point, Rect, Segment, polygon};
use crate::base::units::Length;

#[derive(Clone, Debug)]
pub(super) struct SharedMap {
    pub base: Arc<BaseMap>,
    /// The box that all ground is in, on all sheets.
    pub bounds: Rect,
    pub floors: Floors,
    pub links: Arc<BTreeMap<LinkId, Link>>,
    /// Each edit tells whether it adds ground.
    pub ground_edits: Layer<bool>,
    /// The walls of all the ground, whatever its terrain.
    pub ground_walls: GroundWalls,
    /// The scenario's areas of terrain, and over them the zones that have one.
    pub surfaces: Layer<Surface>,
    pub obstacles: Layer<()>,
    pub zones: Zones,
    pub doors: BTreeMap<DoorId, DoorLine>,
    pub shut_doors: LiveGrid<DoorLine>,
    /// The widest narrowing that parts two rooms.
    pub portal_width: Length,
    /// Found when first needed. A change of the ground, of a zone or of where the doors are drops them.
    pub rooms: OnceBox<Arc<Rooms>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct DoorLine {
    pub line: Segment,
    pub pass_layers: u32,
    pub is_shut: bool,
}

impl Region<Surface> {
    pub fn of_terrain(key: u64, shapes: &[Shape], terrain: &TerrainName) -> Self {
        let rings: Vec<&[Point]> = shapes::rings(shapes).collect();
        let surface = Surface { terrain: terrain.clone(), thickness: polygon::thickness(&rings) };
        Self::new(key, shapes.concat().into(), surface)
    }
}

impl SharedMap {
    /// `base`, with nothing on it.
    pub fn bare(base: Arc<BaseMap>) -> Self {
        Self {
            bounds: base.bounds,
            base,
            floors: Floors::default(),
            links: Arc::default(),
            ground_edits: Layer::default(),
            ground_walls: GroundWalls::default(),
            surfaces: Layer::default(),
            obstacles: Layer::default(),
            zones: Zones::default(),
            doors: BTreeMap::new(),
            shut_doors: LiveGrid::default(),
            portal_width: 0,
            rooms: OnceBox::new(),
        }
    }

    /// The map's box on each sheet that has a floor.
    pub fn boxes(&self) -> impl Iterator<Item = Rect> {
        let bounds = self.floors.bounds().unwrap_or(self.bounds);
        self.floors.shifts().map(move |shift| bounds.shifted(shift))
    }

    /// All the ground, whatever its terrain.
    #[inline]
    pub fn ground(&self) -> Ground<'_> {
        Ground { base: &self.base, edits: &self.ground_edits, terrain: None }
    }

    /// The same as polygons. This takes time in proportion to the whole map.
    pub fn ground_shapes(&self) -> Vec<Shape> {
        let (mut ground, edits) =
            (self.base.shapes.clone(), Vec::from_iter(self.ground_edits.iter()));
        for alike in edits.chunk_by(|one, next| one.value == next.value) {
            let rings = alike.iter().flat_map(|edit| edit.rings.iter().map(Vec::as_slice));
            ground = match alike[0].value {
                true => shapes::union(shapes::rings(&ground).chain(rings)),
                false => shapes::difference(shapes::rings(&ground), rings),
            };
        }
        ground
    }

    /// Puts a door under `id`, or with `None` removes the one there. Returns the boxes in which walls have come
    /// or gone.
    pub fn set_door(&mut self, id: DoorId, door: Option<&Door>, is_shut: bool) -> Vec<Rect> {
        let new = door.map(|door| {
            let line = Segment::new(door.from.into(), door.to.into());
            DoorLine { line, pass_layers: door.pass_layers, is_shut }
        });
        let (old, mut changed) = (self.doors.remove(&id), Vec::new());
        self.doors.extend(new.map(|new| (id, new)));
        if old.map(|old| old.line) != new.map(|new| new.line) {
            self.rooms = OnceBox::new();
        }
        if let Some(old) = old.filter(|old| old.is_shut) {
            self.shut_doors.remove(Footprint::Line(old.line), &old);
            changed.push(old.line.bounds());
        }
        if let Some(new) = new.filter(|new| new.is_shut) {
            self.shut_doors.insert(Footprint::Line(new.line), &new);
            changed.push(new.line.bounds());
        }
        changed
    }
}
