//! Huddles. Agents that share a goal cannot all stand on it, so each comes to rest against the
//! agents that arrived before it.

use super::flags::ContactFlags;
use crate::api::Floors;
use crate::base::geometry::{Point, Sheets};
use crate::map::{TOLERANCE, Terrain};
use crate::state::{
    Agents, ApproachFlags, GoalTally, HINDERED, Hindrance, LOOSE, NavFlags, Order, PathGoal, State,
    TIGHT, packed_radius,
};

/// The widest huddle that a held-up agent settles for, in tenths of the radius of a solid disc of
/// all agents with that goal, arrived or not. Compare [`TIGHT`] and [`LOOSE`].
const WIDEST: i32 = 18;

/// The number of agents with one goal from which late arrivals skirt the huddle to keep it round. A
/// smaller huddle's shape is not worth the trouble.
pub(super) const LARGE: u32 = 24;

/// Two blocked agents wait in one huddle if their routes end within this many radii of each other.
const BLOCKED_TOGETHER: i32 = 32;

/// How a body that is at rest, or has reached its goal, bears on the goal of an agent touching it.
#[derive(Clone, Copy)]
pub(super) enum GoalRelation {
    None,
    /// The two goals are the same, or too close for both bodies. `inner` if the other body is at
    /// rest and nearer to the agent's goal.
    SharedGoal {
        inner: bool,
    },
    /// The other body covers the agent's goal, or rests in a huddle that does.
    Crowding,
}

/// The centre of the agent's huddle: its goal, or the end of its route if it is cut off. `None` for
/// a zone that it can reach. It is given as it is seen from `viewer`.
fn centre(floors: &Floors, agents: &Agents, row: usize, viewer: Point) -> Option<Point> {
    let end = || floors.end_of_route(agents.position[row], agents.corners_ahead(row));
    match agents.path_goal(row) {
        _ if agents.is(row, NavFlags::CUT_OFF) => Some(floors.beside(viewer, end())),
        PathGoal::Point(goal) => Some(floors.beside(viewer, goal)),
        PathGoal::Zones(_) | PathGoal::Obstacle(_) => None,
    }
}

/// How `other`, which is at rest or has reached its goal, bears on the goal of the agent at `row`.
pub(super) fn goal_relation(
    floors: &Floors,
    agents: &Agents,
    row: usize,
    other: usize,
) -> GoalRelation {
    // An agent that is idle, or only waits short of its goal, has no claim to its spot against an
    // agent that can reach its goal, unless it is firm.
    let has_claim = agents.order[other].has_goal() && agents.is(other, NavFlags::REACHED);
    let is_modest = agents.order[row] == Order::Idle || agents.is(row, NavFlags::CUT_OFF);
    if agents.is(row, NavFlags::YIELDING) || agents.is(other, NavFlags::YIELDING) {
        return GoalRelation::None;
    } else if agents.is(row, NavFlags::BLOCKED)
        && agents.course[other].contains(NavFlags::BLOCKED | NavFlags::SETTLED)
        && floors
            .sheets()
            .offset(agents.route_end(other), agents.route_end(row))
            .within(BLOCKED_TOGETHER * agents.radius[row])
    {
        return GoalRelation::SharedGoal { inner: false };
    } else if agents.order[row].leaves() && !agents.is(row, NavFlags::BLOCKED) {
        return GoalRelation::None;
    }
    // An agent that has no place by its target joins those who wait for one.
    if let Some(ours) = agents.active_approach(row).filter(|_| agents.order[row].has_goal()) {
        let joins = !ours.is(ApproachFlags::PLACED)
            && agents.order[other] == Order::Idle
            && agents.active_approach(other).is_some_and(|theirs| {
                theirs.target == ours.target || ours.is(ApproachFlags::CROWDED_OUT)
            });
        if joins || !agents.is(row, NavFlags::CUT_OFF) {
            return if joins {
                GoalRelation::SharedGoal { inner: true }
            } else {
                GoalRelation::None
            };
        }
    }
    let (position, radii) = (agents.position[row], agents.radius[row] + agents.radius[other]);
    let (own, there) = (
        centre(floors, agents, row, position),
        floors.sheets().onto(position, agents.position[other]),
    );
    let is_covered = own.is_some_and(|goal| (goal - there).within(radii));
    if agents.is_firm(other) && agents.order[other] != Order::Hold && is_covered {
        // A body with no speed stays where it is, wherever its own goal may be.
        return GoalRelation::Crowding;
    } else if !(has_claim || is_modest || agents.is_firm(other)) {
        // But a body on the goal crowds the agent out if it cannot be moved, or once the agent has been
        // demoted for getting nowhere.
        let stays =
            agents.is(row, NavFlags::DEMOTED) || agents.hindrance.get(other) == Hindrance::Wedged;
        return if stays && is_covered { GoalRelation::Crowding } else { GoalRelation::None };
    }
    let rests = agents.is(other, NavFlags::SETTLED);
    let (Some(own), Some(theirs)) = (own, centre(floors, agents, other, position)) else {
        return if agents.path_goal(row) == agents.path_goal(other) {
            GoalRelation::SharedGoal { inner: false }
        } else {
            GoalRelation::None
        };
    };
    let displaced = (there - theirs).length();
    if (own - theirs).within(radii) {
        GoalRelation::SharedGoal {
            inner: rests
                && (there - own).length_squared() < (agents.position[row] - own).length_squared(),
        }
    } else if rests
        && displaced > TOLERANCE
        && (own - theirs).within(displaced.saturating_add(radii))
    {
        GoalRelation::Crowding
    } else {
        GoalRelation::None
    }
}

/// Starts or stops an agent's skirting: walking round the edge of a huddle to find a spot nearer
/// in. An agent that stalls against the huddle stops skirting, and presses inward instead.
///
/// `is_due` holds once a second. An agent that does not touch the huddle then heads for the centre
/// again.
pub(super) fn skirt(
    sheets: Sheets,
    agents: &mut Agents,
    row: usize,
    contacts: ContactFlags,
    is_stalled: bool,
    is_due: bool,
) {
    let gives_up = if contacts.contains(ContactFlags::SHARES_GOAL) { is_stalled } else { is_due };
    if gives_up {
        agents.unmark(row, NavFlags::SKIRTING);
    } else if contacts.intersects(ContactFlags::SHARES_GOAL | ContactFlags::SKIRTER)
        && !agents.is(row, NavFlags::SKIRTING | NavFlags::CUT_OFF)
    {
        let PathGoal::Point(goal) = agents.path_goal(row) else { return };
        let is_veering_left =
            sheets.offset(agents.position[row], goal).cross(agents.facing[row].point()) > 0;
        agents.mark(
            row,
            if is_veering_left { NavFlags::SKIRTING_LEFT } else { NavFlags::SKIRTING_RIGHT },
        );
    }
}

/// Whether an agent that is short of its goal has got as near as the others let it.
pub(super) fn is_huddled(
    state: &State,
    terrain: &Terrain,
    row: usize,
    contacts: ContactFlags,
    tally: GoalTally,
    is_stalled: bool,
) -> bool {
    let agents = &state.agents;
    let is_hindered =
        contacts.contains(ContactFlags::SHARES_GOAL) && agents.frustration[row] > HINDERED;
    if is_stalled && contacts.contains(ContactFlags::CROWDED_OUT) {
        return true;
    } else if !contacts.contains(ContactFlags::SHARES_GOAL) || agents.is(row, NavFlags::CUT_OFF) {
        return is_hindered;
    }
    let centre = centre(terrain.floors(), agents, row, agents.position[row]);
    let is_within = |area, tenths| {
        centre.is_some_and(|centre| {
            (agents.position[row] - centre)
                .within(TOLERANCE + packed_radius(area, tenths).max(2 * agents.radius[row]))
        })
    };
    // Sums of squared radii: of the other agents with this goal, and of those that have reached it.
    let others = tally.area - i64::from(agents.radius[row]).pow(2);
    let before = tally.reached_area.min(others);
    if tally.members < LARGE || matches!(agents.order[row], Order::Follow { .. }) {
        return is_stalled
            || (contacts.contains(ContactFlags::HUDDLE) && is_within(before, TIGHT))
            || (is_hindered && (agents.is(row, NavFlags::REACHED) || is_within(others, WIDEST)));
    }
    // True once in `rounds` ticks. It relaxes the tests below, so that no agent skirts or presses
    // for ever, whatever the shape of the huddle.
    let now_and_then = |rounds: u32| state.tick.wrapping_add(agents.id[row]).is_multiple_of(rounds);
    // Walls may leave no room within the huddle's radius, and a goal zone has no such radius.
    let is_shut_out = || {
        let has_tried =
            agents.is(row, NavFlags::DEMOTED) || contacts.contains(ContactFlags::OVERFLOW);
        centre.is_none()
            || (has_tried
                && (now_and_then(1009)
                    || terrain.has_wall_within(agents.position[row], 8 * agents.radius[row])))
    };
    (contacts.contains(ContactFlags::HUDDLE) && is_within(before, TIGHT))
        || ((is_hindered || now_and_then(61)) && is_within(before, LOOSE))
        || (is_hindered
            && (is_stalled || agents.is(row, NavFlags::REACHED))
            && (is_within(others, WIDEST) || is_shut_out()))
}
