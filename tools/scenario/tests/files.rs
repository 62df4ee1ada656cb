//! Scenario files as people write them, and get them wrong.

use lockstride::{Action, AgentId, Vec2};
use lockstride_scenario::{BuiltIn, Error, Loader, Scene};

/// Loads `scene.toml` from a folder with these files.
fn load(loader: &Loader, files: &[(&str, &[u8])]) -> Result<Scene, Error> {
    let folder = tempfile::tempdir().unwrap();
    files.iter().for_each(|(name, bytes)| std::fs::write(folder.path().join(name), bytes).unwrap());
    loader.file(folder.path().join("scene.toml"))
}

fn text(scene: &str) -> Scene {
    Loader::new().text(scene, "").unwrap()
}

fn with_file(scene: &str, file: &[u8]) -> Result<Scene, Error> {
    load(&Loader::new(), &[("scene.toml", scene.as_bytes()), ("file", file)])
}

/// The file's name, the line and the cause of the first problem.
fn problem(scene: Result<Scene, Error>) -> String {
    let problem = scene.and_then(|scene| scene.world()).unwrap_err().problems.remove(0);
    format!(
        "{}:{}: {}",
        problem.file.rsplit(['/', '\\']).next().unwrap(),
        problem.line.unwrap_or(0),
        problem.cause
    )
}

const ROOM: &str = "[map]\nwkt = 'POLYGON ((0 0, 10 0, 10 10, 0 10, 0 0))'\n";
const MAP: &str = "[map]\nfile = 'file'";
const AGENTS: &str = "[[spawn]]\nfile = 'file'";

#[test]
fn an_event_repeats_up_to_its_last_tick_and_keeps_its_place_in_the_file() {
    let mut world = text(
        "event = [
            { tick = 2, every = 3, until = 8, spawn = { at = [0, 0], tag = 1 } },
            { tick = 5, spawn = { at = [0, 0], tag = 2 } },
        ]",
    )
    .world()
    .unwrap();
    let counts = [(); 11].map(|()| world.step(&[]).spawns.len());
    assert_eq!(counts, [0, 1, 0, 0, 2, 0, 0, 1, 0, 0, 0]);
    assert_eq!(world.agents().map(|agent| agent.tag).collect::<Vec<_>>(), [1, 1, 2, 1]);
}

#[test]
fn built_in_scenes_run_to_their_end_in_time() {
    finish_scenes_of(0..5000);
}

#[test]
#[ignore = "takes minutes"]
fn the_largest_built_in_scenes_run_to_their_end_in_time() {
    finish_scenes_of(5000..usize::MAX);
}

fn finish_scenes_of(agents: std::ops::Range<usize>) {
    for built_in in BuiltIn::all() {
        let scene = Loader::new().built_in(built_in.name()).unwrap();
        let mut world = scene.world().unwrap();
        if !agents.contains(&world.agents().len()) {
            continue;
        }
        while !world.is_finished() {
            let report = world.step(&[]);
            assert!(report.tick < scene.ticks.unwrap(), "{} does not finish", built_in.name());
            assert!(
                !report.events.iter().any(|event| matches!(event, lockstride::Event::Refused(..)))
            );
        }
    }
}

#[test]
fn a_mistake_is_told_with_its_line_and_its_cause() {
    for (scene, expected) in [
        ("seed = 1\ntick_rte = 3", "4: unknown key `tick_rte`; did you mean `tick_rate`?"),
        ("[profile.default]\nspeed = 1\nradius = 9", "5: radius is 9, but must be from 0.1 to 4"),
        (
            "[dense]\nenabled = true\nmin_cover = 0.7",
            "5: min_cover is 0.7, but must be from 0.01 to 0.55",
        ),
        (
            "[situation.a]\nrule = [\n{ perform = ['wlak'] }]",
            "5: unknown action `wlak`; did you mean `walk`?",
        ),
        (
            "[situation.a]\nsensor.near.proximity = [1, 1]\n[[situation.a.rule]]\nwhen = ['naer < 1']",
            "6: unknown sensor, memory or timer `naer`; did you mean `near`?",
        ),
        (
            "[signal.green]\n[situation.a]\nsensor.go = { signal = 'gren' }",
            "5: unknown signal `gren`; did you mean `green`?",
        ),
        (
            "[situation.a]\nlike = 'stay_in'\nwith = { signal = 'doors' }",
            "5: unknown signal `doors`",
        ),
        ("[situation.a]\nlike = 'stay_in'", "4: `with` needs a value for `signal`"),
        (
            "[situation.a]\nlike = 'stay_in'\nwith.singal = 'a'",
            "5: unknown key `singal`; did you mean `signal`?",
        ),
        ("[situation.a]\nlike = 'qeue'", "4: unknown template `qeue`; did you mean `queue`?"),
        ("[situation.a]\nlike = 'queue'", "4: the situation needs `places`"),
        (
            "[situation.a]\ntemplate = true\nlike = 'a'\n[situation.b]\nlike = 'a'",
            "5: `a` builds on itself, or on more than 8 others",
        ),
        (
            "[situation.a]\n[[situation.a.rule]]\nwait = true\nspeed = 9",
            "6: speed is 9, but must be from 0.05 to 4",
        ),
        ("[situation.a]\nplaces = [[50, 50]]", "4: the place is inside a wall or off the map"),
        ("[action.a]\nclip = 'b'\nduration = 0", "5: duration is 0, but must be from 0.05 to 60"),
        (
            "[group.a]\ngoals = [[1, 1]]\ninterest = [1, 2]",
            "5: there are 1 goals, but 2 times of interest",
        ),
        (
            "[group.a]\ngoals = [[1, 1]]\ndominance = 2",
            "5: dominance is 2, but must be from 0 to 1",
        ),
        ("[[spawn]]\ngroup = 'a'", "4: unknown group `a`"),
        (
            "[profile.a]\ndetail = [{ beyond = -1, model = 'none' }]",
            "4: beyond is -1, but must be from 0 to 8000",
        ),
        ("[perception]\nsight = 99", "4: sight is 99, but must be from 0 to 60"),
        ("[profile.default]\nturn_effort = 0", "4: turn_effort is 0, but must be from 0.01 to 100"),
        (
            "[profile.default]\nmin_density = 3\nmax_density = 2",
            "5: max_density is 2, but must be from 3 to 50",
        ),
        ("[profile.default]\nknowledge = 2", "4: knowledge is 2, but must be from 0 to 1"),
        (
            "[profile.default]\nqueue = 'wyde'",
            "4: queue: unknown value `wyde`; did you mean `wide`?",
        ),
        (
            "[[event]]\ntick = 5\nalarm = { at = [1, 1] }",
            "5: give `at` and `radius`, or `zone`, or nothing for everywhere",
        ),
        (
            "[[event]]\ntick = 5\napproach = { agents = 0, agent = 1, at = [1, 1], range = 1 }",
            "5: give exactly one of `agent`, `obstacle`, `zone` and `at`",
        ),
        (
            "[[event]]\ntick = 5\napproach = { agents = 0, agent = 1, range = 1, min_range = 2 }",
            "5: min_range is 2, but must be from 0 to 1",
        ),
        (
            "[[event]]\ntick = 5\nface = { agents = 0, direction = [0, 0] }",
            "3: the direction has no length",
        ),
        (
            "[[event]]\ntick = 5\nevery = 3\nstop = 0",
            "5: give both `every` and `until`, or neither",
        ),
        (
            "[[event]]\ntick = 5\nevery = 0\nuntil = 9\nstop = 0",
            "5: every is 0, but must be at least 1",
        ),
        (
            "[[event]]\ntick = 5\nevery = 1\nuntil = 4\nstop = 0",
            "6: until is 4, but the event's first tick is 5",
        ),
        (
            "[[event]]\ntick = 5\nevery = 1\nuntil = 4000000000\nstop = 0",
            "5: the repeated events take more than 256 MB",
        ),
        ("[dense]\nenable = true", "4: unknown key `enable`; did you mean `enabled`?"),
        ("[profile.default]\ncarefulness = 2", "4: carefulness is 2, but must be from -1 to 1"),
        ("[profile.default]\nradius = 1e300", "4: radius: 1e300 is not a usable number"),
        (
            "[profile.default]\nmodel = 'orka'",
            "4: model: unknown value `orka`; did you mean `orca`?",
        ),
        ("[[spawn]]\ncount = 2\nat = [12, 5]", "5: the place is inside a wall or off the map"),
        ("[[spawn]]\nat = [1, 5, 2]", "4: at: expected 2 numbers, found 3"),
        (
            "[[spawn]]\ncount = -1",
            "4: count: invalid value: integer `-1`, expected a whole number from 0 to 4294967295",
        ),
        ("[[spawn]]\n\ncount = 900", "5: there is room for only 429 of 900 agents"),
        (
            "[zone.exit]\nrect = [0, 0, 1, 1]\n[[spawn]]\ngoal = 'Exit'",
            "6: unknown zone `Exit`; did you mean `exit`?",
        ),
        ("[zone.exit]\nrect = [0, 0, 0, 1]", "4: the shape has no extent"),
        (
            "[[event]]\ntick = 5\nstop = 1\nhold = 1",
            "3: an event takes exactly one command, such as `close_door`",
        ),
        (
            "[[event]]\ntick = 5\nmove = { agents = 1, goal = [50, 5] }",
            "5: the goal is off the map",
        ),
        ("[door.front]\nfrom = [0, 0]", "3: the key `to` is missing"),
    ] {
        let scene =
            if scene.starts_with('[') { format!("{ROOM}{scene}") } else { format!("\n\n{scene}") };
        assert_eq!(problem(Loader::new().text(&scene, "")), format!("scenario:{expected}"));
    }
    assert!(
        problem(with_file("\n[map]\nfile = 'absent.wkt'", b""))
            .starts_with("scene.toml:3: cannot read")
    );
    assert_eq!(
        Loader::new()
            .text("[zone.a]\nrct = 1\n[zone.b]\ncost = ''", "")
            .unwrap_err()
            .problems
            .len(),
        2
    );
}

#[test]
fn a_mistake_in_a_map_or_a_list_is_told_with_that_files_line() {
    for (scene, file, expected) in [
        (MAP, "POLYGON ((0 0, 9 0,\n 9 x, 0 0))", "2: unknown WKT word `x`"),
        (MAP, "POLYGON ((0 0, 9 0,\n 9, 0 0))", "2: a point needs an x and a y"),
        (MAP, "POLYGON ((0 0, 9 0,\n 9 9, 0 0)\n", "2: a `)` is missing"),
        (MAP, "LINESTRING (0 0, 9 0)", "1: the map has no polygon"),
        (MAP, &"GEOMETRYCOLLECTION (".repeat(9999), "1: brackets are nested more than 64 deep"),
        (
            MAP,
            "type octile\nheight 2\nwidth 2\nmap\n..\n.\n",
            "6: the row has 1 cells, but the width is 2",
        ),
        (MAP, "type octile\nheight 4000000000\nwidth 1\nmap\n.\n", "5: the map has 1 rows"),
        (AGENTS, "x,y\n1,2\n\n3,oops\n", "4: y: `oops` is not a number"),
        (AGENTS, "x,y\n1,5,2,5\n", "2: the row has 4 cells and the header 2"),
        (AGENTS, "x,y,radius\n1,2,\n1,2,7\n", "3: radius is 7, but must be from 0.1 to 4"),
    ] {
        let found = problem(with_file(scene, file.as_bytes()));
        assert!(found.starts_with(&format!("file:{expected}")), "{found}");
    }
}

#[test]
fn one_floor_plan_in_many_spellings_gives_the_same_walls() {
    let walls = |wkt: &str| {
        with_file(MAP, wkt.as_bytes()).unwrap().world().unwrap().walls().collect::<Vec<_>>()
    };
    let plain = walls("POLYGON ((0 0, 10 0, 10 10, 0 10, 0 0), (4 4, 4 6, 6 6, 6 4, 4 4))");
    assert_eq!(plain.len(), 8);
    for wkt in [
        "polygon((0 0,0 10,10 10,10 0),(4 4,6 4,6 6,6 6,4 6))",
        "SRID=25832;POLYGON Z ((0 0 1, 1e1 0 1, 10. +10 1, .0 1.0E+1 1), (4 4 0, 4 6 0, 6 6 0, 6 4 0))",
        "GEOMETRYCOLLECTION (POINT (1 1), POLYGON EMPTY, GEOMETRYCOLLECTION (MULTIPOLYGON (((0 0, 10 0, 10 4, 0 4)), ((0 6, 10 6, 10 10, 0 10)))),\n POLYGON ((0 0, 4 0, 4 10, 0 10)))\nPOLYGON ((6 0, 10 0, 10 10, 6 10))",
    ] {
        assert_eq!(walls(wkt), plain, "{wkt}");
    }
}

#[test]
fn survey_coordinates_lose_nothing_and_grid_rows_are_not_flipped() {
    let scene = text(
        "map.wkt = 'POLYGON ((500100 4649700, 500120 4649700, 500120 4649720))'\n[[spawn]]\nat = [500115.25, 4649702.5]",
    );
    assert_eq!(scene.scenario.origin, [500110, 4649710]);
    assert_eq!(scene.world().unwrap().agents().next().unwrap().position, Vec2::new(5.25, -7.5));
    assert_eq!(text("[[spawn]]\nat = [90000, 0]\ngoal = [90010, 0]").scenario.origin, [90005, 0]);
    let world = with_file(
        &format!("{MAP}\ncell_size = 2"),
        b"type octile\nheight 2\nwidth 2\nmap\n.T\nG.\n",
    )
    .unwrap()
    .world()
    .unwrap();
    assert_eq!([(3, 1), (3, 3)].map(|(x, y)| world.is_walkable(Vec2::new(x, y))), [false, true]);
}

#[test]
fn an_agent_list_reads_the_same_from_any_spreadsheet() {
    let scene = format!("[profile.'bär']\n{AGENTS}");
    let plain = "x,y,goal_x,goal_y,profile\n1.5,2,3,-4.25,bär\n";
    let utf16: Vec<u8> =
        format!("\u{feff}{plain}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let expected = with_file(&scene, plain.as_bytes()).unwrap().scenario;
    for file in [
        &utf16[..],
        b"Agents, day 1\r\r Profile ;Note;Y;X;Goal X;Goal Y\r;;\rb\xe4r;\"a;b\";2;1,5;3;-4,25\r",
        "\u{feff}x\ty\tgoal_x\tgoal_y\tprofile\r\n1.5\t2\t3\t-4.25\tbär".as_bytes(),
    ] {
        assert_eq!(with_file(&scene, file).unwrap().scenario, expected);
    }
}

#[test]
fn ids_count_by_spawn_tick_and_then_by_file_order() {
    let scene = "[[event]]\ntick = 2\nspawn = { at = [0, 0], tag = 1 }\n[[spawn]]\nfile = 'file'\n[[spawn]]\nat = [9, 9]\ntag = 4";
    let mut world = with_file(scene, b"x,y,tick,tag\n1,1,2,2\n2,2,0,3\n").unwrap().world().unwrap();
    (0..2).for_each(|_| _ = world.step(&[]));
    assert_eq!(world.agents().map(|agent| agent.tag).collect::<Vec<_>>(), [3, 4, 1, 2]);
}

#[test]
fn set_replaces_or_adds_any_key_and_is_blamed_for_its_own_mistakes() {
    let load = |assignment: &str| {
        Loader::new().set("seed=3").set(assignment).text("[[spawn]]\nat = [0, 0]", "")
    };
    let expected = text("seed = 3\nprofile.default.speed = [1, 2]\n[[spawn]]\nat = [0, 0]");
    assert_eq!(load("profile.default.speed=[1, 2]").unwrap().scenario, expected.scenario);
    assert_eq!(load("spawn.0.count=7").unwrap().world().unwrap().spawned(), 7);
    assert!(load("profile.default.model=orca").is_ok());
    for assignment in [
        "profile.default.radius=0",
        "profile.default.radus=1",
        "spawn.1.count=1",
        "seed.x=1",
        "seed",
    ] {
        assert!(problem(load(assignment)).starts_with(&format!("--set {assignment}:0: ")));
    }
}

#[test]
fn every_command_can_be_an_event() {
    let commands = [
        "spawn = { at = [1, 1], count = 3 }",
        "teleport = { agent = 0, to = [5, 5] }",
        "stop = 0",
        "hold = [0, 1]",
        "set_speed = { agents = 0, speed = 2 }",
        "set_radius = { agents = 0, radius = 0.3 }",
        "set_profile = { agents = 0, profile = 'default' }",
        "change_profile = { profile = 'default', to = 'default' }",
        "set_tag = { agent = 0, tag = 8 }",
        "move = { agents = { first = 0, count = 3 }, goal = [8, 8], on_arrival = 'leave' }",
        "queue = { agents = 0, goal = [2, 8] }",
        "patrol = { agents = 0, goals = [[2, 8], [8, 2]] }",
        "follow = { agents = 0, leader = 1 }",
        "formation = { agents = [0, 1], to = [5, 5] }",
        "drive = { agent = 0, velocity = [1, 0] }",
        "add_obstacle = { id = 1, polygon = [[7, 1], [8, 1], [8, 2]] }",
        "remove_obstacle = 1",
        "close_door = 'front'",
        "open_door = 'front'",
        "alarm = { at = [1, 1], radius = 3 }",
        "set_panic = { agents = 0, panic = 0.5 }",
        "fell = 1",
        "raise = 1",
        "form_group = { group = 'a', agents = 0 }",
        "join_group = { group = 'a', agents = 1 }",
        "set_mood = { agents = 1, emotion = 1 }",
        "leave_group = 1",
        "dissolve_group = 'a'",
        "set_observer.at = [1, 1]",
        "remove_observer = 0",
        "add_situation = 'a'",
        "paint = { situation = 'a', stroke = [[1, 1]], radius = 1 }",
        "assign = { situation = 'a', agents = 0 }",
        "unassign = { situation = 'a', agents = 0 }",
        "remove_situation = 'a'",
        "set_signal = { signal = 'a', on = true }",
        "mix = 'text'",
        "remove = 2",
    ];
    let events: String =
        commands.iter().map(|command| format!("[[event]]\ntick = 1\n{command}\n")).collect();
    let scene = text(&format!(
        "{ROOM}[door.front]\nfrom = [9, 0]\nto = [9, 1]\n[group.a]\nactive = false\n[signal.a]\n[situation.a]\nactive = false\n{events}"
    ));
    let kinds: std::collections::HashSet<_> = scene
        .scenario
        .schedule
        .iter()
        .map(|(_, command)| std::mem::discriminant::<Action>(&command.action))
        .collect();
    assert_eq!(kinds.len(), commands.len());
    let mut world = scene.world().unwrap();
    assert!(
        !world.step(&[]).events.iter().any(|event| matches!(event, lockstride::Event::Refused(..)))
    );
    assert_eq!((world.agents().len(), world.agent(AgentId(0)).unwrap().tag), (2, 8));
}

#[test]
fn a_layer_is_painted_where_its_picture_is_dark_or_opaque() {
    use png::ColorType::{Grayscale, Rgb, Rgba};
    let scene = "[situation.a]\nlayer = { file = 'file', corner = [10, 0], cell_size = 2 }\n[[spawn]]\nat = [11, 3]\n[[spawn]]\nat = [11, 1]";
    for (colour, blank, paint) in [
        (Grayscale, &[255][..], &[0][..]),
        (Rgb, &[250; 3], &[255, 255, 0]),
        (Rgba, &[0; 4], &[255; 4]),
    ] {
        let mut bytes = Vec::new();
        let mut encoder = png::Encoder::new(&mut bytes, 2, 2);
        encoder.set_color(colour);
        encoder
            .write_header()
            .unwrap()
            .write_image_data(&[blank, blank, paint, blank].concat())
            .unwrap();
        let world = with_file(scene, &bytes).unwrap().world().unwrap();
        assert_eq!([0, 1].map(|id| world.situations_of(AgentId(id)).count()), [1, 0], "{colour:?}");
        assert!(
            problem(with_file(scene, &bytes[..40]))
                .starts_with("scene.toml:2: file: it is not a usable PNG")
        );
    }
}

#[test]
fn an_empty_file_is_no_scene() {
    let file = tempfile::NamedTempFile::new().unwrap();
    assert!(Loader::new().file(file.path()).unwrap_err().to_string().contains("is empty"));
}
