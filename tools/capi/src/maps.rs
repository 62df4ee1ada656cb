//! Questions about the map as it is now. Those named `ls_map_` are about the map as the agents of one profile meet it.

use std::ffi::c_char;

use lockstride::{MapView, ProfileId, World};

use crate::border::{LsStatus, Out, Result, fill, guard, guard_list, number, point, short, text};
use crate::handles::LsWorld;
use crate::queries::{ask, found};
use crate::scenario::c_string;
use crate::types::{LsGoal, LsHit, LsPoint, one_goal};

/// The map for a profile, with its own radius if `radius` is zero.
pub(crate) fn map_for(world: &World, profile: u32, radius: f64) -> Result<MapView<'_>> {
    let missing = || LsStatus::LsBadArgument.because(format_args!("there is no profile {profile}"));
    let map = world.map_for(ProfileId(short("profile", profile)?)).ok_or_else(missing)?;
    Ok(if radius == 0.0 { map } else { map.with_radius(number("radius", radius)?) })
}

/// Whether a point is on ground that a profile may use, and in no obstacle.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_map_is_walkable(
    world: LsWorld,
    profile: u32,
    x: f64,
    y: f64,
    out: *mut bool,
) -> LsStatus {
    guard(|| {
        ask(world, |world| {
            Out::new(out)?.set(map_for(world, profile, 0.0)?.is_walkable(point(x, y)?))
        })
    })
}

/// The nearest point at which a body of a profile is clear of walls. A radius of 0 is the profile's.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_map_nearest_walkable(
    world: LsWorld,
    profile: u32,
    x: f64,
    y: f64,
    radius: f64,
    out: *mut LsPoint,
) -> LsStatus {
    guard(|| {
        ask(world, |world| {
            let nearest = map_for(world, profile, radius)?.nearest_walkable(point(x, y)?);
            Out::new(out)?.set(found(nearest, "room for the body")?.into())
        })
    })
}

/// The first thing on a line that a profile cannot cross.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_map_cast_ray(
    world: LsWorld,
    profile: u32,
    x0: f64,
    y0: f64,
    x1: f64,
    y1: f64,
    out: *mut LsHit,
) -> LsStatus {
    guard(|| {
        ask(world, |world| {
            let hit = map_for(world, profile, 0.0)?.cast_ray(point(x0, y0)?, point(x1, y1)?);
            Out::new(out)?.set(found(hit, "wall on the line")?.into())
        })
    })
}

/// `ls_world_find_path` for a profile. A radius of 0 is the profile's.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_map_find_path(
    world: LsWorld,
    profile: u32,
    x: f64,
    y: f64,
    goal: *const LsGoal,
    choices: u32,
    radius: f64,
    reaches_goal: *mut bool,
    out: *mut LsPoint,
    capacity: u32,
    count: *mut u32,
) -> LsStatus {
    guard_list(count, || {
        ask(world, |world| {
            let path =
                map_for(world, profile, radius)?.find_path(point(x, y)?, &one_goal(goal, choices)?);
            let path = found(path, "path from there")?;
            Out::new(reaches_goal)?.set(path.reaches_goal)?;
            fill(path.points.into_iter().map(LsPoint::from), (out, capacity, count))
        })
    })
}

/// Both ends of all that a profile cannot cross.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_map_walls(
    world: LsWorld,
    profile: u32,
    out: *mut LsPoint,
    capacity: u32,
    count: *mut u32,
) -> LsStatus {
    guard_list(count, || {
        ask(world, |world| {
            fill(
                map_for(world, profile, 0.0)?.walls().flatten().map(LsPoint::from),
                (out, capacity, count),
            )
        })
    })
}

/// The name of the terrain at a point, with a terminating zero.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_world_terrain_at(
    world: LsWorld,
    x: f64,
    y: f64,
    out: *mut c_char,
    capacity: u32,
    count: *mut u32,
) -> LsStatus {
    guard_list(count, || {
        ask(world, |world| fill(c_string(world.terrain_at(point(x, y)?)), (out, capacity, count)))
    })
}

/// The lowest and the highest corner of the box that ground, goals and flyers stay within.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_world_bounds(
    world: LsWorld,
    out: *mut LsPoint,
    capacity: u32,
    count: *mut u32,
) -> LsStatus {
    guard_list(count, || {
        ask(world, |world| fill(world.bounds().map(LsPoint::from), (out, capacity, count)))
    })
}

/// The id of the first zone with this name, which a command may have added.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_world_find_zone(
    world: LsWorld,
    name: *const c_char,
    id: *mut u32,
) -> LsStatus {
    guard(|| {
        ask(world, |world| {
            let name = text("name", name)?;
            let (first, _) = found(world.zones().find(|(_, zone)| zone.name == name), "such zone")?;
            Out::new(id)?.set(first.0)
        })
    })
}

/// An id for `ls_add_zone`, above that of every zone in the world. It may be that of a zone which
/// was removed. Nothing is reserved, so count up from it to add several in one tick.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_world_next_zone_id(world: LsWorld, id: *mut u32) -> LsStatus {
    guard(|| ask(world, |world| Out::new(id)?.set(world.next_zone_id().0)))
}

/// The id of the first door with this name, which a command may have added.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_world_find_door(
    world: LsWorld,
    name: *const c_char,
    id: *mut u32,
) -> LsStatus {
    guard(|| {
        ask(world, |world| {
            let name = text("name", name)?;
            let (first, _) = found(world.doors().find(|(_, door)| door.name == name), "such door")?;
            Out::new(id)?.set(first.0)
        })
    })
}

/// An id for `ls_add_door`, above that of every door in the world. It may be that of a door which
/// was removed. Nothing is reserved, so count up from it to add several in one tick.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_world_next_door_id(world: LsWorld, id: *mut u32) -> LsStatus {
    guard(|| ask(world, |world| Out::new(id)?.set(world.next_door_id().0)))
}
