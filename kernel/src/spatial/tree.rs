//! A bounding volume hierarchy over the agents' centres as seen from above, for the host's queries.
//!
//! The agents are sorted by their layers, and then along a Z-order curve. Each node of the tree covers a run
//! of them, and knows its box and the layers in it. So a search for enemies skips friends by the thousand.

use alloc::vec::Vec;
use core::ops::Range;

use crate::base::geometry::{Point, Rect};
use crate::base::units::Length;
use crate::state::{Agents, NavFlags, Setup};

/// The most bodies in a leaf.
const LEAF: usize = 12;
/// A sort key has the row in its low bits, above them the place on the curve, and then the layers' rank.
const ROW_BITS: u32 = 22;
/// The bits of each coordinate that the curve resolves.
const AXIS_BITS: u32 = 15;
/// No path from the root is longer than a key has bits.
const DEPTH: usize = 66;

/// Which collision layers a query takes. Every body has the bit above the 32 layers, so that even one on no
/// layer can be found.
#[derive(Clone, Copy, Debug)]
pub(crate) struct LayerFilter(u64);

impl LayerFilter {
    pub const ALL: Self = Self(1 << 32);

    pub fn any_of(layers: u32) -> Self {
        Self(layers.into())
    }
}

#[derive(Debug)]
pub(crate) struct BodyTree {
    /// In pre-order. Empty if there are no agents.
    nodes: Vec<Node>,
    /// Each body's centre and row, in sorted order.
    bodies: Vec<(Point, u32)>,
    /// The number of rows in the state.
    rows: usize,
    pub largest_radius: Length,
}

/// All the bodies of a leaf have the same layers.
#[derive(Clone, Debug)]
struct Node {
    bounds: Rect,
    layers: u64,
    /// The index of the second child; the first child is the next node. Zero in a leaf.
    second: u32,
    bodies: Range<u32>,
}

/// The exact squared distance in raw units. One of the points may have any value.
#[inline]
pub(crate) fn distance_squared(one: Point, other: Point) -> u64 {
    u64::from(one.x.abs_diff(other.x)).pow(2) + u64::from(one.y.abs_diff(other.y)).pow(2)
}

/// The squared distance between the nearest points of two boxes.
#[inline]
fn gap_squared(one: Rect, other: Rect) -> u64 {
    let near = one.clamp(other.min);
    distance_squared(near, other.clamp(near))
}

/// Spreads the low 16 bits out to the even ones.
#[inline]
fn spread(value: i32) -> u64 {
    let steps = [(8, 0x00FF_00FF), (4, 0x0F0F_0F0F), (2, 0x3333_3333), (1, 0x5555_5555)];
    steps
        .into_iter()
        .fold(value as u32, |bits, (shift, mask)| (bits | (bits << shift)) & mask)
        .into()
}

impl BodyTree {
    pub fn new(setup: &Setup, agents: &Agents) -> Self {
        let mut layers: Vec<u32> = setup.profiles.iter().map(|profile| profile.layers).collect();
        layers.sort_unstable();
        layers.dedup();
        let rank = |wanted: u32| layers.partition_point(|&other| other < wanted) as u64;
        let ranks: Vec<u64> = setup.profiles.iter().map(|profile| rank(profile.layers)).collect();

        let centre = |row: usize| setup.floors().sheets().flat(agents.position[row]);
        let bounds = Rect::around((0..agents.len()).map(centre));
        let side = bounds.max.x.abs_diff(bounds.min.x).max(bounds.max.y.abs_diff(bounds.min.y));
        let shift = (u32::BITS - side.leading_zeros()).saturating_sub(AXIS_BITS);
        let key = |row: usize| {
            let Point { x, y } = centre(row) - bounds.min;
            let place = spread(x >> shift) | (spread(y >> shift) << 1);
            (((ranks[usize::from(agents.profile[row])] << (2 * AXIS_BITS)) | place) << ROW_BITS)
                | row as u64
        };
        let mut keys = Vec::with_capacity(agents.len());
        keys.extend((0..agents.len()).filter(|&row| !agents.is(row, NavFlags::GONE)).map(key));
        keys.sort_unstable();

        let rows = keys.iter().map(|key| (key & ((1 << ROW_BITS) - 1)) as u32);
        let mut tree = Self {
            nodes: Vec::with_capacity(keys.len() / 3),
            bodies: rows.map(|row| (centre(row as usize), row)).collect(),
            rows: agents.len(),
            largest_radius: agents.radius.iter().copied().max().unwrap_or(0),
        };
        if !keys.is_empty() {
            tree.grow(&keys, &layers, 0..keys.len());
        }
        tree
    }

    /// Appends the subtree over a `run` of the sorted `keys`, split at the highest bit in which they differ.
    fn grow(&mut self, keys: &[u64], layers: &[u32], run: Range<usize>) {
        let (index, first) = (self.nodes.len(), keys[run.start]);
        let differing = first ^ keys[run.end - 1];
        let rank_of = |key: u64| (key >> (ROW_BITS + 2 * AXIS_BITS)) as usize;
        let bodies = run.start as u32..run.end as u32;
        self.nodes.push(Node { bounds: Rect::EMPTY, layers: 0, second: 0, bodies });
        let (bounds, layers) = if run.len() <= LEAF && rank_of(differing) == 0 {
            let bounds = Rect::around(self.bodies[run].iter().map(|&(centre, _)| centre));
            (bounds, u64::from(layers[rank_of(first)]) | LayerFilter::ALL.0)
        } else {
            let bit = 1 << differing.ilog2();
            let middle = run.start + keys[run.clone()].partition_point(|key| key & bit == 0);
            self.grow(keys, layers, run.start..middle);
            let second = self.nodes.len();
            self.grow(keys, layers, middle..run.end);
            self.nodes[index].second = second as u32;
            let (one, other) = (&self.nodes[index + 1], &self.nodes[second]);
            (one.bounds.union(other.bounds), one.layers | other.layers)
        };
        (self.nodes[index].bounds, self.nodes[index].layers) = (bounds, layers);
    }

    #[inline]
    fn bodies_of(&self, node: &Node) -> &[(Point, u32)] {
        &self.bodies[node.bodies.start as usize..node.bodies.end as usize]
    }

    /// Visits the leaves that pass `filter` and whose `cost` is at most the limit, the cheaper child of each
    /// node first. `cost` must not fall from a box to a box within it. `visit` returns the limit from then on.
    #[inline]
    fn descend(
        &self,
        filter: LayerFilter,
        mut limit: u64,
        cost: impl Fn(Rect) -> u64,
        mut visit: impl FnMut(&Node) -> u64,
    ) {
        let offer = |index: usize| {
            let node = &self.nodes[index];
            (node.layers & filter.0 != 0).then(|| (cost(node.bounds), index))
        };
        let (mut later, mut count) = ([(0, 0); DEPTH], 0);
        let mut next = if self.nodes.is_empty() { None } else { offer(0) };
        loop {
            let Some((_, index)) = next.filter(|&(cost, _)| cost <= limit) else {
                if count == 0 {
                    return;
                }
                count -= 1;
                next = Some(later[count]);
                continue;
            };
            let node = &self.nodes[index];
            if node.second == 0 {
                (limit, next) = (visit(node), None);
                continue;
            }
            next = match (offer(index + 1), offer(node.second as usize)) {
                (Some(one), Some(other)) => {
                    let (near, far) = if one.0 <= other.0 { (one, other) } else { (other, one) };
                    later[count] = far;
                    count += usize::from(far.0 <= limit);
                    Some(near)
                }
                (one, other) => one.or(other),
            };
        }
    }

    /// Visits the row of each body that passes `filter`, and whose centre passes `test` as a box. A box must
    /// pass if any box within it does.
    pub fn filtered(
        &self,
        filter: LayerFilter,
        test: impl Fn(Rect) -> bool,
        mut visit: impl FnMut(usize),
    ) {
        self.descend(
            filter,
            0,
            |bounds| (!test(bounds)).into(),
            |leaf| {
                let passing =
                    self.bodies_of(leaf).iter().filter(|&&(centre, _)| test(Rect::at(centre)));
                passing.for_each(|&(_, row)| visit(row as usize));
                0
            },
        );
    }

    /// Visits the squared distance from `point` and the row of each body that passes `filter` and is within
    /// `limit`, which is squared too. Near ones tend to come first. `visit` returns the limit from then on.
    #[inline]
    pub fn by_distance(
        &self,
        point: Point,
        mut limit: u64,
        filter: LayerFilter,
        mut visit: impl FnMut(u64, usize) -> u64,
    ) {
        self.descend(
            filter,
            limit,
            |bounds| distance_squared(bounds.clamp(point), point),
            |leaf| {
                for &(centre, row) in self.bodies_of(leaf) {
                    let distance = distance_squared(centre, point);
                    if distance <= limit {
                        limit = visit(distance, row as usize);
                    }
                }
                limit
            },
        );
    }

    /// For each row that passes `seekers`, the row of the nearest other body that passes `filter`, is not
    /// `except`, and is within the squared distance `limit`. `u32::MAX` stands for none.
    ///
    /// The seekers of one leaf go down the tree together.
    pub fn nearest_to_each(
        &self,
        seekers: LayerFilter,
        filter: LayerFilter,
        except: Option<usize>,
        limit: u64,
    ) -> Vec<u32> {
        let mut nearest = alloc::vec![u32::MAX; self.rows];
        let except = except.map_or(u32::MAX, |row| row as u32);
        for group in
            self.nodes.iter().filter(|node| node.second == 0 && node.layers & seekers.0 != 0)
        {
            let (members, mut best) = (self.bodies_of(group), [(limit, u32::MAX); LEAF]);
            self.descend(
                filter,
                limit,
                |bounds| gap_squared(bounds, group.bounds),
                |leaf| {
                    let mut farthest = 0;
                    for (&(point, own), best) in members.iter().zip(&mut best) {
                        if distance_squared(leaf.bounds.clamp(point), point) <= best.0 {
                            for &(centre, row) in self.bodies_of(leaf) {
                                let offer = ((centre - point).length_squared() as u64, row);
                                if offer < *best && row != own && row != except {
                                    *best = offer;
                                }
                            }
                        }
                        farthest = farthest.max(best.0);
                    }
                    farthest
                },
            );
            members.iter().zip(best).for_each(|(&(_, own), (_, row))| nearest[own as usize] = row);
        }
        nearest
    }
}
