use crate::base::geometry::{Point, Unit, root};
use crate::base::units::{InverseTime, Length, Speed};

/// One over the time for which those at rest are avoided. It is short, since they step aside
/// when touched.
pub(super) const RESTING_INVERSE_HORIZON: InverseTime = InverseTime::hertz(2);

/// How a body runs into another, if both go on as they are.
pub(super) struct Approach {
    pub course: Unit,
    pub speed: Speed,
    /// How far it goes until they meet; negative if they have.
    pub run: Length,
}

impl Approach {
    /// For another at `offset` that is to be kept `keep` away, and a velocity `relative` to that one's.
    #[inline(always)]
    pub fn of(offset: Point, relative: Point, keep: Length) -> Option<Self> {
        if relative.dot(offset) <= 0 {
            return None;
        }
        let (course, speed) = relative.polar();
        let miss = course.left().along(offset);
        (miss.abs() < keep).then(|| {
            let run = course.along(offset) - root(i64::from(keep).pow(2) - i64::from(miss).pow(2));
            Self { course, speed, run }
        })
    }
}
