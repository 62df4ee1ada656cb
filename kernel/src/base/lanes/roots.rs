//! Square roots and their reciprocals in lanes, from multiplications and shifts alone.

use super::Arithmetic;
use super::vec2::WideVec2;

/// The reciprocal of a square root, within one part in 4,000. Lanes have neither root nor division.
#[derive(Clone, Copy)]
pub(crate) struct InverseRoot<L> {
    /// 2²⁹ over the root.
    factor: L,
    root: L,
}

/// The first half of computing an [`InverseRoot`]: the square, normalised. The whole is a
/// dependency chain of some sixty cycles, longer than a processor looks ahead. A caller that runs
/// each half in a loop of its own lets the processor overlap many roots.
#[derive(Clone, Copy)]
pub(crate) struct ScaledSquare<L> {
    /// The power of two that brings the root to between 2¹⁴ and 2¹⁵.
    scale: L,
    /// The scaled square, over 2¹⁵.
    u: L,
    square: L,
}

impl<L: Arithmetic> ScaledSquare<L> {
    /// Normalises a square from 0 up to 2³⁰.
    #[inline(always)]
    pub fn of(square: L) -> Self {
        Self::by_steps(square, square.max(square.splat(1)), [8, 4, 2, 1])
    }

    /// A little cheaper than [`of`](Self::of), but a root below 128 counts as 128.
    #[inline(always)]
    pub fn from_128(square: L) -> Self {
        let square = square.max(square.splat(1 << 14));
        Self::by_steps(square, square, [4, 2, 1])
    }

    #[inline(always)]
    fn by_steps<const N: usize>(square: L, mut scaled: L, steps: [u32; N]) -> Self {
        let mut scale = square.splat(1);
        for step in steps {
            let small = scaled.lt(square.splat(1 << (30 - 2 * step)));
            scaled = small.select(scaled << (2 * step), scaled);
            scale = small.select(scale << step, scale);
        }
        Self { scale, u: scaled >> 15, square }
    }

    /// The second half of the computation.
    #[inline(always)]
    pub fn inverse(self) -> InverseRoot<L> {
        let Self { scale, u, square } = self;
        // The minimax cubic for 1/√u on [¼, 1] is within 0.7%, and a Newton step squares that.
        let guess = (((u * -19_976) >> 15) + 51_036) * u;
        let guess = ((((guess >> 15) - 48_422) * u) >> 15) + 25_497;
        let correction = (u.splat(3 << 29) - ((((guess * guess) >> 11) * u) >> 1)) >> 15;
        let reciprocal = (guess * correction) >> 14;
        let root = (((square * scale) >> 14) * reciprocal + (1 << 14)) >> 15;
        InverseRoot { factor: scale * reciprocal, root }
    }
}

impl<L: Arithmetic> InverseRoot<L> {
    /// The inverse root of `square`, which is from 0 up to 2³⁰.
    #[inline(always)]
    pub fn of_square(square: L) -> Self {
        ScaledSquare::of(square).inverse()
    }

    /// `value` over the root, with 14 fractional bits. `value` must be at most 1.6 times the root.
    #[inline(always)]
    pub fn divide(self, value: L) -> L {
        (value * self.factor + (1 << 14)) >> 15
    }

    /// Normalises `vector`, whose squared length must be the square that `self` was made from.
    #[inline(always)]
    pub fn direction(self, vector: WideVec2<L>) -> WideVec2<L> {
        WideVec2 { x: self.divide(vector.x), y: self.divide(vector.y) }
    }

    /// The root itself, within 2 and one part in 4,000.
    #[inline(always)]
    pub fn root(self) -> L {
        self.root
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn roots_and_quotients_are_within_their_stated_error() {
        for root in 1..1i32 << 15 {
            for square in [root * root, root * root + root, root * root + 2 * root] {
                let exact = square.isqrt();
                assert!(
                    (InverseRoot::of_square(square).root() - exact).abs() <= 2 + exact / 4000,
                    "root of {square}"
                );
            }
            let one = InverseRoot::of_square(root * root).divide(root);
            assert!((one - (1 << 14)).abs() <= 4, "{root} over itself is {one}");
        }
        assert_eq!(InverseRoot::of_square(0).root(), 0);
    }
}
