//! Checks that a program written against a release still compiles.

use anyhow::Result;

use crate::archive::RELEASES;
use crate::ship::LIBRARIES;
use crate::{cargo, output, root, run};

pub fn run_all() -> Result<()> {
    if output(&mut cargo("semver-checks --version")).is_err() {
        // Its manifest has even a debug build optimise every dependency, which takes many times as long.
        let unoptimised = r#"--config profile.dev.package."*".opt-level=0"#;
        run(&mut cargo(&format!("install cargo-semver-checks --locked --debug {unoptimised}")))?;
    }
    for (_, commit) in RELEASES {
        // The version number is no guide: every release must be compatible, whatever its number.
        let mut check =
            cargo(&format!("semver-checks --release-type minor --baseline-rev {commit}"));
        // Each library is built twice, in a folder of its own. With this they share their dependencies.
        check.env("CARGO_BUILD_BUILD_DIR", root().join("target/semver-build"));
        run(check.args(LIBRARIES.iter().flat_map(|name| ["--package", name])))?;
    }
    Ok(())
}
