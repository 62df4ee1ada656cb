//! The example that every language has. It records to the file that it is given.

use lockstride::{
    Action, AgentId, Command, Event, Map, ObstacleId, OnArrival, Polygon, Scenario, Spawn, Vec2,
    World, Zone,
};
use lockstride_replay::Recorder;

fn main() -> anyhow::Result<()> {
    let rect =
        |x0: i32, y0: i32, x1: i32, y1: i32| Polygon::rect(Vec2::new(x0, y0), Vec2::new(x1, y1));
    let mut scenario =
        Scenario::new(Map::new([Polygon::new(rect(0, 0, 40, 20)).with_hole(rect(18, 4, 22, 16))]));
    let exit = scenario.add_zone(Zone::new("exit", rect(38, 0, 40, 20)));
    let mut world = World::new(&scenario)?;
    let log = std::fs::File::create(std::env::args().nth(1).unwrap_or("hall.log".into()))?;
    let (mut recorder, mut left) = (Recorder::new(log, &world)?, 0);

    for tick in 1..=900 {
        let action = match tick {
            1 => Some(Action::Spawn(Spawn::at(Vec2::new(5.1, 10)).count(50))),
            10 => Some(Action::Move {
                agents: (0..30).map(AgentId).collect(),
                goal: exit.into(),
                on_arrival: OnArrival::Leave,
            }),
            200 => Some(Action::AddObstacle { id: ObstacleId(1), outline: rect(26, 0, 28, 8) }),
            _ => None,
        };
        let commands: Vec<Command> = action.into_iter().map(Command::from).collect();
        left += world
            .step(&commands)
            .events
            .iter()
            .filter(|event| matches!(event, Event::Left(_)))
            .count();
        recorder.record(&world, &commands)?;
    }
    recorder.finish(&world)?;
    println!("{left} left; {}", world.hash());
    Ok(())
}
