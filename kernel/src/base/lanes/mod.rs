//! Arithmetic that is written once, and runs on one agent or on a register of them at a time.
//!
//! A lane is an `i32`. The scalar implementation is the reference: in tests and fuzzing it runs
//! with overflow checks, which vector instructions lack.
//!
//! Functions over [`Lanes`] are `#[inline(always)]` and keep vector operations out of closures,
//! so that they are compiled for the instruction set of their caller.

mod interleaved;
mod roots;
mod scalar;
mod shorts;
mod vec2;
pub(crate) mod vector;
mod vector_shorts;

pub(crate) use interleaved::Interleaved;
pub(crate) use roots::{InverseRoot, ScaledSquare};
pub(crate) use shorts::{ALMOST_ONE, LONGEST_SHORT, Normalized, ShortInverseRoot, Shorts};
pub(crate) use vec2::WideVec2;

use core::ops::{Add, BitAnd, BitOr, Mul, Neg, Not, Shl, Shr, Sub};

use super::geometry::Point;

/// The number of agents in a batch, which is the width of the widest [`Lanes`]: two registers of sixteen.
pub(crate) const BATCH: usize = 32;

/// A number for each agent of a batch.
pub(crate) type Batch = [i32; BATCH];

/// The index of each lane.
pub(crate) const LANE_INDICES: Batch = {
    let (mut indices, mut lane) = ([0; BATCH], 0);
    while lane < BATCH {
        (indices[lane], lane) = (lane as i32, lane + 1);
    }
    indices
};

/// Comparisons, lane by lane. A comparison gives a *mask*: all ones in the lanes where it holds,
/// and zero elsewhere.
///
/// Generic code gets these through [`Arithmetic`]. Importing this trait would make `min` and `max`
/// of a plain `i32` ambiguous.
pub(crate) trait Compare: Sized {
    fn min(self, other: Self) -> Self;
    fn max(self, other: Self) -> Self;
    fn abs(self) -> Self;
    fn lt(self, other: Self) -> Self;
    fn equals(self, other: Self) -> Self;
    /// For a mask: `yes` where it is set, and `no` elsewhere.
    fn select(self, yes: Self, no: Self) -> Self;
}

/// Signed 32-bit integers side by side.
pub(crate) trait Arithmetic:
    Copy
    + Compare
    + Add<Output = Self>
    + Add<i32, Output = Self>
    + Sub<Output = Self>
    + Sub<i32, Output = Self>
    + Mul<Output = Self>
    + Mul<i32, Output = Self>
    + BitAnd<Output = Self>
    + BitAnd<i32, Output = Self>
    + BitOr<Output = Self>
    + BitOr<i32, Output = Self>
    + Shl<u32, Output = Self>
    + Shr<u32, Output = Self>
    + Neg<Output = Self>
    + Not<Output = Self>
{
    /// `value` in every lane. `self` only proves that the instruction set is available.
    fn splat(self, value: i32) -> Self;
    /// Treats each lane as two 16-bit integers, and subtracts them half by half, wrapping.
    fn halves_minus(self, other: Self) -> Self;
    /// Treats each lane as a vector of two 16-bit integers, and takes the dot product, wrapping.
    fn halves_dot(self, other: Self) -> Self;

    /// Clamps each lane to the range from `-limit` to `limit`.
    #[inline(always)]
    fn clamp_abs(self, limit: i32) -> Self {
        self.min(self.splat(limit)).max(self.splat(-limit))
    }
}

/// [`Arithmetic`] with one agent in each lane, plus loads, stores and reductions.
pub(crate) trait Lanes: Arithmetic {
    /// The number of lanes: a power of two, up to [`BATCH`].
    const WIDTH: usize;
    type Shorts: Shorts;

    /// The same bits, with each lane read as two halves.
    fn shorts(self) -> Self::Shorts;
    fn of_shorts(shorts: Self::Shorts) -> Self;

    /// Loads the first [`WIDTH`](Self::WIDTH) of `values`. The value of `self` is not used.
    fn load(self, values: &[i32]) -> Self;
    fn store(self, values: &mut [i32]);
    /// Loads `records[indices[lane]]` into each lane, as four words.
    fn gather<T: Gather>(self, records: &[T], indices: &[i32]) -> [Self; 4];
    /// Loads the first [`WIDTH`](Self::WIDTH) of `points`.
    fn load_points(self, points: &[Point]) -> WideVec2<Self>;
    /// The lanes in which `mask` is set, moved to the front. The rest are unspecified.
    fn pack_lanes(self, mask: Self) -> Self;
    /// For a mask: a bit for each lane.
    fn bits(self) -> u32;
    /// The greatest lane.
    fn max_lane(self) -> i32;

    /// Runs `work`, in a function of its own if these lanes are vectors. The closure must be `#[inline(always)]`.
    ///
    /// LLVM's time grows much faster than the size of a function. So a long computation calls this for each of
    /// its stages.
    fn outlined<T>(self, work: impl FnOnce() -> T) -> T;

    /// Joins the low halves of two words, and their high halves. In each result, the half from `self` is the low one.
    #[inline(always)]
    fn zip_halves(self, other: Self) -> [Self; 2] {
        [(self & 0xFFFF) | (other << 16), ((self >> 16) & 0xFFFF) | (other & !0xFFFF)]
    }

    /// The least lane. None may be `i32::MIN`.
    #[inline(always)]
    fn min_lane(self) -> i32 {
        -(-self).max_lane()
    }

    /// For a mask: whether it is set in any lane.
    #[inline(always)]
    fn any(self) -> bool {
        self.bits() != 0
    }

    /// Gathers only the first two words of each record, as x and y.
    #[inline(always)]
    fn points<T: Gather>(self, records: &[T], indices: &[i32]) -> WideVec2<Self> {
        let [x, y, ..] = self.gather(records, indices);
        WideVec2 { x, y }
    }
}

/// The indices of the lanes in which `mask` is set.
#[inline(always)]
pub(crate) fn lanes_in<L: Lanes>(mask: L) -> impl Iterator<Item = usize> {
    ones_in(mask.bits())
}

/// The indices of the bits that are set, rising.
#[inline(always)]
pub(crate) fn ones_in(mut bits: u32) -> impl Iterator<Item = usize> + Clone {
    core::iter::from_fn(move || {
        let lane = (bits != 0).then(|| bits.trailing_zeros() as usize);
        bits &= bits.wrapping_sub(1);
        lane
    })
}

/// The indices of the `items` that pass `test`, rising. It is quick where few do, since it tests them in blocks
/// without a branch.
#[inline(always)]
pub(crate) fn indices_where<T>(
    items: &[T],
    test: impl Fn(&T) -> bool + Copy,
) -> impl Iterator<Item = usize> {
    let has_any =
        move |(_, items): &(usize, &[T])| items.iter().fold(false, |any, it| any | test(it));
    (0..).step_by(32).zip(items.chunks(32)).filter(has_any).flat_map(move |(first, items)| {
        ones_in(items.iter().rev().fold(0, |bits, it| (bits << 1) | u32::from(test(it))))
            .map(move |index| first + index)
    })
}

/// A record that [`Lanes::gather`] can load, as four words.
pub(crate) trait Gather {
    fn words(&self) -> [i32; 4];
}

impl Gather for [i32; 4] {
    #[inline(always)]
    fn words(&self) -> [i32; 4] {
        *self
    }
}

impl Gather for [i32; 2] {
    #[inline(always)]
    fn words(&self) -> [i32; 4] {
        [self[0], self[1], 0, 0]
    }
}

impl Gather for Point {
    #[inline(always)]
    fn words(&self) -> [i32; 4] {
        [self.x, self.y, 0, 0]
    }
}

/// Evaluates `$work` through [`Lanes::outlined`].
macro_rules! outlined {
    ($lanes:expr, $work:expr) => {
        $lanes.outlined(
            #[inline(always)]
            || $work,
        )
    };
}
pub(crate) use outlined;
