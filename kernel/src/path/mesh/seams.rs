//! Joins the cells on the two sides of each seam between floors.

use alloc::vec::Vec;

use super::{Mesh, MeshPortal};
use crate::api::{SEAM_SLACK, Seam};
use crate::base::geometry::{Point, Segment, polygon};
use crate::base::units::mm;
use crate::map::{Opening, Terrain};

/// The thin strip just beyond an opening, which ends its floor's cells there as a wall's margin would. It reaches a
/// little past the ends, so that the strips of a bent seam overlap.
pub(super) fn strip_beyond(&Opening { line, forward }: &Opening) -> Vec<Point> {
    let (extra, beyond) = (forward.times(8), forward.left().times(mm(2)));
    let (a, b) = (line.a - extra, line.b + extra);
    alloc::vec![b, a, a - beyond, b - beyond]
}

impl Mesh {
    /// Makes a portal wherever two cells, of which one at least is from `first_new` on, meet at a seam of one of the
    /// new `leaves`.
    pub(super) fn join_seams(&mut self, terrain: &Terrain, leaves: &[usize], first_new: u32) {
        let mut seams = Vec::new();
        for &leaf in leaves {
            let rect = self.nodes[leaf].rect.grown(SEAM_SLACK);
            terrain.floors().seams_near(rect, |index, _| seams.push(index & !1));
        }
        seams.sort_unstable();
        seams.dedup();
        for Seam { line, shift } in
            seams.into_iter().map(|index| terrain.floors().all_seams()[index])
        {
            let (ours, theirs) =
                (self.edges_on(line), self.edges_on(line.reversed().shifted(shift)));
            let flat = line.shifted(Point::ZERO - self.sheets.shift_of(line.a));
            let on_seam = |point: Point| {
                let point = flat.nearest(self.sheets.flat(point));
                ((flat.b - flat.a).dot(point - flat.a), point)
            };
            for &(edge, cell) in &ours {
                for &(other, beyond) in theirs.iter().filter(|it| it.1.max(cell) >= first_new) {
                    let (from, to) = (
                        on_seam(edge.a).max(on_seam(other.b)),
                        on_seam(edge.b).min(on_seam(other.a)),
                    );
                    if from.0 < to.0 {
                        let line = Segment::new(from.1, to.1);
                        self.portals.push(MeshPortal {
                            line,
                            cells: [cell, beyond],
                            is_on_rim: true,
                        });
                    }
                }
            }
        }
    }

    /// The edges that run along `seam`, each with its cell.
    fn edges_on(&self, seam: Segment) -> Vec<(Segment, u32)> {
        let (mut edges, run) = (Vec::new(), seam.b - seam.a);
        let is_in_line = |end: Point| seam.side(end).abs() <= i64::from(run.length()) * 8;
        self.cells_in(seam.bounds().grown(SEAM_SLACK), |cell| {
            let is_on = |edge: &Segment| {
                run.dot(edge.b - edge.a) > 0 && is_in_line(edge.a) && is_in_line(edge.b)
            };
            edges.extend(polygon::edges(self.ring(cell)).filter(is_on).map(|edge| (edge, cell)));
        });
        edges
    }
}
