//! What situations cost those who are not in them.

use anyhow::{Result, ensure};
use lockstride::diagnostics::state_bytes;
use lockstride::math::ratio;
use lockstride::situation::{Behavior, Rule, Situation};
use lockstride::{Event, Model, Polygon, Scenario, Spawn, Vec2, World, Zone};

use crate::speed::{TURN, Times};
use crate::{Options, row};

/// Files of agents walk down streets. The situations are on the blocks between them.
fn town(agents: i32, situations: i32) -> Scenario {
    let mut scenario = Scenario::default();
    scenario.profiles[0].model = Model::Actions;
    for index in 0..situations {
        let block = index * 1000 / situations;
        let corner = Vec2::new(block / 25 * 10, block % 25 * 20 + 9);
        let mut situation = Situation::new("");
        situation.zone =
            Some(scenario.add_zone(Zone::new("", Polygon::rect(corner, corner + Vec2::new(6, 4)))));
        situation.rules.push(Rule::default().with(Behavior::Speed(ratio(2, 1))));
        scenario.add_situation(situation);
    }
    for agent in 0..agents {
        let start = Vec2::new(agent / 50 * 20_000 / agents, agent % 25 * 20 + agent / 25 % 2 * 2);
        scenario.at_tick(0, Spawn::at(start).goal(start + Vec2::new(50, 0)));
    }
    scenario
}

pub fn run(options: &Options) -> Result<()> {
    for agents in [500, 10_000] {
        let (mut worlds, mut times) = (
            [World::new(&town(agents, 10))?, World::new(&town(agents, 1000))?],
            <[Times; 2]>::default(),
        );
        for _ in 0..options.ticks(1000) / TURN {
            for (world, times) in worlds.iter_mut().zip(&mut times) {
                for _ in 0..TURN {
                    times.step(world);
                    ensure!(
                        !world
                            .report()
                            .events
                            .iter()
                            .any(|event| matches!(event, Event::EnteredSituation(..))),
                        "an agent has strayed"
                    );
                }
            }
        }
        println!("\nSituations that nobody is in: {agents} agents, steered by actions");
        for ((name, world), own) in
            ["10 situations", "1,000 situations"].iter().zip(&worlds).zip(&times)
        {
            let (tick, bytes) =
                (own.total() * 1e3 / own.ticks.len() as f64, state_bytes(world) / agents as usize);
            row(
                name,
                format_args!(
                    "{tick:.3} ms a tick  {:.2} times; {bytes} bytes an agent",
                    own.total() / times[0].total()
                ),
            );
        }
    }
    Ok(())
}
