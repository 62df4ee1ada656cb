//! The dense phase: *A Hybrid Framework for Heterogeneous Crowd Simulation*.
//!
//! Ten times a second the agents are gathered into cells, the dense cells are joined into throngs,
//! and a graph cut gives each cell its velocity. At every tick that flow is blended into the wishes
//! of those in it, and those outside turn away from throngs that they will not tolerate.

mod avoid;
mod blend;
mod contour;
mod cut;
mod grid;
mod personality;
mod pieces;
mod survey;
mod throngs;

#[cfg(test)]
mod tests;

use alloc::vec::Vec;

pub(crate) use grid::Grid;
pub(crate) use personality::{Disposition, personality};
pub(crate) use survey::Survey;

use crate::execution::{GRAIN, Workers, in_lanes};
use crate::navigation::{Manner, Wish};
use crate::setup::Setup;
use crate::state::{Agents, Course, Flow, State};
use crate::terrain::Terrain;

#[derive(Debug, Default)]
pub(crate) struct Continuum {
    survey: Survey,
    builder: throngs::Builder,
    field: blend::Field,
    sights: avoid::Sights,
    /// The digest of the flow that `field` and `sights` were made from.
    source: Option<[u8; 32]>,
    bytes: Vec<u8>,
    /// For each thread.
    members: Vec<Vec<blend::Member>>,
}

impl Continuum {
    /// Renews the flow if that is due. `wishes` are `None` while everybody is at rest.
    pub fn renew(
        &mut self,
        (setup, terrain): (&Setup, &Terrain),
        grid: Grid,
        state: &mut State,
        wishes: Option<&[Wish]>,
    ) {
        // Between two rounds of the right of way, so that no tick has to do both.
        let period = u32::from(setup.clock.ticks(100));
        if (state.tick == 0 || state.tick % period == period / 2)
            && !(wishes.is_none() && state.globals.flow.is_final)
        {
            self.survey.take((setup, terrain), grid, &state.agents, wishes, throngs::FEWEST);
            self.builder.build((setup, terrain), grid, &self.survey, &mut state.globals.flow);
            state.globals.flow.is_final = wishes.is_none();
        }
    }

    /// Changes the wishes of those who are in a throng, or about to meet one.
    pub fn sway(
        &mut self,
        (setup, terrain): (&Setup, &Terrain),
        grid: Grid,
        state: &mut State,
        workers: &Workers,
        wishes: &mut [Wish],
    ) {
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
        let scene = Scene { setup, terrain, grid, flow, agents: &state.agents };
        let (field, sights, grain) = (&self.field, &self.sights, workers.grain());
        let parts = wishes.chunks_mut(grain).enumerate();
        workers.each_with(&mut self.members, parts, |members, (part, wishes)| {
            members.clear();
            let (first, mut swayed) = (part * grain, [0; GRAIN]);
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
struct Scene<'a> {
    setup: &'a Setup,
    terrain: &'a Terrain,
    grid: Grid,
    flow: &'a Flow,
    agents: &'a Agents,
}

impl Scene<'_> {
    /// The indices of the `wishes`, from the row `first` on, that a crowd can change. Those who have their place,
    /// give way or are driven count in a crowd, but do not follow it.
    #[inline]
    fn list_swayed<'a>(
        &self,
        first: usize,
        wishes: &[Wish],
        list: &'a mut [u16; GRAIN],
    ) -> impl Iterator<Item = usize> + use<'a> {
        let (agents, mut count) = (self.agents, 0);
        let fared = agents.course[first..].iter().zip(&agents.order[first..]);
        for (index, (wish, (course, order))) in wishes.iter().zip(fared).enumerate() {
            // In a jam a branch on these is often guessed wrong.
            let is_free = (wish.manner == Manner::Avoiding)
                & (wish.pace != 0)
                & !course.intersects(Course::REACHED | Course::SKIRTING)
                & order.has_goal();
            list[count % GRAIN] = index as u16;
            count += usize::from(is_free & self.setup.joins_throngs(agents, first + index));
        }
        list[..count].iter().map(|&index| index.into())
    }
}
