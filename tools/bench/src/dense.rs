//! What the dense phase adds to a tick.

use anyhow::Result;
use lockstride::{Scenario, World};
use lockstride_scenario::Loader;

use crate::speed::{TURN, Times, without_pauses};
use crate::{Options, quantile, row, scenes};

pub fn run(options: &Options) -> Result<()> {
    let (scenario, name) = scenes::speed_scene(&options.data)?;
    compare(scenario, name, options.ticks(1500))?;
    compare(
        Loader::new().built_in("four-groups-xl")?.scenario,
        "four-groups-xl",
        options.ticks(1500),
    )
}

fn compare(mut scenario: Scenario, name: &str, ticks: u32) -> Result<()> {
    let mut with = |enabled| {
        scenario.dense.enabled = enabled;
        World::new(&scenario)
    };
    let (mut worlds, mut times) = ([with(false)?, with(true)?], <[Times; 2]>::default());
    let (agents, mut shares) = (worlds[0].agents().len(), Vec::new());
    for _ in 0..ticks / TURN {
        for (world, times) in worlds.iter_mut().zip(&mut times) {
            (0..TURN).for_each(|_| times.step(world));
        }
        shares.push(
            worlds[1].crowds().map(|crowd| f64::from(crowd.members)).sum::<f64>() / agents as f64,
        );
    }
    let [plain, dense] = times;
    let steady = without_pauses([&dense.ticks, &dense.run_alone(&scenario)?]);
    println!("\nDense crowds: {name}, {agents} agents, {ticks} ticks");
    row(
        "agents in dense cells",
        format_args!("{:.0}%", 100.0 * shares.iter().sum::<f64>() / shares.len() as f64),
    );
    row("plain orca", format_args!("{:4.0} ns", plain.each()));
    row(
        "with the dense phase",
        format_args!("{:4.0} ns  {:.2} plain ticks", dense.each(), dense.total() / plain.total()),
    );
    dense.print_phases();
    row(
        "worst tick",
        format_args!("{:.2} median ticks", quantile(&steady, 1.0) / quantile(&steady, 0.5)),
    );
    Ok(())
}
