//! What two bodies that touch feel of each other, and whether one presses on the other.

use alloc::vec::Vec;

use super::rank::{HOPS, URGENT, rank, rank_in};
use super::{PRESS, Press, TURN, period, wander};
use crate::behavior::huddle::{Kinship, kinship};
use crate::behavior::{Felt, HINDERED, Outcome};
use crate::contact::{Pair, Pairs};
use crate::execution::make_room;
use crate::geometry::{Segment, UNIT, Unit};
use crate::math::Purpose;
use crate::navigation::Manner;
use crate::state::{Agents, Course, Order, State};
use crate::terrain::TOLERANCE;

/// The frustration from which an agent presses.
const KEEN: u16 = 0x8C00;
/// The cosine from which another is in an agent's way.
const AHEAD: i32 = UNIT / 8;

/// What the many touches of a jam need to know of a body, by place.
#[derive(Clone, Copy, Debug, Default)]
pub(in crate::behavior) struct Stance {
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
    pub(super) fn of(outcome: &Outcome<'_>, agents: &Agents, row: usize) -> Self {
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

/// What the touches of a band come to.
#[derive(Debug, Default)]
pub(in crate::behavior) struct Feelings {
    /// With their rows.
    pub(super) felt: Vec<(u32, Felt)>,
    pub(super) presses: Vec<Press>,
}

/// Works out one touch.
struct Feeler<'a> {
    outcome: &'a Outcome<'a>,
    state: &'a State,
    stances: &'a [Stance],
    felt: Felt,
    presses: &'a mut Vec<Press>,
}

impl Feelings {
    pub(super) fn gather(
        &mut self,
        (outcome, state): (&Outcome<'_>, &State),
        stances: &[Stance],
        pairs: &Pairs,
        touches: &mut Vec<u32>,
    ) {
        // Most touches are of no consequence. They are sifted out first, without a branch on each.
        touches.resize(2 * pairs.len() + 1, 0);
        let mut count = 0;
        for (index, pair) in (0..).zip(pairs.iter()) {
            let [one, other] = pair.places.map(|place| &stances[place as usize]);
            for (side, own, theirs, normal) in
                [(0, one, other, pair.normal), (1, other, one, -pair.normal)]
            {
                let may_press = (own.is_keen | theirs.is_yielding | outcome.setup.has_priorities)
                    & (own.heading.cos(normal) >= AHEAD);
                touches[count] = 2 * index + side;
                count += usize::from(
                    pair.touches()
                        & (may_press | theirs.is_placed | own.has_grace | theirs.has_grace),
                );
            }
        }
        let room = self.felt.len() + count;
        make_room(&mut self.felt, room);
        for touch in touches[..count].iter().map(|&touch| touch as usize) {
            let (pair, side) = (&pairs.get(touch / 2), touch % 2);
            let places = [pair.places[side] as usize, pair.places[1 - side] as usize];
            let mut feeler =
                Feeler { outcome, state, stances, felt: Felt::empty(), presses: &mut self.presses };
            feeler.touch(pair, places, [pair.normal, -pair.normal][side]);
            self.felt.push((outcome.crowd.bodies[places[0]].agent, feeler.felt));
        }
    }
}

impl Feeler<'_> {
    /// What the first of `places` feels of the second, which lies toward `normal`, and does to it.
    #[inline(always)]
    fn touch(&mut self, pair: &Pair, places: [usize; 2], normal: Unit) {
        let (outcome, agents) = (self.outcome, &self.state.agents);
        let [row, other] = places.map(|place| outcome.crowd.bodies[place].agent as usize);
        let stances @ [own, theirs] = places.map(|place| self.stances[place]);
        if (own.has_grace || theirs.has_grace) && pair.gap < -pair.tolerance() - 16 {
            self.felt |= Felt::OVERLAP;
            self.presses.push(Press {
                row: other as u32,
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
        self.felt |= match kinship {
            Kinship::Mate { inner: true } if is_close => Felt::MATE | Felt::HUDDLE,
            Kinship::Mate { inner: false } if is_close => Felt::MATE,
            Kinship::Crowding if is_close => Felt::CROWDED_OUT,
            _ => Felt::empty(),
        };
        if self.felt.contains(Felt::MATE)
            && agents.course[other].contains(Course::SETTLED | Course::DEMOTED)
        {
            self.felt |= Felt::OVERFLOW;
        }
        if own.heading.cos(normal) >= AHEAD {
            let is_mate = matches!(kinship, Kinship::Mate { .. });
            self.press(Encounter {
                row,
                other,
                stances,
                normal,
                is_close,
                is_keen,
                is_mate,
                is_walled,
            });
        }
    }

    #[inline(always)]
    fn press(&mut self, encounter: Encounter) {
        let (outcome, state) = (self.outcome, self.state);
        let Encounter { row, other, stances, normal, is_close, is_keen, is_mate, is_walled } =
            encounter;
        let (own, is_placed) = (stances[0].rank, stances[1].is_placed);
        let (setup, agents) = (outcome.setup, &state.agents);
        let (wish, theirs) = (&outcome.wishes[row], &outcome.wishes[other]);
        let sleeps = theirs.manner == Manner::Asleep;
        self.felt |= if sleeps { Felt::BODY | Felt::SLEEPER } else { Felt::BODY };
        if agents.is_firm(other)
            || matches!(agents.order[row], Order::Follow { leader, .. } if leader.0 == agents.id[other])
        {
            return;
        }
        self.felt |= Felt::MOVABLE;
        if agents.is(other, Course::SKIRTING)
            && agents.aim(row) == agents.aim(other)
            && agents.is_on_last_leg(row)
        {
            self.felt |= Felt::SKIRTER;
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
            self.felt |= Felt::OUTRANKED;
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
            row: other as u32,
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
                row: other as u32,
                rank: rank_in(URGENT, agents, other),
                way,
                ticks,
            });
        }
    }
}
