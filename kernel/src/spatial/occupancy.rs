//! A spatial hash of discs, for finding out whether a body would fit at a point.

use alloc::vec::Vec;

use crate::api::Image;
use crate::base::geometry::{Point, Rect};
use crate::base::units::Length;
use crate::state::{Agents, NavFlags, Setup};

/// A body at its current position, or at a proposed one.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Disc {
    pub id: u32,
    pub centre: Point,
    pub radius: Length,
    pub profile: u16,
}

/// A chained hash table that lists each disc under every 1 m square that its bounding box touches.
#[derive(Debug, Default)]
pub(crate) struct Occupancy {
    /// The first entry of each bucket, or [`NONE`]. The length is a power of two.
    heads: Vec<u32>,
    entries: Vec<Entry>,
    /// No disc has a greater radius.
    largest: Length,
}

#[derive(Debug)]
struct Entry {
    disc: Disc,
    key: u32,
    next: u32,
}

const NONE: u32 = u32::MAX;

impl Disc {
    pub fn of(agents: &Agents, row: usize) -> Self {
        Self {
            id: agents.id[row],
            centre: agents.position[row],
            radius: agents.radius[row],
            profile: agents.profile[row],
        }
    }

    /// The hash of each 1 m square that the disc's bounding box touches.
    fn keys(self) -> impl Iterator<Item = u32> {
        let Rect { min, max } = Rect::at(self.centre).grown(self.radius);
        let key =
            |x: i32, y: i32| (x as u32).wrapping_add((y as u32).wrapping_mul(0x9E37_79B1) >> 4);
        (min.y >> 16..=max.y >> 16)
            .flat_map(move |y| (min.x >> 16..=max.x >> 16).map(move |x| key(x, y)))
    }
}

impl Occupancy {
    /// Holds the agents whose rows `counts` accepts, except those that have been removed or are on a link.
    pub fn new(agents: &Agents, counts: impl Fn(usize) -> bool) -> Self {
        let rows = (0..agents.len()).filter(|&row| {
            counts(row) && !agents.is(row, NavFlags::GONE) && !agents.is_on_link(row)
        });
        let mut occupancy = Self {
            heads: alloc::vec![NONE; (4 * rows.clone().count() + 64).next_power_of_two()],
            ..Self::default()
        };
        rows.for_each(|row| occupancy.insert(Disc::of(agents, row)));
        occupancy
    }

    /// Empties the table, and keeps its memory. A default table has to be cleared before it is used.
    pub fn clear(&mut self) {
        self.entries.clear();
        self.largest = 0;
        self.heads.resize(self.heads.len().max(64), NONE);
        self.heads.fill(NONE);
    }

    pub fn insert(&mut self, disc: Disc) {
        let mut first = self.entries.len();
        self.largest = self.largest.max(disc.radius);
        self.entries.extend(disc.keys().map(|key| Entry { disc, key, next: NONE }));
        if self.entries.len() > self.heads.len() {
            self.heads = alloc::vec![NONE; 2 * self.entries.len().next_power_of_two()];
            first = 0;
        }
        let mask = self.heads.len() - 1;
        for (index, entry) in self.entries.iter_mut().enumerate().skip(first) {
            entry.next =
                core::mem::replace(&mut self.heads[entry.key as usize & mask], index as u32);
        }
    }

    /// Marks the disc's entries as dead with a radius of zero. They stay in their chains.
    pub fn remove(&mut self, disc: Disc) {
        for key in disc.keys() {
            let mut index = self.head(key);
            while let Some(entry) = self.entries.get_mut(index) {
                if entry.disc.id == disc.id {
                    entry.disc.radius = 0;
                }
                index = entry.next as usize;
            }
        }
    }

    /// Whether `disc` overlaps no other disc that it collides with. An overlap of about 0.1 mm is
    /// allowed, so that bodies which only touch are free.
    pub fn is_free(&self, setup: &Setup, disc: Disc) -> bool {
        self.overlapped_by(setup, disc).is_none()
    }

    /// One of the discs for which `disc` is not [free](Self::is_free), as it is seen from there.
    pub fn overlapped_by(&self, setup: &Setup, disc: Disc) -> Option<Disc> {
        let (floors, widest) = (setup.floors(), disc.radius + self.largest);
        let over_seam = || {
            let mut images = Vec::new();
            floors.images(disc.centre, [widest; 2], &mut images);
            images.into_iter().find_map(|Image { point, seam, .. }| {
                let is_at_seam = |it: Disc| {
                    (seam.nearest(it.centre) - it.centre).within(it.radius + disc.radius)
                };
                let other =
                    self.overlapped_on_sheet(setup, Disc { centre: point, ..disc }, is_at_seam)?;
                Some(Disc { centre: other.centre + disc.centre - point, ..other })
            })
        };
        (self.overlapped_on_sheet(setup, disc, |_| true))
            .or_else(|| floors.may_have_seam_within(disc.centre, widest).then(over_seam)?)
    }

    fn overlapped_on_sheet(
        &self,
        setup: &Setup,
        disc: Disc,
        counts: impl Fn(Disc) -> bool,
    ) -> Option<Disc> {
        let overlaps = |other: Disc| {
            (other.centre - disc.centre).within(other.radius + disc.radius - 8)
                && other.radius != 0
                && other.id != disc.id
                && counts(other)
                && setup.collide(other.profile, disc.profile)
        };
        let chain = |key| {
            core::iter::successors(self.entries.get(self.head(key)), |entry| {
                self.entries.get(entry.next as usize)
            })
        };
        disc.keys().flat_map(chain).map(|entry| entry.disc).find(|&other| overlaps(other))
    }

    fn head(&self, key: u32) -> usize {
        self.heads[key as usize & (self.heads.len() - 1)] as usize
    }
}
