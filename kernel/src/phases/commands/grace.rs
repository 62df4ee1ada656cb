//! The end of a body's grace: if it has not eased out of its overlap in time, it is moved.

use alloc::vec::Vec;
use core::cmp::Reverse;

use super::CommandApplier;
use super::placement::Placer;
use crate::base::geometry::Point;
use crate::base::units::Length;
use crate::spatial::{Disc, Occupancy};
use crate::state::begin_grace;

/// The most bodies that are moved to make room for one.
const MOST_MOVED: usize = 256;

impl CommandApplier<'_> {
    /// Moves the agents whose grace has run out while they still overlap something.
    pub(super) fn end_grace(&mut self) {
        if !self.state.agents.grace.contains(&1) {
            return;
        }
        for row in 0..self.state.agents.len() {
            if self.state.agents.grace[row] != 1
                || self.teleport(row, self.state.agents.position[row]).is_ok()
            {
                continue;
            }
            // There was room when the grace began, but others have moved into it.
            let has_room = self.repack_around(row);
            self.placer = Placer::default();
            if !has_room {
                begin_grace(self.setup, &mut self.state.agents, row);
            }
        }
    }

    /// Places the body at `row` and its neighbours afresh, the largest first, so that small bodies fill
    /// what the large ones leave. It takes in ever more neighbours until they all fit, and returns
    /// whether they did.
    fn repack_around(&mut self, row: usize) -> bool {
        let (setup, agents) = (self.setup.clone(), &self.state.agents);
        let is_solid = |other: usize| agents.is_solid(&setup, other);
        // A body that passes through others only has to get out of the wall.
        let count = if is_solid(row) { agents.len() } else { 0 };
        let mut others: Vec<usize> =
            (0..count).filter(|&other| other != row && is_solid(other)).collect();
        others
            .sort_by_key(|&other| (agents.position[other] - agents.position[row]).length_squared());
        let mut count = 0;
        loop {
            let mut rows: Vec<usize> = others[..count].iter().copied().chain([row]).collect();
            rows.sort_by_key(|&row| (Reverse(self.state.agents.radius[row]), row));
            for is_tight in [false, true] {
                if let Some(places) = self.pack(&rows, &others[count..], is_tight) {
                    for (&moved, place) in rows.iter().zip(places) {
                        if moved == row || place != self.state.agents.position[moved] {
                            self.relocate(moved, place);
                        }
                    }
                    return true;
                }
            }
            if count >= others.len().min(MOST_MOVED) {
                return false;
            }
            count = (2 * count + 2).min(others.len());
        }
    }

    /// A position for each body at `rows`, clear of those at `staying`. Each is near where the body
    /// is, or if `is_tight` near one corner of the ground, which wastes less of it.
    fn pack(&mut self, rows: &[usize], staying: &[usize], is_tight: bool) -> Option<Vec<Point>> {
        const FAR: Length = 1 << 28;
        let mut occupancy = Occupancy::new(&self.state.agents, |_| false);
        staying.iter().for_each(|&row| occupancy.insert(Disc::of(&self.state.agents, row)));
        self.placer = Placer::with(occupancy);
        let place = |&row: &usize| {
            let disc = Disc::of(&self.state.agents, row);
            let mut view =
                self.paths.view(self.terrains, self.state.agents.class(self.terrains, row));
            let mesh = view.mesh();
            let island =
                view.start_near(disc.centre, disc.radius).map(|spot| mesh.cell(spot.cell).island);
            let corner = is_tight.then(|| {
                let far = disc.centre - Point::new(FAR, FAR);
                mesh.nearest(far, i32::MAX, |spot| Some(mesh.cell(spot.cell).island) == island)
            });
            let centre = corner.flatten().map_or(disc.centre, |spot| spot.point);
            self.reserve_position(Disc { centre, ..disc }).or_else(|| {
                let centre = self.free_spot_anywhere(disc)?;
                self.reserve_position(Disc { centre, ..disc })
            })
        };
        rows.iter().map(place).collect()
    }
}
