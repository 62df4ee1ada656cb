//! What each steering model costs, beside ORCA.

use anyhow::Result;
use lockstride::{Model, Scenario, World};
use lockstride_scenario::Loader;

use crate::speed::{TURN, Times};
use crate::{Options, row, scenes};

const MODELS: [(&str, Model); 2] = [("orca", Model::Orca), ("forces", Model::Forces)];

pub fn run(options: &Options) -> Result<()> {
    let (scenario, name) = scenes::speed_scene(&options.data)?;
    compare(scenario, name, options.ticks(1000))?;
    compare(Loader::new().built_in("evacuation")?.scenario, "evacuation", options.ticks(1000))
}

fn compare(mut scenario: Scenario, name: &str, ticks: u32) -> Result<()> {
    let mut runs = Vec::new();
    for (_, model) in MODELS {
        scenario.profiles.iter_mut().for_each(|profile| profile.model = model);
        runs.push((World::new(&scenario)?, Times::default(), 0));
    }
    for _ in 0..ticks / TURN {
        for (world, times, steps) in &mut runs {
            for _ in 0..TURN {
                *steps += world.agents().len();
                times.step(world);
            }
        }
    }
    println!("\nSteering models: {name}, {ticks} ticks; times are for an agent and a whole tick");
    let each: Vec<f64> =
        runs.iter().map(|(_, times, steps)| times.total() * 1e9 / *steps as f64).collect();
    for ((name, _), time) in MODELS.iter().zip(&each) {
        row(name, format_args!("{time:4.0} ns  {:.2} orca agents", time / each[0]));
    }
    Ok(())
}
