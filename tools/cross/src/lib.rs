//! The work that every platform does for `cargo xtask cross`.
//!
//! Each job ends in a log, recorded on that platform. The host compares it with its own, so every
//! tick's hash is compared, and a mismatch comes with a bisect report.

// It is built for every target: a DLL that names no exports gets all its symbols exported, which are too many.
mod wasm;

use anyhow::Result;
use bincode::config::standard;
use bincode::serde::{decode_from_slice, encode_to_vec};
use lockstride::diagnostics::Trial;
use lockstride::{Command, Simd, World};
use lockstride_replay::{Log, Player, Recorder};
use lockstride_scenario::{BuiltIn, Loader};
use serde::{Deserialize, Serialize};

/// The random games that are drawn and played.
const TRIALS: u64 = 40;
/// The random games among holders and in narrow passages.
const TIGHT_TRIALS: u64 = 12;
/// The random games with floors and every other feature.
const FLOOR_TRIALS: u64 = 10;
/// Those of the first kind that are also carried over to another scenario.
const PATCHES: u64 = 8;

/// Logs, each with a name.
pub type Logs = Vec<(String, Vec<u8>)>;
/// The host's logs to replay, the thread counts to try, and which runs to make.
pub type Request = (Logs, Vec<u32>, Coverage);
/// For each run, its instruction set and thread count, and the logs of its jobs.
pub type Answer = Vec<(String, u32, Logs)>;

/// Which instruction sets and thread counts do which jobs.
#[derive(Clone, Serialize, Deserialize)]
pub enum Coverage {
    /// Every instruction set does every job, on every thread count.
    Full,
    /// Every instruction set does every job once, and the thread counts take turns.
    EachSet,
    /// Likewise, but only the instruction set of this name does every job. The others do a sample.
    OneSet(String),
}

/// One pass over the jobs.
pub struct Run {
    /// The index of its instruction set, among those that the platform has.
    pub set: usize,
    /// The number of threads.
    pub threads: u32,
    /// As in [`jobs`].
    pub stride: usize,
}

impl Coverage {
    /// The runs of a platform that has the instruction sets `sets`.
    pub fn runs(&self, sets: &[&str], threads: &[u32]) -> Vec<Run> {
        let (count, turn) = (sets.len(), |index: usize| threads[index % threads.len()]);
        let run = |set: usize, threads: u32| {
            let is_sampled = matches!(self, Self::OneSet(name) if name != sets[set]);
            Run { set, threads, stride: if is_sampled { 5 } else { 1 } }
        };
        match self {
            Self::Full => {
                (0..count * threads.len()).map(|at| run(at / threads.len(), turn(at))).collect()
            }
            _ => (0..count.max(threads.len())).map(|at| run(at.min(count - 1), turn(at))).collect(),
        }
    }
}

/// Answers an encoded [`Request`] with an encoded [`Answer`], or with the text of an error.
pub fn answer(request: &[u8]) -> Vec<u8> {
    let work = || -> Result<Answer> {
        let ((logs, threads, coverage), _): (Request, _) = decode_from_slice(request, standard())?;
        let sets: Vec<Simd> = Simd::available().collect();
        let names: Vec<&str> = sets.iter().map(|simd| simd.name()).collect();
        let work = |Run { set, threads, stride }| {
            Ok((names[set].to_owned(), threads, jobs(&logs, sets[set], threads, stride)?))
        };
        coverage.runs(&names, &threads).into_iter().map(work).collect()
    };
    encode_to_vec(work().map_err(|error| format!("{error:#}")), standard()).unwrap_or_default()
}

/// Replays `logs`, compiles the built-in scenes from their text, and draws, plays and patches random games.
/// Of each kind of job, it does those whose index is a multiple of `stride`.
pub fn jobs(logs: &Logs, simd: Simd, threads: u32, stride: usize) -> Result<Logs> {
    let play = |mut world: World, ticks: &[Vec<Command>]| {
        world.set_simd(simd);
        #[cfg(not(target_family = "wasm"))]
        anyhow::ensure!(
            world.set_threads(threads as usize) == threads as usize,
            "cannot start {threads} threads"
        );
        #[cfg(target_family = "wasm")]
        anyhow::ensure!(threads == 1, "there are no threads");
        record(&mut world, ticks)
    };
    let mut results = Logs::new();
    for (name, bytes) in logs.iter().step_by(stride) {
        let mut log = Log::from_bytes(bytes.clone())?;
        let (mut player, mut ticks) = (Player::new(&mut log)?, Vec::new());
        while player.step_with(|_, commands| ticks.push(commands.to_vec()))?.is_some() {}
        results.push((name.clone(), play(player.world().clone(), &ticks)?));
    }
    for name in BuiltIn::all().iter().map(BuiltIn::name).step_by(stride) {
        results.push((
            format!("compiling {name}"),
            play(Loader::new().built_in(name)?.world()?, &[Vec::new()])?,
        ));
    }
    for (kind, count, draw) in [
        ("random", TRIALS, Trial::with_upgrades as fn(u64) -> Trial),
        ("tight", TIGHT_TRIALS, Trial::tight),
        ("floors", FLOOR_TRIALS, Trial::with_everything),
    ] {
        for (seed, trial) in (0..count).step_by(stride).map(|seed| (seed, draw(seed))) {
            let log = play(World::new(&trial.scenario)?, &trial.ticks)?;
            results.push((format!("{kind} game {seed}"), log));
        }
    }
    for seed in (0..PATCHES).step_by(stride) {
        let (trial, patch) = (Trial::with_upgrades(seed), Trial::from_seed(seed + 1));
        let mut world = World::new(&trial.scenario)?;
        trial.ticks.iter().take(60).for_each(|commands| _ = world.step(commands));
        // A refusal on only one platform shows as a missing job.
        if let Ok(patched) =
            World::from_bundle(&world.bundle())?.carry_over(&patch.patch_of(&trial.scenario))
        {
            results.push((
                format!("patching game {seed}"),
                play(patched.world, &vec![Vec::new(); 20])?,
            ));
        }
    }
    Ok(results)
}

/// The log of stepping `world` with each tick's commands.
pub fn record(world: &mut World, ticks: &[Vec<Command>]) -> Result<Vec<u8>> {
    let mut recorder = Recorder::new(Vec::new(), world)?;
    for commands in ticks {
        world.step(commands);
        recorder.record(world, commands)?;
    }
    Ok(recorder.finish(world)?)
}
