//! Applies the [`PathEvent`]s of route following to the state, which following itself only reads.

use crate::api::ZoneId;
use crate::base::geometry::Point;
use crate::base::units::{Fraction, mm};
use crate::map::{Clearance, Terrain, Terrains};
use crate::path::PathCache;
use crate::phases::shared::PathEvent;
use crate::state::{AdviceFlags, Agents, GoalKey, NavFlags, Order, State};

/// Moves the agent on to its next waypoint, or marks its route for planning.
pub(super) fn apply_path_event(
    terrains: &Terrains,
    state: &mut State,
    paths: &PathCache,
    row: usize,
    event: PathEvent,
) {
    let agents = &mut state.agents;
    let terrain = terrains.of(agents.profile[row]);
    if event == PathEvent::CornerPassed
        && let Some(corner) = agents.route.edit(row).pop()
    {
        agents.waypoint[row] = corner;
    }
    if event == PathEvent::HeldUp
        && let Order::Zones { set, .. } = agents.order[row]
        && let Some(point) =
            straight_in(terrain, &state.globals.zone_sets[set as usize], agents, row)
    {
        agents.waypoint[row] = point;
    }
    if matches!(event, PathEvent::NewFieldCorner | PathEvent::GoalInSight)
        && let Some(field) = paths.field(GoalKey::of(terrains, agents, row))
        && let Some(sample) = field.at(terrain, agents.position[row], Fraction::ZERO, 0)
    {
        agents.waypoint[row] = sample.corner;
        if event == PathEvent::GoalInSight {
            agents.unmark(row, NavFlags::IN_FIELD | NavFlags::PARTIAL);
            agents.headway.set(row, agents.headway.get(row).unmeasured());
        }
    } else if event == PathEvent::Blocked
        || (agents.route_of(row).is_empty()
            && agents.is(row, NavFlags::PARTIAL)
            && !agents.advice.get(row).is(AdviceFlags::FOLLOWED))
    {
        agents.mark(row, NavFlags::LOST);
    }
}

/// The point 0.1 m inside the agent's goal zone that is straight across from the agent, if the way
/// there is open. A corner of the zone is rejected, since a whole crowd would head for it.
fn straight_in(terrain: &Terrain, goals: &[ZoneId], agents: &Agents, row: usize) -> Option<Point> {
    let (position, waypoint) = (agents.position[row], agents.waypoint[row]);
    let region = goals
        .iter()
        .map(|&zone| terrain.zones().get(zone))
        .find(|region| region.contains(waypoint))?;
    let edge = region.nearest(position);
    let point = edge + (edge - position).direction().times(mm(100));
    let is_good = region.contains(point)
        && region.border.iter().all(|side| side.a != edge)
        && terrain
            .has_shortcut([position, waypoint, point], Clearance::of(agents.radius[row]).sight());
    is_good.then_some(point)
}
