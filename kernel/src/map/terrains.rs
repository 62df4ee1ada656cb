//! The [`Terrain`] of each way of getting about, and how all of them follow an edit of the map.

use alloc::collections::{BTreeMap, BTreeSet};
use alloc::sync::Arc;
use alloc::vec::Vec;

use once_cell::race::OnceBox;

use super::base::BaseMap;
use super::clearance::{BodyClass, Clearance};
use super::edits::{Fixtures, Layout, MapState};
use super::ground::Ground;
use super::layer::Region;
use super::mobility::Mobility;
use super::shared::SharedMap;
use super::terrain::Terrain;
use super::terrain::links::gate_layers;
use crate::api::{
    DoorId, LinkId, ObstacleId, Profile, Refusal, Scenario, ZoneId, limits, outline_shapes,
};
use crate::base::geometry::{Rect, shapes};
use crate::base::units::Length;

/// A zone's key among the regions of terrain is its id plus this, so that it lies over the scenario's areas.
const ZONE_KEYS: u64 = 1 << 32;

/// The map, for every profile.
#[derive(Clone, Debug)]
pub(crate) struct Terrains {
    /// The first is that of the default [`Mobility`]. The rest are in the order of the profiles that have them.
    all: Vec<Terrain>,
    /// For each profile, an index into `all`.
    by_profile: Vec<u16>,
    /// Stands in for the shared map while that is edited, so that the edit finds it unshared and copies nothing.
    stand_in: Arc<SharedMap>,
}

/// The things that an edit may have changed.
#[derive(Debug, Default)]
pub(crate) struct MapChanges {
    pub obstacles: BTreeSet<ObstacleId>,
    /// The keys of edits of the ground.
    pub ground: BTreeSet<u64>,
    pub zones: BTreeSet<ZoneId>,
    pub doors: BTreeSet<DoorId>,
    pub links: BTreeSet<LinkId>,
}

impl MapChanges {
    /// All in which two states of one scenario's map differ.
    pub fn between(old: MapState<'_>, new: MapState<'_>) -> Self {
        let (ours, theirs) = (old.layout, new.layout);
        let mut changes = Self {
            obstacles: ours.obstacles.differing_keys(&theirs.obstacles).map(ObstacleId).collect(),
            ground: ours.ground.differing_keys(&theirs.ground).collect(),
            zones: ours.zones.differing_keys(&theirs.zones).map(|id| ZoneId(id as u32)).collect(),
            doors: ours.doors.differing_keys(&theirs.doors).map(|id| DoorId(id as u32)).collect(),
            links: ours.links.differing_keys(&theirs.links).map(|id| LinkId(id as u32)).collect(),
        };
        let (ours, theirs) = (old.fixtures, new.fixtures);
        changes.obstacles.extend(ours.obstacles.keys().chain(theirs.obstacles.keys()));
        changes.obstacles.retain(|&id| old.obstacle(id) != new.obstacle(id));
        let doors = 0..ours.turns.len().max(theirs.turns.len());
        let turned = doors.filter(|&door| ours.is_open(door) != theirs.is_open(door));
        changes.doors.extend(turned.map(|door| DoorId(door as u32)));
        changes
    }

    pub fn is_empty(&self) -> bool {
        self.obstacles.len()
            + self.ground.len()
            + self.zones.len()
            + self.doors.len()
            + self.links.len()
            == 0
    }
}

impl Terrains {
    /// The map as `scenario`, which has passed its checks, has it at first.
    pub fn new(scenario: &Scenario) -> Result<Self, Refusal> {
        let base = Arc::new(BaseMap::new(scenario.shapes(), scenario.floors.shifts().count()));
        if base.shapes.is_empty() {
            return Err(Refusal::Degenerate);
        }
        let stand_in = Arc::new(SharedMap::bare(base));
        let mut shared = SharedMap::clone(&stand_in);
        let corners = scenario.bounds.iter().flatten().map(|&corner| corner.into());
        shared.bounds = shared.bounds.union(Rect::around(corners));
        shared.floors = scenario.floors.clone();
        shared.bounds = shared.boxes().fold(Rect::EMPTY, Rect::union);
        shared.portal_width = scenario.perception.portal_width.to_bits();
        // Neighbours in the list that have one terrain are merged, so that no border lies between them.
        let alike = scenario.terrain.chunk_by(|one, next| one.terrain == next.terrain);
        let merged = alike.flat_map(|areas| {
            let parts: Vec<_> = areas.iter().flat_map(|area| area.polygon.shapes()).collect();
            shapes::union(shapes::rings(&parts)).into_iter().map(|shape| (shape, &areas[0].terrain))
        });
        for (key, (shape, terrain)) in (0..).zip(merged) {
            _ = shared.surfaces.set(key, Some(Region::of_terrain(key, &[shape], terrain)));
        }
        let all = alloc::vec![Terrain::new(Arc::new(shared), Mobility::default())];
        let mut terrains = Self { all, by_profile: Vec::new(), stand_in };
        let map =
            MapState { scenario, fixtures: &Fixtures::of(scenario), layout: &Layout::default() };
        let changes = MapChanges {
            zones: map.zones().map(|(id, _)| id).collect(),
            doors: map.doors().map(|(id, _)| id).collect(),
            links: map.links().map(|(id, _)| id).collect(),
            ..MapChanges::default()
        };
        terrains.follow(map, &changes);
        terrains.set_profiles(&scenario.profiles);
        Ok(terrains)
    }

    /// The map for a body that no terrain blocks and no shut door lets through. This is also what blocks the view.
    #[inline]
    pub fn plain(&self) -> &Terrain {
        &self.all[0]
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = &Terrain> {
        self.all.iter()
    }

    /// The number of profiles.
    pub(super) fn profiles(&self) -> usize {
        self.by_profile.len()
    }

    /// Whether some profile does not have the [plain](Self::plain) terrain.
    #[inline]
    pub fn are_varied(&self) -> bool {
        self.all.len() > 1
    }

    #[inline]
    pub fn of(&self, profile: u16) -> &Terrain {
        &self.all[usize::from(self.by_profile[usize::from(profile)])]
    }

    #[inline]
    pub fn of_class(&self, class: BodyClass) -> &Terrain {
        &self.all[usize::from(class.mobility)]
    }

    /// The class of a body with this profile and radius.
    #[inline]
    pub fn class(&self, profile: u16, radius: Length) -> BodyClass {
        BodyClass {
            clearance: Clearance::of(radius),
            mobility: self.by_profile[usize::from(profile)],
        }
    }

    /// Whether a body can have `class`.
    pub fn has_class(&self, class: BodyClass) -> bool {
        class.clearance.is_possible() && usize::from(class.mobility) < self.all.len()
    }

    /// Whether `class` means the same here and in `other`.
    pub fn agree_on(&self, other: &Self, class: BodyClass) -> bool {
        let mobility =
            |all: &'_ Self| all.all.get(usize::from(class.mobility)).map(|it| it.mobility.clone());
        mobility(self).is_some() && mobility(self) == mobility(other)
    }

    /// Whether every class and every profile means the same here and in `other`.
    pub fn agree(&self, other: &Self) -> bool {
        self.by_profile == other.by_profile
            && self.all.iter().map(Terrain::mobility).eq(other.all.iter().map(Terrain::mobility))
    }

    /// Whether anybody's wall may touch `rect`. Only `false` is certain.
    pub fn may_have_walls_in(&self, rect: Rect) -> bool {
        self.all.iter().any(|terrain| terrain.may_have_walls_in(rect))
    }

    /// Gives each profile its terrain. This is needed after a change of the profiles, or of which layers the doors
    /// and the links let through.
    pub fn set_profiles(&mut self, profiles: &[Profile]) {
        let shared = self.all[0].shared.clone();
        let of_doors = shared.doors.values().fold(0, |all, door| all | door.pass_layers);
        let gate_layers = shared.links.values().fold(of_doors, |all, link| all | gate_layers(link));
        let mut old: BTreeMap<Mobility, Terrain> =
            self.all.drain(1..).map(|terrain| (terrain.mobility().clone(), terrain)).collect();
        let mut indices = BTreeMap::from([(Mobility::default(), 0)]);
        let index_of = |profile| {
            *indices.entry(Mobility::of(profile, gate_layers)).or_insert_with_key(|mobility| {
                let new = || Terrain::new(shared.clone(), mobility.clone());
                self.all.push(old.remove(mobility).unwrap_or_else(new));
                self.all.len() as u16 - 1
            })
        };
        self.by_profile = profiles.iter().map(index_of).collect();
    }

    /// Brings the `changes` up to date with `map`. Returns boxes outside which no wall and no cost has changed.
    pub fn follow(&mut self, map: MapState<'_>, changes: &MapChanges) -> Vec<Rect> {
        let mut handle = self.all[0].shared.clone();
        self.all.iter_mut().for_each(|terrain| terrain.shared = self.stand_in.clone());
        let (shared, mut changed) = (Arc::make_mut(&mut handle), Vec::new());
        for &id in &changes.obstacles {
            let region = map.obstacle(id).map(|it| Region::new(id.0, it.rings.clone(), ()));
            changed.extend(shared.obstacles.set(id.0, region));
        }
        for &id in &changes.doors {
            changed.extend(shared.set_door(id, map.door(id), !map.fixtures.is_open(id.0 as usize)));
        }
        for &id in &changes.links {
            let (links, new) = (Arc::make_mut(&mut shared.links), map.link(id));
            let old = links.remove(&id);
            links.extend(new.map(|link| (id, link.clone())));
            let ends = old.iter().chain(new).flat_map(|link| [link.from, link.to]);
            changed.extend(ends.map(|end| Rect::at(end.into())));
        }

        // The boxes in which the ground has changed, and then those in which its terrain has.
        let mut edited = Vec::new();
        for &key in &changes.ground {
            let region = map
                .layout
                .ground
                .get(key)
                .map(|it| Region::new(key, it.rings.clone(), it.is_added));
            edited.extend(shared.ground_edits.set(key, region));
        }
        let ground = Ground { base: &shared.base, edits: &shared.ground_edits, terrain: None };
        shared.ground_walls.update(ground, &edited, &mut changed);
        for &id in &changes.zones {
            let (zone, key) = (map.zone(id), ZONE_KEYS + u64::from(id.0));
            let region = zone.and_then(|zone| {
                Some(Region::of_terrain(
                    key,
                    &outline_shapes(&zone.outline),
                    zone.terrain.as_ref()?,
                ))
            });
            changed.extend(shared.zones.set(id, zone));
            edited.extend(shared.surfaces.set(key, region));
        }
        if !(changes.ground.is_empty() && changes.zones.is_empty()) {
            shared.rooms = OnceBox::new();
        }
        for terrain in &mut self.all {
            terrain.shared = handle.clone();
            terrain.follow(&edited, &mut changed);
            if !changes.links.is_empty() {
                terrain.find_links();
            }
        }
        // Most ends of the walls that have changed lie in the edit itself.
        if let [edit] = edited[..] {
            changed.retain(|&rect| edit.union(rect) != edit);
        }
        changed.extend(edited);
        // The walls near a seam also count on the floor beyond it.
        let mut images = Vec::new();
        for index in 0..if handle.floors.is_flat() { 0 } else { changed.len() } {
            let (centre, size) =
                (changed[index].min.midpoint(changed[index].max), changed[index].size());
            let range = (size.x + size.y) / 2 + 3 * limits::RADIUS.end().to_bits();
            handle.floors.images(centre, [range; 2], &mut images);
            let rect = changed[index];
            changed.extend(images.iter().map(|image| rect.shifted(image.point - centre)));
        }
        changed
    }
}
