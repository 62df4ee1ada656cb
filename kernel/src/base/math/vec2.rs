//! The public vector type.

use core::fmt;
use core::ops::{Add, Mul, Neg, Sub};

use fixed::traits::ToFixed;
use fixed::types::I32F32;
use serde::{Deserialize, Serialize};

use super::angle::Angle;
use super::{Fx, saturate};

/// A position in metres or a velocity in metres a second. Its operators saturate.
///
/// ```
/// use lockstride::math::{Angle, Vec2, ratio};
///
/// let step = Vec2::new(3, 4);
/// assert_eq!(step.length(), 5);
/// let left = step.rotated(Angle::from_degrees(ratio(90, 1)));
/// assert!(left.distance(Vec2::new(-4, 3)) < ratio(1, 1000));
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Vec2 {
    /// The first coordinate.
    pub x: Fx,
    /// The second coordinate, a quarter turn anticlockwise from the first.
    pub y: Fx,
}

impl Vec2 {
    /// The origin.
    pub const ZERO: Self = Self { x: Fx::ZERO, y: Fx::ZERO };

    /// A vector from integers or fixed-point numbers, saturating.
    ///
    /// Floats convert too, exactly the same on every platform; NaN becomes zero.
    pub fn new(x: impl ToFixed + PartialOrd + Copy, y: impl ToFixed + PartialOrd + Copy) -> Self {
        fn convert<T: ToFixed + PartialOrd + Copy>(value: T) -> Fx {
            value.partial_cmp(&value).map_or(Fx::ZERO, |_| value.saturating_to_fixed())
        }
        Self { x: convert(x), y: convert(y) }
    }

    /// The dot product, exact unless it saturates.
    pub fn dot(self, other: Self) -> I32F32 {
        self.x.wide_mul(other.x).saturating_add(self.y.wide_mul(other.y))
    }

    /// The cross product, exact; positive when `other` points to the left of `self`.
    pub fn cross(self, other: Self) -> I32F32 {
        self.x.wide_mul(other.y).saturating_sub(self.y.wide_mul(other.x))
    }

    /// The length, rounded down to one ulp, saturating.
    pub fn length(self) -> Fx {
        saturate(self.length_squared().isqrt() as i64)
    }

    /// The distance to `other`, rounded down to one ulp, saturating.
    pub fn distance(self, other: Self) -> Fx {
        (self - other).length()
    }

    /// The vector of length one in this direction, each coordinate within 1 ulp. Zero stays zero.
    pub fn normalized(self) -> Self {
        if self == Self::ZERO {
            return self;
        }
        // Scaling up first keeps the precision of very short vectors.
        let scale = self.length_squared().leading_zeros() / 2;
        let length = (self.length_squared() << (2 * scale)).isqrt() as i64;
        let part = |value: Fx| {
            let doubled = (i64::from(value.to_bits()) << (scale + 17)) / length;
            saturate((doubled + 1) >> 1)
        };
        Self { x: part(self.x), y: part(self.y) }
    }

    /// This vector turned anticlockwise, within 1 ulp + length / 10⁷, saturating.
    pub fn rotated(self, angle: Angle) -> Self {
        let (sin, cos) = angle.sin_cos_q29();
        let (x, y) = (i64::from(self.x.to_bits()), i64::from(self.y.to_bits()));
        let round = |value: i64| saturate((value + (1 << 28)) >> 29);
        Self { x: round(x * cos - y * sin), y: round(x * sin + y * cos) }
    }

    /// The direction, anticlockwise from the x axis, within 10⁻⁷ rad. That of zero is zero.
    pub fn angle(self) -> Angle {
        Angle::atan2(self.y, self.x)
    }

    fn length_squared(self) -> u64 {
        let square = |value: Fx| u64::from(value.to_bits().unsigned_abs()).pow(2);
        square(self.x) + square(self.y)
    }
}

impl Add for Vec2 {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self { x: self.x.saturating_add(other.x), y: self.y.saturating_add(other.y) }
    }
}

impl Sub for Vec2 {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self { x: self.x.saturating_sub(other.x), y: self.y.saturating_sub(other.y) }
    }
}

impl Neg for Vec2 {
    type Output = Self;
    fn neg(self) -> Self {
        Self::ZERO - self
    }
}

impl Mul<Fx> for Vec2 {
    type Output = Self;
    fn mul(self, factor: Fx) -> Self {
        Self { x: self.x.saturating_mul(factor), y: self.y.saturating_mul(factor) }
    }
}

impl fmt::Display for Vec2 {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "({}, {})", self.x, self.y)
    }
}
