//! Van den Berg, Guy, Lin and Manocha, *Reciprocal n-body Collision Avoidance*, in integer lanes.
//!
//! Lengths are in 1/4096 m, velocities in 1/1024 m/s and urgencies (one over a horizon) in
//! 1/256 Hz, so that every product fits 32 bits.

use super::intent::Intent;
use super::program::{HalfPlane, OPEN, solve};
use crate::geometry::UNIT;
use crate::lanes::{Batch, Inverse, Lanes, Pair, sqrt};
use crate::neighbors::{ASLEEP, FALLEN, MOST_NEIGHBORS, RADIUS, Record, UNYIELDING};

/// The walls that steering heeds. Contact holds a body off all.
pub(super) const MOST_WALLS: usize = 4;
/// The urgency of the shortest horizon, a tenth of a second.
pub(super) const MOST_URGENT: i32 = 2560;
/// Those at rest step aside when touched, so they are avoided only at short range. Whoever is
/// more urgent than this steps over the fallen.
const SLEEPER_URGENCY: i32 = 512;

pub(super) struct Disc<L> {
    place: L,
    position: Pair<L>,
    velocity: Pair<L>,
    flags: L,
}

impl<L: Lanes> Disc<L> {
    #[inline(always)]
    pub fn gather(lanes: L, records: &[Record], places: &[i32]) -> Self {
        let [x, y, velocity, flags] = lanes.gather(records, places);
        Self {
            place: lanes.load(places),
            position: Pair { x, y },
            velocity: Pair::halves(velocity),
            flags,
        }
    }
}

/// Shifts down the vectors that are too long to square, whose coordinates must be below
/// 2^(14 + `SHIFT`). Returns where it did.
#[inline(always)]
fn shorten<L: Lanes, const SHIFT: u32>(vector: &mut Pair<L>) -> L {
    let long = vector.x.splat(23_000).below(vector.x.magnitude().most(vector.y.magnitude()));
    *vector = Pair { x: vector.x >> SHIFT, y: vector.y >> SHIFT }.or_else(long, *vector);
    long
}

/// The velocity obstacle of one neighbour, in the frame whose x axis points at it. There it is a
/// cone about that axis, cut off by a circle.
#[derive(Clone, Copy)]
struct Cone<L> {
    axis: Pair<L>,
    /// The agent's velocity less the neighbour's.
    relative: Pair<L>,
    /// Of half its angle.
    sin: L,
    /// The circle's distance along the axis.
    centre: L,
    radius: L,
    /// Of the tangent that is nearest to the relative velocity.
    normal: Pair<L>,
    /// How far the relative velocity is inside that tangent.
    depth: L,
    /// The neighbour's.
    flags: L,
    is_nobody: L,
}

impl<L: Lanes> Cone<L> {
    /// All but the nearest tangent.
    #[inline(always)]
    fn aim(&mut self, own: &Disc<L>, other: &Disc<L>, urgency: L) {
        let (zero, offset) = (urgency.splat(0), other.position.minus(own.position));
        let mut offset = Pair { x: offset.x >> 4, y: offset.y >> 4 };
        let long = shorten::<L, 4>(&mut offset);
        let inverse = Inverse::of_root_from_128(offset.x * offset.x + offset.y * offset.y);
        self.axis = inverse.direction(offset);
        let distance = long.pick(inverse.root() << 4, inverse.root());
        let relative = own.velocity.minus(other.velocity);
        // Bodies that overlap only must not close in. Parting them is for contact.
        let touching = (own.flags & RADIUS) + (other.flags & RADIUS);
        let (radii, is_upon) =
            (touching.least(distance), distance.below(touching - (touching >> 3)));
        let steps_over = zero.below(other.flags & FALLEN)
            & (is_upon | zero.splat(SLEEPER_URGENCY).below(urgency));
        let urgency = (other.flags & ASLEEP)
            .equals(zero)
            .pick(urgency, urgency.most(zero.splat(SLEEPER_URGENCY)));
        self.relative = Pair { x: self.axis.along(relative), y: self.axis.left().along(relative) };
        self.sin = inverse.divide(long.pick(radii >> 4, radii)).least(zero.splat(UNIT));
        (self.centre, self.radius) = ((distance * urgency) >> 10, (radii * urgency) >> 10);
        (self.flags, self.is_nobody) = (other.flags, other.place.equals(own.place) | steps_over);
    }

    #[inline(always)]
    fn find_tangent(&mut self) {
        let (zero, sin) = (self.sin.splat(0), self.sin);
        let mut outward = Pair { x: self.relative.x - self.centre, y: self.relative.y };
        let long = shorten::<L, 6>(&mut outward);
        let scaled = Pair { x: (outward.x * sin) >> 14, y: (outward.y * sin) >> 14 };
        let along = outward.x * outward.x;
        let at_circle =
            outward.x.below(zero) & (scaled.x * scaled.x + scaled.y * scaled.y).below(along);
        // The circle needs the length of `outward`, and a leg the cosine. One root serves for either.
        let inverse = Inverse::of_root(
            at_circle.pick(along + outward.y * outward.y, zero.splat(UNIT * UNIT) - sin * sin),
        );
        let root = inverse.root();
        let leg = Pair { x: -sin, y: zero.below(self.relative.y).pick(root, -root) };
        self.normal = inverse
            .direction(Pair { x: outward.x & at_circle, y: outward.y & at_circle })
            .or_else(at_circle, leg);
        let leg = Pair { x: leg.x, y: leg.y & !at_circle };
        self.depth =
            at_circle.pick(self.radius - long.pick(root << 6, root), -leg.along(self.relative));
    }

    /// The velocities that `own` may take: those beyond the nearest tangent, moved by its share.
    #[inline(always)]
    fn half_plane(&self, own: &Disc<L>) -> HalfPlane<L> {
        let zero = self.sin.splat(0);
        let (ours, theirs) = (own.flags & 0xFF_0000, self.flags & 0xFF_0000);
        let alone = zero.below(self.flags & UNYIELDING) | ours.below(theirs);
        let ignored = self.is_nobody | (!alone & theirs.below(ours));
        let normal = self.axis.frame(self.normal);
        let offset = (normal.along(own.velocity) + alone.pick(self.depth, self.depth >> 1))
            .most(zero.splat(OPEN));
        HalfPlane {
            normal,
            offset: ignored.pick(zero.splat(OPEN), offset.least(zero.splat(-OPEN))),
        }
    }
}

/// Where a body wishes to go, in thirds.
#[inline(always)]
fn heading<L: Lanes>(flags: L) -> Pair<L> {
    Pair { x: (flags << 3) >> 29, y: flags >> 29 }
}

/// Room for one batch's work.
pub(super) struct Orca<L> {
    cones: [Cone<L>; MOST_NEIGHBORS + 1],
    planes: [HalfPlane<L>; MOST_WALLS + MOST_NEIGHBORS + 1],
}

impl<L: Lanes> Orca<L> {
    #[inline(always)]
    pub fn new(any: L) -> Self {
        let pair = Pair { x: any, y: any };
        let cone = Cone {
            axis: pair,
            relative: pair,
            sin: any,
            centre: any,
            radius: any,
            normal: pair,
            depth: any,
            flags: any,
            is_nobody: any,
        };
        Self { cones: [cone; _], planes: [HalfPlane { normal: pair, offset: any }; _] }
    }

    /// The velocities of the lanes from `lane` on. A wall is its normal's x and y, and its offset.
    #[inline(always)]
    pub fn steer(
        &mut self,
        lane: usize,
        (own, intent): (&Disc<L>, &Intent<L>),
        walls: &[[Batch; 3]],
        records: &[Record],
        neighbors: &[Batch],
    ) -> Pair<L> {
        let zero = own.place.splat(0);
        // Each root is a long chain of steps. In short loops the processor overlaps several.
        let cones = &mut self.cones[..neighbors.len()];
        for (cone, places) in cones.iter_mut().zip(neighbors) {
            cone.aim(own, &Disc::gather(zero, records, &places[lane..]), intent.urgency);
        }
        for cone in cones.iter_mut() {
            cone.find_tangent();
        }
        let planes = &mut self.planes[..walls.len() + cones.len()];
        for (plane, [x, y, offset]) in planes.iter_mut().zip(walls) {
            *plane = HalfPlane {
                normal: Pair { x: zero.load(&x[lane..]), y: zero.load(&y[lane..]) },
                offset: zero.load(&offset[lane..]),
            };
        }
        let (mut hindered, mut opposition, ours) = (zero, zero, heading(own.flags));
        for (plane, cone) in planes[walls.len()..].iter_mut().zip(cones) {
            *plane = cone.half_plane(own);
            let (hinders, theirs) = (plane.excludes(intent.wish), heading(cone.flags));
            hindered = hindered | hinders;
            opposition =
                opposition.most((zero.splat(2) - ours.x * theirs.x - ours.y * theirs.y) & hinders);
        }
        if !hindered.any() && walls.is_empty() {
            return intent.wish;
        }

        // Everybody who is hindered bears right, which breaks exact symmetry the same way for all,
        // and sorts opposing streams into lanes.
        let sin = ((intent.swerve * opposition.least(zero.splat(8))) >> 3).most(intent.drift);
        let turn = Pair { x: sqrt(zero.splat(UNIT * UNIT) - sin * sin) - 8, y: -sin };
        let wish = turn.frame(intent.wish).or_else(hindered, intent.wish);
        let (velocity, failed) = solve(planes, wish, intent.top_speed, !zero);
        if !failed.any() {
            return velocity;
        }
        // With no velocity left, nobody is asked to get out of the way any more, only not to get
        // into it. Standing still then meets every half-plane.
        for plane in planes.iter_mut() {
            plane.offset = plane.offset.least(zero);
        }
        let (cautious, stuck) = solve(planes, wish, intent.top_speed, failed);
        Pair { x: cautious.x & !stuck, y: cautious.y & !stuck }.or_else(failed, velocity)
    }
}
