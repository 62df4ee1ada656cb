//! Lanes of 16-bit integers. A register holds twice as many of them, for work that can do with less precision.

use core::ops::{Add, BitAnd, BitOr, Mul, Not, Shl, Shr, Sub};

use super::Compare;

/// The largest fraction: one, less a step of 2⁻¹⁵.
pub(crate) const ALMOST_ONE: i16 = i16::MAX;
/// The longest coordinate that [`Normalized::of`] takes.
pub(crate) const LONGEST_SHORT: i16 = 23_000;

/// Two signed 16-bit integers for each lane of some [`Lanes`](super::Lanes): its low half and its high half.
/// `*` keeps the low 16 bits of a product.
pub(crate) trait Shorts:
    Copy
    + Compare
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + BitAnd<Output = Self>
    + BitOr<Output = Self>
    + Shl<u32, Output = Self>
    + Shr<u32, Output = Self>
    + Not<Output = Self>
{
    fn splat(self, value: i16) -> Self;
    fn saturating_add(self, other: Self) -> Self;
    fn saturating_sub(self, other: Self) -> Self;
    /// The product with a fraction of 15 bits, rounded to nearest. The two must not both be `i16::MIN`, on which
    /// processors disagree.
    fn times(self, fraction: Self) -> Self;

    #[inline(always)]
    fn clamp_abs(self, limit: i16) -> Self {
        self.min(self.splat(limit)).max(self.splat(-limit))
    }
}

/// The reciprocal of the square root of a fraction from 0.2 to 1, within one part in 3,000.
#[derive(Clone, Copy)]
pub(crate) struct ShortInverseRoot<H>(
    /// A quarter of it, as a fraction.
    H,
);

impl<H: Shorts> ShortInverseRoot<H> {
    /// A lesser `square` counts as 0.2.
    #[inline(always)]
    pub fn of(square: H) -> Self {
        let square = square.max(square.splat(6554));
        // The minimax cubic round 0.625 is within 1.2%, and a Newton step squares that.
        let (offset, mut guess) = (square - square.splat(20_480), square.splat(-26_645));
        for coefficient in [14_383, -7520, 10_259] {
            guess = guess.times(offset) + square.splat(coefficient);
        }
        // Newton's method always falls short, so it aims one step above an eighth.
        let error = square.splat(4097) - (square.times(guess) << 1).times(guess);
        Self(guess + guess.times(error << 2))
    }

    /// `value` over the root, as a fraction of at most [`ALMOST_ONE`] either way.
    #[inline(always)]
    pub fn divide(self, value: H) -> H {
        let half = (value.times(self.0) << 1).max(value.splat(-ALMOST_ONE / 2));
        half.saturating_add(half)
    }
}

/// A vector that is scaled by a power of two, so that its `square` suits [`ShortInverseRoot`].
#[derive(Clone, Copy)]
pub(crate) struct Normalized<H> {
    pub x: H,
    pub y: H,
    pub scale: H,
    /// The squared length, with the coordinates read as fractions.
    pub square: H,
}

impl<H: Shorts> Normalized<H> {
    /// For coordinates of at most [`LONGEST_SHORT`].
    #[inline(always)]
    pub fn of(x: H, y: H) -> Self {
        // The length to within 7%, by alpha max plus beta min.
        let mut length = x.abs().max(y.abs()) + x.abs().min(y.abs()).times(x.splat(12_288));
        let mut scale = x.splat(1);
        for step in [7, 4, 2, 1] {
            let is_short = length.lt(x.splat((31_625 >> step) + 1));
            (length, scale) =
                (is_short.select(length << step, length), is_short.select(scale << step, scale));
        }
        let (x, y) = (x * scale, y * scale);
        Self { x, y, scale, square: x.times(x).saturating_add(y.times(y)) }
    }
}

#[cfg(test)]
mod tests {
    use super::super::Lanes;
    use super::*;

    #[test]
    fn a_direction_of_any_vector_is_of_length_one_and_points_its_way() {
        let coordinates = || (0..300).chain((300..=LONGEST_SHORT).step_by(227));
        for (x, y) in coordinates().flat_map(|x| coordinates().map(move |y| (-x, y))).skip(1) {
            let vector = Normalized::of(0.shorts().splat(x), 0.shorts().splat(y));
            let inverse = ShortInverseRoot::of(vector.square);
            let [east, north] =
                [vector.x, vector.y].map(|it| i64::from(i32::of_shorts(inverse.divide(it)) >> 16));
            let length = (east * east + north * north).isqrt();
            assert!((length - (1 << 15)).abs() <= 13, "{x}, {y} gives a length of {length}");
            let aside = east * i64::from(y) - north * i64::from(x);
            assert!(aside.abs() <= 4 * i64::from(y.max(-x)), "{x}, {y} points {aside} aside");
        }
    }
}
