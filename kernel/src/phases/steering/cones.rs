//! The velocity obstacles of ORCA and their half-planes, for two neighbours in each lane.
//!
//! The work is done in 16 bits. Velocities are in 1/1024 m/s, and directions and sines are fractions of 15 bits. So
//! that all fits, a relative velocity counts as at most 32 m/s, and the horizon as at least the time in which that
//! speed would cover the distance.

use super::approach::RESTING_INVERSE_HORIZON;
use super::orca::WideDisc;
use super::program::{HalfPlane, OPEN};
use crate::base::lanes::{ALMOST_ONE, LONGEST_SHORT, Lanes, Normalized, ShortInverseRoot, Shorts};
use crate::spatial::{ASLEEP, BodyRecord, PRIORITY_MASK, RADIUS_MASK, UNYIELDING};

/// The last two words of a [`BodyRecord`], split into their halves.
#[derive(Clone, Copy)]
pub(super) struct ShortBody<H> {
    velocity: [H; 2],
    /// The radius in 1/4096 m. The sign bit is set for a fallen body.
    radius: H,
    /// The high half of the record's flags.
    flags: H,
}

impl<H: Shorts> ShortBody<H> {
    #[inline(always)]
    pub fn of<L: Lanes<Shorts = H>>(low: &WideDisc<L>, high: &WideDisc<L>) -> Self {
        let ([x, y], [radius, flags]) =
            (low.velocity.zip_halves(high.velocity), low.flags.zip_halves(high.flags));
        Self { velocity: [x.shorts(), y.shorts()], radius: radius.shorts(), flags: flags.shorts() }
    }

    /// The bits of `flags` that are in `mask`, which is given as for a record's whole word.
    #[inline(always)]
    fn bits(&self, mask: i32) -> H {
        self.flags & self.flags.splat((mask >> 16) as i16)
    }

    /// The dot product of two preferred headings, in ninths.
    #[inline(always)]
    pub fn agreement(&self, other: &Self) -> H {
        ((self.flags << 3) >> 13) * ((other.flags << 3) >> 13)
            + (self.flags >> 13) * (other.flags >> 13)
    }
}

/// The velocity obstacle of a neighbour, in the frame whose x axis points at it. There it is a cone about that axis,
/// cut off by a circle.
///
/// Cones are computed in stages, each a loop over all neighbours. In such short loops little spills out of the
/// registers, and the processor overlaps the work on several neighbours.
#[derive(Clone, Copy)]
pub(super) struct Cone<H> {
    pub other: ShortBody<H>,
    /// A mask: whether the neighbour is not to be avoided.
    is_ignored: H,
    /// The offset to the neighbour: in 1/256 m where the mask `is_far` is set, and otherwise in 1/4096 m.
    offset: [H; 2],
    is_far: H,
    /// The vector whose direction is needed next: first the offset, and then the tangent's normal.
    pending: Normalized<H>,
    /// The direction to the neighbour, in world coordinates.
    axis: [H; 2],
    /// The agent's velocity less the neighbour's.
    relative: [H; 2],
    /// The sine of the cone's half-angle.
    sin: H,
    /// How far along the axis the cut-off circle's centre is.
    centre: H,
    /// A mask: whether the tangent that is nearest to the relative velocity is the circle's, and not a leg.
    at_circle: H,
}

impl<H: Shorts> Cone<H> {
    /// A placeholder.
    #[inline(always)]
    pub fn filled(any: H) -> Self {
        Self {
            other: ShortBody { velocity: [any; 2], radius: any, flags: any },
            is_ignored: any,
            offset: [any; 2],
            is_far: any,
            pending: Normalized { x: any, y: any, scale: any, square: any },
            axis: [any; 2],
            relative: [any; 2],
            sin: any,
            centre: any,
            at_circle: any,
        }
    }

    /// Loads two neighbours for each lane. A lane's own index marks an empty slot.
    #[inline(always)]
    pub fn load<L: Lanes<Shorts = H>>(
        &mut self,
        own: &WideDisc<L>,
        records: &[BodyRecord],
        [low, high]: [&[i32]; 2],
    ) {
        let index = own.sorted_index;
        let (low, high) =
            (WideDisc::gather(index, records, low), WideDisc::gather(index, records, high));
        self.other = ShortBody::of(&low, &high);
        self.is_ignored =
            low.sorted_index.equals(index).zip_halves(high.sorted_index.equals(index))[0].shorts();
        let (low, high) = (low.position.minus(own.position), high.position.minus(own.position));
        let (mut fine, mut coarse) = ([self.is_far; 2], [self.is_far; 2]);
        for (axis, (low, high)) in [(low.x, high.x), (low.y, high.y)].into_iter().enumerate() {
            fine[axis] = (low >> 4).zip_halves(high >> 4)[0].shorts();
            coarse[axis] = (low >> 8).zip_halves(high >> 8)[0].shorts();
        }
        let is_far = fine[0].splat(LONGEST_SHORT / 16 - 1).lt(coarse[0].abs().max(coarse[1].abs()));
        self.offset = [is_far.select(coarse[0], fine[0]), is_far.select(coarse[1], fine[1])];
        self.is_far = is_far;
    }

    /// Takes cones that are [loaded](Self::load) to where their [`half_planes`](Self::half_planes) can be read.
    /// `inverse_horizon` is in 1/256 Hz.
    #[inline(always)]
    pub fn compute(cones: &mut [Self], own: &ShortBody<H>, inverse_horizon: H) {
        for cone in &mut *cones {
            cone.pending = Normalized::of(cone.offset[0], cone.offset[1]);
        }
        for cone in &mut *cones {
            cone.find_shape(own, inverse_horizon);
        }
        for cone in &mut *cones {
            cone.choose_tangent();
        }
        for cone in &mut *cones {
            cone.find_normal();
        }
    }

    /// Finds the cone's axis, half-angle and cut-off circle, and the relative velocity in its frame.
    #[inline(always)]
    fn find_shape(&mut self, own: &ShortBody<H>, inverse_horizon: H) {
        let Self { other, offset, is_far, pending, .. } = *self;
        let (zero, inverse) = (is_far.splat(0), ShortInverseRoot::of(pending.square));
        let [east, north] = [inverse.divide(pending.x), inverse.divide(pending.y)];
        let (x, y) = (
            own.velocity[0].saturating_sub(other.velocity[0]),
            own.velocity[1].saturating_sub(other.velocity[1]),
        );
        self.axis = [east, north];
        self.relative = [
            x.times(east).saturating_add(y.times(north)),
            y.times(east).saturating_sub(x.times(north)),
        ];
        let distance = offset[0].times(east) + offset[1].times(north);
        let mask = zero.splat(RADIUS_MASK as i16);
        let touching = (own.radius & mask).saturating_add(other.radius & mask);
        let touching = is_far.select(touching >> 4, touching);
        // Overlapping bodies are only kept from moving closer. Contact separates them.
        self.sin = (touching.lt(distance))
            .select(inverse.divide(touching * pending.scale), zero.splat(ALMOST_ONE));

        // An agent steps over a fallen body if its horizon is under half a second, or if it already overlaps the body.
        let resting = zero.splat(RESTING_INVERSE_HORIZON.0 as i16);
        let is_low = distance.lt(touching - (touching >> 3)) | resting.lt(inverse_horizon);
        self.is_ignored = self.is_ignored | (other.radius.lt(zero) & is_low);
        let inverse_horizon = inverse_horizon.max(zero.lt(other.bits(ASLEEP)) & resting);

        // The distance over the horizon, in steps of 4 or, if far, of 16.
        let rate = is_far.select(inverse_horizon.min(zero.splat(1023)) << 5, inverse_horizon << 3);
        let steps = distance.times(rate).min(is_far.select(zero.splat(2047), zero.splat(8191)));
        self.centre = is_far.select(steps << 4, steps << 2);
    }

    /// Decides between the circle and a leg, and sets up the square root that the choice needs. The circle needs the
    /// direction from its centre to the relative velocity, and a leg the cosine. One root serves for either.
    #[inline(always)]
    fn choose_tangent(&mut self) {
        let Self { sin, relative: [along, across], centre, .. } = *self;
        let outward = Normalized::of(
            along.saturating_sub(centre).clamp_abs(LONGEST_SHORT),
            across.clamp_abs(LONGEST_SHORT),
        );
        let (zero, one, sin_squared) = (sin.splat(0), sin.splat(ALMOST_ONE), sin.times(sin));
        let at_circle =
            outward.x.lt(zero) & outward.square.times(sin_squared).lt(outward.x.times(outward.x));
        let (mut square, mut scale) = (one - sin_squared, one);
        for step in [2, 1] {
            let is_small = square.lt(zero.splat(1 << (15 - 2 * step)));
            square = is_small.select(square << (2 * step), square);
            scale = is_small.select(scale >> step, scale);
        }
        // A square over its root is the root. Here `scale` is the fraction that undoes the scaling.
        self.pending = Normalized {
            x: outward.x,
            y: at_circle.select(outward.y, zero.lt(across).select(square, zero - square)),
            scale: at_circle.select(one, scale),
            square: at_circle.select(outward.square, square),
        };
        self.at_circle = at_circle;
    }

    /// Leaves the tangent's normal in `pending`.
    #[inline(always)]
    fn find_normal(&mut self) {
        let Self { pending: Normalized { x, y, scale, square }, sin, at_circle, .. } = *self;
        let inverse = ShortInverseRoot::of(square);
        self.pending.x = at_circle.select(inverse.divide(x), sin.splat(0) - sin);
        self.pending.y = inverse.divide(y).times(scale);
    }

    /// The ORCA half-planes of the two neighbours: the velocities beyond the nearest tangent, moved by the share of the
    /// avoiding that the agent takes. That is all if the neighbour is unyielding or has a higher priority, none if it
    /// has a lower one, and otherwise half. `velocity` is the agent's, packed.
    #[inline(always)]
    pub fn half_planes<L: Lanes<Shorts = H>>(
        &self,
        own: &ShortBody<H>,
        velocity: L,
    ) -> [HalfPlane<L>; 2] {
        let Self { pending: Normalized { x, y, .. }, relative, other, sin, .. } = *self;
        // How far the relative velocity is inside the tangent. A leg passes through the origin.
        let beyond = relative[0].times(x).saturating_add(relative[1].times(y));
        let depth = self.centre.times(sin.saturating_add(x)).saturating_sub(beyond);

        let (zero, ours, theirs) = (x.splat(0), own.bits(PRIORITY_MASK), other.bits(PRIORITY_MASK));
        let alone = zero.lt(other.bits(UNYIELDING)) | ours.lt(theirs);
        // With no normal and no share, a half-plane allows every velocity.
        let counts = !self.is_ignored & (alone | ours.equals(theirs));
        let share = L::of_shorts(alone.select(zero.splat(1 << 14), zero.splat(1 << 13)) & counts);
        let half = zero.splat(1 << 14) & counts;
        let (east, north) = (self.axis[0].times(half), self.axis[1].times(half));
        let normals = L::of_shorts(east.times(x) - north.times(y))
            .zip_halves(L::of_shorts(north.times(x) + east.times(y)));
        let mut planes = [HalfPlane { normal: velocity, offset: velocity }; 2];
        for ((plane, normal), half) in planes.iter_mut().zip(normals).zip([0xFFFF, !0xFFFF]) {
            let offset = normal.halves_dot(velocity) + L::of_shorts(depth).halves_dot(share & half);
            *plane = HalfPlane { normal, offset: offset.clamp_abs(-OPEN << 14) };
        }
        planes
    }
}
