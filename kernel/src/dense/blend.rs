//! Blending the flow into a wish (equation 6).
//!
//! Within a throng the flow is bilinear between the middles of its cells. Its weight falls to zero
//! wherever a dense cell meets a sparse one, so nobody outside is touched and nobody is jolted on
//! the way in. It does not reach through walls.

use alloc::vec::Vec;

use super::Scene;
use super::grid::{Grid, Index};
use crate::geometry::{METRE, Point};
use crate::navigation::Wish;
use crate::state::{COARSE, DenseCell};

/// The weight in 1/65,536, and the velocity in 1/1024 m/s times the weight in 1/256.
type Value = [i32; 3];

#[derive(Debug)]
struct Patch {
    key: u32,
    samples: u64,
    /// At the cell's corners, the middles of its sides and its own, in rows from the south-west.
    values: [Value; 9],
}

#[derive(Debug, Default)]
pub(super) struct Field {
    /// For each dense cell.
    patches: Vec<Patch>,
    /// The first patch of each key.
    index: Index,
}

impl Field {
    pub fn lay_out(&mut self, cells: &[DenseCell]) {
        self.index.clear();
        self.patches.clear();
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
            self.patches.push(Patch {
                key: cell.key,
                samples: cell.samples,
                values: core::array::from_fn(value),
            });
        }
    }

    /// The value at a place in grid space, if that is in a dense cell.
    #[inline]
    pub fn at(&self, place: Point) -> Option<Value> {
        let key = Grid::key(place);
        let mut patches =
            self.patches[self.index.get(key)?..].iter().take_while(|patch| patch.key == key);
        let values = &patches.find(|patch| patch.samples & Grid::sample(place) != 0)?.values;
        let first = (3 * ((place.y >> 15) & 1) + ((place.x >> 15) & 1)) as usize;
        let between = |a: Value, b: Value, at: i32| -> Value {
            core::array::from_fn(|k| a[k] + (((b[k] - a[k]) * ((at >> 8) & 127)) >> 7))
        };
        let [south, north] =
            [first, first + 3].map(|west| between(values[west], values[west + 1], place.x));
        Some(between(south, north, place.y))
    }

    /// Returns whether the agent is in a dense cell.
    #[inline]
    pub fn blend(&self, scene: &Scene<'_>, row: usize, wish: &mut Wish) -> bool {
        let Some([weight, x, y]) = self.at(scene.grid.place(scene.agents.position[row])) else {
            return false;
        };
        let own = wish.velocity();
        let part =
            |own: i32, flow: i32| (flow >> (8 - COARSE)) - (((own >> 2) * (weight >> 8)) >> 6);
        // A cell's mean knows nothing of the door or the goal that an agent is about to reach.
        let leeway = (scene.grid.length(i32::from(wish.leeway) << 14) - METRE / 2).clamp(0, METRE);
        let change = Point::new(part(own.x, x), part(own.y, y)).scaled(leeway, METRE);
        // What the flow takes from an agent's headway, it makes up for to its right. So crowds that
        // meet wheel round each other. Within 4 m of a corner or a door that would lead nowhere.
        let lost = (-wish.heading.along(change)).clamp(0, wish.pace);
        let room = (i32::from(wish.leeway) - 16).clamp(0, 24);
        let aside = (-wish.heading.left()).times(lost / 16 * room);
        if change != Point::ZERO {
            wish.set_velocity(own + change + aside);
        }
        true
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
        return [0; 3];
    }
    let (mut sum, mut count) = ([0; 3], 0);
    for cell in meeting.into_iter().filter_map(|cell| cells.get(cell as usize)) {
        let (weight, [x, y]) = (i32::from(cell.weight), cell.velocity.map(i32::from));
        (sum, count) =
            ([sum[0] + (weight << 8), sum[1] + weight * x, sum[2] + weight * y], count + 1);
    }
    sum.map(|sum| if count == 3 { sum / 3 } else { sum >> (count / 2) })
}
