//! The formation commands, and the layout of their slots.

use alloc::vec::Vec;

use super::CommandApplier;
use super::placement::{RINGS, rings_round};
use super::slots::assign_slots;
use crate::base::geometry::{Point, Segment, Unit, polygon};
use crate::base::randomness::mix;
use crate::base::units::{CoarseSpeed, METRE};
use crate::path::{Destination, PathView};
use crate::spatial::{Disc, Occupancy};
use crate::state::{ANCHOR, Order, PathGoal};

impl CommandApplier<'_> {
    /// Sends agents to `to` at the pace of the slowest that can move. The slots keep the agents' present
    /// arrangement, turned from their mean facing to `facing` unless that is [`Unit::NONE`].
    pub(super) fn formation(&mut self, rows: &[usize], to: Point, facing: Unit) {
        let agents = &self.state.agents;
        let terms = [to.x, to.y, facing.to_word()].map(|word| word as u32);
        let ids = rows.iter().map(|&row| agents.id[row]);
        let number = (ids.chain(terms).fold(0, |all, word| mix(all, word.into())) >> 32) as u32 | 1;
        if rows.iter().all(|&row| agents.formation.get(row) == number) {
            return rows.iter().for_each(|&row| self.drop_plans(row));
        }
        let slowest = rows.iter().map(|&row| agents.speed[row]).filter(|&speed| speed != 0).min();
        let order = Order::Formation {
            anchor: [to.x, to.y].map(|part| (part / (1 << ANCHOR)) as i16),
            pace: slowest.map_or(CoarseSpeed::MAX, CoarseSpeed::above),
        };
        let mut slots = self.arrangement(rows, to, facing);
        self.fit_to_walls(rows, to, &mut slots);
        assign_slots(self.setup.floors().sheets(), &self.state.agents, rows, &mut slots);
        for (&row, slot) in rows.iter().zip(slots) {
            self.start_afresh(row, (order, slot));
            self.state.agents.formation.set(row, number);
            self.state.agents.gaze.set(row, facing);
        }
    }

    /// Each agent's slot, if there were no walls.
    fn arrangement(&self, rows: &[usize], to: Point, facing: Unit) -> Vec<Point> {
        let agents = &self.state.agents;
        let mean = |of: &dyn Fn(usize) -> Point| {
            polygon::centre(&rows.iter().map(|&row| of(row)).collect::<Vec<_>>())
        };
        let floors = self.setup.floors();
        let flat = |row: usize| floors.sheets().flat(agents.position[row]);
        let centre = mean(&flat);
        let before = mean(&|row| agents.facing[row].point()).direction();
        let turn = if before == Unit::NONE || facing == Unit::NONE {
            Unit::EAST
        } else {
            before.local(facing)
        };
        let slot = |&row: &usize| to + (flat(row) - centre).turned(turn);
        rows.iter()
            .map(|row| floors.end_of(to, self.terrains.plain().bounds_at(to).clamp(slot(row))))
            .collect()
    }

    /// Moves each slot that is in a wall, or a long walk from the formation's centre, to a free place on the
    /// centre's side of the wall.
    fn fit_to_walls(&mut self, rows: &[usize], to: Point, slots: &mut [Point]) {
        let (agents, mut taken, mut misfits) =
            (&self.state.agents, Occupancy::default(), Vec::new());
        let disc_at = |row: usize, centre: Point| Disc { centre, ..Disc::of(agents, row) };
        taken.clear();
        for (index, (&row, &slot)) in rows.iter().zip(&*slots).enumerate() {
            let mut view = self.paths.view(self.terrains, agents.class(self.terrains, row));
            match centre_for(&mut view, Disc::of(agents, row), to) {
                Some(centre) if !is_short_walk(&mut view, centre, disc_at(row, slot)) => {
                    misfits.push((index, centre));
                }
                _ => taken.insert(disc_at(row, slot)),
            }
        }
        for (index, centre) in misfits {
            let (row, terrain) = (rows[index], self.terrains.of(agents.profile[rows[index]]));
            let (radius, sight) =
                (agents.radius[row], agents.class(self.terrains, row).clearance.sight());
            let way = terrain.floors().unfolded(Segment::new(centre, slots[index]));
            let start = terrain.first_hit(way).map_or(way.b, |(point, _)| point);
            let is_good = |&spot: &Point| {
                taken.is_free(self.setup, disc_at(row, spot))
                    && terrain.can_sweep_disc(Segment::new(centre, spot), sight)
            };
            slots[index] = rings_round(start, radius, RINGS)
                .map(|it| terrain.floors().end_of(centre, it))
                .find(is_good)
                .unwrap_or(centre);
            taken.insert(disc_at(row, slots[index]));
        }
    }
}

/// Where `body` would get to on its way to `to`.
fn centre_for(view: &mut PathView<'_>, body: Disc, to: Point) -> Option<Point> {
    let (start, mesh) = (view.start_near(body.centre, body.radius)?, view.mesh());
    let is_reached = mesh.reach_from(mesh.cell(start.cell).island);
    let spot = mesh.nearest(to, mesh.sheets.span(), |spot| is_reached(spot.cell))?;
    Some(spot.point)
}

/// Whether `slot` is clear of walls, and the walk to it from `centre` is at most half as long again as the
/// straight line, plus 2 m.
fn is_short_walk(view: &mut PathView<'_>, centre: Point, slot: Disc) -> bool {
    let (terrain, sight) = (view.terrain, view.class.clearance.sight());
    if terrain.can_sweep_disc(Segment::new(centre, slot.centre), sight) {
        return true;
    }
    let destination =
        Destination { path_goal: PathGoal::Point(slot.centre), zone_sets: &[], terrain };
    let longest =
        i64::from(terrain.floors().distance(centre, slot.centre)) * 3 / 2 + i64::from(2 * METRE);
    terrain.is_walkable(slot.centre)
        && !terrain.has_wall_within(slot.centre, sight)
        && view.whole_path(centre, slot.radius, destination).is_some_and(|path| {
            path.reaches_goal && path.links.is_empty() && path.length(terrain) <= longest
        })
}
