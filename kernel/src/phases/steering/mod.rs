//! The steering phase: from wishes and neighbours to the steps that agents try.

mod actions;
mod approach;
mod batch;
mod crowding;
mod effort;
mod forces;
mod ghosts;
mod intent;
mod kinematics;
mod orca;
mod precedence;
mod program;
mod samples;

#[cfg(test)]
mod tests;

pub(crate) use actions::MotionChoice;

use alloc::vec::Vec;

use super::shared::{Neighbors, PreferredMotion, Steps};
use crate::api::Model;
use crate::base::execution::{cut, fit, in_lanes};
use crate::base::geometry::{Point, Unit};
use crate::base::lanes::{BATCH, Batch, Lanes, WideVec2};
use crate::map::Clearance;
use crate::spatial::{Chunk, MoveMode, NearWalls, NearestNeighbors, NeighborGrid, NeighborQuery};
use crate::state::{
    Agents, COARSE, Halt, Packed, State, SteeringMemory, TickContext, extends_context,
};
use batch::{AgentBatch, enlist, of_lane};
use ghosts::steer_ghosts;
use kinematics::{Kinematics, limit, trail};
use orca::{Orca, WideDisc};
use program::OPEN;

#[derive(Debug, Default)]
pub(crate) struct SteeringPhase {
    /// For each place.
    facings: Vec<Unit>,
    /// For each band.
    notes: Vec<Vec<AgentUpdate>>,
    /// For each thread.
    tools: Vec<(NearestNeighbors, Vec<i32>)>,
    choice: MotionChoice,
}

/// What steering has changed of an agent, besides its step and its facing.
#[derive(Debug)]
struct AgentUpdate {
    row: u32,
    pace: i32,
    gait: SteeringMemory,
}

/// Where the results of a band go.
struct Results<'a> {
    first: usize,
    steps: &'a mut [Point],
    facings: &'a mut [Unit],
    notes: &'a mut Vec<AgentUpdate>,
}

/// What steering reads.
struct SteeringInput<'a> {
    context: TickContext<'a>,
    state: &'a State,
    wishes: &'a [PreferredMotion],
    crowd: &'a NeighborGrid,
    walls: &'a NearWalls,
}

extends_context!(SteeringInput);

impl SteeringPhase {
    /// Finds the step that each agent tries, and turns its facing. What a limit or a pause takes off an
    /// agent's speed also comes off its preferred motion, so that it does not count as being hindered.
    pub fn run(
        &mut self,
        context: TickContext<'_>,
        state: &mut State,
        neighbors: &Neighbors,
        wishes: &mut [PreferredMotion],
        steps: &mut Steps,
    ) {
        let (setup, crowd) = (context.setup, &neighbors.solid);
        let scene = SteeringInput { context, state, wishes, crowd, walls: &neighbors.walls };
        self.steer(&scene, &mut steps.solid);
        self.deliver(crowd, wishes, &mut state.agents);
        if setup.has_ghosts {
            steer_ghosts(setup, &mut state.agents, wishes, &mut steps.ghosts);
        }
        if MotionChoice::is_needed(setup, state) {
            for (body, step) in crowd.bodies.iter().zip(&mut steps.solid) {
                let row = body.agent as usize;
                if body.manner != MoveMode::Asleep {
                    self.choice.act(context, state, crowd, row, &wishes[row], step);
                }
            }
            for (row, step) in steps.ghosts.iter_mut().enumerate() {
                if let Some(step) = step {
                    self.choice.act(context, state, crowd, row, &wishes[row], step);
                }
            }
            MotionChoice::carry_on(setup, wishes, &mut state.agents);
        }
    }

    /// Runs the models that choose a velocity, for the solid bodies.
    fn steer(&mut self, scene: &SteeringInput<'_>, steps: &mut Vec<Point>) {
        let (crowd, workers, Self { facings, notes, tools, .. }) =
            (scene.crowd, scene.workers, self);
        fit(steps, crowd.bodies.len());
        fit(facings, crowd.bodies.len());
        notes.resize_with(crowd.bands.len(), Vec::new);
        let facings = cut(facings, crowd.bands.iter().map(|band| band.places.len()));
        workers.each_with(
            tools,
            crowd.in_bands(steps).zip(facings).zip(notes),
            |tools, (((band, steps), facings), notes)| {
                steps.fill(Point::ZERO);
                facings.fill(Unit::NONE);
                notes.clear();
                let results = &mut Results { first: band.places.start, steps, facings, notes };
                in_lanes!(workers, lanes => scene.steer_band(lanes, band, tools, results));
            },
        );
    }

    /// Turns the agents, and takes what steering cost them off their wishes.
    fn deliver(&self, crowd: &NeighborGrid, wishes: &mut [PreferredMotion], agents: &mut Agents) {
        let facings = &mut agents.facing[..];
        for (body, &facing) in crowd.bodies.iter().zip(&self.facings) {
            if facing != Unit::NONE {
                facings[body.agent as usize] = facing;
            }
        }
        for &AgentUpdate { row, pace, gait } in self.notes.iter().flatten() {
            wishes[row as usize].pace = pace;
            agents.gait.set(row as usize, gait);
        }
    }
}

impl SteeringInput<'_> {
    #[inline(always)]
    fn steer_band<L: Lanes>(
        &self,
        lanes: L,
        band: &Chunk,
        (nearest, list): &mut (NearestNeighbors, Vec<i32>),
        results: &mut Results<'_>,
    ) {
        let (mut orca, mut squad) = (Orca::new(lanes), AgentBatch::default());
        let models =
            self.setup.models.iter().filter(|model| !matches!(model, Model::Actions | Model::None));
        let rows = band.rows.clone().map(|number| self.crowd.row(number));
        let avoiding =
            models.flat_map(|&model| rows.clone().map(move |row| (row, model, MoveMode::Avoiding)));
        // Among the others, each of these would keep a lane idle.
        let heedless = (band.places.clone(), Model::Orca, MoveMode::Heedless);
        for (places, model, manner) in avoiding.chain([heedless]) {
            let mut places = enlist(self.crowd, places, (model, manner), list);
            squad.model = model;
            squad.gaits = Default::default();
            while squad.muster(self.crowd, &mut places, manner) {
                self.brief(&mut squad);
                self.steer_squad(lanes, &mut squad, nearest, &mut orca);
                self.report(&squad, results);
            }
        }
    }

    #[inline(never)]
    fn brief(&self, squad: &mut AgentBatch) {
        let (facings, frustrations) =
            (&self.state.agents.facing[..], &self.state.agents.frustration[..]);
        for (lane, &place) in squad.places.iter().enumerate() {
            let body = &self.crowd.bodies[place as usize];
            let row = body.agent as usize;
            squad.intents.note(
                lane,
                body,
                self.setup.traits(body.profile),
                &self.wishes[row],
                facings[row],
                frustrations[row],
            );
        }
    }

    #[inline(always)]
    fn steer_squad<L: Lanes>(
        &self,
        lanes: L,
        squad: &mut AgentBatch,
        nearest: &mut NearestNeighbors,
        orca: &mut Orca<L>,
    ) {
        let (crowd, mut lookout) =
            (self.crowd, NeighborQuery { place: squad.places, ..NeighborQuery::default() });
        squad.intents.complete(lanes, &mut lookout);
        nearest.find(lanes, crowd, self.setup, &lookout);
        if self.setup.has_pacing {
            crowding::slow_down(lanes, self, squad, &lookout, nearest.places());
        }
        let wall_count = if squad.model == Model::Forces {
            forces::steer(lanes, self, squad, &lookout.range, nearest.places());
            0
        } else if squad.model != Model::Orca {
            self.steer_singly(lanes, squad, nearest.places());
            0
        } else if self.walls.places.is_empty() {
            0
        } else {
            self.lay_out_walls(squad)
        };
        for lane in (0..squad.len).step_by(L::WIDTH) {
            let intent = squad.intents.load(lanes, lane);
            let velocity = if squad.model == Model::Orca {
                let own = WideDisc::gather(lanes, &crowd.records, &squad.places[lane..]);
                orca.steer(
                    lane,
                    &own,
                    &intent,
                    &squad.walls[..wall_count],
                    &crowd.records,
                    nearest.places(),
                )
            } else {
                WideVec2::load(lanes, &squad.velocities, lane)
            };
            velocity.store(&mut squad.velocities, lane);
            trail(&intent, velocity, self.setup.clock).store(&mut squad.facings, lane);
        }
    }

    #[inline(never)]
    fn report(&self, squad: &AgentBatch, results: &mut Results<'_>) {
        let AgentBatch { velocities: [vx, vy], facings: [fx, fy], .. } = squad;
        let is_plain = squad.model == Model::Orca
            && !(self.setup.has_pacing
                || self.setup.has_limits
                || self.state.agents.gait.is_used());
        for (lane, place) in
            squad.places.iter().map(|&place| place as usize).enumerate().take(squad.len)
        {
            let mut chosen = Kinematics {
                velocity: Point::new(vx[lane] << COARSE, vy[lane] << COARSE),
                facing: Unit { x: fx[lane] as i16, y: fy[lane] as i16 },
            };
            if !is_plain {
                chosen = self.restrain(squad, lane, chosen, results.notes);
            }
            results.steps[place - results.first] = self.setup.clock.step(chosen.velocity);
            results.facings[place - results.first] = chosen.facing;
        }
    }

    /// Holds one agent to its limits, and notes its pace and its gait if they have changed.
    #[inline(always)]
    fn restrain(
        &self,
        squad: &AgentBatch,
        lane: usize,
        wanted: Kinematics,
        notes: &mut Vec<AgentUpdate>,
    ) -> Kinematics {
        let (agents, body) = (&self.state.agents, &self.crowd.bodies[squad.places[lane] as usize]);
        let (row, gait) = (body.agent as usize, squad.gaits[lane]);
        let mut wish = self.paced_wish(squad, lane);
        let before = Kinematics { velocity: agents.velocity[row], facing: agents.facing[row] };
        let limited = limit(self.setup.traits(body.profile), before, wanted, &mut wish);
        // Standing by choice is no hindrance.
        let pace = wish.pace * i32::from((gait.rule == Halt::None) | gait.is_overdue);
        if (pace != self.wishes[row].pace) | (gait.pack() != agents.gait.get(row).pack()) {
            notes.push(AgentUpdate { row: body.agent, pace, gait });
        }
        limited
    }

    #[inline(always)]
    fn wish(&self, place: usize) -> PreferredMotion {
        self.wishes[self.crowd.bodies[place].agent as usize]
    }

    /// With the pace that the crowd leaves it.
    #[inline(always)]
    fn paced_wish(&self, squad: &AgentBatch, lane: usize) -> PreferredMotion {
        let mut wish = self.wish(squad.places[lane] as usize);
        wish.pace = squad.intents.pace[lane];
        wish
    }

    /// For the models whose rules branch too much for an agent in each lane.
    #[inline(always)]
    fn steer_singly<L: Lanes>(&self, lanes: L, squad: &mut AgentBatch, neighbors: &[Batch]) {
        for lane in 0..squad.len {
            let (place, wish) = (squad.places[lane], self.paced_wish(squad, lane));
            let (own, neighbors) = (place as usize, of_lane(neighbors, lane, place));
            let urgency = squad.intents.urgency[lane];
            let (velocity, gait) = match squad.model {
                Model::LeastEffort => (
                    effort::steer(lanes, self, own, &wish, urgency, neighbors),
                    SteeringMemory::default(),
                ),
                _ => precedence::steer(self, own, &wish, urgency, neighbors),
            };
            squad.choose(lane, velocity, gait);
        }
    }

    /// Gives a squad the half-planes of each lane's nearest walls. Returns how many it took.
    fn lay_out_walls(&self, squad: &mut AgentBatch) -> usize {
        let mut count = 0;
        for (lane, place) in
            squad.places.iter().map(|&place| place as usize).enumerate().take(squad.len)
        {
            for (index, (facing, wall)) in
                self.walls.of(place).iter().zip(&mut squad.walls).enumerate()
            {
                if index == count {
                    (*wall, count) = ([[0; BATCH], [0; BATCH], [OPEN; BATCH]], count + 1);
                }
                let gap = (facing.distance - Clearance::of(self.crowd.bodies[place].radius).soft())
                    .max(0);
                (wall[0][lane], wall[1][lane]) = (facing.normal.x.into(), facing.normal.y.into());
                wall[2][lane] = (-((gap * NearWalls::URGENCY) >> COARSE)).max(OPEN);
            }
        }
        count
    }
}
