//! Van den Berg, Guy, Lin and Manocha, *Reciprocal n-body Collision Avoidance*, in integer lanes.
//!
//! Lengths are in 1/4096 m, velocities in 1/1024 m/s and urgencies (one over a horizon) in
//! 1/256 Hz, so that every product fits 32 bits.

use super::approach::SLEEPER_URGENCY;
use super::intent::Intent;
use super::program::{HalfPlane, OPEN, solve};
use crate::geometry::UNIT;
use crate::lanes::{Arithmetic, Batch, Inverse, Lanes, Pair, Two, sqrt};
use crate::neighbors::{ASLEEP, FALLEN, MOST_NEIGHBORS, RADIUS, Record, UNYIELDING, heading_in};

/// The walls that steering heeds. Contact holds a body off all.
pub(super) const MOST_WALLS: usize = 4;
/// The urgency of the shortest horizon, a tenth of a second.
pub(super) const MOST_URGENT: i32 = 2560;

pub(super) struct Disc<L> {
    place: L,
    position: Pair<L>,
    /// [Packed](Pair::packed).
    velocity: L,
    flags: L,
}

impl<L: Lanes> Disc<L> {
    #[inline(always)]
    pub fn gather(lanes: L, records: &[Record], places: &[i32]) -> Self {
        let [x, y, velocity, flags] = lanes.gather(records, places);
        Self { place: lanes.load(places), position: Pair { x, y }, velocity, flags }
    }
}

/// A neighbour, as an agent sees it.
#[derive(Clone, Copy)]
struct Sighting<L> {
    /// [Packed](Pair::packed), and [shortened](Pair::shorten) where it `is_long`.
    offset: L,
    is_long: L,
    velocity: L,
    /// All ones for nobody.
    flags: L,
}

impl<L: Lanes> Sighting<L> {
    #[inline(always)]
    fn of(own: &Disc<L>, records: &[Record], places: &[i32]) -> Self {
        let other = Disc::gather(own.place, records, places);
        let mut offset = other.position.minus(own.position).shifted(4);
        let is_long = offset.shorten::<4>();
        Self {
            offset: offset.packed(),
            is_long,
            velocity: other.velocity,
            flags: other.flags | other.place.equals(own.place),
        }
    }

    #[inline(always)]
    fn beside(&self, other: &Self) -> Sighting<Two<L>> {
        Sighting {
            offset: Two(self.offset, other.offset),
            is_long: Two(self.is_long, other.is_long),
            velocity: Two(self.velocity, other.velocity),
            flags: Two(self.flags, other.flags),
        }
    }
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

impl<L: Arithmetic> Cone<L> {
    /// All but the nearest tangent.
    #[inline(always)]
    fn aim(&mut self, (velocity, flags): (L, L), other: &Sighting<L>, urgency: L) {
        let (zero, long) = (urgency.splat(0), other.is_long);
        let inverse = Inverse::of_root_from_128(other.offset.halves_dot(other.offset));
        let axis = inverse.direction(Pair::halves(other.offset));
        let (along, across) = (axis.packed(), axis.left().packed());
        self.axis = axis;
        self.relative = Pair {
            x: along.halves_dot(velocity) - along.halves_dot(other.velocity),
            y: across.halves_dot(velocity) - across.halves_dot(other.velocity),
        }
        .shifted(14);
        let distance = long.pick(inverse.root() << 4, inverse.root());
        // Bodies that overlap only must not close in. Parting them is for contact.
        let touching = (flags & RADIUS) + (other.flags & RADIUS);
        let radii = touching.least(distance);
        self.sin = inverse.divide(long.pick(radii >> 4, radii)).least(zero.splat(UNIT));
        // One who is in a hurry, or on top of them already, steps over the fallen.
        let is_low =
            distance.below(touching - (touching >> 3)) | zero.splat(SLEEPER_URGENCY).below(urgency);
        let is_nobody = (zero.below(other.flags & FALLEN) & is_low) | other.flags.equals(!zero);
        let urgency = (other.flags & ASLEEP)
            .equals(zero)
            .pick(urgency, urgency.most(zero.splat(SLEEPER_URGENCY)));
        (self.centre, self.radius) = ((distance * urgency) >> 10, (radii * urgency) >> 10);
        (self.flags, self.is_nobody) = (other.flags, is_nobody);
    }

    #[inline(always)]
    fn find_tangent(&mut self) {
        let (zero, sin) = (self.sin.splat(0), self.sin);
        let mut outward = Pair { x: self.relative.x - self.centre, y: self.relative.y };
        let long = outward.shorten::<6>();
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
    fn half_plane(&self, (velocity, flags): (L, L)) -> HalfPlane<L> {
        let zero = self.sin.splat(0);
        let (ours, theirs) = (flags & 0xFF_0000, self.flags & 0xFF_0000);
        let alone = zero.below(self.flags & UNYIELDING) | ours.below(theirs);
        let ignored = self.is_nobody | (!alone & theirs.below(ours));
        let normal = self.axis.frame(self.normal).packed();
        let offset = (normal.halves_dot(velocity) >> 14) + alone.pick(self.depth, self.depth >> 1);
        HalfPlane { normal, offset: ignored.pick(zero.splat(OPEN), offset.bounded(-OPEN)) << 14 }
    }
}

/// Room for one batch's work.
pub(super) struct Orca<L> {
    sightings: [Sighting<L>; MOST_NEIGHBORS + 1],
    cones: [Cone<Two<L>>; MOST_NEIGHBORS / 2 + 1],
    planes: [HalfPlane<L>; MOST_WALLS + MOST_NEIGHBORS + 2],
}

impl<L: Lanes> Orca<L> {
    #[inline(always)]
    pub fn new(any: L) -> Self {
        let sighting = Sighting { offset: any, is_long: any, velocity: any, flags: any };
        let (plane, any) = (HalfPlane { normal: any, offset: any }, Two::of(any));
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
        Self { sightings: [sighting; _], cones: [cone; _], planes: [plane; _] }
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
        let (zero, twice) = (own.place.splat(0), (Two::of(own.velocity), Two::of(own.flags)));
        // In short loops nothing spills out of the registers.
        let sightings = &mut self.sightings[..neighbors.len()];
        for (sighting, places) in sightings.iter_mut().zip(neighbors) {
            *sighting = Sighting::of(own, records, &places[lane..]);
        }
        // An odd neighbour counts twice, which changes nothing.
        let cones = &mut self.cones[..neighbors.len().div_ceil(2)];
        for (cone, two) in cones.iter_mut().zip(sightings.chunks(2)) {
            cone.aim(twice, &two[0].beside(&two[two.len() - 1]), Two::of(intent.urgency));
        }
        for cone in cones.iter_mut() {
            cone.find_tangent();
        }
        let planes = &mut self.planes[..walls.len() + 2 * cones.len()];
        for (plane, [x, y, offset]) in planes.iter_mut().zip(walls) {
            *plane = HalfPlane::new(
                Pair { x: zero.load(&x[lane..]), y: zero.load(&y[lane..]) },
                zero.load(&offset[lane..]),
            );
        }
        let (mut hindered, mut opposition) = (zero, zero);
        let (ours, wish) = (heading_in(twice.1), Two::of(intent.wish.packed()));
        for (two, cone) in planes[walls.len()..].as_chunks_mut().0.iter_mut().zip(cones) {
            let (plane, theirs) = (cone.half_plane(twice), heading_in(cone.flags));
            let HalfPlane { normal, offset } = plane;
            *two = [
                HalfPlane { normal: normal.0, offset: offset.0 },
                HalfPlane { normal: normal.1, offset: offset.1 },
            ];
            let hinders = plane.excludes(wish);
            let opposed =
                (Two::of(zero.splat(2)) - ours.x * theirs.x - ours.y * theirs.y) & hinders;
            (hindered, opposition) =
                (hindered | hinders.0 | hinders.1, opposition.most(opposed.0).most(opposed.1));
        }
        if !hindered.any() && walls.is_empty() {
            return intent.wish;
        }

        // Everybody who is hindered bears right, which breaks exact symmetry the same way for all,
        // and sorts opposing streams into lanes.
        let sin = ((intent.swerve * opposition.least(zero.splat(8))) >> 3).most(intent.drift);
        let turn = Pair { x: sqrt(zero.splat(UNIT * UNIT) - sin * sin) - 8, y: -sin };
        let wish = turn.frame(intent.wish).or_else(hindered, intent.wish);
        solve(planes, wish, intent.top_speed).0
    }
}
