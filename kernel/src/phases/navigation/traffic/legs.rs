//! Turns an agent's advice into its route: a short leg, which the next advice replaces. If none comes, the
//! agent plans its own route again at the end of the leg.

use crate::base::geometry::{Point, Segment};
use crate::base::units::Fraction;
use crate::path::{Destination, RouteOptions};
use crate::phases::navigation::request::Request;
use crate::state::{Advice, AdviceFlags, NavFlags, PathGoal, RouteCorners};

/// The length of a straight leg, in cells. It is at least three seconds' walk.
const LEG_CELLS: i32 = 4;
/// An agent keeps its route if that is within 10° of the advice: this is the cosine.
const AGREES: Fraction = Fraction(16_135);
/// Within 30°, it keeps its route rather than search the mesh for a leg.
const NEARLY_AGREES: Fraction = Fraction(14_189);

impl Request<'_> {
    /// Acts on fresh advice if the agent `heeds` traffic, and asks for a route if its leg runs out. It may
    /// search the mesh only if it `has_budget`.
    pub(super) fn follow_advice(&mut self, heeds: bool, has_budget: bool) {
        let (agents, row) = (&self.state.agents, self.row);
        let advice = agents.advice.get(row);
        let is_on_leg = advice.is(AdviceFlags::FOLLOWED) && agents.is(row, NavFlags::PARTIAL);
        let is_fresh = heeds && advice.is(AdviceFlags::FRESH) && advice.veer == 0;
        let takes_leg = is_fresh && self.find_leg(advice, is_on_leg, has_budget);
        let agents = &mut self.state.agents;
        let followed = AdviceFlags::FOLLOWED;
        let flags =
            advice.with(AdviceFlags::FRESH, false).with(followed, is_on_leg || takes_leg).flags;
        agents.advice.set(row, Advice { veer: advice.veer, flags, ..Advice::default() });
        if takes_leg {
            self.take_leg();
        } else if is_on_leg && advice.veer != 0 {
            agents.mark(row, NavFlags::STALE);
        } else if is_on_leg
            && agents.route_of(row).is_empty()
            && (agents.waypoint[row] - self.position)
                .within(agents.speed[row] / 2 + 2 * self.radius)
        {
            agents.mark(row, NavFlags::LOST);
        }
    }

    /// Fills [`Planner::corners`](crate::phases::navigation::request::Planner::corners) with a leg along
    /// `advice`. Returns `false` if the present route is to be kept.
    fn find_leg(&mut self, advice: Advice, is_on_leg: bool, has_budget: bool) -> bool {
        let (agents, row, position) = (&self.state.agents, self.row, self.position);
        let (cell, speed) = (self.state.globals.traffic.cell_size, agents.speed[row]);
        let (heading, target) = (advice.heading(), advice.target());
        let (present, left) = (agents.waypoint[row] - position).polar();
        let runs_out = is_on_leg && left <= 2 * speed && agents.route_of(row).is_empty();
        let is_sound = !(runs_out || agents.is(row, NavFlags::WANTS_ROUTE));
        let agrees = |cosine| is_sound && present.cos(heading) >= cosine;
        if agrees(AGREES) {
            return false;
        }
        let length = (LEG_CELLS * cell).max(3 * speed);
        let bodies = self.planner.firm.seen_by(self.context, agents, row);
        let (terrain, sight) = (self.terrain, self.class.clearance.sight());
        let floors = terrain.floors();
        let is_open = |&end: &Point| {
            let leg = Segment::new(position, end);
            let cost = |point| terrain.cost(point);
            let middle = floors.end_of(position, position.midpoint(floors.unfolded(leg).b));
            terrain.is_in_bounds(end)
                && cost(end).max(cost(middle)) <= cost(position)
                && terrain.can_sweep_disc(leg, sight)
                && bodies.is_clear(leg)
        };
        let ahead = |length| floors.end_of(position, position + heading.times(length));
        let ends = [ahead(length), ahead(length / 2), target];
        let (end, is_near_enough) = (ends.into_iter().find(is_open), agrees(NEARLY_AGREES));
        self.work += 4;
        self.planner.corners.clear();
        self.planner.corners.extend(end.map(|end| floors.sheets().onto(position, end)));
        end.is_some() || (has_budget && !is_near_enough && self.leg_on_mesh(target))
    }

    /// Finds a leg round the walls to `target`.
    fn leg_on_mesh(&mut self, target: Point) -> bool {
        let terrain = self.terrain;
        let mut view = self.paths.view(self.context.terrains, self.class);
        let Some(start) = view.start_near(self.position, self.radius) else { return false };
        let destination =
            Destination { path_goal: PathGoal::Point(target), zone_sets: &[], terrain };
        let corners = &mut self.planner.corners;
        let Some(route) = view.mesh_route(start, destination, RouteOptions::SINGLE, corners) else {
            return false;
        };
        self.charge(route.search_work + route.trace_work);
        self.lead_to(start);
        !(route.is_cut_off || route.is_partial || self.planner.corners.is_empty())
    }

    fn take_leg(&mut self) {
        let (agents, row, corners) = (&mut self.state.agents, self.row, &self.planner.corners);
        let (before, was_in_field) = (agents.route_length(row), agents.is(row, NavFlags::IN_FIELD));
        agents.waypoint[row] = corners[0];
        agents.route.set(row, RouteCorners::new(corners[1..].iter().rev().copied().collect()));
        let outdated = NavFlags::WANTS_ROUTE | NavFlags::IN_FIELD;
        agents.course.set(row, (agents.course[row] - outdated) | NavFlags::PARTIAL);
        // The watchdog must take the change of length neither for progress nor for a setback.
        let headway = agents.headway.get(row);
        let shifted = headway.shifted(agents.route_length(row) - before);
        agents.headway.set(row, if was_in_field { headway.unmeasured() } else { shifted });
    }
}
