//! Each built-in scene that shows an effect, measured against a control. [`papers`] does the same on
//! geometry that is drawn from seeds.

mod dense;
mod effort;
mod forces;
mod groups;
mod papers;
mod pedestrian;
mod situations;
mod temper;

use lockstride::{Agent, World};
use lockstride_scenario::Loader;

const AS_IT_IS: &[&str] = &[];

/// A built-in scene with a seed, and with some keys changed.
fn scene(name: &str, seed: u64, changes: &[impl AsRef<str>]) -> World {
    let loader = Loader::new().set(format!("seed={seed}"));
    let loader = changes.iter().fold(loader, |loader, change| loader.set(change.as_ref()));
    loader.built_in(name).unwrap().world().unwrap()
}

fn run(world: &mut World, seconds: f64, mut look: impl FnMut(&World)) {
    for _ in 0..(seconds * f64::from(world.scenario().tick_rate)) as u32 {
        world.step(&[]);
        look(world);
    }
}

/// Runs to the end, which must be within `seconds`. Returns how long it took.
#[track_caller]
fn finish(world: &mut World, seconds: f64, mut look: impl FnMut(&World)) -> f64 {
    let now = |world: &World| f64::from(world.tick()) / f64::from(world.scenario().tick_rate);
    while !world.is_finished() {
        assert!(now(world) < seconds, "{} are still there", world.agents().len());
        world.step(&[]);
        look(world);
    }
    now(world)
}

fn xy(agent: &Agent) -> (f64, f64) {
    (agent.position.x.to_num(), agent.position.y.to_num())
}

fn mean(values: impl IntoIterator<Item = f64>) -> f64 {
    let values: Vec<f64> = values.into_iter().collect();
    values.iter().sum::<f64>() / values.len() as f64
}

/// `key=value` for each of some profiles.
fn for_profiles(profiles: &[&str], change: &str) -> Vec<String> {
    profiles.iter().map(|profile| format!("profile.{profile}.{change}")).collect()
}
