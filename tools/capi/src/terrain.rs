//! The terrain, the gates and the bounds that a scenario starts with.

use std::ffi::c_char;

use lockstride::{DoorId, Polygon, Refusal, TerrainArea, TerrainName, ZoneId};

use crate::border::{LsStatus, Result, guard, point, points, slice, text};
use crate::handles::{LsScenario, Object};
use crate::scenario::{Plan, grid, refused};
use crate::types::LsPoint;

/// The terrain of a zone. An empty name is none.
pub(crate) unsafe fn optional_terrain(name: *const c_char) -> Result<Option<TerrainName>> {
    Ok(Some(text("terrain", name)?).filter(|name| !name.is_empty()).map(Into::into))
}

/// Gives the ground within an outline a terrain, over any that it has so far.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_scenario_add_terrain(
    scenario: LsScenario,
    terrain: *const c_char,
    outline: *const LsPoint,
    corners: u32,
) -> LsStatus {
    guard(|| {
        Plan::with(scenario, |plan| {
            plan.scenario.terrain.push(TerrainArea::new(
                text("terrain", terrain)?,
                Polygon::new(points(outline, corners)?),
            ));
            Ok(())
        })
    })
}

/// The same for the cells of a grid that are not zero. The grid is given as to `ls_scenario_add_grid`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_scenario_add_terrain_grid(
    scenario: LsScenario,
    terrain: *const c_char,
    x: f64,
    y: f64,
    cell_size: f64,
    columns: u32,
    cells: *const u8,
    length: u32,
) -> LsStatus {
    guard(|| {
        Plan::with(scenario, |plan| {
            let terrain = text("terrain", terrain)?;
            let polygons = grid([x, y], cell_size, columns, slice("cells", cells, length)?)?;
            plan.scenario
                .terrain
                .extend(polygons.into_iter().map(|polygon| TerrainArea::new(terrain, polygon)));
            Ok(())
        })
    })
}

/// Gives a zone a terrain, or with an empty name none.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_scenario_set_terrain(
    scenario: LsScenario,
    zone: u32,
    terrain: *const c_char,
) -> LsStatus {
    guard(|| {
        Plan::with(scenario, |plan| {
            let missing = || refused(Refusal::NoZone(ZoneId(zone)));
            plan.scenario.zones.get_mut(zone as usize).ok_or_else(missing)?.terrain =
                optional_terrain(terrain)?;
            Ok(())
        })
    })
}

/// Sets the layers that pass a door even while it is shut, a bit each.
#[unsafe(no_mangle)]
pub extern "C" fn ls_scenario_set_pass_layers(
    scenario: LsScenario,
    door: u32,
    layers: u32,
) -> LsStatus {
    guard(|| {
        Plan::with(scenario, |plan| {
            let missing = || refused(Refusal::NoDoor(DoorId(door)));
            plan.scenario.doors.get_mut(door as usize).ok_or_else(missing)?.pass_layers = layers;
            Ok(())
        })
    })
}

/// Has the map's bounds take in the box between two corners. Ground can be added only within them.
#[unsafe(no_mangle)]
pub extern "C" fn ls_scenario_set_bounds(
    scenario: LsScenario,
    x0: f64,
    y0: f64,
    x1: f64,
    y1: f64,
) -> LsStatus {
    guard(|| {
        Plan::with(scenario, |plan| {
            plan.scenario.bounds = Some([point(x0, y0)?, point(x1, y1)?]);
            Ok(())
        })
    })
}
