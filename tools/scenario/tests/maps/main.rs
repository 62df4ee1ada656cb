//! Maps from pictures and from Tiled.

mod designers;

use std::io::Write;

use base64::prelude::*;
use lockstride::{Fx, Vec2, World};
use lockstride_scenario::{Error, Loader, Scene};
use png::{BitDepth, ColorType};

fn load(keys: &str, files: &[(&str, &[u8])]) -> Result<Scene, Error> {
    let folder = tempfile::tempdir().unwrap();
    for (name, bytes) in files {
        let path = folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, bytes).unwrap();
    }
    let scene =
        Loader::new().text(&format!("[map]\nfile = '{}'\n{keys}", files[0].0), folder.path())?;
    // Whatever loads also loads from its bundle, to the same scenario.
    let copy = tempfile::tempdir().unwrap();
    scene
        .bundle()?
        .iter()
        .for_each(|(name, bytes)| std::fs::write(copy.path().join(name), bytes).unwrap());
    assert_eq!(Loader::new().file(copy.path().join("scene.toml"))?.scenario, scene.scenario);
    Ok(scene)
}

fn tiled(keys: &str, map: &str) -> Result<Scene, Error> {
    load(keys, &[("map.tmx", map.as_bytes())])
}

#[track_caller]
fn assert_refused(scene: Result<Scene, Error>, words: &str) {
    let message = scene.unwrap_err().to_string();
    assert!(message.contains(words), "{message}");
}

/// The middle of each of four by three cells.
fn drawn(scene: Result<Scene, Error>) -> String {
    let world = scene.unwrap().world().unwrap();
    let cell = |index: u8| {
        if is_free(&world, f64::from(index % 4) + 0.5, f64::from(index / 4) + 0.5) {
            '.'
        } else {
            '#'
        }
    };
    (0..12).map(cell).collect()
}

fn is_free(world: &World, x: f64, y: f64) -> bool {
    world.is_walkable(Vec2::new(x, y))
}

const PLAN: &str = "##....#....#";

fn picture(colour: ColorType, depth: BitDepth, wall: &[u8], floor: &[u8]) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, 4, 3);
    encoder.set_color(colour);
    encoder.set_depth(depth);
    if colour == ColorType::Indexed {
        encoder.set_palette(vec![255, 255, 255, 20, 20, 90]);
    }
    let pixels: Vec<u8> =
        PLAN.chars().flat_map(|cell| if cell == '#' { wall } else { floor }).copied().collect();
    encoder.write_header().unwrap().write_image_data(&pixels).unwrap();
    bytes
}

#[test]
fn every_kind_of_png_gives_the_same_map() {
    use {BitDepth::*, ColorType::*};
    let pictures = [
        picture(Grayscale, Eight, &[0], &[255]),
        picture(Grayscale, Sixteen, &[20, 255], &[200, 0]),
        picture(Indexed, Eight, &[1], &[0]),
        picture(Rgb, Eight, &[200, 0, 0], &[240, 240, 220]),
        picture(GrayscaleAlpha, Eight, &[255, 255], &[0, 0]),
        picture(Rgba, Eight, &[0, 0, 0, 255], &[0, 0, 0, 0]),
        picture(Rgba, Eight, &[0, 0, 0, 255], &[255; 4]),
    ];
    for bytes in &pictures {
        assert_eq!(drawn(load("", &[("map", bytes)])), PLAN);
    }
    assert_eq!(
        drawn(load("invert = true", &[("map", &picture(Grayscale, Eight, &[255], &[0]))])),
        PLAN
    );
    assert_refused(
        load("", &[("map", &picture(Grayscale, Eight, &[0], &[1]))]),
        "no pixel is walkable",
    );
    assert_refused(load("", &[("map", &pictures[0][..50])]), "not a usable PNG");
    assert_refused(load("layer = 'a'", &[("map", &pictures[0])]), "is for a Tiled map");
}

#[test]
fn a_small_png_that_claims_many_pixels_is_refused() {
    for (side, words) in [(8000, "too short"), (100_000, "may have")] {
        let mut bytes = Vec::new();
        let mut writer = png::Encoder::new(&mut bytes, side, side).write_header().unwrap();
        writer.write_chunk(png::chunk::IDAT, &[0; 20]).unwrap();
        drop(writer);
        assert_refused(load("", &[("map", &bytes)]), words);
    }
}

fn tmx(attributes: &str, body: &str) -> String {
    format!(
        "<?xml version='1.0'?>\n<map width='4' height='3' tilewidth='10' tileheight='10' {attributes}>\n{body}\n</map>"
    )
}

fn layer(data: &str) -> String {
    format!("<layer name='Walls' width='4' height='3'>{data}</layer>")
}

/// The walls are flipped tiles.
fn ids(floor: u32) -> impl Iterator<Item = u32> {
    PLAN.chars().map(move |cell| if cell == '#' { 0x8000_0002 } else { floor })
}

fn csv(floor: u32) -> String {
    ids(floor).map(|id| id.to_string()).collect::<Vec<_>>().join(",\n")
}

fn packed(compression: &str, bytes: &[u8]) -> String {
    let (mut out, level) = (Vec::new(), flate2::Compression::default());
    match compression {
        "zlib" => flate2::write::ZlibEncoder::new(&mut out, level).write_all(bytes).unwrap(),
        "gzip" => flate2::write::GzEncoder::new(&mut out, level).write_all(bytes).unwrap(),
        "zstd" => {
            out = ruzstd::encoding::compress_to_vec(
                bytes,
                ruzstd::encoding::CompressionLevel::Fastest,
            )
        }
        _ => out = bytes.to_vec(),
    }
    format!(
        "<data encoding='base64' compression='{compression}'>\n  {}\n</data>",
        BASE64_STANDARD.encode(out)
    )
}

fn encodings() -> Vec<String> {
    let bytes: Vec<u8> = ids(0).flat_map(u32::to_le_bytes).collect();
    let mut all =
        ["", "zlib", "gzip", "zstd"].map(|compression| packed(compression, &bytes)).to_vec();
    all.push(format!("<data encoding='csv'>{}</data>", csv(0)));
    all.push(format!(
        "<data>{}</data>",
        ids(0).map(|id| format!("<tile gid='{id}'/>")).collect::<String>()
    ));
    all
}

#[test]
fn every_encoding_of_a_tile_layer_gives_the_same_map() {
    for data in encodings() {
        assert_eq!(drawn(tiled("layer = 'walls'", &tmx("", &layer(&data)))), PLAN, "{data}");
    }
    let chunk = format!(
        "<data encoding='csv'><chunk x='-8' y='16' width='4' height='3'>{}</chunk></data>",
        csv(0)
    );
    let group =
        format!("<group name='Solid' offsetx='80' offsety='-160'>{}</group>", layer(&chunk));
    assert_eq!(drawn(tiled("layer = ['Solid']", &tmx("infinite='1'", &group))), PLAN);
}

#[test]
fn a_property_blocks_from_a_tileset_in_another_file() {
    let tileset = "<tileset><image source='missing.png'/>
        <tile id='0'><properties><property name='solid' value='false'/></properties></tile>
        <tile id='1'><properties><property name='solid' value='true'/></properties></tile></tileset>";
    let data = layer(&format!("<data encoding='csv'>{}</data>", csv(1)));
    let map = tmx("", &format!("<tileset firstgid='1' source='../sets/a.tsx'/>{data}"));
    let files = [("maps/map.tmx", map.as_bytes()), ("sets/a.tsx", tileset.as_bytes())];
    assert_eq!(drawn(load("property = 'solid'", &files)), PLAN);
    assert_refused(load("property = 'soild'", &files), "did you mean `solid`");
    assert_refused(load("property = 'solid'", &files[..1]), "map.tmx:3: cannot read");
    assert_eq!(drawn(load("layer = []", &files[..1])), "............");
}

/// The first letter of the terrain of each of four by three cells, or `#` where there is no ground.
fn terrains(scene: Result<Scene, Error>) -> String {
    let world = scene.unwrap().world().unwrap();
    let middles = (0..12).map(|index| Vec2::new(index % 4, index / 4) + Vec2::new(0.5, 0.5));
    middles.map(|it| if world.is_walkable(it) { &world.terrain_at(it)[..1] } else { "#" }).collect()
}

const LAKES: &str = "wwggggwggggw";

#[test]
fn a_colour_or_a_letter_names_a_terrain() {
    let png = picture(ColorType::Rgb, BitDepth::Eight, &[0x10, 0x20, 0xcc], &[255; 3]);
    let from_png = |keys| load(keys, &[("map", &png)]);
    assert_eq!(terrains(from_png("")), LAKES.replace('w', "#"));
    assert_eq!(terrains(from_png("terrain.water = '#1020CC'")), LAKES);
    assert_refused(from_png("terrain.water = 'blue'"), "not a colour");
    assert_refused(from_png("terrain.water = '#1020cd'"), "no cell of the map is `#1020cd`");

    let grid = |keys| load(keys, &[("map", b"height 3\nwidth 4\nmap\nWX..\n..W.\n...X\n")]);
    assert_eq!(terrains(grid("terrain.water = ['W', 'X']")), LAKES);
    assert_refused(grid("terrain = { water = ['W', 'X'], ice = 'W' }"), "given twice");
    assert_refused(grid("terrain.water = 'W'"), "any other letter needs a terrain");
}

#[test]
fn a_tile_layer_a_tile_or_a_zone_of_a_tiled_map_names_a_terrain() {
    let data = |floor| layer(&format!("<data encoding='csv'>{}</data>", csv(floor)));
    let by_layer = tmx("", &data(0).replace("Walls", "Lakes"));
    assert_eq!(terrains(tiled("terrain.water = 'Lakes'", &by_layer)), LAKES);
    assert_refused(tiled("terrain.water = 'Laeks'", &by_layer), "did you mean");

    let tiles = "<tileset firstgid='1'><tile id='1'>
        <properties><property name='kind' value='water'/></properties></tile></tileset>";
    let road = "<objectgroup><object class='zone' name='a' x='10' y='0' width='20' height='10'>
        <properties><property name='terrain' value='road'/></properties></object></objectgroup>";
    let by_tile = tmx("", &format!("{tiles}{}{road}", data(1).replace("Walls", "Land")));
    assert_eq!(terrains(tiled("terrain_property = 'kind'", &by_tile)), "wrrgggwggggw");
}

const OBJECTS: &str = "<objectgroup name='Obstacles'>
    <object x='10' y='0' width='5' height='10' rotation='90'/>
    <object x='20' y='0' width='10' height='10'><ellipse/></object>
    <object gid='7' x='30' y='10' width='10' height='5'/>
    <object x='0' y='20'><polyline points='0,0 10,5'/></object>
    <object class='zone' name='Teich &amp; Ufer' x='20' y='20'><polygon points='0,0 10,0 0,10'/>
      <properties><property name='cost' type='float' value='2.5'/></properties></object>
  </objectgroup>
  <objectgroup name='Things' offsety='5'>
    <object type='Gate' id='9' x='30' y='10' width='2' height='10'>
      <properties><property name='open' type='bool' value='false'/></properties></object>
    <object name='ignored' x='0' y='0' width='40' height='30'/>
  </objectgroup>";

#[test]
fn objects_give_obstacles_zones_and_doors() {
    let scene = tiled("doors = 'gate'\ncell_size = 2", &tmx("", OBJECTS)).unwrap();
    let world = scene.world().unwrap();
    for (x, y) in [(0.2, 0.8), (5.0, 1.0), (7.0, 1.5), (1.0, 4.5)] {
        assert!(!is_free(&world, x, y), "{x} {y}");
    }
    for (x, y) in
        [(0.2, 1.2), (2.5, 1.0), (4.1, 0.1), (7.0, 0.5), (7.0, 2.5), (1.0, 4.7), (4.5, 4.5)]
    {
        assert!(is_free(&world, x, y), "{x} {y}");
    }
    let ([zone], [door]) = (&scene.scenario.zones[..], &scene.scenario.doors[..]) else { panic!() };
    assert_eq!((zone.name.as_str(), zone.cost), ("Teich & Ufer", Fx::from_num(2.5)));
    assert_eq!(zone.outline, [Vec2::new(4, 4), Vec2::new(6, 4), Vec2::new(4, 6)]);
    assert_eq!(
        (door.name.as_str(), door.from, door.to, door.open),
        ("object-9", Vec2::new(6.2, 3), Vec2::new(6.2, 5), false)
    );
    assert_refused(
        tiled("[zone.'Teich & Ufer']\nrect = [0, 0, 1, 1]", &tmx("", OBJECTS)),
        "already",
    );
}

#[test]
fn an_object_takes_what_it_lacks_from_its_template() {
    let map = tmx("", "<objectgroup><object template='rock.tx' x='20' y='10'/></objectgroup>");
    let template = b"<template><object type='obstacle' width='10' height='10'/></template>";
    assert_eq!(
        drawn(load("", &[("map.tmx", map.as_bytes()), ("rock.tx", template)])),
        "......#....."
    );
}

#[test]
fn what_is_wrong_with_a_tiled_map_is_named() {
    let good = layer(&encodings()[1]);
    let huge = good.replace("'4'", "'60000'").replace("'3'", "'60000'");
    for (keys, map, words) in [
        ("", tmx("orientation='polar'", ""), "map.tmx:2: the orientation `polar`"),
        ("", tmx("", &good), "a `layer` of: Walls"),
        ("layer = 'Wals'", tmx("", &good), "did you mean `Walls`"),
        ("zones = 'Thing'", tmx("", OBJECTS), "did you mean `Things`"),
        (
            "layer = 'Walls'",
            tmx("", &layer(&packed("zlib", &[0; 8]))),
            "map.tmx:3: there are too few tiles",
        ),
        ("layer = 'Walls'", tmx("", &layer(&packed("gzip", &[0; 1 << 20]))), "too many tiles"),
        ("layer = 'Walls'", tmx("", &huge), "more than 16777216 tiles"),
        ("", tmx("", &"<group>".repeat(100_000)), "nested more than 64"),
        ("", "{\"type\": \"map\",\n\"width\": }".into(), "map.tmx:2:"),
    ] {
        assert_refused(tiled(keys, &map), words);
    }
}

#[test]
fn no_number_in_a_tiled_map_makes_loading_panic() {
    let map = tmx("", &(layer(&encodings()[4]) + OBJECTS));
    let (mut loaded, mut refused) = (0, 0);
    for (start, digit) in map.match_indices(|c: char| c.is_ascii_digit()) {
        for wild in ["0", "-7", "1e15", "-1e15", "1e-30", "4294967295", "NaN", ""] {
            let changed = [&map[..start], wild, &map[start + digit.len()..]].concat();
            let scene = tiled("layer = 'Walls'\ndoors = 'Gate'", &changed);
            *if scene.and_then(|scene| scene.world()).is_ok() {
                &mut loaded
            } else {
                &mut refused
            } += 1;
        }
    }
    assert!(loaded > 100 && refused > 100, "{loaded} {refused}");
}
