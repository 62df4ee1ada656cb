//! The contact phase: from the steps that agents try to steps that respect bodies and walls.
//!
//! Each pair and each wall is a half-plane for the steps, which the real shapes lie beyond. So the
//! whole of a step is safe, not just its end, and nothing tunnels at any speed.
//!
//! A few rounds of projection let bodies slide. What they leave is then cut short until every
//! bound holds; that ends, because standing still breaks none.
//!
//! The rows of the crowd slide by themselves, and then the pairs that lie across two.

mod finder;
mod ghosts;
mod pairs;
mod slide;

use alloc::vec::Vec;

pub(crate) use ghosts::Ghosts;
pub(crate) use pairs::{Pair, Pairs};

use crate::behavior::Conduct;
use crate::execution::{Workers, in_lanes};
use crate::geometry::Point;
use crate::lanes::Lanes;
use crate::neighbors::{Band, Body, Crowd, Facing, WallSides};
use crate::setup::Setup;
use crate::state::{Agents, State};
use crate::terrain::{Clearance, Terrain};
use finder::Finder;
use slide::{Slides, find_risks};

const SLIDING_ROUNDS: usize = 3;
/// After this many rounds of cutting steps short, those who still offend are stopped.
const TRIMMING_ROUNDS: u32 = 6;

#[derive(Debug, Default)]
pub(crate) struct Contact {
    /// For each place.
    pub steps: Vec<Point>,
    /// For each band, the pairs within a row, and those across rows.
    pub pairs: Vec<[Pairs; 2]>,
    /// For each band, the pairs that could overlap by too much, by their places.
    risks: Vec<Vec<Pair>>,
    /// For each thread.
    tools: Vec<(Finder, Slides)>,
    /// Of the pairs across rows.
    seams: Slides,
    /// The places of those that are near a wall.
    walled: Vec<usize>,
}

/// What contact reads.
pub(crate) struct Scene<'a> {
    pub setup: &'a Setup,
    pub terrain: &'a Terrain,
    pub state: &'a State,
    pub crowd: &'a Crowd,
    pub walls: &'a WallSides,
}

impl Scene<'_> {
    /// Finds a band's pairs, and settles its `steps` as if each row were alone.
    #[inline(always)]
    fn slide_band<L: Lanes>(
        &self,
        lanes: L,
        (band, steps): (&Band, &mut [Point]),
        pairs: &mut [Pairs; 2],
        (finder, slides): &mut (Finder, Slides),
    ) {
        let (crowd, first) = (self.crowd, band.places.start);
        finder.find(lanes, crowd, self.setup, band, pairs);
        slides.clear();
        slides.add(lanes, crowd, &mut pairs[0], (first, steps));
        self.slide(lanes, (slides, SLIDING_ROUNDS), self.walls.places_in(band), (first, steps));
    }

    /// At most so many rounds of the `slides`, and of the walls of the `walled` places. The `steps` begin at
    /// the place `first`.
    #[inline(always)]
    fn slide<L: Lanes>(
        &self,
        lanes: L,
        (slides, rounds): (&mut Slides, usize),
        walled: impl Iterator<Item = usize> + Clone,
        (first, steps): (usize, &mut [Point]),
    ) {
        for _ in 0..rounds {
            let mut moved = slides.apply(lanes, steps);
            for place in walled.clone() {
                moved |= slide_along(
                    self.walls.of(place),
                    &self.crowd.bodies[place],
                    &mut steps[place - first],
                );
            }
            if !moved {
                break;
            }
        }
    }

    /// Holds a band's steps to their strides, the walls and the fences.
    fn confine(&self, band: &Band, steps: &mut [Point]) {
        let bodies = &self.crowd.bodies[band.places.clone()];
        for (step, body) in steps.iter_mut().zip(bodies) {
            *step = step.capped(body.stride);
        }
        for place in self.walls.places_in(band) {
            trim_at(
                self.walls.of(place),
                &self.crowd.bodies[place],
                &mut steps[place - band.places.start],
            );
        }
        if self.state.agents.roles.is_used() {
            for (step, body) in steps.iter_mut().zip(bodies) {
                if is_stopped_by_fence(self.terrain, self.state, body.agent as usize, *step) {
                    *step = Point::ZERO;
                }
            }
        }
    }
}

impl Contact {
    pub fn resolve(&mut self, scene: &Scene<'_>, workers: &Workers) {
        let (crowd, Self { steps, pairs, tools, .. }) = (scene.crowd, &mut *self);
        pairs.resize_with(crowd.bands.len(), Default::default);
        workers.each_with(tools, crowd.in_bands(steps).zip(pairs), |tools, (band, pairs)| {
            in_lanes!(workers, lanes => scene.slide_band(lanes, band, pairs, tools));
        });
        in_lanes!(workers, lanes => self.slide_seams(lanes, scene));
        workers.each(crowd.in_bands(&mut self.steps), |(band, steps)| scene.confine(band, steps));
        self.find_risks(workers);
        let mut round = 0;
        while self.trim_at_bodies(round) {
            round += 1;
        }
    }

    #[inline(always)]
    fn slide_seams<L: Lanes>(&mut self, lanes: L, scene: &Scene<'_>) {
        let Self { seams, steps, walled, pairs, .. } = self;
        seams.clear();
        for [_, across] in pairs {
            seams.add(lanes, scene.crowd, across, (0, steps));
        }
        walled.clear();
        if !scene.walls.places.is_empty() {
            walled.extend(seams.indices().filter(|&place| !scene.walls.of(place).is_empty()));
        }
        scene.slide(lanes, (seams, SLIDING_ROUNDS - 1), walled.iter().copied(), (0, steps));
    }

    /// From here on steps only shrink, so most pairs are safe whatever happens.
    fn find_risks(&mut self, workers: &Workers) {
        self.risks.resize_with(self.pairs.len(), Vec::new);
        workers.each(self.pairs.iter().zip(&mut self.risks), |(lists, risks)| {
            risks.clear();
            for pairs in lists {
                in_lanes!(workers, lanes => find_risks(lanes, pairs, &self.steps, risks));
            }
            risks.sort_unstable_by_key(|pair| pair.places);
        });
    }

    /// Takes the steps.
    pub fn advance(
        &self,
        (setup, workers): (&Setup, &Workers),
        crowd: &Crowd,
        agents: &mut Agents,
    ) {
        let columns = [(&mut agents.position[..], true), (&mut agents.velocity[..], false)];
        workers.each(columns.into_iter(), |(column, is_position)| {
            let steps = self
                .steps
                .iter()
                .zip(&crowd.bodies)
                .map(|(&step, body)| (step, body.agent as usize));
            if is_position {
                steps.for_each(|(step, row)| column[row] += step);
            } else {
                steps.for_each(|(step, row)| column[row] = setup.clock.velocity(step));
            }
        });
    }

    /// Shortens the steps that overlap a pair by too much. Returns whether there were any.
    fn trim_at_bodies(&mut self, round: u32) -> bool {
        let (steps, mut trimmed) = (&mut self.steps[..], false);
        let mut trim = |pair: &Pair| {
            let (closing, room) = pair.strain(steps);
            if closing[0] + closing[1] > room {
                let allowed = room - closing[0].min(0) - closing[1].min(0);
                let wanted = closing[0].max(0) + closing[1].max(0);
                // A little extra spares the next round most of its work.
                let kept =
                    if round < TRIMMING_ROUNDS { (allowed * 240 / wanted) as i32 } else { 0 };
                for (place, _) in
                    pair.places.into_iter().zip(closing).filter(|&(_, closing)| closing > 0)
                {
                    steps[place as usize] = steps[place as usize].scaled(kept, 256);
                }
                trimmed = true;
            }
        };
        // A halt runs back along a file in one round or the other.
        if round.is_multiple_of(2) {
            self.risks.iter().flatten().rev().for_each(&mut trim)
        } else {
            self.risks.iter().flatten().for_each(&mut trim)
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
