//! Between Bevy's coordinates and the kernel's metres.

use bevy::prelude::*;
use lockstride::{Floors, Fx, Location};

/// Where a crowd's map lies in the scene. The default is [`xz`](Self::xz).
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct CrowdSpace {
    is_3d: bool,
    units_per_metre: f32,
}

impl Default for CrowdSpace {
    fn default() -> Self {
        Self::xz()
    }
}

impl CrowdSpace {
    /// For 3D, in metres: the map's x and y are x and z, and height is y. An agent faces along its -z.
    pub fn xz() -> Self {
        Self { is_3d: true, units_per_metre: 1.0 }
    }

    /// For 2D: the map's x and y are x and y, and height is added to z. An agent faces along its x.
    pub fn xy(pixels_per_metre: f32) -> Self {
        Self { is_3d: false, units_per_metre: pixels_per_metre }
    }

    /// A length in the scene's units.
    pub fn length(self, metres: Fx) -> f32 {
        metres.to_num::<f32>() * self.units_per_metre
    }

    pub(crate) fn translation(self, location: Location) -> Vec3 {
        let [x, y, height] =
            [location.at.x, location.at.y, location.height].map(|it| self.length(it));
        if self.is_3d {
            Vec3::new(x, height, y)
        } else {
            Vec3::new(x, y, height / self.units_per_metre)
        }
    }

    /// The rotation of something that faces a direction of the map.
    pub(crate) fn rotation(self, facing: Vec2) -> Quat {
        match self.is_3d {
            true => Quat::from_rotation_y(ops::atan2(-facing.x, -facing.y)),
            false => Quat::from_rotation_z(facing.to_angle()),
        }
    }

    /// What turns a shape in x and y so that it lies on the ground.
    #[cfg(feature = "gizmos")]
    pub(crate) fn ground(self) -> Quat {
        Quat::from_rotation_x(if self.is_3d { std::f32::consts::FRAC_PI_2 } else { 0.0 })
    }

    pub(crate) fn place(self, floors: &Floors, point: Vec3) -> Option<lockstride::Vec2> {
        let Vec3 { x, y, z } = point / self.units_per_metre;
        let parts = if self.is_3d { [x, z, y] } else { [x, y, point.z] };
        let [x, y, height] =
            parts.map(|it| Some(it).filter(|it| it.is_finite()).and_then(Fx::checked_from_num));
        Some(floors.place_near(lockstride::Vec2 { x: x?, y: y? }, height?))
    }
}
