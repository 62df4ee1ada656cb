//! Gives routes to the agents that want one, within a budget of work for the tick.
//!
//! The budget is charged from the state alone. A world that was just restored, and has none of
//! the searches cached, serves the same agents in the same tick.

use alloc::collections::BTreeMap;
use alloc::vec::Vec;

use serde::{Deserialize, Serialize};

use super::destination::Destination;
use super::field::Fields;
use super::lane::Lane;
use super::meshes::Meshes;
use super::roadmap::Roadmaps;
use super::route::pull_taut;
use super::search::Search;
use super::wayfinding::{Wayfinder, attractor};
use crate::behavior::{Census, spread};
use crate::geometry::{METRE, Point, Rect, Segment};
use crate::setup::{Setup, share_of};
use crate::state::{Agents, Aim, COARSE, Corners, Course, Order, State, Way, anchor_at};
use crate::terrain::{Clearance, Rooms, TOLERANCE, Terrain};
use crate::{AgentId, Event, Navigation};

/// From this many agents with one aim, they share a search.
const SHARING: u32 = 4;
/// From this many, they keep to lanes.
const STREAM: u32 = 16;
/// From this many, each takes its route [`WINDOW`] corners at a time.
const ARMY: u32 = 64;
const WINDOW: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
struct Key {
    aim: Aim,
    clearance: Clearance,
    island: u32,
}

/// How much of a shared search has been charged to a budget.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Purchase {
    key: Key,
    work: u32,
}

/// The meshes and the searches on them. All of it can be rebuilt from the state.
#[derive(Debug, Default)]
pub(crate) struct Planner {
    pub meshes: Meshes,
    pub fields: Fields,
    pub roadmaps: Roadmaps,
    shared: BTreeMap<Key, Search>,
    lone: Search,
    wayfinder: Wayfinder,
    census: Census,
    requests: Vec<usize>,
    portals: Vec<Segment>,
    corners: Vec<Point>,
}

/// A route in [`Planner::corners`].
struct Found {
    flags: Course,
    work: u32,
}

impl Planner {
    /// A planner that shares this one's meshes, fields and roadmaps, and nothing else.
    pub fn fork(&self) -> Self {
        Self {
            meshes: self.meshes.clone(),
            fields: self.fields.clone(),
            roadmaps: self.roadmaps.clone(),
            ..Self::default()
        }
    }

    /// Forgets what a change of the terrain within `changed` makes wrong.
    pub fn invalidate(&mut self, changed: Rect) {
        self.meshes.invalidate(changed);
        self.fields.invalidate(changed);
        self.roadmaps = Roadmaps::default();
        self.forget_searches();
    }

    pub fn forget_searches(&mut self) {
        self.shared.clear();
        self.fields.forget();
        self.roadmaps.forget_trees();
    }

    /// Serves those with no usable route first, and in turn, until `budget` is spent.
    pub fn plan(
        &mut self,
        setup: &Setup,
        state: &mut State,
        terrain: &Terrain,
        budget: u64,
        events: &mut Vec<Event>,
    ) {
        self.fields.align(state, terrain);
        let agents = &state.agents;
        if !agents
            .course
            .iter()
            .fold(Course::empty(), |all, &one| all | one)
            .intersects(Course::WANTS_ROUTE)
        {
            return;
        }
        let first = agents.id.partition_point(|&id| id < *state.globals.planning_cursor);
        let wanting = (first..agents.len())
            .chain(0..first)
            .filter(|&row| agents.is(row, Course::WANTS_ROUTE));
        let is_urgent = |row: &usize| agents.is(*row, Course::UNPLANNED | Course::LOST);
        self.requests.clear();
        self.requests
            .extend(wanting.clone().filter(is_urgent).chain(wanting.filter(|row| !is_urgent(row))));
        self.census.clear();

        let mut spent = 0;
        for request in 0..self.requests.len() {
            let row = self.requests[request];
            if spent >= budget {
                *state.globals.planning_cursor = state.agents.id[row];
                break;
            }
            let found = (self.route_to_portal(setup, state, terrain, row))
                .or_else(|wasted| {
                    spent += u64::from(wasted);
                    self.route_by_choice(setup, state, terrain, row)
                })
                .unwrap_or_else(|wasted| {
                    spent += u64::from(wasted);
                    self.route(state, terrain, row)
                });
            spent += u64::from(found.work);
            let agents = &mut state.agents;
            if found.flags.contains(Course::CUT_OFF)
                && !agents.is(row, Course::CUT_OFF)
                && agents.order[row].has_goal()
                && !agents.is_diverted(row)
            {
                events.push(Event::Unreachable(AgentId(agents.id[row])));
            }
            self.assign(agents, row, found.flags);
        }
    }

    fn assign(&self, agents: &mut Agents, row: usize, flags: Course) {
        let outdated = Course::WANTS_ROUTE | Course::PARTIAL | Course::IN_FIELD | Course::CUT_OFF;
        let mut course = (agents.course[row] - outdated) | flags;
        let (waypoint, rest) =
            self.corners.split_first().map_or((agents.position[row], &[][..]), |(&a, b)| (a, b));
        // One who waits as near as it can get need not stir if that is still the nearest.
        let end = agents.route_end(row);
        let is_same_end = self.corners.last().is_none_or(|&last| (last - end).within(TOLERANCE));
        if !(flags.contains(Course::CUT_OFF) && agents.is(row, Course::CUT_OFF) && is_same_end) {
            course -= Course::SETTLED;
        }
        agents.course.set(row, course);
        agents.waypoint.set(row, waypoint);
        agents.route.set(row, Corners::new(rest.iter().rev().copied().collect()));
    }

    /// The route to the next portal, for an agent that goes room by room and has one to go to.
    /// Otherwise the work that it took to find that out.
    fn route_to_portal(
        &mut self,
        setup: &Setup,
        state: &mut State,
        terrain: &Terrain,
        row: usize,
    ) -> Result<Found, u32> {
        let agents = &state.agents;
        let goes_by_rooms = |_: &&Rooms| {
            setup.temper(agents.profile[row]).finds_way()
                && matches!(agents.order[row], Order::Point { .. } | Order::Zones { .. })
                && !agents.is(row, Course::REACHED)
        };
        let rooms = setup.rooms.as_ref().filter(goes_by_rooms).ok_or(0u32)?;
        self.wayfinder.decide(setup, rooms, state, row);
        let (agents, mut work) = (&state.agents, self.wayfinder.work + 2);
        let end = attractor(rooms, state, row, agents.way.get(row).ahead().ok_or(work)?);
        if is_straight(
            terrain,
            Segment::new(agents.position[row], end),
            Clearance::of(agents.radius[row]),
        ) {
            self.corners.clear();
            self.corners.push(end);
        } else {
            let found = self.search(state, terrain, row, Aim::Point(end));
            work += found.work;
            if found.flags.contains(Course::CUT_OFF) {
                state.agents.way.set(row, Way::Direct);
                return Err(work);
            }
        }
        Ok(Found { flags: Course::PARTIAL, work })
    }

    /// The route by the agent's own kind of navigation, if that is not the mesh and the way bends.
    /// Otherwise the work that it took to find that out.
    fn route_by_choice(
        &mut self,
        setup: &Setup,
        state: &mut State,
        terrain: &Terrain,
        row: usize,
    ) -> Result<Found, u32> {
        let (agents, position) = (&state.agents, state.agents.position[row]);
        let navigation = setup.traits(agents.profile[row]).navigation;
        let applies = navigation != Navigation::Mesh
            && !agents.is(row, Course::REACHED | Course::DEMOTED | Course::OFF_FIELD)
            && match agents.order[row] {
                Order::Point { .. } => !is_straight(
                    terrain,
                    Segment::new(position, agents.goal[row]),
                    Clearance::of(agents.radius[row]),
                ),
                order => matches!(order, Order::Zones { .. }),
            };
        if !applies {
            return Err(0);
        }
        if navigation == Navigation::Roadmap {
            let work = self.roadmaps.route(
                (setup, terrain, &mut self.meshes),
                state,
                row,
                &mut self.corners,
            )?;
            return Ok(Found { flags: Course::empty(), work });
        }
        let work = 2 + self.fields.provide(state, terrain, row);
        let bearing = self
            .fields
            .of(&state.agents, row)
            .and_then(|field| field.at(terrain, position, (0, 0)));
        self.corners.clear();
        self.corners.push(bearing.filter(|bearing| !bearing.is_last).ok_or(work)?.corner);
        Ok(Found { flags: Course::PARTIAL | Course::IN_FIELD, work })
    }

    fn route(&mut self, state: &mut State, terrain: &Terrain, row: usize) -> Found {
        let agents = &state.agents;
        let (position, clearance) = (agents.position[row], Clearance::of(agents.radius[row]));
        let (own, shared) = (agents.aim(row), route_aim(agents, row));
        let apart = if own == shared { Course::empty() } else { Course::APART };
        self.corners.clear();
        match own {
            Aim::Point(goal) if is_straight(terrain, Segment::new(position, goal), clearance) => {
                self.corners.push(goal);
                return Found { flags: apart, work: 2 };
            }
            Aim::Zones(set)
                if terrain.zones().hold(&state.globals.zone_sets[set as usize], position) =>
            {
                return Found { flags: apart, work: 1 };
            }
            _ => {}
        }
        let mut work = 0;
        if own != shared {
            let found = self.search(state, terrain, row, shared);
            if self.corners.len() > 1 && !found.flags.contains(Course::CUT_OFF) {
                return Found { flags: Course::PARTIAL, ..found };
            }
            work = found.work;
        }
        let mut found = self.search(state, terrain, row, own);
        if let (Order::Follow { touching, .. }, Some(&end)) =
            (state.agents.order[row], self.corners.last())
            && (end - state.agents.goal[row])
                .within((i32::from(touching) << COARSE) + TOLERANCE / 2)
        {
            found.flags -= Course::CUT_OFF;
        }
        Found { flags: found.flags | apart, work: found.work + work }
    }

    fn search(&mut self, state: &mut State, terrain: &Terrain, row: usize, aim: Aim) -> Found {
        const STUCK: Found = Found { flags: Course::CUT_OFF, work: 16 };
        let (agents, globals) = (&state.agents, &mut state.globals);
        let (position, radius) = (agents.position[row], agents.radius[row]);
        let clearance = Clearance::of(radius);
        let mesh = self.meshes.get(terrain, clearance);
        self.corners.clear();
        let Some(start) = mesh.nearest_in_sight(terrain, position, 4 * radius + METRE) else {
            return STUCK;
        };
        if self.census.is_empty() {
            self.census.take(
                agents,
                self.requests.iter().map(|&row| route_aim(agents, row)),
                route_aim,
            );
        }
        let (members, area) = (self.census.of(aim).members, self.census.of(aim).area);
        let key = Key { aim, clearance, island: mesh.cell(start.cell).island };
        let destination = Destination { aim, zone_sets: &globals.zone_sets, terrain };
        let search = if members >= SHARING {
            self.shared.entry(key).or_insert_with(|| {
                let mut search = Search::default();
                search.start(&mesh, destination, key.island, None);
                search
            })
        } else {
            self.lone.start(&mesh, destination, key.island, Some(start.point));
            &mut self.lone
        };
        let mut flags = if search.cut_off { Course::CUT_OFF } else { Course::empty() };
        let window = if members >= ARMY && !search.cut_off { WINDOW } else { usize::MAX };
        let Some(corridor) = search.corridor(&mesh, start, &mut self.portals) else { return STUCK };
        let (whole, mut tested) = pull_taut(
            &corridor,
            start.point,
            (terrain, clearance.sight()),
            window,
            &mut self.corners,
        );
        flags.set(Course::PARTIAL, !whole);
        if members >= STREAM {
            let lane =
                Lane { width: spread(area, 5).min(32 * radius), share: share_of(agents.id[row]) };
            tested += lane.widen(destination, clearance, start.point, &mut self.corners, whole);
        }
        if !(start.point - position).within(radius / 4) {
            self.corners.insert(0, start.point);
        }
        let (mut searched, traced) =
            (corridor.work, 16 + corridor.portals.len() as u32 / 8 + 4 * tested);
        if members >= SHARING {
            searched =
                pay(&mut globals.searches, Purchase { key, work: searched }, mesh.portals.len());
            if self.shared.len() > globals.searches.len() {
                self.shared
                    .retain(|key, _| globals.searches.iter().any(|purchase| purchase.key == *key));
            }
        }
        Found { flags, work: searched + traced }
    }
}

/// Records a purchase, and returns the part of its work that had not been paid for. The searches
/// unused for longest are let go, so that those kept hold a few million labels at most.
fn pay(paid: &mut Vec<Purchase>, purchase: Purchase, portals: usize) -> u32 {
    let earlier = paid.iter().rposition(|earlier| earlier.key == purchase.key);
    let before = earlier.map_or(0, |index| paid.remove(index).work);
    paid.push(Purchase { work: purchase.work.max(before), ..purchase });
    paid.drain(..paid.len().saturating_sub((2_000_000 / portals.max(1)).clamp(4, 64)));
    purchase.work.saturating_sub(before)
}

/// Where the agent's route leads. A formation makes for its anchor together.
fn route_aim(agents: &Agents, row: usize) -> Aim {
    match agents.order[row] {
        Order::Formation { anchor, .. } if !agents.is(row, Course::APART) => {
            Aim::Point(anchor_at(anchor))
        }
        _ => agents.aim(row),
    }
}

/// Whether the straight way is open, and no other can be cheaper.
fn is_straight(terrain: &Terrain, path: Segment, clearance: Clearance) -> bool {
    let zones = terrain.zones();
    let least = || {
        (i64::from((path.b - path.a).length() + 64) * i64::from(zones.least_cost.to_bits())) >> 16
    };
    terrain.admits(path, clearance.sight())
        && (zones.costly.is_empty() || zones.travel_cost(path) <= least())
}

/// The whole path for a body of `radius`, and whether it gets there. Nothing is cached or charged.
pub(crate) fn find_path(
    meshes: &Meshes,
    destination: Destination<'_>,
    from: Point,
    radius: i32,
) -> Option<(Vec<Point>, bool)> {
    let (terrain, clearance) = (destination.terrain, Clearance::of(radius));
    if let Aim::Point(goal) = destination.aim
        && terrain.is_walkable(from)
        && is_straight(terrain, Segment::new(from, goal), clearance)
    {
        return Some((alloc::vec![from, goal], true));
    }
    let mesh = meshes.peek(terrain, clearance);
    let start = mesh.nearest_in_sight(terrain, from, 4 * radius + METRE)?;
    let (mut search, mut portals, mut corners) = (Search::default(), Vec::new(), Vec::new());
    search.start(&mesh, destination, mesh.cell(start.cell).island, Some(start.point));
    let arrives = !search.cut_off;
    let corridor = search.corridor(&mesh, start, &mut portals)?;
    pull_taut(&corridor, start.point, (terrain, clearance.sight()), usize::MAX, &mut corners);
    corners.splice(..0, [from, start.point]);
    corners.dedup();
    Some((corners, arrives))
}
