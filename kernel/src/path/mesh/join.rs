//! Gives new tiles their portals, to each other and to the tiles round them.

use alloc::vec::Vec;

use super::{Mesh, MeshPortal, UNUSED, indices};
use crate::base::geometry::{Point, Segment};
use crate::map::Terrain;

/// Orders edges that lie along the axes by their line, and then along it.
fn position(edge: Segment) -> ((u8, i32), Point) {
    (if edge.a.x == edge.b.x { (0, edge.a.x) } else { (1, edge.a.y) }, edge.a.min(edge.b))
}

impl Mesh {
    /// Adds the `joints` inside the new `leaves`, whose cells are those from `first_new` on, and the portals on
    /// their rims and seams. `neighbors` has the cells that have lost a portal, and is left with all older cells whose portals
    /// have changed.
    pub(super) fn join(
        &mut self,
        terrain: &Terrain,
        leaves: &[usize],
        first_new: u32,
        joints: Vec<MeshPortal>,
        neighbors: &mut Vec<u32>,
    ) {
        let first = self.portals.len();
        self.portals.extend(joints);
        self.join_rims(leaves, first_new);
        for portal in &mut self.portals[first..] {
            portal.line =
                Segment::new(self.sheets.flat(portal.line.a), self.sheets.flat(portal.line.b));
        }
        self.join_seams(terrain, leaves, first_new);
        self.portal_count += self.portals.len() - first;

        // Each cell that changes, with each of its portals.
        let mut entries = Vec::with_capacity(2 * (self.portals.len() - first));
        for (portal, index) in self.portals[first..].iter().zip(first as u32..) {
            entries.extend(portal.cells.map(|cell| (cell, index)));
            neighbors.extend(portal.cells.into_iter().filter(|&cell| cell < first_new));
        }
        neighbors.retain(|&cell| self.cell(cell).island != UNUSED);
        neighbors.sort_unstable();
        neighbors.dedup();
        for &cell in &*neighbors {
            let is_kept = |&&it: &&u32| self.cell(self.portal(it).leaving(cell).1).island != UNUSED;
            entries
                .extend(self.portals_of(cell).iter().filter(is_kept).map(|&portal| (cell, portal)));
            self.cells[cell as usize].portals = 0..0;
        }
        entries.sort_unstable();
        for entries in entries.chunk_by_mut(|one, next| one.0 == next.0) {
            // A tile's joints are in the same order whenever it is built, but the portals on its rim are not.
            entries.sort_by_key(|&(_, portal)| {
                self.portal(portal).is_on_rim.then(|| position(self.portal(portal).line))
            });
            let start = self.cell_portals.len() as u32;
            self.cell_portals.extend(entries.iter().map(|&(_, portal)| portal));
            self.cells[entries[0].0 as usize].portals = start..self.cell_portals.len() as u32;
        }
    }

    /// Makes a portal wherever two rim edges overlap, of which one at least is new.
    fn join_rims(&mut self, leaves: &[usize], first_new: u32) {
        let mut rim = Vec::new();
        for new in leaves.iter().map(|&leaf| &self.nodes[leaf]) {
            rim.extend_from_slice(&self.rim[indices(&new.rim)]);
            if first_new != 0 {
                self.leaves_under(0, new.rect, &mut |leaf| {
                    let edges = self.rim[indices(&leaf.rim)].iter();
                    rim.extend(
                        edges.filter(|it| it.1 < first_new && it.0.bounds().touches(new.rect)),
                    );
                });
            }
        }
        rim.sort_unstable_by_key(|&(edge, cell)| (position(edge), self.cell(cell).rank, edge));
        rim.dedup();
        for (index, &(edge, cell)) in rim.iter().enumerate() {
            let (line, end) = (position(edge).0, edge.a.max(edge.b));
            let overlaps = |(other, _): &&(Segment, u32)| {
                position(*other).0 == line && other.a.min(other.b) < end
            };
            let others = rim[index + 1..].iter().take_while(overlaps);
            for &(other, beyond) in others.filter(|it| it.1.max(cell) >= first_new) {
                let line = Segment::new(other.a.min(other.b), other.a.max(other.b).min(end));
                let cells = if edge.a < edge.b { [cell, beyond] } else { [beyond, cell] };
                self.portals.push(MeshPortal { line, cells, is_on_rim: true });
            }
        }
    }
}
