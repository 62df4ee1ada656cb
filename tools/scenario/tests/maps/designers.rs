//! Files as designers' tools write them: read as they are meant, or else named in a warning or an error.

use super::*;

fn warnings(scene: &Scene) -> String {
    scene.passed_over.iter().map(|problem| format!("{problem}\n")).collect()
}

#[track_caller]
fn assert_ground(scene: Result<Scene, Error>, free: &[(f64, f64)], blocked: &[(f64, f64)]) {
    let world = scene.unwrap().world().unwrap();
    free.iter().for_each(|&(x, y)| assert!(is_free(&world, x, y), "{x} {y} is blocked"));
    blocked.iter().for_each(|&(x, y)| assert!(!is_free(&world, x, y), "{x} {y} is free"));
}

#[test]
fn a_map_in_json_is_the_map_in_xml() {
    let json = format!(
        r#"{{"type": "map", "width": 4, "height": 3, "tilewidth": 10, "tileheight": 10, "layers": [
          {{"type": "group", "name": "All", "layers": [
            {{"type": "tilelayer", "name": "Walls", "width": 4, "height": 3, "data": [{}]}}]}},
          {{"type": "objectgroup", "name": "zones", "objects": [
            {{"name": "pond", "x": 20, "y": 20, "polygon": [{{"x": 0, "y": 0}}, {{"x": 10, "y": 0}}, {{"x": 0, "y": 10}}],
             "properties": [{{"name": "cost", "type": "float", "value": 2.5}}]}}]}}]}}"#,
        csv(0)
    );
    let zone = "<objectgroup name='zones'><object name='pond' x='20' y='20'><polygon points='0,0 10,0 0,10'/>
        <properties><property name='cost' value='2.5'/></properties></object></objectgroup>";
    let xml = tiled("layer = 'Walls'", &tmx("", &(layer(&encodings()[4]) + zone))).unwrap();
    let json = load("layer = 'Walls'", &[("map.tmj", json.as_bytes())]).unwrap();
    assert_eq!(json.scenario, xml.scenario);
    assert!(json.is_y_down);
    assert_eq!(drawn(Ok(json)), PLAN);
}

#[test]
fn slanted_and_hexagonal_maps_have_their_tiles_where_tiled_draws_them() {
    let map = |attributes, height| {
        let map = tmx(attributes, &layer(&encodings()[4]));
        tiled("layer = 'Walls'", &map.replace("tileheight='10'", height))
    };
    assert_eq!(drawn(map("orientation='isometric'", "tileheight='5'")), PLAN);
    // The middle of each cell: odd rows are shifted by half a tile, and rows overlap.
    for (attributes, height, pitch) in [
        ("orientation='staggered' staggeraxis='y' staggerindex='odd'", "tileheight='5'", 0.5),
        ("orientation='hexagonal' staggeraxis='y' hexsidelength='5'", "tileheight='10'", 0.75),
    ] {
        let world = map(attributes, height).unwrap().world().unwrap();
        let cell = |index: u8| {
            let (column, row) = (f64::from(index % 4), f64::from(index / 4));
            let (x, y) = (column + 0.5 + row % 2.0 / 2.0, 0.5 + row * pitch);
            if is_free(&world, x, y) { '.' } else { '#' }
        };
        assert_eq!(String::from_iter((0..12).map(cell)), PLAN, "{attributes}");
        assert!(!is_free(&world, 0.05, 0.5 + pitch), "the notch of a shifted row is no ground");
    }
}

#[test]
fn a_tile_object_takes_its_class_size_offset_and_alignment_from_its_tile() {
    let scene = |attributes: &str, offset: &str| {
        let set = format!(
            "<tileset firstgid='1' tilewidth='10' tileheight='10' {attributes}>{offset}<tile id='0' type='obstacle'/></tileset>"
        );
        drawn(tiled(
            "",
            &tmx("", &(set + "<objectgroup><object gid='1' x='10' y='20'/></objectgroup>")),
        ))
    };
    assert_eq!(scene("", ""), ".....#......");
    assert_eq!(scene("", "<tileoffset x='10' y='-10'/>"), "..#.........");
    assert_eq!(scene("objectalignment='topright'", ""), "........#...");
}

#[test]
fn a_template_keeps_the_alignment_of_its_own_tileset() {
    let map = tmx("", "<objectgroup><object template='a/rock.tx' x='25' y='15'/></objectgroup>");
    let template = b"<template><tileset firstgid='1' source='set.tsx'/>
        <object type='obstacle' gid='1' width='10' height='10'/></template>";
    let set = b"<tileset tilewidth='10' tileheight='10' objectalignment='center'/>";
    let files = [("map.tmx", map.as_bytes()), ("a/rock.tx", template), ("a/set.tsx", set)];
    assert_ground(load("", &files), &[(2.5, 0.9), (3.1, 1.5)], &[(2.1, 1.1), (2.9, 1.9)]);
}

#[test]
fn a_capsule_has_round_ends() {
    let object = "<objectgroup name='obstacles'><object x='5' y='10' width='30' height='10'><capsule/></object></objectgroup>";
    assert_ground(
        tiled("", &tmx("", object)),
        &[(0.55, 1.05), (3.45, 1.95)],
        &[(0.6, 1.5), (1.1, 1.05)],
    );
}

#[test]
fn collision_shapes_block_and_flip_with_their_tile() {
    let set = "<tileset firstgid='1' tilewidth='10' tileheight='10'><tile id='0'>
        <objectgroup><object x='0' y='0' width='3' height='10'/></objectgroup></tile></tileset>";
    let data = layer("<data encoding='csv'>0,0,0,0,0,1,2147483649,0,0,0,0,0</data>");
    let scene = tiled("shapes = true", &tmx("", &(set.to_owned() + &data)));
    assert_ground(scene, &[(1.5, 1.5), (2.1, 1.5)], &[(1.1, 1.5), (2.9, 1.5)]);
}

#[test]
fn properties_of_a_class_come_from_the_project_or_get_a_warning() {
    let map = tmx(
        "",
        "<objectgroup name='zones'><object class='Bog' name='a' width='10' height='10'/></objectgroup>",
    );
    let project = br#"{"propertyTypes": [{"name": "Bog", "type": "class",
        "members": [{"name": "cost", "type": "float", "value": 4}]}]}"#;
    let files = [("map.tmx", map.as_bytes()), ("game.tiled-project", project)];
    let without = load("layer = []", &files).unwrap();
    assert!(warnings(&without).contains("map.tmx:3: properties from the class `Bog`"));
    let with = load("layer = []\nproject = 'game.tiled-project'", &files).unwrap();
    assert_eq!((with.scenario.zones[0].cost, warnings(&with)), (Fx::from_num(4), String::new()));
}

#[test]
fn geojson_gives_polygons_with_holes() {
    let plan = br#"{"type": "FeatureCollection", "features": [
        {"type": "Feature", "geometry": {"type": "Point", "coordinates": [1, 1]}},
        {"type": "Feature", "geometry": {"type": "MultiPolygon", "coordinates":
          [[[[0, 0, 7], [4, 0, 7], [4, 3, 7], [0, 3, 7]], [[1, 1], [2, 1], [2, 2], [1, 2]]]]}}]}"#;
    let scene = load("", &[("plan.geojson", plan)]).unwrap();
    assert!(warnings(&scene).contains("plan.geojson:2: points and lines are passed over"));
    assert!(!scene.is_y_down);
    assert_eq!(drawn(Ok(scene)), ".....#......");
}

#[test]
fn a_format_that_is_not_read_is_named() {
    let degrees = br#"{"type": "Polygon", "coordinates": [[[13.40, 52.51], [13.41, 52.51], [13.41, 52.52]]]}"#;
    for (bytes, words) in [
        (&b"  0\r\nSECTION\r\n  2\r\nHEADER\r\n"[..], "a DXF"),
        (b"<?xml version='1.0'?>\n<svg xmlns='http://www.w3.org/2000/svg'/>", "an SVG"),
        (b"\xff\xd8\xff\xe0\0\x10JFIF\0", "a JPEG"),
        (degrees, "longitudes and latitudes"),
    ] {
        assert_refused(load("", &[("map", bytes)]), words);
    }
    assert_refused(Loader::new().text(r#"map.file = "maps\town.tmx""#, "."), "backslash");
}

#[test]
fn a_nearly_transparent_pixel_is_floor() {
    let png = picture(ColorType::Rgba, BitDepth::Eight, &[0, 0, 0, 255], &[0, 0, 0, 3]);
    assert_eq!(drawn(load("", &[("map", &png)])), PLAN);
}

const ROOM: &str = "map.wkt = 'POLYGON ((0 0, 20 0, 20 20, 0 20))'\n";

fn listed(rows: &str) -> Scene {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("a.csv"), rows).unwrap();
    let text = format!("{ROOM}zone.exit.rect = [15, 15, 20, 20]\n[[spawn]]\nfile = 'a.csv'");
    Loader::new().text(&text, folder.path()).unwrap()
}

#[test]
fn an_agent_list_is_read_as_it_is_meant() {
    let plain = listed("x,y,goal_x,goal_y,speed\n1,2,3,4,1.5\n");
    for rows in [
        "X,Y,GoalX,GoalY,speed (m/s)\n1,2,3,4,1.5\n",
        "x [cm];y [cm];target_x;target_y;Speed（cm/s）\n100;200;3;4;150\n",
    ] {
        let scene = listed(rows);
        assert_eq!((&scene.scenario, warnings(&scene)), (&plain.scenario, String::new()), "{rows}");
    }
    let scene = listed("name,x,y,goal_x,goal_y,speed\nAda,1,2,3,4,1.5\nTotal,1,2,3,4,1.5\n");
    assert_eq!(scene.scenario, plain.scenario);
    for words in ["a.csv:1: column 1, `name`, is passed over", "a.csv:3: this row sums"] {
        assert!(warnings(&scene).contains(words), "{}", warnings(&scene));
    }
    let mut world = listed("x,y,goal\n1,2,exit\n").world().unwrap();
    (0..900).for_each(|_| _ = world.step(&[]));
    assert!(world.agents().next().unwrap().position.x > 15);
}

#[test]
fn a_key_that_has_no_effect_gets_a_warning() {
    for (keys, words) in [
        ("map.cell_size = 2", "cell_size"),
        ("ticks = 10\n[[spawn]]\nat = [1, 1]\ntick = 11", "never happens"),
    ] {
        let scene = Loader::new().text(&format!("{ROOM}{keys}"), ".").unwrap();
        assert!(warnings(&scene).contains(words), "{keys}");
    }
}

#[test]
fn every_key_of_the_json_schema_has_a_description() {
    let schema: serde_json::Value =
        serde_json::from_str(&lockstride_scenario::json_schema()).unwrap();
    let mut tables = Vec::from_iter(
        schema["definitions"].as_object().unwrap().iter().map(|(name, it)| (&**name, it)),
    );
    tables.push(("Scenario", &schema));
    let (mut bare, mut count) = (Vec::new(), 0);
    while let Some((name, table)) = tables.pop() {
        tables.extend(table["anyOf"].as_array().into_iter().flatten().map(|it| (name, it)));
        for (key, value) in table["properties"].as_object().into_iter().flatten() {
            count += 1;
            bare.extend((!value["description"].is_string()).then(|| format!("{name}.{key}")));
        }
    }
    assert!(count > 200 && bare.is_empty(), "{count} {bare:?}");
}

#[test]
fn tiles_of_an_odd_size_are_rounded_as_in_tiled() {
    let map = |size| {
        let map = tmx("orientation='staggered'", &layer(&encodings()[4]));
        tiled("layer = 'Walls'", &map.replace("tileheight='10'", size)).unwrap().scenario
    };
    assert_eq!(map("tileheight='5'"), map("tileheight='4'"));
}

#[test]
fn a_layer_counts_before_its_group() {
    let lakes = layer(&format!("<data encoding='csv'>{}</data>", csv(0))).replace("Walls", "Lakes");
    let doors = "<objectgroup name='doors'><object x='30' width='1' height='10'/></objectgroup>";
    let map = tmx("", &format!("<group name='obstacles'>{lakes}{doors}</group>"));
    let scene = tiled("terrain = { ash = 'obstacles', water = 'Lakes' }", &map).unwrap();
    assert_eq!(scene.scenario.doors.len(), 1);
    assert_eq!(terrains(Ok(scene)), LAKES);
}

#[test]
fn a_tile_object_blocks_by_its_property_and_is_offset_as_it_is_scaled() {
    let body = "<tileset firstgid='1' tilewidth='10' tileheight='10' fillmode='preserve-aspect-fit'>
        <tileoffset y='10'/><tile id='0'><properties><property name='solid' value='1'/></properties></tile></tileset>
        <tileset firstgid='9' source=':/automap-tiles.tsx'/>
        <objectgroup><object gid='1' x='10' y='10' width='10' height='20'/></objectgroup>";
    assert_eq!(drawn(tiled("property = 'solid'", &tmx("", body))), ".#...#......");
}

#[test]
fn an_isometric_shape_starts_at_the_left_of_a_wide_picture_and_cannot_be_a_template() {
    let set = "<tileset firstgid='1' tilewidth='30' tileheight='20'><grid orientation='isometric' width='10' height='10'/>
        <tile id='0'><objectgroup><object width='10' height='10'/></objectgroup></tile></tileset>";
    let data = layer("<data encoding='csv'>0,0,0,0,0,1,0,0,0,0,0,0</data>");
    let map = tmx("orientation='isometric'", &(set.to_owned() + &data));
    assert_eq!(drawn(tiled("shapes = true", &map)), ".....#......");
    assert_refused(
        tiled("shapes = true", &map.replace("<object ", "<object template='a.tx' ")),
        "detach",
    );
}

#[test]
fn doors_of_one_template_get_names_of_their_own_and_its_list_of_layers() {
    let map = tmx(
        "",
        "<objectgroup name='doors'><object id='1' template='a.tx' x='10'/><object id='2' template='a.tx' x='20'/></objectgroup>",
    );
    let doors = |layers: &str| {
        let template = format!(
            "<template><object name='gate' width='1' height='10'><properties>
            <property name='pass_layers' {layers}</property></properties></object></template>"
        );
        load("layer = []", &[("map.tmx", map.as_bytes()), ("a.tx", template.as_bytes())])
            .unwrap()
            .scenario
            .doors
    };
    let listed = doors("type='list'><item value='1'/><item value='4'/>");
    assert_eq!([&*listed[0].name, &*listed[1].name], ["gate", "gate-2"]);
    assert_eq!(listed, doors("value='1, 4'>"));
}
