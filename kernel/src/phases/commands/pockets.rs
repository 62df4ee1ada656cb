//! Where a body comes out when an obstacle lands on it. The nearest free ground may be a pocket that
//! the obstacle has just sealed.

use alloc::collections::BTreeMap;

use super::CommandApplier;
use crate::base::geometry::{Point, Rect, Segment, polygon};
use crate::base::units::METRE;
use crate::path::{Destination, Mesh, MeshPoint};

impl CommandApplier<'_> {
    /// The point round which to seek a place for the body at `row`, after a change within `changed`. `old` was its mesh.
    /// `None` if the body still has ground on its own side of the new walls.
    ///
    /// The change may have cut the body's island into several. Of those, the body takes one with its
    /// goal, or else the nearest that is at least half as large as the largest.
    pub(super) fn way_out(&mut self, row: usize, old: &Mesh, changed: Rect) -> Option<Point> {
        let (agents, terrain) =
            (&self.state.agents, self.terrains.of(self.state.agents.profile[row]));
        let (position, radius, class) =
            (agents.position[row], agents.radius[row], agents.class(self.terrains, row));
        let new = self.paths.view(self.terrains, class).mesh();
        let is_at_hand = |spot: MeshPoint| {
            let way = Segment::new(position, spot.point);
            terrain.can_sweep_disc(way, class.clearance.hard())
        };
        if terrain.is_walkable(position) && new.nearest(position, 2 * radius, is_at_hand).is_some()
        {
            return None;
        }
        let island_before = |spot: MeshPoint| old.cell(spot.cell).island;
        let own = island_before(old.nearest(position, 4 * radius + METRE, |spot| {
            !terrain.separates(Segment::new(position, spot.point))
        })?);

        // Every part of the old island borders on the change.
        let mut areas = BTreeMap::<u32, i128>::new();
        new.cells_in(changed.grown(3 * radius), |cell| {
            let before = old.nearest(polygon::centre(new.ring(cell)), radius / 4, |_| true);
            if before.map(island_before) == Some(own) {
                areas.insert(new.cell(cell).island, 0);
            }
        });
        if areas.len() > 1 {
            for cell in new.all_cells() {
                let area = || polygon::double_area(new.ring(cell));
                areas.entry(new.cell(cell).island).and_modify(|sum| *sum += area());
            }
            let zone_sets = &self.state.globals.zone_sets;
            let destination = Destination { path_goal: agents.path_goal(row), zone_sets, terrain };
            let goals =
                if agents.order[row].has_goal() { destination.patches(&new) } else { [].into() };
            let has_goal =
                |island: &u32| goals.iter().any(|patch| new.cell(patch.cell).island == *island);
            if areas.keys().any(has_goal) {
                areas.retain(|island, _| has_goal(island));
            }
            let largest = areas.values().copied().max().unwrap_or(0);
            areas.retain(|_, area| 2 * *area >= largest);
        }
        let spot =
            new.nearest(position, i32::MAX, |spot| areas.contains_key(&new.cell(spot.cell).island));
        spot.map(|spot| spot.point)
    }
}
