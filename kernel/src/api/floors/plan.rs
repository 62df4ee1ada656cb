//! The floors as they are stored, and the indices over them.

use alloc::collections::BTreeMap;
use alloc::string::String;
use alloc::vec::Vec;

use serde::{Deserialize, Serialize};

use super::Location;
use super::index::SheetIndex;
use crate::api::error::{Refusal, check_count, check_points, check_range};
use crate::api::ids::FloorId;
use crate::api::limits;
use crate::api::map::{Polygon, check_polygons};
use crate::base::geometry::{Buckets, Point, Rect, Segment, Sheets, polygon};
use crate::base::math::{Fx, Vec2};
use crate::base::units::{Length, METRE};

/// All of this is in the map's own coordinates. Field order is part of the stored format.
#[derive(Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Stored {
    /// The lower and the upper corner of the box round all floors.
    pub bounds: [Vec2; 2],
    /// By [`FloorId`].
    pub surfaces: Vec<Surface>,
    /// The ends of each seam, and the floors to its left and to its right.
    pub seams: Vec<([Vec2; 2], [FloorId; 2])>,
}

/// A floor or a ramp.
#[derive(Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Surface {
    pub name: String,
    /// That of its sheet.
    pub shift: Point,
    /// The ground has none here, since they are the scenario's map.
    pub polygons: Vec<Polygon>,
    /// The height wherever no facet is near.
    pub height: Fx,
    pub facets: Vec<Facet>,
    /// Only a ramp has one.
    pub slope: Option<Slope>,
}

/// A triangle of a floor that is not level, anticlockwise.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Facet {
    pub corners: [Point; 3],
    pub heights: [Fx; 3],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Slope {
    /// From the middle of the lower edge to that of the upper.
    pub uphill: Point,
    /// The factors on speed.
    pub up: Fx,
    pub down: Fx,
}

/// One side of a seam. The other has the index that differs in the lowest bit.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Seam {
    /// On the sheet of the floor to its left.
    pub line: Segment,
    /// What takes a point from that sheet to the sheet of the floor beyond.
    pub shift: Point,
}

#[derive(Debug)]
pub(super) struct Plan {
    pub stored: Stored,
    pub bounds: Rect,
    pub sheets: Sheets,
    pub index: SheetIndex,
    pub seams: Vec<Seam>,
    /// Each on its sheet.
    facets: Vec<Facet>,
    facet_index: Buckets,
    pub changes_speed: bool,
}

/// How far off a floor a point may be, and still count as on it.
const NEAR: Length = METRE / 2;

impl Facet {
    /// The triangles that a convex anticlockwise ring falls into, without those that cover nothing.
    pub fn fan(ring: &[(Point, Fx)]) -> impl Iterator<Item = Self> {
        let facet = |pair: &[(Point, Fx)]| {
            let three = [ring[0], pair[0], pair[1]];
            Self { corners: three.map(|it| it.0), heights: three.map(|it| it.1) }
        };
        ring[1..].windows(2).map(facet).filter(|it| polygon::double_area(&it.corners) > 0)
    }

    /// The squared distance from `point` to the nearest point of the facet, and the height there.
    pub fn nearest(&self, point: Point) -> (i64, Fx) {
        let (near, [a, b, c]) = (polygon::nearest_in_convex(&self.corners, point), self.corners);
        let weights =
            [(b, c), (c, a), (a, b)].map(|(p, q)| i128::from(Segment::new(p, q).side(near).max(0)));
        let each = weights.iter().zip(self.heights);
        let sum: i128 = each.map(|(weight, height)| weight * i128::from(height.to_bits())).sum();
        let height = sum / weights.iter().sum::<i128>().max(1);
        ((near - point).length_squared(), Fx::from_bits(height as i32))
    }
}

impl Surface {
    pub fn bounds(&self) -> Rect {
        Rect::around(self.polygons.iter().flat_map(|it| &it.outline).map(|&corner| corner.into()))
    }

    fn check(&self, bounds: Rect) -> Result<(), Refusal> {
        check_polygons(self.polygons.iter())?;
        let heights = self.facets.iter().flat_map(|facet| facet.heights).chain([self.height]);
        heights.into_iter().try_for_each(|it| check_range("height", it, limits::HEIGHT))?;
        if let Some(Slope { uphill, up, down }) = self.slope {
            check_range("speed_factor", up, limits::SPEED_FACTOR)?;
            check_range("speed_factor", down, limits::SPEED_FACTOR)?;
            check_points([&Point::new(uphill.x / 2, uphill.y / 2).into()])?;
        }
        let outlines = self.polygons.iter().flat_map(|it| &it.outline).map(|&it| Point::from(it));
        let mut corners = outlines.chain(self.facets.iter().flat_map(|facet| facet.corners));
        match corners.find(|&corner| !bounds.contains(corner)) {
            Some(corner) => Err(Refusal::OutOfBounds(corner.into())),
            None => Ok(()),
        }
    }
}

impl Plan {
    /// Checks `stored`, which may come from a file, and indexes it. No sheet may reach beyond `limit`.
    pub fn new(stored: Stored, limit: Length) -> Result<Self, Refusal> {
        check_points(&stored.bounds)?;
        check_count("the number of floors", stored.surfaces.len(), 1..=limits::FLOORS)?;
        check_count("the number of seams", stored.seams.len(), 0..=limits::MAP_VERTICES)?;
        let bounds = Rect::around(stored.bounds.map(Point::from));
        let sheets = Sheets::new(bounds);
        let mut shifts: Vec<Point> = sheets.shifts(limit).collect();
        shifts.sort_unstable();
        let (mut by_sheet, mut facets) = (BTreeMap::<_, Vec<_>>::new(), Vec::new());
        for (id, surface) in (0..).zip(&stored.surfaces) {
            surface.check(bounds)?;
            let shift = surface.shift;
            if (id == 0 && shift != Point::ZERO)
                || (id != 0 && shifts.binary_search(&shift).is_err())
            {
                return Err(Refusal::TooManyFloors);
            }
            by_sheet.entry(shift).or_default().push((FloorId(id), surface.bounds()));
            let on_sheet = |it: &Facet| Facet { corners: it.corners.map(|at| at + shift), ..*it };
            facets.extend(surface.facets.iter().map(on_sheet));
        }
        let mut seams = Vec::new();
        for &(ends, floors) in &stored.seams {
            let shift = |floor: FloorId| {
                stored
                    .surfaces
                    .get(floor.0 as usize)
                    .map(|it| it.shift)
                    .ok_or(Refusal::NoFloor(floor))
            };
            let (line, left, right) = (
                Segment::new(ends[0].into(), ends[1].into()),
                shift(floors[0])?,
                shift(floors[1])?,
            );
            let is_within = bounds.contains(line.a) && bounds.contains(line.b);
            if !is_within || (line.b - line.a).within(256) || left == right {
                return Err(Refusal::Degenerate);
            }
            seams.push(Seam { line: line.shifted(left), shift: right - left });
            seams.push(Seam { line: line.reversed().shifted(right), shift: left - right });
        }
        let boxes: Vec<Rect> = facets.iter().map(|facet| Rect::around(facet.corners)).collect();
        let mut slopes = stored.surfaces.iter().filter_map(|surface| surface.slope);
        Ok(Self {
            changes_speed: slopes.any(|slope| slope.up != 1 || slope.down != 1),
            index: SheetIndex::new(sheets, by_sheet, &seams),
            facet_index: Buckets::of_rects(&boxes),
            stored,
            bounds,
            sheets,
            seams,
            facets,
        })
    }

    pub fn surface(&self, floor: FloorId) -> Option<&Surface> {
        self.stored.surfaces.get(floor.0 as usize)
    }

    /// Of the floors on the sheet of `point`, the nearest. On a sheet with none, the ground.
    #[inline]
    pub fn surface_at(&self, point: Point) -> (FloorId, &Surface) {
        let spot = || Rect::at(self.bounds.clamp(self.sheets.flat(point)));
        let floor = match self.index.at(point).map(|sheet| &sheet.floors[..]) {
            Some([(only, _)]) => *only,
            floors => (floors.into_iter().flatten())
                .min_by_key(|(_, bounds)| bounds.distance_to(spot()))
                .map_or(FloorId::GROUND, |&(floor, _)| floor),
        };
        (floor, &self.stored.surfaces[floor.0 as usize])
    }

    /// The squared distance to the nearest facet that is [`NEAR`] `point`, and the height there.
    fn on_facet(&self, point: Point) -> Option<(i64, Fx)> {
        let mut best = None;
        self.facet_index.near(Rect::at(point).grown(NEAR), |index| {
            let facet = &self.facets[index];
            if Rect::around(facet.corners).grown(NEAR).contains(point) {
                best = best.into_iter().chain([facet.nearest(point)]).min();
            }
        });
        best.filter(|&(square, _)| square <= i64::from(NEAR).pow(2))
    }

    pub fn locate(&self, point: Point) -> Location {
        let (floor, surface) = self.surface_at(point);
        if surface.shift != self.sheets.shift_of(point) {
            return Location { floor, at: point.into(), height: surface.height };
        }
        let sloping = (!surface.facets.is_empty()).then(|| self.on_facet(point)).flatten();
        let height = sloping.map_or(surface.height, |(_, height)| height);
        Location { floor, at: (point - surface.shift).into(), height }
    }

    /// Of the points over or under `spot` that are on or [`NEAR`] a floor, the nearest to a point at `height`.
    /// A level ground counts as being everywhere.
    pub fn nearest_in_height(&self, spot: Point, height: Fx) -> Option<Point> {
        let distance = |surface: &Surface| {
            let (square, there) = if !surface.facets.is_empty() {
                self.on_facet(spot + surface.shift)?
            } else if surface.polygons.is_empty() {
                (0, surface.height)
            } else {
                let apart = surface.polygons.iter().map(|it| it.distance_squared(spot)).min();
                (apart.filter(|&square| square <= i64::from(NEAR).pow(2))?, surface.height)
            };
            let rise = u128::from(there.to_bits().abs_diff(height.to_bits()));
            Some((rise * rise + square as u128, spot + surface.shift))
        };
        let floors = self.index.sheets.iter().flat_map(|sheet| &sheet.floors);
        let near = floors.filter(|(id, it)| id.0 == 0 || it.grown(NEAR).contains(spot));
        near.filter_map(|&(id, _)| distance(self.surface(id)?)).min().map(|(_, place)| place)
    }
}
