//! Reading an agent's orders back.

use super::World;
use crate::api::{AgentId, AgentOrder, Goal, OnArrival, OrderStatus};
use crate::base::geometry::Point;
use crate::state::{Order, PathGoal};

impl World {
    /// Where an agent is going now, if anywhere. While a situation has suspended the agent's own
    /// order, this is the situation's goal.
    pub fn goal(&self, id: AgentId) -> Option<Goal> {
        let agents = &self.state.agents;
        let row = agents.find(id).filter(|&row| agents.order[row].has_goal())?;
        Some(match agents.path_goal(row) {
            PathGoal::Point(point) => Goal::Point(point.into()),
            PathGoal::Zones(set) => self.goal_of_set(set),
        })
    }

    /// An agent's order, and those that are queued after it.
    ///
    /// ```
    /// use lockstride::{Action, AgentId, AgentOrder, Scenario, Spawn, Vec2, World};
    ///
    /// let (mut world, guard) = (World::new(&Scenario::default())?, AgentId(0));
    /// world.step(&[Spawn::at(Vec2::ZERO).into(), Action::Hold { agents: vec![guard] }.into()]);
    /// assert_eq!(world.orders(guard).unwrap().current, AgentOrder::Hold);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn orders(&self, id: AgentId) -> Option<OrderStatus> {
        let agents = &self.state.agents;
        let row = agents.find(id)?;
        let (suspended, queue) = (agents.errand.get(row), self.state.globals.queues.get(&id));
        let own =
            suspended.map_or((agents.order[row], agents.goal[row]), |own| (own.order, own.goal));
        let queued = queue.into_iter().flat_map(|queue| &queue.next);
        Some(OrderStatus {
            current: self.public_order(own),
            queue: queued.map(|&next| self.public_order(next)).collect(),
            is_patrol: queue.is_some_and(|queue| queue.patrol),
            is_suspended: suspended.is_some(),
            is_on_tour: agents.member.get(row).is_some_and(|member| {
                let group = self.state.globals.groups.get(&member.group);
                member.progress.is_some() && group.is_some_and(|it| !it.group.visits.is_empty())
            }),
        })
    }

    fn public_order(&self, (order, point): (Order, Point)) -> AgentOrder {
        let on_arrival = if order.leaves() { OnArrival::Leave } else { OnArrival::Stay };
        match order {
            Order::Idle => AgentOrder::Stop { at: point.into() },
            Order::Hold => AgentOrder::Hold,
            Order::Drive { velocity } => AgentOrder::Drive { velocity: velocity.raw().into() },
            Order::Point { .. } => AgentOrder::Move { goal: Goal::Point(point.into()), on_arrival },
            Order::Zones { set, .. } => {
                AgentOrder::Move { goal: self.goal_of_set(set), on_arrival }
            }
            Order::Formation { .. } => AgentOrder::Formation { slot: point.into() },
            Order::Follow { leader, .. } => AgentOrder::Follow { leader },
        }
    }

    fn goal_of_set(&self, set: u32) -> Goal {
        match &self.state.globals.zone_sets[set as usize][..] {
            &[zone] => Goal::Zone(zone),
            zones => Goal::Nearest(zones.to_vec()),
        }
    }
}
