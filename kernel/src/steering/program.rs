//! The linear program of ORCA: the velocity nearest a wish, within a disc and some half-planes.
//!
//! Velocities are in 1/1024 m/s and at most 24 m/s; directions have 14 fractional bits.

use crate::geometry::UNIT;
use crate::lanes::{Inverse, Lanes, Pair, sqrt};

/// The velocities that go at least `offset` along `normal`.
#[derive(Clone, Copy)]
pub(super) struct HalfPlane<L> {
    pub normal: Pair<L>,
    pub offset: L,
}

/// An offset that every velocity meets.
pub(super) const OPEN: i32 = -26_000;

impl<L: Lanes> HalfPlane<L> {
    #[inline(always)]
    pub fn excludes(&self, velocity: Pair<L>) -> L {
        self.normal.along(velocity).below(self.offset - 1)
    }
}

/// A place on a line, kept as `top`·2¹⁴ / `bottom` so that only the winner has to be divided.
#[derive(Clone, Copy)]
struct Fraction<L> {
    top: L,
    bottom: L,
}

impl<L: Lanes> Fraction<L> {
    #[inline(always)]
    fn below(self, other: Self) -> L {
        (self.top * other.bottom).below(other.top * self.bottom)
    }

    #[inline(always)]
    fn or_else(self, mask: L, other: Self) -> Self {
        Self { top: mask.pick(self.top, other.top), bottom: mask.pick(self.bottom, other.bottom) }
    }
}

/// Solves in the lanes of `active`, adding the half-planes one by one. Returns the velocities, and
/// the mask of the lanes in which there is none.
#[inline(always)]
pub(super) fn solve<L: Lanes>(
    planes: &[HalfPlane<L>],
    wish: Pair<L>,
    top_speed: L,
    mut active: L,
) -> (Pair<L>, L) {
    let (zero, one) = (active.splat(0), active.splat(UNIT));
    let (mut velocity, mut failed) = (wish, zero);
    for (index, plane) in planes.iter().enumerate() {
        let mut moving = plane.excludes(velocity) & active;
        if !moving.any() {
            continue;
        }
        // The answer now lies on this plane's border, between what the disc and the others leave.
        let (offset, border) = (plane.offset & moving, plane.normal.left());
        let half_chord = sqrt((top_speed * top_speed - offset * offset).most(zero));
        let (mut low, mut high) =
            (Fraction { top: -half_chord, bottom: one }, Fraction { top: half_chord, bottom: one });
        for other in &planes[..index] {
            let slope = border.along(other.normal);
            let rise = other.offset - ((offset * plane.normal.along(other.normal)) >> 14) - 2;
            let falls = slope.below(zero);
            let bound = Fraction { top: falls.pick(-rise, rise), bottom: slope.magnitude() };
            low = bound.or_else(!falls & low.below(bound), low);
            high = bound.or_else(falls & bound.below(high), high);
        }
        let empty = moving & (high.below(low) | top_speed.below(offset));
        (failed, active, moving) = (failed | empty, active & !empty, moving & !empty);
        let mut best = Fraction { top: border.along(wish), bottom: one };
        best = low.or_else(best.below(low), best);
        best = high.or_else(high.below(best), best);
        let along = Inverse::of_root(best.bottom * best.bottom).divide(best.top & moving);
        velocity = plane.normal.frame(Pair { x: offset, y: along }).or_else(moving, velocity);
    }
    (velocity, failed)
}
