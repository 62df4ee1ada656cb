//! The contact phase: from the steps that agents try to steps that respect bodies and walls.
//!
//! Each pair of bodies and each wall bounds the steps by a half-plane, and the real shape lies
//! wholly beyond it. So the whole of a step is safe, not just its end, and nothing tunnels at any
//! speed.
//!
//! A few rounds of projection let bodies slide. Steps that still break a bound are then shortened
//! until every bound holds. That terminates, because standing still breaks none.
//!
//! The pairs within each strip slide first, in parallel, and then the pairs that span two strips.

mod finder;
mod floors;
mod ghosts;
mod slide;
mod trim;
mod walls;

use alloc::vec::Vec;

use super::shared::{ContactPairs, Neighbors, PreferredMotion, Steps};
use crate::base::execution::{PerJob, in_lanes};
use crate::base::geometry::Point;
use crate::spatial::{Chunk, NearWalls, NeighborGrid, WallFinder};
use crate::state::{Agents, State, TickContext, extends_context};
use finder::PairFinder;
use floors::find_pairs_over_seams;
use ghosts::{advance_ghosts, confine_ghosts};
use slide::Slides;
use trim::Trimmer;
use walls::{is_stopped_by_fence, slide_along, trim_at};

/// The most rounds of projection. Pairs that span two strips get one round fewer.
const SLIDING_ROUNDS: usize = 3;
/// The pairs that contact has found, and its scratch buffers, reused between ticks.
#[derive(Debug, Default)]
pub(crate) struct ContactPhase {
    /// For each chunk, the pairs within one strip, and those across two. In a world with floors, one more entry
    /// has the pairs across their seams. Reaction reads them.
    pub pairs: PerJob<[ContactPairs; 2]>,
    /// One for each thread.
    scratch: Vec<ChunkScratch>,
    /// The slides of the pairs that lie across two strips.
    seams: Slides,
    /// The sorted indices of the bodies in `seams` that are near a wall.
    walled: Vec<usize>,
    /// Scratch, for the pairs across the seams of floors.
    over_seams: Vec<([u32; 2], Point)>,
    trimmer: Trimmer,
    ghost_walls: WallFinder,
}

#[derive(Debug, Default)]
struct ChunkScratch {
    finder: PairFinder,
    slides: Slides,
}

/// What contact reads.
struct ContactInput<'a> {
    context: TickContext<'a>,
    state: &'a State,
    grid: &'a NeighborGrid,
    walls: &'a NearWalls,
}

extends_context!(ContactInput);

impl ContactInput<'_> {
    /// Finds a chunk's pairs, and slides its `steps` as if each strip were alone.
    fn slide_chunk(
        &self,
        chunk: &Chunk,
        steps: &mut [Point],
        pairs: &mut [ContactPairs; 2],
        scratch: &mut ChunkScratch,
    ) {
        let (grid, first, ChunkScratch { finder, slides }) =
            (self.grid, chunk.sorted_indices.start, scratch);
        in_lanes!(self.workers, lanes => finder.find(lanes, grid, self.setup, chunk, pairs));
        slides.clear();
        slides.add(self.workers, grid, &mut pairs[0], first, steps);
        self.slide(slides, SLIDING_ROUNDS, self.walls.sorted_indices_in(chunk), first, steps);
    }

    /// Runs up to `rounds` rounds of projection, for the `slides` and for the walls of the bodies
    /// whose sorted indices are in `walled`. `steps[0]` belongs to the sorted index `first`.
    fn slide(
        &self,
        slides: &mut Slides,
        rounds: usize,
        walled: impl Iterator<Item = usize> + Clone,
        first: usize,
        steps: &mut [Point],
    ) {
        for _ in 0..rounds {
            let mut moved = slides.apply(self.workers, steps);
            for sorted_index in walled.clone() {
                moved |= slide_along(
                    self.walls.of(sorted_index),
                    &self.grid.bodies[sorted_index],
                    &mut steps[sorted_index - first],
                );
            }
            if !moved {
                break;
            }
        }
    }

    /// Shortens a chunk's steps to respect each body's maximum step, the walls and the fences.
    fn confine(&self, chunk: &Chunk, steps: &mut [Point]) {
        let bodies = &self.grid.bodies[chunk.sorted_indices.clone()];
        for (step, body) in steps.iter_mut().zip(bodies) {
            *step = step.capped(body.max_step);
        }
        for sorted_index in self.walls.sorted_indices_in(chunk) {
            trim_at(
                self.walls.of(sorted_index),
                &self.grid.bodies[sorted_index],
                &mut steps[sorted_index - chunk.sorted_indices.start],
            );
        }
        if self.state.agents.roles.is_used() {
            for (step, body) in steps.iter_mut().zip(bodies) {
                if is_stopped_by_fence(self.terrain, self.state, body.agent as usize, *step) {
                    *step = Point::ZERO;
                }
            }
        }
    }
}

impl ContactPhase {
    /// Makes `steps` safe, and moves the agents by them.
    pub fn run(
        &mut self,
        context: TickContext<'_>,
        state: &mut State,
        neighbors: &Neighbors,
        preferences: &[PreferredMotion],
        steps: &mut Steps,
    ) {
        let (grid, walls) = (&neighbors.solid, &neighbors.walls);
        self.resolve(&ContactInput { context, state, grid, walls }, &mut steps.solid);
        if context.setup.has_ghosts {
            confine_ghosts(context, state, preferences, &mut self.ghost_walls, &mut steps.ghosts);
            advance_ghosts(context.setup.clock, &steps.ghosts, &mut state.agents);
        }
        advance(context, grid, &steps.solid, &mut state.agents);
    }

    /// Slides and then shortens the solid bodies' `steps`, which are by sorted index.
    fn resolve(&mut self, input: &ContactInput<'_>, steps: &mut [Point]) {
        let (grid, workers) = (input.grid, input.workers);
        self.pairs.set_len(grid.chunks.len() + usize::from(!grid.images.all.is_empty()));
        if let Some([within, across]) = self.pairs.get_mut(grid.chunks.len()) {
            within.reset(0);
            find_pairs_over_seams(grid, input.setup, &mut self.over_seams, across);
        }
        let jobs = grid.split_by_chunk(steps).zip(&mut *self.pairs);
        workers.each_with(&mut self.scratch, jobs, |scratch, ((chunk, steps), pairs)| {
            input.slide_chunk(chunk, steps, pairs, scratch);
        });
        self.slide_seams(input, steps);
        workers.each(grid.split_by_chunk(steps), |(chunk, steps)| input.confine(chunk, steps));
        self.trimmer.trim(workers, &self.pairs, steps);
    }

    /// Slides the pairs that lie across two strips. They join chunks, so this is not shared between
    /// threads.
    fn slide_seams(&mut self, input: &ContactInput<'_>, steps: &mut [Point]) {
        let Self { seams, walled, pairs, .. } = self;
        seams.clear();
        for [_, across] in &mut **pairs {
            seams.add(input.workers, input.grid, across, 0, steps);
        }
        walled.clear();
        if !input.walls.sorted_indices.is_empty() {
            walled.extend(
                seams.indices().filter(|&sorted_index| !input.walls.of(sorted_index).is_empty()),
            );
        }
        input.slide(seams, SLIDING_ROUNDS - 1, walled.iter().copied(), 0, steps);
    }
}

/// Moves each solid body by its step, and sets its velocity.
fn advance(context: TickContext<'_>, grid: &NeighborGrid, steps: &[Point], agents: &mut Agents) {
    let (clock, all_steps) = (context.setup.clock, steps);
    let columns = [(agents.position.as_mut_slice(), true), (agents.velocity.as_mut_slice(), false)];
    context.workers.each(columns.into_iter(), |(column, is_position)| {
        let steps = steps.iter().zip(&grid.bodies).map(|(&step, body)| (step, body.agent as usize));
        if is_position {
            steps.for_each(|(step, row)| column[row] += step);
        } else {
            steps.for_each(|(step, row)| column[row] = clock.velocity(step));
            // An image takes no step, and may have overwritten its body's velocity.
            for image in &grid.images.all {
                column[image.row as usize] =
                    clock.velocity(all_steps[image.sorted_indices[1] as usize]);
            }
        }
    });
}
