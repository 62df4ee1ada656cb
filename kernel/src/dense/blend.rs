//! Blending the flow into a wish (equation 6).
//!
//! Within a throng the flow is bilinear between the middles of its cells. Its weight falls to zero
//! wherever a dense cell meets a sparse one, so nobody outside is touched and nobody is jolted on
//! the way in. It does not reach through walls.

use alloc::vec::Vec;

use super::grid::{Grid, Index};
use crate::geometry::{METRE, Point};
use crate::navigation::Wish;
use crate::state::{COARSE, DenseCell};

/// The weight in 1/65,536, and the velocity in 1/1024 m/s times the weight in 1/256. A fourth word fills a vector.
type Value = [i32; 4];

#[derive(Debug, Default)]
pub(super) struct Field {
    /// For each dense cell, its key and its samples.
    cells: Vec<(u32, u64)>,
    /// For each dense cell, the values at its corners, the middles of its sides and its own, in rows from the
    /// south-west.
    patches: Vec<[Value; 9]>,
    /// The first cell of each key.
    index: Index,
    /// The last cell to fall on each square of a grid that wraps round. Mostly it is the only one, and spares a
    /// search.
    hints: Vec<u32>,
    /// That grid is 2^this cells wide.
    side_bits: u32,
}

impl Field {
    pub fn lay_out(&mut self, cells: &[DenseCell]) {
        self.index.clear();
        self.patches.clear();
        self.cells.clear();
        self.side_bits = cells.len().max(1).ilog2() / 2 + 2;
        self.hints.clear();
        self.hints.resize(1 << (2 * self.side_bits), u32::MAX);
        for (own, cell) in cells.iter().enumerate() {
            let value = |node: usize| {
                meet(
                    cells,
                    own as u32,
                    [Some(2), None, Some(0)][node % 3],
                    [Some(3), None, Some(1)][node / 3],
                )
            };
            self.index.get_or(cell.key, own);
            self.cells.push((cell.key, cell.samples));
            self.patches.push(core::array::from_fn(value));
            let square = self.square(cell.key);
            self.hints[square] = own as u32;
        }
    }

    #[inline]
    fn square(&self, key: u32) -> usize {
        let mask = (1 << self.side_bits) - 1;
        ((((key >> 16) & mask) << self.side_bits) | (key & mask)) as usize
    }

    /// The patch at a place in grid space, if that is in a dense cell.
    #[inline]
    pub fn patch_at(&self, place: Point) -> Option<usize> {
        let (key, sample) = (Grid::key(place), Grid::sample(place));
        let holds = |cell: usize| (self.cells[cell].0 == key) & (self.cells[cell].1 & sample != 0);
        match self.hints[self.square(key)] {
            u32::MAX => None,
            hint if holds(hint as usize) => Some(hint as usize),
            _ => (self.index.get(key)?..self.cells.len())
                .take_while(|&cell| self.cells[cell].0 == key)
                .find(|&cell| holds(cell)),
        }
    }

    #[inline]
    pub fn value(&self, patch: usize, place: Point) -> Value {
        let values = &self.patches[patch];
        let first = (3 * ((place.y >> 15) & 1) + ((place.x >> 15) & 1)) as usize;
        let between = |a: Value, b: Value, at: i32| -> Value {
            core::array::from_fn(|k| a[k] + (((b[k] - a[k]) * ((at >> 8) & 127)) >> 7))
        };
        let [south, north] =
            [first, first + 3].map(|west| between(values[west], values[west + 1], place.x));
        between(south, north, place.y)
    }

    /// Changes the `wishes` of the `members`. In a short loop for each stage, the processor has several
    /// of them under way at once.
    #[inline(always)]
    pub fn blend(&self, grid: Grid, members: &mut [Member], wishes: &mut [Wish]) {
        for member in &mut *members {
            member.flow = self.value(member.patch as usize, member.place);
        }
        for member in &mut *members {
            let ([weight, x, y, _], wish) = (member.flow, &wishes[member.index as usize]);
            let own = wish.velocity();
            let part =
                |own: i32, flow: i32| (flow >> (8 - COARSE)) - (((own >> 2) * (weight >> 8)) >> 6);
            // A cell's mean knows nothing of the door or the goal that an agent is about to reach.
            let leeway = (grid.length(i32::from(wish.leeway) << 14) - METRE / 2).clamp(0, METRE);
            member.change = Point::new(part(own.x, x), part(own.y, y)).scaled(leeway, METRE);
            member.velocity = own + member.change;
        }
        for member in &mut *members {
            // What the flow takes from an agent's headway, it makes up for to its right. So crowds that
            // meet wheel round each other. Within 4 m of a corner or a door that would lead nowhere.
            let wish = &wishes[member.index as usize];
            let lost = (-wish.heading.along(member.change)).max(0).min(wish.pace);
            let room = (i32::from(wish.leeway) - 16).clamp(0, 24);
            member.velocity += (-wish.heading.left()).times(lost / 16 * room);
        }
        for member in members.iter().filter(|member| member.change != Point::ZERO) {
            wishes[member.index as usize].set_velocity(member.velocity);
        }
    }
}

/// One who is in a dense cell.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Member {
    /// Among some wishes.
    index: u32,
    patch: u32,
    /// In grid space.
    place: Point,
    flow: Value,
    /// What the flow does to its velocity, and what that then comes to.
    change: Point,
    velocity: Point,
}

impl Member {
    #[inline]
    pub fn new(index: usize, patch: usize, place: Point) -> Self {
        Self { index: index as u32, patch: patch as u32, place, ..Self::default() }
    }
}

/// The mean of the cells that meet at a side or a corner of `own`; nothing if one is sparse.
fn meet(cells: &[DenseCell], own: u32, across: Option<usize>, up: Option<usize>) -> Value {
    let step = |from: u32, side: Option<usize>| {
        side.and_then(|side| Some(cells.get(from as usize)?.sides[side])).unwrap_or(DenseCell::WALL)
    };
    let (beside, above) = (step(own, across), step(own, up));
    let diagonal = Some(step(beside, up))
        .filter(|&cell| cell != DenseCell::WALL)
        .unwrap_or(step(above, across));
    let meeting = [own, beside, above, diagonal];
    if meeting.contains(&DenseCell::SPARSE) {
        return [0; 4];
    }
    let (mut sum, mut count) = ([0; 4], 0);
    for cell in meeting.into_iter().filter_map(|cell| cells.get(cell as usize)) {
        let (weight, [x, y]) = (i32::from(cell.weight), cell.velocity.map(i32::from));
        (sum, count) =
            ([sum[0] + (weight << 8), sum[1] + weight * x, sum[2] + weight * y, 0], count + 1);
    }
    sum.map(|sum| if count == 3 { sum / 3 } else { sum >> (count / 2) })
}
