//! Whether an edit of the map costs what it touches, and what classes of body cost.

use anyhow::Result;
use lockstride::math::{Random, ratio};
use lockstride::{
    Action, Command, Door, Fx, Map, Navigation, Polygon, Scenario, Spawn, TerrainArea, TerrainRule,
    Vec2, World,
};

use crate::colony::{Colony, colonists, obstacle, plain, square, step, town_tiles};
use crate::{Options, quantile, row, timed, weighed};

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

fn far_tile(options: &Options) -> Result<()> {
    let colony = |obstacles: u32| {
        let mut scenario = plain(700);
        // Both have the same 200 among the colonists.
        (0..200).for_each(|id| scenario.at_tick(0, obstacle(id, 2 + id % 15 * 4, 2 + id / 15 * 4)));
        (200..obstacles)
            .for_each(|id| scenario.at_tick(0, obstacle(id, 80 + id % 150 * 4, 80 + id / 150 * 4)));
        Colony::new(scenario, 200, 60)
    };
    let many = options.ticks(20_000);
    let (mut colonies, mut times) = ([colony(200)?, colony(many)?], [Vec::new(), Vec::new()]);
    for id in 0..options.ticks(400) {
        for (colony, times) in colonies.iter_mut().zip(&mut times) {
            times.push(colony.step(Some(obstacle(
                many + id,
                300 + id % 20 * 2,
                10 + id / 20 * 2,
            )))?);
        }
    }
    row(
        &format!("a far tile among {many} obstacles"),
        format_args!("{:.2} times one among 200", mean(&times[1]) / mean(&times[0])),
    );
    Ok(())
}

/// The mean seconds of a tick with an edit of a tile. Then those of a calm tick, which has the same map and orders.
fn tile_by_tile(
    colony: &mut Colony,
    tiles: u32,
    edit: impl Fn(u32, u32, u32) -> Command,
) -> Result<(f64, f64)> {
    let (mut busy, mut calm) = (Vec::new(), Vec::new());
    for (id, (x, y)) in (0..tiles).zip(town_tiles()) {
        busy.push(colony.step(Some(edit(id, x, y)))?);
        if id % 250 == 249 {
            // The first ticks after the edits may still have some of their work to do.
            let pause: Vec<f64> = (0..250).map(|_| colony.step(None)).collect::<Result<_>>()?;
            calm.extend_from_slice(&pause[125..]);
        }
    }
    Ok((mean(&busy), mean(&calm)))
}

fn building_and_digging(options: &Options) -> Result<()> {
    let tiles = options.ticks(5000);
    let (placing, calm) = tile_by_tile(&mut colonists(plain(250))?, tiles, obstacle)?;
    row(
        &format!("{tiles} wall tiles, one a tick"),
        format_args!("{:.2} calm ticks of {:.0} µs", placing / calm, calm * 1e6),
    );
    let rock: std::collections::BTreeSet<_> = town_tiles().take(tiles as usize).collect();
    let map = Map::from_grid(Vec2::ZERO, Fx::ONE, (250, 250), |x, y| !rock.contains(&(x, y)))?;
    let dig = |_, x, y| Action::AddGround { outline: square(x, y, 1) }.into();
    let (digging, _) = tile_by_tile(&mut colonists(Scenario::new(map))?, tiles, dig)?;
    row("digging the same tiles", format_args!("{:.2} times placing them", digging / placing));
    Ok(())
}

/// A map of 10 m for each pillar along a side, with a door in the far corner and a crowd that walks to the middle.
fn pillars(count: u32, navigation: Navigation) -> Scenario {
    let (across, mut random) = (count.isqrt() + 1, Random::new(2, 0, 0, 0));
    let mut offset = |index| 10 * index + 2 + random.below(5) as u32;
    let holes = (0..count).map(|it| square(offset(it % across), offset(it / across), 2));
    let side = 10 * across;
    let mut scenario =
        Scenario::new(Map::new([holes.fold(Polygon::new(square(0, 0, side)), Polygon::with_hole)]));
    scenario.profiles[0].navigation = navigation;
    scenario.add_door(Door::new("", Vec2::new(side - 3, side), Vec2::new(side, side - 3)));
    scenario
        .at_tick(0, Spawn::at(Vec2::new(10, 10)).count(200).goal(Vec2::new(side / 2, side / 2)));
    scenario
}

fn far_door(options: &Options) -> Result<()> {
    let mut by_mesh = None;
    for navigation in [Navigation::Mesh, Navigation::Field, Navigation::Roadmap] {
        let scenario = pillars(options.ticks(4000), navigation);
        let (world, load, bytes) =
            weighed(|| World::new(&scenario).map(|mut it| (it.step(&[]).tick, it).1));
        let mut world = world?;
        let mut run = |commands: &[Command]| -> Result<Vec<f64>> {
            let each = |tick| step(&mut world, if tick == 0 { commands } else { &[] });
            (0..options.ticks(900)).map(each).collect()
        };
        run(&[])?;
        let door = lockstride::DoorId(0);
        let (mut worst, mut sums) = (Vec::new(), Vec::new());
        for action in
            [Action::CloseDoor { door }, Action::OpenDoor { door }, Action::CloseDoor { door }]
        {
            let ticks = run(&[action.into()])?;
            worst.push(quantile(&ticks, 1.0));
            sums.push(mean(&ticks));
        }
        let figures = [quantile(&worst, 0.5), mean(&sums), load, bytes as f64];
        let base = *by_mesh.get_or_insert(figures);
        let [worst, mean, load, bytes] = [0, 1, 2, 3].map(|index| figures[index] / base[index]);
        row(
            &format!("a far door, with {navigation:?}"),
            format_args!(
                "slowest tick {:.2} ms, {worst:.2} times the mesh's; mean tick {mean:.2} times",
                figures[0] * 1e3
            ),
        );
        row(
            "  loading that map",
            format_args!("{:.2} s, {load:.2} times; memory {bytes:.2} times", figures[2]),
        );
        if navigation == Navigation::Mesh {
            let ask = || world.nearest_walkable(Vec2::new(10, 10), ratio(13, 10));
            let (first, second) = (timed(ask).1, timed(ask).1);
            row(
                "  a query for a radius that no profile has",
                format_args!("{:.1} ms, then {:.4} ms", first * 1e3, second * 1e3),
            );
        }
    }
    Ok(())
}

fn slivers(options: &Options) -> Result<()> {
    let load = |count: u32| -> Result<f64> {
        let sliver = |index: u32| {
            let foot = Vec2::new(5 + 2 * index, 5);
            vec![foot, foot + Vec2::new(0.3, 0), foot + Vec2::new(900, 890)]
        };
        let outline = Polygon::rect(Vec2::ZERO, Vec2::new(2 * count + 910, 900));
        let map =
            Map::new([(0..count).map(sliver).fold(Polygon::new(outline), Polygon::with_hole)]);
        let mut scenario = Scenario::new(map);
        scenario.at_tick(0, Spawn::at(Vec2::new(1, 1)).goal(Vec2::new(2 * count + 905, 898)));
        let (world, seconds) = timed(|| World::new(&scenario).map(|mut it| it.step(&[]).tick));
        Ok(world.map(|_| seconds)?)
    };
    let count = options.ticks(1000);
    let (few, many) = (load(count / 4)?, load(count)?);
    row(
        &format!("loading {count} long slanted slivers"),
        format_args!("{many:.2} s, {:.2} times a quarter of them", many / few),
    );
    Ok(())
}

fn classes(options: &Options) -> Result<()> {
    // Each class is blocked by a pond of its own, so that all have like work.
    let colony = |classes: u32| {
        let mut scenario = pillars(400, Navigation::Mesh);
        scenario.schedule.clear();
        let (name, plain) = (|pond| format!("pond {pond}"), scenario.profiles.remove(0));
        for pond in 0..8 {
            let outline = Polygon::new(square(20 + 22 * pond, 20 + pond * 3 % 8 * 22, 15));
            scenario.terrain.push(TerrainArea::new(name(pond), outline));
            let mut profile = plain.clone();
            (profile.name, profile.terrain) =
                (name(pond), vec![TerrainRule::blocked(name(pond % classes))]);
            scenario.profiles.push(profile);
        }
        Colony::new(scenario, 2000, 200)
    };
    let (mut colonies, mut times) = ([colony(1)?, colony(8)?], [0.0; 2]);
    for _ in 0..options.ticks(60) {
        for (colony, time) in colonies.iter_mut().zip(&mut times) {
            *time += (0..25).map(|_| colony.step(None)).sum::<Result<f64>>()?;
        }
    }
    row(
        "a tick with eight classes of body",
        format_args!("{:.2} times one with one", times[1] / times[0]),
    );
    Ok(())
}

pub fn run(options: &Options) -> Result<()> {
    println!("\nEdits: what a change of the map costs");
    far_tile(options)?;
    building_and_digging(options)?;
    far_door(options)?;
    slivers(options)?;
    classes(options)
}
