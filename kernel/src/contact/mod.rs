//! The contact phase: from the steps that agents try to steps that respect bodies and walls.
//!
//! Each pair and each wall is a half-plane for the steps, which the real shapes lie beyond. So the
//! whole of a step is safe, not just its end, and nothing tunnels at any speed.
//!
//! A few rounds of projection let bodies slide. What they leave is then cut short until every
//! bound holds; that ends, because standing still breaks none.

mod ghosts;
mod pairs;

use alloc::vec::Vec;

pub(crate) use ghosts::Ghosts;
pub(crate) use pairs::Pair;

use crate::behavior::Conduct;
use crate::geometry::{Point, Segment};
use crate::neighbors::{Body, Crowd, Facing, WallSides};
use crate::setup::Setup;
use crate::state::{Agents, State};
use crate::terrain::{Clearance, Terrain};

const SLIDING_ROUNDS: usize = 3;
/// After this many rounds of cutting steps short, those who still offend are stopped.
const TRIMMING_ROUNDS: u32 = 6;

#[derive(Debug, Default)]
pub(crate) struct Contact {
    /// For each place.
    pub steps: Vec<Point>,
    pub pairs: Vec<Pair>,
    finder: pairs::Finder,
    /// The pairs whose gap the steps close, or nearly do.
    tight: Vec<Pair>,
    /// For each place, one more than the last round in which its step was cut short.
    trimmed: Vec<u32>,
}

impl Contact {
    pub fn resolve(
        &mut self,
        (setup, terrain, state): (&Setup, &Terrain, &State),
        crowd: &Crowd,
        walls: &WallSides,
    ) {
        self.finder.find(crowd, setup, &mut self.pairs);
        self.sift(crowd);
        for _ in 0..SLIDING_ROUNDS {
            let moved = self.slide_on_bodies(crowd);
            if !(self.slide_on_walls(crowd, walls) | moved) {
                break;
            }
        }
        for (step, body) in self.steps.iter_mut().zip(&crowd.bodies) {
            *step = step.capped(body.stride);
        }
        for place in walls.places.iter().map(|&place| place as usize) {
            trim_at(walls.of(place), &crowd.bodies[place], &mut self.steps[place]);
        }
        if state.agents.roles.is_used() {
            let steps = self.steps.iter_mut().zip(&crowd.bodies);
            steps
                .filter(|(step, body)| {
                    is_stopped_by_fence(terrain, state, body.agent as usize, **step)
                })
                .for_each(|(step, _)| *step = Point::ZERO);
        }
        self.trimmed.clear();
        self.trimmed.resize(self.steps.len(), 0);
        let mut round = 0;
        while self.trim_at_bodies(round) {
            round += 1;
        }
    }

    /// Takes the steps.
    pub fn advance(&self, setup: &Setup, crowd: &Crowd, agents: &mut Agents) {
        let (positions, velocities) = (&mut agents.position[..], &mut agents.velocity[..]);
        for (&step, body) in self.steps.iter().zip(&crowd.bodies) {
            positions[body.agent as usize] += step;
            velocities[body.agent as usize] = setup.clock.velocity(step);
        }
    }

    /// Picks the pairs that are to slide.
    fn sift(&mut self, crowd: &Crowd) {
        self.tight.clear();
        self.tight.extend_from_slice(&self.pairs);
        let mut count = 0;
        for pair in &mut self.pairs {
            let [one, other] = pair.places.map(|place| place as usize);
            let change = self.steps[other] - self.steps[one];
            let left = pair.gap + pair.normal.along(change);
            if left < 0 && !pair.touches() {
                // Fast bodies that would pass each other are kept apart across their nearest
                // approach, not along the line between them, which would stop them.
                let offset = crowd.position(other) - crowd.position(one);
                let (normal, nearest) =
                    Segment::new(offset, offset + change).nearest(Point::ZERO).polar();
                if nearest >= pair.radii {
                    (pair.normal, pair.gap) = (normal, normal.along(offset) - pair.radii);
                }
            }
            self.tight[count] = *pair;
            count +=
                usize::from(left < crowd.bodies[one].stride.max(crowd.bodies[other].stride) / 4);
        }
        self.tight.truncate(count);
    }

    /// Nobody is pushed: whoever closes a gap gives up that part of the step. So no pressure
    /// builds up in a crowd. Only an overlap moves both.
    fn slide_on_bodies(&mut self, crowd: &Crowd) -> bool {
        let mut moved = false;
        for pair in &self.tight {
            let [one, other] = pair.places.map(|place| place as usize);
            let closing =
                [pair.normal.along(self.steps[one]), -pair.normal.along(self.steps[other])];
            // A slight overlap is left alone, so that bodies come to rest.
            let room =
                if pair.gap >= 0 { pair.gap } else { (pair.gap + pair.tolerance() / 4).min(0) / 2 };
            let excess = closing[0] + closing[1] - room;
            if excess <= 2 {
                continue;
            }
            let [first, second] = closing.map(|closing| closing.max(0));
            let share = match (crowd.bodies[one].stride, crowd.bodies[other].stride) {
                (0, 0) => continue,
                (0, _) => 0,
                (_, 0) => excess,
                _ if excess <= first + second => (excess / 2).clamp(excess - second, first),
                _ => first + (excess - first - second) / 2,
            };
            self.steps[one] -= pair.normal.times(share);
            self.steps[other] += pair.normal.times(excess - share);
            moved = true;
        }
        moved
    }

    fn slide_on_walls(&mut self, crowd: &Crowd, walls: &WallSides) -> bool {
        let places = walls.places.iter().map(|&place| place as usize);
        places.fold(false, |moved, place| {
            slide_along(walls.of(place), &crowd.bodies[place], &mut self.steps[place]) | moved
        })
    }

    /// Shortens the steps that overlap a pair by too much. Returns whether there were any.
    fn trim_at_bodies(&mut self, round: u32) -> bool {
        let (steps, last, mut trimmed) = (&mut self.steps[..], &mut self.trimmed[..], false);
        let mut trim = |pair: &Pair| {
            let [one, other] = pair.places.map(|place| place as usize);
            if last[one].max(last[other]) < round {
                return;
            }
            let closing =
                [pair.normal.point().dot(steps[one]), -pair.normal.point().dot(steps[other])];
            let room = i64::from((pair.gap + pair.tolerance()).max(0)) << 14;
            if closing[0] + closing[1] > room {
                let allowed = room - closing[0].min(0) - closing[1].min(0);
                let wanted = closing[0].max(0) + closing[1].max(0);
                // A little extra spares the next round most of its work.
                let kept =
                    if round < TRIMMING_ROUNDS { (allowed * 240 / wanted) as i32 } else { 0 };
                for (place, _) in
                    [one, other].into_iter().zip(closing).filter(|&(_, closing)| closing > 0)
                {
                    (steps[place], last[place]) = (steps[place].scaled(kept, 256), round + 1);
                }
                trimmed = true;
            }
        };
        // A halt runs back along a file in one round or the other.
        if round.is_multiple_of(2) {
            self.pairs.iter().rev().for_each(&mut trim)
        } else {
            self.pairs.iter().for_each(&mut trim)
        }
        trimmed
    }
}

/// Returns whether it changed the step.
#[inline]
fn slide_along(walls: &[Facing], body: &Body, step: &mut Point) -> bool {
    let mut moved = false;
    for facing in walls {
        let room = (facing.distance - Clearance::of(body.radius).soft()).max(-body.stride);
        let excess = -facing.normal.along(*step) - room;
        if excess > 2 {
            *step += facing.normal.times(excess);
            moved = true;
        }
    }
    moved
}

#[inline]
fn trim_at(walls: &[Facing], body: &Body, step: &mut Point) {
    let hard = Clearance::of(body.radius).hard();
    for facing in walls {
        let (closing, room) = (-facing.normal.along(*step), (facing.distance - hard).max(0));
        if closing > room {
            *step = step.scaled(room, closing);
        }
    }
}

#[inline]
fn is_stopped_by_fence(terrain: &Terrain, state: &State, row: usize, step: Point) -> bool {
    let from = state.agents.position[row];
    step != Point::ZERO
        && state.agents.grace[row] == 0
        && Conduct::of(state, row).is_fenced(terrain.zones(), from, from + step)
}
