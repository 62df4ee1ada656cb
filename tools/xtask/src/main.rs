//! The workspace's own tasks: `cargo xtask --help`.

mod archive;
mod bench;
mod check;
mod cross;
mod embed;
mod engines;
mod fuzz;
mod matches;
mod released;
mod semver;
mod ship;
mod toolchain;

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use clap::Parser;

#[derive(Parser)]
#[command(name = "cargo xtask", about = "The workspace's own tasks")]
enum Task {
    /// Build the kernel of each released rules version into replay/archive
    Archive,
    /// Measure the kernel, beside its peers
    #[command(disable_help_flag = true)]
    Bench {
        #[arg(allow_hyphen_values = true)]
        arguments: Vec<String>,
    },
    /// Run the lints and the tests, which include replaying the stored logs
    Check {
        /// Stop after the lints
        #[arg(long)]
        lints_only: bool,
    },
    /// Show that every platform computes the same bits
    Cross {
        /// Only the rows of these names [default: all]
        platforms: Vec<String>,
        /// Do every job with every instruction set on every thread count
        #[arg(long)]
        full: bool,
    },
    /// Run the examples in every language, and games over UDP
    Embed {
        /// Only the rows of these names [default: all]
        rows: Vec<String>,
    },
    /// Run the bindings in Godot, Bevy and .NET
    Engines {
        /// Only the rows of these names [default: all]
        rows: Vec<String>,
        /// In their place, run rustfmt and clippy on the plug-ins
        #[arg(long)]
        lints: bool,
        /// In their place, time this scenario file in Godot
        #[arg(long, value_name = "SCENE")]
        speed: Option<PathBuf>,
    },
    /// Build an engine's package for this platform, and print its path
    Package { package: engines::Package },
    /// Build the npm package, as target/embed/lockstride-VERSION.tgz
    Npm,
    /// Fuzz every target, installing cargo-fuzz if need be
    Fuzz {
        /// Only the targets of these names [default: all]
        targets: Vec<String>,
        /// For each target
        #[arg(long, default_value_t = 60)]
        seconds: u32,
        /// libFuzzer's seed; 0 draws one
        #[arg(long, default_value_t = 0)]
        seed: u32,
        /// Optimise little, for a run too short to repay more
        #[arg(long)]
        quick: bool,
    },
    /// Write a random game as a log, up to the tick at which it fails
    Trial {
        /// An input of the fuzz target `world`, or a seed of the property test
        input: String,
        /// The new log
        log: PathBuf,
    },
    /// Compare the libraries' API with each release's, installing cargo-semver-checks if need be
    Semver,
    /// Record the built-in scenes again, and rewrite the snapshots of their replays
    Snapshots,
    /// Install the last commit from git and from its packaged crates, and use it in a new project
    Ship,
}

/// With the whole workspace, features unify alike for every task, and the kernel is built once.
const BUILD_RELEASE: &str =
    "build --release --workspace --exclude xtask --lib --bins --examples --target-dir target";
/// The same for the build that the tests use.
const BUILD_DEBUG: &str = "build --workspace --exclude xtask --tests --target-dir target \
    --bin lockstride --bin cross --bin lockstride-fuzzing";

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).ancestors().nth(2).unwrap_or(Path::new("."))
}

/// Cargo in the workspace's root, with the words of `line`.
fn cargo(line: &str) -> Command {
    let mut command = Command::new(std::env::var_os("CARGO").unwrap_or("cargo".into()));
    command.args(line.split_whitespace()).current_dir(root());
    command
}

/// A program of the release build, in the workspace's root.
fn built(program: &str) -> Command {
    let mut command = Command::new(root().join("target/release").join(program));
    command.current_dir(root());
    command
}

fn run(command: &mut Command) -> Result<()> {
    let status = command
        .status()
        .with_context(|| format!("cannot run {}", command.get_program().display()))?;
    ensure!(status.success(), "{} failed ({status})", command.get_program().display());
    Ok(())
}

/// What a command prints, or else what it complains of.
fn output(command: &mut Command) -> Result<String> {
    let output = command
        .output()
        .with_context(|| format!("cannot run {}", command.get_program().display()))?;
    ensure!(
        output.status.success(),
        "{} ({})",
        String::from_utf8_lossy(&output.stderr).trim(),
        output.status
    );
    Ok(String::from_utf8_lossy(&output.stdout).trim().to_owned())
}

fn snapshots() -> Result<()> {
    run(&mut cargo(BUILD_DEBUG))?;
    let lockstride = |line: &str| {
        output(
            Command::new(root().join("target/debug/lockstride"))
                .args(line.split(' '))
                .current_dir(root()),
        )
    };
    for name in lockstride("scenes")?.lines().filter_map(|line| line.split_whitespace().next()) {
        // Every platform replays these, most under emulation, so the largest scenes get few ticks.
        let ticks = match name {
            "evacuation" => 330,
            _ if name.starts_with("four-groups") => 12,
            _ => 600,
        };
        lockstride(&format!(
            "run {name} --ticks {ticks} --keyframe-every 0 --record snapshots/logs/{name}.log"
        ))?;
    }
    run(cargo("test --workspace --test replays").env("INSTA_UPDATE", "always"))
}

fn main() -> Result<()> {
    match Task::parse() {
        Task::Archive => archive::run_all(),
        Task::Bench { arguments } => bench::run_all(&arguments),
        Task::Check { lints_only: true } => check::lints(),
        Task::Check { lints_only: false } => check::run_all(),
        Task::Cross { platforms, full } => cross::run_all(&platforms, full),
        Task::Embed { rows } => embed::run_all(&rows),
        Task::Engines { lints: true, .. } => engines::lints(),
        Task::Engines { speed: Some(scene), .. } => engines::godot_speed(&scene),
        Task::Engines { rows, .. } => engines::run_all(&rows),
        Task::Package { package } => {
            engines::package(package).map(|path| println!("{}", path.display()))
        }
        Task::Npm => embed::pack().map(|tarball| println!("{}", tarball.display())),
        Task::Fuzz { targets, seconds, seed, quick } => {
            fuzz::run_all(&targets, seconds, seed, quick)
        }
        Task::Trial { input, log } => fuzz::to_log(&input, &log),
        Task::Semver => semver::run_all(),
        Task::Snapshots => snapshots(),
        Task::Ship => ship::run_all(),
    }
}
