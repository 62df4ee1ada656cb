//! The preset `pedestrian` and each steering model, beside what real people did.
//!
//! A scene gives the measurements in its first line, and where and when to measure in a line `# measure:`.

use std::path::Path;

use anyhow::{Context, Result};
use lockstride::{Event, Vec2};
use lockstride_scenario::Loader;

use crate::plot::{self, Series};
use crate::{Options, row};

/// Each with the keys of the preset that it replaces.
const PROFILES: [(&str, &[&str]); 7] = [
    ("pedestrian", &[]),
    ("forces, no density_speed", &["density_speed=false"]),
    ("orca", &["model=orca"]),
    ("least_effort", &["model=least_effort"]),
    ("actions", &["model=actions"]),
    ("turning", &["model=turning"]),
    ("priority", &["model=priority"]),
];
const UNITS: [&str; 3] = ["people/m2", "m/s", "people/s"];
/// The ticks that one point of the plot is the mean of.
const SPELL: usize = 90;

struct Run {
    /// In the order of [`UNITS`].
    figures: [f64; 3],
    /// Density and speed, spell by spell.
    spells: Vec<(f64, f64)>,
}

pub fn run(options: &Options) -> Result<()> {
    let Ok(folder) = std::fs::read_dir(options.data.join("scenes/measured")) else {
        println!("\nValidation: there is no scenes/measured in {}", options.data.display());
        return Ok(());
    };
    let mut paths = folder.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>>>()?;
    paths.sort();
    let (seeds, profiles) = if options.quick { (1, &PROFILES[..1]) } else { (10, &PROFILES[..]) };
    let (mut ours, mut theirs) = (Vec::new(), Vec::new());
    for path in paths {
        let text = std::fs::read_to_string(&path)?;
        let words: Vec<_> =
            text.lines().next().unwrap_or_default().trim_end_matches('.').split(' ').collect();
        let measured = UNITS.map(|unit| {
            words
                .windows(2)
                .find(|pair| pair[1] == unit)
                .and_then(|pair| pair[0].parse::<f64>().ok())
        });
        println!(
            "\nValidation:{} The mean of {seeds} seeds",
            words.join(" ").trim_start_matches('#')
        );
        theirs.extend(measured[0].zip(measured[1]));
        for (name, keys) in profiles {
            let runs = (0..seeds)
                .map(|seed| walk(&path, &text, seed, keys))
                .collect::<Result<Vec<_>>>()?;
            let known = || (0..3).filter_map(|index| Some((index, measured[index]?)));
            let means = known().map(|(index, truth)| {
                let mean =
                    runs.iter().map(|run| run.figures[index]).sum::<f64>() / f64::from(seeds);
                format!("{mean:.2} {} ({:+3.0}%), ", UNITS[index], 100.0 * (mean / truth - 1.0))
            });
            let is_true = |run: &&Run| {
                known().all(|(index, truth)| (run.figures[index] / truth - 1.0).abs() <= 0.15)
            };
            let within = runs.iter().filter(is_true).count();
            row(name, format_args!("{}{within} within 15%", means.collect::<String>()));
            if keys.is_empty() {
                ours.extend(runs.into_iter().take(3).flat_map(|run| run.spells));
            }
        }
    }
    let Some(folder) = &options.plots else { return Ok(()) };
    plot::draw(
        &folder.join("validation.svg"),
        ("people to the square metre", 0.0..4.5),
        ("speed in m/s", 0.0..1.6),
        &[
            Series {
                name: "pedestrian, over three seconds",
                points: ours,
                size: 2,
                is_joined: false,
            },
            Series { name: "measured, over a run", points: theirs, size: 6, is_joined: false },
        ],
    )
}

fn walk(path: &Path, text: &str, seed: u32, keys: &[&str]) -> Result<Run> {
    let numbers =
        text.lines().find_map(|line| line.strip_prefix("# measure:")).unwrap_or("0 0 1 1 0 0");
    let numbers = numbers.split_whitespace().map(str::parse).collect::<Result<Vec<f64>, _>>()?;
    let [x0, y0, x1, y1, from, to] =
        numbers.try_into().ok().context("`# measure:` takes six numbers")?;
    let loader = Loader::new().set(format!("seed={seed}"));
    let scene = keys
        .iter()
        .fold(loader, |loader, key| loader.set(format!("profile.default.{key}")))
        .file(path)?;
    // For each tick, the heads in the box and the sum of their speeds.
    let (mut world, mut samples, mut exits) = (scene.world()?, Vec::new(), Vec::new());
    while !world.is_finished() && world.tick() < scene.ticks.unwrap_or(9000) {
        let report = world.step(&[]);
        let tick = f64::from(report.tick);
        exits.extend(
            report.events.iter().filter(|event| matches!(event, Event::Left(_))).map(|_| tick),
        );
        if (from..to).contains(&tick) {
            let inside = world.agents_in_box(Vec2::new(x0, y0), Vec2::new(x1, y1));
            samples.push(inside.fold((0.0, 0.0), |(heads, speeds), agent| {
                (heads + 1.0, speeds + agent.velocity.length().to_num::<f64>())
            }));
        }
    }
    let mean = |samples: &[(f64, f64)], ticks: f64| {
        let (heads, speeds) =
            samples.iter().fold((0.0, 0.0), |sum, one| (sum.0 + one.0, sum.1 + one.1));
        (heads / ticks / ((x1 - x0) * (y1 - y0)), speeds / f64::max(heads, 1.0))
    };
    let (density, speed) = mean(&samples, to - from);
    let span = exits.last().zip(exits.first()).map_or(f64::INFINITY, |(last, first)| last - first);
    let flow = (exits.len() as f64 - 1.0) * f64::from(world.scenario().tick_rate) / span;
    let spells = samples.chunks_exact(SPELL).map(|spell| mean(spell, SPELL as f64));
    Ok(Run {
        figures: [density, speed, flow],
        spells: spells.filter(|spell| spell.0 > 0.0).collect(),
    })
}
