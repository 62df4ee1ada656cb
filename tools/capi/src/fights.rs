//! The commands of a fight: approaching, facing and throwing.

use lockstride::{Action, AgentId, ApproachTarget, ObstacleId, Vec2, ZoneId};

use crate::border::{LsStatus, Out, Result, check_reserved, guard, ids, number, point, slice};
use crate::commands::push;
use crate::handles::{LsCommands, LsWorld};
use crate::queries::{ask, found};
use crate::types::LsPoint;

/// What a target is.
#[repr(C)]
pub enum LsTargetKind {
    /// In an order that is not an approach. No command takes it.
    LsTargetNothing,
    /// An agent's body.
    LsTargetAgent,
    /// An obstacle's outline.
    LsTargetObstacle,
    /// A zone, with its inside.
    LsTargetZone,
    LsTargetPoint,
}

/// What agents approach.
#[repr(C)]
pub struct LsTarget {
    /// Only for `LS_TARGET_POINT`.
    pub point: LsPoint,
    /// The agent, the obstacle or the zone.
    pub id: u64,
    /// An `LsTargetKind`.
    pub kind: u32,
    /// Must be zero.
    pub reserved: u32,
}

impl LsTarget {
    fn target(&self) -> Result<ApproachTarget> {
        check_reserved("LsTarget", &[self.reserved])?;
        let id = u32::try_from(self.id).map_err(|_| {
            LsStatus::LsBadArgument
                .because(format_args!("{} is not the id of an agent or a zone", self.id))
        });
        // In the order of `LsTargetKind`.
        match self.kind {
            1 => Ok(AgentId(id?).into()),
            2 => Ok(ObstacleId(self.id).into()),
            3 => Ok(ZoneId(id?).into()),
            4 => Ok(point(self.point.x, self.point.y)?.into()),
            other => Err(LsStatus::LsBadArgument
                .because(format_args!("{other} is not a kind of target to approach"))),
        }
    }
}

impl From<Option<ApproachTarget>> for LsTarget {
    fn from(target: Option<ApproachTarget>) -> Self {
        let (kind, id, point) = match target {
            Some(ApproachTarget::Agent(id)) => {
                (LsTargetKind::LsTargetAgent, id.0.into(), Vec2::ZERO)
            }
            Some(ApproachTarget::Obstacle(id)) => {
                (LsTargetKind::LsTargetObstacle, id.0, Vec2::ZERO)
            }
            Some(ApproachTarget::Zone(id)) => (LsTargetKind::LsTargetZone, id.0.into(), Vec2::ZERO),
            Some(ApproachTarget::Point(point)) => (LsTargetKind::LsTargetPoint, 0, point),
            _ => (LsTargetKind::LsTargetNothing, 0, Vec2::ZERO),
        };
        Self { point: point.into(), id, kind: kind as u32, reserved: 0 }
    }
}

/// Orders agents to get within `range` of a target, and no nearer than `min_range`, with no wall
/// between. Both are from edge to edge. In range an agent stands firm and faces the target.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_approach(
    commands: LsCommands,
    agents: *const u32,
    count: u32,
    target: *const LsTarget,
    range: f64,
    min_range: f64,
) -> LsStatus {
    guard(|| {
        let (agents, target) = (ids(agents, count)?, slice("target", target, 1)?[0].target()?);
        let (range, min_range) = (number("range", range)?, number("min_range", min_range)?);
        push(commands, Action::approach(agents, target, range, min_range))
    })
}

/// Has agents turn to face a direction as soon as they stand. They keep their order.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_face(
    commands: LsCommands,
    agents: *const u32,
    count: u32,
    x: f64,
    y: f64,
) -> LsStatus {
    guard(|| push(commands, Action::Face { agents: ids(agents, count)?, direction: point(x, y)? }))
}

/// Orders agents to a point in formation, which turns to face a direction.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_formation_facing(
    commands: LsCommands,
    agents: *const u32,
    count: u32,
    x: f64,
    y: f64,
    facing_x: f64,
    facing_y: f64,
) -> LsStatus {
    guard(|| {
        let (to, facing) = (point(x, y)?, point(facing_x, facing_y)?);
        push(commands, Action::FormationFacing { agents: ids(agents, count)?, to, facing })
    })
}

/// Throws agents at a velocity divided by their mass. The throw fades by their friction.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_impulse(
    commands: LsCommands,
    agents: *const u32,
    count: u32,
    x: f64,
    y: f64,
) -> LsStatus {
    guard(|| {
        push(commands, Action::Impulse { agents: ids(agents, count)?, velocity: point(x, y)? })
    })
}

/// An impulse of `speed` away from a point, on every agent whose centre is within `radius` of it.
#[unsafe(no_mangle)]
pub extern "C" fn ls_blast(
    commands: LsCommands,
    x: f64,
    y: f64,
    radius: f64,
    speed: f64,
) -> LsStatus {
    guard(|| {
        let (radius, speed) = (number("radius", radius)?, number("speed", speed)?);
        push(commands, Action::blast(point(x, y)?, radius, speed))
    })
}

/// The velocity at which an agent is being thrown. It is zero once the throw has faded.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_world_impulse_velocity(
    world: LsWorld,
    agent: u32,
    out: *mut LsPoint,
) -> LsStatus {
    guard(|| {
        ask(world, |world| {
            Out::new(out)?.set(found(world.impulse_velocity(AgentId(agent)), "such agent")?.into())
        })
    })
}
