//! The tick's bodies, sorted by position.

use alloc::vec::Vec;
use core::ops::Range;

use super::body::{Body, BodyRecord, Sizes};
use super::images::{BodyImage, Images};
use super::strips::{Chunk, STRIP_SHIFT, Sorter, StripIndex};
use crate::api::Model;
use crate::base::execution::{Jobs, in_lanes, resize_buffer, split_by_lengths};
use crate::base::geometry::{CoarseVelocity, Point, Rect, Sheets};
use crate::base::lanes::{BATCH, WideVec2};
use crate::base::units::{Length, METRE};
use crate::state::{Setup, TickContext};

/// The step of the lattice on which bodies are sought is 2^this raw units, which is 1/256 m.
pub(crate) const LATTICE: u32 = 8;

/// A small body sees a large one from this far off its edge, plus what that can cover in half a second.
pub(crate) const LARGE_MARGIN: Length = 3 * METRE;

/// The broad phase, rebuilt in every tick. `records`, `spots` and `bodies` are by sorted index.
#[derive(Debug, Default)]
pub(crate) struct NeighborGrid {
    /// Padded with [`BATCH`] extra records, so that lanes can load a full batch from any index.
    pub records: Vec<BodyRecord>,
    /// Each body's point on the [`LATTICE`], [packed](WideVec2::packed), and padded like `records`. The coordinates
    /// wrap at 256 m, so only differences between nearby bodies are meaningful.
    pub spots: Vec<i32>,
    pub bodies: Vec<Body>,
    pub chunks: Vec<Chunk>,
    /// For each body, the sorted index of the nearest body close by with over twice its radius, or
    /// its own index if there is none. Empty if no two radii differ that much.
    pub large_neighbors: Vec<u32>,
    pub sizes: Sizes,
    /// A body near a seam is in the grid once more for each of these. An image is seen, but takes no step.
    pub images: Images,
    pub sheets: Sheets,
    strips: StripIndex,
    chunk_sizes: Vec<Sizes>,
    /// Scratch buffers, one for each thread.
    sorters: Vec<Sorter>,
    /// The rows to sort, rising, unless all are.
    pub chosen: Vec<u32>,
}

impl NeighborGrid {
    /// Sorts the agents at `positions`: the [`chosen`](Self::chosen) ones if the grid `is_partial`, or all. The
    /// [`images`](Self::images) are sorted with them.
    ///
    /// `describe` completes the records and bodies of one chunk, and returns their sizes. When it
    /// is called, the first two words of each record hold the body's x and an index into the positions that it is
    /// given: the row in the state, or past those the index of an image.
    pub fn rebuild(
        &mut self,
        context: TickContext<'_>,
        positions: &[Point],
        is_partial: bool,
        describe: impl Fn(&[Point], &[BodyImage], &mut [BodyRecord], &mut [Body]) -> Sizes + Sync,
    ) {
        let TickContext { setup, workers, .. } = context;
        let Self {
            records,
            spots,
            bodies,
            chunks,
            strips,
            chunk_sizes,
            sorters,
            chosen,
            images,
            ..
        } = self;
        let (rows, own) = (positions.len() as u32, positions);
        let positions = if images.all.is_empty() { positions } else { &images.positions };
        if is_partial {
            chosen.extend(rows..positions.len() as u32);
        }
        strips.bucket(workers, positions, is_partial.then_some(chosen), chunks);
        let count = chunks.last().map_or(0, |chunk| chunk.sorted_indices.end);
        resize_buffer(records, count + BATCH);
        resize_buffer(spots, count + BATCH);
        resize_buffer(bodies, count);
        resize_buffer(chunk_sizes, chunks.len());

        let lengths = || chunks.iter().map(|chunk| chunk.sorted_indices.len());
        let parts = split_by_lengths(&mut records[..count], lengths())
            .zip(split_by_lengths(bodies, lengths()))
            .zip(split_by_lengths(&mut spots[..count], lengths()).zip(&mut *chunk_sizes));
        let jobs = strips.unsorted(chunks).zip(parts);
        workers.each_with(sorters, jobs, |sorter, (chunk, ((records, bodies), (spots, sizes)))| {
            in_lanes!(workers, lanes => chunk.sort(lanes, sorter, records));
            *sizes = describe(positions, &images.all, records, bodies);
            for (spot, &[x, y, ..]) in spots.iter_mut().zip(&*records) {
                *spot = WideVec2 { x, y }.shifted(LATTICE).packed();
            }
        });
        self.sheets = setup.floors().sheets();
        self.mark_images(own);
        self.sizes = self.chunk_sizes.iter().copied().fold(Sizes::NONE, Sizes::with);
        self.large_neighbors.clear();
        if self.sizes.largest / 2 > self.sizes.smallest {
            self.find_large_neighbors(setup, self.sizes.smallest);
        }
    }

    /// Finds where each image and its body have been sorted to, and takes the image's model away.
    fn mark_images(&mut self, positions: &[Point]) {
        for index in 0..self.images.all.len() {
            let BodyImage { row, image, .. } = self.images.all[index];
            let sorted_indices = [image.point, positions[row as usize]].map(|point| {
                let mut near = self.between(Self::strip_at(point.y), point.x, point.x);
                near.find(|&it| self.bodies[it].agent == row && self.position(it) == point)
                    .unwrap_or(0) as u32
            });
            self.images.all[index].sorted_indices = sorted_indices;
            self.bodies[sorted_indices[0] as usize].model = Model::None;
        }
    }

    /// Whether a body in a grid of solid ones is an image. No other of them has no model.
    #[inline(always)]
    pub fn is_image(&self, sorted_index: usize) -> bool {
        self.bodies[sorted_index].model == Model::None
    }

    /// Pairs each chunk with its slice of `items`, which are by sorted index.
    pub fn split_by_chunk<'a, T: Send>(
        &'a self,
        items: &'a mut [T],
    ) -> impl Jobs<Item = (&'a Chunk, &'a mut [T])> {
        self.chunks.iter().zip(split_by_lengths(
            items,
            self.chunks.iter().map(|chunk| chunk.sorted_indices.len()),
        ))
    }

    /// A box that contains every body's centre, or `None` if the grid is empty.
    pub fn bounds(&self) -> Option<Rect> {
        let boxes = self.strips.occupied().map(|(number, strip)| Rect {
            min: Point::new(strip.left, number << STRIP_SHIFT),
            max: Point::new(strip.right, (number + 1) << STRIP_SHIFT),
        });
        boxes.reduce(Rect::union)
    }

    /// Fills `large_neighbors`. Neighbours are ranked by the distance between centres, so a small
    /// body could otherwise miss a large one whose edge is close.
    fn find_large_neighbors(&mut self, setup: &Setup, smallest: Length) {
        let mut large_neighbors = core::mem::take(&mut self.large_neighbors);
        large_neighbors.extend(0..self.bodies.len() as u32);
        let gap = |sorted_index: usize, large: usize| {
            (self.position(large) - self.position(sorted_index)).length()
                - self.bodies[large].radius
        };
        for (large, body) in
            self.bodies.iter().enumerate().filter(|(_, body)| body.radius / 2 > smallest)
        {
            let margin = LARGE_MARGIN + body.max_step * setup.clock.rate / 2;
            for sorted_index in self.windows(self.position(large), body.radius + margin).flatten() {
                let (small, held) =
                    (&self.bodies[sorted_index], large_neighbors[sorted_index] as usize);
                if body.radius / 2 > small.radius
                    && setup.avoids(small.profile, body.profile)
                    && gap(sorted_index, large)
                        < if held == sorted_index {
                            margin
                        } else {
                            gap(sorted_index, held).min(margin)
                        }
                {
                    large_neighbors[sorted_index] = large as u32;
                }
            }
        }
        self.large_neighbors = large_neighbors;
    }

    #[inline]
    pub fn position(&self, sorted_index: usize) -> Point {
        Point::new(self.records[sorted_index][0], self.records[sorted_index][1])
    }

    /// A body's velocity in raw units, rounded down to a multiple of 1/1024 m/s.
    #[inline]
    pub fn velocity(&self, sorted_index: usize) -> Point {
        let word = self.records[sorted_index][2];
        CoarseVelocity([word as i16, (word >> 16) as i16]).raw()
    }

    /// The rows of the agents that were within `distance` of `centre` before this tick's step.
    #[inline]
    pub fn rows_near(&self, centre: Point, distance: Length) -> impl Iterator<Item = usize> {
        let sorted_indices = self.windows(centre, distance).flatten();
        sorted_indices
            .filter(move |&sorted_index| (self.position(sorted_index) - centre).within(distance))
            .map(|sorted_index| self.bodies[sorted_index].agent as usize)
    }

    /// The number of the strip that contains `y`.
    #[inline]
    pub fn strip_at(y: i32) -> i32 {
        y >> STRIP_SHIFT
    }

    /// The sorted indices of strip `number`. Empty for a strip outside the grid.
    #[inline]
    pub fn strip(&self, number: i32) -> Range<usize> {
        self.strips.sorted_indices(number)
    }

    /// A run of sorted indices in strip `number` that includes every body whose x is from `left` to
    /// `right`, and possibly others within 64 m of them.
    #[inline(always)]
    pub fn between(&self, number: i32, left: i32, right: i32) -> Range<usize> {
        self.strips.between(&self.records, number, left, right)
    }

    /// Ascending runs of sorted indices that include every body whose centre is within `distance`
    /// of `centre`, and possibly others.
    #[inline]
    pub fn windows(&self, centre: Point, distance: Length) -> impl Iterator<Item = Range<usize>> {
        let strips = Self::strip_at(centre.y - distance)..=Self::strip_at(centre.y + distance);
        strips.map(move |number| self.between(number, centre.x - distance, centre.x + distance))
    }
}
