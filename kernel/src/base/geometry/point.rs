//! Raw vectors, directions, and the fast square root that converts between them.

use core::fmt;
use core::ops::{Add, AddAssign, Neg, Sub, SubAssign};

use bytemuck::NoUninit;
use serde::{Deserialize, Serialize};

use crate::base::math::{Angle, Fx, Vec2};
use crate::base::units::{Fraction, Length, METRE, UNIT};

/// A position or an offset in 1/65,536 m, or a velocity in 1/65,536 m/s.
#[derive(
    Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, NoUninit,
)]
#[repr(C)]
pub(crate) struct Point {
    pub x: i32,
    pub y: i32,
}

/// A direction: a vector of length [`UNIT`], or zero for none.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, NoUninit)]
#[repr(C, align(4))]
pub(crate) struct Unit {
    pub x: i16,
    pub y: i16,
}

impl Point {
    pub const ZERO: Self = Self { x: 0, y: 0 };

    #[inline]
    pub const fn new(x: i32, y: i32) -> Self {
        Self { x, y }
    }

    #[inline]
    pub fn dot(self, other: Self) -> i64 {
        i64::from(self.x) * i64::from(other.x) + i64::from(self.y) * i64::from(other.y)
    }

    /// The cross product: positive when `other` points to the left.
    #[inline]
    pub fn cross(self, other: Self) -> i64 {
        i64::from(self.x) * i64::from(other.y) - i64::from(self.y) * i64::from(other.x)
    }

    #[inline]
    pub fn length_squared(self) -> i64 {
        self.dot(self)
    }

    /// Whether the length is at most `limit`, exactly.
    #[inline]
    pub fn within(self, limit: Length) -> bool {
        self.length_squared() <= i64::from(limit).pow(2)
    }

    /// The length, within one unit and one part in 40,000.
    #[inline]
    pub fn length(self) -> Length {
        root(self.length_squared())
    }

    /// The direction and the length. The zero vector gives [`Unit::NONE`] and 0.
    #[inline]
    pub fn polar(self) -> (Unit, Length) {
        if self == Self::ZERO {
            return (Unit::NONE, 0);
        }
        let root = Root::of(self.length_squared() as u64);
        let part = |value: i32| {
            let scaled = (i64::from(value) << root.halvings) * root.reciprocal;
            ((scaled + (1 << 46)) >> 47) as i16
        };
        (Unit { x: part(self.x), y: part(self.y) }, root.value())
    }

    #[inline]
    pub fn direction(self) -> Unit {
        self.polar().0
    }

    /// This offset times `numerator / denominator`, rounded toward zero.
    #[inline]
    pub fn scaled(self, numerator: i32, denominator: i32) -> Self {
        let part = |v: i32| (i64::from(v) * i64::from(numerator) / i64::from(denominator)) as i32;
        Self::new(part(self.x), part(self.y))
    }

    /// This offset, shortened to `limit` if it is longer.
    #[inline]
    pub fn capped(self, limit: Length) -> Self {
        if self.within(limit) { self } else { self.direction().times(limit) }
    }

    pub fn midpoint(self, other: Self) -> Self {
        Self::new((self.x + other.x) >> 1, (self.y + other.y) >> 1)
    }

    /// This offset turned anticlockwise by the angle of `turn`.
    #[inline]
    pub fn turned(self, turn: Unit) -> Self {
        Self::new(
            Unit { x: turn.x, y: -turn.y }.along(self),
            Unit { x: turn.y, y: turn.x }.along(self),
        )
    }
}

impl Unit {
    pub const NONE: Self = Self { x: 0, y: 0 };
    pub const EAST: Self = Self { x: UNIT as i16, y: 0 };

    /// The vector of this direction and the given `length`.
    #[inline]
    pub fn times(self, length: Length) -> Point {
        let part = |value: i16| ((i64::from(value) * i64::from(length) + (1 << 13)) >> 14) as i32;
        Point::new(part(self.x), part(self.y))
    }

    /// The signed length of `offset` projected on to this direction.
    #[inline]
    pub fn along(self, offset: Point) -> Length {
        ((self.point().dot(offset) + (1 << 13)) >> 14) as i32
    }

    /// The cosine of the angle to `other`.
    #[inline]
    pub fn cos(self, other: Self) -> Fraction {
        Fraction(self.along(other.point()))
    }

    /// The sine of the angle to `other`: positive if that points to the left.
    #[inline]
    pub fn sin(self, other: Self) -> Fraction {
        self.left().cos(other)
    }

    /// The direction `other`, in the frame that has this direction as its x axis.
    #[inline]
    pub fn local(self, other: Self) -> Self {
        Self { x: self.cos(other).0 as i16, y: self.sin(other).0 as i16 }
    }

    /// The rotation of at most a right angle, either way, that has the given sine.
    #[inline]
    pub fn with_sine(Fraction(sin): Fraction) -> Self {
        Self { x: root((UNIT * UNIT - sin * sin).into()) as i16, y: sin as i16 }
    }

    /// Unpacks a direction from one lane: x is the low 16 bits, and y the high.
    #[inline]
    pub fn from_word(word: i32) -> Self {
        Self { x: word as i16, y: (word >> 16) as i16 }
    }

    /// The inverse of [`from_word`](Self::from_word).
    #[inline]
    pub fn to_word(self) -> i32 {
        i32::from(self.x as u16) | (i32::from(self.y) << 16)
    }

    /// A quarter turn anticlockwise.
    #[inline]
    pub fn left(self) -> Self {
        Self { x: -self.y, y: self.x }
    }

    /// This direction turned anticlockwise by the angle of `turn`.
    #[inline]
    pub fn turned(self, turn: Self) -> Self {
        let Point { x, y } =
            Point::new(i32::from(self.x) << 6, i32::from(self.y) << 6).turned(turn);
        // One Newton step renormalises the result, so that repeated turns do not drift in length.
        let factor = ((3 << 40) - Point::new(x, y).length_squared()) >> 21;
        let part = |value: i32| ((i64::from(value) * factor + (1 << 25)) >> 26) as i16;
        Self { x: part(x), y: part(y) }
    }

    /// This direction as a vector of length [`UNIT`].
    #[inline]
    pub fn point(self) -> Point {
        Point::new(self.x.into(), self.y.into())
    }
}

/// The square root of `square`, within one unit and one part in 40,000; zero below zero.
#[inline]
pub(crate) fn root(square: i64) -> i32 {
    if square <= 0 { 0 } else { Root::of(square as u64).value() }
}

/// The same as `square.isqrt()`, which takes several divisions.
#[inline]
pub(crate) fn exact_root(square: u64) -> u64 {
    if square == 0 {
        return 0;
    }
    let Root { mantissa, halvings, reciprocal } = Root::of(square);
    // Each step of Newton's adds 15 good bits to the root of the normalised square.
    let (normalised, mut root) = (square << (2 * halvings), (mantissa * reciprocal) >> 29);
    for _ in 0..2 {
        let error = normalised.wrapping_sub((root as u64).wrapping_mul(root as u64)) as i64;
        root += ((error >> 24) * reciprocal + (1 << 37)) >> 38;
    }
    // That is the nearest whole number, so it may be one too high.
    let root = (root as u64 >> halvings).min(u32::MAX.into());
    root - u64::from(root * root > square)
}

/// A square root by table look-up. It costs a tenth of an exact one, and gives the reciprocal too.
struct Root {
    /// The square times 4^`halvings`, over 2³²: from 2³⁰ up to 2³².
    mantissa: i64,
    /// How often the root of the normalised square has to be halved to undo the normalising.
    halvings: u32,
    /// 2⁴⁵ / √`mantissa`.
    reciprocal: i64,
}

/// 2⁴⁵ / √(i · 2²⁴) for i from 64 to 256.
const RECIPROCAL_ROOTS: [u32; 193] = {
    let mut table = [0; 193];
    let mut i = 0;
    while i < table.len() {
        table[i] = ((1u128 << 66) / (i as u128 + 64)).isqrt() as u32;
        i += 1;
    }
    table
};

impl Root {
    /// `square` must not be zero.
    #[inline]
    fn of(square: u64) -> Self {
        let halvings = square.leading_zeros() / 2;
        let mantissa = ((square << (2 * halvings)) >> 32) as i64;
        let (row, fraction) = ((mantissa >> 24) as usize - 64, mantissa & 0xFF_FFFF);
        let (above, below) =
            (i64::from(RECIPROCAL_ROOTS[row]), i64::from(RECIPROCAL_ROOTS[row + 1]));
        Self { mantissa, halvings, reciprocal: above - (((above - below) * fraction) >> 24) }
    }

    #[inline]
    fn value(&self) -> i32 {
        let doubled = (self.mantissa * self.reciprocal) >> (28 + self.halvings);
        ((doubled + 1) >> 1).min(i32::MAX.into()) as i32
    }
}

impl Add for Point {
    type Output = Self;
    #[inline]
    fn add(self, other: Self) -> Self {
        Self::new(self.x + other.x, self.y + other.y)
    }
}

impl Sub for Point {
    type Output = Self;
    #[inline]
    fn sub(self, other: Self) -> Self {
        Self::new(self.x - other.x, self.y - other.y)
    }
}

impl AddAssign for Point {
    #[inline]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl SubAssign for Point {
    #[inline]
    fn sub_assign(&mut self, other: Self) {
        *self = *self - other;
    }
}

impl Neg for Unit {
    type Output = Self;
    #[inline]
    fn neg(self) -> Self {
        Self { x: -self.x, y: -self.y }
    }
}

impl From<Vec2> for Point {
    fn from(vector: Vec2) -> Self {
        Self::new(vector.x.to_bits(), vector.y.to_bits())
    }
}

impl From<Point> for Vec2 {
    fn from(point: Point) -> Self {
        Self { x: Fx::from_bits(point.x), y: Fx::from_bits(point.y) }
    }
}

impl From<Angle> for Unit {
    fn from(angle: Angle) -> Self {
        Point::from(angle.direction()).direction()
    }
}

impl From<Unit> for Vec2 {
    fn from(unit: Unit) -> Self {
        unit.times(METRE).into()
    }
}

impl fmt::Debug for Point {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&Vec2::from(*self), f)
    }
}

impl fmt::Debug for Unit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&Vec2::from(*self), f)
    }
}
