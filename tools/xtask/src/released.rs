//! Builds the first release's examples, as they were, against today's libraries, and runs them.

use std::fs;
use std::process::Command;

use anyhow::{Result, ensure};

use crate::embed::{FOLDER, npm_project, tool};
use crate::{built, output, root};

const KEPT: &str = "snapshots/released/1";

/// Each example takes the path of a log to write, and prints a summary of the game.
pub fn run() -> Result<String> {
    let commands = output(&mut built("examples/released_every_command"))?;
    ensure!(
        commands == fs::read_to_string(root().join(KEPT).join("every_command.hex"))?.trim(),
        "the released commands now encode as {commands}"
    );
    let (summary, log) = play("rust", built("examples/released_hall"))?;
    for (name, example) in [("c", c()?), ("csharp", csharp()?), ("javascript", javascript()?)] {
        let played = play(name, example)?;
        ensure!(played.0 == summary, "{name} printed {}, and Rust {summary}", played.0);
        ensure!(played.1 == log, "the log of {name} is not Rust's");
    }
    Ok(summary)
}

/// What an example prints, and the log that it writes, which must verify.
fn play(name: &str, mut example: Command) -> Result<(String, Vec<u8>)> {
    let log = root().join(format!("{FOLDER}/released-{name}.log"));
    // A log from an earlier run must not pass for this one's.
    fs::write(&log, "")?;
    let summary = output(example.arg(&log).env("LD_LIBRARY_PATH", root().join("target/release")))?;
    output(built("lockstride").arg("verify").arg(&log))?;
    Ok((summary, fs::read(log)?))
}

/// The released header lies beside the source, so that is the one it includes.
fn c() -> Result<Command> {
    let line = format!(
        "-std=c11 -Wall -Werror {KEPT}/examples/hall.c -Ltarget/release -llockstride_c -lm -o {FOLDER}/released-c"
    );
    output(&mut tool("gcc", "gcc", &line)?)?;
    Ok(Command::new(root().join(FOLDER).join("released-c")))
}

fn csharp() -> Result<Command> {
    let line = format!(
        "-out:{FOLDER}/released.exe -recurse:tools/csharp/Lockstride/*.cs {KEPT}/examples/Hall.cs"
    );
    output(&mut tool("mcs", "mono-mcs", &line)?)?;
    tool("mono", "mono-runtime", &format!("{FOLDER}/released.exe"))
}

fn javascript() -> Result<Command> {
    let project = npm_project("released")?;
    fs::copy(root().join(KEPT).join("examples/hall.js"), project.join("hall.js"))?;
    let driver = r#"
        import { writeFileSync } from "node:fs";
        import { log, summary } from "./hall.js";
        writeFileSync(process.argv[2], log);
        console.log(summary);
    "#;
    fs::write(project.join("main.js"), driver)?;
    tool("node", "nodejs", &format!("{FOLDER}/released/main.js"))
}
