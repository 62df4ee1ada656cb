//! Small games, played as a host would play them.

mod battle;
mod harvest;
mod horde;

use anyhow::Result;
use lockstride::math::ratio;
use lockstride::{Map, Profile, Scenario};

use crate::Options;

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
    harvest::run(options)
}
