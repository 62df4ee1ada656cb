//! What another player sends: a save, and then commands.
//!
//! The first byte picks a scenario. The first part is a state, and each further one a tick's commands.

use std::sync::LazyLock;

use lockstride::diagnostics::Trial;
use lockstride::{Command, World};
use lockstride_replay::net::commands_in;

use crate::exercise::{exercise, is_light};
use crate::parts;

/// Trials, each with its new world and its scenario's bytes.
pub static GAMES: LazyLock<Vec<(Trial, World, Vec<u8>)>> = LazyLock::new(|| {
    let game = |trial: Trial| {
        let (world, bytes) = (World::new(&trial.scenario).ok()?, trial.scenario.to_bytes());
        Some((trial, world, bytes))
    };
    (0..).map(Trial::with_upgrades).filter_map(game).take(32).collect()
});

pub fn run(bytes: &[u8]) -> bool {
    let Some((&choice, bytes)) = bytes.split_first() else { return false };
    let (_, new, scenario) = &GAMES[usize::from(choice) % GAMES.len()];
    let (mut world, mut parts) = (new.clone(), parts::split(bytes));
    let has_loaded =
        world.restore(&parts::save_of(scenario, parts.next().unwrap_or_default())).is_ok();
    assert!(has_loaded || world.save() == new.save(), "a save that was refused left a trace");
    let commands = |part| Command::decode(part).unwrap_or_else(|_| commands_in(part));
    let mut ticks: Vec<_> = parts.take(8).map(commands).collect();
    if has_loaded && is_light(ticks.iter().flatten()) {
        ticks.resize(ticks.len() + 4, Vec::new());
        exercise(&mut world, &ticks);
    }
    has_loaded
}

/// Each game from its middle, with the commands that came next. The last go as the network has them.
pub fn seeds() -> Vec<Vec<u8>> {
    let seed = |(choice, (trial, new, _)): (u8, &(Trial, World, Vec<u8>))| {
        let (mut world, (before, after)) =
            (new.clone(), trial.ticks.split_at(trial.ticks.len() / 3));
        before.iter().for_each(|commands| _ = world.step(commands));
        let mut parts = vec![[&[choice], parts::bare_state(&world.save())].concat()];
        for commands in after.iter().filter(|commands| !commands.is_empty()).take(5) {
            let mut bytes = Vec::new();
            Command::encode(commands, &mut bytes);
            if parts.len() == 5 {
                let packed = lz4_flex::compress_prepend_size(&bytes);
                bytes = [&((packed.len() as u32) << 8 | 3).to_le_bytes()[..], &packed].concat();
            }
            parts.push(bytes);
        }
        parts::join(&parts)
    };
    (0..).zip(&*GAMES).map(seed).collect()
}
