//! Reading back what agents have been told, and how far that has been planned.

use super::World;
use crate::api::{AgentId, AgentOrder, Goal, OnArrival, OrderStatus};
use crate::base::geometry::Point;
use crate::base::math::{Fx, Vec2};
use crate::state::{Approach, NavFlags, Order};

/// The agents whose routes the search budget has not yet paid for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Backlog {
    /// How many stand still, since they have no route at all.
    pub standing: u32,
    /// How many walk on along a route that is due to be replaced.
    pub walking: u32,
}

impl World {
    /// How far planning is behind. A backlog that lasts means that
    /// [`search_budget`](crate::Scenario::search_budget) is too small for the game.
    pub fn backlog(&self) -> Backlog {
        let flags = self.state.agents.course.iter();
        let count = |any_of| flags.clone().filter(|flags| flags.intersects(any_of)).count() as u32;
        let standing = count(NavFlags::UNPLANNED);
        Backlog { standing, walking: count(NavFlags::WANTS_ROUTE) - standing }
    }

    /// The velocity at which an agent is being thrown, in metres a second, if it is in the world. It is
    /// zero once the throw has faded.
    pub fn impulse_velocity(&self, id: AgentId) -> Option<Vec2> {
        self.state.agents.find(id).map(|row| self.state.agents.shove.get(row).into())
    }

    /// Where an agent is going now, if anywhere. While a situation has suspended the agent's own
    /// order, this is the situation's goal.
    pub fn goal(&self, id: AgentId) -> Option<Goal> {
        let agents = &self.state.agents;
        let row = agents.find(id).filter(|&row| agents.order[row].has_goal())?;
        Some(match agents.order[row] {
            Order::Zones { set, .. } => self.goal_of_set(set),
            _ => Goal::Point(agents.goal[row].into()),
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
        let queue = self.state.globals.queues.get(&id);
        let current = match agents.approach.get(row) {
            Some(Approach { target, range, min_range, .. }) => AgentOrder::Approach {
                target: target.into(),
                range: Fx::from_bits(range),
                min_range: Fx::from_bits(min_range),
            },
            None => self.public_order(agents.own_order(row)),
        };
        let queued = queue.into_iter().flat_map(|queue| &queue.next);
        Some(OrderStatus {
            current,
            queue: queued.map(|&next| self.public_order(next)).collect(),
            is_patrol: queue.is_some_and(|queue| queue.patrol),
            is_suspended: agents.is_diverted(row),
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
