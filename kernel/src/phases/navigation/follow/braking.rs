//! How fast an agent with limited acceleration may go, with corners and its goal ahead.

use crate::base::geometry::{Unit, root};
use crate::base::units::{Length, METRE, Speed, UNIT};
use crate::state::{Agents, NavFlags};

/// How far an agent may swing wide at a corner, on top of its radius.
const SWING: Length = METRE / 2;
/// The most corners that an agent looks ahead.
const CORNERS: usize = 16;

/// The speed from which an agent can slow down to `end` over `distance`. It plans to brake at three quarters
/// of its `limit`, in m/s²: v² = end² + 2 · ¾a · distance.
#[inline]
pub(super) fn braking_speed(limit: i32, end: Speed, distance: Length) -> Speed {
    root(i64::from(end).pow(2) + i64::from(limit) * i64::from(distance) / 2 * 3)
}

/// `pace`, lowered so that the agent can take the corners within its braking distance. Its route has
/// `corners_left` after the one that it heads for.
#[inline(never)]
pub(super) fn pace_for_corners(
    agents: &Agents,
    row: usize,
    corners_left: usize,
    limit: i32,
    mut pace: Speed,
) -> Speed {
    // At this speed, a right angle takes the agent just the swing wide: v² / 2a.
    let sharpest = i64::from(root(2 * i64::from(limit) * i64::from(agents.radius[row] + SWING)));
    let corners = agents.corners_ahead(row).skip(agents.route_of(row).len() - corners_left);
    let (mut from, mut walked, mut first) = (agents.position[row], 0, Unit::NONE);
    for corner in corners.take(CORNERS) {
        let (heading, length) = (corner - from).polar();
        if first == Unit::NONE {
            first = heading;
        }
        // A rounded corner is several slight ones, so each turn is measured from the first leg.
        let sine = if first.cos(heading).0 < 0 { UNIT } else { first.sin(heading).abs().0 };
        let through = (sharpest * i64::from(UNIT) / i64::from(sine.max(1))).min(pace.into());
        pace = pace.min(braking_speed(limit, through as Speed, walked));
        (from, walked) = (corner, walked.saturating_add(length));
        if braking_speed(limit, 0, walked) >= pace {
            return pace;
        }
    }
    let is_goal = corners_left < CORNERS && !agents.is(row, NavFlags::PARTIAL);
    if is_goal { pace.min(braking_speed(limit, 0, walked)) } else { pace }
}
