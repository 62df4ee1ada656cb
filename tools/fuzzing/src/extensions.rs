//! Extensions, which few inputs of the other targets reach.
//!
//! The first byte picks where they go: a profile's name, a spawn, or the end of a save. The rest is the list.

use std::sync::LazyLock;

use lockstride::{Command, LoadError, Scenario, Spawn, Vec2, World};

use crate::parts;

static WORLD: LazyLock<World> = LazyLock::new(|| {
    let mut scenario = Scenario::default();
    scenario.at_tick(0, Spawn::at(Vec2::ZERO).count(2));
    World::new(&scenario).expect("the scenario is valid")
});

pub fn run(bytes: &[u8]) -> bool {
    let Some((&place, list)) = bytes.split_first() else { return false };
    let outcome = match place % 3 {
        0 => in_a_name(&list[..list.len().min(240)]),
        1 => in_a_spawn(list),
        _ => in_a_save(list),
    };
    match outcome {
        Err(LoadError::UnknownField(name)) => {
            assert!(
                name.bytes().all(|byte| byte.is_ascii_graphic()),
                "{name:?} is not fit to print"
            );
            true
        }
        other => other.is_ok(),
    }
}

fn in_a_name(list: &[u8]) -> Result<(), LoadError> {
    let (stored, name) = (WORLD.scenario().to_bytes(), b"\x07default");
    let mut body = parts::bare_scenario(&stored).to_vec();
    let start = body.windows(name.len()).position(|part| part == name).expect("the profile's name");
    body.splice(start..start + name.len(), [&[list.len() as u8 + 1, 0xFF], list].concat());
    let scenario = Scenario::from_bytes(&parts::scenario_of(&body))?;
    assert_eq!(Scenario::from_bytes(&scenario.to_bytes()), Ok(scenario));
    Ok(())
}

fn in_a_spawn(list: &[u8]) -> Result<(), LoadError> {
    let (mut packet, mut again) = (Vec::new(), Vec::new());
    Command::encode(&[Spawn::at(Vec2::ZERO).into()], &mut packet);
    packet.pop();
    let commands = Command::decode(&[&packet, &[2, 0][..], list].concat())?;
    Command::encode(&commands, &mut again);
    assert_eq!(Command::decode(&again), Ok(commands));
    Ok(())
}

fn in_a_save(list: &[u8]) -> Result<(), LoadError> {
    let (mut world, state) = (WORLD.clone(), [parts::bare_state(&WORLD.save()), list].concat());
    world.restore(&parts::save_of(&WORLD.scenario().to_bytes(), &state))?;
    crate::exercise::exercise(&mut world, &[Vec::new(), Vec::new()]);
    Ok(())
}

pub fn seeds() -> Vec<Vec<u8>> {
    let lists: [&[u8]; 2] = [b"\x01\x04mass\x01\x03", b"\x02\x06flying\x01\x01\x04mass\x01\x03"];
    (0..3).flat_map(|place| lists.map(|list| [&[place], list].concat())).collect()
}
