//! Runs each engine's binding in that engine, from the package that a user would get.

mod archives;
mod bevy;
mod dotnet;
mod godot;

use std::path::PathBuf;
use std::process::Command;

use anyhow::Result;

use crate::embed::{self, Row};
use crate::{BUILD_RELEASE, built, cargo, output, root, run};

const FOLDER: &str = "target/engines";
const VERSION: &str = env!("CARGO_PKG_VERSION");

const ROWS: [Row; 8] = [
    ("dotnet", dotnet::hall),
    ("unity-mock", dotnet::unity),
    ("godot", godot::hall),
    ("godot-nodes", godot::nodes),
    ("godot-rts", godot::rts),
    ("godot-rejoin", godot::rejoin),
    ("bevy", bevy::hall),
    ("bevy-ggrs", bevy::tests),
];

/// What `cargo xtask package` builds, for the machine that it runs on.
#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Package {
    /// The add-on as a zip. Its library also goes into the example project
    Godot,
    Nuget,
    Unity,
}

pub fn run_all(only: &[String]) -> Result<()> {
    embed::run_rows(&ROWS, only)
}

pub fn package(package: Package) -> Result<PathBuf> {
    if !matches!(package, Package::Godot) {
        run(&mut cargo(BUILD_RELEASE))?;
    }
    match package {
        Package::Godot => godot::package(),
        Package::Nuget => dotnet::nuget_package(),
        Package::Unity => dotnet::unity_package(),
    }
}

pub use godot::speed as godot_speed;

/// Checks the formatting of the plug-ins' Rust, and runs clippy on it.
pub fn lints() -> Result<()> {
    for engine in ["godot", "bevy"] {
        run(&mut cargo(&format!("fmt --check --manifest-path tools/{engine}/Cargo.toml")))?;
        run(plug_in(engine, "clippy --all-targets --all-features").args(["--", "-D", "warnings"]))?;
    }
    Ok(())
}

/// Cargo in the workspace of an engine's plug-in.
fn plug_in(engine: &str, line: &str) -> Command {
    cargo(&format!(
        "{line} --locked --manifest-path tools/{engine}/Cargo.toml --target-dir {FOLDER}"
    ))
}

/// An empty folder of this name.
fn fresh(name: &str) -> Result<PathBuf> {
    let folder = root().join(FOLDER).join(name);
    if folder.exists() {
        std::fs::remove_dir_all(&folder)?;
    }
    std::fs::create_dir_all(&folder)?;
    Ok(folder)
}

/// Has `play` record the `hall` example to the log that it is given, and compares what it prints with Rust's.
fn judge_hall(name: &str, play: impl FnOnce(&std::path::Path) -> Result<String>) -> Result<String> {
    let log = fresh(&format!("{name}-hall"))?.join("hall.log");
    let printed = play(&log)?;
    let summary = printed.lines().last().unwrap_or_default();
    embed::same_as_rust(summary)?;
    output(built("lockstride").arg("verify").arg(log))?;
    Ok(summary.to_owned())
}
