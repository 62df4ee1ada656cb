//! What the first release wrote still plays as it was recorded. Nothing in `released/` or `formats/` is ever
//! recorded again, and no test here migrates a log.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::fs;
use std::path::{Path, PathBuf};

use lockstride::{AgentId, Command, Event, Spawn, Vec2, World};
use lockstride_replay::{Cause, Log, Player, Recorder, bisect, verify};
use sha2::{Digest, Sha256};

/// The SHA-256 of `released/1.sha256`, which lists that of every kept file.
const PINNED: &str = "ae08d95051085c1ad2a14e22f074c5e0a028e1b1bee4252a0de97f9da6f22bca";

fn path(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(name)
}

fn sha256(bytes: &[u8]) -> String {
    format!("{:x}", Sha256::digest(bytes))
}

/// The kept files in a folder, by the names that the list of checksums has for them.
fn kept(folder: &str) -> Vec<String> {
    let list = fs::read_to_string(path("released/1.sha256")).unwrap();
    let names = list.lines().map(|line| line.split_once("  ").unwrap().1.to_owned());
    names.filter(|name| name.starts_with(folder)).collect()
}

fn open(name: &str) -> Log {
    Log::open(path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
}

/// Random games with most kinds of command, and the game with every part of format 1.
fn small_games() -> Vec<String> {
    [kept("released/1/trials/"), kept("formats/1/game.log")].concat()
}

#[test]
fn no_kept_file_has_changed() {
    let list = fs::read_to_string(path("released/1.sha256")).unwrap();
    assert_eq!(sha256(list.as_bytes()), PINNED);
    for (sum, name) in list.lines().map(|line| line.split_once("  ").unwrap()) {
        assert_eq!(sha256(&fs::read(path(name)).unwrap()), sum, "{name}");
    }
    assert_eq!(kept("released/1/logs/").len(), 28);
}

/// `.ci/run` verifies the larger logs in `released/1/logs` too, with a release build.
#[test]
fn released_logs_verify_as_recorded() {
    for name in small_games() {
        let mut log = open(&name);
        let (info, verdict) = (log.info().unwrap(), verify(&mut log).unwrap());
        assert_eq!(verdict.mismatch, None, "{name}");
        assert_eq!((verdict.tick, verdict.hash), (info.last_tick, info.last_hash), "{name}");
    }
}

/// How many events of each kind the small games have, and a checksum of what each says.
fn events() -> String {
    let (mut counts, mut all) = (BTreeMap::<String, u32>::new(), String::new());
    let mut note = |world: &World| {
        for event in world.report().events {
            let text = match event {
                // The `Debug` of an agent or a command may gain fields.
                Event::Spawned(agent) | Event::Left(agent) | Event::Removed(agent) => format!(
                    "{} {} {} {} {} {} {:?}",
                    agent.id,
                    agent.tag,
                    agent.position,
                    agent.velocity,
                    agent.radius,
                    agent.speed,
                    agent.state
                ),
                Event::Refused(command, why) => format!("{:?} {why}", command.action.agents()),
                other => format!("{other:?}"),
            };
            let kind = format!("{event:?}").split('(').next().unwrap().to_owned();
            writeln!(all, "{} {kind} {text}", world.tick()).unwrap();
            *counts.entry(kind).or_default() += 1;
        }
    };
    for name in small_games() {
        let mut log = open(&name);
        let mut player = Player::new(&mut log).unwrap();
        note(player.world());
        while let Some(step) = player.step().unwrap() {
            note(step.world);
        }
    }
    let lines = counts.iter().map(|(kind, count)| format!("{kind} {count}\n"));
    lines.chain([sha256(all.as_bytes())]).collect()
}

#[test]
fn released_logs_give_the_events_that_they_gave() {
    let text = events();
    insta::with_settings!({ snapshot_path => "../released", prepend_module_to_snapshot => false, omit_expression => true }, {
        insta::assert_snapshot!("1-events", text);
    });
}

#[test]
fn an_old_game_can_be_sought_in_either_direction() {
    let mut log = open("formats/1/game.log");
    let (last, mut hashes) = (log.info().unwrap().last_tick, Vec::new());
    log.read_ticks(|_, _, hash| hashes.push(hash)).unwrap();
    let mut player = Player::new(&mut log).unwrap();
    for tick in [47, 3, last, 31, 32, 0] {
        player.seek(tick).unwrap();
        assert_eq!(player.world().hash(), hashes[tick as usize], "tick {tick}");
    }
}

#[test]
fn clones_of_an_old_world_keep_its_rules_and_do_not_disturb_each_other() {
    let mut log = open("formats/1/game.log");
    let (start, mut commands) = (log.keyframe(30).unwrap(), Vec::new());
    log.read_ticks(|tick, given, _| commands.extend((tick > 30).then(|| given.to_vec()))).unwrap();
    let (mut replayed, mut branch) = (start.clone(), start.clone());
    let mut recorder = Recorder::new(Vec::new(), &branch).unwrap();
    for (tick, given) in (31..=60).zip(&commands) {
        let mut changed = given.clone();
        changed.extend((tick == 40).then(|| Command::move_to([AgentId(1)], Vec2::new(2, 2))));
        replayed.step(given);
        branch.step(&changed);
        recorder.record(&branch, &changed).unwrap();
    }
    assert_eq!(replayed.hash(), log.keyframe(60).unwrap().hash());

    let mut branched = Log::from_bytes(recorder.finish(&branch).unwrap()).unwrap();
    assert_eq!(branched.rules_version(), 1);
    assert_eq!(verify(&mut branched).unwrap().mismatch, None);
    let found = bisect(&mut [log, branched]).unwrap().divergence.unwrap();
    assert_eq!(
        (found.tick, found.cause, found.reproduced),
        (40, Cause::Input, vec![Some(true); 2])
    );
}

#[test]
fn a_step_that_the_archived_kernel_cannot_take_is_an_error() {
    let mut log = open("formats/1/game.log");
    let mut player = Player::new(&mut log).unwrap();
    // No packet may hold so many, so the kernel refuses to decode them.
    let flood = vec![Command::from(Spawn::at(Vec2::ZERO).count(0)); (1 << 20) + 1];
    let error = player.step_with(|world, _| _ = world.step(&flood)).unwrap_err().to_string();
    assert!(error.contains("rules version 1 failed: there are more than"), "{error}");
}

#[test]
fn a_released_peers_commands_decode_and_encode_to_the_same_bytes() {
    let hex = fs::read_to_string(path("released/1/every_command.hex")).unwrap();
    let byte = |pair: &[u8]| u8::from_str_radix(str::from_utf8(pair).unwrap(), 16).unwrap();
    let (packet, mut again): (Vec<u8>, _) =
        (hex.trim().as_bytes().chunks(2).map(byte).collect(), Vec::new());
    Command::encode(&Command::decode(&packet).unwrap(), &mut again);
    assert_eq!(again, packet);
}

#[test]
fn a_released_scenario_and_save_are_written_as_the_same_bytes() {
    let read = |name: &str| fs::read(path(&format!("formats/1/{name}"))).unwrap();
    let scenario = lockstride::Scenario::from_bytes(&read("scene.bin")).unwrap();
    assert!(scenario.to_bytes() == read("scene.bin"));
    let world = World::load(open("formats/1/game.log").scenario(), &read("game.save")).unwrap();
    assert!(world.save() == read("game.save"));
}
