//! Sorts out the few touches that have to be worked out one by one.

use alloc::vec::Vec;

use super::stance::{Bearing, Stance};
use crate::behavior::Outcome;
use crate::contact::Pairs;
use crate::geometry::UNIT;
use crate::lanes::{BATCH, Lanes, RAMP};

/// The cosine from which another is in an agent's way.
pub(super) const AHEAD: i32 = UNIT / 8;

/// It is kept only for its memory.
#[derive(Debug, Default)]
pub(in crate::behavior) struct Sieve([Vec<i32>; 2]);

/// The touches that are of any consequence.
pub(super) struct Sifted<'a> {
    /// Twice the index of a pair, plus the side that feels the other.
    pub touches: &'a [i32],
    /// The rows of those who would press on a walker that outranks them, and feel nothing else. One lane at a
    /// time leaves these among the touches, and so checks this shortcut.
    pub outranked: &'a [i32],
}

impl Sieve {
    #[inline(always)]
    pub(super) fn sift<L: Lanes>(
        &mut self,
        lanes: L,
        outcome: &Outcome<'_>,
        stances: &[Stance],
        pairs: &Pairs,
    ) -> Sifted<'_> {
        let room = 2 * pairs.len() + BATCH;
        self.0.iter_mut().filter(|list| list.len() < room).for_each(|list| list.resize(room, 0));
        let (zero, mut counts) = (lanes.splat(0), [0; 2]);
        let always = if outcome.setup.has_priorities { Bearing::KEEN.word() } else { 0 };
        let unlike_us = Bearing::GRACE | Bearing::ASLEEP | Bearing::WALLED | Bearing::FOLLOWING;
        let unlike_them =
            Bearing::GRACE | Bearing::ASLEEP | Bearing::PLACED | Bearing::FIRM | Bearing::SKIRTING;
        for index in (0..pairs.len()).step_by(L::WIDTH) {
            let (places, normal, is_touch) = pairs.touches(lanes, index);
            let (mut rows, mut sides) = ([zero; 2], [[zero; 4]; 2]);
            for side in 0..2 {
                let mut indices = [0; BATCH];
                rows[side] = lanes.gather(&outcome.crowd.bodies, places[side])[0];
                rows[side].store(&mut indices);
                sides[side] = lanes.gather(stances, &indices);
            }
            for side in 0..2 {
                let ([heading, ours, low, high], [_, theirs, their_low, their_high]) =
                    (sides[side], sides[1 - side]);
                let cos = heading.halves_dot(normal);
                let is_ahead = zero.splat((AHEAD << 14) - UNIT / 2 - 1).below([cos, -cos][side]);
                let may_press =
                    ((ours | always) & Bearing::KEEN.word()) | (theirs & Bearing::YIELDING.word());
                let reasons = (may_press & is_ahead)
                    | (theirs & Bearing::PLACED.word())
                    | ((ours | theirs) & Bearing::GRACE.word());
                let matters = is_touch & zero.below(reasons);

                let odd = (!ours & Bearing::KEEN.word())
                    | (ours & unlike_us.word())
                    | (theirs & unlike_them.word());
                let outranks =
                    their_high.below(high) | (their_high.equals(high) & their_low.below(low));
                let waits = matters & odd.equals(zero) & !outranks & -i32::from(L::WIDTH > 1);
                let touch = ((lanes.load(&RAMP) + index as i32) << 1) + side as i32;
                for (list, (words, mask)) in
                    [(touch, matters & !waits), (rows[side], waits)].into_iter().enumerate()
                {
                    words.kept(mask).store(&mut self.0[list][counts[list]..]);
                    counts[list] += mask.bits().count_ones() as usize;
                }
            }
        }
        Sifted { touches: &self.0[0][..counts[0]], outranked: &self.0[1][..counts[1]] }
    }
}
