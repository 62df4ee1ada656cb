//! The spatial index of the agents.

use lockstride::{Agent, AgentId, Bodies, FloorId, Fx, World, ZoneId};

use crate::border::{
    LsStatus, Out, Result, check_reserved, fill, guard, guard_list, number, point, slice,
};
use crate::handles::LsWorld;
use crate::queries::{ask, found};
use crate::types::{LS_NONE, LsAgent, LsPoint};

/// In place of `layers`: every agent, even one that is on no layer.
pub const LS_ALL_LAYERS: u32 = 0xFFFF_FFFF;

/// Which agents an `ls_bodies_` function looks at. A null filter is all agents, as is
/// `{LS_ALL_LAYERS, LS_NONE, LS_NONE, 0}`. Set every field: 0 is an agent's id, and the ground's.
///
/// Distances are between centres, except in a cast. Walls hide nobody. Of two agents at one
/// distance, the lower id comes first.
#[repr(C)]
pub struct LsBodyFilter {
    /// Only those whose profile is on one of these layers, a bit each, or `LS_ALL_LAYERS`.
    pub layers: u32,
    /// One agent to leave out, or `LS_NONE`.
    pub except: u32,
    /// Only those on this floor or ramp, or `LS_NONE` for all floors.
    pub floor: u32,
    /// Must be zero.
    pub reserved: u32,
}

/// An agent, and the one that is nearest to it.
#[repr(C)]
pub struct LsNearestPair {
    pub seeker: u32,
    pub nearest: u32,
}

/// Where a ray or a swept disc first touches an agent.
#[repr(C)]
pub struct LsBodyHit {
    pub agent: LsAgent,
    /// Where the end of the ray, or the centre of the disc, then is.
    pub point: LsPoint,
    /// The unit vector from the agent's centre toward `point`; zero if they are the same.
    pub normal: LsPoint,
    /// From the start.
    pub distance: f64,
}

unsafe fn bodies(world: &World, filter: *const LsBodyFilter) -> Result<Bodies<'_>> {
    let mut bodies = world.bodies();
    if filter.is_null() {
        return Ok(bodies);
    }
    let filter = &slice("filter", filter, 1)?[0];
    check_reserved("LsBodyFilter", &[filter.reserved])?;
    if filter.layers != LS_ALL_LAYERS {
        bodies = bodies.on_layers(filter.layers);
    }
    if filter.except != LS_NONE {
        bodies = bodies.except(AgentId(filter.except));
    }
    if filter.floor != LS_NONE {
        bodies = bodies.on_floor(FloorId(filter.floor));
    }
    Ok(bodies)
}

/// Infinity becomes the kernel's range for no limit.
fn search_range(range: f64) -> Result<Fx> {
    if range == f64::INFINITY { Ok(Fx::MAX) } else { number("range", range) }
}

fn id(agent: Agent) -> u32 {
    agent.id.0
}

/// The agent nearest a point, if one is within `range`, which may be `INFINITY`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_bodies_nearest(
    world: LsWorld,
    filter: *const LsBodyFilter,
    x: f64,
    y: f64,
    range: f64,
    out: *mut LsAgent,
) -> LsStatus {
    guard(|| {
        ask(world, |world| {
            let nearest = bodies(world, filter)?.nearest(point(x, y)?, search_range(range)?);
            Out::new(out)?.set(found(nearest, "agent in range")?.into())
        })
    })
}

/// The ids of up to `k` agents within `range` of a point, the nearest first. `range` may be
/// `INFINITY`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_bodies_k_nearest(
    world: LsWorld,
    filter: *const LsBodyFilter,
    x: f64,
    y: f64,
    k: u32,
    range: f64,
    out: *mut u32,
    capacity: u32,
    count: *mut u32,
) -> LsStatus {
    guard_list(count, || {
        ask(world, |world| {
            let (point, range) = (point(x, y)?, search_range(range)?);
            let nearest = bodies(world, filter)?.k_nearest(point, k as usize, range);
            fill(nearest.into_iter().map(id), (out, capacity, count))
        })
    })
}

/// Pairs each agent on one of the layers `seekers` with the nearest other among the bodies, by
/// rising id of the seeker. A seeker with none within `range`, which may be `INFINITY`, is left
/// out. This is much quicker than asking for each.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_bodies_nearest_to_each(
    world: LsWorld,
    filter: *const LsBodyFilter,
    seekers: u32,
    range: f64,
    out: *mut LsNearestPair,
    capacity: u32,
    count: *mut u32,
) -> LsStatus {
    guard_list(count, || {
        ask(world, |world| {
            let pairs = bodies(world, filter)?.nearest_to_each(seekers, search_range(range)?);
            let pairs = pairs
                .iter()
                .map(|pair| LsNearestPair { seeker: pair.seeker.0, nearest: pair.nearest.0 });
            fill(pairs, (out, capacity, count))
        })
    })
}

/// The ids of those whose centres are in a circle, rising.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_bodies_in_circle(
    world: LsWorld,
    filter: *const LsBodyFilter,
    x: f64,
    y: f64,
    radius: f64,
    out: *mut u32,
    capacity: u32,
    count: *mut u32,
) -> LsStatus {
    guard_list(count, || {
        ask(world, |world| {
            let (centre, radius) = (point(x, y)?, number("radius", radius)?);
            let inside = bodies(world, filter)?.in_circle(centre, radius);
            fill(inside.map(id), (out, capacity, count))
        })
    })
}

/// The same for the box between two corners.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_bodies_in_box(
    world: LsWorld,
    filter: *const LsBodyFilter,
    x0: f64,
    y0: f64,
    x1: f64,
    y1: f64,
    out: *mut u32,
    capacity: u32,
    count: *mut u32,
) -> LsStatus {
    guard_list(count, || {
        ask(world, |world| {
            let inside = bodies(world, filter)?.in_box(point(x0, y0)?, point(x1, y1)?);
            fill(inside.map(id), (out, capacity, count))
        })
    })
}

/// The same for a zone.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_bodies_in_zone(
    world: LsWorld,
    filter: *const LsBodyFilter,
    zone: u32,
    out: *mut u32,
    capacity: u32,
    count: *mut u32,
) -> LsStatus {
    guard_list(count, || {
        ask(world, |world| {
            found(world.zone(ZoneId(zone)), "such zone")?;
            let inside = bodies(world, filter)?.in_zone(ZoneId(zone));
            fill(inside.map(id), (out, capacity, count))
        })
    })
}

/// The first body on a line. One that holds the start is hit at once. For walls, see
/// `ls_world_cast_ray`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_bodies_cast_ray(
    world: LsWorld,
    filter: *const LsBodyFilter,
    x0: f64,
    y0: f64,
    x1: f64,
    y1: f64,
    out: *mut LsBodyHit,
) -> LsStatus {
    ls_bodies_cast_disc(world, filter, x0, y0, x1, y1, 0.0, out)
}

/// The first body that a disc touches on its way along a line. `radius` is clamped to between 0
/// and 1,000 m.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_bodies_cast_disc(
    world: LsWorld,
    filter: *const LsBodyFilter,
    x0: f64,
    y0: f64,
    x1: f64,
    y1: f64,
    radius: f64,
    out: *mut LsBodyHit,
) -> LsStatus {
    guard(|| {
        ask(world, |world| {
            let (from, to, radius) = (point(x0, y0)?, point(x1, y1)?, number("radius", radius)?);
            let hit = bodies(world, filter)?.cast_disc(from, to, radius);
            let hit = found(hit, "body on the line")?;
            Out::new(out)?.set(LsBodyHit {
                agent: hit.agent.into(),
                point: hit.point.into(),
                normal: hit.normal.into(),
                distance: hit.distance.to_num(),
            })
        })
    })
}
