//! The length of a lone agent's path beside the shortest, and the time to find it.

use std::hint::black_box;

use anyhow::{Context, Result, ensure};
use lockstride::math::Random;
use lockstride::{Fx, Goal, Map, Scenario, Spawn, Vec2, World};
use lockstride_scenario::Loader;

use crate::peers::Polyanya;
use crate::{Options, row, scenes, timed};

const RADIUS: f64 = 0.25;

/// Every grid map and floor plan in the data folder, or else a generated city.
fn maps(options: &Options) -> Result<Vec<(Map, String)>> {
    let mut maps = Vec::new();
    for folder in ["data/maps", "data/plans"].map(|folder| options.data.join(folder)) {
        for file in std::fs::read_dir(&folder).into_iter().flatten() {
            let name = file?.file_name().to_string_lossy().into_owned();
            if name.ends_with(".map") || name.ends_with(".wkt") {
                maps.push((
                    Loader::new().text(&format!("map.file = '{name}'"), &folder)?.scenario.map,
                    name,
                ));
            }
        }
    }
    if maps.is_empty() {
        let (map, name) = scenes::city(&options.data)?;
        maps.push((map, name.to_owned()));
    }
    maps.sort_by(|one, other| one.1.cmp(&other.1));
    Ok(maps)
}

/// The metres that an agent walks from `from` to stand at `to`.
fn walked(empty: &World, from: Vec2, to: Vec2) -> Result<f64> {
    let (mut world, mut before, mut metres) = (empty.clone(), from, 0.0);
    world.step(&[Spawn::at(from).goal(to).into()]);
    while !world.is_finished() {
        let now = world.agents().next().context("the agent was refused")?.position;
        (before, metres) = (now, metres + now.distance(before).to_num::<f64>());
        ensure!(world.step(&[]).tick < 100_000, "the walk from {from} to {to} does not end");
    }
    Ok(metres + before.distance(to).to_num::<f64>())
}

/// The mean microseconds that `find_path` and polyanya take between `ends`, in the best of three alternating turns.
fn race(world: &World, peer: &Polyanya, ends: &[(Vec2, Vec2)]) -> [f64; 2] {
    let radius = Fx::from_num(RADIUS);
    let ours = |from, to: Vec2| world.find_path(from, &to.into(), radius).is_some();
    let theirs = |from, to| peer.shortest(from, to).is_some();
    let mean = |find: &dyn Fn(Vec2, Vec2) -> bool| {
        let (_, seconds) = timed(|| ends.iter().for_each(|it| _ = black_box(find(it.0, it.1))));
        seconds * 1e6 / ends.len() as f64
    };
    (0..3).fold([f64::MAX; 2], |best, _| [best[0].min(mean(&ours)), best[1].min(mean(&theirs))])
}

pub fn run(options: &Options) -> Result<()> {
    let pairs = options.ticks(300);
    println!(
        "\nPaths: {pairs} on each map. Per cent over polyanya's length, for 99 in 100 and at worst"
    );
    for (map, name) in maps(options)? {
        let (peer, world) = (Polyanya::new(&map, RADIUS)?, World::new(&Scenario::new(map))?);
        let corners: Vec<Vec2> = world.walls().flatten().collect();
        let range = |part: fn(&Vec2) -> Fx| {
            corners.iter().map(part).min().zip(corners.iter().map(part).max())
        };
        let (xs, ys) = range(|at| at.x).zip(range(|at| at.y)).context("the map has no walls")?;
        let mut random = Random::new(1, 0, 0, 0);
        let mut points = std::iter::repeat_with(|| Vec2 {
            x: random.between(xs.0, xs.1),
            y: random.between(ys.0, ys.1),
        })
        .filter(|&point| peer.contains(point));
        // For `find_path` and for a walk: the per cent too long, each with the shortest length.
        let (mut excesses, mut failures) = ([Vec::new(), Vec::new()], 0);
        let mut ends = Vec::new();
        while ends.len() < pairs as usize {
            let (from, to) = points.next().zip(points.next()).context("the points have run out")?;
            // Now and then polyanya gives up.
            let Some(shortest) = peer.shortest(from, to) else {
                failures += 1;
                ensure!(failures < pairs, "polyanya finds few paths on {name}");
                continue;
            };
            let path = (world.find_path(from, &Goal::Point(to), Fx::from_num(RADIUS)))
                .filter(|path| path.reaches_goal)
                .with_context(|| format!("no path from {from} to {to}"))?;
            ends.push((from, to));
            for (excesses, length) in
                excesses.iter_mut().zip([path.length.to_num(), walked(&world, from, to)?])
            {
                excesses.push((100.0 * (length / shortest - 1.0), shortest));
            }
        }
        let [found, walk] = excesses.map(|mut excesses| {
            excesses.sort_by(|one, other| one.0.total_cmp(&other.0));
            let (last, (worst, metres)) = (excesses.len() - 1, excesses[excesses.len() - 1]);
            format!("{:.2}, {worst:.2} of {metres:.2} m", excesses[last - last / 100].0)
        });
        row(
            &name,
            format_args!("find_path {found}; a walk {walk}; polyanya failed {failures} times"),
        );
        let [ours, theirs] = race(&world, &peer, &ends);
        row("  the mean time", format_args!("{ours:.1} µs, {:.2} times as fast", theirs / ours));
    }
    Ok(())
}
