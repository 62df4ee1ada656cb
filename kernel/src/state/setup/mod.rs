//! The scenario, prepared for the tick. Copies of a world share it, and a change of a profile makes a new one.

mod dense_grid;
mod motions;
mod personality;
mod profile;
mod steering;

pub(crate) use dense_grid::DenseGrid;
pub(crate) use motions::CompiledMotion;
pub(crate) use personality::personality;
pub(crate) use profile::{CompiledProfile, default_neighbor_distance, scale_speed};
pub(crate) use steering::{CrowdingParams, EffortWeights, ForceParams, MEDIUM_QUEUE};

use alloc::collections::BTreeMap;
use alloc::sync::Arc;
use alloc::vec::Vec;
use core::ops::Range;

use super::Agents;
use crate::api::{Command, Floors, Model, Profile, ProfileId, Scenario, Temper};
use crate::base::clock::Clock;
use crate::base::randomness::{Purpose, RandomSource};
use crate::base::units::Speed;
use motions::MotionTable;
use profile::models_of;

/// Profiles that replace the scenario's, or follow them with no gap in the ids.
pub(crate) type ProfileEdits = BTreeMap<ProfileId, Arc<Profile>>;

/// The scenario, and what is derived from it once. The `has_` flags let a tick skip the features
/// that no profile uses.
#[derive(Debug)]
pub(crate) struct Setup {
    pub scenario: Arc<Scenario>,
    /// The profiles in force: the scenario's, with the state's [`ProfileEdits`].
    pub profiles: Vec<Profile>,
    /// The hash of the scenario, its seed included.
    pub digest: [u8; 32],
    pub clock: Clock,
    pub random: RandomSource,
    /// Whether some profile ignores another, or itself.
    pub has_masks: bool,
    /// Whether the profiles differ in priority.
    pub has_priorities: bool,
    /// Whether some profile slows down in a crowd.
    pub has_crowding: bool,
    /// Whether some profile has an acceleration or a turn rate.
    pub has_limits: bool,
    /// Whether some agent may be steered by [`Model::Actions`].
    pub has_actions: bool,
    /// Whether some agent may be a ghost: one with [`Model::None`], which passes through others.
    pub has_ghosts: bool,
    /// Whether some profile has bands of detail.
    pub has_detail: bool,
    /// Whether the routes of some profile take notice of crowds.
    pub has_traffic: bool,
    /// Whether some agent may be left out of dense clusters.
    has_non_joiners: bool,
    /// `None` unless dense crowds are enabled.
    pub grid: Option<DenseGrid>,
    /// Whether some profile has thin or wide queues.
    pub has_queue_shapes: bool,
    /// Whether some profile navigates room by room, or shapes its queues.
    pub needs_rooms: bool,
    /// Whether some profile does not yield to everybody.
    pub has_refusals: bool,
    /// Whether some terrain changes the speed of some profile.
    pub has_terrain_speeds: bool,
    /// The steering models that agents may have, ORCA always among them.
    pub models: Vec<Model>,
    pub motion_table: MotionTable,
    /// For each profile, words for lanes to gather: how many neighbours it heeds, its inverse horizon, and its
    /// neighbour distance, which is negative if it has the default.
    pub senses: Vec<[i32; 4]>,
    compiled: Vec<CompiledProfile>,
    /// For each profile, a bit for each band of detail in which its model is [`Model::None`].
    ghost_bands: Vec<u16>,
    /// The scenario's schedule as runs of entries with the same tick, sorted by tick.
    schedule: Arc<[(u32, Range<u32>)]>,
}

impl Setup {
    /// `scenario` has passed its checks.
    pub fn new(scenario: &Scenario) -> Self {
        let (mut schedule, mut start) = (Vec::new(), 0);
        for run in scenario.schedule.chunk_by(|one, next| one.0 == next.0) {
            schedule.push((run[0].0, start..start + run.len() as u32));
            start += run.len() as u32;
        }
        schedule.sort_by_key(|&(tick, _)| tick);
        let digest = blake3::hash(&scenario.to_bytes()).into();
        Self::compile(scenario.clone().into(), digest, schedule.into(), scenario.profiles.clone())
    }

    /// The setup of the same scenario with `edits`, which have passed their checks.
    pub fn with_profiles(&self, edits: &ProfileEdits) -> Self {
        let mut profiles = self.scenario.profiles.clone();
        for (id, profile) in edits {
            match profiles.get_mut(usize::from(id.0)) {
                Some(replaced) => replaced.clone_from(profile),
                None => profiles.push(Profile::clone(profile)),
            }
        }
        Self::compile(self.scenario.clone(), self.digest, self.schedule.clone(), profiles)
    }

    fn compile(
        scenario: Arc<Scenario>,
        digest: [u8; 32],
        schedule: Arc<[(u32, Range<u32>)]>,
        profiles: Vec<Profile>,
    ) -> Self {
        let clock = Clock::new(scenario.tick_rate);
        let mut models: Vec<Model> =
            profiles.iter().flat_map(models_of).chain([Model::Orca]).collect();
        models.sort_by_key(|&model| model as u8);
        models.dedup();
        let compiled: Vec<_> = profiles
            .iter()
            .map(|profile| CompiledProfile::new(&scenario, profile, clock))
            .collect();
        let has_queue_shapes =
            compiled.iter().any(|compiled| compiled.force_params.lining_up.is_some());
        let needs_rooms =
            has_queue_shapes || profiles.iter().any(|profile| profile.temper.finds_way());
        Self {
            digest,
            clock,
            random: RandomSource(scenario.seed),
            has_masks: profiles.iter().any(|one| {
                profiles
                    .iter()
                    .any(|other| one.mask & other.layers == 0 || one.flying != other.flying)
            }),
            has_priorities: profiles.iter().any(|profile| profile.priority != profiles[0].priority),
            has_crowding: profiles.iter().any(|profile| CrowdingParams::of(profile).is_some()),
            has_limits: profiles
                .iter()
                .any(|profile| profile.acceleration.or(profile.turn_rate).is_some()),
            has_actions: models.contains(&Model::Actions),
            has_ghosts: models.contains(&Model::None),
            has_detail: profiles.iter().any(|profile| !profile.detail.is_empty()),
            has_traffic: compiled.iter().any(|compiled| compiled.heeds_traffic),
            has_non_joiners: models.contains(&Model::None)
                || compiled.iter().any(|compiled| !compiled.joins_clusters),
            grid: scenario.dense.enabled.then(|| DenseGrid::of(&scenario)),
            has_queue_shapes,
            needs_rooms,
            has_refusals: profiles.iter().any(|profile| profile.yields_to != u32::MAX),
            has_terrain_speeds: compiled.iter().any(|compiled| !compiled.terrain_speeds.is_empty()),
            models,
            motion_table: MotionTable::new(&scenario.motions, clock),
            ghost_bands: profiles
                .iter()
                .map(|profile| {
                    models_of(profile)
                        .zip(0..)
                        .map(|(model, band)| u16::from(model == Model::None) << band)
                        .sum()
                })
                .collect(),
            senses: compiled.iter().map(CompiledProfile::senses).collect(),
            compiled,
            schedule,
            profiles,
            scenario,
        }
    }

    #[inline]
    pub fn profile(&self, profile: u16) -> &CompiledProfile {
        &self.compiled[usize::from(profile)]
    }

    #[inline]
    pub fn temper(&self, profile: u16) -> &Temper {
        &self.profiles[usize::from(profile)].temper
    }

    /// Draws an agent's speed from a profile's range. The draw depends on the id but not the tick, so
    /// an agent that is fast in one profile is fast in every other.
    pub fn draw_speed(&self, id: u32, profile: u16) -> Speed {
        let range = &self.profiles[usize::from(profile)].speed;
        self.random.draws(0, id, Purpose::Speed).between(*range.start(), *range.end()).to_bits()
    }

    /// An agent's model, in its band of detail.
    #[inline]
    pub fn model_of(&self, agents: &Agents, row: usize) -> Model {
        self.profile(agents.profile[row]).model(agents.band.get(row))
    }

    #[inline]
    pub fn floors(&self) -> &Floors {
        &self.scenario.floors
    }

    /// Whether an agent passes through others, because its model is [`Model::None`] or it is on a link.
    #[inline]
    pub fn is_ghost(&self, agents: &Agents, row: usize) -> bool {
        (self.has_ghosts && self.is_ghost_in(agents.profile[row], agents.band.get(row)))
            || agents.is_on_link(row)
    }

    /// Whether any agent may be a [ghost](Self::is_ghost).
    #[inline]
    pub fn may_have_ghosts(&self, agents: &Agents) -> bool {
        self.has_ghosts || agents.transit.is_used()
    }

    /// Whether agents of `profile` pass through others in the band of detail `band`.
    #[inline]
    pub fn is_ghost_in(&self, profile: u16, band: u8) -> bool {
        (self.ghost_bands[usize::from(profile)] >> band) & 1 == 1
    }

    /// Whether an agent counts toward dense clusters.
    #[inline]
    pub fn joins_clusters(&self, agents: &Agents, row: usize) -> bool {
        !self.has_non_joiners
            || (self.profile(agents.profile[row]).joins_clusters && !self.is_ghost(agents, row))
    }

    /// Whether bodies of two profiles keep apart: they do if either avoids the other.
    #[inline]
    pub fn collide(&self, one: u16, other: u16) -> bool {
        !self.has_masks || self.avoids(one, other) || self.avoids(other, one)
    }

    /// Whether the mask of profile `one` includes a layer of profile `other`, and both fly or neither does.
    #[inline]
    pub fn avoids(&self, one: u16, other: u16) -> bool {
        let (one, other) = (self.profile(one), self.profile(other));
        (one.mask & other.layers != 0) & (one.flies == other.flies)
    }

    /// Whether an agent of profile `one` that is at rest steps aside for one of profile `other`.
    #[inline]
    pub fn yields(&self, one: u16, other: u16) -> bool {
        let yields_to = self.profile(one).yields_to;
        yields_to == u32::MAX || yields_to & self.profile(other).layers != 0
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
}
