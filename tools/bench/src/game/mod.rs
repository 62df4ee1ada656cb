//! Small games, played as a host would play them.

mod battle;
mod harvest;
mod horde;

use anyhow::Result;
use lockstride::math::ratio;
use lockstride::{Map, Profile, Scenario};

use crate::Options;
use crate::colony::{colonists, obstacle, plain, town_tiles};
use crate::speed::print_slowest;

const TICK_RATE: u32 = 24;

/// A game at 24 ticks a second, with units of 0.4 m at 4 m/s.
fn scenario(map: Map) -> Scenario {
    let mut scenario = Scenario::new(map);
    (scenario.tick_rate, scenario.profiles) =
        (TICK_RATE, vec![Profile::new("unit", ratio(2, 5), ratio(4, 1))]);
    scenario
}

pub fn run(options: &Options) -> Result<()> {
    println!("\nGames: {TICK_RATE} ticks a second, units of 0.4 m at 4 m/s");
    battle::run(options)?;
    horde::run(options)?;
    build_colony(options)?;
    harvest::run(options)
}

/// 200 colonists of four sizes go about a town, in which a wall tile is placed in every tick.
fn build_colony(options: &Options) -> Result<()> {
    let play = || -> Result<Vec<f64>> {
        let (mut colony, tiles) = (colonists(plain(250))?, 0..options.ticks(5000));
        tiles.zip(town_tiles()).map(|(id, (x, y))| colony.step(Some(obstacle(id, x, y)))).collect()
    };
    print_slowest("colony", [&play()?, &play()?]);
    Ok(())
}
