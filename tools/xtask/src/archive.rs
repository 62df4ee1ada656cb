//! Builds the archived kernels: each released rules version, from its commit, as WebAssembly.

use std::fs;
use std::process::Command;

use anyhow::{Result, ensure};

use crate::toolchain::{build, require, rust_lld};
use crate::{root, run};

/// Each released rules version, with the commit that released it.
pub const RELEASES: [(u32, &str); 1] = [(1, "c2849ae")];

/// Every game that can play old logs carries each module, compressed.
const MAX_BYTES: usize = 500_000;

/// The files of today's tree that are built round the released kernel.
const INTERFACE: [&str; 3] =
    ["tools/archive/Cargo.toml", "tools/archive/src/lib.rs", "replay/src/archive/wire.rs"];

const PROFILE: [&str; 4] = ["opt-level='s'", "lto='fat'", "codegen-units=1", "strip=true"];

/// Writes the files of a commit into a new folder under `target`, and returns that.
fn check_out(commit: &str) -> Result<std::path::PathBuf> {
    let folder = root().join("target/archive").join(commit);
    if folder.exists() {
        fs::remove_dir_all(&folder)?;
    }
    fs::create_dir_all(&folder)?;
    let tar = folder.with_extension("tar");
    run(Command::new("git").args(["archive", commit, "--output"]).arg(&tar).current_dir(root()))?;
    run(Command::new("tar").arg("-xf").arg(&tar).current_dir(&folder))?;
    Ok(folder)
}

pub fn run_all() -> Result<()> {
    for (rules, commit) in RELEASES {
        let release = check_out(commit)?;
        for file in INTERFACE.map(|file| (root().join(file), release.join(file))) {
            fs::create_dir_all(file.1.parent().unwrap_or(&release))?;
            fs::copy(file.0, file.1)?;
        }
        // A panic traps at once. That leaves out the text of every panic, and with it the paths of the
        // machine that built the module.
        let flags = "-C target-feature=+simd128 -Z unstable-options -C panic=immediate-abort";
        let mut build = build("wasm32-unknown-unknown", "std,panic_abort")?;
        if !build.get_args().any(|argument| argument.to_string_lossy().starts_with("-Zbuild-std")) {
            build.env("RUSTC_BOOTSTRAP", "1").arg("-Zbuild-std=std,panic_abort");
        }
        run(build
            .args(["--package", "lockstride-archive", "--manifest-path"])
            .arg(release.join("Cargo.toml"))
            .args(PROFILE.map(|setting| format!("--config=profile.release.{setting}")))
            .env("CARGO_BUILD_BUILD_DIR", root().join("target/archive/build"))
            .env("CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_LINKER", rust_lld()?)
            .env("CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_RUSTFLAGS", flags))?;
        let built = "target/cross/wasm32-unknown-unknown/release/lockstride_archive.wasm";
        let compressed = release.join("kernel.zst");
        run(Command::new(require("zstd", "zstd")?)
            .args(["-q", "-19", "-o"])
            .arg(&compressed)
            .arg(root().join(built)))?;
        let (module, file) =
            (fs::read(compressed)?, format!("replay/archive/rules-{rules}.wasm.zst"));
        ensure!(module.len() < MAX_BYTES, "{file} would have {} bytes", module.len());
        fs::write(root().join(&file), &module)?;
        println!("{file}: {} bytes, from {commit}", module.len());
    }
    Ok(())
}
