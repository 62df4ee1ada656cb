//! The lines along which the ground cost changes, and at which the mesh's cells are cut.

use alloc::vec::Vec;

use crate::base::geometry::{Point, Rect, Segment, polygon};
use crate::base::math::Fx;
use crate::base::units::{Length, METRE, mm};
use crate::map::Terrain;

/// An edge of a zone or a terrain that has a cost. The mesh is cut a little way onto its cheaper side, so that
/// a taut path keeps off a marsh and on a road.
#[derive(Clone, Copy)]
pub(super) struct Border {
    /// Directed so that the cheaper side is on its left.
    edge: Segment,
    /// How far on to the cheaper side the cut lies: at most 0.25 m.
    margin: Length,
    /// The maximum side of a tile along this border. Paths bend on portals, which must be short for
    /// the bends to be accurate.
    pub tile: Length,
}

impl Border {
    /// The distance up to which a border can affect the mesh.
    pub const REACH: Length = METRE / 2;

    /// The borders that [are near](Self::is_near) `rect`.
    pub fn near(terrain: &Terrain, rect: Rect) -> Vec<Self> {
        let border = |(edge, thickness): (Segment, Length)| Self {
            edge,
            margin: (thickness / 4).min(Self::REACH / 2),
            tile: thickness.max(METRE),
        };
        let borders = terrain.cost_borders_in(rect.grown(Self::REACH)).into_iter().map(border);
        borders.filter(|border| border.is_near(rect)).collect()
    }

    pub fn is_near(&self, rect: Rect) -> bool {
        self.edge.touches(rect.grown(2 * self.margin))
    }

    /// Cuts each convex cell along the border's line, shifted by the margin. Neighbours still share
    /// whole edges afterwards.
    pub fn cut(&self, cells: Vec<Vec<Point>>) -> Vec<Vec<Point>> {
        let shift = (self.edge.b - self.edge.a).direction().left().times(self.margin);
        let line = Segment::new(self.edge.a + shift, self.edge.b + shift);
        let halves = cells
            .iter()
            .flat_map(|cell| [line, line.reversed()].map(|line| polygon::left_of(cell, line)));
        halves.filter(|half| half.len() > 2).collect()
    }

    /// The cost of a metre in the cell with this centre. A cell within a border's margin takes the
    /// cost of the costlier side.
    pub fn cost(borders: &[Self], terrain: &Terrain, centre: Point) -> Fx {
        let beyond = borders.iter().filter_map(|border| {
            let (nearest, cheaper) =
                (border.edge.nearest(centre), (border.edge.b - border.edge.a).direction().left());
            (nearest - centre)
                .within(border.margin)
                .then(|| terrain.cost(nearest - cheaper.times(mm(1))))
        });
        beyond.fold(terrain.cost(centre), Fx::max)
    }
}
