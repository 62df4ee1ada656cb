//! The guide vectors of a field: from every point, the next corner of a shortest path to the goal.
//!
//! Paths spread from the goal through the faces (portals) of the mesh, like light. A wall's corner
//! that casts a shadow becomes a new *source*, and lights that shadow. The region that one source
//! lights in one cell is a *window*. Points are flat, as seen from above.

use alloc::vec::Vec;

use crate::base::geometry::{Point, Segment, polygon};
use crate::base::math::Fx;
use crate::path::destination::{Destination, GoalPatch};
use crate::path::mesh::{Mesh, MeshPoint};

/// A corner that paths turn at, or a patch of the goal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Source {
    /// The cost from here to the goal, as a raw length of ground of cost 1.
    pub cost: i64,
    pub point: Point,
    /// The side of the corner's wall, as seen from the goal: 1 for the left, −1 for the right, 0 if
    /// the path turns round no wall here.
    pub wall_side: i32,
    /// The next corner toward the goal. For a goal patch, this is `point` itself.
    pub onward: Point,
    /// If the source is a goal patch, its index in [`Guide::patches`].
    pub patch: Option<u32>,
}

/// The region between two rays from a source. A ray of zero length leaves its side unbounded.
#[derive(Clone, Copy, Debug)]
pub(super) struct Window {
    /// An index into [`Guide::sources`].
    pub source: u32,
    pub right: Segment,
    pub left: Segment,
}

/// The shortest paths to one goal, as the windows of each cell.
#[derive(Clone, Debug, Default)]
pub(super) struct Guide {
    /// Sorted by the rank of the cell.
    pub patches: Vec<GoalPatch>,
    pub sources: Vec<Source>,
    /// For each cell, in the order of their sources.
    windows: Vec<Vec<Window>>,
    /// The number of times that a window was tested against a face, for the search budget.
    pub work: u32,
}

/// The first straight stretch of a path to the goal.
#[derive(Clone, Copy)]
pub(super) struct Leg {
    /// The cost of the whole path, in the unit of [`Source::cost`].
    pub cost: i64,
    /// Where the stretch ends.
    pub corner: Point,
    /// The offset from `corner` to the corner after it, or zero.
    pub onward: Point,
    /// As [`Source::wall_side`].
    pub wall_side: i32,
    /// If the corner is the goal, the point to head for.
    pub end: Option<Point>,
}

/// The cost of a straight line over ground of cost `rate`, in the unit of [`Source::cost`].
pub(super) fn price(from: Point, to: Point, rate: Fx) -> i64 {
    (i64::from((to - from).length()) * i64::from(rate.to_bits())) >> 16
}

impl Leg {
    pub fn or_cheaper(self, other: Self) -> Self {
        if other.cost < self.cost { other } else { self }
    }
}

impl Window {
    #[inline]
    pub fn holds(&self, point: Point) -> bool {
        self.right.side(point) >= 0 && self.left.side(point) <= 0
    }

    /// [`holds`](Self::holds) with about 0.25 mm of slack, since a path may run right along a ray.
    #[inline]
    fn nearly_holds(&self, point: Point) -> bool {
        let slack = |ray: Segment| {
            16 * (i64::from((ray.b.x - ray.a.x).abs()) + i64::from((ray.b.y - ray.a.y).abs()))
        };
        self.right.side(point) >= -slack(self.right) && self.left.side(point) <= slack(self.left)
    }

    /// How far `point` is outside the window, as a raw length.
    fn miss(&self, point: Point) -> i64 {
        let beside = |ray: Segment| ray.side(point) / i64::from((ray.b - ray.a).length().max(1));
        (-beside(self.right)).max(beside(self.left))
    }
}

impl Guide {
    /// A guide that has only its patches so far.
    pub fn new(mesh: &Mesh, destination: Destination<'_>) -> Self {
        let mut patches =
            Vec::from_iter(destination.patches(mesh).into_iter().map(|it| it.flat(mesh)));
        patches.sort_by_key(|patch| mesh.cell(patch.cell).rank);
        Self { patches, windows: alloc::vec![Vec::new(); mesh.cell_slots()], ..Self::default() }
    }

    /// Adds a window of the latest source to a cell, merged with any of that source that share a ray with it.
    pub fn add(&mut self, cell: u32, mut window: Window) {
        let windows = &mut self.windows[cell as usize];
        let first =
            windows.iter().rposition(|it| it.source != window.source).map_or(0, |last| last + 1);
        let is_beside =
            |one: &Window, other: &Window| one.left == other.right && one.left.a != one.left.b;
        while let Some(index) = windows[first..]
            .iter()
            .position(|other| is_beside(other, &window) != is_beside(&window, other))
        {
            let other = windows.swap_remove(first + index);
            window = if is_beside(&other, &window) {
                Window { right: other.right, ..window }
            } else {
                Window { left: other.left, ..window }
            };
        }
        windows.push(window);
    }

    /// The point of a source that is nearest to `point`.
    #[inline]
    pub fn origin(&self, source: &Source, point: Point) -> Point {
        match source.patch.map(|patch| &self.patches[patch as usize].ring[..]) {
            None | Some([_]) => source.point,
            Some(ring) => polygon::nearest_in_convex(ring, point),
        }
    }

    /// The legs that go straight to a face where the ground cost changes. Without them, an agent
    /// just beside such a face would have to go back to one of the face's fixed bend points.
    pub fn crossings(&self, mesh: &Mesh, spot: MeshPoint) -> impl Iterator<Item = Leg> {
        mesh.portals_of(spot.cell).iter().filter_map(move |&face| {
            let ((line, cell), rate) =
                (mesh.portal(face).leaving(spot.cell), mesh.cell(spot.cell).cost);
            let point = (mesh.cell(cell).cost != rate).then(|| line.nearest(spot.point))?;
            let leg = self.leg(mesh, MeshPoint { point, cell })?;
            Some(Leg {
                cost: leg.cost + price(spot.point, point, rate),
                corner: point,
                onward: leg.corner - point,
                wall_side: 0,
                end: None,
            })
        })
    }

    /// The first leg of the cheapest path from a point; `None` if no path leads from its cell.
    #[inline]
    pub fn leg(&self, mesh: &Mesh, MeshPoint { point, cell }: MeshPoint) -> Option<Leg> {
        let windows = &self.windows[cell as usize];
        let way = |window: &Window| {
            let source = &self.sources[window.source as usize];
            let corner = self.origin(source, point);
            (source.cost + price(point, corner, mesh.cell(cell).cost), corner, source)
        };
        let best = windows
            .iter()
            .filter(|window| window.nearly_holds(point))
            .map(way)
            .min_by_key(|way| way.0);
        // Rounding can leave a hairline between two windows.
        let (cost, corner, source) =
            best.or_else(|| windows.iter().min_by_key(|window| window.miss(point)).map(way))?;
        let end = match source.patch {
            Some(patch) => Some(self.patches[patch as usize].target(point)),
            None => (source.point - source.onward)
                .within(64)
                .then_some(corner)
                .filter(|_| source.cost < 1 << 13),
        };
        let is_on_it = end.is_none() && (corner - point).within(16);
        Some(Leg {
            cost,
            corner: if is_on_it { source.onward } else { corner },
            onward: if is_on_it || source.patch.is_some() {
                Point::ZERO
            } else {
                source.onward - corner
            },
            wall_side: source.wall_side,
            end,
        })
    }
}
