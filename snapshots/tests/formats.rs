//! What a release stored opens, whole, in every later one. The files in `formats/` are never changed. A new
//! format version gets a new folder, from `cargo run --package lockstride-snapshots --example keep`.

use std::fmt::Write;

use lockstride::{FORMAT_VERSION, Scenario, World};
use lockstride_replay::{Ending, Log, verify};
use lockstride_scenario::Loader;

fn path(version: u32, name: &str) -> String {
    format!("{}/formats/{version}/{name}", env!("CARGO_MANIFEST_DIR"))
}

fn read(version: u32, name: &str) -> Vec<u8> {
    std::fs::read(path(version, name)).unwrap()
}

fn compiled(version: u32) -> Scenario {
    Scenario::from_bytes(&read(version, "scene.bin")).unwrap()
}

#[test]
fn each_kept_scene_compiles_to_its_stored_scenario() {
    for version in 1..=FORMAT_VERSION {
        let scene = Loader::new().file(path(version, "scene.toml")).unwrap();
        assert_eq!(scene.scenario, compiled(version));
    }
}

#[test]
fn each_kept_log_has_all_its_commands_and_replays() {
    for version in 1..=FORMAT_VERSION {
        let (mut log, mut commands) = (Log::open(path(version, "game.log")).unwrap(), Vec::new());
        assert_eq!((log.format_version(), log.info().unwrap().ending), (version, Ending::Finished));
        log.read_ticks(|tick, given, _| {
            commands.extend(given.iter().map(|one| (tick, one.clone())))
        })
        .unwrap();
        let mut whole = log.scenario().clone();
        whole.schedule.extend(commands);
        assert_eq!(whole, compiled(version));

        assert_eq!(verify(&mut log).unwrap().mismatch, None);
    }
}

#[test]
fn each_kept_save_holds_what_it_held_and_goes_on() {
    for version in 1..=FORMAT_VERSION {
        let mut log = Log::open(path(version, "game.log")).unwrap();
        let mut world = World::load(log.scenario(), &read(version, "game.save")).unwrap();
        assert!(world.save() == log.keyframe(world.tick()).unwrap().save());

        let (obstacles, groups) = (world.obstacles().len(), world.groups().len());
        let mut text = format!("tick {}, {obstacles} obstacle, {groups} group\n", world.tick());
        for agent in world.agents() {
            let (id, at, state, tag) = (agent.id, agent.position, agent.state, agent.tag);
            let (group, situations) = (agent.group.map(|id| id.0), world.situations_of(id).count());
            let (panic, corners) = (agent.panic, world.route(id).count());
            writeln!(text, "{id} {at} {state:?} {tag} {group:?} {situations} {panic} {corners}")
                .unwrap();
        }
        insta::with_settings!({ snapshot_path => path(version, ""), prepend_module_to_snapshot => false, omit_expression => true }, {
            insta::assert_snapshot!("game.save", text);
        });
        let mut checker = lockstride::diagnostics::Checker::default();
        (0..60).for_each(|_| checker.step(&mut world, &[]).unwrap());
    }
}
