//! The links that one way of getting about may take.

use alloc::collections::BTreeMap;
use alloc::vec::Vec;

use super::Terrain;
use crate::api::{Link, LinkId};
use crate::base::geometry::{Point, Segment};
use crate::base::math::Fx;

/// A link, and a direction along it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct LinkWay {
    pub link: LinkId,
    /// Whether it leads from the link's `to` to its `from`.
    pub is_back: bool,
}

/// An open link as paths see it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct LinkLine {
    pub way: LinkWay,
    pub from: Point,
    pub to: Point,
    /// As a length of plain ground.
    pub cost: Fx,
}

impl LinkWay {
    /// The end to get on at, and the end to land at.
    pub fn ends(self, link: &Link) -> [Point; 2] {
        if self.is_back { [link.to, link.from] } else { [link.from, link.to] }.map(Point::from)
    }
}

/// The layers that tell bodies apart for `link`.
pub(in crate::map) fn gate_layers(link: &Link) -> u32 {
    if link.layers == u32::MAX { 0 } else { link.layers }
}

/// The ways along the open `links` for bodies that have these of the layers that gates and links name.
pub(in crate::map) fn lines_for(links: &BTreeMap<LinkId, Link>, layers: u32) -> Vec<LinkLine> {
    let is_usable =
        |link: &Link| link.open && (link.layers == u32::MAX || link.layers & layers != 0);
    let mut lines = Vec::new();
    for (&id, link) in links.iter().filter(|(_, link)| is_usable(link)) {
        for is_back in [false, true].into_iter().take(1 + usize::from(link.both_ways)) {
            let way = LinkWay { link: id, is_back };
            let [from, to] = way.ends(link);
            lines.push(LinkLine { way, from, to, cost: link.path_cost() });
        }
    }
    lines
}

impl Terrain {
    /// The links that these bodies may take, sorted by their way.
    #[inline]
    pub fn links(&self) -> &[LinkLine] {
        &self.links
    }

    /// The least that walking from `from` to `to` can cost, as a raw length, whatever their floors.
    pub fn least_walk(&self, from: Point, to: Point) -> i64 {
        let length = i64::from(self.floors().sheets().offset(from, to).length());
        (length * i64::from(self.least_cost().to_bits())) >> 16
    }

    /// The links that cost less than walking between their ends could.
    fn shortcuts(&self) -> impl Iterator<Item = &LinkLine> {
        self.links
            .iter()
            .filter(|it| i64::from(it.cost.to_bits()) < self.least_walk(it.from, it.to))
    }

    /// The least that a path from `start` can cost, as a raw length, once it has taken a link that is cheaper than
    /// walking. `None` if no link is.
    pub fn least_by_shortcut(&self, start: Point) -> Option<i64> {
        self.shortcuts()
            .map(|it| self.least_walk(start, it.from) + i64::from(it.cost.to_bits()))
            .min()
    }

    /// Whether some way between the ends of `path` that takes a link may be cheaper than the straight one.
    pub fn may_link_beat(&self, path: Segment) -> bool {
        self.least_by_shortcut(path.a).is_some_and(|first| {
            let last = self.shortcuts().map(|it| self.least_walk(it.to, path.b)).min();
            first + last.unwrap_or(0) < self.least_walk(path.a, path.b)
        })
    }
}
