//! `minimize` and `migrate`, which make a new log from an old one.

use std::io::Write;
use std::path::PathBuf;
use std::process::{self, Stdio};

use anyhow::{Context, Result};
use clap::Args;
use lockstride_replay::{Error, Log, breaks_invariant, migrate, minimize};
use serde_json::{Value, json};

use crate::bisect::words;
use crate::files::{Output, check_distinct, open_log};
use crate::{Status, print};

#[derive(Args)]
struct Rewrite {
    /// The log
    log: PathBuf,
    /// The new log
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// Print the result as one JSON object
    #[arg(long)]
    json: bool,
}

impl Rewrite {
    fn execute(
        &self,
        rewrite: impl FnOnce(&mut Log, &mut Output) -> Result<(), Error>,
    ) -> Result<Status> {
        let mut log = open_log(&self.log)?;
        check_distinct(std::slice::from_ref(&self.log), &[&self.output])?;
        let mut out = Output::create(&self.output)?;
        rewrite(&mut log, &mut out).with_context(|| self.log.display().to_string())?;
        out.keep()?;
        let (before, mut json) = (measure(&mut log)?, measure(&mut open_log(&self.output)?)?);
        let line =
            |key: &str| format!("{:14}{} -> {}\n", key.replace('_', " "), before[key], json[key]);
        let text = ["rules_version", "ticks", "agents", "commands"].map(line).concat();
        json["before"] = before;
        print(self.json, &json, &text)?;
        Ok(Status::Success)
    }
}

fn measure(log: &mut Log) -> Result<Value> {
    let (info, agents) = (log.info()?, log.keyframe(log.first_tick())?.agents().len());
    let commands = info.commands + log.scenario().schedule.len() as u64;
    Ok(
        json!({ "rules_version": log.rules_version(), "ticks": info.last_tick - log.first_tick(), "agents": agents, "commands": commands }),
    )
}

#[derive(Args)]
pub struct Minimize {
    #[command(flatten)]
    rewrite: Rewrite,
    /// Keep this command failing, in place of an invariant. It gets a log for {}, or else last
    #[arg(long, value_name = "COMMAND")]
    test: Option<String>,
}

impl Minimize {
    pub fn execute(self) -> Result<Status> {
        let (test, scratch) =
            (self.test.as_deref().map(words).transpose()?, crate::temporary::folder()?);
        let path = scratch.path().join("candidate.log");
        let fails = |bytes: &[u8]| {
            let Some((program, arguments)) = &test else {
                return Ok(breaks_invariant(&mut Log::from_bytes(bytes.to_vec())?)?.is_some());
            };
            std::fs::write(&path, bytes)?;
            let mut process = process::Command::new(program);
            process.args(
                arguments.iter().map(|argument| argument.replace("{}", &path.to_string_lossy())),
            );
            process
                .args((!arguments.iter().any(|argument| argument.contains("{}"))).then_some(&path));
            let status =
                process.stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null()).status();
            Ok(!status
                .map_err(|cause| std::io::Error::other(format!("cannot run `{program}`: {cause}")))?
                .success())
        };
        self.rewrite.execute(|log, out| Ok(out.write_all(&minimize(log, fails)?)?))
    }
}

#[derive(Args)]
pub struct Migrate {
    #[command(flatten)]
    rewrite: Rewrite,
}

impl Migrate {
    pub fn execute(self) -> Result<Status> {
        self.rewrite.execute(|log, out| migrate(log, out).map(drop))
    }
}
