//! Right of way: which agent gives way when steering alone makes no progress.
//!
//! Every agent has a rank. A stuck agent *presses* the agents in its way. A pressed agent of lower
//! rank inherits the presser's rank for a moment, and backs off unless it is already walking away.
//! So the press travels through a crowd until it reaches an agent with room to move. The highest
//! rank in a jam goes first, and the watchdog demotes it if it still makes no progress. This is
//! priority inheritance as in Okumura, Machida, Défago and Tamura's PIBT, carried over from grids to
//! discs. Where there is no room to step aside, a pressed agent goes to a refuge: see [`yielding`].

mod filter;
mod rank;
mod rules;
mod touch;
mod touch_state;
mod yielding;

pub(crate) use filter::TouchFilter;
pub(crate) use rank::is_evicted;
pub(crate) use touch::TouchResults;
pub(crate) use touch_state::TouchState;
pub(crate) use yielding::Yield;

use core::hint::select_unpredictable;

use super::flags::{ContactFlags, rows_with};
use super::{ReactionInput, ReactionPhase};
use crate::base::clock::Clock;
use crate::base::execution::{JOB_SIZE, auto_vectorized, resize_buffer};
use crate::base::geometry::Unit;
use crate::base::randomness::Purpose;
use crate::base::units::Fraction;
use crate::map::Clearance;
use crate::spatial::MoveMode;
use crate::state::{Agents, HINDERED, Headway, NavFlags, STALL_MS, STUCK, State};
use rank::{URGENT, rank_in};
use touch_state::TouchFlags;

/// How long a press lasts after its last touch, in milliseconds. The behavior phase counts it down.
const PRESS_MS: i32 = 300;

/// A request that an agent give way. Of the presses on one agent, the highest rank takes effect.
#[derive(Clone, Copy, Debug)]
pub(super) struct Press {
    /// The agent that is pressed.
    row: u32,
    /// The rank that the pressed agent inherits.
    rank: u64,
    /// The direction to give way in, or [`Unit::NONE`] if the agent only inherits the rank.
    way: Unit,
    /// How long the press lasts.
    ticks: u16,
}

/// The ticks from one round of pressing to the next. Ten rounds a second are enough, and make the
/// rules the same at every tick rate.
pub(super) fn period(clock: Clock) -> u16 {
    clock.ticks_in_ms(100)
}

/// How long a press lasts that the agent at `row`, with `rank`, puts on the one at `other`. A press that
/// is passed on ends with the press that began the chain.
#[inline(always)]
fn press_ticks(clock: Clock, agents: &Agents, [row, other]: [usize; 2], rank: u64) -> u16 {
    let is_renewed = agents.press_rank[other] == rank - 1;
    let ticks_left = agents.press_ticks[row].saturating_add(period(clock) * u16::from(is_renewed));
    select_unpredictable(rank == agents.press_rank[row], ticks_left, u16::MAX)
        .min(clock.ticks_in_ms(PRESS_MS) + 1)
}

impl ReactionPhase {
    /// Sets the contact flags that come from touching bodies and walls, and collects this round's
    /// presses.
    pub(super) fn find_touches(&mut self, input: &ReactionInput<'_>, state: &State) {
        let (agents, bodies) = (&state.agents, &input.grid.bodies);
        self.presses.clear();
        self.results.set_len(input.pairs.len());
        if input.pairs.iter().flatten().any(|pairs| pairs.len() != 0) {
            resize_buffer(&mut self.touch_states, agents.len());
            if 16 * bodies.len() < agents.len() {
                for row in bodies.iter().map(|body| body.agent as usize) {
                    self.touch_states[row] = TouchState::of(input, agents, row);
                }
            } else {
                (input.workers).split(&mut self.touch_states, |first, touch_states| {
                    auto_vectorized!(
                        input.workers,
                        TouchState::fill::<JOB_SIZE>(input, agents, first, touch_states)
                    );
                });
            }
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
                results.yields.clear();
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
            self.contacts[row as usize] |= ContactFlags::BODY | ContactFlags::OUTRANKED;
        }
        // Ghosts are not in `input.walls`, so their overlaps with walls are looked up in the
        // terrain.
        for row in (0..if input.setup.may_have_ghosts(agents) { agents.len() } else { 0 })
            .filter(|&row| agents.grace[row] != 0)
        {
            if input.setup.is_ghost(agents, row)
                && input
                    .terrain_of(agents, row)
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
            // A body with grace that overlaps a wall is pressed straight out of it.
            if agents.grace[row] != 0
                && nearest.distance < Clearance::of(bodies[sorted_index].radius).hard()
            {
                self.contacts[row] |= ContactFlags::OVERLAP;
                self.presses.push(Press {
                    row: row as u32,
                    rank: rank_in(URGENT, agents, row),
                    way: nearest.normal,
                    ticks: input.setup.clock.ticks_in_ms(PRESS_MS) + 1,
                });
            } else if nearest.distance <= bodies[sorted_index].radius
                && (!self.contacts[row].contains(ContactFlags::BODY)
                    || agents.headway.get(row).strikes() >= Headway::INSISTING)
            {
                self.break_door_arch(input, state, row);
            }
        }
        // Bodies can wedge an agent as walls do. That shows when it is about to lose its turn a second time.
        for row in 0..agents.headway.values().len() {
            if agents.headway.get(row).strikes() == Headway::DEMOTION - 1
                && agents.is(row, NavFlags::DEMOTED)
            {
                self.step_back(input, state, row);
            }
        }
    }

    /// Two agents wedged side by side in a door are not in each other's way, so neither presses the
    /// other. An agent that insists may also be wedging the very body that it presses. Each wedged
    /// agent has a chance of one in eight per round to step back, with an urgent rank that makes the
    /// agents behind it give way.
    fn break_door_arch(&mut self, input: &ReactionInput<'_>, state: &State, row: usize) {
        let (setup, agents, preferred) = (input.setup, &state.agents, &input.preferences[row]);
        let is_wedged = agents.stall[row] >= setup.clock.ticks_in_ms(500)
            && agents.frustration[row] > STUCK
            && agents.velocity[row].within(preferred.pace / 8)
            && preferred.mode == MoveMode::Avoiding
            && (agents.is(row, NavFlags::YIELDING)
                || !agents.is(row, NavFlags::REACHED | NavFlags::CUT_OFF));
        if is_wedged {
            self.step_back(input, state, row);
        }
    }

    /// In one round of eight, has the agent back away from where it heads.
    fn step_back(&mut self, input: &ReactionInput<'_>, state: &State, row: usize) {
        let (setup, agents, preferred) = (input.setup, &state.agents, &input.preferences[row]);
        if setup.random.draws(state.tick, agents.id[row], Purpose::Arch).below(8) == 0 {
            // The longer it has been wedged, the farther it steps back.
            let halves = 1 + i32::from(agents.headway.get(row).strikes() / Headway::INSISTING);
            let (rank, ticks) =
                (rank_in(URGENT, agents, row), setup.clock.ticks_in_ms(500 * halves));
            self.presses.push(Press { row: row as u32, rank, way: -preferred.heading, ticks });
        }
    }

    /// Counts down grace, updates stall counts, and applies this round's yields and presses.
    pub(super) fn give_way(&mut self, input: &ReactionInput<'_>, state: &mut State) {
        let (clock, agents, tick) = (input.setup.clock, &mut state.agents, state.tick);
        let (stalled, period) = (clock.ticks_in_ms(STALL_MS), period(clock));
        for row in rows_with(&self.contacts, ContactFlags::STRUGGLING) {
            // Grace ends as soon as the overlap is gone. Otherwise it counts down to 1, at which
            // the commands phase teleports the agent.
            if agents.grace[row] != 0 {
                agents.grace[row] = if self.contacts[row].contains(ContactFlags::OVERLAP) {
                    agents.grace[row].saturating_sub(period as u8).max(1)
                } else {
                    0
                };
            }
            if agents.frustration[row] < HINDERED {
                agents.stall.set(row, 0);
            } else if agents.frustration[row] > STUCK {
                agents.stall.set(row, agents.stall[row].saturating_add(period).min(stalled));
            }
            // An agent that waits for a higher rank is never demoted for it.
            let headway = agents.headway.get(row);
            if headway.strikes() > Headway::OUTRANKED
                && self.contacts[row].contains(ContactFlags::OUTRANKED)
            {
                agents.headway.set(row, headway.with_strikes(Headway::OUTRANKED));
            }
        }
        self.yields.clear();
        self.yields.extend(self.results.iter().flat_map(|results| &results.yields));
        yielding::begin_yields(agents, &mut self.yields);
        yielding::keep_up_yields(input, agents, &mut self.presses);
        self.apply_presses(agents, tick);
        // An agent that gave way into a wall would get nowhere and press no other, so its direction
        // is turned along the wall.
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

    /// Gives each pressed agent the highest-ranked press on it, and wakes it. A firm agent ignores
    /// presses unless it has grace.
    fn apply_presses(&mut self, agents: &mut Agents, tick: u32) {
        let presses = self.results.iter().flat_map(|results| &results.presses).chain(&self.presses);
        for &Press { row, rank, way, ticks } in presses {
            let row = row as usize;
            if agents.is_firm(row) && agents.grace[row] == 0 {
                continue;
            }
            // A press renews one of equal rank from an earlier round. Between two of equal rank in
            // this round `key` decides, so that the order in which they were found cannot.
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
                // An evicted agent keeps `since`, from which `is_evicted` recomputes its rank.
                agents.since[row] = if is_evicted(agents, row) { agents.since[row] } else { tick };
            }
        }
    }
}
