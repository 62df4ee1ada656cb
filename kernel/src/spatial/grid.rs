//! The tick's bodies, sorted by position.

use alloc::vec::Vec;
use core::ops::Range;

use super::body::{Body, BodyRecord, Sizes};
use super::strips::{Chunk, STRIP_SHIFT, Sorter, StripIndex};
use crate::base::execution::{Jobs, cut, fit, in_lanes};
use crate::base::geometry::{METRE, Point, Rect};
use crate::base::lanes::BATCH;
use crate::state::{Setup, TickContext, coarse};

#[derive(Debug, Default)]
pub(crate) struct NeighborGrid {
    /// A batch more than there are places, so that lanes can read on from any.
    pub records: Vec<BodyRecord>,
    pub bodies: Vec<Body>,
    pub bands: Vec<Chunk>,
    /// For each place, that of a much larger body nearby, or its own. Empty if there are none.
    pub looming: Vec<u32>,
    pub sizes: Sizes,
    rows: StripIndex,
    band_sizes: Vec<Sizes>,
    /// For each thread.
    sorters: Vec<Sorter>,
    /// The agents to sort, unless all are.
    chosen: Vec<u32>,
}

impl NeighborGrid {
    /// Sorts the agents at `positions`: those whose rows `filter` accepts, or all.
    ///
    /// `describe` completes the records and bodies of one chunk, and returns their sizes. It finds each
    /// body's x and its row in the state in the first two words of the record.
    pub fn rebuild(
        &mut self,
        context: TickContext<'_>,
        positions: &[Point],
        filter: Option<impl Fn(usize) -> bool>,
        describe: impl Fn(&mut [BodyRecord], &mut [Body]) -> Sizes + Sync,
    ) {
        let TickContext { setup, workers, .. } = context;
        let Self { records, bodies, bands, rows, band_sizes, sorters, chosen, .. } = self;
        chosen.clear();
        if let Some(accepts) = &filter {
            chosen.extend((0..positions.len() as u32).filter(|&agent| accepts(agent as usize)));
        }
        rows.deal(workers, positions, filter.is_some().then_some(chosen), bands);
        let count = bands.last().map_or(0, |band| band.places.end);
        fit(records, count + BATCH);
        fit(bodies, count);
        fit(band_sizes, bands.len());

        let lengths = || bands.iter().map(|band| band.places.len());
        let parts =
            cut(&mut records[..count], lengths()).zip(cut(bodies, lengths())).zip(&mut *band_sizes);
        let jobs = rows.unsorted(bands).zip(parts);
        workers.each_with(sorters, jobs, |sorter, (band, ((records, bodies), sizes))| {
            in_lanes!(workers, lanes => band.sort(lanes, sorter, records));
            *sizes = describe(records, bodies);
        });
        self.sizes = self.band_sizes.iter().copied().fold(Sizes::NONE, Sizes::with);
        self.looming.clear();
        if self.sizes.largest / 2 > self.sizes.smallest {
            self.find_looming(setup, self.sizes.smallest);
        }
    }

    /// Each band, with its part of something that has an item for each place.
    pub fn in_bands<'a, T: Send>(
        &'a self,
        items: &'a mut [T],
    ) -> impl Jobs<Item = (&'a Chunk, &'a mut [T])> {
        self.bands.iter().zip(cut(items, self.bands.iter().map(|band| band.places.len())))
    }

    /// A box around the centres, if there are any.
    pub fn bounds(&self) -> Option<Rect> {
        let boxes = self.rows.occupied().map(|(number, row)| Rect {
            min: Point::new(row.left, number << STRIP_SHIFT),
            max: Point::new(row.right, (number + 1) << STRIP_SHIFT),
        });
        boxes.reduce(Rect::union)
    }

    /// Neighbours are the nearest by their centres, so a small body would not see a large one.
    fn find_looming(&mut self, setup: &Setup, smallest: i32) {
        let mut looming = core::mem::take(&mut self.looming);
        looming.extend(0..self.bodies.len() as u32);
        let gap = |place: usize, large: usize| {
            (self.position(large) - self.position(place)).length() - self.bodies[large].radius
        };
        for (large, body) in
            self.bodies.iter().enumerate().filter(|(_, body)| body.radius / 2 > smallest)
        {
            let margin = 3 * METRE + body.stride * setup.clock.rate / 2;
            for place in self.windows(self.position(large), body.radius + margin).flatten() {
                let (small, held) = (&self.bodies[place], looming[place] as usize);
                if body.radius / 2 > small.radius
                    && setup.avoids(small.profile, body.profile)
                    && gap(place, large)
                        < if held == place { margin } else { gap(place, held).min(margin) }
                {
                    looming[place] = large as u32;
                }
            }
        }
        self.looming = looming;
    }

    #[inline]
    pub fn position(&self, place: usize) -> Point {
        Point::new(self.records[place][0], self.records[place][1])
    }

    /// To the nearest 1/1024 m/s.
    #[inline]
    pub fn velocity(&self, place: usize) -> Point {
        let word = self.records[place][2];
        coarse([word as i16, (word >> 16) as i16])
    }

    /// The rows of the agents that were within `distance` of `centre` before this tick's step.
    #[inline]
    pub fn rows_near(&self, centre: Point, distance: i32) -> impl Iterator<Item = usize> {
        let places = self.windows(centre, distance).flatten();
        places
            .filter(move |&place| (self.position(place) - centre).within(distance))
            .map(|place| self.bodies[place].agent as usize)
    }

    /// The number of the row that holds the height `y`.
    #[inline]
    pub fn row_at(y: i32) -> i32 {
        y >> STRIP_SHIFT
    }

    /// The places of a row, which may be any.
    #[inline]
    pub fn row(&self, number: i32) -> Range<usize> {
        self.rows.places(number)
    }

    /// A run of a row's places with at least all from `left` to `right`.
    #[inline(always)]
    pub fn between(&self, number: i32, left: i32, right: i32) -> Range<usize> {
        self.rows.between(&self.records, number, left, right)
    }

    /// Runs of places, rising, that hold at least the bodies within `distance` of `centre`.
    #[inline]
    pub fn windows(&self, centre: Point, distance: i32) -> impl Iterator<Item = Range<usize>> {
        let rows = Self::row_at(centre.y - distance)..=Self::row_at(centre.y + distance);
        rows.map(move |number| self.between(number, centre.x - distance, centre.x + distance))
    }
}
