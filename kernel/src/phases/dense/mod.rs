//! The dense phase, after *A Hybrid Framework for Heterogeneous Crowd Simulation*. Section and
//! equation numbers in this folder are that paper's.
//!
//! Ten times a second the agents are gathered into cells, adjacent dense cells are joined into
//! clusters, and a graph cut gives each cell a velocity. At every tick that flow is blended into
//! the preferred velocities of the agents in a cluster, and agents outside turn away from clusters
//! that are denser than they tolerate.

mod avoid;
mod blend;
mod clusters;
mod contour;
mod cut;
mod pieces;
mod survey;

#[cfg(test)]
mod tests;

pub(crate) use survey::CellSurvey;

use alloc::vec::Vec;

use super::shared::PreferredMotion;
use crate::base::execution::{JOB_SIZE, in_lanes};
use crate::spatial::MoveMode;
use crate::state::{Agents, DenseFlow, DenseGrid, NavFlags, State, TickContext, extends_context};
use avoid::ClusterIndex;
use blend::{BlendTarget, FlowPatches};
use clusters::{FlowBuilder, MIN_MEMBERS};

/// The dense phase's scratch buffers, and its indices of the current [`DenseFlow`].
#[derive(Debug, Default)]
pub(crate) struct DenseCrowds {
    survey: CellSurvey,
    builder: FlowBuilder,
    patches: FlowPatches,
    cluster_index: ClusterIndex,
    /// The digest of the flow that `patches` and `cluster_index` were made from.
    source: Option<[u8; 32]>,
    /// A scratch buffer for hashing the flow.
    bytes: Vec<u8>,
    /// For each thread, a scratch list of the agents that are in a dense cell.
    members: Vec<Vec<BlendTarget>>,
}

impl DenseCrowds {
    /// Renews the flow if that is due, and blends it into `preferences`, which is `None` while
    /// every agent is at rest.
    pub fn run(
        &mut self,
        context: TickContext<'_>,
        state: &mut State,
        preferences: Option<&mut [PreferredMotion]>,
    ) {
        let Some(grid) = context.setup.grid else { return };
        self.renew(context, grid, state, preferences.as_deref());
        if let Some(preferences) = preferences {
            self.blend_dense_flow(context, grid, state, preferences);
        }
    }

    fn renew(
        &mut self,
        context: TickContext<'_>,
        grid: DenseGrid,
        state: &mut State,
        preferences: Option<&[PreferredMotion]>,
    ) {
        // Renewal falls halfway between two rounds of the right of way, so that no tick does both.
        let period = u32::from(context.setup.clock.ticks_in_ms(100));
        if (state.tick == 0 || state.tick % period == period / 2)
            && !(preferences.is_none() && state.globals.flow.is_final)
        {
            self.survey.take(context, grid, &state.agents, preferences, MIN_MEMBERS);
            self.builder.build(context, grid, &self.survey, &mut state.globals.flow);
            state.globals.flow.is_final = preferences.is_none();
        }
    }

    /// Changes the preferred velocities of the agents that are in a cluster, or about to meet one.
    fn blend_dense_flow(
        &mut self,
        context: TickContext<'_>,
        grid: DenseGrid,
        state: &mut State,
        preferences: &mut [PreferredMotion],
    ) {
        let TickContext { setup, workers, .. } = context;
        if state.globals.flow.cells.is_empty() {
            return;
        }
        state.globals.flow.refresh_encoded(&mut self.bytes);
        let digest = state.globals.flow.known_digest().copied();
        let flow = &*state.globals.flow;
        if core::mem::replace(&mut self.source, digest) != digest {
            self.patches.lay_out(&flow.cells);
            self.cluster_index.lay_out(setup, grid, flow);
        }
        let input = BlendInput { context, grid, flow, agents: &state.agents };
        let (patches, cluster_index, job_size) =
            (&self.patches, &self.cluster_index, workers.job_size());
        let parts = preferences.chunks_mut(job_size).enumerate();
        workers.each_with(&mut self.members, parts, |members, (part, preferences)| {
            members.clear();
            let (first, mut blended) = (part * job_size, [0; JOB_SIZE]);
            for index in input.list_blended(first, preferences, &mut blended) {
                let grid_point = grid.grid_point(input.agents.position[first + index]);
                match patches.patch_at(grid_point) {
                    Some(patch) => {
                        members.push([index as i32, patch as i32, grid_point.x, grid_point.y])
                    }
                    None => cluster_index.avoid(&input, first + index, &mut preferences[index]),
                }
            }
            in_lanes!(workers, lanes => patches.blend(lanes, grid, members, preferences));
        });
    }
}

/// What blending and avoiding read.
struct BlendInput<'a> {
    context: TickContext<'a>,
    grid: DenseGrid,
    flow: &'a DenseFlow,
    agents: &'a Agents,
}

extends_context!(BlendInput);

impl BlendInput<'_> {
    /// The indices of the `preferences` that a cluster may change. `preferences[0]` belongs to the
    /// row `first`, and `list` is a scratch buffer. Agents that have reached their goal, go round a
    /// huddle, give way or are driven count toward a cluster, but do not follow its flow.
    #[inline]
    fn list_blended<'a>(
        &self,
        first: usize,
        preferences: &[PreferredMotion],
        list: &'a mut [u16; JOB_SIZE],
    ) -> impl Iterator<Item = usize> + use<'a> {
        let (agents, mut count) = (self.agents, 0);
        let fared = agents.course[first..].iter().zip(&agents.order[first..]);
        for (index, (preferred, (course, order))) in preferences.iter().zip(fared).enumerate() {
            // In a jam a branch on these conditions is often mispredicted.
            let is_free = (preferred.mode == MoveMode::Avoiding)
                & (preferred.pace != 0)
                & !course.intersects(NavFlags::REACHED | NavFlags::SKIRTING)
                & order.has_goal();
            list[count % JOB_SIZE] = index as u16;
            count += usize::from(is_free & self.setup.joins_clusters(agents, first + index));
        }
        list[..count].iter().map(|&index| index.into())
    }
}
