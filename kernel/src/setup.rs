//! The scenario, prepared for the tick. It never changes, so copies of a world share it.

use alloc::vec::Vec;
use core::ops::Range;

use crate::dense::{Disposition, Grid};
use crate::geometry::{METRE, Point, Unit};
use crate::math::{Purpose, Random};
use crate::state::{Agents, mix};
use crate::steering::{Manners, Pacing, Repertoire, Weights};
use crate::terrain::{Rooms, Terrain};
use crate::{Angle, Command, Fx, Model, Navigation, Profile, Scenario, Temper, limits};

#[derive(Debug)]
pub(crate) struct Setup {
    pub scenario: Scenario,
    /// The hash of the scenario, its seed included.
    pub digest: [u8; 32],
    pub clock: Clock,
    /// Whether some profile ignores another, or itself.
    pub has_masks: bool,
    pub has_priorities: bool,
    /// Whether some profile slows down in a crowd.
    pub has_pacing: bool,
    /// Whether some profile has an acceleration or a turn rate.
    pub has_limits: bool,
    pub has_actions: bool,
    /// Whether some agent may be steered by [`Model::None`].
    pub has_ghosts: bool,
    pub has_detail: bool,
    /// Whether anybody may not count in a dense crowd.
    has_loners: bool,
    /// If dense crowds are enabled.
    pub grid: Option<Grid>,
    /// If some profile goes room by room.
    pub rooms: Option<Rooms>,
    /// The steering models that agents may have, ORCA always among them.
    pub models: Vec<Model>,
    pub repertoire: Repertoire,
    traits: Vec<Traits>,
    /// For each profile, a bit for each band of detail in which its model is [`Model::None`].
    ghost_bands: Vec<u16>,
    /// The scenario's schedule as runs of one tick, by tick.
    schedule: Vec<(u32, Range<u32>)>,
}

/// A profile in the units of the tick.
#[derive(Debug)]
pub(crate) struct Traits {
    neighbor_distance: Option<i32>,
    pub max_neighbors: i32,
    /// One over the horizon, in 1/256 of a hertz.
    pub urgency: i32,
    pub layers: u32,
    pub mask: u32,
    pub priority: u8,
    /// The most that the velocity changes in a tick.
    pub acceleration: Option<i32>,
    /// The most that the facing turns in a tick.
    pub turn: Option<Unit>,
    pub disposition: Disposition,
    /// Those who pass through their own kind make no crowd.
    joins_throngs: bool,
    /// For each band of detail.
    models: [Model; 1 + limits::BANDS as usize],
    pub navigation: Navigation,
    pub manners: Manners,
    pub weights: Weights,
    /// If it slows down in a crowd.
    pub pacing: Option<Pacing>,
    personal_space: Option<i32>,
}

/// Converts between seconds and ticks.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Clock {
    pub rate: i32,
    /// A tick, in 2⁻³² s.
    tick: i64,
}

impl Setup {
    /// For a scenario that has passed its checks, and its terrain with no fixtures.
    pub fn new(scenario: &Scenario, terrain: &Terrain) -> Self {
        let rate = i64::from(scenario.tick_rate);
        let clock = Clock { rate: rate as i32, tick: ((1 << 32) + rate / 2) / rate };
        let (mut schedule, mut start) = (Vec::new(), 0);
        for run in scenario.schedule.chunk_by(|one, next| one.0 == next.0) {
            schedule.push((run[0].0, start..start + run.len() as u32));
            start += run.len() as u32;
        }
        schedule.sort_by_key(|&(tick, _)| tick);
        let profiles = &scenario.profiles;
        let mut models: Vec<Model> =
            profiles.iter().flat_map(models_of).chain([Model::Orca]).collect();
        models.sort_by_key(|&model| model as u8);
        models.dedup();
        let traits: Vec<_> =
            profiles.iter().map(|profile| Traits::new(scenario, profile, clock)).collect();
        Self {
            scenario: scenario.clone(),
            digest: blake3::hash(&scenario.to_bytes()).into(),
            clock,
            has_masks: profiles
                .iter()
                .any(|one| profiles.iter().any(|other| one.mask & other.layers == 0)),
            has_priorities: profiles.iter().any(|profile| profile.priority != profiles[0].priority),
            has_pacing: profiles.iter().any(|profile| Pacing::of(profile).is_some()),
            has_limits: profiles
                .iter()
                .any(|profile| profile.acceleration.or(profile.turn_rate).is_some()),
            has_actions: models.contains(&Model::Actions),
            has_ghosts: models.contains(&Model::None),
            has_detail: profiles.iter().any(|profile| !profile.detail.is_empty()),
            has_loners: models.contains(&Model::None)
                || traits.iter().any(|traits| !traits.joins_throngs),
            grid: scenario.dense.enabled.then(|| Grid::of(scenario)),
            rooms: profiles
                .iter()
                .any(|profile| profile.temper.finds_way())
                .then(|| Rooms::new(scenario, terrain)),
            models,
            repertoire: Repertoire::new(&scenario.motions, clock),
            ghost_bands: profiles
                .iter()
                .map(|profile| {
                    models_of(profile)
                        .zip(0..)
                        .map(|(model, band)| u16::from(model == Model::None) << band)
                        .sum()
                })
                .collect(),
            traits,
            schedule,
        }
    }

    #[inline]
    pub fn traits(&self, profile: u16) -> &Traits {
        &self.traits[usize::from(profile)]
    }

    #[inline]
    pub fn temper(&self, profile: u16) -> &Temper {
        &self.scenario.profiles[usize::from(profile)].temper
    }

    /// An agent's model, in its band of detail.
    #[inline]
    pub fn model_of(&self, agents: &Agents, row: usize) -> Model {
        self.traits(agents.profile[row]).model(agents.band.get(row))
    }

    /// Whether it passes through others.
    #[inline]
    pub fn is_ghost(&self, agents: &Agents, row: usize) -> bool {
        self.has_ghosts && self.is_ghost_in(agents.profile[row], agents.band.get(row))
    }

    /// The same for a profile and a band of detail.
    #[inline]
    pub fn is_ghost_in(&self, profile: u16, band: u8) -> bool {
        (self.ghost_bands[usize::from(profile)] >> band) & 1 == 1
    }

    /// Whether an agent counts in a dense crowd.
    #[inline]
    pub fn joins_throngs(&self, agents: &Agents, row: usize) -> bool {
        !self.has_loners
            || (self.traits(agents.profile[row]).joins_throngs && !self.is_ghost(agents, row))
    }

    /// Whether bodies of two profiles keep apart: they do if either avoids the other.
    #[inline]
    pub fn collide(&self, one: u16, other: u16) -> bool {
        !self.has_masks || self.avoids(one, other) || self.avoids(other, one)
    }

    #[inline]
    pub fn avoids(&self, one: u16, other: u16) -> bool {
        self.traits(one).mask & self.traits(other).layers != 0
    }

    /// The commands scheduled for `tick`, each with its index in the scenario.
    pub fn scheduled(&self, tick: u32) -> impl Iterator<Item = (usize, &Command)> {
        let first = self.schedule.partition_point(|run| run.0 < tick);
        let due = self.schedule[first..].iter().take_while(move |run| run.0 == tick);
        let entries = due.flat_map(|run| run.1.clone()).map(|entry| entry as usize);
        entries.map(|entry| (entry, &self.scenario.schedule[entry].1))
    }

    pub fn last_scheduled_tick(&self) -> u32 {
        self.schedule.last().map_or(0, |run| run.0)
    }

    pub fn random(&self, tick: u32, agent: u32, purpose: Purpose) -> Random {
        self.keyed_random(0, tick, agent, purpose)
    }

    /// For a purpose that an agent has several of in one tick.
    pub fn keyed_random(&self, key: u64, tick: u32, agent: u32, purpose: Purpose) -> Random {
        Random::new(self.scenario.seed ^ mix(0, key), tick, agent, purpose as u32)
    }
}

fn models_of(profile: &Profile) -> impl Iterator<Item = Model> {
    core::iter::once(profile.model).chain(profile.detail.iter().map(|band| band.model))
}

impl Traits {
    fn new(scenario: &Scenario, profile: &Profile, clock: Clock) -> Self {
        let turn =
            |rate: Fx| Angle::from_degrees((rate / clock.rate).min(Fx::from_num(179))).into();
        Self {
            neighbor_distance: profile.neighbor_distance.map(Fx::to_bits),
            max_neighbors: profile.max_neighbors as i32,
            urgency: (256 * METRE + profile.horizon.to_bits() / 2) / profile.horizon.to_bits(),
            layers: profile.layers,
            mask: profile.mask,
            priority: profile.priority,
            acceleration: profile.acceleration.map(|limit| clock.per_tick(limit.to_bits())),
            turn: profile.turn_rate.map(turn),
            disposition: Disposition::of(profile),
            joins_throngs: profile.layers & profile.mask & scenario.dense.layers != 0,
            models: core::array::from_fn(|band| models_of(profile).nth(band).unwrap_or_default()),
            navigation: profile.navigation,
            manners: Manners::new(&profile.forces, clock),
            weights: Weights::new(&profile.effort),
            pacing: Pacing::of(profile),
            personal_space: profile.personal_space.map(Fx::to_bits),
        }
    }

    /// In a band of detail.
    #[inline]
    pub fn model(&self, band: u8) -> Model {
        self.models[usize::from(band)]
    }

    #[inline]
    pub fn personal_space(&self, radius: i32) -> i32 {
        self.personal_space.unwrap_or(radius / 5 * 2)
    }

    #[inline]
    pub fn neighbor_distance(&self, radius: i32, speed: i32) -> i32 {
        self.neighbor_distance.unwrap_or_else(|| (2 * radius + speed / 5 * 9).max(3 * METRE))
    }
}

impl Clock {
    /// What `per_second` comes to in one tick.
    #[inline]
    pub fn per_tick(self, per_second: i32) -> i32 {
        ((i64::from(per_second) * self.tick + (1 << 31)) >> 32) as i32
    }

    /// The move of one tick.
    #[inline]
    pub fn step(self, velocity: Point) -> Point {
        Point::new(self.per_tick(velocity.x), self.per_tick(velocity.y))
    }

    #[inline]
    pub fn velocity(self, step: Point) -> Point {
        Point::new(step.x * self.rate, step.y * self.rate)
    }

    /// The ticks in so many seconds, rounded up.
    pub fn span(self, seconds: Fx) -> u32 {
        ((i64::from(seconds.to_bits()) * i64::from(self.rate) + 0xFFFF) >> 16) as u32
    }

    /// A power of two of ticks, from `milliseconds` to twice that: how often each agent does
    /// something dear.
    #[inline]
    pub fn period(self, milliseconds: i32) -> u32 {
        u32::from(self.ticks(milliseconds)).next_power_of_two()
    }

    /// The ticks in a span of time, and at least one.
    #[inline]
    pub fn ticks(self, milliseconds: i32) -> u16 {
        (milliseconds * self.rate / 1000).max(1) as u16
    }
}

/// Whether it is an agent's turn, if each has one in every `period` ticks.
#[inline]
pub(crate) fn is_due(tick: u32, id: u32, period: u32) -> bool {
    tick.wrapping_add(id) & (period - 1) == 0
}

/// An agent's own number below 256. Multiples of the golden ratio fill the range evenly, whichever
/// ids are there.
#[inline]
pub(crate) fn share_of(id: u32) -> i32 {
    (id.wrapping_mul(0x9E37_79B9) >> 24) as i32
}
