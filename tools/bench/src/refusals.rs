//! What it costs to turn away input that is past a limit, or only claims to be large.

use anyhow::{Context, Result};
use lockstride::{Command, FORMAT_VERSION, Scenario, World};
use lockstride_scenario::Loader;

use crate::{row, weighed};

const MAP: &str = "map.file = 'input'";
const ROOM: &str = "map.wkt = 'POLYGON ((0 0, 50 0, 50 50, 0 50))'\n";

fn report<T, E: ToString>(name: &str, work: impl FnOnce() -> Result<T, E>) -> Result<()> {
    let (outcome, seconds, bytes) = weighed(|| work().map(drop).map_err(|error| error.to_string()));
    let error = outcome.err().with_context(|| format!("{name}: it was accepted"))?;
    let cause = error.lines().next().and_then(|line| line.rsplit(": ").next()).unwrap_or_default();
    row(name, format_args!("{seconds:5.2} s {:6.1} MB  {cause:.80}", bytes as f64 / 1e6));
    Ok(())
}

fn scene(name: &str, scene: &str, input: impl AsRef<[u8]>) -> Result<()> {
    let folder = tempfile::tempdir()?;
    std::fs::write(folder.path().join("input"), input)?;
    report(name, || Loader::new().text(scene, folder.path())?.world())
}

/// Corners far apart on a circle, so that every edge crosses most others.
fn star(corners: u32) -> impl Iterator<Item = (f64, f64)> {
    (0..corners)
        .map(|corner| (f64::from(corner) * 3.0).sin_cos())
        .map(|(y, x)| (900.0 * x, 900.0 * y))
}

/// A black and white picture, each byte of whose row is `pattern` of the row's number.
fn picture(side: u32, rows: u32, pattern: fn(u32) -> u8) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, side, side);
    encoder.set_depth(png::BitDepth::One);
    let mut writer = encoder.write_header()?;
    if rows == side {
        writer.write_image_data(
            &(0..rows).flat_map(|row| vec![pattern(row); side as usize / 8]).collect::<Vec<_>>(),
        )?;
    } else {
        writer.write_chunk(png::chunk::IDAT, &[])?;
    }
    drop(writer);
    Ok(bytes)
}

fn tiled(side: u32, body: &str) -> String {
    format!(
        "<map orientation='orthogonal' width='{side}' height='{side}' tilewidth='8' tileheight='8'>{body}</map>"
    )
}

fn layer(side: u32, tiles: &str) -> String {
    tiled(
        side,
        &format!(
            "<layer name='a' width='{side}' height='{side}'><data encoding='csv'>{tiles}</data></layer>"
        ),
    )
}

/// A save or a scenario with a true checksum.
fn sealed(parts: &[&[u8]]) -> Vec<u8> {
    let bytes = parts.concat();
    [&bytes[..], blake3::hash(&bytes).as_bytes()].concat()
}

pub fn run() -> Result<()> {
    println!("\nRefusals");
    let folder = tempfile::tempdir()?;
    std::fs::File::create(folder.path().join("large"))?.set_len(3 << 30)?;
    report("a file of 3 GB", || Loader::new().file(folder.path().join("large")))?;
    scene("4,000,000,000 agents", "[[spawn]]\nat = [0, 0]\ncount = 4000000000", "")?;
    scene("4,000,000 agents in a room", &format!("{ROOM}[[spawn]]\ncount = 4000000"), "")?;
    scene("the same on one spot", &format!("{ROOM}[[spawn]]\nat = [9, 9]\ncount = 4000000"), "")?;
    scene(
        "a list of 20,000,000 agents",
        "[[spawn]]\nfile = 'input'",
        format!("x,y\n{}", "1,1\n".repeat(20_000_000)),
    )?;
    scene(
        "WKT of 20,000,000 corners",
        MAP,
        format!("POLYGON(({}0 0))", "1 1,".repeat(20_000_000)),
    )?;
    let corners =
        |count, text: fn((f64, f64)) -> String| star(count).map(text).collect::<Vec<_>>().join(",");
    scene(
        "a map that is a star of 100,000 points",
        MAP,
        format!("POLYGON(({}))", corners(100_000, |(x, y)| format!("{x} {y}"))),
    )?;
    scene(
        "a zone that is a star of 4,000",
        &format!("zone.a.polygon = [{}]", corners(4000, |(x, y)| format!("[{x},{y}]"))),
        "",
    )?;
    scene("a chequered PNG of 8,000 by 8,000", MAP, picture(8000, 8000, |row| 0x55 << (row % 2))?)?;
    let chequers = ["0,1,".repeat(2000), "1,0,".repeat(2000)].concat().repeat(2000);
    let blocking = "map = { file = 'input', layer = 'a' }";
    scene(
        "a chequered Tiled map of 4,000 by 4,000",
        blocking,
        layer(4000, chequers.trim_end_matches(',')),
    )?;
    scene("TOML nested 1,000,000 deep", &format!("a = {}", "[".repeat(1_000_000)), "")?;
    scene("WKT nested 1,000,000 deep", MAP, "GEOMETRYCOLLECTION(".repeat(1_000_000))?;
    scene("XML nested 1,000,000 deep", MAP, tiled(1, &"<group>".repeat(1_000_000)))?;
    scene("XML of 20,000,000 elements", MAP, tiled(1, &"<a/>".repeat(20_000_000)))?;
    scene("a grid that claims 4,000,000,000 rows", MAP, "height 4000000000\nwidth 1\nmap\n.")?;
    scene("a PNG that claims 8,000 by 8,000", MAP, picture(8000, 0, |_| 0)?)?;
    scene("a Tiled map that claims 4,000 by 4,000", blocking, layer(4000, "1"))?;

    let (mut world, huge) = (World::new(&Scenario::default())?, [252, 255, 255, 255, 255]);
    let save = sealed(&[&world.save()[..48], &[255; 4]]);
    report("a save that claims 4,000,000,000 agents", || world.restore(&save))?;
    let scenario = sealed(&[b"LKSTSCEN", &FORMAT_VERSION.to_le_bytes(), &[0, 30, 0, 0], &huge]);
    report("a scenario that claims as many polygons", || Scenario::from_bytes(&scenario))?;
    report("bytes that claim as many commands", || Command::decode(&huge))
}
