//! Saves that outlive a game's patches.

use std::ffi::c_char;

use lockstride::World;

use crate::border::{LsStatus, Out, fill, guard, guard_list, slice};
use crate::handles::{LsScenario, LsWorld, Object};
use crate::scenario::{Plan, c_string, refused};
use crate::world::Game;

/// The scenario and the state in one piece, to write to disk.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_world_bundle(
    world: LsWorld,
    out: *mut u8,
    capacity: u32,
    count: *mut u32,
) -> LsStatus {
    guard_list(count, || {
        Game::with(world, |game| fill(game.world.bundle(), (out, capacity, count)))
    })
}

/// The world of a bundle, under the scenario that it had then. Any bytes are safe.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_world_from_bundle(
    bytes: *const u8,
    length: u32,
    out: *mut LsWorld,
) -> LsStatus {
    guard(|| {
        let out = Out::new(out)?;
        let world = World::from_bundle(slice("bytes", bytes, length)?).map_err(refused)?;
        out.set(Game::new(world).into_handle()?)
    })
}

/// A new world: this game under a changed scenario, whose parts are matched by name.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_world_carry_over(
    world: LsWorld,
    scenario: LsScenario,
    out: *mut LsWorld,
) -> LsStatus {
    guard(|| {
        let out = Out::new(out)?;
        let carried = Plan::with(scenario, |plan| {
            Game::with(world, |game| game.world.carry_over(&plan.scenario).map_err(refused))
        })?;
        let mut game = Game::new(carried.world);
        game.changes.extend(carried.changes.iter().map(|change| format!("{change}\n")));
        out.set(game.into_handle()?)
    })
}

/// All that `ls_world_carry_over` changed in making this world, a line each; with a terminating zero.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_world_changes(
    world: LsWorld,
    out: *mut c_char,
    capacity: u32,
    count: *mut u32,
) -> LsStatus {
    guard_list(count, || {
        Game::with(world, |game| fill(c_string(&game.changes), (out, capacity, count)))
    })
}
