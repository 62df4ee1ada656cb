//! Random commands on random maps, under every invariant.

use lockstride::diagnostics::Trial;

/// `TRIALS=1000..5000` runs others.
fn seeds(default: std::ops::Range<u64>) -> std::ops::Range<u64> {
    let parse = |text: String| {
        text.split_once("..").map(|(from, to)| from.parse().unwrap()..to.parse().unwrap())
    };
    std::env::var("TRIALS").ok().and_then(parse).unwrap_or(default)
}

#[test]
fn random_games_keep_the_invariants_and_everybody_gets_there() {
    let (mut failures, mut played, mut agents) = (Vec::new(), 0, 0);
    for seed in seeds(0..150) {
        let outcome = std::panic::catch_unwind(|| {
            let Some(mut world) = Trial::from_seed(seed).run()? else { return Ok(None) };
            Trial::settle(&mut world, 1200).map(|()| Some(world.spawned()))
        });
        match outcome {
            Ok(Ok(spawned)) => {
                (played, agents) =
                    (played + u32::from(spawned.is_some()), agents + spawned.unwrap_or(0))
            }
            Ok(Err(failure)) => failures.push(format!("seed {seed}, {failure}")),
            Err(_) => failures.push(format!("seed {seed} panicked")),
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
    assert!(
        agents > 10 * played && played > 0,
        "the trials are too empty: {agents} agents in {played}"
    );
}
