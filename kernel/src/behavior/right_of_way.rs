//! Who gives way to whom when steering alone gets nowhere.
//!
//! Every agent has a rank. One that is stuck presses on those in its way. A lower one takes on the
//! presser's rank for a moment, and backs off if the two are at odds; so the press runs on through
//! a crowd until somebody has room. The highest rank in a jam always gets through, and if it cannot,
//! it loses its turn. This is priority inheritance as in Okumura, Machida, Défago and Tamura's
//! PIBT, carried over from grids to discs.

use super::huddle::{Kinship, kinship};
use super::{Felt, HINDERED, Outcome, Reaction, STUCK};
use crate::contact::Pair;
use crate::geometry::{Segment, UNIT, Unit};
use crate::math::{Purpose, Random};
use crate::navigation::Manner;
use crate::setup::{Clock, Setup};
use crate::state::{Agents, Course, Order, State};
use crate::terrain::{Clearance, TOLERANCE};

/// The frustration from which an agent presses.
const KEEN: u16 = 0x8C00;
/// The cosine from which another is in an agent's way.
const AHEAD: i32 = UNIT / 8;
/// How long a press lasts after its last touch, in milliseconds.
const PRESS: i32 = 300;
/// How long an agent waits behind others before it counts as stalled.
pub(crate) const PATIENCE: i32 = 3000;
/// How long the right of way may get nowhere before it passes on.
const TURN: i32 = 8000;

/// The lowest bits of a rank count down as it is passed on, so that it never presses back.
const HOPS: u64 = 1023;
/// Above every profile's priority: for the driven, and for getting out of a trap.
const URGENT: u64 = 511;

#[derive(Clone, Copy, Debug)]
pub(super) struct Press {
    row: usize,
    rank: u64,
    way: Unit,
    ticks: u16,
}

/// What the many touches of a jam need to know of a body, by place.
#[derive(Clone, Copy, Debug)]
pub(super) struct Stance {
    rank: u64,
    /// None if it does not want to move.
    heading: Unit,
    /// It has reason enough to press on anybody.
    is_keen: bool,
    /// It is at rest, or has been at its goal.
    is_placed: bool,
    is_yielding: bool,
    has_grace: bool,
}

impl Stance {
    #[inline]
    fn of(outcome: &Outcome<'_>, agents: &Agents, row: usize) -> Self {
        let wish = &outcome.wishes[row];
        Self {
            rank: rank(outcome.setup, agents, row),
            heading: if wish.pace == 0 { Unit::NONE } else { wish.heading },
            is_keen: (agents.frustration[row] > KEEN)
                | (agents.press_rank[row] != 0)
                | (wish.manner == Manner::Heedless),
            is_placed: agents.is(row, Course::SETTLED | Course::REACHED),
            is_yielding: agents.press_way[row] != Unit::NONE,
            has_grace: agents.grace[row] != 0,
        }
    }
}

/// The agent at `row` touches the one at `other`, which is in its way.
struct Encounter {
    row: usize,
    other: usize,
    stances: [Stance; 2],
    /// Toward the other.
    normal: Unit,
    is_close: bool,
    is_keen: bool,
    is_mate: bool,
    /// Whether the agent is near a wall.
    is_walled: bool,
}

/// The ticks from one round of pressing to the next. Ten rounds a second are enough, and make the
/// rules the same at every tick rate.
pub(super) fn period(clock: Clock) -> u16 {
    clock.ticks(100)
}

/// Whether an agent is being got out of the way for good, and so should not come back.
pub(super) fn is_evicted(agents: &Agents, row: usize) -> bool {
    agents.press_rank[row] == rank_in(URGENT, agents, row)
}

/// How long to walk out of a trap: mostly a second or two, and now and then up to sixteen.
fn wander(clock: Clock, random: &mut Random) -> u16 {
    let longest = 1000 << random.below(5);
    clock.ticks(500 + random.below(longest) as i32)
}

/// The class decides first, then the older order, then the id. Ids are shuffled, or the army that
/// was spawned first would always win. Bit 54 is left for panic.
fn rank_in(class: u64, agents: &Agents, row: usize) -> u64 {
    let (age, id) = (
        u64::from(!agents.since[row] & 0x7FF_FFFF),
        u64::from(!agents.id[row].wrapping_mul(0x1_3C6F) & 0x1_FFFF),
    );
    (class << 55) | (age << 27) | (id << 10) | HOPS
}

#[inline(always)]
fn rank(setup: &Setup, agents: &Agents, row: usize) -> u64 {
    let class = match agents.order[row] {
        Order::Drive { velocity } if velocity != [0, 0] => URGENT,
        order if !order.has_goal() || agents.is(row, Course::REACHED | Course::DEMOTED) => 0,
        // One who is about as near as it can get has no more claim than one who has arrived.
        _ if agents.is(row, Course::CUT_OFF)
            && (agents.route_end(row) - agents.position[row]).within(2 * agents.radius[row]) =>
        {
            0
        }
        _ => 1 + u64::from(setup.traits(agents.profile[row]).priority),
    };
    let panic = u64::from(class != 0 && class != URGENT && agents.panic.get(row).grips) << 54;
    (rank_in(class, agents, row) | panic).max(agents.press_rank[row])
}

impl Reaction {
    /// Notes what touching bodies feel of each other, and who presses on whom.
    pub(super) fn feel(&mut self, outcome: &Outcome<'_>, state: &State) {
        let (agents, bodies) = (&state.agents, &outcome.crowd.bodies);
        self.presses.clear();
        self.stances.clear();
        if !outcome.pairs.is_empty() {
            self.stances
                .extend(bodies.iter().map(|body| Stance::of(outcome, agents, body.agent as usize)));
        }
        // Most touches are of no consequence. They are sifted out first, without a branch on each.
        self.touches.resize(2 * outcome.pairs.len() + 1, 0);
        let mut count = 0;
        for (index, pair) in (0..).zip(outcome.pairs) {
            let [one, other] = pair.places.map(|place| &self.stances[place as usize]);
            for (side, own, theirs, normal) in
                [(0, one, other, pair.normal), (1, other, one, -pair.normal)]
            {
                let may_press = (own.is_keen | theirs.is_yielding | outcome.setup.has_priorities)
                    & (own.heading.cos(normal) >= AHEAD);
                self.touches[count] = 2 * index + side;
                count += usize::from(
                    pair.touches()
                        & (may_press | theirs.is_placed | own.has_grace | theirs.has_grace),
                );
            }
        }
        for index in 0..count {
            let touch = self.touches[index] as usize;
            let (pair, side) = (&outcome.pairs[touch / 2], touch % 2);
            let places = [pair.places[side] as usize, pair.places[1 - side] as usize];
            self.touch(outcome, state, pair, places, [pair.normal, -pair.normal][side]);
        }
        for row in (0..if outcome.setup.has_ghosts { agents.len() } else { 0 })
            .filter(|&row| agents.grace[row] != 0)
        {
            if outcome.setup.is_ghost(agents, row)
                && outcome
                    .terrain
                    .has_wall_within(agents.position[row], Clearance::of(agents.radius[row]).hard())
            {
                self.felt[row] |= Felt::OVERLAP;
            }
        }
        for place in outcome.walls.places.iter().map(|&place| place as usize) {
            let (row, nearest) = (bodies[place].agent as usize, outcome.walls.of(place)[0]);
            if agents.grace[row] != 0
                && nearest.distance < Clearance::of(bodies[place].radius).hard()
            {
                self.felt[row] |= Felt::OVERLAP;
                self.presses.push(Press {
                    row,
                    rank: rank_in(URGENT, agents, row),
                    way: nearest.normal,
                    ticks: outcome.setup.clock.ticks(PRESS) + 1,
                });
            } else if nearest.distance <= bodies[place].radius
                && !self.felt[row].contains(Felt::BODY)
            {
                self.break_arch(outcome, state, row);
            }
        }
    }

    /// Two who are wedged abreast in a door are not in each other's way, so neither presses. Sooner or
    /// later one of them steps back, and everybody behind has to let it.
    fn break_arch(&mut self, outcome: &Outcome<'_>, state: &State, row: usize) {
        let (setup, agents, wish) = (outcome.setup, &state.agents, &outcome.wishes[row]);
        let is_wedged = agents.stall[row] >= setup.clock.ticks(500)
            && agents.frustration[row] > STUCK
            && agents.velocity[row].within(wish.pace / 8)
            && wish.manner == Manner::Avoiding
            && !agents.is(row, Course::REACHED | Course::CUT_OFF);
        if is_wedged && setup.random(state.tick, agents.id[row], Purpose::Arch).below(8) == 0 {
            let (rank, ticks) = (rank_in(URGENT, agents, row), setup.clock.ticks(500));
            self.presses.push(Press { row, rank, way: -wish.heading, ticks });
        }
    }

    /// What the first of `places` feels of the second, which lies toward `normal`, and does to it.
    #[inline(always)]
    fn touch(
        &mut self,
        outcome: &Outcome<'_>,
        state: &State,
        pair: &Pair,
        places: [usize; 2],
        normal: Unit,
    ) {
        let agents = &state.agents;
        let [row, other] = places.map(|place| outcome.crowd.bodies[place].agent as usize);
        let stances @ [own, theirs] = places.map(|place| self.stances[place]);
        if (own.has_grace || theirs.has_grace) && pair.gap < -pair.tolerance() - 16 {
            self.felt[row] |= Felt::OVERLAP;
            self.presses.push(Press {
                row: other,
                rank: rank_in(URGENT, agents, row),
                way: normal,
                ticks: outcome.setup.clock.ticks(PRESS) + 1,
            });
            return;
        }
        let priority = |row: usize| outcome.setup.traits(agents.profile[row]).priority;
        let is_keen = own.is_keen
            | (theirs.is_yielding & (theirs.rank.wrapping_add(1) == own.rank))
            | (outcome.setup.has_priorities
                && priority(row) > priority(other)
                && agents.frustration[row] > KEEN / 16);
        let is_placed = theirs.is_placed;
        if outcome.crowd.bodies[places[0]].manner == Manner::Asleep || !(is_keen || is_placed) {
            return;
        }
        // Bodies that touch have no wall between them, but those that nearly do may have.
        let is_walled = !outcome.walls.of(places[0]).is_empty();
        let between = || Segment::new(agents.position[row], agents.position[other]);
        if is_walled && pair.gap > 0 && outcome.terrain.blocks(between()) {
            return;
        }
        let kinship = if is_placed { kinship(agents, row, other) } else { Kinship::None };
        let is_close = pair.gap < pair.radii / 8;
        self.felt[row] |= match kinship {
            Kinship::Mate { inner: true } if is_close => Felt::MATE | Felt::HUDDLE,
            Kinship::Mate { inner: false } if is_close => Felt::MATE,
            Kinship::Crowding if is_close => Felt::CROWDED_OUT,
            _ => Felt::empty(),
        };
        if self.felt[row].contains(Felt::MATE)
            && agents.course[other].contains(Course::SETTLED | Course::DEMOTED)
        {
            self.felt[row] |= Felt::OVERFLOW;
        }
        if own.heading.cos(normal) >= AHEAD {
            let is_mate = matches!(kinship, Kinship::Mate { .. });
            self.press(
                outcome,
                state,
                Encounter { row, other, stances, normal, is_close, is_keen, is_mate, is_walled },
            );
        }
    }

    #[inline(always)]
    fn press(&mut self, outcome: &Outcome<'_>, state: &State, encounter: Encounter) {
        let Encounter { row, other, stances, normal, is_close, is_keen, is_mate, is_walled } =
            encounter;
        let (own, is_placed) = (stances[0].rank, stances[1].is_placed);
        let (setup, agents) = (outcome.setup, &state.agents);
        let (wish, theirs) = (&outcome.wishes[row], &outcome.wishes[other]);
        let sleeps = theirs.manner == Manner::Asleep;
        self.felt[row] |= if sleeps { Felt::BODY | Felt::SLEEPER } else { Felt::BODY };
        if agents.is_firm(other)
            || matches!(agents.order[row], Order::Follow { leader, .. } if leader.0 == agents.id[other])
        {
            return;
        }
        self.felt[row] |= Felt::MOVABLE;
        if agents.is(other, Course::SKIRTING)
            && agents.aim(row) == agents.aim(other)
            && agents.is_on_last_leg(row)
        {
            self.felt[row] |= Felt::SKIRTER;
        }
        // One who only goes back to its place settles for the next best, or crowds would never rest.
        let is_returning =
            !agents.order[row].has_goal() || agents.is(row, Course::REACHED | Course::CUT_OFF);
        let is_there = || {
            agents.is_on_last_leg(row)
                && (agents.waypoint[row] - agents.position[row]).within(TOLERANCE)
        };
        if wish.manner == Manner::Avoiding && is_returning && (is_mate || (sleeps && is_there())) {
            return;
        }
        if own <= stances[1].rank && !sleeps {
            self.felt[row] |= Felt::OUTRANKED;
            return;
        }
        let is_borrowed = own == agents.press_rank[row];
        // Those who have a place step aside before anybody is held up for long.
        let is_courteous = is_placed
            && !is_mate
            && (agents.frustration[row] > HINDERED
                || (!is_returning && wish.heading.cos(normal) > UNIT / 2));
        if !(if is_borrowed { is_close && own & HOPS != 0 } else { is_keen || is_courteous }) {
            return;
        }

        let is_at_odds = is_placed
            || theirs.pace == 0
            || theirs.heading.cos(normal) < -UNIT / 32
            || stances[1].is_yielding;
        // Backing off also to the side clears the way, where there is a side.
        let side = if wish.heading.left().cos(normal) >= 0 {
            wish.heading.left()
        } else {
            -wish.heading.left()
        };
        let way = match (is_at_odds, agents.press_way[row]) {
            (false, _) => Unit::NONE,
            (true, Unit::NONE) => (normal.point() + side.times(3 * UNIT / 2)).direction(),
            (true, _) => normal,
        };
        // A press that is passed on ends with the one that began it.
        let left = if is_borrowed {
            agents.press_ticks[row].saturating_add(if agents.press_rank[other] == own - 1 {
                period(setup.clock)
            } else {
                0
            })
        } else {
            u16::MAX
        };
        self.presses.push(Press {
            row: other,
            rank: own - 1,
            way,
            ticks: left.min(setup.clock.ticks(PRESS) + 1),
        });
        if !is_placed || is_mate || is_borrowed {
            return;
        }
        let mut random = setup.random(state.tick, agents.id[other], Purpose::Detour);
        let is_stalled =
            agents.is(row, Course::DEMOTED) && agents.stall[row] >= setup.clock.ticks(TURN);
        // Two who have their places in a corridor, in the wrong order, would oust each other for ever.
        let are_rivals =
            sleeps && is_walled && [row, other].iter().all(|&row| agents.is(row, Course::REACHED));
        if is_stalled || (are_rivals && random.below(2) == 0) {
            // The other has been driven into a dead end, or is wedged. It walks back out with the
            // presser before it, or tries some other way.
            let way = if random.below(2) == 0 { -wish.heading } else { random.angle().into() };
            let ticks = wander(setup.clock, &mut random);
            self.presses.push(Press {
                row: other,
                rank: rank_in(URGENT, agents, other),
                way,
                ticks,
            });
        }
    }

    /// Sends some of those who stand about near an agent away. The one that plugs a door may not be
    /// the one that the agent touches.
    fn clear_out(
        &mut self,
        outcome: &Outcome<'_>,
        agents: &Agents,
        row: usize,
        random: &mut Random,
    ) {
        let (crowd, position) = (outcome.crowd, agents.position[row]);
        let largest = crowd.bodies.iter().map(|body| body.radius).max().unwrap_or(0);
        let (back, ticks) = (-outcome.wishes[row].heading, wander(outcome.setup.clock, random));
        for place in crowd.windows(position, 4 * largest).flatten() {
            let other = crowd.bodies[place].agent as usize;
            let stands_about = !agents.order[other].has_goal() || agents.is(other, Course::CUT_OFF);
            let is_near = (agents.position[other] - position)
                .within(2 * (agents.radius[row] + agents.radius[other]));
            if stands_about
                && is_near
                && other != row
                && !outcome.terrain.blocks(Segment::new(position, agents.position[other]))
            {
                let way = if random.below(2) == 0 { back } else { random.angle().into() };
                self.presses.push(Press {
                    row: other,
                    rank: rank_in(URGENT, agents, other),
                    way,
                    ticks,
                });
            }
        }
    }

    /// Applies the presses, and passes the turn on from those who got nowhere with it.
    pub(super) fn give_way(&mut self, outcome: &Outcome<'_>, state: &mut State) {
        let (setup, agents, tick) = (outcome.setup, &mut state.agents, state.tick);
        let (patience, turn, period) =
            (setup.clock.ticks(PATIENCE), setup.clock.ticks(TURN), period(setup.clock));
        for row in 0..agents.len() {
            if agents.grace[row] != 0 {
                agents.grace[row] = if self.felt[row].contains(Felt::OVERLAP) {
                    agents.grace[row].saturating_sub(period as u8).max(1)
                } else {
                    0
                };
            }
            if agents.frustration[row] < HINDERED {
                // One who has failed before may only be running to and fro.
                let kept = if agents.is(row, Course::DEMOTED) { agents.stall[row] } else { 0 };
                agents.stall.set(row, kept.saturating_sub(period));
            } else if agents.stall[row] >= turn {
                (agents.stall[row], agents.since[row]) = (0, tick);
                let mut random = setup.random(tick, agents.id[row], Purpose::Detour);
                let has_failed_before = agents.is(row, Course::DEMOTED) && random.below(3) == 0;
                if has_failed_before {
                    self.clear_out(outcome, agents, row, &mut random);
                }
                agents.mark(row, Course::DEMOTED | Course::STALE);
                if has_failed_before || !self.felt[row].contains(Felt::MOVABLE) {
                    // What holds it will not move, so it tries its luck from another side.
                    let (way, ticks) = (random.angle().into(), wander(setup.clock, &mut random));
                    self.presses.push(Press { row, rank: rank(setup, agents, row), way, ticks });
                }
            } else if agents.frustration[row] > STUCK {
                let waits = self.felt[row].contains(Felt::OUTRANKED) || agents.press_rank[row] != 0;
                agents.stall.set(
                    row,
                    (agents.stall[row] + period).min(if waits { patience } else { turn }),
                );
            }
        }
        for &Press { row, rank, way, ticks } in &self.presses {
            if rank >= agents.press_rank[row] && !(agents.is_firm(row) && agents.grace[row] == 0) {
                (agents.press_rank[row], agents.press_way[row], agents.press_ticks[row]) =
                    (rank, way, ticks);
                if agents.is(row, Course::SETTLED) {
                    agents.unmark(row, Course::SETTLED);
                    agents.since[row] =
                        if is_evicted(agents, row) { agents.since[row] } else { tick };
                }
            }
        }
        // Giving way into a wall would get nowhere, and would press on nobody.
        for place in outcome.walls.places.iter().map(|&place| place as usize) {
            let (body, row) =
                (&outcome.crowd.bodies[place], outcome.crowd.bodies[place].agent as usize);
            let mut close = outcome
                .walls
                .of(place)
                .iter()
                .take_while(|wall| wall.distance < body.radius / 8 * 9);
            if let Some(wall) = close.find(|wall| wall.normal.cos(agents.press_way[row]) < 0) {
                let along = wall.normal.left();
                agents.press_way[row] =
                    if along.cos(agents.press_way[row]) >= 0 { along } else { -along };
            }
        }
    }
}
