//! Gets the last commit in each way that a user would, outside the checkout, and runs it.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::{cargo, output, root, run};

const VERSION: &str = env!("CARGO_PKG_VERSION");
/// The published libraries, all of which the command line needs.
pub const LIBRARIES: [&str; 4] =
    ["lockstride", "lockstride-replay", "lockstride-scenario", "lockstride-viewer"];

/// What is tested here is the packaging, so nothing is optimised. Every build then has the same settings,
/// and the dependencies are compiled once.
const UNOPTIMISED: &str = r#"
[profile.dev]
opt-level = 0
debug = false
incremental = false

[profile.dev.package]
blake3.opt-level = 0
fdeflate.opt-level = 0
miniz_oxide.opt-level = 0
png.opt-level = 0
ruzstd.opt-level = 0
wasmparser.opt-level = 0
fixed.opt-level = 0
i_overlay.opt-level = 0
lockstride.opt-level = 0
lz4_flex.opt-level = 0
tiny-skia.opt-level = 0
wasmi.opt-level = 0
wasmi_core.opt-level = 0
wasmi_ir.opt-level = 0
"#;

pub fn run_all() -> Result<()> {
    let outside = tempfile::tempdir()?;
    let (outside, url) = (outside.path(), format!("file://{}", root().display()));
    let settings = outside.join("unoptimised.toml");
    fs::write(&settings, UNOPTIMISED)?;
    let cargo_in = |folder: &str, line: &str| {
        let mut command = cargo("--config");
        command.arg(&settings).args(line.split_whitespace());
        command.current_dir(outside.join(folder)).env("CARGO_TARGET_DIR", outside.join("target"));
        command
    };
    let demonstration = |folder: &str| {
        let program = outside.join(folder).join("bin/lockstride");
        let printed =
            output(Command::new(program).args(["run", "--ticks", "10"]).current_dir(outside))?;
        printed
            .lines()
            .find(|line| line.starts_with("hash "))
            .map(str::to_owned)
            .context("no hash was printed")
    };

    run(cargo_in("", "install --debug lockstride-cli --root from-git --git").arg(&url))?;
    let from_git = demonstration("from-git")?;

    run(Command::new("git").args(["clone", "--quiet", &url, "clone"]).current_dir(outside))?;
    let published = || LIBRARIES.into_iter().chain(["lockstride-cli"]);
    // Installing from the packages builds them all, so Cargo need not verify each.
    run(cargo_in("clone", "package --no-verify")
        .args(published().flat_map(|name| ["--package", name])))?;
    let mut install = cargo_in(
        "",
        &format!("install --debug --root from-crates --path lockstride-cli-{VERSION}"),
    );
    for name in published() {
        let archive = format!("target/package/{name}-{VERSION}.crate");
        run(Command::new("tar").args(["-xzf", &archive]).current_dir(outside))?;
    }
    for name in LIBRARIES {
        let path = outside.join(format!("{name}-{VERSION}"));
        install.arg("--config").arg(format!("patch.crates-io.{name}.path='{}'", path.display()));
    }
    run(&mut install)?;
    ensure!(demonstration("from-crates")? == from_git, "the two commands come to different hashes");

    run(&mut cargo_in("", "new game --vcs none"))?;
    run(cargo_in("game", "add lockstride --git").arg(&url))?;
    fs::write(outside.join("game/src/main.rs"), example(&outside.join("clone/README.md"))?)?;
    let printed = output(&mut cargo_in("game", "run"))?;
    ensure!(printed.lines().filter(|line| line.contains("is at")).count() == 50, "{printed}");
    println!("From git, from the packaged crates, and as a dependency: all three run.");
    Ok(())
}

/// The README's example, as a program.
fn example(readme: &Path) -> Result<String> {
    let text = fs::read_to_string(readme)?;
    let block = text.split_once("```rust\n").and_then(|(_, rest)| rest.split_once("```"));
    Ok(block.context("the README has no example")?.0.to_owned())
}
