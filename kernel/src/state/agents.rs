//! Questions about one agent that read several of its columns.

use alloc::vec::Vec;
use core::mem::discriminant;

use super::Agents;
use super::approach::{Approach, ApproachFlags};
use super::corners::RouteCorners;
use super::hindrance::Hindrance;
use super::order::{NavFlags, Order, PathGoal};
use super::setup::Setup;
use super::situation::SituationState;
use crate::api::{Agent, AgentId, Floors, Location, ProfileId, SituationId};
use crate::base::geometry::{Point, Segment, Sheets, polygon};
use crate::base::math::Fx;
use crate::map::{BodyClass, Terrains};

impl Agents {
    #[inline]
    pub fn len(&self) -> usize {
        self.id.len()
    }

    /// The row of a living agent.
    pub fn find(&self, id: AgentId) -> Option<usize> {
        // Ids rise by at least one a row, so the two ends bound the search. With none missing, one row is left.
        let (before, after) =
            (id.0.checked_sub(*self.id.first()?)?, self.id.last()?.checked_sub(id.0)?);
        let last = self.len() - 1;
        let (from, to) = (last.saturating_sub(after as usize), last.min(before as usize));
        let row = from + self.id.get(from..=to)?.binary_search(&id.0).ok()?;
        (!self.is(row, NavFlags::GONE)).then_some(row)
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

    /// The waypoint, and then the rest of the route.
    #[inline]
    pub fn corners_ahead(&self, row: usize) -> impl Iterator<Item = Point> + Clone {
        [self.waypoint[row]].into_iter().chain(self.route_of(row).iter().rev().copied())
    }

    /// The lines that the agent at `row` has yet to walk, on the sheet of the agent at `viewer`.
    pub fn legs_seen_by(
        &self,
        sheets: Sheets,
        [viewer, row]: [usize; 2],
    ) -> impl Iterator<Item = Segment> {
        let shift = sheets.shift_of(self.position[viewer]) - sheets.shift_of(self.position[row]);
        self.legs_ahead(row).map(move |leg| leg.shifted(shift))
    }

    /// The lines that the agent has yet to walk. For one that is driven, that is the next two seconds.
    pub fn legs_ahead(&self, row: usize) -> impl Iterator<Item = Segment> {
        let position = self.position[row];
        let driven = match self.order[row] {
            Order::Drive { velocity } => Some(position + velocity.raw() + velocity.raw()),
            _ => None,
        };
        let corners = self.corners_ahead(row).filter(move |_| driven.is_none()).chain(driven);
        corners.scan(position, |from, to| Some(Segment::new(core::mem::replace(from, to), to)))
    }

    /// The raw length of the route, as far as it is planned.
    #[inline]
    pub fn route_length(&self, row: usize) -> i64 {
        let rest = self.route.values().get(row).map_or(0, RouteCorners::length);
        rest + polygon::path_length(self.position[row], self.corners_ahead(row).take(2))
    }

    /// The row of the agent that this one yields to, that of the agent that that one yields to, and
    /// so on, up to one that has the right of way: one that does not yield, or [is let
    /// out](Self::is_let_out).
    pub fn winners(&self, row: usize) -> impl Iterator<Item = usize> + Clone {
        /// A longer chain is a passage full of agents, whose far end does not matter yet.
        const LONGEST: usize = 64;
        let next = |row: usize| self.find(AgentId(self.hindrance.get(row).winner()?));
        core::iter::successors(next(row), move |&row| next(row).filter(|_| !self.is_let_out(row)))
            .take_while(move |&other| other != row)
            .take(LONGEST)
    }

    /// Whether the agent is on its way to a refuge behind its winner, so that for now all yield to it.
    pub fn is_let_out(&self, row: usize) -> bool {
        matches!(self.hindrance.get(row), Hindrance::Yielding { goes_past: true, .. })
    }

    /// Whether the agent can be sent to a refuge.
    pub fn can_yield(&self, row: usize) -> bool {
        !self.is_firm(row)
            && !matches!(self.order[row], Order::Drive { .. })
            && !self.is_down(row)
            && !self.is_on_link(row)
    }

    /// The agent's own order with its goal point, even while a situation has suspended it.
    pub fn own_order(&self, row: usize) -> (Order, Point) {
        self.errand.get(row).map_or((self.order[row], self.goal[row]), |own| (own.order, own.goal))
    }

    /// The agent's approach, unless a situation has it do something else.
    #[inline]
    pub fn active_approach(&self, row: usize) -> Option<Approach> {
        self.approach.get(row).filter(|_| !self.is_diverted(row))
    }

    /// Whether the agent approaches a target, and is on its way to a place in range of it.
    #[inline]
    pub fn has_place(&self, row: usize) -> bool {
        self.approach.get(row).is_some_and(|approach| approach.is(ApproachFlags::PLACED))
    }

    /// Whether others bump into the agent: it neither lies on the ground nor is a ghost.
    #[inline]
    pub fn is_solid(&self, setup: &Setup, row: usize) -> bool {
        !self.is_down(row) && !setup.is_ghost(self, row)
    }

    /// Whether any agent has a hindrance of this kind.
    #[inline]
    pub fn any_has(&self, kind: Hindrance) -> bool {
        self.hindrance
            .values()
            .iter()
            .fold(false, |any, other| any | (discriminant(other) == discriminant(&kind)))
    }

    /// The rows of the solid bodies that will not or cannot give way, and so are obstacles to a path.
    pub fn obstructing_rows(&self, setup: &Setup) -> impl Iterator<Item = usize> {
        // This fold has no early exit, so that it is vectorised.
        let each = self.order.iter().zip(&*self.speed);
        let any_is_firm = each.fold(false, |any, (order, &speed)| any | order.is_firm(speed));
        let count = if any_is_firm || self.any_has(Hindrance::Wedged) { self.len() } else { 0 };
        (0..count).filter(move |&row| {
            (self.is_firm(row) || self.hindrance.get(row) == Hindrance::Wedged)
                && self.is_solid(setup, row)
        })
    }

    /// Whether the agent is at rest, and its profile does not yield to everybody.
    #[inline]
    pub fn may_refuse_way(&self, setup: &Setup, row: usize) -> bool {
        setup.profile(self.profile[row]).yields_to != u32::MAX
            && self.is(row, NavFlags::SETTLED)
            && self.is_solid(setup, row)
    }

    #[inline]
    pub fn is_on_link(&self, row: usize) -> bool {
        self.transit
            .values()
            .get(row)
            .is_some_and(|transit| transit.is_some_and(|it| it.is_on_link()))
    }

    /// Where the agent is in the level.
    #[inline]
    fn location(&self, floors: &Floors, row: usize) -> Location {
        let here = floors.locate(self.position[row].into());
        let Some(transit) = self.transit.get(row).filter(|it| it.is_on_link()) else { return here };
        let (there, share) = (floors.locate(transit.exit.into()), transit.progress());
        let at = Segment::new(here.at.into(), there.at.into()).at(share.to_bits().into(), 1 << 16);
        Location {
            at: at.into(),
            height: here.height + (there.height - here.height) * share,
            ..here
        }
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

    /// Whether `situation` has let the agent go, and will not hold it again.
    #[inline]
    pub fn is_released(&self, row: usize, situation: SituationId) -> bool {
        self.released_by.values().get(row).is_some_and(|ids| ids.contains(&situation.0))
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
    pub fn class(&self, terrains: &Terrains, row: usize) -> BodyClass {
        terrains.class(self.profile[row], self.radius[row])
    }

    /// Whether any agent is easing out of an overlap.
    pub fn is_anybody_easing(&self) -> bool {
        self.grace.iter().fold(0, |any, grace| any | grace) != 0
    }

    /// Whether any agent is not at rest, waits in a refuge, is thrown, or has panic that can spread or fade.
    pub fn is_anybody_awake(&self) -> bool {
        let rests = |&flags: &NavFlags| {
            flags & (NavFlags::SETTLED | NavFlags::YIELDING) == NavFlags::SETTLED
        };
        self.panic.is_used() || self.shove.is_used() || !self.course.iter().all(rests)
    }
}

impl Agent {
    /// The public snapshot of the agent in `row`.
    #[inline(always)]
    pub(crate) fn at(floors: &Floors, agents: &Agents, row: usize) -> Self {
        Self {
            id: AgentId(agents.id[row]),
            tag: agents.tag.get(row),
            profile: ProfileId(agents.profile[row]),
            position: agents.position[row].into(),
            location: agents.location(floors, row),
            velocity: (agents.velocity[row] + agents.shove.get(row)).into(),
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
