//! The commands that tell agents where to go.

use alloc::collections::VecDeque;
use alloc::vec::Vec;

use super::CommandApplier;
use crate::api::{AgentId, Goal, OnArrival, Refusal, check_count, limits};
use crate::base::geometry::{Point, Segment, polygon};
use crate::base::units::{CoarseSpeed, METRE, Speed};
use crate::map::{BodyClass, Clearance};
use crate::state::{
    ANCHOR, NavFlags, Order, OrderQueue, begin_order, end_press, leave_tour, resume_order,
};

impl CommandApplier<'_> {
    /// Gives an agent an order and its goal point. The agent leaves its group's tour, and loses its
    /// queue, any suspended order and any press on it.
    pub(super) fn give(&mut self, row: usize, order: (Order, Point)) {
        let (agents, queues) = (&mut self.state.agents, &mut self.state.globals.queues);
        if agents.is(row, NavFlags::REACHED) {
            self.vacated_huddles.push(agents.path_goal(row));
        }
        if queues.contains_key(&AgentId(agents.id[row])) {
            queues.remove(&AgentId(agents.id[row]));
        }
        leave_tour(agents, row);
        agents.errand.set(row, None);
        begin_order(self.state.tick, agents, row, order);
        end_press(agents, row);
    }

    /// Sets an agent's speed, which also frees it from its formation's pace.
    pub(super) fn set_speed(&mut self, row: usize, speed: Speed) {
        let agents = &mut self.state.agents;
        agents.speed.set(row, speed);
        if let Order::Formation { anchor, .. } = agents.order[row] {
            agents.order[row] = Order::Formation { anchor, pace: CoarseSpeed::MAX };
        }
    }

    pub(super) fn stop(&mut self, row: usize) {
        let agents = &self.state.agents;
        let (position, (heading, speed)) = (agents.position[row], agents.velocity[row].polar());
        // An agent with limited acceleration is to stand at the end of its braking distance, v² /
        // 2a, unless a wall is in the way.
        let braking = self.setup.profile(agents.profile[row]).acceleration.map_or(0, |limit| {
            i64::from(speed).pow(2) / (2 * i64::from(limit * self.setup.clock.rate))
        });
        let ahead = position + heading.times(braking as i32);
        let is_open = self.terrain.can_sweep_disc(
            Segment::new(position, ahead),
            Clearance::of(agents.radius[row]).sight(),
        );
        self.give(row, (Order::Idle, if is_open { ahead } else { position }));
    }

    /// Appends a goal to each agent's queue. An agent whose order has no end, or that has reached
    /// its goal, starts for the new goal at once.
    pub(super) fn queue(
        &mut self,
        rows: &[usize],
        goal: &Goal,
        on_arrival: OnArrival,
    ) -> Result<(), Refusal> {
        let id = |applier: &Self, row: usize| AgentId(applier.state.agents.id[row]);
        let longest = rows
            .iter()
            .filter_map(|&row| self.state.globals.queues.get(&id(self, row)))
            .map(|queue| queue.next.len())
            .max();
        check_count("the number of goals", longest.unwrap_or(0) + 1, 1..=limits::QUEUED_GOALS)?;
        let order = self.state.globals.order_for(goal, on_arrival);
        for &row in rows {
            leave_tour(&mut self.state.agents, row);
            resume_order(self.state, row);
            let (agents, id) = (&self.state.agents, id(self, row));
            let has_end = matches!(
                agents.order[row],
                Order::Point { .. } | Order::Zones { .. } | Order::Formation { .. }
            );
            if has_end && !agents.is(row, NavFlags::REACHED) {
                self.state.globals.queues.entry(id).or_default().next.push_back(order);
            } else {
                self.give(row, order);
            }
        }
        Ok(())
    }

    /// Sends agents round `goals` for ever. With one goal, each shuttles between that goal and its
    /// present position.
    pub(super) fn patrol(&mut self, rows: &[usize], goals: &[Goal]) {
        let orders: Vec<_> =
            goals.iter().map(|goal| self.state.globals.order_for(goal, OnArrival::Stay)).collect();
        for &row in rows {
            self.give(row, orders[0]);
            let mut next: VecDeque<_> = orders[1..].iter().copied().collect();
            if next.is_empty() {
                next.push_back((Order::Point { leave: false }, self.state.agents.position[row]));
            }
            self.state
                .globals
                .queues
                .insert(AgentId(self.state.agents.id[row]), OrderQueue { next, patrol: true });
        }
    }

    /// Sends agents to `to` at the pace of the slowest that can move. Each one's slot keeps its
    /// present offset from their centre.
    pub(super) fn formation(&mut self, rows: &[usize], to: Point) {
        let agents = &self.state.agents;
        let centre =
            polygon::centre(&rows.iter().map(|&row| agents.position[row]).collect::<Vec<_>>());
        let slowest = rows.iter().map(|&row| agents.speed[row]).filter(|&speed| speed != 0).min();
        let anchor = [to.x, to.y].map(|part| (part / (1 << ANCHOR)) as i16);
        let order = Order::Formation {
            anchor,
            pace: slowest
                .map_or(CoarseSpeed::MAX, |speed| CoarseSpeed(CoarseSpeed::of(speed).0 + 1)),
        };
        for &row in rows {
            let slot = self.terrain.bounds().clamp(to + (self.state.agents.position[row] - centre));
            let slot = self.usable_slot(row, slot);
            self.give(row, (order, slot));
        }
    }

    /// Moves a slot that is in a wall, or that no path leads to, to the nearest point that the
    /// agent can reach. If there is none within 8 m plus eight radii, the slot stays.
    fn usable_slot(&mut self, row: usize, slot: Point) -> Point {
        let (position, radius) = (self.state.agents.position[row], self.state.agents.radius[row]);
        let mesh = self.paths.view(self.terrain, BodyClass::of(radius)).mesh();
        let island = mesh
            .nearest_in_sight(self.terrain, position, 4 * radius)
            .map(|spot| mesh.cell(spot.cell).island);
        let near = mesh.nearest(slot, 8 * radius + 8 * METRE, |spot| {
            Some(mesh.cell(spot.cell).island) == island
        });
        near.map_or(slot, |spot| spot.point)
    }
}
