//! What a rollback session adds to a tick.

use anyhow::Result;
use lockstride::{Place, Scenario, Spawn, World};

use crate::{Options, row, scenes, timed};

/// The saves that are kept, and so how far each restore goes back.
const WINDOW: usize = 8;

pub fn run(options: &Options) -> Result<()> {
    let ((open, open_name), (map, city_name)) =
        (scenes::speed_scene(&options.data)?, scenes::city(&options.data)?);
    let mut city = Scenario::new(map);
    let goal = World::new(&city)?
        .nearest_walkable(lockstride::Vec2::new(128, 128), city.profiles[0].radius)
        .unwrap_or_default();
    city.at_tick(0, Spawn::new(Place::Anywhere).count(10_000).goal(goal));
    println!("\nRollback: a save, and a restore from {WINDOW} ticks before, with 10,000 agents");
    for (scenario, name) in [(open, open_name), (city, city_name)] {
        let mut world = World::new(&scenario)?;
        let (mut saves, mut other, mut seconds) =
            (vec![world.clone(); WINDOW], world.clone(), [0.0; 2]);
        for tick in 0..options.ticks(600) as usize {
            seconds[0] += timed(|| _ = world.step(&[])).1;
            other.clone_from(&world);
            seconds[1] += timed(|| {
                other.clone_from(&saves[tick % WINDOW]);
                saves[tick % WINDOW].clone_from(&world);
            })
            .1;
        }
        row(name, format_args!("{:.3} of a tick", seconds[1] / seconds[0]));
    }
    Ok(())
}
