//! Pelechano, Allbeck and Badler, *Controlling Individual Agents in High-Density Crowd Simulation*,
//! section 4.1. The equations' numbers are theirs.

mod perception;

use super::{Scene, Squad};
use crate::behavior::{HINDERED, PATIENCE};
use crate::geometry::{Point, UNIT, Unit};
use crate::lanes::{Batch, Lanes};
use crate::math::Purpose;
use crate::navigation::Wish;
use crate::neighbors::WallSides;
use crate::setup::{Clock, share_of};
use crate::state::{COARSE, Gait, Rule};
use crate::terrain::Clearance;
use crate::{Angle, Forces, Fx, QueueShape};
use perception::{Outlook, Percepts, perceive};

/// How fast the forces turn the direction of walking, in hertz.
const AGILITY: i32 = 12;
/// How fast repulsion undoes an overlap, in hertz.
const STIFFNESS: i32 = 10;
/// With this many near and ahead, a crowd is as dense as it can seem.
const THRONG: i32 = 7;
/// The weight of a tangent against the attractor's, in 1/256 for each square metre of equation 8.
const THIN: i32 = 8;
const MEDIUM: i32 = 64;
const WIDE: i32 = 256;
/// The same for those who come toward it, whatever its queues are like.
const ONCOMING: i32 = 160;

/// A profile's [`Forces`] in the units of the tick.
#[derive(Debug)]
pub(crate) struct Manners {
    sidestep: i32,

    waiting_radius: Option<i32>,
    waiting_ticks: u32,
    stopping_ticks: u32,
    starting_ticks: i32,
    /// The tangent of the angle, in 1/256.
    keep_right: i32,
}

impl Manners {
    pub fn new(forces: &Forces, clock: Clock) -> Self {
        let (sin, cos) = Angle::from_degrees(forces.keep_right).sin_cos();
        Self {
            sidestep: match forces.queue {
                QueueShape::Thin => THIN,
                QueueShape::Medium => MEDIUM,
                QueueShape::Wide => WIDE,
            },

            waiting_radius: forces.waiting_radius.map(Fx::to_bits),
            waiting_ticks: clock.span(forces.waiting_time),
            stopping_ticks: clock.span(forces.stopping_time),
            starting_ticks: clock.span(forces.starting_time).max(1) as i32,
            keep_right: (sin.to_bits() << 8) / cos.to_bits(),
        }
    }
}

/// One agent, and the sums of what it [perceives](Percepts).
struct Walker<'a> {
    scene: &'a Scene<'a>,
    manners: &'a Manners,
    wish: &'a Wish,
    radius: i32,
    /// Its ε.
    space: i32,
    avoidance: Point,
    detour: Point,
    repulsion: Point,
    shove: Point,
    is_in_line: bool,
    is_opposed: bool,
}

/// Manners that have got an agent nowhere for long are dropped, so that it can press for its turn.
#[inline]
fn is_stalled(scene: &Scene<'_>, row: usize) -> bool {
    scene.state.agents.stall[row] >= scene.setup.clock.ticks(PATIENCE)
}

/// Fills in the velocities of a squad, and its next gaits.
#[inline(always)]
pub(super) fn steer<L: Lanes>(
    lanes: L,
    scene: &Scene<'_>,
    squad: &mut Squad,
    ranges: &Batch,
    neighbors: &[Batch],
) {
    let (outlook, mut percepts) = (outlook(scene, squad, ranges), Percepts::default());
    for lane in (0..squad.len).step_by(L::WIDTH) {
        perceive(
            lanes,
            lane,
            (&squad.places, &outlook),
            (&scene.crowd.records, neighbors),
            &mut percepts,
        );
    }
    decide(scene, squad, &outlook, &percepts);
}

#[inline(never)]
fn outlook(scene: &Scene<'_>, squad: &Squad, ranges: &Batch) -> Outlook {
    let (agents, mut outlook) = (&scene.state.agents, Outlook::default());
    for (lane, &place) in squad.places.iter().enumerate().take(squad.len) {
        let (body, wish) = (&scene.crowd.bodies[place as usize], scene.paced_wish(squad, lane));
        let (row, traits) = (body.agent as usize, scene.setup.traits(body.profile));
        let calm =
            if is_stalled(scene, row) { 0 } else { (UNIT - agents.panic.get(row).level()) >> 6 };
        let disc = traits.manners.waiting_radius.unwrap_or(body.radius / 4 * 5);
        outlook.heading[lane] = wish.heading.to_word();
        (outlook.pace[lane], outlook.top_speed[lane]) =
            (wish.pace >> COARSE, wish.top_speed >> COARSE);
        outlook.space[lane] = ((traits.personal_space(body.radius) >> 8) * calm) >> 4;
        outlook.disc[lane] = ((disc >> 9) * (384 + share_of(agents.id[row]))) >> 4;
        outlook.range[lane] = ranges[lane] >> 4;
        outlook.goal[lane] =
            if wish.urgency == 0 { i32::MAX } else { i32::from(wish.leeway) << 10 };
        (outlook.sidestep[lane], outlook.keep_right[lane]) =
            (traits.manners.sidestep, traits.manners.keep_right);
    }
    outlook
}

#[inline(never)]
fn decide(scene: &Scene<'_>, squad: &mut Squad, outlook: &Outlook, percepts: &Percepts) {
    for lane in 0..squad.len {
        let (place, wish) = (squad.places[lane] as usize, &scene.paced_wish(squad, lane));
        let (body, point) = (&scene.crowd.bodies[place], |[x, y]: &[Batch; 2], shift: u32| {
            Point::new(x[lane] << shift, y[lane] << shift)
        });
        let walker = Walker {
            scene,
            manners: &scene.setup.traits(body.profile).manners,
            wish,
            radius: body.radius,
            space: outlook.space[lane] << 4,
            avoidance: point(&percepts.avoidance, 0),
            detour: point(&percepts.detour, 0),
            repulsion: point(&percepts.repulsion, COARSE),
            shove: point(&percepts.shove, COARSE),
            is_in_line: percepts.is_in_line[lane] != 0,
            is_opposed: percepts.is_opposed[lane] != 0,
        };
        let (velocity, gait) = walk(walker, place, body.agent as usize);
        squad.choose(lane, velocity, gait);
    }
}

/// The velocity of the body at `place`, and its next gait.
#[inline(always)]
fn walk(mut walker: Walker<'_>, place: usize, row: usize) -> (Point, Gait) {
    let Walker { scene, manners, wish, .. } = walker;
    let (agents, is_stalled) = (&scene.state.agents, is_stalled(scene, row));
    let mut gait = agents.gait.get(row);
    if gait.heading == Unit::NONE {
        gait.speed = (wish.heading.along(agents.velocity[row]).max(0) >> COARSE) as u16;
    }
    walker.avoidance = walker.avoidance.capped(if is_stalled { UNIT } else { 4 * UNIT });
    let from_walls = walker.heed_walls(place, gait.heading);
    gait.heading = walker.turn(gait);
    // In counterflow it brushes past where it can, since one who stands blocks a lane.
    let quarters = if walker.is_opposed { 3 } else { 1 };
    let is_pushed_back =
        gait.heading.along(walker.repulsion) < -walker.repulsion.length() / 4 * quarters;
    if is_stalled || agents.panic.get(row).grips {
        (gait.rule, gait.ticks, gait.is_overdue) = (Rule::None, 0, false);
    } else {
        walker.apply_rules(row, is_pushed_back, &mut gait);
    }

    let speed =
        (i32::from(gait.speed) << COARSE) + wish.top_speed / manners.starting_ticks + (1 << COARSE);
    let speed = if gait.rule == Rule::None { speed.min(wish.pace) } else { 0 };
    gait.speed = (speed >> COARSE) as u16;

    // Equation 3, and the λ of equation 10.
    let mut own = gait.heading.times(if is_pushed_back && !is_stalled { 0 } else { speed });
    if walker.detour != Point::ZERO && own != Point::ZERO {
        own = own.midpoint(walker.detour.direction().times(speed));
    }
    let repulsion = if gait.rule != Rule::None {
        walker.shove
    } else if from_walls == Point::ZERO {
        walker.repulsion
    } else {
        from_walls + walker.repulsion.scaled(3, 10)
    };
    ((own + repulsion).capped(wish.top_speed), gait)
}

impl Walker<'_> {
    /// Adds the tangents of the walls that it is about to walk into (equations 4 and 5), and
    /// returns their repulsion (equations 11 and 12). That only acts across its way, or nobody
    /// would get through a narrow door.
    fn heed_walls(&mut self, place: usize, heading: Unit) -> Point {
        let (mut repulsion, across) = (0, self.wish.heading.left());
        for wall in self.scene.walls.of(place) {
            let gap = wall.distance - Clearance::of(self.radius).soft();
            if -wall.normal.along(heading.times(self.wish.pace)) > gap.max(0) * WallSides::URGENCY {
                let along = wall.normal.left();
                self.avoidance +=
                    if along.cos(self.wish.heading) >= 0 { along } else { -along }.point();
            }
            repulsion += across.along(wall.normal.times(STIFFNESS / 2 * (self.space - gap).max(0)));
        }
        across.times(repulsion)
    }

    /// Equations 1 and 2. One who stands, or has to go back, turns on the spot.
    fn turn(&self, gait: Gait) -> Unit {
        let force = self.wish.heading.point() + self.avoidance;
        if gait.speed == 0 || gait.heading.cos(self.wish.heading) <= 0 {
            return force.direction();
        }
        // Near its waypoint it turns faster, or it would circle that.
        let agility = AGILITY.max((self.wish.pace >> 13) / (i32::from(self.wish.leeway) + 1));
        (gait.heading.point() + force.scaled(agility, self.scene.setup.clock.rate)).direction()
    }

    /// The stopping rule and the waiting rule (sections 4.1.3 and 4.1.4).
    fn apply_rules(&self, row: usize, is_pushed_back: bool, gait: &mut Gait) {
        let (agents, tick) = (&self.scene.state.agents, self.scene.state.tick);
        let mut random = self.scene.setup.random(tick, agents.id[row], Purpose::Pause);
        gait.ticks = gait.ticks.saturating_sub(1);
        let has_had_enough = match gait.rule {
            Rule::None => agents.frustration[row] > HINDERED,
            // Stops are short and many, so it is their sum that tires it.
            Rule::Stopping => random.below(self.scene.setup.clock.ticks(PATIENCE).into()) == 0,
            Rule::Waiting => gait.ticks == 0,
        };
        let is_under_way =
            !self.is_in_line && self.wish.heading.along(agents.velocity[row]) > self.wish.pace / 2;
        gait.is_overdue = !is_under_way && (gait.is_overdue || has_had_enough);
        let waits = self.is_in_line
            && !self.is_opposed
            && !gait.is_overdue
            && self.manners.waiting_ticks != 0;
        let mut timer =
            |ticks: u32| (ticks.div_ceil(2) + random.below(u64::from(ticks) + 1) as u32) as u16;
        (gait.rule, gait.ticks) = match gait.rule {
            Rule::Waiting if waits => return,
            _ if waits => (Rule::Waiting, timer(self.manners.waiting_ticks)),
            Rule::Stopping if gait.ticks != 0 => return,
            _ if is_pushed_back && self.manners.stopping_ticks != 0 => {
                (Rule::Stopping, timer(self.manners.stopping_ticks))
            }
            _ => (Rule::None, 0),
        };
    }
}
