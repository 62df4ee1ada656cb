//! The gap that each motion would leave between an agent and its neighbours, with one neighbour in each
//! lane.
//!
//! In the lanes, lengths are shifted so that the farthest distance that matters fits twelve bits.

use alloc::vec::Vec;

use crate::base::geometry::{Point, Rect, root};
use crate::base::lanes::{BATCH, Lanes, WideVec2};
use crate::spatial::{Candidates, FALLEN, NeighborGrid, RADIUS_MASK};
use crate::state::Setup;

/// The cap on two bodies' relative displacement in half a motion, on each axis, so that their
/// offset after twice the motion fits 16 bits.
const HALF_WAY: i32 = 3500;

/// The agent that is choosing a motion. Lengths are raw.
pub(super) struct GapQuery {
    pub position: Point,
    pub radius: i32,
    pub profile: u16,
    /// How far the agent looks for neighbours.
    pub range: i32,
    /// The displacement of the agent's longest candidate motion.
    pub reach: i32,
}

/// The neighbours of the agent that is choosing a motion.
#[derive(Debug, Default)]
pub(super) struct Surroundings {
    near: Candidates,
    /// For each neighbour in range that has not fallen: its offset and its velocity, both
    /// [packed](WideVec2::packed), and the sum of the two radii.
    others: [Vec<i32>; 3],
    len: usize,
    /// Offsets and summed radii are in units of 2^this raw units.
    scale: u32,
    radius: i32,
}

impl Surroundings {
    #[inline(always)]
    pub fn find<L: Lanes>(
        &mut self,
        lanes: L,
        setup: &Setup,
        grid: &NeighborGrid,
        query: &GapQuery,
    ) {
        let GapQuery { position, radius, profile, range, reach } = *query;
        let scale = 20 - range.max(reach.saturating_mul(2)).max(1 << 16).leading_zeros();
        (self.scale, self.radius, self.len) = (scale, radius, 0);
        self.near.collect(lanes, grid, Rect::at(position).grown(range), None);
        let Candidates { sorted_indices, len, .. } = &mut self.near;
        if setup.has_masks {
            let mut kept = 0;
            for index in 0..*len {
                sorted_indices[kept] = sorted_indices[index];
                kept += usize::from(
                    setup.avoids(profile, grid.bodies[sorted_indices[index] as usize].profile),
                );
            }
            *len = kept;
        }
        if *len == 0 {
            return;
        }
        // A duplicate neighbour changes nothing, so the first one pads the last batch.
        let first = sorted_indices[0];
        sorted_indices[*len..*len + BATCH].fill(first);
        if self.others[0].len() < *len + 2 * BATCH {
            self.others.iter_mut().for_each(|others| others.resize(2 * (*len + BATCH), 0));
        }
        let (zero, limit) = (lanes.splat(0), lanes.splat((range >> scale).pow(2) + 1));
        for start in (0..*len).step_by(L::WIDTH) {
            let [x, y, velocity, flags] = lanes.gather(&grid.records, &sorted_indices[start..]);
            let offset = WideVec2 { x: x - position.x, y: y - position.y }.shifted(scale).packed();
            let square = offset.halves_dot(offset);
            let counts = zero.lt(square) & square.lt(limit) & (flags & FALLEN).equals(zero);
            let radii = (((flags & RADIUS_MASK) << 4) + radius) >> scale;
            for (word, others) in [offset, velocity, radii].into_iter().zip(&mut self.others) {
                word.pack_lanes(counts).store(&mut others[self.len..]);
            }
            self.len += counts.bits().count_ones() as usize;
        }
        for others in &mut self.others {
            let first = others[0];
            others[self.len..self.len + BATCH].fill(first);
        }
    }

    /// The least gap to any neighbour that the agent approaches, if all keep going for twice the
    /// motion's duration. It is in 1/16,384 of the agent's radius, and at most one radius. `None`
    /// if the agent would walk into a neighbour.
    ///
    /// `shift` is the motion's displacement, and `duration` is in 2⁻¹⁶ s.
    #[inline(always)]
    pub fn least_gap<L: Lanes>(&self, lanes: L, shift: Point, duration: i32) -> Option<i32> {
        let (zero, scale, radius) = (lanes.splat(0), self.scale, self.radius);
        let lapse = ((duration << 2) >> scale).min(0xFFFF);
        // `least` is the lowest squared distance minus squared radii so far, and `widest` is that
        // neighbour's summed radii.
        let (mut least, mut widest, mut collides) = (lanes.splat(i32::MAX), zero, zero);
        let [offsets, velocities, sums] = &self.others;
        for start in (0..self.len).step_by(L::WIDTH) {
            let (offset, radii) = (lanes.load(&offsets[start..]), lanes.load(&sums[start..]));
            let velocity = WideVec2::halves(lanes.load(&velocities[start..]));
            let gain = WideVec2 {
                x: (lanes.splat(shift.x >> (scale + 1)) - ((velocity.x * lapse) >> 13))
                    .clamp_abs(HALF_WAY),
                y: (lanes.splat(shift.y >> (scale + 1)) - ((velocity.y * lapse) >> 13))
                    .clamp_abs(HALF_WAY),
            }
            .packed();
            let half = offset.halves_minus(gain);
            let once = half.halves_minus(gain);
            let twice = once.halves_minus(gain).halves_minus(gain);
            let (soon, touching) =
                (half.halves_dot(half).min(once.halves_dot(once)), radii * radii);
            collides = collides | soon.lt(touching.min(offset.halves_dot(offset)));
            let excess = soon.min(twice.halves_dot(twice)) - touching;
            let is_nearer = zero.lt(gain.halves_dot(offset))
                & (excess.lt(least) | (excess.equals(least) & widest.lt(radii)));
            (least, widest) = (is_nearer.select(excess, least), is_nearer.select(radii, widest));
        }
        if collides.any() {
            return None;
        }
        let excess = least.min_lane();
        let radii = (widest & least.equals(lanes.splat(excess))).max_lane();
        let gap = match radii {
            0 => radius,
            _ => ((root((excess + radii * radii).into()) - radii).min(radius >> scale) << scale)
                .max(-2 * radius),
        };
        Some((gap << 8) / (radius >> 6))
    }
}
