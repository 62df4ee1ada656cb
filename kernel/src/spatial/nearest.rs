//! Each agent's nearest neighbours.
//!
//! Positions are rounded to a lattice of 1/256 m. Neighbours are ranked by squared lattice distance, in steps that
//! depend on the agent's own range alone, and then by sorted index. A body on the agent's own lattice point is not a
//! neighbour.
//!
//! [`NearestNeighbors::by_reference`] is the plain definition. [`NearestNeighbors::by_lanes`] gets
//! the same result for many agents at once with a sorting network.

use alloc::vec::Vec;

use super::candidates::Candidates;
use super::grid::{LATTICE, NeighborGrid};
use super::ranking::{GROUP, INDEX_BITS, Layers, Ranker, Scale};
use crate::base::geometry::{Point, Rect, root};
use crate::base::lanes::{BATCH, Batch, Lanes, WideVec2, lanes_in, outlined};
use crate::base::units::{Length, METRE};
use crate::state::Setup;

pub(crate) const MAX_NEIGHBORS: usize = 32;
/// How far the agents that search together may be from the first of them, in x and in y. With the longest range
/// added, lattice offsets then fit 16 bits.
const SPAN: Point = Point::new(31 * METRE, 8 * METRE);

/// A strip with at most this many bodies is taken to be part of a narrow crowd.
const NARROW: usize = 16;

/// The neighbour search of one batch, whose agents are by ascending sorted index.
#[derive(Clone, Copy, Default)]
pub(crate) struct NeighborQuery {
    pub sorted_index: Batch,
    /// How far each agent looks, as a raw length below 64 m.
    pub range: Batch,
    /// The most neighbours that each agent wants, up to [`MAX_NEIGHBORS`].
    pub count: Batch,
}

/// The result of a [`NeighborQuery`], and scratch buffers for the next.
#[derive(Debug)]
pub(crate) struct NearestNeighbors {
    /// Entry `k` holds the sorted index of each lane's `k`th nearest neighbour, or the lane's own
    /// index if it has no more neighbours.
    sorted_indices: [Batch; MAX_NEIGHBORS + 1],
    /// The number of entries that hold a neighbour in some lane.
    len: usize,
    candidates: Candidates,
    /// For each candidate. Empty if no profile filters by layer.
    layers: Vec<Layers>,
    /// The least sort keys of the search in progress.
    keys: [Batch; MAX_NEIGHBORS],
    /// The search radius that the next search starts with. A wrong guess only costs time.
    guess: Length,
}

impl Default for NearestNeighbors {
    fn default() -> Self {
        Self {
            sorted_indices: [[0; BATCH]; _],
            len: 0,
            candidates: Candidates::default(),
            layers: Vec::new(),
            keys: [[0; BATCH]; _],
            guess: 2 * METRE,
        }
    }
}

impl NearestNeighbors {
    /// The neighbours from the last [`find`](Self::find), nearest first, with a lane's own index in
    /// its empty slots. If any lane has a large neighbour, those make one more entry at the end.
    pub fn sorted_indices(&self) -> &[Batch] {
        &self.sorted_indices[..self.len]
    }

    #[inline(always)]
    pub fn find<L: Lanes>(
        &mut self,
        lanes: L,
        grid: &NeighborGrid,
        setup: &Setup,
        query: &NeighborQuery,
    ) {
        self.len = 0;
        let most = query.count.into_iter().fold(0, i32::max);
        self.sorted_indices[..most as usize].fill(query.sorted_index);
        for lane in (0..BATCH).step_by(L::WIDTH) {
            let mut pending = lanes.splat(0).lt(lanes.load(&query.count[lane..]));
            let at = lanes.points(&grid.records, &query.sorted_index[lane..]);
            while pending.any() {
                let group = pending & near_first(pending, at, grid, &query.sorted_index[lane..]);
                if L::WIDTH == 1 || !self.by_lanes((group, at), lane, grid, setup, query) {
                    lanes_in(group).for_each(|it| self.by_reference(lane + it, grid, setup, query));
                }
                pending = pending & !group;
            }
        }
        if !grid.large_neighbors.is_empty() {
            let over = |lane: usize| match query.sorted_index[lane] {
                own if query.count[lane] == 0 => own,
                own => grid.large_neighbors[own as usize] as i32,
            };
            self.sorted_indices[self.len] = core::array::from_fn(over);
            self.len += usize::from(self.sorted_indices[self.len] != query.sorted_index);
        }
    }

    #[inline(never)]
    fn by_reference(
        &mut self,
        lane: usize,
        grid: &NeighborGrid,
        setup: &Setup,
        query: &NeighborQuery,
    ) {
        let coarse = |sorted_index: usize| {
            let Point { x, y } = grid.position(sorted_index);
            Point::new(x >> LATTICE, y >> LATTICE)
        };
        let (own, range, count) =
            (query.sorted_index[lane] as usize, query.range[lane], query.count[lane] as usize);
        let Scale { limit, factor, .. } = Scale::of(range);
        let rank = |square: i64| ((square - 1) * i64::from(factor)) >> INDEX_BITS;
        let mut best = [(rank(limit.into()), own); MAX_NEIGHBORS + 1];
        for sorted_index in grid.windows(grid.position(own), range + (1 << LATTICE)).flatten() {
            let square = (coarse(sorted_index) - coarse(own)).length_squared();
            if square != 0
                && setup.avoids(grid.bodies[own].profile, grid.bodies[sorted_index].profile)
            {
                let mut slot = count;
                best[slot] = (rank(square), sorted_index);
                while slot > 0 && best[slot].0 < best[slot - 1].0 {
                    best.swap(slot, slot - 1);
                    slot -= 1;
                }
            }
        }
        for (slot, &(_, other)) in best[..count].iter().enumerate().filter(|it| it.1.1 != own) {
            self.sorted_indices[slot][lane] = other as i32;
            self.len = self.len.max(slot + 1);
        }
    }

    /// The SIMD search, for those of the lanes from `lane` on that are in the mask `group`, whose agents are `at`
    /// these positions. Returns false if the candidates' sorted indices span more than [`INDEX_BITS`] can hold.
    #[inline(always)]
    fn by_lanes<L: Lanes>(
        &mut self,
        (group, at): (L, WideVec2<L>),
        lane: usize,
        grid: &NeighborGrid,
        setup: &Setup,
        query: &NeighborQuery,
    ) -> bool {
        let own = &query.sorted_index[lane..];
        let (count, range) =
            (group.load(&query.count[lane..]) & group, group.load(&query.range[lane..]));
        let most = count.max_lane() as usize;
        let any = grid.position(own[group.bits().trailing_zeros() as usize] as usize);
        let at = at.if_else(group, WideVec2 { x: group.splat(any.x), y: group.splat(any.y) });
        let extent = Rect {
            min: Point::new(at.x.min_lane(), at.y.min_lane()),
            max: Point::new(at.x.max_lane(), at.y.max_lane()),
        };
        let first = own[0] - (1 << (INDEX_BITS - 1));
        let inset = (at.x - extent.min.x).min(at.y - extent.min.y);
        let inset =
            inset.min(group.splat(extent.max.x) - at.x).min(group.splat(extent.max.y) - at.y);
        let ranker = Ranker::new(at, range, (own, first), grid, setup);
        let longest = (range & group).max_lane() + (2 << LATTICE);
        self.guess = self.guess.min(longest);

        let (mut radius, mut searched) = (self.guess, None);
        loop {
            let rect = extent.grown(radius);
            self.candidates.collect(group, grid, rect, searched);
            let Candidates { spots, sorted_indices, len } = &mut self.candidates;
            if let [low, .., high] | [low @ high] = sorted_indices[..*len]
                && ((low - first) | (high - first)) >> INDEX_BITS != 0
            {
                self.guess = METRE;
                return false;
            }
            // Pad the last group with a dummy that is out of every lane's range.
            let far = WideVec2 { x: extent.min.x, y: extent.min.y - longest }.shifted(LATTICE);
            spots[*len..*len + GROUP].fill(far.packed());
            sorted_indices[*len..*len + GROUP].fill(own[0]);
            self.layers.clear();
            if setup.has_masks {
                let layers =
                    |&it: &i32| Layers::of(setup.profile(grid.bodies[it as usize].profile));
                self.layers.extend(sorted_indices[..*len + GROUP].iter().map(layers));
            }
            let candidates = (
                spots[..*len + GROUP - 1].as_chunks().0,
                sorted_indices.as_chunks().0,
                self.layers.as_chunks().0,
            );
            // A network of fixed length stays in registers.
            let (keys, goes_on) = (&mut self.keys, searched.is_some());
            match most {
                ..=4 => outlined!(group, ranker.keep_nearest::<4>(candidates, goes_on, keys)),
                5..=10 => ranker.keep_nearest::<10>(candidates, goes_on, keys),
                _ => outlined!(
                    group,
                    ranker.keep_nearest::<MAX_NEIGHBORS>(candidates, goes_on, keys)
                ),
            }
            // A lane's search is complete as far as the nearest side of the box.
            let farthest = ranker.square_beyond(group.load(&keys[most - 1]));
            let margin = (inset >> LATTICE) + ((radius >> LATTICE) - 1);
            let is_short = group & (margin * margin).lt(farthest + 1);
            if !is_short.any() || radius == longest {
                break;
            }
            let needed = (root((farthest & is_short).max_lane().into()) + 3) << LATTICE;
            (radius, searched) = (needed.min(2 * radius).min(longest), Some(rect));
        }
        // A second search costs nearly as much as the first, so the radius shrinks slowly.
        self.guess = (radius - radius / 48).max(METRE / 4);

        let mut len = 0;
        for (slot, (keys, found)) in
            self.keys[..most].iter().zip(&mut self.sorted_indices).enumerate()
        {
            let (key, found) = (group.load(keys), &mut found[lane..]);
            let is_found = ranker.is_in_range(key) & group.splat(slot as i32).lt(count);
            is_found.select(ranker.sorted_index(key), group.load(found)).store(found);
            len += usize::from(is_found.any());
        }
        self.len = self.len.max(len);
        true
    }
}

/// The mask of the lanes that search together with the first lane of the mask `pending`. A search ranks every body in
/// a box round its agents, so they must be close together, and have few others between them.
#[inline(always)]
fn near_first<L: Lanes>(
    pending: L,
    at: WideVec2<L>,
    grid: &NeighborGrid,
    sorted_indices: &[i32],
) -> L {
    let first = sorted_indices[pending.bits().trailing_zeros() as usize];
    let origin = grid.position(first as usize);
    let strip = grid.strip(NeighborGrid::strip_at(origin.y));
    // Only in a narrow crowd is the start of the next strip near the end of this one.
    let end = if strip.len() <= NARROW { i32::MAX } else { strip.end as i32 };
    pending.load(sorted_indices).lt(pending.splat(end.min(first + 4 * L::WIDTH as i32)))
        & (at.x - origin.x).abs().lt(pending.splat(SPAN.x))
        & (at.y - origin.y).abs().lt(pending.splat(SPAN.y))
}
