//! The dense phase: *A Hybrid Framework for Heterogeneous Crowd Simulation*.
//!
//! Ten times a second the agents are gathered into cells, the dense cells are joined into throngs,
//! and a graph cut gives each cell its velocity. At every tick that flow is blended into the wishes
//! of those in it, and those outside turn away from throngs that they will not tolerate.

mod avoid;
mod blend;
mod cells;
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

#[derive(Debug, Default)]
pub(crate) struct DenseCrowds {
    survey: CellSurvey,
    builder: FlowBuilder,
    field: FlowPatches,
    sights: ClusterIndex,
    /// The digest of the flow that `field` and `sights` were made from.
    source: Option<[u8; 32]>,
    bytes: Vec<u8>,
    /// For each thread.
    members: Vec<Vec<BlendTarget>>,
}

impl DenseCrowds {
    /// Renews the flow if that is due, and blends it into `wishes`. They are `None` while every agent is
    /// at rest.
    pub fn run(
        &mut self,
        context: TickContext<'_>,
        state: &mut State,
        wishes: Option<&mut [PreferredMotion]>,
    ) {
        let Some(grid) = context.setup.grid else { return };
        self.renew(context, grid, state, wishes.as_deref());
        if let Some(wishes) = wishes {
            self.sway(context, grid, state, wishes);
        }
    }

    fn renew(
        &mut self,
        context: TickContext<'_>,
        grid: DenseGrid,
        state: &mut State,
        wishes: Option<&[PreferredMotion]>,
    ) {
        // This falls between two rounds of the right of way, so that no tick has to do both.
        let period = u32::from(context.setup.clock.ticks(100));
        if (state.tick == 0 || state.tick % period == period / 2)
            && !(wishes.is_none() && state.globals.flow.is_final)
        {
            self.survey.take(context, grid, &state.agents, wishes, MIN_MEMBERS);
            self.builder.build(context, grid, &self.survey, &mut state.globals.flow);
            state.globals.flow.is_final = wishes.is_none();
        }
    }

    /// Changes the wishes of those who are in a throng, or about to meet one.
    fn sway(
        &mut self,
        context: TickContext<'_>,
        grid: DenseGrid,
        state: &mut State,
        wishes: &mut [PreferredMotion],
    ) {
        let TickContext { setup, workers, .. } = context;
        if state.globals.flow.cells.is_empty() {
            return;
        }
        state.globals.flow.refresh_encoded(&mut self.bytes);
        let digest = state.globals.flow.known_digest().copied();
        let flow = &*state.globals.flow;
        if core::mem::replace(&mut self.source, digest) != digest {
            self.field.lay_out(&flow.cells);
            self.sights.lay_out(setup, grid, flow);
        }
        let scene = BlendInput { context, grid, flow, agents: &state.agents };
        let (field, sights, grain) = (&self.field, &self.sights, workers.grain());
        let parts = wishes.chunks_mut(grain).enumerate();
        workers.each_with(&mut self.members, parts, |members, (part, wishes)| {
            members.clear();
            let (first, mut swayed) = (part * grain, [0; JOB_SIZE]);
            for index in scene.list_swayed(first, wishes, &mut swayed) {
                let place = grid.place(scene.agents.position[first + index]);
                match field.patch_at(place) {
                    Some(patch) => members.push([index as i32, patch as i32, place.x, place.y]),
                    None => sights.avoid(&scene, first + index, &mut wishes[index]),
                }
            }
            in_lanes!(workers, lanes => field.blend(lanes, grid, members, wishes));
        });
    }
}

/// What swaying a wish reads.
struct BlendInput<'a> {
    context: TickContext<'a>,
    grid: DenseGrid,
    flow: &'a DenseFlow,
    agents: &'a Agents,
}

extends_context!(BlendInput);

impl BlendInput<'_> {
    /// The indices of the `wishes`, from the row `first` on, that a crowd can change. Those who have their place,
    /// give way or are driven count in a crowd, but do not follow it.
    #[inline]
    fn list_swayed<'a>(
        &self,
        first: usize,
        wishes: &[PreferredMotion],
        list: &'a mut [u16; JOB_SIZE],
    ) -> impl Iterator<Item = usize> + use<'a> {
        let (agents, mut count) = (self.agents, 0);
        let fared = agents.course[first..].iter().zip(&agents.order[first..]);
        for (index, (wish, (course, order))) in wishes.iter().zip(fared).enumerate() {
            // In a jam a branch on these is often guessed wrong.
            let is_free = (wish.manner == MoveMode::Avoiding)
                & (wish.pace != 0)
                & !course.intersects(NavFlags::REACHED | NavFlags::SKIRTING)
                & order.has_goal();
            list[count % JOB_SIZE] = index as u16;
            count += usize::from(is_free & self.setup.joins_throngs(agents, first + index));
        }
        list[..count].iter().map(|&index| index.into())
    }
}
