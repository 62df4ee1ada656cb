//! Benchmarks. Times differ between machines, so each figure is a ratio within one run.

mod changes;
mod city;
mod colony;
mod dense;
mod detail;
mod edits;
mod game;
mod groups;
mod growth;
mod holders;
mod logs;
mod models;
mod paths;
mod peers;
mod plot;
mod refusals;
mod rollback;
mod scenes;
mod situations;
mod sizes;
mod small;
mod speed;
mod traffic;
mod validation;

use std::path::PathBuf;
use std::time::Instant;

use anyhow::Result;
use clap::{Parser, ValueEnum};
use peak_alloc::PeakAlloc;

#[global_allocator]
static MEMORY: PeakAlloc = PeakAlloc;

#[derive(Parser)]
#[command(name = "cargo xtask bench", about = "Benchmarks of the kernel, beside its peers")]
struct Options {
    /// What to measure [default: all]
    parts: Vec<Part>,
    /// A folder with scenes/speed/four-groups-10000.toml, data/maps/Berlin_1_256.map and
    /// scenes/measured. Without the first two, generated scenes of the same kind are used
    #[arg(long, value_name = "DIR", default_value = "../shared")]
    data: PathBuf,
    /// Write the manual's plots into this folder
    #[arg(long, value_name = "DIR")]
    plots: Option<PathBuf>,
    /// The WebAssembly module, without which `node` is skipped. `cargo xtask bench` builds and passes it
    #[arg(long, value_name = "FILE")]
    wasm: Option<PathBuf>,
    /// Run a twentieth of the ticks, to see that it works
    #[arg(long)]
    quick: bool,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Part {
    /// Four groups cross on open ground, beside dodgy_2d
    Speed,
    /// The same in Node, beside the crowd of recast-navigation
    Node,
    /// From a thousand agents to a million
    Sizes,
    /// A few hundred agents among walls, beside ten thousand in the open
    Small,
    /// Walls and navigation, beside open ground and beside landmass
    City,
    /// Buildings, doors, orders and rest, in a city
    Changes,
    /// Edits of a large map beside those of a small one, and classes of body
    Edits,
    /// Agents that hold, beside a crowd in which none does
    Holders,
    /// A battle, a horde, a colony and a harvest, played through the public API
    Game,
    /// Routes that take notice of crowds: their cost, and the time to arrive beside dodgy_2d
    Traffic,
    /// The length of paths and the time to find them, beside polyanya
    Paths,
    /// Dense crowds, beside plain steering
    Dense,
    /// Each steering model, beside ORCA
    Models,
    /// Many situations, beside few
    Situations,
    /// Levels of detail, in cost and in time to goal
    Detail,
    /// Many groups, beside few
    Groups,
    /// Saving and restoring in memory
    Rollback,
    /// Recording, seeking and bisecting
    Logs,
    /// Inputs beside ten times as much
    Growth,
    /// Inputs past the limits
    Refusals,
    /// The pedestrian preset and each model, beside measured crowds
    Validation,
}

impl Options {
    fn ticks(&self, full: u32) -> u32 {
        if self.quick { full / 20 } else { full }
    }
}

/// The result of `work`, and the seconds it took.
fn timed<T>(work: impl FnOnce() -> T) -> (T, f64) {
    let start = Instant::now();
    (work(), start.elapsed().as_secs_f64())
}

/// The same, and the most bytes that it held at once.
fn weighed<T>(work: impl FnOnce() -> T) -> (T, f64, usize) {
    MEMORY.reset_peak_usage();
    let before = MEMORY.current_usage();
    let (result, seconds) = timed(work);
    (result, seconds, MEMORY.peak_usage().saturating_sub(before))
}

/// The value that this share of `values` is below.
fn quantile(values: &[f64], share: f64) -> f64 {
    let mut sorted = values.to_vec();
    sorted.sort_by(f64::total_cmp);
    sorted[((sorted.len() - 1) as f64 * share).round() as usize]
}

fn row(name: &str, value: impl std::fmt::Display) {
    println!("  {name:44}{value}");
}

fn main() -> Result<()> {
    let options = Options::parse();
    let best = lockstride::Simd::available().last().map_or("scalar", lockstride::Simd::name);
    println!(
        "{} with {best}, {} cores",
        std::env::consts::ARCH,
        std::thread::available_parallelism()?
    );
    for part in Part::value_variants()
        .iter()
        .filter(|part| options.parts.is_empty() || options.parts.contains(part))
    {
        match part {
            Part::Speed => speed::run(&options)?,
            Part::Node => speed::run_in_node(&options)?,
            Part::Sizes => sizes::run(&options)?,
            Part::Small => small::run(&options)?,
            Part::City => city::run(&options)?,
            Part::Changes => changes::run(&options)?,
            Part::Edits => edits::run(&options)?,
            Part::Holders => holders::run(&options)?,
            Part::Game => game::run(&options)?,
            Part::Traffic => traffic::run(&options)?,
            Part::Paths => paths::run(&options)?,
            Part::Dense => dense::run(&options)?,
            Part::Models => models::run(&options)?,
            Part::Situations => situations::run(&options)?,
            Part::Detail => detail::run(&options)?,
            Part::Groups => groups::run(&options)?,
            Part::Rollback => rollback::run(&options)?,
            Part::Logs => logs::run(&options)?,
            Part::Growth => growth::run(&options)?,
            Part::Refusals => refusals::run()?,
            Part::Validation => validation::run(&options)?,
        }
    }
    Ok(())
}
