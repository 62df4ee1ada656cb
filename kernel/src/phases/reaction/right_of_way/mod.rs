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
use crate::base::execution::{in_lanes, resize_buffer};
use crate::base::geometry::{Segment, Unit};
use crate::base::math::Random;
use crate::base::randomness::Purpose;
use crate::base::units::Fraction;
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
    pub(super) fn find_touches(&mut self, input: &ReactionInput<'_>, state: &State) {
        let (agents, bodies) = (&state.agents, &input.grid.bodies);
        self.presses.clear();
        self.results.resize_with(input.pairs.len(), TouchResults::default);
        if input.pairs.iter().flatten().any(|pairs| pairs.len() != 0) {
            resize_buffer(&mut self.touch_states, agents.len());
            (input.workers).split(&mut self.touch_states, |first, touch_states| {
                in_lanes!(input.workers, _lanes => TouchState::take(input, agents, first, touch_states));
            });
            for &sorted_index in &input.walls.sorted_indices {
                self.touch_states[bodies[sorted_index as usize].agent as usize]
                    .mark(TouchFlags::WALLED);
            }
        }
        input.workers.each_with(
            &mut self.filters,
            self.results.iter_mut().zip(input.pairs),
            |filter, (results, pairs)| {
                results.presses.clear();
                results.contacts.clear();
                results.outranked.clear();
                pairs.iter().for_each(|pairs| {
                    results.gather(input, state, &self.touch_states, pairs, filter)
                });
            },
        );
        for &(row, contacts) in self.results.iter().flat_map(|results| &results.contacts) {
            self.contacts[row as usize] |= contacts;
        }
        for &row in self.results.iter().flat_map(|results| &results.outranked) {
            self.contacts[row as usize] |=
                ContactFlags::BODY | ContactFlags::MOVABLE | ContactFlags::OUTRANKED;
        }
        for row in (0..if input.setup.has_ghosts { agents.len() } else { 0 })
            .filter(|&row| agents.grace[row] != 0)
        {
            if input.setup.is_ghost(agents, row)
                && input
                    .terrain
                    .has_wall_within(agents.position[row], Clearance::of(agents.radius[row]).hard())
            {
                self.contacts[row] |= ContactFlags::OVERLAP;
            }
        }
        for sorted_index in
            input.walls.sorted_indices.iter().map(|&sorted_index| sorted_index as usize)
        {
            let (row, nearest) =
                (bodies[sorted_index].agent as usize, input.walls.of(sorted_index)[0]);
            if agents.grace[row] != 0
                && nearest.distance < Clearance::of(bodies[sorted_index].radius).hard()
            {
                self.contacts[row] |= ContactFlags::OVERLAP;
                self.presses.push(Press {
                    row: row as u32,
                    rank: rank_in(URGENT, agents, row),
                    way: nearest.normal,
                    ticks: input.setup.clock.ticks(PRESS_MS) + 1,
                });
            } else if nearest.distance <= bodies[sorted_index].radius
                && !self.contacts[row].contains(ContactFlags::BODY)
            {
                self.break_door_arch(input, state, row);
            }
        }
    }

    /// Two who are wedged abreast in a door are not in each other's way, so neither presses. Sooner or
    /// later one of them steps back, and everybody behind has to let it.
    fn break_door_arch(&mut self, input: &ReactionInput<'_>, state: &State, row: usize) {
        let (setup, agents, preferred) = (input.setup, &state.agents, &input.preferences[row]);
        let is_wedged = agents.stall[row] >= setup.clock.ticks(500)
            && agents.frustration[row] > STUCK
            && agents.velocity[row].within(preferred.pace / 8)
            && preferred.mode == MoveMode::Avoiding
            && !agents.is(row, NavFlags::REACHED | NavFlags::CUT_OFF);
        if is_wedged && setup.random.draws(state.tick, agents.id[row], Purpose::Arch).below(8) == 0
        {
            let (rank, ticks) = (rank_in(URGENT, agents, row), setup.clock.ticks(500));
            self.presses.push(Press { row: row as u32, rank, way: -preferred.heading, ticks });
        }
    }

    /// Applies the presses, and passes the turn on from those who got nowhere with it.
    pub(super) fn give_way(&mut self, input: &ReactionInput<'_>, state: &mut State) {
        let (setup, agents, tick) = (input.setup, &mut state.agents, state.tick);
        let (patience, turn, period) =
            (setup.clock.ticks(STALL_MS), setup.clock.ticks(DEMOTION_MS), period(setup.clock));
        for row in rows_with(&self.contacts, ContactFlags::STRUGGLING) {
            if agents.grace[row] != 0 {
                agents.grace[row] = if self.contacts[row].contains(ContactFlags::OVERLAP) {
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
                    evict_bystanders(input, agents, row, &mut random, &mut self.presses);
                }
                agents.mark(row, NavFlags::DEMOTED | NavFlags::STALE);
                if has_failed_before || !self.contacts[row].contains(ContactFlags::MOVABLE) {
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
                let waits = self.contacts[row].contains(ContactFlags::OUTRANKED)
                    | (agents.press_rank[row] != 0);
                agents.stall.set(
                    row,
                    (agents.stall[row] + period).min(select_unpredictable(waits, patience, turn)),
                );
            }
        }
        self.apply_presses(agents, tick);
        // Giving way into a wall would get nowhere, and would press on nobody.
        for sorted_index in
            input.walls.sorted_indices.iter().map(|&sorted_index| sorted_index as usize)
        {
            let (body, row) =
                (&input.grid.bodies[sorted_index], input.grid.bodies[sorted_index].agent as usize);
            let mut close = input
                .walls
                .of(sorted_index)
                .iter()
                .take_while(|wall| wall.distance < body.radius / 8 * 9);
            if let Some(wall) =
                close.find(|wall| wall.normal.cos(agents.press_way[row]) < Fraction::ZERO)
            {
                let along = wall.normal.left();
                agents.press_way[row] =
                    if along.cos(agents.press_way[row]) >= Fraction::ZERO { along } else { -along };
            }
        }
    }

    fn apply_presses(&mut self, agents: &mut Agents, tick: u32) {
        let presses = self.results.iter().flat_map(|results| &results.presses).chain(&self.presses);
        for &Press { row, rank, way, ticks } in presses {
            let row = row as usize;
            if agents.is_firm(row) && agents.grace[row] == 0 {
                continue;
            }
            // Of two in one round and of one rank, the order in which they were found must not decide.
            let is_first = !self.contacts[row].contains(ContactFlags::PRESSED);
            let held = (agents.press_rank[row], agents.press_way[row], agents.press_ticks[row]);
            let key = |ticks: u16, way: Unit| {
                (i64::from(ticks) << 32) + (i64::from(way.x) << 16) + i64::from(way.y)
            };
            let prevails = (rank > held.0)
                | ((rank == held.0) & (is_first | (key(ticks, way) > key(held.2, held.1))));
            (agents.press_rank[row], agents.press_way[row], agents.press_ticks[row]) =
                select_unpredictable(prevails, (rank, way, ticks), held);
            self.contacts[row] |= ContactFlags::PRESSED.when(prevails);
            if agents.is(row, NavFlags::SETTLED) && prevails {
                agents.unmark(row, NavFlags::SETTLED);
                agents.since[row] = if is_evicted(agents, row) { agents.since[row] } else { tick };
            }
        }
    }
}

/// Sends some of those who stand about near an agent away. The one that plugs a door may not be
/// the one that the agent touches.
fn evict_bystanders(
    input: &ReactionInput<'_>,
    agents: &Agents,
    row: usize,
    random: &mut Random,
    presses: &mut Vec<Press>,
) {
    let (grid, position) = (input.grid, agents.position[row]);

    let (back, ticks) = (-input.preferences[row].heading, wander(input.setup.clock, random));
    for sorted_index in grid.windows(position, 4 * grid.sizes.largest).flatten() {
        let other = grid.bodies[sorted_index].agent as usize;
        let stands_about = !agents.order[other].has_goal() || agents.is(other, NavFlags::CUT_OFF);
        let is_near = (agents.position[other] - position)
            .within(2 * (agents.radius[row] + agents.radius[other]));
        if stands_about
            && is_near
            && other != row
            && !input.terrain.blocks(Segment::new(position, agents.position[other]))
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
