//! The quick checks to run before a commit.

use anyhow::Result;

use crate::{cargo, run};

/// Checks the formatting, and runs clippy on all Rust code with warnings denied.
pub fn lints() -> Result<()> {
    for manifest in ["Cargo.toml", "fuzz/Cargo.toml"] {
        run(&mut cargo(&format!("fmt --all --check --manifest-path {manifest}")))?;
        // The fuzz targets are a workspace of their own. In one folder, the two share what they can.
        run(&mut cargo(&format!(
            "clippy --locked --workspace --all-targets --manifest-path {manifest} --target-dir target \
             -- -D warnings"
        )))?;
    }
    Ok(())
}

/// The lints, and then every test. The tests of `snapshots/` replay the stored logs, and open the files
/// that earlier releases wrote.
pub fn run_all() -> Result<()> {
    lints()?;
    run(&mut cargo("test --workspace"))
}
