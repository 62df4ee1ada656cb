//! Crowds of a few hundred among walls, which fill the lanes less well than a large one on open ground.

use anyhow::Result;
use lockstride::World;
use lockstride_scenario::Loader;

use crate::speed::{Times, yardstick};
use crate::{Options, row};

/// Each scene is played this many times, so that it takes long enough to time.
const ROUNDS: u32 = 5;

pub fn run(options: &Options) -> Result<()> {
    let (ticks, yardstick) = (options.ticks(1000), yardstick(options)?);
    println!(
        "\nSmall crowds: {ticks} ticks, beside an agent of the speed scene at {yardstick:.0} ns"
    );
    for name in ["evacuation", "plaza"] {
        let (scenario, mut times) = (Loader::new().built_in(name)?.scenario, Times::default());
        for _ in 0..ROUNDS {
            let mut world = World::new(&scenario)?;
            (0..ticks).for_each(|_| times.step(&mut world));
        }
        row(
            &format!("{name}, a mean of {} agents", times.steps / times.ticks.len()),
            format_args!("{:4.0} ns  {:.2} times", times.each(), times.each() / yardstick),
        );
        times.print_phases();
    }
    Ok(())
}
