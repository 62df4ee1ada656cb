//! Finds the free position nearest to a point, by searching outward in rings.

use alloc::collections::BTreeMap;
use alloc::vec::Vec;
use core::cmp::Reverse;

use crate::base::geometry::{Point, Rect, Segment, Unit};
use crate::base::math::Angle;
use crate::base::units::Length;
use crate::path::{Mesh, MeshPoint, PathView};
use crate::spatial::{Disc, Occupancy};
use crate::state::{Agents, Setup};

/// The positions tried for one body before the search reports that there is no room.
const MAX_TRIES: u32 = 1 << 21;

/// A place in sight of another is sought on at most this many rings round it, one radius apart.
pub(super) const RINGS: i32 = 24;

/// Finds and reserves free positions for the commands of one tick.
#[derive(Debug, Default)]
pub(super) struct Placer {
    /// Every agent's disc, and the positions reserved so far. Built when first needed.
    occupancy: Option<Occupancy>,
    /// Searches under way, by point, radius and profile. The search for the next such body resumes
    /// where the last one stopped.
    spirals: BTreeMap<(Point, i32, u16), Spiral>,
}

/// Candidate positions on a square grid with a pitch of half the body's radius, visited ring by
/// ring outward from `start`.
#[derive(Debug)]
struct Spiral {
    start: MeshPoint,
    /// The bounding box of the mesh island that `start` is on. Computed only after ring 16.
    extent: Option<Rect>,
    /// The outer radius of the current ring, in pitches.
    ring: i32,
    /// The ring's untried offsets from `start`, in pitches, nearest last.
    offsets: Vec<Point>,
}

impl Placer {
    /// A placer that keeps clear of the discs in `occupancy` alone.
    pub fn with(occupancy: Occupancy) -> Self {
        Self { occupancy: Some(occupancy), spirals: BTreeMap::new() }
    }

    pub fn occupancy(&mut self, agents: &Agents) -> &mut Occupancy {
        self.occupancy.get_or_insert_with(|| Occupancy::new(agents, |_| true))
    }

    /// Frees the ground that `disc` covers.
    pub fn vacate(&mut self, disc: Disc) {
        self.occupancy.iter_mut().for_each(|occupancy| occupancy.remove(disc));
        self.forget_rings();
    }

    /// Makes every search restart from its centre, since room may have opened up there.
    pub fn forget_rings(&mut self) {
        self.spirals.clear();
    }

    /// Reserves the free position nearest to the centre of `disc`. The position is not behind a
    /// wall of the map or a shut door, unless a path leads round to it.
    pub fn take(
        &mut self,
        setup: &Setup,
        mut view: PathView<'_>,
        agents: &Agents,
        disc: Disc,
    ) -> Option<Point> {
        let occupancy = self.occupancy.get_or_insert_with(|| Occupancy::new(agents, |_| true));
        let (point, terrain, clearance) = (disc.centre, view.terrain, view.class.clearance);
        if occupancy.is_free(setup, disc)
            && terrain.is_walkable(point)
            && !terrain.has_wall_within(point, clearance.soft())
        {
            occupancy.insert(disc);
            return Some(point);
        }
        let (mesh, key) = (view.mesh(), (point, disc.radius, disc.profile));
        let mut spiral = match self.spirals.remove(&key) {
            Some(spiral) => spiral,
            None => {
                let in_sight = terrain
                    .is_walkable(point)
                    .then(|| mesh.nearest_in_sight(terrain, point, 8 * disc.radius));
                let start = in_sight.flatten().or_else(|| {
                    mesh.nearest(point, i32::MAX, |spot| {
                        !terrain.separates(Segment::new(point, spot.point))
                    })
                });
                Spiral { start: start?, extent: None, ring: 0, offsets: alloc::vec![Point::ZERO] }
            }
        };
        let island = mesh.cell(spiral.start.cell).island;
        for _ in 0..MAX_TRIES {
            let spot = spiral.next(&mesh, disc.radius / 2)?;
            let centre = terrain.floors().end_of(spiral.start.point, spot);
            let is_on_island = || {
                centre == spiral.start.point
                    || mesh
                        .nearest(centre, 0, |spot| mesh.cell(spot.cell).island == island)
                        .is_some()
            };
            if occupancy.is_free(setup, Disc { centre, ..disc }) && is_on_island() {
                occupancy.insert(Disc { centre, ..disc });
                self.spirals.insert(key, spiral);
                return Some(centre);
            }
        }
        None
    }
}

impl Spiral {
    /// The next nearest candidate, or `None` once the rings cover the whole island.
    fn next(&mut self, mesh: &Mesh, pitch: Length) -> Option<Point> {
        if self.offsets.is_empty() {
            self.ring += 1;
            if self.ring > 16 {
                let island = mesh.cell(self.start.cell).island;
                let shift = |cell| mesh.shift_of(self.start.cell) - mesh.shift_of(cell);
                let boxes =
                    mesh.cells_on(island).map(|cell| mesh.cell(cell).bounds.shifted(shift(cell)));
                let extent =
                    self.extent.get_or_insert_with(|| boxes.fold(Rect::EMPTY, Rect::union));
                let reach = (self.ring - 1) * pitch;
                if reach > 1 << 29
                    || extent
                        .corners()
                        .iter()
                        .all(|&corner| (corner - self.start.point).within(reach))
                {
                    return None;
                }
            }
            let (inner, outer) = (i64::from(self.ring - 1).pow(2), i64::from(self.ring).pow(2));
            for y in -self.ring..=self.ring {
                let last_within = |square: i64| {
                    (square - i64::from(y).pow(2)).checked_isqrt().map_or(-1, |x| x as i32)
                };
                for x in last_within(inner) + 1..=last_within(outer) {
                    self.offsets.extend(
                        [Point::new(x, y), Point::new(-x, y)]
                            .into_iter()
                            .take(1 + usize::from(x != 0)),
                    );
                }
            }
            self.offsets.sort_unstable_by_key(|&offset| (Reverse(offset.length_squared()), offset));
        }
        self.offsets
            .pop()
            .map(|offset| self.start.point + Point::new(offset.x * pitch, offset.y * pitch))
    }
}

/// Points about `step` apart, on this many ever wider `rings` round `centre`.
pub(super) fn rings_round(centre: Point, step: Length, rings: i32) -> impl Iterator<Item = Point> {
    (1..=rings).flat_map(move |ring| {
        let turn = Unit::from(Angle::from_bits(u32::MAX / (6 * ring as u32)));
        let spokes =
            core::iter::successors(Some(Unit::EAST), move |spoke| Some(spoke.turned(turn)));
        spokes.take(6 * ring as usize).map(move |spoke| centre + spoke.times(ring * step))
    })
}
