//! What agents that go room by room see, hear and lose patience with. Anything that may change an
//! agent's choice of portal marks its route for planning.

use alloc::vec::Vec;

use super::ReactionInput;
use crate::api::AgentId;
use crate::base::clock::is_due;
use crate::base::geometry::Point;
use crate::base::units::{Length, METRE, mm};
use crate::map::{Passage, Rooms};
use crate::state::{
    Agents, HINDERED, Knowledge, NavFlags, PortalChoice, Setup, State, TickContext,
};

/// The least time between two looks around, in milliseconds. On every fourth look an agent also
/// weighs the queue at its portal.
const LOOK_PERIOD_MS: i32 = 400;
/// How far from a portal its queue is counted.
const QUEUE: Length = 8 * METRE;
/// After losing patience with this many portals, an agent accepts any queue.
const MAX_SHUNNED: usize = 4;

/// Scratch buffers for updating knowledge, reused between ticks.
#[derive(Debug, Default)]
pub(super) struct KnowledgeUpdate {
    /// The x coordinate and the row of each leader that is on its way to a goal, sorted by x.
    leaders: Vec<(i32, usize)>,
    /// The current agent's knowledge, merged with what its neighbours tell it.
    heard: Knowledge,
}

/// One agent's look around.
struct Perceiver<'a> {
    input: &'a ReactionInput<'a>,
    rooms: &'a Rooms,
    state: &'a mut State,
    row: usize,
    position: Point,
    /// Whether the agent has learnt something, or found a guide, in this tick.
    has_news: bool,
}

impl KnowledgeUpdate {
    pub fn look_around(&mut self, input: &ReactionInput<'_>, state: &mut State) {
        let (setup, agents) = (input.setup, &state.agents);
        if !(setup.needs_rooms && agents.mind.is_used()) {
            return;
        }
        let rooms = input.terrain.rooms();
        let leaders = (0..agents.len()).filter(|&row| leads(setup, agents, row));
        self.leaders.clear();
        self.leaders.extend(leaders.map(|row| (agents.position[row].x, row)));
        self.leaders.sort_unstable();

        let period = setup.clock.period_of_ms(LOOK_PERIOD_MS);
        for row in 0..state.agents.len() {
            let (agents, tick) = (&state.agents, state.tick);
            let (id, position) = (agents.id[row], agents.position[row]);
            if agents.is(row, NavFlags::SETTLED) || !setup.temper(agents.profile[row]).finds_way() {
                continue;
            }
            let mut perceiver = Perceiver { input, rooms, state, row, position, has_news: false };
            if is_due(tick, id, period) {
                perceiver.look();
                perceiver.listen(&mut self.heard);
                perceiver.seek_guide(&self.leaders);
            }
            perceiver.reconsider(is_due(tick, id, 4 * period));
        }
    }
}

/// Whether an agent is a leader on its way to a goal, and so can guide others.
fn leads(setup: &Setup, agents: &Agents, row: usize) -> bool {
    setup.temper(agents.profile[row]).leader
        && agents.order[row].has_goal()
        && !agents.is(row, NavFlags::REACHED | NavFlags::CUT_OFF)
        && !agents.is_firm(row)
        && !agents.is_down(row)
}

impl Perceiver<'_> {
    fn mind(&self) -> &Knowledge {
        &self.state.agents.mind.values()[self.row]
    }

    fn learn(&mut self, room: u32) {
        if !self.mind().knows(room) {
            self.state.agents.mind.edit(self.row).learn(room);
            self.has_news = true;
        }
    }

    /// Whether a door has been opened or shut since the agent last learnt of it.
    fn is_mistaken(&self, door: u32) -> bool {
        self.mind().turns(door) != self.state.globals.fixtures.turns[door as usize]
    }

    /// Brings the agent's knowledge of a door up to date.
    fn notice(&mut self, door: u32) {
        if self.is_mistaken(door) {
            let turns = self.state.globals.fixtures.turns[door as usize];
            self.state.agents.mind.edit(self.row).note(door, turns);
            self.has_news = true;
        }
    }

    fn sees(&self, point: Point) -> bool {
        self.input.terrain.sees(
            self.position,
            point,
            self.input.setup.scenario.perception.sight.to_bits(),
        )
    }

    /// Learns the room that the agent is in, and the state of that room's doors that it can see. An
    /// agent that is no leader and has no `knowledge` limit learns of every door, wherever it is.
    fn look(&mut self) {
        let temper = self.input.setup.temper(self.state.agents.profile[self.row]);
        if temper.knowledge.is_none() && !temper.leader {
            return (0..self.state.globals.fixtures.turns.len() as u32)
                .for_each(|door| self.notice(door));
        }
        let Some(room) = self.rooms.at(self.position) else { return };
        self.learn(room);
        for &exit in self.rooms.exits(room) {
            if let Some(door) = self.rooms.portal(exit).door
                && self.is_mistaken(door)
                && self.sees(self.rooms.approach_point(exit))
            {
                self.notice(door);
            }
        }
    }

    /// If the agent communicates, merges in the knowledge of the communicating agents that are
    /// within earshot and in sight. `heard` is a scratch buffer.
    fn listen(&mut self, heard: &mut Knowledge) {
        let TickContext { setup, terrain, .. } = self.input.context;
        let (full_grid, agents) = (self.input.full_grid, &self.state.agents);
        let communicates = |row: usize| setup.temper(agents.profile[row]).communicates;
        if !communicates(self.row) {
            return;
        }
        heard.rooms.clear();
        heard.doors.clear();
        heard.merge(self.mind());
        for other in full_grid.rows_near(self.position, setup.scenario.perception.earshot.to_bits())
        {
            let theirs = &agents.mind.values()[other];
            if theirs.has_news_for(heard)
                && communicates(other)
                && terrain.sees(self.position, agents.position[other], i32::MAX)
            {
                heard.merge(theirs);
            }
        }
        if heard.has_news_for(self.mind()) {
            self.state.agents.mind.edit(self.row).merge(heard);
            self.has_news = true;
        }
    }

    /// An exploring agent takes as its guide the nearest leader in sight that has the same goal. It
    /// keeps that guide up to 1.5 times the range of sight.
    fn seek_guide(&mut self, leaders: &[(i32, usize)]) {
        let (setup, agents, row) = (self.input.setup, &self.state.agents, self.row);
        let sight = setup.scenario.perception.sight.to_bits();
        let is_fit =
            |other: usize| agents.path_goal(other) == agents.path_goal(row) && other != row;
        let is_kept = |&other: &usize| {
            leads(setup, agents, other)
                && is_fit(other)
                && (setup.floors().beside(self.position, agents.position[other]) - self.position)
                    .within(sight / 2 * 3)
        };
        let kept = agents.guide.get(row).checked_sub(1).and_then(|id| agents.find(AgentId(id)));
        let mut guide = kept.filter(is_kept);
        if guide.is_none() && matches!(agents.way.get(row), PortalChoice::Exploring(_)) {
            let near =
                leaders[leaders.partition_point(|&(x, _)| x < self.position.x - sight)..].iter();
            guide =
                (near.take_while(|&&(x, _)| x <= self.position.x + sight).map(|&(_, other)| other))
                    .filter(|&other| is_fit(other) && self.sees(agents.position[other]))
                    .min_by_key(|&other| (agents.position[other] - self.position).length_squared());
            self.has_news |= guide.is_some();
        }
        let guide = guide.map_or(0, |other| agents.id[other] + 1);
        self.state.agents.guide.set(row, guide);
    }

    /// Asks the planner for a new choice of portal if the agent has reached its portal, has learnt
    /// something, or sees a queue.
    fn reconsider(&mut self, weighs_queue: bool) {
        let (row, way) = (self.row, self.state.agents.way.get(self.row));
        // The route of an agent that yields leads to its refuge, not to its portal.
        let is_yielding = self.state.agents.is(row, NavFlags::YIELDING);
        let Some(passage) = way.ahead().filter(|_| !is_yielding) else { return };
        let (way, flag) = if self.is_at(passage) {
            let door = self.rooms.portal(passage).door;
            door.into_iter().for_each(|door| self.notice(door));
            if door.is_some_and(|door| self.input.terrain_of(&self.state.agents, row).is_shut(door))
            {
                (PortalChoice::Undecided, NavFlags::LOST)
            } else {
                self.learn(self.rooms.beyond(passage));
                (PortalChoice::Past(passage), NavFlags::LOST)
            }
        } else if self.has_news {
            (PortalChoice::Undecided, NavFlags::STALE)
        } else if weighs_queue
            && way == PortalChoice::Toward(passage)
            && let Some(detour) = self.detour_from(passage)
        {
            (PortalChoice::Doubting(passage, detour), NavFlags::STALE)
        } else {
            return;
        };
        self.state.agents.way.set(row, way);
        self.state.agents.mark(row, flag);
    }

    /// Whether the agent has reached a passage: it is near the end of its route, or has just
    /// crossed the portal's line.
    #[inline]
    fn is_at(&self, passage: Passage) -> bool {
        let (agents, mut line) = (&self.state.agents, self.rooms.line(passage));
        if !self.input.setup.floors().sheets().are_one(line.a, self.position) {
            line = line.shifted(self.rooms.shift(passage));
        }
        let reach = 2 * agents.radius[self.row] + mm(200);
        let is_at_end = agents.route_of(self.row).is_empty()
            && !agents.is(self.row, NavFlags::WANTS_ROUTE)
            && (agents.waypoint[self.row] - self.position).within(reach);
        is_at_end
            || (line.side(self.position) < 0
                && (line.nearest(self.position) - self.position).within(reach))
    }

    /// The detour, in quarter metres, that the agent would accept to avoid the queue ahead of it at
    /// a passage. `None` if it sees fewer than four agents queueing, or will wait in any case.
    fn detour_from(&self, passage: Passage) -> Option<u16> {
        let (agents, row) = (&self.state.agents, self.row);
        let impatience = self.input.setup.temper(agents.profile[row]).impatience;
        let (line, middle) = (self.rooms.line(passage), self.rooms.middle(passage));
        if impatience == 0
            || self.mind().shunned.len() >= MAX_SHUNNED
            || !self.sees(self.rooms.approach_point(passage))
        {
            return None;
        }
        let is_queueing = |&other: &usize| {
            line.side(self.input.grid.sheets.onto(middle, agents.position[other])) > 0
                && !agents.is(other, NavFlags::SETTLED)
                && (agents.frustration[other] > HINDERED || self.input.preferences[other].pace == 0)
        };
        let before =
            self.input.grid.rows_near(middle, (middle - self.position).length().min(QUEUE));
        let queue = before.filter(|&other| other != row).filter(is_queueing).count() as u32;
        let detour =
            self.rooms.portal(passage).detour_worth(queue, agents.radius[row], impatience) >> 14;
        (queue >= 4).then_some(detour.min(u16::MAX.into()) as u16)
    }
}
