//! Choosing the next portal by what an agent knows (section 4.1.8 of Pelechano, Allbeck and
//! Badler).
//!
//! Paths are measured from the middle of one portal to the middle of the next, and each choice
//! starts from the middle of the portal just passed. So while an agent learns nothing new, each
//! choice brings it nearer to its goal, and it cannot go in circles.

use alloc::collections::BinaryHeap;
use alloc::vec::Vec;
use core::cmp::Reverse;

use crate::api::AgentId;
use crate::base::geometry::Point;
use crate::base::randomness::{Purpose, id_byte};
use crate::base::units::{METRE, UNIT, mm};
use crate::map::{Clearance, Passage, Rooms, Terrain};
use crate::state::{Knowledge, PathGoal, PortalChoice, Setup, State};

/// The extra cost, as a length, of a portal that the agent has lost patience with. It is so high
/// that the agent goes back there only if it must.
const SHUNNED: i64 = 500 * METRE as i64;

/// Dijkstra's search over passages, which are portals with a direction. The buffers are reused
/// between searches, and carry no results from one to the next.
#[derive(Debug, Default)]
pub(super) struct Wayfinder {
    /// For each passage, the lowest cost found so far of reaching it, as a raw length.
    costs: Vec<i64>,
    /// The open list: a cost, the passage reached at that cost, and the first passage on the way.
    open: BinaryHeap<Reverse<(i64, Passage, Passage)>>,
    /// For each passage, how many agents head for it. Empty until an impatient agent needs it in this tick.
    loads: Vec<u32>,
    /// The work of the last choice, to be charged to the search budget.
    pub work: u32,
}

/// The agent that is choosing a portal, and the knowledge that it can use.
struct Traveler<'a> {
    setup: &'a Setup,
    terrain: &'a Terrain,
    rooms: &'a Rooms,
    state: &'a State,
    row: usize,
    /// The agent's own knowledge, and that of the leader it follows through the building, if any.
    knowledge: [Option<&'a Knowledge>; 2],
    /// The agent's portal choice before this decision.
    way: PortalChoice,
}

impl Wayfinder {
    pub fn begin_tick(&mut self) {
        self.loads.clear();
    }

    /// Sets the agent's [`PortalChoice`] to `Toward`, `Exploring` or `Direct`, unless it is one of
    /// those already.
    pub fn decide(&mut self, setup: &Setup, terrain: &Terrain, state: &mut State, row: usize) {
        let rooms = terrain.rooms();
        let (agents, way) = (&state.agents, state.agents.way.get(row));
        self.work = 0;
        let start = match way {
            PortalChoice::Toward(_) | PortalChoice::Exploring(_) | PortalChoice::Direct => return,
            PortalChoice::Past(passage) => {
                Some((rooms.beyond(passage), rooms.middle(passage.reversed())))
            }
            PortalChoice::Undecided | PortalChoice::Doubting(..) => {
                rooms.at(agents.position[row]).map(|room| (room, agents.position[row]))
            }
        };
        if matches!(way, PortalChoice::Doubting(..)) && self.loads.is_empty() {
            self.loads.resize(2 * rooms.portals.len(), 0);
            for passage in agents.way.values().iter().filter_map(|way| way.ahead()) {
                self.loads[passage.0 as usize] += 1;
            }
        }
        let guide = agents.guide.get(row).checked_sub(1).and_then(|id| agents.find(AgentId(id)));
        let knowledge = [Some(row), guide].map(|row| agents.mind.values().get(row?));
        let traveler = Traveler { setup, terrain, rooms, state, row, knowledge, way };
        let chosen = start.map_or(PortalChoice::Direct, |start| {
            traveler.choose_in_panic(start.0, self.search(&traveler, start))
        });

        // An agent that gives up on a queue shuns that portal from now on, so it does not
        // oscillate.
        if let PortalChoice::Doubting(doubted, _) = way
            && chosen.ahead().map(Passage::portal) != Some(doubted.portal())
        {
            state.agents.mind.edit(row).shunned.push(doubted.portal());
            chosen.ahead().into_iter().for_each(|other| self.loads[other.0 as usize] += 1);
        }
        state.agents.way.set(row, chosen);
    }

    /// Searches from `start`, a room and a point in it. Chooses the first passage of the cheapest
    /// known path to the goal, or failing that, of the cheapest path to an unknown room.
    fn search(&mut self, traveler: &Traveler<'_>, start: (u32, Point)) -> PortalChoice {
        let rooms = traveler.rooms;
        self.costs.clear();
        self.costs.resize(2 * rooms.portals.len(), i64::MAX);
        self.open.clear();
        self.work = 4 + rooms.portals.len() as u32 / 64;
        let goal_room = match traveler.state.agents.path_goal(traveler.row) {
            PathGoal::Point(goal) if rooms.at(goal).is_none() => return PortalChoice::Direct,
            PathGoal::Point(goal) => rooms.at(goal),
            PathGoal::Zones(_) | PathGoal::Obstacle(_) => None,
        };

        // The cost and the choice for the best path to the goal, and for the best path to a room
        // that the agent does not know.
        let (mut best, mut frontier) =
            ((i64::MAX, PortalChoice::Direct), (i64::MAX, PortalChoice::Direct));
        let (mut cost, (mut room, mut point), mut via) = (0, start, None::<(Passage, Passage)>);
        while cost < best.0 {
            let first = via.map(|(_, first)| first);
            if let Some(rest) = traveler
                .distance_to_goal(goal_room, room, point)
                .filter(|&rest| cost + rest < best.0)
            {
                best = (cost + rest, first.map_or(PortalChoice::Direct, PortalChoice::Toward));
            }
            if let Some((last, first)) = via.filter(|_| !traveler.knows(room)) {
                let cost = cost + traveler.reluctance(last);
                frontier = if cost < frontier.0 {
                    (cost, PortalChoice::Exploring(first))
                } else {
                    frontier
                };
            } else {
                for &next in rooms.exits(room) {
                    if self.costs[next.0 as usize] <= cost || !traveler.may_take(next) {
                        continue;
                    }
                    // An agent sees who else heads for the doors of its own room.
                    let load = self.loads.get(next.0 as usize).filter(|_| via.is_none());
                    let cost = cost
                        + i64::from((rooms.middle(next) - point).length())
                        + traveler.toll(next, load.copied().unwrap_or(0));
                    if cost < self.costs[next.0 as usize] {
                        self.costs[next.0 as usize] = cost;
                        self.open.push(Reverse((cost, next, first.unwrap_or(next))));
                    }
                }
                self.work += 1 + rooms.exits(room).len() as u32 / 4;
            }
            let is_current = |&Reverse((cost, next, _)): &Reverse<(i64, Passage, Passage)>| {
                cost == self.costs[next.0 as usize]
            };
            let Some(Reverse((least, next, first))) =
                core::iter::from_fn(|| self.open.pop()).find(is_current)
            else {
                break;
            };
            (cost, room, point, via) =
                (least, rooms.beyond(next), rooms.middle(next.reversed()), Some((next, first)));
        }
        if best.0 != i64::MAX { best.1 } else { frontier.1 }
    }
}

impl Traveler<'_> {
    fn knows(&self, room: u32) -> bool {
        self.knowledge.iter().flatten().any(|mind| mind.knows(room))
    }

    /// Whether the agent fits through a passage, and does not believe that its door is shut to it.
    fn may_take(&self, passage: Passage) -> bool {
        let portal = self.rooms.portal(passage);
        let turns = |door| self.knowledge.iter().flatten().map(|mind| mind.turns(door)).max();
        portal.width >= 2 * Clearance::of(self.state.agents.radius[self.row]).mesh()
            && portal
                .door
                .filter(|&door| self.terrain.heeds_door(door))
                .and_then(turns)
                .is_none_or(|turns| turns.is_multiple_of(2))
    }

    /// The cost of a passage on top of the distance to it, as a raw length. Always above zero.
    /// An agent that weighs a queue expects one at another door too, of the `load` that heads there.
    fn toll(&self, passage: Passage, load: u32) -> i64 {
        match self.way {
            _ if self.knowledge[0].is_some_and(|mind| mind.shunned.contains(&passage.portal())) => {
                SHUNNED
            }
            PortalChoice::Doubting(doubted, detour) if doubted.portal() == passage.portal() => {
                1 + (i64::from(detour) << 14)
            }
            PortalChoice::Doubting(..) => {
                let agents = &self.state.agents;
                let (temper, radius) =
                    (self.setup.temper(agents.profile[self.row]), agents.radius[self.row]);
                i64::from(mm(100))
                    + self.rooms.portal(passage).detour_worth(load, radius, temper.impatience)
            }
            _ => mm(100).into(),
        }
    }

    /// The extra cost of exploring beyond a passage, as a raw length. A portal narrower than 2.5 m
    /// costs more, since wide ones look as if they lead somewhere. Up to 10 m is random, and fixed
    /// for each agent and portal, so that a crowd spreads out.
    fn reluctance(&self, passage: Passage) -> i64 {
        let narrowness = (mm(2500) - self.rooms.portal(passage).width).max(0);
        let mut random = self.setup.random.draws(
            passage.portal(),
            self.state.agents.id[self.row],
            Purpose::Portal,
        );
        8 * i64::from(narrowness) + random.below(10 * METRE as u64) as i64
    }

    /// The distance from `from` to the agent's goal, if the goal is in `room`.
    fn distance_to_goal(&self, goal_room: Option<u32>, room: u32, from: Point) -> Option<i64> {
        let distance = match self.state.agents.path_goal(self.row) {
            PathGoal::Point(goal) => (goal_room == Some(room)).then(|| (goal - from).length()),
            PathGoal::Obstacle(_) => None,
            PathGoal::Zones(set) => {
                let zones = self.state.globals.zone_sets[set as usize].iter();
                zones.filter_map(|&zone| self.rooms.distance_to(zone, room, from)).min()
            }
        };
        distance.map(i64::from)
    }

    /// May replace `chosen` with a random exit of `room` if the agent is panicking. The chance
    /// grows with the level of panic, to one in four.
    fn choose_in_panic(&self, room: u32, chosen: PortalChoice) -> PortalChoice {
        let (agents, panic) = (&self.state.agents, self.state.agents.panic.get(self.row));
        if !panic.grips
            || chosen == PortalChoice::Direct
            || matches!(self.way, PortalChoice::Doubting(..))
        {
            return chosen;
        }
        let mut random =
            self.setup.random.draws(self.state.tick, agents.id[self.row], Purpose::Bewilderment);
        let mut exits = self.rooms.exits(room).iter().filter(|&&exit| self.may_take(exit));
        let any = exits.nth(random.below(exits.clone().count() as u64) as usize);
        let is_lost = random.below(4 * UNIT as u64) < panic.level().0 as u64;
        any.filter(|_| is_lost).map_or(chosen, |&exit| PortalChoice::Exploring(exit))
    }
}

/// The point to head for at a passage: just beyond it, or just before it if its door is shut. Along
/// the portal's width, the point is halfway between the spot nearest to the agent and a spot fixed
/// by the agent's id, so that a crowd uses the whole width.
pub(super) fn portal_target(
    terrain: &Terrain,
    state: &State,
    row: usize,
    passage: Passage,
) -> Point {
    let rooms = terrain.rooms();
    let (agents, line, portal) = (&state.agents, rooms.line(passage), rooms.portal(passage));
    let (across, margin) = ((line.b - line.a).direction(), agents.radius[row] + mm(50));
    let inset = margin.min(portal.width / 2);
    let nearest = across
        .along(terrain.floors().sheets().offset(line.a, agents.position[row]))
        .clamp(inset, portal.width - inset);
    let own = inset + ((portal.width - 2 * inset) >> 8) * id_byte(agents.id[row]);
    let is_shut = portal.door.is_some_and(|door| terrain.is_shut(door));
    let aside = across.left().times(margin);
    line.a
        + across.times(nearest.midpoint(own))
        + if is_shut { aside } else { rooms.shift(passage) - aside }
}
