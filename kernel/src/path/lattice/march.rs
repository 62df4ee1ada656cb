//! The time to a goal from the nodes of a [`Lattice`], by fast marching: Sethian, *A Fast Marching Level
//! Set Method for Monotonically Advancing Fronts*. Unlike a search along the links, it measures a slanted
//! way at its true length, and gives directions between the axes.
//!
//! The queue is the untidy one of Yatziv, Bartesaghi and Sapiro, *O(N) Implementation of the Fast
//! Marching Algorithm*: buckets of nearly equal times, each in order of arrival.

use alloc::vec::Vec;

use super::{Lattice, Node};
use crate::base::geometry::{Point, Rect, Unit, polygon, root};
use crate::base::units::{Length, UNIT};
use crate::path::destination::Destination;

/// The time of crossing a cell of plain, empty ground.
pub(crate) const CELL: u32 = 256;
/// The delay of a cell that is all but impassable.
pub(crate) const BARRED: u8 = u8::MAX;
/// The most that crossing one cell takes.
const SLOWEST: u32 = 60 * CELL;
const BUCKET_WIDTH: u32 = CELL / 4;
/// They span more than [`SLOWEST`], and are used in a ring.
const BUCKETS: usize = 256;
/// The most nodes that one march settles.
const MOST_NODES: u32 = 1 << 15;
const NONE: u32 = u32::MAX;

/// Where the ways end.
pub(crate) enum MarchGoal<'a> {
    Zones(Destination<'a>),
    /// At the nearest of these points.
    Points(&'a [Point]),
}

/// What is known of the way from a node to the goal.
#[derive(Clone, Copy, Debug)]
struct Label {
    /// The number of the march that wrote this. Any other label is void.
    march: u32,
    time: u32,
    /// For each axis, the neighbour that is nearer to the goal, or [`NONE`]. Once the node is settled, the
    /// first is the one that the way mostly leads to.
    nearer: [u32; 2],
    /// The direction of the way.
    heading: Unit,
    /// The time of crossing this node.
    step: u16,
    /// The way's length, and the delay along it, in 1/16 of a cell.
    length: u16,
    wait: u16,
    /// The delay in this node, in 1/16 of a cell.
    delay: u8,
    is_settled: bool,
    is_wanted: bool,
}

const VOID: Label = Label {
    march: 0,
    time: NONE,
    nearer: [NONE; 2],
    heading: Unit::NONE,
    step: 0,
    length: 0,
    wait: 0,
    delay: 0,
    is_settled: false,
    is_wanted: false,
};

/// Scratch buffers, reused between marches.
#[derive(Debug, Default)]
pub(in crate::path) struct MarchBuffers {
    march: u32,
    labels: Vec<Label>,
    buckets: Vec<Vec<u32>>,
}

/// One march. Name the [starts](Self::start_at), [run](Self::run) it, and then ask for the
/// [ways](Self::way_from).
pub(crate) struct March<'a> {
    lattice: &'a mut Lattice,
    buffers: &'a mut MarchBuffers,
    /// How many nodes with a start have yet to be settled.
    wanted: u32,
    queued: u32,
    /// The bucket that is being emptied, counted from time zero.
    bucket: u32,
}

/// A node that a way is asked from.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Start(u32);

/// The way from a start to the goal. A march that avoids delays finds only its heading, and any other only
/// the rest.
pub(crate) struct Way {
    pub heading: Unit,
    pub length: Length,
    /// The delay along it, in the unit of [`CELL`].
    pub wait: u32,
}

impl<'a> March<'a> {
    pub(in crate::path) fn new(lattice: &'a mut Lattice, buffers: &'a mut MarchBuffers) -> Self {
        buffers.march = buffers.march.wrapping_add(1);
        if buffers.march == VOID.march {
            (buffers.march, buffers.labels) = (1, Vec::new());
        }
        buffers.buckets.resize_with(BUCKETS, Vec::new);
        buffers.buckets.iter_mut().for_each(Vec::clear);
        Self { lattice, buffers, wanted: 0, queued: 0, bucket: 0 }
    }

    #[inline]
    fn label(&mut self, node: u32) -> &mut Label {
        let MarchBuffers { march, labels, .. } = self.buffers;
        if node as usize >= labels.len() {
            labels.resize(self.lattice.nodes.len(), VOID);
        }
        let label = &mut labels[node as usize];
        if label.march != *march {
            *label = Label { march: *march, ..VOID };
        }
        label
    }

    /// Has the march go on until it knows the way from `point`. `None` if that is off the mesh.
    #[inline]
    pub fn start_at(&mut self, point: Point) -> Option<Start> {
        let node = self.lattice.node_at(point)?;
        self.wanted += u32::from(!core::mem::replace(&mut self.label(node).is_wanted, true));
        Some(Start(node))
    }

    /// Finds the ways, and returns the work. `delay` gives the delay in the cell with a key, in
    /// 1/16 of a cell. Unless `avoids_delays` the ways are the shortest, and delays are only summed.
    pub fn run(
        &mut self,
        goal: MarchGoal<'_>,
        avoids_delays: bool,
        delay: impl Fn(u32) -> u8,
    ) -> u32 {
        let mut work = self.seed(goal);
        while self.wanted != 0 && self.queued != 0 && work < MOST_NODES {
            let (slot, mut next) = (self.bucket as usize % BUCKETS, 0);
            while let Some(&node) = self.buffers.buckets[slot].get(next) {
                next += 1;
                if !self.buffers.labels[node as usize].is_settled {
                    work += 1;
                    self.settle(node, avoids_delays);
                    for link in self.lattice.links_of(node) {
                        let link = self.lattice.links[link];
                        self.relax(link.node(), link.side() & 1, node, avoids_delays, &delay);
                    }
                }
            }
            self.buffers.buckets[slot].clear();
            (self.queued, self.bucket) = (self.queued - next as u32, self.bucket + 1);
        }
        work
    }

    /// Queues the nodes that the goal lies in, and returns the work.
    fn seed(&mut self, goal: MarchGoal<'_>) -> u32 {
        let destination = match goal {
            MarchGoal::Zones(destination) => destination,
            MarchGoal::Points(points) => {
                for &point in points {
                    if let Some(node) = self.lattice.node_at(point) {
                        self.seed_node(node, point);
                    }
                }
                return points.len() as u32 / 4;
            }
        };
        let (grid, mut work) = (self.lattice.grid, 0);
        for patch in destination.patches(&self.lattice.mesh) {
            let bounds = Rect::around(patch.ring.iter().copied());
            let [first, last] = [bounds.min, bounds.max].map(|corner| grid.key_at(corner));
            let row_of = |row: u32| (first & 0xFFFF..=last & 0xFFFF).map(move |x| (row << 16) | x);
            for key in (first >> 16..=last >> 16).flat_map(row_of) {
                work += 1;
                if work >= MOST_NODES {
                    return work;
                }
                let rect = grid.rect(key);
                let end = polygon::nearest_in_convex(&patch.ring, rect.min.midpoint(rect.max));
                for node in self.lattice.nodes_in(key).filter(|_| rect.contains(end)) {
                    if self.lattice.parts_of(node).contains(&patch.cell) {
                        self.seed_node(node, end);
                    }
                }
            }
        }
        work
    }

    /// Has the way from `node` end at `end`, which is in its cell.
    fn seed_node(&mut self, node: u32, end: Point) {
        let grid = self.lattice.grid;
        let rect = grid.rect(self.lattice.node(node).key);
        let time = grid.length((end - rect.min.midpoint(rect.max)).length()) as u32 >> 8;
        if time < self.label(node).time {
            self.queue(node, time);
        }
    }

    #[inline]
    fn queue(&mut self, node: u32, time: u32) {
        self.buffers.labels[node as usize].time = time;
        let bucket = (time / BUCKET_WIDTH).max(self.bucket);
        self.buffers.buckets[bucket as usize % BUCKETS].push(node);
        self.queued += 1;
    }

    /// Offers `node` the way by its settled neighbour `by`, which lies along `axis`.
    #[inline]
    fn relax(
        &mut self,
        node: u32,
        axis: usize,
        by: u32,
        avoids_delays: bool,
        delay: impl Fn(u32) -> u8,
    ) {
        let label = self.label(node);
        if label.is_settled || label.nearer[axis] != NONE {
            return;
        }
        let label = &mut self.buffers.labels[node as usize];
        if label.step == 0 {
            let Node { key, cost, .. } = *self.lattice.node(node);
            let ground = cost.to_bits() as u32 >> 8;
            label.delay = delay(key);
            let delay = match label.delay {
                _ if !avoids_delays => 0,
                BARRED => SLOWEST,
                delay => u32::from(delay) * (CELL / 16),
            };
            label.step = (ground + delay).min(SLOWEST) as u16;
        }
        label.nearer[axis] = by;
        let (step, across, known) = (u32::from(label.step), label.nearer[1 - axis], label.time);
        let time_of = |node: u32| self.buffers.labels.get(node as usize).map(|label| label.time);
        let one = self.buffers.labels[by as usize].time;
        let time = match time_of(across).filter(|other| other.abs_diff(one) < step) {
            Some(other) => {
                let square = 2 * i64::from(step).pow(2) - i64::from(other.abs_diff(one)).pow(2);
                (one + other + root(square) as u32) / 2
            }
            None => one + step,
        };
        if time < known {
            self.queue(node, time);
        }
    }

    /// Completes a node's label from those of its nearer neighbours: its heading if the march
    /// `avoids_delays`, and otherwise its length and its wait.
    #[inline]
    fn settle(&mut self, node: u32, avoids_delays: bool) {
        let labels = &mut self.buffers.labels;
        let mut label = labels[node as usize];
        // Each neighbour counts by how steeply the time falls toward it.
        let [(one, east), (other, north)] = label.nearer.map(|by| {
            let by = labels.get(by as usize).filter(|by| by.time < label.time);
            by.map_or((&VOID, 0), |by| (by, (label.time - by.time).div_ceil(4) as i32))
        });
        let mix = |part: fn(&Label) -> i32| part(one) * east + part(other) * north;
        if east + north == 0 {
            label.nearer = [NONE; 2];
        } else if avoids_delays {
            let (own, sheets) = (self.lattice.node(node), self.lattice.mesh.sheets);
            let toward = |axis: usize| {
                let is_ahead = |by: &Node| match sheets.offset(own.centre, by.centre) {
                    _ if sheets.are_one(own.centre, by.centre) => by.key > own.key,
                    Point { x, y } => [x, y][axis] > 0,
                };
                let by = self.lattice.nodes.get(label.nearer[axis] as usize);
                if by.is_some_and(is_ahead) { UNIT } else { -UNIT }
            };
            // Half of the heading is that farther on, which rounds the way's bends.
            label.heading = Point::new(
                toward(0) * east + mix(|by| by.heading.x.into()),
                toward(1) * north + mix(|by| by.heading.y.into()),
            )
            .direction();
            if north > east {
                label.nearer.reverse();
            }
        } else {
            // A slanted way reaches the line between the two neighbours after less than a cell.
            let step = root(i64::from(east.pow(2) + north.pow(2)) << 8);
            let mean = |sum: i32| ((sum + (east + north) / 2) / (east + north)).min(0xFFFF) as u16;
            label.length = mean(mix(|by| by.length.into()) + step);
            label.wait = mean(mix(|by| by.wait.into()) + (step >> 4) * i32::from(label.delay));
        }
        label.is_settled = true;
        self.wanted -= u32::from(label.is_wanted);
        labels[node as usize] = label;
    }

    /// `None` if the march has not found a way.
    #[inline]
    pub fn way_from(&self, Start(node): Start) -> Option<Way> {
        let label = &self.buffers.labels[node as usize];
        let length = i64::from(label.length) * i64::from(self.lattice.grid.size) / 16;
        label.is_settled.then_some(Way {
            heading: label.heading,
            length: length.min(1 << 30) as Length,
            wait: u32::from(label.wait) * (CELL / 16),
        })
    }

    /// A point of the mesh about `cells` on along the way from a start that has one.
    #[inline]
    pub fn point_along(&self, Start(mut node): Start, cells: u32) -> Point {
        for _ in 0..cells {
            node = Some(self.buffers.labels[node as usize].nearer[0])
                .filter(|&by| by != NONE)
                .unwrap_or(node);
        }
        self.lattice.node(node).centre
    }
}
