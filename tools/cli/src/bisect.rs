//! `bisect`, and the `probe` that it runs in another build.

use std::fmt::Write;
use std::io::{self, BufWriter};
use std::path::PathBuf;
use std::process;

use anyhow::{Context, Result, anyhow, ensure};
use clap::Args;
use lockstride_replay::{
    Bisection, Cause, Divergence, Ending, Error, FieldDifference, bisect, bisect_against, probe,
};
use serde_json::{Value, json};

use crate::files::open_log;
use crate::{Engine, Status, print};

/// The differing fields that text shows. JSON has more.
const SHOWN: usize = 12;

#[derive(Args)]
pub struct Bisect {
    /// Two or more logs of one game; with --against, one
    #[arg(required = true)]
    logs: Vec<PathBuf>,
    /// Compare this build with the one that COMMAND starts, as in 'qemu-aarch64 ./lockstride'
    #[arg(long, value_name = "COMMAND")]
    against: Option<String>,
    /// Print the result as one JSON object
    #[arg(long)]
    json: bool,
}

/// The program and the arguments of a command line, split as a shell would.
pub fn words(command: &str) -> Result<(String, Vec<String>)> {
    // On Windows a backslash is part of a path, not an escape.
    let escaped = if cfg!(windows) { command.replace('\\', "\\\\") } else { command.to_owned() };
    let mut words = shlex::split(&escaped)
        .filter(|words| !words.is_empty())
        .with_context(|| format!("`{command}` is not a command"))?;
    Ok((words.remove(0), words))
}

/// What the command prints of these logs, as JSON and as text.
pub fn report(logs: &[PathBuf]) -> Result<(Value, String)> {
    Bisect { logs: logs.to_vec(), against: None, json: false }.between()
}

impl Bisect {
    pub fn execute(self) -> Result<Status> {
        let (json, text) = match &self.against {
            Some(command) => self.against(command)?,
            None => self.between()?,
        };
        print(self.json, &json, &text)?;
        Ok(if json["diverged"] == true { Status::Diverged } else { Status::Success })
    }

    fn name(&self, log: usize) -> String {
        self.logs[log].display().to_string()
    }

    fn between(&self) -> Result<(Value, String)> {
        ensure!(self.logs.len() > 1, "give two or more logs, or one log and --against");
        let mut logs = self.logs.iter().map(|path| open_log(path)).collect::<Result<Vec<_>>>()?;
        let Bisection { compared: [from, to], divergence, endings, .. } = bisect(&mut logs)
            .map_err(|error| match error {
                Error::InLog { index, cause, .. } => anyhow!("{}: {cause}", self.name(index)),
                error => error.into(),
            })?;
        let mut json = json!({ "diverged": divergence.is_some(), "tick": null, "cause": null, "agent": null, "fields": [], "compared": [from, to] });
        let mut text = String::new();
        match &divergence {
            None => writeln!(text, "The logs agree from tick {from} to tick {to}.")?,
            Some(divergence) => self.explain(divergence, &mut json, &mut text)?,
        }
        if let Some(divergence) = divergence.filter(|divergence| divergence.cause == Cause::Rules) {
            divergence.logs.iter().try_for_each(|&log| {
                writeln!(
                    text,
                    "  {} has rules version {}",
                    self.name(log),
                    logs[log].rules_version()
                )
            })?;
        }
        for (log, ending) in endings.into_iter().enumerate() {
            if let Some((tick, ending)) = ending.filter(|&(_, ending)| ending != Ending::Finished) {
                writeln!(text, "After tick {tick}, {} is {ending}.", self.name(log))?;
            }
        }
        Ok((json, text))
    }

    fn explain(&self, found: &Divergence, json: &mut Value, text: &mut String) -> Result<()> {
        let names = found.logs.map(|log| self.name(log));
        let with = |verdict: bool| {
            (0..self.logs.len())
                .filter(move |&log| found.reproduced[log] == Some(verdict))
                .map(|log| self.name(log))
                .collect::<Vec<_>>()
        };
        json["tick"] = found.tick.into();
        json["cause"] = found.cause.name().into();
        json["agent"] = json!(found.agent);
        json["fields"] = json!(found.fields);
        json["exact"] = found.is_exact.into();
        json["logs"] = json!(names);
        json["commands"] = json!(found.commands);
        json["wrong"] = json!(with(false));
        json["keyframe"] = json!(found.keyframe.as_ref().map(|at| json!({ "tick": at.tick, "agents": at.agents, "differences": differences(&at.fields) })));

        let when = if found.is_exact { "at" } else { "at or before" };
        writeln!(text, "{} and {} diverge {when} tick {}.", names[0], names[1], found.tick)?;
        let meaning = match found.cause {
            Cause::Scenario => "they began from different scenarios",
            Cause::Rules => "they were recorded under different rules",
            Cause::Input => "they were given different commands",
            Cause::Host => "the game's own bytes differ, and the crowd does not",
            _ if found.is_exact => "the same input gave different states",
            _ => "they differ where they begin to overlap",
        };
        writeln!(text, "  cause   {}: {meaning}", found.cause.name())?;
        found.agent.map_or(Ok(()), |agent| writeln!(text, "  agent   {agent}"))?;
        if !found.fields.is_empty() {
            writeln!(text, "  fields  {}", found.fields.join(", "))?;
        }
        for (name, commands) in names.iter().zip(&found.commands) {
            commands.iter().try_for_each(|command| {
                writeln!(text, "  only in {name}: player {}, {:?}", command.player, command.action)
            })?;
        }
        if found.cause == Cause::State {
            with(true)
                .iter()
                .try_for_each(|name| writeln!(text, "A replay here agrees with {name}."))?;
        }
        with(false).iter().try_for_each(|name| {
            writeln!(text, "A replay here does not give the hash of {name}: that side is wrong.")
        })?;
        if let Some(at) = &found.keyframe {
            writeln!(
                text,
                "At the keyframe of tick {}, agents that differ: {}",
                at.tick, at.agents
            )?;
            writeln!(text, "Each line has {} | {}.", names[0], names[1])?;
            list(&at.fields, text)?;
        }
        Ok(())
    }

    fn against(&self, command: &str) -> Result<(Value, String)> {
        ensure!(self.logs.len() == 1, "--against takes one log");
        let (program, arguments) = words(command)?;
        let start = |tick: Option<u32>| {
            let mut process = process::Command::new(&program);
            process
                .args(&arguments)
                .arg("probe")
                .args(tick.map(|tick| format!("--tick={tick}")))
                .arg("--")
                .arg(&self.logs[0]);
            process
        };
        let Some(found) = bisect_against(&mut open_log(&self.logs[0])?, start)
            .with_context(|| format!("{} against `{command}`", self.name(0)))?
        else {
            let json = json!({ "diverged": false, "tick": null, "cause": null, "agent": null, "fields": [] });
            return Ok((json, "The builds agree at every tick.".into()));
        };
        let agent = found.fields.iter().find_map(|field| field.agent);
        let fields: Vec<&str> = found
            .fields
            .iter()
            .filter(|field| field.agent == agent)
            .map(|field| &*field.field)
            .collect();
        let json = json!({
            "diverged": true,
            "tick": found.tick,
            "cause": Cause::State.name(),
            "agent": agent,
            "fields": fields,
            "phase": found.phase,
            "differences": differences(&found.fields),
        });
        let mut text =
            format!("The builds diverge at tick {}, in the phase `{}`.\n", found.tick, found.phase);
        text += if found.fields.is_empty() {
            "They hold the same values, and hash them differently.\n"
        } else {
            "This build's value comes first.\n"
        };
        list(&found.fields, &mut text)?;
        Ok((json, text))
    }
}

fn differences(fields: &[FieldDifference]) -> Value {
    fields
        .iter()
        .map(|field| json!({ "agent": field.agent, "field": field.field, "values": field.values }))
        .collect()
}

fn list(fields: &[FieldDifference], text: &mut String) -> std::fmt::Result {
    for FieldDifference { agent, field, values: [one, other], .. } in fields.iter().take(SHOWN) {
        writeln!(
            text,
            "  {}{field}: {one} | {other}",
            agent.map_or(String::new(), |id| format!("agent {id} "))
        )?;
    }
    if fields.len() > SHOWN { writeln!(text, "  and more, which --json lists") } else { Ok(()) }
}

#[derive(Args)]
pub struct Probe {
    /// The log whose commands are replayed
    log: PathBuf,
    /// Print every phase of this tick, in place of every tick's checksums
    #[arg(long, value_name = "N")]
    tick: Option<u32>,
}

impl Probe {
    pub fn execute(self, engine: Engine) -> Result<Status> {
        let mut out = BufWriter::new(io::stdout().lock());
        probe(&mut open_log(&self.log)?, self.tick, |world| engine.apply(world), &mut out)
            .with_context(|| self.log.display().to_string())?;
        io::Write::flush(&mut out)?;
        Ok(Status::Success)
    }
}
