//! The example that every language has, with no window. It records to the file that it is given.

use bevy::prelude::*;
use bevy_lockstride::lockstride::{
    self as kernel, Action, AgentId, Map, ObstacleId, OnArrival, Polygon, Scenario, Spawn, Zone,
    ZoneId,
};
use bevy_lockstride::{Crowd, CrowdMessage, GlobalCrowd, LockstridePlugin, LockstrideSystems};

fn rect(x0: i32, y0: i32, x1: i32, y1: i32) -> Vec<kernel::Vec2> {
    Polygon::rect(kernel::Vec2::new(x0, y0), kernel::Vec2::new(x1, y1))
}

fn main() -> Result {
    let mut scenario =
        Scenario::new(Map::new([Polygon::new(rect(0, 0, 40, 20)).with_hole(rect(18, 4, 22, 16))]));
    scenario.add_zone(Zone::new("exit", rect(38, 0, 40, 20)));
    let mut crowd = Crowd::new(kernel::World::new(&scenario)?);
    crowd.record(std::fs::File::create(std::env::args().nth(1).unwrap_or("hall.log".into()))?)?;
    App::new()
        .add_plugins((MinimalPlugins, LockstridePlugin::default().in_schedule(Update)))
        .insert_resource(GlobalCrowd(crowd))
        .add_systems(
            Update,
            (order.before(LockstrideSystems::Input), watch.after(LockstrideSystems::Output)),
        )
        .run();
    Ok(())
}

fn order(mut crowd: ResMut<GlobalCrowd>) {
    match crowd.world().tick() + 1 {
        1 => crowd.push(Spawn::at(kernel::Vec2::new(5.1, 10)).count(50)),
        10 => crowd.push(Action::Move {
            agents: (0..30).map(AgentId).collect(),
            goal: ZoneId(0).into(),
            on_arrival: OnArrival::Leave,
        }),
        200 => crowd.push(Action::AddObstacle { id: ObstacleId(1), outline: rect(26, 0, 28, 8) }),
        _ => {}
    }
}

fn watch(
    mut crowd: ResMut<GlobalCrowd>,
    mut messages: MessageReader<CrowdMessage>,
    mut exit: MessageWriter<AppExit>,
    mut left: Local<usize>,
) -> Result {
    *left += messages.read().filter(|it| matches!(it.event, kernel::Event::Left(_))).count();
    if crowd.world().tick() == 900 {
        crowd.stop_recording()?;
        println!("{} left; {}", *left, crowd.world().hash());
        exit.write(AppExit::Success);
    }
    Ok(())
}
