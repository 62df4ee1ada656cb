//! The chores of `cargo xtask fuzz` and `cargo xtask trial`.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use lockstride::diagnostics::Trial;
use lockstride_fuzzing::{TARGETS, trial};

fn sow(corpus: &Path) -> Result<()> {
    for target in &TARGETS {
        let folder = corpus.join(target.name);
        std::fs::create_dir_all(&folder)?;
        for (index, seed) in (target.seeds)().into_iter().enumerate() {
            std::fs::write(folder.join(format!("seed-{index}")), seed)?;
        }
    }
    Ok(())
}

fn convert(input: &str, output: &Path) -> Result<()> {
    ensure!(!output.exists(), "{} is there already", output.display());
    let trial = match input.parse() {
        Ok(seed) => Trial::from_seed(seed),
        Err(_) => trial(&std::fs::read(input).with_context(|| format!("cannot read {input}"))?),
    };
    let mut log = Vec::new();
    match catch_unwind(AssertUnwindSafe(|| lockstride_replay::judge(&trial, &mut log))) {
        Ok(Ok(())) => println!("nothing fails"),
        Ok(Err(finding)) => println!("{finding}"),
        Err(_) => println!("it panics; the log ends with the tick before"),
    }
    ensure!(!log.is_empty(), "its scenario makes no world");
    std::fs::write(output, log).with_context(|| format!("cannot write {}", output.display()))
}

fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    match &arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["seeds", corpus] => sow(corpus.as_ref()),
        ["log", input, output] => convert(input, output.as_ref()),
        _ => bail!("expected `seeds CORPUS` or `log INPUT LOG`"),
    }
}
