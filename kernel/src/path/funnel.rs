//! String pulling: from a corridor of portals to the corners of a taut path.

use alloc::vec::Vec;

use super::search::{Corridor, CorridorEnd};
use crate::base::geometry::{Point, Segment};
use crate::base::units::Length;
use crate::map::Terrain;

/// Fills `corners` with the taut path from `start`. A path of `window` corners or more may be cut
/// short, but keeps at least three if the corridor is whole. `sight` is the radius that a shortcut must clear.
///
/// The corners are on the sheet of `start`. Returns whether they reach the corridor's end, and the number of sight lines tested.
pub(super) fn pull_taut(
    corridor: &Corridor<'_>,
    start: Point,
    terrain: &Terrain,
    sight: Length,
    mut window: usize,
    corners: &mut Vec<Point>,
) -> (bool, u32) {
    let (floors, on_sheet) = (terrain.floors(), start);
    let start = floors.sheets().flat(start);
    let patch = match &corridor.end {
        &CorridorEnd::Goal(patch) | CorridorEnd::Link(_, patch) => patch,
        &CorridorEnd::Portal(end) => {
            funnel(start, corridor.portals, end, window, corners);
            floors.unfold(on_sheet, corners);
            return (false, 0);
        }
    };
    let mut tested = 0;
    loop {
        let last = corridor.portals.last().map_or(start, |portal| portal.nearest(start));
        let end = patch.target(last);
        let mut whole = funnel(start, corridor.portals, end, window, corners);
        if whole && patch.ring.len() > 1 {
            // Which point of a zone is nearest is known only once the last corner is.
            let end = patch.target(corners.iter().rev().nth(1).copied().unwrap_or(start));
            whole = funnel(start, corridor.portals, end, usize::MAX, corners);
        }
        tested += drop_bypassed(on_sheet, terrain, sight, corners);
        if whole || corners.len() >= 3 {
            return (whole, tested);
        }
        window *= 2;
    }
}

/// Drops each corner that a straight line can bypass, and returns the number of sight lines tested.
/// Where cells meet in the open, a corridor is only one of many equally good ones. The corners may be on any
/// sheet, and are left on that of `start`.
pub(super) fn drop_bypassed(
    start: Point,
    terrain: &Terrain,
    sight: Length,
    corners: &mut Vec<Point>,
) -> u32 {
    let (mut from, mut kept, count) = (start, 0, corners.len());
    terrain.floors().lift(start, corners);
    for index in 0..count {
        let corner = corners[index];
        if !corners
            .get(index + 1)
            .is_some_and(|&next| terrain.has_shortcut([from, corner, next], sight))
        {
            (from, corners[kept]) = (corner, corner);
            kept += 1;
        }
    }
    corners.truncate(kept);
    terrain.floors().unfold(start, corners);
    count as u32
}

/// The funnel algorithm: fills `corners` with the shortest path through the portals, up to `limit`
/// corners. Returns whether the path reached `end`.
fn funnel(
    start: Point,
    portals: &[Segment],
    end: Point,
    limit: usize,
    corners: &mut Vec<Point>,
) -> bool {
    corners.clear();
    // A portal that the start lies on would open the funnel by half a turn or more.
    let portals = &portals[portals.iter().take_while(|portal| portal.side(start) <= 0).count()..];
    let mut apex = start;
    // The right and the left edge of the funnel, each with the index of its portal.
    let mut edges = [(apex, 0); 2];
    let mut index = 0;
    while index <= portals.len() {
        let portal = portals.get(index).copied().unwrap_or(Segment::new(end, end));
        for (side, point, inward) in [(0, portal.a, 1), (1, portal.b, -1)] {
            let turn = |edge: Point| Segment::new(apex, edge).side(point) * inward;
            if turn(edges[side].0) < 0 {
                continue;
            }
            if turn(edges[1 - side].0) <= 0 {
                edges[side] = (point, index);
                continue;
            }
            (apex, index) = edges[1 - side];
            edges = [(apex, index); 2];
            corners.push(apex);
            if corners.len() >= limit {
                return false;
            }
            break;
        }
        index += 1;
    }
    if corners.last() != Some(&end) {
        corners.push(end);
    }
    true
}
