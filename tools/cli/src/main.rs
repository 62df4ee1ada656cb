//! The `lockstride` command line.
//!
//! Exit status: 0 for success, 1 for a divergence or a broken invariant, 2 for bad input.

mod bisect;
mod check;
mod files;
mod inspect;
mod outputs;
mod render;
mod rewrite;
mod run;
mod scenes;
mod source;
mod temporary;
mod trajectory;
mod verify;
mod view;

use std::io::{self, Write};
use std::process::ExitCode;

use anyhow::Result;
use clap::{Args, Parser, Subcommand};
use lockstride::{AgentId, Simd, World};

/// Deterministic crowd simulation for lockstep games.
#[derive(Parser)]
#[command(
    name = "lockstride",
    version,
    after_help = "Exit status: 0 success, 1 a divergence or a broken invariant, 2 bad input."
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    engine: Engine,
}

#[derive(Subcommand)]
enum Command {
    /// Simulate a scene; with none, run a demonstration, record it and replay it
    Run(run::Run),
    /// Watch a scene or a log in the browser, or compare two logs
    View(view::View),
    /// Draw a scene or a log as a PNG or an animated GIF
    Render(render::Render),
    /// Replay logs, and compare every tick's hash
    Verify(verify::Verify),
    /// Tell all that is wrong with a scene, and warn of goals that cannot be reached
    Check(check::Check),
    /// Print a JSON Schema of scenario files, for editors
    Schema,
    /// List the built-in scenes
    Scenes(scenes::List),
    /// Copy a built-in scene out for editing, as DIR/scene.toml
    New(scenes::New),
    /// Tell what a log holds, and how it ends
    Info(inspect::Info),
    /// Print the state at one tick of a log
    Dump(inspect::Dump),
    /// Replay a log, or a part of it, with the outputs of `run`
    Replay(run::Replay),
    /// Find the first tick at which logs differ, or two builds do, and the cause
    Bisect(bisect::Bisect),
    /// Shrink a log while an invariant, or a test command, still fails
    Minimize(rewrite::Minimize),
    /// Replay a log's commands under this build's rules, into a new log
    Migrate(rewrite::Migrate),
    /// Print what `bisect --against` reads from another build
    Probe(bisect::Probe),
}

/// How worlds are stepped.
#[derive(Args, Clone, Copy)]
#[command(next_help_heading = "Stepping")]
struct Engine {
    /// Step on this many threads [default: 1; for several logs, all cores]
    #[arg(long, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=256))]
    threads: Option<u16>,
    /// The instructions to step with: auto, scalar, or a level such as avx2
    #[arg(long, global = true, default_value = "auto", value_name = "LEVEL", value_parser = simd)]
    simd: Simd,
    /// Desync on purpose: add one unit in the last place to the agent's x at the end of the tick
    #[arg(long, global = true, value_name = "TICK:AGENT", value_parser = fault)]
    inject_fault: Option<(u32, AgentId)>,
}

impl Engine {
    fn apply(self, world: &mut World) {
        world.set_threads(self.threads.map_or(1, usize::from));
        world.set_simd(self.simd);
        if let Some((tick, agent)) = self.inject_fault {
            lockstride::diagnostics::inject_fault(world, tick, agent);
        }
    }
}

fn simd(name: &str) -> Result<Simd, String> {
    let all = || [Simd::Auto].into_iter().chain(Simd::available());
    all().find(|simd| simd.name() == name).ok_or_else(|| {
        format!("this machine has: {}", all().map(Simd::name).collect::<Vec<_>>().join(", "))
    })
}

fn fault(text: &str) -> Result<(u32, AgentId), &'static str> {
    let parsed = text
        .split_once(':')
        .and_then(|(tick, agent)| Some((tick.parse().ok()?, AgentId(agent.parse().ok()?))));
    parsed
        .filter(|&(tick, _)| tick != 0)
        .ok_or("expected a tick from 1 and an agent's id, as in 120:7")
}

/// How a command that could be carried out came out.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Status {
    Success = 0,
    Diverged = 1,
    BadInput = 2,
}

/// Prints a result as JSON or as text.
fn print(as_json: bool, json: &serde_json::Value, text: &str) -> io::Result<()> {
    let mut out = io::stdout().lock();
    let written =
        if as_json { writeln!(out, "{json}") } else { writeln!(out, "{}", text.trim_end()) };
    // A reader that has had enough, such as `head`, does not change the result.
    written.or_else(
        |error| if error.kind() == io::ErrorKind::BrokenPipe { Ok(()) } else { Err(error) },
    )
}

fn main() -> ExitCode {
    let Cli { command, engine } = Cli::parse();
    let result: Result<Status> = match command {
        Command::Run(run) => run.execute(engine),
        Command::View(view) => view.execute(engine),
        Command::Render(render) => render.execute(engine),
        Command::Verify(verify) => verify.execute(engine),
        Command::Check(check) => check.execute(),
        Command::Schema => check::schema(),
        Command::Scenes(list) => list.execute(),
        Command::New(new) => new.execute(),
        Command::Info(info) => info.execute(),
        Command::Dump(dump) => dump.execute(engine),
        Command::Replay(replay) => replay.execute(engine),
        Command::Bisect(bisect) => bisect.execute(),
        Command::Minimize(minimize) => minimize.execute(),
        Command::Migrate(migrate) => migrate.execute(),
        Command::Probe(probe) => probe.execute(engine),
    };
    let status = result.unwrap_or_else(|error| {
        eprintln!("error: {error:#}");
        Status::BadInput
    });
    ExitCode::from(status as u8)
}
