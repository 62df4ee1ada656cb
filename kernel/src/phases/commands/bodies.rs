//! The commands that move or change a body, or the ground under it.
//!
//! Each command finds a free position for every body that it disturbs before it changes anything. A
//! body whose centre ends up inside an obstacle jumps to that position at once. Any other gets
//! *grace*: up to two seconds to ease out of the overlap, after which it jumps too.

use alloc::vec::Vec;

use super::CommandApplier;
use crate::api::{
    AgentId, DoorId, Event, ObstacleId, Refusal, check_count, limits, outline_shapes,
};
use crate::base::geometry::{Point, Rect, shapes};
use crate::base::math::Vec2;
use crate::base::units::mm;
use crate::map::{BodyClass, Clearance, MapEdits, Obstacle, report_zones};
use crate::spatial::Disc;
use crate::state::{
    Hindrance, MotionState, NavFlags, Order, PortalChoice, RouteCorners, begin_grace, end_press,
    raise, rise_timeout,
};

impl CommandApplier<'_> {
    /// Reserves the free position nearest to the centre of `disc`.
    pub(super) fn reserve_position(&mut self, disc: Disc) -> Option<Point> {
        let view = self.paths.view(self.terrain, BodyClass::of(disc.radius));
        self.placer.take(self.setup, view, &self.state.agents, disc)
    }

    /// A free point of the mesh near the centre of `disc`, even if it is behind a wall.
    pub(super) fn free_spot_anywhere(&mut self, disc: Disc) -> Option<Point> {
        let mesh = self.paths.view(self.terrain, BodyClass::of(disc.radius)).mesh();
        let occupancy = self.placer.occupancy(&self.state.agents);
        let spot = mesh.nearest(disc.centre, i32::MAX, |spot| {
            occupancy.is_free(self.setup, Disc { centre: spot.point, ..disc })
        });
        spot.map(|spot| spot.point)
    }

    /// Whether the body at `row` is off the walkable ground, or deeper in a wall than contact allows.
    pub(super) fn is_in_wall(&self, row: usize) -> bool {
        let (position, radius) = (self.state.agents.position[row], self.state.agents.radius[row]);
        self.terrain.has_wall_within(position, Clearance::of(radius).hard() - mm(1))
            || !self.terrain.is_walkable(position)
    }

    pub(super) fn teleport(&mut self, row: usize, to: Point) -> Result<(), Refusal> {
        let disc = Disc::of(&self.state.agents, row);
        self.placer.occupancy(&self.state.agents);
        self.placer.vacate(disc);
        let place = self.reserve_position(Disc { centre: to, ..disc }).ok_or(Refusal::NoRoom)?;
        self.relocate(row, place);
        Ok(())
    }

    /// Moves an agent to `to` at once, and resets the state that depended on its old position.
    pub(super) fn relocate(&mut self, row: usize, to: Point) {
        let agents = &mut self.state.agents;
        let id = AgentId(agents.id[row]);
        self.events.push(Event::Relocated(id));
        report_zones(self.terrain.zones(), id, Some(agents.position[row]), Some(to), self.events);
        (agents.position[row], agents.velocity[row], agents.waypoint[row], agents.grace[row]) =
            (to, Point::ZERO, to, 0);
        agents.route.set(row, RouteCorners::default());
        agents.way.set(row, PortalChoice::Undecided);
        agents.act.set(row, MotionState { ticks: 0, ..agents.act.get(row) });
        end_press(agents, row);
        agents.hindrance.set(row, Hindrance::None);
        agents.unmark(row, NavFlags::SETTLED | NavFlags::PARTIAL | NavFlags::YIELDING);
        if agents.order[row].has_goal() {
            agents.mark(row, NavFlags::UNPLANNED);
        } else {
            agents.goal[row] = to;
        }
    }

    /// Raises the fallen agents that have waited in vain for others to step off them. An agent for
    /// which there is no room waits again.
    pub(super) fn end_falls(&mut self) {
        for row in 0..self.state.agents.down.values().len() {
            if self.state.agents.down.get(row) == 1 && self.raise(&[row]).is_err() {
                self.placer = Default::default();
                self.state.agents.down.set(row, rise_timeout(self.setup.clock));
            }
        }
    }

    /// Stands up the fallen agents among `rows`, with grace to ease out of any overlap.
    pub(super) fn raise(&mut self, rows: &[usize]) -> Result<(), Refusal> {
        let rows: Vec<usize> =
            rows.iter().copied().filter(|&row| self.state.agents.is_down(row)).collect();
        self.reshape(&rows, |disc| disc)?;
        rows.into_iter().for_each(|row| raise(&mut self.state.agents, row, self.events));
        Ok(())
    }

    /// Reserves a free position for each body at `rows`, as it would be if it became its entry in
    /// `discs`.
    fn find_room(&mut self, rows: &[usize], discs: &[Disc]) -> Result<Vec<Point>, Refusal> {
        if rows.is_empty() {
            return Ok(Vec::new());
        }
        self.placer.occupancy(&self.state.agents);
        rows.iter().for_each(|&row| self.placer.vacate(Disc::of(&self.state.agents, row)));
        discs.iter().map(|&disc| self.reserve_position(disc).ok_or(Refusal::NoRoom)).collect()
    }

    /// Leaves the body at `row` where it is, with grace, and releases the position `found` for it.
    fn stay(&mut self, row: usize, found: Point) {
        let disc = Disc::of(&self.state.agents, row);
        self.placer.vacate(Disc { centre: found, ..disc });
        self.placer.occupancy(&self.state.agents).insert(disc);
        begin_grace(self.setup, &mut self.state.agents, row);
    }

    /// Changes the radius or the profile of the bodies at `rows`.
    pub(super) fn reshape(
        &mut self,
        rows: &[usize],
        change: impl Fn(Disc) -> Disc,
    ) -> Result<(), Refusal> {
        let discs: Vec<Disc> =
            rows.iter().map(|&row| change(Disc::of(&self.state.agents, row))).collect();
        let places = self.find_room(rows, &discs)?;
        for ((&row, disc), place) in rows.iter().zip(discs).zip(places) {
            let agents = &mut self.state.agents;
            agents.radius.set(row, disc.radius);
            if agents.profile[row] != disc.profile {
                agents.band.set(row, 0);
            }
            agents.profile.set(row, disc.profile);
            if agents.order[row].has_goal() {
                agents.mark(row, NavFlags::LOST);
            }
            self.stay(row, place);
        }
        Ok(())
    }

    pub(super) fn add_obstacle(&mut self, id: ObstacleId, outline: &[Vec2]) -> Result<(), Refusal> {
        if self.state.globals.fixtures.obstacles.contains_key(&id) {
            return Err(Refusal::ObstacleExists(id));
        }
        check_count(
            "the number of obstacles",
            self.state.globals.fixtures.obstacles.len() + 1,
            0..=limits::OBSTACLES,
        )?;
        let shapes = outline_shapes(outline);
        let rings =
            shapes::rings(&shapes).map(|ring| ring.iter().rev().copied().collect()).collect();
        self.edit_map(Rect::around(shapes::rings(&shapes).flatten().copied()), |fixtures| {
            fixtures.obstacles.insert(id, Obstacle { rings });
        })
    }

    pub(super) fn remove_obstacle(&mut self, id: ObstacleId) -> Result<(), Refusal> {
        let obstacle =
            self.state.globals.fixtures.obstacles.get(&id).ok_or(Refusal::NoObstacle(id))?;
        self.edit_map(Rect::around(obstacle.rings.iter().flatten().copied()), |fixtures| {
            fixtures.obstacles.remove(&id);
        })
    }

    pub(super) fn set_door(&mut self, door: DoorId, open: bool) -> Result<(), Refusal> {
        let index = door.0 as usize;
        if self.state.globals.fixtures.is_open(index) == open {
            return Ok(());
        }
        let door = &self.setup.scenario.doors[index];
        self.edit_map(Rect::around([door.from.into(), door.to.into()]), |fixtures| {
            fixtures.turns[index] = fixtures.turns[index].wrapping_add(1)
        })
    }

    /// Applies `change` to the map edits, and finds room for the bodies that it hits. `changed`
    /// bounds the change. If there is no room, the map stays as it was.
    fn edit_map(
        &mut self,
        changed: Rect,
        change: impl FnOnce(&mut MapEdits),
    ) -> Result<(), Refusal> {
        self.placer.forget_rings();
        let agents = &self.state.agents;
        let mut bodies = agents.position.iter().zip(&*agents.radius);
        // With no body near the change, the rebuild of the terrain can wait.
        if !bodies.any(|(&position, &radius)| changed.grown(radius).contains(position)) {
            self.paths.invalidate(changed);
            change(&mut self.state.globals.fixtures);
            self.has_pending_edits = true;
            return Ok(());
        }
        self.apply_edits();
        let meshes = self.meshes_near(changed);
        self.paths.invalidate(changed);
        let mut fixtures = self.state.globals.fixtures.clone();
        change(&mut fixtures);
        self.terrain.apply_edits(&fixtures);

        let agents = &self.state.agents;
        let is_hit = |&row: &usize| {
            let (position, radius) = (agents.position[row], agents.radius[row]);
            changed.grown(radius).contains(position)
                && !agents.is(row, NavFlags::GONE)
                && self.is_in_wall(row)
        };
        let rows: Vec<usize> = (0..agents.len()).filter(is_hit).collect();
        let discs: Vec<Disc> = rows.iter().map(|&row| Disc::of(agents, row)).collect();
        let ways_out: Vec<_> =
            rows.iter().map(|&row| self.way_out(row, &meshes, changed)).collect();
        let sought: Vec<Disc> = (discs.iter().zip(&ways_out))
            .map(|(&disc, way_out)| Disc { centre: way_out.unwrap_or(disc.centre), ..disc })
            .collect();
        let places = self.find_room(&rows, &sought).inspect_err(|_| {
            self.terrain.apply_edits(&self.state.globals.fixtures);
            self.paths.invalidate(changed);
        })?;

        self.state.globals.fixtures = fixtures;

        for (((row, disc), place), way_out) in rows.into_iter().zip(discs).zip(places).zip(ways_out)
        {
            // A centre exactly on a wall has no side to ease out to, so it is nudged 1 mm toward
            // the position found for it.
            let is_clear =
                |point| self.terrain.is_walkable(point) && !self.terrain.has_wall_within(point, 16);
            let nudged = disc.centre + (place - disc.centre).capped(mm(1));
            let start = [disc.centre, nudged]
                .into_iter()
                .find(|&point| way_out.is_none() && is_clear(point));
            if start != Some(disc.centre) {
                self.relocate(row, start.unwrap_or(place));
            }
            if start.is_some() {
                self.stay(row, place);
            }
        }
        self.outdate_routes();
        Ok(())
    }

    /// Brings the terrain up to date with the map edits. Consecutive edits that touch no body cost
    /// one rebuild in all.
    pub(super) fn apply_edits(&mut self) {
        if core::mem::take(&mut self.has_pending_edits) {
            self.terrain.apply_edits(&self.state.globals.fixtures);
            self.outdate_routes();
        }
    }

    /// After a change of the map, forgets the searches that were paid for and marks routes stale.
    /// Agents at rest are left alone, unless they are cut off from their goal.
    pub(super) fn outdate_routes(&mut self) {
        self.state.globals.searches.clear();
        self.state.globals.fields.clear();
        self.state.globals.trees.clear();
        let agents = &mut self.state.agents;
        for row in 0..agents.len() {
            if agents.hindrance.get(row).has_no_refuge() {
                agents.hindrance.set(row, Hindrance::None);
            }
            let is_there = agents.is(row, NavFlags::SETTLED) && !agents.is(row, NavFlags::CUT_OFF);
            if !is_there && (agents.order[row].has_goal() || agents.order[row] == Order::Idle) {
                agents.mark(row, NavFlags::STALE);
            }
        }
    }
}
