//! Counts how often the edges of an input cross. A few thousand edges can cross millions of times,
//! and a boolean operation makes a corner of each crossing, so input is checked first.

use alloc::vec::Vec;

use super::point::Point;
use super::rect::Rect;
use super::segment::Segment;

/// A cell with at most this many edges is not split: its edges are tested pair by pair.
const FEW: usize = 24;
/// The fixed part of the budget of pair tests: enough for every pair of 16,384 edges.
const PAIRS: u64 = 1 << 27;
/// What each edge adds to the budget of pair tests.
const PAIRS_EACH: u64 = 64;

/// Whether `edges` cross more than `most` times, or lie so thickly that counting would take
/// seconds. Edges that only touch do not cross.
pub(crate) fn are_tangled(edges: impl Iterator<Item = Segment>, most: u32) -> bool {
    let mut edges: Vec<Segment> = edges.map(|edge| edge.min(edge.reversed())).collect();
    edges.sort_unstable();
    edges.dedup();
    let (mut crossings, mut budget) = (0, PAIRS + PAIRS_EACH * edges.len() as u64);
    let mut open = alloc::vec![(Rect::at(Point::ZERO).grown(i32::MAX), edges)];
    while let Some((cell, edges)) = open.pop() {
        if let Some(halves) = halve(cell, &edges) {
            open.extend(halves);
            continue;
        }
        let Some(rest) = budget.checked_sub((edges.len() as u64).pow(2) / 2) else { return true };
        budget = rest;
        for (index, &one) in edges.iter().enumerate() {
            // Two edges may share several cells. Their crossing counts only in the cell that holds
            // the minimum corner of the overlap of their boxes.
            let counts = |other: &&Segment| {
                cross(one, **other) && cell.contains(one.bounds().intersection(other.bounds()).min)
            };
            crossings += edges[..index].iter().filter(counts).count();
            if crossings > most as usize {
                return true;
            }
        }
    }
    false
}

/// Whether two segments cross at a point that is an end of neither.
fn cross(one: Segment, other: Segment) -> bool {
    let straddles =
        |line: Segment, ends: Segment| line.side(ends.a).signum() * line.side(ends.b).signum() < 0;
    one.bounds().touches(other.bounds()) && straddles(one, other) && straddles(other, one)
}

/// Splits `cell` at a median into two cells, each with the edges whose boxes touch it. `None` if
/// there are few edges, or the split would save no more than an eighth of the pair tests.
fn halve(cell: Rect, edges: &[Segment]) -> Option<[(Rect, Vec<Segment>); 2]> {
    if edges.len() <= FEW {
        return None;
    }
    let within = |half: Rect| edges.iter().copied().filter(move |edge| edge.bounds().touches(half));
    let middles = || edges.iter().map(|edge| cell.clamp(edge.a.midpoint(edge.b)));
    let median = |mut values: Vec<i32>| *values.select_nth_unstable(edges.len() / 2).1;
    let x = median(middles().map(|middle| middle.x).collect());
    let y = median(middles().map(|middle| middle.y).collect());
    let Rect { min, max } = cell;
    let cuts = [
        [Rect { min, max: Point::new(x, max.y) }, Rect { min: Point::new(x + 1, min.y), max }],
        [Rect { min, max: Point::new(max.x, y) }, Rect { min: Point::new(min.x, y + 1), max }],
    ];
    let pairs = |halves: [Rect; 2]| halves.map(|half| (within(half).count() as u64).pow(2));
    let (pairs, halves) = (cuts.into_iter())
        .map(|halves| (pairs(halves).iter().sum::<u64>(), halves))
        .min_by_key(|&(pairs, _)| pairs)?;
    (pairs < (edges.len() as u64).pow(2) / 8 * 7)
        .then(|| halves.map(|half| (half, within(half).collect())))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::math::Random;

    #[test]
    fn the_count_is_that_of_trying_every_pair() {
        for (seed, reach) in (0..12).zip([3, 20, 400].into_iter().cycle()) {
            let mut random = Random::new(seed, 0, 0, 0);
            let mut point = |side| Point::new(random.below(side) as i32, random.below(side) as i32);
            let mut edges: Vec<Segment> = (0..600)
                .map(|_| (point(100), point(reach) - point(reach)))
                .map(|(from, run)| Segment::new(from, from + run))
                .map(|edge| edge.min(edge.reversed()))
                .collect();
            edges.sort();
            edges.dedup();
            let pairs = edges.iter().flat_map(|&one| edges.iter().map(move |&other| (one, other)));
            let count = pairs.filter(|&(one, other)| cross(one, other)).count() as u32 / 2;
            assert!(count > 0 && are_tangled(edges.iter().copied(), count - 1));
            assert!(!are_tangled(edges.iter().copied(), count));
        }
    }
}
