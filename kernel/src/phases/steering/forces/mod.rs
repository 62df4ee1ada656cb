//! Steering by forces (HiDAC): section 4.1 of Pelechano, Allbeck and Badler, *Controlling
//! Individual Agents in High-Density Crowd Simulation*. Equation numbers are that paper's.

mod motion;
mod perception;

use super::SteeringInput;
use super::batch::AgentBatch;
use crate::base::geometry::{Point, Unit};
use crate::base::lanes::{Batch, Lanes};
use crate::base::randomness::{Purpose, id_byte};
use crate::base::units::{COARSE, Fraction, Length, METRE, UNIT};
use crate::map::Clearance;
use crate::phases::shared::PreferredMotion;
use crate::spatial::{NearWalls, WallPlane};
use crate::state::{ForceParams, HINDERED, Halt, STALL_MS, SteeringMemory};
use motion::WalkState;
use perception::{ForceSums, ViewParams, perceive};

/// How fast the forces turn the direction of walking, in hertz.
const AGILITY: i32 = 12;
/// How fast repulsion undoes an overlap, in hertz.
const STIFFNESS: i32 = 10;
/// The perceived density is the number of neighbours near and ahead, capped at this.
const MAX_DENSITY: i32 = 7;
/// Half the weight of the tangent to an oncoming agent, in the unit of [`ForceParams::sidestep`].
/// It is the same for every queue shape, or a thin queue would walk into counterflow.
const ONCOMING: i32 = 160;

/// Whether the agent has made no progress for [`STALL_MS`]. It then drops its personal space and
/// the stopping and waiting rules, so that it can press for the right of way.
#[inline]
fn is_stalled(input: &SteeringInput<'_>, row: usize) -> bool {
    input.state.agents.stall[row] >= input.setup.clock.ticks_in_ms(STALL_MS)
}

/// Fills in the velocities of `batch`, and its steering memories for the next tick.
#[inline(always)]
pub(super) fn steer<L: Lanes>(
    lanes: L,
    input: &SteeringInput<'_>,
    batch: &mut AgentBatch,
    ranges: &Batch,
    neighbors: &[Batch],
) {
    let (mut view, mut sums, mut walk) = Default::default();
    load_inputs(input, batch, ranges, &mut view, &mut walk);
    for lane in (0..batch.len).step_by(L::WIDTH) {
        perceive(
            lanes,
            lane,
            &batch.sorted_indices,
            &view,
            &input.grid.records,
            neighbors,
            &mut sums,
        );
        motion::turn(lanes, lane, &view, &sums, &mut walk);
    }
    decide(input, batch, &view, &sums, &mut walk);
    for lane in (0..batch.len).step_by(L::WIDTH) {
        motion::velocity(lanes, lane, &view, &sums, &walk).store(&mut batch.velocities, lane);
    }
}

/// Fills `view` and `walk` from the state, in the units of the lanes.
#[inline(never)]
fn load_inputs(
    input: &SteeringInput<'_>,
    batch: &mut AgentBatch,
    ranges: &Batch,
    view: &mut ViewParams,
    walk: &mut WalkState,
) {
    let (agents, clock) = (&input.state.agents, input.setup.clock);
    for (lane, range) in ranges.iter().enumerate().take(batch.len) {
        let (sorted_index, preferred) =
            (batch.sorted_indices[lane] as usize, input.paced_preferred(batch, lane));
        let body = &input.grid.bodies[sorted_index];
        let (row, compiled) = (body.agent as usize, input.setup.profile(body.profile));
        let (mut memory, is_stalled) = (agents.gait.get(row), is_stalled(input, row));
        let calm =
            if is_stalled { 0 } else { (Fraction::ONE - agents.panic.get(row).level()).0 >> 6 };
        let space = (compiled.personal_space(body.radius) >> 8) * calm;
        let disc = compiled.force_params.waiting_radius.unwrap_or(body.radius / 4 * 5);
        view.heading[lane] = preferred.heading.to_word();
        (view.pace[lane], view.top_speed[lane]) =
            (preferred.pace >> COARSE, preferred.top_speed >> COARSE);
        view.space[lane] = space >> 4;
        // The waiting disc varies by ±25% between agents.
        view.disc[lane] = ((disc >> 9) * (384 + id_byte(agents.id[row]))) >> 4;
        view.range[lane] = range >> 4;
        view.waypoint[lane] = i32::from(preferred.waypoint_range) << 10;
        view.goal[lane] =
            if preferred.inverse_horizon == 0 { i32::MAX } else { view.waypoint[lane] };
        (view.sidestep[lane], view.keep_right[lane]) =
            (compiled.force_params.sidestep, compiled.force_params.keep_right);

        if memory.heading == Unit::NONE {
            memory.speed = (preferred.heading.along(agents.velocity[row]).max(0) >> COARSE) as u16;
        }
        batch.memories[lane] = memory;
        (walk.heading[lane], walk.speed[lane]) = (memory.heading.to_word(), memory.speed.into());
        // Near its waypoint an agent turns faster, or it would circle the waypoint.
        let (pace, waypoint_range) =
            (preferred.pace >> 13, i32::from(preferred.waypoint_range) + 1);
        let agility = if pace > AGILITY * waypoint_range { pace / waypoint_range } else { AGILITY };
        walk.agility[lane] = clock.per_tick(agility << 9);
        walk.max_avoidance[lane] = if is_stalled { UNIT / 4 } else { UNIT };
        let walls = input.walls.of(sorted_index);
        if !walls.is_empty() {
            let (tangents, push) =
                heed_walls(walls, body.radius, space, &preferred, memory.heading);
            let WalkState { along_walls: [x, y], from_walls: [push_x, push_y], .. } = walk;
            (x[lane], y[lane], push_x[lane], push_y[lane]) =
                (tangents.x, tangents.y, push.x, push.y);
        }
    }
}

/// The summed tangents of the walls that an agent is about to walk into (equations 4 and 5), and
/// the walls' repulsion in 1/1024 m/s (equations 11 and 12). Repulsion acts only across the
/// preferred heading, or no agent would get through a narrow door.
fn heed_walls(
    walls: &[WallPlane],
    radius: Length,
    space: Length,
    preferred: &PreferredMotion,
    heading: Unit,
) -> (Point, Point) {
    let (mut tangents, mut repulsion, across) = (Point::ZERO, 0, preferred.heading.left());
    for wall in walls {
        let gap = wall.distance - Clearance::of(radius).soft();
        if -wall.normal.along(heading.times(preferred.pace))
            > gap.max(0) * NearWalls::INVERSE_HORIZON_HZ
        {
            let along = wall.normal.left();
            tangents +=
                if along.cos(preferred.heading) >= Fraction::ZERO { along } else { -along }.point();
        }
        repulsion += across.along(wall.normal.times(STIFFNESS / 2 * (space - gap).max(0)));
    }
    (tangents, across.times(repulsion.clamp(-512 * METRE, 512 * METRE) / (1 << COARSE)))
}

/// Decides which agents stand and which walk, and how fast.
#[inline(never)]
fn decide(
    input: &SteeringInput<'_>,
    batch: &mut AgentBatch,
    view: &ViewParams,
    sums: &ForceSums,
    walk: &mut WalkState,
) {
    let agents = &input.state.agents;
    for (lane, memory) in batch.memories.iter_mut().enumerate().take(batch.len) {
        let body = &input.grid.bodies[batch.sorted_indices[lane] as usize];
        let (row, force_params) =
            (body.agent as usize, &input.setup.profile(body.profile).force_params);
        let headway = Unit::from_word(view.heading[lane])
            .along(input.grid.velocity(batch.sorted_indices[lane] as usize));
        let conditions = HaltConditions {
            is_in_line: sums.is_in_line[lane] != 0,
            is_opposed: sums.is_opposed[lane] != 0,
            is_pushed_back: walk.is_pushed_back[lane] != 0,
            makes_headway: headway > batch.intents.pace[lane] / 2,
        };
        let is_stalled = is_stalled(input, row);
        if is_stalled || agents.panic.get(row).grips {
            (memory.rule, memory.ticks, memory.is_overdue) = (Halt::None, 0, false);
        } else {
            force_params.apply_rules(input, row, conditions, memory);
        }
        let speed =
            i32::from(memory.speed) + view.top_speed[lane] / force_params.starting_ticks + 1;
        let stands = -i32::from(memory.rule != Halt::None);
        (walk.stands[lane], walk.speed[lane]) = (stands, speed.min(view.pace[lane]) & !stands);
        walk.takes_step[lane] = -i32::from(!conditions.is_pushed_back | is_stalled);
        (memory.heading, memory.speed) =
            (Unit::from_word(walk.heading[lane]), walk.speed[lane] as u16);
    }
}

/// The inputs of the stopping and waiting rules.
#[derive(Clone, Copy)]
struct HaltConditions {
    is_in_line: bool,
    is_opposed: bool,
    is_pushed_back: bool,
    /// Whether the agent advances at over half of its preferred speed.
    makes_headway: bool,
}

impl ForceParams {
    /// The stopping rule and the waiting rule (sections 4.1.3 and 4.1.4).
    #[inline(always)]
    fn apply_rules(
        &self,
        input: &SteeringInput<'_>,
        row: usize,
        conditions: HaltConditions,
        memory: &mut SteeringMemory,
    ) {
        let (agents, tick) = (&input.state.agents, input.state.tick);
        let mut random = input.setup.random.draws(tick, agents.id[row], Purpose::Pause);
        memory.ticks = memory.ticks.saturating_sub(1);
        let has_had_enough = match memory.rule {
            Halt::None => agents.frustration[row] > HINDERED,
            // Stops are short and many, so patience runs out at random, after a mean of `STALL_MS`
            // spent stopped.
            Halt::Stopping => random.below(input.setup.clock.ticks_in_ms(STALL_MS).into()) == 0,
            Halt::Waiting => memory.ticks == 0,
        };
        let is_under_way = !conditions.is_in_line & conditions.makes_headway;
        memory.is_overdue = !is_under_way & (memory.is_overdue | has_had_enough);
        let waits = conditions.is_in_line
            & !conditions.is_opposed
            & !memory.is_overdue
            & (self.waiting_ticks != 0);
        let mut timer =
            |ticks: u32| (ticks.div_ceil(2) + random.below(u64::from(ticks) + 1) as u32) as u16;
        (memory.rule, memory.ticks) = match memory.rule {
            Halt::Waiting if waits => return,
            _ if waits => (Halt::Waiting, timer(self.waiting_ticks)),
            Halt::Stopping if memory.ticks != 0 => return,
            _ if conditions.is_pushed_back && self.stopping_ticks != 0 => {
                (Halt::Stopping, timer(self.stopping_ticks))
            }
            _ => (Halt::None, 0),
        };
    }
}
