//! Pelechano, Allbeck and Badler, *Controlling Individual Agents in High-Density Crowd Simulation*,
//! section 4.1. The equations' numbers are theirs.

mod motion;
mod perception;

use super::SteeringInput;
use super::batch::AgentBatch;
use crate::base::geometry::{METRE, Point, UNIT, Unit};
use crate::base::lanes::{Batch, Lanes};
use crate::base::randomness::{Purpose, share_of};
use crate::map::Clearance;
use crate::phases::shared::PreferredMotion;
use crate::spatial::{NearWalls, WallPlane};
use crate::state::{COARSE, ForceParams, HINDERED, Halt, STALL_MS, SteeringMemory};
use motion::WalkState;
use perception::{ForceSums, ViewParams, perceive};

/// How fast the forces turn the direction of walking, in hertz.
const AGILITY: i32 = 12;
/// How fast repulsion undoes an overlap, in hertz.
const STIFFNESS: i32 = 10;
/// With this many near and ahead, a crowd is as dense as it can seem.
const MAX_DENSITY: i32 = 7;
/// The same for those who come toward it, whatever its queues are like.
const ONCOMING: i32 = 160;

/// Manners that have got an agent nowhere for long are dropped, so that it can press for its turn.
#[inline]
fn is_stalled(scene: &SteeringInput<'_>, row: usize) -> bool {
    scene.state.agents.stall[row] >= scene.setup.clock.ticks(STALL_MS)
}

/// Fills in the velocities of a squad, and its next gaits.
#[inline(always)]
pub(super) fn steer<L: Lanes>(
    lanes: L,
    scene: &SteeringInput<'_>,
    squad: &mut AgentBatch,
    ranges: &Batch,
    neighbors: &[Batch],
) {
    let (mut outlook, mut percepts, mut strides) = Default::default();
    set_out(scene, squad, ranges, &mut outlook, &mut strides);
    for lane in (0..squad.len).step_by(L::WIDTH) {
        perceive(
            lanes,
            lane,
            &squad.places,
            &outlook,
            &scene.crowd.records,
            neighbors,
            &mut percepts,
        );
        motion::turn(lanes, lane, &outlook, &percepts, &mut strides);
    }
    decide(scene, squad, &outlook, &percepts, &mut strides);
    for lane in (0..squad.len).step_by(L::WIDTH) {
        motion::velocity(lanes, lane, &outlook, &percepts, &strides)
            .store(&mut squad.velocities, lane);
    }
}

/// Takes what the lanes need from the state.
#[inline(never)]
fn set_out(
    scene: &SteeringInput<'_>,
    squad: &mut AgentBatch,
    ranges: &Batch,
    outlook: &mut ViewParams,
    strides: &mut WalkState,
) {
    let (agents, clock) = (&scene.state.agents, scene.setup.clock);
    for (lane, range) in ranges.iter().enumerate().take(squad.len) {
        let (place, wish) = (squad.places[lane] as usize, scene.paced_wish(squad, lane));
        let body = &scene.crowd.bodies[place];
        let (row, traits) = (body.agent as usize, scene.setup.traits(body.profile));
        let (mut gait, is_stalled) = (agents.gait.get(row), is_stalled(scene, row));
        let calm = if is_stalled { 0 } else { (UNIT - agents.panic.get(row).level()) >> 6 };
        let space = (traits.personal_space(body.radius) >> 8) * calm;
        let disc = traits.manners.waiting_radius.unwrap_or(body.radius / 4 * 5);
        outlook.heading[lane] = wish.heading.to_word();
        (outlook.pace[lane], outlook.top_speed[lane]) =
            (wish.pace >> COARSE, wish.top_speed >> COARSE);
        outlook.space[lane] = space >> 4;
        outlook.disc[lane] = ((disc >> 9) * (384 + share_of(agents.id[row]))) >> 4;
        outlook.range[lane] = range >> 4;
        outlook.goal[lane] =
            if wish.urgency == 0 { i32::MAX } else { i32::from(wish.leeway) << 10 };
        (outlook.sidestep[lane], outlook.keep_right[lane]) =
            (traits.manners.sidestep, traits.manners.keep_right);

        if gait.heading == Unit::NONE {
            gait.speed = (wish.heading.along(agents.velocity[row]).max(0) >> COARSE) as u16;
        }
        squad.gaits[lane] = gait;
        (strides.heading[lane], strides.speed[lane]) = (gait.heading.to_word(), gait.speed.into());
        // Near its waypoint it turns faster, or it would circle that.
        let (pace, leeway) = (wish.pace >> 13, i32::from(wish.leeway) + 1);
        let agility = if pace > AGILITY * leeway { pace / leeway } else { AGILITY };
        strides.agility[lane] = clock.per_tick(agility << 9);
        strides.caution[lane] = if is_stalled { UNIT / 4 } else { UNIT };
        let walls = scene.walls.of(place);
        if !walls.is_empty() {
            let (tangents, push) = heed_walls(walls, body.radius, space, &wish, gait.heading);
            let WalkState { along_walls: [x, y], from_walls: [push_x, push_y], .. } = strides;
            (x[lane], y[lane], push_x[lane], push_y[lane]) =
                (tangents.x, tangents.y, push.x, push.y);
        }
    }
}

/// The tangents of the walls that an agent is about to walk into (equations 4 and 5), and their repulsion in
/// 1/1024 m/s (equations 11 and 12). That only acts across its way, or nobody would get through a narrow door.
fn heed_walls(
    walls: &[WallPlane],
    radius: i32,
    space: i32,
    wish: &PreferredMotion,
    heading: Unit,
) -> (Point, Point) {
    let (mut tangents, mut repulsion, across) = (Point::ZERO, 0, wish.heading.left());
    for wall in walls {
        let gap = wall.distance - Clearance::of(radius).soft();
        if -wall.normal.along(heading.times(wish.pace)) > gap.max(0) * NearWalls::URGENCY {
            let along = wall.normal.left();
            tangents += if along.cos(wish.heading) >= 0 { along } else { -along }.point();
        }
        repulsion += across.along(wall.normal.times(STIFFNESS / 2 * (space - gap).max(0)));
    }
    (tangents, across.times(repulsion.clamp(-512 * METRE, 512 * METRE) / (1 << COARSE)))
}

/// Settles who stands and who walks, and how fast.
#[inline(never)]
fn decide(
    scene: &SteeringInput<'_>,
    squad: &mut AgentBatch,
    outlook: &ViewParams,
    percepts: &ForceSums,
    strides: &mut WalkState,
) {
    let agents = &scene.state.agents;
    for (lane, gait) in squad.gaits.iter_mut().enumerate().take(squad.len) {
        let body = &scene.crowd.bodies[squad.places[lane] as usize];
        let (row, manners) = (body.agent as usize, &scene.setup.traits(body.profile).manners);
        let headway = Unit::from_word(outlook.heading[lane])
            .along(scene.crowd.velocity(squad.places[lane] as usize));
        let plight = HaltConditions {
            is_in_line: percepts.is_in_line[lane] != 0,
            is_opposed: percepts.is_opposed[lane] != 0,
            is_pushed_back: strides.is_pushed_back[lane] != 0,
            makes_headway: headway > squad.intents.pace[lane] / 2,
        };
        let is_stalled = is_stalled(scene, row);
        if is_stalled || agents.panic.get(row).grips {
            (gait.rule, gait.ticks, gait.is_overdue) = (Halt::None, 0, false);
        } else {
            manners.apply_rules(scene, row, plight, gait);
        }
        let speed = i32::from(gait.speed) + outlook.top_speed[lane] / manners.starting_ticks + 1;
        let stands = -i32::from(gait.rule != Halt::None);
        (strides.stands[lane], strides.speed[lane]) =
            (stands, speed.min(outlook.pace[lane]) & !stands);
        strides.is_free[lane] = -i32::from(!plight.is_pushed_back | is_stalled);
        (gait.heading, gait.speed) =
            (Unit::from_word(strides.heading[lane]), strides.speed[lane] as u16);
    }
}

/// What the rules go by.
#[derive(Clone, Copy)]
struct HaltConditions {
    is_in_line: bool,
    is_opposed: bool,
    is_pushed_back: bool,
    makes_headway: bool,
}

impl ForceParams {
    /// The stopping rule and the waiting rule (sections 4.1.3 and 4.1.4).
    #[inline(always)]
    fn apply_rules(
        &self,
        scene: &SteeringInput<'_>,
        row: usize,
        plight: HaltConditions,
        gait: &mut SteeringMemory,
    ) {
        let (agents, tick) = (&scene.state.agents, scene.state.tick);
        let mut random = scene.setup.random.draws(tick, agents.id[row], Purpose::Pause);
        gait.ticks = gait.ticks.saturating_sub(1);
        let has_had_enough = match gait.rule {
            Halt::None => agents.frustration[row] > HINDERED,
            // Stops are short and many, so it is their sum that tires it.
            Halt::Stopping => random.below(scene.setup.clock.ticks(STALL_MS).into()) == 0,
            Halt::Waiting => gait.ticks == 0,
        };
        let is_under_way = !plight.is_in_line & plight.makes_headway;
        gait.is_overdue = !is_under_way & (gait.is_overdue | has_had_enough);
        let waits =
            plight.is_in_line & !plight.is_opposed & !gait.is_overdue & (self.waiting_ticks != 0);
        let mut timer =
            |ticks: u32| (ticks.div_ceil(2) + random.below(u64::from(ticks) + 1) as u32) as u16;
        (gait.rule, gait.ticks) = match gait.rule {
            Halt::Waiting if waits => return,
            _ if waits => (Halt::Waiting, timer(self.waiting_ticks)),
            Halt::Stopping if gait.ticks != 0 => return,
            _ if plight.is_pushed_back && self.stopping_ticks != 0 => {
                (Halt::Stopping, timer(self.stopping_ticks))
            }
            _ => (Halt::None, 0),
        };
    }
}
