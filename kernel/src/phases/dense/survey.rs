//! Gathers agents into cell groups: the agents that share a cell, with no wall between them
//! (section 3.2).

use alloc::vec::Vec;

use super::pieces::{Piece, WallCuts};
use crate::base::cell_index::CellIndex;
use crate::base::geometry::{Point, Rect};
use crate::phases::shared::PreferredMotion;
use crate::state::{Agents, DenseGrid, Setup, TickContext, personality};

const NONE: u32 = u32::MAX;

/// Sums over the agents of a cell group, or of a cluster.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Sums {
    pub members: u32,
    /// The ground that the agents share, as a number of sample points. A whole cell has 64.
    samples: u32,
    /// The sum of the squared radii, in 2⁻²⁴ of a cell's area.
    area: i64,
    preferred: [i64; 2],
    velocity: [i64; 2],
    personality: [i64; 2],
}

impl Sums {
    pub fn add(mut self, other: &Self) -> Self {
        self.members += other.members;
        self.samples += other.samples;
        self.area += other.area;
        for axis in 0..2 {
            self.preferred[axis] += other.preferred[axis];
            self.velocity[axis] += other.velocity[axis];
            self.personality[axis] += other.personality[axis];
        }
        self
    }

    /// The share of the ground that bodies stand on, in 1/65,536.
    pub fn cover(&self) -> i32 {
        // 201 is π times the 64 samples of a cell.
        ((self.area * 201 / i64::from(self.samples)) >> 8).min(1 << 24) as i32
    }

    fn mean(&self, sums: [i64; 2]) -> [i32; 2] {
        sums.map(|sum| (sum / i64::from(self.members)) as i32)
    }

    /// The mean preferred velocity.
    pub fn preferred(&self) -> Point {
        let [x, y] = self.mean(self.preferred);
        Point::new(x, y)
    }

    /// The mean velocity.
    pub fn velocity(&self) -> Point {
        let [x, y] = self.mean(self.velocity);
        Point::new(x, y)
    }

    /// The mean extroversion and carefulness, from −1 to 1 in 1/65,536.
    pub fn personality(&self) -> [i32; 2] {
        self.mean(self.personality)
    }
}

/// The agents in one piece of a cell.
#[derive(Debug)]
pub(crate) struct CellGroup {
    pub key: u32,
    pub piece: Piece,
    pub sums: Sums,
    /// The box around the agents' centres.
    pub bounds: Rect,
    /// The next group of the same cell, or [`NONE`].
    next: u32,
}

#[derive(Debug)]
struct Cell {
    key: u32,
    members: u32,
    /// Computed when the cell gets its first group.
    cuts: WallCuts,
    /// The head of the cell's list of groups, or [`NONE`].
    group: u32,
}

/// The occupied cells of the dense grid, and their groups.
#[derive(Debug, Default)]
pub(crate) struct CellSurvey {
    pub groups: Vec<CellGroup>,
    index: CellIndex,
    cells: Vec<Cell>,
    /// For each agent's row, its index in `cells`, or [`NONE`] if the agent joins no clusters.
    homes: Vec<u32>,
}

impl CellSurvey {
    /// Finds the groups of the cells with at least `fewest` agents.
    pub fn take(
        &mut self,
        context: TickContext<'_>,
        grid: DenseGrid,
        agents: &Agents,
        preferences: Option<&[PreferredMotion]>,
        fewest: u32,
    ) {
        let TickContext { setup, terrain, .. } = context;
        self.count(setup, grid, agents);
        self.groups.clear();
        for row in 0..agents.len() {
            let home = self.cells.get_mut(self.homes[row] as usize);
            let Some(cell) = home.filter(|cell| cell.members >= fewest) else { continue };
            let (position, radius) = (agents.position[row], agents.radius[row]);
            let (sample, mut index) =
                (DenseGrid::sample(grid.grid_point(position)), cell.group as usize);
            while let Some(other) =
                self.groups.get(index).filter(|group| group.piece.samples & sample == 0)
            {
                index = other.next as usize;
            }
            if index == NONE as usize {
                if cell.group == NONE {
                    cell.cuts = WallCuts::of(terrain, grid, cell.key);
                }
                let piece = cell.cuts.piece(sample);
                let sums = Sums { samples: piece.samples.count_ones(), ..Sums::default() };
                index = self.groups.len();
                let next = core::mem::replace(&mut cell.group, index as u32);
                self.groups.push(CellGroup {
                    key: cell.key,
                    piece,
                    sums,
                    bounds: Rect::EMPTY,
                    next,
                });
            }
            let group = &mut self.groups[index];
            let wide = |point: Point| [point.x.into(), point.y.into()];
            group.bounds = group.bounds.union(Rect::at(position));
            group.sums = group.sums.add(&Sums {
                members: 1,
                samples: 0,
                area: i64::from(grid.length(radius) >> 4).pow(2),
                preferred: wide(
                    preferences.map_or(Point::ZERO, |preferences| preferences[row].velocity()),
                ),
                velocity: wide(agents.velocity[row]),
                personality: personality(
                    setup.profile(agents.profile[row]),
                    radius,
                    agents.speed[row],
                )
                .map(i64::from),
            });
        }
    }

    /// Finds each agent's cell, and counts the agents in each cell.
    fn count(&mut self, setup: &Setup, grid: DenseGrid, agents: &Agents) {
        self.index.clear();
        self.cells.clear();
        self.homes.clear();
        self.homes.extend(agents.position.iter().enumerate().map(|(row, &position)| {
            if !setup.joins_clusters(agents, row) {
                return NONE;
            }
            let key = DenseGrid::key(grid.grid_point(position));
            let home = self.index.get_or(key, self.cells.len());
            if home == self.cells.len() {
                self.cells.push(Cell { key, members: 0, cuts: WallCuts::default(), group: NONE });
            }
            self.cells[home].members += 1;
            home as u32
        }));
    }

    /// The indices of a cell's groups.
    pub fn groups_of(&self, key: u32) -> impl Iterator<Item = usize> {
        let some = |group: u32| (group != NONE).then_some(group as usize);
        let first = self.index.get(key).and_then(|cell| some(self.cells[cell].group));
        core::iter::successors(first, move |&group| some(self.groups[group].next))
    }
}
