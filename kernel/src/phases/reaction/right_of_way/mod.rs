//! Who gives way to whom when steering alone gets nowhere.
//!
//! Every agent has a rank. One that is stuck presses on those in its way. A lower one takes on the
//! presser's rank for a moment, and backs off if the two are at odds; so the press runs on through
//! a crowd until somebody has room. The highest rank in a jam always gets through, and if it cannot,
//! it loses its turn. This is priority inheritance as in Okumura, Machida, Défago and Tamura's
//! PIBT, carried over from grids to discs.

mod filter;
mod rank;
mod rules;
mod touch;
mod touch_state;

pub(crate) use filter::TouchFilter;
pub(crate) use rank::is_evicted;
pub(crate) use touch::TouchResults;
pub(crate) use touch_state::TouchState;

use alloc::vec::Vec;
use core::hint::select_unpredictable;

use super::flags::{ContactFlags, rows_with};
use super::{ReactionInput, ReactionPhase};
use crate::base::clock::Clock;
use crate::base::execution::{fit, in_lanes};
use crate::base::geometry::{Segment, Unit};
use crate::base::math::Random;
use crate::base::randomness::Purpose;
use crate::map::Clearance;
use crate::spatial::MoveMode;
use crate::state::{Agents, HINDERED, NavFlags, STALL_MS, STUCK, State};
use rank::{URGENT, rank, rank_in};
use touch_state::TouchFlags;

/// How long a press lasts after its last touch, in milliseconds.
const PRESS_MS: i32 = 300;
/// How long the right of way may get nowhere before it passes on.
const DEMOTION_MS: i32 = 8000;

#[derive(Clone, Copy, Debug)]
pub(super) struct Press {
    row: u32,
    rank: u64,
    way: Unit,
    ticks: u16,
}

/// The ticks from one round of pressing to the next. Ten rounds a second are enough, and make the
/// rules the same at every tick rate.
pub(super) fn period(clock: Clock) -> u16 {
    clock.ticks(100)
}

/// How long to walk out of a trap: mostly a second or two, and now and then up to sixteen.
fn wander(clock: Clock, random: &mut Random) -> u16 {
    let longest = 1000 << random.below(5);
    clock.ticks(500 + random.below(longest) as i32)
}

impl ReactionPhase {
    /// Notes what touching bodies feel of each other, and who presses on whom.
    pub(super) fn feel(&mut self, outcome: &ReactionInput<'_>, state: &State) {
        let (agents, bodies) = (&state.agents, &outcome.crowd.bodies);
        self.presses.clear();
        self.feelings.resize_with(outcome.pairs.len(), TouchResults::default);
        if outcome.pairs.iter().flatten().any(|pairs| pairs.len() != 0) {
            fit(&mut self.stances, agents.len());
            (outcome.workers).split(&mut self.stances, |first, stances| {
                in_lanes!(outcome.workers, _lanes => TouchState::take(outcome, agents, first, stances));
            });
            for &place in &outcome.walls.places {
                self.stances[bodies[place as usize].agent as usize].mark(TouchFlags::WALLED);
            }
        }
        outcome.workers.each_with(
            &mut self.sieves,
            self.feelings.iter_mut().zip(outcome.pairs),
            |sieve, (feelings, pairs)| {
                feelings.presses.clear();
                feelings.felt.clear();
                feelings.outranked.clear();
                pairs
                    .iter()
                    .for_each(|pairs| feelings.gather(outcome, state, &self.stances, pairs, sieve));
            },
        );
        for &(row, felt) in self.feelings.iter().flat_map(|feelings| &feelings.felt) {
            self.felt[row as usize] |= felt;
        }
        for &row in self.feelings.iter().flat_map(|feelings| &feelings.outranked) {
            self.felt[row as usize] |=
                ContactFlags::BODY | ContactFlags::MOVABLE | ContactFlags::OUTRANKED;
        }
        for row in (0..if outcome.setup.has_ghosts { agents.len() } else { 0 })
            .filter(|&row| agents.grace[row] != 0)
        {
            if outcome.setup.is_ghost(agents, row)
                && outcome
                    .terrain
                    .has_wall_within(agents.position[row], Clearance::of(agents.radius[row]).hard())
            {
                self.felt[row] |= ContactFlags::OVERLAP;
            }
        }
        for place in outcome.walls.places.iter().map(|&place| place as usize) {
            let (row, nearest) = (bodies[place].agent as usize, outcome.walls.of(place)[0]);
            if agents.grace[row] != 0
                && nearest.distance < Clearance::of(bodies[place].radius).hard()
            {
                self.felt[row] |= ContactFlags::OVERLAP;
                self.presses.push(Press {
                    row: row as u32,
                    rank: rank_in(URGENT, agents, row),
                    way: nearest.normal,
                    ticks: outcome.setup.clock.ticks(PRESS_MS) + 1,
                });
            } else if nearest.distance <= bodies[place].radius
                && !self.felt[row].contains(ContactFlags::BODY)
            {
                self.break_arch(outcome, state, row);
            }
        }
    }

    /// Two who are wedged abreast in a door are not in each other's way, so neither presses. Sooner or
    /// later one of them steps back, and everybody behind has to let it.
    fn break_arch(&mut self, outcome: &ReactionInput<'_>, state: &State, row: usize) {
        let (setup, agents, wish) = (outcome.setup, &state.agents, &outcome.wishes[row]);
        let is_wedged = agents.stall[row] >= setup.clock.ticks(500)
            && agents.frustration[row] > STUCK
            && agents.velocity[row].within(wish.pace / 8)
            && wish.manner == MoveMode::Avoiding
            && !agents.is(row, NavFlags::REACHED | NavFlags::CUT_OFF);
        if is_wedged && setup.random.draws(state.tick, agents.id[row], Purpose::Arch).below(8) == 0
        {
            let (rank, ticks) = (rank_in(URGENT, agents, row), setup.clock.ticks(500));
            self.presses.push(Press { row: row as u32, rank, way: -wish.heading, ticks });
        }
    }

    /// Applies the presses, and passes the turn on from those who got nowhere with it.
    pub(super) fn give_way(&mut self, outcome: &ReactionInput<'_>, state: &mut State) {
        let (setup, agents, tick) = (outcome.setup, &mut state.agents, state.tick);
        let (patience, turn, period) =
            (setup.clock.ticks(STALL_MS), setup.clock.ticks(DEMOTION_MS), period(setup.clock));
        for row in rows_with(&self.felt, ContactFlags::STRAIN) {
            if agents.grace[row] != 0 {
                agents.grace[row] = if self.felt[row].contains(ContactFlags::OVERLAP) {
                    agents.grace[row].saturating_sub(period as u8).max(1)
                } else {
                    0
                };
            }
            if agents.frustration[row] < HINDERED {
                // One who has failed before may only be running to and fro.
                let kept = if agents.is(row, NavFlags::DEMOTED) { agents.stall[row] } else { 0 };
                agents.stall.set(row, kept.saturating_sub(period));
            } else if agents.stall[row] >= turn {
                (agents.stall[row], agents.since[row]) = (0, tick);
                let mut random = setup.random.draws(tick, agents.id[row], Purpose::Detour);
                let has_failed_before = agents.is(row, NavFlags::DEMOTED) && random.below(3) == 0;
                if has_failed_before {
                    clear_out(outcome, agents, row, &mut random, &mut self.presses);
                }
                agents.mark(row, NavFlags::DEMOTED | NavFlags::STALE);
                if has_failed_before || !self.felt[row].contains(ContactFlags::MOVABLE) {
                    // What holds it will not move, so it tries its luck from another side.
                    let (way, ticks) = (random.angle().into(), wander(setup.clock, &mut random));
                    self.presses.push(Press {
                        row: row as u32,
                        rank: rank(setup, agents, row),
                        way,
                        ticks,
                    });
                }
            } else if agents.frustration[row] > STUCK {
                let waits = self.felt[row].contains(ContactFlags::OUTRANKED)
                    | (agents.press_rank[row] != 0);
                agents.stall.set(
                    row,
                    (agents.stall[row] + period).min(select_unpredictable(waits, patience, turn)),
                );
            }
        }
        self.apply_presses(agents, tick);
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

    fn apply_presses(&mut self, agents: &mut Agents, tick: u32) {
        let presses =
            self.feelings.iter().flat_map(|feelings| &feelings.presses).chain(&self.presses);
        for &Press { row, rank, way, ticks } in presses {
            let row = row as usize;
            if agents.is_firm(row) && agents.grace[row] == 0 {
                continue;
            }
            // Of two in one round and of one rank, the order in which they were found must not decide.
            let is_first = !self.felt[row].contains(ContactFlags::PRESSED);
            let held = (agents.press_rank[row], agents.press_way[row], agents.press_ticks[row]);
            let key = |ticks: u16, way: Unit| {
                (i64::from(ticks) << 32) + (i64::from(way.x) << 16) + i64::from(way.y)
            };
            let prevails = (rank > held.0)
                | ((rank == held.0) & (is_first | (key(ticks, way) > key(held.2, held.1))));
            (agents.press_rank[row], agents.press_way[row], agents.press_ticks[row]) =
                select_unpredictable(prevails, (rank, way, ticks), held);
            self.felt[row] |= ContactFlags::PRESSED.when(prevails);
            if agents.is(row, NavFlags::SETTLED) && prevails {
                agents.unmark(row, NavFlags::SETTLED);
                agents.since[row] = if is_evicted(agents, row) { agents.since[row] } else { tick };
            }
        }
    }
}

/// Sends some of those who stand about near an agent away. The one that plugs a door may not be
/// the one that the agent touches.
fn clear_out(
    outcome: &ReactionInput<'_>,
    agents: &Agents,
    row: usize,
    random: &mut Random,
    presses: &mut Vec<Press>,
) {
    let (crowd, position) = (outcome.crowd, agents.position[row]);

    let (back, ticks) = (-outcome.wishes[row].heading, wander(outcome.setup.clock, random));
    for place in crowd.windows(position, 4 * crowd.sizes.largest).flatten() {
        let other = crowd.bodies[place].agent as usize;
        let stands_about = !agents.order[other].has_goal() || agents.is(other, NavFlags::CUT_OFF);
        let is_near = (agents.position[other] - position)
            .within(2 * (agents.radius[row] + agents.radius[other]));
        if stands_about
            && is_near
            && other != row
            && !outcome.terrain.blocks(Segment::new(position, agents.position[other]))
        {
            let way = if random.below(2) == 0 { back } else { random.angle().into() };
            presses.push(Press {
                row: other as u32,
                rank: rank_in(URGENT, agents, other),
                way,
                ticks,
            });
        }
    }
}
