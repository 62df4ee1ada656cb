//! Turns the points of a scenario file into places on its floors.

use lockstride::{FloorId, Polygon, Vec2};

use crate::error::unknown;
use crate::names::Names;
use crate::number::Xy;
use crate::places::{Level, Spot};

impl Names {
    pub fn floor(&self, name: &str) -> Result<FloorId, String> {
        let known = || self.floors.ids().filter_map(|id| self.floors.name(id));
        self.floors.find(name).ok_or_else(|| unknown("floor", name, known()))
    }

    /// The place of `spot`, which is on the ground unless it says otherwise.
    pub fn place(&self, spot: &Spot) -> Result<Vec2, String> {
        self.place_on(None, spot)
    }

    /// The place of `spot`, which is on `floor` unless it says otherwise.
    pub fn place_on(&self, floor: Option<&Level>, spot: &Spot) -> Result<Vec2, String> {
        Ok(self.shape(spot.floor.as_ref().or(floor), &[spot.at])?[0])
    }

    /// The places of `corners` on one floor. A height means the floor that is nearest to it in their middle.
    pub fn shape(&self, floor: Option<&Level>, corners: &[Xy]) -> Result<Vec<Vec2>, String> {
        let corners = self.origin.places(corners)?;
        let floor = match floor {
            None => FloorId::GROUND,
            Some(Level::Name(name)) => self.floor(name)?,
            Some(Level::Height(height)) => {
                let count = i32::try_from(corners.len()).unwrap_or(i32::MAX).max(1);
                let middle = corners
                    .iter()
                    .fold(Vec2::ZERO, |sum, it| sum + Vec2 { x: it.x / count, y: it.y / count });
                self.floors.locate(self.floors.place_near(middle, height.fixed("floor")?)).floor
            }
        };
        self.on_floor(floor, &corners)
    }

    /// The places of `spots`, which are in the kernel's coordinates.
    fn on_floor(&self, floor: FloorId, spots: &[Vec2]) -> Result<Vec<Vec2>, String> {
        let place = |&spot| self.floors.place(floor, spot);
        let cause = "in a scene with floors, nothing may lie more than 40 m beyond the map";
        spots.iter().map(place).collect::<Option<_>>().ok_or_else(|| cause.into())
    }

    pub fn polygon_on(&self, floor: FloorId, polygon: &Polygon) -> Result<Polygon, String> {
        let outline = Polygon::new(self.on_floor(floor, &polygon.outline)?);
        polygon
            .holes
            .iter()
            .try_fold(outline, |it, hole| Ok(it.with_hole(self.on_floor(floor, hole)?)))
    }
}
