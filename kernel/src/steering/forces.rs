//! Pelechano, Allbeck and Badler, *Controlling Individual Agents in High-Density Crowd Simulation*,
//! section 4.1. The equations' numbers are theirs.

use super::Scene;
use crate::behavior::{HINDERED, PATIENCE};
use crate::geometry::{METRE, Point, UNIT, Unit};
use crate::math::Purpose;
use crate::navigation::Wish;
use crate::neighbors::{ASLEEP, FALLEN, RADIUS, WallSides};
use crate::setup::{Clock, share_of};
use crate::state::{COARSE, Gait, Rule};
use crate::terrain::Clearance;
use crate::{Angle, Forces, Fx, QueueShape};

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

/// One agent, and the sums of what it perceives.
struct Walker<'a> {
    scene: &'a Scene<'a>,
    manners: &'a Manners,
    wish: &'a Wish,
    position: Point,
    radius: i32,
    /// Its ε.
    space: i32,
    /// The radius of its waiting disc.
    disc: i32,
    /// How far it looks in a sparse crowd.
    range: i32,
    /// Of its rectangle of influence.
    length: i32,
    /// From nothing to [`THRONG`].
    density: i32,

    /// The weighted tangents, in which the attractor would be [`UNIT`] long.
    avoidance: Point,
    /// The tangents to the fallen.
    detour: Point,
    /// A velocity.
    repulsion: Point,
    /// The same from those who are well inside its personal space. Only that moves one who stands.
    shove: Point,
    /// Whether somebody who goes its way is in its disc.
    is_in_line: bool,
    /// Whether somebody in its rectangle comes the other way.
    is_opposed: bool,
}

/// The velocity of the body at `place`, and its next gait.
#[inline(never)]
pub(super) fn steer(
    scene: &Scene<'_>,
    (place, wish): (usize, &Wish),
    range: i32,
    neighbors: impl Iterator<Item = usize> + Clone,
) -> (Point, Gait) {
    let (crowd, agents, clock) = (scene.crowd, &scene.state.agents, scene.setup.clock);
    let (body, position) = (&crowd.bodies[place], crowd.position(place));
    let (row, radius) = (body.agent as usize, body.radius);
    let traits = scene.setup.traits(body.profile);
    let manners = &traits.manners;

    let is_near = |other: &usize| {
        let offset = crowd.position(*other) - position;
        offset.within(range / 2) & (wish.heading.along(offset) > 0)
    };
    let density = (neighbors.clone().filter(is_near).count() as i32).min(THRONG);
    // Manners that have got it nowhere for long are dropped, so that it can press for its turn.
    let (panic, is_stalled) = (agents.panic.get(row), agents.stall[row] >= clock.ticks(PATIENCE));
    let calm = if is_stalled { 0 } else { (UNIT - panic.level()) >> 6 };
    let mut walker = Walker {
        scene,
        manners,
        wish,
        position,
        radius,
        space: (traits.personal_space(radius) >> 8) * calm,
        disc: (manners.waiting_radius.unwrap_or(radius / 4 * 5) >> 9)
            * (384 + share_of(agents.id[row])),
        range: range.max(METRE),
        length: range - range / (2 * THRONG) * density,
        density,
        avoidance: Point::ZERO,
        detour: Point::ZERO,
        repulsion: Point::ZERO,
        shove: Point::ZERO,
        is_in_line: false,
        is_opposed: false,
    };
    neighbors.for_each(|other| walker.perceive(other));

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
    if is_stalled || panic.grips {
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
    #[inline]
    fn perceive(&mut self, other: usize) {
        let (crowd, heading) = (self.scene.crowd, self.wish.heading);
        let (offset, flags) = (crowd.position(other) - self.position, crowd.records[other][3]);
        let (ahead, aside) = (heading.along(offset), heading.left().along(offset));
        let radii = self.radius + ((flags & RADIUS) << 4);

        // Those at rest do not push, and make room only when they are touched.
        if flags & ASLEEP == 0 && self.space != 0 && offset.within(radii + self.space) {
            let (toward, distance) = offset.polar();
            let depth = radii + self.space - distance;
            self.repulsion -= toward.times(STIFFNESS * depth + self.wish.top_speed / 16);
            self.shove -= toward.times(STIFFNESS * (depth - self.space / 4 * 3).max(0));
        }
        if ahead <= 0 || aside.abs() >= (radii + self.radius / 2).max(self.disc) {
            return;
        }

        let (theirs, headway) = (crowd.heading(other), heading.along(crowd.velocity(other)));
        let is_alongside = heading.point().dot(theirs) > 0;
        // Of two who converge, only the one behind waits.
        let is_before = || (heading.times(3) + theirs).dot(offset) > 0;
        self.is_in_line |= is_alongside
            && headway < self.wish.pace / 8
            && Point::new(ahead - self.radius - self.disc, aside).within(self.disc - 1)
            && self.disc != 0
            && is_before();

        // There is no going round one who stands at its goal, and no need for one beyond.
        let is_beyond_goal =
            self.wish.urgency != 0 && ahead + radii > i32::from(self.wish.leeway) << 14;
        if aside.abs() >= radii + self.radius / 2
            || headway >= self.wish.pace / 8 * 7
            || is_beyond_goal
        {
            return;
        }
        let (toward, distance) = offset.polar();
        // A larger body counts as near as its edge is.
        let distance = distance - radii + 2 * self.radius;
        let slope = self.manners.keep_right * (4 * THRONG - 3 * self.density) / (4 * THRONG);
        let comes_straight = heading.point().dot(theirs) < 0 && -aside < (ahead >> 8) * slope;
        let tangent = if aside >= 0 || comes_straight { -toward.left() } else { toward.left() };
        if flags & FALLEN != 0 {
            if distance < self.range / 3 * 2 {
                self.detour += tangent.point();
            }
        } else if distance < self.length {
            self.is_opposed |= heading.point().dot(theirs) < i64::from(-2 * UNIT);
            // Equations 7 to 9, with lengths scaled so that the range is the paper's 3 m.
            let nearness = (3 * (self.length - distance) / (self.range >> 8)).min(3 << 8);
            let weight = match heading.point().dot(theirs) {
                1.. => 12 * self.manners.sidestep,
                0 => 24 * MEDIUM,
                _ => 24 * ONCOMING,
            };
            self.avoidance += tangent.times(((nearness * nearness) >> 8) * weight / 40);
        }
    }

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
