//! The spatial index of the agents.

use lockstride::{Agent, AgentId, Bodies, Fx, World, ZoneId};

use crate::border::{LsStatus, Out, Result, fill, guard, number, point, zero};
use crate::handles::LsWorld;
use crate::queries::{ask, found};
use crate::types::{LS_NONE, LsAgent, LsPoint};

/// In place of `layers`: every agent, even one that is on no layer.
///
/// Each `ls_bodies_` function looks at the agents whose profile is on one of `layers`, a bit each,
/// but for the agent `except`, which may be `LS_NONE`. Distances are between centres, except in a
/// cast. Walls hide nobody. Of two agents at one distance, the lower id comes first.
pub const LS_ALL_LAYERS: u32 = 0xFFFF_FFFF;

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

fn bodies(world: &World, layers: u32, except: u32) -> Bodies<'_> {
    let all = world.bodies();
    let on_layers = if layers == LS_ALL_LAYERS { all } else { all.on_layers(layers) };
    if except == LS_NONE { on_layers } else { on_layers.except(AgentId(except)) }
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
    layers: u32,
    except: u32,
    x: f64,
    y: f64,
    range: f64,
    out: *mut LsAgent,
) -> LsStatus {
    guard(|| {
        ask(world, |world| {
            let nearest = bodies(world, layers, except).nearest(point(x, y)?, search_range(range)?);
            Out::new(out)?.set(found(nearest, "agent in range")?.into())
        })
    })
}

/// The ids of up to `k` agents within `range` of a point, the nearest first. `range` may be
/// `INFINITY`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_bodies_k_nearest(
    world: LsWorld,
    layers: u32,
    except: u32,
    x: f64,
    y: f64,
    k: u32,
    range: f64,
    out: *mut u32,
    capacity: u32,
    count: *mut u32,
) -> LsStatus {
    zero(count);
    guard(|| {
        ask(world, |world| {
            let (point, range) = (point(x, y)?, search_range(range)?);
            let nearest = bodies(world, layers, except).k_nearest(point, k as usize, range);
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
    layers: u32,
    except: u32,
    seekers: u32,
    range: f64,
    out: *mut LsNearestPair,
    capacity: u32,
    count: *mut u32,
) -> LsStatus {
    zero(count);
    guard(|| {
        ask(world, |world| {
            let pairs =
                bodies(world, layers, except).nearest_to_each(seekers, search_range(range)?);
            let pairs = pairs
                .iter()
                .map(|(seeker, nearest)| LsNearestPair { seeker: seeker.0, nearest: nearest.0 });
            fill(pairs, (out, capacity, count))
        })
    })
}

/// The ids of those whose centres are in a circle, rising.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_bodies_in_circle(
    world: LsWorld,
    layers: u32,
    except: u32,
    x: f64,
    y: f64,
    radius: f64,
    out: *mut u32,
    capacity: u32,
    count: *mut u32,
) -> LsStatus {
    zero(count);
    guard(|| {
        ask(world, |world| {
            let (centre, radius) = (point(x, y)?, number("radius", radius)?);
            let inside = bodies(world, layers, except).in_circle(centre, radius);
            fill(inside.map(id), (out, capacity, count))
        })
    })
}

/// The same for the box between two corners.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_bodies_in_box(
    world: LsWorld,
    layers: u32,
    except: u32,
    x0: f64,
    y0: f64,
    x1: f64,
    y1: f64,
    out: *mut u32,
    capacity: u32,
    count: *mut u32,
) -> LsStatus {
    zero(count);
    guard(|| {
        ask(world, |world| {
            let inside = bodies(world, layers, except).in_box(point(x0, y0)?, point(x1, y1)?);
            fill(inside.map(id), (out, capacity, count))
        })
    })
}

/// The same for a zone.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_bodies_in_zone(
    world: LsWorld,
    layers: u32,
    except: u32,
    zone: u32,
    out: *mut u32,
    capacity: u32,
    count: *mut u32,
) -> LsStatus {
    zero(count);
    guard(|| {
        ask(world, |world| {
            found(world.zone(ZoneId(zone)), "such zone")?;
            let inside = bodies(world, layers, except).in_zone(ZoneId(zone));
            fill(inside.map(id), (out, capacity, count))
        })
    })
}

/// The first body on a line. One that holds the start is hit at once. For walls, see
/// `ls_world_cast_ray`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_bodies_cast_ray(
    world: LsWorld,
    layers: u32,
    except: u32,
    x0: f64,
    y0: f64,
    x1: f64,
    y1: f64,
    out: *mut LsBodyHit,
) -> LsStatus {
    ls_bodies_cast_disc(world, layers, except, x0, y0, x1, y1, 0.0, out)
}

/// The first body that a disc touches on its way along a line. `radius` is clamped to between 0
/// and 1,000 m.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_bodies_cast_disc(
    world: LsWorld,
    layers: u32,
    except: u32,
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
            let hit = bodies(world, layers, except).cast_disc(from, to, radius);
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
