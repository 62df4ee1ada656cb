//! The linear program of ORCA: the velocity nearest the preferred one, within the disc of the top
//! speed and some half-planes.
//!
//! Velocities are in 1/1024 m/s and at most 24 m/s; directions have 14 fractional bits.
//!
//! The solver works like the dual simplex method. At most two half-planes bind the answer. Each
//! round takes the most violated half-plane, and finds the best point on its border that those two
//! and the disc allow. So each lane works on a half-plane of its own, and a batch takes as many
//! rounds as its slowest lane.

use crate::base::lanes::{Arithmetic, Interleaved, InverseRoot, Lanes, WideVec2};
use crate::base::units::UNIT;

/// The velocities that go at least `offset` along `normal`.
#[derive(Clone, Copy)]
pub(super) struct HalfPlane<L> {
    /// [Packed](WideVec2::packed).
    pub normal: L,
    /// In 1/1024 m/s, with 14 more fractional bits.
    pub offset: L,
}

/// An offset that every velocity meets, in 1/1024 m/s: beyond the greatest speed.
pub(super) const OPEN: i32 = -26_000;
/// Rounding can make a lane alternate between two answers. A lane that is unsolved after this many
/// rounds gets a velocity of zero.
const ROUNDS: usize = 16;

impl<L: Arithmetic> HalfPlane<L> {
    #[inline(always)]
    pub fn new(normal: WideVec2<L>, offset: L) -> Self {
        Self { normal: normal.packed(), offset: offset << 14 }
    }

    /// A mask: whether the packed `velocity` is outside the half-plane by more than rounding error.
    #[inline(always)]
    pub fn excludes(&self, velocity: L) -> L {
        (self.normal.halves_dot(velocity) + 3 * UNIT / 2).lt(self.offset)
    }

    #[inline(always)]
    fn if_else(self, mask: L, other: Self) -> Self {
        Self {
            normal: mask.select(self.normal, other.normal),
            offset: mask.select(self.offset, other.offset),
        }
    }
}

/// A coordinate along a border, kept as `top`·2¹⁴ / `bottom`, so that comparisons need no division.
#[derive(Clone, Copy)]
struct Ratio<L> {
    top: L,
    bottom: L,
}

impl<L: Lanes> Ratio<L> {
    #[inline(always)]
    fn whole(top: L) -> Self {
        Self { top, bottom: top.splat(UNIT) }
    }

    #[inline(always)]
    fn lt(self, other: Self) -> L {
        (self.top * other.bottom).lt(other.top * self.bottom)
    }

    #[inline(always)]
    fn if_else(self, mask: L, other: Self) -> Self {
        Self {
            top: mask.select(self.top, other.top),
            bottom: mask.select(self.bottom, other.bottom),
        }
    }
}

/// The best point of a half-plane's border.
struct Answer<L> {
    velocity: WideVec2<L>,
    /// A mask: whether the second of the other half-planes binds the answer, if either does.
    by_second: L,
    /// A mask: whether no point of the border is allowed.
    is_empty: L,
}

/// The point on the border of `plane` that is nearest to the packed `preferred` velocity, within
/// `others` and the disc of `top_speed`.
#[inline(always)]
fn on_border<L: Lanes>(
    plane: HalfPlane<L>,
    others: &[HalfPlane<L>; 2],
    preferred: L,
    top_speed: L,
) -> Answer<L> {
    let (zero, normal) = (preferred.splat(0), WideVec2::halves(plane.normal));
    let (offset, border) = ((plane.offset >> 14).min(top_speed), normal.left().packed());
    let (mut low, mut high) = (Ratio::whole(-top_speed), Ratio::whole(top_speed));
    let (mut raises, mut lowers) = (zero, zero);
    for other in others {
        let slope = (border.halves_dot(other.normal) + UNIT / 2) >> 14;
        let cos = (plane.normal.halves_dot(other.normal) + UNIT / 2) >> 14;
        let (rise, falls) = (((other.offset - offset * cos) >> 14) - 1, slope.lt(zero));
        let bound = Ratio { top: falls.select(-rise, rise), bottom: slope.abs() };
        (raises, lowers) = (!falls & low.lt(bound), falls & bound.lt(high));
        (low, high) = (bound.if_else(raises, low), bound.if_else(lowers, high));
    }
    let desired = Ratio::whole((border.halves_dot(preferred) + UNIT / 2) >> 14);
    let (is_low, is_high, is_empty) = (desired.lt(low), high.lt(desired), high.lt(low));
    let best = low.if_else(is_low, high.if_else(is_high, desired));

    let inverse = InverseRoot::of_square(Interleaved(
        best.bottom * best.bottom,
        (top_speed * top_speed - offset * offset).max(zero),
    ));
    let (along, half_chord) =
        (inverse.divide(Interleaved(best.top & !is_empty, zero)).0, inverse.root().1);
    let misses_disc = Ratio::whole(half_chord).lt(low) | high.lt(Ratio::whole(-half_chord));
    Answer {
        velocity: normal.frame(WideVec2 { x: offset, y: along.min(half_chord).max(-half_chord) }),
        by_second: is_low.select(raises, lowers),
        is_empty: is_empty | misses_disc | top_speed.lt(plane.offset >> 14),
    }
}

/// Returns the velocities, and the mask of the lanes in which none meets every half-plane.
///
/// In those lanes the agent no longer has to get out of the way, only not to get into it: the
/// half-planes are moved until standing still meets them all, and the program is solved again.
#[inline(always)]
pub(super) fn solve<L: Lanes>(
    planes: &[HalfPlane<L>],
    preferred: WideVec2<L>,
    top_speed: L,
) -> (WideVec2<L>, L) {
    let (zero, preferred) = (top_speed.splat(0), preferred.packed());
    let open = HalfPlane { normal: zero, offset: zero.splat(OPEN << 14) };
    // The violation that is tolerated: a little more than the rounding error of an answer.
    let slack = (top_speed << 5) + 3 * UNIT;
    let (mut velocity, mut binding, mut failed, mut stuck, mut broken) =
        (preferred, [open; 2], zero, zero, zero);
    for _ in 0..ROUNDS {
        let (mut worst, mut normal, ceiling) = (slack, zero, !failed & i32::MAX);
        for plane in planes {
            let excess = plane.offset.min(ceiling) - plane.normal.halves_dot(velocity);
            (normal, worst) = (worst.lt(excess).select(plane.normal, normal), worst.max(excess));
        }
        broken = slack.lt(worst) & !stuck;
        if !broken.any() {
            break;
        }
        let plane = HalfPlane { normal, offset: worst + normal.halves_dot(velocity) };
        let answer = on_border(plane, &binding, preferred, top_speed);
        let empty = answer.is_empty & broken;
        (stuck, failed) = (stuck | (empty & failed), failed | empty);
        velocity = empty.select(preferred, broken.select(answer.velocity.packed(), velocity));
        binding = [
            open.if_else(empty, plane),
            open.if_else(empty, binding[1].if_else(answer.by_second, binding[0])),
        ];
    }
    (WideVec2::halves(velocity & !(stuck | broken)), failed | broken)
}
