//! Whether ten times the input costs ten times the time and the memory.

use std::fmt::Write;
use std::path::Path;

use anyhow::{Result, ensure};
use lockstride::math::Random;
use lockstride::{Event, World};
use lockstride_scenario::Loader;

use crate::{Options, row, weighed};

const TICKS: u32 = 30;

/// A scenario, and the file `input` that it may name.
type Files = (String, String);

fn lines(count: u32, mut line: impl FnMut(u32, u32) -> String) -> String {
    let side = count.isqrt();
    (0..count).map(|index| line(index % side, index / side) + "\n").collect()
}

fn list(count: u32, line: impl FnMut(u32, u32) -> String) -> Files {
    ("[[spawn]]\nfile = 'input'".into(), format!("x,y,goal_x,goal_y\n{}", lines(count, line)))
}

fn pillars(count: u32) -> Files {
    let far = 4 * count.isqrt() + 12;
    let hole =
        |x, y| format!(",({0} {1},{0}.9 {1}.2,{0}.7 {1}.9,{0}.1 {1}.8)", 4 * x + 2, 4 * y + 2);
    (
        "map.file = 'input'\n[[spawn]]\nat = [1, 1]\ngoal = [20, 20]".into(),
        format!("POLYGON((0 0,{far} 0,{far} {far},0 {far}){})", lines(count, hole)),
    )
}

fn grid(cells: u32) -> Files {
    let (side, mut random) = (cells.isqrt(), Random::new(1, 0, 0, 0));
    let mut text = format!("height {side}\nwidth {side}\nmap\n");
    for _ in 0..side {
        text.extend((0..side).map(|_| if random.below(20) == 0 { '@' } else { '.' }).chain(['\n']));
    }
    ("map.file = 'input'\n[[spawn]]\ncount = 10".into(), text)
}

/// A scenario of one table for each place of a lattice, 4 m apart.
fn tables(count: u32, table: fn(u32, u32) -> String) -> Files {
    (lines(count, |x, y| table(4 * x, 4 * y)), String::new())
}

/// Agents all over a map, each bound for where another starts.
fn swaps(map: &str, count: u32) -> Result<Files> {
    let world = Loader::new().text(&format!("{map}[[spawn]]\ncount = {count}"), "")?.world()?;
    let (places, mut rows) =
        (world.agents().map(|agent| agent.position).collect::<Vec<_>>(), String::new());
    for (from, to) in places.iter().zip(places.iter().cycle().skip(1)) {
        writeln!(rows, "{},{},{},{}", from.x, from.y, to.x, to.y)?;
    }
    Ok((format!("{map}[[spawn]]\nfile = 'input'"), format!("x,y,goal_x,goal_y\n{rows}")))
}

fn play(scene: &Path) -> Result<World> {
    let mut world = Loader::new().file(scene)?.world()?;
    for _ in 0..TICKS {
        let events = world.step(&[]).events;
        ensure!(
            !events.iter().any(|event| matches!(event, Event::Refused(..))),
            "a command was refused"
        );
    }
    Ok(world)
}

fn compare(
    options: &Options,
    name: &str,
    size: u32,
    files: impl Fn(u32) -> Result<Files>,
) -> Result<()> {
    let (folder, size) = (tempfile::tempdir()?, options.ticks(size));
    let measure = |size| -> Result<(f64, f64)> {
        let ((scene, input), path) = (files(size)?, folder.path().join("scene.toml"));
        std::fs::write(&path, scene)?;
        std::fs::write(folder.path().join("input"), input)?;
        let (world, seconds, bytes) = weighed(|| play(&path));
        world.map(|_| (seconds, bytes as f64 / 1e6))
    };
    let (small, large) = (measure(size / 10)?, measure(size)?);
    row(
        name,
        format_args!(
            "{size:9}  {:6.2} s {:5.1} times  {:6.1} MB {:5.1} times",
            large.0,
            large.0 / small.0,
            large.1,
            large.1 / small.1
        ),
    );
    Ok(())
}

pub fn run(options: &Options) -> Result<()> {
    println!("\nGrowth: loading and {TICKS} ticks, beside a tenth of the input");
    let case = |name, size, files: &dyn Fn(u32) -> Files| {
        compare(options, name, size, |size| Ok(files(size)))
    };
    case("listed agents with one goal each", 1_000_000, &|count| {
        list(count, |x, y| format!("{x},{y},{y},{x}"))
    })?;
    case("listed agents on one spot", 200_000, &|count| {
        list(count, |x, y| format!("0,0,{x},{y}"))
    })?;
    case("agents on one spot with one goal", 200_000, &|count| {
        (format!("[[spawn]]\ncount = {count}\nat = [0, 0]\ngoal = [0, 0]"), String::new())
    })?;
    let dungeon = options.data.join("data/maps/brc202d.map");
    if dungeon.exists() {
        let map = format!("map.file = '{}'\n", dungeon.canonicalize()?.display());
        case("agents on brc202d.map with one goal", 50_000, &|count| {
            (format!("{map}[[spawn]]\ncount = {count}\ngoal = [240, 395]"), String::new())
        })?;
        compare(options, "the same with one goal each", 50_000, |count| swaps(&map, count))?;
    }
    case("pillars in WKT", 50_000, &pillars)?;
    case("cells of a grid", 1_000_000, &grid)?;
    case("zones, each an agent's goal", 20_000, &|count| {
        tables(count, |x, y| {
            format!(
                "[zone.{x}-{y}]\nrect = [{x}, {y}, {x}.9, {y}.9]\n[[spawn]]\nat = [{}, {y}]\ngoal = '{x}-{y}'",
                x + 2
            )
        })
    })?;
    case("shut doors", 20_000, &|count| {
        tables(count, |x, y| {
            format!("[door.{x}-{y}]\nfrom = [{x}, {y}]\nto = [{x}, {y}.9]\nopen = false")
        })
    })?;
    case("obstacles placed in one tick", 20_000, &|count| {
        tables(count, |x, y| {
            format!(
                "[[event]]\ntick = 1\nadd_obstacle = {{ id = {}, rect = [{x}, {y}, {x}.9, {y}.9] }}",
                x << 12 | y
            )
        })
    })?;
    case("agents, each ordered in one tick", 100_000, &|count| {
        let order = |agent| {
            format!(
                "[[event]]\ntick = 1\nmove = {{ agents = {agent}, goal = [{}, {}] }}\n",
                agent % 1000,
                agent / 1000
            )
        };
        (
            format!(
                "[[spawn]]\ncount = {count}\nat = [0, 0]\n{}",
                (0..count).map(order).collect::<String>()
            ),
            String::new(),
        )
    })
}
