//! The battle of the manual: two blocks fight, and every unit picks its nearest enemy four times a second.

#[path = "../../../skirmish/examples/battle.rs"]
#[expect(dead_code, reason = "the benchmark has a loop of its own")]
mod example;

use anyhow::Result;
use lockstride::World;

use super::TICK_RATE;
use crate::speed::{Times, print_slowest, yardstick};
use crate::{Options, quantile, row, timed};
use example::{armies, attack, nearest_enemies, strike, victims};

#[derive(Default)]
struct Record {
    /// For each tick since first contact, the share of the living that were in range.
    shares: Vec<f64>,
    steps: Times,
    /// Seconds, for each tick with the targeting and the orders before it.
    ticks: Vec<f64>,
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
        let (_, seconds) = timed(|| {
            if world.tick().is_multiple_of(TICK_RATE / 4) {
                let (pairs, seconds) = timed(|| nearest_enemies(&world));
                record.searches.push(seconds);
                commands.extend(pairs.into_iter().map(attack));
            }
            record.steps.step_with(&mut world, &commands);
        });
        record.ticks.push(seconds);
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
    let ticks = options.ticks(2000);
    let (again, yardstick) = (fight(armies(2000)?, ticks), yardstick(options)?);
    let large = fight(armies(2000)?, ticks);
    let each = large.ticks.iter().sum::<f64>() * 1e9 / large.steps.steps as f64;
    row(
        "battle, 2,000 each, with all orders",
        format_args!("{each:4.0} ns  {:.2} agents of the speed scene", each / yardstick),
    );
    large.steps.print_phases();
    let (search, step) = (quantile(&large.searches, 0.5), quantile(&large.steps.ticks, 0.5));
    row("  nearest enemy for all", format_args!("{:.2} ticks", search / step));
    print_slowest("battle", [&large.ticks, &again.ticks]);
    Ok(())
}
