//! The shortest path between two points of a mesh whose ground has one cost.
//!
//! This is A* over wedges, after Cui, Harabor and Grastien, *Compromise-free Pathfinding on a
//! Navigation Mesh*. A *root* is the start, or a corner that a path turns round. A *wedge* is a fan
//! of straight lines from a root, and each portal that it passes narrows it. One portal may be
//! passed by many wedges, which is what makes the result exact. Points are flat, as seen from above.

use alloc::collections::{BTreeSet, BinaryHeap};
use alloc::vec::Vec;
use core::cmp::Reverse;

use hashbrown::HashTable;

use super::mesh::{Mesh, MeshPoint};
use crate::base::geometry::{Point, Segment};
use crate::base::randomness::mix;
use crate::base::units::Length;
use crate::map::{Clearance, Terrain};

/// The search's buffers, which carry nothing from one search to the next.
#[derive(Debug, Default)]
pub(super) struct ShortestPath {
    roots: Vec<Root>,
    /// For each corner seen so far, on its own sheet: the length of the shortest path that turns right there, and of
    /// the shortest that turns left.
    corners: HashTable<(Point, [i64; 2])>,
    nodes: Vec<Node>,
    /// The open list: a lower bound on the whole path's length, and an index into `nodes`.
    open: BinaryHeap<Reverse<(i64, u32)>>,
    /// The root, the cell and the edges of each wedge that has come over a seam. The portals of a slanted seam are
    /// rounded one by one, so a wedge that grazes them could cross back and forth for ever.
    over_seams: BTreeSet<(u32, u32, [Point; 2])>,
    /// Scratch: the cells that touch the root being expanded.
    around: Vec<u32>,
}

#[derive(Clone, Copy, Debug)]
struct Root {
    point: Point,
    /// The raw length of the path from the start.
    length: i64,
    /// The index of the root before this one. The start is its own.
    parent: u32,
}

/// The directions of a wedge's two edges, which are at most a half turn apart. A zero direction
/// leaves its side unbounded.
#[derive(Clone, Copy, Debug, Default)]
struct Wedge {
    right: Point,
    left: Point,
}

#[derive(Clone, Copy, Debug)]
struct Node {
    root: u32,
    cell: u32,
    kind: NodeKind,
}

#[derive(Clone, Copy, Debug)]
enum NodeKind {
    /// The wedge has entered the cell.
    Wedge(Wedge),
    /// The root is a new corner, on the cell's border. [`RIGHT`] or [`LEFT`] is the way to turn.
    Corner(usize),
    /// The goal is in sight of the root.
    Goal,
}

const RIGHT: usize = 0;
const LEFT: usize = 1;

/// What one search runs on.
struct Query<'a> {
    mesh: &'a Mesh,
    terrain: &'a Terrain,
    goal: MeshPoint,
    /// Every corner of the mesh's boundary is within this distance of a wall.
    near_wall: Length,
}

impl Wedge {
    fn holds(self, direction: Point) -> bool {
        self.right.cross(direction) >= 0 && self.left.cross(direction) <= 0
    }

    /// The part of this wedge between the directions `right` and `left`, unless it has no width.
    fn clipped(self, right: Point, left: Point) -> Option<Self> {
        let (keeps_right, keeps_left) = (self.right.cross(right) < 0, self.left.cross(left) > 0);
        let is_empty = if keeps_right {
            self.right.cross(left) <= 0
        } else {
            self.left != Point::ZERO && self.left.cross(right) >= 0
        };
        (!is_empty).then_some(Self {
            right: if keeps_right { self.right } else { right },
            left: if keeps_left { self.left } else { left },
        })
    }
}

fn distance(from: Point, to: Point) -> i64 {
    (to - from).length().into()
}

fn hash(point: Point) -> u64 {
    mix(mix(0, point.x as u64), point.y as u64).rotate_left(32)
}

impl ShortestPath {
    /// Fills `corners` with the path from `start` to `goal`, without `start`. Returns the work, or
    /// `None` if there is no path.
    pub fn find(
        &mut self,
        mesh: &Mesh,
        terrain: &Terrain,
        clearance: Clearance,
        [start, goal]: [MeshPoint; 2],
        corners: &mut Vec<Point>,
    ) -> Option<u32> {
        let (start, goal) = (mesh.flat(start), mesh.flat(goal));
        let query = Query { mesh, terrain, goal, near_wall: clearance.mesh() / 8 * 9 };
        self.roots.clear();
        self.corners.clear();
        self.nodes.clear();
        self.open.clear();
        self.over_seams.clear();
        self.roots.push(Root { point: start.point, length: 0, parent: 0 });
        self.spread_around(&query, 0, start.cell, Wedge::default());
        loop {
            let Reverse((_, node)) = self.open.pop()?;
            let Node { mut root, cell, kind } = self.nodes[node as usize];
            let Root { point, length, parent } = self.roots[root as usize];
            match kind {
                NodeKind::Wedge(wedge) => self.spread(&query, root, cell, wedge),
                NodeKind::Corner(turn)
                    if self.lengths_at(point + mesh.shift_of(cell))[turn] < length => {}
                NodeKind::Corner(turn) => {
                    // The mesh's corners are blunt, so no taut path turns by more than a right angle.
                    let ahead = point - self.roots[parent as usize].point;
                    let wedge = match turn {
                        RIGHT => Wedge { right: Point::new(ahead.y, -ahead.x), left: ahead },
                        _ => Wedge { right: ahead, left: Point::new(-ahead.y, ahead.x) },
                    };
                    self.spread_around(&query, root, cell, wedge);
                }
                NodeKind::Goal => {
                    corners.clear();
                    corners.push(goal.point);
                    while root != 0 {
                        corners.push(self.roots[root as usize].point);
                        root = self.roots[root as usize].parent;
                    }
                    corners.reverse();
                    return Some(self.nodes.len() as u32);
                }
            }
        }
    }

    fn lengths_at(&mut self, point: Point) -> &mut [i64; 2] {
        let entry = self.corners.entry(hash(point), |old| old.0 == point, |old| hash(old.0));
        &mut entry.or_insert((point, [i64::MAX; 2])).into_mut().1
    }

    fn push(&mut self, bound: i64, node: Node) {
        self.open.push(Reverse((bound, self.nodes.len() as u32)));
        self.nodes.push(node);
    }

    /// Spreads a root's first wedge through `cell`, and through the other cells that the root is on.
    fn spread_around(&mut self, query: &Query<'_>, root: u32, cell: u32, wedge: Wedge) {
        let (mesh, point) = (query.mesh, self.roots[root as usize].point);
        self.around.clear();
        self.around.push(cell);
        let mut next = 0;
        while let Some(&cell) = self.around.get(next) {
            next += 1;
            self.spread(query, root, cell, wedge);
            for &portal in mesh.portals_of(cell) {
                let exit @ (_, beyond) = mesh.portal(portal).leaving(cell);
                if mesh.is_on_portal(point, cell, exit) && !self.around.contains(&beyond) {
                    self.around.push(beyond);
                }
            }
        }
    }

    /// Queues what a wedge reaches in `cell`: the goal, the portals out, and the corners at their
    /// ends.
    fn spread(&mut self, query: &Query<'_>, root: u32, cell: u32, wedge: Wedge) {
        let (Root { point, length, .. }, goal) = (self.roots[root as usize], query.goal);
        if cell == goal.cell && wedge.holds(goal.point - point) {
            let node = Node { root, cell, kind: NodeKind::Goal };
            return self.push(length + distance(point, goal.point), node);
        }
        for &portal in query.mesh.portals_of(cell) {
            let (line, beyond) = query.mesh.portal(portal).leaving(cell);
            let side = line.side(point);
            if side < 0 {
                continue;
            }
            for (turn, end) in [(RIGHT, line.a), (LEFT, line.b)] {
                if end != point && wedge.holds(end - point) {
                    self.offer_corner(query, root, MeshPoint { point: end, cell }, turn);
                }
            }
            let is_dead_end = query.mesh.portals_of(beyond).len() == 1 && beyond != goal.cell;
            if side > 0
                && !is_dead_end
                && let Some(wedge) = wedge.clipped(line.a - point, line.b - point)
                && (query.mesh.shift_of(cell) == query.mesh.shift_of(beyond)
                    || self.over_seams.insert((root, beyond, [wedge.right, wedge.left])))
            {
                let node = Node { root, cell: beyond, kind: NodeKind::Wedge(wedge) };
                self.push(length + least_length(point, wedge, line, goal.point), node);
            }
        }
    }

    /// Queues `corner` as a root after `parent`, if it is by a wall and no path to it is as short.
    fn offer_corner(&mut self, query: &Query<'_>, parent: u32, corner: MeshPoint, turn: usize) {
        let (before, point) = (self.roots[parent as usize], corner.point);
        let length = before.length + distance(before.point, point);
        let on_sheet = point + query.mesh.shift_of(corner.cell);
        let known = self.lengths_at(on_sheet);
        // Lengths are rounded, so the other turn has to be clearly shorter to rule this one out.
        if known[turn] <= length || known[1 - turn] < length - length / 4096 - 64 {
            return;
        }
        if *known == [i64::MAX; 2] && !query.terrain.has_wall_within(on_sheet, query.near_wall) {
            *known = [0; 2];
            return;
        }
        known[turn] = length;
        let (root, kind) = (self.roots.len() as u32, NodeKind::Corner(turn));
        self.roots.push(Root { point, length, parent });
        self.push(
            length + distance(point, query.goal.point),
            Node { root, cell: corner.cell, kind },
        );
    }
}

/// The length of the shortest line from `root`, through the part of `portal` that `wedge` covers,
/// to `goal`.
fn least_length(root: Point, wedge: Wedge, portal: Segment, mut goal: Point) -> i64 {
    if portal.side(goal) > 0 {
        // The path has to come back across the portal's line, as a reflected ray would. The mirror
        // image is kept near the world, where no product overflows, which only lowers the bound.
        let normal = (portal.b - portal.a).direction().left();
        let depth = normal.along(goal - portal.a);
        if depth > 1 << 27 {
            return distance(root, goal);
        }
        goal -= normal.times(2 * depth);
    }
    if wedge.holds(goal - root) {
        return distance(root, goal);
    }
    let through = |edge: Point| {
        let end = portal.crossing(Segment::new(root, root + edge));
        distance(root, end) + distance(end, goal)
    };
    through(wedge.right).min(through(wedge.left))
}
