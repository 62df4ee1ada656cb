//! Van den Berg, Guy, Lin and Manocha, *Reciprocal n-body Collision Avoidance*, in integer lanes.
//!
//! Lengths are in 1/4096 m, velocities in 1/1024 m/s and urgencies (one over a horizon) in
//! 1/256 Hz, so that every product fits 32 bits.

use super::program::{HalfPlane, OPEN, solve};
use crate::geometry::UNIT;
use crate::lanes::{Batch, Inverse, Lanes, Pair, sqrt};
use crate::neighbors::{ASLEEP, Record, UNYIELDING};

/// The walls that steering heeds. Contact holds a body off all.
pub(super) const MOST_WALLS: usize = 4;
/// The urgency of the shortest horizon, a tenth of a second.
pub(super) const MOST_URGENT: i32 = 2560;
/// Those at rest step aside when touched, so they are avoided only at short range.
const SLEEPER_URGENCY: i32 = 512;

/// The agents of a batch, apart from what their records hold.
#[derive(Default)]
pub(super) struct Problem {
    pub place: Batch,
    pub wish: [Batch; 2],
    pub top_speed: Batch,
    pub urgency: Batch,
    /// The sine of the turn that the wish takes when somebody comes straight the other way.
    pub swerve: Batch,
    /// The same when it is hindered in any other way.
    pub drift: Batch,
    /// The normal's x and y, and the offset.
    pub walls: [[Batch; 3]; MOST_WALLS],
    pub wall_count: usize,
}

struct Disc<L> {
    position: Pair<L>,
    velocity: Pair<L>,
    radius: L,
    priority: L,
    flags: L,
}

impl<L: Lanes> Disc<L> {
    #[inline(always)]
    fn gather(lanes: L, records: &[Record], places: &[i32]) -> Self {
        let [x, y, velocity, flags] = lanes.gather(records, places);
        let velocity = Pair { x: (velocity << 16) >> 16, y: velocity >> 16 };
        Self {
            position: Pair { x, y },
            velocity,
            radius: flags & 0xFFFF,
            priority: flags & 0xFF_0000,
            flags,
        }
    }

    /// Where it wishes to go, in thirds.
    #[inline(always)]
    fn heading(&self) -> Pair<L> {
        Pair { x: (self.flags << 3) >> 29, y: self.flags >> 29 }
    }
}

/// A vector's direction and length, for coordinates below 2^(14 + `SHIFT`).
struct Polar<L> {
    direction: Pair<L>,
    length: L,
    /// Where the vector had to be shifted down.
    long: L,
    inverse: Inverse<L>,
}

#[inline(always)]
fn polar<L: Lanes, const SHIFT: u32>(vector: Pair<L>) -> Polar<L> {
    let long = vector.x.splat(23_000).below(vector.x.magnitude().most(vector.y.magnitude()));
    let vector = Pair { x: vector.x >> SHIFT, y: vector.y >> SHIFT }.or_else(long, vector);
    let inverse = Inverse::of_root(vector.x * vector.x + vector.y * vector.y);
    let direction = inverse.direction(vector);
    let length = direction.along(vector);
    Polar { direction, length: long.pick(length << SHIFT, length), long, inverse }
}

/// The velocities that `own` may take with regard to `other`.
///
/// It is worked out in the frame whose x axis points at the other, where the velocity obstacle is
/// a cone about that axis, cut off by a circle.
#[inline(always)]
fn half_plane<L: Lanes>(own: &Disc<L>, other: &Disc<L>, urgency: L) -> HalfPlane<L> {
    let zero = urgency.splat(0);
    let offset = other.position.minus(own.position);
    let line = polar::<L, 4>(Pair { x: offset.x >> 4, y: offset.y >> 4 });
    let relative = own.velocity.minus(other.velocity);
    let relative =
        Pair { x: line.direction.along(relative), y: line.direction.left().along(relative) };
    // Bodies that overlap only must not close in. Parting them is for contact.
    let radius = (own.radius + other.radius).least(line.length);
    let sin = line.inverse.divide(line.long.pick(radius >> 4, radius)).least(zero.splat(UNIT));
    let cos = sqrt(zero.splat(UNIT * UNIT) - sin * sin);

    let awake = (other.flags & ASLEEP).equals(zero);
    let urgency = awake.pick(urgency, urgency.most(zero.splat(SLEEPER_URGENCY)));
    let from_circle =
        polar::<L, 6>(Pair { x: relative.x - ((line.length * urgency) >> 10), y: relative.y });
    let at_circle = from_circle.direction.x.below(-sin);
    let leg = Pair { x: -sin, y: zero.below(relative.y).pick(cos, -cos) };
    let normal = from_circle.direction.or_else(at_circle, leg);
    let depth =
        at_circle.pick(((radius * urgency) >> 10) - from_circle.length, -leg.along(relative));

    let alone = !(other.flags & UNYIELDING).equals(zero) | own.priority.below(other.priority);
    let ignored = !alone & other.priority.below(own.priority);
    let normal = line.direction.frame(normal);
    let offset = normal.along(own.velocity) + alone.pick(depth, depth >> 1);
    HalfPlane {
        normal,
        offset: ignored
            .pick(zero.splat(OPEN), offset.most(zero.splat(OPEN)).least(zero.splat(-OPEN))),
    }
}

/// Steers the lanes from `lane` on. `planes` has room for the walls and every neighbour.
#[inline(always)]
pub(super) fn steer<'a, L: Lanes>(
    lanes: L,
    lane: usize,
    problem: &Problem,
    (records, neighbors): (&[Record], impl Iterator<Item = &'a Batch>),
    planes: &mut [HalfPlane<L>],
) -> Pair<L> {
    let zero = lanes.splat(0);
    let (own, own_place) =
        (Disc::gather(lanes, records, &problem.place[lane..]), lanes.load(&problem.place[lane..]));
    let wish = load_pair(lanes, &problem.wish, lane);
    let (top_speed, urgency) =
        (lanes.load(&problem.top_speed[lane..]), lanes.load(&problem.urgency[lane..]));
    let mut count = problem.wall_count;
    for (plane, wall) in planes.iter_mut().zip(&problem.walls[..count]) {
        *plane = HalfPlane {
            normal: load_pair(lanes, wall, lane),
            offset: lanes.load(&wall[2][lane..]),
        };
    }
    let (mut hindered, mut opposition) = (zero, zero);
    for places in neighbors {
        let other = Disc::gather(lanes, records, &places[lane..]);
        let mut plane = half_plane(&own, &other, urgency);
        plane.offset =
            lanes.load(&places[lane..]).equals(own_place).pick(lanes.splat(OPEN), plane.offset);
        let (hinders, ours, theirs) = (plane.excludes(wish), own.heading(), other.heading());
        hindered = hindered | hinders;
        opposition =
            opposition.most((zero.splat(2) - ours.x * theirs.x - ours.y * theirs.y) & hinders);
        planes[count] = plane;
        count += 1;
    }
    let planes = &mut planes[..count];

    // Everybody who is hindered bears right, which breaks exact symmetry the same way for all, and
    // sorts opposing streams into lanes.
    let sin = ((lanes.load(&problem.swerve[lane..]) * opposition.least(zero.splat(8))) >> 3)
        .most(lanes.load(&problem.drift[lane..]));
    let wish = Pair { x: sqrt(zero.splat(UNIT * UNIT) - sin * sin) - 8, y: -sin }
        .frame(wish)
        .or_else(hindered, wish);
    let (velocity, failed) = solve(planes, wish, top_speed, !zero);
    if !failed.any() {
        return velocity;
    }
    // With no velocity left, nobody is asked to get out of the way any more, only not to get into
    // it. Standing still then meets every half-plane.
    for plane in planes.iter_mut() {
        plane.offset = plane.offset.least(zero);
    }
    let (cautious, stuck) = solve(planes, wish, top_speed, failed);
    Pair { x: cautious.x & !stuck, y: cautious.y & !stuck }.or_else(failed, velocity)
}

#[inline(always)]
fn load_pair<L: Lanes>(lanes: L, parts: &[Batch], lane: usize) -> Pair<L> {
    Pair { x: lanes.load(&parts[0][lane..]), y: lanes.load(&parts[1][lane..]) }
}
