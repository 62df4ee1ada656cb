//! Turns an agent's active behaviours into an order. A situation suspends the agent's own order and
//! lends it another, so it works with every kind of navigation and steering.

use super::flight::{self, Flight};
use super::index::SituationIndex;
use super::rules::RuleEvaluator;
use crate::api::situation::{Behavior, BehaviorKind, Situation, Target};
use crate::api::{Goal, OnArrival};
use crate::base::geometry::{Point, Rect, Unit, turn_toward};
use crate::base::randomness::Purpose;
use crate::base::units::{Length, METRE};
use crate::state::{
    ActiveBehaviors, NavFlags, Order, SituationState, State, SuspendedOrder, TickContext,
    begin_order, forget_releases, resume_order,
};

/// How far, on each axis, a wandering agent picks its next spot if it is not in the situation's
/// area, or the situation has none.
const STROLL: Length = 12 * METRE;

/// What an agent's behaviours ask it to do.
enum Plan {
    /// Take this order, with this value of the goal column.
    Order(Order, Point),
    Reach(Goal),
    /// Wander to this spot, and pick another at this tick.
    Stroll(Point, u32),
}

/// Lends an agent the order that its behaviours ask for. If they ask for none, the agent resumes
/// its own order, or flees.
pub(super) fn direct(
    context: TickContext<'_>,
    state: &mut State,
    index: &mut SituationIndex,
    row: usize,
) {
    let (plan, gaze) = consider(context, state, index, row);
    let agents = &mut state.agents;
    if let Some(gaze) = gaze.filter(|_| agents.is(row, NavFlags::SETTLED)) {
        agents.facing.set(
            row,
            turn_toward(agents.facing[row], gaze, context.setup.motion_table.standing_turn),
        );
    }
    let ((order, goal), until) = match plan {
        None => match flight::choose(context, state, row) {
            None => return resume_order(state, row),
            Some(Flight::Onward) => return,
            Some(Flight::Out(exits)) => {
                (state.globals.order_for(&exits, OnArrival::Leave), SuspendedOrder::FLEEING)
            }
            Some(Flight::To(spot)) => {
                ((Order::Point { leave: false }, spot), SuspendedOrder::FLEEING)
            }
        },
        Some(Plan::Order(order, goal)) => ((order, goal), 0),
        Some(Plan::Reach(goal)) => (state.globals.order_for(&goal, OnArrival::Stay), 0),
        Some(Plan::Stroll(spot, until)) => ((Order::Point { leave: false }, spot), until),
    };
    let agents = &mut state.agents;
    let before = agents.errand.get(row);
    // An agent that wanders is in no hurry, so the situations that it has left may hold it again. Two that hold
    // it only once must not do that for each other.
    let holds_once = |role: &SituationState| state.globals.situations[&role.situation].holds_once();
    if until != 0 && !agents.situation_states(row).iter().any(holds_once) {
        forget_releases(agents, row);
    }
    let own = before.unwrap_or(SuspendedOrder {
        order: agents.order[row],
        goal: agents.goal[row],
        until,
    });
    agents.errand.set(row, Some(SuspendedOrder { until, ..own }));
    if before.is_none()
        || agents.order[row] != order
        || (order.has_goal() && agents.goal[row] != goal)
    {
        begin_order(state.tick, agents, row, (order, goal));
    }
    // `Hold` is lent for performing an action, for which the agent has to be awake.
    if order == Order::Hold {
        agents.unmark(row, NavFlags::SETTLED);
    }
}

/// The plan of the agent's strongest behaviour, and the direction to face.
///
/// From strongest to weakest: `Perform`, `Go` or `Wait` in a situation where the agent holds a
/// place, any other `Go` or `Wait`, and `Wander`. The later behaviour wins a tie.
fn consider(
    context: TickContext<'_>,
    state: &State,
    index: &mut SituationIndex,
    row: usize,
) -> (Option<Plan>, Option<Unit>) {
    use BehaviorKind::{Face, Go, Perform, Wait, Wander};
    let (behaviors, position) = (ActiveBehaviors::of(state, row), state.agents.position[row]);
    if ![Face, Go, Perform, Wait, Wander].into_iter().any(|kind| behaviors.has(kind)) {
        return (None, None);
    }
    let (mut strongest, mut plan, mut gaze) = (0, None, None);
    for (behavior, role, situation) in behaviors.behaviors() {
        let mut locate =
            |target| RuleEvaluator::new(context, state, index, row, *role).locate(target);
        let go_strength = 1 + u8::from(role.place.is_some());
        let (strength, offer) = match *behavior {
            Behavior::Face(target) => {
                gaze = locate(target)
                    .map(|point| context.setup.floors().sheets().offset(position, point))
                    .filter(|offset| !offset.within(METRE / 8))
                    .map(Point::direction)
                    .or(gaze);
                continue;
            }
            Behavior::Wander if strongest == 0 => (0, Some(stroll(context, state, row, situation))),
            Behavior::Wait => (go_strength, Some(Plan::Order(Order::Idle, position))),
            Behavior::Go(Target::Zone(zone)) => (go_strength, Some(Plan::Reach(zone.into()))),
            Behavior::Go(target) => {
                // A target agent's position is rounded to 0.5 m, so that the route is not planned
                // again for every step that the target takes.
                let grid = if matches!(target, Target::Agent(_)) { METRE / 2 } else { 1 };
                let rounded = |point: Point| {
                    Point::new((point.x + grid / 2) & -grid, (point.y + grid / 2) & -grid)
                };
                (
                    go_strength,
                    locate(target).map(|point| {
                        Plan::Reach(Goal::Point(
                            context.terrain.bounds_at(point).clamp(rounded(point)).into(),
                        ))
                    }),
                )
            }
            Behavior::Perform(_) => (3, Some(Plan::Order(Order::Hold, position))),
            _ => continue,
        };
        if offer.is_some() && strength >= strongest {
            (strongest, plan) = (strength, offer);
        }
    }
    (plan, gaze)
}

/// The plan of a wandering agent. It keeps its spot for long enough to walk there and pause for 1
/// to 5 s, and then picks another at random.
fn stroll(context: TickContext<'_>, state: &State, row: usize, situation: &Situation) -> Plan {
    let (setup, terrain) = (context.setup, context.terrain_of(&state.agents, row));
    let (agents, zones) = (&state.agents, terrain.zones());
    if let Some(errand) = agents
        .errand
        .get(row)
        .filter(|errand| state.tick < errand.until && errand.until != SuspendedOrder::FLEEING)
    {
        return Plan::Stroll(agents.goal[row], errand.until);
    }
    let (position, behaviors) = (agents.position[row], ActiveBehaviors::of(state, row));
    let ground = situation.bounds(zones).filter(|_| situation.covers(zones, position));
    let Rect { min, max } = ground.unwrap_or(Rect::at(position).grown(STROLL));
    let mut random = setup.random.draws(state.tick, agents.id[row], Purpose::Stroll);
    let mut part = |least: i32, most: i32| least + random.below((most - least) as u64 + 1) as i32;
    let pause = part(1000, 5000);
    let is_good = |&spot: &Point| {
        (ground.is_none() || situation.covers(zones, spot))
            && terrain.is_walkable(spot)
            && !terrain.has_wall_within(spot, 2 * agents.radius[row])
            && !behaviors.is_fenced(zones, position, spot)
    };
    let spot = (0..16)
        .map(|_| Point::new(part(min.x, max.x), part(min.y, max.y)))
        .find(is_good)
        .unwrap_or(position);
    let walk = ((spot - position).length() / agents.speed[row].max(METRE / 4)).min(120);
    Plan::Stroll(
        spot,
        state.tick.saturating_add(setup.clock.ticks_in_ms(1000 * walk + pause).into()),
    )
}
