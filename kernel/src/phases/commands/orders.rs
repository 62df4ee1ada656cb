//! The commands that tell agents where to go.

use alloc::collections::VecDeque;
use alloc::vec::Vec;

use super::CommandApplier;
use crate::api::{AgentId, Goal, OnArrival, Refusal, check_count, limits};
use crate::base::geometry::{Point, Segment, Unit};
use crate::base::units::{CoarseLength, CoarseSpeed, Speed};
use crate::map::Clearance;
use crate::state::{
    Approach, ApproachFlags, NavFlags, Order, OrderQueue, Target, begin_order, drop_extras,
    end_press, is_slight_move, leave_tour, resume_order, shift_goal,
};

impl CommandApplier<'_> {
    /// Gives an agent an order and its goal point. If that is the order that it has, or differs only by a
    /// slight move of the goal, the agent keeps its route and its right of way.
    pub(super) fn give(&mut self, row: usize, (order, goal): (Order, Point)) {
        let agents = &self.state.agents;
        let (own, own_goal) = agents.own_order(row);
        let is_like = agents.approach.get(row).is_none()
            && match (own, order) {
                (Order::Follow { leader, .. }, Order::Follow { leader: new, .. }) => leader == new,
                _ => own == order,
            };
        if is_like && (own_goal == goal || !matches!(order, Order::Point { .. })) {
            self.drop_plans(row);
        } else if is_like
            && is_slight_move(self.setup.floors().sheets(), agents, row, goal)
            && !agents.is(row, NavFlags::REACHED)
            && !agents.is_diverted(row)
        {
            self.drop_plans(row);
            drop_extras(&mut self.state.agents, row);
            shift_goal(self.terrains, self.state.tick, &mut self.state.agents, row, goal);
        } else {
            self.start_afresh(row, (order, goal));
        }
    }

    /// Takes an agent off its group's tour, and empties its queue.
    pub(super) fn drop_plans(&mut self, row: usize) {
        let (agents, queues) = (&mut self.state.agents, &mut self.state.globals.queues);
        if queues.contains_key(&AgentId(agents.id[row])) {
            queues.remove(&AgentId(agents.id[row]));
        }
        leave_tour(agents, row);
    }

    /// Replaces all that an agent has been told, a suspended order included, and ends any press on it.
    pub(super) fn start_afresh(&mut self, row: usize, order: (Order, Point)) {
        self.drop_orders(row);
        begin_order(self.state.tick, &mut self.state.agents, row, order);
        end_press(&mut self.state.agents, row);
    }

    /// Drops all that an agent has been told, but for the value of its `order` column.
    fn drop_orders(&mut self, row: usize) {
        self.drop_plans(row);
        let agents = &mut self.state.agents;
        if agents.is(row, NavFlags::REACHED) {
            self.vacated_huddles.push(agents.path_goal(row));
        }
        agents.errand.set(row, None);
        drop_extras(agents, row);
    }

    pub(super) fn follow(
        &mut self,
        rows: &[usize],
        leader: AgentId,
        skips_dead: bool,
    ) -> Result<(), Refusal> {
        let order = Order::Follow { leader, touching: CoarseLength(0) };
        match self.state.agents.find(leader).map(|ahead| self.state.agents.position[ahead]) {
            Some(goal) => rows.iter().for_each(|&row| self.give(row, (order, goal))),
            None if skips_dead => rows.iter().for_each(|&row| self.stop(row)),
            None => return Err(Refusal::NoAgent(leader)),
        }
        Ok(())
    }

    /// Gives agents an approach. The behavior phase lends them their orders, and finds out if the target is
    /// gone.
    pub(super) fn approach(
        &mut self,
        rows: &[usize],
        approach: Approach,
        skips_dead: bool,
    ) -> Result<(), Refusal> {
        if !skips_dead && !approach.target.exists(self.terrains.plain(), &self.state.agents) {
            match approach.target {
                Target::Agent(id) => return Err(Refusal::NoAgent(AgentId(id))),
                Target::Obstacle(id) => return Err(Refusal::NoObstacle(id)),
                Target::Zone(_) | Target::Point(_) => {}
            }
        }
        for &row in rows {
            let before = self.state.agents.approach.get(row);
            if before.is_some_and(|before| before.terms() == approach.terms()) {
                continue;
            }
            let mut flags = approach.flags;
            if let Some(before) = self.state.agents.active_approach(row) {
                // The agent walks on to its old place until it has a new one, which may well be beside that.
                flags |= before.flags & ApproachFlags::PLACED;
                self.drop_orders(row);
            } else {
                let agents = &self.state.agents;
                let order = if agents.order[row].has_goal() {
                    Order::Point { leave: false }
                } else {
                    Order::Idle
                };
                self.start_afresh(row, (order, agents.position[row]));
            }
            self.state.agents.approach.set(row, Some(Approach { flags, ..approach }));
        }
        Ok(())
    }

    pub(super) fn face(&mut self, row: usize, direction: Unit) {
        if self.state.tick == 0 {
            self.state.agents.facing.set(row, direction);
        } else {
            self.state.agents.gaze.set(row, direction);
        }
    }

    /// Sets an agent's speed, which also frees it from its formation's pace.
    pub(super) fn set_speed(&mut self, row: usize, speed: Speed) {
        let agents = &mut self.state.agents;
        agents.speed.set(row, speed);
        if let Order::Formation { anchor, .. } = agents.order[row] {
            agents.order[row] = Order::Formation { anchor, pace: CoarseSpeed::MAX };
            agents.formation.set(row, 0);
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
        let is_open = self.terrains.of(agents.profile[row]).can_sweep_disc(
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
            if has_end && !agents.is(row, NavFlags::REACHED) && agents.approach.get(row).is_none() {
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
            if self.patrols(row, &orders) {
                continue;
            }
            self.start_afresh(row, orders[0]);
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

    /// Whether the agent already patrols round `orders`, at whichever of them it is.
    fn patrols(&self, row: usize, orders: &[(Order, Point)]) -> bool {
        let (agents, queues) = (&self.state.agents, &self.state.globals.queues);
        let Some(queue) = queues.get(&AgentId(agents.id[row])).filter(|queue| queue.patrol) else {
            return false;
        };
        let round = || [agents.own_order(row)].into_iter().chain(queue.next.iter().copied());
        let length = queue.next.len() + 1;
        let starts_at =
            |first| round().cycle().skip(first).zip(orders).all(|(one, other)| one == *other);
        length == orders.len().max(2) && (0..length).any(starts_at)
    }
}
