//! Runs the example and the tests of each binding, and compares them with Rust's.

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::toolchain::{build_wasm, require};
use crate::{BUILD_RELEASE, built, cargo, matches, output, released, root, run};

pub const FOLDER: &str = "target/embed";

/// Its name, and what runs it and tells what it has shown.
pub type Row = (&'static str, fn() -> Result<String>);

const ROWS: [Row; 13] = [
    ("c", c),
    ("csharp", csharp),
    ("node", || javascript("node")),
    ("chromium", || javascript("chromium")),
    ("vite", vite),
    ("released", released::run),
    ("sync-test", matches::sync_test),
    ("lockstep", || matches::agree(false)),
    ("rollback", || matches::agree(true)),
    ("late-joiner", matches::join_late),
    ("kill", || matches::drop_out(false)),
    ("kill-rollback", || matches::drop_out(true)),
    ("desync", matches::desync),
];

pub fn run_all(only: &[String]) -> Result<()> {
    run_rows(&ROWS, only)
}

/// Builds the release, runs the rows that are named or else all, and prints what each has shown.
pub fn run_rows(rows: &[Row], only: &[String]) -> Result<()> {
    let names = Vec::from_iter(rows.iter().map(|&(name, _)| name));
    ensure!(only.iter().all(|name| names.contains(&&**name)), "the rows are: {}", names.join(", "));
    run(&mut cargo(BUILD_RELEASE))?;
    fs::create_dir_all(root().join(FOLDER))?;
    let chosen =
        rows.iter().filter(|(name, _)| only.is_empty() || only.iter().any(|other| other == name));
    let results: Vec<_> = chosen
        .inspect(|(name, _)| eprintln!("== {name}"))
        .map(|(name, check)| (name, check()))
        .collect();
    println!();
    for (name, result) in &results {
        match result {
            Ok(shown) => println!("{name:15}ok      {shown}"),
            Err(error) => println!("{name:15}FAILED  {error:#}"),
        }
    }
    ensure!(results.iter().all(|(_, result)| result.is_ok()), "not every row holds");
    Ok(())
}

/// A program from a Debian package, with the words of `line`.
pub fn tool(program: &str, package: &str, line: &str) -> Result<Command> {
    let mut command = Command::new(require(program, package)?);
    command.args(line.split_whitespace()).current_dir(root());
    Ok(command)
}

/// Compares what the example has printed with what Rust's does, and returns the path of Rust's log.
pub fn same_as_rust(summary: &str) -> Result<String> {
    let log = format!("{FOLDER}/rust.log");
    let expected = output(built("examples/hall").arg(&log))?;
    ensure!(summary == expected, "it printed {summary}, and Rust {expected}");
    Ok(log)
}

/// Compares what a binding's example and test have printed, and its log, with Rust's.
pub fn judge(name: &str, printed: &str) -> Result<String> {
    let (summary, commands) = printed.split_once('\n').context("it has printed too little")?;
    let (log, ours) = (format!("{FOLDER}/{name}.log"), same_as_rust(summary)?);
    ensure!(
        commands == output(&mut built("examples/every_command"))?,
        "its commands encode as {commands}, and Rust's differently"
    );
    output(built("lockstride").args(["verify", &log]))?;
    ensure!(fs::read(root().join(&log))? == fs::read(root().join(ours))?, "its log is not Rust's");
    // It must not pass for a later run's.
    fs::remove_file(root().join(log))?;
    Ok(summary.to_owned())
}

fn c() -> Result<String> {
    output(&mut tool("cmake", "cmake", &format!("-S tools/capi -B {FOLDER}/c"))?)?;
    run(&mut tool("cmake", "cmake", &format!("--build {FOLDER}/c"))?)?;
    output(&mut tool(
        "g++",
        "g++",
        "-fsyntax-only -Wall -Werror -x c++ tools/capi/include/lockstride.h",
    )?)?;
    let checked = |line: String| {
        output(&mut tool(
            "valgrind",
            "valgrind",
            &format!("--quiet --error-exitcode=9 --leak-check=full {FOLDER}/c/{line}"),
        )?)
    };
    judge("c", &[checked(format!("hall {FOLDER}/c.log"))?, checked("interface".into())?].join("\n"))
}

fn csharp() -> Result<String> {
    let printed = |program: &str| {
        run(&mut tool(
            "mcs",
            "mono-mcs",
            &format!(
                "-langversion:6 -warn:4 -warnaserror -out:{FOLDER}/{program}.exe -recurse:tools/csharp/Lockstride/*.cs tools/csharp/{program}.cs"
            ),
        )?)?;
        output(
            tool(
                "mono",
                "mono-runtime",
                &format!("--debug {FOLDER}/{program}.exe {FOLDER}/csharp.log"),
            )?
            .env("LD_LIBRARY_PATH", root().join("target/release")),
        )
    };
    judge("csharp", &[printed("Hall")?, printed("Tests")?].join("\n"))
}

/// Installs what `tools/package.json` lists, unless that has been done since the list last changed.
pub fn install_npm_tools() -> Result<()> {
    let changed = |file| fs::metadata(root().join(file)).and_then(|it| it.modified()).ok();
    if changed("tools/node_modules/.package-lock.json") >= changed("tools/package-lock.json") {
        return Ok(());
    }
    run(&mut tool("npm", "npm", "ci --prefix tools --no-audit --no-fund")?)
}

/// Builds the npm package, and returns the path of its tarball.
pub fn pack() -> Result<PathBuf> {
    let (package, folder) = (root().join("tools/wasm"), root().join(FOLDER));
    fs::create_dir_all(&folder)?;
    fs::copy(build_wasm("lockstride_c")?, package.join("lockstride.wasm"))?;
    for licence in ["LICENSE-APACHE", "LICENSE-MIT"] {
        fs::copy(root().join(licence), package.join(licence))?;
    }
    install_npm_tools()?;
    let name = output(
        tool("npm", "npm", "pack --silent --pack-destination")?.arg(&folder).current_dir(package),
    )?;
    Ok(folder.join(name))
}

/// Makes an empty project of this name with the npm package installed, and returns its folder.
pub fn npm_project(name: &str) -> Result<PathBuf> {
    let (tarball, game) = (pack()?, root().join(FOLDER).join(name));
    if game.exists() {
        fs::remove_dir_all(&game)?;
    }
    fs::create_dir_all(&game)?;
    fs::write(game.join("package.json"), r#"{ "type": "module" }"#)?;
    output(tool("npm", "npm", "install --no-audit --no-fund")?.arg(tarball).current_dir(&game))?;
    Ok(game)
}

fn javascript(engine: &str) -> Result<String> {
    let game = npm_project(engine)?;
    for (folder, file) in [("examples", "hall.js"), ("tests", "interface.js")] {
        fs::copy(root().join("tools/wasm").join(folder).join(file), game.join(file))?;
    }
    run(&mut tool(
        "node",
        "nodejs",
        &format!(
            "tools/node_modules/typescript/bin/tsc --noEmit --allowJs --strict --module nodenext --target es2022 {FOLDER}/{engine}/hall.js"
        ),
    )?)?;
    judge(
        engine,
        &output(
            tool("node", "nodejs", "tools/wasm/tests/run.js")?
                .arg(game)
                .args([engine, &format!("{FOLDER}/{engine}.log")]),
        )?,
    )
}

fn vite() -> Result<String> {
    let game = npm_project("vite")?;
    fs::copy(root().join("tools/wasm/examples/hall.js"), game.join("hall.js"))?;
    let summary = output(tool("node", "nodejs", "tools/wasm/tests/loading.js")?.arg(game))?;
    same_as_rust(&summary).map(|_| summary)
}
