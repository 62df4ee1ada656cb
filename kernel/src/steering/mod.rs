//! The steering phase: from wishes and neighbours to the velocities that agents try.

mod limits;
mod orca;
mod program;

#[cfg(test)]
mod tests;

use alloc::vec::Vec;

use fearless_simd::{Simd, SimdBase, dispatch, i32x8};

use crate::execution::Workers;
use crate::geometry::{METRE, Point, Unit};
use crate::lanes::{BATCH, Batch, Lanes, Pair};
use crate::navigation::{Manner, Wish};
use crate::neighbors::{Crowd, Lookout, MOST_NEIGHBORS, Nearest, WallSides};
use crate::setup::Setup;
use crate::state::{Agents, COARSE};
use crate::terrain::Clearance;
use orca::{MOST_URGENT, MOST_WALLS, Problem};
use program::{HalfPlane, OPEN};

/// Up to eight agents of one row who are awake. Spare lanes repeat the last.
#[derive(Debug, Default)]
struct Squad {
    places: Batch,
    len: usize,
    steps: [Point; BATCH],
    facings: [Unit; BATCH],
}

#[derive(Debug, Default)]
pub(crate) struct Steering {
    squads: Vec<Squad>,
}

/// What steering reads.
pub(crate) struct Scene<'a> {
    pub setup: &'a Setup,
    pub agents: &'a Agents,
    pub wishes: &'a [Wish],
    pub crowd: &'a Crowd,
    pub walls: &'a WallSides,
}

impl Steering {
    pub fn steer(&mut self, scene: &Scene<'_>, workers: &Workers) {
        self.muster(scene.crowd);
        workers.split(&mut self.squads, 32, |_, squads| match workers.level {
            Some(level) => dispatch!(level, simd => in_vectors(simd, scene, squads)),
            None => scene.steer(0, squads),
        });
    }

    /// Hands over the result: the step that each place tries, and the facings.
    pub fn deliver(&self, crowd: &Crowd, steps: &mut Vec<Point>, agents: &mut Agents) {
        steps.clear();
        steps.resize(crowd.bodies.len(), Point::ZERO);
        let facings = &mut agents.facing[..];
        for squad in &self.squads {
            for lane in 0..squad.len {
                let place = squad.places[lane] as usize;
                steps[place] = squad.steps[lane];
                facings[crowd.bodies[place].agent as usize] = squad.facings[lane];
            }
        }
    }

    fn muster(&mut self, crowd: &Crowd) {
        self.squads.clear();
        for row in crowd.rows() {
            let mut awake =
                row.filter(|&place| crowd.bodies[place].manner != Manner::Asleep).peekable();
            while let Some(first) = awake.next() {
                let mut squad = Squad { places: [first as i32; BATCH], len: 1, ..Squad::default() };
                // A squad looks at everybody between its ends, so it must not stretch too far.
                let is_near = |&place: &usize| {
                    place - first < 64
                        && crowd.position(place).x - crowd.position(first).x < 64 * METRE
                };
                while squad.len < BATCH
                    && let Some(place) = awake.next_if(is_near)
                {
                    squad.places[squad.len..].fill(place as i32);
                    squad.len += 1;
                }
                self.squads.push(squad);
            }
        }
    }
}

#[inline(always)]
fn in_vectors<S: Simd>(simd: S, scene: &Scene<'_>, squads: &mut [Squad]) {
    scene.steer(<i32x8<S> as SimdBase<S>>::splat(simd, 0), squads);
}

impl Scene<'_> {
    #[inline(always)]
    fn steer<L: Lanes>(&self, lanes: L, squads: &mut [Squad]) {
        let mut nearest = Nearest::new();
        let mut planes = [HalfPlane { normal: Pair { x: lanes, y: lanes }, offset: lanes };
            MOST_WALLS + 1 + MOST_NEIGHBORS];
        let (mut problem, mut lookout) = (Problem::default(), Lookout::default());
        for squad in squads {
            let looming = self.pose(squad, &mut problem, &mut lookout);
            if L::WIDTH == BATCH {
                nearest.by_lanes(lanes, self.crowd, self.setup, &lookout);
            } else {
                nearest.by_reference(self.crowd, self.setup, &lookout);
            }
            let mut chosen = [[0; BATCH]; 2];
            for lane in (0..squad.len).step_by(L::WIDTH) {
                let neighbors = looming.iter().chain(&nearest.places[..nearest.len]);
                let velocity = orca::steer(
                    lanes,
                    lane,
                    &problem,
                    (&self.crowd.records, neighbors),
                    &mut planes,
                );
                velocity.x.store(&mut chosen[0][lane..]);
                velocity.y.store(&mut chosen[1][lane..]);
            }
            self.finish(squad, &problem, &chosen);
        }
    }

    /// Lays a squad out for the lanes. Returns the large bodies that loom over it, if any do.
    fn pose(&self, squad: &Squad, problem: &mut Problem, lookout: &mut Lookout) -> Option<Batch> {
        (problem.place, lookout.place, problem.wall_count) = (squad.places, squad.places, 0);
        let mut looming = squad.places;
        for (lane, place) in squad.places.map(|place| place as usize).into_iter().enumerate() {
            let body = &self.crowd.bodies[place];
            let (wish, traits) =
                (&self.wishes[body.agent as usize], self.setup.traits(body.profile));
            let avoids = wish.manner == Manner::Avoiding;
            lookout.range[lane] = traits.neighbor_distance(body.radius, wish.top_speed);
            lookout.count[lane] = if avoids { traits.max_neighbors } else { 0 };
            lookout.mask[lane] = traits.mask as i32;
            if let Some(&large) = self.crowd.looming.get(place).filter(|_| avoids) {
                looming[lane] = large as i32;
            }

            let velocity = wish.heading.times(wish.pace >> COARSE);
            (problem.wish[0][lane], problem.wish[1][lane]) = (velocity.x, velocity.y);
            problem.top_speed[lane] = wish.top_speed >> COARSE;
            // The less headway an agent makes, the less far ahead it looks, and the more it bears right.
            let frustration = i32::from(self.agents.frustration[body.agent as usize]) >> 8;
            let boldness = (MOST_URGENT * frustration.pow(2)) >> 16;
            problem.urgency[lane] =
                (traits.urgency + boldness).max(wish.urgency.into()).min(MOST_URGENT);
            problem.swerve[lane] = 4000 + frustration * 32;
            // Within 8 m of a corner or a door that would only take it off its way.
            problem.drift[lane] = 600 + frustration * (i32::from(wish.leeway) - 32).clamp(0, 32);

            for (index, facing) in self.walls.of(place).iter().take(MOST_WALLS).enumerate() {
                let wall = &mut problem.walls[index];
                if index == problem.wall_count {
                    *wall = [[0; BATCH], [0; BATCH], [OPEN; BATCH]];
                    problem.wall_count += 1;
                }
                let gap = (facing.distance - Clearance::of(body.radius).soft()).max(0);
                (wall[0][lane], wall[1][lane]) = (facing.normal.x.into(), facing.normal.y.into());
                wall[2][lane] = (-((gap * WallSides::URGENCY) >> COARSE)).max(OPEN);
            }
        }
        (looming != squad.places).then_some(looming)
    }

    fn finish(&self, squad: &mut Squad, problem: &Problem, chosen: &[Batch; 2]) {
        for lane in 0..squad.len {
            let body = &self.crowd.bodies[squad.places[lane] as usize];
            let (row, clock) = (body.agent as usize, self.setup.clock);
            let wish = &self.wishes[row];
            let is_free = chosen[0][lane] == problem.wish[0][lane]
                && chosen[1][lane] == problem.wish[1][lane];
            let wanted = if is_free {
                wish.velocity()
            } else {
                Point::new(chosen[0][lane] << COARSE, chosen[1][lane] << COARSE)
            };
            let before = (self.agents.velocity[row], self.agents.facing[row]);
            let (velocity, facing) = limits::limit(
                self.setup.traits(body.profile),
                clock,
                before,
                wanted,
                wish.top_speed,
            );
            (squad.steps[lane], squad.facings[lane]) = (clock.step(velocity), facing);
        }
    }
}
