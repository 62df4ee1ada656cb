//! Yielding: where there is no room to step aside, the agent of lower rank walks to a refuge, and
//! waits there until the winner has passed.
//!
//! On its way it has the winner's rank, so those behind it yield to it in turn. The navigation phase
//! finds the refuge.

use alloc::vec::Vec;

use super::rank::{HOPS, URGENT, rank, rank_in};
use super::touch_state::{TouchFlags, TouchState};
use super::{PRESS_MS, Press, press_ticks};
use crate::base::geometry::{Point, Segment, Sheets, Unit};
use crate::base::units::Length;
use crate::map::Terrain;
use crate::phases::reaction::ReactionInput;
use crate::spatial::CROWD_RADII;
use crate::state::{Agents, Headway, Hindrance, NavFlags, Order, STALL_MS, begin_yield, end_yield};

/// An agent with more bodies than this within two of its widths is in a crowd, and could not get to a
/// refuge. A smaller body counts by its share of the agent's area.
const CROWD: i64 = 7;

/// A request that the agent at `row` yield to the one at `winner`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Yield {
    pub row: u32,
    /// The winner's. Of the requests to one agent, the highest rank takes effect.
    pub rank: u64,
    pub winner: u32,
}

/// Whether the agent at `other`, which is at odds with the one at `row`, has to go to a refuge: there
/// is no room for the two to pass, or stepping aside has been tried for long enough.
#[inline(never)]
pub(super) fn needs_refuge(
    input: &ReactionInput<'_>,
    agents: &Agents,
    [row, other]: [usize; 2],
    [ours, theirs]: [TouchState; 2],
) -> bool {
    let strikes = agents.headway.get(row).strikes();
    let is_insisting = strikes >= Headway::INSISTING;
    let may_have_one = match agents.hindrance.get(other) {
        Hindrance::Cornered => is_insisting,
        hindrance => hindrance != Hindrance::Wedged,
    };
    let is_walled = ours.is(TouchFlags::WALLED) || theirs.is(TouchFlags::WALLED);
    if !((is_insisting || is_walled) && may_have_one && agents.can_yield(other))
        || ours.is(TouchFlags::STILL)
    {
        return false;
    }
    // Agents that crowd toward one goal, by one portal, are in each other's way only for a moment.
    let is_same_way = agents.path_goal(row) == agents.path_goal(other)
        && agents.way.get(row).ahead() == agents.way.get(other).ahead()
        && agents.order[other].has_goal()
        && !agents.is(row, NavFlags::YIELDING)
        && !agents.is(other, NavFlags::YIELDING | NavFlags::CUT_OFF);
    if is_same_way && strikes < Headway::HEEDLESS {
        return false;
    }
    let width = 2 * (agents.radius[row] + agents.radius[other]);
    let is_narrow_at = |row: usize| {
        is_narrow(input.terrain_of(agents, row), agents.position[row], ours.heading, width)
    };
    let is_stalled = agents.stall[row] >= input.setup.clock.ticks_in_ms(STALL_MS);
    let is_in_crowd = || {
        let (radius, mut covered) = (agents.radius[other], 0);
        let area = |row: usize| i64::from(agents.radius[row].min(radius)).pow(2);
        // The agent itself is among those near it.
        input.crowd_near(agents, other, agents.position[other], CROWD_RADII * radius).any(|near| {
            covered += area(near);
            covered > (CROWD + 1) * area(other)
        })
    };
    // At a bend or a junction the other may seem to have room where there is none.
    is_narrow_at(other) || ((is_insisting || is_stalled || is_narrow_at(row)) && !is_in_crowd())
}

/// Whether the ground at `point`, measured at right angles to `heading`, is narrower than `width`.
fn is_narrow(terrain: &Terrain, point: Point, heading: Unit, width: Length) -> bool {
    let room = |way: Unit| {
        let (wall, _) = terrain.first_hit(Segment::new(point, point + way.times(width)))?;
        Some((wall - point).length())
    };
    room(heading.left())
        .is_some_and(|left| room(-heading.left()).is_some_and(|right| left + right < width))
}

/// Starts the yields that this round's touches have asked for.
pub(super) fn begin_yields(agents: &mut Agents, requests: &mut [Yield]) {
    requests.sort_unstable();
    for requests in requests.chunk_by(|one, other| one.row == other.row) {
        let Yield { row, winner, .. } = requests[requests.len() - 1];
        let (row, winner) = (row as usize, winner as usize);
        let is_on_its_way =
            agents.is(row, NavFlags::YIELDING) && !agents.is(row, NavFlags::SETTLED);
        // An agent on its way to a refuge changes its plan only for another's right of way, or if it is
        // stuck on the way.
        let first = |row: usize| {
            agents.winners(row).last().filter(|_| !agents.is_let_out(row)).unwrap_or(row)
        };
        let is_news = !is_on_its_way
            || first(row) != first(winner)
            || (agents.headway.get(row).strikes() >= Headway::OUTRANKED
                && !agents.is(row, NavFlags::UNPLANNED));
        if is_news
            && (agents.is_let_out(winner) || agents.winners(winner).all(|other| other != row))
        {
            begin_yield(agents, row, winner);
        }
    }
}

/// Ends the yields that are over, and lends each agent that is still on its way its winner's rank.
pub(super) fn keep_up_yields(
    input: &ReactionInput<'_>,
    agents: &mut Agents,
    presses: &mut Vec<Press>,
) {
    let rows = 0..agents.hindrance.values().len();
    // Once an agent has been let out, those who let it go on, and it waits for its own winner.
    let is_out =
        |agents: &Agents, row: usize| agents.is_let_out(row) && agents.is(row, NavFlags::SETTLED);
    if rows.clone().any(|row| is_out(agents, row)) {
        let is_done = |&row: &usize| {
            !agents.is_let_out(row) && agents.winners(row).any(|other| is_out(agents, other))
        };
        for row in rows.clone().filter(is_done).collect::<Vec<_>>() {
            end_yield(agents, row);
        }
        for row in rows.clone() {
            if let Some(to) = agents.hindrance.get(row).winner().filter(|_| is_out(agents, row)) {
                agents.hindrance.set(row, Hindrance::Yielding { to, goes_past: false });
            }
        }
    }
    for row in rows {
        let Hindrance::Yielding { goes_past, .. } = agents.hindrance.get(row) else { continue };
        let Some(winner) = agents
            .winners(row)
            .next()
            .filter(|_| goes_past || is_needed(input.setup.floors().sheets(), agents, row))
        else {
            end_yield(agents, row);
            continue;
        };
        if !goes_past
            && !agents.is(row, NavFlags::WANTS_ROUTE)
            && is_refuge_crossed(input.setup.floors().sheets(), agents, row)
        {
            agents.mark(row, NavFlags::STALE);
        }
        let theirs = rank(input.setup, agents, winner);
        let is_walking = !agents.is(row, NavFlags::SETTLED) && agents.press_way[row] == Unit::NONE;
        if is_walking && (goes_past || theirs & HOPS != 0) {
            let clock = input.setup.clock;
            let (rank, ticks) = match goes_past {
                true => (rank_in(URGENT, agents, row), clock.ticks_in_ms(PRESS_MS) + 1),
                false => (theirs - 1, press_ticks(clock, agents, [winner, row], theirs)),
            };
            presses.push(Press { row: row as u32, rank, way: Unit::NONE, ticks });
        }
    }
}

/// Whether the route of an agent that the one at `row` yields to has changed, and now leads over its refuge.
fn is_refuge_crossed(sheets: Sheets, agents: &Agents, row: usize) -> bool {
    let refuge = agents.route_end(row);
    agents.winners(row).filter(|&other| !agents.is(other, NavFlags::UNPLANNED)).any(|other| {
        let too_near = (agents.radius[row] + agents.radius[other]) / 4 * 3;
        agents
            .legs_seen_by(sheets, [row, other])
            .any(|leg| (leg.nearest(refuge) - refuge).within(too_near))
    })
}

/// Whether the agent at `row` still has to keep out of the way: some agent that it yields to, directly
/// or through others, has yet to come by it, its refuge, or the spot that it would go back to.
fn is_needed(sheets: Sheets, agents: &Agents, row: usize) -> bool {
    let goes_back = match agents.order[row] {
        Order::Point { .. } | Order::Formation { .. } => agents.is(row, NavFlags::REACHED),
        order => order == Order::Idle,
    };
    let spots = [
        agents.position[row],
        agents.route_end(row),
        sheets.onto(agents.position[row], agents.goal[row]),
    ];
    let spots = &spots[..2 + usize::from(goes_back)];
    let is_coming = |other: usize| {
        let near = 2 * (agents.radius[row] + agents.radius[other]);
        let is_near =
            |leg: Segment| spots.iter().any(|&spot| (leg.nearest(spot) - spot).within(near));
        agents.is(other, NavFlags::UNPLANNED)
            || agents.is_let_out(other)
            || agents.legs_seen_by(sheets, [row, other]).any(is_near)
    };
    let is_under_way = |first: usize| {
        !(agents.is(first, NavFlags::SETTLED) || agents.is_down(first) || agents.is_firm(first))
            && agents.headway.get(first).strikes() < Headway::DEMOTION - 1
    };
    agents.winners(row).last().is_some_and(is_under_way) && agents.winners(row).any(is_coming)
}
