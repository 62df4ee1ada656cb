//! Firm bodies, which will not give way, as obstacles to a path.
//!
//! They come and go too often to be cut out of the mesh. So a route is first planned as if they were
//! not there, and then [mended](detour) wherever it runs into one, by following the
//! [contour](contour) of all that the body is joined to.

mod contour;
mod detour;

pub(crate) use detour::{DetourFinder, Mended, RouteEnd};

use alloc::vec::Vec;
use core::ops::ControlFlow;

use crate::api::{Floors, Image};
use crate::base::geometry::{Buckets, Point, Rect, Segment, Unit, root};
use crate::base::randomness::mix;
use crate::base::units::{Length, METRE};
use crate::map::{Clearance, Terrain};
use crate::state::{Agents, Setup, TickContext};

/// The firm bodies of one moment, by position.
#[derive(Debug, Default)]
pub(crate) struct FirmBodies {
    /// By rising id. One that is near a seam is followed by its images on the floors beyond.
    bodies: Vec<FirmBody>,
    /// The centres of `bodies`.
    buckets: Buckets,
    largest: Length,
    /// Scratch: the list that is compared with `bodies`.
    found: Vec<FirmBody>,
    images: Vec<Image>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct FirmBody {
    pub id: u32,
    pub centre: Point,
    radius: Length,
    profile: u16,
    /// Whether it is firm only to those whom its profile does not yield to.
    is_selective: bool,
}

impl FirmBodies {
    /// Brings the index up to date. The result depends on `agents` alone.
    pub fn update(&mut self, setup: &Setup, agents: &Agents) {
        self.found.clear();
        let body = |row: usize, is_selective| FirmBody {
            id: agents.id[row],
            centre: agents.position[row],
            radius: agents.radius[row],
            profile: agents.profile[row],
            is_selective,
        };
        self.found.extend(agents.obstructing_rows(setup).map(|row| body(row, false)));
        if setup.has_refusals {
            let rows = (0..agents.len()).filter(|&row| agents.may_refuse_way(setup, row));
            self.found.extend(rows.map(|row| body(row, true)));
            self.found.sort_unstable_by_key(|body| (body.id, body.is_selective));
            self.found.dedup_by_key(|body| body.id);
        }
        if !setup.floors().is_flat() && !self.found.is_empty() {
            self.add_images(setup, agents);
        }
        if self.found != self.bodies {
            core::mem::swap(&mut self.found, &mut self.bodies);
            self.buckets.refill(self.bodies.iter().map(|body| body.centre));
            self.largest = self.bodies.iter().map(|body| body.radius).max().unwrap_or(0);
        }
    }

    /// Adds to `found` the images that any agent could touch.
    fn add_images(&mut self, setup: &Setup, agents: &Agents) {
        let largest = agents.radius.iter().copied().max().unwrap_or(0);
        for index in 0..self.found.len() {
            let body = self.found[index];
            if !setup.profile(body.profile).flies {
                setup.floors().images(
                    body.centre,
                    [body.radius + 2 * largest; 2],
                    &mut self.images,
                );
                self.found
                    .extend(self.images.iter().map(|it| FirmBody { centre: it.point, ..body }));
            }
        }
        self.found.sort_by_key(|body| body.id);
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.bodies.is_empty()
    }

    /// Each body's centre, and whether it is a link of a barrier: on two opposite sides, a wall or another
    /// firm body leaves less than `gap`.
    pub fn barriers<'a>(
        &'a self,
        TickContext { setup, terrain, .. }: TickContext<'a>,
        gap: Length,
    ) -> impl Iterator<Item = (Point, bool)> + 'a {
        let mut offsets: Vec<Point> = Vec::new();
        let bars = move |body: &&FirmBody| !body.is_selective && !setup.profile(body.profile).flies;
        self.bodies.iter().filter(bars).map(move |body| {
            let reach = body.radius + gap;
            offsets.clear();
            let mut meet = |offset: Point, reach: Length| {
                offsets.extend(offset.within(reach).then_some(offset))
            };
            let around = Rect::at(body.centre).grown(reach);
            self.buckets.near(around.grown(self.largest), |index| {
                let other = &self.bodies[index];
                if bars(&other) {
                    meet(other.centre - body.centre, reach + other.radius);
                }
            });
            terrain.walls_near(around, |wall| meet(wall.nearest(body.centre) - body.centre, reach));
            let is_opposed = |one: &Point| offsets.iter().any(|other| one.dot(*other) < 0);
            (body.centre, offsets.iter().any(is_opposed))
        })
    }

    pub fn contains(&self, id: u32) -> bool {
        self.bodies.binary_search_by_key(&id, |body| body.id).is_ok()
    }

    /// A number that almost certainly differs if any body does.
    pub fn digest(&self) -> u64 {
        self.bodies.iter().fold(1, |digest, body| {
            let words =
                [body.id as i32, body.centre.x, body.centre.y, body.radius, body.profile.into()];
            words.into_iter().fold(digest ^ u64::from(body.is_selective), |digest, word| {
                mix(digest, word as u64)
            })
        })
    }

    /// The bodies and walls as the agent at `row` meets them.
    pub fn seen_by<'a>(
        &'a self,
        context: TickContext<'a>,
        agents: &Agents,
        row: usize,
    ) -> Obstacles<'a> {
        Obstacles {
            firm: self,
            setup: context.setup,
            terrain: context.terrains.of(agents.profile[row]),
            id: agents.id[row],
            profile: agents.profile[row],
            radius: agents.radius[row],
            spared: None,
            counts_lone_bodies: false,
        }
    }
}

/// What is in the way of one agent's centre.
#[derive(Clone, Copy)]
pub(crate) struct Obstacles<'a> {
    firm: &'a FirmBodies,
    setup: &'a Setup,
    terrain: &'a Terrain,
    id: u32,
    profile: u16,
    radius: Length,
    /// A centre and a radius. The bodies that cover a point of this disc are no obstacles, since the agent
    /// is to walk up to them.
    pub spared: Option<(Point, Length)>,
    /// Whether a small body with room all round it is in the way. If not, it is left to steering.
    pub counts_lone_bodies: bool,
}

/// Where a path first runs into a firm body.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Hit {
    pub body: FirmBody,
    /// Where the agent's centre then is.
    pub point: Point,
}

impl Obstacles<'_> {
    /// The distance between centres below which the agent cannot pass `body`. It is a little more
    /// than their radii, since steering does not enter a gap that it would only just fit.
    fn touching(&self, body: &FirmBody) -> Length {
        (body.radius + self.radius) / 128 * 129
    }

    /// The distance between centres at which a detour passes `body`. It exceeds
    /// [`touching`](Self::touching), so that a detour does not itself count as a hit.
    fn passing(&self, body: &FirmBody) -> Length {
        (body.radius + self.radius) / 64 * 65
    }

    /// At least [`passing`](Self::passing), for every body.
    fn reach(&self) -> Length {
        (self.firm.largest + self.radius) / 64 * 65
    }

    fn floors(&self) -> &Floors {
        self.terrain.floors()
    }

    fn clearance(&self) -> Clearance {
        Clearance::of(self.radius)
    }

    fn counts(&self, body: &FirmBody) -> bool {
        body.id != self.id
            && self.setup.collide(self.profile, body.profile)
            && !(body.is_selective && self.setup.yields(body.profile, self.profile))
            && self.spared.is_none_or(|(centre, radius)| {
                !(centre - body.centre).within(self.passing(body) + radius)
            })
    }

    /// Visits at least the bodies that the agent's centre cannot pass within `rect`.
    fn bodies_near(&self, rect: Rect, mut visit: impl FnMut(&FirmBody)) {
        self.firm.buckets.near(rect.grown(self.reach()), |index| {
            let body = &self.firm.bodies[index];
            if self.counts(body) {
                visit(body);
            }
        });
    }

    /// Visits at least the bodies that the agent's centre cannot pass along `path`. They and the path's end are on
    /// the sheet of its start.
    fn bodies_along(&self, path: Segment, mut visit: impl FnMut(&FirmBody)) {
        for (stretch, shift) in self.floors().stretches(path) {
            _ = self.firm.buckets.along(stretch, self.reach(), |index| {
                let body = &self.firm.bodies[index];
                let is_near = || (stretch.nearest(body.centre) - body.centre).within(self.reach());
                if self.counts(body) && (stretch == path || is_near()) {
                    visit(&FirmBody { centre: body.centre - shift, ..*body });
                }
                ControlFlow::Continue(())
            });
        }
    }

    /// Whether steering may fail to get round `body`: it is large, or leaves no room between itself
    /// and a wall or another firm body.
    fn needs_detour(&self, body: &FirmBody) -> bool {
        let passing = self.passing(body);
        let mut needs = self.counts_lone_bodies || body.radius > 2 * self.radius;
        if !needs {
            self.bodies_near(Rect::at(body.centre).grown(passing), |other| {
                needs |= other.id != body.id
                    && (other.centre - body.centre).within(passing + self.passing(other));
            });
        }
        needs || self.terrain.has_wall_within(body.centre, passing + self.clearance().soft())
    }

    /// The first body that `path` runs into. A path that starts against a body and leads away from
    /// it does not. `work` is raised by the work done. The path's end may be on any sheet.
    pub fn first_hit(&self, path: Segment, work: &mut u32) -> Option<Hit> {
        let mut stretches = self.floors().stretches(self.floors().unfolded(path));
        stretches.find_map(|(stretch, _)| self.first_hit_on_sheet(stretch, work))
    }

    fn first_hit_on_sheet(&self, path: Segment, work: &mut u32) -> Option<Hit> {
        if !self.firm.buckets.may_touch(path.bounds().grown(self.reach())) {
            return None;
        }
        let (heading, length) = (path.b - path.a).polar();
        // A cross product with the path that is at least this is of a point too far aside to matter.
        let aside = i64::from(self.reach()) * i64::from(length);
        // The path is searched in pieces that double, so that a near hit costs little.
        let (mut from, mut start, mut first) = (path.a, 0, None::<(Length, u32, FirmBody)>);
        while start < length && first.is_none_or(|(distance, ..)| distance > start) {
            let end = length.min(start.saturating_add(start.max(4 * METRE)));
            let (to, mut tested) = (path.at(end.into(), length.into()), 0);
            _ = self.firm.buckets.along(Segment::new(from, to), self.reach(), |index| {
                tested += 1;
                let body = &self.firm.bodies[index];
                let across = (path.b - path.a).cross(body.centre - path.a);
                if across.abs() < aside
                    && let Some(entry) =
                        self.entry_into(body, path.a, heading, across / i64::from(length))
                    && entry < length
                    && first.is_none_or(|(distance, id, _)| (entry, body.id) < (distance, id))
                    && self.counts(body)
                    && self.needs_detour(body)
                {
                    first = Some((entry, body.id, *body));
                }
                ControlFlow::Continue(())
            });
            *work += 3 + tested / 2;
            (from, start) = (to, end);
        }
        first.map(|(entry, _, body)| Hit { body, point: path.at(entry.into(), length.into()) })
    }

    /// How far a line from `start` runs before it enters `body`, whose centre is `beside` it.
    #[inline]
    fn entry_into(
        &self,
        body: &FirmBody,
        start: Point,
        heading: Unit,
        beside: i64,
    ) -> Option<Length> {
        let (touching, along) = (self.touching(body), heading.along(body.centre - start));
        // A line that only skims a body that it starts against gets no nearer to it.
        (beside.abs() < i64::from(touching) && along > touching / 16)
            .then(|| (along - root(i64::from(touching).pow(2) - beside.pow(2))).max(0))
    }

    /// Whether `path` runs into no firm body.
    pub fn is_clear(&self, path: Segment) -> bool {
        self.firm.is_empty() || self.first_hit(path, &mut 0).is_none()
    }
}
