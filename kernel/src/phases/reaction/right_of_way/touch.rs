//! The scalar resolver: which contact flags a touch sets, and whether one agent presses the other.

use alloc::vec::Vec;
use core::hint::select_unpredictable;

use super::filter::{FilteredTouches, TouchFilter};
use super::rank::{HOPS, URGENT, rank_in};
use super::rules::{SpecialCases, is_ahead, outranks};
use super::touch_state::{PRESS_FRUSTRATION, TouchFlags, TouchState};
use super::yielding::{Yield, needs_refuge};
use super::{PRESS_MS, Press, press_ticks};
use crate::base::execution::{in_lanes, make_room};
use crate::base::geometry::{Segment, Unit};
use crate::base::randomness::Purpose;
use crate::base::units::{Fraction, UNIT};
use crate::map::TOLERANCE;
use crate::phases::reaction::ReactionInput;
use crate::phases::reaction::flags::ContactFlags;
use crate::phases::reaction::huddle::{GoalRelation, goal_relation};
use crate::phases::shared::{ContactPair, ContactPairs};
use crate::spatial::MoveMode;
use crate::state::{HINDERED, NavFlags, Order, State, Target};

/// The agent at `row` touches the one at `other`, which is in its way.
struct Encounter {
    row: usize,
    other: usize,
    touch_states: [TouchState; 2],
    special: SpecialCases<i32>,
    /// The direction from `row` to `other`.
    normal: Unit,
    /// Whether the gap between the bodies is under an eighth of their summed radii.
    is_close: bool,
    /// Whether the agent has cause to press, even if the other is not `HAS_SPOT`.
    presses: bool,
    shares_goal: bool,
}

/// The results of the touches in one chunk of the neighbour grid.
#[derive(Debug, Default)]
pub(crate) struct TouchResults {
    /// Rows, and the contact flags to add to them. A row may appear more than once.
    pub(super) contacts: Vec<(u32, ContactFlags)>,
    /// The rows that the filter found outranked. Each gets `BODY` and `OUTRANKED`.
    pub(super) outranked: Vec<i32>,
    pub(super) presses: Vec<Press>,
    pub(super) yields: Vec<Yield>,
}

/// Resolves one touch, from the side of one of its two agents.
struct TouchResolver<'a> {
    input: &'a ReactionInput<'a>,
    state: &'a State,
    touch_states: &'a [TouchState],
    /// The flags found so far for the agent that touches.
    contacts: ContactFlags,
    presses: &'a mut Vec<Press>,
    yields: &'a mut Vec<Yield>,
}

impl TouchResults {
    /// Filters and resolves the touches in `pairs`, and appends the results.
    pub(super) fn gather(
        &mut self,
        input: &ReactionInput<'_>,
        state: &State,
        touch_states: &[TouchState],
        pairs: &ContactPairs,
        filter: &mut TouchFilter,
    ) {
        let FilteredTouches { touches, outranked } =
            in_lanes!(input.workers, lanes => filter.filter(lanes, input, touch_states, pairs));
        let rooms = (self.contacts.len() + touches.len(), self.outranked.len() + outranked.len());
        make_room(&mut self.contacts, rooms.0);
        make_room(&mut self.outranked, rooms.1);
        self.outranked.extend(outranked);
        for touch in touches.iter().map(|&touch| touch as usize) {
            let (pair, side) = (&pairs.get(touch / 2), touch % 2);
            let sorted_indices =
                [pair.sorted_indices[side] as usize, pair.sorted_indices[1 - side] as usize];
            let mut resolver = TouchResolver {
                input,
                state,
                touch_states,
                contacts: ContactFlags::empty(),
                presses: &mut self.presses,
                yields: &mut self.yields,
            };
            resolver.touch(pair, sorted_indices, [pair.normal, -pair.normal][side]);
            self.contacts.push((input.grid.bodies[sorted_indices[0]].agent, resolver.contacts));
        }
    }
}

impl TouchResolver<'_> {
    /// Resolves the touch for the first body of `sorted_indices`. `normal` points from it to the
    /// second.
    #[inline(always)]
    fn touch(&mut self, pair: &ContactPair, sorted_indices: [usize; 2], normal: Unit) {
        let (input, agents) = (self.input, &self.state.agents);
        let [row, other] =
            sorted_indices.map(|sorted_index| input.grid.bodies[sorted_index].agent as usize);
        let touch_states @ [own, theirs] = [row, other].map(|row| self.touch_states[row]);
        let special = SpecialCases::of(own.touch_flags, theirs.touch_flags);
        // A deep overlap under grace overrides every other rule: each body presses the other away.
        if (special.ours(TouchFlags::GRACE) | special.theirs(TouchFlags::GRACE))
            && pair.gap < -pair.tolerance() - 16
        {
            self.contacts |= ContactFlags::OVERLAP;
            self.presses.push(Press {
                row: other as u32,
                rank: rank_in(URGENT, agents, row),
                way: normal,
                ticks: input.setup.clock.ticks_in_ms(PRESS_MS) + 1,
            });
            return;
        }
        let priority = |row: usize| input.setup.profile(agents.profile[row]).priority;
        // An agent also keeps pressing one that is already giving way to it, and presses a lower
        // priority at a sixteenth of the usual frustration.
        let presses = own.is(TouchFlags::PRESSES)
            | (theirs.is(TouchFlags::GIVING_WAY) & (theirs.rank().wrapping_add(1) == own.rank()))
            | (input.setup.has_priorities
                && priority(row) > priority(other)
                && agents.frustration[row] > PRESS_FRUSTRATION / 16);
        let is_placed = special.theirs(TouchFlags::HAS_SPOT);
        if special.ours(TouchFlags::ASLEEP) || !(presses || is_placed) {
            return;
        }
        // Bodies in contact have no wall between them, but bodies with a small gap may have one.
        let between = || Segment::new(agents.position[row], agents.position[other]);
        if special.ours(TouchFlags::WALLED)
            && pair.gap > 0
            && input.terrain_of(agents, row).blocks(between())
        {
            return;
        }
        let goal_relation = if is_placed {
            goal_relation(input.setup.floors(), agents, row, other)
        } else {
            GoalRelation::None
        };
        let is_close = pair.gap < pair.radii / 8;
        self.contacts |= match goal_relation {
            GoalRelation::SharedGoal { inner: true } if is_close => {
                ContactFlags::SHARES_GOAL | ContactFlags::HUDDLE
            }
            GoalRelation::SharedGoal { inner: false } if is_close => ContactFlags::SHARES_GOAL,
            GoalRelation::Crowding if is_close => ContactFlags::CROWDED_OUT,
            _ => ContactFlags::empty(),
        };
        if self.contacts.contains(ContactFlags::SHARES_GOAL)
            && agents.course[other].contains(NavFlags::SETTLED | NavFlags::DEMOTED)
        {
            self.contacts |= ContactFlags::OVERFLOW;
        }
        if is_ahead(own.heading.point().dot(normal.point()) as i32) != 0 {
            let shares_goal = matches!(goal_relation, GoalRelation::SharedGoal { .. });
            self.press(Encounter {
                row,
                other,
                touch_states,
                special,
                normal,
                is_close,
                presses,
                shares_goal,
            });
        }
    }

    /// Sets the flags for a body in the agent's way, and presses that body if the agent has cause
    /// and either outranks it or finds it at rest.
    #[inline(always)]
    fn press(&mut self, encounter: Encounter) {
        let (input, state) = (self.input, self.state);
        let Encounter { row, other, touch_states, special, normal, is_close, presses, shares_goal } =
            encounter;
        let ([ours, theirs], setup, agents) = (touch_states, input.setup, &state.agents);
        let (own, is_placed, sleeps) =
            (ours.rank(), special.theirs(TouchFlags::HAS_SPOT), special.theirs(TouchFlags::ASLEEP));
        self.contacts |= ContactFlags::BODY | ContactFlags::RESTING_BODY.when(sleeps);
        let follows = || matches!(agents.order[row], Order::Follow { leader, .. } if leader.0 == agents.id[other]);
        let refuses =
            || setup.has_refusals && !setup.yields(agents.profile[other], agents.profile[row]);
        if special.theirs(TouchFlags::FIRM)
            || (sleeps && refuses())
            || (special.ours(TouchFlags::FOLLOWING) && follows())
        {
            return;
        }
        if special.theirs(TouchFlags::SKIRTING)
            && agents.path_goal(row) == agents.path_goal(other)
            && agents.is_on_last_leg(row)
        {
            self.contacts |= ContactFlags::SKIRTER;
        }
        // An agent that is only returning to its spot settles for the next best, or a crowd would
        // never come to rest.
        let is_returning = ours.is(TouchFlags::RETURNING);
        let is_there = || {
            agents.is_on_last_leg(row)
                && (agents.waypoint[row] - agents.position[row]).within(TOLERANCE)
        };
        if is_returning
            && input.preferences[row].mode == MoveMode::Avoiding
            && (shares_goal || (sleeps && is_there()))
        {
            return;
        }
        let (is_outranked, inherits_rank) =
            ((outranks(ours.rank, theirs.rank) == 0) & !sleeps, ours.is(TouchFlags::INHERITS_RANK));
        self.contacts |= ContactFlags::OUTRANKED.when(is_outranked);
        // A press that has come round to an earlier link of its own chain has found a ring of agents,
        // each in the way of the one before. Now and then the last link backs off.
        if is_outranked
            && special.ours(TouchFlags::WALLED)
            && inherits_rank
            && own | HOPS == theirs.rank() | HOPS
            && !ours.is(TouchFlags::GIVING_WAY)
            && agents.stall[row] >= setup.clock.ticks_in_ms(1000)
            && setup.random.draws(state.tick, agents.id[row], Purpose::Arch).below(8) == 0
        {
            let ticks = setup.clock.ticks_in_ms(2 * PRESS_MS);
            self.presses.push(Press { row: row as u32, rank: own, way: -normal, ticks });
        }
        // An agent that is at rest or has reached its goal is pressed early, so that it steps aside
        // before the walker is held up for long.
        let presses_early = is_placed
            && !shares_goal
            && (agents.frustration[row] > HINDERED
                || (!is_returning && ours.heading.cos(normal) > Fraction::ONE / 2));
        let has_cause = select_unpredictable(
            inherits_rank,
            is_close & (own & HOPS != 0),
            presses | presses_early,
        );
        // A target that gave way to its pursuers would be driven before them for ever.
        let pursues = || {
            agents.approach.get(row).is_some_and(|it| it.target == Target::Agent(agents.id[other]))
        };
        if (is_outranked | !has_cause) || pursues() {
            return;
        }

        // The other agent has to back off unless it is walking on out of the way. If it is, it only
        // inherits the rank.
        let is_at_odds = theirs
            .is(TouchFlags::HAS_SPOT | TouchFlags::STILL | TouchFlags::GIVING_WAY)
            | (theirs.heading.cos(normal) < -Fraction::ONE / 32);
        if is_at_odds & !ours.is(TouchFlags::GIVING_WAY) & !shares_goal
            && needs_refuge(input, agents, [row, other], touch_states)
        {
            self.yields.push(Yield { row: other as u32, rank: own, winner: row as u32 });
        }
        // An agent on its way to a refuge knows better than the press where to go.
        let is_at_odds = is_at_odds & (sleeps | !theirs.is(TouchFlags::YIELDING));
        // Backing off to the side as well clears the presser's way, where there is room.
        let left = ours.heading.left();
        let side = select_unpredictable(left.cos(normal) >= Fraction::ZERO, left, -left);
        let way = match (is_at_odds, ours.is(TouchFlags::GIVING_WAY)) {
            (true, false) => (normal.point() + side.times(3 * UNIT / 2)).direction(),
            _ => select_unpredictable(is_at_odds, normal, Unit::NONE),
        };
        self.presses.push(Press {
            row: other as u32,
            rank: own - 1,
            way,
            ticks: press_ticks(setup.clock, agents, [row, other], own),
        });
    }
}
