//! What `run` and `replay` do with each tick, and what they print at the end.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use anyhow::Result;
use clap::Args;
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use lockstride::diagnostics::{Checker, Violation};
use lockstride::{AgentState, Command, Event, World};
use lockstride_replay::Recorder;
use lockstride_viewer::render::Trails;
use serde_json::{Value, json};

use crate::files::{Output, check_distinct};

use crate::trajectory::{Format, Trajectory};

#[derive(Args)]
pub struct Options {
    /// Write a log
    #[arg(long, value_name = "FILE")]
    pub record: Option<PathBuf>,
    /// Ticks between the log's keyframes [default: ten seconds]
    #[arg(long, value_name = "N")]
    keyframe_every: Option<u32>,
    /// Write a line "TICK HEX" for each tick
    #[arg(long, value_name = "FILE")]
    hashes: Option<PathBuf>,
    /// Write the agents' positions as CSV, or for PedPy if FILE ends in .txt
    #[arg(long, value_name = "FILE")]
    trajectory: Option<PathBuf>,
    /// Ticks between the trajectory's samples
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u32).range(1..))]
    every: u32,
    /// Draw the walls and the trails as a PNG
    #[arg(long, value_name = "FILE")]
    picture: Option<PathBuf>,
    /// Test the invariants at every tick, and restore and re-step it to compare hashes
    #[arg(long)]
    check: bool,
    /// Print the result as one JSON object
    #[arg(long)]
    pub json: bool,
}

/// Steps a world, timing it and checking it.
#[derive(Default)]
pub struct Stepper {
    checker: Option<Checker>,
    pub violation: Option<Violation>,
    elapsed: Duration,
    steps: u32,
}

impl Stepper {
    pub fn step(&mut self, world: &mut World, commands: &[Command]) {
        let start = Instant::now();
        match &mut self.checker {
            Some(checker) => self.violation = checker.step(world, commands).err(),
            None => drop(world.step(commands)),
        }
        (self.elapsed, self.steps) = (self.elapsed + start.elapsed(), self.steps + 1);
    }
}

pub struct Outputs {
    pub stepper: Stepper,
    recorder: Option<Recorder<Output>>,
    hashes: Option<Output>,
    trajectory: Option<Trajectory>,
    picture: Option<(Output, Trails)>,
    progress: Progress,
    left: usize,
    refused: usize,
}

impl Outputs {
    /// Opens the files, and gives them the world's present tick.
    pub fn open(
        options: &Options,
        inputs: &[PathBuf],
        world: &World,
        last_tick: u32,
    ) -> Result<Self> {
        let paths = [&options.record, &options.hashes, &options.trajectory, &options.picture]
            .map(Option::as_deref);
        check_distinct(inputs, &paths.into_iter().flatten().collect::<Vec<&Path>>())?;
        let [record, hashes, trajectory, picture] =
            paths.map(|path| path.map(Output::create).transpose());
        let mut outputs = Self {
            stepper: Stepper {
                checker: options.check.then(Checker::default),
                ..Stepper::default()
            },
            recorder: None,
            hashes: hashes?,
            trajectory: trajectory?
                .zip(options.trajectory.as_deref().map(Format::of))
                .map(|(out, format)| Trajectory::new(out, format, options.every, world.scenario()))
                .transpose()?,
            picture: picture?.map(|out| (out, Trails::default())),
            progress: Progress::new(last_tick),
            left: 0,
            refused: 0,
        };
        outputs.observe(world, &[])?;
        if let Some(mut out) = record? {
            out.publish()?;
            let recorder = Recorder::new(out, world)?;
            outputs.recorder = Some(if let Some(ticks) = options.keyframe_every {
                recorder.keyframe_every(ticks)
            } else {
                recorder
            });
        }
        Ok(outputs)
    }

    /// Takes in the step that `world` has just made.
    pub fn observe(&mut self, world: &World, commands: &[Command]) -> Result<()> {
        self.recorder.as_mut().map_or(Ok(()), |recorder| recorder.record(world, commands))?;
        self.hashes
            .as_mut()
            .map_or(Ok(()), |out| writeln!(out, "{} {}", world.tick(), world.hash()))?;
        self.trajectory.as_mut().map_or(Ok(()), |trajectory| trajectory.observe(world))?;
        self.picture.iter_mut().for_each(|(_, picture)| picture.observe(world));
        for event in world.report().events {
            self.left += usize::from(matches!(event, Event::Left(_)));
            if let Event::Refused(_, refusal) = event {
                self.refused += 1;
                if self.refused <= 20 {
                    self.progress.bar.suspend(|| {
                        eprintln!(
                            "warning: a command of tick {} was refused: {refusal}",
                            world.tick()
                        )
                    });
                }
            }
        }
        self.progress.show(world.tick());
        Ok(())
    }

    /// Completes the files, and returns the result as JSON and as text.
    pub fn finish(self, world: &World) -> Result<(Value, String)> {
        self.progress.bar.finish_and_clear();
        self.recorder.map_or(Ok(()), |recorder| recorder.finish(world)?.keep())?;
        self.hashes.map_or(Ok(()), Output::keep)?;
        self.trajectory.map_or(Ok(()), |trajectory| trajectory.finish(world))?;
        if let Some((mut out, picture)) = self.picture {
            out.write_all(&picture.png(world, 1400)?)?;
            out.keep()?;
        }
        let count = |state| world.agents().filter(|agent| agent.state == state).count();
        let (arrived, unreachable) =
            (count(AgentState::Arrived) + self.left, count(AgentState::Unreachable));
        let ms_per_tick =
            self.stepper.elapsed.as_secs_f64() * 1000.0 / f64::from(self.stepper.steps.max(1));
        let mut json = json!({
            "ticks": world.tick(),
            "agents": world.spawned(),
            "arrived": arrived,
            "hash": world.hash().to_string(),
            "ms_per_tick": ms_per_tick,
            "left": self.left,
            "unreachable": unreachable,
            "refused": self.refused,
        });
        let stuck = if unreachable == 0 {
            String::new()
        } else {
            format!(", {unreachable} cannot reach their goal")
        };
        let (tick, agents, hash) = (world.tick(), world.spawned(), world.hash());
        let text = format!(
            "{tick} ticks, {arrived} of {agents} agents arrived{stuck}, {ms_per_tick:.3} ms a tick\nhash {hash}\n"
        );
        if let Some(violation) = self.stepper.violation {
            eprintln!("broken invariant at tick {tick}: {violation}");
            json["violation"] = violation.to_string().into();
        }
        Ok((json, text))
    }
}

/// A bar on a terminal, once a run has taken a while.
struct Progress {
    bar: ProgressBar,
    hidden_since: Option<Instant>,
}

impl Progress {
    fn new(last_tick: u32) -> Self {
        let bar =
            ProgressBar::with_draw_target(Some(last_tick.into()), ProgressDrawTarget::hidden());
        let style = ProgressStyle::with_template("{wide_bar} tick {pos} of at most {len}")
            .unwrap_or_else(|_| ProgressStyle::default_bar());
        Self { bar: bar.with_style(style), hidden_since: Some(Instant::now()) }
    }

    fn show(&mut self, tick: u32) {
        if self.hidden_since.take_if(|start| start.elapsed() > Duration::from_millis(500)).is_some()
        {
            self.bar.set_draw_target(ProgressDrawTarget::stderr());
        }
        self.bar.set_position(tick.into());
    }
}
