//! Questions about one agent that read several of its columns.

use alloc::vec::Vec;

use super::Agents;
use super::order::{NavFlags, Order, PathGoal};
use super::situation::SituationState;
use crate::api::{Agent, AgentId, ProfileId};
use crate::base::geometry::Point;
use crate::base::math::Fx;
use crate::map::BodyClass;

impl Agents {
    #[inline]
    pub fn len(&self) -> usize {
        self.id.len()
    }

    /// The row of a living agent.
    pub fn find(&self, id: AgentId) -> Option<usize> {
        self.id.binary_search(&id.0).ok().filter(|&row| !self.is(row, NavFlags::GONE))
    }

    /// Whether the agent has any of `flags`.
    #[inline]
    pub fn is(&self, row: usize, flags: NavFlags) -> bool {
        self.course[row].intersects(flags)
    }

    #[inline]
    pub fn mark(&mut self, row: usize, flags: NavFlags) {
        self.course.set(row, self.course[row] | flags);
    }

    #[inline]
    pub fn unmark(&mut self, row: usize, flags: NavFlags) {
        self.course.set(row, self.course[row] - flags);
    }

    /// Where the agent's path is to end.
    #[inline]
    pub fn path_goal(&self, row: usize) -> PathGoal {
        match self.order[row] {
            Order::Zones { set, .. } => PathGoal::Zones(set),
            _ => PathGoal::Point(self.goal[row]),
        }
    }

    /// Whether the waypoint is the end of the whole path.
    #[inline]
    pub fn is_on_last_leg(&self, row: usize) -> bool {
        !self.is(row, NavFlags::UNPLANNED | NavFlags::PARTIAL) && self.route_of(row).is_empty()
    }

    /// The corners after the waypoint, last first.
    #[inline]
    pub fn route_of(&self, row: usize) -> &[Point] {
        self.route.values().get(row).map_or(&[], |corners| corners)
    }

    /// Where the route ends, as far as it is planned.
    #[inline]
    pub fn route_end(&self, row: usize) -> Point {
        self.route_of(row).first().copied().unwrap_or(self.waypoint[row])
    }

    /// Whether the agent has fallen, and not yet got up.
    #[inline]
    pub fn is_down(&self, row: usize) -> bool {
        self.down.get(row) != 0
    }

    /// The agent's state in each of its situations, by rising situation id.
    #[inline]
    pub fn situation_states(&self, row: usize) -> &[SituationState] {
        self.roles.values().get(row).map_or(&[], Vec::as_slice)
    }

    /// Whether a situation has suspended the agent's own order, and given it another.
    #[inline]
    pub fn is_diverted(&self, row: usize) -> bool {
        self.errand.get(row).is_some()
    }

    /// Whether the agent never gives way: it is under `Hold`, or its speed is zero.
    #[inline]
    pub fn is_firm(&self, row: usize) -> bool {
        self.order[row].is_firm(self.speed[row])
    }

    /// The class that the agent's paths are planned for.
    #[inline]
    pub fn class(&self, row: usize) -> BodyClass {
        BodyClass::of(self.radius[row])
    }

    /// Whether any agent is not at rest, or has panic that can spread or fade.
    pub fn is_anybody_awake(&self) -> bool {
        self.panic.is_used() || self.course.iter().any(|course| !course.contains(NavFlags::SETTLED))
    }
}

impl Agent {
    /// The public snapshot of the agent in `row`.
    #[inline]
    pub(crate) fn at(agents: &Agents, row: usize) -> Self {
        Self {
            id: AgentId(agents.id[row]),
            tag: agents.tag.get(row),
            profile: ProfileId(agents.profile[row]),
            position: agents.position[row].into(),
            velocity: agents.velocity[row].into(),
            facing: agents.facing[row].into(),
            radius: Fx::from_bits(agents.radius[row]),
            speed: Fx::from_bits(agents.speed[row]),
            state: agents.state[row],
            panic: agents.panic.get(row).level().to_fx(),
            motion: agents.act.get(row).motion,
            group: agents.member.get(row).map(|member| member.group),
            band: agents.band.get(row),
        }
    }
}
