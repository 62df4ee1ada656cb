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

/// Notes that a situation has let an agent go. Its rules then no longer [hold](crate::situation::Rule) the
/// agent, until [`forget_releases`].
pub(crate) fn release_from(agents: &mut Agents, row: usize, situation: SituationId) {
    if !agents.is_released(row, situation) {
        let ids = agents.released_by.edit(row);
        ids.push(situation.0);
        ids.sort_unstable();
    }
}

/// Lets the situations that have released an agent hold it again, unless it is still in them.
pub(crate) fn forget_releases(agents: &mut Agents, row: usize) {
    let Some(ids) = agents.released_by.values().get(row).filter(|ids| !ids.is_empty()) else {
        return;
    };
    let is_in = |id: &u32| agents.situation_states(row).iter().any(|role| role.situation.0 == *id);
    if !ids.iter().all(is_in) {
        *agents.released_by.edit(row) = ids.iter().copied().filter(is_in).collect();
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
