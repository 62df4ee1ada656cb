//! What a player's acts cost: the tick that takes one, and the worst of those that follow.

use anyhow::{Context, Result, ensure};
use lockstride::math::{Random, ratio};
use lockstride::{
    Action, AgentId, Command, Door, DoorId, Event, Fx, ObstacleId, Place, Polygon, Scenario, Spawn,
    Vec2, World,
};

use crate::speed::Times;
use crate::{Options, quantile, row, scenes, timed};

const AGENTS: u32 = 10_000;
const TRIALS: u32 = 9;
/// The ticks after an act in which its searches may still be running.
const WAKE: usize = 15;

fn somewhere(world: &World, random: &mut Random) -> Result<Vec2> {
    let point = Vec2::new(random.below(256), random.below(256));
    world.nearest_walkable(point, ratio(1, 4)).context("the map has no room")
}

/// A line from wall to wall through a random place, at most 12 m long.
fn doorway(world: &World, random: &mut Random) -> Result<Door> {
    loop {
        let (middle, way) =
            (somewhere(world, random)?, random.angle().direction() * Fx::from_num(6));
        if let (Some(from), Some(to)) =
            (world.cast_ray(middle, middle + way), world.cast_ray(middle, middle - way))
        {
            return Ok(Door::new("", from.point, to.point));
        }
    }
}

pub fn run(options: &Options) -> Result<()> {
    let ((map, name), mut random) = (scenes::city(&options.data)?, Random::new(1, 0, 0, 0));
    let mut scenario = Scenario::new(map);
    let bare = World::new(&scenario)?;
    scenario.doors = (0..TRIALS).map(|_| doorway(&bare, &mut random)).collect::<Result<_>>()?;
    let square =
        bare.nearest_walkable(Vec2::new(145, 218), ratio(2, 1)).context("the map has no room")?;
    scenario.at_tick(0, Spawn::new(Place::Anywhere).count(AGENTS).goal(square));
    let (mut world, mut times) = (World::new(&scenario)?, Times::default());
    (0..options.ticks(300)).for_each(|_| times.step(&mut world));
    println!(
        "\nChanges: {name}, {AGENTS} agents on their way to one point; the median and the worst of {TRIALS} acts"
    );
    row("a tick", format_args!("{:4.0} ns an agent", times.each()));
    times.print_phases();

    for name in ["placing a building", "shutting a door", "ordering 1,000 agents to a new goal"] {
        let (mut firsts, mut wakes) = (Vec::new(), Vec::new());
        for trial in 0..TRIALS {
            let place = somewhere(&world, &mut random)?;
            let command = match name {
                "placing a building" => Action::AddObstacle {
                    id: ObstacleId(trial.into()),
                    outline: Polygon::rect(place, place + Vec2::new(4, 4)),
                }
                .into(),
                "shutting a door" => Action::CloseDoor { door: DoorId(trial) }.into(),
                _ => Command::move_to(
                    (trial * 1000..(trial + 1) * 1000).map(AgentId).collect::<Vec<_>>(),
                    place,
                ),
            };
            let median = quantile(&steps(&mut world, 2 * WAKE), 0.5);
            let (_, seconds) = timed(|| world.step(&[command]).tick);
            ensure!(
                !world.report().events.iter().any(|event| matches!(event, Event::Refused(..))),
                "{name} was refused"
            );
            firsts.push(seconds / median);
            wakes.push(quantile(&steps(&mut world, WAKE), 1.0) / median);
        }
        row(
            name,
            format_args!(
                "{:.2}, {:.2} median ticks",
                quantile(&firsts, 0.5),
                quantile(&firsts, 1.0)
            ),
        );
        row(
            &format!("  the slowest of the next {WAKE} ticks"),
            format_args!("{:.2}, {:.2}", quantile(&wakes, 0.5), quantile(&wakes, 1.0)),
        );
    }

    let moving = quantile(&times.ticks, 0.5);
    world.step(&[Action::Stop { agents: (0..AGENTS).map(AgentId).collect() }.into()]);
    steps(&mut world, 300);
    ensure!(
        world.agents().all(|agent| agent.velocity == Vec2::ZERO),
        "the crowd has not come to rest"
    );
    row(
        "everybody at rest",
        format_args!(
            "{:.3} of a tick with everybody moving",
            quantile(&steps(&mut world, 100), 0.5) / moving
        ),
    );
    let mut by_distance = Vec::from_iter(world.agents().map(|agent| (agent.position, agent.id)));
    let first = by_distance[0].0;
    by_distance.sort_by_key(|(position, _)| position.distance(first));
    let squad = by_distance.iter().take(AGENTS as usize / 100).map(|&(_, id)| id).collect();
    for (name, awake) in [
        ("one awake", vec![AgentId(0)]),
        ("one in a hundred awake, as a squad", squad),
        (
            "one in a hundred awake, all over the map",
            (0..AGENTS).step_by(100).map(AgentId).collect(),
        ),
    ] {
        let (mut world, mut times) = (world.clone(), Times::default());
        world.step(&[Command::move_to(awake, square)]);
        (0..options.ticks(300)).for_each(|_| times.step(&mut world));
        row(name, format_args!("{:.3}", quantile(&times.ticks, 0.5) / moving));
        times.print_phases();
    }
    Ok(())
}

/// The seconds that each of the next ticks takes.
fn steps(world: &mut World, ticks: usize) -> Vec<f64> {
    (0..ticks).map(|_| timed(|| world.step(&[]).tick).1).collect()
}
