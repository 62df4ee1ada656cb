//! Shortens the steps that sliding has left too long, until no pair overlaps by more than its
//! tolerance.

use alloc::vec::Vec;

use super::slide::find_risks;
use crate::base::execution::{PerJob, Workers, in_lanes};
use crate::base::geometry::Point;
use crate::phases::shared::{ContactPair, ContactPairs};

/// After this many rounds of shortening, the bodies that still close in too far are stopped.
const TRIMMING_ROUNDS: u32 = 6;
/// A step is shortened in 1/256 of its length.
const WHOLE_STEP: i32 = 256;
/// Of the share of a step that would just fit, this many 1/256 are kept. Cutting a sixteenth more
/// than is needed spares the next round most of its work.
const KEPT_SHARE: i64 = 240;

#[derive(Debug, Default)]
pub(super) struct Trimmer {
    /// For each chunk, the pairs that could overlap by too much, ordered by their sorted indices.
    risks: PerJob<Vec<ContactPair>>,
}

impl Trimmer {
    /// `pairs` are those of each chunk, and `steps` are by sorted index.
    pub fn trim(&mut self, workers: &Workers, pairs: &[[ContactPairs; 2]], steps: &mut [Point]) {
        // From here on steps only shrink, so most pairs are safe whatever happens.
        self.risks.set_len(pairs.len());
        workers.each(pairs.iter().zip(&mut *self.risks), |(lists, risks)| {
            risks.clear();
            for pairs in lists {
                in_lanes!(workers, lanes => find_risks(lanes, pairs, steps, risks));
            }
            risks.sort_unstable_by_key(|pair| pair.sorted_indices);
        });
        let mut round = 0;
        while self.trim_once(round, steps) {
            round += 1;
        }
    }

    /// Shortens the steps that make a pair overlap by too much. Returns whether there were any.
    fn trim_once(&self, round: u32, steps: &mut [Point]) -> bool {
        let mut trimmed = false;
        let mut trim = |pair: &ContactPair| {
            let (closing, room) = pair.closing_and_limit(steps);
            if closing[0] + closing[1] > room {
                let allowed = room - closing[0].min(0) - closing[1].min(0);
                let wanted = closing[0].max(0) + closing[1].max(0);
                let kept = if round < TRIMMING_ROUNDS {
                    (allowed * KEPT_SHARE / wanted) as i32
                } else {
                    0
                };
                for (sorted_index, _) in
                    pair.sorted_indices.into_iter().zip(closing).filter(|&(_, closing)| closing > 0)
                {
                    steps[sorted_index as usize] =
                        steps[sorted_index as usize].scaled(kept, WHOLE_STEP);
                }
                trimmed = true;
            }
        };
        // The direction alternates, so that a halt runs back along a whole queue in one round or
        // the next.
        if round.is_multiple_of(2) {
            self.risks.iter().flatten().rev().for_each(&mut trim)
        } else {
            self.risks.iter().flatten().for_each(&mut trim)
        }
        trimmed
    }
}
