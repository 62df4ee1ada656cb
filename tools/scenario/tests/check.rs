//! All the problems of a scene at once, and its warnings.

use lockstride_scenario::{BuiltIn, Loader, Problem};

fn assert_lines(problems: &[Problem], expected: &[(usize, &str)]) {
    let matches = |(problem, (line, words)): (&Problem, &(usize, &str))| {
        problem.line == Some(*line) && problem.cause.contains(words)
    };
    assert!(
        problems.len() == expected.len() && problems.iter().zip(expected).all(matches),
        "{problems:#?}"
    );
}

#[test]
fn slips_unknown_names_and_refusals_are_told_together() {
    let scene = "tick_rate = 5
        [profile.a]
        raduis = 1
        sped = 2
        [profile.b]
        radius = 90
        [zone.hall]
        rect = [0, 0, 2, 2]
        cost = 0
        [[spawn]]
        zone = 'hal'
        [[spawn]]
        zone = 'hall'
        count = 500
        tag = 'x'";
    assert_lines(
        &Loader::new().thorough().text(scene, "").unwrap_err().problems,
        &[
            (1, "tick_rate"),
            (3, "`radius`?"),
            (4, "`speed`?"),
            (6, "radius"),
            (9, "cost"),
            (11, "`hall`?"),
            (14, "500"),
            (15, "tag"),
        ],
    );
}

const TWO_ROOMS: &str = "map.wkt = 'POLYGON ((0 0, 20 0, 20 6, 0 6))'
    door.gate = { from = [10, 0], to = [10, 6], open = false }
    zone.west.rect = [0, 0, 8, 6]
    zone.nook.rect = [18, 0, 20, 2]
    spawn = [
        { zone = 'west', count = 40, goal = 'nook' },
        { at = [1, 1], goal = [15, 3] },
        { at = [12, 1], goal = [15, 3] },
        { zone = 'nook', count = 60, tick = 90 },
    ]\n";

#[test]
fn goals_behind_a_door_that_never_opens_and_small_zones_are_warned_of() {
    let warnings = |more: &str| {
        Loader::new().text(&format!("{TWO_ROOMS}{more}"), "").unwrap().warnings().unwrap()
    };
    let crowded = [(9, "60"), (6, "40 agents are to stay in the zone `nook`")];
    assert_lines(
        &warnings(""),
        &[[(6, "no path"), (7, "no path leads from (1.0, 1.0)")], crowded].concat(),
    );
    assert_lines(&warnings("event = [{ tick = 50, open_door = 'gate' }]"), &crowded);
}

#[test]
fn a_way_that_terrain_leaves_open_at_the_start_or_at_the_end_is_not_warned_of() {
    let warnings = |zone: &str, event: &str| {
        let scene = format!(
            "map.wkt = 'POLYGON ((0 0, 20 0, 20 6, 0 6))'
            profile.default.terrain.water = 'blocked'
            spawn = [{{ at = [1, 1], goal = [15, 3] }}]
            zone.ford = {{ rect = [8, 0, 10, 6], terrain = '{zone}' }}
            event = [{{ tick = 500, {event} }}]"
        );
        Loader::new().text(&scene, "").unwrap().warnings().unwrap()
    };
    let flood = "add_zone = { name = 'flood', rect = [4, 0, 6, 6], terrain = 'water' }";
    assert_lines(&warnings("water", flood), &[(3, "no path")]);
    assert_lines(&warnings("sand", flood), &[]);
    assert_lines(&warnings("water", "set_terrain = { zone = 'ford', terrain = 'ice' }"), &[]);
}

#[test]
fn a_repeated_spawn_is_warned_of_once() {
    let scene = "map.wkt = 'POLYGON ((0 0, 20 0, 20 6, 0 6))'
        door.gate = { from = [10, 0], to = [10, 6], open = false }
        event = [{ tick = 1, every = 10, until = 50, spawn = { at = [1, 1], goal = [15, 3] } }]";
    assert_lines(&Loader::new().text(scene, "").unwrap().warnings().unwrap(), &[(3, "no path")]);
}

#[test]
fn the_built_in_scenes_pass() {
    for name in BuiltIn::all().iter().map(BuiltIn::name) {
        let scene = Loader::new().thorough().built_in(name).unwrap();
        assert_eq!(scene.warnings().unwrap(), [], "{name}");
    }
}
