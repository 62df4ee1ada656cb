//! What a release stored opens, whole, in every later one. The files in `formats/` are never changed. A new
//! format version gets a new folder, from `cargo run --package lockstride-snapshots --example keep`.

use std::collections::BTreeSet;
use std::fmt::Write;

use lockstride::situation::Signal;
use lockstride::{DoorId, FORMAT_VERSION, Goal, Scenario, SignalId, World, ZoneId};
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
        // A scenario lists the repeats of an event together, and a log in the order of their ticks.
        let mut compiled = compiled(version);
        compiled.schedule.sort_by_key(|&(tick, _)| tick);
        assert_eq!(whole, compiled);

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

#[test]
fn each_kept_bundle_holds_its_scenario_and_its_save() {
    for version in 2..=FORMAT_VERSION {
        let world = World::from_bundle(&read(version, "game.bundle")).unwrap();
        assert_eq!(world.scenario(), Log::open(path(version, "game.log")).unwrap().scenario());
        assert!(world.save() == read(version, "game.save"));
    }
}

/// The kept game has every kind of thing that refers to a profile, a zone, a door, a signal or a motion.
#[test]
fn a_released_save_goes_on_under_a_scenario_that_numbers_everything_anew() {
    let log = Log::open(path(1, "game.log")).unwrap();
    let old = World::load(log.scenario(), &read(1, "game.save")).unwrap();
    let mut patched = log.scenario().clone();
    patched.schedule.clear();
    patched.profiles[1..].reverse();
    patched.zones.reverse();
    patched.doors.reverse();
    patched.signals.insert(0, Signal::new("horn", false));
    let mut new = old.carry_over(&patched).unwrap().world;

    let by_name = |world: &World| {
        let zones = &world.scenario().zones;
        let zone = |zone: &ZoneId| zones[zone.0 as usize].name.clone();
        let goal = |goal| match goal {
            Goal::Zone(one) => BTreeSet::from([zone(&one)]),
            Goal::Nearest(all) => all.iter().map(zone).collect(),
            point => BTreeSet::from([format!("{point:?}")]),
        };
        let agents = world.agents().map(|agent| {
            let profile = world.profiles()[usize::from(agent.profile.0)].name.clone();
            (
                agent.id,
                agent.position,
                agent.tag,
                agent.group,
                profile,
                world.goal(agent.id).map(goal),
            )
        });
        let areas = world.situations().map(|(_, situation)| situation.zone.as_ref().map(zone));
        (agents.collect::<Vec<_>>(), areas.collect::<Vec<_>>())
    };
    assert_eq!(by_name(&new), by_name(&old));
    assert_eq!([0, 1].map(|id| new.is_open(DoorId(id))), [Some(true), Some(false)]);
    assert_eq!([0, 1].map(|id| new.is_on(SignalId(id))), [Some(false), Some(true)]);
    let mut checker = lockstride::diagnostics::Checker::default();
    (0..60).for_each(|_| checker.step(&mut new, &[]).unwrap());
}
