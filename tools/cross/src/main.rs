//! Both ends of `cargo xtask cross`, which passes files between them:
//!
//! - `cross ask LOGS THREADS COVERAGE REQUEST` on the host, where the coverage is `full`, `each` or the name of
//!   an instruction set;
//! - `cross answer REQUEST ANSWER` on each platform;
//! - `cross judge REQUEST ANSWER` on the host, which prints the instruction sets that were run.

use std::collections::btree_map::{BTreeMap, Entry};
use std::fs;

use anyhow::{Context, Result, anyhow, bail, ensure};
use bincode::config::standard;
use bincode::serde::{decode_from_slice, encode_to_vec};
use lockstride::{Simd, World};
use lockstride_cross::{Answer, Coverage, Logs, Request, answer, jobs, record};
use lockstride_replay::{Ending, Log, bisect};
use lockstride_scenario::Loader;

fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    match arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["ask", logs, threads, coverage, request] => {
            let threads: Vec<u32> = threads.split(',').map(str::parse).collect::<Result<_, _>>()?;
            let coverage = match coverage {
                "full" => Coverage::Full,
                "each" => Coverage::EachSet,
                name => Coverage::OneSet(name.into()),
            };
            let asked: Request = (host_logs(logs)?, threads, coverage);
            Ok(fs::write(request, encode_to_vec(asked, standard())?)?)
        }
        ["answer", request, reply] => Ok(fs::write(reply, answer(&fs::read(request)?))?),
        ["judge", request, reply] => judge(&fs::read(request)?, &fs::read(reply)?),
        _ => bail!("run `cargo xtask cross`"),
    }
}

/// The logs in `folder`, and one that starts from a save, with enough agents for many threads.
fn host_logs(folder: &str) -> Result<Logs> {
    let mut logs = Logs::new();
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        logs.push((format!("replaying {}", entry.file_name().display()), fs::read(entry.path())?));
    }
    ensure!(!logs.is_empty(), "there are no logs in {folder}");
    logs.sort();
    let mut world = Loader::new().set("spawn.0.count=2200").built_in("warren")?.world()?;
    (0..200).for_each(|_| _ = world.step(&[]));
    logs.push(("going on from the host's save".into(), record(&mut world, &vec![Vec::new(); 60])?));
    Ok(logs)
}

fn judge(request: &[u8], reply: &[u8]) -> Result<()> {
    let ((given, threads, coverage), _): (Request, _) = decode_from_slice(request, standard())?;
    let (reply, _): (Result<Answer, String>, _) = decode_from_slice(reply, standard())?;
    let reply = reply.map_err(|error| anyhow!("the platform says: {error}"))?;
    let mut levels: Vec<&str> = reply.iter().map(|(level, ..)| &**level).collect();
    levels.dedup();
    ensure!(!levels.is_empty(), "nothing was run");
    let runs = coverage.runs(&levels, &threads);
    ensure!(reply.len() == runs.len(), "some runs are missing");
    // What was recorded earlier is the reference where there is one, and the host's scalar code else.
    let mut references = BTreeMap::<usize, Logs>::new();
    for ((level, threads, logs), run) in reply.iter().zip(runs) {
        let expected = match references.entry(run.stride) {
            Entry::Occupied(entry) => entry.into_mut(),
            Entry::Vacant(entry) => {
                let own = jobs(&Logs::new(), Simd::Scalar, 1, run.stride)?;
                entry.insert(given.iter().step_by(run.stride).cloned().chain(own).collect())
            }
        };
        ensure!(logs.len() == expected.len(), "some jobs are missing");
        for ((name, ours), (_, theirs)) in expected.iter().zip(logs) {
            compare(ours, theirs)
                .with_context(|| format!("{name}, with {level} on {threads} threads"))?;
        }
    }
    println!("{}", levels.join(" "));
    Ok(())
}

fn compare(ours: &[u8], theirs: &[u8]) -> Result<()> {
    let mut logs = [Log::from_bytes(ours.to_vec())?, Log::from_bytes(theirs.to_vec())?];
    let found = bisect(&mut logs)?;
    if let Some(found) = found.divergence {
        let keyframe = found
            .keyframe
            .iter()
            .flat_map(|at| at.fields.iter().take(8).map(move |field| (at.tick, field)));
        let shown: String = keyframe
            .map(|(tick, it)| {
                format!("\n  tick {tick}, agent {:?}, {}: {:?}", it.agent, it.field, it.values)
            })
            .collect();
        bail!(
            "diverges at tick {}; cause {}; agent {:?}; fields {:?}{shown}",
            found.tick,
            found.cause.name(),
            found.agent,
            found.fields
        );
    }
    ensure!(
        found.endings == [Some((found.compared[1], Ending::Finished)); 2],
        "the logs end differently"
    );
    // The last keyframe is the save that the platform hands back.
    let [ours, theirs] = logs.map(|mut log| log.keyframe(u32::MAX));
    let next = |mut world: World| world.step(&[]).hash;
    ensure!(next(ours?) == next(theirs?), "the save that was handed back goes on differently");
    Ok(())
}
