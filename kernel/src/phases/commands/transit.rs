//! Moves agents along the links: they queue, get on, and land. Landing needs a free place, as a teleport does, so
//! this is a part of the commands phase.

use alloc::collections::BTreeMap;
use alloc::vec::Vec;
use core::cmp::Reverse;

use super::CommandApplier;
use super::placement::{Placer, RINGS, rings_round};
use crate::api::{AgentId, AgentState, Event, LinkId};
use crate::base::geometry::{Point, Segment};
use crate::base::units::{Length, mm};
use crate::map::{Clearance, LinkWay};
use crate::spatial::{Disc, Occupancy};
use crate::state::{
    HINDERED, Headway, Hindrance, NavFlags, RouteCorners, SteeringMemory, Transit, TransitStage,
    end_press,
};

/// An agent lands within this many of its radii of the exit at first, and within one more for each [`RING_MS`] that
/// it has waited.
const FIRST_RINGS: i32 = 3;
const RING_MS: i32 = 300;
/// An agent that has waited this long for a place no longer keeps those at that end from getting on. They may be
/// what stands in its way.
const STRANDED_MS: i32 = 1000;
/// A hindered agent within this many radii of a full link is in its queue.
const QUEUE_RADII: i32 = 40;

/// An agent on the last leg to a link.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Candidate {
    link: LinkId,
    waited: Reverse<u16>,
    distance: Length,
    row: usize,
}

/// For each way along a link, how many are on it who count toward its capacity.
type Loads = BTreeMap<LinkWay, u32>;

impl CommandApplier<'_> {
    pub(super) fn advance_transits(&mut self) {
        if !self.state.agents.transit.is_used() {
            return;
        }
        let (mut loads, mut candidates) = (Loads::new(), Vec::new());
        for row in 0..self.state.agents.len() {
            match self.state.agents.transit.get(row) {
                Some(transit) if transit.is_on_link() => self.ride(row, transit, &mut loads),
                Some(transit) => candidates.extend(self.candidate(row, transit)),
                None => {}
            }
        }
        candidates.sort_unstable();
        for queue in candidates.chunk_by(|one, next| one.link == next.link) {
            self.serve(queue, &mut loads);
        }
        self.state.agents.transit.prune();
    }

    /// Has an agent that is on a link land now, or as soon as it can.
    pub(super) fn end_link(&mut self, row: usize) {
        let transit = self.state.agents.transit.get(row);
        if let Some(transit) =
            transit.filter(|it| it.is_on_link() && it.stage != TransitStage::Landing)
        {
            let landing = Transit { stage: TransitStage::Landing, ticks: 0, ..transit };
            self.state.agents.transit.set(row, Some(landing));
            self.land(row, landing);
        }
    }

    /// Gives an agent on a link one more tick, and counts it in `loads` unless it has landed.
    fn ride(&mut self, row: usize, mut transit: Transit, loads: &mut Loads) {
        // The count of a long wait goes round, since it also sets the ticks at which the agent tries again.
        transit.ticks = transit.ticks.checked_add(1).unwrap_or(1 << 15);
        match transit.stage {
            TransitStage::Riding if transit.ticks >= transit.duration => {
                (transit.stage, transit.ticks) = (TransitStage::Landing, 0)
            }
            TransitStage::Held => transit.ticks = transit.ticks.min(transit.duration),
            _ => {}
        }
        self.state.agents.transit.set(row, Some(transit));
        let is_landing = transit.stage == TransitStage::Landing;
        if !(is_landing && self.land(row, transit)) {
            let is_stranded =
                is_landing && transit.ticks >= self.setup.clock.ticks_in_ms(STRANDED_MS);
            for is_back in
                [false, true].into_iter().filter(|&it| it == transit.way.is_back || !is_stranded)
            {
                *loads.entry(LinkWay { is_back, ..transit.way }).or_default() += 1;
            }
        }
    }

    /// Lands an agent if it is time to try, and there is a place. Returns whether it has.
    fn land(&mut self, row: usize, transit: Transit) -> bool {
        let (period, waited) = (self.setup.clock.ticks_in_ms(RING_MS), transit.ticks);
        let rings = FIRST_RINGS + i32::from(waited / period);
        let (agents, terrain) =
            (&self.state.agents, self.terrains.of(self.state.agents.profile[row]));
        // If an edit has taken its exit away, the agent goes back.
        let centre =
            if terrain.is_walkable(transit.exit) { transit.exit } else { agents.position[row] };
        let disc = Disc { centre, ..Disc::of(agents, row) };
        let place = if rings <= RINGS {
            waited
                .is_multiple_of(period / 3)
                .then(|| self.free_place_in_sight(disc, rings))
                .flatten()
        } else {
            waited.is_multiple_of(3 * period).then(|| self.reserve_position(disc)).flatten()
        };
        if let Some(place) = place {
            self.relocate(row, place);
            self.placer = Placer::default();
        }
        place.is_some()
    }

    /// The nearest place for `disc` that is in sight of its centre, and at most `rings` of its radii away.
    fn free_place_in_sight(&self, disc: Disc, rings: i32) -> Option<Point> {
        let (setup, agents) = (&**self.setup, &self.state.agents);
        let (terrain, sheets) = (self.terrains.of(disc.profile), setup.floors().sheets());
        let taken = Occupancy::new(agents, |other| {
            let reach = (rings + 2) * disc.radius + agents.radius[other];
            sheets.offset(disc.centre, agents.position[other]).within(reach)
                && agents.is_solid(setup, other)
        });
        let spots = [disc.centre].into_iter().chain(rings_round(disc.centre, disc.radius, rings));
        spots.map(|spot| terrain.floors().end_of(disc.centre, spot)).find(|&centre| {
            taken.is_free(setup, Disc { centre, ..disc })
                && terrain.is_walkable(centre)
                && !terrain.has_wall_within(centre, Clearance::of(disc.radius).soft())
                && !terrain.blocks(Segment::new(disc.centre, centre))
        })
    }

    /// The agent at `row`, if its route has only the straight way to its link left.
    fn candidate(&mut self, row: usize, transit: Transit) -> Option<Candidate> {
        let agents = &mut self.state.agents;
        let distance = (agents.waypoint[row] - agents.position[row]).length();
        if agents.route_of(row).is_empty()
            && !agents.is(row, NavFlags::UNPLANNED | NavFlags::YIELDING)
        {
            return Some(Candidate {
                link: transit.way.link,
                waited: Reverse(transit.ticks),
                distance,
                row,
            });
        }
        agents.transit.set(row, Some(Transit { stage: TransitStage::Heading, ..transit }));
        None
    }

    /// Lets as many of one link's `queue` get on as it has room for, and has the others stand or move up.
    fn serve(&mut self, queue: &[Candidate], loads: &mut Loads) {
        let link = self.state.globals.map(&self.setup.scenario).link(queue[0].link);
        let capacity = link.and_then(|link| link.capacity).unwrap_or(u32::MAX);
        let is_full = |loads: &Loads, way| loads.get(&way).is_some_and(|&load| load >= capacity);
        let mut has_moved = false;
        for &Candidate { row, distance, .. } in queue {
            let agents = &self.state.agents;
            let Some(transit) = agents.transit.get(row).filter(|it| !is_full(loads, it.way)) else {
                continue;
            };
            // One that has queued or is held up gets on from the edge of the place that is kept free for landing.
            let is_in_crowd = transit.ticks != 0 || agents.frustration[row] > HINDERED / 2;
            let reach = if is_in_crowd {
                self.standoff(row) + agents.radius[row]
            } else {
                self.stride(row)
            };
            if distance <= reach && self.board(row, transit.way) {
                has_moved = true;
                for is_back in [false, true] {
                    *loads.entry(LinkWay { is_back, ..transit.way }).or_default() += 1;
                }
            }
        }
        for &Candidate { row, distance, .. } in queue {
            let (standoff, agents) = (self.standoff(row), &mut self.state.agents);
            let Some(transit) = agents.transit.get(row).filter(|it| !it.is_on_link()) else {
                continue;
            };
            let is_behind_others = !has_moved
                && distance <= QUEUE_RADII * agents.radius[row]
                && (transit.stage == TransitStage::Queued
                    || agents.frustration[row] > HINDERED / 2);
            let stands = is_full(loads, transit.way) && (distance <= standoff || is_behind_others);
            let stage = if stands { TransitStage::Queued } else { TransitStage::Heading };
            let ticks = transit.ticks.saturating_add(stands.into());
            agents.transit.set(row, Some(Transit { stage, ticks, ..transit }));
            if stands {
                agents.headway.set(row, Headway::default());
            }
        }
    }

    /// How near to a link an agent comes before it gets on, if nothing holds it up.
    fn stride(&self, row: usize) -> Length {
        mm(250).max(self.setup.clock.per_tick(self.state.agents.speed[row]))
    }

    /// How far from a full link an agent stops, which leaves room for those who land there.
    fn standoff(&self, row: usize) -> Length {
        2 * self.state.agents.radius[row] + self.stride(row)
    }

    /// Puts an agent on its link, unless it cannot get on now. Returns whether it has.
    fn board(&mut self, row: usize, way: LinkWay) -> bool {
        let (agents, reach) =
            (&self.state.agents, self.standoff(row) + 2 * self.state.agents.radius[row]);
        let mut view = self.paths.view(self.terrains, agents.class(self.terrains, row));
        let (position, ends) = (agents.position[row], view.mesh().link(way).copied());
        let link = self.state.globals.map(&self.setup.scenario).link(way.link);
        let Some((link, ends)) = link.zip(ends) else { return false };
        let is_busy =
            agents.is_down(row) || agents.grace[row] != 0 || agents.shove.get(row) != Point::ZERO;
        if is_busy || agents.is_firm(row) || !view.terrain.sees(position, ends.entry.point, reach) {
            return false;
        }
        let stage = if link.holds { TransitStage::Held } else { TransitStage::Riding };
        let duration = self.setup.clock.ticks_in_seconds(link.time) as u16;
        let agents = &mut self.state.agents;
        agents
            .transit
            .set(row, Some(Transit { way, stage, ticks: 0, duration, exit: ends.exit.point }));
        (agents.velocity[row], agents.waypoint[row]) = (Point::ZERO, position);
        (agents.frustration[row], agents.stall[row], agents.state[row]) =
            (0, 0, AgentState::OnLink);
        agents.route.set(row, RouteCorners::default());
        agents.headway.set(row, Headway::default());
        agents.hindrance.set(row, Hindrance::None);
        agents.gait.set(row, SteeringMemory::default());
        agents.unmark(row, NavFlags::WANTS_ROUTE | NavFlags::SETTLED | NavFlags::SKIRTING);
        end_press(agents, row);
        self.events.push(Event::EnteredLink(AgentId(agents.id[row]), way.link));
        true
    }
}
