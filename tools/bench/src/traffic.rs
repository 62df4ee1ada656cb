//! What it costs that routes take notice of crowds, and how much sooner a crowd arrives for it.

use anyhow::Result;
use lockstride::diagnostics::state_bytes;
use lockstride::{AgentState, Scenario, World};

use crate::peers::Dodgy;
use crate::speed::{TURN, Times};
use crate::{MEMORY, Options, row, scenes, timed};

pub fn run(options: &Options) -> Result<()> {
    let ((open, open_name), (map, city_name)) =
        (scenes::speed_scene(&options.data)?, scenes::city(&options.data)?);
    cost(&open, open_name, options.ticks(1500))?;
    cost(&scenes::walk_to_square(map), city_name, options.ticks(1500))?;
    arrival(&scenes::four_groups(1024), "four generated groups of 256", options.ticks(10_000))?;
    // The peer needs minutes for this one.
    arrival(&open, open_name, if options.quick { TURN } else { 15_000 })
}

fn without_traffic(scenario: &Scenario) -> Scenario {
    let mut scenario = scenario.clone();
    scenario.profiles.iter_mut().for_each(|profile| profile.traffic = Some(false));
    scenario
}

fn cost(scenario: &Scenario, name: &str, ticks: u32) -> Result<()> {
    let mut worlds = [World::new(&without_traffic(scenario))?, World::new(scenario)?];
    let (agents, mut times) = (worlds[0].agents().len() as f64, <[Times; 2]>::default());
    let mut most_state = 0.0_f64;
    for _ in 0..ticks / TURN {
        for (world, times) in worlds.iter_mut().zip(&mut times) {
            (0..TURN).for_each(|_| times.step(world));
        }
        let [without, with] =
            worlds.each_ref().map(|world| state_bytes(world) as f64 / world.agents().len() as f64);
        most_state = most_state.max(with - without);
    }
    let [held_without, held] = worlds.map(|world| {
        let before = MEMORY.current_usage();
        drop(world);
        (before - MEMORY.current_usage()) as f64
    });
    let [without, with] = times;
    println!("\nTraffic: {name}, {ticks} ticks");
    row("without", format_args!("{:4.0} ns", without.each()));
    row("with", format_args!("{:4.0} ns  {:.2} times", with.each(), with.each() / without.each()));
    with.print_phases();
    with.print_hitch(scenario)?;
    row("more state, at most", format_args!("{most_state:.1} bytes an agent"));
    row(
        "more memory, at the end",
        format_args!("{:.1} bytes an agent", (held - held_without) / agents),
    );
    Ok(())
}

/// Runs each contender until nine in ten have arrived, for at most `most_ticks`.
fn arrival(scenario: &Scenario, name: &str, most_ticks: u32) -> Result<()> {
    let mut worlds = [World::new(scenario)?, World::new(&without_traffic(scenario))?];
    let (agents, mut dodgy) = (worlds[0].agents().len(), Dodgy::new(&worlds[0])?);
    // For each: the ticks run, their seconds, and how many have arrived.
    let mut results = [(0, 0.0, 0); 3];
    for _ in 0..most_ticks / TURN {
        for (contender, (ticks, seconds, arrived)) in results.iter_mut().enumerate() {
            if 10 * *arrived >= 9 * agents {
                continue;
            }
            *ticks += TURN;
            if let Some(world) = worlds.get_mut(contender) {
                *seconds += timed(|| (0..TURN).for_each(|_| _ = world.step(&[]))).1;
                *arrived =
                    world.agents().filter(|agent| agent.state == AgentState::Arrived).count();
            } else {
                *seconds += timed(|| (0..TURN).for_each(|_| dodgy.step())).1;
                *arrived = dodgy.arrived();
            }
        }
    }
    println!("\nUntil nine in ten have arrived: {name}, on one thread");
    let names = ["Lockstride", "Lockstride without traffic", "dodgy_2d"];
    for (name, (ticks, seconds, arrived)) in names.into_iter().zip(results) {
        let share = 100 * arrived / agents;
        let end = if share >= 90 { String::new() } else { format!("  given up at {share}%") };
        row(name, format_args!("{ticks:6} ticks {seconds:7.2} s{end}"));
    }
    Ok(())
}
