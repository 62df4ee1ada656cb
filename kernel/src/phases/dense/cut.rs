//! Finds the labels of least energy by minimum cuts (section 4). A label is a cell's quantised
//! velocity on one axis.
//!
//! Every term of the energy is convex, so the cells whose label is above any threshold are the
//! source side of one minimum cut (Hochbaum, *An Efficient Algorithm for Image Segmentation, Markov
//! Random Fields and Related Problems*). Each cut halves the range of labels and splits the cells
//! in two. The cuts of both halves start from the residual flow that it leaves.
//!
//! The flow is found by Goldberg and Tarjan's push and relabel, with each cell's terminal arcs
//! folded into its excess.

use alloc::vec::Vec;
use core::hint::select_unpredictable;

/// A node's target is in 1/`FINE` of a label.
pub(super) const FINE: i32 = 16;
/// The height of a node from which no deficit can be reached.
const STRANDED: u32 = u32::MAX - 1;

/// A cell and its terms of the energy.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Node {
    /// The cell's preferred label, times [`FINE`].
    pub target: i32,
    /// The cost of each 1/[`FINE`] of a label between the node's label and its `target`.
    pub weight: i32,
    /// The nodes to the east, north, west and south, or the node's own index where there is none.
    pub neighbors: [u32; 4],
    /// For each neighbour, the cost of each label by which this node is above it. The cut turns
    /// these into residual capacities.
    pub arcs: [i32; 4],
    pub label: i32,
    /// Negative for a deficit.
    excess: i32,
    /// What the data term has added to `excess` for the current threshold.
    pull: i32,
    height: u32,
}

impl Node {
    pub fn new(target: i32, weight: i32, neighbors: [u32; 4], arcs: [i32; 4]) -> Self {
        Self { target, weight, neighbors, arcs, ..Self::default() }
    }
}

#[derive(Debug, Default)]
pub(super) struct GraphCut {
    pub nodes: Vec<Node>,
    /// A ring buffer of the nodes that have excess to push.
    active: Vec<u32>,
    /// The nodes that the last [`search`](Self::search) reached, in breadth-first order.
    reached: Vec<u32>,
}

impl GraphCut {
    /// Labels `members`, which have no arcs to other nodes, from `low` to `high`. Of all labellings
    /// of least energy it finds the one in which each label is nearest to zero, so the result does
    /// not depend on the order of the work, and favours no direction.
    pub fn solve(&mut self, members: &mut [u32], low: i32, high: i32) {
        if low == high || members.is_empty() {
            return members.iter().for_each(|&member| self.nodes[member as usize].label = low);
        }
        let threshold = (low + high) >> 1;
        let (mut any_excess, mut any_deficit) = (false, false);
        for &member in &*members {
            let node = &mut self.nodes[member as usize];
            let off = |label: i32| (FINE * label - node.target).abs();
            let pull = node.weight * (off(threshold) - off(threshold + 1));
            node.excess += pull - core::mem::replace(&mut node.pull, pull);
            any_excess |= node.excess > 0;
            any_deficit |= node.excess < 0;
        }
        let upper = match (any_excess, any_deficit) {
            (false, _) if threshold >= 0 => 0,
            (_, false) if threshold < 0 => members.len(),
            _ => self.part(members, threshold >= 0),
        };
        let (upper, lower) = members.split_at_mut(upper);
        self.solve(upper, threshold + 1, high);
        self.solve(lower, low, threshold);
    }

    /// Finds the minimum cut with the smallest source side if `least`, and else with the largest.
    /// Moves that side to the front of `members`, removes the arcs across the cut, and returns its
    /// size.
    fn part(&mut self, members: &mut [u32], least: bool) -> usize {
        loop {
            self.search::<false>(members);
            self.active.clear();
            let nodes = &self.nodes;
            self.active.extend(
                self.reached.iter().rev().filter(|&&index| nodes[index as usize].excess > 0),
            );
            if self.active.is_empty() {
                break;
            }
            self.discharge(members.len());
        }
        if least {
            self.search::<true>(members);
        }
        let mut upper = 0;
        for index in 0..members.len() {
            let member = members[index] as usize;
            let is_stranded = |node: &Node| node.height == STRANDED;
            if is_stranded(&self.nodes[member]) == least {
                continue;
            }
            // Arcs out of the source side are full, so only those into it are left.
            for side in 0..4 {
                let other = self.nodes[member].neighbors[side] as usize;
                if is_stranded(&self.nodes[other]) == least {
                    self.nodes[other].arcs[side ^ 2] = 0;
                }
            }
            members.swap(upper, index);
            upper += 1;
        }
        upper
    }

    /// A breadth-first search of the residual graph. Sets each height to the number of arcs from
    /// the nearest excess if `FORWARD`, and else to the nearest deficit.
    fn search<const FORWARD: bool>(&mut self, members: &[u32]) {
        let (nodes, reached) = (&mut self.nodes[..], &mut self.reached);
        reached.resize(members.len() + 1, 0);
        let (mut next, mut end) = (0, 0);
        for &member in members {
            let node = &mut nodes[member as usize];
            let is_start = if FORWARD { node.excess > 0 } else { node.excess < 0 };
            node.height = select_unpredictable(is_start, 0, STRANDED);
            reached[end] = member;
            end += usize::from(is_start);
        }
        while next < end && end < members.len() {
            let Node { neighbors, arcs, height, .. } = nodes[reached[next] as usize];
            for (side, neighbor) in neighbors.into_iter().enumerate() {
                let other = &mut nodes[neighbor as usize];
                let room = if FORWARD { arcs[side] } else { other.arcs[side ^ 2] };
                let is_new = (other.height == STRANDED) & (room > 0);
                other.height = select_unpredictable(is_new, height + 1, other.height);
                reached[end] = neighbor;
                end += usize::from(is_new);
            }
            next += 1;
        }
        reached.truncate(end);
    }

    /// Pushes excess downhill, and relabels the nodes that are left with some. Trapped excess would
    /// climb for a long time, so relabelling stops after `members` rises, and the caller searches
    /// for the heights anew.
    fn discharge(&mut self, members: usize) {
        let (mut next, mut end) = (0, self.active.len());
        // No node is in the ring twice, so it needs only one slot more than there are members.
        let mask = (members + 1).next_power_of_two() - 1;
        self.active.resize(mask + 1, 0);
        let (nodes, active, mut relabels) =
            (&mut self.nodes[..], &mut self.active[..=mask], members);
        while next != end {
            let (index, mut lowest) = (active[next & mask] as usize, STRANDED);
            let Node { neighbors, mut arcs, height, mut excess, .. } = nodes[index];
            next += 1;
            // Without branches, which would be mispredicted half of the time.
            for (side, neighbor) in neighbors.into_iter().enumerate() {
                let other = &mut nodes[neighbor as usize];
                let is_downhill = other.height < height;
                lowest = lowest.min(select_unpredictable(
                    is_downhill | (arcs[side] == 0),
                    STRANDED,
                    other.height,
                ));
                let pushed = select_unpredictable(is_downhill, arcs[side].min(excess), 0);
                active[end & mask] = neighbor;
                end += usize::from((other.excess <= 0) & (other.excess + pushed > 0));
                other.excess += pushed;
                other.arcs[side ^ 2] += pushed;
                arcs[side] -= pushed;
                excess -= pushed;
            }
            let rises = (excess > 0) & (lowest != STRANDED) & (relabels > 0);
            let node = &mut nodes[index];
            (node.excess, node.arcs) = (excess, arcs);
            node.height = select_unpredictable(rises, lowest + 1, height);
            active[end & mask] = index as u32;
            (end, relabels) = (end + usize::from(rises), relabels - usize::from(rises));
        }
    }
}
