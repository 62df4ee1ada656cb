//! The neighbours phase: the bodies in order of place, and the walls near each.
//!
//! Bodies are sorted into rows 2 m high, and by x within a row, so the candidates near a place are
//! a few runs of one array. An index into that order is called a *place*.

mod candidates;
mod nearest;
mod rows;
mod strips;
mod walls;

use alloc::vec::Vec;
use core::ops::Range;

pub(crate) use candidates::Candidates;
pub(crate) use nearest::{Lookout, MOST_NEIGHBORS, Nearest, STRETCH};
pub(crate) use rows::Band;
pub(crate) use strips::Strips;
pub(crate) use walls::{Facing, WallFinder, WallSides};

use crate::Model;
use crate::execution::{Jobs, Workers, cut, fit, in_lanes};
use crate::geometry::{METRE, Point, Rect, Unit};
use crate::lanes::{Arithmetic, BATCH, Pair, Words};
use crate::navigation::{Manner, Wish};
use crate::setup::Setup;
use crate::state::{Agents, COARSE, coarse};

/// A row is 2^this raw units high.
pub(crate) const ROW: u32 = 17;

/// What lanes gather of a neighbour: x, y, its velocity as two halves in 1/1024 m/s, and its
/// radius in 1/4096 m below a flag, its priority, two more flags, and its heading in thirds, three
/// bits each.
pub(crate) type Record = [i32; 4];

/// In a record's last word: the radius.
pub(crate) const RADIUS: i32 = 0x7FFF;
/// In a record's last word: the body lies on the ground.
pub(crate) const FALLEN: i32 = 1 << 15;
/// In a record's last word: the body will not take its share of the avoiding.
pub(crate) const UNYIELDING: i32 = 1 << 24;
/// In a record's last word: the body is at rest.
pub(crate) const ASLEEP: i32 = 1 << 25;

/// In a record's last word: where the body wishes to go, in thirds.
#[inline(always)]
pub(crate) fn heading_in<L: Arithmetic>(flags: L) -> Pair<L> {
    Pair { x: (flags << 3) >> 29, y: flags >> 29 }
}

/// What contact needs of a body.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C)]
pub(crate) struct Body {
    /// Its row in the state.
    pub agent: u32,
    pub radius: i32,
    /// The farthest it may move in this tick; zero if nothing can move it.
    pub stride: i32,
    pub profile: u16,
    pub manner: Manner,
    pub model: Model,
}

impl Words for Body {
    #[inline(always)]
    fn words(&self) -> [i32; 4] {
        [
            self.agent as i32,
            self.radius,
            self.stride,
            i32::from(self.profile) | ((self.manner as i32) << 16) | ((self.model as i32) << 24),
        ]
    }
}

impl Body {
    /// From its centre, how far it can touch another in this tick.
    #[inline]
    pub fn reach(&self) -> i32 {
        reach(self.radius, self.stride)
    }
}

#[inline(always)]
pub(crate) fn reach<L: Arithmetic>(radius: L, stride: L) -> L {
    radius + stride.most(radius >> 2)
}

/// The least and the most of some bodies.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Sizes {
    pub smallest: i32,
    pub largest: i32,
    pub least_reach: i32,
    pub most_reach: i32,
}

impl Sizes {
    const NONE: Self =
        Self { smallest: i32::MAX, largest: 0, least_reach: i32::MAX, most_reach: 0 };

    #[inline]
    fn with(self, other: Self) -> Self {
        Self {
            smallest: self.smallest.min(other.smallest),
            largest: self.largest.max(other.largest),
            least_reach: self.least_reach.min(other.least_reach),
            most_reach: self.most_reach.max(other.most_reach),
        }
    }
}

#[derive(Debug, Default)]
pub(crate) struct Crowd {
    /// A batch more than there are places, so that lanes can read on from any.
    pub records: Vec<Record>,
    pub bodies: Vec<Body>,
    pub bands: Vec<Band>,
    /// For each place, that of a much larger body nearby, or its own. Empty if there are none.
    pub looming: Vec<u32>,
    pub sizes: Sizes,
    rows: rows::Rows,
    band_sizes: Vec<Sizes>,
    /// For each thread.
    sorters: Vec<rows::Sorter>,
    /// The agents to sort, unless all are.
    chosen: Vec<u32>,
}

impl Crowd {
    /// Sorts every agent, or with `solid` only those who do not pass through others.
    pub fn arrange(
        &mut self,
        (setup, workers): (&Setup, &Workers),
        agents: &Agents,
        wishes: &[Wish],
        solid: bool,
    ) {
        let Self { records, bodies, bands, rows, band_sizes, sorters, chosen, .. } = self;
        chosen.clear();
        if solid {
            chosen.extend(
                (0..agents.len() as u32).filter(|&row| !setup.is_ghost(agents, row as usize)),
            );
        }
        rows.deal(workers, &agents.position, solid.then_some(chosen), bands);
        let count = bands.last().map_or(0, |band| band.places.end);
        fit(records, count + BATCH);
        fit(bodies, count);
        fit(band_sizes, bands.len());
        let lengths = || bands.iter().map(|band| band.places.len());
        let parts =
            cut(&mut records[..count], lengths()).zip(cut(bodies, lengths())).zip(&mut *band_sizes);
        let jobs = rows.unsorted(bands).zip(parts);
        workers.each_with(sorters, jobs, |sorter, (band, ((records, bodies), sizes))| {
            *sizes = in_lanes!(workers, lanes => {
                band.sort(lanes, sorter, records);
                describe(setup, agents, wishes, records, bodies)
            });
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
    ) -> impl Jobs<Item = (&'a Band, &'a mut [T])> {
        self.bands.iter().zip(cut(items, self.bands.iter().map(|band| band.places.len())))
    }

    /// A box around the centres, if there are any.
    pub fn bounds(&self) -> Option<Rect> {
        let boxes = self.rows.occupied().map(|(number, row)| Rect {
            min: Point::new(row.left, number << ROW),
            max: Point::new(row.right, (number + 1) << ROW),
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
        y >> ROW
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

/// Fills in `records`, as the sort has left them, and `bodies`.
#[inline(always)]
fn describe(
    setup: &Setup,
    agents: &Agents,
    wishes: &[Wish],
    records: &mut [Record],
    bodies: &mut [Body],
) -> Sizes {
    // What this tick has written may be in another core's cache. In a short loop many such loads are under way
    // at once. The heading and the top speed wait where what is made of them will go.
    let count = wishes.len();
    let (positions, velocities) = (&agents.position[..count], &agents.velocity[..count]);
    let (radii, profiles) = (&agents.radius[..count], &agents.profile[..count]);
    for (record, body) in records.iter_mut().zip(&mut *bodies) {
        let row = record[1] as usize;
        let (Point { x, y }, wish) = (velocities[row], &wishes[row]);
        let velocity = Pair { x, y }.shifted(COARSE).packed();
        *record = [record[0], positions[row].y, velocity, wish.heading.to_word()];
        *body = Body {
            agent: row as u32,
            radius: radii[row],
            stride: wish.top_speed,
            profile: profiles[row],
            manner: wish.manner,
            model: wish.model,
        };
    }
    for (record, body) in records.iter_mut().zip(&mut *bodies) {
        body.stride = stride(setup, agents, body, body.stride);
        record[3] = flags(setup, body, Unit::from_word(record[3]));
    }
    bodies.iter().fold(Sizes::NONE, |sizes, body| {
        let (radius, reach) = (body.radius, body.reach());
        sizes.with(Sizes {
            smallest: radius,
            largest: radius,
            least_reach: reach,
            most_reach: reach,
        })
    })
}

/// A record's last word.
#[inline(always)]
fn flags(setup: &Setup, body: &Body, heading: Unit) -> i32 {
    // A table, since in a jam a branch on the manner is often guessed wrong.
    let by_manner = [UNYIELDING | ASLEEP, 0, UNYIELDING, UNYIELDING | ASLEEP | FALLEN];
    let flags =
        by_manner[body.manner as usize] | (i32::from(body.model != Model::Orca) * UNYIELDING);
    let third = |part: i16| (3 * i32::from(part) + (1 << 13)) >> 14;
    let heading = ((third(heading.x) & 7) << 26) | (third(heading.y) << 29);
    let priority = if setup.has_priorities { setup.traits(body.profile).priority } else { 0 };
    (body.radius >> 4) | (i32::from(priority) << 16) | flags | heading
}

#[inline(always)]
fn stride(setup: &Setup, agents: &Agents, body: &Body, top_speed: i32) -> i32 {
    // A tenth more than its own speed is left for sliding past others.
    let (row, mut speed) = (body.agent as usize, top_speed + (top_speed as u32 / 10) as i32);
    if setup.has_limits
        && setup.traits(body.profile).acceleration.is_some()
        && body.manner != Manner::Asleep
    {
        speed = speed.max(agents.velocity[row].length() - 256);
    }
    if agents.grace[row] != 0 {
        speed = speed.max(2 * body.radius);
    }
    setup.clock.per_tick(speed)
}

#[inline(always)]
pub(crate) fn body(setup: &Setup, agents: &Agents, wish: &Wish, row: usize) -> Body {
    let (radius, profile, Wish { manner, model, .. }) =
        (agents.radius[row], agents.profile[row], *wish);
    let body = Body { agent: row as u32, radius, stride: 0, profile, manner, model };
    Body { stride: stride(setup, agents, &body, wish.top_speed), ..body }
}
