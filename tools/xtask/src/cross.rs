//! Builds `tools/cross` for each platform, runs it there, and compares with the host.

use std::panic::resume_unwind;
use std::path::Path;
use std::process::Command;

use anyhow::{Result, ensure};

use crate::toolchain::{build, build_wasm, require};
use crate::{BUILD_DEBUG, BUILD_RELEASE, cargo, output, root, run};

/// The kernel is built as it is shipped. The crates round it only read the request, so most are not optimised.
const QUICKLY: [&str; 5] = [
    "profile.release.opt-level=0",
    "profile.release.package.lockstride.opt-level=3",
    "profile.release.package.lockstride-replay.opt-level=1",
    "profile.release.package.blake3.opt-level=2",
    "profile.release.package.lz4_flex.opt-level=2",
];

/// A program, and the Debian packages that bring it.
type Tool = (&'static str, &'static str);

enum Platform {
    /// With this command of Cargo, and the folder it builds into.
    Host(&'static str, &'static str),
    Emulated {
        triple: &'static str,
        linker: Tool,
        runner: Tool,
        arguments: &'static [&'static str],
    },
    Wasm,
    /// The kernel is only built.
    NoStd,
}

/// Each row's name, its platform, and the vector level that must be among those it runs.
const ROWS: [(&str, Platform, &str); 8] = [
    ("host", Platform::Host(BUILD_RELEASE, "release"), "scalar"),
    ("host-debug", Platform::Host(BUILD_DEBUG, "debug"), "scalar"),
    (
        "aarch64",
        qemu(
            "aarch64-unknown-linux-gnu",
            ("aarch64-linux-gnu-gcc", "gcc-aarch64-linux-gnu libc6-dev-arm64-cross"),
            "qemu-aarch64",
            &["-L", "/usr/aarch64-linux-gnu"],
        ),
        "neon",
    ),
    (
        "i686",
        qemu(
            "i686-unknown-linux-gnu",
            ("i686-linux-gnu-gcc", "gcc-i686-linux-gnu libc6-dev-i386-cross"),
            "qemu-i386",
            &["-L", "/usr/i686-linux-gnu"],
        ),
        "sse2",
    ),
    (
        "powerpc",
        qemu(
            "powerpc-unknown-linux-gnu",
            ("powerpc-linux-gnu-gcc", "gcc-powerpc-linux-gnu libc6-dev-powerpc-cross"),
            "qemu-ppc",
            &["-L", "/usr/powerpc-linux-gnu"],
        ),
        "scalar",
    ),
    // The usual triple imports a DLL that Wine 8 lacks.
    (
        "windows",
        Platform::Emulated {
            triple: "x86_64-win7-windows-gnu",
            linker: ("x86_64-w64-mingw32-gcc", "gcc-mingw-w64-x86-64-win32"),
            runner: ("wine", "wine wine64"),
            arguments: &[],
        },
        "sse2",
    ),
    ("wasm32", Platform::Wasm, "wasm128"),
    ("no-std", Platform::NoStd, "built"),
];

const fn qemu(
    triple: &'static str,
    linker: Tool,
    runner: &'static str,
    arguments: &'static [&'static str],
) -> Platform {
    Platform::Emulated { triple, linker, runner: (runner, "qemu-user"), arguments }
}

/// With `is_full`, every instruction set does every job on every thread count.
pub fn run_all(only: &[String], is_full: bool) -> Result<()> {
    let names = ROWS.map(|(name, ..)| name);
    ensure!(
        only.iter().all(|name| names.contains(&&**name)),
        "the platforms are: {}",
        names.join(", ")
    );
    run(&mut cargo(BUILD_RELEASE))?;
    std::fs::create_dir_all(root().join("target/cross"))?;
    let chosen =
        ROWS.iter().filter(|(name, ..)| only.is_empty() || only.iter().any(|other| other == name));
    // One platform runs while the next is built.
    let results: Vec<_> = std::thread::scope(|scope| {
        let runs: Vec<_> = chosen
            .map(|(name, platform, level)| {
                eprintln!("== {name}");
                let runner = platform.build();
                let coverage = match platform {
                    _ if is_full => "full",
                    Platform::Emulated { .. } => level,
                    _ => "each",
                };
                let check = move || check(name, platform, level, coverage, runner?);
                (name, platform, scope.spawn(check))
            })
            .collect();
        runs.into_iter()
            .map(|(name, platform, run)| {
                (name, platform, run.join().unwrap_or_else(|panic| resume_unwind(panic)))
            })
            .collect()
    });

    println!("\n{:12}{:8}{:10}instructions", "platform", "result", "threads");
    for (name, platform, result) in &results {
        let (verdict, levels) = result.as_ref().map_or(("FAILED", ""), |levels| ("ok", levels));
        println!("{name:12}{verdict:8}{:10}{levels}", platform.threads());
    }
    for (name, _, result) in &results {
        result.as_ref().err().inspect(|error| println!("\n{name}: {error:#}"));
    }
    ensure!(results.iter().all(|(.., result)| result.is_ok()), "not every platform agrees");
    Ok(())
}

/// Returns the instruction sets that were run.
fn check(
    name: &str,
    platform: &Platform,
    level: &str,
    coverage: &str,
    runner: Option<Command>,
) -> Result<String> {
    let Some(mut runner) = runner else {
        return Ok("built for thumbv7em-none-eabihf".into());
    };
    let host = || at_root(&root().join("target/release/cross"));
    let files = ["request", "answer"].map(|file| format!("target/cross/{name}.{file}"));
    // An answer from an earlier run must not pass for this one's.
    std::fs::write(root().join(&files[1]), "")?;
    output(host().args(["ask", "snapshots/logs", platform.threads(), coverage, &files[0]]))?;
    output(runner.args(&files))?;
    let levels = output(host().arg("judge").args(&files))?;
    ensure!(levels.split(' ').any(|ran| ran == level), "it ran {levels}, but not {level}");
    Ok(levels)
}

/// What starts a program for `triple` with no emulator, if this machine can. Most x86-64 machines run 32-bit x86,
/// several times as fast as qemu does.
fn native_loader(triple: &str) -> Option<Command> {
    const LIBRARIES: &str = "/usr/i686-linux-gnu/lib";
    let loader = || at_root(&Path::new(LIBRARIES).join("ld-linux.so.2"));
    (triple.starts_with("i686") && output(loader().arg("--version")).is_ok()).then(|| {
        let mut loader = loader();
        loader.args(["--library-path", LIBRARIES]);
        loader
    })
}

fn at_root(program: &Path) -> Command {
    let mut command = Command::new(program);
    command.current_dir(root()).env("RUST_BACKTRACE", "0");
    command
}

impl Platform {
    fn threads(&self) -> &'static str {
        match self {
            Self::Host(..) => "1,2,3,8",
            Self::Emulated { .. } => "2",
            Self::Wasm => "1",
            Self::NoStd => "",
        }
    }

    /// Builds, and returns the command that answers a request there.
    fn build(&self) -> Result<Option<Command>> {
        let setting = |triple: &str, key: &str| {
            format!("CARGO_TARGET_{}_{key}", triple.to_uppercase().replace('-', "_"))
        };
        let runner = match *self {
            Self::Host(line, folder) => {
                run(&mut cargo(line))?;
                let mut runner = at_root(&root().join("target").join(folder).join("cross"));
                runner.arg("answer");
                runner
            }
            Self::Emulated { triple, linker, runner, arguments } => {
                let linker = require(linker.0, linker.1)?;
                let mut runner = match native_loader(triple) {
                    Some(loader) => loader,
                    None => {
                        let mut emulator = at_root(&require(runner.0, runner.1)?);
                        emulator.args(arguments);
                        emulator
                    }
                };
                let mut build = build(triple, "std,panic_abort")?;
                run(build
                    .args(["--package", "lockstride-cross", "--bin", "cross"])
                    .args(QUICKLY.iter().flat_map(|setting| ["--config", setting]))
                    .env(setting(triple, "LINKER"), &linker)
                    .env("TARGET_CC", &linker))?;
                let program = format!(
                    "target/cross/{triple}/release/cross{}",
                    if triple.contains("windows") { ".exe" } else { "" }
                );
                runner
                    .args([&program, "answer"])
                    .env("WINEDEBUG", "-all")
                    .env("WINEPREFIX", root().join("target/cross/wine"));
                runner.env_remove("LD_LIBRARY_PATH");
                runner
            }
            Self::Wasm => {
                let mut runner = at_root(&require("node", "nodejs")?);
                runner.arg("tools/cross/run-wasm.mjs").arg(build_wasm("lockstride_cross")?);
                runner
            }
            Self::NoStd => {
                run(build("thumbv7em-none-eabihf", "core,alloc")?
                    .args(["--package", "lockstride", "--no-default-features"])
                    .env("CARGO_PROFILE_RELEASE_OPT_LEVEL", "0"))?;
                return Ok(None);
            }
        };
        Ok(Some(runner))
    }
}
