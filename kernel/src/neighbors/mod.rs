//! The neighbours phase: the bodies in order of place, and the walls near each.
//!
//! Bodies are sorted into rows 2 m high, and by x within a row, so the candidates near a place are
//! a few runs of one array. An index into that order is called a *place*.

mod nearest;
mod sort;
mod walls;

use alloc::vec::Vec;
use core::ops::Range;

pub(crate) use nearest::{Lookout, MOST_NEIGHBORS, Nearest};
pub(crate) use walls::WallSides;

use crate::geometry::{METRE, Point};
use crate::navigation::{Manner, Wish};
use crate::setup::Setup;
use crate::state::{Agents, COARSE};

/// A row is 2^this raw units high.
const ROW: u32 = 17;
/// Within a row, x is compared in steps of 2^this raw units, and ties go by id.
const COLUMN: u32 = 13;

/// What lanes gather of a neighbour: x, y, its velocity as two halves in 1/1024 m/s, and its
/// radius in 1/4096 m below its priority, two flags, and its heading in thirds, three bits each.
pub(crate) type Record = [i32; 4];

/// In a record's last word: the body will not take its share of the avoiding.
pub(crate) const UNYIELDING: i32 = 1 << 24;
/// In a record's last word: the body is at rest.
pub(crate) const ASLEEP: i32 = 1 << 25;

/// What contact needs of a body.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Body {
    /// Its row in the state.
    pub agent: u32,
    pub radius: i32,
    /// The farthest it may move in this tick; zero if nothing can move it.
    pub stride: i32,
    pub profile: u16,
    pub manner: Manner,
}

#[derive(Debug, Default)]
pub(crate) struct Crowd {
    pub records: Vec<Record>,
    pub bodies: Vec<Body>,
    /// For each place, that of a much larger body nearby, or its own. Empty if there are none.
    pub looming: Vec<u32>,
    first_row: i32,
    /// The first place of each row, and one more entry.
    row_starts: Vec<u32>,
    sorter: sort::Sorter,
}

impl Crowd {
    pub fn arrange(&mut self, setup: &Setup, agents: &Agents, wishes: &[Wish]) {
        self.records.clear();
        self.bodies.clear();
        self.row_starts.clear();
        let order = self.sorter.sort(&agents.position);
        self.first_row =
            order.first().map_or(0, |&entry| agents.position[entry as u32 as usize].y >> ROW);
        let (mut smallest, mut largest) = (i32::MAX, 0);
        for (place, &entry) in (0..).zip(order) {
            let agent = entry as u32;
            let row = agent as usize;
            let (position, velocity, wish) =
                (agents.position[row], agents.velocity[row], &wishes[row]);
            let (radius, profile) = (agents.radius[row], agents.profile[row]);
            while self.row_starts.len() as i32 <= (position.y >> ROW) - self.first_row {
                self.row_starts.push(place);
            }
            let traits = setup.traits(profile);
            let flags = match wish.manner {
                Manner::Asleep => UNYIELDING | ASLEEP,
                Manner::Heedless => UNYIELDING,
                Manner::Avoiding => 0,
            };
            let third = |part: i16| (3 * i32::from(part) + (1 << 13)) >> 14;
            let flags = flags | ((third(wish.heading.x) & 7) << 26) | (third(wish.heading.y) << 29);
            let velocity_word = ((velocity.x >> COARSE) & 0xFFFF) | ((velocity.y >> COARSE) << 16);
            self.records.push([
                position.x,
                position.y,
                velocity_word,
                (radius >> 4) | (i32::from(traits.priority) << 16) | flags,
            ]);
            let mut speed = wish.top_speed + wish.top_speed / 10;
            if traits.acceleration.is_some() && wish.manner != Manner::Asleep {
                speed = speed.max(velocity.length() - 256);
            }
            if agents.grace[row] != 0 {
                speed = speed.max(2 * radius);
            }
            self.bodies.push(Body {
                agent,
                radius,
                stride: setup.clock.per_tick(speed),
                profile,
                manner: wish.manner,
            });
            (smallest, largest) = (smallest.min(radius), largest.max(radius));
        }
        self.row_starts.push(order.len() as u32);
        self.looming.clear();
        if largest / 2 > smallest {
            self.find_looming(setup, smallest);
        }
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

    /// The places of each row, from the lowest up.
    pub fn rows(&self) -> impl Iterator<Item = Range<usize>> {
        self.row_starts.windows(2).map(|pair| pair[0] as usize..pair[1] as usize)
    }

    /// The places of the row with this number, which may be any.
    #[inline]
    pub fn row(&self, number: i32) -> Range<usize> {
        let index = (number - self.first_row) as usize;
        match self.row_starts.get(index..index.wrapping_add(2)) {
            Some(&[start, end]) => start as usize..end as usize,
            _ => 0..0,
        }
    }

    /// The number of the row that holds the height `y`.
    #[inline]
    pub fn row_at(y: i32) -> i32 {
        y >> ROW
    }

    /// Whether a body at `x` comes before every body of its row from `limit` on.
    #[inline]
    pub fn is_before(x: i32, limit: i32) -> bool {
        x >> COLUMN < limit >> COLUMN
    }

    /// A part of `places`, which lie in one row, with at least all from `left` to `right`.
    #[inline]
    fn clip(&self, places: Range<usize>, left: i32, right: i32) -> Range<usize> {
        let records = &self.records[places.clone()];
        let start = records.partition_point(|record| Self::is_before(record[0], left));
        let end = records.partition_point(|record| !Self::is_before(right, record[0]));
        places.start + start..places.start + end
    }

    /// Runs of places, rising, that hold at least the bodies within `distance` of `centre`.
    #[inline]
    pub fn windows(&self, centre: Point, distance: i32) -> impl Iterator<Item = Range<usize>> {
        let rows = Self::row_at(centre.y - distance)..=Self::row_at(centre.y + distance);
        rows.map(move |number| {
            self.clip(self.row(number), centre.x - distance, centre.x + distance)
        })
    }
}
