//! Builds the flow from the cell groups: picks the dense ones, joins them into clusters, and solves
//! for each one's velocity.

use alloc::vec::Vec;

use super::contour;
use super::cut::{FINE, GraphCut, Node};
use super::survey::{CellGroup, CellSurvey, Sums};
use crate::api::Dense;
use crate::base::cell_index::NEIGHBOR_KEYS;
use crate::base::geometry::{CoarseVelocity, Point};
use crate::base::units::{COARSE, METRE};
use crate::state::{DenseCell, DenseCluster, DenseFlow, DenseGrid, TickContext};

/// The fewest agents that make a group dense, however large they are or small their piece of
/// ground.
pub(super) const MIN_MEMBERS: u32 = 3;
/// The flow's blend weight in a full cell, in 1/256. With a weight of one, two crowds that meet
/// with equal strength would stand for ever.
const MAX_WEIGHT: i32 = 160;
/// A weight of one in the energy that the cut minimises.
const ONE: i32 = 256;

/// What the cut needs of a dense group.
#[derive(Clone, Copy, Debug)]
struct Terms {
    group: usize,
    preferred: Point,
    /// The cost of deviating from `preferred`, in 1/[`ONE`]: the weight of the data term.
    weight: i32,
    /// Whether the cover is at least `max_cover`, so that the group resists compression.
    is_full: bool,
}

#[derive(Debug, Default)]
pub(super) struct FlowBuilder {
    /// By index of dense cell.
    terms: Vec<Terms>,
    /// For each group, its dense cell or [`DenseCell::SPARSE`].
    cell_of: Vec<u32>,
    /// A scratch list of the cells of the cluster that is being solved.
    order: Vec<u32>,
    cut: GraphCut,
}

impl FlowBuilder {
    pub fn build(
        &mut self,
        context: TickContext<'_>,
        grid: DenseGrid,
        survey: &CellSurvey,
        flow: &mut DenseFlow,
    ) {
        let settings = &context.setup.scenario.dense;
        self.pick(settings, &survey.groups, &mut flow.cells);
        self.link(survey, &mut flow.cells);
        flow.clusters.clear();
        flow.corners.clear();
        self.cut.nodes.resize(flow.cells.len(), Node::default());
        let mut order = core::mem::take(&mut self.order);
        for first in 0..flow.cells.len() {
            if flow.cells[first].cluster != DenseCell::SPARSE {
                continue;
            }
            self.gather(survey, &mut flow.cells, first, flow.clusters.len() as u32, &mut order);
            let groups = order.iter().map(|&cell| &survey.groups[self.terms[cell as usize].group]);
            let sums = groups.clone().fold(Sums::default(), |sums, group| sums.add(&group.sums));
            let (contour, hull) = contour::trace(groups, &mut flow.corners);
            flow.clusters.push(DenseCluster {
                members: sums.members,
                cover: sums.cover(),
                personality: sums.personality(),
                velocity: sums.velocity(),
                contour,
                hull,
            });
            (0..2).for_each(|axis| self.solve(settings, axis, &mut order, &mut flow.cells));
        }
        self.order = order;
        flow.shut.clear();
        flow.shut.resize(flow.corners.len(), false);
        for corner in flow
            .clusters
            .iter()
            .flat_map(|cluster| cluster.hull.clone())
            .map(|corner| corner as usize)
        {
            flow.shut[corner] = context.terrain.has_wall_within(flow.corners[corner], grid.size);
        }
    }

    /// Makes a cell, with no neighbours yet, of each dense group.
    fn pick(&mut self, settings: &Dense, groups: &[CellGroup], cells: &mut Vec<DenseCell>) {
        let (least, most) = (settings.min_cover.to_bits(), settings.max_cover.to_bits());
        let is_dense = |(_, group): &(usize, &CellGroup)| {
            group.sums.members >= MIN_MEMBERS && group.sums.cover() >= least
        };
        self.terms.clear();
        self.terms.extend(groups.iter().enumerate().filter(is_dense).map(
            |(group, CellGroup { sums, .. })| {
                // Equation 9, raised by 0.7 so that it is never below 0.1.
                let [extroversion, carefulness] = sums.personality();
                let weight = (7 * METRE + 3 * (extroversion - carefulness)) / (10 * METRE / ONE);
                Terms { group, preferred: sums.preferred(), weight, is_full: sums.cover() >= most }
            },
        ));
        self.terms.sort_unstable_by_key(|terms| (groups[terms.group].key, terms.group));
        self.cell_of.clear();
        self.cell_of.resize(groups.len(), DenseCell::SPARSE);
        cells.clear();
        cells.extend((0..).zip(&self.terms).map(|(cell, terms)| {
            let group = &groups[terms.group];
            self.cell_of[terms.group] = cell;
            let weight = if terms.is_full {
                MAX_WEIGHT
            } else {
                MAX_WEIGHT * (group.sums.cover() - least) / (most - least)
            };
            DenseCell {
                key: group.key,
                samples: group.piece.samples,
                sides: group
                    .piece
                    .exits
                    .map(|exits| if exits == 0 { DenseCell::WALL } else { DenseCell::SPARSE }),
                weight: weight as u8,
                velocity: CoarseVelocity::ZERO,
                cluster: DenseCell::SPARSE,
            }
        }));
    }

    /// The dense cells that `cell` opens on to on `side`, which is 0 to 3 for east, north, west and
    /// south. There can be several only beside the end of a wall.
    fn beside(&self, survey: &CellSurvey, cell: usize, side: usize) -> impl Iterator<Item = usize> {
        let group = &survey.groups[self.terms[cell].group];
        (survey.groups_of(group.key.wrapping_add(NEIGHBOR_KEYS[side])))
            .filter(move |&other| {
                group.piece.exits[side] & survey.groups[other].piece.exits[side ^ 2] != 0
            })
            .filter(|&other| self.cell_of[other] != DenseCell::SPARSE)
            .map(|other| self.cell_of[other] as usize)
    }

    /// Gives each cell at most one neighbour on each side. Every link is mutual.
    fn link(&self, survey: &CellSurvey, cells: &mut [DenseCell]) {
        for cell in 0..cells.len() {
            for side in 0..2 {
                let is_free = |&other: &usize| cells[other].sides[side + 2] == DenseCell::SPARSE;
                if let Some(other) = self.beside(survey, cell, side).find(is_free) {
                    (cells[cell].sides[side], cells[other].sides[side + 2]) =
                        (other as u32, cell as u32);
                }
            }
        }
    }

    /// Assigns `first` and every cell connected to it to `cluster`, and lists them in `members`, in
    /// order of key.
    fn gather(
        &self,
        survey: &CellSurvey,
        cells: &mut [DenseCell],
        first: usize,
        cluster: u32,
        members: &mut Vec<u32>,
    ) {
        members.clear();
        members.push(first as u32);
        cells[first].cluster = cluster;
        let mut next = 0;
        while let Some(cell) = members.get(next).map(|&cell| cell as usize) {
            for other in (0..4).flat_map(|side| self.beside(survey, cell, side)) {
                if core::mem::replace(&mut cells[other].cluster, cluster) != cluster {
                    members.push(other as u32);
                }
            }
            next += 1;
        }
        members.sort_unstable();
    }

    /// Finds the component along `axis` of the velocity of each cell of a cluster (equations 7 to
    /// 11).
    fn solve(
        &mut self,
        settings: &Dense,
        axis: usize,
        members: &mut [u32],
        cells: &mut [DenseCell],
    ) {
        let preferred = |cell: u32| {
            let Point { x, y } = self.terms[cell as usize].preferred;
            [x, y][axis] / (1 << COARSE)
        };
        // The labels span the cluster's preferred velocities, so a slow cluster gets finer steps.
        let top = members.iter().map(|&cell| preferred(cell).abs()).max().unwrap_or(0).max(1);
        let half = (settings.labels / 2) as i32;
        let penalty = (settings.incompressibility.to_bits() >> 8) * FINE;
        for &cell in &*members {
            let (terms, sides) = (&self.terms[cell as usize], cells[cell as usize].sides);
            let arcs = core::array::from_fn(|side| match self.terms.get(sides[side] as usize) {
                // A cell that is faster than the next one along this axis closes in on it.
                Some(ahead) if side == axis && (terms.is_full || ahead.is_full) => {
                    ONE * FINE + penalty
                }
                Some(_) => ONE * FINE,
                None => 0,
            });
            let neighbors = sides.map(|side| if side >= DenseCell::WALL { cell } else { side });
            self.cut.nodes[cell as usize] =
                Node::new(preferred(cell) * half * FINE / top, terms.weight, neighbors, arcs);
        }
        self.cut.solve(members, -half, half);
        for &cell in &*members {
            cells[cell as usize].velocity.0[axis] =
                (self.cut.nodes[cell as usize].label * top / half) as i16;
        }
    }
}
