//! What each steering model costs, beside ORCA.

use anyhow::Result;
use lockstride::{Model, Navigation, Scenario, World};
use lockstride_scenario::Loader;

use crate::speed::{TURN, Times};
use crate::{Options, row, scenes};

/// The first is what the others are measured by.
const MODELS: [(&str, Model, Navigation); 6] = [
    ("orca", Model::Orca, Navigation::Mesh),
    ("forces", Model::Forces, Navigation::Mesh),
    ("least_effort", Model::LeastEffort, Navigation::Mesh),
    ("actions", Model::Actions, Navigation::Mesh),
    ("orca with a field", Model::Orca, Navigation::Field),
    ("orca with a roadmap", Model::Orca, Navigation::Roadmap),
];

pub fn run(options: &Options) -> Result<()> {
    let (scenario, name) = scenes::speed_scene(&options.data)?;
    compare(scenario, name, options.ticks(1000))?;
    for name in ["evacuation", "obstacle-hall"] {
        compare(Loader::new().built_in(name)?.scenario, name, options.ticks(1000))?;
    }
    Ok(())
}

fn compare(mut scenario: Scenario, name: &str, ticks: u32) -> Result<()> {
    let mut runs = Vec::new();
    for (_, model, navigation) in MODELS {
        scenario
            .profiles
            .iter_mut()
            .for_each(|profile| (profile.model, profile.navigation) = (model, navigation));
        runs.push((World::new(&scenario)?, Times::default()));
    }
    for _ in 0..ticks / TURN {
        for (world, times) in &mut runs {
            (0..TURN).for_each(|_| times.step(world));
        }
    }
    println!("\nSteering models: {name}, {ticks} ticks; times are for an agent and a whole tick");
    let each: Vec<f64> = runs.iter().map(|(_, times)| times.each()).collect();
    for ((name, ..), time) in MODELS.iter().zip(&each) {
        row(name, format_args!("{time:4.0} ns  {:.2} orca agents", time / each[0]));
    }
    Ok(())
}
