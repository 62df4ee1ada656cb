//! Starting and ending a yield: leaving one's route for a refuge, so that another agent can pass.

use super::orders::{end_press, initial_state};
use crate::state::Agents;
use crate::state::headway::Headway;
use crate::state::hindrance::Hindrance;
use crate::state::order::NavFlags;

/// The flags that describe a route, and so are void once the agent needs another kind.
const OF_ROUTE: NavFlags = NavFlags::SETTLED
    .union(NavFlags::PARTIAL)
    .union(NavFlags::IN_FIELD)
    .union(NavFlags::SKIRTING)
    .union(NavFlags::YIELDING);

/// Has the agent at `row` find a refuge from the one at `winner`.
pub(crate) fn begin_yield(agents: &mut Agents, row: usize, winner: usize) {
    agents.course[row] = (agents.course[row] - OF_ROUTE) | NavFlags::YIELDING | NavFlags::UNPLANNED;
    agents.hindrance.set(row, Hindrance::Yielding { to: agents.id[winner], goes_past: false });
    agents.headway.set(row, Headway::default());
    // A refuge has to be clear of the winner's whole route.
    if agents.is(winner, NavFlags::PARTIAL) && !agents.is(winner, NavFlags::MESH_ONLY) {
        agents.mark(winner, NavFlags::MESH_ONLY | NavFlags::LOST);
    }
}

/// Sends a yielding agent on toward its own goal, or back to its spot.
pub(crate) fn end_yield(agents: &mut Agents, row: usize) {
    agents.course[row] = (agents.course[row] - OF_ROUTE) | NavFlags::UNPLANNED;
    agents.hindrance.set(row, Hindrance::None);
    agents.headway.set(row, Headway::default());
    agents.state.set(row, initial_state(agents, row));
    end_press(agents, row);
}
