//! The shortest paths along a roadmap to one goal.

use alloc::collections::BinaryHeap;
use alloc::vec::Vec;
use core::cmp::Reverse;

use super::graph::{Roadmap, cost};
use crate::base::geometry::{Point, Segment};
use crate::base::units::Length;
use crate::map::Terrain;
use crate::path::destination::{Destination, GoalPatch};
use crate::path::mesh::MeshPoint;

#[derive(Debug)]
pub(crate) struct PathTree {
    patches: Vec<GoalPatch>,
    /// For each milestone, the cost to the goal and the next hop; `None` if no path leads there.
    labels: Vec<Option<(u64, Hop)>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Hop {
    Patch(u32),
    Milestone(u32),
}

impl PathTree {
    /// Dijkstra's search, from the goal outward.
    pub fn new(roadmap: &Roadmap, destination: Destination<'_>) -> Self {
        let (patches, mut open) = (destination.patches(&roadmap.mesh), BinaryHeap::new());
        let mut labels: Vec<Option<(u64, Hop)>> = alloc::vec![None; roadmap.milestones.len()];
        let offer = |labels: &mut [Option<(u64, Hop)>],
                     open: &mut BinaryHeap<_>,
                     milestone: u32,
                     label: (u64, Hop)| {
            if labels[milestone as usize].is_none_or(|known| label.0 < known.0) {
                labels[milestone as usize] = Some(label);
                open.push(Reverse((label.0, milestone)));
            }
        };
        for (index, patch) in (0..).zip(&patches) {
            for milestone in roadmap.in_cell(patch.cell) {
                let point = roadmap.milestones[milestone as usize];
                offer(
                    &mut labels,
                    &mut open,
                    milestone,
                    (
                        cost(destination.terrain, point, patch.target(point)).into(),
                        Hop::Patch(index),
                    ),
                );
            }
        }
        while let Some(Reverse((total, milestone))) = open.pop() {
            if labels[milestone as usize].is_some_and(|label| label.0 == total) {
                for (other, cost) in roadmap.links_of(milestone) {
                    offer(
                        &mut labels,
                        &mut open,
                        other,
                        (total + u64::from(cost), Hop::Milestone(milestone)),
                    );
                }
            }
        }
        Self { patches, labels }
    }

    /// Fills `corners` with the path from `start`, without the milestones that a body can bypass.
    /// Returns the number of sight lines to charge for (nine for the start, and one for each
    /// milestone), or `None` if there is no path.
    pub fn route(
        &self,
        roadmap: &Roadmap,
        terrain: &Terrain,
        sight: Length,
        start: MeshPoint,
        corners: &mut Vec<Point>,
    ) -> Option<u32> {
        let point_of = |hop: Hop, from: Point| match hop {
            Hop::Patch(patch) => self.patches[patch as usize].target(from),
            Hop::Milestone(milestone) => roadmap.milestones[milestone as usize],
        };
        let in_sight = |&milestone: &u32| {
            terrain.can_sweep_disc(
                Segment::new(start.point, roadmap.milestones[milestone as usize]),
                sight,
            )
        };
        let milestones =
            roadmap.in_cell(start.cell).chain(roadmap.random_near(start.point).filter(in_sight));
        let onward = milestones.filter_map(|milestone| {
            Some((self.labels[milestone as usize]?.0, Hop::Milestone(milestone)))
        });
        let here = (0..)
            .zip(&self.patches)
            .filter(|(_, patch)| patch.cell == start.cell)
            .map(|(index, _)| (0, Hop::Patch(index)));
        let total = |&(rest, hop): &(u64, Hop)| {
            (rest + u64::from(cost(terrain, start.point, point_of(hop, start.point))), hop)
        };
        let (_, mut hop) = onward.chain(here).min_by_key(total)?;

        let (mut from, mut corner, mut tried) = (start.point, point_of(hop, start.point), 9);
        corners.clear();
        while let Hop::Milestone(milestone) = hop {
            (hop, tried) = (self.labels[milestone as usize]?.1, tried + 1);
            let next = point_of(hop, corner);
            if !terrain.has_shortcut([from, corner, next], sight) {
                corners.push(corner);
                from = corner;
            }
            corner = next;
        }
        corners.push(corner);
        Some(tried)
    }
}
