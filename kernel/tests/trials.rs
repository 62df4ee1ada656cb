//! Random commands on random maps, under every invariant.

use std::collections::BTreeSet;

use arbitrary::Unstructured;
use lockstride::diagnostics::{Checker, Trial};
use lockstride::math::Random;
use lockstride::{CarriedOver, Command, Event, Map, Place, Polygon, Scenario, Spawn, Vec2, World};

/// `TRIALS=1000..5000` runs others.
fn seeds(default: std::ops::Range<u64>) -> std::ops::Range<u64> {
    let parse = |text: String| {
        text.split_once("..").map(|(from, to)| from.parse().unwrap()..to.parse().unwrap())
    };
    std::env::var("TRIALS").ok().and_then(parse).unwrap_or(default)
}

#[test]
fn random_games_keep_the_invariants_and_everybody_gets_there() {
    play(Trial::from_seed, seeds(0..150).collect());
}

#[test]
fn so_do_games_among_holders_in_mazes_and_in_packed_rooms() {
    play(Trial::tight, seeds(0..100).collect());
}

#[test]
fn so_do_games_with_terrain_gates_flyers_and_digging() {
    play(Trial::with_terrain, seeds(0..60).collect());
}

#[test]
fn so_do_games_on_floors_with_ramps_and_links() {
    play(Trial::with_floors, seeds(0..50).collect());
}

#[test]
fn games_with_every_feature_on_floors_keep_the_invariants() {
    for seed in seeds(0..30) {
        Trial::with_everything(seed)
            .run()
            .unwrap_or_else(|failure| panic!("seed {seed}, {failure}"));
    }
}

/// Each of these has jammed under some earlier rules.
#[test]
fn so_do_the_games_that_once_jammed() {
    play(Trial::from_seed, vec![186, 351, 888, 1120, 1225, 1378, 1663, 1717]);
    play(
        Trial::tight,
        vec![130, 181, 220, 240, 344, 451, 504, 512, 1033, 1689, 2019, 2600, 2707, 2787],
    );
    play(Trial::with_terrain, vec![1994]);
    play(Trial::with_floors, vec![85, 506, 583, 909, 1133, 1396, 1668]);
}

fn play(draw: fn(u64) -> Trial, seeds: Vec<u64>) {
    let (mut failures, mut played, mut agents) = (Vec::new(), 0, 0);
    for &seed in &seeds {
        let outcome = std::panic::catch_unwind(|| {
            let Some(mut world) = draw(seed).run()? else { return Ok(None) };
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
    // The generator draws some invalid scenarios on purpose. If it drew many, this test would show little.
    let drawn = seeds.len() as u64;
    assert!(5 * u64::from(played) >= 4 * drawn, "only {played} of {drawn} scenarios were accepted");
    assert!(agents > 10 * played, "the trials are too empty: {agents} agents in {played}");
}

/// Not all of these can finish: an upgrade may grow a body until it is wedged in the only passage.
#[test]
fn random_games_with_upgrades_keep_the_invariants() {
    let (seeds, mut upgraded) = (seeds(0..150), 0);
    for seed in seeds.clone() {
        let trial = Trial::with_upgrades(seed);
        let world = trial.run().unwrap_or_else(|failure| panic!("seed {seed}, {failure}"));
        upgraded += u64::from(world.is_some_and(|it| it.profiles() != trial.scenario.profiles));
    }
    assert!(4 * upgraded > seeds.end - seeds.start, "only {upgraded} were upgraded");
}

#[test]
fn random_games_go_on_under_other_scenarios_and_keep_the_invariants() {
    let (seeds, mut carried) = (seeds(0..60), 0);
    for seed in seeds.clone() {
        let trial = Trial::with_upgrades(seed);
        let Ok(mut old) = World::new(&trial.scenario) else { continue };
        trial.ticks.iter().for_each(|commands| _ = old.step(commands));
        let patch = Trial::from_seed(seed + 1000).patch_of(&trial.scenario);
        let Ok(CarriedOver { world: mut new, changes, .. }) = old.carry_over(&patch) else {
            continue;
        };
        let identity =
            |world: &World| Vec::from_iter(world.agents().map(|it| (it.id, it.tag, it.group)));
        assert_eq!(identity(&new), identity(&old), "seed {seed}");

        // A peer that has only the bundle gets the same.
        let CarriedOver { world: peer, changes: same, .. } =
            World::from_bundle(&old.bundle()).unwrap().carry_over(&patch).unwrap();
        assert_eq!((peer.hash(), same), (new.hash(), changes), "seed {seed}");
        let mut loaded = World::from_bundle(&peer.bundle()).unwrap();
        let mut checker = Checker::default();
        for _ in 0..90 {
            checker.step(&mut new, &[]).unwrap_or_else(|broken| panic!("seed {seed}: {broken}"));
            assert_eq!(loaded.step(&[]).hash, new.hash(), "seed {seed}");
        }
        carried += 1;
    }
    assert!(2 * carried > seeds.end - seeds.start, "only {carried} were carried over");
}

#[test]
fn a_games_own_scenario_gets_commands_that_it_accepts() {
    let mut scenario = Scenario::new(Map::new([Polygon::new(Polygon::rect(
        Vec2::new(100, 100),
        Vec2::new(120, 110),
    ))]));
    scenario.at_tick(0, Spawn::new(Place::Anywhere).count(30));
    let bytes: Vec<u8> = (0..2000).map(|index| Random::new(1, index, 0, 0).bits() as u8).collect();
    let trial = Trial::on(scenario, &mut Unstructured::new(&bytes));
    let (mut given, mut refused) = (0, 0);
    let world = trial.run_observed(|world, commands| {
        given += commands.len();
        refused += world
            .report()
            .events
            .iter()
            .filter(|event| matches!(event, Event::Refused(..)))
            .count();
    });
    assert!(world.unwrap().is_some() && given > 5 && 2 * refused < given, "{refused} of {given}");
}

#[test]
fn random_games_have_every_command_accepted_and_every_model() {
    let (mut actions, mut models, mut ways) = (BTreeSet::new(), BTreeSet::new(), BTreeSet::new());
    for trial in (0..100).map(Trial::with_upgrades) {
        let Ok(mut world) = World::new(&trial.scenario) else { continue };
        for command in trial.ticks.iter().flatten() {
            let events = world.step(std::slice::from_ref(command)).events;
            if !events.iter().any(|event| matches!(event, Event::Refused(..))) {
                actions.extend(
                    format!("{:?}", command.action).split([' ', '(']).next().map(str::to_owned),
                );
            }
        }
        for agent in world.agents() {
            let profile = &world.profiles()[usize::from(agent.profile.0)];
            models.insert(profile.model as u8);
            ways.insert(profile.navigation as u8);
        }
    }
    // A command's fifth byte is its kind. One past the last kind does not decode, whatever follows.
    let decodes = |kind| {
        (0..200).any(|zeros| {
            Command::decode(&[&[1, 0, 0, 0, kind][..], &vec![0; zeros]].concat()).is_ok()
        })
    };
    let kinds = (0..100).rfind(|&kind| decodes(kind)).unwrap() + 1;
    assert_eq!((actions.len(), models.len(), ways.len()), (kinds.into(), 7, 3));
}
