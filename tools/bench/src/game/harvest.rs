//! Workers shuttle between a mine and a depot. The host only sends each on when it is in range.

use anyhow::Result;
use lockstride::math::ratio;
use lockstride::{
    Action, AgentId, Command, Event, Map, Model, ObstacleId, Polygon, Spawn, Vec2, World,
};

use super::scenario;
use crate::{Options, row};

const WORKERS: u32 = 24;

/// The trips that workers steered by `model` make in `ticks`, between two buildings of 4 m that are 20 m apart.
fn trips(model: Model, ticks: u32) -> Result<u32> {
    let mut scenario = scenario(Map::default());
    scenario.profiles[0].model = model;
    for (id, x) in [(0, 0), (1, 24)] {
        let outline = Polygon::rect(Vec2::new(x, 0), Vec2::new(x + 4, 4));
        scenario.at_tick(0, Action::AddObstacle { id: ObstacleId(id), outline });
    }
    scenario.at_tick(0, Spawn::at(Vec2::new(14, 2)).count(WORKERS));
    let mut world = World::new(&scenario)?;
    let mut legs = [0; WORKERS as usize];
    let mut send = |worker: AgentId| {
        legs[worker.0 as usize] += 1;
        Command::approach([worker], ObstacleId(legs[worker.0 as usize] % 2), ratio(3, 10))
    };
    let (mut commands, mut trips) = (Vec::from_iter((0..WORKERS).map(AgentId).map(&mut send)), 0);
    for _ in 0..ticks {
        let events = world.step(&commands).events.iter();
        commands = events
            .filter_map(|event| if let Event::InRange(id) = event { Some(send(*id)) } else { None })
            .collect();
        trips += commands.len() as u32;
    }
    Ok(trips)
}

pub fn run(options: &Options) -> Result<()> {
    let ticks = options.ticks(7200);
    let (solid, free) = (trips(Model::Orca, ticks)?, trips(Model::None, ticks)?);
    row(
        "harvest, 24 workers: trips",
        format_args!(
            "{solid}, which is {:.0}% of {free} by workers who pass through each other",
            100.0 * f64::from(solid) / f64::from(free)
        ),
    );
    Ok(())
}
