//! `verify`.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use clap::Args;
use lockstride_replay::{Ending, Error, Log, Verdict, verify_with};
use rayon::prelude::*;
use serde_json::{Value, json};

use crate::{Engine, Status, print};

#[derive(Args)]
pub struct Verify {
    /// The logs
    #[arg(required = true)]
    logs: Vec<PathBuf>,
    /// Print the result as one JSON object
    #[arg(long)]
    json: bool,
}

impl Verify {
    pub fn execute(self, engine: Engine) -> Result<Status> {
        let each = Engine { threads: engine.threads.filter(|_| self.logs.len() == 1), ..engine };
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(engine.threads.map_or(0, usize::from))
            .build();
        let results: Vec<_> = pool
            .context("cannot start threads")?
            .install(|| self.logs.par_iter().map(|path| check(path, each)).collect());
        let (mut status, mut entries, mut text) = (Status::Success, Vec::new(), String::new());
        for (path, result) in self.logs.iter().zip(results) {
            let name = path.display();
            let (outcome, mut entry) = match result {
                Ok((first, verdict)) => {
                    let (outcome, entry, line) = describe(first, &verdict);
                    text += &format!("{name}: {line}\n");
                    (outcome, entry)
                }
                Err(error) => {
                    eprintln!("error: {name}: {error}");
                    (
                        Status::BadInput,
                        json!({ "ok": false, "diverged": false, "error": error.to_string() }),
                    )
                }
            };
            entry["log"] = name.to_string().into();
            entries.push(entry);
            status = status.max(outcome);
        }
        let diverged = entries.iter().any(|entry| entry["diverged"] == true);
        if self.json || !text.is_empty() {
            print(
                self.json,
                &json!({ "ok": status == Status::Success, "diverged": diverged, "logs": entries }),
                &text,
            )?;
        }
        Ok(status)
    }
}

/// The log's first tick, and the verdict.
fn check(path: &Path, engine: Engine) -> Result<(u32, Verdict), Error> {
    let mut log = Log::open(path)?;
    let first = log.first_tick();
    let verdict = verify_with(&mut log, |world| {
        if world.tick() == first {
            engine.apply(world);
        }
    })?;
    Ok((first, verdict))
}

fn describe(first: u32, verdict: &Verdict) -> (Status, Value, String) {
    let (tick, hash) = (verdict.tick, verdict.hash.to_string());
    let Some(mismatch) = &verdict.mismatch else {
        let cut = verdict.ending.filter(|&ending| ending != Ending::Finished);
        let line = format!(
            "ok, ticks {first} to {tick} agree{}",
            cut.map_or(String::new(), |ending| format!("; then it is {ending}"))
        );
        let json = json!({ "ok": true, "diverged": false, "tick": tick, "hash": hash, "finished": cut.is_none() });
        return (Status::Success, json, line);
    };
    let agent = mismatch.agent.map_or(String::new(), |id| format!(" of agent {id}"));
    let fields =
        if mismatch.fields.is_empty() { "the hash".into() } else { mismatch.fields.join(", ") };
    let json = json!({
        "ok": false,
        "diverged": true,
        "tick": tick,
        "hash": hash,
        "recorded": mismatch.recorded.to_string(),
        "agent": mismatch.agent,
        "fields": mismatch.fields,
    });
    (Status::Diverged, json, format!("DIVERGED at tick {tick}, in {fields}{agent}"))
}
