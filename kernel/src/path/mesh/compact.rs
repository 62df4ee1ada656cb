//! Frees the memory of the cells that edits have put out of use.

use alloc::vec::Vec;

use super::{Cell, Mesh, MeshPortal, Node, UNUSED, indices};

impl Mesh {
    /// Renumbers all that is in use, and drops the rest.
    pub(super) fn compact(&mut self) {
        let Self { inset, sheets, shape, cell_count, portal_count, .. } = *self;
        let mut new = Self { inset, sheets, shape, cell_count, portal_count, ..Self::default() };
        let (order, mut cell_index) = (self.all_cells(), alloc::vec![UNUSED; self.cells.len()]);
        (0..).zip(&order).for_each(|(index, &cell)| cell_index[cell as usize] = index);

        let mut portal_index = Vec::with_capacity(self.portals.len());
        for portal in &self.portals {
            let cells = portal.cells.map(|cell| cell_index[cell as usize]);
            portal_index.push(new.portals.len() as u32);
            new.portals
                .extend((!cells.contains(&UNUSED)).then_some(MeshPortal { cells, ..*portal }));
        }
        for cell in order {
            let (first_corner, first_portal) =
                (new.corners.len() as u32, new.cell_portals.len() as u32);
            new.corners.extend_from_slice(self.ring(cell));
            new.cell_portals
                .extend(self.portals_of(cell).iter().map(|&it| portal_index[it as usize]));
            new.cells.push(Cell {
                corners: first_corner..new.corners.len() as u32,
                portals: first_portal..new.cell_portals.len() as u32,
                ..*self.cell(cell)
            });
        }

        // Each node is copied as it is, and then has its own parts copied in its turn.
        new.nodes.push(self.nodes[0].clone());
        let mut next = 0;
        while let Some(old) = new.nodes.get(next).cloned() {
            let (halves, first_edge) = (new.nodes.len() as u32, new.rim.len() as u32);
            new.nodes
                .extend(old.halves().into_iter().flatten().map(|half| self.nodes[half].clone()));
            let rim = self.rim[indices(&old.rim)].iter();
            new.rim.extend(rim.map(|&(edge, cell)| (edge, cell_index[cell as usize])));
            let first = old.cells.clone().next().map_or(0, |cell| cell_index[cell as usize]);
            new.nodes[next] = Node {
                rect: old.rect,
                halves: old.halves().map_or(0, |_| halves),
                cells: first..first + old.cells.len() as u32,
                rim: first_edge..new.rim.len() as u32,
            };
            next += 1;
        }
        new.update_islands(0, &[]);
        *self = new;
    }
}
