//! Scenarios: from text, from bytes, or piece by piece.

use std::ffi::c_char;

use lockstride::situation::Situation;
use lockstride::{Door, Map, Polygon, Profile, Refusal, Scenario, Zone, ZoneId};
use lockstride_scenario::{Loader, Scene};

use crate::border::{
    LsStatus, Out, Result, fill, guard, guard_list, number, point, points, slice, text,
};
use crate::floors::Storeys;
use crate::handles::{LsScenario, Object};
use crate::types::LsPoint;

#[derive(Default)]
pub(crate) struct Plan {
    pub scenario: Scenario,
    /// The situations of its text, and the names of its groups; by id.
    pub situations: Vec<Situation>,
    groups: Vec<String>,
    pub storeys: Storeys,
}

impl Object for Plan {
    const KIND: &str = "scenario";
}

pub(crate) fn refused(cause: impl std::fmt::Display) -> crate::border::Fault {
    LsStatus::LsBadInput.because(cause)
}

/// The profile that the lines of its table describe.
pub(crate) fn parse_profile(keys: &str) -> Result<Profile> {
    let scene = Loader::new().text(&format!("[profile.default]\n{keys}"), "").map_err(refused)?;
    Ok(scene.scenario.profiles[0].clone())
}

fn compiled(scene: std::result::Result<Scene, lockstride_scenario::Error>) -> Result<LsScenario> {
    let scene = scene.map_err(refused)?;
    Plan {
        scenario: scene.scenario,
        situations: scene.situations,
        groups: scene.groups.into_iter().map(|group| group.name).collect(),
        storeys: Storeys::default(),
    }
    .into_handle()
}

/// Open ground at 30 ticks a second, with one profile called "default".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_scenario_new(out: *mut LsScenario) -> LsStatus {
    guard(|| Out::new(out)?.set(Plan::default().into_handle()?))
}

/// From the text of a scenario file. The files that it names are looked for in `folder`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_scenario_parse(
    toml: *const c_char,
    folder: *const c_char,
    out: *mut LsScenario,
) -> LsStatus {
    guard(|| {
        Out::new(out)?
            .set(compiled(Loader::new().text(text("toml", toml)?, text("folder", folder)?))?)
    })
}

/// From a scenario file.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_scenario_open(path: *const c_char, out: *mut LsScenario) -> LsStatus {
    guard(|| Out::new(out)?.set(compiled(Loader::new().file(text("path", path)?))?))
}

/// A built-in scene.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_scenario_built_in(
    name: *const c_char,
    out: *mut LsScenario,
) -> LsStatus {
    guard(|| Out::new(out)?.set(compiled(Loader::new().built_in(text("name", name)?))?))
}

/// From what `ls_scenario_encode` gave.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_scenario_decode(
    bytes: *const u8,
    length: u32,
    out: *mut LsScenario,
) -> LsStatus {
    guard(|| {
        let scenario = Scenario::from_bytes(slice("bytes", bytes, length)?).map_err(refused)?;
        Out::new(out)?.set(Plan { scenario, ..Plan::default() }.into_handle()?)
    })
}

/// As bytes, to send to the other peers.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_scenario_encode(
    scenario: LsScenario,
    out: *mut u8,
    capacity: u32,
    count: *mut u32,
) -> LsStatus {
    guard_list(count, || {
        Plan::with(scenario, |plan| fill(plan.scenario.to_bytes(), (out, capacity, count)))
    })
}

/// Sets the seed of every random number, and the ticks in a second.
#[unsafe(no_mangle)]
pub extern "C" fn ls_scenario_set_clock(
    scenario: LsScenario,
    seed: u64,
    tick_rate: u32,
) -> LsStatus {
    guard(|| {
        Plan::with(scenario, |plan| {
            (plan.scenario.seed, plan.scenario.tick_rate) = (seed, tick_rate);
            Ok(())
        })
    })
}

/// Adds walkable ground.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_scenario_add_polygon(
    scenario: LsScenario,
    outline: *const LsPoint,
    corners: u32,
) -> LsStatus {
    guard(|| {
        Plan::with(scenario, |plan| {
            plan.scenario.map.polygons.push(Polygon::new(points(outline, corners)?));
            Ok(())
        })
    })
}

/// Cuts a hole in the last polygon.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_scenario_add_hole(
    scenario: LsScenario,
    outline: *const LsPoint,
    corners: u32,
) -> LsStatus {
    guard(|| {
        Plan::with(scenario, |plan| {
            let polygon = plan
                .scenario
                .map
                .polygons
                .last_mut()
                .ok_or_else(|| LsStatus::LsBadArgument.because("there is no polygon yet"))?;
            polygon.holes.push(points(outline, corners)?);
            Ok(())
        })
    })
}

/// The cells of a grid that are not zero, as polygons.
pub(crate) fn grid(
    [x, y]: [f64; 2],
    cell_size: f64,
    columns: u32,
    cells: &[u8],
) -> Result<Vec<Polygon>> {
    let length = cells.len() as u32;
    let rows = (length.checked_div(columns).filter(|rows| rows * columns == length))
        .ok_or_else(|| LsStatus::LsBadArgument.because("the cells are not whole rows"))?;
    let is_marked = |column, row| cells[(row * columns + column) as usize] != 0;
    let map =
        Map::from_grid(point(x, y)?, number("cell_size", cell_size)?, (columns, rows), is_marked);
    Ok(map.map_err(refused)?.polygons)
}

/// Adds a grid with its corner at (x, y), row after row. A cell that is not zero is walkable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_scenario_add_grid(
    scenario: LsScenario,
    x: f64,
    y: f64,
    cell_size: f64,
    columns: u32,
    cells: *const u8,
    length: u32,
) -> LsStatus {
    guard(|| {
        Plan::with(scenario, |plan| {
            plan.scenario.map.polygons.extend(grid(
                [x, y],
                cell_size,
                columns,
                slice("cells", cells, length)?,
            )?);
            Ok(())
        })
    })
}

/// Adds a zone. A cost and a speed factor of 1 change nothing.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_scenario_add_zone(
    scenario: LsScenario,
    name: *const c_char,
    outline: *const LsPoint,
    corners: u32,
    cost: f64,
    speed_factor: f64,
    id: *mut u32,
) -> LsStatus {
    guard(|| {
        Plan::with(scenario, |plan| {
            let mut zone = Zone::new(text("name", name)?, points(outline, corners)?);
            (zone.cost, zone.speed_factor) =
                (number("cost", cost)?, number("speed_factor", speed_factor)?);
            Out::new(id)?.set(plan.scenario.add_zone(zone).0)
        })
    })
}

/// Says whether a zone is a way out, to which agents flee that panic with no order.
#[unsafe(no_mangle)]
pub extern "C" fn ls_scenario_set_exit(scenario: LsScenario, zone: u32, is_exit: bool) -> LsStatus {
    guard(|| {
        Plan::with(scenario, |plan| {
            let missing = || refused(Refusal::NoZone(ZoneId(zone)));
            plan.scenario.zones.get_mut(zone as usize).ok_or_else(missing)?.exit = is_exit;
            Ok(())
        })
    })
}

/// Adds a door.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_scenario_add_door(
    scenario: LsScenario,
    name: *const c_char,
    x0: f64,
    y0: f64,
    x1: f64,
    y1: f64,
    open: bool,
    id: *mut u32,
) -> LsStatus {
    guard(|| {
        Plan::with(scenario, |plan| {
            let mut door = Door::new(text("name", name)?, point(x0, y0)?, point(x1, y1)?);
            door.open = open;
            Out::new(id)?.set(plan.scenario.add_door(door).0)
        })
    })
}

/// Adds a profile, or replaces the one of that name. `keys` are the lines of its table in a
/// scenario file, such as "radius = 0.3".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_scenario_set_profile(
    scenario: LsScenario,
    name: *const c_char,
    keys: *const c_char,
    id: *mut u32,
) -> LsStatus {
    guard(|| {
        Plan::with(scenario, |plan| {
            let mut profile = parse_profile(text("keys", keys)?)?;
            let (id, profiles) = (Out::new(id)?, &mut plan.scenario.profiles);
            profile.name = text("name", name)?.into();
            let index = profiles
                .iter()
                .position(|other| other.name == profile.name)
                .unwrap_or(profiles.len());
            profiles.splice(index..profiles.len().min(index + 1), [profile]);
            id.set(index as u32)
        })
    })
}

/// The id of the thing of an `LsKind` that has this name.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_scenario_find(
    scenario: LsScenario,
    kind: u32,
    name: *const c_char,
    id: *mut u32,
) -> LsStatus {
    guard(|| {
        Plan::with(scenario, |plan| {
            let (name, mut names) =
                (text("name", name)?, (0..).map_while(|id| plan.name(kind, id)));
            Out::new(id)?.set(names.position(|other| other == name).ok_or_else(|| {
                LsStatus::LsNotFound
                    .because(format_args!("nothing of that kind is called `{name}`"))
            })? as u32)
        })
    })
}

/// The clip of an action, with a terminating zero.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_scenario_clip(
    scenario: LsScenario,
    action: u32,
    out: *mut c_char,
    capacity: u32,
    count: *mut u32,
) -> LsStatus {
    guard_list(count, || {
        Plan::with(scenario, |plan| {
            let motion = plan.scenario.motions.get(action as usize).ok_or_else(|| {
                LsStatus::LsNotFound.because(format_args!("there is no action {action}"))
            })?;
            fill(c_string(&motion.clip), (out, capacity, count))
        })
    })
}

pub(crate) fn c_string(text: &str) -> impl Iterator<Item = c_char> {
    text.bytes().chain([0]).map(|byte| byte as c_char)
}

impl Plan {
    /// In the order of `LsKind`.
    fn name(&self, kind: u32, id: usize) -> Option<&String> {
        let scenario = &self.scenario;
        Some(match kind {
            0 => &scenario.profiles.get(id)?.name,
            1 => &scenario.zones.get(id)?.name,
            2 => &scenario.doors.get(id)?.name,
            3 => &scenario.signals.get(id)?.name,
            4 => &scenario.motions.get(id)?.name,
            5 => &self.situations.get(id)?.name,
            6 => self.groups.get(id)?,
            _ => return None,
        })
    }
}
