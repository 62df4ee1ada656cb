//! Questions to a world. Agents always come by rising id.

use lockstride::{AgentId, AgentState, DoorId, GroupId, SignalId, World, ZoneId};

use crate::border::{LsStatus, Out, Result, fill, guard, guard_list, number, point};
use crate::handles::{LsWorld, Object};
use crate::types::{LS_NONE, LsAgent, LsGoal, LsHit, LsPoint, one_goal};
use crate::world::Game;

pub(crate) fn ask(world: LsWorld, question: impl FnOnce(&World) -> Result) -> Result {
    Game::with(world, |game| question(&game.world))
}

pub(crate) fn found<T>(answer: Option<T>, what: &str) -> Result<T> {
    answer.ok_or_else(|| LsStatus::LsNotFound.because(format_args!("there is no {what}")))
}

/// Whether everybody is at a goal or has none, and nothing is scheduled.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_world_is_finished(world: LsWorld, out: *mut bool) -> LsStatus {
    guard(|| ask(world, |world| Out::new(out)?.set(world.is_finished())))
}

/// Every agent.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_world_agents(
    world: LsWorld,
    out: *mut LsAgent,
    capacity: u32,
    count: *mut u32,
) -> LsStatus {
    guard_list(count, || {
        ask(world, |world| fill(world.agents().map(LsAgent::from), (out, capacity, count)))
    })
}

/// One agent.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_world_agent(world: LsWorld, id: u32, out: *mut LsAgent) -> LsStatus {
    guard(|| {
        ask(world, |world| {
            Out::new(out)?.set(found(world.agent(AgentId(id)), "such agent")?.into())
        })
    })
}

/// Every agent's id.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_world_ids(
    world: LsWorld,
    out: *mut u32,
    capacity: u32,
    count: *mut u32,
) -> LsStatus {
    guard_list(count, || {
        ask(world, |world| fill(world.agents().map(|agent| agent.id.0), (out, capacity, count)))
    })
}

/// Every agent's x and y, in 1/65,536 m. The count is of numbers.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_world_positions_fixed(
    world: LsWorld,
    out: *mut i32,
    capacity: u32,
    count: *mut u32,
) -> LsStatus {
    guard_list(count, || {
        ask(world, |world| {
            fill(
                world
                    .agents()
                    .flat_map(|agent| [agent.position.x.to_bits(), agent.position.y.to_bits()]),
                (out, capacity, count),
            )
        })
    })
}

/// The same in metres, for drawing: from before the last tick with an `alpha` of 0, to after it
/// with 1. One who has just been spawned, or has jumped, is where it is now. With floors or links, draw
/// from `ls_world_locations`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_world_positions(
    world: LsWorld,
    alpha: f64,
    out: *mut f32,
    capacity: u32,
    count: *mut u32,
) -> LsStatus {
    guard_list(count, || {
        Game::with(world, |game| {
            let back = number("alpha", alpha)?.to_num::<f32>() - 1.0;
            let between = game.strides().flat_map(|(agent, [x, y, _])| {
                let back = if agent.state == AgentState::OnLink { 0.0 } else { back };
                [(agent.position.x, x), (agent.position.y, y)]
                    .map(|(now, stride)| now.to_num::<f32>() + back * stride)
            });
            fill(between, (out, capacity, count))
        })
    })
}

/// The ids of those whose centres are in a circle.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_world_agents_in_circle(
    world: LsWorld,
    x: f64,
    y: f64,
    radius: f64,
    out: *mut u32,
    capacity: u32,
    count: *mut u32,
) -> LsStatus {
    guard_list(count, || {
        ask(world, |world| {
            fill(
                world
                    .agents_in_circle(point(x, y)?, number("radius", radius)?)
                    .map(|agent| agent.id.0),
                (out, capacity, count),
            )
        })
    })
}

/// The same for the box between two corners.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_world_agents_in_box(
    world: LsWorld,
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
            fill(
                world.agents_in_box(point(x0, y0)?, point(x1, y1)?).map(|agent| agent.id.0),
                (out, capacity, count),
            )
        })
    })
}

/// The same for a zone.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_world_agents_in_zone(
    world: LsWorld,
    zone: u32,
    out: *mut u32,
    capacity: u32,
    count: *mut u32,
) -> LsStatus {
    guard_list(count, || {
        ask(world, |world| {
            found(world.zone(ZoneId(zone)), "such zone")?;
            fill(world.agents_in_zone(ZoneId(zone)).map(|agent| agent.id.0), (out, capacity, count))
        })
    })
}

/// The agent nearest a point, but for `except`, which may be `LS_NONE`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_world_nearest_agent(
    world: LsWorld,
    x: f64,
    y: f64,
    except: u32,
    out: *mut LsAgent,
) -> LsStatus {
    guard(|| {
        ask(world, |world| {
            Out::new(out)?.set(
                found(world.nearest_agent(point(x, y)?, |agent| agent.id.0 != except), "agent")?
                    .into(),
            )
        })
    })
}

/// The first wall, obstacle or shut door on a line.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_world_cast_ray(
    world: LsWorld,
    x0: f64,
    y0: f64,
    x1: f64,
    y1: f64,
    out: *mut LsHit,
) -> LsStatus {
    guard(|| {
        ask(world, |world| {
            let hit = found(world.cast_ray(point(x0, y0)?, point(x1, y1)?), "wall on the line")?;
            Out::new(out)?.set(hit.into())
        })
    })
}

/// Whether a point is on the map and in no obstacle.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_world_is_walkable(
    world: LsWorld,
    x: f64,
    y: f64,
    out: *mut bool,
) -> LsStatus {
    guard(|| ask(world, |world| Out::new(out)?.set(world.is_walkable(point(x, y)?))))
}

/// The nearest point at which a body is clear of walls.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_world_nearest_walkable(
    world: LsWorld,
    x: f64,
    y: f64,
    radius: f64,
    out: *mut LsPoint,
) -> LsStatus {
    guard(|| {
        ask(world, |world| {
            Out::new(out)?.set(
                found(
                    world.nearest_walkable(point(x, y)?, number("radius", radius)?),
                    "room for the body",
                )?
                .into(),
            )
        })
    })
}

/// The corners of the path from a point to a goal, or to as near as a body gets.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_world_find_path(
    world: LsWorld,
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
            let path = found(
                world.find_path(point(x, y)?, &one_goal(goal, choices)?, number("radius", radius)?),
                "path from there",
            )?;
            Out::new(reaches_goal)?.set(path.reaches_goal)?;
            fill(path.points.into_iter().map(LsPoint::from), (out, capacity, count))
        })
    })
}

/// The corners that an agent is going to pass.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_world_route(
    world: LsWorld,
    agent: u32,
    out: *mut LsPoint,
    capacity: u32,
    count: *mut u32,
) -> LsStatus {
    guard_list(count, || {
        ask(world, |world| {
            fill(
                world
                    .route(found(world.agent(AgentId(agent)), "such agent")?.id)
                    .map(LsPoint::from),
                (out, capacity, count),
            )
        })
    })
}

/// Both ends of every wall.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_world_walls(
    world: LsWorld,
    out: *mut LsPoint,
    capacity: u32,
    count: *mut u32,
) -> LsStatus {
    guard_list(count, || {
        ask(world, |world| fill(world.walls().flatten().map(LsPoint::from), (out, capacity, count)))
    })
}

/// Whether a door is open.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_world_is_open(world: LsWorld, door: u32, out: *mut bool) -> LsStatus {
    guard(|| {
        ask(world, |world| Out::new(out)?.set(found(world.is_open(DoorId(door)), "such door")?))
    })
}

/// Whether a signal is on.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_world_is_on(world: LsWorld, signal: u32, out: *mut bool) -> LsStatus {
    guard(|| {
        ask(world, |world| Out::new(out)?.set(found(world.is_on(SignalId(signal)), "such signal")?))
    })
}

/// The situations that an agent is in.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_world_situations_of(
    world: LsWorld,
    agent: u32,
    out: *mut u32,
    capacity: u32,
    count: *mut u32,
) -> LsStatus {
    guard_list(count, || {
        ask(world, |world| {
            fill(
                world
                    .situations_of(found(world.agent(AgentId(agent)), "such agent")?.id)
                    .map(|id| id.0),
                (out, capacity, count),
            )
        })
    })
}

/// A group's leader, or `LS_NONE`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_world_leader(world: LsWorld, group: u32, out: *mut u32) -> LsStatus {
    guard(|| {
        ask(world, |world| {
            Out::new(out)?.set(
                found(world.group(GroupId(group)), "such group")?.leader.map_or(LS_NONE, |id| id.0),
            )
        })
    })
}
