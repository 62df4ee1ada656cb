//! Route following: computes the preferred motion toward the next corner, and notices when a corner
//! is passed or the route is blocked.

mod bearing;
mod braking;
mod features;
mod general;
mod panic;
mod queueing;

use alloc::vec::Vec;
use core::ops::Range;

use crate::api::Model;
use crate::base::clock::is_due;
use crate::base::execution::{JOB_SIZE, auto_vectorized, in_lanes};
use crate::base::geometry::{Rect, Unit};
use crate::base::units::{Length, METRE, Speed};
use crate::path::{FirmBodies, PathCache};
use crate::phases::shared::{PathEvent, PreferredMotion};
use crate::spatial::MoveMode;
use crate::state::{Agents, HINDERED, Headway, NavFlags, State, TickContext, extends_context};
use bearing::{FAR, bearing, take_bearings};
use features::Features;

/// How far ahead an agent checks that its way is still open.
const LOOKOUT: Length = 4 * METRE;
/// Within this distance of its waypoint, an agent checks whether it can see the next corner. It
/// exceeds [`FAR`], so beyond it the bearings computed in SIMD lanes are valid.
const CORNER_LOOKOUT: Length = FAR + METRE;

/// One over two thirds of a second, in 1/256 Hz.
const APPROACHING_INVERSE_HORIZON: u16 = 384;

/// Turns routes into preferred motions, without changing the state.
pub(super) struct Follower<'a> {
    context: TickContext<'a>,
    state: &'a State,
    agents: &'a Agents,
    paths: &'a PathCache,
    firm: &'a FirmBodies,
    tick: u32,
    /// The ticks from one of an agent's line-of-sight checks to the next.
    period: u32,
}

extends_context!(Follower);

/// For each row of one job, what decides between the fast path and the general path.
struct Triage {
    features: [Features; JOB_SIZE],
    /// The packed headings to the waypoints, and the distances. Both are rough within [`FAR`].
    bearings: [[i32; JOB_SIZE]; 2],
    /// Whether the agent has no [`Features`], and no line of sight to check in this tick.
    is_simple: [bool; JOB_SIZE],
    /// Whether the agent is near enough to its waypoint to need the exact bearing.
    is_near: [bool; JOB_SIZE],
    /// The model that steers the agent if it is simple.
    models: [Model; JOB_SIZE],
}

impl Triage {
    /// Has every agent walk toward its waypoint at its own speed.
    #[inline(always)]
    fn write_simple_motions(&self, speeds: &[Speed], preferences: &mut [PreferredMotion]) {
        let bearings = self.bearings[0].iter().zip(&self.bearings[1]);
        let each = preferences.iter_mut().zip(speeds).zip(bearings).zip(&self.models);
        for (((preferred, &speed), (&heading, &distance)), &model) in each {
            *preferred = PreferredMotion {
                heading: Unit::from_word(heading),
                pace: speed,
                top_speed: speed,
                waypoint_range: PreferredMotion::waypoint_range_at(distance),
                mode: MoveMode::Avoiding,
                model,
                ..PreferredMotion::default()
            };
        }
    }
}

impl<'a> Follower<'a> {
    pub fn new(
        context: TickContext<'a>,
        state: &'a State,
        paths: &'a PathCache,
        firm: &'a FirmBodies,
    ) -> Self {
        // Lines of sight are costly, so each agent checks its own about four times a second.
        let period = context.setup.clock.period_of_ms(200);
        Self { context, state, agents: &state.agents, paths, firm, tick: state.tick, period }
    }

    /// Fills in the preferred motions of the rows from `first` on, and lists in `eventful` the rows
    /// whose motion carries a [`PathEvent`].
    pub fn fill(&self, first: usize, preferences: &mut [PreferredMotion], eventful: &mut Vec<u32>) {
        eventful.clear();
        match self.agents.few_awake(first..first + preferences.len()) {
            Some(awake) => {
                preferences.fill(PreferredMotion::default());
                for row in awake {
                    let mut features = [Features::empty()];
                    Features::find(self.context, self.agents, row, &mut features);
                    self.follow(row, features[0], &mut preferences[row - first], eventful);
                }
            }
            None => self.fill_by_triage(first, preferences, eventful),
        }
        self.shorten_horizons(first, preferences);
    }

    /// Takes the general path for one agent.
    #[inline(always)]
    fn follow(
        &self,
        row: usize,
        features: Features,
        preferred: &mut PreferredMotion,
        eventful: &mut Vec<u32>,
    ) {
        *preferred = self.general(row, features);
        if preferred.path_event != PathEvent::None {
            eventful.push(row as u32);
        }
    }

    /// Most agents just walk toward a distant waypoint. They take the fast path, which is this
    /// function. The rest take the [`general`](Self::general) path.
    fn fill_by_triage(
        &self,
        first: usize,
        preferences: &mut [PreferredMotion],
        eventful: &mut Vec<u32>,
    ) {
        let (agents, rows) = (self.agents, first..first + preferences.len());
        let (positions, waypoints) =
            (&agents.position[rows.clone()], &agents.waypoint[rows.clone()]);
        let mut triage = Triage {
            features: [Features::empty(); _],
            bearings: [[0; _]; _],
            is_simple: [false; _],
            is_near: [false; _],
            models: [Model::Orca; _],
        };
        in_lanes!(self.workers, lanes => take_bearings(lanes, [positions, waypoints], &mut triage.bearings));
        auto_vectorized!(self.workers, {
            self.triage(rows.clone(), &mut triage);
            triage.write_simple_motions(&agents.speed[rows.clone()], preferences);
        });

        // Without a branch, `near` lists the agents that need an exact bearing, and `rest` those that
        // need the general path.
        let (mut near, mut near_count, mut rest, mut rest_count) =
            ([0; JOB_SIZE], 0, [0; JOB_SIZE], 0);
        let each = triage.is_simple[..rows.len()].iter().zip(&triage.is_near);
        for (index, (&is_simple, &is_near)) in each.enumerate() {
            rest[rest_count % JOB_SIZE] = index as u16;
            rest_count += usize::from(!is_simple);
            near[near_count % JOB_SIZE] = index as u16;
            near_count += usize::from(is_simple & is_near);
        }
        for index in near[..near_count].iter().map(|&index| usize::from(index)) {
            let (row, preferred) = (first + index, &mut preferences[index]);
            let (heading, distance) = bearing(waypoints[index] - positions[index]);
            (preferred.heading, preferred.waypoint_range) =
                (heading, PreferredMotion::waypoint_range_at(distance));
            // An agent that may be passing a corner, or slowing for its goal, takes the general path.
            let goes_on = !agents.route_of(row).is_empty() | agents.is(row, NavFlags::PARTIAL);
            let seconds = if goes_on { 1 } else { 4 };
            rest[rest_count % JOB_SIZE] = index as u16;
            rest_count +=
                usize::from(distance <= (4 * agents.radius[row]).max(seconds * preferred.pace));
        }
        if self.setup.has_actions {
            for preferred in
                preferences.iter_mut().filter(|preferred| preferred.model == Model::Actions)
            {
                preferred.top_speed = self.setup.motion_table.top_speed(preferred.top_speed, false);
            }
        }
        for index in rest[..rest_count].iter().map(|&index| usize::from(index)) {
            self.follow(first + index, triage.features[index], &mut preferences[index], eventful);
        }
        // The fast path must give exactly what the general path would.
        debug_assert!(
            (preferences.iter().zip(rows).zip(triage.features))
                .all(|((preferred, row), features)| *preferred == self.general(row, features))
        );
    }

    /// Has the agents that approach a target look less far ahead, so that they press in among the others
    /// instead of holding back. Those that cannot stop or turn at once keep their horizon.
    fn shorten_horizons(&self, first: usize, preferences: &mut [PreferredMotion]) {
        let approaches = self.agents.approach.values().get(first..).unwrap_or_default();
        for ((row, preferred), approach) in (first..).zip(preferences).zip(approaches) {
            let limits = self.setup.profile(self.agents.profile[row]);
            if approach.is_some() && limits.acceleration.is_none() && limits.turn.is_none() {
                preferred.inverse_horizon =
                    preferred.inverse_horizon.max(APPROACHING_INVERSE_HORIZON);
            }
        }
    }

    /// Fills in the rest of `triage` from its bearings.
    #[inline(always)]
    fn triage(&self, rows: Range<usize>, triage: &mut Triage) {
        let (agents, count) = (self.agents, rows.len());
        let (features, distances) = (&mut triage.features[..count], &triage.bearings[1][..count]);
        Features::find(self.context, agents, rows.start, features);
        let bounds = Rect::around(agents.position[rows.clone()].iter().copied());
        // The fastest agent looks three `LOOKOUT`s ahead, and the largest body is one in radius.
        let has_walls = self.terrains.may_have_walls_in(bounds.grown(4 * LOOKOUT + METRE));
        let (ids, speeds) = (&agents.id[rows.clone()], &agents.speed[rows.clone()]);
        let frustrations = &agents.frustration[rows.clone()];
        // This loop has no branch, so that it is vectorised. The rows of a last, partial batch have
        // no bearing. Their distance is zero, so they count as near.
        let each = triage.is_simple[..count].iter_mut().zip(&mut triage.is_near);
        for (index, (is_simple, is_near)) in each.enumerate() {
            *is_near = distances[index] <= CORNER_LOOKOUT.max(4 * speeds[index]);
            let has_to_look = is_due(self.tick, ids[index], self.period)
                & (has_walls | *is_near | (frustrations[index] > HINDERED / 2));
            *is_simple = features[index].is_empty() & !has_to_look;
        }
        if self.setup.models.len() != 1 {
            let (models, bands) =
                (&mut triage.models[..count], agents.band.values().get(rows.clone()));
            for (index, (model, &profile)) in
                models.iter_mut().zip(&agents.profile[rows.clone()]).enumerate()
            {
                *model = self.setup.profile(profile).model(bands.map_or(0, |bands| bands[index]));
            }
            for (model, &headway) in
                models.iter_mut().zip(agents.headway.values().get(rows).unwrap_or(&[]))
            {
                *model = unless_stuck(*model, headway);
            }
        }
    }
}

/// The model that steers an agent on its way to its goal: the `model` of its profile, or ORCA while
/// that gets it nowhere.
#[inline(always)]
fn unless_stuck(model: Model, headway: Headway) -> Model {
    if headway.strikes() >= Headway::patience_of(model) { Model::Orca } else { model }
}
