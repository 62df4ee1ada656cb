//! The search over a mesh's portals. It runs from the goal outward, so that all agents with that
//! goal can share it, and it expands only as far as each query needs.
//!
//! A path is measured as it will be walked: straight from corner to corner, not through the
//! middles of portals. All points here are flat, as seen from above.
//!
//! A link is searched like a portal that is a single point and leads one way. It has a slot after those of the portals.

use alloc::collections::BinaryHeap;
use alloc::vec::Vec;
use core::cmp::Reverse;

use super::destination::{Destination, GoalPatch};
use super::mesh::{Mesh, MeshChanges, MeshPoint};
use crate::base::geometry::{Point, Rect, Segment, polygon};
use crate::base::math::Fx;
use crate::base::units::METRE;
use crate::map::LinkWay;

/// The best known path from a portal to the goal.
#[derive(Clone, Copy, Debug)]
struct Label {
    beam: Beam,
    /// The priority in the open list: the cost from the goal to the portal, plus the heuristic in
    /// A*. In the unit of [`Beam::cost`].
    key: u32,
    /// The portal's position, from 1, in the order of settling; zero while it is open.
    settled: u32,
    portal: u32,
    /// The cell on the side away from the goal.
    cell: u32,
    next: Next,
}

/// The next step toward the goal: an index into the mesh's portals or the search's patches.
#[derive(Clone, Copy, Debug)]
enum Next {
    Portal(u32),
    Patch(u32),
}

/// The last corner of a path from the goal, and the wedge that is visible from that corner through
/// the portals passed since.
#[derive(Clone, Copy, Debug)]
struct Beam {
    /// The corner, and the apex of the wedge.
    root: Point,
    /// The cost from the goal to `root`, in 1/1024 m of ground of cost 1.
    cost: u32,
    /// The wedge's right edge passes through `a`, and its left edge through `b`.
    opening: Segment,
}

/// A resumable search from one goal over one island: Dijkstra's if it is shared, otherwise A*.
#[derive(Debug, Default)]
pub(super) struct Search {
    /// Whether the goal is off the island, so that `patches` holds points near it instead.
    pub cut_off: bool,
    /// A box around the goal and every cell that has been entered. Nothing else has had a say so far.
    explored: Rect,
    /// Where paths end, sorted by the rank of the cell, each with a cost that ending there adds.
    patches: Vec<(GoalPatch, u32)>,
    /// For each portal, one more than the index of its label, or zero.
    slots: Vec<u32>,
    labels: Vec<Label>,
    /// The open list, of keys with the indices of their labels. It may hold outdated entries.
    open: BinaryHeap<Reverse<(u32, u32)>>,
    /// The number of portals settled so far.
    settled: u32,
    /// For A*, the start of the only query, and the lowest cost of a metre for the heuristic.
    toward: Option<(Point, Fx)>,
    /// The heuristic is at most this, which is the least cost of a path that has taken a link as a shortcut.
    by_shortcut: u32,
}

/// The portals from a start toward a patch, each with the start's side on its left.
pub(super) struct Corridor<'a> {
    pub portals: &'a [Segment],
    pub end: CorridorEnd<'a>,
    /// The work that a fresh search would do to find this corridor, whatever was asked before.
    pub work: u32,
    /// The cost from the start to the goal, in the unit of [`Beam::cost`].
    pub cost: u32,
}

pub(super) enum CorridorEnd<'a> {
    Goal(&'a GoalPatch),
    /// The corridor stops short, and the path leaves it about at this point of its last portal.
    Portal(Point),
    /// The path goes on by this link, from the point in the patch.
    Link(LinkWay, GoalPatch),
}

/// The cost of a straight line over ground of cost `rate`, in the unit of [`Beam::cost`].
fn price(from: Point, to: Point, rate: Fx) -> u32 {
    ((i64::from((to - from).length()) * i64::from(rate.to_bits())) >> 22) as u32
}

impl Beam {
    /// This beam if `point` is inside its wedge. Otherwise, a beam rooted at the end of the opening
    /// that a path to `point` turns round.
    fn bent_to(self, point: Point, rate: Fx) -> Self {
        let side = |end: Point| Segment::new(self.root, end).side(point);
        let corner = match self.opening {
            Segment { a: right, .. } if side(right) < 0 => right,
            Segment { b: left, .. } if side(left) > 0 => left,
            _ => return self,
        };
        Self {
            root: corner,
            cost: self.cost.saturating_add(price(self.root, corner, rate)),
            ..self
        }
    }

    /// The beam that reaches `point` beyond `portal`, which this beam has passed. `before` and
    /// `after` are the ground costs on the two sides; if they differ, the path bends on the portal.
    fn reaching(self, portal: Segment, point: Point, before: Fx, after: Fx) -> Self {
        let mut beam = self.bent_to(point, before);
        if beam.root != self.root {
            beam = Self { opening: portal, ..beam }.bent_to(point, before);
        }
        if before != after {
            let sight = Segment::new(beam.root, point);
            let root =
                if sight.meets(portal) { sight.crossing(portal) } else { portal.nearest(point) };
            beam = Self {
                root,
                cost: beam.cost.saturating_add(price(beam.root, root, before)),
                opening: portal,
            };
        }
        beam
    }

    /// This beam with its wedge clipped to `portal`.
    fn narrowed(self, portal: Segment) -> Self {
        let turn = |from: Point, to: Point| Segment::new(self.root, from).side(to);
        let Segment { a: right, b: left } = self.opening;
        let right = if turn(right, portal.a) >= 0 { portal.a } else { right };
        let left = if turn(left, portal.b) <= 0 { portal.b } else { left };
        Self { opening: Segment::new(right, left), ..self }
    }
}

impl Label {
    /// The cost from the goal to `point`, which is in the label's cell.
    fn cost_at(&self, mesh: &Mesh, point: Point) -> u32 {
        let (rate, mut beam) = (mesh.cell(self.cell).cost, self.beam);
        if (self.portal as usize) < mesh.portal_slots() {
            let (back, behind) = mesh.portal(self.portal).leaving(self.cell);
            beam = beam.reaching(back.reversed(), point, mesh.cell(behind).cost, rate);
        }
        beam.cost.saturating_add(price(beam.root, point, rate))
    }
}

impl Search {
    /// Restarts the search, for queries from `island`. If `only` gives the start of the sole query,
    /// the search is A*.
    pub fn start(
        &mut self,
        mesh: &Mesh,
        destination: Destination<'_>,
        island: u32,
        only: Option<Point>,
    ) {
        let is_reached = mesh.reach_from(island);
        let reached = destination.patches(mesh).into_iter().filter(|patch| is_reached(patch.cell));
        self.patches.clear();
        self.patches.extend(reached.map(|it| (it.flat(mesh), 0)));
        self.cut_off = self.patches.is_empty();
        if self.cut_off {
            let ends = destination.nearest_on(mesh, island).into_iter();
            self.patches
                .extend(ends.map(|(patch, length)| (patch.flat(mesh), (length >> 6) as u32)));
        }
        self.patches.sort_by_key(|(patch, _)| mesh.cell(patch.cell).rank);
        let cells = self.patches.iter().map(|(patch, _)| mesh.cell(patch.cell).bounds);
        self.explored = cells.fold(destination.bounds().grown(mesh.inset + METRE), Rect::union);
        self.labels.drain(..).for_each(|label| self.slots[label.portal as usize] = 0);
        self.make_slots(mesh);
        self.open.clear();
        self.settled = 0;
        let by_shortcut = only.and_then(|point| destination.terrain.least_by_shortcut(point));
        self.by_shortcut = by_shortcut.map_or(u32::MAX, |length| (length >> 6) as u32);
        let only = only.map(|point| mesh.sheets.flat(point));
        self.toward = only.map(|point| (point, destination.terrain.least_cost()));
        for index in 0..self.patches.len() {
            let (GoalPatch { cell, .. }, cost) = self.patches[index];
            for &portal in mesh.portals_of(cell) {
                let (opening, beyond) = mesh.portal(portal).leaving(cell);
                let ring = &self.patches[index].0.ring;
                let hint = opening.nearest(only.unwrap_or(polygon::centre(ring)));
                let beam = Beam { root: polygon::nearest_in_convex(ring, hint), cost, opening };
                let point = self.best_point(beam.root, opening);
                self.relax(
                    portal,
                    beyond,
                    beam,
                    point,
                    mesh.cell(cell).cost,
                    Next::Patch(index as u32),
                );
            }
            for link in mesh.links_into(cell) {
                let exit = mesh.flat(mesh.links()[link as usize].exit).point;
                let end = polygon::nearest_in_convex(&self.patches[index].0.ring, exit);
                let cost = cost.saturating_add(price(exit, end, mesh.cell(cell).cost));
                self.relax_link(mesh, link, cost, Next::Patch(index as u32));
            }
        }
    }

    fn make_slots(&mut self, mesh: &Mesh) {
        self.slots.resize(self.slots.len().max(mesh.portal_slots() + mesh.links().len()), 0);
    }

    /// Relaxes the link with this index, from whose exit the goal is `cost` away.
    fn relax_link(&mut self, mesh: &Mesh, link: u32, cost: u32, next: Next) {
        let (slot, link) = (mesh.portal_slots() as u32 + link, &mesh.links()[link as usize]);
        let (root, cost) =
            (mesh.flat(link.entry).point, cost.saturating_add(link.cost.to_bits() as u32 >> 6));
        if self.settled(slot).is_none() {
            let beam = Beam { root, cost, opening: Segment::new(root, root) };
            self.relax(slot, link.entry.cell, beam, root, Fx::ONE, next);
        }
    }

    /// Whether the search is as it would be if it had been started after `changes`.
    pub fn survives(&self, changes: &MeshChanges) -> bool {
        let is_touched = changes.tiles.iter().any(|tile| tile.touches(self.explored));
        let is_renumbered = changes.is_renumbered || changes.has_links;
        !(self.cut_off || changes.are_islands_changed || is_renumbered || is_touched)
    }

    /// The point of `portal` at which a path from `root` is costed.
    fn best_point(&self, root: Point, portal: Segment) -> Point {
        let Some((asker, _)) = self.toward else { return portal.nearest(root) };
        let sight = Segment::new(root, asker);
        if sight.meets(portal) {
            return sight.crossing(portal);
        }
        let detour = |point: &Point| {
            i64::from((*point - root).length()) + i64::from((asker - *point).length())
        };
        [portal.a, portal.b, portal.nearest(root.midpoint(asker))]
            .into_iter()
            .min_by_key(detour)
            .unwrap_or(root)
    }

    /// Relaxes `portal`: labels it with the path of `beam` to `point`, if that is the cheapest yet.
    fn relax(&mut self, portal: u32, cell: u32, beam: Beam, point: Point, rate: Fx, next: Next) {
        let rest = self
            .toward
            .map_or(0, |(asker, least)| price(point, asker, least).min(self.by_shortcut));
        let key = beam.cost.saturating_add(price(beam.root, point, rate)).saturating_add(rest);
        let label = Label { beam, key, settled: 0, portal, cell, next };
        match self.slots[portal as usize].checked_sub(1) {
            Some(slot) if self.labels[slot as usize].key <= key => return,
            Some(slot) => self.labels[slot as usize] = label,
            None => {
                self.labels.push(label);
                self.slots[portal as usize] = self.labels.len() as u32;
            }
        }
        self.open.push(Reverse((key, self.slots[portal as usize] - 1)));
    }

    fn label(&self, portal: u32) -> Option<&Label> {
        self.labels.get((self.slots[portal as usize] as usize).wrapping_sub(1))
    }

    fn settled(&self, portal: u32) -> Option<&Label> {
        self.label(portal).filter(|label| label.settled != 0)
    }

    /// Settles the open portal with the lowest key, and returns it.
    fn advance(&mut self, mesh: &Mesh) -> Option<u32> {
        let label = loop {
            let Reverse((_, label)) = self.open.pop()?;
            if self.labels[label as usize].settled == 0 {
                break &mut self.labels[label as usize];
            }
        };
        self.settled += 1;
        label.settled = self.settled;
        let (label, portal) = (*label, label.portal);
        self.explored = self.explored.union(mesh.cell(label.cell).bounds);
        for link in mesh.links_into(label.cell) {
            let cost = label.cost_at(mesh, mesh.flat(mesh.links()[link as usize].exit).point);
            self.relax_link(mesh, link, cost, Next::Portal(portal));
        }
        if portal as usize >= mesh.portal_slots() {
            self.spread_from_link(mesh, label);
            return Some(portal);
        }
        let (back, behind) = mesh.portal(portal).leaving(label.cell);
        let (before, after) = (mesh.cell(behind).cost, mesh.cell(label.cell).cost);
        for &other in mesh.portals_of(label.cell) {
            if self.settled(other).is_none() {
                let (opening, beyond) = mesh.portal(other).leaving(label.cell);
                let mut point = self.best_point(label.beam.root, opening);
                let beam = label.beam.reaching(back.reversed(), point, before, after);
                if beam.root != label.beam.root {
                    point = self.best_point(beam.root, opening);
                }
                self.relax(
                    other,
                    beyond,
                    beam.narrowed(opening),
                    point,
                    after,
                    Next::Portal(portal),
                );
            }
        }
        Some(portal)
    }

    /// The cost from `start` to the goal through `portal`, if that portal is settled and its path
    /// leads out of the start's cell.
    fn cost_through(&self, mesh: &Mesh, portal: u32, start: MeshPoint) -> Option<(u32, Next)> {
        let label = self.settled(portal).filter(|label| label.cell == start.cell)?;
        Some((label.cost_at(mesh, start.point), Next::Portal(portal)))
    }

    /// Relaxes the portals of the cell in which the link of `label` starts.
    fn spread_from_link(&mut self, mesh: &Mesh, label: Label) {
        for &other in mesh.portals_of(label.cell) {
            if self.settled(other).is_none() {
                let (opening, beyond) = mesh.portal(other).leaving(label.cell);
                let (beam, point) =
                    (Beam { opening, ..label.beam }, self.best_point(label.beam.root, opening));
                self.relax(
                    other,
                    beyond,
                    beam,
                    point,
                    mesh.cell(label.cell).cost,
                    Next::Portal(label.portal),
                );
            }
        }
    }

    /// The corridor from `start`, which is on the search's island, expanding the search as needed.
    /// The portals go into `buffer`, which takes at most `longest`.
    pub fn corridor<'a>(
        &'a mut self,
        mesh: &Mesh,
        start: MeshPoint,
        longest: usize,
        buffer: &'a mut Vec<Segment>,
    ) -> Option<Corridor<'a>> {
        self.make_slots(mesh);
        let start = mesh.flat(start);
        let rank = |cell: u32| mesh.cell(cell).rank;
        let first = self.patches.partition_point(|(patch, _)| rank(patch.cell) < rank(start.cell));
        let here = (first as u32..)
            .zip(&self.patches[first..])
            .take_while(|(_, (patch, _))| patch.cell == start.cell);
        let direct = |(index, (patch, cost)): (u32, &(GoalPatch, u32))| {
            let end = polygon::nearest_in_convex(&patch.ring, start.point);
            (
                price(start.point, end, mesh.cell(start.cell).cost).saturating_add(*cost),
                Next::Patch(index),
            )
        };
        let mut best = here.map(direct).min_by_key(|&(cost, _)| cost);
        let better = |best: Option<(u32, Next)>, offer| {
            [best, offer].into_iter().flatten().min_by_key(|&(cost, _)| cost)
        };
        let mut work = 0;
        if self.toward.is_some() {
            while self
                .open
                .peek()
                .is_some_and(|Reverse((key, _))| best.is_none_or(|(cost, _)| *key < cost))
            {
                best = better(
                    best,
                    self.advance(mesh).and_then(|portal| self.cost_through(mesh, portal, start)),
                );
            }
            work = self.settled;
        } else {
            let links = mesh.links_from(start.cell).map(|link| mesh.portal_slots() as u32 + link);
            for portal in mesh.portals_of(start.cell).iter().copied().chain(links) {
                while self.settled(portal).is_none() && self.advance(mesh).is_some() {}
                work = work.max(self.settled(portal).map_or(self.settled, |label| label.settled));
                best = better(best, self.cost_through(mesh, portal, start));
            }
        }
        buffer.clear();
        let (cost, mut next) = best?;
        let end = loop {
            match next {
                Next::Portal(slot) if slot as usize >= mesh.portal_slots() => {
                    let link = &mesh.links()[slot as usize - mesh.portal_slots()];
                    break CorridorEnd::Link(link.way, GoalPatch::at(mesh.flat(link.entry)));
                }
                Next::Portal(portal) => {
                    let label = self.label(portal)?;
                    let line = mesh.portal(portal).leaving(label.cell).0;
                    buffer.push(line);
                    if buffer.len() >= longest {
                        break CorridorEnd::Portal(line.nearest(label.beam.root));
                    }
                    next = label.next;
                }
                Next::Patch(index) => break CorridorEnd::Goal(&self.patches[index as usize].0),
            }
        };
        let work = work + 4 * self.patches.len() as u32 + mesh.portal_count as u32 / 256;
        Some(Corridor { portals: buffer, end, work, cost })
    }
}
