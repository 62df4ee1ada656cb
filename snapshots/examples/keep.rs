//! Stores a compiled scenario, a log, a save and a bundle of today's format version, made from the `scene.toml` in
//! its folder. It replaces none.

use std::fs::File;
use std::io::Write;

use lockstride::{FORMAT_VERSION, World};
use lockstride_replay::Recorder;
use lockstride_scenario::Loader;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let path = |name| format!("{}/formats/{FORMAT_VERSION}/{name}", env!("CARGO_MANIFEST_DIR"));
    let scene = Loader::new().file(path("scene.toml"))?;
    File::create_new(path("scene.bin"))?.write_all(&scene.scenario.to_bytes())?;

    // The events are given as a player's, so that the log's ticks have commands in them.
    let mut scenario = scene.scenario.clone();
    let events: Vec<_> = scenario.schedule.extract_if(.., |(tick, _)| *tick != 0).collect();
    let mut world = World::new(&scenario)?;
    let mut recorder =
        Recorder::new(File::create_new(path("game.log"))?, &world)?.keyframe_every(30);
    for tick in 1..=scene.ticks.unwrap_or_default() {
        let due = events.iter().filter(|(due, _)| *due == tick);
        let commands: Vec<_> = due.map(|(_, command)| command.clone()).collect();
        world.step(&commands);
        recorder.record(&world, &commands)?;
    }
    recorder.finish(&world)?;
    File::create_new(path("game.bundle"))?.write_all(&world.bundle())?;
    Ok(File::create_new(path("game.save"))?.write_all(&world.save())?)
}
