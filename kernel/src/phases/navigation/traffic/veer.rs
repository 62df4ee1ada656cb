//! Bearing right of a crowd that comes the other way, long before the two meet.
//!
//! An agent weighs a fan of directions by the counterflow along each, and by the ground that it would lose.
//! All bear to the same side, so that two crowds pass each other whole, and four wheel round.

use super::{TrafficMap, octant};
use crate::base::geometry::{Point, Segment, Unit};
use crate::base::units::{Length, METRE, UNIT};
use crate::map::Terrain;
use crate::phases::shared::PreferredMotion;
use crate::spatial::MoveMode;
use crate::state::{Advice, Agents, DenseGrid};

/// The turn for each number of steps to the right. A step is 15°.
const TURNS: [Unit; 1 + Advice::MOST_VEER as usize] = [
    Unit::EAST,
    Unit { x: 15_826, y: -4240 },
    Unit { x: 14_189, y: -8192 },
    Unit { x: 11_585, y: -11_585 },
    Unit { x: 8192, y: -14_189 },
    Unit { x: 4240, y: -15_826 },
];
/// How many cells ahead an agent looks.
const RANGE: i32 = 48;
/// An agent walks this many cells farther to miss a cell that is wholly covered by bodies that come its way.
const COUNTERFLOW_COST: i32 = 24;
/// An agent ignores less counterflow than this, in the unit of [`counterflow`]: about six bodies.
const NOTICEABLE: i32 = 48;
/// An agent does not veer toward a wall, or costlier ground, that is within this many of its radii.
const ROOM: i32 = 8;

/// Turns the preferred headings of the agents that veer.
#[inline(always)]
pub(super) fn apply(advice: &[Advice], preferences: &mut [PreferredMotion]) {
    let any_veers =
        |(advice, _): &(&[Advice], _)| advice.iter().fold(0, |any, it| any | it.veer) != 0;
    let blocks = advice.chunks(16).zip(preferences.chunks_mut(16)).filter(any_veers);
    for (advice, preferences) in blocks {
        turn(advice, preferences);
    }
}

#[inline(always)]
fn turn(advice: &[Advice], preferences: &mut [PreferredMotion]) {
    for (advice, preferred) in advice.iter().zip(preferences) {
        let steps = advice.veer * u8::from(preferred.mode == MoveMode::Avoiding);
        let (turn, heading) =
            (TURNS[usize::from(steps.min(Advice::MOST_VEER))].point(), preferred.heading.point());
        preferred.heading = Unit {
            x: ((heading.x * turn.x - heading.y * turn.y + UNIT / 2) >> 14) as i16,
            y: ((heading.x * turn.y + heading.y * turn.x + UNIT / 2) >> 14) as i16,
        };
    }
}

/// How many steps the agent should veer to the right of `preferred`.
pub(super) fn choose(
    terrain: &Terrain,
    traffic: TrafficMap<'_>,
    agents: &Agents,
    row: usize,
    preferred: &PreferredMotion,
) -> u8 {
    let (position, grid, heading) = (agents.position[row], traffic.grid, preferred.heading);
    // No wall is between the agent and its waypoint, so it cannot be misled by a crowd in another street.
    let range = (agents.waypoint[row] - position).length().min(RANGE * grid.size);
    if preferred.pace == 0 || range < grid.size {
        return 0;
    }
    let (start, own) = (grid.grid_point(position), octant(heading));
    let along =
        |direction, length| counterflow(traffic, own, start, direction, grid.length(length));
    let straight = along(heading, range);
    if straight < NOTICEABLE {
        return 0;
    }
    let least_room = ROOM * agents.radius[row];
    let room_toward = |direction: Unit, range: Length| {
        let end = position + direction.times(range);
        if terrain.cost(position + direction.times(least_room)) > terrain.cost(position) {
            return 0;
        }
        let hit = terrain.first_hit(Segment::new(
            position,
            terrain.bounds_at(position).grown(grid.size).clamp(end),
        ));
        hit.map_or(range, |(hit, _)| (hit - position).length())
    };
    let mut best = (COUNTERFLOW_COST * straight, 0);
    for (steps, &turn) in (0..Advice::MOST_VEER).zip(&TURNS).skip(1) {
        let lost = ((grid.length(range) >> 8) * (UNIT - i32::from(turn.x))) >> 14;
        if lost >= best.0 {
            break;
        }
        let direction = heading.turned(turn);
        let room = room_toward(direction, range);
        if room > least_room {
            best = best.min((lost + COUNTERFLOW_COST * along(direction, room), steps));
        }
    }
    // The best direction only grazes the crowd, which leaves no room for those on the agent's left.
    let wider = heading.turned(TURNS[usize::from(best.1) + 1]);
    best.1 + u8::from(best.1 != 0 && room_toward(wider, 2 * least_room) > least_room)
}

/// The counterflow along a ray in grid space, for a body that heads into the octant `own`: the sum of cover
/// times length, in 1/256 of a cell. Samples thin out with distance.
#[inline]
fn counterflow(
    traffic: TrafficMap<'_>,
    own: usize,
    start: Point,
    direction: Unit,
    length: Length,
) -> i32 {
    let (mut distance, mut sum) = (0, 0);
    while distance < length {
        let stride = METRE + distance / 3;
        let key = DenseGrid::key(start + direction.times(distance + stride / 2));
        sum += i32::from(traffic.cell(key).counterflow[own % 8]) * (stride >> 12);
        distance += stride;
    }
    sum >> 4
}
