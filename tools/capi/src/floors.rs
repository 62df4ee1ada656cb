//! Floors and ramps, and the places on them.

use std::ffi::c_char;

use lockstride::{AgentId, Floor, FloorId, Floors, Fx, Location, NavMesh, Ramp, UpAxis};

use crate::border::{
    LsStatus, Out, Result, check_reserved, fill, guard, guard_list, number, optional, point, slice,
    text, zero,
};
use crate::handles::{LsScenario, LsWorld, Object};
use crate::queries::{ask, found};
use crate::scenario::{Plan, c_string, refused};
use crate::types::LsPoint;
use crate::world::Game;

/// The floor that is a scenario's own map.
///
/// Every position in this interface is a *place*: an x and a y that tell both the floor and the
/// spot on it. On the ground they are simply the map's. The `ls_floors_` functions make and read
/// places. Their `owner` is a scenario or a world.
pub const LS_GROUND: u32 = 0;
const _: () = assert!(LS_GROUND == lockstride::FloorId::GROUND.0);

/// Where a place is in the level.
#[repr(C)]
pub struct LsLocation {
    /// The spot as seen from above.
    pub at: LsPoint,
    pub height: f64,
    /// The floor or the ramp.
    pub floor: u32,
    pub is_ramp: u32,
}

/// The ground between two edges, each on the border of its floor.
#[repr(C)]
pub struct LsRamp {
    pub from: [LsPoint; 2],
    pub to: [LsPoint; 2],
    /// The factor on the speed of those who go up.
    pub speed_up: f64,
    pub speed_down: f64,
    pub from_floor: u32,
    pub to_floor: u32,
    /// Must be zero.
    pub reserved: [u32; 4],
}

impl LsLocation {
    fn new(floors: &Floors, Location { floor, at, height, .. }: Location) -> Self {
        let is_ramp = floors.is_ramp(floor).into();
        Self { at: at.into(), height: height.to_num(), floor: floor.0, is_ramp }
    }
}

/// The floors and ramps that have been added to a scenario one by one.
#[derive(Clone, Default)]
pub(crate) struct Storeys {
    floors: Vec<Floor>,
    ramps: Vec<Ramp>,
}

fn extend(scenario: LsScenario, add: impl FnOnce(&mut Storeys)) -> Result {
    Plan::with(scenario, |plan| {
        let mut storeys = plan.storeys.clone();
        if plan.scenario.floors.ids().len() != 1 + storeys.floors.len() + storeys.ramps.len() {
            return Err(LsStatus::LsBadArgument.because("its floors came from a file or a mesh"));
        }
        add(&mut storeys);
        plan.scenario.set_floors(&storeys.floors, &storeys.ramps).map_err(refused)?;
        plan.storeys = storeys;
        Ok(())
    })
}

fn floors_of(owner: u32) -> Result<Floors> {
    Game::with(owner, |game| Ok(game.world.floors().clone()))
        .or_else(|_| Plan::with(owner, |plan| Ok(plan.scenario.floors.clone())))
}

/// Adds a level floor, whose ground is the map of another scenario. Floors get the ids from 1 on.
/// Add the ground first, and make places only once all floors and ramps are there.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_scenario_add_floor(
    scenario: LsScenario,
    name: *const c_char,
    height: f64,
    map: LsScenario,
) -> LsStatus {
    guard(|| {
        let map = Plan::with(map, |plan| Ok(plan.scenario.map.clone()))?;
        let floor = Floor::new(text("name", name)?, number("height", height)?, map);
        extend(scenario, |storeys| storeys.floors.push(floor))
    })
}

/// Adds a slope or a stair. Ramps get the ids after those of all floors.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_scenario_add_ramp(
    scenario: LsScenario,
    name: *const c_char,
    ramp: *const LsRamp,
) -> LsStatus {
    guard(|| {
        let given = &slice("ramp", ramp, 1)?[0];
        check_reserved("LsRamp", &given.reserved)?;
        let edge = |floor, [a, b]: &[LsPoint; 2]| -> Result<_> {
            Ok((FloorId(floor), [point(a.x, a.y)?, point(b.x, b.y)?]))
        };
        let (from, to) = (edge(given.from_floor, &given.from)?, edge(given.to_floor, &given.to)?);
        let mut ramp = Ramp::new(text("name", name)?, from, to);
        ramp.speed_up = number("speed_up", given.speed_up)?;
        ramp.speed_down = number("speed_down", given.speed_down)?;
        extend(scenario, |storeys| storeys.ramps.push(ramp))
    })
}

/// Replaces the map and the floors with those of a navigation mesh that was baked for radius zero.
/// `xyz` has three numbers for each vertex. `corners` has the vertices of one polygon after another,
/// and `sizes` how many each has; with no `sizes` all are triangles. Unless `z_is_up`, y is, and
/// the mesh's z is the map's y. Vertices are joined if they are within `weld` as seen from above
/// and within `step` in height; a negative number is the default, 0.02 and 0.25.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_scenario_set_nav_mesh(
    scenario: LsScenario,
    xyz: *const f64,
    numbers: u32,
    corners: *const u32,
    corner_count: u32,
    sizes: *const u32,
    polygons: u32,
    z_is_up: bool,
    weld: f64,
    step: f64,
) -> LsStatus {
    guard(|| {
        let uneven = |cause| LsStatus::LsBadArgument.because(cause);
        let (vertices, []) = slice("xyz", xyz, numbers)?.as_chunks() else {
            return Err(uneven("the numbers are not whole vertices"));
        };
        let vertex =
            |&[x, y, z]: &[f64; 3]| Ok([number("x", x)?, number("y", y)?, number("z", z)?]);
        let vertices = vertices.iter().map(vertex).collect::<Result<_>>()?;
        let mut corners = slice("corners", corners, corner_count)?;
        let triangles = std::iter::repeat_n(&3, if polygons == 0 { corners.len() / 3 } else { 0 });
        let rings: Option<_> = (slice("sizes", sizes, polygons)?.iter().chain(triangles))
            .map(|&size| corners.split_off(..size as usize).map(<[u32]>::to_vec))
            .collect();
        let rings = (rings.filter(|_| corners.is_empty()))
            .ok_or_else(|| uneven("the corners are not whole polygons"))?;
        let mut mesh = NavMesh::new(vertices, rings, if z_is_up { UpAxis::Z } else { UpAxis::Y });
        mesh.weld = optional("weld", weld)?.unwrap_or(mesh.weld);
        mesh.step = optional("step", step)?.unwrap_or(mesh.step);
        Plan::with(scenario, |plan| {
            plan.scenario.set_nav_mesh(&mesh).map_err(refused)?;
            plan.storeys = Storeys::default();
            Ok(())
        })
    })
}

/// The id of the first floor or ramp with this name.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_floors_find(owner: u32, name: *const c_char, id: *mut u32) -> LsStatus {
    guard(|| Out::new(id)?.set(found(floors_of(owner)?.find(text("name", name)?), "such floor")?.0))
}

/// The name of a floor or a ramp, with a terminating zero. The ids have no gaps.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_floors_name(
    owner: u32,
    floor: u32,
    out: *mut c_char,
    capacity: u32,
    count: *mut u32,
) -> LsStatus {
    guard_list(count, || {
        let floors = floors_of(owner)?;
        fill(c_string(found(floors.name(FloorId(floor)), "such floor")?), (out, capacity, count))
    })
}

/// The place of a spot on a floor or a ramp. The spot may be up to 40 m off the map.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_floors_place(
    owner: u32,
    floor: u32,
    x: f64,
    y: f64,
    out: *mut LsPoint,
) -> LsStatus {
    guard(|| {
        let place = floors_of(owner)?.place(FloorId(floor), point(x, y)?);
        Out::new(out)?.set(found(place, "such floor, or the spot is far off the map")?.into())
    })
}

/// The place of a point in space: on the floor there that is nearest to its height.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_floors_place_near(
    owner: u32,
    x: f64,
    y: f64,
    height: f64,
    out: *mut LsPoint,
) -> LsStatus {
    guard(|| {
        let place = floors_of(owner)?.place_near(point(x, y)?, number("height", height)?);
        Out::new(out)?.set(place.into())
    })
}

/// Where a place is.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_floors_locate(
    owner: u32,
    x: f64,
    y: f64,
    out: *mut LsLocation,
) -> LsStatus {
    guard(|| {
        let floors = floors_of(owner)?;
        Out::new(out)?.set(LsLocation::new(&floors, floors.locate(point(x, y)?)))
    })
}

/// Where an agent is. On a link, that is on the straight line between the ends.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_world_location(
    world: LsWorld,
    agent: u32,
    out: *mut LsLocation,
) -> LsStatus {
    guard(|| {
        ask(world, |world| {
            let agent = found(world.agent(AgentId(agent)), "such agent")?;
            Out::new(out)?.set(LsLocation::new(world.floors(), agent.location))
        })
    })
}

/// Every agent's x, y and height in 1/65,536 m, and then its floor. The count is of numbers.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_world_locations_fixed(
    world: LsWorld,
    out: *mut i32,
    capacity: u32,
    count: *mut u32,
) -> LsStatus {
    zero(count);
    let numbers = |Location { floor, at, height, .. }| {
        let [x, y, height] = [at.x, at.y, height].map(Fx::to_bits);
        [x, y, height, floor.0 as i32]
    };
    guard(|| {
        ask(world, |world| {
            fill(world.agents().flat_map(|agent| numbers(agent.location)), (out, capacity, count))
        })
    })
}

/// Every agent's x, y and height in metres, for drawing. `alpha` is as for `ls_world_positions`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_world_locations(
    world: LsWorld,
    alpha: f64,
    out: *mut f32,
    capacity: u32,
    count: *mut u32,
) -> LsStatus {
    guard_list(count, || {
        Game::with(world, |game| {
            let back = number("alpha", alpha)?.to_num::<f32>() - 1.0;
            let between = game.strides().flat_map(|(agent, stride)| {
                let now = [agent.location.at.x, agent.location.at.y, agent.location.height];
                [0, 1, 2].map(|axis| now[axis].to_num::<f32>() + back * stride[axis])
            });
            fill(between, (out, capacity, count))
        })
    })
}
