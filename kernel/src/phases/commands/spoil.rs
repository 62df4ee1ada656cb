//! Which routes and searches a change of the map spoils.

use super::CommandApplier;
use crate::base::geometry::{Rect, Segment};
use crate::base::units::METRE;
use crate::map::{BodyClass, Terrains};
use crate::path::Destination;
use crate::state::{Agents, Build, GoalKey, Hindrance, NavFlags, Order};

/// What an edit does to the ways through its area.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Effect {
    None,
    /// They are shut, or may be.
    Closes,
    /// There may be new ones.
    Opens,
    /// The same, by new ground. That comes a tile at a time, so an agent that is cut off from its goal does not
    /// trail the diggers, with a search of all its island for each tile. It waits until the way is through.
    Extends,
    /// Some become worse and some better.
    Either,
}

impl Effect {
    pub fn may_close(self) -> bool {
        matches!(self, Self::Closes | Self::Either)
    }

    fn may_open(self) -> bool {
        matches!(self, Self::Opens | Self::Extends | Self::Either)
    }
}

/// Whether the agent at `row` is cut off from a goal that it has to reach, and not just to get in range of.
fn needs_whole_way(agents: &Agents, row: usize) -> bool {
    agents.is(row, NavFlags::CUT_OFF)
        && agents.active_approach(row).is_none()
        && !matches!(agents.order[row], Order::Follow { .. })
}

/// Whether an edit within `area` may shut the route of the agent at `row` to `destination`, or offer a better one.
fn is_route_spoilt(
    agents: &Agents,
    row: usize,
    destination: Destination<'_>,
    area: Rect,
    effect: Effect,
) -> bool {
    // All is taken as seen from above, so an edit also spoils the routes that pass over or under it.
    let (terrain, position) = (destination.terrain, agents.position[row]);
    let area = terrain.floors().sheets().box_onto(position, area).grown(2 * agents.radius[row]);
    if agents.is(row, NavFlags::IN_FIELD)
        || (effect.may_open() && (agents.is(row, NavFlags::CUT_OFF) || !terrain.links().is_empty()))
        || (effect.may_close() && agents.legs_ahead(row).any(|leg| leg.touches(area)))
    {
        return true;
    }
    let is_partial = agents.is(row, NavFlags::PARTIAL);
    let goal = if is_partial || effect.may_open() {
        destination.bounds_seen_from(position)
    } else {
        Rect::EMPTY
    };
    if goal == Rect::EMPTY {
        return false;
    }
    let distance = |one: Rect, other: Rect| i64::from(one.distance_to(other));
    let by_area = |from: Rect| distance(from, area) + distance(area, goal);
    // The part of a route that has yet to be planned is taken to be at most half as long again as the straight line.
    let end = Rect::at(agents.route_end(row));
    let rest = if is_partial { distance(end, goal) * 3 / 2 } else { 0 };
    let cost = || match terrain.is_weighted() {
        true => {
            let legs = agents.corners_ahead(row).scan(position, |from, to| {
                let leg = terrain.floors().unfolded(Segment::new(*from, to));
                *from = terrain.floors().end_of(leg.a, leg.b);
                Some(leg)
            });
            legs.map(|leg| terrain.travel_cost(leg)).sum()
        }
        false => agents.route_length(row),
    };
    let least_cost = |length: i64| (length * i64::from(terrain.least_cost().to_bits())) >> 16;
    (is_partial && by_area(end) <= rest)
        || (effect.may_open()
            && least_cost(by_area(Rect::at(agents.position[row]))) < cost() + rest)
}

impl CommandApplier<'_> {
    /// After an edit within `area`, forgets the searches that have reached it and marks the routes that it spoils.
    /// Agents at rest are left alone, unless they are cut off from their goal.
    pub(super) fn spoil_paths(&mut self, area: Rect, effect: Effect) {
        let (tick, agents, globals) =
            (self.state.tick, &mut self.state.agents, &mut self.state.globals);
        // Fields and roadmaps span the whole map.
        globals.fields.clear();
        globals.trees.clear();
        globals.builds.note_edit(tick);

        let (terrains, zone_sets) = (&*self.terrains, &**globals.zone_sets);
        let destination = |GoalKey { path_goal, class }| Destination {
            path_goal,
            zone_sets,
            terrain: terrains.of_class(class),
        };
        globals.search_reaches.retain(|&key, &mut reach| {
            let goal = destination(key).bounds_seen_from(area.min);
            goal != Rect::EMPTY && (goal.distance_to(area) / METRE) as u32 > reach
        });
        globals.searches.retain(|charge| globals.search_reaches.contains_key(&charge.key));

        for row in 0..agents.len() {
            if agents.hindrance.get(row).has_no_refuge() {
                agents.hindrance.set(row, Hindrance::None);
            }
            let is_there = agents.is(row, NavFlags::SETTLED) && !agents.is(row, NavFlags::CUT_OFF);
            if !is_there && (agents.order[row].has_goal() || agents.order[row] == Order::Idle) {
                let key = GoalKey::of(terrains, agents, row);
                let destination = destination(key);
                let is_spoilt = if destination.terrain.mobility().flies {
                    agents.is(row, NavFlags::IN_FIELD)
                } else if effect == Effect::Extends && needs_whole_way(agents, row) {
                    let mut view = self.paths.view(terrains, key.class);
                    view.is_connected(agents.position[row], agents.radius[row], destination)
                } else {
                    is_route_spoilt(agents, row, destination, area, effect)
                };
                if is_spoilt {
                    agents.mark(row, NavFlags::STALE);
                }
            }
        }
    }

    /// Forgets all that the state lists for a class which meant something else among the `old` terrains.
    pub(super) fn forget_renumbered_classes(&mut self, old: &Terrains) {
        let (globals, is_same) =
            (&mut self.state.globals, |class: BodyClass| old.agree_on(self.terrains, class));
        globals.searches.retain(|charge| is_same(charge.key.class));
        globals.search_reaches.retain(|key, _| is_same(key.class));
        globals.fields.retain(|key| is_same(key.class));
        globals.trees.retain(|key, _| is_same(key.class));
        globals.streams.waiting.retain(|stream| is_same(stream.class));
        globals.builds.roadmaps.retain(|&class| is_same(class));
        globals.builds.pending.retain(|&(build, _)| {
            let (Build::Field(GoalKey { class, .. }) | Build::Roadmap(class)) = build;
            is_same(class)
        });
    }
}
