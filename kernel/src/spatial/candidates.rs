//! Collects the bodies in a box into flat arrays, for a narrow phase in SIMD lanes.

use alloc::vec::Vec;

use super::grid::{LATTICE, NeighborGrid};
use crate::base::geometry::Rect;
use crate::base::lanes::{BATCH, Compare, LANE_INDICES, Lanes, WideVec2};

/// The bodies whose lattice points are in a box, by ascending sorted index. If the box is over 190 m wide, bodies
/// beside it may be among them.
#[derive(Debug, Default)]
pub(crate) struct Candidates {
    /// Each body's [`spot`](NeighborGrid::spots).
    pub spots: Vec<i32>,
    pub sorted_indices: Vec<i32>,
    /// The number of bodies. Both vectors have room for at least a batch more.
    pub len: usize,
}

/// A box on the lattice, whose coordinates wrap like those of a spot.
#[derive(Clone, Copy)]
struct LatticeBox<L> {
    /// The lower corner and the size, both packed, and offset by half the range so that signed halves compare them.
    corner: L,
    size: L,
}

impl<L: Lanes> LatticeBox<L> {
    #[inline(always)]
    fn of(lanes: L, Rect { min, max }: Rect) -> Self {
        let [min, max] = [min, max].map(|it| WideVec2 { x: it.x, y: it.y }.shifted(LATTICE));
        let offset = |x: i32, y: i32| WideVec2 { x: x ^ 0x8000, y: y ^ 0x8000 }.packed();
        Self {
            corner: lanes.splat(offset(min.x, min.y)),
            size: lanes.splat(offset(Ord::min(max.x - min.x, 0xFFFF), max.y - min.y)),
        }
    }

    #[inline(always)]
    fn contains(self, spot: L) -> L {
        let is_beyond = self.size.shorts().lt(spot.halves_minus(self.corner).shorts());
        L::of_shorts(is_beyond).equals(spot.splat(0))
    }
}

impl Candidates {
    /// Collects the bodies in `rect`, but for those in `except`.
    #[inline(always)]
    pub fn collect<L: Lanes>(
        &mut self,
        lanes: L,
        grid: &NeighborGrid,
        rect: Rect,
        except: Option<Rect>,
    ) {
        let (inside, excepted) =
            (LatticeBox::of(lanes, rect), LatticeBox::of(lanes, except.unwrap_or(rect)));
        let excepts = lanes.splat(-i32::from(except.is_some()));
        let step = (1 << LATTICE) - 1;
        let (left, right, mut len) = (rect.min.x & !step, rect.max.x | step, 0);
        for number in NeighborGrid::strip_at(rect.min.y)..NeighborGrid::strip_at(rect.max.y) + 1 {
            let run = grid.between(number, left, right);
            let (start, room) = (run.start, len + run.len() + 2 * BATCH);
            if self.sorted_indices.len() < room {
                self.grow(2 * room);
            }
            let (spots, kept) = (&mut self.spots[..room], &mut self.sorted_indices[..room]);
            let mut sorted_indices = lanes.load(&LANE_INDICES) + start as i32;
            for spot in grid.spots[start..run.end + L::WIDTH - 1].chunks_exact(L::WIDTH) {
                let spot = lanes.load(spot);
                let is_in = inside.contains(spot)
                    & !(excepts & excepted.contains(spot))
                    & sorted_indices.lt(lanes.splat(run.end as i32));
                let slots = len..len + L::WIDTH;
                spot.pack_lanes(is_in).store(&mut spots[slots.clone()]);
                sorted_indices.pack_lanes(is_in).store(&mut kept[slots]);
                len += is_in.bits().count_ones() as usize;
                sorted_indices = sorted_indices + L::WIDTH as i32;
            }
        }
        self.len = len;
    }

    #[cold]
    fn grow(&mut self, room: usize) {
        self.spots.resize(room, 0);
        self.sorted_indices.resize(room, 0);
    }
}
