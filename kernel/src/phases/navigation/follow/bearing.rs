//! The heading and the distance from an agent to its waypoint.

use crate::base::execution::JOB_SIZE;
use crate::base::geometry::{Point, Unit};
use crate::base::lanes::{Arithmetic, BATCH, Lanes, ScaledSquare, WideVec2};
use crate::base::units::{Length, METRE};

/// Beyond this distance, the heading and the distance to a waypoint are approximated.
pub(super) const FAR: Length = 7 * METRE;

/// An offset longer than [`FAR`], scaled down so that its square fits a lane. It yields a heading
/// and a length that are accurate to one part in 4,000.
#[derive(Clone, Copy)]
struct Far<L> {
    offset: WideVec2<L>,
    /// The raw length of one unit of `offset`.
    scale: L,
    square: ScaledSquare<L>,
}

impl<L: Arithmetic> Far<L> {
    #[inline(always)]
    fn of(offset: WideVec2<L>) -> Self {
        let mut offset = offset.shifted(5);
        let scale = offset.shrink([4, 4, 2, 1]) << 5;
        Self {
            offset,
            scale,
            square: ScaledSquare::from_128(offset.packed().halves_dot(offset.packed())),
        }
    }

    #[inline(always)]
    fn polar(self) -> (WideVec2<L>, L) {
        let inverse = self.square.inverse();
        (inverse.direction(self.offset), inverse.root() * self.scale)
    }
}

/// The heading and the distance of an offset to a waypoint.
#[inline(always)]
pub(super) fn bearing(offset: Point) -> (Unit, Length) {
    if offset.within(FAR) {
        return offset.polar();
    }
    let (heading, distance) = Far::of(WideVec2 { x: offset.x, y: offset.y }).polar();
    (Unit { x: heading.x as i16, y: heading.y as i16 }, distance)
}

/// Computes the packed heading and the distance from each position in `from` to its waypoint in
/// `to`. They are accurate only beyond [`FAR`]. A last, partial batch is skipped.
#[inline(always)]
pub(super) fn take_bearings<L: Lanes>(
    lanes: L,
    [from, to]: [&[Point]; 2],
    [headings, distances]: &mut [[i32; JOB_SIZE]; 2],
) {
    let mut fars = [Far::of(WideVec2 { x: lanes, y: lanes }); 8];
    let count = from.len() - from.len() % BATCH;
    for first in (0..count).step_by(fars.len() * L::WIDTH) {
        let starts = (first..count).step_by(L::WIDTH);
        for (far, start) in fars.iter_mut().zip(starts.clone()) {
            *far =
                Far::of(lanes.load_points(&to[start..]).minus(lanes.load_points(&from[start..])));
        }
        for (far, start) in fars.iter().zip(starts) {
            let (heading, distance) = far.polar();
            heading.packed().store(&mut headings[start..]);
            distance.store(&mut distances[start..]);
        }
    }
}
