//! Floors, ramps and links in scenario files, and levels from OBJ.

use lockstride::{Fx, Vec2};
use lockstride_scenario::{Error, Loader, Scene};

fn load(scene: &str, mesh: &str) -> Result<Scene, Error> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("level.obj"), mesh).unwrap();
    Loader::new().text(scene, folder.path())
}

/// The manual's example.
fn example() -> &'static str {
    let page = include_str!("../../../docs/floors.md");
    page.split("```toml\n").nth(1).unwrap().split("```").next().unwrap()
}

/// The floor's name, x, y and height at which the only agent ends.
fn end_of(scene: Result<Scene, Error>) -> (String, [f64; 3]) {
    let mut world = scene.unwrap().world().unwrap();
    while !world.is_finished() {
        assert!(world.step(&[]).tick < 3000, "the agent never arrives");
    }
    let end = world.agents().next().unwrap().location;
    let name = world.floors().name(end.floor).unwrap().to_owned();
    (name, [end.at.x, end.at.y, end.height].map(|it| it.to_num::<f64>().round()))
}

#[test]
fn the_manuals_agent_walks_up_to_the_deck() {
    assert_eq!(end_of(load(example(), "")), ("deck".into(), [15.0, 5.0, 3.0]));
}

#[test]
fn a_height_names_the_nearest_floor() {
    let scene = example().replace(r#"goal = { floor = "deck""#, "goal = { floor = 2.6");
    assert_eq!(load(&scene, "").unwrap().scenario, load(example(), "").unwrap().scenario);
}

#[test]
fn a_mistake_in_a_floor_a_ramp_or_a_link_is_told_with_its_line() {
    for (old, new, words) in [
        ("height = 3\n", "", [":4:", "a floor needs a `height`"]),
        (r#"to = { floor = "deck", edge"#, r#"to = { floor = "dek", edge"#, [":10:", "`deck`"]),
        ("[[10, 3], [10, 7]]", "[[11, 3], [11, 7]]", [":8:", "border"]),
        ("[[4, 3], [4, 7]]", "[[4, 3]]", [":9:", "an edge has 2 points, not 1"]),
        ("[ramp.stairs]", "[ramp.deck]", [":8:", "this name already"]),
        ("time = 3", "time = 900", [":16:", "time"]),
        ("at = [1, 1]", "at = [1, 100]", [":21:", "40 m beyond"]),
    ] {
        let world = load(&example().replacen(old, new, 1), "").and_then(|scene| scene.world());
        let message = world.err().unwrap().to_string();
        assert!(words.iter().all(|it| message.contains(it)), "{new}: {message}");
    }
}

/// A yard, a slope that leaves it eastward, and a deck that comes back over it, with y up.
const MESH: &str = "\
v 0 0 0\nv 10 0 0\nv 10 0 4\nv 0 0 4\nv 16 3 0\nv 16 3 4\nv 20 3 0\nv 20 3 4
v 20 3 8\nv 16 3 8\nv 16 3 4\nv 0 6 8\nv 0 6 4\nv -4 6 4\nv -4 6 8\nv -4 6 3\nv 0 6 3\nv 5 6 3\nv 5 6 0\nv -4 6 0
f 1 2 3 4\nf 2 5 6 3\nf 5 7 8 6\nf 6 8 9 10\nf 11 10 12 13\nf 13 12 15 14\nf 14 16 17 13\nf 16 20 19 18 17
";
const WALK: &str =
    "spawn = [{ at = [3, 2], goal = { floor = 6, at = [3, 2] } }]\n[map]\nfile = 'level.obj'\n";

#[test]
fn an_agent_climbs_a_mesh_to_the_spot_above_its_start() {
    assert_eq!(end_of(load(WALK, MESH)).1, [3.0, 2.0, 6.0]);
    let floors = load(WALK, MESH).unwrap().scenario.floors;
    assert_eq!(floors.locate(floors.place_near(Vec2::new(13, 2), Fx::ONE)).height, 1.5);
}

#[test]
fn a_mesh_reads_the_same_with_either_axis_up_and_in_any_spelling() {
    let rewritten = |line: fn(&[&str]) -> String| -> String {
        MESH.lines().map(|it| line(&Vec::from_iter(it.split(' '))) + "\r\n").collect()
    };
    let z_up = rewritten(|words| match words {
        ["v", x, y, z] => format!("v {x} {z} {y}"),
        _ => words.join(" "),
    });
    let exported = rewritten(|words| match words {
        ["v", x, y, z] => format!("v\t{x}.000 {y}e0 \\\n {z} 1 1 1 # white\nvn 0 1 0"),
        _ => words[1..].iter().fold("s off\nf".into(), |line, it| format!("{line} {it}//1")),
    });
    let expected = load(WALK, MESH).unwrap().scenario;
    assert_eq!(load(&format!("{WALK}up = 'z'"), &z_up).unwrap().scenario, expected);
    assert_eq!(load(WALK, &exported).unwrap().scenario, expected);
}

#[test]
fn a_mistake_in_a_mesh_is_told_with_its_line() {
    for (line, words) in [
        ("v 1 2", "needs x, y and z"),
        ("v 1 2 three", "three"),
        ("f 1 2 0", "`0` names no vertex"),
        ("f 1 2 99", "this face cannot be used"),
        ("f 1 3 2 4", "this face cannot be used"),
    ] {
        let message = load(WALK, &format!("{MESH}{line}\n")).unwrap_err().to_string();
        assert!(message.contains("level.obj:29:") && message.contains(words), "{message}");
    }
}
