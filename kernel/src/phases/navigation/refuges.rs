//! The route of an agent that yields: to the nearest spot where the winner can pass it.

use alloc::vec::Vec;

use super::request::{Planner, Request, Route};
use crate::base::geometry::{Point, Rect, Segment, polygon};
use crate::base::units::Length;
use crate::path::{FirmBodies, PathCache, RefugeFinder, RefugeQuery, Sweep};
use crate::state::{Agents, Headway, Hindrance, NavFlags, PathGoal, Setup, TickContext};

/// What an agent knows of its own goal. It keeps that while it yields, so as not to report it again.
const OF_GOAL: NavFlags = NavFlags::CUT_OFF.union(NavFlags::BLOCKED);

/// Bodies beyond this many radii, and all but the nearest [`MOST_TAKEN`], are taken to leave room.
const TAKEN_RANGE: i32 = 128;
const MOST_TAKEN: usize = 48;

/// How far an agent backs another out to get past it, in sums of their radii.
const FARTHEST_PASSING_PLACE: i32 = 512;

/// Why an agent has no refuge.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum NoRefuge {
    /// Other agents are in the way.
    ForNow,
    /// No ground that it can get to is clear of the winner's route.
    AtAll,
}

impl Request<'_> {
    /// Whether the agent yields to one that has yet to get its own route, and so has to wait for that.
    pub(super) fn awaits_winner(&self) -> bool {
        let agents = &self.state.agents;
        agents.winners(self.row).next().is_some_and(|winner| {
            agents.is(winner, NavFlags::UNPLANNED | NavFlags::LOST)
                && !agents.is(winner, NavFlags::YIELDING)
        })
    }

    /// The route to a refuge.
    ///
    /// A refuge is clear of the winner's route, and of the route of any agent that the winner yields to
    /// in turn. The way there should not lead past the winner, which would have to back out first. Nor
    /// should it lead past the spot where the winner will stay, since the two would only meet again.
    pub(super) fn route_to_refuge(&mut self) -> Result<Route, NoRefuge> {
        let (agents, row) = (&self.state.agents, self.row);
        let flags = agents.course[row] & OF_GOAL;
        if agents.is_let_out(row) {
            // The others have left their routes to let it out, so its refuge stays where it is.
            let (hindrance, refuge) = (
                agents.hindrance.get(row),
                self.terrain.floors().end_of_route(self.position, agents.corners_ahead(row)),
            );
            let is_cut_off = self.search(PathGoal::Point(refuge)).contains(NavFlags::CUT_OFF)
                || self.link.is_some();
            return if is_cut_off { Err(NoRefuge::ForNow) } else { Ok(Route { flags, hindrance }) };
        }
        let Planner { firm, refuges, sweeps, corners, .. } = self.planner;
        let winner = agents.winners(row).next().ok_or(NoRefuge::ForNow)?;
        // A refuge that only just clears a taut route may not clear the way that the winner really
        // takes. So once the winner is held up, it is given more room.
        let is_held_up = |other: usize| agents.headway.get(other).strikes() >= Headway::OUTRANKED;
        let eighths = if agents.winners(row).any(is_held_up) { 9 } else { 8 };
        let sheets = self.context.setup.floors().sheets();
        sweeps.clear();
        for other in agents.winners(row) {
            let touching = (self.radius + agents.radius[other]) / 8 * eighths;
            sweeps.extend(
                agents.legs_seen_by(sheets, [row, other]).map(|line| Sweep { line, touching }),
            );
        }
        let routes = sweeps.len();
        list_taken_spots(self.context.setup, agents, row, sweeps);
        let (clear_of, taken) = sweeps.split_at(routes);

        let touching = self.radius + agents.radius[winner];
        let discs = [agents.position[winner], agents.route_end(winner)]
            .map(|at| Sweep::at(sheets.onto(self.position, at), touching));
        let would_meet_again = agents.order[row].has_goal()
            && agents.order[winner].has_goal()
            && !agents.order[winner].leaves()
            && !agents.is(winner, NavFlags::PARTIAL | NavFlags::YIELDING)
            && !(discs[1].line.a - self.position).within(touching);
        let (body, end) = (&discs[..1], &discs[1..1 + usize::from(would_meet_again)]);
        // Two agents cannot both be let out first.
        let may_go_past =
            agents.winners(row).all(|other| !agents.is_let_out(other) && agents.can_yield(other));

        refuges.work = agents.len() as u32 / 64;
        let mut search = Search { context: self.context, agents, paths: self.paths, firm, refuges };
        let mut find = |barriers: &[Sweep], taken: &[Sweep], goes_past: bool| {
            let query = RefugeQuery { clear_of, taken, barriers, at_least: 0 };
            let is_found = match goes_past {
                true => may_go_past && search.find_passing_place([row, winner], query, corners),
                false => search.find(row, query, corners),
            };
            is_found.then_some(Hindrance::Yielding { to: agents.id[winner], goes_past })
        };
        // From the best kind of refuge to the worst.
        let found = find(&discs[..1 + end.len()], taken, false)
            .or_else(|| find(end, taken, true))
            .or_else(|| find(body, &[], false))
            .or_else(|| find(&[], &[], true));
        let is_hopeless = may_go_past && agents.winners(row).count() == 1;
        self.work += u64::from(refuges.work);
        let hindrance =
            found.ok_or(if is_hopeless { NoRefuge::AtAll } else { NoRefuge::ForNow })?;
        Ok(Route { flags, hindrance })
    }
}

/// What the searches for one refuge share.
struct Search<'a> {
    context: TickContext<'a>,
    agents: &'a Agents,
    paths: &'a mut PathCache,
    firm: &'a FirmBodies,
    refuges: &'a mut RefugeFinder,
}

impl Search<'_> {
    /// Fills `corners` with the way to a refuge for the agent at `row`. Returns whether there is one.
    fn find(&mut self, row: usize, query: RefugeQuery<'_>, corners: &mut Vec<Point>) -> bool {
        let (agents, context) = (self.agents, self.context);
        let mut view = self.paths.view(context.terrains, agents.class(context.terrains, row));
        let mut obstacles = self.firm.seen_by(context, agents, row);
        obstacles.counts_lone_bodies = true;
        view.start_near(agents.position[row], agents.radius[row])
            .is_some_and(|start| self.refuges.find(&mut view, obstacles, start, query, corners))
    }

    /// As [`find`](Self::find), for a refuge behind the winner. The way there has to lead by a refuge
    /// for the winner, or the two could not change places. Ever farther ones are tried until it does.
    fn find_passing_place(
        &mut self,
        [row, winner]: [usize; 2],
        query: RefugeQuery<'_>,
        corners: &mut Vec<Point>,
    ) -> bool {
        let (position, touching) =
            (self.agents.position[row], self.agents.radius[row] + self.agents.radius[winner]);
        let mut at_least = touching;
        while at_least < FARTHEST_PASSING_PLACE * touching
            && self.find(row, RefugeQuery { at_least, ..query }, corners)
        {
            let legs = corners
                .iter()
                .scan(position, |from, &to| Some(Segment::new(core::mem::replace(from, to), to)));
            let shift =
                self.context.setup.floors().sheets().onto(self.agents.position[winner], position)
                    - position;
            let way: Vec<Sweep> =
                legs.map(|line| Sweep { line: line.shifted(shift), touching }).collect();
            let ends =
                [position, corners[corners.len() - 1]].map(|at| Sweep::at(at + shift, touching));
            let theirs = RefugeQuery { clear_of: &way, taken: &[], barriers: &ends, at_least: 0 };
            if self.find(winner, theirs, &mut Vec::new()) {
                return true;
            }
            let length =
                polygon::path_length(position, corners.iter().copied()).min(1 << 29) as Length;
            at_least = length.max(at_least) / 4 * 5 + touching;
        }
        false
    }
}

/// Appends to `spots` the nearest of those on which other bodies stand, or will stand in their refuges.
fn list_taken_spots(setup: &Setup, agents: &Agents, row: usize, spots: &mut Vec<Sweep>) {
    let (first, position, radius) = (spots.len(), agents.position[row], agents.radius[row]);
    let around = Rect::at(position).grown(TAKEN_RANGE * radius);
    let (floors, sheets) = (setup.floors(), setup.floors().sheets());
    let distance = |spot: Point| (spot - position).length_squared();
    let nearness = |spot: &Sweep| (distance(spot.line.a), spot.line.a, spot.touching);
    // No spot beyond this can be among the nearest.
    let mut farthest = i64::MAX;
    // Agents with near ids tend to stand near each other, so this order soon brings `farthest` down.
    for other in (row + 1..agents.len()).chain((0..row).rev()) {
        let (there, course) = (agents.position[other], agents.course[other]);
        let is_yielding = course & (NavFlags::YIELDING | NavFlags::UNPLANNED) == NavFlags::YIELDING;
        let spot = sheets.onto(position, if is_yielding { agents.route_end(other) } else { there });
        if distance(spot) <= farthest
            && around.contains(sheets.onto(position, there))
            && around.contains(floors.beside(position, there))
            && agents.is_solid(setup, other)
            && setup.collide(agents.profile[row], agents.profile[other])
        {
            // Bodies may stand close, so a spot needs less room than a route does.
            spots.push(Sweep::at(spot, (radius + agents.radius[other]) / 8 * 7));
            if spots.len() == first + 2 * MOST_TAKEN {
                let last = spots[first..].select_nth_unstable_by_key(MOST_TAKEN - 1, nearness).1;
                farthest = distance(last.line.a);
                spots.truncate(first + MOST_TAKEN);
            }
        }
    }
    spots[first..].sort_unstable_by_key(nearness);
    spots.truncate(first + MOST_TAKEN);
}
