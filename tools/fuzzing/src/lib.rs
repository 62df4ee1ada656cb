//! What each fuzz target does with its bytes. A finding is a panic.
//!
//! The targets in `fuzz/` only call these, so the tests replay the kept inputs without libFuzzer.

mod bundles;
mod exercise;
mod extensions;
mod files;
mod logs;
mod numbers;
mod parts;
mod saves;

use arbitrary::{Arbitrary, Unstructured};
use lockstride::diagnostics::Trial;
use lockstride::math::Random;

/// One fuzz target.
pub struct Target {
    /// That of its program, and of its folders.
    pub name: &'static str,
    /// Takes any bytes, and returns whether they got past the decoder.
    pub run: fn(&[u8]) -> bool,
    /// Inputs that do, to start from.
    pub seeds: fn() -> Vec<Vec<u8>>,
}

/// Every target.
pub const TARGETS: [Target; 9] = [
    Target { name: "world", run: world, seeds: noise },
    Target { name: "save", run: saves::run, seeds: saves::seeds },
    Target { name: "bundle", run: bundles::run, seeds: bundles::seeds },
    Target { name: "log", run: logs::run, seeds: logs::seeds },
    Target { name: "extension", run: extensions::run, seeds: extensions::seeds },
    Target { name: "scene", run: files::scene, seeds: files::scenes },
    Target { name: "map", run: files::map, seeds: files::maps },
    Target { name: "agents", run: files::agents, seeds: files::lists },
    Target { name: "numbers", run: numbers::run, seeds: noise },
];

/// Runs the target of this name.
pub fn run(name: &str, bytes: &[u8]) {
    (TARGETS.iter().find(|target| target.name == name).expect("a known target").run)(bytes);
}

/// The game that an input of `world` stands for.
pub fn trial(bytes: &[u8]) -> Trial {
    Trial::arbitrary(&mut Unstructured::new(bytes)).expect("any bytes make a trial")
}

fn world(bytes: &[u8]) -> bool {
    let (mut log, mut trial) = (Vec::new(), trial(bytes));
    trial.is_sampled = true;
    if let Err(finding) = lockstride_replay::judge(&trial, &mut log) {
        panic!("{finding}");
    }
    !log.is_empty()
}

/// Of many lengths, since a short input makes a small game, which is quick.
fn noise() -> Vec<Vec<u8>> {
    let draw = |seed: u64| {
        let mut random = Random::new(seed, 0, 0, 0);
        (0..8 + 6 * seed).flat_map(|_| random.bits().to_le_bytes()).collect()
    };
    (0..16).map(draw).collect()
}
