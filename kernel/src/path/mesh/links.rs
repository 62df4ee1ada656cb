//! Where the links meet a mesh, and which islands they lead to.

use alloc::collections::BTreeSet;
use alloc::vec::Vec;

use super::{Mesh, MeshPoint};
use crate::base::geometry::Segment;
use crate::base::math::Fx;
use crate::map::{LinkLine, LinkWay, TOLERANCE, Terrain};

/// A way along a link, both of whose ends a body can get to.
#[derive(Clone, Copy, Debug)]
pub(crate) struct MeshLink {
    pub way: LinkWay,
    pub entry: MeshPoint,
    pub exit: MeshPoint,
    pub cost: Fx,
}

#[derive(Clone, Debug, Default)]
pub(super) struct MeshLinks {
    /// Sorted by their way.
    all: Vec<MeshLink>,
    /// The cell of each entry with the link's index, sorted. Likewise for the exits.
    by_entry: Vec<(u32, u32)>,
    by_exit: Vec<(u32, u32)>,
}

fn in_cell(list: &[(u32, u32)], cell: u32) -> impl Iterator<Item = u32> {
    let rest = &list[list.partition_point(|it| it.0 < cell)..];
    rest.iter().take_while(move |it| it.0 == cell).map(|it| it.1)
}

impl Mesh {
    /// Finds the ends of all links anew.
    pub(super) fn locate_links(&mut self, terrain: &Terrain) {
        let locate = |end| {
            let is_sound = terrain.is_walkable(end) || terrain.has_wall_within(end, self.inset);
            let is_at_hand = |spot: MeshPoint| !terrain.blocks(Segment::new(end, spot.point));
            self.nearest(end, TOLERANCE + self.inset, is_at_hand).filter(|_| is_sound)
        };
        let on_mesh = |&LinkLine { way, from, to, cost }: &LinkLine| {
            Some(MeshLink { way, entry: locate(from)?, exit: locate(to)?, cost })
        };
        let all: Vec<MeshLink> = terrain.links().iter().filter_map(on_mesh).collect();
        let by_cell = |end: fn(&MeshLink) -> u32| {
            let mut list: Vec<(u32, u32)> = all.iter().map(end).zip(0..).collect();
            list.sort_unstable();
            list
        };
        let (by_entry, by_exit) = (by_cell(|it| it.entry.cell), by_cell(|it| it.exit.cell));
        self.links = MeshLinks { all, by_entry, by_exit };
    }

    #[inline]
    pub fn links(&self) -> &[MeshLink] {
        &self.links.all
    }

    /// The link with this way, if bodies can take it.
    pub fn link(&self, way: LinkWay) -> Option<&MeshLink> {
        self.links().binary_search_by_key(&way, |it| it.way).ok().map(|index| &self.links()[index])
    }

    /// The indices of the links that start in `cell`.
    #[inline]
    pub fn links_from(&self, cell: u32) -> impl Iterator<Item = u32> {
        in_cell(&self.links.by_entry, cell)
    }

    /// The indices of the links that end in `cell`.
    #[inline]
    pub fn links_into(&self, cell: u32) -> impl Iterator<Item = u32> {
        in_cell(&self.links.by_exit, cell)
    }

    /// A test of whether a path leads from `island` to a cell, on foot or by links.
    pub fn reach_from(&self, island: u32) -> impl Fn(u32) -> bool {
        let island_of = |spot: MeshPoint| self.cell(spot.cell).island;
        let hops = self.links().iter().map(|it| (island_of(it.entry), island_of(it.exit)));
        let hops: BTreeSet<(u32, u32)> = hops.filter(|(from, to)| from != to).collect();
        let (mut reached, mut open) = (BTreeSet::new(), Vec::new());
        let mut next = Some(island);
        while let Some(from) = next {
            let ends = hops.range((from, 0)..=(from, u32::MAX)).map(|hop| hop.1);
            open.extend(ends.filter(|&end| reached.insert(end)));
            next = open.pop();
        }
        move |cell| self.cell(cell).island == island || reached.contains(&self.cell(cell).island)
    }
}
