//! Van den Berg, Guy, Lin and Manocha, *Reciprocal n-body Collision Avoidance*, in integer lanes.
//!
//! Velocities are in 1/1024 m/s and inverse horizons in 1/256 Hz. Each neighbour gives a half-plane of velocities, by
//! its [cone](super::cones), and a [linear program](super::program) finds the best velocity within them all.

use super::cones::{Cone, ShortBody};
use super::intent::Intent;
use super::program::{HalfPlane, solve};
use crate::base::lanes::{Batch, Compare, Lanes, Shorts, WideVec2};
use crate::base::units::{InverseTime, UNIT};
use crate::spatial::{BodyRecord, MAX_NEIGHBORS};

/// How many of a body's nearest walls ORCA avoids. Contact enforces all of them.
pub(super) const MAX_WALLS: usize = 4;
/// The inverse of the shortest horizon, a tenth of a second.
pub(super) const MAX_INVERSE_HORIZON: InverseTime = InverseTime::hertz(10);
/// How many pairs of neighbours go through the stages of [`Cone::compute`] together.
const CONES: usize = 6;

/// One body in each lane, from its [`BodyRecord`]. The position is in raw units.
pub(super) struct WideDisc<L> {
    pub sorted_index: L,
    pub position: WideVec2<L>,
    /// [Packed](WideVec2::packed).
    pub velocity: L,
    pub flags: L,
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

/// Scratch space for steering one batch.
pub(super) struct Orca<L: Lanes> {
    cones: [Cone<L::Shorts>; CONES],
    planes: [HalfPlane<L>; MAX_WALLS + MAX_NEIGHBORS + 2],
}

impl<L: Lanes> Orca<L> {
    #[inline(always)]
    pub fn new(any: L) -> Self {
        Self {
            cones: [Cone::filled(any.shorts()); _],
            planes: [HalfPlane { normal: any, offset: any }; _],
        }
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
        let (zero, planes) = (own.sorted_index.splat(0), &mut self.planes);
        for (plane, [x, y, offset]) in planes.iter_mut().zip(walls) {
            *plane = HalfPlane::new(
                WideVec2 { x: zero.load(&x[lane..]), y: zero.load(&y[lane..]) },
                zero.load(&offset[lane..]),
            );
        }
        let (ours, preferred) = (ShortBody::of(own, own), intent.preferred.packed());
        let inverse_horizon = intent.inverse_horizon.zip_halves(intent.inverse_horizon)[0].shorts();
        let (mut hindered, mut opposition) = (zero, zero.shorts());
        let plane_pairs = planes[walls.len()..].as_chunks_mut::<2>().0;
        for (planes, neighbors) in plane_pairs.chunks_mut(CONES).zip(neighbors.chunks(2 * CONES)) {
            let cones = &mut self.cones[..neighbors.len().div_ceil(2)];
            for (cone, pair) in cones.iter_mut().zip(neighbors.chunks(2)) {
                // An odd neighbour out is paired with itself.
                cone.load(own, records, [&pair[0][lane..], &pair[pair.len() - 1][lane..]]);
            }
            Cone::compute(cones, &ours, inverse_horizon);
            for (pair, cone) in planes.iter_mut().zip(cones) {
                *pair = cone.half_planes(&ours, own.velocity);
                let hinders =
                    pair[0].excludes(preferred).zip_halves(pair[1].excludes(preferred))[0];
                let opposed = opposition.splat(2) - ours.agreement(&cone.other);
                (hindered, opposition) =
                    (hindered | hinders, opposition.max(opposed & hinders.shorts()));
            }
        }
        let hindered = !hindered.equals(zero);
        if !hindered.any() && walls.is_empty() {
            return intent.preferred;
        }

        // Every hindered agent veers right, which breaks exact symmetry the same way for all, and
        // sorts opposing streams into lanes.
        let opposition = WideVec2::halves(L::of_shorts(opposition));
        let opposition = opposition.x.max(opposition.y).min(zero.splat(8));
        let sin = ((intent.swerve * opposition) >> 3).max(intent.drift);
        let turn = WideVec2 { x: cosine(sin), y: -sin };
        let preferred = turn.frame(intent.preferred).if_else(hindered, intent.preferred);
        solve(&planes[..walls.len() + neighbors.len()], preferred, intent.top_speed).0
    }
}

/// The cosine for a sine of at most ¾, both with 14 fractional bits, from a series. It is short by about one part in
/// 2,000, so that turning never lengthens a vector.
#[inline(always)]
fn cosine<L: Lanes>(sin: L) -> L {
    let square = sin.halves_dot(sin) >> 14;
    let series = square.halves_dot((square.halves_dot(sin.splat(1630)) >> 14) + UNIT / 8) >> 14;
    sin.splat(UNIT - 8) - (square.halves_dot(series + UNIT / 2) >> 14)
}
