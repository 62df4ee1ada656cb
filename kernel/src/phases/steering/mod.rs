//! The steering phase: from preferred motions and neighbours to the steps that agents try.

mod actions;
mod approach;
mod batch;
mod cones;
mod crowding;
mod effort;
mod fallen;
mod forces;
mod ghosts;
mod hull;
mod intent;
mod kinematics;
mod orca;
mod precedence;
mod program;
mod samples;
mod threats;

#[cfg(test)]
mod tests;

pub(crate) use actions::MotionChoice;

use alloc::vec::Vec;

use super::shared::{Neighbors, PreferredMotion, Steps};
use crate::api::Model;
use crate::base::execution::{PerJob, in_lanes, resize_buffer, split_by_lengths};
use crate::base::geometry::{Point, Unit};
use crate::base::lanes::{BATCH, Batch, Interleaved, Lanes, WideVec2, ones_in, outlined};
use crate::base::units::{COARSE, InverseTime, Speed};
use crate::map::Clearance;
use crate::spatial::{Chunk, MoveMode, NearWalls, NearestNeighbors, NeighborGrid, NeighborQuery};
use crate::state::{Agents, Halt, Helm, State, SteeringMemory, TickContext, extends_context};
use batch::{AgentBatch, select_bodies, without_empty_slots};
use ghosts::steer_ghosts;
use kinematics::{Kinematics, limit, turn_facing};
use orca::{Orca, WideDisc};
use program::OPEN;
use threats::find_threats;

/// Steering's scratch buffers, reused between ticks.
#[derive(Debug, Default)]
pub(crate) struct SteeringPhase {
    /// Each body's new facing, by sorted index. [`Unit::NONE`] leaves the facing as it is.
    facings: Vec<Unit>,
    /// For each chunk, the updates to write back once all chunks are steered.
    updates: PerJob<Vec<AgentUpdate>>,
    /// For each thread, a neighbour search and the buffer for [`select_bodies`].
    scratch: Vec<(NearestNeighbors, Vec<i32>)>,
    choice: MotionChoice,
}

/// An agent's new preferred speed, steering memory and helm, recorded when steering changes any.
#[derive(Debug)]
struct AgentUpdate {
    row: u32,
    pace: Speed,
    memory: SteeringMemory,
    helm: Helm,
}

/// Where the results of one chunk go.
struct Results<'a> {
    /// The sorted index that `steps[0]` and `facings[0]` belong to.
    first: usize,
    steps: &'a mut [Point],
    facings: &'a mut [Unit],
    updates: &'a mut Vec<AgentUpdate>,
}

/// What steering reads.
struct SteeringInput<'a> {
    context: TickContext<'a>,
    state: &'a State,
    preferences: &'a [PreferredMotion],
    grid: &'a NeighborGrid,
    walls: &'a NearWalls,
}

extends_context!(SteeringInput);

impl SteeringPhase {
    /// Finds the step that each agent tries, and turns its facing. Speed that an agent loses to its
    /// own limits or to a deliberate halt also comes off its preferred speed, so that the agent
    /// does not count as hindered.
    pub fn run(
        &mut self,
        context: TickContext<'_>,
        state: &mut State,
        neighbors: &Neighbors,
        preferences: &mut [PreferredMotion],
        steps: &mut Steps,
    ) {
        let (setup, grid) = (context.setup, &neighbors.solid);
        let input = SteeringInput { context, state, preferences, grid, walls: &neighbors.walls };
        self.steer(&input, &mut steps.solid);
        self.write_back(grid, preferences, &mut state.agents);
        if setup.has_ghosts {
            steer_ghosts(setup, &mut state.agents, preferences, &mut steps.ghosts);
        }
        if MotionChoice::is_needed(setup, state) {
            for (body, step) in grid.bodies.iter().zip(&mut steps.solid) {
                let row = body.agent as usize;
                if body.mode != MoveMode::Asleep && body.model != Model::None {
                    self.choice.act(context, state, grid, row, &preferences[row], step);
                }
            }
            for (row, step) in steps.ghosts.iter_mut().enumerate() {
                if let Some(step) = step {
                    self.choice.act(context, state, grid, row, &preferences[row], step);
                }
            }
            MotionChoice::carry_on(setup, preferences, &mut state.agents);
        }
    }

    /// Runs the models that choose a velocity, for the solid bodies.
    fn steer(&mut self, input: &SteeringInput<'_>, steps: &mut Vec<Point>) {
        let (grid, workers, Self { facings, updates, scratch, .. }) =
            (input.grid, input.workers, self);
        resize_buffer(steps, grid.bodies.len());
        resize_buffer(facings, grid.bodies.len());
        updates.set_len(grid.chunks.len());
        let facings =
            split_by_lengths(facings, grid.chunks.iter().map(|chunk| chunk.sorted_indices.len()));
        workers.each_with(
            scratch,
            grid.split_by_chunk(steps).zip(facings).zip(&mut **updates),
            |scratch, (((chunk, steps), facings), updates)| {
                steps.fill(Point::ZERO);
                facings.fill(Unit::NONE);
                updates.clear();
                let results =
                    &mut Results { first: chunk.sorted_indices.start, steps, facings, updates };
                in_lanes!(workers, lanes => input.steer_chunk(lanes, chunk, scratch, results));
            },
        );
    }

    /// Writes back the new facings, preferred speeds and steering memories.
    fn write_back(
        &self,
        grid: &NeighborGrid,
        preferences: &mut [PreferredMotion],
        agents: &mut Agents,
    ) {
        let facings = agents.facing.as_mut_slice();
        for (body, &facing) in grid.bodies.iter().zip(&self.facings) {
            if facing != Unit::NONE {
                facings[body.agent as usize] = facing;
            }
        }
        for &AgentUpdate { row, pace, memory, helm } in self.updates.iter().flatten() {
            preferences[row as usize].pace = pace;
            agents.gait.set(row as usize, memory);
            agents.helm.set(row as usize, helm);
        }
    }
}

impl SteeringInput<'_> {
    #[inline(always)]
    fn steer_chunk<L: Lanes>(
        &self,
        lanes: L,
        chunk: &Chunk,
        (nearest, list): &mut (NearestNeighbors, Vec<i32>),
        results: &mut Results<'_>,
    ) {
        let (mut orca, mut batch) = (Orca::new(Interleaved(lanes, lanes)), AgentBatch::default());
        let models =
            self.setup.models.iter().filter(|model| !matches!(model, Model::Actions | Model::None));
        // Heedless agents have no neighbours, so in a mixed batch each would waste a lane.
        let heedless = (Model::Orca, MoveMode::Heedless);
        for (model, mode) in models.map(|&model| (model, MoveMode::Avoiding)).chain([heedless]) {
            let mut sorted_indices =
                select_bodies(lanes, self.grid, chunk.sorted_indices.clone(), (model, mode), list);
            batch.model = model;
            batch.memories = Default::default();
            while batch.take_from(&mut sorted_indices) {
                self.steer_batch(lanes, &mut batch, nearest, &mut orca);
                if self.has_limits(model) {
                    self.write_limited(&batch, results);
                } else {
                    self.write_results(&batch, results);
                }
            }
        }
    }

    /// Fills in the batch's velocities and facings, by its model.
    #[inline(always)]
    fn steer_batch<L: Lanes>(
        &self,
        lanes: L,
        batch: &mut AgentBatch,
        nearest: &mut NearestNeighbors,
        orca: &mut Orca<Interleaved<L>>,
    ) {
        let (grid, mut query) = (
            self.grid,
            NeighborQuery { sorted_index: batch.sorted_indices, ..NeighborQuery::default() },
        );
        outlined!(lanes, batch.intents.fill(lanes, self, batch.len, &mut query));
        if matches!(batch.model, Model::Priority | Model::Turning) {
            query.count = query.count.map(|count| count.min(precedence::NEIGHBORS));
        }
        outlined!(lanes, nearest.find(lanes, grid, self.setup, &query));
        let neighbors = nearest.sorted_indices();
        if self.setup.has_crowding {
            outlined!(lanes, crowding::slow_down(lanes, self, batch, &query, neighbors));
        }
        if self.state.agents.down.is_used() {
            fallen::slow_down(self.grid, batch, neighbors);
        }
        match batch.model {
            Model::Orca => outlined!(
                lanes,
                self.steer_by_orca(Interleaved(lanes, lanes), batch, neighbors, orca)
            ),
            Model::Forces => {
                outlined!(lanes, forces::steer(lanes, self, batch, &query.range, neighbors))
            }
            Model::LeastEffort => {
                let threats = outlined!(lanes, find_threats(lanes, self, batch, neighbors));
                self.steer_by_effort(batch, neighbors, &threats);
            }
            _ => outlined!(lanes, precedence::steer(lanes, self, batch, neighbors)),
        }
        if batch.model != Model::Orca {
            for lane in (0..batch.len).step_by(L::WIDTH) {
                let (intent, velocity) = (
                    batch.intents.load(lanes, lane),
                    WideVec2::load(lanes, &batch.velocities, lane),
                );
                turn_facing(&intent, velocity, self.setup.clock).store(&mut batch.facings, lane);
            }
        }
    }

    /// Finds the velocities and the facings of a batch that ORCA steers.
    #[inline(always)]
    fn steer_by_orca<L: Lanes>(
        &self,
        lanes: L,
        batch: &mut AgentBatch,
        neighbors: &[Batch],
        orca: &mut Orca<L>,
    ) {
        let records = &self.grid.records;
        let wall_count =
            if self.walls.sorted_indices.is_empty() { 0 } else { self.lay_out_walls(batch) };
        for lane in (0..batch.len).step_by(L::WIDTH) {
            let intent = batch.intents.load(lanes, lane);
            let own = WideDisc::gather(lanes, records, &batch.sorted_indices[lane..]);
            let neighbors = without_empty_slots(lanes, neighbors, &batch.sorted_indices, lane);
            let velocity =
                orca.steer(lane, &own, &intent, &batch.walls[..wall_count], records, neighbors);
            velocity.store(&mut batch.velocities, lane);
            turn_facing(&intent, velocity, self.setup.clock).store(&mut batch.facings, lane);
        }
    }

    /// Whether what `model` chooses may have to be limited, or be remembered.
    fn has_limits(&self, model: Model) -> bool {
        model == Model::Forces
            || self.setup.has_crowding
            || self.state.agents.down.is_used()
            || self.setup.has_limits
            || self.state.agents.gait.is_used()
    }

    /// Writes the batch's steps and facings to `results`.
    #[inline(always)]
    fn write_results(&self, batch: &AgentBatch, results: &mut Results<'_>) {
        // This loop is vectorised, so that the next only copies.
        let AgentBatch { velocities: [vx, vy], facings: [fx, fy], .. } = batch;
        let (mut steps, mut facings) = ([Point::ZERO; BATCH], [0; BATCH]);
        for lane in 0..BATCH {
            steps[lane] = self.setup.clock.step(Point::new(vx[lane] << COARSE, vy[lane] << COARSE));
            facings[lane] = WideVec2 { x: fx[lane], y: fy[lane] }.packed();
        }
        let (all_steps, first) = (&mut *results.steps, results.first);
        let all_facings = &mut results.facings[..all_steps.len()];
        for (lane, &sorted_index) in batch.sorted_indices[..batch.len].iter().enumerate() {
            let slot = sorted_index as usize - first;
            (all_steps[slot], all_facings[slot]) = (steps[lane], Unit::from_word(facings[lane]));
        }
    }

    /// The same, with each agent's limits applied.
    #[inline(never)]
    fn write_limited(&self, batch: &AgentBatch, results: &mut Results<'_>) {
        let AgentBatch { velocities: [vx, vy], facings: [fx, fy], .. } = batch;
        for (lane, &sorted_index) in batch.sorted_indices[..batch.len].iter().enumerate() {
            let wanted = Kinematics {
                velocity: Point::new(vx[lane] << COARSE, vy[lane] << COARSE),
                facing: Unit { x: fx[lane] as i16, y: fy[lane] as i16 },
                helm: None,
            };
            let chosen = self.apply_limits(batch, lane, wanted, results.updates);
            let slot = sorted_index as usize - results.first;
            results.steps[slot] = self.setup.clock.step(chosen.velocity);
            results.facings[slot] = chosen.facing;
        }
    }

    /// Holds one agent to its limits on acceleration and turning. Appends to `updates` if its
    /// preferred speed or its steering memory may have changed.
    #[inline(always)]
    fn apply_limits(
        &self,
        batch: &AgentBatch,
        lane: usize,
        wanted: Kinematics,
        updates: &mut Vec<AgentUpdate>,
    ) -> Kinematics {
        let (agents, body) =
            (&self.state.agents, &self.grid.bodies[batch.sorted_indices[lane] as usize]);
        let (row, memory) = (body.agent as usize, batch.memories[lane]);
        let (mut preferred, compiled) =
            (self.paced_preferred(batch, lane), self.setup.profile(body.profile));
        let before = Kinematics {
            velocity: agents.velocity[row],
            facing: agents.facing[row],
            helm: compiled.turn.and_then(|_| hull::helm_of(agents, row, &preferred)),
        };
        let limited = limit(self.setup.clock, compiled, before, wanted, &mut preferred);
        let helm = limited.helm.unwrap_or_default();
        // An agent that halts by choice prefers a speed of zero, so it does not count as hindered.
        let pace = preferred.pace * i32::from((memory.rule == Halt::None) | memory.is_overdue);
        // The force model's memory changes in nearly every tick.
        if batch.model == Model::Forces
            || (pace != self.preferences[row].pace)
                | (memory != agents.gait.get(row))
                | (helm != agents.helm.get(row))
        {
            updates.push(AgentUpdate { row: body.agent, pace, memory, helm });
        }
        limited
    }

    #[inline(always)]
    fn preferred(&self, sorted_index: usize) -> PreferredMotion {
        self.preferences[self.grid.bodies[sorted_index].agent as usize]
    }

    /// A lane's preferred motion, with its speed lowered for the density of the crowd.
    #[inline(always)]
    fn paced_preferred(&self, batch: &AgentBatch, lane: usize) -> PreferredMotion {
        let mut preferred = self.preferred(batch.sorted_indices[lane] as usize);
        preferred.pace = batch.intents.pace[lane];
        preferred
    }

    /// Steers a batch by least effort, which branches too much to run in lanes.
    #[inline(never)]
    fn steer_by_effort(&self, batch: &mut AgentBatch, neighbors: &[Batch], threats: &Batch) {
        for (lane, &threats) in threats[..batch.len].iter().enumerate() {
            let (sorted_index, preferred) =
                (batch.sorted_indices[lane], self.paced_preferred(batch, lane));
            let slots = ones_in(threats as u32).take_while(|&slot| slot < neighbors.len());
            let others =
                slots.chain(32..neighbors.len()).map(|slot| neighbors[slot][lane] as usize);
            let own = sorted_index as usize;
            let neighbors = others.filter(|&other| other != own);
            let inverse_horizon = InverseTime(batch.intents.inverse_horizon[lane]);
            batch.choose(lane, effort::steer(self, own, &preferred, inverse_horizon, neighbors));
        }
    }

    /// Fills `batch.walls` with the half-planes of each lane's nearest walls. Returns the greatest
    /// number of walls in any lane.
    fn lay_out_walls(&self, batch: &mut AgentBatch) -> usize {
        let mut count = 0;
        for (lane, sorted_index) in batch
            .sorted_indices
            .iter()
            .map(|&sorted_index| sorted_index as usize)
            .enumerate()
            .take(batch.len)
        {
            for (index, (facing, wall)) in
                self.walls.of(sorted_index).iter().zip(&mut batch.walls).enumerate()
            {
                if index == count {
                    (*wall, count) = ([[0; BATCH], [0; BATCH], [OPEN; BATCH]], count + 1);
                }
                let gap = (facing.distance
                    - Clearance::of(self.grid.bodies[sorted_index].radius).soft())
                .max(0);
                (wall[0][lane], wall[1][lane]) = (facing.normal.x.into(), facing.normal.y.into());
                wall[2][lane] = (-((gap * NearWalls::INVERSE_HORIZON_HZ) >> COARSE)).max(OPEN);
            }
        }
        count
    }
}
