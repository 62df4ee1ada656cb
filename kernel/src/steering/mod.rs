//! The steering phase: from wishes and neighbours to the steps that agents try.

mod actions;
mod approach;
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
use core::ops::Range;

pub(crate) use actions::{Around, Choice, Repertoire};
pub(crate) use forces::Manners;
pub(crate) use limits::{limit, turn_toward};
pub(crate) use pacing::Pacing;
pub(crate) use samples::Weights;

use crate::Model;
use crate::execution::{Workers, cut, fit, in_lanes};
use crate::geometry::{Point, Unit};
use crate::lanes::{BATCH, Batch, Lanes, Pair};
use crate::navigation::{Manner, Wish};
use crate::neighbors::{Band, Crowd, Lookout, Nearest, STRETCH, WallSides};
use crate::setup::Setup;
use crate::state::{Agents, COARSE, Gait, Packed, Rule, State};
use crate::terrain::{Clearance, Terrain};
use intent::Intents;
use orca::{Disc, MOST_WALLS, Orca};
use program::OPEN;

/// Up to eight agents of one model and one manner. Spare lanes repeat the last.
#[derive(Debug, Default)]
struct Squad {
    model: Model,
    places: Batch,
    len: usize,
    intents: Intents,
    walls: [[Batch; 3]; MOST_WALLS],
    /// The x and the y, in 1/1024 m/s.
    velocities: [Batch; 2],
    facings: [Batch; 2],
    gaits: [Gait; BATCH],
}

#[derive(Debug, Default)]
pub(crate) struct Steering {
    /// For each place.
    facings: Vec<Unit>,
    /// For each band.
    notes: Vec<Vec<Note>>,
    /// For each thread.
    tools: Vec<(Nearest, Vec<i32>)>,
}

/// What steering has changed of an agent, besides its step and its facing.
#[derive(Debug)]
struct Note {
    row: u32,
    pace: i32,
    gait: Gait,
}

/// Where the results of a band go.
struct Results<'a> {
    first: usize,
    steps: &'a mut [Point],
    facings: &'a mut [Unit],
    notes: &'a mut Vec<Note>,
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
    /// Finds the step that each place tries, within its limits.
    pub fn steer(&mut self, scene: &Scene<'_>, workers: &Workers, steps: &mut Vec<Point>) {
        let (crowd, Self { facings, notes, tools }) = (scene.crowd, self);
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
    pub fn deliver(&self, crowd: &Crowd, wishes: &mut [Wish], agents: &mut Agents) {
        let facings = &mut agents.facing[..];
        for (body, &facing) in crowd.bodies.iter().zip(&self.facings) {
            if facing != Unit::NONE {
                facings[body.agent as usize] = facing;
            }
        }
        for &Note { row, pace, gait } in self.notes.iter().flatten() {
            wishes[row as usize].pace = pace;
            agents.gait.set(row as usize, gait);
        }
    }
}

impl Squad {
    #[inline(always)]
    fn choose(&mut self, lane: usize, velocity: Point, gait: Gait) {
        self.velocities[0][lane] = velocity.x / (1 << COARSE);
        self.velocities[1][lane] = velocity.y / (1 << COARSE);
        self.gaits[lane] = gait;
    }

    /// Takes the first of `places`, which are in one row unless they heed nobody. Returns whether there were any.
    #[inline(always)]
    fn muster(&mut self, crowd: &Crowd, places: &mut &[i32], manner: Manner) -> bool {
        let Some(&first) = places.first() else { return false };
        // A squad looks at everybody between its ends, so it must not stretch too far.
        let x = |place: i32| crowd.records[place as usize][0];
        let is_near = |place: i32| place - first < 64 && x(place) - x(first) < STRETCH;
        self.len = places.len().min(BATCH);
        while manner == Manner::Avoiding && !is_near(places[self.len - 1]) {
            self.len -= 1;
        }
        self.places = match places.first_chunk() {
            Some(&eight) if self.len == BATCH => eight,
            _ => core::array::from_fn(|lane| places[lane.min(self.len - 1)]),
        };
        *places = &places[self.len..];
        true
    }
}

/// Those of `places` that have this model and manner. The `list` is only for its memory.
#[inline]
fn enlist<'a>(
    crowd: &Crowd,
    places: Range<usize>,
    kind: (Model, Manner),
    list: &'a mut Vec<i32>,
) -> &'a [i32] {
    if list.len() < places.len() {
        list.resize(places.len(), 0);
    }
    let (list, mut count) = (&mut list[..], 0);
    for (place, body) in places.clone().zip(&crowd.bodies[places]) {
        list[count] = place as i32;
        count += usize::from((body.model == kind.0) & (body.manner == kind.1));
    }
    &list[..count]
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

impl Scene<'_> {
    #[inline(always)]
    fn steer_band<L: Lanes>(
        &self,
        lanes: L,
        band: &Band,
        (nearest, list): &mut (Nearest, Vec<i32>),
        results: &mut Results<'_>,
    ) {
        let (mut orca, mut squad) = (Orca::new(lanes), Squad::default());
        let models =
            self.setup.models.iter().filter(|model| !matches!(model, Model::Actions | Model::None));
        let rows = band.rows.clone().map(|number| self.crowd.row(number));
        let avoiding =
            models.flat_map(|&model| rows.clone().map(move |row| (row, model, Manner::Avoiding)));
        // Among the others, each of these would keep a lane idle.
        let heedless = (band.places.clone(), Model::Orca, Manner::Heedless);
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
    fn brief(&self, squad: &mut Squad) {
        let (facings, frustrations) =
            (&self.state.agents.facing[..], &self.state.agents.frustration[..]);
        for (lane, &place) in squad.places.iter().enumerate() {
            let body = &self.crowd.bodies[place as usize];
            let row = body.agent as usize;
            squad.intents.note(
                lane,
                (body, self.setup.traits(body.profile)),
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
        squad: &mut Squad,
        nearest: &mut Nearest,
        orca: &mut Orca<L>,
    ) {
        let (crowd, mut lookout) =
            (self.crowd, Lookout { place: squad.places, ..Lookout::default() });
        squad.intents.complete(lanes, &mut lookout);
        nearest.find(lanes, crowd, self.setup, &lookout);
        if self.setup.has_pacing {
            pacing::slow_down(lanes, self, squad, &lookout, nearest.places());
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
                let own = Disc::gather(lanes, &crowd.records, &squad.places[lane..]);
                orca.steer(
                    lane,
                    (&own, &intent),
                    &squad.walls[..wall_count],
                    &crowd.records,
                    nearest.places(),
                )
            } else {
                Pair::load(lanes, &squad.velocities, lane)
            };
            velocity.store(&mut squad.velocities, lane);
            limits::trail(&intent, velocity, self.setup.clock).store(&mut squad.facings, lane);
        }
    }

    #[inline(never)]
    fn report(&self, squad: &Squad, results: &mut Results<'_>) {
        let Squad { velocities: [vx, vy], facings: [fx, fy], .. } = squad;
        let is_plain = squad.model == Model::Orca
            && !(self.setup.has_pacing
                || self.setup.has_limits
                || self.state.agents.gait.is_used());
        for (lane, place) in
            squad.places.iter().map(|&place| place as usize).enumerate().take(squad.len)
        {
            let mut velocity = Point::new(vx[lane] << COARSE, vy[lane] << COARSE);
            let mut facing = Unit { x: fx[lane] as i16, y: fy[lane] as i16 };
            if !is_plain {
                (velocity, facing) = self.restrain(squad, lane, (velocity, facing), results.notes);
            }
            results.steps[place - results.first] = self.setup.clock.step(velocity);
            results.facings[place - results.first] = facing;
        }
    }

    /// Holds one agent to its limits, and notes its pace and its gait if they have changed.
    #[inline(always)]
    fn restrain(
        &self,
        squad: &Squad,
        lane: usize,
        (mut velocity, mut facing): (Point, Unit),
        notes: &mut Vec<Note>,
    ) -> (Point, Unit) {
        let (agents, body) = (&self.state.agents, &self.crowd.bodies[squad.places[lane] as usize]);
        let (row, gait) = (body.agent as usize, squad.gaits[lane]);
        let mut wish = self.paced_wish(squad, lane);
        limit(
            self.setup.traits(body.profile),
            (agents.velocity[row], agents.facing[row]),
            (&mut velocity, &mut facing),
            &mut wish,
        );
        // Standing by choice is no hindrance.
        let pace = wish.pace * i32::from((gait.rule == Rule::None) | gait.is_overdue);
        if (pace != self.wishes[row].pace) | (gait.pack() != agents.gait.get(row).pack()) {
            notes.push(Note { row: body.agent, pace, gait });
        }
        (velocity, facing)
    }

    #[inline(always)]
    fn wish(&self, place: usize) -> Wish {
        self.wishes[self.crowd.bodies[place].agent as usize]
    }

    /// With the pace that the crowd leaves it.
    #[inline(always)]
    fn paced_wish(&self, squad: &Squad, lane: usize) -> Wish {
        let mut wish = self.wish(squad.places[lane] as usize);
        wish.pace = squad.intents.pace[lane];
        wish
    }

    /// For the models whose rules branch too much for an agent in each lane.
    #[inline(always)]
    fn steer_singly<L: Lanes>(&self, lanes: L, squad: &mut Squad, neighbors: &[Batch]) {
        for lane in 0..squad.len {
            let (place, wish) = (squad.places[lane], self.paced_wish(squad, lane));
            let (own, neighbors) = ((place as usize, &wish), of_lane(neighbors, lane, place));
            let urgency = squad.intents.urgency[lane];
            let (velocity, gait) = match squad.model {
                Model::LeastEffort => {
                    (effort::steer(lanes, self, own, urgency, neighbors), Gait::default())
                }
                _ => precedence::steer(self, own, urgency, neighbors),
            };
            squad.choose(lane, velocity, gait);
        }
    }

    /// Gives a squad the half-planes of each lane's nearest walls. Returns how many it took.
    fn lay_out_walls(&self, squad: &mut Squad) -> usize {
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
                wall[2][lane] = (-((gap * WallSides::URGENCY) >> COARSE)).max(OPEN);
            }
        }
        count
    }
}
