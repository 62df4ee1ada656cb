//! Walls, floors and navigation: beside open ground, and beside `landmass`.

use anyhow::{Context, Result};
use lockstride::math::ratio;
use lockstride::{Place, Scenario, Spawn, Vec2, World};

use crate::peers::Landmass;
use crate::speed::{TURN, Times};
use crate::{Options, quantile, row, scenes, timed};

pub fn run(options: &Options) -> Result<()> {
    let (map, name) = scenes::city(&options.data)?;
    beside_open_ground(options, scenes::walk_to_square(map.clone()), name)?;
    [1000, 10_000]
        .into_iter()
        .try_for_each(|agents| beside_landmass(options, Scenario::new(map.clone()), (name, agents)))
}

fn beside_open_ground(options: &Options, city: Scenario, name: &str) -> Result<()> {
    let ((open, open_name), ticks) = (scenes::speed_scene(&options.data)?, options.ticks(1500));
    let tower = scenes::tower()?;
    let mut runs = [World::new(&open)?, World::new(&city)?, World::new(&tower)?]
        .map(|world| (world, Times::default()));
    for _ in 0..ticks / TURN {
        for (world, times) in &mut runs {
            (0..TURN).for_each(|_| times.step(world));
        }
    }
    println!("\nCity: 10,000 walk to one square of {name} and leave, {ticks} ticks");
    let [open, walled, stacked] = runs.each_ref().map(|(_, times)| times.each());
    let (_, times) = &runs[1];
    row(open_name, format_args!("{open:4.0} ns"));
    row("the city", format_args!("{walled:4.0} ns  {:.2} times open ground", walled / open));
    times.print_phases();
    times.print_hitch(&city)?;
    println!("\nTower: 10,000 leave ten floors down four stairwells, {ticks} ticks");
    row("the tower", format_args!("{stacked:4.0} ns  {:.2} times the city", stacked / walled));
    runs[2].1.print_phases();
    Ok(())
}

fn beside_landmass(
    options: &Options,
    mut city: Scenario,
    (name, agents): (&str, u32),
) -> Result<()> {
    let goal = World::new(&city)?.nearest_walkable(Vec2::new(145, 218), ratio(2, 1));
    let goal = goal.context("the map has no room")?;
    let agents = if options.quick { agents / 10 } else { agents };
    city.at_tick(0, Spawn::new(Place::Anywhere).count(agents).goal(goal));
    let mut world = World::new(&city)?;
    let mut peer = Landmass::new(&world, 256, goal)?;
    // It links its islands and plans every path in its first update, as we do while loading.
    peer.step();
    let (turns, mut times, mut theirs) =
        (options.ticks(150).div_ceil(TURN), Times::default(), Vec::new());
    for _ in 0..turns {
        (0..TURN).for_each(|_| times.step(&mut world));
        theirs.extend((0..TURN).map(|_| timed(|| peer.step()).1));
    }
    println!(
        "\nBeside landmass: {agents} walk to one point of {name}; the median of {} ticks",
        theirs.len()
    );
    let [ours, theirs] =
        [&times.ticks, &theirs].map(|ticks| quantile(ticks, 0.5) * 1e9 / f64::from(agents));
    let speeds: Vec<f64> = peer.speeds().collect();
    let mean = speeds.iter().sum::<f64>() / speeds.len() as f64;
    row(
        "landmass",
        format_args!("{theirs:5.0} ns  {} have a path, at {mean:.2} m/s", speeds.len()),
    );
    row(
        "Lockstride, one thread",
        format_args!("{ours:5.0} ns  {:.1} times as fast", theirs / ours),
    );
    Ok(())
}
