//! The headline: a tick beside the fastest float peer's.

use std::collections::BTreeMap;
use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use lockstride::diagnostics::state_bytes;
use lockstride::{Command, Phase, Scenario, Simd, World};

use crate::peers::Dodgy;
use crate::{MEMORY, Options, quantile, row, scenes, timed};

/// The contenders take turns of this many ticks, so that a change in the machine's load hits all.
pub const TURN: u32 = 25;
/// In this many turns the blocks have hardly met, so both libraries have the same crowd to steer.
const EARLY_TURNS: usize = 2;

/// Seconds spent, in each tick and in each phase.
#[derive(Default)]
pub struct Times {
    pub ticks: Vec<f64>,
    pub phases: BTreeMap<Phase, f64>,
    /// The agents of each tick, summed.
    pub steps: usize,
}

impl Times {
    pub fn step(&mut self, world: &mut World) {
        self.step_with(world, &[]);
    }

    pub fn step_with(&mut self, world: &mut World, commands: &[Command]) {
        self.steps += world.agents().len();
        let start = Instant::now();
        let mut last = start;
        world.step_observed(commands, |phase, _| {
            let now = Instant::now();
            *self.phases.entry(phase).or_default() +=
                (now - std::mem::replace(&mut last, now)).as_secs_f64();
        });
        self.ticks.push(start.elapsed().as_secs_f64());
    }

    pub fn total(&self) -> f64 {
        self.ticks.iter().sum()
    }

    /// Nanoseconds for an agent and a tick.
    pub fn each(&self) -> f64 {
        self.total() * 1e9 / self.steps as f64
    }

    /// The seconds of each tick in a second run of the `scenario`, with no turns.
    pub fn run_alone(&self, scenario: &Scenario) -> Result<Vec<f64>> {
        let mut world = World::new(scenario)?;
        Ok(self.ticks.iter().map(|_| timed(|| _ = world.step(&[])).1).collect())
    }

    /// Taking turns would add hitches of its own, since each turn begins with cold caches.
    pub fn print_hitch(&self, scenario: &Scenario) -> Result<()> {
        let ticks = self.run_alone(scenario)?;
        let hitch = quantile(&ticks, 0.99) / quantile(&ticks, 0.5);
        row("slowest tick in a hundred", format_args!("{hitch:.2} median ticks"));
        Ok(())
    }

    pub fn print_phases(&self) {
        for (phase, seconds) in &self.phases {
            let each = seconds * 1e9 / self.steps as f64;
            row(
                &format!("  {}", phase.name()),
                format_args!("{each:4.0} ns  {:3.0}%", 100.0 * seconds / self.total()),
            );
        }
    }
}

/// The nanoseconds for an agent and a tick of the headline scene, which other scenes are measured by.
pub fn yardstick(options: &Options) -> Result<f64> {
    let mut world = World::new(&scenes::speed_scene(&options.data)?.0)?;
    let mut times = Times::default();
    (0..options.ticks(1500)).for_each(|_| times.step(&mut world));
    Ok(times.each())
}

/// The shorter time of each tick in two runs of one game. The machine's own pauses seldom hit the same tick twice.
pub fn without_pauses([one, other]: [&[f64]; 2]) -> Vec<f64> {
    one.iter().zip(other).map(|(one, other)| one.min(*other)).collect()
}

/// Prints the slowest tick in a thousand, given the seconds of each tick in two runs of one game.
pub fn print_slowest(name: &str, runs: [&[f64]; 2]) {
    let ticks = without_pauses(runs);
    let median = quantile(&ticks, 0.5);
    row(
        &format!("{name}: slowest tick in a thousand"),
        format_args!("{:.2} medians of {:.3} ms", quantile(&ticks, 0.999) / median, median * 1e3),
    );
}

/// The seconds until one thread sees what another has written. A virtual machine's cores may be on one die or
/// on two, and that decides what a second thread gains.
fn crossing() -> f64 {
    const WRITES: u32 = 4000;
    let count = AtomicU32::new(0);
    let answer = |first: u32| {
        for turn in (first..WRITES).step_by(2) {
            // On a single core the other thread has to be let in.
            while !(0..1000).any(|_| count.load(Relaxed) == turn) {
                std::thread::yield_now();
            }
            count.store(turn + 1, Relaxed);
        }
    };
    std::thread::scope(|scope| {
        scope.spawn(|| answer(1));
        // The first round trip waits for the thread to start.
        count.store(1, Relaxed);
        while count.load(Relaxed) != 2 {
            std::thread::yield_now();
        }
        timed(|| answer(2)).1 / f64::from(WRITES)
    })
}

/// The seconds for a turn of both at once. They share nothing, so it shows what two cores of this machine can give.
fn side_by_side([one, other]: &mut [World; 2]) -> f64 {
    let turn = |world: &mut World| timed(|| (0..TURN).for_each(|_| _ = world.step(&[]))).1;
    let mut seconds = [0.0; 2];
    let [first, second] = &mut seconds;
    std::thread::scope(|scope| {
        scope.spawn(|| *first = turn(one));
        *second = turn(other);
    });
    // As if the quicker core had helped the slower one out.
    2.0 / (1.0 / seconds[0] + 1.0 / seconds[1])
}

pub fn run(options: &Options) -> Result<()> {
    let ((scenario, name), ticks) = (scenes::speed_scene(&options.data)?, options.ticks(1500));
    // The best vectors come last. The others show what a lesser processor would do.
    let lesser = Simd::available().filter(|simd| matches!(simd, Simd::Sse42 | Simd::Avx2));
    let lesser = Vec::from_iter(lesser.filter(|&simd| Some(simd) != Simd::available().last()));
    let mut worlds = vec![World::new(&scenario)?];
    worlds.resize(2 + lesser.len(), worlds[0].clone());
    worlds[1].set_threads(2);
    worlds[2..].iter_mut().zip(&lesser).for_each(|(world, &simd)| _ = world.set_simd(simd));
    let mut times = Vec::from_iter(worlds.iter().map(|_| Times::default()));
    let (mut dodgy, mut theirs) = (Dodgy::new(&worlds[0])?, Vec::new());
    let (mut crossings, mut twins, mut abreast) =
        (Vec::new(), [worlds[0].clone(), worlds[0].clone()], 0.0);
    for _ in 0..ticks / TURN {
        for (world, times) in worlds.iter_mut().zip(&mut times) {
            (0..TURN).for_each(|_| times.step(world));
        }
        crossings.push(crossing() * 1e9);
        abreast += side_by_side(&mut twins);
        theirs.push(timed(|| (0..TURN).for_each(|_| dodgy.step())).1);
    }
    ensure!(worlds.iter().all(|it| it.hash() == worlds[0].hash()), "the worlds have diverged");

    drop(twins);
    let (world, one, two) = (worlds.swap_remove(0), &times[0], &times[1]);
    drop(worlds);
    let early = theirs[..EARLY_TURNS].iter().sum::<f64>()
        / one.ticks[..EARLY_TURNS * TURN as usize].iter().sum::<f64>();
    let theirs: f64 = theirs.iter().sum();
    let (agents, state) = (world.agents().len(), state_bytes(&world));
    let each = |seconds: f64| seconds * 1e9 / (agents as f64 * f64::from(ticks));
    println!("\nSpeed: {name}, {ticks} ticks; times are for an agent and a tick");
    row("dodgy_2d, one thread", format_args!("{:4.0} ns", each(theirs)));
    row(
        "Lockstride, one thread, hashing included",
        format_args!("{:4.0} ns  {:.2} times as fast", each(one.total()), theirs / one.total()),
    );
    one.print_phases();
    row("before the crowds meet", format_args!("{early:.2} times as fast"));
    for (simd, times) in lesser.iter().zip(&times[2..]) {
        row(
            &format!("Lockstride, with {}", simd.name()),
            format_args!("{:4.0} ns  {:.2} times as fast", times.each(), theirs / times.total()),
        );
    }
    row(
        "Lockstride, two threads",
        format_args!(
            "{:4.0} ns  {:.2} times one thread",
            each(two.total()),
            one.total() / two.total()
        ),
    );
    let turns = one.ticks.chunks(TURN as usize).zip(two.ticks.chunks(TURN as usize));
    let gains: Vec<f64> =
        turns.map(|(one, two)| one.iter().sum::<f64>() / two.iter().sum::<f64>()).collect();
    let [gain, delay] =
        [gains, crossings].map(|turns| [0.1, 0.9].map(|share| quantile(&turns, share)));
    row("  in four turns of five", format_args!("{:.2} to {:.2} times", gain[0], gain[1]));
    row(
        "  a write reaches the other core in",
        format_args!("{:.0} to {:.0} ns", delay[0], delay[1]),
    );
    row(
        "two worlds, on a thread each",
        format_args!(
            "{:4.0} ns  {:.2} times one thread",
            each(abreast) / 2.0,
            2.0 * one.total() / abreast
        ),
    );
    one.print_hitch(&scenario)?;
    row("state", format_args!("{} bytes an agent", state.div_ceil(agents)));
    let held = MEMORY.current_usage();
    drop(world);
    row(
        "all memory, with the scenario's spawn list",
        format_args!("{} bytes an agent", (held - MEMORY.current_usage()) / agents),
    );
    Ok(())
}

pub fn run_in_node(options: &Options) -> Result<()> {
    let Some(module) = &options.wasm else {
        println!("\nNode: skipped, since no --wasm is given");
        return Ok(());
    };
    let mut node = std::process::Command::new("node");
    node.arg(concat!(env!("CARGO_MANIFEST_DIR"), "/node/recast.js")).arg(module);
    node.arg(options.ticks(1500).to_string());
    node.arg(options.data.join("scenes/speed/four-groups-10000.csv"));
    ensure!(node.status().context("cannot start node")?.success(), "the run in Node has failed");
    Ok(())
}
