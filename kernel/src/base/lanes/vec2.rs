//! Two-dimensional vectors in lanes.

use super::roots::InverseRoot;
use super::{Arithmetic, Batch, Lanes};

/// A vector in each lane.
#[derive(Clone, Copy)]
pub(crate) struct WideVec2<L> {
    pub x: L,
    pub y: L,
}

impl<L: Arithmetic> WideVec2<L> {
    /// Unpacks x from the low 16 bits of `word` and y from the high, both signed.
    #[inline(always)]
    pub fn halves(word: L) -> Self {
        Self { x: (word << 16) >> 16, y: word >> 16 }
    }

    /// Packs the low 16 bits of x and of y into one word: the inverse of [`halves`](Self::halves).
    #[inline(always)]
    pub fn packed(self) -> L {
        (self.x & 0xFFFF) | (self.y << 16)
    }

    #[inline(always)]
    pub fn shifted(self, count: u32) -> Self {
        Self { x: self.x >> count, y: self.y >> count }
    }

    /// Shifts right by `SHIFT` the vectors that are too long to square, and returns a mask of those
    /// lanes. Coordinates must be below 2^(14 + `SHIFT`).
    #[inline(always)]
    pub fn shorten<const SHIFT: u32>(&mut self) -> L {
        let is_long = self.x.splat(23_000).lt(self.x.abs().max(self.y.abs()));
        *self = self.shifted(SHIFT).if_else(is_long, *self);
        is_long
    }

    /// Shifts each vector right by as many of `steps` as it takes to make it short enough to
    /// square. Returns the power of two that each lane was divided by.
    #[inline(always)]
    pub fn shrink<const N: usize>(&mut self, steps: [u32; N]) -> L {
        let (mut longest, mut scale) = (self.x.abs().max(self.y.abs()), self.x.splat(1));
        for step in steps {
            let is_long = scale.splat(11_000 << step).lt(longest);
            *self = self.shifted(step).if_else(is_long, *self);
            (longest, scale) =
                (is_long.select(longest >> step, longest), is_long.select(scale << step, scale));
        }
        scale
    }

    /// The direction and the length, for coordinates below 2,900,000. Both are zero for a zero
    /// vector.
    #[inline(always)]
    pub fn polar(mut self) -> (Self, L) {
        let scale = self.shrink([4, 2, 1]);
        let inverse = InverseRoot::of_square(self.packed().halves_dot(self.packed()));
        (inverse.direction(self), inverse.root() * scale)
    }

    /// This vector, shortened to `limit` if it is longer. Its coordinates must be within the range
    /// of [`polar`](Self::polar).
    #[inline(always)]
    pub fn capped(self, limit: L) -> Self {
        let (direction, length) = self.polar();
        direction.times(limit).if_else(limit.lt(length), self)
    }

    /// Loads from a batch of x and a batch of y, starting at index `lane`.
    #[inline(always)]
    pub fn load(lanes: L, parts: &[Batch; 2], lane: usize) -> Self
    where
        L: Lanes,
    {
        Self { x: lanes.load(&parts[0][lane..]), y: lanes.load(&parts[1][lane..]) }
    }

    #[inline(always)]
    pub fn store(self, parts: &mut [Batch; 2], lane: usize)
    where
        L: Lanes,
    {
        self.x.store(&mut parts[0][lane..]);
        self.y.store(&mut parts[1][lane..]);
    }

    /// The signed length of `other` projected on to this direction, which has 14 fractional bits.
    #[inline(always)]
    pub fn along(self, other: Self) -> L {
        (self.x * other.x + self.y * other.y + (1 << 13)) >> 14
    }

    /// The vector of this direction and the given `length`.
    #[inline(always)]
    pub fn times(self, length: L) -> Self {
        Self { x: self.x * length + (1 << 13), y: self.y * length + (1 << 13) }.shifted(14)
    }

    /// A quarter turn anticlockwise.
    #[inline(always)]
    pub fn left(self) -> Self {
        Self { x: -self.y, y: self.x }
    }

    /// The vector that is `local.x` along this direction and `local.y` to its left.
    #[inline(always)]
    pub fn frame(self, local: Self) -> Self {
        Self {
            x: Self { x: self.x, y: -self.y }.along(local),
            y: Self { x: self.y, y: self.x }.along(local),
        }
    }

    #[inline(always)]
    pub fn plus(self, other: Self) -> Self {
        Self { x: self.x + other.x, y: self.y + other.y }
    }

    #[inline(always)]
    pub fn minus(self, other: Self) -> Self {
        Self { x: self.x - other.x, y: self.y - other.y }
    }

    /// This vector where `mask` is set, and `other` elsewhere.
    #[inline(always)]
    pub fn if_else(self, mask: L, other: Self) -> Self {
        Self { x: mask.select(self.x, other.x), y: mask.select(self.y, other.y) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::geometry::Point;
    use crate::math::Random;

    #[test]
    fn a_direction_and_a_length_agree_with_those_of_a_point_over_the_whole_range() {
        let mut random = Random::new(1, 0, 0, 0);
        for most in [3, 200, 23_000, 50_000, 400_000, 2_900_000] {
            for _ in 0..20_000 {
                let [x, y] = [0; 2].map(|_| random.below(2 * most) as i32 - most as i32);
                let ((way, length), exact) = (WideVec2 { x, y }.polar(), Point::new(x, y).polar());
                assert!((Point::new(way.x, way.y) - exact.0.point()).within(8), "{x}, {y}");
                assert!((length - exact.1).abs() <= 2 + exact.1 / 2000, "{x}, {y}");
            }
        }
    }
}
