//! The search for a refuge: the nearest spot at which an agent is out of other agents' way.
//!
//! It is Dijkstra's search over the mesh, outward from the agent. In each cell it tries spots along a
//! few lines from where it entered.
//!
//! The nearest such spot may be in a niche that is full. So the search goes on to the nearest one that
//! is vacant, and the refuge is where the way there leaves the others' way. Those who stand between
//! then each move up, as in the *push* of Luna and Bekris, *Push and Swap: Fast Cooperative
//! Path-Finding with Completeness Guarantees*.
//!
//! The search goes on over seams, with all its points on the sheet that it starts on.

use alloc::collections::{BTreeSet, BinaryHeap};
use alloc::vec::Vec;
use core::cmp::Reverse;
use core::ops::Range;

use super::firm::Obstacles;
use super::mesh::{Mesh, MeshPoint};
use super::view::PathView;
use crate::base::geometry::{Point, Segment, Unit, polygon};
use crate::base::units::Length;

/// The most cells that one search enters.
const MAX_CELLS: usize = 4096;
/// How many metres farther an agent walks for each metre more of room at its refuge.
const ROOM_WORTH: i64 = 16;
/// An eighth of a turn.
const EIGHTH_TURN: Unit = Unit { x: 11_585, y: 11_585 };

/// The ground that another agent's body sweeps, or stands on.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Sweep {
    pub line: Segment,
    /// The sum of the two agents' radii.
    pub touching: Length,
}

/// What a refuge has to satisfy.
#[derive(Clone, Copy)]
pub(crate) struct RefugeQuery<'a> {
    /// The refuge is clear of all of these.
    pub clear_of: &'a [Sweep],
    /// The spots that are not vacant.
    pub taken: &'a [Sweep],
    /// The way there passes through none of these, each of which is a single point.
    pub barriers: &'a [Sweep],
    /// The way there is at least this long.
    pub at_least: Length,
}

/// A query, with who asks it.
struct Seeker<'a> {
    query: RefugeQuery<'a>,
    obstacles: Obstacles<'a>,
    mesh: &'a Mesh,
    start: Point,
}

/// The search's buffers, which carry nothing from one search to the next.
#[derive(Debug, Default)]
pub(crate) struct RefugeFinder {
    entries: Vec<Entry>,
    /// The open list: the raw length of the way to an entry, and its index.
    open: BinaryHeap<Reverse<(i64, u32)>>,
    /// The portals that have been passed.
    passed: BTreeSet<u32>,
    /// Scratch: the sweeps near one cell.
    near: Vec<Sweep>,
    /// The work of all searches so far, in the unit of the search budget.
    pub work: u32,
}

/// Where the search has entered a cell.
#[derive(Clone, Copy, Debug)]
struct Entry {
    spot: MeshPoint,
    /// The index of the entry before. The first is its own.
    parent: u32,
    portal: Option<u32>,
}

impl Sweep {
    pub fn at(centre: Point, touching: Length) -> Self {
        Self { line: Segment::new(centre, centre), touching }
    }

    /// The distance at which passing is comfortable.
    fn roomy(self) -> Length {
        self.touching / 4 * 5
    }
}

impl Seeker<'_> {
    /// What takes a point of `cell` from the sheet of the start to its own.
    fn shift_to(&self, cell: u32) -> Point {
        self.mesh.shift_of(cell) - self.mesh.sheets.shift_of(self.start)
    }

    /// Whether the line from `spot` to `end` passes no barrier and no firm body. It may start against one, and lead
    /// away.
    fn is_open(&self, spot: MeshPoint, end: Point) -> bool {
        let leg = Segment::new(spot.point, end);
        let is_passed = |barrier: &Sweep| {
            let centre = barrier.line.a;
            let least = (barrier.touching / 32 * 31).min((leg.a - centre).length() / 16 * 15);
            !(leg.nearest(centre) - centre).within(least) || leg.a == centre
        };
        self.query.barriers.iter().all(is_passed)
            && self.obstacles.is_clear(leg.shifted(self.shift_to(spot.cell)))
    }
}

impl RefugeFinder {
    /// Fills `corners` with the way to the best refuge. Returns whether there is one.
    pub fn find(
        &mut self,
        view: &mut PathView<'_>,
        obstacles: Obstacles<'_>,
        start: MeshPoint,
        query: RefugeQuery<'_>,
        corners: &mut Vec<Point>,
    ) -> bool {
        let mesh = view.mesh();
        let seeker = Seeker { query, obstacles, mesh: &mesh, start: start.point };
        self.entries.clear();
        self.open.clear();
        self.passed.clear();
        self.entries.push(Entry { spot: start, parent: 0, portal: None });
        self.open.push(Reverse((0, 0)));
        // The cost of the best refuge so far, the refuge, and the entry of its cell.
        let mut best = (i64::MAX, Point::ZERO, 0);
        while let Some(Reverse((length, index))) = self.open.pop()
            && length < best.0
            && self.passed.len() < MAX_CELLS
        {
            let Entry { spot, portal, .. } = self.entries[index as usize];
            if portal.is_some_and(|portal| !self.passed.insert(portal)) {
                continue;
            }
            if let Some((cost, point)) =
                self.best_in(&seeker, spot, i64::from(query.at_least) - length..best.0 - length)
            {
                best = (length + cost, point, index);
            }
            for &portal in mesh.portals_of(spot.cell).iter().filter(|it| !self.passed.contains(it))
            {
                let (line, cell) = mesh.portal(portal).leaving(spot.cell);
                let line = line.shifted(mesh.sheets.shift_of(start.point));
                let points = [line.nearest(spot.point), line.a.midpoint(line.b), line.a, line.b];
                self.work += 2;
                if let Some(point) = points.into_iter().find(|&point| seeker.is_open(spot, point)) {
                    let length = length + i64::from((point - spot.point).length());
                    self.open.push(Reverse((length, self.entries.len() as u32)));
                    let spot = MeshPoint { point, cell };
                    self.entries.push(Entry { spot, parent: index, portal: Some(portal) });
                }
            }
        }
        if best.0 != i64::MAX {
            self.trace(view, &seeker, best.1, best.2, corners);
            if query.at_least == 0 {
                self.stop_when_clear(&seeker, corners);
            }
        }
        best.0 != i64::MAX
    }

    /// The best refuge in the cell of `entry` with its cost, if that is in `range`. The cost is the
    /// distance, and more if the refuge is not [roomy](Sweep::roomy).
    fn best_in(
        &mut self,
        seeker: &Seeker<'_>,
        entry: MeshPoint,
        range: Range<i64>,
    ) -> Option<(i64, Point)> {
        let (nearest, mut limit) = (range.start.max(0) as Length, range.end);
        let (ring, from, shift) =
            (seeker.mesh.ring(entry.cell), entry.point, seeker.shift_to(entry.cell));
        let bounds = seeker.mesh.cell(entry.cell).bounds.shifted(Point::ZERO - shift);
        self.near.clear();
        self.near.extend(
            seeker
                .query
                .clear_of
                .iter()
                .chain(seeker.query.taken)
                .filter(|it| it.line.touches(bounds.grown(it.roomy()))),
        );
        self.work += (seeker.query.clear_of.len() + seeker.query.taken.len()) as u32 / 16;
        let widest = self.near.iter().map(|sweep| sweep.roomy()).max().unwrap_or(0);
        let compass = core::iter::successors(Some(Unit::EAST), |way| Some(way.turned(EIGHTH_TURN)));
        let ends = (compass.take(8))
            .map(|way| {
                polygon::nearest_in_convex(ring, from + shift + way.times(nearest + 3 * widest))
            })
            .chain(ring.iter().copied())
            .map(|end| end - shift);
        let mut best = None;
        for end in ends {
            let (length, mut walked) = ((end - from).length(), nearest);
            while i64::from(walked) < limit && walked <= length {
                let point = Segment::new(from, end).at(walked.into(), length.max(1).into());
                let (mut is_clear, mut lack) = (true, 0);
                for sweep in &self.near {
                    let distance = (sweep.line.nearest(point) - point).length();
                    is_clear &= distance >= sweep.touching;
                    lack = lack.max(sweep.roomy() - distance);
                }
                self.work = self.work.saturating_add(1 + self.near.len() as u32 / 8);
                let cost = i64::from(walked) + ROOM_WORTH * i64::from(lack);
                if is_clear && cost < limit && seeker.is_open(entry, point) {
                    (limit, best) = (cost, Some((cost, point)));
                }
                if walked == length || lack == 0 {
                    break;
                }
                // No spot nearer than `lack` is roomy. The steps also grow along a long passage.
                walked = length.min(walked + lack.max(widest / 16).max(walked / 16));
            }
        }
        best
    }

    /// Cuts `corners` short at the first point with room for the others to pass.
    fn stop_when_clear(&mut self, seeker: &Seeker<'_>, corners: &mut Vec<Point>) {
        let mut from = seeker.start;
        for index in 0..corners.len() {
            let (leg, length, mut walked) =
                (Segment::new(from, corners[index]), (corners[index] - from).length(), 0);
            while walked < length {
                let point = leg.at(walked.into(), length.into());
                let lack =
                    |sweep: &Sweep| sweep.roomy() - (sweep.line.nearest(point) - point).length();
                let most = seeker.query.clear_of.iter().max_by_key(|sweep| lack(sweep));
                self.work += 1 + seeker.query.clear_of.len() as u32 / 8;
                let Some(sweep) = most.filter(|sweep| lack(sweep) > 0) else {
                    corners.truncate(index);
                    return corners.push(point);
                };
                walked += lack(sweep).max(sweep.roomy() / 16).max(walked / 16);
            }
            from = leg.b;
        }
    }

    /// Fills `corners` with the way to `refuge`, which is in the cell of the entry `index`.
    fn trace(
        &mut self,
        view: &PathView<'_>,
        seeker: &Seeker<'_>,
        refuge: Point,
        mut index: u32,
        corners: &mut Vec<Point>,
    ) {
        corners.clear();
        corners.push(refuge);
        while index != 0 {
            let Entry { spot, parent, .. } = self.entries[index as usize];
            while let [.., next, by] = corners[..]
                && seeker.is_open(spot, next)
                && let from = spot.point + seeker.shift_to(spot.cell)
                && view.terrain.has_shortcut([from, by, next], view.class.clearance.sight())
            {
                corners.pop();
            }
            corners.push(spot.point);
            (index, self.work) = (parent, self.work + 4);
        }
        corners.dedup();
        corners.reverse();
    }
}
