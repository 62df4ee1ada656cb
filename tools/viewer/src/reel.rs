//! A run that can be wound to any tick, and that takes new commands at any.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Instant;

use anyhow::{Result, ensure};
use lockstride::diagnostics::state_bytes;
use lockstride::{AgentState, Command, Event, Hash, Phase, Scenario, World};
use lockstride_replay::{Ending, Log, Player, Recorder};

/// The memory for checkpoints. Beyond it every other one goes.
const ROOM: usize = 256 << 20;

/// A scene or a log, at some tick.
pub struct Reel {
    pub(crate) world: World,
    pub(crate) first: u32,
    /// The end of the timeline. Only that of a log that is unchanged is final.
    pub(crate) last: u32,
    /// A log's own, and the user's, which follow them in their tick.
    commands: BTreeMap<u32, Vec<Command>>,
    pub(crate) acts: BTreeMap<u32, Vec<Command>>,
    checkpoints: BTreeMap<u32, World>,
    spacing: u32,
    record: Option<Record>,
    /// Why a log ends early.
    pub(crate) warning: Option<String>,
    /// Of the ticks that have been stepped: what kind of event they had, and how many had arrived.
    pub(crate) marks: BTreeSet<(u32, &'static str)>,
    pub(crate) arrivals: BTreeMap<u32, u32>,
    /// In milliseconds, smoothed.
    pub(crate) phases: BTreeMap<Phase, f64>,
}

struct Record {
    log: Log,
    /// From its first tick on.
    hashes: Vec<Hash>,
    keyframes: Vec<u32>,
}

impl Reel {
    /// A run with no end.
    pub fn of_world(world: World) -> Self {
        let (first, rate) = (world.tick(), world.scenario().tick_rate);
        let last = world
            .scenario()
            .schedule
            .iter()
            .map(|entry| entry.0)
            .fold(first.saturating_add(30 * rate), u32::max);
        Self {
            checkpoints: [(first, world.clone())].into(),
            world,
            first,
            last,
            commands: BTreeMap::new(),
            acts: BTreeMap::new(),
            spacing: rate,
            record: None,
            warning: None,
            marks: BTreeSet::new(),
            arrivals: BTreeMap::new(),
            phases: BTreeMap::new(),
        }
    }

    /// This run, with a timeline that goes up to `tick` at least.
    #[must_use]
    pub fn lasting(mut self, tick: u32) -> Self {
        self.last = self.last.max(tick);
        self
    }

    /// A log, as far as it is sound.
    pub fn of_log(mut log: Log) -> Result<Self> {
        let (info, mut hashes) = (log.info()?, Vec::new());
        let mut reel = Self::of_world(Player::new(&mut log)?.world().clone());
        let read = log.read_ticks(|tick, commands, hash| {
            hashes.extend((tick <= info.last_tick).then_some(hash));
            if !commands.is_empty() && tick <= info.last_tick {
                reel.commands.insert(tick, commands.to_vec());
            }
        });
        // Reading ends at the damage, with all that is sound.
        if !matches!(info.ending, Ending::Damaged(..)) {
            read?;
        }
        reel.warning = (info.ending != Ending::Finished)
            .then(|| format!("after tick {} the log is {}", info.last_tick, info.ending));
        (reel.last, reel.record) =
            (info.last_tick, Some(Record { log, hashes, keyframes: info.keyframes }));
        Ok(reel)
    }

    /// Where it stands.
    pub fn world(&self) -> &World {
        &self.world
    }

    /// The last tick, if it is a log.
    pub fn end(&self) -> Option<u32> {
        let record = self.record.as_ref().filter(|_| self.acts.is_empty())?;
        Some(self.first + record.hashes.len() as u32 - 1)
    }

    pub(crate) fn is_log(&self) -> bool {
        self.record.is_some()
    }

    /// The tick from which the user's acts make it differ from its log.
    pub(crate) fn branch(&self) -> Option<u32> {
        self.acts.keys().next().copied().filter(|_| self.is_log())
    }

    /// The commands of its scenario and its log, each with its tick.
    pub(crate) fn given(&self) -> impl Iterator<Item = (u32, &Command)> {
        let recorded =
            self.commands.iter().flat_map(|(&tick, all)| all.iter().map(move |it| (tick, it)));
        self.world
            .scenario()
            .schedule
            .iter()
            .map(|(tick, command)| (*tick, command))
            .chain(recorded)
    }

    fn commands_at(&self, tick: u32) -> Vec<Command> {
        [&self.commands, &self.acts]
            .into_iter()
            .filter_map(|it| it.get(&tick))
            .flatten()
            .cloned()
            .collect()
    }

    /// Why it ends early, if it is a log that does.
    pub fn warning(&self) -> Option<&str> {
        self.warning.as_deref()
    }

    /// The hash that the log has for the present tick.
    pub(crate) fn recorded(&self) -> Option<Hash> {
        let record = self
            .record
            .as_ref()
            .filter(|_| self.branch().is_none_or(|it| self.world.tick() < it))?;
        record.hashes.get((self.world.tick() - self.first) as usize).copied()
    }

    /// Winds toward `tick`, and stops short of it at the `deadline`.
    pub fn seek(&mut self, tick: u32, deadline: Option<Instant>) -> Result<()> {
        let tick = tick.clamp(self.first, self.end().unwrap_or(u32::MAX));
        let now = Some(self.world.tick()).filter(|&now| now <= tick);
        if let Some((_, checkpoint)) = self
            .checkpoints
            .range(..=tick)
            .next_back()
            .filter(|&(&at, _)| Some(at) > now.map(|now| now + 1))
        {
            self.world.clone_from(checkpoint);
        }
        let branch = self.branch().unwrap_or(u32::MAX);
        if let Some(record) = &mut self.record {
            let is_usable = |&&at: &&u32| at <= tick && at < branch;
            if let Some(&at) = record
                .keyframes
                .iter()
                .rfind(is_usable)
                .filter(|&&at| at - self.world.tick().min(at) > self.spacing)
            {
                self.world = record.log.keyframe(at)?;
            }
        }
        while self.world.tick() < tick {
            self.step()?;
            if deadline.is_some_and(|deadline| Instant::now() > deadline) {
                break;
            }
        }
        Ok(())
    }

    fn step(&mut self) -> Result<()> {
        let (tick, mut began) = (self.world.tick() + 1, Instant::now());
        let report = self.world.step_observed(&self.commands_at(tick), |phase, _| {
            let spent = std::mem::replace(&mut began, Instant::now()).elapsed().as_secs_f64() * 1e3;
            self.phases
                .entry(phase)
                .and_modify(|mean| *mean += (spent - *mean) / 16.0)
                .or_insert(spent);
        });
        self.marks.extend(report.events.iter().filter_map(kind_of).map(|kind| (tick, kind)));
        // A replay cannot follow a desync, but a keyframe holds what the peer really had.
        let has_strayed = self.recorded().is_some_and(|hash| hash != self.world.hash());
        if let Some(record) =
            self.record.as_mut().filter(|record| has_strayed && record.keyframes.contains(&tick))
        {
            self.world = record.log.keyframe(tick)?;
        }
        if tick.is_multiple_of(10) {
            let away =
                self.world.agents().filter(|agent| agent.state != AgentState::Arrived).count();
            self.arrivals.insert(tick, self.world.spawned() - away as u32);
        }
        if tick.is_multiple_of(self.spacing) {
            self.checkpoints.entry(tick).or_insert_with(|| self.world.clone());
            if self.checkpoints.len() * (2 * state_bytes(&self.world) + (1 << 17)) > ROOM {
                self.spacing = self.spacing.saturating_mul(2);
                self.checkpoints
                    .retain(|&at, _| at == self.first || at.is_multiple_of(self.spacing));
            }
        }
        self.last = self.last.max(tick);
        Ok(())
    }

    /// Plays `acts` in place of the present ones, under `scenario`. It may then stand at an earlier tick.
    pub(crate) fn set_acts(
        &mut self,
        scenario: &Scenario,
        acts: BTreeMap<u32, Vec<Command>>,
    ) -> Result<()> {
        let differs = |tick: &&u32| self.acts.get(tick) != acts.get(tick);
        let mut changed =
            self.acts.keys().chain(acts.keys()).filter(differs).min().copied().unwrap_or(u32::MAX);
        if scenario != self.world.scenario() {
            ensure!(
                !self.is_log(),
                "a log cannot get a new signal; name one that it has in the layer's settings"
            );
            self.checkpoints.insert(self.first, World::new(scenario)?);
            changed = self.first + 1;
        }
        self.acts = acts;
        self.checkpoints.retain(|&at, _| at < changed);
        self.marks.retain(|mark| mark.0 < changed);
        self.arrivals.retain(|&at, _| at < changed);
        let is_stale = self.world.tick() >= changed || scenario != self.world.scenario();
        if let Some((_, checkpoint)) = self.checkpoints.last_key_value().filter(|_| is_stale) {
            self.world = checkpoint.clone();
        }
        self.last = self.end().unwrap_or(self.last);
        Ok(())
    }

    /// A log up to the present tick, or to the last command if that is later.
    pub(crate) fn to_log(&self) -> Result<Vec<u8>> {
        let mut world = self.checkpoints[&self.first].clone();
        let mut recorder = Recorder::new(Vec::new(), &world)?;
        let ticks = self.commands.keys().chain(self.acts.keys()).copied();
        for tick in self.first + 1..=ticks.fold(self.world.tick(), u32::max) {
            let commands = self.commands_at(tick);
            world.step(&commands);
            recorder.record(&world, &commands)?;
        }
        Ok(recorder.finish(&world)?)
    }
}

/// Arrivals have a plot, which counts agents in range too. Crossings of zones and the events of an
/// approach are too many to mark.
fn kind_of(event: &Event) -> Option<&'static str> {
    Some(match event {
        Event::Refused(..) | Event::Unreachable(_) | Event::Blocked(..) => "trouble",
        Event::Panicked(_) | Event::Fell(_) => "panic",
        Event::ChangedGroup(..) | Event::NewLeader(..) => "group",
        Event::Spawned(_) => "spawn",
        _ => return None,
    })
}
