//! What two bodies that touch feel of each other, and whether one presses on the other.

use alloc::vec::Vec;
use core::hint::select_unpredictable;

use super::rank::{HOPS, URGENT, rank_in};
use super::sieve::{AHEAD, Sieve, Sifted};
use super::stance::{Bearing, KEEN, Stance};
use super::{PRESS, Press, TURN, period, wander};
use crate::behavior::huddle::{Kinship, kinship};
use crate::behavior::{Felt, HINDERED, Outcome};
use crate::contact::{Pair, Pairs};
use crate::execution::{in_lanes, make_room};
use crate::geometry::{Segment, UNIT, Unit};
use crate::math::Purpose;
use crate::navigation::Manner;
use crate::state::{Course, Order, State};
use crate::terrain::TOLERANCE;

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
}

/// What the touches of a band come to.
#[derive(Debug, Default)]
pub(in crate::behavior) struct Feelings {
    /// With their rows.
    pub(super) felt: Vec<(u32, Felt)>,
    /// The rows that have only felt that.
    pub(super) outranked: Vec<i32>,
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
        sieve: &mut Sieve,
    ) {
        let Sifted { touches, outranked } =
            in_lanes!(outcome.workers, lanes => sieve.sift(lanes, outcome, stances, pairs));
        let rooms = (self.felt.len() + touches.len(), self.outranked.len() + outranked.len());
        make_room(&mut self.felt, rooms.0);
        make_room(&mut self.outranked, rooms.1);
        self.outranked.extend(outranked);
        for touch in touches.iter().map(|&touch| touch as usize) {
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
        let stances @ [own, theirs] = [row, other].map(|row| self.stances[row]);
        if (own.is(Bearing::GRACE) | theirs.is(Bearing::GRACE)) && pair.gap < -pair.tolerance() - 16
        {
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
        let is_keen = own.is(Bearing::KEEN)
            | (theirs.is(Bearing::YIELDING) & (theirs.rank().wrapping_add(1) == own.rank()))
            | (outcome.setup.has_priorities
                && priority(row) > priority(other)
                && agents.frustration[row] > KEEN / 16);
        let is_placed = theirs.is(Bearing::PLACED);
        if own.is(Bearing::ASLEEP) || !(is_keen || is_placed) {
            return;
        }
        // Bodies that touch have no wall between them, but those that nearly do may have.
        let between = || Segment::new(agents.position[row], agents.position[other]);
        if own.is(Bearing::WALLED) && pair.gap > 0 && outcome.terrain.blocks(between()) {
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
            self.press(Encounter { row, other, stances, normal, is_close, is_keen, is_mate });
        }
    }

    #[inline(always)]
    fn press(&mut self, encounter: Encounter) {
        let (outcome, state) = (self.outcome, self.state);
        let Encounter { row, other, stances, normal, is_close, is_keen, is_mate } = encounter;
        let ([ours, theirs], setup, agents) = (stances, outcome.setup, &state.agents);
        let (own, is_placed, sleeps) =
            (ours.rank(), theirs.is(Bearing::PLACED), theirs.is(Bearing::ASLEEP));
        self.felt |= Felt::BODY | Felt::SLEEPER.when(sleeps);
        let follows = || matches!(agents.order[row], Order::Follow { leader, .. } if leader.0 == agents.id[other]);
        if theirs.is(Bearing::FIRM) || (ours.is(Bearing::FOLLOWING) && follows()) {
            return;
        }
        self.felt |= Felt::MOVABLE;
        if theirs.is(Bearing::SKIRTING)
            && agents.aim(row) == agents.aim(other)
            && agents.is_on_last_leg(row)
        {
            self.felt |= Felt::SKIRTER;
        }
        // One who only goes back to its place settles for the next best, or crowds would never rest.
        let is_returning = ours.is(Bearing::RETURNING);
        let is_there = || {
            agents.is_on_last_leg(row)
                && (agents.waypoint[row] - agents.position[row]).within(TOLERANCE)
        };
        if is_returning
            && outcome.wishes[row].manner == Manner::Avoiding
            && (is_mate || (sleeps && is_there()))
        {
            return;
        }
        let (is_outranked, is_borrowed) =
            ((own <= theirs.rank()) & !sleeps, ours.is(Bearing::BORROWED));
        self.felt |= Felt::OUTRANKED.when(is_outranked);
        // Those who have a place step aside before anybody is held up for long.
        let is_courteous = is_placed
            && !is_mate
            && (agents.frustration[row] > HINDERED
                || (!is_returning && ours.heading.cos(normal) > UNIT / 2));
        let has_cause =
            select_unpredictable(is_borrowed, is_close & (own & HOPS != 0), is_keen | is_courteous);
        if is_outranked | !has_cause {
            return;
        }

        let is_at_odds = theirs.is(Bearing::PLACED | Bearing::STILL | Bearing::YIELDING)
            | (theirs.heading.cos(normal) < -UNIT / 32);
        // Backing off also to the side clears the way, where there is a side.
        let left = ours.heading.left();
        let side = select_unpredictable(left.cos(normal) >= 0, left, -left);
        let way = match (is_at_odds, ours.is(Bearing::YIELDING)) {
            (true, false) => (normal.point() + side.times(3 * UNIT / 2)).direction(),
            _ => select_unpredictable(is_at_odds, normal, Unit::NONE),
        };
        // A press that is passed on ends with the one that began it.
        let is_renewed = agents.press_rank[other] == own - 1;
        let left =
            agents.press_ticks[row].saturating_add(period(setup.clock) * u16::from(is_renewed));
        let left = select_unpredictable(is_borrowed, left, u16::MAX);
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
        let are_rivals = sleeps
            && ours.is(Bearing::WALLED)
            && [row, other].iter().all(|&row| agents.is(row, Course::REACHED));
        if is_stalled || (are_rivals && random.below(2) == 0) {
            // The other has been driven into a dead end, or is wedged. It walks back out with the
            // presser before it, or tries some other way.
            let way = if random.below(2) == 0 { -ours.heading } else { random.angle().into() };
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
