//! What agents who go room by room see, hear and lose patience with. Whatever may change their
//! choice sends them back to the planner.

use alloc::vec::Vec;

use super::{HINDERED, Outcome};
use crate::AgentId;
use crate::geometry::{METRE, Point, mm};
use crate::math::Purpose;
use crate::setup::{Setup, is_due};
use crate::state::{Agents, Course, Mind, State, Way};
use crate::terrain::{Passage, Rooms};

/// How often an agent looks around, in milliseconds at least. It weighs a queue every fourth time.
const GLANCE: i32 = 400;
/// How far from a portal its queue is counted.
const QUEUE: i32 = 8 * METRE;
/// After losing patience with this many portals, an agent takes what comes.
const MOST_SHUNNED: usize = 4;

/// Gives an agent what its profile knows. A leader knows how the doors stand now, too.
pub(crate) fn brief(setup: &Setup, state: &mut State, row: usize) {
    let (temper, agents) = (setup.temper(state.agents.profile[row]), &mut state.agents);
    agents.way.set(row, Way::Undecided);
    let Some(rooms) = setup.rooms.as_ref().filter(|_| temper.finds_way()) else { return };
    let share = temper.knowledge.filter(|_| !temper.leader);
    let mut random = setup.random(0, agents.id[row], Purpose::Knowledge);
    let (mind, mut bits) = (agents.mind.edit(row), 0);
    for room in 0..rooms.shapes.len() as u32 {
        bits = if room % 4 == 0 { random.bits() } else { bits >> 16 };
        if share.is_none_or(|share| i32::from(bits as u16) < share.to_bits()) {
            mind.learn(room);
        }
    }
    for (door, &turns) in (0..).zip(&state.globals.fixtures.turns) {
        if share.is_none() && turns != 0 {
            mind.note(door, turns);
        }
    }
}

#[derive(Debug, Default)]
pub(super) struct Scouting {
    /// The x and the row of each leader who is on its way, from west to east.
    leaders: Vec<(i32, usize)>,
    heard: Mind,
}

/// One agent's look around.
struct Scout<'a> {
    outcome: &'a Outcome<'a>,
    rooms: &'a Rooms,
    state: &'a mut State,
    row: usize,
    position: Point,
    has_news: bool,
}

impl Scouting {
    pub fn look_around(&mut self, outcome: &Outcome<'_>, state: &mut State) {
        let (setup, agents) = (outcome.setup, &state.agents);
        let Some(rooms) = setup.rooms.as_ref().filter(|_| agents.mind.is_used()) else { return };
        let leaders = (0..agents.len()).filter(|&row| leads(setup, agents, row));
        self.leaders.clear();
        self.leaders.extend(leaders.map(|row| (agents.position[row].x, row)));
        self.leaders.sort_unstable();

        let period = setup.clock.period(GLANCE);
        for row in 0..state.agents.len() {
            let (agents, tick) = (&state.agents, state.tick);
            let (id, position) = (agents.id[row], agents.position[row]);
            if agents.is(row, Course::SETTLED) || !setup.temper(agents.profile[row]).finds_way() {
                continue;
            }
            let mut scout = Scout { outcome, rooms, state, row, position, has_news: false };
            if is_due(tick, id, period) {
                scout.look();
                scout.listen(&mut self.heard);
                scout.seek_guide(&self.leaders);
            }
            scout.reconsider(is_due(tick, id, 4 * period));
        }
    }
}

fn leads(setup: &Setup, agents: &Agents, row: usize) -> bool {
    setup.temper(agents.profile[row]).leader
        && agents.order[row].has_goal()
        && !agents.is(row, Course::REACHED | Course::CUT_OFF)
        && !agents.is_firm(row)
        && !agents.is_down(row)
}

impl Scout<'_> {
    fn mind(&self) -> &Mind {
        &self.state.agents.mind.values()[self.row]
    }

    fn learn(&mut self, room: u32) {
        if !self.mind().knows(room) {
            self.state.agents.mind.edit(self.row).learn(room);
            self.has_news = true;
        }
    }

    fn is_mistaken(&self, door: u32) -> bool {
        self.mind().turns(door) != self.state.globals.fixtures.turns[door as usize]
    }

    fn notice(&mut self, door: u32) {
        if self.is_mistaken(door) {
            let turns = self.state.globals.fixtures.turns[door as usize];
            self.state.agents.mind.edit(self.row).note(door, turns);
            self.has_news = true;
        }
    }

    fn sees(&self, point: Point) -> bool {
        self.outcome.terrain.sees(
            self.position,
            point,
            self.outcome.setup.scenario.perception.sight.to_bits(),
        )
    }

    /// Takes in the room that it is in, and those of its doors that it can see.
    fn look(&mut self) {
        let temper = self.outcome.setup.temper(self.state.agents.profile[self.row]);
        if temper.knowledge.is_none() && !temper.leader {
            return (0..self.state.globals.fixtures.turns.len() as u32)
                .for_each(|door| self.notice(door));
        }
        let Some(room) = self.rooms.at(self.position) else { return };
        self.learn(room);
        for &exit in self.rooms.exits(room) {
            if let Some(door) = self.rooms.portal(exit).door
                && self.is_mistaken(door)
                && self.sees(self.rooms.threshold(exit))
            {
                self.notice(door);
            }
        }
    }

    fn listen(&mut self, heard: &mut Mind) {
        let (Outcome { setup, terrain, everybody, .. }, agents) =
            (self.outcome, &self.state.agents);
        let communicates = |row: usize| setup.temper(agents.profile[row]).communicates;
        if !communicates(self.row) {
            return;
        }
        heard.rooms.clear();
        heard.doors.clear();
        heard.hear(self.mind());
        for other in everybody.rows_near(self.position, setup.scenario.perception.earshot.to_bits())
        {
            let theirs = &agents.mind.values()[other];
            if theirs.has_news_for(heard)
                && communicates(other)
                && terrain.sees(self.position, agents.position[other], i32::MAX)
            {
                heard.hear(theirs);
            }
        }
        if heard.has_news_for(self.mind()) {
            self.state.agents.mind.edit(self.row).hear(heard);
            self.has_news = true;
        }
    }

    /// One who explores takes the nearest leader in sight who has its goal, and keeps to that one
    /// until it is half as far again.
    fn seek_guide(&mut self, leaders: &[(i32, usize)]) {
        let (setup, agents, row) = (self.outcome.setup, &self.state.agents, self.row);
        let sight = setup.scenario.perception.sight.to_bits();
        let is_fit = |other: usize| agents.aim(other) == agents.aim(row) && other != row;
        let is_kept = |&other: &usize| {
            leads(setup, agents, other)
                && is_fit(other)
                && (agents.position[other] - self.position).within(sight / 2 * 3)
        };
        let kept = agents.guide.get(row).checked_sub(1).and_then(|id| agents.find(AgentId(id)));
        let mut guide = kept.filter(is_kept);
        if guide.is_none() && matches!(agents.way.get(row), Way::Exploring(_)) {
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

    /// Asks for a new choice if it has come to its portal, has news, or sees a queue.
    fn reconsider(&mut self, weighs_queue: bool) {
        let (row, way) = (self.row, self.state.agents.way.get(self.row));
        let Some(passage) = way.ahead() else { return };
        let (way, urgency) = if self.is_at(passage) {
            let door = self.rooms.portal(passage).door;
            door.into_iter().for_each(|door| self.notice(door));
            if door.is_some_and(|door| !self.state.globals.fixtures.is_open(door as usize)) {
                (Way::Undecided, Course::LOST)
            } else {
                self.learn(self.rooms.beyond(passage));
                (Way::Past(passage), Course::LOST)
            }
        } else if self.has_news {
            (Way::Undecided, Course::STALE)
        } else if weighs_queue
            && way == Way::Toward(passage)
            && let Some(detour) = self.detour_from(passage)
        {
            (Way::Doubting(passage, detour), Course::STALE)
        } else {
            return;
        };
        self.state.agents.way.set(row, way);
        self.state.agents.mark(row, urgency);
    }

    #[inline]
    fn is_at(&self, passage: Passage) -> bool {
        let (agents, line) = (&self.state.agents, self.rooms.line(passage));
        let reach = 2 * agents.radius[self.row] + mm(200);
        let is_at_end = agents.route_of(self.row).is_empty()
            && !agents.is(self.row, Course::WANTS_ROUTE)
            && (agents.waypoint[self.row] - self.position).within(reach);
        is_at_end
            || (line.side(self.position) < 0
                && (line.nearest(self.position) - self.position).within(reach))
    }

    /// How far it would go, in quarter metres, to be spared those who are held up before it there.
    fn detour_from(&self, passage: Passage) -> Option<u16> {
        let (agents, row) = (&self.state.agents, self.row);
        let impatience = self.outcome.setup.temper(agents.profile[row]).impatience;
        let (line, middle) = (self.rooms.line(passage), self.rooms.middle(passage));
        if impatience == 0
            || self.mind().shunned.len() >= MOST_SHUNNED
            || !self.sees(self.rooms.threshold(passage))
        {
            return None;
        }
        let is_queueing = |&other: &usize| {
            line.side(agents.position[other]) > 0
                && !agents.is(other, Course::SETTLED)
                && (agents.frustration[other] > HINDERED || self.outcome.wishes[other].pace == 0)
        };
        let before =
            self.outcome.crowd.rows_near(middle, (middle - self.position).length().min(QUEUE));
        let queue = before.filter(|&other| other != row).filter(is_queueing).count() as i64;
        // Each who goes through holds up a lane one body wide, for as long as it takes to walk two
        // bodies' lengths.
        let (body, width) =
            (2 * i64::from(agents.radius[row]), i64::from(self.rooms.portal(passage).width));
        let wait = queue * (2 * body * body / width.max(body));
        let detour = ((wait >> 14) * i64::from(impatience.to_bits())) >> 15;
        (queue >= 4).then_some(detour.min(u16::MAX.into()) as u16)
    }
}
