//! Runs libFuzzer on the targets in `fuzz/`.

use std::path::Path;

use anyhow::{Context, Result};

use crate::{BUILD_DEBUG, cargo, output, root, run};

/// The kernel has no unsafe code to sanitize, and without a sanitizer stable Rust will do. Tracing
/// each comparison would triple the cost of a tick.
const BUILD: &str = "--sanitizer none --debug-assertions --codegen-units 1 --no-trace-compares";

fn chores() -> Result<std::process::Command> {
    run(&mut cargo(BUILD_DEBUG))?;
    Ok(std::process::Command::new(root().join("target/debug/lockstride-fuzzing")))
}

pub fn run_all(chosen: &[String], seconds: u32, seed: u32, is_quick: bool) -> Result<()> {
    let build = format!("{BUILD} {}", if is_quick { "--dev" } else { "--release" });
    if output(&mut cargo("fuzz --version")).is_err() {
        run(&mut cargo("install cargo-fuzz --locked --debug"))?;
    }
    run(chores()?.arg("seeds").arg(root().join("fuzz/corpus")))?;
    run(&mut cargo(&format!("fuzz build {build}")))?;
    let all = output(&mut cargo("fuzz list"))?.lines().map(str::to_owned).collect::<Vec<_>>();
    for target in if chosen.is_empty() { &all } else { chosen } {
        let length = match target.as_str() {
            "numbers" | "extension" => 64,
            "world" => 2048,
            _ => 16_384,
        };
        let options = format!(
            "-max_total_time={seconds} -seed={seed} -max_len={length} -timeout=120 -print_funcs=0 \
             -entropic_scale_per_exec_time=1 -entropic_feature_frequency_threshold=1"
        );
        run(&mut cargo(&format!("fuzz run {build} {target} -- {options}"))).with_context(|| {
            format!("mend what `{target}` found, and keep its input in fuzz/kept/{target}")
        })?;
    }
    Ok(())
}

pub fn to_log(input: &str, log: &Path) -> Result<()> {
    run(chores()?.args(["log", input]).arg(log))
}
