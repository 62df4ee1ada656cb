//! Builds what the benchmark needs, and runs it.

use anyhow::Result;

use crate::embed::install_npm_tools;
use crate::toolchain::build_wasm;
use crate::{BUILD_RELEASE, built, cargo, run};

/// `arguments` are those of `lockstride-bench`.
pub fn run_all(arguments: &[String]) -> Result<()> {
    run(&mut cargo(BUILD_RELEASE))?;
    let mut bench = built("lockstride-bench");
    // The parts to measure come first. With none, all are.
    let runs_all =
        arguments.first().is_none_or(|first| first.starts_with("--") && first != "--help");
    if runs_all || arguments.iter().any(|part| part == "node") {
        install_npm_tools()?;
        bench.arg("--wasm").arg(build_wasm("lockstride_c")?);
    }
    run(bench.args(arguments))
}
