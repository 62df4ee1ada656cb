//! The invariants about walls, tested by brute force.
//!
//! The walls are taken from the scenario and the state, and each agent is tried against every one. So a
//! fault in the [`Terrain`]'s indices, which the tick relies on, cannot hide from the check.

use alloc::vec::Vec;

use crate::api::{Profile, Scenario, TerrainName, outline_shapes};
use crate::base::geometry::shapes::{self, Shape};
use crate::base::geometry::{Point, Rect, Segment, polygon};
use crate::base::units::{Length, mm};
use crate::map::Terrain;
use crate::world::World;

/// A map with more edges than this is checked through the terrain's indices, since trying them all for
/// each agent would take too long.
const MAX_EDGES: usize = 2048;

/// Closed rings.
type Edges = Vec<Segment>;

fn edges_of(shapes: &[Shape]) -> Edges {
    shapes::rings(shapes).flat_map(polygon::edges).collect()
}

/// Whether closed rings enclose `point`, by counting the edges that a ray from it crosses.
fn encloses(edges: &[Segment], point: Point) -> bool {
    edges.iter().filter(|edge| edge.is_right_of(point)).count() % 2 == 1
}

/// The edges of a scenario that no command changes.
#[derive(Debug)]
pub(super) struct FixedEdges {
    map: Edges,
    terrain: Vec<Edges>,
}

impl FixedEdges {
    pub fn of(scenario: &Scenario) -> Self {
        let terrain =
            scenario.terrain.iter().map(|area| edges_of(&area.polygon.shapes())).collect();
        Self { map: edges_of(&scenario.map.shapes()), terrain }
    }
}

/// The map that one tick is checked against. In each list, the last that encloses a point counts.
pub(super) struct WallCheck<'a> {
    world: &'a World,
    fixed: &'a FixedEdges,
    /// Each with whether it adds ground.
    ground_edits: Vec<(Edges, bool)>,
    /// Those that have a terrain.
    zones: Vec<(Edges, &'a str)>,
    obstacles: Vec<Edges>,
    /// Each with the layers that pass.
    shut_doors: Vec<(Segment, u32)>,
    /// Whether the map is too large, or has floors. Walls are then taken from the terrain.
    trusts_terrain: bool,
}

/// That map, for the bodies of one profile.
pub(super) struct ProfileCheck<'a> {
    map: &'a WallCheck<'a>,
    profile: &'a Profile,
    terrain: &'a Terrain,
}

impl<'a> WallCheck<'a> {
    /// `fixed` is of the world's scenario.
    pub fn new(world: &'a World, fixed: &'a FixedEdges) -> Self {
        let (map, edges) = (world.map(), |rings: &[Vec<Point>]| -> Edges {
            rings.iter().flat_map(|ring| polygon::edges(ring)).collect()
        });
        let shut = map.doors().filter(|(id, _)| world.is_open(*id) == Some(false));
        let mut check = Self {
            world,
            fixed,
            ground_edits: map
                .layout
                .ground
                .iter()
                .map(|(_, it)| (edges(&it.rings), it.is_added))
                .collect(),
            zones: (map.zones())
                .filter_map(|(_, it)| Some((&**it.terrain.as_ref()?, it)))
                .map(|(terrain, zone)| (edges_of(&outline_shapes(&zone.outline)), terrain))
                .collect(),
            obstacles: map.obstacles().map(|(_, obstacle)| edges(&obstacle.rings)).collect(),
            shut_doors: shut
                .map(|(_, it)| (Segment::new(it.from.into(), it.to.into()), it.pass_layers))
                .collect(),
            trusts_terrain: false,
        };
        let others = check.obstacles.iter().map(Vec::len).sum::<usize>() + check.shut_doors.len();
        check.trusts_terrain =
            check.ground_edges().count() + others > MAX_EDGES || !world.floors().is_flat();
        check
    }

    /// Every edge at which the ground that somebody may use can end.
    fn ground_edges(&self) -> impl Iterator<Item = &Segment> {
        (self.fixed.map.iter().chain(self.fixed.terrain.iter().flatten()))
            .chain(self.ground_edits.iter().flat_map(|(edges, _)| edges))
            .chain(self.zones.iter().flat_map(|(edges, _)| edges))
    }

    pub fn of_profile(&'a self, profile: u16) -> ProfileCheck<'a> {
        let (world, index) = (self.world, usize::from(profile));
        ProfileCheck {
            map: self,
            profile: &world.profiles()[index],
            terrain: world.terrains.of(profile),
        }
    }
}

impl ProfileCheck<'_> {
    /// Whether `point` is on ground that the profile may use, whatever stands on it.
    fn has_ground_at(&self, point: Point) -> bool {
        let WallCheck { world, fixed, ground_edits, zones, .. } = self.map;
        let edit = ground_edits.iter().rfind(|(edges, _)| encloses(edges, point));
        let terrain = || {
            let areas =
                fixed.terrain.iter().zip(world.scenario().terrain.iter().map(|it| &*it.terrain));
            let mut all = areas.chain(zones.iter().map(|(edges, terrain)| (edges, *terrain)));
            all.rfind(|(edges, _)| encloses(edges, point)).map_or(TerrainName::GROUND, |it| it.1)
        };
        edit.map_or_else(|| encloses(&fixed.map, point), |&(_, is_added)| is_added)
            && !self.profile.terrain.iter().any(|rule| rule.blocked && *rule.terrain == *terrain())
    }

    /// Whether the profile may use the ground within a millimetre of `point`. That allows for cracks from rounding.
    fn has_ground_near(&self, point: Point) -> bool {
        self.has_ground_at(point)
            || Rect::at(point).grown(mm(1)).corners().into_iter().any(|it| self.has_ground_at(it))
    }

    /// Whether the edges of the scenario's map are just the profile's walls, and no others of the ground are.
    fn is_plain(&self) -> bool {
        self.map.ground_edits.is_empty() && !self.profile.terrain.iter().any(|rule| rule.blocked)
    }

    pub fn is_walkable(&self, point: Point) -> bool {
        if self.profile.flying {
            return self.terrain.is_in_bounds(point);
        } else if self.map.trusts_terrain {
            return self.terrain.is_walkable(point);
        }
        let has_ground =
            if self.is_plain() { self.has_ground_at(point) } else { self.has_ground_near(point) };
        has_ground && !self.map.obstacles.iter().any(|edges| encloses(edges, point))
    }

    /// Whether `path` shares a point with a wall, or changes floors where there is no seam.
    pub fn is_crossed_by(&self, path: Segment) -> bool {
        let line = self.terrain.floors().unfolded(path);
        self.any_wall(line, 0, |wall| line.meets(wall).then(|| line.crossing(wall)))
            || !self.terrain.floors().leads_to(path)
    }

    /// Whether a wall is nearer to `point` than `distance`.
    pub fn has_wall_within(&self, point: Point, distance: Length) -> bool {
        self.any_wall(Segment::new(point, point), distance, |wall| {
            Some(wall.nearest(point)).filter(|&nearest| (nearest - point).within(distance - 1))
        })
    }

    /// Whether `hit` finds a point on a wall. It never does on one farther than `margin` from `path`.
    fn any_wall(
        &self,
        path: Segment,
        margin: Length,
        hit: impl Fn(Segment) -> Option<Point>,
    ) -> bool {
        let (map, near) = (self.map, path.bounds().grown(margin));
        let hit = |edge: Segment| edge.bounds().touches(near).then(|| hit(edge)).flatten();
        if self.profile.flying {
            return polygon::edges(&self.terrain.bounds_at(path.a).corners())
                .any(|edge| hit(edge).is_some());
        } else if map.trusts_terrain {
            return self.terrain.any_wall_along(path, margin, |wall| hit(wall).is_some());
        }
        // An edge is a wall where there is no ground on one of its sides.
        let is_wall = |&edge: &Segment| {
            let aside = (edge.b - edge.a).direction().left().times(mm(3));
            hit(edge).is_some_and(|at| {
                !(self.has_ground_near(at + aside) && self.has_ground_near(at - aside))
            })
        };
        let doors = map.shut_doors.iter().filter(|(_, passing)| passing & self.profile.layers == 0);
        let mut solid = map.obstacles.iter().flatten().chain(doors.map(|(line, _)| line));
        solid.any(|&wall| hit(wall).is_some())
            || match self.is_plain() {
                true => map.fixed.map.iter().any(|&wall| hit(wall).is_some()),
                false => map.ground_edges().any(is_wall),
            }
    }
}
