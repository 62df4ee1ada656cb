//! The commands that move or change a body.
//!
//! Each command finds a free position for every body that it disturbs before it changes anything. A
//! body whose centre ends up where it cannot be jumps to that position at once. Any other gets
//! *grace*: up to two seconds to ease out of the overlap, after which it jumps too.

use alloc::vec::Vec;

use super::CommandApplier;
use crate::api::{AgentId, Event, Refusal, limits};
use crate::base::geometry::Point;
use crate::base::units::mm;
use crate::map::{Clearance, report_zones};
use crate::spatial::Disc;
use crate::state::{
    Hindrance, MotionState, NavFlags, PortalChoice, RouteCorners, Setup, begin_grace, end_press,
    initial_state, leave_link, raise, rise_timeout,
};

impl CommandApplier<'_> {
    /// Reserves the free position nearest to the centre of `disc`.
    pub(super) fn reserve_position(&mut self, disc: Disc) -> Option<Point> {
        let view = self.paths.view(self.terrains, self.terrains.class(disc.profile, disc.radius));
        self.placer.take(self.setup, view, &self.state.agents, disc)
    }

    /// A free point of the mesh near the centre of `disc`, even if it is behind a wall.
    pub(super) fn free_spot_anywhere(&mut self, disc: Disc) -> Option<Point> {
        let mesh =
            self.paths.view(self.terrains, self.terrains.class(disc.profile, disc.radius)).mesh();
        let occupancy = self.placer.occupancy(&self.state.agents);
        let spot = mesh.nearest(disc.centre, i32::MAX, |spot| {
            occupancy.is_free(self.setup, Disc { centre: spot.point, ..disc })
        });
        spot.map(|spot| spot.point)
    }

    /// Whether the body at `row` is off the walkable ground, or deeper in a wall than contact allows.
    pub(super) fn is_in_wall(&self, row: usize) -> bool {
        let (position, radius) = (self.state.agents.position[row], self.state.agents.radius[row]);
        let terrain = self.terrains.of(self.state.agents.profile[row]);
        terrain.has_wall_within(position, Clearance::of(radius).hard() - mm(1))
            || !terrain.is_walkable(position)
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
        let was_on_link = agents.is_on_link(row);
        leave_link(agents, row, self.events);
        self.events.push(Event::Relocated(id));
        report_zones(
            self.terrains.plain().zones(),
            id,
            Some(agents.position[row]),
            Some(to),
            self.events,
        );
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
        if was_on_link {
            agents.state[row] = initial_state(agents, row);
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
        self.reshape(&rows, &self.setup.clone(), |disc| disc)?;
        rows.into_iter().for_each(|row| raise(&mut self.state.agents, row, self.events));
        Ok(())
    }

    /// Reserves a free position for each body at `rows`, as it would be if it became its entry in
    /// `discs`.
    pub(super) fn find_room(
        &mut self,
        rows: &[usize],
        discs: &[Disc],
    ) -> Result<Vec<Point>, Refusal> {
        if rows.is_empty() {
            return Ok(Vec::new());
        }
        self.placer.occupancy(&self.state.agents);
        rows.iter().for_each(|&row| self.placer.vacate(Disc::of(&self.state.agents, row)));
        discs.iter().map(|&disc| self.reserve_position(disc).ok_or(Refusal::NoRoom)).collect()
    }

    /// Has the body at `row` jump to the position `found` for it, if it `must_jump` or its centre cannot be where it
    /// is. Otherwise it stays, with grace, and the position is released.
    pub(super) fn stay_or_jump(&mut self, row: usize, found: Point, must_jump: bool) {
        let disc = Disc::of(&self.state.agents, row);
        let terrain = self.terrains.of(disc.profile);
        // A centre exactly on a wall has no side to ease out to, so it is nudged 1 mm toward the position.
        let starts = [disc.centre, disc.centre + (found - disc.centre).capped(mm(1))];
        let is_clear =
            |&point: &Point| terrain.is_walkable(point) && !terrain.has_wall_within(point, 16);
        let Some(centre) = starts.into_iter().find(is_clear).filter(|_| !must_jump) else {
            return self.relocate(row, found);
        };
        if centre != disc.centre {
            self.relocate(row, centre);
        }
        self.placer.vacate(Disc { centre: found, ..disc });
        self.placer.occupancy(&self.state.agents).insert(Disc { centre, ..disc });
        begin_grace(self.setup, &mut self.state.agents, row);
    }

    /// Changes the radius or the profile of the bodies at `rows`. `before` is the setup that they have had so far.
    pub(super) fn reshape(
        &mut self,
        rows: &[usize],
        before: &Setup,
        change: impl Fn(Disc) -> Disc,
    ) -> Result<(), Refusal> {
        let discs: Vec<Disc> =
            rows.iter().map(|&row| change(Disc::of(&self.state.agents, row))).collect();
        let places = self.find_room(rows, &discs)?;
        let lands_too_far = |((&row, disc), &place): ((&usize, &Disc), &Point)| {
            before.profile(self.state.agents.profile[row]).flies
                && !self.setup.profile(disc.profile).flies
                && !(place - disc.centre).within(limits::LANDING_RANGE.to_bits())
        };
        if rows.iter().zip(&discs).zip(&places).any(lands_too_far) {
            return Err(Refusal::NoRoom);
        }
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
            self.stay_or_jump(row, place, false);
        }
        Ok(())
    }
}
