//! The battle of the manual: two blocks fight, and every unit picks its nearest enemy four times a second.

#[path = "../../../skirmish/examples/battle.rs"]
#[expect(dead_code, reason = "the benchmark has a loop of its own")]
mod example;

use anyhow::Result;
use lockstride::World;

use super::TICK_RATE;
use crate::{Options, quantile, row, timed};
use example::{armies, attack, nearest_enemies, strike, victims};

#[derive(Default)]
struct Record {
    /// For each tick since first contact, the share of the living that were in range.
    shares: Vec<f64>,
    /// Seconds, for each tick.
    steps: Vec<f64>,
    /// Seconds, for each time that all picked their targets.
    searches: Vec<f64>,
}

/// Fights until half are dead, or for `ticks`.
fn fight(mut world: World, ticks: u32) -> Record {
    let all = world.agents().len();
    let (mut record, mut blows) = (Record::default(), vec![0; all]);
    while world.agents().len() > all / 2 && world.tick() < ticks {
        let victims = victims(&world);
        if !victims.is_empty() || !record.shares.is_empty() {
            record.shares.push(victims.len() as f64 / world.agents().len() as f64);
        }
        let mut commands = vec![strike(&victims, &mut blows)];
        if world.tick().is_multiple_of(TICK_RATE / 4) {
            let (pairs, seconds) = timed(|| nearest_enemies(&world));
            record.searches.push(seconds);
            commands.extend(pairs.into_iter().map(attack));
        }
        record.steps.push(timed(|| _ = world.step(&commands)).1);
    }
    record
}

pub fn run(options: &Options) -> Result<()> {
    let small = fight(armies(200)?, 20_000);
    let share = small.shares.iter().sum::<f64>() / small.shares.len() as f64;
    row(
        "battle, 200 each: share in range",
        format_args!("{:.0}% for {} ticks, until half are dead", 100.0 * share, small.shares.len()),
    );
    let large = fight(armies(2000)?, options.ticks(1200));
    let (search, step) = (quantile(&large.searches, 0.5), quantile(&large.steps, 0.5));
    row(
        "battle, 2,000 each: nearest enemy for all",
        format_args!("{:.2} ticks of {:.2} ms", search / step, step * 1e3),
    );
    Ok(())
}
