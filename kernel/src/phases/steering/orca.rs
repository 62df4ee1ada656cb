//! Van den Berg, Guy, Lin and Manocha, *Reciprocal n-body Collision Avoidance*, in integer lanes.
//!
//! Lengths are in 1/4096 m, velocities in 1/1024 m/s and urgencies (one over a horizon) in
//! 1/256 Hz, so that every product fits 32 bits.

use super::approach::RESTING_INVERSE_HORIZON;
use super::intent::Intent;
use super::program::{HalfPlane, OPEN, solve};
use crate::base::lanes::{Batch, InverseRoot, Lanes, ScaledSquare, WideVec2, wide_sqrt};
use crate::base::units::{InverseTime, UNIT};
use crate::spatial::{
    ASLEEP, BodyRecord, FALLEN, MAX_NEIGHBORS, PRIORITY_MASK, RADIUS_MASK, UNYIELDING, heading_in,
};

/// The walls that steering heeds. Contact holds a body off all.
pub(super) const MAX_WALLS: usize = 4;
/// The urgency of the shortest horizon, a tenth of a second.
pub(super) const MAX_INVERSE_HORIZON: InverseTime = InverseTime::hertz(10);
/// The neighbours that are worked on together.
const CONES: usize = 11;

pub(super) struct WideDisc<L> {
    sorted_index: L,
    position: WideVec2<L>,
    /// [Packed](WideVec2::packed).
    velocity: L,
    flags: L,
}

impl<L: Lanes> WideDisc<L> {
    #[inline(always)]
    pub fn gather(lanes: L, records: &[BodyRecord], sorted_indices: &[i32]) -> Self {
        let [x, y, velocity, flags] = lanes.gather(records, sorted_indices);
        Self {
            sorted_index: lanes.load(sorted_indices),
            position: WideVec2 { x, y },
            velocity,
            flags,
        }
    }
}

/// The velocity obstacle of one neighbour, in the frame whose x axis points at it. There it is a
/// cone about that axis, cut off by a circle.
///
/// It is worked out in stages, each for all neighbours in turn. In such short loops nothing spills out of
/// the registers, and the processor has several neighbours under way at once.
#[derive(Clone, Copy)]
struct Cone<L> {
    /// The neighbour's. Nobody has all flags.
    velocity: L,
    flags: L,
    /// To the neighbour, and later from the circle's centre to the relative velocity.
    offset: WideVec2<L>,
    /// Where that has been [shortened](WideVec2::shorten).
    is_long: L,
    /// The root that is under way.
    scaled: ScaledSquare<L>,
    inverse: InverseRoot<L>,
    axis: WideVec2<L>,
    /// The agent's velocity less the neighbour's.
    relative: WideVec2<L>,
    /// Of half its angle.
    sin: L,
    /// The circle's.
    radius: L,
    /// Whether the tangent that is nearest to the relative velocity is the circle's, and not a leg.
    at_circle: L,
}

impl<L: Lanes> Cone<L> {
    #[inline(always)]
    fn sight(&mut self, own: &WideDisc<L>, records: &[BodyRecord], sorted_indices: &[i32]) {
        let other = WideDisc::gather(own.sorted_index, records, sorted_indices);
        self.offset = other.position.minus(own.position).shifted(4);
        self.is_long = self.offset.shorten::<4>();
        (self.velocity, self.flags) =
            (other.velocity, other.flags | other.sorted_index.equals(own.sorted_index));
    }

    /// From the sight of each to its nearest tangent.
    #[inline(always)]
    fn work_out(cones: &mut [Self], own: &WideDisc<L>, inverse_horizon: L) {
        for cone in &mut *cones {
            cone.scaled =
                ScaledSquare::from_128(cone.offset.packed().halves_dot(cone.offset.packed()));
        }
        for cone in &mut *cones {
            cone.inverse = cone.scaled.inverse();
        }
        for cone in &mut *cones {
            cone.find_shape(own, inverse_horizon);
        }
        for cone in &mut *cones {
            cone.choose_tangent();
        }
        for cone in &mut *cones {
            cone.inverse = cone.scaled.inverse();
        }
    }

    /// Finds the shape.
    #[inline(always)]
    fn find_shape(&mut self, own: &WideDisc<L>, mut inverse_horizon: L) {
        let Self { inverse, is_long, velocity, flags, .. } = *self;
        let (zero, axis) = (inverse_horizon.splat(0), inverse.direction(self.offset));
        let (along, across) = (axis.packed(), axis.left().packed());
        self.axis = axis;
        self.relative = WideVec2 {
            x: along.halves_dot(own.velocity) - along.halves_dot(velocity),
            y: across.halves_dot(own.velocity) - across.halves_dot(velocity),
        }
        .shifted(14);
        let distance = is_long.select(inverse.root() << 4, inverse.root());
        // Bodies that overlap only must not close in. Parting them is for contact.
        let touching = (own.flags & RADIUS_MASK) + (flags & RADIUS_MASK);
        let radii = touching.min(distance);
        self.sin = inverse.divide(is_long.select(radii >> 4, radii)).min(zero.splat(UNIT));
        let is_at_rest = zero.lt(flags & ASLEEP) & !flags.equals(!zero);
        if is_at_rest.any() {
            // One who is in a hurry, or on top of them already, steps over the fallen.
            let is_low = distance.lt(touching - (touching >> 3))
                | zero.splat(RESTING_INVERSE_HORIZON.0).lt(inverse_horizon);
            self.flags = flags | (zero.lt(flags & FALLEN) & is_low);
            inverse_horizon = inverse_horizon.max(is_at_rest & RESTING_INVERSE_HORIZON.0);
        }
        self.offset = WideVec2 {
            x: self.relative.x - ((distance * inverse_horizon) >> 10),
            y: self.relative.y,
        };
        self.radius = (radii * inverse_horizon) >> 10;
    }

    #[inline(always)]
    fn choose_tangent(&mut self) {
        self.is_long = self.offset.shorten::<6>();
        let Self { sin, offset: WideVec2 { x, y }, .. } = *self;
        let (zero, scaled) = (sin.splat(0), WideVec2 { x: x * sin, y: y * sin }.shifted(14));
        self.at_circle = x.lt(zero) & (scaled.x * scaled.x + scaled.y * scaled.y).lt(x * x);
        // The circle needs the length of the offset, and a leg the cosine. One root serves for either.
        self.scaled = ScaledSquare::of(
            self.at_circle.select(x * x + y * y, zero.splat(UNIT * UNIT) - sin * sin),
        );
    }

    /// The tangent's normal, and how far the relative velocity is inside it.
    #[inline(always)]
    fn tangent(&self) -> (WideVec2<L>, L) {
        let Self { offset, at_circle, relative, .. } = *self;
        let (zero, root) = (at_circle.splat(0), self.inverse.root());
        let leg =
            WideVec2 { x: -self.sin, y: zero.lt(relative.y).select(root, -root) & !at_circle };
        let outward = WideVec2 { x: offset.x & at_circle, y: offset.y & at_circle };
        (
            self.inverse.direction(outward).if_else(at_circle, leg),
            at_circle
                .select(self.radius - self.is_long.select(root << 6, root), -leg.along(relative)),
        )
    }

    /// The velocities that `own` may take: those beyond the nearest tangent, moved by its share.
    #[inline(always)]
    fn half_plane(&self, own: &WideDisc<L>) -> HalfPlane<L> {
        let (zero, (normal, depth)) = (self.sin.splat(0), self.tangent());
        let (ours, theirs) = (own.flags & PRIORITY_MASK, self.flags & PRIORITY_MASK);
        let alone = zero.lt(self.flags & UNYIELDING) | ours.lt(theirs);
        let ignored = self.flags.equals(!zero) | (!alone & theirs.lt(ours));
        let normal = self.axis.frame(normal).packed();
        let offset = (normal.halves_dot(own.velocity) >> 14) + alone.select(depth, depth >> 1);
        HalfPlane {
            normal,
            offset: ignored.select(zero.splat(OPEN), offset.clamp_abs(-OPEN)) << 14,
        }
    }
}

/// Room for one batch's work.
pub(super) struct Orca<L> {
    cones: [Cone<L>; CONES],
    planes: [HalfPlane<L>; MAX_WALLS + MAX_NEIGHBORS + 1],
}

impl<L: Lanes> Orca<L> {
    #[inline(always)]
    pub fn new(any: L) -> Self {
        let (pair, scaled) = (WideVec2 { x: any, y: any }, ScaledSquare::of(any));
        let cone = Cone {
            velocity: any,
            flags: any,
            offset: pair,
            is_long: any,
            scaled,
            inverse: scaled.inverse(),
            axis: pair,
            relative: pair,
            sin: any,
            radius: any,
            at_circle: any,
        };
        Self { cones: [cone; _], planes: [HalfPlane { normal: any, offset: any }; _] }
    }

    /// The velocities of the lanes from `lane` on. A wall is its normal's x and y, and its offset.
    #[inline(always)]
    pub fn steer(
        &mut self,
        lane: usize,
        own: &WideDisc<L>,
        intent: &Intent<L>,
        walls: &[[Batch; 3]],
        records: &[BodyRecord],
        neighbors: &[Batch],
    ) -> WideVec2<L> {
        let (zero, planes) =
            (own.sorted_index.splat(0), &mut self.planes[..walls.len() + neighbors.len()]);
        for (plane, [x, y, offset]) in planes.iter_mut().zip(walls) {
            *plane = HalfPlane::new(
                WideVec2 { x: zero.load(&x[lane..]), y: zero.load(&y[lane..]) },
                zero.load(&offset[lane..]),
            );
        }
        let (mut hindered, mut opposition) = (zero, zero);
        let (ours, preferred) = (heading_in(own.flags), intent.preferred.packed());
        for (planes, neighbors) in
            planes[walls.len()..].chunks_mut(CONES).zip(neighbors.chunks(CONES))
        {
            let cones = &mut self.cones[..neighbors.len()];
            for (cone, sorted_indices) in cones.iter_mut().zip(neighbors) {
                cone.sight(own, records, &sorted_indices[lane..]);
            }
            Cone::work_out(cones, own, intent.inverse_horizon);
            for (plane, cone) in planes.iter_mut().zip(cones) {
                *plane = cone.half_plane(own);
                let (hinders, theirs) = (plane.excludes(preferred), heading_in(cone.flags));
                let opposed = (zero.splat(2) - ours.x * theirs.x - ours.y * theirs.y) & hinders;
                (hindered, opposition) = (hindered | hinders, opposition.max(opposed));
            }
        }
        if !hindered.any() && walls.is_empty() {
            return intent.preferred;
        }

        // Everybody who is hindered bears right, which breaks exact symmetry the same way for all,
        // and sorts opposing streams into lanes.
        let sin = ((intent.swerve * opposition.min(zero.splat(8))) >> 3).max(intent.drift);
        let turn = WideVec2 { x: wide_sqrt(zero.splat(UNIT * UNIT) - sin * sin) - 8, y: -sin };
        let preferred = turn.frame(intent.preferred).if_else(hindered, intent.preferred);
        solve(planes, preferred, intent.top_speed).0
    }
}
