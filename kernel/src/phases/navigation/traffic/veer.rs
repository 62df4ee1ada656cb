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
/// For each number of steps, where east and north turn to, with x in the low half of a word and y in the high. One
/// product then serves both coordinates.
const TURNED_AXES: [[i64; 2]; 8] = {
    let (mut axes, mut steps) = ([[0; 2]; 8], 0);
    while steps < TURNS.len() {
        let (cos, sin) = (TURNS[steps].x as i64, TURNS[steps].y as i64);
        (axes[steps], steps) = ([cos + (sin << 32), (cos << 32) - sin], steps + 1);
    }
    axes
};
/// How many cells ahead an agent looks.
const RANGE: i32 = 48;
/// An agent walks this many cells farther to miss a cell that is wholly covered by bodies that come its way.
const COUNTERFLOW_COST: i32 = 24;
/// An agent ignores less counterflow than this, in the unit of [`counterflow`]: about six bodies.
const NOTICEABLE: i32 = 48;
/// An agent does not veer toward a wall, or costlier ground, that is within this many of its radii.
const ROOM: i32 = 8;

/// Turns the preferred headings of the agents that veer.
pub(super) fn apply(advice: &[Advice], preferences: &mut [PreferredMotion]) {
    let any_veers =
        |(advice, _): &(&[Advice], _)| advice.iter().fold(0, |any, it| any | it.veer) != 0;
    let blocks = advice.chunks(16).zip(preferences.chunks_mut(16)).filter(any_veers);
    for (advice, preferences) in blocks {
        for (advice, preferred) in advice.iter().zip(preferences) {
            let steps = advice.veer * u8::from(preferred.mode == MoveMode::Avoiding);
            let [east, north] = TURNED_AXES[usize::from(steps) % 8];
            let sum = i64::from(preferred.heading.x) * east
                + i64::from(preferred.heading.y) * north
                + i64::from(UNIT / 2) * ((1 << 32) + 1);
            preferred.heading = Unit { x: (sum >> 14) as i16, y: ((sum + (1 << 31)) >> 46) as i16 };
        }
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
    let along = |direction, length, enough| {
        counterflow(traffic, own, (start, direction), grid.length(length), enough)
    };
    let straight = along(heading, range, i32::MAX >> 4);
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
            let too_much = (best.0 - lost) / COUNTERFLOW_COST + 1;
            best = best.min((lost + COUNTERFLOW_COST * along(direction, room, too_much), steps));
        }
    }
    // The best direction only grazes the crowd, which leaves no room for those on the agent's left.
    let wider = heading.turned(TURNS[usize::from(best.1) + 1]);
    best.1 + u8::from(best.1 != 0 && room_toward(wider, 2 * least_room) > least_room)
}

/// Where each sample along a ray begins, and its length, in grid space. They thin out with distance.
const SAMPLES: [(Length, Length); 11] = {
    let (mut samples, mut index, mut distance) = ([(0, 0); _], 0, 0);
    while index < samples.len() {
        samples[index] = (distance, METRE + distance / 3);
        (distance, index) = (distance + samples[index].1, index + 1);
    }
    assert!(distance > (RANGE + 1) * METRE);
    samples
};

/// The counterflow along a ray in grid space, for a body that heads into the octant `own`: the sum of cover
/// times length, in 1/256 of a cell. The sum may stop once it is `enough`.
#[inline(always)]
fn counterflow(
    traffic: TrafficMap<'_>,
    own: usize,
    (start, direction): (Point, Unit),
    length: Length,
    enough: i32,
) -> i32 {
    let mut sum = 0;
    for (distance, stride) in SAMPLES {
        if distance >= length || sum >= enough << 4 {
            break;
        }
        let key = DenseGrid::key(start + direction.times(distance + stride / 2));
        sum += i32::from(traffic.cell(key).counterflow[own % 8]) * (stride >> 12);
    }
    sum >> 4
}
