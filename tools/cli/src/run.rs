//! `run` and `replay`.

use std::path::PathBuf;

use anyhow::{Context, Result, bail, ensure};
use clap::Args;
use lockstride_replay::{Ending, Player, verify};
use lockstride_scenario::BuiltIn;

use crate::files::open_log;
use crate::outputs::{Options, Outputs};
use crate::source::{Changes, longest_run};
use crate::{Engine, Status, print};

#[derive(Args)]
pub struct Run {
    /// A scenario file, or the name of a built-in scene
    scene: Option<PathBuf>,
    /// Stop after this many ticks at the latest
    #[arg(long, value_name = "N")]
    ticks: Option<u32>,
    #[command(flatten)]
    changes: Changes,
    #[command(flatten)]
    options: Options,
}

impl Run {
    pub fn execute(mut self, engine: Engine) -> Result<Status> {
        let demonstration = BuiltIn::all()[0].name();
        let scene = self.changes.load(self.scene.as_deref().unwrap_or(demonstration.as_ref()))?;
        let mut world = scene.world()?;
        engine.apply(&mut world);
        let scratch = (self.scene.is_none() && self.options.record.is_none())
            .then(crate::temporary::folder)
            .transpose()?;
        if let Some(folder) = &scratch {
            self.options.record = Some(folder.path().join("demonstration.log"));
        }

        let limit = self.ticks.unwrap_or_else(|| longest_run(&scene));
        let (mut outputs, mut struck) =
            (Outputs::open(&self.options, &scene.files, &world, limit)?, false);
        while world.tick() < limit && !world.is_finished() && outputs.stepper.violation.is_none() {
            outputs.stepper.step(&mut world, &[]);
            outputs.observe(&world, &[])?;
            struck |= engine
                .inject_fault
                .is_some_and(|(tick, agent)| tick == world.tick() && world.agent(agent).is_some());
        }
        let mut status =
            if outputs.stepper.violation.is_some() { Status::Diverged } else { Status::Success };
        let (mut json, mut text) = outputs.finish(&world)?;
        if let Some((tick, agent)) = engine.inject_fault.filter(|_| !struck) {
            eprintln!(
                "warning: no fault was injected, since the run had no agent {agent} at tick {tick}"
            );
        }

        if let (None, Some(path)) = (&self.scene, &self.options.record) {
            let verdict = verify(&mut open_log(path)?)?;
            let agrees = verdict.mismatch.is_none();
            let outcome = if agrees {
                "the hashes agree at every tick".into()
            } else {
                format!("the hashes differ at tick {}", verdict.tick)
            };
            text = format!(
                "Ran the built-in scene `{demonstration}`, and recorded it.\n{text}Replayed the log: {outcome}.\nhash {}\n",
                verdict.hash
            );
            json["replay_agrees"] = agrees.into();
            status = status.max(if agrees { Status::Success } else { Status::Diverged });
        }
        print(self.options.json, &json, &text)?;
        Ok(status)
    }
}

#[derive(Args)]
pub struct Replay {
    /// The log
    log: PathBuf,
    /// Start at this tick, seeking by keyframe
    #[arg(long, value_name = "TICK")]
    from: Option<u32>,
    /// Stop at this tick
    #[arg(long, value_name = "TICK")]
    to: Option<u32>,
    #[command(flatten)]
    options: Options,
}

impl Replay {
    pub fn execute(self, engine: Engine) -> Result<Status> {
        let (name, mut log) = (|| self.log.display().to_string(), open_log(&self.log)?);
        let (first, info) = (log.first_tick(), log.info().with_context(name)?);
        let (from, to) = (self.from.unwrap_or(first), self.to.unwrap_or(info.last_tick));
        if let Some(tick) =
            [from, to].into_iter().find(|tick| !(first..=info.last_tick).contains(tick))
        {
            bail!(
                "{}: there is no tick {tick}; the log goes from {first} to {}, and is {}",
                name(),
                info.last_tick,
                info.ending
            );
        }
        ensure!(from <= to, "--from {from} comes after --to {to}");
        let mut player = Player::new(&mut log).with_context(name)?;
        engine.apply(player.world_mut());
        player.seek(from).with_context(name)?;

        let mut outputs =
            Outputs::open(&self.options, std::slice::from_ref(&self.log), player.world(), to)?;
        let mut diverged = (player.world().hash() != player.recorded()).then_some(from);
        while player.world().tick() < to && outputs.stepper.violation.is_none() {
            let Some(step) = player
                .step_with(|world, commands| outputs.stepper.step(world, commands))
                .with_context(name)?
            else {
                break;
            };
            outputs.observe(step.world, step.commands)?;
            diverged =
                diverged.or((step.world.hash() != step.recorded).then_some(step.world.tick()));
        }
        let failed = diverged.is_some() || outputs.stepper.violation.is_some();
        let (mut json, text) = outputs.finish(player.world())?;
        json["diverged"] = diverged.is_some().into();
        print(self.options.json, &json, &text)?;
        if let Some(tick) = diverged {
            eprintln!(
                "{}: the replay differs from the log at tick {tick}; the outputs show the replay",
                name()
            );
        }
        if self.to.is_none() && info.ending != Ending::Finished {
            eprintln!("{}: after tick {to} the log is {}", name(), info.ending);
        }
        Ok(match info.ending {
            Ending::Damaged(..) if self.to.is_none() => Status::BadInput,
            _ if failed => Status::Diverged,
            _ => Status::Success,
        })
    }
}
