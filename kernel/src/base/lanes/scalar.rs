//! Lanes of width one: the reference that the vector implementation has to match.

use super::vec2::WideVec2;
use super::{Arithmetic, Compare, Gather, Lanes};
use crate::base::geometry::Point;

impl Compare for i32 {
    #[inline(always)]
    fn min(self, other: Self) -> Self {
        Ord::min(self, other)
    }

    #[inline(always)]
    fn max(self, other: Self) -> Self {
        Ord::max(self, other)
    }

    #[inline(always)]
    fn abs(self) -> Self {
        i32::abs(self)
    }

    #[inline(always)]
    fn lt(self, other: Self) -> Self {
        -i32::from(self < other)
    }

    #[inline(always)]
    fn equals(self, other: Self) -> Self {
        -i32::from(self == other)
    }

    #[inline(always)]
    fn select(self, yes: Self, no: Self) -> Self {
        if self != 0 { yes } else { no }
    }
}

impl Arithmetic for i32 {
    #[inline(always)]
    fn splat(self, value: i32) -> Self {
        value
    }
    #[inline(always)]
    fn halves_minus(self, other: Self) -> Self {
        (self.wrapping_sub(other) & 0xFFFF) | (((self >> 16) - (other >> 16)) << 16)
    }
    #[inline(always)]
    fn halves_dot(self, other: Self) -> Self {
        let (one, other) = (WideVec2::halves(self), WideVec2::halves(other));
        (one.x * other.x).wrapping_add(one.y * other.y)
    }
}

impl Lanes for i32 {
    const WIDTH: usize = 1;

    #[inline(always)]
    fn load(self, values: &[i32]) -> Self {
        values[0]
    }
    #[inline(always)]
    fn store(self, values: &mut [i32]) {
        values[0] = self;
    }
    #[inline(always)]
    fn gather<T: Gather>(self, records: &[T], indices: &[i32]) -> [Self; 4] {
        records[indices[0] as usize].words()
    }
    #[inline(always)]
    fn load_points(self, points: &[Point]) -> WideVec2<Self> {
        WideVec2 { x: points[0].x, y: points[0].y }
    }
    #[inline(always)]
    fn pack_lanes(self, _: Self) -> Self {
        self
    }
    #[inline(always)]
    fn bits(self) -> u32 {
        self as u32 & 1
    }
    #[inline(always)]
    fn max_lane(self) -> i32 {
        self
    }
    #[inline(always)]
    fn outlined<T>(self, work: impl FnOnce() -> T) -> T {
        work()
    }
}
