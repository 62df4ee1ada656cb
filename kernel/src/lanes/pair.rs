use super::{Arithmetic, Batch, Lanes};

/// A vector in each lane.
#[derive(Clone, Copy)]
pub(crate) struct Pair<L> {
    pub x: L,
    pub y: L,
}

impl<L: Arithmetic> Pair<L> {
    /// From the low and the high half of a word.
    #[inline(always)]
    pub fn halves(word: L) -> Self {
        Self { x: (word << 16) >> 16, y: word >> 16 }
    }

    /// The low 16 bits of each, as the halves of a word.
    #[inline(always)]
    pub fn packed(self) -> L {
        (self.x & 0xFFFF) | (self.y << 16)
    }

    #[inline(always)]
    pub fn shifted(self, count: u32) -> Self {
        Self { x: self.x >> count, y: self.y >> count }
    }

    /// Shifts down the vectors that are too long to square, whose coordinates must be below
    /// 2^(14 + `SHIFT`). Returns where it did.
    #[inline(always)]
    pub fn shorten<const SHIFT: u32>(&mut self) -> L {
        let is_long = self.x.splat(23_000).below(self.x.magnitude().most(self.y.magnitude()));
        *self = self.shifted(SHIFT).or_else(is_long, *self);
        is_long
    }

    #[inline(always)]
    pub fn store(self, parts: &mut [Batch; 2], lane: usize)
    where
        L: Lanes,
    {
        self.x.store(&mut parts[0][lane..]);
        self.y.store(&mut parts[1][lane..]);
    }

    /// How far `other` goes along this direction, which has 14 fractional bits.
    #[inline(always)]
    pub fn along(self, other: Self) -> L {
        (self.x * other.x + self.y * other.y + (1 << 13)) >> 14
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
    pub fn minus(self, other: Self) -> Self {
        Self { x: self.x - other.x, y: self.y - other.y }
    }

    /// This vector where `mask` is set, and `other` elsewhere.
    #[inline(always)]
    pub fn or_else(self, mask: L, other: Self) -> Self {
        Self { x: mask.pick(self.x, other.x), y: mask.pick(self.y, other.y) }
    }
}
