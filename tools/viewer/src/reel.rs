//! A run that can be wound to any tick, and that takes new commands at any.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Instant;

use anyhow::Result;
use lockstride::diagnostics::state_bytes;
use lockstride::{AgentState, Command, Event, Hash, Phase, World};
use lockstride_replay::{Ending, Log, Player, Recorder};

/// The memory for checkpoints. Beyond it every other one goes.
const ROOM: usize = 256 << 20;

/// A scene or a log, at some tick.
pub struct Reel {
    pub(crate) world: World,
    pub(crate) first: u32,
    /// The end of the timeline. Only that of a log that is unchanged is final.
    pub(crate) last: u32,
    pub(crate) commands: BTreeMap<u32, Vec<Command>>,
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
    /// From its first tick to the last before a new command.
    hashes: Vec<Hash>,
    keyframes: Vec<u32>,
    is_whole: bool,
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
            spacing: rate,
            record: None,
            warning: None,
            marks: BTreeSet::new(),
            arrivals: BTreeMap::new(),
            phases: BTreeMap::new(),
        }
    }

    /// A log, as far as it is sound.
    pub fn of_log(mut log: Log) -> Result<Self> {
        let (info, mut hashes) = (log.info()?, Vec::new());
        let mut reel = Self::of_world(Player::new(&mut log)?.world().clone());
        log.read_ticks(|tick, commands, hash| {
            hashes.extend((tick <= info.last_tick).then_some(hash));
            if !commands.is_empty() {
                reel.commands.insert(tick, commands.to_vec());
            }
        })?;
        reel.warning = (info.ending != Ending::Finished)
            .then(|| format!("after tick {} the log is {}", info.last_tick, info.ending));
        (reel.last, reel.record) = (
            info.last_tick,
            Some(Record { log, hashes, keyframes: info.keyframes, is_whole: true }),
        );
        Ok(reel)
    }

    /// Where it stands.
    pub fn world(&self) -> &World {
        &self.world
    }

    /// The last tick, if it is a log.
    pub fn end(&self) -> Option<u32> {
        self.record.as_ref().filter(|record| record.is_whole).map(|_| self.last)
    }

    /// Why it ends early, if it is a log that does.
    pub fn warning(&self) -> Option<&str> {
        self.warning.as_deref()
    }

    /// The hash that the log has for the present tick.
    pub(crate) fn recorded(&self) -> Option<Hash> {
        self.record.as_ref()?.hashes.get((self.world.tick() - self.first) as usize).copied()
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
        if let Some(record) = &mut self.record {
            let is_usable =
                |&&at: &&u32| at <= tick && ((at - self.first) as usize) < record.hashes.len();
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
        let report = self.world.step_observed(
            self.commands.get(&tick).map_or(&[], Vec::as_slice),
            |phase, _| {
                let spent =
                    std::mem::replace(&mut began, Instant::now()).elapsed().as_secs_f64() * 1e3;
                self.phases
                    .entry(phase)
                    .and_modify(|mean| *mean += (spent - *mean) / 16.0)
                    .or_insert(spent);
            },
        );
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

    /// Takes the next step with `commands` too. What was known of later ticks no longer holds.
    pub(crate) fn give(&mut self, commands: Vec<Command>) -> Result<()> {
        let now = self.world.tick();
        self.commands.entry(now + 1).or_default().extend(commands);
        self.checkpoints.retain(|&at, _| at <= now);
        self.marks.retain(|mark| mark.0 <= now);
        self.arrivals.retain(|&at, _| at <= now);
        if let Some(record) = &mut self.record {
            record.hashes.truncate((now - self.first) as usize + 1);
            record.is_whole = false;
        }
        self.step()
    }

    /// A log up to the present tick, or to the last command if that is later.
    pub(crate) fn to_log(&self) -> Result<Vec<u8>> {
        let mut world = self.checkpoints[&self.first].clone();
        let mut recorder = Recorder::new(Vec::new(), &world)?;
        for tick in self.first + 1
            ..=self.world.tick().max(self.commands.keys().next_back().copied().unwrap_or(0))
        {
            let commands = self.commands.get(&tick).map_or(&[][..], Vec::as_slice);
            world.step(commands);
            recorder.record(&world, commands)?;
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
