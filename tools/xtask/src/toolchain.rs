//! How to get a Rust that builds for a foreign target.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, bail};

use crate::{cargo, output, root, run};

/// Finds a program on the path, or says which Debian packages bring it.
pub fn require(program: &str, packages: &str) -> Result<PathBuf> {
    let path = std::env::var_os("PATH").unwrap_or_default();
    let found =
        std::env::split_paths(&path).map(|folder| folder.join(program)).find(|path| path.is_file());
    found.with_context(|| format!("{program} is missing: apt-get install {packages}"))
}

fn sysroot(rustc: &str) -> Result<PathBuf> {
    output(Command::new(rustc).args(["--print", "sysroot"])).map(PathBuf::from)
}

/// The linker that comes with rustup's toolchain.
pub fn rust_lld() -> Result<PathBuf> {
    let libraries =
        PathBuf::from(output(Command::new("rustc").args(["--print", "target-libdir"]))?);
    Some(libraries.with_file_name("bin").join("rust-lld"))
        .filter(|path| path.exists())
        .context("rust-lld is missing: install Rust with rustup")
}

/// `cargo build --release` for `triple`. It takes rustup's standard library if that can be had, and
/// else builds `crates` of it from source: rustup's, or Debian's.
pub fn build(triple: &str, crates: &str) -> Result<Command> {
    let rustup = |line: &[&str]| {
        output(Command::new("rustup").args(line).env("RUSTUP_MAX_RETRIES", "0")).is_ok()
    };
    let has = |rustc: &str, part: &str| {
        sysroot(rustc).is_ok_and(|root| root.join("lib/rustlib").join(part).exists())
    };
    let mut command = cargo("");
    let is_prebuilt = has("rustc", triple) || rustup(&["target", "add", triple]);
    if !(is_prebuilt
        || has("rustc", "src/rust/library")
        || rustup(&["component", "add", "rust-src"]))
    {
        if !(Path::new("/usr/bin/cargo").exists() && has("/usr/bin/rustc", "src/rust/library")) {
            bail!(
                "there is no standard library for {triple}: rustup target add {triple}, or apt-get install rustc-web cargo-web rust-web-src"
            );
        }
        command = Command::new("/usr/bin/cargo");
        // Cargo gives its children the path of its own toolchain's libraries.
        command.current_dir(root()).env("RUSTC", "/usr/bin/rustc").env_remove("LD_LIBRARY_PATH");
    }
    command
        .args(["build", "--release", "--target", triple, "--target-dir", "target/cross"])
        .env("CARGO_PROFILE_RELEASE_PANIC", "abort");
    if !is_prebuilt {
        command.env("RUSTC_BOOTSTRAP", "1").arg(format!("-Zbuild-std={crates}"));
        // That variable outdates the macros that the other targets have built, and all that uses them.
        command.env("CARGO_BUILD_BUILD_DIR", root().join("target/cross/from-source"));
    }
    Ok(command)
}

/// Builds the WebAssembly modules, with vectors, and returns the path of one.
pub fn build_wasm(library: &str) -> Result<PathBuf> {
    let mut build = build("wasm32-unknown-unknown", "std,panic_abort")?;
    build
        .env("CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_LINKER", rust_lld()?)
        .env("CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_RUSTFLAGS", "-C target-feature=+simd128");
    // Both are named, so that their features unify alike and the kernel is built once.
    run(build.args(["--package", "lockstride-cross", "--package", "lockstride-capi", "--lib"]))?;
    Ok(root().join(format!("target/cross/wasm32-unknown-unknown/release/{library}.wasm")))
}
