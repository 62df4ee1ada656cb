//! The effects that the papers claim, each against a control, on geometry that is drawn from seeds.
//!
//! With `--nocapture` the tests print the figures of `docs/papers.md`.

mod dense;
mod effort;
mod groups;
mod hidac;
mod situations;

use std::collections::BTreeMap;
use std::f64::consts::{PI, TAU};

use lockstride::math::Random;
use lockstride::{Event, World};
use lockstride_scenario::Loader;

use crate::{finish, mean, xy};

/// The numbers that one scene is drawn from.
struct Draw(Random);

impl Draw {
    fn new(seed: u64) -> Self {
        Self(Random::new(seed, 0, 0, 0))
    }

    /// A number in a range, to a hundredth.
    fn between(&mut self, least: f64, most: f64) -> f64 {
        (100.0 * least + self.0.below((100.0 * (most - least)) as u64 + 1) as f64).round() / 100.0
    }
}

/// The world of a scene's `text`, with some keys changed.
#[track_caller]
fn world_of(text: &str, seed: u64, changes: &[&str]) -> World {
    let loader = changes
        .iter()
        .fold(Loader::new().set(format!("seed={seed}")), |loader, change| loader.set(*change));
    loader.text(text, "").unwrap_or_else(|error| panic!("{error}\n{text}")).world().unwrap()
}

/// The key `map.wkt` for the union of boxes, each given as in a zone's `rect`.
fn map_of(boxes: &[[f64; 4]]) -> String {
    let ring = |[a, b, c, d]: &[f64; 4]| format!("(({a} {b}, {c} {b}, {c} {d}, {a} {d}))");
    format!("map.wkt = 'MULTIPOLYGON ({})'", boxes.iter().map(ring).collect::<Vec<_>>().join(", "))
}

/// Two crowds that meet at x = 0 in a corridor, with `density` agents to the square metre. Returns the scene, and
/// the number in each crowd. The first goes east.
fn counterflow(draw: &mut Draw, density: f64) -> (String, u32) {
    let (half, length) = (draw.between(3.0, 5.0), draw.between(22.0, 30.0));
    let (count, end) = ((2.0 * half * length * density) as u32, length + 4.0);
    let text = format!(
        "{}
        zone.a.rect = [-{start}, -{half}, -2, {half}]
        zone.b.rect = [2, -{half}, {start}, {half}]
        zone.east.rect = [{}, -{half}, {end}, {half}]
        zone.west.rect = [-{end}, -{half}, -{1}, {half}]
        spawn = [
            {{ count = {count}, zone = 'a', goal = 'east', on_arrival = 'leave' }},
            {{ count = {count}, zone = 'b', goal = 'west', on_arrival = 'leave' }},
        ]
        profile.default = {{ radius = 0.2, speed = [1.2, 1.5] }}",
        map_of(&[[-end, -half, end, half]]),
        end - 1.0,
        start = length + 2.0,
    );
    (text, count)
}

/// The seconds until nine in ten have left. The scene is run to its end.
fn nine_in_ten(world: &mut World, mut look: impl FnMut(&World)) -> f64 {
    let mut ticks = Vec::new();
    finish(world, 600.0, |world| {
        ticks.extend(
            world
                .report()
                .events
                .iter()
                .filter(|event| matches!(event, Event::Left(_)))
                .map(|_| world.tick()),
        );
        look(world);
    });
    f64::from(ticks[ticks.len() * 9 / 10]) / 30.0
}

/// Runs to the end. Returns the means of all that an agent turns, in degrees, and of its energy in J/kg.
fn turning_and_energy(world: &mut World) -> [f64; 2] {
    let mut walkers = BTreeMap::new();
    finish(world, 300.0, |world| {
        for agent in world.agents() {
            let (x, y) = (agent.velocity.x.to_num::<f64>(), agent.velocity.y.to_num::<f64>());
            let (heading, turned, energy) = walkers.entry(agent.id).or_insert((None, 0.0, 0.0));
            *energy += (2.23 + 1.26 * (x * x + y * y)) / 30.0;
            if x.hypot(y) > 0.3
                && let Some(before) = heading.replace(y.atan2(x))
            {
                *turned += ((y.atan2(x) - before + PI).rem_euclid(TAU) - PI).abs().to_degrees();
            }
        }
    });
    [mean(walkers.values().map(|walker| walker.1)), mean(walkers.values().map(|walker| walker.2))]
}

/// Prints the means of some runs' figures, which go with `names`, and returns them.
fn report<const N: usize>(effect: &str, names: [&str; N], runs: &[[f64; N]]) -> [f64; N] {
    let means: [f64; N] = std::array::from_fn(|index| mean(runs.iter().map(|run| run[index])));
    let figures: Vec<_> =
        names.iter().zip(means).map(|(name, mean)| format!("{name} {mean:.2}")).collect();
    println!("\n{effect}: {}", figures.join(", "));
    means
}

/// Where an agent is.
fn place_of(world: &World, id: u32) -> (f64, f64) {
    xy(&world.agent(lockstride::AgentId(id)).unwrap())
}
