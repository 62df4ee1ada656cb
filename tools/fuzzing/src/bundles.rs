//! A bundle from disk, carried over to a patched scenario.
//!
//! The first two bytes pick the bundle's scenario and the patch. The rest is the state.

use lockstride::World;

use crate::exercise::exercise;
use crate::parts;
use crate::saves::GAMES;

pub fn run(bytes: &[u8]) -> bool {
    let Some((choices, state)) = bytes.split_first_chunk::<2>() else { return false };
    assert!(World::from_bundle(&parts::bundle_of(state)).is_err(), "a bare state is no bundle");
    let [(old, _, scenario), (new, ..)] =
        choices.map(|choice| &GAMES[usize::from(choice) % GAMES.len()]);
    let length = (scenario.len() as u64).to_le_bytes();
    let bundle =
        parts::bundle_of(&[&length[..], scenario, &parts::save_of(scenario, state)].concat());
    let Ok(world) = World::from_bundle(&bundle) else { return false };
    if let Ok(lockstride::CarriedOver { world: mut patched, .. }) =
        world.carry_over(&new.patch_of(&old.scenario))
    {
        exercise(&mut patched, &[Vec::new(), Vec::new()]);
    }
    true
}

/// Some games from their middle, each with the next as its patch.
pub fn seeds() -> Vec<Vec<u8>> {
    let seed = |choice: u8| {
        let (trial, new, _) = &GAMES[usize::from(choice)];
        let mut world = new.clone();
        trial
            .ticks
            .iter()
            .take(trial.ticks.len() / 3)
            .for_each(|commands| _ = world.step(commands));
        [&[choice, choice + 1], parts::bare_state(&world.save())].concat()
    };
    (0..16).map(seed).collect()
}
