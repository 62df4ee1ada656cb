//! Cost against the size of the crowd.

use anyhow::Result;
use lockstride::math::ratio;
use lockstride::{Place, Polygon, Scenario, Spawn, Vec2, World, Zone};
use plotters::prelude::IntoLogRange;

use crate::peers::Dodgy;
use crate::plot::{self, Series};
use crate::speed::Times;
use crate::{MEMORY, Options, row, scenes, timed};

const SIZES: [u32; 7] = [1024, 3136, 10_000, 32_400, 99_856, 315_844, 1_000_000];
/// The size that the others are measured by.
const BASE: usize = 2;
/// Ticks for the blocks to get going, which are not timed.
const WARM_UP: u32 = 10;
const TURN: u32 = 5;

/// One crowd size, with the worlds and timings of each library that is compared.
struct SizeTrial {
    agents: usize,
    /// On one thread and on two.
    worlds: [(World, Times); 2],
    dodgy: (Dodgy, f64),
}

pub fn run(options: &Options) -> Result<()> {
    let (sizes, turns) = if options.quick { (&SIZES[..=BASE + 1], 1) } else { (&SIZES[..], 6) };
    let mut trials = Vec::new();
    for &size in sizes {
        let world = World::new(&scenes::four_groups(size))?;
        let (agents, mut dodgy) = (world.agents().len(), Dodgy::new(&world)?);
        let mut worlds = [world.clone(), world].map(|world| (world, Times::default()));
        worlds[1].0.set_threads(2);
        for _ in 0..WARM_UP {
            worlds.iter_mut().for_each(|(world, _)| _ = world.step(&[]));
            dodgy.step();
        }
        trials.push(SizeTrial { agents, worlds, dodgy: (dodgy, 0.0) });
    }
    for _ in 0..turns {
        for SizeTrial { worlds, dodgy: (dodgy, seconds), .. } in &mut trials {
            for (world, times) in worlds {
                // The others' turns have emptied the caches, which a game's small crowd would be in.
                world.step(&[]);
                (0..TURN).for_each(|_| times.step(world));
            }
            dodgy.step();
            *seconds += timed(|| (0..TURN).for_each(|_| dodgy.step())).1;
        }
    }

    let ticks = turns * TURN;
    println!("\nSizes: four generated groups, {ticks} ticks; one thread, two, and dodgy_2d");
    let costs = |SizeTrial { agents, worlds: [(_, one), (_, two)], dodgy }: &SizeTrial| {
        let theirs = dodgy.1 * 1e9 / f64::from(ticks) / *agents as f64;
        (*agents as f64, [one.each(), two.each(), theirs])
    };
    let costs: Vec<_> = trials.iter().map(costs).collect();
    drop(trials);
    for (agents, [one, two, theirs]) in &costs {
        let (share, base) = (one / costs[BASE].1[0], SIZES[BASE]);
        row(
            &format!("{agents} agents"),
            format_args!("{one:4.0} {two:4.0} {theirs:5.0} ns  {share:.2} of the time at {base}"),
        );
    }
    let largest = sizes[sizes.len() - 1];
    for (name, scenario) in
        [("four spawns", in_zones(largest)), ("a spawn each", scenes::four_groups(largest))]
    {
        let before = MEMORY.current_usage();
        let mut world = World::new(&scenario)?;
        (0..WARM_UP + ticks).for_each(|_| _ = world.step(&[]));
        row(
            &format!("all memory of {largest}, from {name}"),
            format_args!("{} bytes an agent", (MEMORY.current_usage() - before) / largest as usize),
        );
    }

    let Some(folder) = &options.plots else { return Ok(()) };
    let series = ["Lockstride, one thread", "Lockstride, two threads", "dodgy_2d, one thread"];
    let series: Vec<_> = (0..)
        .zip(series)
        .map(|(index, name)| {
            let points = costs.iter().map(|(agents, each)| (*agents, each[index])).collect();
            Series { name, points, size: 4, is_joined: true }
        })
        .collect();
    let most = costs.iter().flat_map(|(_, each)| *each).fold(0.0, f64::max);
    plot::draw(
        &folder.join("sizes.svg"),
        ("agents", (1e3..1e6).log_scale()),
        ("ns for an agent and a tick", 0.0..1.1 * most),
        &series,
    )
}

/// [`scenes::four_groups`], with each block drawn in a zone and sent to the opposite one.
fn in_zones(agents: u32) -> Scenario {
    let (mut scenario, side) = (Scenario::default(), (agents / 4).isqrt() as i32);
    scenario.profiles[0].neighbor_distance = Some(ratio(3, 1));
    let zones = [(-1, 0), (0, -1), (1, 0), (0, 1)].map(|(x, y)| {
        let (centre, half) =
            (Vec2::new(x * (side + 2), y * (side + 2)), Vec2::new(side / 2, side / 2));
        scenario.add_zone(Zone::new("", Polygon::rect(centre - half, centre + half)))
    });
    for (index, &zone) in zones.iter().enumerate() {
        let spawn = Spawn::new(Place::Zone(zone)).count(agents / 4);
        scenario.at_tick(0, spawn.goal(zones[(index + 2) % 4]));
    }
    scenario
}
