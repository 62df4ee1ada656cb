//! Moving the goal of an order that goes on, without planning its route afresh each time.

use alloc::vec::Vec;

use crate::base::clock::is_due;
use crate::base::geometry::{Point, Segment, Sheets};
use crate::base::randomness::mix;
use crate::base::units::{Length, METRE};
use crate::map::{Clearance, TOLERANCE, Terrain, Terrains};
use crate::state::Agents;
use crate::state::corners::RouteCorners;
use crate::state::order::NavFlags;

/// An agent that is cut off from a moving goal looks for a way once in this many ticks.
const CUT_OFF_PERIOD: u32 = 16;

/// The distance along the longer axis. It is within 30% of the length, and needs no root.
#[inline]
fn rough_length(offset: Point) -> Length {
    offset.x.abs().max(offset.y.abs())
}

/// How far a goal can move before the route to it is worth planning again.
#[inline]
fn leeway(sheets: Sheets, agents: &Agents, row: usize) -> Length {
    rough_length(sheets.offset(agents.position[row], agents.goal[row])) / 4 + METRE
}

/// Whether `goal` is so near to the agent's present one that the route can be kept.
pub(crate) fn is_slight_move(sheets: Sheets, agents: &Agents, row: usize, goal: Point) -> bool {
    rough_length(goal - agents.goal[row]) <= leeway(sheets, agents, row)
}

/// Sets the goal, and asks for a new route by lot: on average, once the moves add up to the leeway. That
/// needs no record of them, and spreads the planning of a horde over many ticks.
#[inline]
fn set_goal(sheets: Sheets, tick: u32, agents: &mut Agents, row: usize, goal: Point) {
    let lot = mix(mix(0, tick.into()), agents.id[row].into()) >> 32;
    if (lot * leeway(sheets, agents, row) as u64) >> 32
        < rough_length(goal - agents.goal[row]) as u64
    {
        agents.mark(row, NavFlags::STALE);
    }
    agents.goal[row] = goal;
}

/// Keeps the goal on something that may move in every tick. The route follows once it is on its last leg.
#[inline]
pub(crate) fn track_goal(sheets: Sheets, tick: u32, agents: &mut Agents, row: usize, goal: Point) {
    let threshold = if agents.is(row, NavFlags::SETTLED) { TOLERANCE / 2 } else { 0 };
    if (goal - agents.goal[row]).within(threshold) {
        return;
    }
    if agents.is(row, NavFlags::YIELDING) {
        agents.goal[row] = goal;
    } else if !agents.is(row, NavFlags::CUT_OFF) {
        set_goal(sheets, tick, agents, row, goal);
        agents.unmark(row, NavFlags::SETTLED);
        if agents.is_on_last_leg(row) {
            agents.waypoint[row] = sheets.onto(agents.position[row], goal);
        }
    } else if is_due(tick, agents.id[row], CUT_OFF_PERIOD) {
        agents.goal[row] = goal;
        agents.mark(row, NavFlags::STALE);
    }
}

/// Makes a [slight move](is_slight_move) of the goal, and mends the end of the route. The agent keeps its
/// right of way.
pub(crate) fn shift_goal(
    terrains: &Terrains,
    tick: u32,
    agents: &mut Agents,
    row: usize,
    goal: Point,
) {
    if agents.is(row, NavFlags::YIELDING | NavFlags::UNPLANNED) {
        agents.goal[row] = goal;
        return;
    }
    let before = agents.route_length(row);
    set_goal(terrains.plain().floors().sheets(), tick, agents, row, goal);
    if agents.is(row, NavFlags::CUT_OFF | NavFlags::IN_FIELD) {
        agents.mark(row, NavFlags::STALE);
    } else if !agents.is(row, NavFlags::PARTIAL)
        && !mend_end(terrains.of(agents.profile[row]), agents, row)
    {
        agents.mark(row, NavFlags::PARTIAL | NavFlags::LOST);
    }
    // The watchdog must take the change of length neither for progress nor for a setback.
    let headway = agents.headway.get(row).shifted(agents.route_length(row) - before);
    agents.headway.set(row, headway);
}

/// Leads a whole route to the goal from its last corner, or else on from its old end. Returns whether
/// either way is open.
fn mend_end(terrain: &Terrain, agents: &mut Agents, row: usize) -> bool {
    let (goal, sight) = (agents.goal[row], Clearance::of(agents.radius[row]).sight());
    let mut corners: Vec<Point> =
        [agents.position[row]].into_iter().chain(agents.corners_ahead(row)).collect();
    terrain.floors().lift(agents.position[row], &mut corners);
    let is_open =
        |&index: &usize| terrain.can_sweep_disc(Segment::new(corners[index], goal), sight);
    let Some(last) = (corners.len() - 2..corners.len()).find(is_open) else { return false };
    corners.truncate(last + 1);
    corners.push(goal);
    terrain.floors().unfold(agents.position[row], &mut corners);
    agents.waypoint.set(row, corners[1]);
    agents.route.set(row, RouteCorners::new(corners[2..].iter().rev().copied().collect()));
    true
}
