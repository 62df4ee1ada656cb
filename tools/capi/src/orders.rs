//! Reading an agent's orders back, and how far they have been planned.

use lockstride::{AgentId, AgentOrder, Fx, Goal, OnArrival, OrderStatus, Vec2};

use crate::border::{LsStatus, Out, fill, guard, guard_list};
use crate::fights::LsTarget;
use crate::handles::LsWorld;
use crate::queries::{ask, found};
use crate::types::{LS_NONE, LsPoint};

/// What an order is.
#[repr(C)]
pub enum LsOrderKind {
    LsOrderStop,
    LsOrderHold,
    LsOrderDrive,
    LsOrderMoveToPoint,
    LsOrderMoveToZones,
    LsOrderFormation,
    LsOrderFollow,
    LsOrderApproach,
    LsOrderOther,
}

/// One of an agent's orders. The fields from `leave` to `on_tour` are yes or no, and those from
/// `patrol` on are alike for all its orders.
#[repr(C)]
pub struct LsOrder {
    /// The place to stand, the velocity, the goal or the formation slot; otherwise zero.
    pub point: LsPoint,
    /// What an approach is to, and its two ranges; otherwise zero.
    pub target: LsTarget,
    pub range: f64,
    pub min_range: f64,
    /// An `LsOrderKind`.
    pub kind: u32,
    /// Or `LS_NONE`.
    pub leader: u32,
    /// Whether the agent leaves the world at the goal.
    pub leave: u32,
    /// Whether a goal that is reached goes to the back of the queue.
    pub patrol: u32,
    /// Whether a situation has the agent do something else for now.
    pub suspended: u32,
    /// Whether the orders come from the tour of the agent's group.
    pub on_tour: u32,
    /// Room for a later release. It is set to zero.
    pub reserved: [u32; 4],
}

/// The agents whose routes the search budget has not yet paid for.
#[repr(C)]
pub struct LsBacklog {
    /// How many stand still, since they have no route at all.
    pub standing: u32,
    /// How many walk on along a route that is due to be replaced.
    pub walking: u32,
}

fn all(status: &OrderStatus) -> impl Iterator<Item = &AgentOrder> {
    std::iter::once(&status.current).chain(&status.queue)
}

impl LsOrder {
    fn of(order: &AgentOrder, status: &OrderStatus) -> Self {
        let (kind, point) = match *order {
            AgentOrder::Stop { at, .. } => (LsOrderKind::LsOrderStop, at),
            AgentOrder::Hold => (LsOrderKind::LsOrderHold, Vec2::ZERO),
            AgentOrder::Drive { velocity, .. } => (LsOrderKind::LsOrderDrive, velocity),
            AgentOrder::Move { goal: Goal::Point(to), .. } => (LsOrderKind::LsOrderMoveToPoint, to),
            AgentOrder::Move { .. } => (LsOrderKind::LsOrderMoveToZones, Vec2::ZERO),
            AgentOrder::Formation { slot, .. } => (LsOrderKind::LsOrderFormation, slot),
            AgentOrder::Follow { .. } => (LsOrderKind::LsOrderFollow, Vec2::ZERO),
            AgentOrder::Approach { .. } => (LsOrderKind::LsOrderApproach, Vec2::ZERO),
            _ => (LsOrderKind::LsOrderOther, Vec2::ZERO),
        };
        let (target, range, min_range) = match *order {
            AgentOrder::Approach { target, range, min_range, .. } => {
                (Some(target), range, min_range)
            }
            _ => (None, Fx::ZERO, Fx::ZERO),
        };
        Self {
            point: point.into(),
            target: target.into(),
            range: range.to_num(),
            min_range: min_range.to_num(),
            kind: kind as u32,
            leader: if let AgentOrder::Follow { leader, .. } = order { leader.0 } else { LS_NONE },
            leave: matches!(order, AgentOrder::Move { on_arrival: OnArrival::Leave, .. }).into(),
            patrol: status.is_patrol.into(),
            suspended: status.is_suspended.into(),
            on_tour: status.is_on_tour.into(),
            reserved: [0; 4],
        }
    }
}

/// An agent's present order, and then those that are queued.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_world_orders(
    world: LsWorld,
    agent: u32,
    out: *mut LsOrder,
    capacity: u32,
    count: *mut u32,
) -> LsStatus {
    guard_list(count, || {
        ask(world, |world| {
            let status = found(world.orders(AgentId(agent)), "such agent")?;
            fill(all(&status).map(|order| LsOrder::of(order, &status)), (out, capacity, count))
        })
    })
}

/// The zones of the order at `index` in that list. The agent goes to the nearest.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_world_order_zones(
    world: LsWorld,
    agent: u32,
    index: u32,
    out: *mut u32,
    capacity: u32,
    count: *mut u32,
) -> LsStatus {
    guard_list(count, || {
        ask(world, |world| {
            let status = found(world.orders(AgentId(agent)), "such agent")?;
            let zones = match found(all(&status).nth(index as usize), "such order")? {
                AgentOrder::Move { goal: Goal::Zone(zone), .. } => std::slice::from_ref(zone),
                AgentOrder::Move { goal: Goal::Nearest(zones), .. } => zones,
                _ => &[],
            };
            fill(zones.iter().map(|zone| zone.0), (out, capacity, count))
        })
    })
}

/// How far planning is behind. A backlog that lasts means that the scenario's `search_budget` is too
/// small for the game.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_world_backlog(world: LsWorld, out: *mut LsBacklog) -> LsStatus {
    guard(|| {
        ask(world, |world| {
            let backlog = world.backlog();
            Out::new(out)?.set(LsBacklog { standing: backlog.standing, walking: backlog.walking })
        })
    })
}
