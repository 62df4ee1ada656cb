//! Starting an order, leaving the world, and the timers that go with them.

use alloc::vec::Vec;

use super::floors::leave_link;
use super::situations::forget_releases;
use crate::api::{Agent, AgentState, Event};
use crate::base::geometry::{Point, Unit};
use crate::map::{Terrain, report_zones};
use crate::state::corners::RouteCorners;
use crate::state::headway::Headway;
use crate::state::helm::Helm;
use crate::state::hindrance::Hindrance;
use crate::state::knowledge::PortalChoice;
use crate::state::order::{NavFlags, Order};
use crate::state::setup::Setup;
use crate::state::situation::SuspendedOrder;
use crate::state::{Advice, Agents, State};

/// Gives an agent an order with its goal point, and resets its wayfinding. An agent that is under way and
/// gets another goal keeps to its old route until the new one is planned.
pub(crate) fn begin_order(
    tick: u32,
    agents: &mut Agents,
    row: usize,
    (order, goal): (Order, Point),
) {
    let walks_on = order.has_goal()
        && agents.order[row].has_goal()
        && !agents.is(row, NavFlags::UNPLANNED | NavFlags::SETTLED | NavFlags::YIELDING);
    agents.order.set(row, order);
    agents.goal.set(row, goal);
    agents.since.set(row, tick);
    agents.stall.set(row, 0);
    agents.helm.set(row, Helm { ticks: 0, ..agents.helm.get(row) });
    agents.headway.set(row, Headway::default());
    agents.hindrance.set(row, Hindrance::None);
    agents.advice.set(row, Advice { veer: agents.advice.get(row).veer, ..Advice::default() });
    if walks_on {
        agents.course.set(row, NavFlags::LOST | NavFlags::PARTIAL);
    } else {
        agents
            .course
            .set(row, if order.has_goal() { NavFlags::UNPLANNED } else { NavFlags::empty() });
        agents.waypoint.set(row, if order.has_goal() { agents.position[row] } else { goal });
        agents.route.set(row, RouteCorners::default());
    }
    agents.transit.set(row, agents.transit.get(row).filter(|transit| transit.is_on_link()));
    agents.state.set(row, initial_state(agents, row));
    agents.way.set(row, PortalChoice::Undecided);
    agents.guide.set(row, 0);
    if agents.mind.values().get(row).is_some_and(|mind| !mind.shunned.is_empty()) {
        agents.mind.edit(row).shunned.clear();
    }
}

/// Drops what a command may have attached to an agent's own order: an approach, a direction to face, and
/// its membership of a formation. Situations that it has left can hold it again.
pub(crate) fn drop_extras(agents: &mut Agents, row: usize) {
    agents.approach.set(row, None);
    agents.gaze.set(row, Unit::NONE);
    agents.formation.set(row, 0);
    forget_releases(agents, row);
}

/// Replaces an agent's own order. If a situation has suspended that, the new one is suspended too.
pub(crate) fn replace_own_order(
    tick: u32,
    agents: &mut Agents,
    row: usize,
    (order, goal): (Order, Point),
) {
    drop_extras(agents, row);
    match agents.errand.get(row) {
        Some(errand) => agents.errand.set(row, Some(SuspendedOrder { order, goal, ..errand })),
        None => begin_order(tick, agents, row, (order, goal)),
    }
}

/// The [`AgentState`] that an agent's order implies, until the reaction phase updates it.
pub(crate) fn initial_state(agents: &Agents, row: usize) -> AgentState {
    match agents.order[row] {
        _ if agents.is_down(row) => AgentState::Fallen,
        _ if agents.is_on_link(row) => AgentState::OnLink,
        Order::Idle | Order::Hold if agents.is_diverted(row) => AgentState::Waiting,
        Order::Idle if agents.approach.get(row).is_some() => AgentState::Waiting,
        Order::Hold if agents.approach.get(row).is_some() => AgentState::Arrived,
        Order::Idle | Order::Hold => AgentState::Idle,
        _ => AgentState::Moving,
    }
}

/// Marks an agent's row to be dropped. Reports that the agent has left its zones and situations,
/// and then the event that `how` makes.
pub(crate) fn depart(
    state: &mut State,
    terrain: &Terrain,
    row: usize,
    how: fn(Agent) -> Event,
    events: &mut Vec<Event>,
) {
    let agent = Agent::at(terrain.floors(), &state.agents, row);
    leave_link(&mut state.agents, row, events);
    report_zones(terrain.zones(), agent.id, Some(state.agents.position[row]), None, events);
    events.extend(
        state
            .agents
            .situation_states(row)
            .iter()
            .map(|role| Event::LeftSituation(agent.id, role.situation)),
    );
    events.push(how(agent));
    state.agents.mark(row, NavFlags::GONE);
    if state.globals.queues.contains_key(&agent.id) {
        state.globals.queues.remove(&agent.id);
    }
}

/// Wakes an agent, and gives it 1.8 s to ease out of an overlap.
pub(crate) fn begin_grace(setup: &Setup, agents: &mut Agents, row: usize) {
    // A later command must not put off the end of an earlier one's grace.
    if agents.grace[row] <= 1 {
        agents.grace[row] = setup.clock.ticks_in_ms(1800) as u8;
    }
    agents.unmark(row, NavFlags::SETTLED);
}

/// Ends the press on an agent: it stops giving way, and loses the rank that it inherited.
pub(crate) fn end_press(agents: &mut Agents, row: usize) {
    agents.press_rank.set(row, 0);
    agents.press_way.set(row, Unit::NONE);
    agents.press_ticks.set(row, 0);
}
