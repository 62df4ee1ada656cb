//! The commands that change the ground, the zones and the doors.

use std::ffi::c_char;

use lockstride::{Action, Door, DoorId, Zone, ZoneId};

use crate::border::{LsStatus, guard, number, point, points, text};
use crate::commands::push;
use crate::handles::LsCommands;
use crate::terrain::optional_terrain;
use crate::types::LsPoint;

/// Makes all within an outline part of the map. It must lie within the map's bounds.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_add_ground(
    commands: LsCommands,
    outline: *const LsPoint,
    corners: u32,
) -> LsStatus {
    guard(|| push(commands, Action::AddGround { outline: points(outline, corners)? }))
}

/// Takes all within an outline out of the map. Agents there are moved, or with `removes_bodies` removed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_remove_ground(
    commands: LsCommands,
    outline: *const LsPoint,
    corners: u32,
    removes_bodies: bool,
) -> LsStatus {
    guard(|| {
        push(commands, Action::RemoveGround { outline: points(outline, corners)?, removes_bodies })
    })
}

/// Adds a zone under an id that none has now. An empty `terrain` is none.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_add_zone(
    commands: LsCommands,
    id: u32,
    name: *const c_char,
    outline: *const LsPoint,
    corners: u32,
    cost: f64,
    speed_factor: f64,
    terrain: *const c_char,
    is_exit: bool,
) -> LsStatus {
    guard(|| {
        let mut zone = Zone::new(text("name", name)?, points(outline, corners)?);
        (zone.cost, zone.speed_factor) =
            (number("cost", cost)?, number("speed_factor", speed_factor)?);
        (zone.terrain, zone.exit) = (optional_terrain(terrain)?, is_exit);
        push(commands, Action::AddZone { id: ZoneId(id), zone: zone.into() })
    })
}

/// Takes a zone away.
#[unsafe(no_mangle)]
pub extern "C" fn ls_remove_zone(commands: LsCommands, zone: u32) -> LsStatus {
    guard(|| push(commands, Action::RemoveZone { id: ZoneId(zone) }))
}

/// Gives a zone another terrain, or with an empty name none.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_set_terrain(
    commands: LsCommands,
    zone: u32,
    terrain: *const c_char,
) -> LsStatus {
    guard(|| {
        push(
            commands,
            Action::SetTerrain { zone: ZoneId(zone), terrain: optional_terrain(terrain)? },
        )
    })
}

/// Adds a door under an id that none has now. `pass_layers` pass even while it is shut, a bit each.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_add_door(
    commands: LsCommands,
    id: u32,
    name: *const c_char,
    x0: f64,
    y0: f64,
    x1: f64,
    y1: f64,
    open: bool,
    pass_layers: u32,
) -> LsStatus {
    guard(|| {
        let mut door = Door::new(text("name", name)?, point(x0, y0)?, point(x1, y1)?);
        (door.open, door.pass_layers) = (open, pass_layers);
        push(commands, Action::AddDoor { id: DoorId(id), door: door.into() })
    })
}

/// Takes a door away.
#[unsafe(no_mangle)]
pub extern "C" fn ls_remove_door(commands: LsCommands, door: u32) -> LsStatus {
    guard(|| push(commands, Action::RemoveDoor { id: DoorId(door) }))
}
