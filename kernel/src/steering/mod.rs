//! The steering phase: from wishes and neighbours to the steps that agents try.

mod actions;
mod effort;
mod forces;
mod intent;
mod limits;
mod orca;
mod pacing;
mod precedence;
mod program;
mod samples;

#[cfg(test)]
mod tests;

use alloc::vec::Vec;

use fearless_simd::{Simd, SimdBase, dispatch, i32x8};

pub(crate) use actions::{Choice, Repertoire};
pub(crate) use forces::Manners;
pub(crate) use intent::pack;
pub(crate) use limits::{limit, turn_toward};
pub(crate) use pacing::Pacing;
pub(crate) use samples::Weights;

use crate::Model;
use crate::execution::Workers;
use crate::geometry::{METRE, Point, Unit};
use crate::lanes::{BATCH, Batch, Lanes, Pair};
use crate::navigation::Wish;
use crate::neighbors::{ASLEEP, Crowd, Lookout, Nearest, WallSides};
use crate::setup::Setup;
use crate::state::{Agents, COARSE, Gait, Rule, State};
use crate::terrain::{Clearance, Terrain};
use intent::Intent;
use orca::{Disc, MOST_WALLS, Orca};
use program::OPEN;

/// Up to eight agents of one row and one model who are awake. Spare lanes repeat the last.
#[derive(Debug, Default)]
struct Squad {
    model: Model,
    places: Batch,
    len: usize,
    /// The x and the y, in 1/1024 m/s.
    velocities: [Batch; 2],
    facings: [Batch; 2],
    gaits: [Gait; BATCH],
    /// What they wish for in the crowd that they are in, if some profile slows down for it.
    paces: Batch,
}

#[derive(Debug, Default)]
pub(crate) struct Steering {
    squads: Vec<Squad>,
    awake: Vec<i32>,
}

/// What steering reads.
pub(crate) struct Scene<'a> {
    pub setup: &'a Setup,
    pub state: &'a State,
    pub wishes: &'a [Wish],
    pub crowd: &'a Crowd,
    pub walls: &'a WallSides,
    pub terrain: &'a Terrain,
}

impl Steering {
    pub fn steer(&mut self, scene: &Scene<'_>, workers: &Workers) {
        self.squads.clear();
        let in_squads = scene
            .setup
            .models
            .iter()
            .filter(|&&model| !matches!(model, Model::Actions | Model::None));
        in_squads.for_each(|&model| self.muster(scene.crowd, model));
        workers.split(&mut self.squads, 32, |_, squads| match workers.level {
            Some(level) => dispatch!(level, simd => in_vectors(simd, scene, squads)),
            None => scene.steer(0, squads),
        });
    }

    /// Hands over the step that each place tries, within its limits, and turns the agents.
    pub fn deliver(
        &self,
        (setup, crowd): (&Setup, &Crowd),
        steps: &mut Vec<Point>,
        wishes: &mut [Wish],
        agents: &mut Agents,
    ) {
        steps.clear();
        steps.resize(crowd.bodies.len(), Point::ZERO);
        let facings = &mut agents.facing[..];
        for Squad { places, len, velocities: [vx, vy], facings: [fx, fy], gaits, paces, .. } in
            &self.squads
        {
            for (lane, place) in places.iter().map(|&place| place as usize).enumerate().take(*len) {
                let (row, traits) =
                    (crowd.bodies[place].agent as usize, setup.traits(crowd.bodies[place].profile));
                let (mut velocity, mut facing) = (
                    Point::new(vx[lane] << COARSE, vy[lane] << COARSE),
                    Unit { x: fx[lane] as i16, y: fy[lane] as i16 },
                );
                if setup.has_pacing {
                    wishes[row].pace = paces[lane];
                }
                limit(
                    traits,
                    (agents.velocity[row], facings[row]),
                    (&mut velocity, &mut facing),
                    &mut wishes[row],
                );
                if setup.models.len() > 1 {
                    agents.gait.set(row, gaits[lane]);
                    // Standing by choice is no hindrance.
                    if gaits[lane].rule != Rule::None && !gaits[lane].is_overdue {
                        wishes[row].pace = 0;
                    }
                }
                (steps[place], facings[row]) = (setup.clock.step(velocity), facing);
            }
        }
    }

    fn muster(&mut self, crowd: &Crowd, model: Model) {
        for row in crowd.row_numbers().map(|number| crowd.row(number)) {
            self.awake.clear();
            self.awake.extend(
                row.filter(|&place| {
                    crowd.records[place][3] & ASLEEP == 0 && crowd.bodies[place].model == model
                })
                .map(|place| place as i32),
            );
            let mut rest = &self.awake[..];
            while let Some(&first) = rest.first() {
                // A squad looks at everybody between its ends, so it must not stretch too far.
                let x = |place: i32| crowd.records[place as usize][0];
                let is_near = |&last: &usize| {
                    rest[last] - first < 64 && x(rest[last]) - x(first) < 64 * METRE
                };
                let last = (0..rest.len().min(BATCH)).rfind(is_near).unwrap_or(0);
                let places = core::array::from_fn(|lane| rest[lane.min(last)]);
                self.squads.push(Squad { model, places, len: last + 1, ..Squad::default() });
                rest = &rest[last + 1..];
            }
        }
    }
}

/// The places of the neighbours of one lane, whose own is `own`.
#[inline]
fn of_lane(neighbors: &[Batch], lane: usize, own: i32) -> impl Iterator<Item = usize> + Clone {
    neighbors
        .iter()
        .map(move |places| places[lane])
        .filter(move |&place| place != own)
        .map(|place| place as usize)
}

#[inline(always)]
fn in_vectors<S: Simd>(simd: S, scene: &Scene<'_>, squads: &mut [Squad]) {
    scene.steer(<i32x8<S> as SimdBase<S>>::splat(simd, 0), squads);
}

impl Scene<'_> {
    #[inline(always)]
    fn steer<L: Lanes>(&self, lanes: L, squads: &mut [Squad]) {
        let (crowd, mut nearest, mut orca) = (self.crowd, Nearest::new(), Orca::new(lanes));
        let mut walls = [[[0; BATCH]; 3]; MOST_WALLS];
        for squad in squads {
            let mut lookout = Lookout { place: squad.places, ..Lookout::default() };
            for lane in (0..BATCH).step_by(L::WIDTH) {
                let intent = Intent::gather(lanes, &crowd.intents, &squad.places[lane..]);
                intent.range.store(&mut lookout.range[lane..]);
                intent.count.store(&mut lookout.count[lane..]);
            }
            nearest.find(lanes, crowd, self.setup, &lookout);
            if self.setup.has_pacing {
                self.set_paces(squad, &lookout, nearest.places());
            }
            if squad.model != Model::Orca {
                self.steer_singly(lanes, squad, nearest.places());
                for lane in (0..squad.len).step_by(L::WIDTH) {
                    let intent = Intent::gather(lanes, &crowd.intents, &squad.places[lane..]);
                    let [x, y] = &squad.velocities;
                    let velocity = Pair { x: lanes.load(&x[lane..]), y: lanes.load(&y[lane..]) };
                    limits::trail(&intent, velocity, self.setup.clock)
                        .store(&mut squad.facings, lane);
                }
                continue;
            }

            let wall_count = if self.walls.places.is_empty() {
                0
            } else {
                self.lay_out_walls(squad, &mut walls)
            };
            for lane in (0..squad.len).step_by(L::WIDTH) {
                let places = &squad.places[lane..];
                let (own, mut intent) = (
                    Disc::gather(lanes, &crowd.records, places),
                    Intent::gather(lanes, &crowd.intents, places),
                );
                if self.setup.has_pacing {
                    intent.wish = self.paced_wishes(lanes, squad, lane);
                }
                let velocity = orca.steer(
                    lane,
                    (&own, &intent),
                    &walls[..wall_count],
                    &crowd.records,
                    nearest.places(),
                );
                velocity.store(&mut squad.velocities, lane);
                limits::trail(&intent, velocity, self.setup.clock).store(&mut squad.facings, lane);
            }
        }
    }

    #[inline]
    fn wish(&self, place: i32) -> Wish {
        self.wishes[self.crowd.bodies[place as usize].agent as usize]
    }

    #[inline(never)]
    fn set_paces(&self, squad: &mut Squad, lookout: &Lookout, neighbors: &[Batch]) {
        for (lane, &place) in squad.places.iter().enumerate() {
            let (wish, traits) =
                (self.wish(place), self.setup.traits(self.crowd.bodies[place as usize].profile));
            let sight = (lookout.range[lane], lookout.count[lane]);
            squad.paces[lane] = match &traits.pacing {
                _ if lane >= squad.len => squad.paces[lane - 1],
                Some(pacing) => pacing.pace(
                    self.crowd,
                    (place as usize, &wish),
                    sight,
                    of_lane(neighbors, lane, place),
                ),
                None => wish.pace,
            };
        }
    }

    #[inline(always)]
    fn paced_wishes<L: Lanes>(&self, lanes: L, squad: &Squad, first: usize) -> Pair<L> {
        let (mut x, mut y) = ([0; BATCH], [0; BATCH]);
        for lane in first..first + L::WIDTH {
            Point { x: x[lane], y: y[lane] } =
                self.wish(squad.places[lane]).heading.times(squad.paces[lane] >> COARSE);
        }
        Pair { x: lanes.load(&x[first..]), y: lanes.load(&y[first..]) }
    }

    /// For the models whose rules branch too much for an agent in each lane.
    #[inline(always)]
    fn steer_singly<L: Lanes>(&self, lanes: L, squad: &mut Squad, neighbors: &[Batch]) {
        for lane in 0..squad.len {
            let (place, mut wish) = (squad.places[lane], self.wish(squad.places[lane]));
            wish.pace = if self.setup.has_pacing { squad.paces[lane] } else { wish.pace };
            let (own, neighbors) = ((place as usize, &wish), of_lane(neighbors, lane, place));
            let intent = Intent::gather(0, &self.crowd.intents, &[place]);
            let velocity;
            (velocity, squad.gaits[lane]) = match squad.model {
                Model::LeastEffort => {
                    (effort::steer(lanes, self, own, intent.urgency, neighbors), Gait::default())
                }
                Model::Priority | Model::Turning => {
                    precedence::steer(self, own, intent.urgency, neighbors)
                }
                _ => forces::steer(self, own, intent.range, neighbors),
            };
            squad.velocities[0][lane] = velocity.x / (1 << COARSE);
            squad.velocities[1][lane] = velocity.y / (1 << COARSE);
        }
    }

    /// Fills `walls` with the half-planes of each lane's nearest walls. Returns how many it took.
    fn lay_out_walls(&self, squad: &Squad, walls: &mut [[Batch; 3]; MOST_WALLS]) -> usize {
        let mut count = 0;
        for (lane, place) in
            squad.places.iter().map(|&place| place as usize).enumerate().take(squad.len)
        {
            for (index, (facing, wall)) in self.walls.of(place).iter().zip(&mut *walls).enumerate()
            {
                if index == count {
                    (*wall, count) = ([[0; BATCH], [0; BATCH], [OPEN; BATCH]], count + 1);
                }
                let gap = (facing.distance - Clearance::of(self.crowd.bodies[place].radius).soft())
                    .max(0);
                (wall[0][lane], wall[1][lane]) = (facing.normal.x.into(), facing.normal.y.into());
                wall[2][lane] = (-((gap * WallSides::URGENCY) >> COARSE)).max(OPEN);
            }
        }
        count
    }
}
