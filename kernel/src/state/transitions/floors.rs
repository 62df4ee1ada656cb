//! Going from one floor to another.

use alloc::vec::Vec;

use crate::api::{AgentId, Event};
use crate::base::geometry::Sheets;
use crate::state::Agents;
use crate::state::corners::RouteCorners;

/// Puts an agent's route on the sheet that its body is on. It is kept there, whatever floors it leads over, so that
/// following it needs no regard to seams.
#[inline]
pub(crate) fn align_route(sheets: Sheets, agents: &mut Agents, row: usize) {
    let position = agents.position[row];
    if !sheets.are_one(position, agents.waypoint[row]) {
        agents.waypoint[row] = sheets.onto(position, agents.waypoint[row]);
        let corners = agents.route_of(row).iter().map(|&corner| sheets.onto(position, corner));
        agents.route.set(row, RouteCorners::new(corners.collect()));
    }
}

/// Has an agent no longer head for a link, or be on one.
pub(crate) fn leave_link(agents: &mut Agents, row: usize, events: &mut Vec<Event>) {
    let ride = agents.transit.get(row).filter(|transit| transit.is_on_link());
    events.extend(ride.map(|it| Event::LeftLink(AgentId(agents.id[row]), it.way.link)));
    agents.transit.set(row, None);
}
