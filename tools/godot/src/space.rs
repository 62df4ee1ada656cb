//! Between Godot's points and the kernel's places.

use anyhow::{Context, Result, bail};
use godot::prelude::*;
use lockstride::{AgentId, Floors, Fx, Location, Vec2};

use crate::names::items;

/// How a scene's coordinates map to metres. In 3D, x and z are the map's x and y.
#[derive(Clone, Debug)]
pub struct Space {
    pub units_per_metre: f64,
    pub is_3d: bool,
    pub floors: Floors,
}

impl Space {
    pub fn new(units_per_metre: f64, is_3d: bool) -> Self {
        Self { units_per_metre, is_3d, floors: Floors::default() }
    }

    /// A length or a speed in metres. One division and one rounding give the same on every platform.
    pub fn length(&self, units: impl Into<f64>) -> Result<Fx> {
        number(units.into() / self.units_per_metre)
    }

    /// A range, which may be infinite.
    pub fn range(&self, units: f64) -> Result<Fx> {
        if units == f64::INFINITY { Ok(Fx::MAX) } else { self.length(units) }
    }

    pub fn units(&self, metres: Fx) -> f32 {
        (metres.to_num::<f64>() * self.units_per_metre) as f32
    }

    pub fn flat(&self, point: Vector2) -> Result<Vec2> {
        Ok(Vec2 { x: self.length(point.x)?, y: self.length(point.y)? })
    }

    /// A point as seen from above, and its height.
    fn split(&self, point: &Variant) -> Result<(Vec2, Fx)> {
        match (self.is_3d, point.get_type()) {
            (false, VariantType::VECTOR2) => Ok((self.flat(point.to())?, Fx::ZERO)),
            (true, VariantType::VECTOR3) => {
                let Vector3 { x, y, z } = point.to();
                Ok((self.flat(Vector2::new(x, z))?, self.length(y)?))
            }
            _ => bail!("{point} is not a {}", if self.is_3d { "Vector3" } else { "Vector2" }),
        }
    }

    /// A direction or a velocity.
    pub fn vector(&self, vector: &Variant) -> Result<Vec2> {
        Ok(self.split(vector)?.0)
    }

    /// A point, on the floor that is nearest to its height.
    pub fn place(&self, point: &Variant) -> Result<Vec2> {
        let (at, height) = self.split(point)?;
        Ok(self.floors.place_near(at, height))
    }

    /// The corners of a shape, all on the floor that is nearest to their middle.
    pub fn shape(&self, corners: &Variant) -> Result<Vec<Vec2>> {
        let corners = items(corners).with_context(|| format!("{corners} is not an array"))?;
        let corners: Vec<_> = corners.iter().map(|it| self.split(it)).collect::<Result<_>>()?;
        let count = corners.len().max(1) as i32;
        let (middle, height) = corners.iter().fold((Vec2::ZERO, Fx::ZERO), |sum, (at, height)| {
            (sum.0 + Vec2 { x: at.x / count, y: at.y / count }, sum.1 + *height / count)
        });
        let floor = self.floors.locate(self.floors.place_near(middle, height)).floor;
        let place = |&(at, _): &(Vec2, Fx)| self.floors.place(floor, at);
        corners.iter().map(place).collect::<Option<_>>().context("a corner is far off the map")
    }

    pub fn of_location(&self, location: Location) -> Vector3 {
        let Location { at, height, .. } = location;
        Vector3::new(self.units(at.x), self.units(height), self.units(at.y))
    }

    pub fn of_place(&self, place: Vec2) -> Vector3 {
        self.of_location(self.floors.locate(place))
    }

    /// A `Vector2` or a `Vector3`, as the world takes them.
    pub fn point(&self, point: Vector3) -> Variant {
        if self.is_3d { point.to_variant() } else { from_above(point).to_variant() }
    }

    /// Likewise, a `PackedVector2Array` or a `PackedVector3Array`.
    pub fn points(&self, points: impl IntoIterator<Item = Vector3>) -> Variant {
        match self.is_3d {
            true => PackedVector3Array::from_iter(points).to_variant(),
            false => PackedVector2Array::from_iter(points.into_iter().map(from_above)).to_variant(),
        }
    }
}

pub fn from_above(point: Vector3) -> Vector2 {
    Vector2::new(point.x, point.z)
}

pub fn number(value: f64) -> Result<Fx> {
    let fixed = Some(value).filter(|it| it.is_finite()).and_then(Fx::checked_from_num);
    fixed.with_context(|| format!("{value} is not a usable number"))
}

/// A whole number that fits the kernel's type.
pub fn whole<T: TryFrom<i64>>(name: &str, value: i64) -> Result<T> {
    value.try_into().ok().with_context(|| format!("{value} is out of range for {name}"))
}

/// A negative id names nobody, like that of an agent that is gone.
pub fn agent_id(id: i64) -> AgentId {
    AgentId(id.try_into().unwrap_or(u32::MAX))
}

pub fn agent_ids(ids: &PackedInt32Array) -> Vec<AgentId> {
    ids.as_slice().iter().map(|&id| agent_id(id.into())).collect()
}

pub fn packed(ids: impl IntoIterator<Item = AgentId>) -> PackedInt32Array {
    ids.into_iter().map(|id| id.0 as i32).collect()
}
