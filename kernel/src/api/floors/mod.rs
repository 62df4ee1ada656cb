//! Floors that lie over one another, and the ramps between them.
//!
//! The tick works in a plane. So each floor and each ramp is laid on a [sheet](Sheets) of that plane, and a
//! *seam* joins two of them along an edge. A body that steps over a seam is moved to the other sheet.

mod build;
mod faces;
mod index;
mod nav_mesh;
mod plan;
mod split;
mod tracing;

pub use build::{Floor, Ramp, RampEdge};
pub use nav_mesh::{NavMesh, UpAxis};
pub(crate) use plan::Seam;
pub(crate) use tracing::{Image, SEAM_SLACK};

use alloc::sync::Arc;
use alloc::vec::Vec;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::error::Refusal;
use super::ids::FloorId;
use super::limits;
use super::map::Polygon;
use crate::base::geometry::{Point, Rect, Sheets};
use crate::base::math::{Fx, Vec2};
use crate::base::units::Length;
use plan::{Plan, Stored, Surface};

/// The floors and ramps of a [`Scenario`](crate::Scenario), which [`set_floors`](crate::Scenario::set_floors) or
/// [`set_nav_mesh`](crate::Scenario::set_nav_mesh) makes. By default there is only the ground.
///
/// Every position that the API takes or gives is a *place*: one [`Vec2`] that tells both the floor and the spot on
/// it. On the ground, a place is simply the map's x and y. [`place`](Self::place) makes one for any floor, and
/// [`locate`](Self::locate) reads it. Directions, velocities and lengths are the same on every floor.
#[derive(Clone, Debug, Default)]
pub struct Floors {
    sheets: Sheets,
    plan: Option<Arc<Plan>>,
}

/// Where a place is in the level.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Location {
    /// The floor or the ramp.
    pub floor: FloorId,
    /// The spot as seen from above, in the map's own coordinates.
    pub at: Vec2,
    /// The height of the ground there, in metres.
    pub height: Fx,
}

impl FloorId {
    /// The floor that is the scenario's own map.
    pub const GROUND: Self = Self(0);
}

impl Floors {
    /// Whether there is only the ground, at height zero.
    #[inline]
    pub fn is_flat(&self) -> bool {
        self.plan.is_none()
    }

    /// The ground, then the other floors, and then the ramps.
    pub fn ids(&self) -> impl ExactSizeIterator<Item = FloorId> + use<> {
        (0..self.plan.as_ref().map_or(1, |plan| plan.stored.surfaces.len() as u32)).map(FloorId)
    }

    /// The name of a floor or a ramp. That of the scenario's own map is `ground`.
    pub fn name(&self, floor: FloorId) -> Option<&str> {
        match &self.plan {
            Some(plan) => plan.surface(floor).map(|surface| &*surface.name),
            None => (floor == FloorId::GROUND).then_some(build::GROUND),
        }
    }

    /// The first floor or ramp with this name.
    pub fn find(&self, name: &str) -> Option<FloorId> {
        self.ids().find(|&floor| self.name(floor) == Some(name))
    }

    /// Whether this is the id of a ramp.
    pub fn is_ramp(&self, floor: FloorId) -> bool {
        self.plan.as_ref().and_then(|plan| plan.surface(floor)).is_some_and(|it| it.slope.is_some())
    }

    /// The place of the spot `at` on a floor or a ramp. `None` if there is no such floor, or the spot is so far
    /// off the map that it would be taken for one of another floor. Within 40 m of the map it never is.
    pub fn place(&self, floor: FloorId, at: Vec2) -> Option<Vec2> {
        let Some(plan) = &self.plan else { return (floor == FloorId::GROUND).then_some(at) };
        let shift = plan.surface(floor)?.shift;
        (self.sheets.shift_of(at.into()) == Point::ZERO).then(|| at + shift.into())
    }

    /// The place of a point in space: on the floor that is nearest to `height`, of those that the scenario has
    /// within half a metre of `at`. With none there, it is on the ground.
    pub fn place_near(&self, at: Vec2, height: Fx) -> Vec2 {
        let plan = self.plan.as_ref().filter(|_| self.sheets.shift_of(at.into()) == Point::ZERO);
        plan.and_then(|plan| plan.nearest_in_height(at.into(), height)).map_or(at, Into::into)
    }

    /// Where `place` is. A place that is off every floor counts as on a floor near it.
    #[inline]
    pub fn locate(&self, place: Vec2) -> Location {
        match &self.plan {
            None => Location { at: place, ..Location::default() },
            Some(plan) => plan.locate(place.into()),
        }
    }

    /// The ends of each seam, as places: first on the floor to its left, and then on the floor to its right.
    #[doc(hidden)]
    pub fn seams(&self) -> impl Iterator<Item = [[Vec2; 2]; 2]> {
        self.all_seams().iter().step_by(2).map(|Seam { line, shift }| {
            [Point::ZERO, *shift].map(|shift| [(line.a + shift).into(), (line.b + shift).into()])
        })
    }

    #[inline(always)]
    pub(crate) fn sheets(&self) -> Sheets {
        self.sheets
    }

    /// The box round all floors as seen from above, unless the world is flat.
    pub(crate) fn bounds(&self) -> Option<Rect> {
        self.plan.as_ref().map(|plan| plan.bounds)
    }

    /// The shift of each sheet that has a floor, sorted.
    pub(crate) fn shifts(&self) -> impl Iterator<Item = Point> {
        let used = self.plan.iter().flat_map(|plan| plan.index.sheets.iter().map(|it| it.shift));
        used.chain(self.is_flat().then_some(Point::ZERO))
    }

    /// The polygons of all but the ground, each on its sheet.
    pub(crate) fn polygons(&self) -> Vec<Polygon> {
        let surfaces = self.plan.iter().flat_map(|plan| &plan.stored.surfaces);
        surfaces
            .flat_map(|it| it.polygons.iter().map(|polygon| polygon.shifted(it.shift)))
            .collect()
    }

    /// The length of the straight line between two places, through whatever lies between.
    #[inline]
    pub(crate) fn distance(&self, from: Point, to: Point) -> Length {
        let across = self.sheets.offset(from, to).length();
        if self.is_flat() { across } else { Point::new(across, self.rise(from, to)).length() }
    }

    /// How much higher the ground is at `to` than at `from`.
    pub(crate) fn rise(&self, from: Point, to: Point) -> Length {
        (self.locate(to.into()).height - self.locate(from.into()).height).to_bits()
    }

    /// Refuses a shape whose `corners` are not all on one sheet.
    pub(crate) fn check_shape(&self, corners: &[Vec2]) -> Result<(), Refusal> {
        let stray = corners.iter().find(|&&it| !self.sheets.are_one(corners[0].into(), it.into()));
        stray.map_or(Ok(()), |&corner| Err(Refusal::SpansFloors(corner)))
    }

    /// Whether each place means the same here as among the `old` floors. Floors may have been added or reshaped.
    pub(crate) fn keep_places_of(&self, old: &Self) -> bool {
        let surfaces = self.stored().map_or(&[][..], |stored| &stored.surfaces);
        let is_kept = |old: &Surface| {
            surfaces.iter().any(|it| (&it.name, it.shift) == (&old.name, old.shift))
        };
        old.stored().is_none_or(|it| self.sheets == old.sheets && it.surfaces.iter().all(is_kept))
    }

    /// Whether some ramp changes the speed of those on it.
    #[inline]
    pub(crate) fn changes_speed(&self) -> bool {
        self.plan.as_ref().is_some_and(|plan| plan.changes_speed)
    }

    #[inline]
    pub(crate) fn is_on_ramp(&self, point: Point) -> bool {
        self.plan.as_ref().is_some_and(|plan| plan.surface_at(point).1.slope.is_some())
    }

    /// The factor on the speed of a body at `point` that goes the `way` given.
    pub(crate) fn speed_factor(&self, point: Point, way: Point) -> Fx {
        let slope = self.plan.as_ref().and_then(|plan| plan.surface_at(point).1.slope);
        slope.map_or(Fx::ONE, |it| if it.uphill.dot(way) > 0 { it.up } else { it.down })
    }

    /// The box that the sheet of `point` has within the map's `bounds`, which in a flat world is all of them.
    #[inline]
    pub(crate) fn bounds_at(&self, point: Point, bounds: Rect) -> Rect {
        let Some(plan) = &self.plan else { return bounds };
        plan.bounds.shifted(plan.index.at(point).map_or(Point::ZERO, |sheet| sheet.shift))
    }

    fn new(stored: Stored) -> Result<Self, Refusal> {
        let plan = Plan::new(stored, limits::COORDINATE.to_bits())?;
        Ok(Self { sheets: plan.sheets, plan: Some(Arc::new(plan)) })
    }

    fn stored(&self) -> Option<&Stored> {
        self.plan.as_ref().map(|plan| &plan.stored)
    }
}

impl PartialEq for Floors {
    fn eq(&self, other: &Self) -> bool {
        self.stored() == other.stored()
    }
}

impl Eq for Floors {}

impl Serialize for Floors {
    fn serialize<S: Serializer>(&self, sink: S) -> Result<S::Ok, S::Error> {
        self.stored().serialize(sink)
    }
}

impl<'de> Deserialize<'de> for Floors {
    fn deserialize<D: Deserializer<'de>>(source: D) -> Result<Self, D::Error> {
        let stored = Option::<Stored>::deserialize(source)?;
        stored.map_or(Ok(Self::default()), Self::new).map_err(serde::de::Error::custom)
    }
}
