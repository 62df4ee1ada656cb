//! The lines along which the ground cost changes, and at which the mesh's cells are cut.

use alloc::vec::Vec;

use crate::base::geometry::{Point, Rect, Segment, polygon};
use crate::base::math::Fx;
use crate::base::units::{Length, METRE, mm};
use crate::map::Zones;

/// An edge of a zone that has a cost. The mesh is cut a little way onto its cheaper side, so that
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
    pub fn all(zones: &Zones) -> impl Iterator<Item = Self> {
        zones.weighted.iter().map(|&zone| zones.get(zone)).flat_map(|region| {
            let (margin, tile) =
                ((region.thickness / 4).min(METRE / 4), region.thickness.max(METRE));
            region.border.iter().map(move |&edge| Self {
                edge: if region.cost < 1 { edge } else { edge.reversed() },
                margin,
                tile,
            })
        })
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
    pub fn cost(borders: &[Self], zones: &Zones, centre: Point) -> Fx {
        let beyond = borders.iter().filter_map(|border| {
            let (nearest, cheaper) =
                (border.edge.nearest(centre), (border.edge.b - border.edge.a).direction().left());
            (nearest - centre)
                .within(border.margin)
                .then(|| zones.cost(nearest - cheaper.times(mm(1))))
        });
        beyond.fold(zones.cost(centre), Fx::max)
    }
}
