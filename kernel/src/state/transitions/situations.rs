//! Entering and leaving a situation.

use alloc::vec::Vec;

use super::orders::begin_order;
use crate::api::{AgentId, Event, SituationId};
use crate::state::situation::{SituationState, SuspendedOrder};
use crate::state::{Agents, State};

/// Puts an agent in a situation, unless it is in that one already.
pub(crate) fn enter_situation(
    state: &mut State,
    row: usize,
    situation: SituationId,
    events: &mut Vec<Event>,
) {
    let agents = &mut state.agents;
    if let Err(index) =
        agents.situation_states(row).binary_search_by_key(&situation, |role| role.situation)
    {
        agents.roles.edit(row).insert(
            index,
            SituationState { situation, since: state.tick, ..SituationState::default() },
        );
        events.push(Event::EnteredSituation(AgentId(agents.id[row]), situation));
    }
}

/// Takes an agent out of a situation, if it is in that one.
pub(crate) fn leave_situation(
    agents: &mut Agents,
    row: usize,
    situation: SituationId,
    events: &mut Vec<Event>,
) {
    if let Ok(index) =
        agents.situation_states(row).binary_search_by_key(&situation, |role| role.situation)
    {
        let roles = agents.roles.edit(row);
        roles.remove(index);
        if roles.is_empty() {
            roles.shrink_to_fit();
        }
        events.push(Event::LeftSituation(AgentId(agents.id[row]), situation));
    }
}

/// Restores an agent's suspended order, if it has one.
pub(crate) fn resume_order(state: &mut State, row: usize) {
    let agents = &mut state.agents;
    let Some(SuspendedOrder { order, goal, .. }) = agents.errand.get(row) else { return };
    agents.errand.set(row, None);
    begin_order(
        state.tick,
        agents,
        row,
        (order, if order.has_goal() { goal } else { agents.position[row] }),
    );
}
