//! Least-effort steering: section 4 of Ji and Han, *Novel Integrated Framework for Crowd
//! Simulation*.

use super::SteeringInput;
use super::approach::{Approach, RESTING_INVERSE_HORIZON};
use super::samples::{CollisionCone, Sample, Side, cheapest};
use crate::base::execution::in_lanes;
use crate::base::geometry::{Point, Segment, Unit};
use crate::base::units::{COARSE, Fraction, InverseTime, Length, Speed};
use crate::map::Clearance;
use crate::phases::shared::PreferredMotion;
use crate::spatial::{ASLEEP, FALLEN, MoveMode};
use crate::state::CompiledProfile;

/// How many of its earliest collisions with other agents an agent avoids.
const AGENTS: usize = 3;
/// How many of its nearest walls an agent avoids.
const WALLS: usize = 2;
/// How fast the repel velocity undoes an overlap, in hertz.
const STIFFNESS: i32 = 8;
/// How fast an agent turns aside, and how fast it turns back once the way is clear, in hertz.
const SWERVING: i32 = 6;
const RETURNING: i32 = 2;

/// The agent that is being steered.
struct Walker<'a> {
    input: &'a SteeringInput<'a>,
    sorted_index: usize,
    preferred: &'a PreferredMotion,
    position: Point,
    radius: Length,
    /// The agent's personal space, which shrinks with frustration and panic.
    space: Length,
    /// One over the paper's anticipation time.
    inverse_horizon: InverseTime,
    /// Whether a neighbour that has not fallen is inside the personal space.
    is_crowded: bool,
}

/// The personal space of an agent that is neither frustrated nor in a panic.
#[inline]
fn calm_space(compiled: &CompiledProfile, radius: Length) -> Length {
    compiled.chosen_personal_space.unwrap_or(radius / 6)
}

/// The most that an agent keeps between its centre and a neighbour's edge, with its [bias](Walker::biased).
#[inline]
pub(super) fn widest_berth(input: &SteeringInput<'_>, sorted_index: usize) -> Length {
    let body = &input.grid.bodies[sorted_index];
    body.radius + calm_space(input.setup.profile(body.profile), body.radius) + body.radius / 2
}

/// The velocity of the body at `sorted_index`.
#[inline]
pub(super) fn steer(
    input: &SteeringInput<'_>,
    sorted_index: usize,
    preferred: &PreferredMotion,
    inverse_horizon: InverseTime,
    neighbors: impl Iterator<Item = usize> + Clone,
) -> Point {
    let (body, agents) = (&input.grid.bodies[sorted_index], &input.state.agents);
    let (row, compiled) = (body.agent as usize, input.setup.profile(body.profile));
    let calm =
        (256 - i32::from(agents.frustration[row] >> 7) - i32::from(preferred.panic_boost)).max(0);
    let space = (calm_space(compiled, body.radius) >> 8) * calm;
    let mut walker = Walker {
        input,
        sorted_index,
        preferred,
        position: input.grid.position(sorted_index),
        radius: body.radius,
        space,
        inverse_horizon,
        is_crowded: false,
    };

    let mut cones = [CollisionCone::default(); AGENTS + WALLS];
    let is_threatened = walker.predict(neighbors.clone(), &mut cones[..AGENTS]);
    let has_walls = walker.find_walls(is_threatened, &mut cones[AGENTS..]);
    let (pace, top_speed) = (preferred.pace >> COARSE, preferred.top_speed >> COARSE);
    let weights = compiled.weights;
    let mut velocity = if has_walls {
        walker.take(
            in_lanes!(input.workers, lanes => cheapest(lanes, &cones, weights, pace, top_speed)),
        )
    } else if is_threatened {
        let cones = [cones[0], cones[1], cones[2]];
        walker.take(
            in_lanes!(input.workers, lanes => cheapest(lanes, &cones, weights, pace, top_speed)),
        )
    } else {
        preferred.velocity()
    };

    // The neighbour avoids too, so the agent takes only a part of the change in each tick. If both took
    // all of it at once, they would overshoot and weave.
    let limit =
        if velocity.within(preferred.pace + 4) { preferred.pace } else { preferred.top_speed };
    let (before, rate) = (agents.velocity[row], input.setup.clock.rate);
    let agility = if is_threatened || has_walls { SWERVING } else { RETURNING };
    // Within 2 m of its waypoint the agent turns briskly, or it would miss that.
    let agility = if preferred.waypoint_range < 8 { rate } else { agility };
    let along = preferred.heading.times(preferred.heading.along(velocity - before));
    let across = (velocity - before - along).scaled((2 * agility).min(rate), 2 * rate);
    velocity = (before + along.scaled(1, 2) + across).capped(limit);
    if walker.is_crowded {
        velocity = neighbors.fold(velocity, |velocity, other| walker.disentangle(other, velocity));
    }
    velocity.capped(preferred.top_speed)
}

/// Inserts `entry` into the ascending list `least`, unless it is there already. In a full list, the
/// greatest entry drops out.
#[inline]
fn keep_least<T: Ord + Copy>(least: &mut [Option<T>], mut entry: T) {
    for slot in least {
        match slot {
            Some(kept) if *kept == entry => return,
            Some(kept) if *kept < entry => {}
            Some(kept) => core::mem::swap(kept, &mut entry),
            None => return *slot = Some(entry),
        }
    }
}

/// The inward normals of the right and the left edge of the cone that a disc fills.
#[inline]
fn cone(centre: Point, radius: Length) -> [Unit; 2] {
    let (axis, distance) = centre.polar();
    let turn = Unit::with_sine(Fraction::ratio(radius, distance.max(radius)));
    let (cos, sin) = (i32::from(turn.x), i32::from(turn.y));
    [cos, -cos].map(|cos| {
        let normal = Point::new(sin, cos).turned(axis);
        Unit { x: normal.x as i16, y: normal.y as i16 }
    })
}

/// The speed that closes `gap` just within the time that `inverse_horizon` stands for.
#[inline]
fn closing(gap: Length, inverse_horizon: InverseTime) -> Speed {
    inverse_horizon.speed_to_cover(gap).clamp(-48 << 16, 48 << 16) as i32
}

impl Walker<'_> {
    /// The distance that the agent keeps between its centre and that of `other`, and the inverse
    /// horizon with which it avoids `other`.
    #[inline]
    fn distance_from(&self, other: usize) -> (Length, InverseTime) {
        let grid = self.input.grid;
        let radii = self.radius + grid.bodies[other].radius;
        match grid.records[other][3] & ASLEEP {
            0 => (radii + self.space, self.inverse_horizon),
            _ => (radii, self.inverse_horizon.max(RESTING_INVERSE_HORIZON)),
        }
    }

    /// The disc to avoid for `other`, given its offset and the distance to `keep`. That of an oncoming agent
    /// is widened to the left, so that most pass on the right, and lanes form.
    #[inline]
    fn biased(&self, other: usize, offset: Point, keep: Length) -> (Point, Length) {
        let heading = self.preferred.heading;
        let is_oncoming = heading.along(self.input.grid.velocity(other)) < -self.preferred.pace / 2;
        let bias = if is_oncoming {
            (self.radius / 4).min((heading.along(offset) - keep).max(0) / 4)
        } else {
            0
        };
        (offset + heading.left().times(bias), keep + bias)
    }

    /// The velocities that go faster than `speed` along `normal`, converted from the world's frame
    /// and raw units to those of the samples.
    #[inline]
    fn side(&self, normal: Unit, speed: Speed) -> Side {
        Side {
            normal: self.preferred.heading.local(normal),
            bound: (speed >> COARSE).clamp(-25 << 10, 25 << 10) << 14,
        }
    }

    /// Fills `cones` for the earliest collisions at the preferred velocity (section 4.2), and sets
    /// `is_crowded`. Returns whether there is any collision.
    #[inline]
    fn predict(
        &mut self,
        neighbors: impl Iterator<Item = usize>,
        cones: &mut [CollisionCone],
    ) -> bool {
        let (setup, grid, desired) = (self.input.setup, self.input.grid, self.preferred.velocity());
        let priority =
            |sorted_index: usize| setup.profile(grid.bodies[sorted_index].profile).priority;
        let mut earliest = [None; AGENTS];
        for other in neighbors {
            let (offset, (keep, inverse_horizon)) =
                (grid.position(other) - self.position, self.distance_from(other));
            let (relative, has_fallen) =
                (desired - grid.velocity(other), grid.records[other][3] & FALLEN != 0);
            if offset.within(keep) {
                self.is_crowded |= !has_fallen;
                continue;
            }
            let (offset, keep) = self.biased(other, offset, keep);
            let gives_way = setup.has_priorities
                && priority(other) < priority(self.sorted_index)
                && grid.bodies[other].mode == MoveMode::Avoiding;
            let steps_over = has_fallen && inverse_horizon > RESTING_INVERSE_HORIZON;
            if self.preferred.heading.along(offset) >= -self.radius
                && !gives_way
                && !steps_over
                && let Some(Approach { direction, speed, run }) =
                    Approach::of(offset, relative, keep)
                && closing(run, inverse_horizon) < speed
            {
                let time = (i64::from(run) << 16) / i64::from(speed.max(1));
                keep_least(&mut earliest, (time, other, direction.times(run)));
            }
        }
        for (zone, &(_, other, run)) in cones.iter_mut().zip(earliest.iter().flatten()) {
            let (offset, (keep, inverse_horizon)) =
                (grid.position(other) - self.position, self.distance_from(other));
            let (offset, keep) = self.biased(other, offset, keep);
            // The cone is cut off where the collision would come after the anticipation time.
            let ([right, left], front) = (cone(offset, keep), (offset - run).direction());
            *zone = [
                (right, 0),
                (left, 0),
                (front, closing(front.along(offset) - keep, inverse_horizon)),
            ]
            .map(|(normal, speed)| self.side(normal, speed + normal.along(grid.velocity(other))));
        }
        earliest[0].is_some()
    }

    /// Fills `cones` for the nearest walls, by their angular extent (section 4.5). Returns whether
    /// any matters.
    #[inline]
    fn find_walls(&self, is_threatened: bool, cones: &mut [CollisionCone]) -> bool {
        let (preferred, radius) = (self.preferred, Clearance::of(self.radius).soft());
        // The agent turns at its waypoint, so walls beyond that are not in its way.
        let inverse_horizon = RESTING_INVERSE_HORIZON
            .max(self.inverse_horizon)
            .max(InverseTime((preferred.pace >> 6) / (i32::from(preferred.waypoint_range) + 1)));
        let (range, mut nearest) =
            (radius + inverse_horizon.distance_at(preferred.pace), [None; WALLS]);
        let terrain = self.input.terrains.of(self.input.grid.bodies[self.sorted_index].profile);
        terrain.walls_around(self.position, range, |wall| {
            let offset = wall.nearest(self.position) - self.position;
            if offset.within(range)
                && wall.side(self.position) >= 0
                && preferred.heading.along(offset) > -radius
            {
                keep_least(&mut nearest, (offset.length_squared(), offset, wall));
            }
        });
        let mut matters = false;
        for (zone, &(_, offset, Segment { a, b })) in cones.iter_mut().zip(nearest.iter().flatten())
        {
            let (toward, distance) = offset.polar();
            let speed = closing((distance - radius).max(0), inverse_horizon);
            if is_threatened || toward.along(preferred.velocity()) > speed {
                let [one, other] = [a, b].map(|end| cone(end - self.position, radius));
                let turn = |edge: usize| one[edge].sin(other[edge]);
                let right = if turn(0) >= Fraction::ZERO { one[0] } else { other[0] };
                let left = if turn(1) >= Fraction::ZERO { other[1] } else { one[1] };
                let [right, left] = if distance > radius { [right, left] } else { [toward; 2] };
                (*zone, matters) =
                    ([self.side(right, 0), self.side(left, 0), self.side(toward, speed)], true);
            }
        }
        matters
    }

    /// Converts a sample to a raw velocity in the world's frame. With no admissible sample the
    /// agent stands.
    #[inline]
    fn take(&self, sample: Option<Sample>) -> Point {
        let local = sample.map_or(Point::ZERO, Sample::velocity);
        Point::new(local.x << COARSE, local.y << COARSE).turned(self.preferred.heading)
    }

    /// Adds the paper's tangential and repel velocities to `velocity`, if `other` is inside the
    /// agent's personal space (section 4.4).
    #[inline]
    fn disentangle(&self, other: usize, mut velocity: Point) -> Point {
        let grid = self.input.grid;
        let offset = grid.position(other) - self.position;
        if !offset.within(self.distance_from(other).0) || grid.records[other][3] & FALLEN != 0 {
            return velocity;
        }
        let (toward, distance) = offset.polar();
        let approach = toward.along(velocity) - toward.along(grid.velocity(other)).max(0);
        if approach > 0 {
            let aside = toward.left().along(velocity - grid.velocity(other));
            let tangent = if aside > 0 { toward.left() } else { -toward.left() };
            velocity += tangent.times(approach / 2) - toward.times(approach);
        }
        velocity
            - toward.times(STIFFNESS * (self.radius + grid.bodies[other].radius - distance).max(0))
    }
}
