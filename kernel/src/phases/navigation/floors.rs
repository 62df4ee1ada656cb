//! Readies the agents of a world with floors for planning.

use alloc::vec::Vec;

use crate::api::{AgentId, Event};
use crate::base::geometry::Point;
use crate::map::report_zones;
use crate::state::{NavFlags, PathGoal, State, TickContext, align_route, begin_grace};

/// Puts each flyer on the floor of its goal, and each route on the sheet of its agent.
pub(super) fn align_floors(context: TickContext<'_>, state: &mut State, events: &mut Vec<Event>) {
    let (setup, sheets) = (context.setup, context.setup.floors().sheets());
    let has_flyers = setup.profiles.iter().any(|profile| profile.flying);
    for row in 0..state.agents.len() {
        if has_flyers && let Some(goal) = goal_on_another_floor(context, state, row) {
            let agents = &mut state.agents;
            let (id, from) = (AgentId(agents.id[row]), agents.position[row]);
            agents.position[row] = sheets.onto(goal, from);
            events.push(Event::Relocated(id));
            report_zones(
                context.terrain.zones(),
                id,
                Some(from),
                Some(agents.position[row]),
                events,
            );
            agents.mark(row, NavFlags::LOST);
            begin_grace(setup, agents, row);
        }
        align_route(sheets, &mut state.agents, row);
    }
}

/// A point of the goal of the agent at `row`, if that flies and no part of its goal is on its own sheet.
fn goal_on_another_floor(context: TickContext<'_>, state: &State, row: usize) -> Option<Point> {
    let (agents, sheets) = (&state.agents, context.setup.floors().sheets());
    let position = agents.position[row];
    if !(context.setup.profile(agents.profile[row]).flies && agents.order[row].has_goal()) {
        return None;
    }
    let goal = match agents.path_goal(row) {
        PathGoal::Zones(set) => (state.globals.zone_sets[set as usize].iter())
            .filter_map(|&zone| context.terrain.zones().find(zone))
            .map(|zone| zone.nearest(sheets.onto(zone.bounds.min, position)))
            .min_by_key(|&it| {
                (!sheets.are_one(position, it), sheets.offset(position, it).length())
            })?,
        _ => agents.goal[row],
    };
    (!sheets.are_one(position, goal) && context.terrain.is_in_bounds(sheets.onto(goal, position)))
        .then_some(goal)
}
