//! Takes stock of the crowds: how much time is lost in each cell, and which ways its bodies head.

use alloc::vec::Vec;

use super::{TrafficMap, octant};
use crate::base::cell_index::CellIndex;
use crate::base::execution::make_room;
use crate::base::units::{Length, METRE};
use crate::path::{BARRED, FirmBodies};
use crate::phases::shared::PreferredMotion;
use crate::state::{Agents, DenseGrid, NavFlags, TickContext, Traffic, TrafficCell};

/// The fewest bodies, in a cell and the eight round it, that make a crowd. Fewer hold nobody up for long.
const CROWD: u32 = 21;
/// The side of a cell, in radii of the mean agent.
const CELL_RADII: i32 = 10;
/// The share of a cell's delay that each survey renews, in 1/16. With a moving average a crowd does not flee
/// a jam all at once, and then return.
const RENEWAL: u32 = 6;
/// Below this cover there is room to step aside, so the frustration of bodies counts for less.
const SPARSE: u32 = (12 << 16) / 100;
/// Above this cover a crowd is about to jam, though it may still move freely.
const PACKED: u32 = (20 << 16) / 100;

/// Scratch buffers, reused between surveys.
#[derive(Debug, Default)]
pub(super) struct Survey {
    index: CellIndex,
    /// In the order in which they were first met.
    tallies: Vec<Tally>,
    result: Traffic,
}

/// The bodies in one cell. A *cover* is a share of the cell's area, in 1/65,536.
#[derive(Debug, Default)]
struct Tally {
    key: u32,
    bodies: u32,
    cover: u32,
    /// The cover of the bodies that head in each of eight directions.
    flow: [u32; 8],
    /// The cover of the bodies that stand.
    standing: u32,
    /// The cover of the others, each weighted by its frustration.
    frustrated: u32,
    /// Whether each firm body in the cell is part of a barrier, which the searches could not see. `None` if
    /// there is no firm body.
    is_barred: Option<bool>,
}

impl Survey {
    /// The traffic now, which remembers some of the delays `before`.
    pub fn take(
        &mut self,
        context: TickContext<'_>,
        agents: &Agents,
        preferences: &[PreferredMotion],
        firm: &FirmBodies,
        before: TrafficMap<'_>,
    ) -> &Traffic {
        self.result.cells.clear();
        self.result.cell_size = 0;
        if agents.len() < CROWD as usize || !context.setup.has_traffic {
            return &self.result;
        }
        let grid = DenseGrid::new(cell_size(
            agents,
            (!before.cells.is_empty()).then_some(before.grid.size),
        ));
        let remembered = if grid.size == before.grid.size { before.cells } else { &[] };
        self.index.clear();
        self.tallies.clear();
        for cell in remembered {
            self.tally_of(cell.key);
        }
        for (row, preferred) in preferences.iter().enumerate() {
            if agents.is_solid(context.setup, row)
                && !context.setup.profile(agents.profile[row]).flies
            {
                self.count(grid, agents, row, preferred);
            }
        }
        // Without a crowd there are no searches that a barrier could mislead.
        if remembered.iter().any(|cell| cell.delay != BARRED) {
            for (centre, is_link) in firm.barriers(context, 2 * grid.size / CELL_RADII) {
                *self.tally_of(grid.key_at(centre)).is_barred.get_or_insert(true) &= is_link;
            }
        }
        let mut has_crowd = false;
        make_room(&mut self.result.cells, self.tallies.len());
        for (index, tally) in self.tallies.iter().enumerate() {
            let is_crowd = tally.bodies != 0 && self.bodies_round(tally.key) >= CROWD;
            let old = remembered.get(index).filter(|cell| cell.delay != BARRED);
            let (old, now) =
                (old.map_or(0, |cell| cell.delay.into()), if is_crowd { tally.delay() } else { 0 });
            // A falling delay is rounded down, so that it reaches zero.
            let delay = (old * (16 - RENEWAL) + now * RENEWAL + if now > old { 8 } else { 0 }) / 16;
            let counterflow = if is_crowd { tally.counterflow() } else { [0; 8] };
            let (has_traffic, is_barred) =
                (delay != 0 || counterflow != [0; 8], tally.is_barred == Some(true));
            has_crowd |= has_traffic;
            if has_traffic || is_barred {
                let delay = if is_barred { BARRED } else { delay.min(u32::from(BARRED) - 1) as u8 };
                self.result.cells.push(TrafficCell { key: tally.key, delay, counterflow });
            }
        }
        if has_crowd {
            self.result.cell_size = grid.size;
        } else {
            self.result.cells.clear();
        }
        &self.result
    }

    #[inline]
    fn tally_of(&mut self, key: u32) -> &mut Tally {
        let index = self.index.get_or(key, self.tallies.len());
        if index == self.tallies.len() {
            make_room(&mut self.tallies, index + 1);
            self.tallies.push(Tally { key, ..Tally::default() });
        }
        &mut self.tallies[index]
    }

    #[inline]
    fn count(&mut self, grid: DenseGrid, agents: &Agents, row: usize, preferred: &PreferredMotion) {
        let tally = self.tally_of(grid.key_at(agents.position[row]));
        let radius = grid.length(agents.radius[row]).min(METRE / 2) as u32;
        // 201/64 is π.
        let cover = ((radius * radius) >> 16) * 201 / 64;
        if tally.cover >= 1 << 16 {
            return;
        }
        tally.bodies += 1;
        tally.cover += cover;
        if preferred.pace == 0 || agents.is(row, NavFlags::SETTLED | NavFlags::REACHED) {
            tally.standing += cover;
        } else {
            tally.flow[octant(preferred.heading)] += cover;
            tally.frustrated += (cover * u32::from(agents.frustration[row] >> 8)) >> 8;
        }
    }

    fn bodies_round(&self, key: u32) -> u32 {
        const ROW: u32 = 1 << 16;
        let mut bodies = 0;
        for row in [key, key.wrapping_sub(ROW), key.wrapping_add(ROW)] {
            for key in [row, row.wrapping_sub(1), row.wrapping_add(1)] {
                bodies += self.index.get(key).map_or(0, |index| self.tallies[index].bodies);
            }
            if bodies >= CROWD {
                break;
            }
        }
        bodies
    }
}

impl Tally {
    /// The delay in the cell at this moment, in the unit of [`TrafficCell::delay`].
    fn delay(&self) -> u32 {
        // The share of its speed that a body loses here, in 1/256. Among those that walk it is their
        // frustration. Those that stand stop it at a cover of a half.
        let lost = (self.frustrated << 8) + (self.standing >> 7) * self.standing;
        let lost = (lost / self.cover.max(SPARSE)).min(230);
        // That loss alone would make a delay of 16 · lost / (256 − lost). Half as much again is added,
        // since those in a queue gain ground that they are then pushed back from.
        let waiting = 24 * lost / (256 - lost);
        waiting + (self.cover.saturating_sub(PACKED) >> 11)
    }

    fn counterflow(&self) -> [u8; 8] {
        core::array::from_fn(|own| {
            let flow = |turn: usize| self.flow[(own + turn) % 8];
            let against = flow(4) + (flow(3) + flow(5)) / 2 + (flow(2) + flow(6)) / 4;
            (against >> 8).min(255) as u8
        })
    }
}

/// The side of a cell that suits the agents that are awake, in whole half metres. The `present` size is kept
/// while it is near enough, since a change forgets the delays.
fn cell_size(agents: &Agents, present: Option<Length>) -> Length {
    let (mut sum, mut count) = (0, 0);
    for (&radius, course) in agents.radius.iter().zip(&*agents.course) {
        let is_awake = i64::from(!course.contains(NavFlags::SETTLED));
        (sum, count) = (sum + is_awake * i64::from(radius), count + is_awake);
    }
    let size = (CELL_RADII * (sum / count.max(1)) as Length + METRE / 4) & -(METRE / 2);
    present.filter(|&present| (2 * size..=9 * size / 2).contains(&(3 * present))).unwrap_or(size)
}
