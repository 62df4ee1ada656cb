//! The files that people write: scenarios, maps of every kind, and lists of agents.

use std::hint::black_box;

use lockstride::Scenario;
use lockstride_scenario::{BuiltIn, Loader};
use tempfile::TempDir;

use crate::exercise::{exercise, is_light_scenario};

thread_local! {
    /// Holds the files that the built-in scenes name, and those of the present input.
    static FOLDER: TempDir = {
        let folder = tempfile::tempdir().expect("a temporary folder");
        for (name, text) in BuiltIn::all().iter().flat_map(BuiltIn::files) {
            std::fs::write(folder.path().join(name), text).expect("room for a file");
        }
        folder
    };
}

/// What reads a map, picked by the input's first byte.
const MAP_SCENES: [&str; 5] = [
    "map.file = 'input'\n[[spawn]]\ncount = 3",
    "map = { file = 'input', cell_size = 0.3, invert = true }",
    "map = { file = 'input', layer = 'walls' }\n[[spawn]]\ncount = 3\ngoal = [1, 1]",
    "map = { file = 'input', property = 'solid', cell_size = 2 }",
    "map = { file = 'input', shapes = true }",
];

fn load(scene: &[u8], input: &[u8]) -> bool {
    FOLDER.with(|folder| {
        let path = folder.path().join("scene.toml");
        std::fs::write(&path, scene)
            .and_then(|()| std::fs::write(folder.path().join("input"), input))
            .expect("room for a file");
        let scene = match Loader::new().file(&path) {
            Ok(scene) => scene,
            Err(error) => {
                assert!(!error.to_string().is_empty(), "an error says nothing");
                return false;
            }
        };
        if !is_light_scenario(&scene.scenario) {
            return false;
        }
        assert_eq!(Scenario::from_bytes(&scene.scenario.to_bytes()).as_ref(), Ok(&scene.scenario));
        let Ok(mut world) = scene.world() else {
            assert!(
                Loader::new().thorough().file(&path).is_err(),
                "`check` passes what `run` refuses"
            );
            return false;
        };
        black_box((scene.warnings().is_ok(), scene.bundle().is_ok()));
        exercise(&mut world, &[Vec::new(), Vec::new()]);
        true
    })
}

pub fn scene(bytes: &[u8]) -> bool {
    // With no separator and no escape, a name stays within the folder.
    let tame = |&byte: &u8| if matches!(byte, b'/' | b'\\') { b'_' } else { byte };
    load(
        &bytes.iter().map(tame).collect::<Vec<_>>(),
        &picture(png::ColorType::Rgba, png::BitDepth::Eight),
    )
}

pub fn map(bytes: &[u8]) -> bool {
    let Some((&choice, map)) = bytes.split_first() else { return false };
    load(MAP_SCENES[usize::from(choice) % MAP_SCENES.len()].as_bytes(), map)
}

pub fn agents(bytes: &[u8]) -> bool {
    load(b"[profile.'r\xc3\xb8d']\n[[spawn]]\nfile = 'input'", bytes)
}

/// The built-in scenes with small crowds, and one with every kind of event.
pub fn scenes() -> Vec<Vec<u8>> {
    let shrink =
        |line: &str| format!("{}\n", if line.starts_with("count") { "count = 3" } else { line });
    let scenes = BuiltIn::all().iter().map(|scene| {
        scene
            .files()
            .take(1)
            .flat_map(|(_, text)| text.lines())
            .filter(|line| !line.starts_with('#'))
            .map(shrink)
            .collect::<String>()
    });
    scenes.chain([include_str!("../seeds/events.toml").into()]).map(String::into_bytes).collect()
}

fn picture(colour: png::ColorType, depth: png::BitDepth) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, 8, 8);
    encoder.set_color(colour);
    encoder.set_depth(depth);
    encoder.set_compression(png::Compression::NoCompression);
    if colour == png::ColorType::Indexed {
        encoder.set_palette(&[0, 0, 0, 255, 255, 255][..]);
    }
    let mut samples = vec![255; 8 * colour.samples() * depth as usize];
    samples[..colour.samples() * depth as usize].fill(0);
    encoder
        .write_header()
        .and_then(|mut writer| writer.write_image_data(&samples))
        .expect("a valid picture");
    bytes
}

pub fn maps() -> Vec<Vec<u8>> {
    use png::{BitDepth, ColorType};
    let town = include_str!("../seeds/town.tmx");
    let maps: [(u8, Vec<u8>); _] = [
        (0, "SRID=4326;multipolygon z (((0 0 1,9 0 1,9 9 NaN,0 9 1),(2 2 0,3 2 0,3 3e0 0)),((8 8 0,12 8 0,12 +12.5 0)))".into()),
        (0, "GEOMETRYCOLLECTION (POINT (1 1), POLYGON EMPTY, POLYGON ((5e5 0, 500009 0, 500009 9, 5e5 0)))".into()),
        (0, "type octile\nheight 4\nwidth 5\nmap\n..@..\n.GT.S\n.....\nW...O\n".into()),
        (0, picture(ColorType::Grayscale, BitDepth::Sixteen)),
        (0, picture(ColorType::Indexed, BitDepth::One)),
        (1, picture(ColorType::Rgb, BitDepth::Eight)),
        (0, "v 0 0 0\nv 4 0 0\nv 4 0 4\nv 0 0 4\nv 8 2 0\nv 8 2 4\nv 8 2 8\nv 0 4 8\nv 0 4 1\nf 1 2 3 4\nf 2/1 5/1 6/1 3/1\nf 6 7 -2 -1\n".into()),
        (2, town.into()),
        (3, town.into()),
        (2, include_str!("../seeds/endless.tmx").into()),
        (4, include_str!("../seeds/hexagons.tmj").into()),
        (4, include_str!("../seeds/hexagons.tmj").replace("hexagonal", "isometric").into()),
        (0, br#"{"type":"Feature","geometry":{"type":"MultiPolygon","coordinates":[[[[0,0],[9,0,1],[9,9],[0,9]]]]}}"#.into()),
    ];
    maps.into_iter().map(|(choice, map)| [vec![choice], map].concat()).collect()
}

pub fn lists() -> Vec<Vec<u8>> {
    let plain = "x,y,goal_x,goal_y,tick,radius,speed,profile,tag\n0,0,5,5,0,0.3,1.2,rød,7\n1e1,−2,,,1,,,,\n";
    vec![
        plain.into(),
        [0xFEFF].into_iter().chain(plain.encode_utf16()).flat_map(u16::to_le_bytes).collect(),
        b"A title\r\n\r\nNote;Y;X;Profile\r\n\"a;\"\"b\";1,5;2,5;r\xf8d\r\n;;;\r\n".into(),
        b"name,PosX [cm],y (ft),TargetX,target_y,speed (km/h)\nAda,100,2,3,4,5\nTotal,,,,,5\n"
            .into(),
        b"X\tY\tGoal X\tGoal-Y\r500000\t6000000\t500009\t6000001\r".into(),
    ]
}
