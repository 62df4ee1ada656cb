//! Guides the agents that approach a target, by lending each the plain order that suits it now.
//!
//! An agent heads for the target itself until it is near. If the target stands, the agent then claims a
//! free [place](places) in range, or waits for one. If the target runs, the agent [heads it off](chase).

mod chase;
mod places;
mod ring;

use alloc::vec::Vec;

use super::facing::turn_on_the_spot;
use crate::api::{Event, Goal, OnArrival};
use crate::base::clock::is_due;
use crate::base::geometry::Point;
use crate::base::units::{Length, METRE, mm};
use crate::state::{
    Approach, ApproachFlags, Headway, Located, NavFlags, Order, Outline, State, Target,
    TickContext, begin_order, end_press, is_slight_move, lose_target, set_in_range, shift_goal,
    track_goal, wait_for_place,
};
use places::{Outcome, Places};

/// How often agents without a place look for one, in milliseconds. A new order looks at once.
const ROUND_MS: i32 = 200;
/// An agent that could not get to its place looks for another in one round of this many.
const ROUNDS_TO_A_RETRY: u32 = 8;
/// An agent is near to something within this distance, plus a second of walking.
const NEAR: Length = 2 * METRE;
/// An agent without a place waits this many of its radii outside its range. That leaves a way round the
/// ring of those who are in range.
const WAITING_RADII: i32 = 3;
/// An agent that walks stops in range only if the target will stay in it for this long, in milliseconds.
const STAY_MS: i32 = 500;

const WALK: Order = Order::Point { leave: false };

/// Scratch buffers, reused between ticks.
#[derive(Debug, Default)]
pub(super) struct Approaches {
    places: Places,
}

impl Approaches {
    pub fn run(&mut self, context: TickContext<'_>, state: &mut State, events: &mut Vec<Event>) {
        if !state.agents.approach.is_used() {
            return;
        }
        let is_round = state.tick.is_multiple_of(context.setup.clock.ticks_in_ms(ROUND_MS).into());
        self.places.clear();
        for row in 0..state.agents.len() {
            let Some(approach) = state.agents.approach.get(row) else { continue };
            match Guide::new(context, state, row, approach) {
                Some(mut guide) => {
                    guide.update(&mut self.places, is_round, events);
                    guide.finish();
                }
                None => lose_target(state.tick, &mut state.agents, row, events),
            }
        }
        for &(row, outcome) in self.places.hand_out(context, state) {
            let approach = state.agents.approach.get(row);
            if let Some(mut guide) = approach.and_then(|it| Guide::new(context, state, row, it)) {
                guide.take(outcome);
                guide.finish();
            }
        }
        state.agents.approach.prune();
    }
}

/// One agent's approach, while it is being updated.
struct Guide<'a> {
    context: TickContext<'a>,
    state: &'a mut State,
    row: usize,
    approach: Approach,
    target: Located<'a>,
    position: Point,
    radius: Length,
    /// From the edge of the agent's body to that of the target.
    gap: Length,
    /// Whether the agent has nothing more to hear in this tick.
    is_done: bool,
}

impl<'a> Guide<'a> {
    /// `None` if the target is gone.
    #[inline(always)]
    fn new(
        context: TickContext<'a>,
        state: &'a mut State,
        row: usize,
        approach: Approach,
    ) -> Option<Self> {
        let target = approach.target.locate(context.terrains, &state.agents, row)?;
        let (position, radius) = (state.agents.position[row], state.agents.radius[row]);
        let gap = target.gap(position, radius);
        Some(Self { context, state, row, approach, target, position, radius, gap, is_done: true })
    }

    #[inline(always)]
    fn finish(mut self) {
        if self.is_done {
            self.approach.flags -= ApproachFlags::NEW;
        }
        self.state.agents.approach.set(self.row, Some(self.approach));
    }

    fn update(&mut self, places: &mut Places, is_round: bool, events: &mut Vec<Event>) {
        let (agents, row) = (&self.state.agents, self.row);
        if agents.is_diverted(row) || agents.is_down(row) || agents.is_on_link(row) {
            return self.approach.flags -= ApproachFlags::PLACED;
        }
        let is_new = self.approach.is(ApproachFlags::NEW);
        if is_new {
            let is_met = self.approach.is_met(&self.target, self.position, self.radius);
            set_in_range(&mut self.approach, agents.id[row], is_met, events);
        }
        if self.may_stand() {
            return self.stand();
        }
        // An agent that waits goes on once the target has moved well away.
        let waited_at = self.approach.waiting_gap;
        let waits = agents.order[row] == Order::Idle
            && !is_new
            && self.gap - self.gap / 8 - METRE <= waited_at;
        if !self.target.velocity.within(agents.speed[row] / 8) {
            if !waits || self.approach.is_too_near(self.gap) {
                self.chase();
            }
            return;
        }
        if self.approach.is(ApproachFlags::PLACED) && !is_new {
            if self.has_failed() {
                self.approach.flags |= ApproachFlags::FAILED;
                return self.wait();
            } else if self.approach.accepts(self.target.gap(agents.goal[row], self.radius)) {
                // A place is not kept from others for an agent that has a long way round to it.
                let is_close = agents.route_length(row) <= i64::from(self.near());
                match (is_close, is_round) {
                    (true, true) => places.note_seeker(agents, row, &self.approach),
                    (true, false) => places.note_claim(row),
                    (false, _) => {}
                }
                return;
            }
        }
        let is_turn = (is_round || is_new)
            && agents.speed[row] != 0
            && (!self.approach.is(ApproachFlags::FAILED) || self.is_due_to_retry());
        let seeks = is_turn && (waits || self.is_near());
        if !(waits || (seeks && is_new)) {
            self.close_in();
        }
        if seeks {
            places.note_seeker(&self.state.agents, row, &self.approach);
            self.is_done = false;
        }
    }

    /// Whether an agent that could not get to its last place looks for another in this round.
    fn is_due_to_retry(&self) -> bool {
        let round = self.state.tick / u32::from(self.context.setup.clock.ticks_in_ms(ROUND_MS));
        is_due(round, self.state.agents.id[self.row], ROUNDS_TO_A_RETRY)
    }

    /// Whether the agent is in range, and has no cause to walk on.
    fn may_stand(&self) -> bool {
        let (agents, row, clock) = (&self.state.agents, self.row, self.context.setup.clock);
        if !self.approach.is(ApproachFlags::IN_RANGE) {
            return false;
        }
        let ticks = if agents.order[row] == Order::Hold { 2 } else { clock.ticks_in_ms(STAY_MS) };
        let moved = self.target.velocity.scaled(ticks.into(), clock.rate);
        let later = if moved == Point::ZERO {
            self.gap
        } else {
            self.target.gap(
                self.target.sight.floors().end_of(self.position, self.position - moved),
                self.radius,
            )
        };
        // A target that comes on would pass through the agent in that time, and seem to move off.
        let comes_on =
            self.approach.min_range == 0 && moved.dot(self.target.offset(self.position)) < 0;
        comes_on || self.approach.accepts(later)
    }

    fn stand(&mut self) {
        let (agents, row) = (&mut self.state.agents, self.row);
        self.approach.flags &= ApproachFlags::IN_RANGE;
        if agents.order[row] != Order::Hold {
            begin_order(self.state.tick, agents, row, (Order::Hold, self.position));
            end_press(agents, row);
        }
        let toward = self.target.offset(self.position).direction();
        turn_on_the_spot(self.context.setup, agents, row, toward);
    }

    fn wait(&mut self) {
        if self.state.agents.order[self.row] != Order::Idle || self.approach.is(ApproachFlags::NEW)
        {
            wait_for_place(self.state.tick, &mut self.state.agents, self.row, self.gap);
            self.approach.waiting_gap = self.gap;
        }
        self.approach.flags -= ApproachFlags::PLACED;
    }

    /// The distance within which the agent is near to its range, or to its place.
    fn near(&self) -> Length {
        NEAR + self.state.agents.speed[self.row]
    }

    /// Whether the agent is near the target, sees it, and is not known to be cut off from it.
    fn is_near(&self) -> bool {
        let (agents, row) = (&self.state.agents, self.row);
        self.gap <= self.approach.range + self.near()
            && !agents.course[row].is_unreachable()
            && self.target.is_seen_from(self.position)
    }

    /// Whether the agent cannot get to its place, or is on it and yet out of range.
    fn has_failed(&self) -> bool {
        let (agents, row) = (&self.state.agents, self.row);
        agents.is(row, NavFlags::CUT_OFF)
            || agents.headway.get(row).strikes() >= Headway::INSISTING
            || ((agents.goal[row] - self.position).within(mm(2)) && self.approach.accepts(self.gap))
    }

    /// Has an agent with no place head for the target itself, as far as it is of any use.
    fn close_in(&mut self) {
        if self.approach.is(ApproachFlags::CROWDED_OUT)
            && self.gap <= self.approach.range + WAITING_RADII * self.radius
        {
            return self.wait();
        }
        match (self.approach.target, self.target.outline) {
            (Target::Zone(zone), _) => {
                let order = self.state.globals.order_for(&Goal::Zone(zone), OnArrival::Stay);
                if self.state.agents.order[self.row] != order.0 {
                    begin_order(self.state.tick, &mut self.state.agents, self.row, order);
                }
                self.approach.flags -= ApproachFlags::PLACED;
            }
            // The route ends at whichever side is nearest by path. The goal only says roughly where that is.
            (_, Outline::Rings(rings)) => self.head_for(rings[0][0], false),
            _ => self.head_for(self.target.nearest(self.position), false),
        }
    }

    /// Sends the agent to `goal`, which is a place in range if `is_place`, and otherwise stands for the
    /// target.
    fn head_for(&mut self, goal: Point, is_place: bool) {
        let (tick, agents, row) = (self.state.tick, &mut self.state.agents, self.row);
        let (goal, sheets) =
            (self.context.terrain.bounds_at(goal).clamp(goal), self.target.floors.sheets());
        let changes_kind = self.approach.is(ApproachFlags::PLACED) != is_place;
        self.approach.flags.set(ApproachFlags::PLACED, is_place);
        let is_new = self.approach.is(ApproachFlags::NEW);
        if agents.order[row] != WALK || (is_new && !is_slight_move(sheets, agents, row, goal)) {
            begin_order(tick, agents, row, (WALK, goal));
        } else if changes_kind || is_new {
            // The agent keeps its right of way.
            shift_goal(self.context.terrains, tick, agents, row, goal);
            if !agents.is(row, NavFlags::YIELDING) {
                agents.unmark(row, NavFlags::SETTLED | NavFlags::CUT_OFF | NavFlags::BLOCKED);
                agents.mark(row, NavFlags::STALE);
            }
        } else {
            track_goal(sheets, tick, agents, row, goal);
        }
    }

    /// Acts on the search for a place.
    fn take(&mut self, outcome: Outcome) {
        self.approach.flags.set(ApproachFlags::CROWDED_OUT, outcome == Outcome::AllTaken);
        match outcome {
            Outcome::Place(place)
                if self.approach.is(ApproachFlags::PLACED)
                    && self.state.agents.order[self.row] == WALK
                    && (place - self.state.agents.goal[self.row]).within(4 * self.radius) =>
            {
                let (tick, agents) = (self.state.tick, &mut self.state.agents);
                if !(place - agents.goal[self.row]).within(self.radius / 32) {
                    shift_goal(self.context.terrains, tick, agents, self.row, place);
                }
            }
            Outcome::Place(place) => {
                self.approach.flags -= ApproachFlags::PLACED;
                self.head_for(place, true);
                // The watchdog's strikes were for another place.
                self.state.agents.headway.set(self.row, Headway::default());
            }
            _ if self.approach.is_too_near(self.gap) => self.wait(),
            Outcome::AllTaken
                if self.state.agents.order[self.row] == Order::Idle
                    && !self.approach.is(ApproachFlags::NEW) => {}
            Outcome::AllTaken | Outcome::NoPlace => self.close_in(),
        }
    }
}
