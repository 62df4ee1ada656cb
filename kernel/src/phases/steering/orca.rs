//! Van den Berg, Guy, Lin and Manocha, *Reciprocal n-body Collision Avoidance*, in integer lanes.
//!
//! Lengths are in 1/4096 m, velocities in 1/1024 m/s and inverse horizons in 1/256 Hz, so that
//! every product fits 32 bits.

use super::approach::RESTING_INVERSE_HORIZON;
use super::intent::Intent;
use super::program::{HalfPlane, OPEN, solve};
use crate::base::lanes::{Batch, InverseRoot, Lanes, ScaledSquare, WideVec2, wide_sqrt};
use crate::base::units::{InverseTime, UNIT};
use crate::spatial::{
    ASLEEP, BodyRecord, FALLEN, MAX_NEIGHBORS, PRIORITY_MASK, RADIUS_MASK, UNYIELDING, heading_in,
};

/// How many of a body's nearest walls ORCA avoids. Contact enforces all of them.
pub(super) const MAX_WALLS: usize = 4;
/// The inverse of the shortest horizon, a tenth of a second.
pub(super) const MAX_INVERSE_HORIZON: InverseTime = InverseTime::hertz(10);
/// How many neighbours go through the stages of [`Cone::compute`] together.
const CONES: usize = 11;

/// One body in each lane, from its [`BodyRecord`]. The position is in raw units.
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
/// Cones are computed in stages, each a loop over all neighbours. In such short loops nothing
/// spills out of the registers, and the processor overlaps the work on several neighbours.
#[derive(Clone, Copy)]
struct Cone<L> {
    /// The neighbour's velocity, [packed](WideVec2::packed).
    velocity: L,
    flags: L,
    /// First the offset to the neighbour. After `find_shape`, the vector from the cut-off circle's
    /// centre to the relative velocity.
    offset: WideVec2<L>,
    /// The mask of the lanes in which `offset` has been [shortened](WideVec2::shorten).
    is_long: L,
    /// The first half of the square root in progress. `inverse` is its result.
    scaled: ScaledSquare<L>,
    inverse: InverseRoot<L>,
    /// The direction to the neighbour, in world coordinates.
    axis: WideVec2<L>,
    /// The agent's velocity less the neighbour's.
    relative: WideVec2<L>,
    /// The sine of the cone's half-angle, with 14 fractional bits.
    sin: L,
    /// The radius of the cut-off circle, in 1/1024 m/s.
    radius: L,
    /// Whether the tangent that is nearest to the relative velocity is the circle's, and not a leg.
    at_circle: L,
}

impl<L: Lanes> Cone<L> {
    /// Loads each lane's neighbour. A lane's own index marks an empty slot, which gets all `flags`
    /// set, so that it is ignored.
    #[inline(always)]
    fn load_neighbor(&mut self, own: &WideDisc<L>, records: &[BodyRecord], sorted_indices: &[i32]) {
        let other = WideDisc::gather(own.sorted_index, records, sorted_indices);
        self.offset = other.position.minus(own.position).shifted(4);
        self.is_long = self.offset.shorten::<4>();
        (self.velocity, self.flags) =
            (other.velocity, other.flags | other.sorted_index.equals(own.sorted_index));
    }

    /// Takes cones that [`load_neighbor`](Self::load_neighbor) has loaded to where their [`tangent`](Self::tangent)
    /// can be read.
    #[inline(always)]
    fn compute(cones: &mut [Self], own: &WideDisc<L>, inverse_horizon: L) {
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

    /// Finds the cone's axis, half-angle and cut-off circle, and the relative velocity in its
    /// frame.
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
        // Overlapping bodies are only kept from moving closer. Contact separates them.
        let touching = (own.flags & RADIUS_MASK) + (flags & RADIUS_MASK);
        let radii = touching.min(distance);
        self.sin = inverse.divide(is_long.select(radii >> 4, radii)).min(zero.splat(UNIT));
        let is_at_rest = zero.lt(flags & ASLEEP) & !flags.equals(!zero);
        if is_at_rest.any() {
            // An agent steps over a fallen body if its horizon is under half a second, or if it
            // already overlaps the body.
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

    /// Decides between the circle and a leg, and starts the square root that the choice needs.
    #[inline(always)]
    fn choose_tangent(&mut self) {
        self.is_long = self.offset.shorten::<6>();
        let Self { sin, offset: WideVec2 { x, y }, .. } = *self;
        let (zero, scaled) = (sin.splat(0), WideVec2 { x: x * sin, y: y * sin }.shifted(14));
        self.at_circle = x.lt(zero) & (scaled.x * scaled.x + scaled.y * scaled.y).lt(x * x);
        // The circle needs the length of the offset, and a leg the cosine. One root serves for
        // either.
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

    /// The ORCA half-plane: the velocities beyond the nearest tangent, moved by the share of the
    /// avoiding that `own` takes. That is all if the neighbour is unyielding or has a higher
    /// priority, none if it has a lower one, and otherwise half.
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

/// Scratch space for steering one batch.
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

    /// Chooses the velocities of the lanes from `lane` on. Each of `walls` is a normal's x and y,
    /// and an offset.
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
                cone.load_neighbor(own, records, &sorted_indices[lane..]);
            }
            Cone::compute(cones, own, intent.inverse_horizon);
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

        // Every hindered agent veers right, which breaks exact symmetry the same way for all, and
        // sorts opposing streams into lanes.
        let sin = ((intent.swerve * opposition.min(zero.splat(8))) >> 3).max(intent.drift);
        let turn = WideVec2 { x: wide_sqrt(zero.splat(UNIT * UNIT) - sin * sin) - 8, y: -sin };
        let preferred = turn.frame(intent.preferred).if_else(hindered, intent.preferred);
        solve(planes, preferred, intent.top_speed).0
    }
}
