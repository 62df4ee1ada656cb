//! The inputs that the fuzzer starts from, and those with which it once found something.

use std::path::Path;

use lockstride_fuzzing::{TARGETS, Target};

#[test]
fn the_seeds_get_past_their_decoders() {
    let check = |target: &Target| {
        let seeds = (target.seeds)();
        let passing = seeds.iter().filter(|seed| (target.run)(seed)).count();
        assert!(4 * passing >= 3 * seeds.len(), "{}: {passing} of {}", target.name, seeds.len());
    };
    std::thread::scope(|scope| {
        TARGETS.iter().for_each(|target| _ = scope.spawn(move || check(target)))
    });
}

#[test]
fn what_was_found_stays_mended() {
    let kept = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../fuzz/kept");
    let mut replayed = 0;
    for folder in kept.read_dir().unwrap().map(Result::unwrap) {
        for input in folder.path().read_dir().unwrap().map(|entry| entry.unwrap().path()) {
            println!("{}", input.display());
            lockstride_fuzzing::run(
                folder.file_name().to_str().unwrap(),
                &std::fs::read(input).unwrap(),
            );
            replayed += 1;
        }
    }
    assert!(replayed > 0);
}
