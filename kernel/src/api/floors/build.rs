//! Floors and ramps as a host describes them, and how they are laid out.

use alloc::string::String;
use alloc::vec::Vec;

use super::Floors;
use super::plan::{Facet, Slope, Stored, Surface};
use crate::api::error::{Part, Refusal, ScenarioError, check_count, check_points, check_range};
use crate::api::ids::FloorId;
use crate::api::limits;
use crate::api::map::{Map, Polygon, check_polygons};
use crate::base::geometry::shapes::{self, Shape};
use crate::base::geometry::{Point, Rect, Segment, Sheets, polygon};
use crate::base::math::{Fx, Vec2};
use crate::base::units::{Length, METRE, mm};

pub(super) const GROUND: &str = "ground";
/// A ramp's edge may miss its floor's border by this much, and is moved on to it.
const NEAR_BORDER: Length = mm(20);
/// Floors that share a sheet are at least this far apart, which is more than any agent sees or hears.
const APART: Length = 80 * METRE;

/// A level floor over or under the ground.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Floor {
    /// A label for people and tools.
    pub name: String,
    /// In metres. The ground is at zero.
    pub height: Fx,
    /// Where agents can walk, in the same coordinates as the ground's map.
    pub map: Map,
}

/// A slope or a stair: the ground between two edges, each on the border of its floor. If the two edges are the
/// same, it is a seam with no ground of its own.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Ramp {
    /// A label for people and tools.
    pub name: String,
    /// One edge.
    pub from: RampEdge,
    /// The other.
    pub to: RampEdge,
    /// The factor on the speed of those who go up, 1 by default. On a level ramp, up is toward `to`.
    pub speed_up: Fx,
    /// The factor on the speed of those who go down, 1 by default.
    pub speed_down: Fx,
}

/// Where a [`Ramp`] meets a floor.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct RampEdge {
    /// The floor on whose border the edge lies.
    pub floor: FloorId,
    /// The ends of the edge, in either order.
    pub ends: [Vec2; 2],
}

impl RampEdge {
    /// The edge between `ends` on `floor`.
    pub fn new(floor: FloorId, ends: [Vec2; 2]) -> Self {
        Self { floor, ends }
    }
}

impl From<(FloorId, [Vec2; 2])> for RampEdge {
    fn from((floor, ends): (FloorId, [Vec2; 2])) -> Self {
        Self::new(floor, ends)
    }
}

impl Floor {
    /// The floor with this `map` at `height`.
    pub fn new(name: impl Into<String>, height: Fx, map: Map) -> Self {
        Self { name: name.into(), height, map }
    }
}

impl Ramp {
    /// A ramp that slows nobody.
    pub fn new(
        name: impl Into<String>,
        from: impl Into<RampEdge>,
        to: impl Into<RampEdge>,
    ) -> Self {
        Self {
            name: name.into(),
            from: from.into(),
            to: to.into(),
            speed_up: Fx::ONE,
            speed_down: Fx::ONE,
        }
    }
}

/// The edges round a floor, each with the floor on its left.
fn border_of(map: &Map) -> Result<Vec<Segment>, Refusal> {
    check_polygons(map.polygons.iter())?;
    let shapes: Vec<Shape> = if map.polygons.is_empty() { Vec::new() } else { map.shapes() };
    let edges: Vec<Segment> = shapes::rings(&shapes).flat_map(polygon::edges).collect();
    if edges.is_empty() { Err(Refusal::Degenerate) } else { Ok(edges) }
}

/// The part of a floor's `border` that lies between `ends`, with the floor on its left.
fn edge_on(border: &[Segment], ends: [Vec2; 2]) -> Result<Segment, Refusal> {
    check_points(&ends)?;
    let [a, b] = ends.map(Point::from);
    if (b - a).within(4 * NEAR_BORDER) {
        return Err(Refusal::Degenerate);
    }
    let miss = |edge: Segment, end: Point| (edge.nearest(end) - end).length();
    let nearest = border.iter().min_by_key(|&&edge| miss(edge, a).max(miss(edge, b)));
    let Some(&edge) = nearest.filter(|&&edge| miss(edge, a).max(miss(edge, b)) <= NEAR_BORDER)
    else {
        let is_off = |&end: &Point| border.iter().all(|&edge| miss(edge, end) > NEAR_BORDER);
        return Err(Refusal::OffBorder(
            [a, b].into_iter().find(is_off).unwrap_or(a.midpoint(b)).into(),
        ));
    };
    let [a, b] = [a, b].map(|end| {
        let corner = [edge.a, edge.b].into_iter().find(|&it| (it - end).within(NEAR_BORDER));
        corner.unwrap_or(edge.nearest(end))
    });
    Ok(if (b - a).dot(edge.b - edge.a) > 0 { Segment::new(a, b) } else { Segment::new(b, a) })
}

impl Floors {
    /// Those of a level with this `ground`, which may grow up to `bounds`.
    pub(crate) fn of(
        ground: &Map,
        bounds: Option<[Vec2; 2]>,
        floors: &[Floor],
        ramps: &[Ramp],
    ) -> Result<Self, ScenarioError> {
        let at =
            |id: usize| move |cause| ScenarioError { part: Part::Floor(FloorId(id as u32)), cause };
        check_count("the number of floors", 1 + floors.len() + ramps.len(), 1..=limits::FLOORS)
            .map_err(|cause| ScenarioError { part: Part::Settings, cause })?;
        if floors.is_empty() && ramps.is_empty() {
            return Ok(Self::default());
        }
        let mut layout = Layout::default();
        let mut borders = alloc::vec![border_of(ground).map_err(at(0))?];
        layout.surfaces.push(Surface { name: GROUND.into(), ..Surface::default() });
        for (id, Floor { name, height, map }) in (1..).zip(floors) {
            check_range("height", *height, limits::HEIGHT).map_err(at(id))?;
            borders.push(border_of(map).map_err(at(id))?);
            let (name, polygons) = (name.clone(), map.polygons.clone());
            layout.surfaces.push(Surface { name, polygons, height: *height, ..Surface::default() });
        }
        for (id, ramp) in (1 + floors.len()..).zip(ramps) {
            layout.add_ramp(ramp, &borders).map_err(at(id))?;
        }
        layout.finish(ground, bounds)
    }
}

/// Floors that have yet to get their sheets.
#[derive(Default)]
pub(super) struct Layout {
    pub surfaces: Vec<Surface>,
    pub seams: Vec<([Vec2; 2], [FloorId; 2])>,
}

impl Layout {
    pub fn add_seam(&mut self, line: Segment, floors: [FloorId; 2]) {
        self.seams.push(([line.a.into(), line.b.into()], floors));
    }

    /// `borders` are those of the floors, by id.
    fn add_ramp(&mut self, ramp: &Ramp, borders: &[Vec<Segment>]) -> Result<(), Refusal> {
        check_range("speed_factor", ramp.speed_up, limits::SPEED_FACTOR)?;
        check_range("speed_factor", ramp.speed_down, limits::SPEED_FACTOR)?;
        let end = |RampEdge { floor, ends }| {
            let border = borders.get(floor.0 as usize).ok_or(Refusal::NoFloor(floor))?;
            let edge = edge_on(border, ends)?;
            match self.has_seam_on(floor, edge) {
                true => Err(Refusal::EdgeTaken(edge.a.midpoint(edge.b).into())),
                false => Ok((edge, self.surfaces[floor.0 as usize].height)),
            }
        };
        let ((from, low), (to, high)) = (end(ramp.from)?, end(ramp.to)?);
        let toward = to.a.midpoint(to.b) - from.a.midpoint(from.b);
        let uphill = if high >= low { toward } else { Point::ZERO - toward };
        let slope = Some(Slope { uphill, up: ramp.speed_up, down: ramp.speed_down });
        let mut surface =
            Surface { name: ramp.name.clone(), height: low, slope, ..Surface::default() };

        // Each edge has its floor on its left, so the ramp's own ring runs the other way along both.
        let mut ring = alloc::vec![(from.b, low), (from.a, low), (to.b, high), (to.a, high)];
        let is_bare = (from.a - to.b).within(16) && (from.b - to.a).within(16);
        if is_bare && ramp.from.floor != ramp.to.floor {
            self.add_seam(from, [ramp.from.floor, ramp.to.floor]);
        } else {
            ring.dedup_by_key(|corner| corner.0);
            ring.truncate(ring.len() - usize::from(ring[0].0 == ring[ring.len() - 1].0));
            let corners: Vec<Point> = ring.iter().map(|corner| corner.0).collect();
            let is_convex =
                polygon::edges(&corners).all(|it| corners.iter().all(|&at| it.side(at) >= 0));
            if !is_convex || polygon::thickness(&[&corners]) < mm(5) {
                return Err(Refusal::EdgesFaceAway);
            }
            surface
                .polygons
                .push(Polygon::new(Vec::from_iter(corners.into_iter().map(Vec2::from))));
            surface.facets.extend(Facet::fan(&ring));
            let own = FloorId(self.surfaces.len() as u32);
            self.add_seam(from, [ramp.from.floor, own]);
            self.add_seam(to, [ramp.to.floor, own]);
        }
        self.surfaces.push(surface);
        Ok(())
    }

    /// Whether a seam of `floor` covers a part of `edge`, which is on its border.
    fn has_seam_on(&self, floor: FloorId, edge: Segment) -> bool {
        let covers = |line: Segment, other: Segment| {
            let inset = (other.b - other.a).capped(NEAR_BORDER);
            [other.a + inset, other.b - inset]
                .into_iter()
                .any(|at| (line.nearest(at) - at).within(64))
        };
        self.seams.iter().filter(|(_, floors)| floors.contains(&floor)).any(|(ends, _)| {
            let line = Segment::new(ends[0].into(), ends[1].into());
            covers(line, edge) || covers(edge, line)
        })
    }

    /// Gives each floor a sheet of its own while they last, and then one on which no other is near it.
    pub fn finish(
        mut self,
        ground: &Map,
        more: Option<[Vec2; 2]>,
    ) -> Result<Floors, ScenarioError> {
        let at = |part| move |cause| ScenarioError { part, cause };
        check_points(more.iter().flatten()).map_err(at(Part::Map))?;
        let corners =
            ground.polygons.iter().flat_map(|it| &it.outline).chain(more.iter().flatten());
        let of_ground = Rect::around(corners.map(|&corner| corner.into()));
        let bounds = self.surfaces.iter().map(Surface::bounds).fold(of_ground, Rect::union);
        let mut free = Sheets::new(bounds).shifts(limits::COORDINATE.to_bits());
        let mut taken = Vec::<(Point, Vec<Rect>)>::new();
        for (id, surface) in (0..).zip(&mut self.surfaces).skip(1) {
            let own = surface.bounds();
            // A ramp with no ground of its own takes no room, but has a sheet like any other.
            let is_apart = |(_, boxes): &(Point, Vec<Rect>)| {
                own == Rect::EMPTY || boxes.iter().all(|it| !it.touches(own.grown(APART)))
            };
            let index = match free.next() {
                Some(shift) => {
                    taken.push((shift, Vec::new()));
                    Some(taken.len() - 1)
                }
                None => taken.iter().position(is_apart),
            };
            let sheet =
                index.ok_or(Refusal::TooManyFloors).map_err(at(Part::Floor(FloorId(id))))?;
            taken[sheet].1.push(own);
            surface.shift = taken[sheet].0;
        }
        let bounds = [bounds.min.into(), bounds.max.into()];
        Floors::new(Stored { bounds, surfaces: self.surfaces, seams: self.seams })
            .map_err(at(Part::Map))
    }
}
