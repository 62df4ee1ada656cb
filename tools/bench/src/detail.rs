//! The simple kinds of avoidance, and mixing them by the distance to an observer.

use anyhow::{Result, ensure};
use lockstride::math::{Random, ratio};
use lockstride::{
    Action, Band, Event, Fx, Model, ObserverId, OnArrival, Scenario, Spawn, Vec2, World,
};

use crate::speed::{TURN, Times};
use crate::{Options, row};

/// Agents 2 m apart in a square round zero, each with a goal `trip` metres off in a random direction.
fn square(side: i32, trip: i32) -> Scenario {
    let (mut scenario, mut random) = (Scenario::default(), Random::new(1, 0, 0, 0));
    for cell in 0..side * side {
        let start = Vec2::new(2 * (cell % side) - side, 2 * (cell / side) - side);
        let way = random.angle().direction() * Fx::from_num(trip);
        scenario.at_tick(0, Spawn::at(start).goal(start + way).on_arrival(OnArrival::Leave));
    }
    scenario
}

fn observed(
    mut scenario: Scenario,
    model: Model,
    detail: &[(i32, Model)],
    observers: &[(i32, i32)],
) -> Result<World> {
    scenario.profiles[0].model = model;
    scenario.profiles[0].detail =
        detail.iter().map(|&(beyond, model)| Band::new(ratio(beyond, 1), model)).collect();
    for (id, &(x, y)) in (0..).zip(observers) {
        scenario.at_tick(0, Action::SetObserver { id: ObserverId(id), at: Vec2::new(x, y) });
    }
    Ok(World::new(&scenario)?)
}

pub fn run(options: &Options) -> Result<()> {
    println!(
        "\nKinds of avoidance: 2,500 agents each walk 40 m; for an agent and a tick, and to the goal"
    );
    let mixed = [(20, Model::Priority), (35, Model::None)];
    for (name, model, detail) in [
        ("none", Model::None, &[][..]),
        ("priority", Model::Priority, &[]),
        ("turning", Model::Turning, &[]),
        ("mixed: turning, priority, none", Model::Turning, &mixed),
        ("orca", Model::Orca, &[]),
    ] {
        let (mut world, mut times) =
            (observed(square(50, 40), model, detail, &[(0, 0)])?, Times::default());
        let mut arrivals = 0;
        while !world.is_finished() {
            ensure!(world.tick() < 9000, "{name} has jammed");
            times.step(&mut world);
            arrivals += world
                .report()
                .events
                .iter()
                .filter(|event| matches!(event, Event::Left(_)))
                .count();
        }
        row(
            name,
            format_args!(
                "{:4.0} ns  {:.1} s",
                times.each(),
                times.steps as f64 / arrivals as f64 / 30.0
            ),
        );
    }

    let observers = [(-150, -150), (-150, 150), (150, -150), (150, 150)];
    let scenario = square(317, 100);
    let mut worlds = [
        World::new(&scenario)?,
        observed(scenario, Model::Orca, &[(40, Model::None)], &observers)?,
    ];
    let (agents, mut times, mut near) =
        (worlds[0].agents().len(), <[Times; 2]>::default(), Vec::new());
    for _ in 0..(options.ticks(300) / TURN).max(1) {
        for (world, times) in worlds.iter_mut().zip(&mut times) {
            (0..TURN).for_each(|_| times.step(world));
        }
        near.push(
            worlds[1].agents().filter(|agent| agent.band == 0).count() as f64 / agents as f64,
        );
    }
    println!("\nLevel of detail: {agents} agents, four observers");
    row(
        "near an observer",
        format_args!("{:.1}%", 100.0 * near.iter().sum::<f64>() / near.len() as f64),
    );
    row("all orca", format_args!("{:4.0} ns", times[0].each()));
    row(
        "orca near, none beyond",
        format_args!(
            "{:4.0} ns  {:.3} of all orca",
            times[1].each(),
            times[1].total() / times[0].total()
        ),
    );
    times[1].print_phases();
    Ok(())
}
