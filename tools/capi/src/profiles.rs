//! Profiles that are added or changed during a game.

use std::ffi::c_char;

use lockstride::{Action, ProfileId};

use crate::border::{LsStatus, Out, guard, short, text};
use crate::commands::push;
use crate::handles::{LsCommands, LsWorld};
use crate::queries::{ask, found};
use crate::scenario::parse_profile;

/// Adds a profile with a new name, under the next id. `keys` are as for `ls_scenario_set_profile`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_add_profile(
    commands: LsCommands,
    name: *const c_char,
    keys: *const c_char,
) -> LsStatus {
    guard(|| {
        let mut profile = parse_profile(text("keys", keys)?)?;
        profile.name = text("name", name)?.into();
        push(commands, Action::AddProfile { profile: profile.into() })
    })
}

/// Changes a profile for all who have it. `keys` are its whole new table: a key that is left out
/// gets its default.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_change_profile(
    commands: LsCommands,
    profile: u32,
    keys: *const c_char,
) -> LsStatus {
    guard(|| {
        let id = ProfileId(short("profile", profile)?);
        push(
            commands,
            Action::ChangeProfile { id, profile: parse_profile(text("keys", keys)?)?.into() },
        )
    })
}

/// The id of a profile, whether the scenario or a command has added it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_world_find_profile(
    world: LsWorld,
    name: *const c_char,
    id: *mut u32,
) -> LsStatus {
    guard(|| {
        ask(world, |world| {
            Out::new(id)?
                .set(found(world.find_profile(text("name", name)?), "such profile")?.0.into())
        })
    })
}
