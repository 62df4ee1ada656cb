//! A SIMD pass over the contact pairs that picks out the few touches that need the scalar
//! [resolver](super::touch).

use alloc::vec::Vec;

use super::rules::{SpecialCases, is_ahead, outranks};
use super::touch_state::{TouchFlags, TouchState};
use crate::base::lanes::{BATCH, LANE_INDICES, Lanes};
use crate::phases::reaction::ReactionInput;
use crate::phases::shared::ContactPairs;

/// Scratch buffers for the two lists of [`FilteredTouches`], reused between rounds.
#[derive(Debug, Default)]
pub(crate) struct TouchFilter([Vec<i32>; 2]);

/// The touches that can set a contact flag or cause a press.
pub(super) struct FilteredTouches<'a> {
    /// The touches to resolve, each as twice the index of its pair, plus the side (0 or 1) of the
    /// agent that touches.
    pub touches: &'a [i32],
    /// The rows of agents that would press a moving agent but do not outrank it, with no special
    /// case. With a lane width of one, such touches stay in `touches`, so the scalar code checks
    /// this shortcut.
    pub outranked: &'a [i32],
}

impl TouchFilter {
    #[inline(always)]
    pub(super) fn filter<L: Lanes>(
        &mut self,
        lanes: L,
        input: &ReactionInput<'_>,
        touch_states: &[TouchState],
        pairs: &ContactPairs,
    ) -> FilteredTouches<'_> {
        let room = 2 * pairs.len() + BATCH;
        self.0.iter_mut().filter(|list| list.len() < room).for_each(|list| list.resize(room, 0));
        let (zero, mut counts) = (lanes.splat(0), [0; 2]);
        // With priorities an agent may press at a lower frustration, so the filter treats every
        // agent as one that may press.
        let always = if input.setup.has_priorities { TouchFlags::PRESSES.word() } else { 0 };
        for index in (0..pairs.len()).step_by(L::WIDTH) {
            let (sorted_indices, normal, is_touch) = pairs.touches(lanes, index);
            let (mut rows, mut sides) = ([zero; 2], [[zero; 4]; 2]);
            for side in 0..2 {
                let mut indices = [0; BATCH];
                rows[side] = lanes.gather(&input.grid.bodies, sorted_indices[side])[0];
                rows[side].store(&mut indices);
                sides[side] = lanes.gather(touch_states, &indices);
            }
            for side in 0..2 {
                let ([heading, ours, low, high], [_, theirs, their_low, their_high]) =
                    (sides[side], sides[1 - side]);
                let cos = heading.halves_dot(normal);

                let may_press = ((ours | always) & TouchFlags::PRESSES.word())
                    | (theirs & TouchFlags::GIVING_WAY.word());
                let reasons = (may_press & is_ahead([cos, -cos][side]))
                    | (theirs & TouchFlags::HAS_SPOT.word())
                    | ((ours | theirs) & TouchFlags::GRACE.word());
                let matters = is_touch & zero.lt(reasons);

                let is_plain = SpecialCases::of(ours, theirs).is_empty()
                    & zero.lt(ours & TouchFlags::PRESSES.word());
                let is_outranked = !outranks([low, high], [their_low, their_high]);
                let waits = matters & is_plain & is_outranked & -i32::from(L::WIDTH > 1);
                let touch = ((lanes.load(&LANE_INDICES) + index as i32) << 1) + side as i32;
                for (list, (words, mask)) in
                    [(touch, matters & !waits), (rows[side], waits)].into_iter().enumerate()
                {
                    words.pack_lanes(mask).store(&mut self.0[list][counts[list]..]);
                    counts[list] += mask.bits().count_ones() as usize;
                }
            }
        }
        FilteredTouches { touches: &self.0[0][..counts[0]], outranked: &self.0[1][..counts[1]] }
    }
}
