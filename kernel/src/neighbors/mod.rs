//! The neighbours phase: the bodies in order of place, and the walls near each.
//!
//! Bodies are sorted into rows 2 m high, and by x within a row, so the candidates near a place are
//! a few runs of one array. An index into that order is called a *place*.

mod nearest;
mod rows;
mod sort;
mod strips;
mod walls;

use alloc::vec::Vec;
use core::ops::Range;

pub(crate) use nearest::{Lookout, MOST_NEIGHBORS, Nearest};
pub(crate) use strips::Strips;
pub(crate) use walls::{Facing, WallSides};

use crate::geometry::{METRE, Point, Rect};
use crate::navigation::{Manner, Wish};
use crate::setup::Setup;
use crate::state::{Agents, COARSE, coarse};
use crate::{Model, steering};

/// A row is 2^this raw units high.
const ROW: u32 = 17;
/// Within a row, x is compared in steps of 2^this raw units, and ties go by id.
const COLUMN: u32 = 13;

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

/// What contact needs of a body.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Body {
    /// Its row in the state.
    pub agent: u32,
    pub radius: i32,
    /// The farthest it may move in this tick; zero if nothing can move it.
    pub stride: i32,
    /// From its centre, how far it can touch another in this tick.
    pub reach: i32,
    pub profile: u16,
    pub manner: Manner,
    pub model: Model,
}

#[derive(Debug, Default)]
pub(crate) struct Crowd {
    pub records: Vec<Record>,
    /// As steering [packs](steering::pack) them.
    pub intents: Vec<Record>,
    pub bodies: Vec<Body>,
    /// For each place, that of a much larger body nearby, or its own. Empty if there are none.
    pub looming: Vec<u32>,
    /// The box around the centres.
    pub bounds: Option<Rect>,
    rows: rows::Rows,
    sorter: sort::Sorter,
    /// The rows of a part of the agents, and where those are.
    part: (Vec<u32>, Vec<Point>),
}

impl Crowd {
    /// Sorts every agent, or with `solid` only those who do not pass through others.
    pub fn arrange(&mut self, setup: &Setup, agents: &Agents, wishes: &[Wish], solid: bool) {
        let (chosen, positions) = &mut self.part;
        chosen.clear();
        positions.clear();
        if solid {
            chosen.extend(
                (0..agents.len()).filter(|&row| !setup.is_ghost(agents, row)).map(|row| row as u32),
            );
            positions.extend(chosen.iter().map(|&row| agents.position[row as usize]));
        }
        let positions = if solid { &*positions } else { &*agents.position };
        let bounds = if positions.is_empty() {
            Rect::at(Point::ZERO)
        } else {
            Rect::around(positions.iter().copied())
        };
        let rows = self.sorter.sort(positions, bounds).iter().map(
            |&entry| if solid { chosen[entry as u32 as usize] } else { entry as u32 } as usize,
        );
        self.records.clear();
        self.records.extend(rows.clone().map(|row| record(setup, agents, &wishes[row], row)));
        self.bodies.clear();
        self.bodies.extend(rows.clone().map(|row| body(setup, agents, &wishes[row], row)));
        self.intents.clear();
        self.intents.extend(rows.map(|row| {
            if wishes[row].model == Model::Actions || wishes[row].manner == Manner::Asleep {
                return Record::default();
            }
            steering::pack(
                &wishes[row],
                setup.traits(agents.profile[row]),
                agents.radius[row],
                agents.facing[row],
                agents.frustration[row],
            )
        }));
        self.rows.index(&self.records);
        self.bounds = Some(bounds);
        self.looming.clear();
        let (smallest, largest) = self.bodies.iter().fold((i32::MAX, 0), |(least, most), body| {
            (least.min(body.radius), most.max(body.radius))
        });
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

    /// To the nearest 1/1024 m/s.
    #[inline]
    pub fn velocity(&self, place: usize) -> Point {
        let word = self.records[place][2];
        coarse([word as i16, (word >> 16) as i16])
    }

    /// Where a body wishes to go, in thirds.
    #[inline]
    pub fn heading(&self, place: usize) -> Point {
        let flags = self.records[place][3];
        Point::new((flags << 3) >> 29, flags >> 29)
    }

    /// The rows of the agents that were within `distance` of `centre` before this tick's step.
    #[inline]
    pub fn rows_near(&self, centre: Point, distance: i32) -> impl Iterator<Item = usize> {
        let places = self.windows(centre, distance).flatten();
        places
            .filter(move |&place| (self.position(place) - centre).within(distance))
            .map(|place| self.bodies[place].agent as usize)
    }

    /// From the lowest row with a body to the highest.
    pub fn row_numbers(&self) -> Range<i32> {
        self.rows.numbers()
    }

    /// The number of the row that holds the height `y`.
    #[inline]
    pub fn row_at(y: i32) -> i32 {
        y >> ROW
    }

    /// The places of a row, which may be any.
    #[inline]
    pub fn row(&self, number: i32) -> Range<usize> {
        self.between(number, i32::MIN, i32::MAX)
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

#[inline]
fn record(setup: &Setup, agents: &Agents, wish: &Wish, row: usize) -> Record {
    let (position, velocity) = (agents.position[row], agents.velocity[row]);
    let flags = match wish.manner {
        Manner::Asleep => UNYIELDING | ASLEEP,
        Manner::Heedless => UNYIELDING,
        Manner::Fallen => UNYIELDING | ASLEEP | FALLEN,
        Manner::Avoiding if wish.model != Model::Orca => UNYIELDING,
        Manner::Avoiding => 0,
    };
    let third = |part: i16| (3 * i32::from(part) + (1 << 13)) >> 14;
    let heading = ((third(wish.heading.x) & 7) << 26) | (third(wish.heading.y) << 29);
    let priority = i32::from(setup.traits(agents.profile[row]).priority) << 16;
    let velocity = ((velocity.x >> COARSE) & 0xFFFF) | ((velocity.y >> COARSE) << 16);
    [position.x, position.y, velocity, (agents.radius[row] >> 4) | priority | flags | heading]
}

#[inline(always)]
pub(crate) fn body(setup: &Setup, agents: &Agents, wish: &Wish, row: usize) -> Body {
    let (radius, profile) = (agents.radius[row], agents.profile[row]);
    // A tenth more than its own speed is left for sliding past others.
    let mut speed = wish.top_speed + wish.top_speed / 10;
    if setup.traits(profile).acceleration.is_some() && wish.manner != Manner::Asleep {
        speed = speed.max(agents.velocity[row].length() - 256);
    }
    if agents.grace[row] != 0 {
        speed = speed.max(2 * radius);
    }
    let stride = setup.clock.per_tick(speed);
    Body {
        agent: row as u32,
        radius,
        stride,
        reach: radius + stride.max(radius / 4),
        profile,
        manner: wish.manner,
        model: wish.model,
    }
}
