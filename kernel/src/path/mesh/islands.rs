//! Keeps the islands of a mesh up to date, at a cost that is mostly that of the change.
//!
//! Floods start from the new cells and from those round them, and merge where they meet. They stop as soon as it is
//! plain which old island each belongs to, which is at once if the change has neither split nor joined any.

use alloc::vec::Vec;

use super::{Mesh, UNUSED};

/// While a cell is in a flood, its island is this plus the flood's index.
const FLOODED: u32 = 1 << 31;

#[derive(Clone, Copy)]
struct Flood {
    /// The flood that this one has merged into, or itself.
    parent: u32,
    old: Old,
    /// Its cells whose portals have yet to be followed.
    open: u32,
}

/// The islands that a flood's cells were on.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Old {
    None,
    One(u32),
    Several,
}

fn root(floods: &mut [Flood], mut flood: u32) -> u32 {
    while floods[flood as usize].parent != flood {
        let above = floods[floods[flood as usize].parent as usize].parent;
        (floods[flood as usize].parent, flood) = (above, above);
    }
    flood
}

/// Whether each flood that could go on is on one old island, which no other such flood is on.
fn is_settled(floods: &[Flood]) -> bool {
    let going =
        (0..).zip(floods).filter(|&(index, flood)| flood.parent == index && flood.open != 0);
    let mut islands: Vec<Old> = going.map(|(_, flood)| flood.old).collect();
    islands.sort_unstable();
    islands.is_sorted_by(|one, next| one < next)
        && islands.iter().all(|it| matches!(it, Old::One(_)))
}

impl Mesh {
    /// Gives islands to the cells from `first_new` on. `neighbors` are the older cells whose portals have changed.
    /// Returns whether any older cell has got another island.
    pub(super) fn update_islands(&mut self, first_new: u32, neighbors: &[u32]) -> bool {
        let new = (first_new..self.cells.len() as u32).filter(|&it| self.cell(it).island != UNUSED);
        let mut queue: Vec<u32> = new.chain(neighbors.iter().copied()).collect();
        let mut floods = Vec::with_capacity(queue.len());
        for (parent, &cell) in (0..).zip(&queue) {
            let island =
                core::mem::replace(&mut self.cells[cell as usize].island, FLOODED + parent);
            let old = if cell < first_new { Old::One(island) } else { Old::None };
            floods.push(Flood { parent, old, open: 1 });
        }
        let (mut next, mut next_check) = (0, queue.len());
        while let Some(&cell) = queue.get(next) {
            if next == next_check {
                if is_settled(&floods) {
                    break;
                }
                next_check += next_check / 2 + 1;
            }
            next += 1;
            let own = root(&mut floods, self.cell(cell).island - FLOODED);
            floods[own as usize].open -= 1;
            for index in 0..self.portals_of(cell).len() {
                let beyond = self.portal(self.portals_of(cell)[index]).leaving(cell).1;
                let Some(other) = self.cell(beyond).island.checked_sub(FLOODED) else {
                    self.cells[beyond as usize].island = FLOODED + own;
                    floods[own as usize].open += 1;
                    queue.push(beyond);
                    continue;
                };
                let other = root(&mut floods, other);
                if other != own {
                    let Flood { old, open, .. } = floods[other as usize];
                    floods[other as usize].parent = own;
                    let merged = &mut floods[own as usize];
                    merged.open += open;
                    merged.old = match (merged.old, old) {
                        (Old::One(one), Old::One(other)) if one != other => Old::Several,
                        (one, other) => one.max(other),
                    };
                }
            }
        }

        // A flood that has run out has found a whole island, which gets a new number.
        let mut has_renumbered = false;
        for (_, flood) in
            (0..).zip(&mut floods).filter(|(index, it)| it.parent == *index && it.open == 0)
        {
            has_renumbered |= flood.old != Old::None;
            flood.old = Old::One(self.next_island);
            self.next_island += 1;
        }
        for cell in queue {
            let flood = root(&mut floods, self.cell(cell).island - FLOODED);
            if let Old::One(island) = floods[flood as usize].old {
                self.cells[cell as usize].island = island;
            }
        }
        has_renumbered
    }
}
