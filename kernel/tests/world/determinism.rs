use lockstride::diagnostics::{Trial, inject_fault};
use lockstride::{Action, Hash, LoadError, PlayerId, Simd, Spawn};

use super::*;

/// Large enough for the radix sort and for several threads, and dense enough to jam.
fn clash() -> Scenario {
    let mut scenario = Scenario::new(Map::new([
        Polygon::new(rect(-30.0, -9.0, 30.0, 9.0)).with_hole(rect(-1.0, -1.0, 1.0, 2.0))
    ]));
    for side in [-1.0, 1.0] {
        scenario.at_tick(0, Spawn::at(xy(7.0 * side, 0.0)).count(400).goal(xy(-25.0 * side, 0.0)));
    }
    scenario
}

fn hashes(mut world: World, ticks: u32) -> Vec<Hash> {
    (0..ticks).map(|_| world.step(&[]).hash).collect()
}

#[test]
fn every_instruction_set_and_thread_count_gives_the_same_hashes() {
    let start = World::new(&clash()).unwrap();
    let expected = hashes(start.clone(), 120);
    for (simd, threads) in Simd::available()
        .map(|simd| (simd, 1))
        .chain([2, 3, 8].map(|threads| (Simd::Auto, threads)))
    {
        let mut world = start.clone();
        world.set_simd(simd);
        assert_eq!(world.set_threads(threads), threads);
        assert!(hashes(world, 120) == expected, "{simd:?} on {threads} threads");
    }
}

#[test]
fn every_instruction_set_agrees_on_knots_of_bodies_a_multiple_of_256_m_apart() {
    // The lattice on which neighbours are sought wraps at that distance.
    for (count, range) in [(1, 3.0), (3, 60.0), (40, 12.0)] {
        let mut scenario = Scenario::default();
        scenario.profiles[0].neighbor_distance = Some(fx(range));
        for x in [0.0, 256.0, 512.0, 2048.0] {
            for side in [-1.0, 1.0] {
                let spawn = Spawn::at(xy(x + 2.0 * side + x / 999.0, 0.5)).count(count);
                scenario.at_tick(0, spawn.goal(xy(x - 9.0 * side, 0.5)));
            }
        }
        let play = |simd| {
            let mut world = World::new(&scenario).unwrap();
            world.set_simd(simd);
            hashes(world, 90)
        };
        let expected = play(Simd::Scalar);
        for simd in Simd::available() {
            assert!(play(simd) == expected, "{simd:?} with knots of {count}");
        }
    }
}

#[test]
fn agents_that_a_crowd_ignores_change_none_of_its_steps_however_far_they_look() {
    let positions = |has_strangers: bool| {
        let mut scenario = clash();
        let mut stranger = Profile::new("stranger", fx(0.25), fx(1.4));
        (stranger.layers, stranger.mask, stranger.neighbor_distance) = (2, 2, Some(fx(50.0)));
        let stranger = scenario.add_profile(stranger);
        scenario.profiles[0].mask = 1;
        scenario.profiles.iter_mut().for_each(|profile| profile.traffic = Some(false));
        if has_strangers {
            let spawn = Spawn::at(xy(7.0, 0.0)).count(60).profile(stranger);
            // With the crowd's own goal they would share its search, which rounds routes differently.
            scenario.at_tick(0, spawn.goal(xy(25.0, 5.0)));
        }
        let mut world = World::new(&scenario).unwrap();
        (0..40).for_each(|_| _ = world.step(&[]));
        Vec::from_iter(world.agents().take(800).map(|agent| agent.position))
    };
    assert!(positions(true) == positions(false));
}

#[test]
fn the_hash_covers_the_seed_the_last_bit_of_a_position_and_the_hosts_bytes() {
    let mut scenario = Scenario::default();
    scenario.at_tick(0, Spawn::at(Vec2::ZERO));
    let start = World::new(&scenario).unwrap();
    let mix =
        |bytes: &[u8]| start.clone().step(&[Action::Mix { bytes: bytes.to_vec() }.into()]).hash;
    let mut faulty = start.clone();
    inject_fault(&mut faulty, 1, AgentId(0));
    scenario.seed = 1;
    let all = [
        start.clone().step(&[]).hash,
        faulty.step(&[]).hash,
        World::new(&scenario).unwrap().step(&[]).hash,
        mix(b""),
        mix(b"a"),
        mix(b"b"),
    ];
    assert_eq!(all.iter().collect::<std::collections::HashSet<_>>().len(), all.len());
    assert_eq!(mix(b"a"), all[4]);
}

#[test]
fn the_order_in_which_commands_arrive_does_not_matter() {
    let spawn = |player, sequence, x| {
        Command::from(Spawn::at(xy(x, 0.0))).by(PlayerId(player)).numbered(sequence)
    };
    let mut commands = [
        spawn(2, 0, 9.0),
        spawn(1, 1, 6.0),
        spawn(1, 0, 3.0),
        Command::move_to(ids(7..8), Vec2::ZERO),
    ];
    let outcome = |commands: &[Command]| {
        let mut world = World::new(&Scenario::default()).unwrap();
        let report = world.step(commands);
        (
            report.hash,
            report.events.to_vec(),
            world.agents().map(|agent| agent.position.x.to_num()).collect::<Vec<i32>>(),
        )
    };
    let first = outcome(&commands);
    assert_eq!(first.2, [3, 6, 9]);
    for _ in 0..3 {
        commands.rotate_left(1);
        assert_eq!(outcome(&commands), first);
    }
}

#[test]
fn a_world_that_rolls_back_or_is_loaded_goes_on_like_one_that_never_stopped() {
    for trial in (0..25).map(Trial::from_seed) {
        let Ok(mut steady) = World::new(&trial.scenario) else { continue };
        let (mut rolling, mut snapshot) = (steady.clone(), steady.clone());
        for (index, commands) in trial.ticks.iter().enumerate() {
            // It first guesses wrong: the commands of some other tick.
            snapshot.clone_from(&rolling);
            rolling.step(&trial.ticks[index / 2]);
            rolling.clone_from(&snapshot);
            if index % 40 == 39 {
                rolling = World::load(
                    &Scenario::from_bytes(&trial.scenario.to_bytes()).unwrap(),
                    &rolling.save(),
                )
                .unwrap();
            }
            assert_eq!(rolling.step(commands).hash, steady.step(commands).hash);
        }
    }
}

#[test]
fn a_save_that_is_altered_cut_or_foreign_is_refused_and_changes_nothing() {
    let mut scenario = two_rooms(1.0, 1.0);
    scenario.at_tick(0, Spawn::at(xy(2.0, 2.0)).count(3).goal(xy(15.0, 2.0)));
    let mut world = World::new(&scenario).unwrap();
    let (save, hash) = (world.save(), world.step(&[]).hash);
    for index in 0..save.len() {
        let mut altered = save.clone();
        altered[index] ^= 0x10;
        assert!(world.restore(&altered).is_err() && world.restore(&save[..index]).is_err());
    }
    assert_eq!(world.hash(), hash);
    assert_eq!(World::load(&Scenario::default(), &save).err(), Some(LoadError::OtherScenario));
    assert_eq!(world.restore(&scenario.to_bytes()), Err(LoadError::Foreign("save")));
}

#[test]
fn a_forged_save_is_refused_or_steps_without_a_panic() {
    let trial = Trial::from_seed(3);
    let world = trial.run().unwrap().unwrap();
    let (save, mut random, mut verdicts) =
        (world.save(), lockstride::math::Random::new(1, 0, 0, 0), [0, 0]);
    for _ in 0..3000 {
        let mut forged = save[..save.len() - 32].to_vec();
        let index = 44 + random.below(forged.len() as u64 - 44) as usize;
        forged[index] = [0xFF, 0x7F, 0x80, 0, random.bits() as u8][random.below(5) as usize];
        forged.extend(*blake3::hash(&forged).as_bytes());
        let mut copy = world.clone();
        let accepted = copy.restore(&forged).is_ok();
        (0..6).for_each(|_| _ = copy.step(&[]));
        verdicts[usize::from(accepted)] += 1;
    }
    assert!(verdicts[0] > 100 && verdicts[1] > 100, "{verdicts:?}");
}

#[test]
fn commands_survive_encoding_and_a_huge_claimed_length_is_refused() {
    let commands = Trial::from_seed(7).ticks.concat();
    let mut bytes = Vec::new();
    Command::encode(&commands, &mut bytes);
    assert_eq!(Command::decode(&bytes), Ok(commands));
    assert!(Command::decode(&[253, 255, 255, 255, 255, 255, 255, 255, 127]).is_err());
}
