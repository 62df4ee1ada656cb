//! Predicts the collision of two discs, for a model that steers one agent at a time.

use crate::base::geometry::{Point, Unit, root};
use crate::base::units::{InverseTime, Length, Speed};

/// The inverse horizon for avoiding agents at rest. The horizon is short, since they step aside
/// when touched.
pub(super) const RESTING_INVERSE_HORIZON: InverseTime = InverseTime::hertz(2);

/// How a body runs into another, if both keep their velocities.
pub(super) struct Approach {
    /// The direction of the relative velocity.
    pub direction: Unit,
    /// The relative speed.
    pub speed: Speed,
    /// The distance along `direction` until the bodies meet; negative if they are already too close.
    pub run: Length,
}

impl Approach {
    /// The approach to a body at `offset`, whose centre is to stay `keep` away. `relative` is the
    /// agent's velocity minus that body's. `None` if the two are parting or will miss.
    #[inline(always)]
    pub fn of(offset: Point, relative: Point, keep: Length) -> Option<Self> {
        if relative.dot(offset) <= 0 {
            return None;
        }
        let (direction, speed) = relative.polar();
        let miss = direction.left().along(offset);
        (miss.abs() < keep).then(|| {
            let run =
                direction.along(offset) - root(i64::from(keep).pow(2) - i64::from(miss).pow(2));
            Self { direction, speed, run }
        })
    }
}
